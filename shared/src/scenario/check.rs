//! Checks a scenario's values, and resolves its shapes into a [`Plan`].

use super::{Fault, Group, NamedShape, Scenario, Space, Spread, Start, check_range};
use crate::geometry::{Edges, NamedRegion, Plan, Rect, Region, Shape, check_points};
use crate::limits::{MAX_AGENTS, MAX_EXTENT, MAX_NAMED_THINGS};
use crate::text::{grouped, same_name, suggest};
use glam::DVec2;
use std::collections::HashSet;

impl Scenario {
    /// Checks every value that does not depend on the model or the geometry.
    pub fn check(&self) -> Result<(), Fault> {
        if i64::try_from(self.seed).is_err() {
            let fix = format!("give a seed of at most {}", i64::MAX);
            return Err(Fault::new("the seed is too large", fix).at("seed"));
        }
        for (key, value, allowed, unit) in [
            ("duration", self.duration, 0.0..=1e8, "s"),
            ("dt", self.dt, 1e-5..=10.0, "s"),
            ("fps", self.fps, 1e-3..=1e5, "frames per second"),
            ("precision", Some(self.precision), 1e-6..=100.0, "m"),
        ] {
            value.map_or(Ok(()), |value| check_range(key, value, allowed, unit))?;
        }
        check_names("obstacle", self.obstacles.iter().map(|obstacle| &obstacle.name))?;
        check_names("exit", self.exits.iter().map(|exit| &exit.name))?;
        check_names("group", self.groups.iter().map(|group| &group.name))?;
        check_names("line", self.lines.iter().map(|line| &line.name))?;
        check_names("area", self.areas.iter().map(|area| &area.name))?;
        let mut total = 0_usize;
        for (index, group) in self.groups.iter().enumerate() {
            total = total.saturating_add(group.count);
            if total > MAX_AGENTS {
                let problem = format!("that makes {} agents", grouped(total as u64));
                let fix = format!("a run holds at most {}", grouped(MAX_AGENTS as u64));
                return Err(Fault::new(problem, fix).at(format!("group.{index}.count")));
            }
            self.check_group(group, &format!("group.{index}"))?;
        }
        Ok(())
    }

    fn check_group(&self, group: &Group, path: &str) -> Result<(), Fault> {
        if let Some(name) = group.exit.as_ref().filter(|name| self.exit_index(name).is_none()) {
            let fix = suggest(name, self.exits.iter().map(|exit| exit.name.as_str()));
            let problem = format!("there is no exit called `{name}`");
            return Err(Fault::new(problem, fix).at(format!("{path}.exit")));
        }
        if let Start::At(positions) = &group.start {
            let points: Vec<DVec2> = positions.iter().copied().map(DVec2::from).collect();
            check_points(&points).map_err(|fault| fault.at(format!("{path}.positions")))?;
            if points.len() != group.count {
                let problem =
                    format!("`count` is {}, but `positions` lists {}", group.count, points.len());
                return Err(Fault::new(problem, "leave `count` out").at(format!("{path}.count")));
            }
        }
        for (key, spread, least, unit) in
            [("speed", group.speed, 0.0, "m/s"), ("radius", group.radius, 0.01, "m")]
        {
            if let Some(Spread { mean, sd }) = spread {
                check_range(&format!("{path}.{key}"), mean, least..=1e4, unit)?;
                check_range(&format!("{path}.{key}.sd"), sd, 0.0..=mean, unit)?;
            }
        }
        Ok(())
    }

    /// Which exit has this name, in any letter case.
    pub fn exit_index(&self, name: &str) -> Option<usize> {
        self.exits.iter().position(|exit| same_name(&exit.name, name))
    }

