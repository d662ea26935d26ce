//! A recording in a temporary file that can be read up to its very last frame while it is written.

use super::source::Source;
use super::{Checkpoint, Frame, Header, Recording, RecordingError, Writer};
use std::io;
use std::sync::Arc;
use tempfile::NamedTempFile;

/// A recording in the making. Its file goes when it does; to keep it, give its [`view`](Self::view) to
/// [`Writer::continuing`].
pub struct Draft {
    writer: Writer<NamedTempFile>,
    /// The frames that are in no chunk yet.
    tail: Vec<Arc<Frame>>,
}

impl Draft {
    /// Starts one, perhaps with so many frames of an `earlier` recording.
    pub fn new(header: Header, earlier: Option<(&Recording, u64)>) -> io::Result<Self> {
        let file = tempfile::Builder::new().prefix("cohue-").tempfile()?;
        let Some((earlier, frames)) = earlier else {
            return Ok(Self { writer: Writer::new(file, header)?, tail: Vec::new() });
        };
        let writer = Writer::continuing(file, header, earlier, frames)?;
        let tail = earlier.frames_in(frames - writer.builder.frame_count() as u64..frames);
        let tail = tail.map(|frame| frame.map(Arc::new)).collect::<Result<_, _>>();
        Ok(Self { writer, tail: tail.map_err(io::Error::other)? })
    }

    /// As [`Writer::push`], and then as [`Writer::offer`] if there is a checkpoint.
    pub fn push(
        &mut self,
        frame: Frame,
        agent_steps: u64,
        checkpoint: Option<&Checkpoint>,
    ) -> io::Result<()> {
        self.writer.push(&frame, agent_steps)?;
        checkpoint.map(|checkpoint| self.writer.offer(checkpoint)).transpose()?;
        self.tail.push(frame.into());
        self.tail.drain(..self.tail.len() - self.writer.builder.frame_count());
        Ok(())
    }

    /// Every frame so far. The view stays as it is when more are added.
    pub fn view(&self) -> Result<Recording, RecordingError> {
        Ok(Recording::of_writer(
            &self.writer,
            Source::open(self.writer.sink.path())?,
            self.tail.clone(),
        ))
    }
}
