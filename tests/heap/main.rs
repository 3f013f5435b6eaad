//! The plugin's use of the heap, through its CLAP entry point. These tests are a program apart from the others, since
//! they replace Rust's allocator and the C library's.

#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod c_heap;
mod endurance;

/// Only the GNU C library lets its allocator be watched.
#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
mod c_heap {
    pub fn bytes_in_use() -> Option<usize> {
        None
    }

    pub fn calls() -> u64 {
        0
    }
}

use clack_host::prelude::PluginEntry;
use fretshift_dsp::Layout;
use fretshift_patch::control::Patch;
use fretshift_patch::processor::PatchProcessor;
use fretshift_testkit::allocations::{CountingAllocator, heap_use};
use fretshift_testkit::host::{Host, Song};
use fretshift_testkit::measure::level_db;

#[global_allocator]
static ALLOCATOR: CountingAllocator = CountingAllocator;

const RATE: f64 = 48_000.0;
const LENGTH: usize = 3 * 48_000;

/// The plugin linked into this test, where the counting allocator sees it.
fn linked_host() -> Host {
    // SAFETY: `clap_entry` is a static, and both crates' types for it are the C ABI's `clap_plugin_entry`.
    let entry = unsafe {
        PluginEntry::load_from_raw(
            &*std::ptr::from_ref(&fretshift_formats::clap_entry).cast(),
            c"fretshift.clap",
        )
    };
    Host::with_entry(&entry.unwrap()).unwrap()
}

#[test]
fn processing_never_allocates() {
    let mut host = linked_host();
    let mappings = "cc 1 = next preset\ncc 2 = tuner\ncc 3 = tap tempo\ncc 4 = mode\ncc 5 = response\n";
    let set_list = fretshift_patch::preset::factory()
        .into_iter()
        .zip(1..)
        .map(|(preset, n)| format!("preset {n} = {}\n", preset.name));
    let feet = set_list.fold(mappings.to_owned(), |text, line| text + &line);
    let state = serde_json::json!({"params": {}, "fields": {"foot_control": feet}}).to_string();
    host.restore(&[&(state.len() as u64).to_le_bytes(), state.as_bytes()].concat()).unwrap();
    host.sent = clack_host::prelude::EventBuffer::with_capacity(1 << 14);
    host.restart(RATE, (2, 2)).unwrap();
    host.song = Some(Song::at(150.0));
    let riff = fretshift_riff::riff(RATE);
    let mut random = fastrand::Rng::with_seed(4);
    for _ in 0..2_000 {
        let parameter = random.choice(&host.parameters).unwrap().clone();
        host.midi(
            random.usize(..LENGTH),
            [*random.choice(&[0x80, 0x90, 0xB0, 0xC0, 0xE0]).unwrap(), random.u8(..64), random.u8(..128)],
        );
        host.automate_value(random.usize(..LENGTH), parameter.id, random.f64() * parameter.maximum);
    }
    // As many as a host sends when it restores every controller.
    (0..2_080).for_each(|_| host.midi(0, [0xB0, 1, 0]));
    let mut calls = 0;
    let outputs = host.play_watched(&[&riff[..LENGTH], &riff[LENGTH..2 * LENGTH]], |process| {
        calls += heap_use(process).calls
    });
    assert!(level_db(&outputs.unwrap()[0]) > -50.0);
    assert_eq!(calls, 0);
}

#[test]
fn opening_a_session_reads_no_preset_that_its_set_list_has_a_copy_of() {
    let config = tempfile::tempdir().unwrap();
    std::fs::create_dir(config.path().join("presets")).unwrap();
    for number in 0..300 {
        std::fs::write(config.path().join(format!("presets/{number}.preset")), "mix = 50").unwrap();
    }
    let library = fretshift_patch::preset::Library::new(Some(config.path()));
    let calls =
        |text: &str| heap_use(|| fretshift_patch::foot::FootLink::default().restore(text, &library)).calls;
    // Reading a preset takes many allocations, so these count the presets that are read.
    assert!(calls("preset 1 = 7\nsound 1 = mode: Bass") < 300 && calls("preset 1 = 7") > 300);
}

#[test]
fn an_instance_takes_under_24_megabytes() {
    let mut host = None;
    let clap = heap_use(|| host = Some(linked_host())).bytes_allocated;
    // The VST3 and the app have a shifter ready for each response, where the CLAP has one.
    let stereo =
        heap_use(|| drop(PatchProcessor::new(RATE, Layout::Stereo, &Patch::default()))).bytes_allocated;
    let mono = heap_use(|| drop(PatchProcessor::with_fixed_response(RATE, Layout::Mono, &Patch::default())))
        .bytes_allocated;
    let most = clap - mono + stereo;
    println!("{clap} bytes for the CLAP, and {most} with every response");
    assert!(clap > 100_000 && most < 24_000_000, "{clap} and {most} bytes");
}
