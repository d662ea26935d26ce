//! Text for a shell, in commands that are printed or put in scripts.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

/// The words that start `cohue`, where this process is not that program but an interpreter.
pub static LAUNCHER: OnceLock<Vec<PathBuf>> = OnceLock::new();

/// The words that start `cohue` again.
pub fn program() -> std::io::Result<Vec<PathBuf>> {
    LAUNCHER.get().cloned().map_or_else(|| Ok(vec![std::env::current_exe()?]), Ok)
}

/// A path as one word that can be pasted into a shell.
pub fn shell_word(path: &Path) -> String {
    let text = path.to_string_lossy();
    quoted(&if text.starts_with('-') { format!("./{text}") } else { text.into_owned() })
}

/// Any text as one word that can be pasted into a shell.
pub fn quoted(text: &str) -> String {
    shlex::try_quote(text).map_or_else(|_| text.to_owned(), |quoted| quoted.into_owned())
}
