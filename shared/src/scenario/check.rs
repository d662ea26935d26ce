//! Checks a scenario's values, and that every name in it means something.

use super::{
    Change, Course, ExitChoice, Fault, Group, GroupEntry, Heights, Pace, Scenario, Source, Start,
    Variates, check_range,
};
use crate::geometry::{Edges, FlightKind, check_points};
use crate::limits::{MAX_AGENTS, MAX_COORDINATE, MAX_NAMED_THINGS};
use crate::text::{grouped, same_name, suggest};
use glam::DVec2;
use std::collections::HashSet;

/// The latest time that a scenario can speak of, in seconds.
pub(super) const MAX_TIME: f64 = 1e8;

impl Scenario {
    /// Checks every value that does not depend on the model or the geometry.
    pub fn check(&self) -> Result<(), Fault> {
        if !self.floors.is_empty() {
            return self.check_floors()?.check_values();
        }
        if self.building.is_none() {
            self.check_is_one_space()?;
        }
        self.check_values()
    }

    fn check_values(&self) -> Result<(), Fault> {
        if i64::try_from(self.seed).is_err() {
            let fix = format!("give a seed of at most {}", i64::MAX);
            return Err(Fault::new("the seed is too large", fix).at("seed"));
        }
        for (key, value, allowed, unit) in [
            ("duration", self.duration, 0.0..=MAX_TIME, "s"),
            ("dt", self.dt, 1e-5..=10.0, "s"),
            ("fps", self.fps, 1e-3..=1e5, "frames per second"),
            ("precision", Some(self.precision), 1e-6..=100.0, "m"),
        ] {
            value.map_or(Ok(()), |value| check_range(key, value, allowed, unit))?;
        }
        let groups = self.all_groups();
        self.check_names(&groups)?;
        self.check_stages()?;
        self.check_profiles()?;
        let mut total = 0_usize;
        for entry in &groups {
            total =
                total.saturating_add(if entry.source.is_some() { 0 } else { entry.group.count });
            if total > MAX_AGENTS {
                let problem = format!("that makes {} agents", grouped(total as u64));
                let fix = format!("a run holds at most {}", grouped(MAX_AGENTS as u64));
                return Err(Fault::new(problem, fix).at(format!("{}.count", entry.path)));
            }
            self.check_journey(entry.group, &entry.path)?;
            self.check_flight(entry)?;
            check_members(entry.group, &entry.path)?;
            let Group { ids, times, destinations, .. } = entry.group;
            if ids.len() + times.len() + destinations.len() > 0 && !entry.path.starts_with("group.")
            {
                let problem = "only a group that is there at the start can choose its ids, times and destinations";
                return Err(Fault::new(problem, "leave those empty").at(&entry.path));
            }
            entry.source.map_or(Ok(()), |source| check_source(source, &entry.path))?;
        }
        for (index, waypoint) in self.waypoints.iter().enumerate() {
            waypoint.stay().check(&format!("waypoint.{index}.wait"), 0.0..=MAX_TIME, "s")?;
        }
        for (index, zone) in self.zones.iter().enumerate() {
            check_pace(zone.pace, &format!("zone.{index}"))?;
        }
        (0..self.events.len()).try_for_each(|index| self.check_event(index, &groups))
    }

    /// Which of [`all_exits`](Self::all_exits) has this name, in any letter case.
    #[doc(hidden)]
    pub fn exit_index(&self, name: &str) -> Option<usize> {
        self.all_exits().iter().position(|(exit, _)| same_name(&exit.name, name))
    }

