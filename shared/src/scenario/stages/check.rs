//! Checks the names and the numbers of doors, queues and lifts.

use super::{InnerDoor, Lift, Queue};
use crate::geometry::check_points;
use crate::scenario::check::{MAX_TIME, check_unique};
use crate::scenario::{Fault, Scenario, check_range};
use crate::text::{rounded, same_name};
use glam::DVec2;

/// Nobody rides on less floor than this, in m².
const LEAST_ROOM_TO_RIDE: f64 = 0.1;

fn check_flow(max_flow: Option<f64>, path: &str) -> Result<(), Fault> {
    let checked = max_flow.map_or(Ok(()), |flow| {
        check_range(&format!("{path}.max_flow"), flow, 1e-3..=1e3, "people per second")
    });
    checked.map_err(|fault| {
        if max_flow == Some(0.0) {
            Fault { fix: fault.fix + "; to shut it, add an event with at = 0 and close", ..fault }
        } else {
            fault
        }
    })
}

fn check_places(points: &[[f64; 2]], key: String) -> Result<(), Fault> {
    check_points(&points.iter().copied().map(DVec2::from).collect::<Vec<_>>())
        .map_err(|fault| fault.at(key))
}

/// Each name of a bank once, with the key that first gives it.
fn banks<'a>(
    list: &str,
    given: impl Iterator<Item = &'a Option<String>>,
) -> Vec<(&'a String, String)> {
    let mut banks: Vec<(&String, String)> = Vec::new();
    for (index, bank) in given.enumerate() {
        let new = bank.as_ref().filter(|bank| !banks.iter().any(|known| same_name(known.0, bank)));
        banks.extend(new.map(|bank| (bank, format!("{list}.{index}.bank"))));
    }
    banks
}

impl Scenario {
    /// What `via` can name, each with the path of its table.
    pub(in crate::scenario) fn names_of_stops(&self) -> Vec<(&String, String)> {
        let waypoints = self
            .waypoints
            .iter()
            .zip(0..)
            .map(|(stop, index)| (&stop.name, format!("waypoint.{index}")));
        let queues = self
            .queues
            .iter()
            .zip(0..)
            .map(|(queue, index)| (&queue.name, format!("queue.{index}")));
        waypoints
            .chain(queues)
            .chain(banks("queue", self.queues.iter().map(|queue| &queue.bank)))
            .collect()
    }

    /// What events can close besides exits and stairs, each with the path of its table.
    pub(in crate::scenario) fn names_of_stages(&self) -> Vec<(String, String)> {
        let mut names = Vec::new();
        for (door, index) in self.doors.iter().zip(0..) {
            let gates =
                (1..=door.gates.unwrap_or(0).min(1000)).map(|gate| format!("{}-{gate}", door.name));
            names.extend(
                [door.name.clone()]
                    .into_iter()
                    .chain(gates)
                    .map(|name| (name, format!("door.{index}"))),
            );
        }
        names.extend(
            self.lifts
                .iter()
                .zip(0..)
                .map(|(lift, index)| (lift.name.clone(), format!("lift.{index}"))),
        );
        names.extend(
            banks("lift", self.lifts.iter().map(|lift| &lift.bank))
                .into_iter()
                .map(|(name, key)| (name.clone(), key)),
        );
        let areas = self.waypoints.iter().zip(0..).filter(|(stop, _)| stop.holds);
        names.extend(areas.map(|(stop, index)| (stop.name.clone(), format!("waypoint.{index}"))));
        names
    }

    pub(in crate::scenario) fn check_stages(&self) -> Result<(), Fault> {
        self.all_exits().iter().try_for_each(|(exit, path)| check_flow(exit.max_flow, path))?;
        self.doors
            .iter()
            .zip(0..)
            .try_for_each(|(door, index)| door.check(&format!("door.{index}")))?;
        self.queues
            .iter()
            .zip(0..)
            .try_for_each(|(queue, index)| queue.check(&format!("queue.{index}")))?;
        (0..self.lifts.len()).try_for_each(|index| {
            self.lifts[index].check(&self.lifts[..index], &format!("lift.{index}"))
        })?;
        for (stop, index) in self.waypoints.iter().zip(0..) {
            let key = format!("waypoint.{index}.batch");
            stop.batch
                .map_or(Ok(()), |batch| check_range(&key, batch as f64, 1.0..=1e9, "people"))?;
            if stop.batch.is_some() && !stop.holds {
                return Err(Fault::new(
                    "`batch` is for a waypoint that holds people",
                    "add hold = true",
                )
                .at(key));
            }
        }
        let (stages, exits) = (self.names_of_stages(), self.all_exits());
        let mut stairs: Vec<&String> = self.stairs.iter().flat_map(|stair| stair.names()).collect();
        stairs.sort();
        stairs.dedup();
        let others = exits
            .iter()
            .map(|(exit, _)| &exit.name)
            .chain(stairs)
            .map(|name| (name, String::new()));
        // Events and results go by these names.
        let queues = self
            .queues
            .iter()
            .zip(0..)
            .map(|(queue, index)| (&queue.name, format!("queue.{index}")));
        let refuges = self
            .refuges
            .iter()
            .zip(0..)
            .map(|(refuge, index)| (&refuge.name, format!("refuge.{index}")));
        check_unique(
            "exit, door, stair, lift or place to wait",
            others
                .chain(stages.iter().map(|(name, path)| (name, path.clone())))
                .chain(queues)
                .chain(refuges)
                .collect(),
        )?;

        check_unique("waypoint, queue or bank", self.names_of_stops())
    }
}

