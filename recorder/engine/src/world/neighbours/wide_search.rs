//! Finds the nearest agent beyond a model's usual reach.

use crate::agents::{Cells, Order};
use crate::base::workers::Workers;
use crate::world::World;
use glam::Vec3;

/// The agents of one step, sorted again by wider cells. It takes no account of walls.
#[derive(Debug)]
pub(crate) struct WideSearch {
    range: f32,
    /// `None` on a torus so small that everyone is within range.
    sorted: Option<(Cells, Order)>,
}

impl WideSearch {
    /// For finding agents within `range` of each other.
    pub fn new(world: &World, range: f32) -> Self {
        let sort = |cells: Cells| {
            // A kernel calls this, and a thread that waited here would take up more of that kernel's work.
            let (agents, workers) = (&world.agents, &Workers::new(1));
            let mut order = Order::default();
            order.sift(&agents.records, workers, |slot| cells.cell_of(agents.position_3d(slot)));
            order.merge(&agents.records, workers);
            (cells, order)
        };
        Self { range, sorted: Cells::new(&world.space, range).map(sort) }
    }

    /// The way from the agent in a slot to the nearest other, if one is within range.
    pub fn way_to_nearest(&self, world: &World, slot: usize) -> Option<Vec3> {
        let own = world.agents.position_3d(slot);
        let nearest = |others: &mut dyn Iterator<Item = usize>| {
            let ways = others
                .filter(|&other| other != slot)
                .map(|other| world.space.wrapped_3d(world.agents.position_3d(other) - own));
            ways.min_by(|a, b| a.length_squared().total_cmp(&b.length_squared()))
        };
        let way = match &self.sorted {
            Some((cells, order)) => nearest(
                &mut order.slots_around(cells, own).map(|place| order.sources[place] as usize),
            ),
            None => nearest(&mut (0..world.agents.len())),
        };
        way.filter(|way| way.length() < self.range)
    }
}
