//! The tools that change who is there and where they head: people, sources, goals and drones.

use super::building::hits;
use super::editor::{Editor, rect_shape};
use super::tools::{Gesture, ToolSettings, tidy};
use cohue_picture::Body;
use cohue_shared::geometry::{Edges, Region};
use cohue_shared::scenario::{Change, Course, Drone, Group, Heights, Selection, Source, Start};
use cohue_shared::text::same_name;
use glam::DVec2;

/// More than this in one stroke is a slip of the hand.
const MOST_PAINTED: f64 = 200_000.0;

impl Editor {
    /// The names of the groups that are there by its moment, each with its index. Drones are left out.
    pub fn groups(&self) -> Vec<(usize, String)> {
        let shown = self.as_shown();
        let is_there = |event: Option<usize>| {
            event.is_none_or(|event| shown.events[event].at <= self.at.unwrap_or(0.0))
        };
        let groups = shown.all_groups().into_iter().enumerate();
        let present = groups.filter(|(_, entry)| entry.course.is_none() && is_there(entry.event));
        present.map(|(index, entry)| (index, entry.group.name.clone())).collect()
    }

    fn group_name(&self, index: usize) -> Result<String, String> {
        let found = self.groups().into_iter().find(|group| group.0 == index);
        found
            .map(|group| group.1)
            .ok_or_else(|| format!("There is no group {} to give orders to.", index + 1))
    }

    /// How many a gesture would bring in.
    pub fn head_count(&self, gesture: Gesture, settings: &ToolSettings) -> usize {
        let Gesture::Drag(_) = gesture else { return 1 };
        let (area, plan) = (Region::from(gesture.area(0.0)), self.plan().unwrap_or_default());
        (plan.floor_within(&area).area() * settings.density).ceil().min(MOST_PAINTED) as usize
    }

    /// A group of one at a point, half way up if there is a depth.
    fn one_at(&self, name: String, point: DVec2) -> Group {
        let mut group = Group::new(name, 1);
        group.start = Start::At(vec![point.to_array().map(tidy)]);
        group.heights = Heights::Each(vec![0.5 * self.scenario.depth()]);
        group
    }

    pub(super) fn add_people(
        &mut self,
        gesture: Gesture,
        settings: &ToolSettings,
    ) -> Result<(), String> {
        let (plan, point) = (self.plan()?, gesture.area(0.0).centre());
        let mut group = self.one_at(self.free_name("group"), point);
        if let Gesture::Drag(_) = gesture {
            group = Group::new(group.name, self.head_count(gesture, settings));
            group.start = Start::Within(rect_shape(gesture.area(0.0)));
        } else if plan.solid.contains(point)
            || (plan.edges != Edges::Open && !plan.floor.contains(point))
        {
            group.count = 0;
        }
        if group.count == 0 {
            return Err("There is no floor there.".to_owned());
        }
        if self.at.is_some() {
            let joined = settings.joins.and_then(|index| self.group_name(index).ok());
            group.name = joined.clone().unwrap_or(group.name);
            self.happen(if joined.is_some() {
                Change::AddTo(group)
            } else {
                Change::AddAgents(group)
            });
            return Ok(());
        }
        // People who are placed one by one make up one group.
        match (
            self.scenario
                .groups
                .last_mut()
                .filter(|last| last.ids.is_empty() && last.floor.is_none()),
            &group,
        ) {
            (
                Some(Group {
                    start: Start::At(points),
                    heights: Heights::Each(heights),
                    count,
                    ..
                }),
                Group { start: Start::At(point), heights: Heights::Each(height), .. },
            ) => {
                points.extend(point);
                heights.extend(height);
                *count += 1;
            }
            _ => self.scenario.groups.push(group),
        }
        Ok(())
    }

    pub(super) fn add_source(
        &mut self,
        gesture: Gesture,
        settings: &ToolSettings,
    ) -> Result<(), String> {
        let mut source = Source::new(
            Group::new(self.free_name("source"), Group::UNLIMITED),
            tidy(settings.rate),
        );
        source.group.start =
            Start::Within(rect_shape(gesture.area(settings.cell.unwrap_or(settings.unit))));
        source.rate = source.rate.filter(|_| settings.produces != Some(true));
        match self.at {
            Some(_) => self.happen(Change::AddSource(source)),
            None => self.scenario.sources.push(source),
        }
        Ok(())
    }

    /// Before the run, a click on someone who was not placed by hand takes their whole group.
    pub(super) fn erase_agents(&mut self, gesture: Gesture, picked: Option<Body>) {
        let mut selection = Selection::default();
        match (gesture, picked, self.at) {
            (Gesture::Click(_), None, _) => return,
            (Gesture::Click(_), Some(body), Some(_)) => selection.ids = Some(vec![body.id]),
            (Gesture::Drag(_), _, Some(_)) => {
                selection.within = Some(rect_shape(gesture.area(0.0)))
            }
            (_, _, None) => return self.erase_from_the_start(gesture, picked),
        }
        self.happen(Change::RemoveAgents(selection));
    }

