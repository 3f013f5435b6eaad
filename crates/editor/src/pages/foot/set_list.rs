//! The set list: adding, ordering and trying its presets.

use egui::{Align, Button, ComboBox, Layout, RichText, Role, ScrollArea, Ui, Vec2, WidgetInfo, vec2};
use fretshift_patch::foot::{FootLink, SetList, SetListSlot};

use crate::frame::presets::{PresetBar, one_line};
use crate::theme::{AMBER, DIM, TEXT, WELL};
use crate::widgets::{Panel, help, switches};

pub fn show(ui: &mut Ui, panel: &mut Panel, link: &FootLink, presets: &mut PresetBar) {
    let slots = panel.foot.set_list.0.clone();
    ui.horizontal(|ui| {
        ui.label(RichText::new("Set list").size(12.5).color(AMBER));
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            ui.add_enabled_ui(slots.len() < SetList::MOST_SLOTS, |ui| add(ui, link, presets));
        });
    });
    if slots.is_empty() {
        ui.label("Add presets in the order that you play them. Program Change 1 picks the first, and switches can step through them.");
    }
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        for (index, slot) in slots.iter().enumerate() {
            ui.push_id(index, |ui| {
                ui.horizontal(|ui| {
                    if slot_button(ui, index, slot, link.song_index() == Some(index)) {
                        link.set_song_index(Some(index));
                        presets.load_slot(panel, slot);
                    }
                    order_buttons(ui, index, slots.len(), link);
                })
            });
        }
    });
}

fn add(ui: &mut Ui, link: &FootLink, presets: &PresetBar) {
    let list = ComboBox::from_id_salt("add")
        .width(170.0)
        .height(420.0)
        .selected_text("Add a preset")
        .show_ui(ui, |ui| {
            if let Some(preset) = presets.pick_from_list(ui) {
                link.edit(|foot| foot.set_list.0.push(SetListSlot::of(preset)));
            }
        });
    list.response.widget_info(|| WidgetInfo::labeled(Role::ComboBox, true, "Add a preset"));
    help::offer(
        &list.response,
        "The set list keeps a copy of the preset, and follows it when you save or rename it here.",
    );
}

fn slot_button(ui: &mut Ui, index: usize, slot: &SetListSlot, is_current: bool) -> bool {
    let (name, colour) = match (&slot.sound, slot.name.as_str()) {
        (None, "") => ("(empty)".to_owned(), DIM),
        (_, "") => ("(name lost)".to_owned(), DIM),
        (None, name) => (format!("{} (missing)", one_line(name)), DIM),
        (_, name) => (one_line(name), if is_current { WELL } else { TEXT }),
    };
    let text = RichText::new(format!("{}   {name}", index + 1)).color(colour);
    let size = vec2(ui.available_width() - 98.0, 24.0);
    let button = Button::new((text, egui::Atom::grow())).selected(is_current).truncate().min_size(size);
    let button = ui.allocate_ui(size, |ui| ui.add_enabled(slot.sound.is_some(), button)).inner;
    help::offer(
        &button,
        &format!("Program Change {} picks it. Boards that count from 0 call that {index}.", index + 1),
    );
    button.clicked()
}

/// The buttons that move a song or remove it. The current song stays the current one when it is moved.
fn order_buttons(ui: &mut Ui, index: usize, count: usize, link: &FootLink) {
    for (direction, word, other) in
        [(Vec2::UP, "up", index.checked_sub(1)), (Vec2::DOWN, "down", Some(index + 1))]
    {
        let other = other.filter(|&other| other < count);
        let arrow = ui.add_enabled_ui(other.is_some(), |ui| {
            switches::arrow(ui, direction, &format!("Move {} {word}", index + 1))
        });
        if let Some(other) = other.filter(|_| arrow.inner.clicked()) {
            link.edit(|foot| foot.set_list.swap(index, other));
            link.set_song_index(link.song_index().map(|current| {
                if current == index {
                    other
                } else if current == other {
                    index
                } else {
                    current
                }
            }));
        }
    }
    let remove = ui.add(Button::new("×").min_size(Vec2::splat(24.0)));
    remove.widget_info(|| {
        WidgetInfo::labeled(Role::Button, true, format!("Remove {} from the set list", index + 1))
    });
    if remove.clicked() {
        link.edit(|foot| foot.set_list.remove(index));
        link.set_song_index(
            link.song_index().and_then(|current| current.checked_sub(usize::from(current >= index))),
        );
    }
}
