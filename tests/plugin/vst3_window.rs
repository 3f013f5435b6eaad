//! The VST3's editor in a host's frame, on a private X display.

use std::cell::Cell;

use fretshift_editor::DEFAULT_SIZE;
use fretshift_testkit::screen::{wait_until, xdotool};
use vst3::Steinberg::Linux::*;
use vst3::Steinberg::Vst::IEditControllerTrait;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComRef, ComWrapper};
use x11rb::connection::Connection;
use x11rb::protocol::xproto::{AtomEnum, EventMask, PropMode};
use x11rb::rust_connection::RustConnection;
use x11rb::wrapper::ConnectionExt;

use crate::vst3_host::Vst3Host;
use crate::window::stand_in::{StandIn, mouse_to};
use crate::window::{centre_of, editor_size, host_window, on_a_screen};

/// What the plugin has asked the host's run loop to watch.
#[derive(Clone, Copy)]
struct Watch {
    handler: *mut IEventHandler,
    file: FileDescriptor,
}

/// The host's frame, which has the size that the plugin last gave it.
struct Frame {
    size: Cell<[u32; 2]>,
    events: Cell<Option<Watch>>,
}

impl Class for Frame {
    type Interfaces = (IPlugFrame, IRunLoop);
}

impl IPlugFrameTrait for Frame {
    unsafe fn resizeView(&self, view: *mut IPlugView, size: *mut ViewRect) -> tresult {
        // SAFETY: the plugin passes its own view and a rectangle, and both are valid during this call.
        unsafe {
            self.size.set([(*size).right as u32, (*size).bottom as u32]);
            ComRef::from_raw(view).unwrap().onSize(size)
        }
    }
}

impl IRunLoopTrait for Frame {
    unsafe fn registerEventHandler(&self, handler: *mut IEventHandler, file: FileDescriptor) -> tresult {
        self.events.set(Some(Watch { handler, file }));
        kResultOk
    }

    unsafe fn unregisterEventHandler(&self, _: *mut IEventHandler) -> tresult {
        self.events.set(None);
        kResultOk
    }

    unsafe fn registerTimer(&self, _: *mut ITimerHandler, _: TimerInterval) -> tresult {
        kNotImplemented
    }

    unsafe fn unregisterTimer(&self, _: *mut ITimerHandler) -> tresult {
        kNotImplemented
    }
}

struct View {
    view: ComPtr<IPlugView>,
    frame: ComWrapper<Frame>,
    x: RustConnection,
    window: u32,
}

impl View {
    /// Asks for the size, makes a frame of it and attaches the editor, on a desktop with this many dots an inch.
    fn open(host: &Vst3Host, dpi: Option<u32>) -> Self {
        let (x, screen) = x11rb::connect(None).unwrap();
        let (root, resources) = (x.setup().roots[screen].root, dpi.map(|dpi| format!("Xft.dpi: {dpi}\n")));
        let resources = resources.unwrap_or_default().into_bytes();
        x.change_property8(PropMode::REPLACE, root, AtomEnum::RESOURCE_MANAGER, AtomEnum::STRING, &resources)
            .unwrap();
        // SAFETY: the controller is alive, and `createView` returns a reference that the caller owns. `Self` keeps the
        // frame and the window until its `drop` has taken the view out of both.
        unsafe {
            let view = ComPtr::from_raw(host.controller.createView(c"editor".as_ptr())).unwrap();
            let size = reported_size(&view);
            let window = host_window(&x, root, 0, size, EventMask::NO_EVENT);
            let frame = ComWrapper::new(Frame { size: size.into(), events: None.into() });
            view.setFrame(frame.as_com_ref().unwrap().as_ptr());
            assert_eq!(view.attached(window as usize as *mut _, kPlatformTypeX11EmbedWindowID), kResultOk);
            Self { view, frame, x, window }
        }
    }

    /// Calls the plugin's event handler, as a host's run loop does on its UI thread.
    fn run_loop(&self) {
        let Watch { handler, file } = self.frame.events.get().unwrap();
        // SAFETY: the plugin keeps its handler alive while it is registered, and unregistering it clears `events`.
        unsafe { ComRef::from_raw(handler).unwrap().onFDIsSet(file) };
    }

    /// Acts with the pointer or the keyboard, again and again, until something is so.
    #[track_caller]
    fn act_until(&self, what: &str, words: &str, mut is_so: impl FnMut() -> bool) {
        let done = wait_until(what, || {
            xdotool(&std::env::var("DISPLAY").unwrap(), words).unwrap();
            self.run_loop();
            is_so()
        });
        done.unwrap();
    }

    /// Waits until the frame, the editor and what the plugin reports all have the default size at this scale.
    #[track_caller]
    fn await_scale(&self, scale: f32) {
        let wanted = DEFAULT_SIZE.map(|side| (side as f32 * scale).round() as u32);
        let sizes =
            || [self.frame.size.get(), editor_size(&self.x, self.window).unwrap(), reported_size(&self.view)];
        let fits = wait_until("the frame fits", || {
            self.run_loop();
            sizes() == [wanted; 3]
        });
        assert!(fits.is_ok(), "{:?}, not {wanted:?}", sizes());
    }
}

impl Drop for View {
    fn drop(&mut self) {
        // SAFETY: `self.view` keeps the view alive, and a null frame is how VST3 takes a frame away.
        unsafe {
            self.view.removed();
            self.view.setFrame(std::ptr::null_mut());
        }
    }
}

