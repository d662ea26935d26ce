//! The tools that make a building: more floors, and stairs between them.
//!
//! All tools work on the plan that is shown, which for a building is its sheet. What they add is put on its floor
//! afterwards, by [`Scenario::take_off_the_sheet`].

use super::editor::Editor;
use super::tools::{Gesture, ToolSettings, tidy};
use cohue_shared::geometry::{Plan, Surface};
use cohue_shared::scenario::{Change, Floor, Joint, Scenario, Stair};
use glam::DVec2;
use std::borrow::Cow;

/// The height of a floor that is added over the one below, in metres.
const STOREY: f64 = 3.0;

impl Editor {
    /// Its scenario as the plan shows it: in a building, on the sheet, and with every shorthand written out.
    pub(super) fn as_shown(&self) -> Cow<'_, Scenario> {
        self.scenario.laid_out().unwrap_or(Cow::Borrowed(&self.scenario))
    }

    /// The floor that a gesture is on, if there are several, and the gesture in the scenario's coordinates.
    pub(super) fn locate(&self, gesture: Gesture) -> (Option<String>, Gesture) {
        let Some(building) = self.plan().ok().and_then(|plan| plan.building) else {
            return (None, gesture);
        };
        let middle = gesture.area(0.0).centre();
        let spot = building.locate(middle);
        let moved = match gesture {
            Gesture::Click(_) => Gesture::Click(spot.point),
            Gesture::Drag(ends) => Gesture::Drag(ends.map(|end| end + (spot.point - middle))),
        };
        (Some(building.name_of(spot.surface).to_owned()), moved)
    }

    /// Puts a floor like the highest on top of it, with none of its walls or exits.
    pub fn add_floor(&mut self) -> Result<(), String> {
        self.scenario.make_a_building();
        let top = |floor: &Floor| {
            floor.z
                + (floor.repeat.unwrap_or(1) as f64 - 1.0)
                    * floor.storey_height.unwrap_or(0.0).max(0.0)
        };
        let highest = self.scenario.floors.iter().max_by(|a, b| top(a).total_cmp(&top(b)));
        let (z, space) = highest
            .and_then(|floor| Some((top(floor), floor.space.clone()?)))
            .ok_or("There is no floor to build on.")?;
        self.scenario.floors.push(Floor::new(self.free_name("floor"), tidy(z + STOREY), space));
        Ok(())
    }

    /// A drag along the middle of a flight, from its head to its foot, makes one down to the next floor that lies under
    /// its foot. On the lowest floor it runs from its foot to its head instead.
    pub(super) fn add_stair(
        &mut self,
        gesture: Gesture,
        settings: &ToolSettings,
    ) -> Result<(), String> {
        let (Gesture::Drag([from, to]), plan) = (gesture, self.plan()?) else { return Ok(()) };
        if self.at.is_some() {
            return Err("A stair is built before the run: go back to 0 s.".to_owned());
        }
        let building =
            plan.building.as_ref().ok_or("A stair needs two floors: use \"Add a floor\".")?;
        let start = building.locate(from);
        let Surface::Floor(own) = start.surface else { return Err("Start on a floor.".to_owned()) };
        let (end, floors) = (start.point + (to - from), building.floors());
        let lies_at_the_end = |&floor: &usize| {
            floors[floor].z != start.z
                && plan.floor.contains(building.on_the_sheet(Surface::Floor(floor), end))
        };
        let rank = |floor: &usize| {
            (floors[*floor].z > start.z, (1e3 * (floors[*floor].z - start.z).abs()) as u64)
        };
        let other = (0..floors.len())
            .filter(lies_at_the_end)
            .min_by_key(rank)
            .ok_or("No other floor lies where it ends.")?;
        let aside = (to - from).normalize().perp() * 0.5 * settings.stair_width;
        let joint = |floor: usize, middle: DVec2| {
            let [a, b] = [middle - aside, middle + aside];
            Joint::new(&floors[floor].name, [a.x, a.y, b.x, b.y].map(tidy))
        };
        self.scenario.stairs.push(Stair::new(
            self.free_name("stair"),
            joint(own, start.point),
            joint(other, end),
        ));
        Ok(())
    }

    /// Takes away the stair at a point; once the run has begun, closes it.
    pub(super) fn erase_stair(&mut self, point: DVec2, plan: &Plan) {
        let Some((_, name)) = flight_at(point, plan) else { return };
        match self
            .scenario
            .stairs
            .iter()
            .position(|stair| stair.name == name)
            .filter(|_| self.at.is_none())
        {
            Some(index) => {
                self.scenario.stairs.remove(index);
                self.scenario.events.retain(|event| !matches!(&event.change, Change::Open(own) | Change::Close(own) if *own == name));
            }
            None => self.happen(Change::Close(name)),
        }
    }
}

/// The index and the name of the flight at a point of a plan.
pub(super) fn flight_at(point: DVec2, plan: &Plan) -> Option<(usize, String)> {
    let building = plan.building.as_ref()?;
    let surface = building.locate(point).surface;
    let Surface::Flight(flight) = surface else { return None };
    Some((flight, building.name_of(surface).to_owned()))
}
