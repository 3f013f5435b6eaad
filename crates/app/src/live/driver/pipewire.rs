//! PipeWire, as a JACK server. There it is the clients who ask for a buffer, and one that does not gets 1,024 frames.

use std::ffi::CStr;
use std::sync::OnceLock;

use jack::jack_sys;

/// Who decides how long the buffer is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum BufferOwner {
    Setup,
    JackServer,
    /// The user has asked PipeWire for one, through this environment variable.
    Variable(&'static str),
}

impl BufferOwner {
    /// Under the JACK library that this process has. With none, there is no PipeWire to ask.
    pub fn under_jack() -> Self {
        static OWNER: OnceLock<BufferOwner> = OnceLock::new();
        *OWNER
            .get_or_init(|| Self::of(&library_version().unwrap_or_default(), |name| std::env::var(name).ok()))
    }

    fn of(library_version: &str, variable: impl Fn(&str) -> Option<String>) -> Self {
        if !library_version.contains("PipeWire") {
            return Self::JackServer;
        }
        let asks = |(name, words): &(&str, &[&str])| {
            variable(name).is_some_and(|value| words.iter().any(|word| value.contains(word)))
        };
        // The first two are fractions, such as 128/48000, and PipeWire passes over anything else.
        let variables: [(&str, &[&str]); 3] = [
            ("PIPEWIRE_QUANTUM", &["/"]),
            ("PIPEWIRE_LATENCY", &["/"]),
            ("PIPEWIRE_PROPS", &["node.latency", "node.quantum", "node.force-quantum"]),
        ];
        variables.into_iter().find(asks).map_or(Self::Setup, |(name, _)| Self::Variable(name))
    }
}

fn library_version() -> Option<String> {
    type Version = unsafe extern "C" fn() -> *const std::ffi::c_char;
    // SAFETY: that is the function's type in jack.h. It needs no client, and returns null or a string that the
    // library keeps, which is copied at once.
    unsafe {
        let version = jack_sys::library().ok()?.get::<Version>(b"jack_get_version_string\0").ok()?();
        (!version.is_null()).then(|| CStr::from_ptr(version).to_string_lossy().into_owned())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_setup_has_the_buffer_only_under_pipewire_and_only_if_the_user_has_not_asked_it_for_one() {
        let pipewire = "3.0.0.0 (using PipeWire 0.3.65)";
        for (version, name, value, owner) in [
            ("1.9.21", "PIPEWIRE_LATENCY", "64/48000", BufferOwner::JackServer),
            (pipewire, "PIPEWIRE_LATENCY", "", BufferOwner::Setup),
            (pipewire, "PIPEWIRE_LATENCY", "64/48000", BufferOwner::Variable("PIPEWIRE_LATENCY")),
            (pipewire, "PIPEWIRE_QUANTUM", "64/48000", BufferOwner::Variable("PIPEWIRE_QUANTUM")),
            (pipewire, "PIPEWIRE_PROPS", "{ jack.short-name = true }", BufferOwner::Setup),
            (
                pipewire,
                "PIPEWIRE_PROPS",
                "{ node.latency = 64/48000 }",
                BufferOwner::Variable("PIPEWIRE_PROPS"),
            ),
        ] {
            assert_eq!(BufferOwner::of(version, |asked| (asked == name).then(|| value.to_owned())), owner);
        }
    }
}
