//! A simulation as a sequence of frames.

use crate::base::keeper::Keeper;
use crate::base::options::FRAME_SLACK;
use crate::run::simulation::{RunError, Simulation};
use crate::run::snapshot::{Earlier, snapshot};
use cohue_shared::recording::{Checkpoint, Departure, Ending, Frame, Header};

/// Steps a simulation to its end, and yields the frames of its recording.
pub struct Run {
    simulation: Simulation,
    header: Header,
    next_index: u64,
    departures: Vec<Departure>,
    ending: Option<Ending>,
}

impl Run {
    /// Starts from a simulation that has not been stepped.
    ///
    /// # Panics
    /// If it has been, since its first frames are then gone.
    pub fn new(simulation: Simulation) -> Self {
        assert_eq!(
            simulation.world.step, 0,
            "a run starts from a simulation that has not been stepped"
        );
        let header = simulation.header();
        Self { simulation, header, next_index: 0, departures: Vec::new(), ending: None }
    }

    /// Goes on from a checkpoint, with a simulation that has not been stepped. Its scenario must be the
    /// one that the checkpoint is of, but for events from then on and its duration.
    ///
    /// Gives `None` if a run of this scenario would have ended by then, or the checkpoint does not fit it.
    pub fn resume(simulation: Simulation, checkpoint: &Checkpoint) -> Option<Self> {
        let mut run = Self { next_index: checkpoint.frames, ..Self::new(simulation) };
        let mut keeper = Keeper::loading(&checkpoint.words);
        run.simulation.keep(&mut keeper).ok()?;
        let is_sound =
            keeper.is_spent() && run.simulation.world.step == run.steps_before(run.next_index);
        (is_sound && run.find_ending().is_none() && !run.simulation.has_ever_stalled())
            .then_some(run)
    }

    /// The state after the last frame.
    pub fn checkpoint(&mut self) -> Checkpoint {
        let mut keeper = Keeper::saving();
        self.simulation.keep(&mut keeper).expect("saving builds nothing");
        Checkpoint { frames: self.next_index, words: keeper.into_words() }
    }

    /// How many frames it has yielded, or been resumed after.
    pub fn frames_done(&self) -> u64 {
        self.next_index
    }

    /// How many steps it takes to yield so many frames.
    fn steps_before(&self, frames: u64) -> u64 {
        (self.steps_at(frames.saturating_sub(1)) - FRAME_SLACK).ceil() as u64
    }

    fn steps_at(&self, index: u64) -> f64 {
        index as f64 / (self.header.clock.fps * self.simulation.script.timeline.resolved.dt)
    }

    /// The header that the frames belong to.
    pub fn header(&self) -> &Header {
        &self.header
    }

    /// The simulation, as of the last frame.
    pub fn simulation(&self) -> &Simulation {
        &self.simulation
    }

    /// How many frames there are if the run lasts its whole duration.
    pub fn most_frames(&self) -> u64 {
        (self.simulation.script.timeline.resolved.duration * self.header.clock.fps + FRAME_SLACK)
            as u64
            + 1
    }

    /// Why the run is over, once it is.
    pub fn ending(&self) -> Option<Ending> {
        self.ending
    }

    fn next_frame(&mut self) -> Result<Frame, RunError> {
        let steps = self.steps_at(self.next_index);
        let whole_steps = (steps + FRAME_SLACK) as u64;
        self.step_to(whole_steps)?;
        let share = steps - whole_steps as f64;
        let before = (share > FRAME_SLACK).then(|| Earlier::of(&self.simulation.world, share));
        if before.is_some() {
            self.step_to(whole_steps + 1)?;
        }
        let mut frame = snapshot(&self.simulation, &self.header, self.next_index, before.as_ref())?;
        frame.departures = std::mem::take(&mut self.departures);
        frame.departures.sort_unstable();
        frame.notes = self.simulation.model.notes(&self.simulation.world);
        frame.notes.extend(self.simulation.script.journeys.stages.notes(&self.simulation.world));
        self.next_index += 1;
        self.ending = self.find_ending();
        Ok(frame)
    }

    fn find_ending(&self) -> Option<Ending> {
        let is_time_up = self.next_index >= self.most_frames();
        self.simulation.ending().or(is_time_up.then_some(Ending::Duration))
    }

    fn step_to(&mut self, step: u64) -> Result<(), RunError> {
        while self.simulation.world.step < step {
            self.simulation.step()?;
            self.departures.extend(&self.simulation.departures);
        }
        Ok(())
    }
}

impl Iterator for Run {
    type Item = Result<Frame, RunError>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.ending.is_some() {
            return None;
        }
        let workers = self.simulation.world.workers.clone();
        let frame = workers.enter(self.simulation.head_count(), || self.next_frame());
        if frame.is_err() {
            self.ending = Some(Ending::Interrupted);
        }
        Some(frame)
    }
}
