//! Where the VST3 differs from the CLAP: its latency changes with no restart, and its window has a frame.

use crate::vst3_host::Vst3Host;
use crate::*;

#[test]
fn latency_and_tail_are_right_straight_after_a_load() {
    let host = Vst3Host::load();
    assert_eq!(host.latency_and_tail(), [LATENCY, at(0.3)]);
    for (position, latency) in [(2, 768), (0, 128), (1, 384)] {
        host.restore(&format!(r#""response":{{"i32":{position}}}"#));
        assert_eq!(host.latency_and_tail(), [latency, at(0.3)]);
        assert!(host.notices.latency_changed.take(), "the host was not told");
        assert!(measure::difference_db(&host.play(&sine(0.1), None)[latency..], &sine(0.1)) < -140.0);
        host.notices.latency_changed.take();
    }
    host.restore(r#""semitones":{"i32":3}"#);
    assert!(!host.notices.latency_changed.take(), "the host was disturbed for nothing");
}

#[test]
fn changing_response_keeps_a_held_note_whether_or_not_the_host_restarts() {
    let host = Vst3Host::load();
    let choose = |response: u8| {
        host.restore(&format!(r#""mode":{{"string":"MIDI"}},"response":{{"i32":{response}}}"#))
    };
    let hear_note = |key| assert_interval(&host.play(&sine(0.6), key)[at(0.3)..], 3.0);
    choose(1);
    hear_note(Some(72));
    choose(2);
    hear_note(None);
    host.restart();
    hear_note(None);
    choose(0);
    host.restart();
    hear_note(None);
}

#[test]
fn the_tail_follows_the_echoes_straight_after_a_load() {
    let host = Vst3Host::load();
    host.restore(r#""echo":{"f32":0},"echo_time":{"f32":500},"echo_feedback":{"f32":10}"#);
    assert!(host.latency_and_tail()[1].abs_diff(at(0.3 + 5.0 * 0.5)) < 5);
}

#[test]
fn a_controller_and_a_program_change_reach_the_sound_and_the_hosts_parameters() {
    const AFTERTOUCH: i16 = 128;
    const PROGRAM_CHANGE: i16 = 130;
    let host = Vst3Host::load();
    host.restore_with_feet("", &format!("channel = 2\n{}", foot::SET_LIST));
    assert_eq!(host.assignment(1, AFTERTOUCH), None);
    for (channel, controller, value, semitones, told) in [
        (0, PROGRAM_CHANGE, 2, 0.0, &[][..]),
        (1, PROGRAM_CHANGE, 2, 7.0, &["+7 st"]),
        (1, 11, 0, 0.0, &["0 %"]),
        (1, PROGRAM_CHANGE, 0, -2.0, &["-2 st", "100 %"]),
    ] {
        host.automate(host.assignment(channel, controller).unwrap(), f64::from(value) / 127.0);
        assert_interval(&host.play(&sine(0.6), None)[at(0.3)..], semitones);
        assert_eq!(host.told(), told);
    }
}

#[test]
fn the_hosts_own_program_list_is_the_set_list_and_does_not_undo_an_edit_as_a_session_opens() {
    const IS_PROGRAM_CHANGE: i32 = 1 << 15;
    let host = Vst3Host::load();
    let program = host.parameters().into_iter().find(|info| info.flags & IS_PROGRAM_CHANGE != 0).unwrap().id;
    host.restore_with_feet(
        r#""semitones":{"i32":3}"#,
        &format!("channel = 5\ncurrent = 2\n{}", foot::SET_LIST),
    );
    assert_eq!(host.text(program, 1.0 / 127.0), "2 Capo 5");
    for semitones in [3.0, 5.0] {
        host.automate(program, 1.0 / 127.0);
        assert_interval(&host.play(&sine(0.6), None)[at(0.3)..], semitones);
    }
}

#[cfg(target_os = "linux")]
mod window {
    use std::cell::Cell;

    use fretshift::editor::DEFAULT_SIZE;
    use fretshift_rig::screen::{wait_until, xdotool};
    use nice_plug::wrapper::vst3::vst3::Steinberg::Linux::*;
    use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::IEditControllerTrait;
    use nice_plug::wrapper::vst3::vst3::Steinberg::*;
    use nice_plug::wrapper::vst3::vst3::{Class, ComPtr, ComRef, ComWrapper};
    use x11rb::connection::Connection;
    use x11rb::protocol::xproto::{AtomEnum, EventMask, PropMode};
    use x11rb::rust_connection::RustConnection;
    use x11rb::wrapper::ConnectionExt;

    use super::Vst3Host;
    use crate::window::{editor_size, host_window, on_a_screen};

    // SAFETY, for this module: every call follows VST3's rules, with pointers that outlive it.

    /// The host's frame, which has the size that the plugin last gave it.
    struct Frame {
        size: Cell<[u32; 2]>,
        events: Cell<Option<(*mut IEventHandler, FileDescriptor)>>,
    }

    impl Class for Frame {
        type Interfaces = (IPlugFrame, IRunLoop);
    }

    impl IPlugFrameTrait for Frame {
        unsafe fn resizeView(&self, view: *mut IPlugView, size: *mut ViewRect) -> tresult {
            unsafe {
                self.size.set([(*size).right as u32, (*size).bottom as u32]);
                ComRef::from_raw(view).unwrap().onSize(size)
            }
        }
    }

    impl IRunLoopTrait for Frame {
        unsafe fn registerEventHandler(&self, handler: *mut IEventHandler, file: FileDescriptor) -> tresult {
            self.events.set(Some((handler, file)));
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
            let (root, resources) =
                (x.setup().roots[screen].root, dpi.map(|dpi| format!("Xft.dpi: {dpi}\n")));
            let resources = resources.unwrap_or_default().into_bytes();
            x.change_property8(
                PropMode::REPLACE,
                root,
                AtomEnum::RESOURCE_MANAGER,
                AtomEnum::STRING,
                &resources,
            )
            .unwrap();
            unsafe {
                let view = ComPtr::from_raw(host.controller.createView(c"editor".as_ptr())).unwrap();
                let size = reported_size(&view);
                let window = host_window(&x, root, 0, size, EventMask::NO_EVENT);
                let frame = ComWrapper::new(Frame { size: size.into(), events: None.into() });
                view.setFrame(frame.as_com_ref().unwrap().as_ptr());
                assert_eq!(
                    view.attached(window as usize as *mut _, kPlatformTypeX11EmbedWindowID),
                    kResultOk
                );
                Self { view, frame, x, window }
            }
        }

        /// Waits until the frame, the editor and what the plugin reports all have the default size at this scale.
        #[track_caller]
        fn await_scale(&self, scale: f32) {
            let wanted = DEFAULT_SIZE.map(|side| (side as f32 * scale).round() as u32);
            let sizes = || {
                [self.frame.size.get(), editor_size(&self.x, self.window).unwrap(), reported_size(&self.view)]
            };
            let fits = wait_until("the frame fits", || {
                let (handler, file) = self.frame.events.get().unwrap();
                unsafe { ComRef::from_raw(handler).unwrap().onFDIsSet(file) };
                sizes() == [wanted; 3]
            });
            assert!(fits.is_ok(), "{:?}, not {wanted:?}", sizes());
        }
    }

    impl Drop for View {
        fn drop(&mut self) {
            unsafe {
                self.view.removed();
                self.view.setFrame(std::ptr::null_mut());
            }
        }
    }

    fn reported_size(view: &ComPtr<IPlugView>) -> [u32; 2] {
        let mut size = ViewRect { left: 0, top: 0, right: 0, bottom: 0 };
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
            unsafe { view.view.cast::<IPlugViewContentScaleSupport>().unwrap().setContentScaleFactor(1.5) };
            view.await_scale(1.5);
        });
    }

    #[test]
    fn closing_in_a_drag_ends_the_edit_and_the_plugin_can_be_unloaded_at_once() {
        on_a_screen(|| {
            let (host, display) = (Vst3Host::load(), std::env::var("DISPLAY").unwrap());
            let view = View::open(&host, None);
            let edits = || host.notices.edits.lock().unwrap().clone();
            let drag =
                "mouseup 1 mousemove 130 230 sleep 0.3 mousedown 1 sleep 0.3 mousemove 130 180 sleep 0.3";
            wait_until("an edit begins", || xdotool(&display, drag).is_ok() && edits().ends_with('('))
                .unwrap();
            drop(view);
            assert_eq!(edits().replace("()", ""), "");
            drop(host);
            for _ in 0..3 {
                let host = Vst3Host::load();
                drop(View::open(&host, None));
            }
        });
    }
}