    fn erase_from_the_start(&mut self, gesture: Gesture, picked: Option<Body>) {
        let picked = picked.filter(|_| matches!(gesture, Gesture::Click(_)));
        let (floor, gesture) = self.locate(gesture);
        let picked = picked.map(|body| Body {
            position: self.plan().unwrap_or_default().located(body.position),
            ..body
        });
        let name = picked.and_then(|body| {
            Some(self.as_shown().all_groups().get(body.group)?.group.name.clone())
        });
        let thin_out = |group: &mut Group| {
            if floor
                .as_ref()
                .zip(group.floor.as_ref())
                .is_some_and(|(hit, own)| !same_name(hit, own))
            {
                return true;
            }
            let is_picked = name.as_ref() == Some(&group.name);
            let Start::At(points) = &mut group.start else {
                let region = if let Start::Within(shape) = &group.start {
                    shape.region().ok()
                } else {
                    None
                };
                return !is_picked
                    && (picked.is_some() || region.is_none_or(|region| !hits(gesture, &region)));
            };
            let distance = |index: &usize| {
                picked.map_or(0.0, |body| body.position.truncate().distance(points[*index].into()))
            };
            let gone: Vec<usize> = match picked {
                Some(_) => (0..points.len())
                    .filter(|_| is_picked)
                    .min_by(|a, b| distance(a).total_cmp(&distance(b)))
                    .into_iter()
                    .collect(),
                None => (0..points.len())
                    .rev()
                    .filter(|&index| gesture.area(0.0).contains(points[index].into()))
                    .collect(),
            };
            for index in gone {
                points.remove(index);
                (index < group.ids.len()).then(|| group.ids.remove(index));
                if let Heights::Each(heights) = &mut group.heights {
                    heights.remove(index);
                }
            }
            group.count = points.len();
            group.count > 0
        };
        self.scenario.groups.retain_mut(thin_out);
        self.scenario.drones.retain_mut(|drone| thin_out(&mut drone.group));
    }

    pub(super) fn erase_sources(&mut self, gesture: Gesture) {
        let hit =
            self.scenario_now().sources.into_iter().filter(|(_, region)| hits(gesture, region));
        let names: Vec<String> = hit.filter_map(|(group, _)| self.group_name(group).ok()).collect();
        for name in names {
            match self
                .scenario
                .sources
                .iter()
                .position(|source| source.group.name == name)
                .filter(|_| self.at.is_none())
            {
                Some(index) => drop(self.scenario.sources.remove(index)),
                None => self.happen(Change::RemoveSource(name)),
            }
        }
    }

    pub(super) fn move_goal(&mut self, index: usize, point: DVec2) -> Result<(), String> {
        let (name, (floor, gesture)) =
            (self.group_name(index)?, self.locate(Gesture::Click(point)));
        let (to, scenario) = (gesture.area(0.0).centre().to_array().map(tidy), &mut self.scenario);
        let mut groups = scenario
            .groups
            .iter_mut()
            .chain(scenario.sources.iter_mut().map(|source| &mut source.group));
        match groups.find(|group| group.name == name).filter(|_| self.at.is_none()) {
            Some(group) => (group.goal, group.goal_floor) = (Some(to), floor),
            // An event's point is taken off the sheet with everything else.
            None => self.happen(Change::Goal { group: name, to: point.to_array().map(tidy) }),
        }
        Ok(())
    }

    pub fn transfer(&mut self, settings: &ToolSettings) -> Result<(), String> {
        let ([from, to], percent) = settings.transfer;
        if from == to {
            return Err("Choose two different groups.".to_owned());
        }
        self.happen(Change::Transfer {
            from: self.group_name(from)?,
            to: self.group_name(to)?,
            share: tidy(percent / 100.0),
        });
        Ok(())
    }

    pub(super) fn add_drone(&mut self, point: DVec2) -> Result<(), String> {
        let drone =
            Drone::new(self.one_at(self.free_name("drone"), point), Course::Velocity([0.0; 3]));
        match self.at {
            Some(_) => self.happen(Change::AddDrone(drone)),
            None => self.scenario.drones.push(drone),
        }
        Ok(())
    }

    /// Turns the nearest of some `drones`, with any that fly in formation with it, toward a point. A click
    /// on the drone itself stops it.
    pub(super) fn steer(
        &mut self,
        point: DVec2,
        settings: &ToolSettings,
        drones: Vec<Body>,
    ) -> Result<(), String> {
        let way = |body: &Body| point - body.position.truncate();
        let Some(nearest) =
            drones.iter().min_by(|a, b| way(a).length().total_cmp(&way(b).length()))
        else {
            return self.add_drone(point);
        };
        let speed =
            if way(nearest).length() < 0.3 * settings.unit { 0.0 } else { settings.drone_speed };
        let velocity = (way(nearest).normalize_or_zero() * speed).extend(0.0).to_array().map(tidy);
        let drone = self
            .scenario
            .all_groups()
            .get(nearest.group)
            .ok_or("That drone is gone.")?
            .group
            .name
            .clone();
        match self
            .scenario
            .drones
            .iter_mut()
            .find(|known| known.group.name == drone)
            .filter(|_| self.at.is_none())
        {
            Some(known) => known.course = Course::Velocity(velocity),
            None => self.happen(Change::Steer { drone, velocity }),
        }
        Ok(())
    }
}
