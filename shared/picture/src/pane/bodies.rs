//! The agents of a pane at the playhead, which may lie between two frames.

use super::{Pane, TRAIL_FRAMES};
use cohue_shared::geometry::{Edges, Rect};
use cohue_shared::recording::{Car, Frame, Subject};
use emath::Pos2;
use glam::DVec3;

/// A click this near an agent's edge, in points, still picks it.
const PICKING_SLACK: f32 = 6.0;

/// An agent as it is drawn.
#[derive(Debug, Clone, Copy)]
pub struct Body {
    pub id: u64,
    /// Its row in the pane's frame.
    pub row: usize,
    pub is_drone: bool,
    pub position: DVec3,
    /// From this frame to the next, in m/s.
    pub velocity: DVec3,
    pub radius: f64,
    pub group: usize,
}

impl Pane {
    /// Everyone at the playhead. On a torus they go the short way.
    pub fn bodies(&self) -> impl Iterator<Item = Body> + '_ {
        self.frame.iter().flat_map(move |frame| {
            let other = self.adjacent.as_ref().unwrap_or(frame);
            let rows = frame.rows_in(other).enumerate();
            rows.map(move |(row, there)| self.body_in([frame, other], row, there))
        })
    }

    /// The car of each lift at the playhead.
    pub fn cars(&self) -> Vec<Car> {
        let Some(frame) = &self.frame else { return Vec::new() };
        let between = |(a, b): (Car, Car)| Car {
            z: a.z + (b.z - a.z) * self.blend,
            opening: a.opening + (b.opening - a.opening) * self.blend,
        };
        frame.cars().zip(self.adjacent.as_ref().unwrap_or(frame).cars()).map(between).collect()
    }

    /// A position in the scenario's coordinates, at the height of its car if it is in a lift.
    pub fn located(&self, position: DVec3) -> DVec3 {
        let (place, car) = (
            self.plan.located(position),
            self.plan.lift_at(position.truncate()).and_then(|lift| self.cars().get(lift).copied()),
        );
        car.map_or(place, |car| place.with_z(car.z))
    }

    pub fn body(&self, id: u64) -> Option<Body> {
        let frame = self.frame.as_ref()?;
        let other = self.adjacent.as_ref().unwrap_or(frame);
        Some(self.body_in([frame, other], frame.row_of(id)?, other.row_of(id)))
    }

    #[inline]
    fn body_in(&self, [frame, other]: [&Frame; 2], row: usize, there: Option<usize>) -> Body {
        let (agent, here) = (&frame.agents()[row], frame.position_3d(row));
        let forward = if other.index < frame.index { -1.0 } else { 1.0 };
        let stride = there.map_or(DVec3::ZERO, |there| {
            self.plan.offset_3d(here, other.position_3d(there)) * forward
        });
        Body {
            id: agent.id,
            row,
            is_drone: self.header().is_drone(agent),
            position: self.plan.wrapped_3d(here + stride * self.blend),
            velocity: stride * self.header().clock.fps,
            radius: agent.radius(),
            group: agent.group.into(),
        }
    }

    /// The agent that is drawn at a place on the screen.
    pub fn pick(&self, place: Pos2) -> Option<Body> {
        let view = self.view();
        let gap = |body: &Body| {
            view.project(self.in_view(body.position)).0.distance(place)
                - (body.radius * view.points_per_metre) as f32
        };
        self.bodies()
            .filter(|body| gap(body) < PICKING_SLACK && self.window().contains(place))
            .min_by(|a, b| gap(a).total_cmp(&gap(b)))
    }

    /// Where an agent is and has been, each place with its age from 0 to 1. It ends at a seam.
    pub(crate) fn trail(&self, body: &Body) -> Vec<(DVec3, f32)> {
        let now = self.frame.as_ref().map_or(0.0, |frame| frame.index as f64 + self.blend);
        let mut trail = vec![(body.position, 0.0)];
        for frame in self.past.iter().rev() {
            let Some(place) = frame.row_of(body.id).map(|row| frame.position_3d(row)) else {
                break;
            };
            let later = trail[trail.len() - 1].0;
            let way = self.plan.offset_3d(later, place);
            trail.push((later + way, ((now - frame.index as f64) / TRAIL_FRAMES as f64) as f32));
            if way != place - later {
                break;
            }
        }
        trail
    }

    pub(super) fn follow_flock(&mut self) {
        let header = self.header();
        if self.plan.edges != Edges::Open
            || header.subject != Subject::Flock
            || header.scenario.is_none()
        {
            return self.centre_of_flock = None;
        }
        let birds = self.bodies().filter(|body| !body.is_drone);
        let (sum, count) =
            birds.fold((DVec3::ZERO, 0.0), |(sum, count), body| (sum + body.position, count + 1.0));
        self.centre_of_flock = (count > 0.0).then(|| sum / count).or(self.centre_of_flock);
    }

    /// The box that is drawn around a space with depth, as seen from above.
    pub(crate) fn frame_box(&self) -> Rect {
        let half = self.plan.bounds.size() / 2.0;
        self.centre_of_flock.map_or(self.plan.bounds, |centre| {
            Rect::new(centre.truncate() - half, centre.truncate() + half)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use cohue_shared::geometry::Plan;
    use cohue_shared::recording::{Agent, Ending, Header, Recording, Writer};
    use glam::{DVec2, dvec3};

    #[test]
    fn a_bird_and_its_trail_cross_the_seam_of_a_torus_the_short_way() {
        let mut plan = Plan::open(Rect::new(DVec2::ZERO, DVec2::splat(10.0)));
        (plan.edges, plan.depth) = (Edges::Wrap, 10.0);
        let (mut bytes, header) = (Vec::new(), Header::new(plan, 1.0, 0.001));
        let mut writer = Writer::new(&mut bytes, header.clone()).unwrap();
        for (index, place) in [8.5, 9.5, 0.5, 1.5].into_iter().enumerate() {
            let mut frame = Frame::new(&header, index as u64);
            frame.push(Agent { id: 0, group: 0, radius_mm: 100 }, &[place, 5.0, place]).unwrap();
            writer.push(&frame, 0).unwrap();
        }
        writer.finish(Ending::Imported).unwrap();

        let mut pane = Pane::new(Recording::from_bytes("torus", bytes).unwrap().into());
        while pane.loading {
            pane.follow(1.75, 0, true);
        }
        let bird = pane.body(0).unwrap();
        assert!(bird.position.distance(dvec3(0.25, 5.0, 0.25)) < 1e-9);
        assert_eq!(bird.velocity, dvec3(1.0, 0.0, 1.0));
        let heights: Vec<f64> = pane.trail(&bird).iter().map(|(place, _)| place.z).collect();
        assert_eq!(heights, [0.25, -0.5]);
    }
}
