//! The best velocity within a disc and some half-planes, by adding the half-planes one at a time: if
//! the best so far breaks the next, the new best lies on its edge.

use glam::Vec2;

/// Edges nearer parallel than this are taken as parallel.
const PARALLEL: f32 = 1e-5;

/// The velocities v with v·`normal` ≥ `least`.
#[derive(Debug, Clone, Copy)]
pub(super) struct HalfPlane {
    pub normal: Vec2,
    pub least: f32,
}

impl HalfPlane {
    fn violation(self, velocity: Vec2) -> f32 {
        self.least - velocity.dot(self.normal)
    }
}

#[derive(Clone, Copy)]
enum Aim {
    Nearest(Vec2),
    FarthestAlong(Vec2),
}

/// The velocity nearest `wanted` that is at most `speed` and within all `planes`. If there is none, the
/// one whose worst violation is least, though it still keeps to the first `firm` planes.
pub(super) fn best_velocity(wanted: Vec2, speed: f32, planes: &[HalfPlane], firm: usize) -> Vec2 {
    let (mut velocity, broken) = match optimise(Aim::Nearest(wanted), speed, planes) {
        Ok(velocity) => return velocity,
        Err(failure) => failure,
    };
    let (mut worst, mut rivals) = (0.0, Vec::with_capacity(planes.len()));
    for (index, plane) in planes.iter().enumerate().skip(broken.max(firm)) {
        if plane.violation(velocity) <= worst {
            continue;
        }
        // This plane is now the worst. Go as far into it as keeps every earlier one no worse than it.
        rivals.clear();
        rivals.extend(&planes[..firm]);
        rivals.extend(planes[firm..index].iter().filter_map(|other| {
            let normal = other.normal - plane.normal;
            let length = normal.length();
            (length > PARALLEL).then(|| HalfPlane {
                normal: normal / length,
                least: (other.least - plane.least) / length,
            })
        }));
        // That can fail only by rounding, and then the velocity so far will do.
        velocity = optimise(Aim::FarthestAlong(plane.normal), speed, &rivals).unwrap_or(velocity);
        worst = plane.violation(velocity);
    }
    velocity
}

/// # Errors
/// Gives the best velocity before the first plane that cannot be kept, and that plane's index.
fn optimise(aim: Aim, speed: f32, planes: &[HalfPlane]) -> Result<Vec2, (Vec2, usize)> {
    let mut best = match aim {
        Aim::Nearest(wanted) => wanted.clamp_length_max(speed),
        Aim::FarthestAlong(direction) => direction * speed,
    };
    for (index, &plane) in planes.iter().enumerate() {
        if plane.violation(best) > 0.0 {
            best = on_edge(aim, speed, plane, &planes[..index]).ok_or((best, index))?;
        }
    }
    Ok(best)
}

fn on_edge(aim: Aim, speed: f32, plane: HalfPlane, earlier: &[HalfPlane]) -> Option<Vec2> {
    let (foot, along) = (plane.normal * plane.least, plane.normal.perp());
    let half_chord =
        Some(speed * speed - plane.least * plane.least).filter(|&square| square >= 0.0)?.sqrt();
    let (mut low, mut high) = (-half_chord, half_chord);
    for other in earlier {
        let (gain, needed) = (along.dot(other.normal), other.violation(foot));
        match gain {
            PARALLEL.. => low = low.max(needed / gain),
            _ if gain <= -PARALLEL => high = high.min(needed / gain),
            _ if needed > 0.0 => return None,
            _ => {}
        }
    }
    let place = match aim {
        Aim::Nearest(wanted) => wanted.dot(along),
        Aim::FarthestAlong(direction) => {
            if direction.dot(along) > 0.0 {
                high
            } else {
                low
            }
        }
    };
    (low <= high).then(|| foot + along * place.clamp(low, high))
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(crate::base::random::seeded_cases(150))]
        #[test]
        fn no_velocity_on_a_fine_grid_is_better(
            wanted in [-1.5..1.5_f32, -1.5..1.5_f32],
            planes in proptest::collection::vec((0.0..6.3_f64, -1.0..0.35_f32), 1..10),
        ) {
            let mut planes: Vec<_> = planes.into_iter().map(|(angle, least)| HalfPlane { normal: crate::base::math::direction(angle).as_vec2(), least }).collect();
            planes[0].least = planes[0].least.min(0.0);
            let worst = |velocity| planes[1..].iter().map(|plane| plane.violation(velocity)).fold(0.0, f32::max);
            let found = best_velocity(wanted.into(), 1.0, &planes, 1);
            prop_assert!(found.length() < 1.0001 && planes[0].violation(found) < 1e-4);

            let grid = (0..201 * 201).map(|k| Vec2::new((k % 201) as f32, (k / 201) as f32) / 100.0 - 1.0);
            for other in grid.filter(|other| other.length() <= 1.0 && planes[0].violation(*other) <= 0.0) {
                prop_assert!(worst(found) <= worst(other) + 1e-4);
                prop_assert!(worst(other) > 0.0 || found.distance(wanted.into()) <= other.distance(wanted.into()) + 1e-4);
            }
        }
    }
}