    fn check_names(&self, groups: &[GroupEntry]) -> Result<(), Fault> {
        fn listed<'a, T>(
            list: &'a str,
            items: &'a [T],
            name: fn(&T) -> &String,
        ) -> Vec<(&'a String, String)> {
            items
                .iter()
                .enumerate()
                .map(|(index, item)| (name(item), format!("{list}.{index}")))
                .collect()
        }
        let exits: Vec<_> =
            self.all_exits().into_iter().map(|(exit, path)| (&exit.name, path)).collect();
        if let Some((name, path)) =
            exits.iter().find(|(name, _)| same_name(name, "nearest") || same_name(name, "random"))
        {
            return Err(Fault::new(
                format!("`{name}` is a way to choose an exit"),
                "rename this exit",
            )
            .at(format!("{path}.name")));
        }
        check_unique("exit", exits)?;
        check_unique(
            "group or source",
            groups.iter().map(|entry| (&entry.group.name, entry.path.clone())).collect(),
        )?;
        check_unique("obstacle", listed("obstacle", &self.obstacles, |item| &item.name))?;
        check_unique("waypoint", listed("waypoint", &self.waypoints, |item| &item.name))?;
        check_unique("zone", listed("zone", &self.zones, |item| &item.name))?;
        check_unique("line", listed("line", &self.lines, |item| &item.name))?;
        check_unique("area", listed("area", &self.areas, |item| &item.name))
    }

    fn check_exit(&self, name: &str, key: String) -> Result<usize, Fault> {
        find("exit", name, self.all_exits().iter().map(|(exit, _)| &exit.name), key)
    }

    /// Heights, velocities and paths, whose z must be 0 in the plane.
    fn check_flight(
        &self,
        GroupEntry { group, course, path, .. }: &GroupEntry,
    ) -> Result<(), Fault> {
        let (depth, anywhere) = (self.depth(), -MAX_COORDINATE..=MAX_COORDINATE);
        let check = |key: &str, level: &[f64], z: f64, is_bounded: bool| {
            let key = format!("{path}.{key}");
            if depth == 0.0 && z != 0.0 {
                return Err(Fault::new(
                    "there is a z here, but the space is flat",
                    "leave it out, or give size = [width, height, depth]",
                )
                .at(key));
            }
            level.iter().try_for_each(|&value| check_range(&key, value, anywhere.clone(), ""))?;
            check_range(&key, z, if is_bounded { 0.0..=depth } else { anywhere.clone() }, "for z")
        };
        let is_bounded = self.edges != Edges::Open && course.is_none();
        match &group.heights {
            // Only a program can ask for these, and a recording could not store them.
            heights if !are_heights_fit(heights, &group.start, depth) => {
                let fix = "give `Heights::Each` with one for each of `Start::At`, or neither";
                return Err(Fault::new("its heights do not go with its start", fix).at(path));
            }
            Heights::Each(heights) => {
                heights.iter().try_for_each(|&z| check("positions", &[], z, is_bounded))?
            }
            Heights::Between(range) => {
                range.iter().try_for_each(|&z| check("z", &[], z, is_bounded))?
            }
            Heights::Anywhere => {}
        }
        match course {
            Some(Course::Path(stops))
                if stops.is_empty() || !stops.is_sorted_by(|a, b| a[0] < b[0]) =>
            {
                Err(Fault::new(
                    "the times of the path do not rise",
                    "list its points in order of time",
                )
                .at(format!("{path}.path")))
            }
            Some(Course::Path(stops)) => {
                stops.iter().try_for_each(|stop| check("path", &stop[..3], stop[3], false))
            }
            Some(Course::Velocity(velocity)) => {
                check("velocity", &velocity[..2], velocity[2], false)
            }
            None => group
                .velocity
                .map_or(Ok(()), |velocity| check("velocity", &velocity[..2], velocity[2], false)),
        }
    }

    fn check_journey(&self, group: &Group, path: &str) -> Result<(), Fault> {
        if group.via.len() >= MAX_NAMED_THINGS {
            return Err(Fault::new("the journey has too many stops", "shorten it")
                .at(format!("{path}.via")));
        }
        self.check_mix(&group.profile, &format!("{path}.profile"))?;
        group.together.map_or(Ok(()), |size| {
            check_range(&format!("{path}.together"), size as f64, 1.0..=100.0, "people")
        })?;
        if group.together.is_some() && !group.times.is_empty() {
            return Err(Fault::new(
                "those who come at times of their own are in no party",
                "leave `together` out",
            )
            .at(format!("{path}.together")));
        }
        let stops = self.names_of_stops();
        for name in &group.via {
            let kind = if self.queues.is_empty() { "waypoint" } else { "waypoint or queue" };
            find(kind, name, stops.iter().map(|stop| stop.0), format!("{path}.via"))?;
        }
        group
            .known_exits
            .iter()
            .try_for_each(|name| self.check_exit(name, format!("{path}.knows")).map(drop))?;
        if !group.known_exits.is_empty()
            && (matches!(group.exit, ExitChoice::Named(_) | ExitChoice::Shares(_))
                || group.goal.is_some()
                || !group.destinations.is_empty())
        {
            return Err(Fault::new(
                "`knows` is for those who choose their exit",
                "leave it out, or give exit = \"quickest\"",
            )
            .at(format!("{path}.knows")));
        }
        match &group.exit {
            ExitChoice::Named(name) => drop(self.check_exit(name, format!("{path}.exit"))?),
            ExitChoice::Shares(shares) => {
                for (name, share) in shares {
                    self.check_exit(name, format!("{path}.exit"))?;
                    check_range(&format!("{path}.exit.{name}"), *share, 0.0..=1e9, "")?;
                }
                if shares.iter().all(|(_, share)| *share == 0.0) {
                    return Err(Fault::new("no exit has a share", "give one a share above 0")
                        .at(format!("{path}.exit")));
                }
            }
            ExitChoice::Nearest | ExitChoice::Random | ExitChoice::Quickest => {}
        }
        Ok(())
    }

    /// Obstacles and hazards come and go, so their names are checked as the plan is worked out.
    fn check_event(&self, index: usize, groups: &[GroupEntry]) -> Result<(), Fault> {
        let event = &self.events[index];
        check_range(&format!("event.{index}.at"), event.at, 0.0..=MAX_TIME, "s")?;
        let key = format!("event.{index}.{}", event.change.key());
        let check_group = |name: &String| {
            find("group", name, groups.iter().map(|entry| &entry.group.name), key.clone()).map(drop)
        };
        let stages = self.names_of_stages();
        match &event.change {
            Change::Close(name) | Change::Open(name) if !stages.is_empty() => {
                let exits = self.all_exits().into_iter().map(|(exit, _)| &exit.name);
                let names = exits
                    .chain(self.stairs.iter().flat_map(|stair| stair.names()))
                    .chain(stages.iter().map(|stage| &stage.0));
                find("exit, door, stair, lift or waiting area", name, names, key).map(drop)
            }
            Change::Close(name) | Change::Open(name) if !self.stairs.is_empty() => {
                let exits = self.all_exits().into_iter().map(|(exit, _)| &exit.name);
                find(
                    "exit or stair",
                    name,
                    exits.chain(self.stairs.iter().flat_map(|stair| stair.names())),
                    key,
                )
                .map(drop)
            }
            Change::Stop(name) | Change::Reverse(name) => {
                let escalators =
                    self.stairs.iter().filter(|stair| stair.kind == FlightKind::Escalator);
                find("escalator", name, escalators.map(|stair| &stair.name), key).map(drop)
            }
            Change::Close(name) | Change::Open(name) | Change::RemoveExit(name) => {
                self.check_exit(name, key).map(drop)
            }
            Change::RemoveSource(name) => find(
                "source",
                name,
                groups.iter().filter(|entry| entry.source.is_some()).map(|entry| &entry.group.name),
                key,
            )
            .map(drop),
            Change::RemoveAgents(selection) => {
                selection.within.iter().try_for_each(|shape| {
                    shape.region().map(drop).map_err(|fault| fault.at(&key))
                })?;
                selection.group.iter().try_for_each(check_group)
            }
            Change::Goal { group, to } => check_group(group)
                .and(check_points(&[(*to).into()]).map_err(|fault| fault.at(&key))),
            Change::Transfer { from, to, share } => {
                check_range(&format!("{key}.share"), *share, 0.0..=1.0, "")?;
                [from, to].into_iter().try_for_each(check_group)?;
                let target = groups.iter().find(|entry| same_name(&entry.group.name, to));
                let is_later = |&added: &usize| (self.events[added].at, added) > (event.at, index);
                match target.and_then(|entry| entry.event).filter(is_later) {
                    Some(_) => Err(Fault::new(
                        format!("`{to}` is not there yet"),
                        "add it in an earlier event",
                    )
                    .at(key)),
                    None => Ok(()),
                }
            }
            Change::AddTo(group) => {
                let names = groups
                    .iter()
                    .filter(|entry| entry.course.is_none())
                    .map(|entry| &entry.group.name);
                find("group", &group.name, names, key.clone())?;
                check_range(
                    &format!("{key}.count"),
                    group.count as f64,
                    0.0..=MAX_AGENTS as f64,
                    "",
                )?;
                check_members(group, &key)?;
                self.check_flight(&GroupEntry {
                    group,
                    source: None,
                    course: None,
                    event: Some(index),
                    path: key,
                })
            }
            Change::Steer { drone, velocity } => {
                let drones: Vec<_> = groups.iter().filter(|entry| entry.course.is_some()).collect();
                let found = find(
                    "drone",
                    drone,
                    drones.iter().map(|entry| &entry.group.name),
                    key.clone(),
                )?;
                let course = Some(&Course::Velocity(*velocity));
                self.check_flight(&GroupEntry { course, path: key, ..drones[found].clone() })
            }
            // These are checked with the groups, the plans or the model's parameters.
            Change::AddSource(_)
            | Change::AddAgents(_)
            | Change::AddDrone(_)
            | Change::AddObstacle(_)
            | Change::RemoveObstacle(_)
            | Change::AddExit(_)
            | Change::AddHazard(_)
            | Change::RemoveHazard(_)
            | Change::Edges(_)
            | Change::Set(_) => Ok(()),
        }
    }
}

