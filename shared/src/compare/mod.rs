//! Whether two recordings show the same run, and if not, where they part.

mod difference;
mod gaps;
mod settings;

pub use difference::{Difference, DifferenceKind};
pub use gaps::Gap;
pub use settings::SettingChange;

use crate::recording::{Frame, Frames, Header, Recording, RecordingError};
use crate::text::rounded;
use difference::FrameComparer;
use gaps::GapCurve;
use std::fmt;
use std::path::Path;

/// Times closer than this, in seconds, are the same moment.
const SAME_TIME: f64 = 1e-6;

/// How two recordings, A and B, differ.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Comparison {
    /// The earliest difference beyond the tolerance, for the lowest id. `None` if they match.
    pub first: Option<Difference>,
    /// The moment of the widest gap between an agent in A and the same agent in B.
    pub widest: Option<Gap>,
    /// The gap at a dozen or so moments from the first difference on.
    pub growth: Vec<Gap>,
    /// Whether any id is in both at the same moment.
    pub share_agents: bool,
    /// How their scenarios differ. That alone does not make the runs differ.
    pub settings: Vec<SettingChange>,
    /// Set if they were made by two revisions of one model, which is reason enough for them to differ.
    pub revisions: Option<Revisions>,
}

/// Two revisions of one model. Pairs give A, then B.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Revisions {
    /// The model's kind.
    pub model: String,
    /// Its revisions.
    pub numbers: [u32; 2],
    /// The programs that wrote the recordings, each with its version.
    pub written_by: [String; 2],
}

impl Revisions {
    fn between(a: &Header, b: &Header) -> Option<Self> {
        (a.model == b.model && a.model_revision != b.model_revision).then(|| Self {
            model: a.model.clone(),
            numbers: [a.model_revision, b.model_revision],
            written_by: [a.written_by.clone(), b.written_by.clone()],
        })
    }
}

impl fmt::Display for Revisions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { model, numbers: [a, b], written_by: [by_a, by_b] } = self;
        write!(
            f,
            "A is of revision {a} of `{model}` ({by_a}), and B of revision {b} ({by_b}). The model's results \
             changed in between, so they can differ though the scenario does not. CHANGELOG.md says what was \
             corrected; record {} again.",
            if a < b { "A" } else { "B" }
        )
    }
}

impl Comparison {
    /// Compares the recordings moment by moment, holding one chunk of each at a time. They match if
    /// the same agents are present throughout, never more than `tolerance` metres apart.
    pub fn of(a: &Recording, b: &Recording, tolerance: f64) -> Result<Self, RecordingError> {
        Self::compare(a, b, tolerance, false)
    }

    /// Only the first difference, which is found without reading any further.
    pub fn first_difference(
        a: &Recording,
        b: &Recording,
    ) -> Result<Option<Difference>, RecordingError> {
        Ok(Self::compare(a, b, 0.0, true)?.first)
    }

    fn compare(
        a: &Recording,
        b: &Recording,
        tolerance: f64,
        stops_early: bool,
    ) -> Result<Self, RecordingError> {
        let comparer = FrameComparer::new(a.header(), b.header(), tolerance);
        let (mut first, mut curve) = (None::<Difference>, GapCurve::default());
        let (mut side_a, mut side_b) = (Side::new(a)?, Side::new(b)?);
        while (side_a.next.is_some() || side_b.next.is_some()) && !(stops_early && first.is_some())
        {
            let time = side_a.time().min(side_b.time());
            let (frame_a, frame_b) = (side_a.take_at(time)?, side_b.take_at(time)?);
            if first.is_none() {
                first = comparer.first_difference(time, frame_a.as_ref(), frame_b.as_ref());
            }
            if let (Some(frame_a), Some(frame_b)) = (&frame_a, &frame_b) {
                curve.add(
                    Gap::between(
                        [a.header().plan_at(time), &b.header().plan],
                        time,
                        frame_a,
                        frame_b,
                    ),
                    first.is_some(),
                );
            }
        }
        let share_agents = curve.share_agents;
        let (widest, growth) = curve.finish();
        Ok(Self {
            first,
            widest,
            growth,
            share_agents,
            settings: SettingChange::between(a.header(), b.header()),
            revisions: Revisions::between(a.header(), b.header()),
        })
    }

    /// Whether the recordings match.
    pub fn is_same(&self) -> bool {
        self.first.is_none()
    }
}

/// One recording, read a frame ahead.
struct Side<'a> {
    recording: &'a Recording,
    frames: Frames<'a>,
    next: Option<Frame>,
}

impl<'a> Side<'a> {
    fn new(recording: &'a Recording) -> Result<Self, RecordingError> {
        let mut frames = recording.frames();
        Ok(Self { recording, next: frames.next().transpose()?, frames })
    }

    fn time(&self) -> f64 {
        let clock = self.recording.header().clock;
        self.next.as_ref().map_or(f64::INFINITY, |frame| clock.time_of(frame.number))
    }

    fn take_at(&mut self, time: f64) -> Result<Option<Frame>, RecordingError> {
        if self.time() > time + SAME_TIME {
            return Ok(None);
        }
        Ok(std::mem::replace(&mut self.next, self.frames.next().transpose()?))
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.first {
            None => write!(f, "The recordings match.")?,
            Some(first) => {
                write!(f, "The recordings differ.")?;
                self.revisions.iter().try_for_each(|revisions| write!(f, " {revisions}"))?;
                write!(f, "\n\nFirst difference: {first}")?;
            }
        }
        if let Some(Gap { time, max, agent, .. }) = self.widest {
            let (max, time) = (rounded(max, 6), rounded(time, 3));
            write!(f, "\nWidest gap: {max} m, for agent {agent} at {time} s")?;
        }
        let growth = if self.share_agents { &self.growth[..] } else { &[] };
        if !growth.is_empty() {
            write!(
                f,
                "\n\n   time/s   mean gap/m    max gap/m    in both   only in A   only in B"
            )?;
        }
        for Gap { time, mean, max, in_both, only_in_a, only_in_b, .. } in growth {
            write!(f, "\n{time:>9.2} {mean:>12.3} {max:>12.3} {in_both:>10}")?;
            write!(f, " {only_in_a:>11} {only_in_b:>11}")?;
        }
        if !self.settings.is_empty() {
            write!(f, "\n\nSettings that differ (A → B):")?;
        }
        self.settings.iter().try_for_each(|change| write!(f, "\n  {change}"))
    }
}

/// Asserts that two `.cohue` files show exactly the same run.
///
/// # Panics
/// If they differ, naming the first frame and agent, or if one cannot be read.
#[track_caller]
pub fn assert_recordings_match(a: impl AsRef<Path>, b: impl AsRef<Path>) {
    assert_recordings_match_within(a, b, 0.0);
}

/// Like [`assert_recordings_match`], but lets positions differ by `tolerance` metres.
///
/// # Panics
/// If they differ by more, or if one cannot be read.
#[track_caller]
pub fn assert_recordings_match_within(a: impl AsRef<Path>, b: impl AsRef<Path>, tolerance: f64) {
    let (a, b) = (a.as_ref(), b.as_ref());
    let compare = || Comparison::of(&Recording::open(a)?, &Recording::open(b)?, tolerance);
    match compare() {
        Ok(comparison) if comparison.is_same() => {}
        Ok(comparison) => panic!("A: {}\nB: {}\n{comparison}", a.display(), b.display()),
        Err(error) => panic!("{error}"),
    }
}
