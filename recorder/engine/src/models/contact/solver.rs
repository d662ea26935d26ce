//! The velocities of rigid discs in contact.
//!
//! With equal masses m, they minimise ½|v − v_free|² + (K/4m) Σ (u + u_old)² subject to u ≥ −gap/dt,
//! where u is the speed at which a contact opens. This is solved through its multipliers, the impulses:
//! each in turn is set to what its own contact needs (projected Gauss-Seidel), with Nesterov's momentum.

use glam::Vec2;

/// Each correction is overshot by this factor, which carries a push along a chain of people sooner.
/// With momentum, the sweeps turn unstable at about 1.3.
const OVER_RELAXATION: f32 = 1.15;
/// Each sweep starts by repeating up to this share of the last one's change.
const MOST_MOMENTUM: f32 = 0.94;
/// A guard against a crowd that no velocities can untangle, as in a room that is too full.
const MOST_SWEEPS: usize = 5000;

#[derive(Debug, Clone, Copy)]
pub(super) struct Contact {
    /// Two indices of bodies. One past the last body stands for a wall.
    pub bodies: [u32; 2],
    /// The unit vector from the second to the first.
    pub normal: Vec2,
    /// −gap/dt
    pub least_opening: f32,
    /// The speed at which it was opening, if it is close enough to be springy.
    pub old_opening: Option<f32>,
    /// In m/s. It is a first guess before solving, and the multiplier after.
    pub impulse: f32,
}

pub(super) struct Solver {
    /// K/2m
    pub springiness: f32,
    /// In m/s.
    pub tolerance: f32,
}

/// A contact that is being solved for, with what stays the same between sweeps.
struct Row {
    bodies: [usize; 2],
    normal: Vec2,
    /// 1 if the second body moves, and 0 if it is a wall.
    second_moves: f32,
    /// One over the number of bodies that move.
    per_opening: f32,
    least_opening: f32,
    /// The spring alone would give the opening `give`·u − `recoil`, from u without this impulse.
    give: f32,
    recoil: f32,
    impulse: f32,
    /// How much it changed in the last sweep.
    trend: f32,
    contact: usize,
}

impl Solver {
    pub fn solve(&self, free: &[Vec2], contacts: &mut [Contact]) -> Vec<Vec2> {
        let mut velocities = [free, &[Vec2::ZERO]].concat();
        // Most pairs that could meet do not. They join only when the others' solution would break them.
        let is_active = |contact: &Contact| {
            contact.impulse != 0.0 || (self.springiness > 0.0 && contact.old_opening.is_some())
        };
        let (active, mut idle): (Vec<usize>, Vec<usize>) =
            (0..contacts.len()).partition(|&index| is_active(&contacts[index]));
        let mut rows: Vec<Row> =
            active.into_iter().map(|index| self.row(&contacts[index], index, free.len())).collect();
        rows.iter().for_each(|row| row.apply(row.impulse, &mut velocities));

        let mut earlier = velocities.clone();
        let (mut settled, mut streak, mut interleaved) = (false, 0.0_f32, 0);
        for sweep in 0..MOST_SWEEPS {
            if settled || sweep % 8 == 0 {
                let before = rows.len();
                idle.retain(|&index| {
                    let Contact { bodies: [a, b], normal, least_opening, .. } = contacts[index];
                    let holds = (velocities[a as usize] - velocities[b as usize]).dot(normal)
                        >= least_opening;
                    if !holds {
                        self.activate(&mut rows, contacts, index, free.len());
                    }
                    holds
                });
                if settled && rows.len() == before {
                    break;
                }
                if rows.len() > interleaved + interleaved / 8 {
                    interleave(&mut rows, free.len());
                    interleaved = rows.len();
                }
            }
            let momentum = (streak / (streak + 3.0)).min(MOST_MOMENTUM);
            for (now, before) in velocities.iter_mut().zip(&mut earlier) {
                (*now, *before) = (*now + (*now - *before) * momentum, *now);
            }
            let relax = if self.springiness > 0.0 { relax_all::<true> } else { relax_all::<false> };
            let (greatest, agreement) = relax(&mut rows, momentum, &mut velocities);
            settled = 2.0 * greatest < self.tolerance * OVER_RELAXATION;
            // Corrections that oppose the momentum show that it has overshot.
            streak = if agreement < 0.0 { 0.0 } else { streak + 1.0 };
        }
        rows.iter().for_each(|row| contacts[row.contact].impulse = row.impulse);
        velocities.truncate(free.len());
        velocities
    }

