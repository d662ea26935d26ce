//! Which frames and which agents of a run fit in a page.

use super::{Progress, Setup};
use cohue_shared::InputError;
use cohue_shared::recording::{Header, Recording, RecordingError};
use cohue_shared::text::rounded;
use std::ops::Range;

/// The bytes of a page that are set aside for each position: it takes one or two, and maps take as much again.
const BYTES_PER_POSITION: u64 = 3;
/// A browser with no graphics card still draws so many smoothly.
const MOST_AT_ONCE: u64 = 25_000;
const MOST_FRAMES: u64 = 20_000;
/// Between frames that are more seconds apart, a straight line would lead through walls.
const LONGEST_GLIDE: f64 = 1.01;

pub struct Thinning {
    /// The indices of the frames in the range of time.
    pub range: Range<u64>,
    /// Of so many frames one is kept, and so is the last.
    stride: u64,
    /// Of so many agents one is kept.
    pub one_in: u64,
}

impl Thinning {
    pub fn of(
        recording: &Recording,
        setup: &Setup,
        progress: Progress,
    ) -> Result<Self, RecordingError> {
        let clock = recording.header().clock;
        let Range { start, end } = clock.frames_between(setup.look.from, setup.look.to);
        let range = start..end.min(recording.summary().frames);
        if range.is_empty() {
            let path = recording.path().display();
            return Err(InputError::new(
                path,
                "it has no frame in that range",
                "widen --from and --to",
            )
            .into());
        }
        let (frames, mut positions, mut most) = (range.end - start, 0, 1);
        for frame in recording.frames_in(range.clone()) {
            let frame = frame?;
            (positions, most) = (positions + frame.len() as u64, most.max(frame.len() as u64));
            progress("Counting", frame.index + 1 - start, frames);
        }
        let one_in = most.div_ceil(MOST_AT_ONCE);
        let strides = [
            (positions / one_in * BYTES_PER_POSITION).div_ceil(setup.room),
            frames.div_ceil(MOST_FRAMES),
            setup.fps.map_or(1, |fps| (clock.fps / fps - 1e-9).ceil() as u64),
        ];
        Ok(Self { range, stride: strides.into_iter().fold(1, u64::max), one_in })
    }

    pub fn keeps(&self, index: u64) -> bool {
        (index - self.range.start).is_multiple_of(self.stride) || index + 1 == self.range.end
    }

    /// Whether agents may be shown between their places in two frames.
    pub fn glides(&self, header: &Header) -> bool {
        self.stride == 1 || self.stride as f64 / header.clock.fps <= LONGEST_GLIDE
    }

    pub fn notice(&self, header: &Header) -> Option<String> {
        let interval = |frames: u64| rounded(frames as f64 / header.clock.fps, 3);
        let losses = [
            (self.stride > 1).then(|| {
                format!("a frame every {} s, not every {} s", interval(self.stride), interval(1))
            }),
            (self.one_in > 1).then(|| {
                format!(
                    "one in {} {}; head counts and maps are of all",
                    self.one_in,
                    header.subject.noun(2)
                )
            }),
        ];
        let losses: Vec<String> = losses.into_iter().flatten().collect();
        (!losses.is_empty())
            .then(|| format!("Thinned to fit the page: it shows {}.", losses.join(", and ")))
    }
}