fn reported_size(view: &ComPtr<IPlugView>) -> [u32; 2] {
    let mut size = ViewRect { left: 0, top: 0, right: 0, bottom: 0 };
    // SAFETY: the view is alive, and `size` outlives the call that fills it.
    assert_eq!(unsafe { view.getSize(&raw mut size) }, kResultOk);
    [size.right as u32, size.bottom as u32]
}

#[test]
fn the_frame_fits_the_editor_at_125_and_150_percent() {
    on_a_screen(|| {
        let host = Vst3Host::load();
        View::open(&host, Some(120)).await_scale(1.25);
        View::open(&host, Some(144)).await_scale(1.5);

        let view = View::open(&host, None);
        view.await_scale(1.0);
        // SAFETY: the view is alive, and the call takes no pointer.
        unsafe { view.view.cast::<IPlugViewContentScaleSupport>().unwrap().setContentScaleFactor(1.5) };
        view.await_scale(1.5);
    });
}

#[test]
fn closing_in_a_drag_ends_the_edit_and_the_plugin_can_be_unloaded_at_once() {
    on_a_screen(|| {
        let host = Vst3Host::load();
        let view = View::open(&host, None);
        let edits = || host.notices.log().replace('v', "");
        let dial = StandIn::for_the_plugin("").area("Semitones");
        let (start, end) = (mouse_to(dial.center()), mouse_to(dial.lerp_inside([0.5, 0.2])));
        let drag = format!("mouseup 1 {start} sleep 0.3 mousedown 1 sleep 0.3 {end} sleep 0.3");
        view.act_until("an edit begins", &drag, || edits().ends_with('('));
        drop(view);
        assert_eq!(edits().replace("()", ""), "");
        drop(host);
        for _ in 0..3 {
            let host = Vst3Host::load();
            drop(View::open(&host, None));
        }
    });
}

#[test]
fn an_edit_holds_while_no_blocks_come_and_the_host_hears_of_it_on_its_ui_thread() {
    on_a_screen(|| {
        let host = Vst3Host::load();
        let foot_control = "cc 4 = mix\npreset 1 = Bass";
        let mut stand_in = StandIn::for_the_plugin(foot_control);
        host.restore_with_feet("", foot_control);
        host.play(&[0.0; 64], None);
        let view = View::open(&host, None);
        let spin = format!("{} sleep 0.3 click 4 sleep 0.6", mouse_to(stand_in.centre("Semitones")));
        view.act_until("the dial turns", &spin, || host.notices.log().ends_with("v)"));
        assert_ne!(host.shown("Semitones"), "0 st");
        assert!(!host.save().contains(r#""semitones":{"i32":0}"#));

        let tab = mouse_to(stand_in.click("Foot control"));
        let button = mouse_to(stand_in.centre("Remove 1 from the set list"));
        let remove = format!("{tab} sleep 0.3 click 1 sleep 0.5 {button} sleep 0.3 click 1 sleep 0.5");
        view.act_until("the set list changes", &remove, || host.notices.log().ends_with("DP"));
        assert!(!host.notices.log().contains('!'), "{}", host.notices.log());
    });
}

#[test]
fn keys_that_the_host_hands_over_are_typed_into_a_field_and_are_otherwise_the_hosts() {
    on_a_screen(|| {
        const ENTER: i16 = 4;
        let host = Vst3Host::load();
        let view = View::open(&host, None);
        let press = |letter: char, code: i16| {
            // SAFETY: the view is alive, and the call takes no pointer.
            unsafe { view.view.onKeyDown(letter as u16, code, 0) == kResultTrue }
        };
        assert!(!press('o', 0) && !press(' ', 7));
        view.act_until(
            "a field is open",
            &format!("{} sleep 0.3 click 1 sleep 0.5 key Return sleep 1", mouse_to(centre_of("Semitones"))),
            || press('o', 0),
        );
        assert!("ctave down".chars().all(|letter| press(letter, 0)) && press('\0', ENTER));
        view.act_until("the value is set", "sleep 0.1", || {
            host.shown("Semitones") == "-12 st" && !press('o', 0)
        });
    });
}

#[test]
fn a_host_may_attach_twice_let_go_without_removing_and_keep_the_view_past_the_plugin() {
    on_a_screen(|| {
        let host = Vst3Host::load();
        let view = View::open(&host, None);
        // SAFETY: the controller is alive at each call, and `createView` returns a reference that the caller owns.
        let create = || unsafe { ComPtr::from_raw(host.controller.createView(c"editor".as_ptr())).unwrap() };
        // SAFETY: the view is alive, and the parent is the id of an X11 window, which is never read as a pointer.
        let attach = |other: &ComPtr<IPlugView>| unsafe {
            other.attached(view.window as usize as *mut _, kPlatformTypeX11EmbedWindowID)
        };
        let second = create();
        // SAFETY: the view is alive, and the call takes no pointer.
        let remove = |view: &ComPtr<IPlugView>| unsafe { view.removed() };
        assert!(
            attach(&view.view) != kResultOk && attach(&second) != kResultOk && remove(&second) != kResultOk
        );
        view.await_scale(1.0);
        assert_eq!([remove(&view.view), attach(&second)], [kResultOk; 2]);
        assert!(view.frame.events.get().is_none(), "the run loop still has the plugin's handler");
        drop(second);
        assert_eq!(editor_size(&view.x, view.window), None);

        // SAFETY: the parent is the id of an X11 window that does not exist, which is never read as a pointer.
        unsafe { create().attached(0x0FFF_FFF0 as *mut _, kPlatformTypeX11EmbedWindowID) };
        assert_eq!(attach(&view.view), kResultOk);
        drop(host);
        view.await_scale(1.0);
    });
}
