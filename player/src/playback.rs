//! The playhead. It knows nothing of windows or files.

use cohue_shared::recording::Clock;
use std::ops::RangeInclusive;

/// Speeds are powers of two, from 1/16 to 64.
pub const SPEED_EXPONENTS: RangeInclusive<i32> = -4..=6;

#[derive(Debug, Clone)]
pub struct Playback {
    /// Frame steps follow this clock.
    pub clock: Clock,
    span: RangeInclusive<f64>,
    /// Whether more is to come, so that the end is a place to wait and not to stop.
    is_open_ended: bool,
    /// What to play over and over, and whether to.
    pub range: [f64; 2],
    pub is_looping: bool,
    time: f64,
    playing: bool,
    reversed: bool,
    speed_exponent: i32,
}

impl Playback {
    /// Starts playing at the beginning of `span`, in seconds.
    pub fn new(clock: Clock, span: RangeInclusive<f64>) -> Self {
        let range = span.clone().into_inner().into();
        Self {
            clock,
            is_open_ended: false,
            range,
            is_looping: false,
            time: *span.start(),
            span,
            playing: true,
            reversed: false,
            speed_exponent: 0,
        }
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

    /// 1 while it plays forward, −1 backward, and 0 while it is paused.
    pub fn heading(&self) -> i8 {
        i8::from(self.playing) * if self.reversed { -1 } else { 1 }
    }

    /// Seconds of the recording to a second of real time.
    pub fn speed(&self) -> f64 {
        2_f64.powi(self.speed_exponent)
    }

    pub fn set_span(&mut self, span: RangeInclusive<f64>, is_open_ended: bool) {
        (self.span, self.is_open_ended) = (span, is_open_ended);
        self.seek(self.time);
    }

    /// Moves on by `seconds` of real time. At the end it loops, waits or stops.
    pub fn advance(&mut self, seconds: f64) {
        let ([from, to], next) =
            (self.range, self.time + f64::from(self.heading()) * seconds * self.speed());
        if self.playing && self.is_looping && from < to {
            let is_within = (from..=to).contains(&self.time);
            self.time = if is_within { from + (next - from).rem_euclid(to - from) } else { from };
        } else if self.playing {
            self.seek(next);
            self.playing = self.time != self.ends().1 || self.waits_at_the_end();
        }
    }

    fn waits_at_the_end(&self) -> bool {
        self.is_open_ended && !self.reversed
    }

    /// Whether it would play on, but has run out of frames.
    pub fn is_waiting(&self) -> bool {
        self.playing && !self.is_looping && self.time == self.ends().1
    }

    pub fn pause_at(&mut self, time: f64) {
        self.pause();
        self.seek(time);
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
        if self.playing && self.time == last && !self.waits_at_the_end() {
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
        let next = self.clock.frames_between(Some(self.time), None).start as f64;
        let from = if frames < 0 { next } else { self.clock.frame_at(self.time) };
        self.pause_at(self.clock.time_at(from + f64::from(frames)));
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
    fn a_loop_is_entered_at_its_start_and_keeps_what_it_overshoots() {
        let mut playback = Playback::new(CLOCK, 0.0..=100.0);
        (playback.range, playback.is_looping) = ([10.0, 14.0], true);
        playback.advance(0.1);
        playback.advance(9.0);
        assert_eq!(playback.time(), 11.0);
        playback.reverse();
        playback.advance(2.5);
        assert_eq!(playback.time(), 12.5);
        playback.pause_at(50.0);
        playback.advance(1.0);
        assert_eq!(playback.time(), 50.0);
    }

    #[test]
    fn steps_land_on_every_frame_in_turn() {
        let mut playback = Playback::new(CLOCK, 0.0..=100.0);
        for frame in 1..=1000 {
            playback.step(1);
            assert_eq!(CLOCK.frame_at(playback.time()), f64::from(frame));
        }
        playback.seek(0.25);
        playback.step(-1);
        playback.advance(5.0);
        assert_eq!(playback.time(), 0.2);
    }
}
