//! What MIDI has said so far: held notes, pitch bend and pedals. All channels are heard.

/// The most keys that sound at once.
pub(crate) const POLYPHONY: usize = 8;
const EXPRESSION: u8 = 11;
const SUSTAIN: u8 = 64;
const ALL_SOUND_OFF: u8 = 120;
const RESET_CONTROLLERS: u8 = 121;
/// The mode messages above this one end all notes too.
const ALL_NOTES_OFF: u8 = 123;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct HeldNote {
    channel: u8,
    pub note: u8,
    pub velocity: u8,
    /// Its key is up, and only the sustain pedal keeps it.
    is_sustained: bool,
    /// How many notes have been struck since.
    age: u8,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct MidiState {
    /// A note keeps its index for as long as it sounds.
    pub held: [Option<HeldNote>; POLYPHONY],
    /// The wheel, from -1 to 1.
    pub bend: f32,
    /// The expression pedal in percent, while it has the last word on Pedal. This is for programs that use the
    /// library: the plugin and the app keep CC 11 to themselves, and move the setting.
    pub pedal_percent: Option<f32>,
    is_sustaining: bool,
}

impl MidiState {
    pub fn receive(&mut self, message: &[u8]) {
        let &[status, first @ 0..128, second @ 0..128] = message else { return };
        let channel = status & 0x0F;
        match (status >> 4, first, second) {
            (0x9, note, velocity @ 1..) => {
                self.strike(HeldNote { channel, note, velocity, is_sustained: false, age: 0 })
            }
            (0x8 | 0x9, note, _) => self.release(|held| (held.channel, held.note) == (channel, note)),
            (0xB, EXPRESSION, value) => self.pedal_percent = Some(f32::from(value) * 100.0 / 127.0),
            (0xB, SUSTAIN, value) => self.sustain(value >= 64),
            (0xB, RESET_CONTROLLERS, _) => {
                self.sustain(false);
                (self.bend, self.pedal_percent) = (0.0, None);
            }
            // These are a host's panic button, so they overrule a sustain pedal whose release was lost.
            (0xB, ALL_SOUND_OFF | ALL_NOTES_OFF.., _) => (self.held, self.is_sustaining) = Default::default(),
            (0xE, low, high) => self.bend = (f32::from(high) * 128.0 + f32::from(low)) / 8192.0 - 1.0,
            _ => (),
        }
    }

    /// A note that is already held keeps its index. Another takes a free one, or else that of the oldest
    /// sustained note, or else that of the oldest note.
    fn strike(&mut self, new: HeldNote) {
        let claim = |entry: &&mut Option<HeldNote>| match entry {
            Some(held) if (held.channel, held.note) == (new.channel, new.note) => (0, 0),
            None => (1, 0),
            Some(held) => (if held.is_sustained { 2 } else { 3 }, u8::MAX - held.age),
        };
        self.held.iter_mut().flatten().for_each(|held| held.age = held.age.saturating_add(1));
        if let Some(entry) = self.held.iter_mut().min_by_key(claim) {
            *entry = Some(new);
        }
    }

    fn release(&mut self, is_released: impl Fn(&HeldNote) -> bool) {
        for entry in self.held.iter_mut().filter(|entry| entry.as_ref().is_some_and(&is_released)) {
            *entry = entry.filter(|_| self.is_sustaining).map(|held| HeldNote { is_sustained: true, ..held });
        }
    }

    fn sustain(&mut self, is_down: bool) {
        self.is_sustaining = is_down;
        self.release(|held| held.is_sustained);
    }
}
