//! What a page is to the editor, and what the editor lends it.

use egui::{Rect, Ui};
use fretshift_patch::control::Patch;
use fretshift_patch::foot::FootLink;

use crate::frame::presets::PresetBar;
use crate::scope::Scope;
use crate::widgets::Panel;

/// A page of the editor's lower half, with a tab that opens it.
///
/// `State` is what the editor's owner passes to [`Editor::show_with`](crate::Editor::show_with). The editor's own pages
/// need none of it, and so are pages for any `State`. What only the page needs, such as a search text, belongs in the
/// page's own fields.
pub trait Page<State = ()>: Send {
    /// The text on the tab, which no other page may have.
    fn name(&self) -> &'static str;

    /// What the footer says while the pointer is on the tab.
    fn help(&self) -> &'static str;

    /// Whether the tab has a dot, which shows that something on the page is switched on.
    fn is_on(&self, _patch: &Patch, _state: &State) -> bool {
        false
    }

    /// Draws the page in `area`. This is called in each frame in which the page is open.
    fn show(&mut self, ui: &mut Ui, context: &mut PageContext<State>, area: Rect);
}

/// What a page can read and change while it is drawn.
pub struct PageContext<'a, State = ()> {
    /// The controls. An edit that a widget makes through this reaches the host, and can be undone.
    pub panel: Panel<'a>,
    /// The state of the editor's owner. Undo does not cover it.
    pub state: &'a mut State,
    pub(crate) scope: &'a Scope,
    pub(crate) link: &'a FootLink,
    pub(crate) presets: &'a mut PresetBar,
    pub(crate) is_in_a_daw: bool,
}
