//! A sound card made of ALSA's file devices. They read and write pipes, and a thread here is their clock.

use std::io::{Read, Write};
use std::os::fd::AsRawFd;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use fretshift_testkit::measure::sine;

use crate::*;

const FRAMES: usize = 1024;
const PIPES: [&str; 2] = ["capture", "playback"];

/// `alsa:in` has an A on its third channel and 1 kHz on the others; `alsa:out` is stereo.
pub struct Card {
    /// The left output. The clock runs for as long as this is held here.
    played: Arc<Mutex<Vec<f32>>>,
    /// Keeps the pipes open when the clock has stopped.
    _pipes: [fs::File; 2],
}

impl Card {
    pub fn plug_in(home: &Home) -> Self {
        Self::list(home);
        Self::switch_on(home)
    }

    /// Tells ALSA of the devices. Opening the input hangs until the card is switched on.
    pub fn list(home: &Home) {
        let [capture, playback] = PIPES.map(|name| home.path(name).display().to_string());
        assert!(Command::new("mkfifo").args([&capture, &playback]).status().unwrap().success());
        home.write(
            "alsa.conf",
            &format!(
                r#"pcm.in {{ type file; slave.pcm {{ type null }}; file "/dev/null"; infile "{capture}"; hint.description "Test in" }}
                pcm.out {{ type file; slave.pcm {{ type null }}; file "{playback}"; hint.description "Test out" }}"#
            ),
        );
    }

    /// The clock runs from now on, as a card's does: a stream may not finish starting until its device moves.
    pub fn switch_on(home: &Home) -> Self {
        // Both ends of each pipe, so that opening it waits for no one.
        let open =
            || PIPES.map(|name| fs::File::options().read(true).write(true).open(home.path(name)).unwrap());
        let card = Self { played: Arc::default(), _pipes: open() };
        let ([mut capture, mut playback], played) = (open(), Arc::downgrade(&card.played));
        std::thread::spawn(move || {
            let frames = sine(1000.0, 1.0, 48_000.0).into_iter().zip(sine(440.0, 1.0, 48_000.0));
            let second: Vec<u8> = frames
                .flat_map(|(other, guitar)| [other, other, guitar])
                .flat_map(f32::to_le_bytes)
                .collect();
            let (mut input, mut output) = (second.iter().copied().cycle(), [0; FRAMES * 8]);
            while let Some(played) = played.upgrade() {
                // A block is written whole, since the device takes one read for a block.
                if waiting(&capture) <= FRAMES * 12 {
                    capture.write_all(&input.by_ref().take(FRAMES * 12).collect::<Vec<_>>()).unwrap();
                }
                if waiting(&playback) >= output.len() {
                    playback.read_exact(&mut output).unwrap();
                    let left = output.as_chunks().0.iter().step_by(2).copied().map(f32::from_le_bytes);
                    played.lock().unwrap().extend(left);
                }
                std::thread::sleep(Duration::from_secs(FRAMES as u64) / 48_000);
            }
        });
        card
    }

    /// The next frames of the left output.
    #[track_caller]
    pub fn listen(&self, frames: usize) -> Vec<f32> {
        let played = || self.played.lock().unwrap();
        played().clear();
        wait_until("the card has played", || played().len() >= frames).unwrap();
        played()[..frames].to_vec()
    }

    /// Stops giving and taking sound, as a card that is pulled out does.
    pub fn stall(&mut self) {
        self.played = Arc::default();
    }
}

/// The bytes in a pipe.
fn waiting(pipe: &fs::File) -> usize {
    let mut bytes: libc::c_int = 0;
    // SAFETY: the descriptor is open, and FIONREAD writes one int.
    assert_eq!(unsafe { libc::ioctl(pipe.as_raw_fd(), libc::FIONREAD, &raw mut bytes) }, 0);
    bytes as usize
}
