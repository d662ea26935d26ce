//! A* over the cells.

use crate::base::math;
use crate::models::interface::{CellRoutes, Lattice};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Beyond this head count, which only an entrance reaches, a cell is no more off-putting.
const MOST_HEADS: usize = 64;

pub(super) enum Heuristic {
    /// The straight distance to the goal. It never overestimates, so plans are shortest paths.
    Euclidean,
    /// The squared distance, plus this for each head count.
    Crowd(Vec<f32>),
}

impl Heuristic {
    pub fn crowd(repulsion: f32) -> Self {
        let power = |heads: usize| {
            if heads == 0 {
                0.0
            } else {
                math::exp(f64::from(repulsion) * math::ln(heads as f64)) as f32
            }
        };
        Self::Crowd((0..=MOST_HEADS).map(power).collect())
    }
}

pub(super) struct Plan {
    pub first_move: usize,
    /// In cells, with slow ground counted as longer.
    #[cfg_attr(
        not(test),
        expect(dead_code, reason = "it is what the test against breadth-first search checks")
    )]
    pub length: f32,
}

#[derive(Clone, Copy, Default)]
struct Visit {
    /// The search that last reached this cell. Older entries count as blank, so nothing is cleared.
    search: u32,
    closed: bool,
    length: f32,
    first_move: u32,
}

pub(super) struct Planner<'a> {
    lattice: &'a Lattice,
    heads: &'a [u32],
    heuristic: &'a Heuristic,
    diagonals: bool,
    visits: Vec<Visit>,
    search: u32,
    /// The bits of the estimate, and then the cell, which settles ties.
    open: BinaryHeap<Reverse<u64>>,
}

impl<'a> Planner<'a> {
    pub fn new(
        lattice: &'a Lattice,
        heads: &'a [u32],
        heuristic: &'a Heuristic,
        diagonals: bool,
    ) -> Self {
        Self {
            lattice,
            heads,
            heuristic,
            diagonals,
            visits: vec![Visit::default(); lattice.len()],
            search: 0,
            open: BinaryHeap::new(),
        }
    }

    /// `None` for someone who is there already, or has no way that keeps out of the hazards.
    pub fn plan(&mut self, start: usize, routes: &CellRoutes) -> Option<Plan> {
        let lattice = self.lattice;
        if lattice.is_hazardous(start) {
            let ways_out = lattice
                .steps(start, self.diagonals, Some(routes))
                .map(|(cell, _)| Plan { first_move: cell, length: routes.distances[cell] });
            return ways_out.min_by(|a, b| {
                routes.distances[a.first_move].total_cmp(&routes.distances[b.first_move])
            });
        }
        self.search += 1;
        self.open.clear();
        self.visits[start] = Visit { search: self.search, ..Visit::default() };
        self.open.push(Reverse(start as u64));
        while let Some(Reverse(entry)) = self.open.pop() {
            let cell = entry as u32 as usize;
            let visit = self.visits[cell];
            if routes.squared_distances[cell] == 0.0 {
                return (cell != start).then_some(Plan {
                    first_move: visit.first_move as usize,
                    length: visit.length,
                });
            }
            if std::mem::replace(&mut self.visits[cell].closed, true) {
                continue;
            }
            for (next, step) in lattice
                .steps(cell, self.diagonals, Some(routes))
                .filter(|&(next, _)| !lattice.is_hazardous(next))
            {
                let (known, length) =
                    (self.visits[next], visit.length + step * lattice.cost(next).max(1.0));
                if known.search == self.search && (known.closed || known.length <= length) {
                    continue;
                }
                let first_move = if cell == start { next as u32 } else { visit.first_move };
                self.visits[next] =
                    Visit { search: self.search, closed: false, length, first_move };
                let rest = match self.heuristic {
                    Heuristic::Euclidean => routes.squared_distances[next].sqrt(),
                    Heuristic::Crowd(powers) => {
                        routes.squared_distances[next]
                            + powers[(self.heads[next] as usize).min(MOST_HEADS)]
                    }
                };
                self.open.push(Reverse(u64::from((length + rest).to_bits()) << 32 | next as u64));
            }
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::level::lattice::{GridRules, align};
    use crate::level::{Level, Ranges};
    use cohue_shared::scenario::ScenarioFile;
    use proptest::prelude::*;
    use std::collections::VecDeque;

    proptest! {
        #![proptest_config(crate::base::random::seeded_cases(30))]
        #[test]
        fn with_the_euclidean_heuristic_it_finds_what_breadth_first_search_finds(walls in proptest::collection::vec(prop::bool::weighted(0.28), 14 * 9)) {
            // The exit is the first cell, and the entrance the second.
            let code = |at: usize| match at { 0 => '3', 1 => '2', _ if walls[at] => '1', _ => '0' };
            let rows: String = (0..9).flat_map(|y| (0..14).map(move |x| code(14 * y + x)).chain(['\n'])).collect();
            let scenario = ScenarioFile::parse("maze", &format!("maze\n14 9\n1 1\n{rows}")).unwrap().scenario().unwrap();
            let (plan, rules) = (scenario.plan().unwrap(), GridRules::new(1.0, 6));
            let level = Level::new(&plan, true, Ranges { agents: 1.0, walls: 1.0, ..Ranges::default() });
            let (layout, _) = align(&plan, &scenario.space_region().unwrap().0, &level, rules).unwrap();
            let lattice = &Lattice::new(&plan, &level, rules, layout);
            let routes = &CellRoutes::to_exits(lattice, &level.exits, 0..1);

            let mut steps = vec![None; 14 * 9];
            let mut queue = VecDeque::from([(0_usize, 0_usize, 0.0)]);
            while let Some((x, y, count)) = queue.pop_front() {
                if x < 14 && y < 9 && code(14 * y + x) != '1' && steps[14 * y + x].is_none() {
                    steps[14 * y + x] = Some(count);
                    queue.extend([(x + 1, y), (x.wrapping_sub(1), y), (x, y + 1), (x, y.wrapping_sub(1))].map(|(x, y)| (x, y, count + 1.0)));
                }
            }
            let heads = vec![0; lattice.len()];
            let mut planner = Planner::new(lattice, &heads, &Heuristic::Euclidean, false);
            let cell_of = |at: usize| lattice.cell_at(glam::Vec2::new((at % 14) as f32 - 6.5, 4.0 - (at / 14) as f32));
            for at in (1..14 * 9).filter(|&at| code(at) != '1') {
                let plan = planner.plan(cell_of(at), routes);
                prop_assert_eq!(plan.as_ref().map(|plan| plan.length), steps[at]);
                let after = plan.and_then(|plan| steps[(0..14 * 9).find(|&at| cell_of(at) == plan.first_move).unwrap()]);
                prop_assert_eq!(after, steps[at].map(|count| count - 1.0));
            }
        }
    }
}
