//! A rude host: it calls each plugin in seeded random orders, legal and illegal, with blocks that are wrong in every
//! way that can be checked for. The process survives, the output is finite, and the next proper block sounds right.
//!
//! Even seeds use the built plugin. Odd ones use the plugin that is linked into this test, where an overflow, a panic
//! that the plugin catches, or an allocation in a block also fails the test.

mod blocks;
mod clap;
mod vst3;

use std::cell::Cell;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{LazyLock, Once};

use fastrand::Rng;
use fretshift_testkit::allocations::{CountingAllocator, heap_use};
use fretshift_testkit::fuzz;

use crate::*;
use blocks::{Block, Message};

#[global_allocator]
static ALLOCATOR: CountingAllocator = CountingAllocator;
static LIBRARY: LazyLock<libloading::Library> =
    // SAFETY: loading runs the library's initialisers, and this library is the project's own. It is never unloaded.
    LazyLock::new(|| unsafe { libloading::Library::new(fretshift_testkit::built_clap()) }.unwrap());

thread_local!(static PANICS: Cell<usize> = const { Cell::new(0) });

/// Rates at which the plugin shifts, and others.
const GOOD_RATES: [f64; 5] = [8_000.0, 11_025.5, 22_050.0, 44_100.0, 48_000.0];
const BAD_RATES: [f64; 8] = [0.0, -1.0, 1e-30, 1.0, 1_234_567.8, 1e300, f64::NAN, f64::INFINITY];
const FEET: &str = "cc 1 = next preset\ncc 2 = tuner\ncc 3 = tap tempo\ncc 4 = mode\ncc 5 = response\ncc 6 = freeze\n\
    note 7 = bypass\npreset 1 = a\nsound 1 = mode: Arpeggio, echo: 0\npreset 2 = b\nsound 2 = swell: 300\ncurrent = 2";

/// One plugin of either format.
trait Plugin: Sync {
    fn create(is_linked: bool) -> Self;
    /// Makes one call that is no block, at random.
    fn call(&self, random: &mut Rng);
    /// Hands over a block, with the call into the plugin made through `watch`.
    fn process(&self, block: &mut Block, watch: &mut dyn FnMut(&mut dyn FnMut()));
    /// Loads state properly. Returns whether it was taken.
    fn load(&self, json: &[u8]) -> bool;
    /// The rate of the last activation, unless the host has deactivated the plugin since.
    fn active_rate(&self) -> Option<f64>;
    /// Starts it properly.
    fn restart(&self, rate: f64);
    fn channels(&self, is_input: bool) -> usize;
    fn latency(&self) -> usize;
}

fn rate(random: &mut Rng) -> f64 {
    *if random.u8(..4) > 0 { random.choice(&GOOD_RATES) } else { random.choice(&BAD_RATES) }.unwrap()
}

/// A number that is mostly from 0 to 1.
fn wild(random: &mut Rng) -> f64 {
    let odd = [0.0, 0.5, 1.0, -1.0, 2.0, 1e300, -1e300, 1e-300, f64::NAN, f64::INFINITY, f64::NEG_INFINITY];
    if random.u8(..3) > 0 { random.f64() } else { *random.choice(&odd).unwrap() }
}

/// An index that is mostly small.
fn index(random: &mut Rng) -> i32 {
    *random.choice(&[0, 0, 0, 1, 2, 3, 17, 104, 128, 2_100, 5_000, -1, i32::MAX, i32::MIN]).unwrap()
}

fn parameter_id(random: &mut Rng) -> u32 {
    let ids = include_str!("../../samples/released/parameters.txt").split("host id ").skip(1);
    match random.u8(..8) {
        0 => random.u32(..),
        // The VST3's hidden ones.
        1 => (1 << 31) - random.u32(..2_090),
        _ => random.choice(ids.collect::<Vec<_>>()).unwrap().split(' ').next().unwrap().parse().unwrap(),
    }
}

/// Saved state, which is often damaged.
fn state(random: &mut Rng) -> Vec<u8> {
    let fields = serde_json::json!({"foot_control": FEET, "rewind": "bypass 1 1\nsong 0.5 1\n"});
    let whole = match random.bool() {
        true => include_bytes!("../../samples/state-format-1.json").to_vec(),
        false => serde_json::json!({"params": {"mode": {"i32": random.u8(..12)}}, "fields": fields})
            .to_string()
            .into(),
    };
    if random.bool() { whole } else { fuzz::mangle(&whole, random) }
}

/// A C structure that a host may hand over with nothing filled in.
///
/// # Safety
/// All zeros is a valid value of the type.
unsafe trait Plain {}

fn zeroed<T: Plain>() -> T {
    // SAFETY: this is what an implementation of `Plain` promises.
    unsafe { std::mem::zeroed() }
}

