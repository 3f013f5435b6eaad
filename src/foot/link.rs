//! What the audio thread and the others share of foot control. The audio thread takes none of its locks.

use std::cell::LazyCell;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock};

use ringbuf::traits::{Consumer, Observer, Producer, Split};
use ringbuf::{HeapCons, HeapProd, HeapRb};
use triple_buffer::{Input, Output};

use super::{FootControl, SetList, Source};
use crate::control::Patch;
use crate::lock;
use crate::preset::{Library, Preset, is_same_name};

/// While no editor takes them, later picks are dropped. It is the first that may have left an edit behind.
const WAITING_PICKS: usize = 32;

/// A preset that MIDI has picked.
#[derive(Clone, Copy)]
pub struct Pick {
    pub place: usize,
    /// The patch before and after.
    pub patches: [Patch; 2],
}

/// The audio thread's end.
pub(super) struct Subscription {
    pub copy: Output<FootControl>,
    picks: HeapProd<Pick>,
}

impl Subscription {
    pub fn report(&mut self, pick: Pick) {
        let _ = self.picks.try_push(pick);
    }
}

struct Subscriber {
    copy: Input<FootControl>,
    picks: HeapCons<Pick>,
}

#[derive(Default)]
struct Master {
    control: FootControl,
    subscribers: Vec<Subscriber>,
    /// Those of subscribers that have gone.
    picks: Vec<Pick>,
}

#[derive(Default)]
pub struct FootLink {
    master: Mutex<Master>,
    on_edit: OnceLock<Box<dyn Fn(bool) + Send + Sync>>,
    /// The number of messages so far, above the latest one's bytes.
    heard: AtomicU64,
    is_learning: AtomicBool,
    /// The bytes of the first message since learning began, or 0.
    learnt: AtomicU32,
    is_tuning: AtomicBool,
    /// Whether the set list's copies are renewed from this computer's presets. A session's are not.
    follows_library: AtomicBool,
    /// How many times a whole sound has been chosen, by foot or otherwise.
    sounds_chosen: AtomicU32,
    /// The current place in the set list from 1, or 0.
    place: AtomicUsize,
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

    /// A player's edit, which is yet to be saved.
    pub fn edit(&self, change: impl FnOnce(&mut FootControl)) {
        let before = self.get().set_list;
        if self.change(change) {
            self.on_edit.get().inspect(|tell| tell(self.get().set_list != before));
        }
    }

    /// Sets what is called after each edit, on the thread that made it, with whether the set list has changed.
    pub(crate) fn on_edit(&self, tell: impl Fn(bool) + Send + Sync + 'static) {
        self.on_edit.get_or_init(|| Box::new(tell));
    }

    /// Gives whether anything has changed.
    fn change(&self, change: impl FnOnce(&mut FootControl)) -> bool {
        let Master { control, subscribers, .. } = &mut *lock(&self.master);
        let before = control.clone();
        change(control);
        control.keep_expression();
        let has_changed = *control != before;
        for Subscriber { copy, .. } in subscribers.iter_mut().filter(|_| has_changed) {
            copy.write(control.clone());
        }
        has_changed
    }

    /// Takes the app's saved text, and the set list's presets as the library now has them.
    pub fn load(&self, text: &str, library: &Library) {
        self.follows_library.store(true, Relaxed);
        self.restore(text, library);
    }

    /// Takes a session's saved text. Its set list keeps its own copies, since a preset of the same name on this
    /// computer may be another sound. The library is read only if a copy is missing.
    pub fn restore(&self, text: &str, library: &Library) {
        let ((mut loaded, place), presets) = (FootControl::parse(text), LazyCell::new(|| library.all()));
        self.renew(&mut loaded.set_list, |name| {
            presets.iter().find(|preset| is_same_name(&preset.name, name))
        });
        self.change(|control| *control = loaded);
        self.take_picks();
        self.set_place(place);
        self.set_tuning(false);
    }

    /// Takes from the presets that are found what the set list should: every sound in the app, and in a session
    /// only those that it lacks.
    pub(crate) fn renew<'a>(&self, set_list: &mut SetList, find: impl Fn(&str) -> Option<&'a Preset>) {
        if self.follows_library.load(Relaxed) { set_list.renew(find) } else { set_list.fill(find) }
    }

    /// The text to save. None while there is nothing to it but the defaults.
    #[must_use]
    pub fn text(&self) -> Option<String> {
        self.text_at(self.place())
    }

    /// The same with another current place.
    pub(crate) fn text_at(&self, place: Option<usize>) -> Option<String> {
        let control = self.get();
        (control != FootControl::default()).then(|| control.text(place))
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

    /// Gives whether learning has taken the message.
    pub(super) fn offer_to_learn(&self, message: &[u8]) -> bool {
        let is_learning = self.is_learning.load(Relaxed);
        if is_learning && self.learnt.load(Relaxed) == 0 {
            self.learnt.store(packed(message), Relaxed);
        }
        is_learning
    }

    #[must_use]
    pub fn learnt(&self) -> Option<Source> {
        Source::of(&unpacked(self.learnt.load(Relaxed))).map(|(source, _)| source)
    }

    /// Whether the large tuner is open, and the output muted.
    #[must_use]
    pub fn is_tuning(&self) -> bool {
        self.is_tuning.load(Relaxed)
    }

    pub fn set_tuning(&self, is_tuning: bool) {
        self.is_tuning.store(is_tuning, Relaxed);
    }

    /// The place in the set list that next and previous go on from.
    #[must_use]
    pub fn place(&self) -> Option<usize> {
        self.place.load(Relaxed).checked_sub(1)
    }

    pub fn set_place(&self, place: Option<usize>) {
        self.place.store(place.map_or(0, |place| place + 1), Relaxed);
    }

    /// The name of the preset in this place of the set list, if it has a sound.
    pub(crate) fn song_name(&self, place: usize) -> Option<String> {
        let slots = &lock(&self.master).control.set_list.0;
        slots.get(place).filter(|slot| slot.sound.is_some()).map(|slot| slot.name.clone())
    }

    /// Goes on from a preset that was loaded in another way, if it is in the set list.
    pub fn follow_preset(&self, name: &str) {
        let slots = self.get().set_list.0;
        let has_it = |place: &usize| slots.get(*place).is_some_and(|slot| is_same_name(&slot.name, name));
        self.set_place(self.place().into_iter().chain(0..slots.len()).find(has_it).or(self.place()));
    }

    /// Notes that every control of the sound has been set at once, those that kept their values included.
    pub(crate) fn note_new_sound(&self) {
        self.sounds_chosen.fetch_add(1, Relaxed);
    }

    pub(crate) fn sounds_chosen(&self) -> u32 {
        self.sounds_chosen.load(Relaxed)
    }

    /// Reports a pick that was not made on the audio thread.
    pub(crate) fn report(&self, pick: Pick) {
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