    /// The floor, walls, exits and places to measure.
    ///
    /// # Errors
    /// If a shape is invalid, no floor is left, or an exit lies off the floor.
    pub fn plan(&self) -> Result<Plan, Fault> {
        let (space, bounds) = self.space_region()?;
        let mut blocked: Vec<Region> =
            regions("obstacle", &self.obstacles)?.into_iter().map(|named| named.region).collect();
        let floor = space.difference(&Region::union(&blocked));
        if floor.is_empty() {
            let problem = "the obstacles cover the whole space";
            return Err(Fault::new(problem, "leave some floor free").at("obstacle.0"));
        }
        blocked.push(space.holes());
        let mut solid = Region::union(&blocked);
        let mut exits = regions("exit", &self.exits)?;
        if self.edges == Edges::Wrap {
            solid = solid.intersection(&space);
        }
        for (index, exit) in exits.iter_mut().enumerate() {
            exit.region = match self.edges {
                Edges::Open => exit.region.difference(&solid),
                Edges::Wall | Edges::Wrap => exit.region.intersection(&floor),
            };
            if exit.region.is_empty() {
                return Err(Fault::new(
                    format!("exit `{}` lies outside the space or inside an obstacle", exit.name),
                    "move it so that it covers some of the floor",
                )
                .at(format!("exit.{index}.{}", self.exits[index].shape.key())));
            }
        }
        for (index, line) in self.lines.iter().enumerate() {
            let key = format!("line.{index}");
            check_points(&[line.from, line.to]).map_err(|fault| fault.at(&key))?;
            if line.from == line.to {
                let problem = format!("line `{}` has no length", line.name);
                return Err(Fault::new(problem, "make `from` and `to` differ").at(key + ".to"));
            }
        }
        let (lines, areas) = (self.lines.clone(), regions("area", &self.areas)?);
        Ok(Plan { bounds, edges: self.edges, floor, solid, exits, lines, areas })
    }

    fn space_region(&self) -> Result<(Region, Rect), Fault> {
        match &self.space {
            None => {
                let fix = "add a [space] table with size = [width, height] or walkable = \"WKT\"";
                Err(Fault::new("the scenario has no space", fix).at("space"))
            }
            Some(Space::Size(size)) => {
                for side in size {
                    check_range("space.size", *side, 0.01..=MAX_EXTENT, "m")?;
                }
                let bounds = Rect::new(DVec2::ZERO, DVec2::from(*size));
                Ok((bounds.into(), bounds))
            }
            Some(Space::Walkable(_)) if self.edges != Edges::Wall => Err(Fault::new(
                format!("only a box can have `{}` edges", self.edges.name()),
                "give the space as size = [width, height], with [[obstacle]] tables inside it",
            )
            .at("space.edges")),
            Some(Space::Walkable(text)) => {
                let region = Shape::Wkt(text.clone()).region();
                let region = region.map_err(|fault| fault.at("space.walkable"))?;
                let bounds = region.bounds().unwrap_or_default();
                if bounds.size().max_element() > MAX_EXTENT {
                    let problem = format!("the space is over {MAX_EXTENT} m across");
                    return Err(Fault::new(problem, "give it in metres").at("space.walkable"));
                }
                Ok((region, bounds))
            }
        }
    }
}

fn regions(list: &str, shapes: &[NamedShape]) -> Result<Vec<NamedRegion>, Fault> {
    let resolve = |(index, NamedShape { name, shape }): (usize, &NamedShape)| match shape.region() {
        Ok(region) => Ok(NamedRegion { name: name.clone(), region }),
        Err(fault) => Err(fault.at(format!("{list}.{index}.{}", shape.key()))),
    };
    shapes.iter().enumerate().map(resolve).collect()
}

fn check_names<'a>(list: &str, names: impl Iterator<Item = &'a String>) -> Result<(), Fault> {
    let mut seen = HashSet::new();
    for (index, name) in names.enumerate() {
        if index >= MAX_NAMED_THINGS && matches!(list, "group" | "exit") {
            let problem = format!("there are more than {MAX_NAMED_THINGS} [[{list}]] tables");
            return Err(Fault::new(problem, "merge some").at(format!("{list}.{index}")));
        }
        if !seen.insert(name.trim().to_lowercase()) {
            let problem = format!("another {list} is already called `{name}`");
            return Err(Fault::new(problem, "rename one").at(format!("{list}.{index}.name")));
        }
    }
    Ok(())
}