/// The index of `name` among `names`, or a fault at `key` that suggests the nearest.
pub(super) fn find<'a>(
    kind: &str,
    name: &str,
    names: impl Iterator<Item = &'a String> + Clone,
    key: String,
) -> Result<usize, Fault> {
    names.clone().position(|known| same_name(known, name)).ok_or_else(|| {
        // A stairwell's name comes with each of its flights.
        let mut seen = std::collections::BTreeSet::new();
        let names: Vec<&str> =
            names.map(String::as_str).filter(|&name| seen.insert(name)).collect();
        Fault::new(
            format!("there is no {kind} called `{name}`"),
            suggest(name, names.iter().copied()),
        )
        .at(key)
    })
}

pub(super) fn check_pace(pace: Pace, path: &str) -> Result<(), Fault> {
    match pace {
        Pace::Speed(speed) => check_range(&format!("{path}.speed"), speed, 0.01..=1e3, "m/s"),
        Pace::Factor(factor) => check_range(&format!("{path}.factor"), factor, 0.01..=10.0, ""),
    }
}

fn are_heights_fit(heights: &Heights, start: &Start, depth: f64) -> bool {
    match (heights, start) {
        (Heights::Each(heights), Start::At(points)) => heights.len() == points.len(),
        (Heights::Anywhere, Start::At(_)) => depth == 0.0,
        (Heights::Each(_), _) | (_, Start::At(_)) => false,
        _ => true,
    }
}

