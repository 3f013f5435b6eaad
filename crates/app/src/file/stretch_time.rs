//! A rough forecast of the time that `stretch` takes, so that a slow window and overlap are told before the wait.

use fretshift_dsp::{Method, Stretch};
use fretshift_files::Format;

/// A frame's time for each sample of the window and each channel, on a core of about 3 GHz.
const VOCODER_NS: f64 = 25.0;
const OVERLAP_ADD_NS: f64 = 2.5;
/// The user is warned of work that is this many times slower than the audio plays, if it also takes a while.
const SLOW: f64 = 5.0;
const NOTICED_S: f64 = 30.0;
/// The user is always warned of work that takes this long.
const HOUR_S: f64 = 3600.0;

/// The default overlaps are quick at any window, so only a chosen one is judged.
pub fn warning(stretch: &Stretch, input: &Format) -> Option<String> {
    let (window, overlap) = (stretch.window?, stretch.overlap?);
    let ratio = stretch.factor * (stretch.semitones / 12.0).exp2();
    // Past double speed the stretcher shortens its hop.
    let hop = (window.checked_sub(overlap)? as f64 * (2.0 * ratio).min(1.0)).floor().max(1.0);
    let (sample_ns, usual_hops) = match stretch.method {
        Method::Vocoder => (VOCODER_NS, 16),
        _ => (OVERLAP_ADD_NS, 2),
    };
    let frame_s = sample_ns * 1e-9 * (window * input.channels) as f64;
    let rate = f64::from(input.sample_rate);
    let pace = rate * ratio / hop * frame_s;
    let (frames, what) =
        input.frames.map_or((60.0 * rate, " for each minute of audio"), |frames| (frames as f64, ""));
    // However short the input, frames run in and out over part of a window.
    let seconds = (frames * ratio + window as f64 / 4.0) / hop * frame_s;
    let usual = window - window / usual_hops;
    (overlap > usual && (seconds > HOUR_S || pace > SLOW && seconds > NOTICED_S)).then(|| {
        format!(
            "--window {window} with --overlap {overlap} is slow, and may take about {}{what}; the usual --overlap is {usual}",
            in_words(seconds)
        )
    })
}

fn in_words(seconds: f64) -> String {
    let units = [("days", 24.0 * HOUR_S), ("hours", HOUR_S), ("minutes", 60.0)];
    let (unit, size) = units.into_iter().find(|(_, size)| seconds >= 1.5 * size).unwrap_or(("seconds", 1.0));
    format!("{} {unit}", (seconds / size).round())
}
