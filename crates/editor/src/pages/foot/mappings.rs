//! The list of mappings, with the channel above it and Undo on rewind below.

use egui::{
    Align, Button, ComboBox, DragValue, Label, Layout, RichText, Role, ScrollArea, Ui, WidgetInfo, vec2,
};
use fretshift_patch::control::{Control, Limits};
use fretshift_patch::foot::{Action, Behaviour, Damage, Ends, FootLink, Mapping, MidiSource, Target};

use crate::theme::{ALARM, AMBER, TEXT};
use crate::widgets::{Panel, help, midi_light};

const ROW: f32 = 24.0;

pub fn show(ui: &mut Ui, panel: &mut Panel, link: &FootLink, is_in_a_daw: bool) {
    ui.horizontal(|ui| {
        ui.label(RichText::new("Mappings").size(12.5).color(AMBER));
        ui.add_space(8.0);
        channel(ui, panel.foot.channel, link);
        ui.add(Label::new(midi_light::latest(link, &panel.foot)).truncate());
    });
    let height = ui.available_height() - ROW - 6.0;
    ScrollArea::vertical().auto_shrink(false).max_height(height).show(ui, |ui| {
        damage(ui, &panel.foot.damage, link);
        for (index, before) in panel.foot.mappings.iter().enumerate() {
            let mut mapping = *before;
            let is_removed = ui.push_id(index, |ui| ui.horizontal(|ui| row(ui, &mut mapping)).inner).inner;
            if is_removed {
                link.edit(|foot| foot.forget(index));
            } else if mapping != *before {
                link.edit(|foot| foot.mappings.iter_mut().skip(index).take(1).for_each(|old| *old = mapping));
            }
        }
    });
    ui.horizontal(|ui| {
        ui.label("Learn a switch for");
        for action in Action::ALL.into_iter().filter(|&action| action != Action::Nothing) {
            let button = ui.button(action.name());
            button
                .widget_info(|| WidgetInfo::labeled(Role::Button, true, format!("Learn {}", action.name())));
            help::offer(&button, "For a knob or a switch of the editor, right-click that.");
            if button.clicked() {
                panel.learner.start(Target::Action(action));
            }
        }
        if is_in_a_daw {
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                rewind(ui, panel.foot.undoes_on_rewind, link)
            });
        }
    });
}

fn channel(ui: &mut Ui, current: Option<u8>, link: &FootLink) {
    let name = |channel: Option<u8>| {
        channel.map_or("All channels".to_owned(), |channel| format!("Channel {}", channel + 1))
    };
    let list = ComboBox::from_id_salt("channel")
        .width(116.0)
        .height(440.0)
        .selected_text(name(current))
        .show_ui(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            for channel in [None].into_iter().chain((0..16).map(Some)) {
                if ui.selectable_label(channel == current, name(channel)).clicked() {
                    link.edit(|foot| foot.channel = channel);
                }
            }
        });
    list.response.widget_info(|| WidgetInfo::labeled(Role::ComboBox, true, "MIDI channel"));
    help::offer(&list.response, "MIDI on any other channel is ignored, notes too.");
}

fn rewind(ui: &mut Ui, mut is_on: bool, link: &FootLink) {
    let switch = ui.checkbox(&mut is_on, "Undo on rewind");
    help::offer(
        &switch,
        "Playing again from an earlier place undoes what the foot changed after it. Turn it off to play live to a backing track.",
    );
    if switch.changed() {
        link.edit(|foot| foot.undoes_on_rewind = is_on);
    }
}

fn damage(ui: &mut Ui, damage: &Damage, link: &FootLink) {
    for message in &damage.messages {
        ui.add(Label::new(RichText::new(format!("Damaged: {message}")).color(ALARM)).wrap());
    }
    if !damage.messages.is_empty() {
        let button = ui.button("Discard what is damaged");
        help::offer(&button, "Until then it is saved as it was, so that it can be mended.");
        if button.clicked() {
            link.edit(|foot| foot.damage = Damage::default());
        }
    }
}

/// Returns whether the mapping is to be removed.
fn row(ui: &mut Ui, mapping: &mut Mapping) -> bool {
    let (source, target) = (mapping.source, mapping.target);
    let (number, range, first, prefix) = match &mut mapping.source {
        MidiSource::Controller(number) => (number, 0..=MidiSource::LAST_CONTROLLER, 0, "CC "),
        MidiSource::Note(number) => (number, 0..=127, 0, "Note "),
        MidiSource::Program(number) => (number, 1..=128, 1, "PC "),
    };
    let mut shown = *number + first;
    let field = ui.add_sized(
        [76.0, ROW],
        DragValue::new(&mut shown).range(range).prefix(prefix).speed(0.1).update_while_editing(false),
    );
    ui.ctx().accesskit_node_builder(field.id, |node| node.set_label(format!("{source} number")));
    help::offer(&field, "Give two rows the same number, and one pedal moves both.");
    *number = shown - first;
    ui.allocate_ui(vec2(122.0, ROW), |ui| {
        ui.set_width(122.0);
        ui.add(Label::new(RichText::new(target.name()).color(TEXT)).truncate());
    });
    match &mut mapping.target {
        Target::Control(control, Ends { heel, toe }) => {
            end(
                ui,
                control,
                heel,
                &format!("{source} from"),
                "The value with the heel down, or the switch off.",
            );
            end(ui, control, toe, &format!("{source} to"), "The value with the toe down, or the switch on.");
        }
        Target::Action(_) => ui.add_space(2.0 * (END_WIDTH + ui.spacing().item_spacing.x)),
    }
    let button = Button::new(mapping.behaviour.name(target)).min_size(vec2(92.0, ROW));
    let button = ui.add_visible(target.has_behaviour(), button);
    help::offer(
        &button,
        "Toggle changes at each press. Momentary and Sweep follow the switch or the pedal. Click to change.",
    );
    if button.clicked() {
        mapping.behaviour =
            if mapping.behaviour == Behaviour::Toggle { Behaviour::Follow } else { Behaviour::Toggle };
    }
    let remove = ui.button("Remove");
    remove.widget_info(|| WidgetInfo::labeled(Role::Button, true, format!("Remove {source}")));
    remove.clicked()
}

const END_WIDTH: f32 = 104.0;

fn end(ui: &mut Ui, control: &'static Control, value: &mut f32, name: &str, help: &str) {
    let Limits { min, max, .. } = control.limits();
    let mut set = *value;
    let field = DragValue::new(&mut set)
        .range(min..=max)
        .speed((max - min) / 200.0)
        .min_decimals(3)
        .update_while_editing(false)
        .custom_formatter(|value, _| control.text(control.snap(value as f32)))
        .custom_parser(|text| control.parse(text).map(f64::from));
    let field = ui.add_sized([END_WIDTH, ROW], field);
    ui.ctx().accesskit_node_builder(field.id, |node| node.set_label(name));
    help::offer(&field, help);
    if field.changed() {
        *value = control.snap(set);
    }
}
