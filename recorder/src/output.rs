//! Creates output files without losing anything that was there.

use crate::host::Host;
use anyhow::{Error, Result};
use cohue_shared::InputError;
use std::fs::{File, TryLockError};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use tempfile::{NamedTempFile, TempPath};

/// The drafts that this process may still have.
fn drafts() -> MutexGuard<'static, Vec<PathBuf>> {
    static DRAFTS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());
    DRAFTS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Ends the process at once, and leaves no half-written file.
pub fn abandon(status: i32) -> ! {
    let drafts = drafts();
    drafts.iter().for_each(|path| drop(std::fs::remove_file(path)));
    std::process::exit(status)
}

/// A host may have stopped waiting for its command, which must then change no file.
fn leave_it_if_interrupted() {
    Host::current().inspect(|host| host.cut_off_if_interrupted());
}

/// A path that a command may write to.
pub struct Output<'a> {
    path: &'a Path,
    force: bool,
}

/// A file that is to take an output's place. It is removed unless it does.
pub struct Replacement<'a> {
    output: &'a Output<'a>,
    draft: Option<TempPath>,
}

impl Replacement<'_> {
    /// Gives it the output's name, unless it has that already.
    pub fn take_the_name(&mut self) -> Result<()> {
        self.draft.take().map_or(Ok(()), |draft| self.output.replace_with(draft))
    }
}

impl<'a> Output<'a> {
    /// Its input's name with another ending, in the present folder.
    pub fn named_after(input: &Path, ending: &str) -> PathBuf {
        let mut name = input.file_stem().unwrap_or_default().to_owned();
        name.push(ending);
        name.into()
    }

    /// Refuses one of the command's `inputs`, and without `force`, any file that exists.
    pub fn new(path: &'a Path, force: bool, inputs: &[&Path]) -> Result<Self> {
        let output = Self { path, force };
        if path == Path::new("-") {
            return Err(
                output.refusal("this command cannot write to standard output", "name a file")
            );
        }
        // Comparing opens both, and opening a named pipe would wait for its other end.
        let is_it = |input: &&Path| {
            input.is_file() && same_file::is_same_file(input, path).unwrap_or(false)
        };
        if path.is_file() && inputs.iter().any(is_it) {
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
        leave_it_if_interrupted();
        let mut options = File::options();
        options.write(true).create(true).create_new(!self.force && !self.is_device());
        let file = options.open(self.path).map_err(|error| self.failure(&error))?;
        if self.is_device() {
            return Ok(file);
        }
        // It is emptied only once locked, so that two writers cannot mix.
        let file = self.locked(file)?;
        file.set_len(0).map_err(|error| self.failure(&error))?;
        Ok(file)
    }

    /// Some file systems have no locks, and on Windows a lock would also keep the player out.
    fn locked(&self, file: File) -> Result<File> {
        if cfg!(unix) && matches!(file.try_lock(), Err(TryLockError::WouldBlock)) {
            return Err(self.refusal("another program is writing to it", "choose another name"));
        }
        Ok(file)
    }

    /// Keeps other writers away from the file that is there, for as long as the result lives.
    pub fn lock(&self) -> Result<File> {
        self.locked(
            File::options().write(true).open(self.path).map_err(|error| self.failure(&error))?,
        )
    }

    /// A new file beside the output, to write to before and after it takes the output's place.
    pub fn begin_replacement(&self) -> Result<(File, Replacement<'_>)> {
        let (file, draft) = self.draft()?.into_parts();
        Ok((self.locked(file)?, Replacement { output: self, draft: Some(draft) }))
    }

    fn draft(&self) -> Result<NamedTempFile> {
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
        let mut drafts = drafts();
        drafts.retain(|path| path.exists());
        drafts.push(draft.path().to_owned());
        Ok(draft)
    }

    /// Lets `write` fill a file beside the output, which gets the final name only if that succeeds.
    pub fn write_whole<T>(&self, write: impl FnOnce(&NamedTempFile) -> Result<T>) -> Result<T> {
        // A run that is still being recorded there would go on into a file with no name.
        let _lock = (cfg!(unix) && self.path.is_file())
            .then(|| File::open(self.path).ok())
            .flatten()
            .map(|file| self.locked(file))
            .transpose()?;
        let draft = self.draft()?;
        let result = write(&draft)?;
        leave_it_if_interrupted();
        let draft = draft.into_temp_path();
        match self.force {
            true => self.replace_with(draft)?,
            false => {
                draft.persist_noclobber(self.path).map_err(|error| self.failure(&error.error))?
            }
        }
        Ok(result)
    }

    /// On Windows, `tempfile`'s `persist` refuses to replace a file that is open, as one that is being resumed or played is.
    /// The standard library's rename does not.
    fn replace_with(&self, mut draft: TempPath) -> Result<()> {
        std::fs::rename(&draft, self.path).map_err(|error| self.failure(&error))?;
        draft.disable_cleanup(true);
        Ok(())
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