    /// Kept out of line, so that the search for broken contacts is a tight loop.
    #[cold]
    fn activate(&self, rows: &mut Vec<Row>, contacts: &[Contact], index: usize, wall: usize) {
        rows.push(self.row(&contacts[index], index, wall));
    }

    fn row(&self, contact: &Contact, index: usize, wall: usize) -> Row {
        let bodies = contact.bodies.map(|body| body as usize);
        let second_moves = if bodies[1] == wall { 0.0 } else { 1.0 };
        let spring = contact.old_opening.map_or(0.0, |_| (1.0 + second_moves) * self.springiness);
        Row {
            bodies,
            normal: contact.normal,
            second_moves,
            per_opening: 1.0 / (1.0 + second_moves),
            least_opening: contact.least_opening,
            give: 1.0 / (1.0 + spring),
            recoil: spring * contact.old_opening.unwrap_or(0.0) / (1.0 + spring),
            impulse: contact.impulse,
            trend: 0.0,
            contact: index,
        }
    }
}

impl Row {
    #[inline(always)]
    fn apply(&self, impulse: f32, velocities: &mut [Vec2]) {
        // Both are read before either is written, so that `relax` can reuse what it has just read.
        let ([a, b], push) = (self.bodies, self.normal * impulse);
        (velocities[a], velocities[b]) =
            (velocities[a] + push, velocities[b] - push * self.second_moves);
    }

    /// Carries the impulse on by `momentum` times its last change, as the velocities have been already.
    /// Then corrects it to what the contact needs, and gives that correction.
    #[inline(always)]
    fn relax<const SPRINGY: bool>(&mut self, momentum: f32, velocities: &mut [Vec2]) -> f32 {
        let guess = self.impulse + momentum * self.trend;
        let opening = (velocities[self.bodies[0]] - velocities[self.bodies[1]]).dot(self.normal);
        let by_contact =
            guess + (self.least_opening - opening) * (self.per_opening * OVER_RELAXATION);
        let by_spring = if SPRINGY {
            let alone = opening - guess * (1.0 + self.second_moves);
            (self.give * alone - self.recoil - alone) * self.per_opening
        } else {
            0.0
        };
        let impulse = if by_contact > by_spring { by_contact } else { by_spring };
        self.apply(impulse - guess, velocities);
        (self.impulse, self.trend) = (impulse, impulse - self.impulse);
        impulse - guess
    }
}

/// One sweep. Gives the greatest correction, and how well the corrections agree with the trends.
fn relax_all<const SPRINGY: bool>(
    rows: &mut [Row],
    momentum: f32,
    velocities: &mut [Vec2],
) -> (f32, f32) {
    rows.iter_mut().fold((0.0, 0.0), |(greatest, agreement), row| {
        let correction = row.relax::<SPRINGY>(momentum, velocities);
        let size = correction.abs();
        (if size > greatest { size } else { greatest }, agreement + correction * row.trend)
    })
}

