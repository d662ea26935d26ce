//! A group or a source as a run knows it: what its members are like, and how many have come.

use super::appointments::Appointments;
use super::arrivals::Entry;
use super::drones::velocity_on;
use super::kinds::Kinds;
use super::resolve::{Build, Resolved};
use crate::agents::{Move, NEAREST_EXIT, Needs, Newcomer, Party, Person, Record};
use crate::base::math;
use crate::base::random::Key;
use crate::level::Level;
use crate::level::space::Space;
use crate::routing::Target;
use cohue_shared::scenario::{
    Change, Course, ExitChoice, Group, GroupEntry, Heights, Means, Queue,
};
use cohue_shared::text::same_name;
use glam::{DVec3, Vec2, Vec3};
use std::collections::BTreeSet;

/// When a cohort's members come in.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Release {
    /// Before the run.
    AtStart,
    /// All at a time.
    At(f64),
    /// Each at a time of their own, of which this is the last.
    Appointed { last: f64 },
    /// Between two times: at a rate, or with none, from producer cells.
    Flow { rate: Option<f64>, start: f64, end: f64 },
}

pub(crate) struct Cohort {
    /// The index of the group that its members belong to.
    pub index: u16,
    pub group: Group,
    /// The path of its table, for faults.
    pub path: String,
    pub body: Build,
    widest: f32,
    pub key: Key,
    pub release: Release,
    /// If its members come at random, those moments.
    moments: Option<Vec<f64>>,
    /// The event that brings it in, if one does, and whether that has happened.
    pub event: Option<usize>,
    pub has_begun: bool,
    /// Its waypoints and queues.
    pub via: Vec<Target>,
    /// The only exits that its members choose among, if there are any.
    pub known_exits: Vec<u16>,
    uses: u8,
    kinds: Kinds,
    pub party_size: u64,
    /// The id and the exit of the last member that it made to lead a party.
    pub leader: (u32, u16),
    /// Whether they go from door to door, and not simply the nearest way.
    pub chooses: bool,
    pub goal: Option<Vec2>,
    /// How its members fly, if they are drones.
    pub course: Option<Course>,
    /// Its members' velocity at the start, if that is set.
    velocity: Option<Vec3>,
    depth: f32,
    /// Each exit that it uses, with its share; none for the nearest.
    shares: Vec<(u16, f64)>,
    /// How many have been sent to each of those.
    pub sent: Vec<u64>,
    /// How many members it has made.
    pub made: u64,
    /// Those who are still to come at times of their own.
    pub appointments: Appointments,
    /// The exit of each member, if they have destinations.
    own_exits: Vec<u16>,
    /// The longest that its queue has been, and whether it is known to be blocked now.
    pub longest_queue: u64,
    pub blocked: bool,
    /// Where late members come in, worked out on first need.
    pub entry: Option<Entry>,
}

/// The moments of a Poisson process, up to a run's `duration`.
fn random_moments(release: Release, key: Key, duration: f64) -> Option<impl Iterator<Item = f64>> {
    let Release::Flow { rate: Some(rate), start, end } = release else { return None };
    let mut stream = key.name("moments").stream();
    let moments = std::iter::successors(Some(start), move |last| {
        Some(last - math::ln(1.0 - stream.uniform()) / rate)
    });
    Some(moments.skip(1).take_while(move |&moment| moment < end.min(duration + 1.0)))
}

