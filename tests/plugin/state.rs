//! Saving and loading.

use fretshift_patch::control::CONTROLS;
use proptest::prelude::*;

use crate::*;

/// JSON behind its length, as the plugin writes it to a CLAP stream.
pub fn stream(json: &str) -> Vec<u8> {
    [&(json.len() as u64).to_le_bytes(), json.as_bytes()].concat()
}

fn scrambled(seed: u64) -> Host {
    let (mut host, mut random) = (host(&[]), fastrand::Rng::with_seed(seed));
    for parameter in host.parameters.clone() {
        host.automate_value(0, parameter.id, random.f64() * parameter.maximum);
    }
    host.set(&[("Bypass", "Off"), ("Freeze", "Off")]).unwrap();
    settle(&mut host);
    host
}

#[test]
fn saved_state_comes_back_exactly_and_sounds_the_same() {
    for seed in 0..6 {
        let (mut saved, mut loaded) = (scrambled(seed), scrambled(seed + 100));
        let state = saved.save().unwrap();
        loaded.restore(&state).unwrap();
        assert_eq!(loaded.save().unwrap(), state);
        let [saved, loaded] = [saved, loaded].map(|mut host| {
            host.restart(RATE, (1, 2)).unwrap();
            host.play(&[&sine(0.3)]).unwrap()
        });
        assert!(saved == loaded);
    }
}

#[test]
fn state_of_format_1_opens_whole() {
    let sample = include_str!("../samples/state-format-1.json");
    let mut host = host(&[]);
    host.restore(&stream(sample)).unwrap();
    let (old, new): (serde_json::Value, serde_json::Value) =
        (serde_json::from_str(sample).unwrap(), serde_json::from_slice(&host.save().unwrap()[8..]).unwrap());
    for (id, value) in old["params"].as_object().unwrap() {
        assert_eq!(&new["params"][id], value, "{id}");
    }
    assert_eq!(new["fields"], old["fields"]);
    for (name, text) in [
        ("Mode", "Minor"),
        ("Semitones", "-2 st"),
        ("Response", "Fast"),
        ("Arp Rate", "1/16"),
        ("Sub 1", "Off"),
    ] {
        assert_eq!(host.text(name).unwrap(), text);
    }
}

#[test]
fn state_loaded_while_playing_is_heard_and_shown() {
    let mut other = host(&[("Semitones", "+7"), ("Response", "Studio")]);
    settle(&mut other);
    let mut host = host(&[("Semitones", "-3")]);
    host.play_mono(&sine(0.2)).unwrap();
    assert!(host.restore(&other.save().unwrap()).unwrap(), "the host was not told");
    assert_eq!(host.text("Semitones").unwrap(), "+7 st");
    assert_interval(&host.play_mono(&sine(0.5)).unwrap()[at(0.25)..], 7.0);
    host.idle().unwrap();
    assert_eq!(host.latency().unwrap(), 768);
}

#[test]
fn latency_and_tail_are_right_straight_after_a_load() {
    let mut host = host(&[]);
    assert_eq!((host.latency().unwrap(), host.tail().unwrap()), (LATENCY, at(0.3)));
    assert!(
        !host.was_told_of_latency() && !host.is_restart_requested(),
        "the host was disturbed for nothing"
    );
    host.restore(&stream(r#"{"params":{"response":{"i32":2}},"fields":{}}"#)).unwrap();
    assert_eq!((host.latency().unwrap(), host.tail().unwrap()), (768, at(0.3)));
    assert!(host.was_told_of_latency() && !host.is_restart_requested());
    assert!(measure::difference_db(&host.play_mono(&sine(0.1)).unwrap()[768..], &sine(0.1)) < -140.0);
}

#[test]
fn values_out_of_range_are_clamped_and_missing_ones_are_defaults() {
    let mut host = scrambled(1);
    let params = r#"{"semitones":{"i32":1000},"mode":{"i32":-4},"mix":{"f32":-1e30},"output":{"f32":1e39},
        "fine":{"i32":7},"glide":{"string":"?"},"from_a_later_release":{"bool":true}}"#;
    host.restore(&stream(&format!(r#"{{"params":{params},"fields":{{"window":"1x99999999999"}}}}"#)))
        .unwrap();
    let changed = [("Semitones", "+24 st"), ("Mix", "0 %"), ("Output", "+12 dB"), ("Fine", "+7 cents")];
    for control in CONTROLS {
        let wanted =
            changed.iter().find(|(name, _)| *name == control.name).map(|(_, text)| (*text).to_owned());
        assert_eq!(host.text(control.name).unwrap(), wanted.unwrap_or(control.text(control.default())));
    }
    assert!(String::from_utf8_lossy(&host.save().unwrap()).contains(r#""semitones":{"i32":24}"#));
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 64, rng_seed: prop::test_runner::RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn damaged_state_is_refused_whole_or_loads_as_valid_settings(
        damage in prop::collection::vec((any::<prop::sample::Index>(), prop_oneof![any::<u8>(), b'0'..=b'9']), 0..4),
        cut in prop::option::weighted(0.3, any::<prop::sample::Index>()),
    ) {
        let mut host = scrambled(2);
        let before = host.save().unwrap();
        let mut bytes = before.clone();
        damage.iter().for_each(|(index, byte)| *index.get_mut(&mut bytes) = *byte);
        bytes.truncate(cut.map_or(bytes.len(), |cut| cut.index(bytes.len())));
        if host.restore(&bytes).is_err() {
            prop_assert_eq!(host.save().unwrap(), before);
        }
        prop_assert!(measure::peak(&host.play_mono(&sine(0.05)).unwrap()) < 20.0);
    }
}
