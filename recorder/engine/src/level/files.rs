//! Where people stand in single file: along a queue's path, and before a lift. A file goes on past its drawn end,
//! straight as far as it can, and then along the walls.

use super::exits::{Exits, Outline};
use super::passages::Passages;
use super::space::Space;
use super::walls::{Segment, Walls};
use cohue_shared::geometry::{Plan, Stage};
use glam::Vec2;
use std::collections::BTreeMap;

/// A file is laid on in steps of this many metres, and in so many at most.
const STEP: f32 = 0.7;
const MOST_STEPS: usize = 400;
/// It keeps this many metres from walls; from other files, and itself; and from doors, stairs and desks.
const FROM_WALLS: f32 = 0.4;
const FROM_FILES: f32 = 0.95;
const FROM_OPENINGS: f32 = 1.3;
/// The turns that it tries: none, then 30°, 60° and 90°.
const TURNS: [Vec2; 4] =
    [Vec2::X, Vec2::new(0.866_025_4, 0.5), Vec2::new(0.5, 0.866_025_4), Vec2::Y];
/// The first who waits stands this many metres from those who are served, or who get out of a lift.
const DISCRETION: f32 = 0.85;
/// People get into a lift from this many metres before its door.
const DOORSTEP: f64 = 0.4;

#[derive(Debug, Clone)]
pub(crate) struct File {
    pub stage: Stage,
    /// For lifts, which of their landings it is at.
    pub landing: usize,
    /// The desks of a queue, or the doorstep of each lift of a bank.
    pub fronts: Vec<Vec2>,
    /// How far along it the first who waits stands.
    pub start: f32,
    /// From its head backward, each with how far along it is. The first `drawn` were given.
    points: Vec<(Vec2, f32)>,
    drawn: usize,
}

impl File {
    fn new(stage: Stage, landing: usize, fronts: Vec<Vec2>, path: &[Vec2]) -> Self {
        let mut file = Self {
            stage,
            landing,
            fronts,
            start: 0.0,
            points: vec![(path[0], 0.0)],
            drawn: path.len(),
        };
        path[1..].iter().for_each(|&point| file.push(point));
        file
    }

    fn push(&mut self, point: Vec2) {
        let (last, length) = self.points[self.points.len() - 1];
        self.points.push((point, length + last.distance(point)));
    }

    pub fn length(&self) -> f32 {
        self.points[self.points.len() - 1].1
    }

    /// The point so many metres from its head, or its end.
    pub fn point_at(&self, along: f32) -> Vec2 {
        let after =
            self.points.partition_point(|point| point.1 < along).clamp(1, self.points.len() - 1);
        let [(from, first), (to, last)] = [self.points[after - 1], self.points[after]];
        from.lerp(to, ((along - first) / (last - first)).clamp(0.0, 1.0))
    }

    fn drawn_segments(&self) -> impl Iterator<Item = (Segment, f32)> + '_ {
        self.points[..self.drawn]
            .windows(2)
            .map(|pair| (Segment::new(pair[0].0, pair[1].0), pair[0].1))
    }

    /// How far along it the nearest point of its drawn part is.
    pub fn nearest_to(&self, point: Vec2) -> f32 {
        let nearest = self
            .drawn_segments()
            .min_by(|a, b| a.0.distance_squared(point).total_cmp(&b.0.distance_squared(point)));
        nearest.map_or(0.0, |(segment, start)| {
            start + segment.nearest_point(point).distance(segment.start)
        })
    }

    /// Its drawn part as thin strips, for routes to lead to.
    pub fn outlines(&self) -> Vec<Outline> {
        let strip = |(Segment { start, end, .. }, _): (Segment, f32)| {
            let aside = (end - start).normalize().perp() * 0.02;
            Outline::of_corners([start - aside, end - aside, end + aside, start + aside])
        };
        self.drawn_segments().map(strip).collect()
    }
}