impl Cohort {
    pub fn new(index: usize, entry: &GroupEntry, resolved: &Resolved, space: &Space) -> Self {
        let (scenario, group) = (&resolved.scenario, entry.group);
        let added_at = entry.event.map(|event| scenario.events[event].at);
        let release = match (entry.source, added_at) {
            (None, None) => group
                .times
                .iter()
                .copied()
                .reduce(f64::max)
                .map_or(Release::AtStart, |last| Release::Appointed { last }),
            (None, Some(time)) => Release::At(time),
            (Some(source), _) => Release::Flow {
                rate: source.rate,
                start: source.start.max(added_at.unwrap_or(0.0)),
                end: source.end.unwrap_or(f64::INFINITY),
            },
        };
        let exit = |name: &String, share: f64| Some((scenario.exit_index(name)? as u16, share));
        let known_exits: Vec<u16> = group
            .known_exits
            .iter()
            .filter_map(|name| Some(scenario.exit_index(name)? as u16))
            .collect();
        let shares: Vec<(u16, f64)> = match &group.exit {
            ExitChoice::Named(name) => exit(name, 1.0).into_iter().collect(),
            ExitChoice::Shares(shares) => shares
                .iter()
                .filter(|share| share.1 > 0.0)
                .filter_map(|(name, share)| exit(name, *share))
                .collect(),
            ExitChoice::Random => (0..scenario.exits.len() as u16)
                .filter(|exit| known_exits.is_empty() || known_exits.contains(exit))
                .map(|exit| (exit, 1.0))
                .collect(),
            _ => Vec::new(),
        };
        let stop = |name: &String| {
            let queue = |is_a_bank: bool| {
                let is_it = |queue: &Queue| {
                    if is_a_bank { queue.bank.as_ref() } else { Some(&queue.name) }
                        .is_some_and(|own| same_name(own, name))
                };
                Some(Target::Queue { first: scenario.queues.iter().position(is_it)?, is_a_bank })
            };
            scenario
                .waypoints
                .iter()
                .position(|stop| same_name(&stop.name, name))
                .map(Target::Waypoint)
                .or(queue(false))
                .or(queue(true))
        };
        let key = Key::from_seed(scenario.seed).name(&group.name);
        let is_random = entry.source.is_some_and(|source| source.is_random);
        Self {
            index: index as u16,
            moments: random_moments(release, key, resolved.duration)
                .filter(|_| is_random)
                .map(|moments| moments.take(group.count).collect()),
            group: group.clone(),
            path: entry.path.clone(),
            body: resolved.body_of(group),
            widest: resolved.body_of(group).radius.range()[1] as f32,
            key,
            release,
            event: entry.event,
            has_begun: entry.event.is_none(),
            via: group.via.iter().filter_map(stop).collect(),
            known_exits,
            uses: Needs::bits(group.uses.as_deref().unwrap_or(Means::USUAL)),
            kinds: Kinds::of(group, resolved, key),
            party_size: group.together.unwrap_or(1),
            leader: (0, 0),
            chooses: group.exit == ExitChoice::Quickest
                || !group.known_exits.is_empty()
                || group.together > Some(1),
            goal: group.goal.map(|goal| space.to_local(goal.into())),
            course: entry.course.cloned(),
            velocity: entry
                .course
                .map(|course| velocity_on(course, 0.0, resolved.dt))
                .or(group.velocity.map(|given| DVec3::from(given).as_vec3())),
            depth: space.size_3d().z,
            sent: vec![0; shares.len()],
            shares,
            made: 0,
            appointments: Appointments::default(),
            own_exits: Vec::new(),
            longest_queue: 0,
            blocked: false,
            entry: None,
        }
    }

    /// The newcomers of an event that adds to a group, if it is one. `turn` is its place in order of time.
    pub fn addition(
        event: usize,
        turn: usize,
        groups: &[GroupEntry],
        resolved: &Resolved,
        space: &Space,
    ) -> Option<Self> {
        let Change::AddTo(added) = &resolved.scenario.events[event].change else { return None };
        let index = groups.iter().position(|entry| same_name(&entry.group.name, &added.name))?;
        let (mut group, mut entry) = (groups[index].group.clone(), groups[index].clone());
        (group.count, group.start, group.heights) =
            (added.count, added.start.clone(), added.heights.clone());
        group.floor.clone_from(&added.floor);
        (group.ids, group.times, group.destinations) = Default::default();
        (entry.group, entry.source, entry.event) = (&group, None, Some(event));
        entry.path = format!("event.{event}.add_to");
        let cohort = Self::new(index, &entry, resolved, space);
        Some(Self { key: cohort.key.name("added").number(turn as u64), ..cohort })
    }

