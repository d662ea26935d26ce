//! People in single file: how they find its tail, how they move up, and in a queue, how they are served.

use crate::base::keeper::Keeper;
use crate::level::files::File;
use crate::routing::{Leg, Way};
use crate::script::cohort::Cohort;
use crate::script::journeys::Journeys;
use crate::world::{Post, World};
use cohue_shared::geometry::Stage;
use cohue_shared::scenario::Fault;
use glam::Vec2;

/// About how many seconds a desk stands idle while the next steps up.
pub(super) const CHANGE_OVER: f64 = 0.8;
/// From one person to the next before a lift, in metres. A body with more than this radius takes more.
const LIFT_SPACING: f32 = 0.6;
const USUAL_RADIUS: f32 = 0.2;
/// People make straight for a tail that they see from up to this many metres, and take their turn from this many.
const SIGHT: f32 = 12.0;
const JOINING: f32 = 1.5;
/// They follow a file to a point up to this many metres ahead of them.
const LEAD: f32 = 0.7;
/// Within this many metres of their place they are at it. That grows by this many a second for one who was called.
const AT_HAND: f32 = 0.35;
const IMPATIENCE: f32 = 0.05;

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Member {
    pub id: u32,
    /// How far along the file the point is that they make for.
    along: f32,
    /// When they took their turn, or were called.
    pub since: f64,
}

#[derive(Debug, Clone, Copy, Default)]
struct Desk {
    client: Option<Member>,
    /// When they are done, once they are being served.
    until: Option<f64>,
}

#[derive(Debug, Clone, Default)]
pub(super) struct Line {
    /// In turn.
    pub members: Vec<Member>,
    /// Those who are on their way to its tail.
    nearing: Vec<Member>,
    desks: Vec<Desk>,
}

impl Member {
    /// Whether they have come to the place that they were called to, or as near as they can.
    pub fn has_reached(&self, place: Vec2, slot: usize, world: &World) -> bool {
        world.agents.position(slot).distance(place)
            < AT_HAND + IMPATIENCE * (world.time() - self.since - 2.0).clamp(0.0, 40.0) as f32
    }

    /// Moves the point that they make for toward a place, as they come up to it.
    fn follow(&mut self, file: &File, place: f32, position: Vec2) {
        for _ in 0..4 {
            if file.point_at(self.along).distance(position) < LEAD {
                self.along += (place - self.along).clamp(-0.1, 0.1);
            }
        }
    }

    pub fn keep(keeper: &mut Keeper, member: &mut Self) {
        keeper.word(&mut member.id);
        keeper.float(&mut member.along);
        keeper.double(&mut member.since);
    }
}

impl Line {
    pub fn new(file: &File) -> Self {
        let desks = if matches!(file.stage, Stage::Queue(_)) { file.fronts.len() } else { 0 };
        Self { desks: vec![Desk::default(); desks], ..Self::default() }
    }

    pub fn is_serving(&self) -> bool {
        self.desks.iter().any(|desk| desk.until.is_some())
    }

    pub fn keep(&mut self, keeper: &mut Keeper) {
        keeper.list(&mut self.members, Member::keep);
        keeper.list(&mut self.nearing, Member::keep);
        for desk in &mut self.desks {
            keeper.option(&mut desk.client, Member::keep);
            keeper.option(&mut desk.until, Keeper::double);
        }
    }
}

impl Journeys {
    pub(super) fn run_lines(
        &mut self,
        cohorts: &[Cohort],
        is_a_look: bool,
        world: &mut World,
    ) -> Result<(), Fault> {
        let mut tails = Vec::new();
        for index in 0..self.stages.lines.len() {
            let (mut line, stage) =
                (std::mem::take(&mut self.stages.lines[index]), world.level.files.all[index].stage);
            let is_here = |member: &Member| {
                self.stages.slot_of(member.id, stage, world).is_some()
                    && self.stages.trips.get(member.id).way == Some(Way::File(index))
            };
            line.members.retain(is_here);
            line.nearing.retain(is_here);
            line.desks
                .iter_mut()
                .filter(|desk| !desk.client.as_ref().is_some_and(is_here))
                .for_each(|desk| *desk = Desk::default());
            self.serve(cohorts, index, &mut line, world)?;
            let tail = self.move_up(index, &mut line, world);
            tails.push(self.bring_to_the_tail(index, &mut line, tail, is_a_look, world));
            self.stages.lines[index] = line;
        }
        for slot in (0..world.agents.len()).filter(|_| is_a_look) {
            let Some(Leg { way: Way::File(index), beyond, .. }) =
                world.goal_of(slot).leg.filter(|_| !world.is_waiting(slot))
            else {
                continue;
            };
            let (file, position) = (&world.level.files.all[index], world.agents.position(slot));
            let along = match sees(world, slot, file.point_at(tails[index])) {
                true => tails[index],
                false if world.route(slot).distance - beyond < LEAD + AT_HAND => {
                    file.nearest_to(position)
                }
                false => continue,
            };
            self.hold(
                slot,
                file.stage,
                Post { point: file.point_at(along), rank: along, carried_at: 0.0 },
                world,
            )?;
            self.stages.lines[index].nearing.push(Member {
                id: world.agents.id(slot),
                along,
                since: 0.0,
            });
        }
        Ok(())
    }

