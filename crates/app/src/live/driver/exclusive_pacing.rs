//! When an exclusive WASAPI stream moves a buffer, and what it does when the device has none for it.
//! Nothing here calls Windows, so it is tested on every system.

use std::time::{Duration, Instant};

use super::callbacks::Side;

/// `AUDCLNT_E_BUFFER_ERROR`, `AUDCLNT_E_BUFFER_TOO_LARGE` and `AUDCLNT_E_BUFFER_OPERATION_PENDING`: the device
/// has no packet or no room at this moment.
const NOT_READY: [i32; 3] = [0x8889_0018_u32 as i32, 0x8889_0006_u32 as i32, 0x8889_000B_u32 as i32];
#[cfg(windows)]
const _: () = {
    use windows_sys::Win32::Media::Audio::{
        AUDCLNT_E_BUFFER_ERROR, AUDCLNT_E_BUFFER_OPERATION_PENDING, AUDCLNT_E_BUFFER_TOO_LARGE,
    };
    assert!(NOT_READY[0] == AUDCLNT_E_BUFFER_ERROR && NOT_READY[1] == AUDCLNT_E_BUFFER_TOO_LARGE);
    assert!(NOT_READY[2] == AUDCLNT_E_BUFFER_OPERATION_PENDING);
};
/// A device that has not been ready for this long has stopped.
const PATIENCE: Duration = Duration::from_secs(2);

/// How a stream learns that a buffer is due.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Timing {
    Signalled,
    Polled,
}

impl Timing {
    /// The one to try first, and the one for a device that refuses it. A signal is the more punctual, but
    /// signalled playback can stutter on the USB driver that comes with Windows.
    pub fn choices(side: Side, is_usb: bool) -> [Self; 2] {
        if side == Side::Output && is_usb {
            [Self::Polled, Self::Signalled]
        } else {
            [Self::Signalled, Self::Polled]
        }
    }
}

/// Since when a device has not been ready.
#[derive(Default)]
pub struct Lateness(Option<Instant>);

impl Lateness {
    /// What a read or a write gave, or None if it is to wait for the next pass. An error ends the stream.
    pub fn judge<T, E>(
        &mut self,
        outcome: Result<T, E>,
        code: impl Fn(&E) -> Option<i32>,
        now: Instant,
    ) -> Result<Option<T>, E> {
        match outcome {
            Ok(moved) => {
                self.0 = None;
                Ok(Some(moved))
            }
            Err(error)
                if code(&error).is_some_and(|code| NOT_READY.contains(&code))
                    && now - *self.0.get_or_insert(now) < PATIENCE =>
            {
                Ok(None)
            }
            Err(error) => Err(error),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const BUFFER_ERROR: i32 = 0x8889_0018_u32 as i32;
    const UNPLUGGED: i32 = 0x8889_0004_u32 as i32;

    #[test]
    fn a_late_packet_is_waited_for_and_a_device_that_has_gone_or_stays_late_is_not() {
        let (mut lateness, start) = (Lateness::default(), Instant::now());
        let mut at = |ms: u64, outcome: Result<u32, i32>| {
            lateness.judge(outcome, |code| Some(*code), start + Duration::from_millis(ms))
        };
        assert_eq!(at(0, Err(BUFFER_ERROR)), Ok(None));
        assert_eq!(at(3, Ok(128)), Ok(Some(128)));
        assert_eq!(at(5_000, Err(BUFFER_ERROR)), Ok(None));
        assert_eq!(at(5_003, Err(UNPLUGGED)), Err(UNPLUGGED));
        assert_eq!(at(6_900, Err(BUFFER_ERROR)), Ok(None));
        assert_eq!(at(7_100, Err(BUFFER_ERROR)), Err(BUFFER_ERROR));
    }

    #[test]
    fn only_a_usb_output_is_polled_by_choice() {
        let first = |(side, is_usb)| Timing::choices(side, is_usb)[0];
        assert_eq!(
            [(Side::Output, true), (Side::Output, false), (Side::Input, true)].map(first),
            [Timing::Polled, Timing::Signalled, Timing::Signalled]
        );
    }
}