    /// Those of each of its kinds.
    pub fn all_needs(&self) -> Vec<Needs> {
        let own = Needs { radius: self.radius(), uses: self.uses };
        if self.kinds.all.is_empty() {
            vec![own]
        } else {
            self.kinds.all.iter().map(|kind| kind.needs).collect()
        }
    }

    /// Those of someone who belongs to it.
    pub fn needs_of(&self, person: Person) -> Needs {
        person.needs.unwrap_or(Needs { radius: self.widest, uses: self.uses })
    }

    /// That of its widest member.
    pub fn radius(&self) -> f32 {
        self.widest
    }

    /// The last time at which it begins to let anyone in, if that is during the run.
    pub fn start(&self) -> Option<f64> {
        match self.release {
            Release::AtStart => None,
            Release::At(start)
            | Release::Flow { start, .. }
            | Release::Appointed { last: start } => Some(start),
        }
    }

    /// How many should have come by a time. With a rate, the first comes at the start.
    pub fn due(&self, now: f64) -> u64 {
        let due = match self.release {
            Release::Flow { end, .. } if self.moments.is_some() => {
                self.moments.as_ref().map_or(0, |moments| {
                    moments.partition_point(|&moment| moment <= now && moment < end) as u64
                })
            }
            Release::At(time) if now >= time => u64::MAX,
            Release::Flow { rate: Some(rate), start, end } if now >= start => {
                ((rate * (now - start)) as u64 + 1).min((rate * (end - start) - 1e-9).ceil() as u64)
            }
            _ => 0,
        };
        due.checked_next_multiple_of(self.party_size).unwrap_or(due).min(self.group.count as u64)
    }

    pub fn has_more(&self, now: f64, duration: f64) -> bool {
        match self.release {
            Release::Flow { rate: None, start, end } => {
                start < duration && now < end && self.made < self.group.count as u64
            }
            Release::Appointed { .. } => self.appointments.due(duration) > 0,
            _ => self.made < self.due(duration),
        }
    }

    /// One of its members, not yet placed or sent anywhere.
    pub fn member(&self, number: u64, id: u32, now: f64, is_flock: bool) -> Newcomer {
        let key = self.key.number(number);
        let stream = |purpose| key.name(purpose).stream();
        let (kind, (speed, person)) = (self.kinds.of_member(number), self.person(number, id));
        let mut heading = Vec3::ZERO;
        if is_flock {
            let mut stream = stream("heading");
            let (level, up) = (
                stream.direction().as_vec2(),
                if self.depth > 0.0 { 2.0 * stream.uniform() as f32 - 1.0 } else { 0.0 },
            );
            heading = (level * (1.0 - up * up).sqrt()).extend(up);
        }
        let [low, high] = match &self.group.heights {
            Heights::Between(range) => *range,
            Heights::Each(heights) => [heights.get(number as usize).copied().unwrap_or(0.0); 2],
            _ => [0.0, self.depth.into()],
        };
        let z = (low + (high - low) * stream("height").uniform()) as f32 - 0.5 * self.depth;
        let start = Move::in_3d(Vec3::Z * z, self.velocity.unwrap_or(heading * speed));
        // A party sets off when its last is ready.
        let delay_of = |number: u64| {
            let delay =
                self.kinds.of_member(number).map_or(self.group.traits().delay, |kind| kind.delay());
            delay.map_or(0.0, |delay| self.key.number(number).name("delay").stream().sample(delay))
        };
        let delay = self.party_of(number).map(delay_of).fold(0.0, f64::max);
        let record =
            Record { id, group: self.index, key, waits_until: now + delay, ..Record::default() };
        Newcomer {
            record,
            start,
            radius: stream("radius").sample(kind.map_or(self.body.radius, |kind| kind.body.radius))
                as f32,
            speed,
            person,
        }
    }