/// Those of the queues, and then those of each bank's landings.
#[derive(Debug, Clone, Default)]
pub(crate) struct Files {
    pub all: Vec<File>,
    /// Walls that are felt from farther than any body feels them, and the lines of the passages.
    walls: Walls,
    lines: Vec<Segment>,
}

/// The points that files have taken, by square metre, each with its file and how far along that it is.
#[derive(Default)]
struct Taken(BTreeMap<[i32; 2], Vec<(Vec2, usize, f32)>>);

impl Taken {
    fn add(&mut self, point: Vec2, file: usize, along: f32) {
        self.0.entry(point.floor().as_ivec2().into()).or_default().push((point, file, along));
    }

    fn is_free(&self, point: Vec2, file: usize, along: f32) -> bool {
        let [x, y] = point.floor().as_ivec2().to_array();
        let mut near = (0..9).filter_map(|k| self.0.get(&[x + k % 3 - 1, y + k / 3 - 1])).flatten();
        near.all(|&(other, owner, at)| {
            other.distance(point) >= FROM_FILES || (owner == file && along - at < 2.0 * FROM_FILES)
        })
    }
}

impl Files {
    pub fn new(plan: &Plan, space: &Space, passages: &Passages, exits: &Exits) -> Self {
        let Some(stages) = &plan.stages else { return Self::default() };
        let mut files = Self {
            all: Vec::new(),
            walls: Walls::around(&plan.floor, space, 1.0),
            lines: passages.lines().collect(),
        };
        let local = |points: &[glam::DVec2]| {
            points.iter().map(|&point| space.to_local(point)).collect::<Vec<_>>()
        };
        for (index, queue) in stages.queues.iter().enumerate() {
            files.all.push(File::new(
                Stage::Queue(index),
                0,
                local(&queue.desks),
                &local(&queue.path),
            ));
        }
        for bank in (0..stages.lifts.len()).filter(|&lift| stages.bank_of(lift) == lift) {
            for (index, landing) in stages.lifts[bank].landings.iter().enumerate() {
                let doors = stages
                    .lifts
                    .iter()
                    .filter(|lift| lift.bank == stages.lifts[bank].bank)
                    .map(|lift| lift.landings[index]);
                let fronts: Vec<Vec2> = doors
                    .map(|own| {
                        space.to_local(own.door + own.outward * DOORSTEP + plan.shift_of(own.floor))
                    })
                    .collect();
                let (outward, head) = (
                    landing.outward.as_vec2(),
                    files.head_before(&fronts, landing.outward.as_vec2()),
                );
                files.all.push(File::new(
                    Stage::Lift(bank),
                    index,
                    fronts,
                    &[head, head + outward * 0.05],
                ));
            }
        }
        files.lay_on(exits);
        files
    }

    /// A place to wait from which all the doorsteps are in sight, and which leaves them free.
    fn head_before(&self, fronts: &[Vec2], outward: Vec2) -> Vec2 {
        let middle = fronts.iter().sum::<Vec2>() / fronts.len() as f32;
        let offsets = [1.1, 0.7, 0.3, 0.0].into_iter().flat_map(|depth| {
            [0.7, -0.7, 0.0, 1.1, -1.1].map(|aside| outward * depth + outward.perp() * aside)
        });
        let is_fit = |&head: &Vec2| {
            self.walls.clearance(head) >= 0.8 * FROM_WALLS
                && fronts.iter().all(|&front| {
                    front.distance(head) >= DISCRETION && self.is_in_sight(front, head, 0.2)
                })
        };
        offsets.map(|offset| middle + offset).find(is_fit).unwrap_or(fronts[0])
    }