fn check_members(group: &Group, path: &str) -> Result<(), Fault> {
    if let Start::At(positions) = &group.start {
        let points: Vec<DVec2> = positions.iter().copied().map(DVec2::from).collect();
        check_points(&points).map_err(|fault| fault.at(format!("{path}.positions")))?;
        if points.len() != group.count {
            let problem =
                format!("`count` is {}, but `positions` lists {}", group.count, points.len());
            return Err(Fault::new(problem, "leave `count` out").at(format!("{path}.count")));
        }
    }
    let lists = [
        ("ids", group.ids.len()),
        ("times", group.times.len()),
        ("destinations", group.destinations.len()),
    ];
    if let Some((key, length)) = lists.into_iter().find(|list| ![0, group.count].contains(&list.1))
    {
        let problem = format!("`{key}` lists {length}, for {} agents", group.count);
        return Err(Fault::new(problem, format!("give one for each, or leave `{key}` out"))
            .at(format!("{path}.{key}")));
    }
    if !group.times.is_empty() && !matches!(group.start, Start::At(_)) {
        let fix = "give `positions` too; or for a steady stream, use a [[source]]";
        return Err(Fault::new("`times` are for people with places of their own", fix)
            .at(format!("{path}.times")));
    }
    group
        .times
        .iter()
        .try_for_each(|&time| check_range(&format!("{path}.times"), time, 0.0..=MAX_TIME, "s"))?;
    let destinations: Vec<DVec2> = group.destinations.iter().copied().map(DVec2::from).collect();
    check_points(&destinations).map_err(|fault| fault.at(format!("{path}.destinations")))?;
    group.urgency.map_or(Ok(()), |urgency| {
        check_range(&format!("{path}.urgency"), urgency, 0.0..=1.0, "")
    })?;
    if let Some(id) = group.ids.iter().find(|&&id| id >= MAX_AGENTS as u64) {
        let fix = format!("keep ids below {MAX_AGENTS}");
        return Err(Fault::new(format!("the id {id} is too large"), fix).at(format!("{path}.ids")));
    }
    group.goal.map_or(Ok(()), |goal| {
        check_points(&[goal.into()]).map_err(|fault| fault.at(format!("{path}.goal")))
    })?;
    check_traits(group.traits(), path)
}

