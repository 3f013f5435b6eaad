//! The way out, in order: limiter, bass voicing, mixer.

mod bass_voicing;
mod limiter;
mod mixer;
#[cfg(test)]
mod tests;

pub(crate) use bass_voicing::BassVoicing;
pub(crate) use limiter::Limiter;
pub(crate) use mixer::Mixer;
