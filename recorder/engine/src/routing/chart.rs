//! How far each portal is from where someone is going. Times are in metres: those walked in them at the usual speed.

use super::{Portals, Way};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

#[derive(Debug, Clone, Default)]
pub(crate) struct Chart {
    /// For each portal, the way that is left after it in an empty building; infinite if it is of no use.
    pub beyond: Vec<f32>,
    /// For a lift, the landing to get out at.
    pub landings: Vec<usize>,
    /// The soonest that the journey can end, given the queues after it.
    pub finish: Vec<f32>,
    /// What it costs to take each of the links that lead to each portal.
    costs: Vec<Vec<f32>>,
}

/// Dijkstra's method, backward from the values that are known. `offer` gives the value of a link's first portal, from
/// those of its second and the link's index there, or `None` if that is no better than it has.
fn spread(
    portals: &Portals,
    values: &mut [f32],
    mut offer: impl FnMut(usize, usize, f32) -> Option<f32>,
) {
    // Positive floats sort as their bits do.
    let mut agenda: BinaryHeap<_> = values
        .iter()
        .zip(0..)
        .filter(|(value, _)| value.is_finite())
        .map(|(value, portal)| Reverse((value.to_bits(), portal)))
        .collect();
    while let Some(Reverse((bits, portal))) = agenda.pop() {
        let links = portals.all[portal as usize].links.iter().enumerate();
        for (index, link) in
            links.take(if bits == values[portal as usize].to_bits() { usize::MAX } else { 0 })
        {
            if let Some(value) = offer(portal as usize, index, f32::from_bits(bits))
                .filter(|&value| value < values[link.from])
            {
                values[link.from] = value;
                agenda.push(Reverse((value.to_bits(), link.from as u32)));
            }
        }
    }
}

impl Chart {
    /// `toll` is what it takes to pass a way, and for a lift to ride to a landing; infinite if it cannot be used.
    pub fn new(
        portals: &Portals,
        is_the_end: impl Fn(Way) -> bool,
        toll: impl Fn(Way, usize) -> f32,
    ) -> Self {
        let costs: Vec<Vec<f32>> = portals
            .all
            .iter()
            .map(|portal| {
                portal
                    .links
                    .iter()
                    .map(|link| link.metres + toll(portals.all[link.from].way, link.landing))
                    .collect()
            })
            .collect();
        let mut beyond: Vec<f32> = portals
            .all
            .iter()
            .map(|portal| if is_the_end(portal.way) { 0.0 } else { f32::INFINITY })
            .collect();
        let (mut landings, mut least) = (vec![0; beyond.len()], beyond.clone());
        spread(portals, &mut beyond, |portal, index, onward| {
            let (link, value) = (portals.all[portal].links[index], costs[portal][index] + onward);
            (value < least[link.from]).then(|| {
                (least[link.from], landings[link.from]) = (value, link.landing);
                value
            })
        });
        Self { beyond, landings, finish: Vec::new(), costs }
    }

    /// Works out `finish`, given how long the queue at each way takes to clear.
    pub fn weigh(&mut self, portals: &Portals, backlog: impl Fn(Way) -> f32) {
        let backlogs: Vec<f32> = portals.all.iter().map(|portal| backlog(portal.way)).collect();
        self.finish = self
            .beyond
            .iter()
            .map(|&beyond| if beyond == 0.0 { 0.0 } else { f32::INFINITY })
            .collect();
        let mut with_own: Vec<f32> =
            self.finish.iter().zip(&backlogs).map(|(finish, backlog)| finish + backlog).collect();
        spread(portals, &mut with_own, |portal, index, onward| {
            let from = portals.all[portal].links[index].from;
            let value = onward.max(self.costs[portal][index] + self.beyond[portal]);
            self.finish[from] = self.finish[from].min(value);
            Some(value.max(backlogs[from] + self.beyond[from]))
        });
    }
}
