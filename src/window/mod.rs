//! The editor in a host's window, for both plugin formats.

mod contents;
mod corner;
mod host;
mod keys;
mod size;
#[cfg(target_os = "linux")]
mod thread;

use std::rc::Rc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};

use egui::Modifiers;
use egui_baseview::baseview::dpi::NativeSize;
use egui_baseview::{EguiWindow, EguiWindowSettings, baseview};
use fragile::Fragile;

use crate::{Session, panics};
use contents::{Contents, Shared};
use fretshift_editor::{MAX_SIZE, MIN_SIZE};
use fretshift_patch::lock;
use fretshift_patch::meter::MeterTap;
use host::Callbacks;
pub use host::{Parent, WindowHost};
pub use keys::HostKey;
use size::logical;

/// The scales that a host may ask for.
const SCALES: std::ops::RangeInclusive<f64> = 0.25..=8.0;

/// Whether this system can open the window. If not, the host shows its own controls.
///
/// The window library times its frames by a call that came with macOS 14, and without it would end the host.
#[cfg(target_os = "macos")]
pub fn can_open() -> bool {
    let view = objc2::runtime::AnyClass::get(c"NSView");
    view.is_some_and(|view| view.responds_to(objc2::sel!(displayLinkWithTarget:selector:)))
}

#[cfg(not(target_os = "macos"))]
pub fn can_open() -> bool {
    true
}

struct OpenWindow {
    window: baseview::Window,
    /// Declared after `window`, since dropping that stops the thread, and dropping this waits until it has ended.
    #[cfg(target_os = "linux")]
    _thread: thread::Ending,
    callbacks: Callbacks,
}

#[derive(Clone, Copy, Default)]
struct Scales {
    /// The scale that the host last gave, which is used if the desktop has none.
    hosts: Option<f64>,
    /// The scale of the last window that was open.
    last: Option<f64>,
}

/// The editor's window. Its methods are safe in any order and on any thread, and return false if they fail or panic.
pub struct Window {
    shared: Arc<Shared>,
    /// Only the thread that opened it may use it. No lock is held while it is used, since hosts call back.
    open: Mutex<Option<Fragile<Rc<OpenWindow>>>>,
    scales: Mutex<Scales>,
}

impl Window {
    pub fn new(session: Arc<Session>, tap: MeterTap) -> Self {
        Self { shared: Arc::new(Shared::new(session, tap)), open: Mutex::new(None), scales: Mutex::default() }
    }

    fn get(&self) -> Option<Rc<OpenWindow>> {
        lock(&self.open).as_ref()?.try_get().ok().cloned()
    }

    fn with(&self, work: impl FnOnce(&OpenWindow) -> Result<(), baseview::Error>) -> bool {
        panics::guarded(false, || self.get().is_some_and(|open| work(&open).is_ok()))
    }

    /// Makes the window, hidden. With no parent, it waits for [`Self::set_parent`].
    pub fn open(&self, parent: Option<Parent>, host: Arc<dyn WindowHost>) -> bool {
        if !can_open() || lock(&self.open).is_some() {
            return false;
        }
        let settings = EguiWindowSettings::new()
            .with_title(crate::NAME)
            .with_size(logical(self.shared.session.window_size.get()))
            .with_min_size(Some(logical(MIN_SIZE)))
            .with_max_size(Some(logical(MAX_SIZE)))
            .with_wait_for_parent(parent.is_none())
            // On X11 a repaint asked for before the host shows the window is lost, and then none follows:
            // the window stays black. The editor keeps itself repainted, so the library's poll is put off.
            .with_repaint_poll_interval(std::time::Duration::from_hours(24));
        let (contents, callbacks) = (
            Contents::new(self.shared.clone(), host.clone()),
            Callbacks { host, is_listening: Arc::default() },
        );
        let made = panics::catch(|| {
            EguiWindow::create_with_host(
                settings.with_parent(parent.as_ref()),
                contents,
                Some(callbacks.for_library()),
            )
        });
        let window = match made.and_then(|made| made.map_err(|error| error.to_string())) {
            Ok(window) => window,
            Err(reason) => {
                // There is no window to say it in. Unlike `eprintln`, this does not panic if nobody listens.
                _ = std::io::Write::write_fmt(
                    &mut std::io::stderr(),
                    format_args!("Fretshift cannot open its editor: {reason}\n"),
                );
                self.shared.close();
                return false;
            }
        };
        *lock(&self.open) = Some(Fragile::new(Rc::new(OpenWindow {
            #[cfg(target_os = "linux")]
            _thread: thread::Ending::of(&window, lock(&self.shared.thread).take()),
            window,
            callbacks,
        })));
        // On X11, a scale given at the start leaves the window at its unscaled size. One given afterwards resizes it.
        let hosts_scale = lock(&self.scales).hosts;
        self.rescale(|open| hosts_scale.or_else(|| self.monitors_scale(open).filter(|_| parent.is_some())));
        true
    }

