//! Writes an MP4 file through ffmpeg.

use anyhow::{Error, Result, anyhow};
use cohue_picture::drawing::Image;
use std::ffi::OsString;
use std::fs::File;
use std::io::{ErrorKind, Read, Seek, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};

pub struct Video {
    ffmpeg: Child,
    /// What ffmpeg has to say. A pipe could fill up and block it.
    complaints: File,
}

impl Video {
    pub fn start(path: &Path, size: emath::Vec2, fps: f64) -> Result<Self> {
        let complaints = tempfile::tempfile()?;
        // Without the prefix, ffmpeg would take a colon in the name for a protocol.
        let mut target = OsString::from("file:");
        target.push(path);
        let input = format!("-f rawvideo -pix_fmt rgba -s {}x{} -r {fps} -i -", size.x, size.y);
        let mut command = Command::new("ffmpeg");
        command.args(["-y", "-loglevel", "error"]).args(input.split(' '));
        // Left to itself, an ffmpeg without H.264 picks a codec that browsers do not play.
        command
            .args("-c:v libx264 -pix_fmt yuv420p -movflags +faststart -f mp4".split(' '))
            .arg(target);
        let started = command
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(complaints.try_clone()?)
            .spawn();
        let ffmpeg = started.map_err(|error| match error.kind() {
            ErrorKind::NotFound => anyhow!(
                "an MP4 file is made by ffmpeg, which is not on the PATH\n  \
                 fix: install ffmpeg, or end the name in .gif, which needs nothing more"
            ),
            _ => anyhow!("ffmpeg cannot be started: {error}"),
        })?;
        Ok(Self { ffmpeg, complaints })
    }

    pub fn add(&mut self, image: &Image) -> Result<()> {
        let input = self.ffmpeg.stdin.as_mut().expect("its input is a pipe");
        input.write_all(image.pixels.as_flattened()).map_err(|_| self.failure())
    }

    pub fn finish(mut self) -> Result<()> {
        if self.ffmpeg.wait()?.success() { Ok(()) } else { Err(self.failure()) }
    }

    fn failure(&mut self) -> Error {
        let mut text = String::new();
        // Whatever goes wrong here, the failure to report is ffmpeg's.
        let _ = self.ffmpeg.wait();
        let _ = self.complaints.rewind().and_then(|()| self.complaints.read_to_string(&mut text));
        anyhow!(
            "ffmpeg failed: {}\n  fix: check the free space, or end the name in .gif",
            text.trim()
        )
    }
}

impl Drop for Video {
    /// Left running, it would write the unfinished file again after that is removed.
    fn drop(&mut self) {
        let _ = self.ffmpeg.kill().and_then(|()| self.ffmpeg.wait());
    }
}
