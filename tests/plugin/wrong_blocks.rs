//! What a player hears when a host's block is not what was agreed.

use std::ptr::null_mut;

use ::vst3::Steinberg::Vst::*;
use ::vst3::Steinberg::kResultOk;
use fretshift_testkit::measure::{level_db, peak};

use crate::vst3_host::Vst3Host;
use crate::*;

fn octave_down() -> Vst3Host {
    let host = Vst3Host::load();
    host.restore(r#""semitones":{"i32":-12}"#);
    host
}

fn arrange(host: &Vst3Host, mut input: SpeakerArrangement, mut output: SpeakerArrangement) -> bool {
    // SAFETY: `input` and `output` are locals, each the one arrangement that its count says.
    unsafe { host.processor.setBusArrangements(&raw mut input, 1, &raw mut output, 1) == kResultOk }
}

/// Plays a block with these inputs, of which None is a null pointer, into outputs that hold an old tone. With no inputs
/// the bus is left out. Returns the outputs' second halves.
fn play(host: &Vst3Host, inputs: &[Option<Vec<f32>>], outputs: usize) -> Vec<Vec<f32>> {
    let (mut inputs, mut outputs) = (inputs.to_vec(), vec![measure::sine(1000.0, 0.6, RATE); outputs]);
    let mut pointers: [Vec<*mut f32>; 2] = [
        inputs.iter_mut().map(|input| input.as_mut().map_or(null_mut(), Vec::as_mut_ptr)).collect(),
        outputs.iter_mut().map(Vec::as_mut_ptr).collect(),
    ];
    let [input, output] = pointers.each_mut().map(|pointers| AudioBusBuffers {
        numChannels: pointers.len() as i32,
        silenceFlags: 0,
        __field0: AudioBusBuffers__type0 { channelBuffers32: pointers.as_mut_ptr() },
    });
    // SAFETY: each bus lists as many pointers as it counts. Each is null or leads to 0.6 s of samples, which is what
    // every caller gives as an input, and the lists and samples outlive the call.
    unsafe { host.play_buses(at(0.6), &mut [input][..inputs.len().min(1)], &mut [output], None) };
    outputs.into_iter().map(|mut output| output.split_off(at(0.3))).collect()
}

#[track_caller]
fn assert_octave_down(output: &[f32]) {
    assert_interval(output, -12.0);
    assert!((level_db(output) - level_db(&sine(0.3))).abs() < 0.3);
}

#[test]
fn a_mono_track_that_is_given_two_channels_has_the_guitar_on_both() {
    let outputs = play(&octave_down(), &[Some(sine(0.6)), Some(vec![0.0; at(0.6)])], 2);
    outputs.iter().for_each(|output| assert_octave_down(output));
}

#[test]
fn a_missing_or_inactive_input_is_silence() {
    for inputs in [&[][..], &[None], &[None, None]] {
        assert_eq!(peak(&play(&octave_down(), inputs, 1)[0]), 0.0);
    }
}

#[test]
fn channels_that_change_while_it_is_active_are_followed() {
    let host = octave_down();
    assert!(arrange(&host, SpeakerArr::kStereo, SpeakerArr::kStereo));
    let outputs = play(&host, &[Some(vec![0.0; at(0.6)]), Some(sine(0.6))], 2);
    assert!(peak(&outputs[0]) < 1e-9);
    assert_octave_down(&outputs[1]);
    play(&host, &[Some(sine(0.6))], 2).iter().for_each(|output| assert_octave_down(output));
}

#[test]
fn a_host_that_ignores_a_refusal_has_the_guitar_at_the_front_and_silence_elsewhere() {
    let host = octave_down();
    assert!(
        !arrange(&host, SpeakerArr::k51, SpeakerArr::k51)
            && !arrange(&host, SpeakerArr::kStereo, SpeakerArr::kMono)
    );
    let outputs = play(&host, &vec![Some(sine(0.6)); 6], 6);
    outputs[..2].iter().for_each(|output| assert_octave_down(output));
    assert!(outputs[2..].iter().all(|output| peak(output) == 0.0));
    assert_octave_down(&play(&host, &vec![Some(sine(0.6)); 2], 1)[0]);
}

#[test]
fn a_parameter_and_a_controller_are_kept_from_a_block_with_no_sound() {
    let host = Vst3Host::load();
    host.automate(host.id("Semitones"), 0.25);
    play(&host, &vec![Some(sine(0.6)); 2], 0);
    host.control_change(0, 11, 0);
    host.play(&[], None);
    assert_eq!([host.shown("Semitones"), host.shown("Pedal")], ["-12 st", "0 %"]);
    host.control_change(0, 11, 127);
    host.play(&[], None);
    assert_octave_down(&play(&host, &[Some(sine(0.6))], 1)[0]);
}

#[test]
fn an_event_that_is_timed_past_the_block_acts_from_the_next_one() {
    let render = |is_late: bool| {
        let host = octave_down();
        let mut output = Vec::new();
        for block in 0..2 {
            if is_late == (block == 0) {
                host.automate_at(if is_late { 99_999 } else { 0 }, host.id("Output"), 0.0);
            }
            output.extend(host.play(&sine(0.1), None));
        }
        output
    };
    assert!(render(true) == render(false) && level_db(&render(true)[at(0.15)..]) < -30.0);
}

#[test]
fn the_vst3_starts_at_any_rate_and_passes_the_guitar_through_where_it_cannot_shift() {
    let host = octave_down();
    for rate in [1_234.567_8, 1_234_567.8] {
        host.restart_at(rate);
        assert_eq!(([host.latency(), host.tail()], host.play(&sine(0.01), None)), ([0, 0], sine(0.01)));
    }
    host.restart();
    assert_octave_down(&play(&host, &[Some(sine(0.6))], 1)[0]);
}

#[test]
fn switching_a_mono_track_to_stereo_and_back_plays_as_a_new_plugin_does() {
    let (host, riff) = (Vst3Host::load(), fretshift_riff::riff(RATE));
    host.restore(r#""semitones":{"i32":-3},"swell":{"f32":200},"echo":{"f32":-6}"#);
    let first = host.play(&riff[at(0.3)..at(1.0)], None);
    for speakers in [SpeakerArr::kStereo, SpeakerArr::kMono] {
        assert!(arrange(&host, speakers, speakers));
        host.restart();
    }
    assert!(host.play(&riff[at(0.3)..at(1.0)], None) == first);
}
