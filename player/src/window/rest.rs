//! Sleeps while nothing happens, so that a paused player costs nothing.
//!
//! miniquad can do that itself, but on X11 it sits on input that arrives in a bunch until yet more comes
//! (<https://github.com/not-fl3/miniquad/pull/458>), and wakes neither for the close button nor for a
//! window that is uncovered. So there the wait is our own.

use macroquad::miniquad::window::schedule_update;

pub struct Rest(Option<x11::Connection>);

impl Rest {
    /// For a window that is open.
    pub fn new() -> Self {
        Self(x11::Connection::of_window())
    }

    /// Whether a click on the close button would end a rest.
    pub fn is_ended_by_closing(&self) -> bool {
        self.0.is_some()
    }

    /// Has no new picture follow the one that was just drawn until something happens to the window.
    pub fn take(&self, draw_again: impl FnOnce()) {
        let Some(connection) = &self.0 else { return };
        connection.show_picture();
        // miniquad will show one too, as soon as the wait is over.
        draw_again();
        connection.await_event();
        schedule_update();
    }
}

#[cfg(target_os = "linux")]
#[expect(unsafe_code, reason = "only GL can tell which connection the window is on")]
mod x11 {
    use std::ptr::NonNull;
    use x11_dl::glx::Glx;
    use x11_dl::xlib::{Display, GenericEvent, XEvent, Xlib};

    pub struct Connection {
        xlib: Xlib,
        glx: Glx,
        display: NonNull<Display>,
    }

    impl Connection {
        /// `None` unless the window draws through GLX.
        pub fn of_window() -> Option<Self> {
            let (xlib, glx) = (Xlib::open().ok()?, Glx::open().ok()?);
            // SAFETY: it takes no argument, and gives null if this thread has no context.
            let display = NonNull::new(unsafe { (glx.glXGetCurrentDisplay)() })?;
            Some(Self { xlib, glx, display })
        }

        pub fn show_picture(&self) {
            let Glx { glXSwapBuffers: swap, glXGetCurrentDrawable: drawable, .. } = self.glx;
            // SAFETY: both belong to the context that miniquad keeps current on this thread.
            unsafe { swap(self.display.as_ptr(), drawable()) }
        }

        /// Waits until an event is queued, and leaves it there for miniquad.
        pub fn await_event(&self) {
            let (display, mut event) = (self.display.as_ptr(), XEvent { pad: [0; 24] });
            // SAFETY: miniquad keeps the connection open for as long as it runs our loop, and uses it
            // on this thread alone.
            unsafe {
                (self.xlib.XPeekEvent)(display, &mut event);
                // These tell of the mouse's raw motion, over any program's window.
                while event.get_type() == GenericEvent {
                    (self.xlib.XNextEvent)(display, &mut event);
                    (self.xlib.XPeekEvent)(display, &mut event);
                }
            }
        }
    }
}

#[cfg(not(target_os = "linux"))]
mod x11 {
    pub enum Connection {}

    impl Connection {
        pub fn of_window() -> Option<Self> {
            None
        }

        pub fn show_picture(&self) {}

        pub fn await_event(&self) {}
    }
}
