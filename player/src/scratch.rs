//! One folder for all of the player's temporary files, so that Ctrl-C leaves none behind.

use std::sync::{Mutex, Once};
use tempfile::TempDir;

static FOLDER: Mutex<Option<TempDir>> = Mutex::new(None);

/// Has every temporary file from now on made in that folder. If it cannot be made, whatever needs
/// such a file says why.
pub fn prepare() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| {
        let Ok(folder) = tempfile::Builder::new().prefix("cohue-").tempdir() else { return };
        let _ = tempfile::env::override_temp_dir(folder.path());
        *FOLDER.lock().expect("nothing panics while it is held") = Some(folder);
        #[cfg(unix)]
        remove_if_interrupted();
    });
}

pub fn remove() {
    FOLDER.lock().expect("nothing panics while it is held").take();
}

#[cfg(unix)]
fn remove_if_interrupted() {
    use signal_hook::consts::{SIGINT, SIGTERM};
    // With no handler, the files only stay until the system clears them.
    let Ok(mut signals) = signal_hook::iterator::Signals::new([SIGINT, SIGTERM]) else { return };
    std::thread::spawn(move || {
        for signal in signals.forever() {
            remove();
            // An ordinary exit would shut the graphics driver down under the thread that draws.
            let _ = signal_hook::low_level::emulate_default_handler(signal);
        }
    });
}
