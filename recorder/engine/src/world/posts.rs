//! Those who have a place of their own to be: in a queue, in a waiting area, or in a lift.

use super::World;
use crate::agents::Move;
use crate::routing::Route;
use glam::Vec2;

/// Within this many metres of their post, people stand still.
const THERE: f32 = 0.06;
/// They slow down so as to take this many seconds over what is left, but to no less than this many m/s.
const EASING: f32 = 0.35;
const SHUFFLE: f32 = 0.2;

/// A point in plain sight to walk to, and to stand at.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Post {
    pub point: Vec2,
    /// What counts as left to go from there, which settles the right of way.
    pub rank: f32,
    /// If above 0, they are in the hands of a lift, which moves them there at this speed, through anything.
    pub carried_at: f32,
}

impl Post {
    /// Whether whoever has it is in the hands of a lift.
    pub fn carries(&self) -> bool {
        self.carried_at > 0.0
    }
}

impl World {
    /// Gives an agent a post, or takes it away. It must have the goal that goes with that.
    pub(crate) fn set_post(&mut self, slot: usize, post: Option<Post>) {
        if std::mem::replace(self.posts.of(self.agents.id(slot)), post) != post {
            self.update_situation(slot);
        }
    }

    #[inline]
    pub(crate) fn post_of(&self, slot: usize) -> Option<Post> {
        self.posts.get(self.agents.id(slot))
    }

    pub(crate) fn is_carried(&self, slot: usize) -> bool {
        self.post_of(slot).is_some_and(|post| post.carries())
    }

    #[cold]
    pub(super) fn route_to_post(&self, slot: usize, position: Vec2) -> Route {
        self.post_of(slot).map_or(Route::default(), |post| {
            let way = if post.carries() { Vec2::ZERO } else { post.point - position };
            Route {
                direction: if way.length() < THERE { Vec2::ZERO } else { way.normalize() },
                distance: post.rank + way.length(),
            }
        })
    }

    #[cold]
    pub(super) fn speed_to_post(&self, slot: usize, position: Vec2, own: f32) -> f32 {
        let left = self
            .post_of(slot)
            .filter(|post| !post.carries())
            .map_or(0.0, |post| post.point.distance(position));
        if left < THERE {
            0.0
        } else {
            own.min((left / EASING.max(self.dt)).max(SHUFFLE.min(left / self.dt)))
        }
    }

    /// The move of someone who is carried. A post on another panel takes them there at once.
    pub(crate) fn carry(&mut self, slot: usize, post: Post) -> Move {
        let stairs = &self.level.stairs;
        let (position, panels) = (
            self.agents.position(slot),
            [self.agents.position(slot), post.point].map(|point| stairs.panel_at(point)),
        );
        let way = stairs.unfolded(post.point, panels[1]) - stairs.unfolded(position, panels[0]);
        let from = if panels[0] == panels[1] { position } else { post.point - way };
        let step = (post.point - from).clamp_length_max(post.carried_at * self.dt);
        self.agents.put(slot, from);
        Move::new(from + step, step / self.dt)
    }
}
