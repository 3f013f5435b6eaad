//! What the audio thread and the others share of foot control. The audio thread takes none of its locks.

use std::cell::LazyCell;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock};

use ringbuf::traits::{Consumer, Observer, Producer, Split};
use ringbuf::{HeapCons, HeapProd, HeapRb};
use triple_buffer::{Input, Output};

use super::{FootControl, MidiSource, SetList};
use crate::control::Patch;
use crate::lock::lock;
use crate::preset::{Library, Preset, is_same_name};

/// The most picks that wait for an editor. Later ones are dropped and the earliest are kept, because the first pick
/// may have replaced an unsaved edit, which the editor keeps as a draft.
const WAITING_PICKS: usize = 32;

/// A preset that MIDI has picked.
#[derive(Clone, Copy)]
pub struct Pick {
    pub song_index: usize,
    /// The patch that was playing, and the one that the pick has left.
    pub before: Patch,
    pub after: Patch,
}

/// An audio thread's end of the link: it reads a copy of the foot control, and reports picks.
pub(super) struct Subscription {
    pub copy: Output<FootControl>,
    picks: HeapProd<Pick>,
}

impl Subscription {
    pub fn report(&mut self, pick: Pick) {
        let _ = self.picks.try_push(pick);
    }
}

/// The other end of a [`Subscription`].
struct Subscriber {
    copy: Input<FootControl>,
    picks: HeapCons<Pick>,
}

/// What only threads that may lock can touch.
#[derive(Default)]
struct Master {
    control: FootControl,
    subscribers: Vec<Subscriber>,
    /// Picks that were made off the audio thread, or by one whose processor has since been dropped.
    picks: Vec<Pick>,
}

#[derive(Default)]
pub struct FootLink {
    master: Mutex<Master>,
    on_edit: OnceLock<Box<dyn Fn(bool) + Send + Sync>>,
    /// The count of messages so far in the upper 32 bits, and the latest message's bytes in the lower 32.
    heard: AtomicU64,
    is_learning: AtomicBool,
    /// The bytes of the first message since learning began, or 0.
    learnt: AtomicU32,
    is_tuning: AtomicBool,
    /// Whether the set list's copies are renewed from this computer's presets. A session's are not.
    follows_library: AtomicBool,
    /// How many times a whole sound has been chosen, by foot or otherwise.
    sounds_chosen: AtomicU32,
    /// The current song's number in the set list, counted from 1, or 0 if there is none.
    song_number: AtomicUsize,
}

/// What a change to the foot control has touched.
struct Changed {
    has_new_set_list: bool,
}

fn packed(message: &[u8]) -> u32 {
    u32::from_le_bytes(std::array::from_fn(|n| message.get(n).filter(|_| n < 3).copied().unwrap_or(0)))
}

fn unpacked(bytes: u32) -> [u8; 3] {
    let [status, first, second, _] = bytes.to_le_bytes();
    [status, first, second]
}

impl FootLink {
    #[must_use]
    pub fn get(&self) -> FootControl {
        lock(&self.master).control.clone()
    }

    /// Makes a player's edit, and calls what [`Self::on_edit`] was given if that has changed anything.
    pub fn edit(&self, change: impl FnOnce(&mut FootControl)) {
        if let Some(Changed { has_new_set_list }) = self.change(change) {
            self.on_edit.get().inspect(|tell| tell(has_new_set_list));
        }
    }

    /// Sets what is called after each edit, on the thread that made it, with whether the set list has changed.
    pub fn on_edit(&self, tell: impl Fn(bool) + Send + Sync + 'static) {
        self.on_edit.get_or_init(|| Box::new(tell));
    }

    /// Makes a change and sends the result to the audio threads. Returns None if all is as it was.
    fn change(&self, change: impl FnOnce(&mut FootControl)) -> Option<Changed> {
        let Master { control, subscribers, .. } = &mut *lock(&self.master);
        let before = control.clone();
        change(control);
        control.keep_expression();
        if *control == before {
            return None;
        }
        subscribers.iter_mut().for_each(|subscriber| subscriber.copy.write(control.clone()));
        Some(Changed { has_new_set_list: control.set_list != before.set_list })
    }

    /// Takes the app's saved text, and the set list's presets as the library now has them.
    pub fn load(&self, text: &str, library: &Library) {
        self.follows_library.store(true, Relaxed);
        self.restore(text, library);
    }

    /// Takes a session's saved text. Its set list keeps its own copies, since a preset of the same name on this
    /// computer may be another sound. The library is read only if a copy is missing.
    pub fn restore(&self, text: &str, library: &Library) {
        let ((mut loaded, index), presets) = (FootControl::parse(text), LazyCell::new(|| library.all()));
        self.renew(&mut loaded.set_list, |name| {
            presets.iter().find(|preset| is_same_name(&preset.name, name))
        });
        self.change(|control| *control = loaded);
        self.take_picks();
        self.set_song_index(index);
        self.set_tuning(false);
    }