    /// The numbers of those in a member's party.
    fn party_of(&self, number: u64) -> std::ops::Range<u64> {
        let first = number - number % self.party_size;
        first..(first + self.party_size).min(self.group.count as u64).max(number + 1)
    }

    /// A member's speed, and what sets them apart.
    fn person(&self, number: u64, id: u32) -> (f32, Person) {
        let pace_of = |number: u64| match self
            .kinds
            .of_member(number)
            .map(|kind| kind.pace(self.key.number(number)))
        {
            Some((speed, gait)) => (speed, Some(gait)),
            None => (
                self.key.number(number).name("speed").stream().sample(self.body.speed) as f32,
                None,
            ),
        };
        let ((own_speed, gait), mut needs) =
            (pace_of(number), self.kinds.of_member(number).map(|kind| kind.needs));
        if self.party_size == 1 {
            return (own_speed, Person { needs, gait, party: None });
        }
        // If one of a party uses no stairs, all go that one's way.
        let mut all_needs =
            self.party_of(number).filter_map(|other| Some(self.kinds.of_member(other)?.needs));
        if let Some((own, most)) =
            needs.as_mut().zip(all_needs.find(|needs| !needs.may_use(Means::Stair)))
        {
            own.uses = most.uses;
        }
        let pace = self.party_of(number).map(|other| pace_of(other).0).fold(own_speed, f32::min);
        let leader = if number.is_multiple_of(self.party_size) { id } else { self.leader.0 };
        (pace, Person { needs, gait, party: Some(Party { leader, pace, own_speed }) })
    }

    /// Gives a member that it has made their exit, which in a party is that of its leader.
    pub fn deal_an_exit(&mut self, member: &mut Newcomer, number: u64) {
        let record = &mut member.record;
        if number.is_multiple_of(self.party_size) {
            self.leader =
                (record.id, self.own_exit(number).unwrap_or_else(|| self.choose_exit(record.key)));
        }
        record.exit = self.leader.1;
    }

    /// Gives each member that has a destination the exit that is nearest to it.
    pub fn find_own_exits(&mut self, level: &Level) {
        let exits = level
            .exits
            .outlines
            .iter()
            .zip(0..)
            .filter(|(_, exit)| level.exits.is_there(usize::from(*exit)));
        let nearest = |&point: &[f64; 2]| {
            let point = level.space.to_local(point.into());
            let distances = exits
                .clone()
                .map(|(outline, exit)| (outline.nearest_point(point).distance(point), exit));
            distances.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(NEAREST_EXIT, |found| found.1)
        };
        self.own_exits = self.group.destinations.iter().map(nearest).collect();
    }

    /// The exit nearest to a member's destination, if it has one.
    pub fn own_exit(&self, number: u64) -> Option<u16> {
        self.own_exits.get(number as usize).copied()
    }

    /// Shares are kept as exactly as whole people allow: the exit that is furthest behind gets the next.
    pub fn choose_exit(&mut self, member: Key) -> u16 {
        if self.shares.is_empty() {
            return NEAREST_EXIT;
        }
        if self.group.exit == ExitChoice::Random {
            return self.shares[member.name("exit").stream().index(self.shares.len())].0;
        }
        let per_share = (self.sent.iter().sum::<u64>() + 1) as f64
            / self.shares.iter().map(|share| share.1).sum::<f64>();
        let lead = |k: &usize| self.sent[*k] as f64 - self.shares[*k].1 * per_share;
        let chosen = (0..self.shares.len()).min_by(|a, b| lead(a).total_cmp(&lead(b))).unwrap_or(0);
        self.sent[chosen] += 1;
        self.shares[chosen].0
    }

    /// The exits that its members may be sent to.
    pub fn exits(&self) -> Vec<u16> {
        if !self.own_exits.is_empty() {
            BTreeSet::from_iter(self.own_exits.iter().copied()).into_iter().collect()
        } else if self.shares.is_empty() {
            vec![NEAREST_EXIT]
        } else {
            self.shares.iter().map(|share| share.0).collect()
        }
    }
}
