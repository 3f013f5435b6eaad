//! What the app remembers between runs, besides the sound.

use std::fmt::Write;
use std::ops::RangeInclusive;
use std::path::Path;

use clap::ValueEnum;
use fretshift_dsp::SAMPLE_RATES;
use fretshift_editor::{DEFAULT_SIZE, MAX_SIZE, MIN_SIZE};
use fretshift_patch::control::{Control, Patch};
use fretshift_patch::document::{self, DocumentError, Entry, quote};

/// Raise this when a stored value changes its meaning, and migrate older ones in [`Setup::read`].
const FORMAT: u32 = 1;

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub enum Driver {
    /// JACK if a server is running, and otherwise the system's
    Auto,
    Jack,
    /// ALSA, CoreAudio or WASAPI, or ASIO in a build that has it
    System,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub enum Wasapi {
    /// The least delay. Other programs cannot use the devices meanwhile
    Exclusive,
    /// Through the system's mixer, beside other programs
    Shared,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Setup {
    pub driver: Driver,
    pub wasapi: Wasapi,
    /// None is the system's default device.
    pub input: Option<String>,
    pub output: Option<String>,
    /// From 1.
    pub channel: u16,
    pub sample_rate: u32,
    pub buffer_frames: u32,
    pub midi_input: Option<String>,
    /// The input on which monitoring was turned on. Any other might be a microphone, and starts muted.
    pub monitored: Option<String>,
    /// The editor's size, without the app's own bar.
    pub size: [u32; 2],
    /// Whether the window offers to install the plugins that came with the program.
    pub offers_plugins: bool,
}

impl Default for Setup {
    fn default() -> Self {
        Self {
            driver: Driver::Auto,
            wasapi: Wasapi::Exclusive,
            input: None,
            output: None,
            channel: 1,
            sample_rate: 48_000,
            buffer_frames: 128,
            midi_input: None,
            monitored: None,
            size: DEFAULT_SIZE,
            offers_plugins: true,
        }
    }
}

impl Setup {
    /// Reads the set-up, and its Response into `patch`.
    pub fn read(path: &Path, patch: &mut Patch) -> Result<Self, DocumentError> {
        Self::from_entries(document::read(path, FORMAT)?, patch)
    }

    /// Whether a file with this text can be read.
    pub fn check(text: &str) -> Result<(), DocumentError> {
        Self::from_entries(document::parse(text, FORMAT)?, &mut Patch::default()).map(drop)
    }

    fn from_entries(entries: Vec<Entry>, patch: &mut Patch) -> Result<Self, DocumentError> {
        let mut setup = Self::default();
        for entry in entries {
            let text = Some(entry.value.clone()).filter(|text| !text.is_empty());
            match entry.key.as_str() {
                "driver" => {
                    setup.driver = Driver::from_str(&entry.value, true)
                        .map_err(|_| entry.error("the driver is auto, jack or system".to_owned()))?
                }
                "wasapi" => {
                    setup.wasapi = Wasapi::from_str(&entry.value, true)
                        .map_err(|_| entry.error("wasapi is exclusive or shared".to_owned()))?
                }
                "offer_plugins" => {
                    setup.offers_plugins = (entry.value.parse())
                        .map_err(|_| entry.error("offer_plugins is true or false".to_owned()))?
                }
                "input" => setup.input = text,
                "output" => setup.output = text,
                "midi_input" => setup.midi_input = text,
                "monitored" => setup.monitored = text,
                "channel" => setup.channel = number(&entry, 1..=u16::MAX.into())? as u16,
                "sample_rate" => setup.sample_rate = number(&entry, SAMPLE_RATES)?,
                "buffer" => setup.buffer_frames = number(&entry, 16..=8_192)?,
                "width" => setup.size[0] = number(&entry, 0..=u32::MAX)?.clamp(MIN_SIZE[0], MAX_SIZE[0]),
                "height" => setup.size[1] = number(&entry, 0..=u32::MAX)?.clamp(MIN_SIZE[1], MAX_SIZE[1]),
                "response" => Control::of("response").set(
                    patch,
                    Control::of("response").read(&entry.value).map_err(|error| entry.error(error))?,
                ),
                key => return Err(entry.error(format!("there is no setting called {key:?}"))),
            }
        }
        Ok(setup)
    }

    pub fn text(&self, patch: &Patch) -> String {
        let Self { channel, sample_rate, buffer_frames, size: [width, height], .. } = self;
        let (driver, response) = (format!("{:?}", self.driver).to_lowercase(), Control::of("response"));
        let mut text = format!("# The Fretshift app's set-up\nformat = {FORMAT}\ndriver = {driver}\n");
        // Writing to a string cannot fail.
        for (key, name) in [
            ("input", &self.input),
            ("output", &self.output),
            ("midi_input", &self.midi_input),
            ("monitored", &self.monitored),
        ] {
            let _ = writeln!(text, "{key} = {}", quote(name.as_deref().unwrap_or_default()));
        }
        let _ = writeln!(text, "channel = {channel}\nsample_rate = {sample_rate}\nbuffer = {buffer_frames}");
        let _ = writeln!(
            text,
            "response = {}\nwidth = {width}\nheight = {height}",
            response.text(response.get(patch))
        );
        // Left out at their defaults, so that a release that does not know them still reads the file.
        if self.wasapi == Wasapi::Shared {
            text += "wasapi = shared\n";
        }
        if !self.offers_plugins {
            text += "offer_plugins = false\n";
        }
        text
    }
}

fn number(entry: &Entry, range: RangeInclusive<u32>) -> Result<u32, DocumentError> {
    let number = entry.value.parse().ok().filter(|number| range.contains(number));
    number.ok_or_else(|| {
        entry.error(format!(
            "{} is a whole number from {} to {}, not {:?}",
            entry.key,
            range.start(),
            range.end(),
            entry.value
        ))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_setup_of_format_1_opens_whole_and_is_written_back_the_same() {
        let path = fretshift_testkit::project_folder().join("tests/samples/setup-format-1.txt");
        let mut patch = Patch::default();
        let setup = Setup::read(&path, &mut patch).unwrap();
        assert_eq!(setup.input.as_deref(), Some("alsa:hw:CARD=USB,DEV=0"));
        assert_eq!(
            (setup.driver, setup.channel, setup.sample_rate, setup.buffer_frames, setup.size),
            (Driver::System, 6, 96_000, 64, [1200, 700])
        );
        assert_eq!(patch.response, fretshift_dsp::Response::Fast);
        assert_eq!(setup.text(&patch), std::fs::read_to_string(path).unwrap().replace('\r', ""));
    }

    #[test]
    fn shared_mode_and_a_declined_offer_are_remembered() {
        let file = tempfile::NamedTempFile::new().unwrap();
        let setup = Setup { wasapi: Wasapi::Shared, offers_plugins: false, ..Setup::default() };
        std::fs::write(file.path(), setup.text(&Patch::default())).unwrap();
        assert_eq!(Setup::read(file.path(), &mut Patch::default()).unwrap(), setup);
    }

    #[test]
    fn a_mangled_setup_is_refused_or_within_its_limits() {
        let (file, mut random) = (tempfile::NamedTempFile::new().unwrap(), fastrand::Rng::with_seed(9));
        let valid = Setup::default().text(&Patch::default());
        for _ in 0..fretshift_testkit::fuzz::rounds(500) {
            std::fs::write(file.path(), fretshift_testkit::fuzz::mangle(valid.as_bytes(), &mut random))
                .unwrap();
            if let Ok(setup) = Setup::read(file.path(), &mut Patch::default()) {
                assert!(
                    setup.channel > 0 && setup.buffer_frames >= 16 && setup.size[0] >= MIN_SIZE[0],
                    "{:?}",
                    setup.size
                );
            }
        }
    }
}
