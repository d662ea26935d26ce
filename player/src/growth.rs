//! Follows a file that is still being written.

use cohue_picture::Pane;
use cohue_picture::job::Job;
use cohue_shared::recording::Recording;
use std::path::Path;
use std::time::{Duration, Instant};

const LOOK_EVERY: Duration = Duration::from_millis(400);
/// A file with no end that has not changed for this long is taken to be cut short. It is still looked
/// at whenever the window is used, since a huge run may take longer over one chunk.
const ABANDONED_AFTER: Duration = Duration::from_secs(20);

/// Whether a file was written to a moment ago.
pub fn is_fresh(path: &Path) -> bool {
    let changed = path.metadata().and_then(|file| file.modified());
    changed.is_ok_and(|time| time.elapsed().unwrap_or_default() < ABANDONED_AFTER)
}

#[derive(Default)]
pub struct Growth {
    looked: Option<Instant>,
    reading: Option<Job<Option<Recording>>>,
}

impl Growth {
    /// Gives a pane whatever has been added to its file.
    pub fn follow(&mut self, pane: &mut Pane) {
        let known = pane.recording();
        if let Some(newer) = self.reading.as_mut().and_then(Job::take) {
            self.reading = None;
            match newer.filter(|newer| newer.summary().frames > 0) {
                Some(newer)
                    if newer.header() == known.header()
                        && newer.chunks().starts_with(known.chunks()) =>
                {
                    pane.update(newer.into());
                }
                // Another run has been recorded over it.
                Some(newer) => *pane = Pane::new(newer.into()),
                None => {}
            }
        }
        let (path, size) = (pane.recording().path().to_owned(), pane.recording().file_size());
        if pane.recording().is_finished() {
            pane.is_growing = false;
        } else if self.reading.is_none()
            && self.looked.is_none_or(|time| time.elapsed() > LOOK_EVERY)
        {
            self.looked = Some(Instant::now());
            let has_grown = path.metadata().is_ok_and(|file| file.len() != size);
            pane.is_growing = has_grown || is_fresh(&path);
            self.reading = has_grown.then(|| Job::start(move |_| Recording::open(path).ok()));
        }
    }
}
