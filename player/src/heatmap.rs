//! The density of a frame as coloured pixels, and the scale of its legend.

use cohue_shared::colour;
use cohue_shared::geometry::{Edges, Plan, Rect};
use cohue_shared::measure::DensityMap;
use cohue_shared::recording::{Frame, Subject};

/// The top of the legend for people, per m². It is fixed, so that any two pictures compare.
const PEOPLE_TOP: f32 = 8.0;

pub struct Heatmap {
    pub density: DensityMap,
    /// The density at the top of the legend, per m².
    pub top: f32,
    /// The index of the frame that it shows.
    pub frame: u64,
    /// RGBA, row by row from the bottom.
    pub pixels: Vec<u8>,
    /// The floor cell that gives each pixel its colour. Cells just inside a wall borrow from beside
    /// it, or smoothing would darken the floor along every wall.
    sources: Vec<Option<u32>>,
}

impl Heatmap {
    /// The heatmap of a frame, reusing `old` where it can.
    pub fn of(plan: &Plan, subject: Subject, frame: &Frame, old: Option<Self>) -> Self {
        let crowd = Rect::around(frame.positions()).filter(|_| plan.edges == Edges::Open);
        let covers = |map: &Self| {
            let bounds = map.density.raster().bounds();
            crowd.is_none_or(|crowd| bounds.union(crowd) == bounds)
        };
        let top = old.as_ref().map(|old| old.top);
        let mut map =
            old.filter(covers).unwrap_or_else(|| Self::empty(plan, subject, frame, crowd));
        map.top = top.unwrap_or(map.top);
        map.frame = frame.index;
        map.density.update(frame.positions());
        let ramp: Vec<[u8; 3]> =
            (0..=255).map(|level| colour::heat(level as f32 / 255.0)).collect();
        for (pixel, source) in map.pixels.chunks_exact_mut(4).zip(&map.sources) {
            let density = source.map_or(0.0, |cell| map.density.values()[cell as usize]);
            pixel[..3].copy_from_slice(&ramp[usize::from((density / map.top * 255.0 + 0.5) as u8)]);
        }
        map
    }

    fn empty(plan: &Plan, subject: Subject, frame: &Frame, crowd: Option<Rect>) -> Self {
        let (sigma, top) = match (subject, frame.agents().first()) {
            // A flock has no natural unit of length but its bodies.
            (Subject::Flock, Some(agent)) => {
                let radius = agent.radius().max(1e-3);
                (4.0 * radius, round_up(0.25 / (radius * radius)) as f32)
            }
            _ => (DensityMap::PEOPLE_SIGMA, PEOPLE_TOP),
        };
        let with_room = |crowd: Rect| crowd.grown(0.25 * crowd.size().max_element() + 4.0 * sigma);
        let density = DensityMap::new(plan, crowd.map_or(plan.bounds, with_room), sigma);
        let (raster, cells) = (density.raster(), density.values().len());
        let source = |cell| raster.floor_cell(raster.centre(cell)).map(|cell| cell as u32);
        let sources = (0..cells).map(source).collect();
        Self { density, top, frame: frame.index, pixels: vec![255; 4 * cells], sources }
    }
}

/// The least of 1, 2 or 4 times a power of ten that is at least `value`. Its quarters are short.
fn round_up(value: f64) -> f64 {
    let power = 10_f64.powf(value.log10().floor());
    [1.0, 2.0, 4.0]
        .map(|step| step * power)
        .into_iter()
        .find(|&round| round >= 0.999 * value)
        .unwrap_or(10.0 * power)
}