impl InnerDoor {
    fn check(&self, path: &str) -> Result<(), Fault> {
        check_places(&self.ends, path.to_owned())?;
        check_flow(self.max_flow, path)?;
        if DVec2::from(self.ends[0]).distance(self.ends[1].into()) < 0.2 {
            return Err(Fault::new(
                format!("door `{}` is under 0.2 m wide", self.name),
                "give its two jambs as `from` and `to`",
            )
            .at(format!("{path}.to")));
        }
        self.gates.map_or(Ok(()), |gates| {
            check_range(&format!("{path}.gates"), gates as f64, 1.0..=200.0, "")
        })?;
        let key = format!("{path}.gate_width");
        match (self.gate_width, self.gates) {
            (Some(_), None) => {
                Err(Fault::new("`gate_width` is for a row of gates", "add `gates`, like gates = 6")
                    .at(key))
            }
            (width, _) => width.map_or(Ok(()), |width| check_range(&key, width, 0.3..=5.0, "m")),
        }
    }
}

impl Queue {
    fn check(&self, path: &str) -> Result<(), Fault> {
        check_places(&self.path, format!("{path}.path"))?;
        check_places(&self.desks, format!("{path}.desks"))?;
        self.service.check(&format!("{path}.service"), 0.0..=MAX_TIME, "s")?;
        check_range(&format!("{path}.servers"), self.servers as f64, 1.0..=200.0, "")?;
        if ![0, self.servers].contains(&(self.desks.len() as u64)) {
            let problem =
                format!("`desks` lists {}, for {} servers", self.desks.len(), self.servers);
            return Err(Fault::new(problem, "give one for each, or leave `servers` out")
                .at(format!("{path}.desks")));
        }
        check_range(&format!("{path}.spacing"), self.spacing, 0.45..=5.0, "m")
    }
}

impl Lift {
    fn check(&self, earlier: &[Self], path: &str) -> Result<(), Fault> {
        check_places(self.rect.as_chunks().0, format!("{path}.rect"))?;
        for (key, value, allowed, unit) in [
            ("capacity", self.capacity as f64, 1.0..=500.0, "people"),
            ("speed", self.speed, 0.05..=30.0, "m/s"),
            ("acceleration", self.acceleration, 0.05..=10.0, "m/s²"),
            ("door_time", self.door_time, 0.0..=600.0, "s"),
            ("boarding_time", self.boarding_time, 0.1..=600.0, "s"),
        ] {
            check_range(&format!("{path}.{key}"), value, allowed, unit)?;
        }
        let (size, name) = (self.car().size(), &self.name);
        if size.min_element() < 0.6
            || size.element_product() < LEAST_ROOM_TO_RIDE * self.capacity as f64
        {
            let problem = format!(
                "a car of {} × {} m cannot hold {}",
                rounded(size.x, 2),
                rounded(size.y, 2),
                self.capacity
            );
            return Err(Fault::new(problem, "give it about 0.2 m² for each, or lower `capacity`")
                .at(format!("{path}.rect")));
        }
        for other in earlier {
            let shared = self.floors.iter().filter(|floor| other.floors.contains(floor)).count();
            let overlap = self.car().max.min(other.car().max) - self.car().min.max(other.car().min);
            if shared > 0 && overlap.min_element() > 0.01 {
                return Err(Fault::new(
                    format!("lifts `{}` and `{name}` collide", other.name),
                    "put them side by side",
                )
                .at(format!("{path}.rect")));
            }
            let is_of_its_bank =
                self.bank.as_ref().zip(other.bank.as_ref()).is_some_and(|(a, b)| same_name(a, b));
            if is_of_its_bank && shared < self.floors.len().max(other.floors.len()) {
                let problem = format!(
                    "lifts `{}` and `{name}` are of one bank, but serve different floors",
                    other.name
                );
                return Err(Fault::new(
                    problem,
                    "give them the same `floors`, or banks of their own",
                )
                .at(format!("{path}.bank")));
            }
        }
        Ok(())
    }
}
