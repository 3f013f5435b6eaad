//! What the plugin tells its editor of a panic, and of state that it cannot use.

use fretshift_dsp::{Choice, Response};

use crate::block::{Block, Bus};
use crate::panics::FATAL_SAMPLE;
use crate::{HostTransport, Plugin, Session};

const RATE: f64 = 48_000.0;

#[test]
fn the_editor_is_told_why_until_a_restart() {
    let (plugin, tap) = Plugin::new();
    assert!(plugin.set_sample_rate(RATE) && plugin.activate(Response::ALL));
    let mut samples = [FATAL_SAMPLE; 8];
    let channel = samples.as_mut_ptr().cast();
    let bus = Bus { channels: &raw const channel, count: 1, is_double: false };
    // SAFETY: the bus lists one channel, `channel`, which leads to the eight samples. Both outlive the block.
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
    assert!(session.load(include_bytes!("../tests/samples/state-format-1.json")));
    assert_eq!(session.take_warning(), None);
}
