//! Playing with no window, for a pedalboard computer. It keeps trying a device that is missing, and saves nothing.

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use fretshift_patch::foot::{FootLink, Pick};

use super::Session;
use super::session::{Readout, SoundSource};
use crate::messages::say;

const TICK: Duration = Duration::from_millis(50);
const RETRY: Duration = Duration::from_secs(2);
/// How often it looks whether the file of foot control has changed.
const LOOK_EVERY: Duration = Duration::from_secs(1);

pub fn play(mut session: Session) -> Result<()> {
    let (interrupt, interrupted) = channel();
    crate::interruption::listen(move || _ = interrupt.send(()))?;
    let (mut tried, mut said) = (None::<Instant>, String::new());
    let (mut was_tuning, mut looked) = (false, Instant::now());
    loop {
        let lacks_input =
            |input: &str| input == super::driver::NO_INPUT && matches!(session.source(), SoundSource::Input);
        let is_mute = session
            .connection()
            .map_or(true, |connection| !connection.is_jack && lacks_input(&connection.input));
        if is_mute && !session.is_opening() && tried.is_none_or(|tried| tried.elapsed() > RETRY) {
            session.connect();
            tried = Some(Instant::now());
        }
        session.set_monitoring(true);
        session.poll();
        #[cfg(target_os = "macos")]
        learn_of_midi_devices();
        if interrupted.recv_timeout(TICK) != Err(RecvTimeoutError::Timeout) {
            break;
        }
        if let Some(news) = news(&session).filter(|news| *news != said) {
            say(&news);
            said = news;
        }
        report_foot_control(&session.controls.foot, &mut was_tuning);
        if looked.elapsed() > LOOK_EVERY {
            looked = Instant::now();
            follow_foot_control(&mut session);
        }
    }
    let readout = session.readout();
    session.disconnect(String::new());
    let Readout { load_percent, dropouts, .. } = readout.context("stopped with no device")?;
    say(&format!("stopped; DSP load {load_percent:.1} %, {dropouts} dropouts"));
    Ok(())
}

/// CoreMIDI tells of new devices through the main thread's run loop, and there is no window to run that.
#[cfg(target_os = "macos")]
fn learn_of_midi_devices() {
    use std::ffi::c_void;
    #[link(name = "CoreFoundation", kind = "framework")]
    unsafe extern "C" {
        static kCFRunLoopDefaultMode: *const c_void;
        fn CFRunLoopRunInMode(mode: *const c_void, seconds: f64, returns_after_one: u8) -> i32;
    }
    // SAFETY: the mode is the system's own constant, and with no time given the loop makes one pass.
    unsafe { CFRunLoopRunInMode(kCFRunLoopDefaultMode, 0.0, 0) };
}

/// Takes up a changed file, and says what is newly wrong with it.
fn follow_foot_control(session: &mut Session) {
    let said = session.files.messages();
    session.files.follow_foot(&session.controls.foot);
    session
        .files
        .messages()
        .iter()
        .filter(|message| !said.contains(message))
        .for_each(|message| say(message));
}

/// Says which presets a foot has picked, and whether it has muted.
fn report_foot_control(foot: &FootLink, was_tuning: &mut bool) {
    for Pick { song_index, .. } in foot.take_picks() {
        let name =
            foot.get().set_list.0.get(song_index).map(|slot| fretshift_files::name_of(slot.name.as_ref()));
        say(&format!("preset {}: {}", song_index + 1, name.unwrap_or_default()));
    }
    if std::mem::replace(was_tuning, foot.is_tuning()) != *was_tuning {
        say(if *was_tuning { "muted by the tuner's switch" } else { "no longer muted" });
    }
}

/// The line that says how the audio is running, or why it is not, once that is known.
fn news(session: &Session) -> Option<String> {
    let connection = match session.connection() {
        Ok(connection) => connection,
        Err(reason) if session.is_opening() => return Some(format!("{reason}; waiting for it")),
        Err(reason) => return Some(format!("{reason}; trying again every {} s", RETRY.as_secs())),
    };
    let Readout { sample_rate, buffer_frames, round_trip_ms, .. } =
        session.readout().filter(|readout| readout.buffer_frames > 0)?;
    let warnings: String = session.missing().iter().map(|warning| format!("; but {warning}")).collect();
    Some(format!(
        "playing {} at {sample_rate} Hz, {buffer_frames} frames, round trip about {round_trip_ms:.1} ms{warnings}",
        connection.input
    ))
}