    fn slot(&self, member: &Member) -> usize {
        self.stages.trips.get(member.id).slot as usize
    }

    /// Gives each their place, and gives that of the next to come.
    fn move_up(&mut self, index: usize, line: &mut Line, world: &mut World) -> f32 {
        let spacing =
            self.stages.queues.get(index).map_or(LIFT_SPACING, |queue| queue.spacing as f32);
        let mut place = world.level.files.all[index].start;
        for member in &mut line.members {
            let (file, slot) = (&world.level.files.all[index], self.slot(member));
            let (position, bulk) =
                (world.agents.position(slot), (world.agents.radius[slot] - USUAL_RADIUS).max(0.0));
            place += bulk;
            member.follow(file, place.min(file.length()), position);
            // Where a file has no more room, the rest stand around its end.
            let is_an_onlooker = place > file.length()
                && file.point_at(place).distance(position)
                    < 0.6 * (place - file.length()).sqrt() + AT_HAND;
            let point = if is_an_onlooker { position } else { file.point_at(member.along) };
            if is_an_onlooker
                || file.point_at(place).distance(position) < AT_HAND
                || world.time() > member.since + 2.0
            {
                self.stages.join(member.id, file.stage);
            }
            world.set_post(slot, Some(Post { point, rank: member.along, carried_at: 0.0 }));
            place += spacing + bulk;
        }
        place
    }

    /// Gives the place of the next to come, which may lie past the end of the file.
    fn bring_to_the_tail(
        &mut self,
        index: usize,
        line: &mut Line,
        mut tail: f32,
        is_a_look: bool,
        world: &mut World,
    ) -> f32 {
        let spacing =
            self.stages.queues.get(index).map_or(LIFT_SPACING, |queue| queue.spacing as f32);
        let from_the_tail = |member: &Member| {
            world
                .agents
                .position(self.slot(member))
                .distance_squared(world.level.files.all[index].point_at(tail))
                .to_bits()
        };
        line.nearing.sort_by_cached_key(from_the_tail);
        for mut member in std::mem::take(&mut line.nearing) {
            let (file, slot) = (&world.level.files.all[index], self.slot(&member));
            let (position, place) = (world.agents.position(slot), tail.min(file.length()));
            let is_near =
                position.distance(file.point_at(place)) < JOINING + 0.6 * (tail - place).sqrt();
            let is_in_sight = (is_a_look || is_near) && sees(world, slot, file.point_at(place));
            member.along = if is_in_sight { place } else { member.along };
            member.follow(file, place, position);
            // On the way back along a file, people keep to its side.
            let (point, before) = (file.point_at(member.along), file.point_at(member.along - 0.2));
            let beside = point - (point - before).normalize_or_zero().perp() * 0.6;
            let is_beside = member.along < place - LEAD
                && world.level.files.is_in_sight(point, beside, 0.3)
                && world.level.files.clearance(beside) > USUAL_RADIUS;
            world.set_post(
                slot,
                Some(Post {
                    point: if is_beside { beside } else { point },
                    rank: place,
                    carried_at: 0.0,
                }),
            );
            if is_near && is_in_sight {
                line.members.push(Member { since: world.time(), ..member });
                tail += spacing;
            } else {
                line.nearing.push(member);
            }
        }
        tail.min(world.level.files.all[index].length())
    }

    /// Lets those go who are done, and calls the next.
    fn serve(
        &mut self,
        cohorts: &[Cohort],
        index: usize,
        line: &mut Line,
        world: &mut World,
    ) -> Result<(), Fault> {
        for (number, desk) in line.desks.iter_mut().enumerate() {
            let Some((client, slot)) = desk.client.map(|client| (client, self.slot(&client)))
            else {
                continue;
            };
            if desk.until.is_none()
                && client.has_reached(world.level.files.all[index].fronts[number], slot, world)
            {
                let record = &world.agents.records[slot];
                desk.until = Some(
                    world.time()
                        + record
                            .key
                            .name("service")
                            .number(record.stage.into())
                            .stream()
                            .sample(self.stages.queues[index].service),
                );
            }
            if desk.until.is_some_and(|until| until <= world.time() + 1e-9) {
                *desk = Desk::default();
                self.let_go(cohorts, slot, true, world)?;
            }
        }
        let file = &world.level.files.all[index];
        let Some(first) = line.members.first().filter(|first| first.along < file.start + JOINING)
        else {
            return Ok(());
        };
        let (id, slot) = (first.id, self.slot(first));
        let distance = |desk: &usize| {
            file.fronts[*desk].distance_squared(world.agents.position(slot)).to_bits()
        };
        let is_at_the_front =
            world.agents.position(slot).distance(file.point_at(file.start)) < JOINING;
        if let Some(free) = (0..line.desks.len())
            .filter(|&desk| is_at_the_front && line.desks[desk].client.is_none())
            .min_by_key(distance)
        {
            line.desks[free].client =
                Some(Member { since: world.time(), ..line.members.remove(0) });
            self.stages.admit(id, file.stage);
            world.set_post(slot, Some(Post { point: file.fronts[free], ..Post::default() }));
        }
        Ok(())
    }
}

fn sees(world: &World, slot: usize, point: Vec2) -> bool {
    let position = world.agents.position(slot);
    position.distance(point) < SIGHT
        && world.level.files.is_in_sight(position, point, world.agents.radius[slot])
}
