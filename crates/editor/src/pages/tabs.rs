//! The list of pages, and the row of tabs that opens one of them.

use egui::{Rect, Ui, UiBuilder, vec2};

use super::display::DisplayPage;
use super::foot::FootPage;
use super::more_controls::MoreControlsPage;
use super::page::{Page, PageContext};
use super::textures::TexturesPage;
use crate::theme::AMBER;
use crate::widgets::area::{GAP, cut_left};
use crate::widgets::{help, switches};

/// Tabs are narrower only if there are too many for their row.
const TAB_WIDTH: f32 = 122.0;

pub struct Tabs<State> {
    /// In the order of their tabs.
    pages: Vec<Box<dyn Page<State>>>,
    open_index: usize,
}

impl<State> Tabs<State> {
    /// The editor's own pages, with the first one open.
    pub fn new() -> Self {
        Self {
            pages: vec![
                Box::new(DisplayPage),
                Box::new(MoreControlsPage),
                Box::new(TexturesPage),
                Box::new(FootPage),
            ],
            open_index: 0,
        }
    }

    fn index_of(&self, name: &str) -> Option<usize> {
        self.pages.iter().position(|page| page.name() == name)
    }

    pub fn add(&mut self, page: Box<dyn Page<State>>) {
        assert!(self.index_of(page.name()).is_none(), "two pages are called {}", page.name());
        self.pages.push(page);
    }

    /// Returns whether there is a page of this name.
    pub fn open(&mut self, name: &str) -> bool {
        self.index_of(name).inspect(|&index| self.open_index = index).is_some()
    }

    pub fn show_tabs(&mut self, ui: &Ui, context: &PageContext<State>, mut row: Rect) {
        let width = TAB_WIDTH.min(row.width() / self.pages.len() as f32 - GAP);
        for (index, page) in self.pages.iter().enumerate() {
            let tab = switches::tab(ui, cut_left(&mut row, width), page.name(), index == self.open_index);
            if page.is_on(&context.panel.gestures.patch, context.state) {
                ui.painter().circle_filled(tab.rect.right_center() - vec2(14.0, 0.0), 3.5, AMBER);
            }
            help::offer(&tab, page.help());
            if tab.clicked() {
                self.open_index = index;
            }
        }
    }

    /// The page gets ids of its own, so that it can show a control that the front panel shows too.
    pub fn show_open_page(&mut self, ui: &mut Ui, context: &mut PageContext<State>, area: Rect) {
        let ui = &mut ui.new_child(UiBuilder::new().id_salt("page").max_rect(area));
        self.pages[self.open_index].show(ui, context, area);
    }
}