    pub fn set_parent(&self, parent: Parent) -> bool {
        self.with(|open| open.window.set_parent(&parent)) && self.rescale(|open| self.monitors_scale(open))
    }

    /// Windows sizes a new window for its monitor. In a host that uses the first version of scaling by
    /// monitor, the window library goes on drawing at 100 % until it is given that scale too.
    fn monitors_scale(&self, open: &OpenWindow) -> Option<f64> {
        let (size, [width, _]) = (open.window.size(), self.shared.session.window_size.get());
        let scale = (96.0 * f64::from(size.physical.width) / f64::from(width)).round() / 96.0;
        (cfg!(windows) && scale != size.scale_factor).then_some(scale)
    }

    /// Takes the host's scale. It is refused unless a window is open, since until then the desktop's scale is unknown.
    pub fn set_scale(&self, scale: f64) -> bool {
        let is_set = SCALES.contains(&scale) && self.rescale(|_| Some(scale));
        if is_set {
            lock(&self.scales).hosts = Some(scale);
        }
        is_set
    }

    /// Gives the window this scale, if any, and from then on passes its changes of size to the host.
    fn rescale(&self, scale: impl FnOnce(&OpenWindow) -> Option<f64>) -> bool {
        self.with(|open| {
            open.callbacks.is_listening.store(false, Relaxed);
            let points = self.shared.session.window_size.get();
            let result = scale(open).map_or(Ok(()), |scale| {
                let result = open.window.suggest_fallback_scale_factor(scale);
                // A window that had its monitor's scale has now been scaled twice.
                if cfg!(windows) { open.window.resize(logical(points)) } else { result }
            });
            lock(&self.scales).last = Some(open.window.size().scale_factor);
            open.callbacks.is_listening.store(true, Relaxed);
            result
        })
    }

    pub fn show(&self) -> bool {
        self.with(|open| {
            self.shared.show();
            open.window.show()
        })
    }

    pub fn hide(&self) -> bool {
        self.with(|open| {
            self.shared.hide();
            open.window.hide()
        })
    }

    pub fn close(&self) {
        let Some(open) = lock(&self.open).take() else { return };
        panics::guarded((), || self.shared.close());
        match open.try_into_inner() {
            Ok(open) => panics::guarded((), || {
                open.callbacks.is_listening.store(false, Relaxed);
                drop(open);
            }),
            // Only the thread that opened a window may drop it. This one is leaked, and is destroyed with its parent.
            Err(open) => std::mem::forget(open),
        }
    }

    fn scale(&self) -> f64 {
        let open = self.get().map(|open| open.window.size().scale_factor);
        open.or(lock(&self.scales).last).unwrap_or_else(size::likely_scale)
    }

    /// The open window's size in the host's units, or the likely one of a window that opens now.
    pub fn size(&self) -> [u32; 2] {
        let open = self.get().map(|open| size::native_of(open.window.size()));
        open.unwrap_or_else(|| size::native(self.shared.session.window_size.get(), self.scale()))
    }

    /// The nearest size that the editor can have.
    pub fn nearest_size(&self, size: [u32; 2]) -> [u32; 2] {
        size::nearest(size, self.scale())
    }

    pub fn resize(&self, size: [u32; 2]) -> bool {
        let [width, height] = self.nearest_size(size);
        self.with(|open| {
            if self.size() == [width, height] {
                Ok(())
            } else {
                open.window.resize(NativeSize::new(width, height))
            }
        })
    }

    pub fn on_main_thread(&self) {
        self.with(|open| {
            open.window.host_main_thread_callback();
            Ok(())
        });
    }

    /// Offers the editor a key that the host has passed to the plugin. Returns whether the editor keeps it.
    pub fn offer_key(&self, key: HostKey, modifiers: Modifiers, is_press: bool) -> bool {
        self.shared.typed_keys.offer(key, modifiers, is_press)
    }
}

impl Drop for Window {
    fn drop(&mut self) {
        self.close();
    }
}
