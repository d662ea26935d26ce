//! Creates output files without losing anything that was there.

use anyhow::{Error, Result};
use cohue_shared::InputError;
use std::fs::{File, TryLockError};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use tempfile::NamedTempFile;

/// A path that a command may write to.
pub struct Output<'a> {
    path: &'a Path,
    force: bool,
}

impl<'a> Output<'a> {
    /// The default name of a recording: its input's, in the present folder.
    pub fn beside(input: &Path) -> PathBuf {
        Path::new(input.file_name().unwrap_or_default()).with_extension("cohue")
    }

    /// Refuses one of the command's `inputs`, and without `force`, any file that exists.
    pub fn new(path: &'a Path, force: bool, inputs: &[&Path]) -> Result<Self> {
        let output = Self { path, force };
        if inputs.iter().any(|input| same_file::is_same_file(input, path).unwrap_or(false)) {
            return Err(output.refusal("it is this command's own input", "choose another name"));
        }
        if path.is_dir() {
            return Err(output.refusal("it is a folder", "name a file inside it"));
        }
        if !force && path.is_file() {
            return Err(output.failure(&ErrorKind::AlreadyExists.into()));
        }
        Ok(output)
    }

    /// Where it goes.
    pub fn path(&self) -> &Path {
        self.path
    }

    /// Opens the file under its final name, for a format that is of use before it is complete.
    pub fn open_in_place(&self) -> Result<File> {
        let mut options = File::options();
        options.write(true).create(true).create_new(!self.force && !self.is_device());
        let file = options.open(self.path).map_err(|error| self.failure(&error))?;
        if self.is_device() {
            return Ok(file);
        }
        // It is emptied only once locked, so that two writers cannot mix. Some file systems have no
        // locks, and on Windows a lock would also keep the player out.
        if cfg!(unix) && matches!(file.try_lock(), Err(TryLockError::WouldBlock)) {
            return Err(self.refusal("another program is writing to it", "choose another name"));
        }
        file.set_len(0).map_err(|error| self.failure(&error))?;
        Ok(file)
    }

    /// Lets `write` fill a file beside the output, which gets the final name only if that succeeds.
    pub fn write_whole<T>(&self, write: impl FnOnce(&NamedTempFile) -> Result<T>) -> Result<T> {
        if self.is_device() {
            return Err(self.refusal("it is not an ordinary file", "name a file"));
        }
        let folder = self.path.parent().filter(|folder| !folder.as_os_str().is_empty());
        let create =
            |path: &Path| File::options().read(true).write(true).create_new(true).open(path);
        let draft = tempfile::Builder::new()
            .prefix(".cohue-")
            .suffix(".part")
            .make_in(folder.unwrap_or(Path::new(".")), create);
        let draft = draft.map_err(|error| self.failure(&error))?;
        let result = write(&draft)?;
        let renamed =
            if self.force { draft.persist(self.path) } else { draft.persist_noclobber(self.path) };
        renamed.map_err(|error| self.failure(&error.error))?;
        Ok(result)
    }

    /// The same for content that is at hand.
    pub fn write_bytes(&self, bytes: &[u8]) -> Result<()> {
        self.write_whole(|draft| {
            draft.as_file().write_all(bytes).map_err(|error| self.failure(&error))
        })
    }

    /// Such as `/dev/null`, or a pipe.
    fn is_device(&self) -> bool {
        self.path.metadata().is_ok_and(|metadata| !metadata.is_file())
    }

    /// The error for a failure to write it.
    pub fn failure(&self, error: &io::Error) -> Error {
        match error.kind() {
            ErrorKind::AlreadyExists => self
                .refusal("it already exists", "add --force to replace it, or choose another name"),
            ErrorKind::NotFound => {
                self.refusal("its folder does not exist", "create the folder first")
            }
            _ => self.refusal(
                &format!("it cannot be written: {error}"),
                "check the free space and the permissions",
            ),
        }
    }

    fn refusal(&self, problem: &str, fix: &str) -> Error {
        InputError::new(self.path.display(), problem, fix).into()
    }
}