    /// Makes the files longer by turns, so that none cuts another off.
    fn lay_on(&mut self, exits: &Exits) {
        let mut taken = Taken::default();
        for (index, file) in self.all.iter().enumerate() {
            let marks =
                (0..=(2.0 * file.length() / STEP) as u32).map(|mark| 0.5 * STEP * mark as f32);
            marks.for_each(|along| taken.add(file.point_at(along), index, along));
        }
        let of_exits = (0..exits.outlines.len())
            .filter(|&exit| exits.is_there(exit))
            .flat_map(|exit| exits.outlines[exit].edges().iter().copied());
        let openings: Vec<Segment> = self.lines.iter().copied().chain(of_exits).collect();
        let nearby = super::walls::Buckets::of_segments(&openings, FROM_OPENINGS);
        let mut fronts = Taken::default();
        self.all
            .iter()
            .flat_map(|file| &file.fronts)
            .for_each(|&front| fronts.add(front, usize::MAX, 0.0));
        let mut growing: Vec<usize> = (0..self.all.len()).collect();
        for _ in 0..MOST_STEPS {
            growing.retain(|&index| {
                let file = &self.all[index];
                let (length, [(before, _), (end, _)]) =
                    (file.length(), [2, 1].map(|back| file.points[file.points.len() - back]));
                let is_free = |heading: Vec2, steps: u8| {
                    let [from, to] =
                        [steps - 1, steps].map(|steps| end + heading * STEP * f32::from(steps));
                    let leaves = |opening: &Segment| {
                        opening.distance_squared(to)
                            >= opening.distance_squared(from).min(FROM_OPENINGS * FROM_OPENINGS)
                    };
                    self.walls.clearance(to) >= FROM_WALLS.min(self.walls.clearance(end) - 1e-3)
                        && !self.walls.separate(from, to)
                        && nearby
                            .near(to)
                            .iter()
                            .map(|&near| &openings[near as usize])
                            .all(|opening| leaves(opening) && !opening.is_crossed_by(from, to))
                        && taken.is_free(to, index, length + STEP * f32::from(steps))
                        && fronts.is_free(to, index, 0.0)
                };
                let run = |heading: Vec2, most: u8| {
                    (1..=most).take_while(|&steps| is_free(heading, steps)).count()
                };
                let ahead = (end - before).normalize();
                let freer_side = |turn: Vec2| {
                    let [left, right] =
                        [turn, Vec2::new(turn.x, -turn.y)].map(|turn| turn.rotate(ahead));
                    if turn == Vec2::X || run(left, 12) >= run(right, 12) { left } else { right }
                };
                let choice = [2, 1].into_iter().find_map(|needed| {
                    TURNS
                        .into_iter()
                        .map(freer_side)
                        .find(|&heading| run(heading, needed) == usize::from(needed))
                });
                let Some(heading) = choice else { return false };
                self.all[index].push(end + heading * STEP);
                taken.add(end + heading * STEP, index, length + STEP);
                true
            });
        }
        for file in &mut self.all {
            let is_discreet = |along: &f32| {
                file.fronts
                    .iter()
                    .all(|front| front.distance(file.point_at(*along)) >= DISCRETION - 1e-3)
            };
            file.start = (0..60).map(|step| 0.05 * step as f32).find(is_discreet).unwrap_or(0.0);
        }
    }

    /// Whether a body can walk straight from one point to another, through no wall and no passage.
    pub fn is_in_sight(&self, from: Vec2, to: Vec2, radius: f32) -> bool {
        let (length, mut gone) = (from.distance(to), 0.0);
        let least = 0.8 * radius.min(self.walls.clearance(to)).max(0.05);
        while gone < length {
            let room = self.walls.clearance(from.lerp(to, gone / length));
            if room < least {
                return false;
            }
            gone += room - 0.5 * least;
        }
        !self.lines.iter().any(|line| line.is_crossed_by(from, to))
    }

    /// The distance to the nearest wall, up to a metre.
    pub fn clearance(&self, point: Vec2) -> f32 {
        self.walls.clearance(point)
    }

    pub fn of_landing(&self, bank: usize, landing: usize) -> usize {
        self.all.iter().position(|file| file.stage == Stage::Lift(bank)).unwrap_or(0) + landing
    }
}
