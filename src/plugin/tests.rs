//! What happens after a panic, which only a build for tests can be made to have.

use clack_host::prelude::PluginEntry;
use fretshift_dsp::Choice;
use fretshift_testkit::host::Host;
use fretshift_testkit::measure::{Spectrum, cents, sine};

use super::block::{Block, Bus};
use super::*;

/// The player panics on an input sample of this value.
pub const FATAL_SAMPLE: f32 = 0.123_456;
const RATE: f64 = 48_000.0;

#[test]
fn after_a_panic_the_guitar_passes_through_at_the_reported_latency_until_a_restart() {
    // SAFETY: both types are the C ABI's `clap_plugin_entry`.
    let entry = unsafe {
        PluginEntry::load_from_raw(&*std::ptr::from_ref(&crate::clap_entry).cast(), c"fretshift.clap")
    };
    let mut host = Host::with_entry(&entry.unwrap()).unwrap();
    host.set(&[("Semitones", "-12")]).unwrap();
    host.block = 2_000;
    let mut input = sine(440.0, 0.5, RATE);
    input[4_700] = FATAL_SAMPLE;
    let (output, latency) = (host.play_mono(&input).unwrap(), host.latency().unwrap());
    assert!(output[4_700 + latency..] == input[4_700..input.len() - latency]);

    host.restart(RATE, (1, 1)).unwrap();
    let output = host.play_mono(&sine(440.0, 0.5, RATE)).unwrap();
    assert!(cents(Spectrum::of(&output[12_000..], RATE).strongest(), 220.0).abs() < 1.0);
}

#[test]
fn the_editor_is_told_why_until_a_restart() {
    let (plugin, tap) = Plugin::new();
    assert!(plugin.set_sample_rate(RATE) && plugin.activate(Response::ALL));
    let mut samples = [FATAL_SAMPLE; 8];
    let channel = samples.as_mut_ptr().cast();
    let bus = Bus { channels: &raw const channel, count: 1, is_double: false };
    // SAFETY: the bus has one channel of eight samples.
    plugin.play(&unsafe { Block::new(bus, bus, 8) }, HostTransport::default(), &|_| ());
    assert!(tap.refusal().is_some_and(|reason| reason.contains("a fault for the test")));
    assert!(plugin.activate(Response::ALL) && tap.refusal().is_none());
}

#[test]
fn the_editor_is_told_once_of_state_from_a_newer_release() {
    let session = Session::new();
    assert!(session.load(br#"{"params":{"mode":{"i32":40},"capo":{"i32":2}},"fields":{}}"#));
    assert!(
        session
            .take_warning()
            .is_some_and(|warning| warning.contains("newer") && warning.contains("capo, Mode"))
    );
    assert_eq!(session.take_warning(), None);
    assert!(session.load(include_bytes!("../../tests/samples/state-format-1.json")));
    assert_eq!(session.take_warning(), None);
}
