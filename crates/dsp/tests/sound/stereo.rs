//! Channels: every output sounds, and the image holds.

use fretshift_dsp::{Input, Mode};
use fretshift_testkit::measure::{difference_db, level_db};

use crate::*;

#[test]
fn a_mono_guitar_sounds_the_same_on_every_output_of_every_layout() {
    let (guitar, _) = chord(&OPEN_E, 0.5);
    let (silence, doubled): (Vec<f32>, Vec<f32>) = guitar.iter().map(|sample| (0.0, 2.0 * sample)).unzip();
    for (layout, input, left, right) in [
        (Layout::MonoToStereo, Input::Stereo, &guitar, &silence),
        (Layout::MonoToStereo, Input::Right, &guitar, &silence),
        (Layout::Stereo, Input::Stereo, &guitar, &guitar),
        (Layout::Stereo, Input::Left, &guitar, &silence),
        (Layout::Stereo, Input::Right, &silence, &guitar),
        (Layout::Stereo, Input::Sum, &silence, &doubled),
    ] {
        let settings = settings!(semitones: -3.0, mix_percent: 70.0, input: input);
        let wanted = mono(&settings, &guitar);
        assert!(level_db(&wanted) > -35.0);
        for output in two_channels(layout, &settings, left, right) {
            assert!(difference_db(&output, &wanted) < -100.0, "{layout:?}, {input:?}");
        }
    }
}

#[test]
fn a_panned_guitar_stays_where_it_is() {
    let (left, _) = chord(&OPEN_E, 0.8);
    for pan in [0.4, -1.0, 0.0] {
        let panned = |audio: &[f32]| audio.iter().map(|sample| sample * pan).collect::<Vec<_>>();
        let [shifted_left, shifted_right] =
            two_channels(Layout::Stereo, &settings!(semitones: 5.0), &left, &panned(&left));
        assert_near(level_db(&shifted_left), level_db(&left), 1.0);
        let stray: Vec<f32> =
            shifted_right.iter().zip(panned(&shifted_left)).map(|(got, wanted)| got - wanted).collect();
        assert!(level_db(&stray) < level_db(&shifted_left) - 50.0, "pan {pan}");
    }
}

#[test]
fn spaced_microphones_sum_to_mono_as_they_did_before() {
    let (left, plucks) = chord(&[45], 1.0);
    let right = [&[0.0; 12][..], &left[..left.len() - 12]].concat();
    let sum = |[left, right]: [Vec<f32>; 2]| {
        left.iter().zip(right).map(|(left, right)| left + right).collect::<Vec<_>>()
    };
    let after =
        spectrum(&sum(two_channels(Layout::Stereo, &settings!(semitones: -4.0), &left, &right)), 0.2, 1.0);
    let before = spectrum(&sum([left, right]), 0.2, 1.0);
    for hertz in plucks[0].partials().take(14) {
        assert_near(after.partial_db(hertz * ratio(-4.0)), before.partial_db(hertz), 0.7);
    }
}

#[test]
fn two_guitars_stay_on_their_own_sides() {
    let [left, right] =
        two_channels(Layout::Stereo, &settings!(semitones: 12.0), &sine(110.0, 0.8), &sine(147.0, 0.8));
    assert!(spectrum(&left, 0.3, 0.8).purity_db([220.0]) > 35.0);
    assert!(spectrum(&right, 0.3, 0.8).purity_db([294.0]) > 35.0);
}

#[test]
fn spread_puts_the_third_left_and_the_fifth_right_around_the_root() {
    let input = sine(330.0, 0.7);
    let outputs = two_channels(
        Layout::MonoToStereo,
        &settings!(mode: Mode::Major, spread_percent: 100.0),
        &input,
        &input,
    );
    let [left, right] = outputs.map(|output| spectrum(&output, 0.3, 0.7));
    let lean =
        |semitones| left.partial_db(330.0 * ratio(semitones)) - right.partial_db(330.0 * ratio(semitones));
    assert!(lean(0.0).abs() < 0.01 && lean(4.0) > 50.0 && lean(7.0) < -50.0);
}
