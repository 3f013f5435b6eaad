//! A control that is said to have no effect changes no sample.

use std::collections::HashSet;

use fretshift_dsp::Layout;
use fretshift_patch::control::{CONTROLS, Control, Patch, Situation};
use fretshift_patch::processor::PatchProcessor;

const RATE: f64 = 16_000.0;

fn render(riff: &[f32], patch: &Patch, situation: Situation) -> [Vec<f32>; 2] {
    let mut processor = PatchProcessor::with_fixed_response(RATE, situation.layout, patch).unwrap();
    let [mut left, mut right] = [0, 4000].map(|start| riff[start..][..8000].to_vec());
    for (index, (left, right)) in left.chunks_mut(2000).zip(right.chunks_mut(2000)).enumerate() {
        let step = index as u8;
        processor.midi(&[if index == 1 { 0x90 } else { 0x80 }, 55, 100]);
        if situation.has_bends {
            processor.midi(&[0xE0, 0, 30 * step]);
        }
        if situation.has_expression {
            processor.midi(&[0xB0, 11, 40 * step]);
        }
        processor.process(&mut [left, right]);
    }
    [left, right]
}

/// Often an end or the default, since those turn things off.
fn any_value(control: &Control, random: &mut fastrand::Rng) -> f32 {
    let anywhere = control.snap(control.range().unnormalize(random.f32()));
    match (control.id, random.u8(..10)) {
        ("bypass", 0) => control.limits().max,
        ("mix", 0) => control.limits().min,
        ("bypass" | "mix", _) | ("range_low" | "range_high" | "played_scale" | "swell" | "detune", 4..) => {
            control.default()
        }
        ("mode" | "engine" | "scale" | "arp_chord", _) | (_, 5..) => anywhere,
        (_, 0..2) => control.limits().min,
        _ => control.default(),
    }
}

#[test]
fn any_value_of_a_control_with_no_effect_gives_the_same_sound() {
    let (riff, mut random) = (fretshift_riff::riff(RATE), fastrand::Rng::with_seed(5));
    let mut reasons = HashSet::new();
    for _ in 0..fretshift_testkit::fuzz::rounds(150) {
        let mut patch = Patch::default();
        CONTROLS.iter().for_each(|control| control.set(&mut patch, any_value(control, &mut random)));
        let situation = Situation {
            layout: random.choice([Layout::Mono, Layout::MonoToStereo, Layout::Stereo]).unwrap(),
            controls_move: false,
            has_bends: random.bool(),
            has_expression: random.bool(),
            has_host_tempo: false,
        };
        let (before, mut changed) = (render(&riff, &patch, situation), Vec::new());
        // One control's change may wake another, so each is judged on the patch as it is by then.
        let mut controls: Vec<&Control> = CONTROLS.iter().collect();
        random.shuffle(&mut controls);
        for control in controls {
            if let Some(reason) = control.why_no_effect(&patch, situation) {
                control.set(&mut patch, control.snap(control.range().unnormalize(random.f32())));
                changed.push((control.id, reason.clone()));
                reasons.insert(reason);
            }
        }
        assert!(render(&riff, &patch, situation) == before, "{situation:?} {patch:?} {changed:?}");
    }
    for reason in
        ["Bypass is on", "Voice 2 is Off", "Scale is not Custom", "the output is mono", "Semitones is 0"]
    {
        assert!(reasons.contains(reason), "{reason}");
    }
}
