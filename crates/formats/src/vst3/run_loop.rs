//! On Linux the editor has a thread of its own. It reaches the host's UI thread through a socket that the host watches.

use std::io::{Read, Write};
use std::os::fd::AsRawFd;
use std::os::unix::net::UnixStream;
use std::sync::Arc;

use vst3::Steinberg::Linux::{FileDescriptor, IEventHandler, IEventHandlerTrait, IRunLoop, IRunLoopTrait};
use vst3::Steinberg::{IPlugFrame, kResultOk};
use vst3::{Class, ComPtr, ComWrapper};

use fretshift::panics::guarded;

struct Handler {
    reader: UnixStream,
    work: Arc<dyn Fn() + Send + Sync>,
}

impl Class for Handler {
    type Interfaces = (IEventHandler,);
}

impl IEventHandlerTrait for Handler {
    unsafe fn onFDIsSet(&self, _: FileDescriptor) {
        while (&self.reader).read(&mut [0; 64]).is_ok_and(|count| count > 0) {}
        // The host may close the editor during the work, which frees this handler. So the work is held by a reference
        // of its own, and `self` is not used again.
        let work = self.work.clone();
        guarded((), &*work);
    }
}

pub struct RunLoop {
    host: ComPtr<IRunLoop>,
    /// Ardour keeps the handler without counting a reference, so this one must last until it is unregistered.
    handler: ComPtr<IEventHandler>,
    writer: UnixStream,
}

impl RunLoop {
    /// Has the host do this work on its UI thread after each [`Self::wake`]. None if the host cannot.
    pub fn join(frame: &ComPtr<IPlugFrame>, work: impl Fn() + Send + Sync + 'static) -> Option<Self> {
        let (host, (reader, writer)) = (frame.cast::<IRunLoop>()?, UnixStream::pair().ok()?);
        reader.set_nonblocking(true).and(writer.set_nonblocking(true)).ok()?;
        let socket = reader.as_raw_fd();
        let handler =
            ComWrapper::new(Handler { reader, work: Arc::new(work) }).to_com_ptr::<IEventHandler>()?;
        // SAFETY: `host` is a counted reference. If it takes the handler, `Self` keeps that, and the socket inside it,
        // until `drop` has unregistered them.
        (unsafe { host.registerEventHandler(handler.as_ptr(), socket) } == kResultOk).then(|| Self {
            host,
            handler,
            writer,
        })
    }

    pub fn wake(&self) {
        // If the socket is full, the host has yet to wake for an earlier call.
        _ = (&self.writer).write(&[0]);
    }
}

impl Drop for RunLoop {
    fn drop(&mut self) {
        // SAFETY: `host` and `handler` are counted references, which are released only after this call.
        unsafe { self.host.unregisterEventHandler(self.handler.as_ptr()) };
    }
}
