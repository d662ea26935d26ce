//! Watches how fast each area takes people. A door that was drawn in the open is an area, which they enter
//! from all sides, and the run then looks safer than the place is.

use crate::keeper::Keeper;
use cohue_shared::geometry::Plan;
use cohue_shared::recording::Remark;
use cohue_shared::text::rounded;

/// More than any experiment found to pass a door, in people a second for each metre of its width.
const MOST_SPECIFIC_FLOW: f64 = 2.6;
/// A flow is taken over as many people as such a door passes in this many seconds, and over this many at least.
const SPAN: f64 = 6.0;
const FEWEST: f64 = 15.0;

/// Those who have left by one exit since the last flow was taken.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Intake {
    since: f64,
    count: u32,
    has_warned: bool,
}

impl Intake {
    /// Counts someone who leaves by an area, and gives a warning the first time that there is cause.
    pub fn count(&mut self, plan: &Plan, exit: usize, width: f64, now: f64) -> Option<String> {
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

    pub fn keep(&mut self, keeper: &mut Keeper) {
        keeper.double(&mut self.since);
        keeper.word(&mut self.count);
        keeper.flag(&mut self.has_warned);
    }
}