/// Sorts the rows into runs in which no body comes twice, so that the processor can overlap their work.
fn interleave(rows: &mut [Row], wall: usize) {
    let mut taken = vec![0_u32; wall + 1];
    rows.sort_by_cached_key(|row| {
        let [a, b] = row.bodies;
        let run = (taken[a] | taken[b]).trailing_ones().min(31);
        (taken[a], taken[b]) = (taken[a] | 1 << run, taken[b] | 1 << run);
        taken[wall] = 0;
        run
    });
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::Key;
    use clarabel::algebra::CscMatrix;
    use clarabel::solver::{
        DefaultSettings, DefaultSolver, IPSolver, NonnegativeConeT, SolverStatus,
    };

    const MASS: f64 = 80.0;

    /// A shaken honeycomb of 30 discs, driven every which way against a wall below.
    fn jam(seed: u64) -> (Vec<Vec2>, Vec<Vec2>, Vec<Contact>) {
        let mut stream = Key::from_seed(seed).stream();
        let mut random = |size: f64| (stream.direction() * stream.uniform() * size).as_vec2();
        let place = |k: u32| {
            Vec2::new((k % 6) as f32 + 0.5 * (k / 6 % 2) as f32, 0.866 * (k / 6) as f32) * 0.41
                + Vec2::Y * 0.205
        };
        let places: Vec<Vec2> = (0..30).map(|k| place(k) + random(0.005)).collect();
        let old: Vec<Vec2> = (0..30).map(|_| random(0.5)).chain([Vec2::ZERO]).collect();
        let free = old[..30].iter().map(|&old| old + random(0.5) - Vec2::Y * 0.5).collect();
        let pairs = (0..30).flat_map(|a| (a + 1..=30).map(move |b| (a, b)));
        let contacts = pairs.filter_map(|(a, b): (usize, usize)| {
            let away =
                places.get(b).map_or(Vec2::Y * (places[a].y + 0.2), |&other| places[a] - other);
            let (normal, gap) = (away.normalize(), away.length() - 0.4);
            let old_opening = (gap < 0.012).then(|| (old[a] - old[b]).dot(normal));
            (gap < 0.35).then_some(Contact {
                bodies: [a as u32, b as u32],
                normal,
                least_opening: -gap / 0.05,
                old_opening,
                impulse: 0.0,
            })
        });
        (old.clone(), free, contacts.collect())
    }

    /// Minimises ½ vᵀ(M + ½KU)v − vᵀ((M − ½KU)v_old + dt·P) with a general interior-point solver.
    fn by_clarabel(old: &[Vec2], free: &[Vec2], contacts: &[Contact], bounce: f64) -> Vec<f64> {
        let flat = |vectors: &[Vec2]| -> Vec<f64> {
            vectors[..30].iter().flat_map(|v| [v.x.into(), v.y.into()]).collect()
        };
        let row_of = |contact: &Contact| {
            let mut row = vec![Vec2::ZERO; 31];
            (row[contact.bodies[0] as usize], row[contact.bodies[1] as usize]) =
                (contact.normal, -contact.normal);
            flat(&row)
        };
        let springy: Vec<Vec<f64>> =
            contacts.iter().filter(|contact| contact.old_opening.is_some()).map(row_of).collect();
        let half_ku = |i: usize, j: usize| {
            0.5 * bounce * springy.iter().map(|row| row[i] * row[j]).sum::<f64>()
        };
        let upper = |i: usize, j: usize| {
            if j < i { 0.0 } else { half_ku(i, j) + if i == j { MASS } else { 0.0 } }
        };
        let quadratic: Vec<Vec<f64>> =
            (0..60).map(|i| (0..60).map(|j| upper(i, j)).collect()).collect();
        let (old, free) = (flat(old), flat(free));
        let linear: Vec<f64> = (0..60)
            .map(|i| (0..60).map(|j| half_ku(i, j) * old[j]).sum::<f64>() - MASS * free[i])
            .collect();
        let closing: Vec<Vec<f64>> = contacts
            .iter()
            .map(|contact| row_of(contact).iter().map(|value| -value).collect())
            .collect();
        let limits: Vec<f64> =
            contacts.iter().map(|contact| (-contact.least_opening).into()).collect();
        let settings = DefaultSettings { verbose: false, ..DefaultSettings::default() };
        let cones = [NonnegativeConeT(limits.len())];
        let mut solver = DefaultSolver::new(
            &CscMatrix::from(&quadratic),
            &linear,
            &CscMatrix::from(&closing),
            &limits,
            &cones,
            settings,
        )
        .unwrap();
        solver.solve();
        assert_eq!(solver.solution.status, SolverStatus::Solved);
        solver.solution.x
    }

    #[test]
    fn it_agrees_with_a_general_solver_on_random_jams() {
        for (seed, bounce) in (0..18).zip([0.0, 30.0, 800.0].into_iter().cycle()) {
            let (old, free, mut contacts) = jam(seed);
            let expected = by_clarabel(&old, &free, &contacts, bounce);
            let solver = Solver { springiness: (0.5 * bounce / MASS) as f32, tolerance: 2e-6 };
            // The second time it starts from the first's impulses.
            for _ in 0..2 {
                let found = solver
                    .solve(&free, &mut contacts)
                    .into_iter()
                    .flat_map(|velocity| velocity.to_array());
                let error = found
                    .zip(&expected)
                    .map(|(found, expected)| (f64::from(found) - expected).abs())
                    .fold(0.0, f64::max);
                assert!(error < 5e-4, "seed {seed}, bounce {bounce}: off by {error} m/s");
            }
        }
    }
}
