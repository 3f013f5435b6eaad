//! Where the controls are.

use std::collections::HashMap;

use egui::{Rect, Role};
use fretshift_dsp::{Choice, Mode};
use fretshift_patch::control::CONTROLS;

use crate::*;

const PAGES: [&str; 4] = ["More controls", "Textures", "Foot control", "Display"];

fn areas(window: &Window) -> Vec<(String, Rect)> {
    let roles = [
        Role::Slider,
        Role::ComboBox,
        Role::CheckBox,
        Role::Button,
        Role::Image,
        Role::SpinButton,
        Role::Link,
    ];
    let nodes = roles.into_iter().flat_map(|role| window.query_all_by_role(role));
    nodes.map(|node| (node.accesskit_node().label().unwrap_or_default(), node.rect())).collect()
}

#[test]
fn every_control_of_a_mode_is_within_reach_and_none_overlaps_or_leaves_the_window() {
    let bounds = Rect::from_min_size(Pos2::ZERO, DEFAULT_SIZE.map(|side| side as f32).into());
    for (&mode, name) in Mode::ALL.iter().zip(Mode::NAMES) {
        let (mut window, mut seen) = (window(), Vec::new());
        // The longest entries.
        let lists = [
            ("scale", "Minor Pentatonic"),
            ("played_scale", "Minor Pentatonic"),
            ("arp_rate", "1/16 dotted"),
        ];
        set(
            &mut window,
            &[&lists[..], &[("mode", name), ("arp_chord", "Custom"), ("arp_order", "Up-Down")]].concat(),
        );
        for page in PAGES {
            click(&mut window, page);
            let areas = areas(&window);
            for (index, (label, area)) in areas.iter().enumerate() {
                assert!(bounds.contains_rect(*area), "{label} leaves the window in {name}");
                let overlap = areas[..index]
                    .iter()
                    .find(|(_, other)| other.shrink(0.6).intersects(*area) && !label.starts_with("Steps:"));
                assert!(overlap.is_none(), "{label} overlaps {overlap:?} in {name}");
            }
            seen.extend(areas.into_iter().map(|(label, _)| label));
        }
        for control in CONTROLS.iter().filter(|control| control.id != "mode") {
            let belongs = control.modes.is_empty() || control.modes.contains(&mode);
            assert_eq!(seen.iter().any(|label| label == control.name), belongs, "{} in {name}", control.name);
        }
    }
}

#[test]
fn a_control_keeps_its_position_from_mode_to_mode() {
    for page in PAGES {
        let (mut window, mut first) = (window(), HashMap::new());
        click(&mut window, page);
        let middle = window.get_by_label(page).rect().top();
        for name in Mode::NAMES {
            set(&mut window, &[("mode", name)]);
            for (label, area) in areas(&window)
                .into_iter()
                .filter(|(label, _)| CONTROLS.iter().any(|control| control.name == label))
            {
                assert_eq!(
                    *first.entry((label.clone(), area.top() < middle)).or_insert(area),
                    area,
                    "{label} in {name}"
                );
            }
        }
    }
}
