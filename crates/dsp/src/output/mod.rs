//! The way out, in order: limiter, bass voicing, mixer.

mod bass_voicing;
mod limiter;
mod mixer;

pub(crate) use bass_voicing::BassVoicing;
pub(crate) use limiter::Limiter;
pub(crate) use mixer::Mixer;
