//! What a run has to say. That includes an area that takes people faster than a door could: a door that was
//! drawn in the open is entered from all sides, and the run then looks safer than the place is.

use super::idle_exits::IdleExits;
use super::timeline::Timeline;
use crate::base::keeper::Keeper;
use crate::world::World;
use cohue_shared::geometry::Plan;
use cohue_shared::recording::{Departure, Log, Remark};
use cohue_shared::text::rounded;

/// A run that has more than this to say is repeating itself.
const MOST_REMARKS: usize = 1000;
/// More than any experiment found to pass a door, in people a second for each metre of its width.
const MOST_SPECIFIC_FLOW: f64 = 2.6;
/// A flow is taken over as many people as such a door passes in this many seconds, and over this many at least.
const SPAN: f64 = 6.0;
const FEWEST: f64 = 15.0;

pub(crate) struct Logbook {
    pub log: Log,
    /// One for each exit.
    intakes: Vec<Intake>,
    pub(super) idle_exits: IdleExits,
}

impl Logbook {
    pub(super) fn new(plan: &Plan) -> Self {
        Self {
            log: Log::default(),
            intakes: vec![Intake::default(); plan.exits.len()],
            idle_exits: IdleExits::default(),
        }
    }

    /// Warns of an area that takes people faster than a door could. The exits of a grid map are meant to.
    pub fn watch_areas(
        &mut self,
        Timeline { resolved, plan, .. }: &Timeline,
        world: &World,
        departures: &[Departure],
    ) {
        if !resolved.is_crowd() || (world.level.lattice.is_some() && !plan.entrances.is_empty()) {
            return;
        }
        for exit in departures
            .iter()
            .map(|left| usize::from(left.exit))
            .filter(|&exit| !world.level.exits.is_door(exit))
        {
            let width = world.level.exits.widths[exit];
            if let Some(warning) = self.intakes[exit].count(plan, exit, width, world.time()) {
                self.remark(world, warning);
            }
        }
    }

    pub fn remark(&mut self, world: &World, text: String) {
        if self.log.remarks.len() < MOST_REMARKS {
            self.log.remarks.push(Remark { time: world.time(), text });
        }
    }

    pub(super) fn keep(&mut self, keeper: &mut Keeper) {
        self.idle_exits.keep(keeper);
        // A branch may add exits.
        let exits = self.intakes.len();
        keeper.list(&mut self.intakes, |keeper, intake| intake.keep(keeper));
        self.intakes.resize(exits, Default::default());
        let mut remarks: Vec<(f64, String)> =
            self.log.remarks.drain(..).map(|remark| (remark.time, remark.text)).collect();
        keeper.list(&mut remarks, |keeper, (time, text)| {
            keeper.double(time);
            keeper.text(text);
        });
        self.log.remarks.extend(remarks.into_iter().map(|(time, text)| Remark { time, text }));
    }
}

/// Those who have left by one exit since the last flow was taken.
#[derive(Debug, Clone, Copy, Default)]
struct Intake {
    since: f64,
    count: u32,
    has_warned: bool,
}

impl Intake {
    /// Counts someone who leaves by an area, and gives a warning the first time that there is cause.
    fn count(&mut self, plan: &Plan, exit: usize, width: f64, now: f64) -> Option<String> {
        if self.count == 0 {
            self.since = now;
        }
        self.count += 1;
        let most = MOST_SPECIFIC_FLOW * width;
        if self.has_warned
            || f64::from(self.count) <= (most * SPAN).max(FEWEST)
            || now == self.since
        {
            return None;
        }
        let flow = f64::from(std::mem::take(&mut self.count) - 1) / (now - self.since);
        self.has_warned = flow > most;
        self.has_warned.then(|| {
            format!(
                "{}exit `{}` is an area {} m across, and takes {} people a second, where no door of that size \
                 passes over {}; if it is a door, draw it on a wall or give it kind = \"door\"",
                Remark::WARNING,
                plan.exits[exit].name,
                rounded(width, 2),
                rounded(flow, 1),
                rounded(most, 1),
            )
        })
    }

    fn keep(&mut self, keeper: &mut Keeper) {
        keeper.double(&mut self.since);
        keeper.word(&mut self.count);
        keeper.flag(&mut self.has_warned);
    }
}
