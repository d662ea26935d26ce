//! The part of a recording that a command works on.

use anyhow::Result;
use cohue_picture::look::time;
use cohue_shared::InputError;
use cohue_shared::recording::Recording;
use cohue_shared::text::rounded;
use std::ops::Range;

#[derive(clap::Args)]
pub struct WindowArguments {
    /// Start at this time
    #[arg(long, value_name = "TIME", allow_hyphen_values = true, value_parser = time)]
    from: Option<f64>,
    /// End at this time
    #[arg(long, value_name = "TIME", allow_hyphen_values = true, value_parser = time)]
    to: Option<f64>,
    /// Instead of times, the first and the last frame number, like 145:1438
    #[arg(long, value_name = "FIRST:LAST", conflicts_with_all = ["from", "to"], value_parser = frame_numbers)]
    frames: Option<[i64; 2]>,
}

fn frame_numbers(text: &str) -> Result<[i64; 2], &'static str> {
    let ends = [":", "..", ",", "-"].iter().find_map(|mark| text.split_once(mark));
    let ends = ends
        .and_then(|(first, last)| Some([first.trim().parse().ok()?, last.trim().parse().ok()?]));
    ends.ok_or("give two frame numbers, like 145:1438")
}

impl WindowArguments {
    /// The indices of the frames within it, both ends included.
    pub fn frames_of(&self, recording: &Recording) -> Result<Range<u64>> {
        let (clock, count) = (recording.header().clock, recording.summary().frames);
        let [from, to] = self
            .frames
            .map_or([self.from, self.to], |ends| ends.map(|number| Some(clock.time_of(number))));
        let Range { start, end } = clock.frames_between(from, to);
        if start < end.min(count) {
            return Ok(start..end.min(count));
        }
        let last = count.saturating_sub(1);
        let [first_time, last_time] =
            [0, last].map(|index| rounded(clock.time_at(index as f64), 3));
        let fix = format!(
            "it runs from {first_time} to {last_time} s, which is frames {} to {}",
            clock.number_at(0),
            clock.number_at(last)
        );
        Err(InputError::new(recording.path().display(), "it has no frame in that range", fix)
            .into())
    }
}
