//! What a player relies on in either format.

use std::path::Path;

use anyhow::{Result, ensure};
use fretshift_testkit::measure::{Spectrum, centre_of_energy, cents, sine};

use crate::frame::Frame;

pub const RATE: f64 = 48_000.0;
/// The editor's first size, in points.
const EDITOR_SIZE: [f64; 2] = [1000.0, 650.0];

/// A plugin that is running at [`RATE`].
pub trait Plugin: Sized {
    fn load(bundle: &Path) -> Result<Self>;
    /// Sets a parameter by name and text, for the next [`Self::play`].
    fn set(&mut self, name: &str, text: &str) -> Result<()>;
    fn play(&mut self, input: &[f32]) -> Result<Vec<f32>>;
    fn latency(&mut self) -> Result<usize>;
    fn save(&mut self) -> Result<Vec<u8>>;
    fn restore(&mut self, state: &[u8]) -> Result<()>;
    /// Opens the editor in the frame, and gives the frame the size that the plugin asks for.
    fn open_editor(&mut self, frame: Frame) -> Result<()>;
    /// Does what the plugin has asked of the main thread.
    fn idle(&mut self, frame: Frame) -> Result<()>;
    fn close_editor(&mut self) -> Result<()>;
}

/// Plays an A of 220 Hz, and returns what comes out if that is the wanted pitch.
fn hear(plugin: &mut impl Plugin, wanted_hz: f64) -> Result<f64> {
    let hertz = Spectrum::of(&plugin.play(&sine(220.0, 1.0, RATE))?[24_000..], RATE).strongest();
    ensure!(cents(hertz, wanted_hz).abs() < 1.0, "it played {hertz:.2} Hz for {wanted_hz}");
    Ok(hertz)
}

pub fn play<P: Plugin>(bundle: &Path) -> Result<()> {
    const CLICK: usize = 4_800;
    let mut first = P::load(bundle)?;
    let mut click = vec![0.0; 2 * CLICK];
    click[CLICK] = 0.5;
    let (delay, latency) = (centre_of_energy(&first.play(&click)?) - CLICK as f64, first.latency()?);
    ensure!(
        (delay - latency as f64).abs() < 1.0,
        "it reports {latency} samples of latency, and has {delay:.1}"
    );
    first.set("Semitones", "-12")?;
    let shifted = hear(&mut first, 110.0)?;

    let mut second = P::load(bundle)?;
    hear(&mut second, 220.0)?;
    second.restore(&first.save()?)?;
    let restored = hear(&mut second, 110.0)?;
    println!(
        "{shifted:.2} Hz for 110, {restored:.2} Hz from saved state, {delay:.1} samples late for {latency} reported"
    );
    Ok(())
}

pub fn edit<P: Plugin>(bundle: &Path) -> Result<()> {
    let frame = Frame::new()?;
    let mut plugin = P::load(bundle)?;
    plugin.set("Semitones", "-12")?;
    let wanted = EDITOR_SIZE.map(|side| (side * frame.scale()).round() as i32);
    let (sender, lines) = std::sync::mpsc::channel();
    std::thread::spawn(move || std::io::stdin().lines().try_for_each(|line| sender.send(line)));
    for _ in 0..2 {
        plugin.open_editor(frame)?;
        println!("{}x{}", wanted[0], wanted[1]);
        while lines.try_recv().is_err_and(|error| error == std::sync::mpsc::TryRecvError::Empty) {
            plugin.play(&sine(220.0, 0.05, RATE))?;
            plugin.idle(frame)?;
            frame.pump();
        }
        frame.press_space();
        ensure!((0..100).any(|_| frame.pump()), "the space bar did not reach the host");
        let (outer, inner) = (frame.size(), frame.editor_size());
        plugin.close_editor()?;
        frame.pump();
        ensure!(
            outer == wanted && inner == Some(wanted),
            "the editor is {inner:?} in a frame of {outer:?}, and both should be {wanted:?}"
        );
        ensure!(frame.editor_size().is_none(), "the editor's window is left after closing");
    }
    hear(&mut plugin, 110.0).map(drop)
}
