//! A simulation as a sequence of frames.

use crate::simulation::{AgentState, RunError, Simulation};
use cohue_shared::recording::{Agent, Departure, Ending, Frame, Header};

/// A frame time this close to a step, in steps, is that step.
const ON_A_STEP: f64 = 1e-5;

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
    pub fn new(simulation: Simulation) -> Self {
        let header = simulation.header();
        Self { simulation, header, next_index: 0, departures: Vec::new(), ending: None }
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
        (self.simulation.director.resolved.duration * self.header.clock.fps + ON_A_STEP) as u64 + 1
    }

    /// Why the run is over, once it is.
    pub fn ending(&self) -> Option<Ending> {
        self.ending
    }

    fn next_frame(&mut self) -> Result<Frame, RunError> {
        let steps =
            self.next_index as f64 / (self.header.clock.fps * self.simulation.director.resolved.dt);
        let whole_steps = (steps + ON_A_STEP) as u64;
        self.step_to(whole_steps)?;
        let share = steps - whole_steps as f64;
        let mut frame = if share > ON_A_STEP {
            // Between two steps, agents are on the straight line from one to the next.
            let before: Vec<AgentState> = self.simulation.agents().collect();
            self.step_to(whole_steps + 1)?;
            let plan = &self.header.plan;
            self.frame_of(self.simulation.agents().map(|mut agent| {
                if let Ok(row) = before.binary_search_by_key(&agent.id, |earlier| earlier.id) {
                    let (from, to) = (
                        before[row].position.extend(before[row].z),
                        agent.position.extend(agent.z),
                    );
                    let between = plan.wrapped_3d(from + plan.offset_3d(from, to) * share);
                    (agent.position, agent.z) = (between.truncate(), between.z);
                }
                agent
            }))?
        } else {
            self.frame_of(self.simulation.agents())?
        };
        frame.departures = std::mem::take(&mut self.departures);
        frame.departures.sort_unstable();
        frame.notes = self.simulation.model.notes(&self.simulation.world);
        self.next_index += 1;
        self.ending = [
            (self.simulation.is_over(), Ending::Empty),
            (self.simulation.is_stalled(), Ending::Stalled),
            (self.next_index >= self.most_frames(), Ending::Duration),
        ]
        .into_iter()
        .find_map(|(over, ending)| over.then_some(ending));
        Ok(frame)
    }

    fn step_to(&mut self, step: u64) -> Result<(), RunError> {
        while self.simulation.world.step < step {
            self.simulation.step()?;
            self.departures.extend(&self.simulation.departures);
        }
        Ok(())
    }

    fn frame_of(
        &self,
        agents: impl ExactSizeIterator<Item = AgentState>,
    ) -> Result<Frame, RunError> {
        let mut frame = Frame::new(&self.header, self.next_index);
        let is_flat = self.header.plan.depth == 0.0;
        frame.reserve(agents.len());
        for AgentState { id, group, position, z, radius, reading, .. } in agents {
            let agent =
                Agent { id, group: group as u16, radius_mm: (radius * 1000.0 + 0.5) as u32 };
            let too_far = |_| RunError::OutOfRange { step: self.simulation.world.step, agent: id };
            frame
                .push(agent, &[position.x, position.y, if is_flat { reading } else { z }, reading])
                .map_err(too_far)?;
        }
        Ok(frame)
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
