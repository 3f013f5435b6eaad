//! VST3 has no events for controllers, the wheel or Program Change. A host asks for a parameter to send each to.

use vst3::Steinberg::Vst::*;
use vst3::Steinberg::int16;

use fretshift::events::Event;

/// Each channel has a parameter for each CC, one for Program Change and one for the wheel.
const EACH_CHANNEL: u32 = 130;
const PROGRAM: u8 = 128;
const WHEEL: u8 = 129;
/// What each of these parameters reads as. No CC or program has this value, so a host that sends back what it has
/// read, as Ardour 8.7 does when it opens a session, sends no message.
pub const AT_REST: ParamValue = 0.5;

/// One of the hidden parameters. Sessions may hold their ids, which are the last that VST3 leaves to a plugin.
#[derive(Clone, Copy, PartialEq)]
pub struct Carrier {
    pub channel: u8,
    number: u8,
}

impl Carrier {
    pub const COUNT: u32 = 16 * EACH_CHANNEL;
    const FIRST_ID: ParamID = (1 << 31) - Self::COUNT;
    /// The host's own choice from the list of programs, which has no channel. It uses the id of Local Control on channel 16.
    pub const HOSTS_PROGRAM: Self = Self { channel: 15, number: 122 };

    fn at(offset: u32) -> Option<Self> {
        (offset < Self::COUNT)
            .then_some(Self { channel: (offset / EACH_CHANNEL) as u8, number: (offset % EACH_CHANNEL) as u8 })
    }

    pub fn with_id(id: ParamID) -> Option<Self> {
        Self::at(id.checked_sub(Self::FIRST_ID)?)
    }

    /// The carrier at this index of the host's list. [`Self::HOSTS_PROGRAM`] is first, for hosts that use the first
    /// program parameter that they find.
    pub fn listed(index: u32) -> Option<Self> {
        let own = Self::HOSTS_PROGRAM.id() - Self::FIRST_ID;
        Self::at(if index == 0 { own } else { index - u32::from(index <= own) })
    }

    /// The carrier for a controller as VST3 numbers it. Fretshift has no use for channel pressure.
    pub fn for_controller(channel: int16, controller: CtrlNumber) -> Option<Self> {
        let number = match controller {
            0..128 => controller as u8,
            _ if controller == ControllerNumbers_::kPitchBend as CtrlNumber => WHEEL,
            _ if controller == ControllerNumbers_::kCtrlProgramChange as CtrlNumber => PROGRAM,
            _ => return None,
        };
        Some(Self { channel: channel as u8, number })
            .filter(|&carrier| (0..16).contains(&channel) && carrier != Self::HOSTS_PROGRAM)
    }

    pub fn id(self) -> ParamID {
        Self::FIRST_ID + u32::from(self.channel) * EACH_CHANNEL + u32::from(self.number)
    }

    /// Whether it is one channel's Program Change.
    pub fn is_program(self) -> bool {
        self.number == PROGRAM
    }

    pub fn name(self) -> String {
        match (self.channel + 1, self.number) {
            _ if self == Self::HOSTS_PROGRAM => "MIDI Ch. All Program".to_owned(),
            (channel, PROGRAM) => format!("MIDI Ch. {channel} Program"),
            (channel, WHEEL) => format!("MIDI Ch. {channel} Pitch Bend"),
            (channel, number) => format!("MIDI Ch. {channel} CC {number}"),
        }
    }

    /// The message that a value stands for.
    pub fn event(self, value: ParamValue) -> Option<Event> {
        let scaled = |top: f32| (value.clamp(0.0, 1.0) as f32 * top).round() as u16;
        let message = match self.number {
            _ if !value.is_finite() => return None,
            WHEEL => [0xE0 | self.channel, (scaled(16_383.0) & 127) as u8, (scaled(16_383.0) >> 7) as u8],
            _ if value == AT_REST => return None,
            PROGRAM => [0xC0 | self.channel, scaled(127.0) as u8, 0],
            number => [0xB0 | self.channel, number, scaled(127.0) as u8],
        };
        Some(Event::Midi(message))
    }
}
