//! The playhead. It knows nothing of windows or files.

use cohue_shared::recording::Clock;
use std::ops::RangeInclusive;

/// Speeds are powers of two, from 1/16 to 64.
pub const SPEED_EXPONENTS: RangeInclusive<i32> = -4..=6;

/// A time this close to a frame, in frames, is on it.
const ON_A_FRAME: f64 = 1e-6;

/// The index of the frame that is showing at a time. It may lie outside the recording.
pub fn frame_at(clock: &Clock, time: f64) -> f64 {
    (clock.index_at(time) + ON_A_FRAME).floor()
}

#[derive(Debug, Clone)]
pub struct Playback {
    /// Frame steps follow this clock.
    clock: Clock,
    span: RangeInclusive<f64>,
    time: f64,
    playing: bool,
    reversed: bool,
    speed_exponent: i32,
}

impl Playback {
    /// Starts playing at the beginning of `span`, in seconds.
    pub fn new(clock: Clock, span: RangeInclusive<f64>) -> Self {
        Self { clock, time: *span.start(), span, playing: true, reversed: false, speed_exponent: 0 }
    }

    pub fn time(&self) -> f64 {
        self.time
    }

    pub fn span(&self) -> RangeInclusive<f64> {
        self.span.clone()
    }

    pub fn is_playing(&self) -> bool {
        self.playing
    }

    pub fn is_reversed(&self) -> bool {
        self.reversed
    }

    pub fn speed_exponent(&self) -> i32 {
        self.speed_exponent
    }

    /// Moves on by `seconds` of real time, and stops at the end.
    pub fn advance(&mut self, seconds: f64) {
        if self.playing {
            let direction = if self.reversed { -1.0 } else { 1.0 };
            self.seek(self.time + direction * seconds * 2_f64.powi(self.speed_exponent));
            self.playing = self.time != self.ends().1;
        }
    }

    pub fn seek(&mut self, time: f64) {
        self.time = time.clamp(*self.span.start(), *self.span.end());
    }

    pub fn pause(&mut self) {
        self.playing = false;
    }

    /// Pauses or plays. Playing from the end starts again.
    pub fn toggle(&mut self) {
        self.playing = !self.playing;
        let (first, last) = self.ends();
        if self.playing && self.time == last {
            self.time = first;
        }
    }

    pub fn reverse(&mut self) {
        self.reversed = !self.reversed;
    }

    pub fn set_speed_exponent(&mut self, exponent: i32) {
        self.speed_exponent = exponent.clamp(*SPEED_EXPONENTS.start(), *SPEED_EXPONENTS.end());
    }

    /// Pauses on the recorded frame that is `frames` after the playhead, or before it if negative.
    pub fn step(&mut self, frames: i32) {
        let showing = frame_at(&self.clock, self.time);
        let between = self.clock.index_at(self.time) - showing > ON_A_FRAME;
        let from = if frames < 0 && between { showing + 1.0 } else { showing };
        self.pause();
        self.seek(self.clock.time_at(from + f64::from(frames)));
    }

    /// Where playing starts and ends, in its present direction.
    fn ends(&self) -> (f64, f64) {
        let (start, end) = self.span.clone().into_inner();
        if self.reversed { (end, start) } else { (start, end) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const CLOCK: Clock = Clock { fps: 10.0, first_number: 0, number_step: 1 };

    #[test]
    fn it_plays_at_its_speed_in_either_direction_and_stops_at_the_ends() {
        let mut playback = Playback::new(CLOCK, 0.0..=100.0);
        playback.set_speed_exponent(99);
        playback.advance(1.0);
        assert_eq!(playback.time(), 64.0);
        playback.set_speed_exponent(-99);
        playback.reverse();
        playback.advance(16.0);
        assert_eq!(playback.time(), 63.0);
        playback.advance(1e6);
        assert_eq!((playback.time(), playback.is_playing()), (0.0, false));
        playback.toggle();
        assert_eq!((playback.time(), playback.is_playing()), (100.0, true));
    }

    #[test]
    fn steps_land_on_every_frame_in_turn() {
        let mut playback = Playback::new(CLOCK, 0.0..=100.0);
        for frame in 1..=1000 {
            playback.step(1);
            assert_eq!(frame_at(&CLOCK, playback.time()), f64::from(frame));
        }
        playback.seek(0.25);
        playback.step(-1);
        playback.advance(5.0);
        assert_eq!(playback.time(), 0.2);
    }
}