/// A pointer to the value, or now and then null.
fn or_null<T>(value: &mut T, random: &mut Rng) -> *mut T {
    if random.u8(..6) == 0 { std::ptr::null_mut() } else { value }
}

fn play_rudely(plugin: &impl Plugin, random: &mut Rng) {
    let mut block = Block::rude(random);
    plugin.process(&mut block, &mut |process| {
        assert_eq!(heap_use(process).calls, 0, "a block has used the heap")
    });
    block.check();
}

/// The plugin is started again only if the host had left it stopped, so that no lasting harm is hidden.
fn assert_sounds_right(plugin: &impl Plugin) {
    let rate = plugin.active_rate().filter(|rate| GOOD_RATES.contains(rate)).unwrap_or_else(|| {
        plugin.restart(GOOD_RATES[0]);
        GOOD_RATES[0]
    });
    let play = |messages: Vec<Message>| {
        let (inputs, outputs) = (plugin.channels(true), plugin.channels(false));
        let mut block = Block::proper(inputs, outputs, &measure::sine(440.0, 0.5, rate), messages);
        plugin.process(&mut block, &mut |process| process());
        block.check();
        block.outputs()
    };
    // Bypass also ends any echoes, and a pad.
    assert!(plugin.load(br#"{"params":{"bypass":{"bool":true}},"fields":{}}"#));
    let (input, settled) = (measure::sine(440.0, 0.5, rate), (0.3 * rate) as usize);
    for output in
        play(vec![Message::NoModulation, Message::Midi([0xB0, 123, 0]), Message::Midi([0xB0, 121, 0])])
    {
        let latency = plugin.latency();
        let difference_db = measure::difference_db(&output[settled..], &input[settled - latency..]);
        assert!(difference_db < -100.0, "{difference_db:.0} dB from the input, {latency} samples late");
    }
    assert!(plugin.load(br#"{"params":{"semitones":{"i32":-5}},"fields":{}}"#));
    for output in play(Vec::new()) {
        let cents = measure::cents(Spectrum::of(&output[settled..], rate).strongest(), 440.0);
        let gain_db = measure::level_db(&output[settled..]) - measure::level_db(&input);
        assert!((cents + 500.0).abs() < 2.0 && gain_db.abs() < 1.0, "{cents:.1} cents at {gain_db:.1} dB");
    }
}

fn count_panics() {
    static HOOKED: Once = Once::new();
    HOOKED.call_once(|| {
        let usual = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            PANICS.set(PANICS.get() + 1);
            usual(panic);
        }));
    });
}

fn survives<P: Plugin>() {
    count_panics();
    for seed in 0..fuzz::rounds(100) as u64 {
        // With `--nocapture`, the last of these names the sequence that has crashed.
        println!("seed {seed}");
        let (plugin, mut random) = (P::create(seed % 2 == 1), Rng::with_seed(seed));
        if random.bool() {
            plugin.restart(*random.choice(&GOOD_RATES).unwrap());
            plugin.load(&state(&mut random));
        }
        for _ in 0..random.usize(1..60) {
            if random.u8(..5) < 2 { play_rudely(&plugin, &mut random) } else { plugin.call(&mut random) }
        }
        assert_sounds_right(&plugin);
        // It is destroyed in whatever state these leave it.
        (0..random.usize(..4)).for_each(|_| plugin.call(&mut random));
        drop(plugin);
        assert_eq!(PANICS.get(), 0, "the plugin has panicked");
    }
}

/// Two threads play blocks while a third loads, saves and activates.
fn survives_threads<P: Plugin>() {
    count_panics();
    for seed in 0..2 {
        let (plugin, is_over) = (&P::create(seed == 1), &AtomicBool::new(false));
        plugin.restart(GOOD_RATES[0]);
        std::thread::scope(|scope| {
            for mut random in [1, 2].map(|thread| Rng::with_seed(10 * seed + thread)) {
                scope.spawn(move || {
                    while !is_over.load(Relaxed) {
                        play_rudely(plugin, &mut random);
                    }
                    assert_eq!(PANICS.get(), 0, "the plugin has panicked");
                });
            }
            let mut random = Rng::with_seed(seed);
            (0..300).for_each(|_| plugin.call(&mut random));
            is_over.store(true, Relaxed);
        });
        assert_sounds_right(plugin);
        assert_eq!(PANICS.get(), 0, "the plugin has panicked");
    }
}

#[test]
fn the_clap_survives_a_rude_host() {
    survives::<clap::Clap>();
}

#[test]
fn the_vst3_survives_a_rude_host() {
    survives::<vst3::Vst3>();
}

#[test]
fn both_survive_calls_from_several_threads_at_once() {
    survives_threads::<clap::Clap>();
    survives_threads::<vst3::Vst3>();
}