pub(super) fn check_traits(
    Variates { delay, speed, radius }: Variates,
    path: &str,
) -> Result<(), Fault> {
    for (key, variate, allowed, unit) in [
        ("speed", speed, 0.0..=1e4, "m/s"),
        ("radius", radius, 0.01..=1e4, "m"),
        ("delay", delay, 0.0..=MAX_TIME, "s"),
    ] {
        variate.map_or(Ok(()), |variate| variate.check(&format!("{path}.{key}"), allowed, unit))?;
    }
    Ok(())
}

fn check_source(source: &Source, path: &str) -> Result<(), Fault> {
    if matches!(source.group.start, Start::At(_)) {
        return Err(Fault::new("a source cannot have positions", "give it a shape").at(path));
    }
    source.rate.map_or(Ok(()), |rate| {
        check_range(&format!("{path}.rate"), rate, 1e-6..=1e6, "agents per second")
    })?;
    check_range(&format!("{path}.start"), source.start, 0.0..=MAX_TIME, "s")?;
    source.end.map_or(Ok(()), |end| {
        check_range(&format!("{path}.end"), end, source.start..=MAX_TIME, "s")
    })
}

pub(super) fn check_unique(kind: &str, names: Vec<(&String, String)>) -> Result<(), Fault> {
    let mut seen = HashSet::new();
    for (index, (name, path)) in names.into_iter().enumerate() {
        if index >= MAX_NAMED_THINGS && kind != "obstacle" {
            return Err(Fault::new(
                format!("this is one {kind} more than the limit of {MAX_NAMED_THINGS}"),
                "merge some",
            )
            .at(path));
        }
        if !seen.insert(name.trim().to_lowercase()) {
            return Err(Fault::new(
                format!("another {kind} is already called `{name}`"),
                "rename one",
            )
            .at(if path.ends_with(".bank") { path } else { path + ".name" }));
        }
    }
    Ok(())
}
