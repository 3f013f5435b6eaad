//! The names that a host knows the plugin by, and what a host gets after a panic.

use clack_host::prelude::PluginEntry;
use fretshift::panics::FATAL_SAMPLE;
use fretshift::{NAME, VENDOR};
use fretshift_testkit::host::Host;
use fretshift_testkit::measure::{Spectrum, cents, sine};
use fretshift_testkit::released::{Additions, assert_kept};

const RATE: f64 = 48_000.0;

#[test]
fn a_session_saved_with_a_release_finds_the_plugin() {
    let lines = [
        format!("name {NAME}"),
        format!("vendor {VENDOR}"),
        format!("CLAP id {}", crate::clap::ID.to_string_lossy()),
        format!("VST3 class id {}", crate::vst3::CLASS_NAME.escape_ascii()),
    ];
    assert_kept("plugin.txt", &lines, Additions::AtTheEnd);
}

#[test]
fn after_a_panic_the_guitar_passes_through_at_the_reported_latency_until_a_restart() {
    // SAFETY: `clap_entry` is a static, and both crates' types for it are the C ABI's `clap_plugin_entry`.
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