    /// Copies presets into a set list. In the app every slot is brought up to date. In a DAW's session only the slots
    /// that have no copy are filled.
    pub fn renew<'a>(&self, set_list: &mut SetList, find: impl Fn(&str) -> Option<&'a Preset>) {
        if self.follows_library.load(Relaxed) { set_list.renew(find) } else { set_list.fill(find) }
    }

    /// The text to save. None while there is nothing to it but the defaults.
    #[must_use]
    pub fn text(&self) -> Option<String> {
        self.text_at(self.song_index())
    }

    /// As [`Self::text`], but with this song as the current one.
    pub fn text_at(&self, index: Option<usize>) -> Option<String> {
        let control = self.get();
        (control != FootControl::default()).then(|| control.text(index))
    }

    pub(super) fn subscribe(&self) -> Subscription {
        let Master { control, subscribers, picks } = &mut *lock(&self.master);
        for mut gone in subscribers.extract_if(.., |subscriber| !subscriber.picks.write_is_held()) {
            picks.extend(gone.picks.pop_iter().take(WAITING_PICKS - picks.len()));
        }
        let (copy, picks) = (triple_buffer::triple_buffer(control), HeapRb::new(WAITING_PICKS).split());
        subscribers.push(Subscriber { copy: copy.0, picks: picks.1 });
        Subscription { copy: copy.1, picks: picks.0 }
    }

    pub(super) fn note_message(&self, message: &[u8]) {
        self.heard.store(
            (self.heard.load(Relaxed) >> 32).wrapping_add(1) << 32 | u64::from(packed(message)),
            Relaxed,
        );
    }

    /// How many messages have come on any channel, and the latest.
    #[must_use]
    pub fn activity(&self) -> (u32, [u8; 3]) {
        let heard = self.heard.load(Relaxed);
        ((heard >> 32) as u32, unpacked(heard as u32))
    }

    /// While it learns, a press or a pedal does nothing but make itself known.
    pub fn set_learning(&self, is_learning: bool) {
        self.learnt.store(0, Relaxed);
        self.is_learning.store(is_learning, Relaxed);
    }

    /// Returns whether learning has taken the message.
    pub(super) fn offer_to_learn(&self, message: &[u8]) -> bool {
        let is_learning = self.is_learning.load(Relaxed);
        if is_learning && self.learnt.load(Relaxed) == 0 {
            self.learnt.store(packed(message), Relaxed);
        }
        is_learning
    }

    #[must_use]
    pub fn learnt(&self) -> Option<MidiSource> {
        MidiSource::of(&unpacked(self.learnt.load(Relaxed))).map(|(source, _)| source)
    }

    /// Whether the large tuner is open, and the output muted.
    #[must_use]
    pub fn is_tuning(&self) -> bool {
        self.is_tuning.load(Relaxed)
    }

    pub fn set_tuning(&self, is_tuning: bool) {
        self.is_tuning.store(is_tuning, Relaxed);
    }

    /// The current song's index in the set list, which Next and Previous go on from.
    #[must_use]
    pub fn song_index(&self) -> Option<usize> {
        self.song_number.load(Relaxed).checked_sub(1)
    }

    pub fn set_song_index(&self, index: Option<usize>) {
        self.song_number.store(index.map_or(0, |index| index + 1), Relaxed);
    }

    /// The name of the preset at this index of the set list, if it has a sound.
    pub fn song_name(&self, index: usize) -> Option<String> {
        let slots = &lock(&self.master).control.set_list.0;
        slots.get(index).filter(|slot| slot.sound.is_some()).map(|slot| slot.name.clone())
    }

    /// Goes on from a preset that was loaded in another way, if it is in the set list.
    pub fn follow_preset(&self, name: &str) {
        let slots = self.get().set_list.0;
        let has_it = |index: &usize| slots.get(*index).is_some_and(|slot| is_same_name(&slot.name, name));
        self.set_song_index(
            self.song_index().into_iter().chain(0..slots.len()).find(has_it).or(self.song_index()),
        );
    }

    /// Notes that every control of the sound has been set at once, those that kept their values included.
    pub fn note_new_sound(&self) {
        self.sounds_chosen.fetch_add(1, Relaxed);
    }

    pub fn sounds_chosen(&self) -> u32 {
        self.sounds_chosen.load(Relaxed)
    }

    /// Reports a pick that was not made on the audio thread.
    pub fn report(&self, pick: Pick) {
        let picks = &mut lock(&self.master).picks;
        picks.extend((picks.len() < WAITING_PICKS).then_some(pick));
    }

    /// The presets that MIDI has picked since the last call, in order.
    pub fn take_picks(&self) -> Vec<Pick> {
        let Master { subscribers, picks, .. } = &mut *lock(&self.master);
        picks.extend(subscribers.iter_mut().flat_map(|subscriber| subscriber.picks.pop_iter()));
        std::mem::take(picks)
    }
}
