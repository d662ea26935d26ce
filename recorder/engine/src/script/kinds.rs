//! The kinds of people in a cohort, and which each member is of.

use super::resolve::{Build, Resolved};
use crate::agents::Needs;
use crate::base::random::Key;
use crate::level::stairs::Gait;
use cohue_shared::scenario::{Group, Law, Means, Profile, Variate};

/// Its multiples fill the span from 0 to 1 more evenly than those of any other number.
const GOLDEN: f64 = 0.618_033_988_749_894_9;

pub(super) struct Kind {
    pub body: Build,
    pub needs: Needs,
    profile: Profile,
    /// Its share, with those of all before it.
    up_to: f64,
}

/// There are none in a group that has no profile.
#[derive(Default)]
pub(super) struct Kinds {
    pub all: Vec<Kind>,
    /// With a head count, that, and a stride that visits each place in it once.
    order: Option<(u64, u64)>,
    offset: f64,
}

fn have_no_common_factor(a: u64, b: u64) -> bool {
    if b == 0 { a == 1 } else { have_no_common_factor(b, a % b) }
}

impl Kinds {
    pub fn of(group: &Group, resolved: &Resolved, key: Key) -> Self {
        if group.profile.is_empty() {
            return Self::default();
        }
        let (usual, mut up_to) = (resolved.usual_body(), 0.0);
        let kind = |(share, profile): (f64, Profile)| {
            up_to += share;
            let body = usual.with(profile.traits);
            Kind {
                needs: Needs {
                    radius: body.radius.range()[1] as f32,
                    uses: Needs::bits(profile.uses.as_deref().unwrap_or(Means::USUAL)),
                },
                body,
                profile,
                up_to,
            }
        };
        let count =
            Some(group.count as u64).filter(|&count| (1..=u32::MAX.into()).contains(&count));
        let order = count.and_then(|count| {
            Some((
                count,
                ((GOLDEN * count as f64) as u64..)
                    .find(|&stride| have_no_common_factor(stride, count))?,
            ))
        });
        Self {
            all: resolved.scenario.kinds_in(group).into_iter().map(kind).collect(),
            order,
            offset: key.name("kinds").stream().uniform(),
        }
    }

    /// Shares are kept to within one person, and which way they are rounded is left to chance.
    pub fn of_member(&self, number: u64) -> Option<&Kind> {
        let place = match self.order {
            Some((count, stride)) => {
                ((number % count * stride % count) as f64 + self.offset) / count as f64
            }
            None => (self.offset + number as f64 * GOLDEN).fract(),
        };
        self.all.iter().find(|kind| place < kind.up_to).or(self.all.last())
    }

    /// A body whose ranges take in those of all.
    pub fn envelope(&self) -> Option<Build> {
        let around = |part: fn(&Build) -> Variate| {
            let ends = self
                .all
                .iter()
                .map(|kind| part(&kind.body).range())
                .reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]);
            Some(Variate::new(Law::Uniform(ends?)))
        };
        Some(Build { speed: around(|body| body.speed)?, radius: around(|body| body.radius)? })
    }
}

impl Kind {
    pub fn delay(&self) -> Option<Variate> {
        self.profile.traits.delay
    }

    /// The speed of a member, and their gait. Whoever is slow on the level is as slow on stairs.
    pub fn pace(&self, member: Key) -> (f32, Gait) {
        let rank = member.name("speed").stream().uniform();
        let speed = self.body.speed.quantile(rank);
        let factor = |on_stairs: Variate| {
            (on_stairs.for_a_body().quantile(rank) / speed.max(1e-9)).min(1.0) as f32
        };
        let Profile { stair_speeds, is_along_the_slope, ramp_factor, .. } = self.profile;
        (
            speed as f32,
            Gait {
                stairs: stair_speeds.map(|speed| speed.map(factor)),
                is_along_the_slope,
                ramp: ramp_factor.unwrap_or(1.0) as f32,
            },
        )
    }
}
