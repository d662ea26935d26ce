//! The engine's own thread, so that simulating never holds up the drawing.

use super::live_run::{LiveRun, Report};
use cohue_shared::scenario::Scenario;
use std::sync::mpsc::{Receiver, Sender, TryRecvError};
use std::time::{Duration, Instant};

/// While it has far to go, it reports this often.
const REPORT_EVERY: Duration = Duration::from_millis(30);

pub enum Request {
    /// Simulate until there are this many frames.
    Frames(u64),
    /// Go over to another scenario, and catch up with a frame.
    Change { number: u64, scenario: Box<Scenario>, frame: u64 },
}

/// Each holds the number of the change that it is about.
pub enum Answer {
    Progress(u64, Report),
    Refusal(u64, String),
}

/// Serves until the session hangs up.
pub fn serve(
    mut run: LiveRun,
    requests: &Receiver<Request>,
    answers: &Sender<Answer>,
) -> Option<()> {
    let (mut horizon, mut present, mut reported) = (0, 0, Instant::now());
    loop {
        // Of several changes that wait, only the last matters.
        let mut change = None;
        loop {
            let is_idle = change.is_none() && !run.lags_behind(horizon);
            match if is_idle {
                requests.recv().map_err(TryRecvError::from)
            } else {
                requests.try_recv()
            } {
                Ok(Request::Frames(frames)) => horizon = frames,
                Ok(Request::Change { number, scenario, frame }) => {
                    change = Some((number, scenario, frame))
                }
                Err(TryRecvError::Empty) => break,
                Err(TryRecvError::Disconnected) => return None,
            }
        }
        match change
            .as_ref()
            .map(|(number, scenario, frame)| (*number, run.changed(scenario, *frame)))
        {
            Some((number, Ok(changed))) => (run, present) = (changed, number),
            Some((number, Err(problem))) => {
                answers.send(Answer::Refusal(number, problem)).ok()?;
                continue;
            }
            None => run.advance(),
        }
        if change.is_some() || !run.lags_behind(horizon) || reported.elapsed() > REPORT_EVERY {
            let answer = run.report().map(|report| Answer::Progress(present, report));
            answers
                .send(answer.unwrap_or_else(|problem| Answer::Refusal(present, problem)))
                .ok()?;
            reported = Instant::now();
        }
    }
}
