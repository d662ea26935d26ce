//! Density and speed within an area.

use super::speeds::Sample;
use super::voronoi::Voronoi;
use crate::geometry::{NamedRegion, Plan, Rect};
use crate::statistics::Mean;
use glam::DVec2;
use serde::Serialize;
use std::collections::BTreeMap;

/// The width of a bin of the speed-density diagram, per m².
const BIN_WIDTH: f64 = 0.5;

/// An area in one frame.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct AreaMoment {
    /// The head count over the area.
    pub density: f64,
    /// The mean speed of those inside, if anyone is.
    pub speed: Option<f64>,
    /// Each agent counts by the share of its Voronoi cell that is inside.
    pub voronoi_density: f64,
    /// Each speed times the part of its cell that is inside, over the area.
    pub voronoi_speed: Option<f64>,
}

/// The frames whose density lay in one bin.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct SpeedAtDensity {
    /// Their mean density.
    pub density: f64,
    /// Their mean speed.
    pub speed: f64,
    /// The standard deviation of their speeds.
    pub sd: f64,
    /// How many there were.
    pub frames: u64,
}

/// An area, as means over the frames measured. Speeds are means over the frames that have one.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct AreaMeasures {
    /// The area's name.
    pub name: String,
    /// Its size in m², which densities are taken over.
    pub area: f64,
    /// How much of that is floor.
    pub floor_area: f64,
    /// The head count over the area.
    pub density: f64,
    /// The greatest of that in any frame.
    pub max_density: f64,
    /// The mean speed of those inside.
    pub speed: Option<f64>,
    /// The density by Voronoi cells.
    pub voronoi_density: f64,
    /// The speed by Voronoi cells.
    pub voronoi_speed: Option<f64>,
    /// The speed-density diagram.
    pub speed_density: Vec<SpeedAtDensity>,
}

pub(super) struct AreaMeter<'a> {
    place: &'a NamedRegion,
    rings: Vec<Vec<DVec2>>,
    bounds: Rect,
    area: f64,
    floor_area: f64,
    max_density: f64,
    /// Of the density, the speed, and the same two by Voronoi cells.
    means: [Mean; 4],
    /// The density and the speed of the frames in each bin.
    bins: BTreeMap<u64, [Mean; 2]>,
}

impl<'a> AreaMeter<'a> {
    pub fn new(place: &'a NamedRegion, plan: &Plan) -> Self {
        let region = &place.region;
        Self {
            place,
            rings: region.rings().concat(),
            bounds: region.bounds().unwrap_or_default(),
            area: region.area(),
            floor_area: plan.floor_within(region).area(),
            max_density: 0.0,
            means: Default::default(),
            bins: BTreeMap::new(),
        }
    }

    pub fn observe(&mut self, sample: &Sample, voronoi: &Voronoi) -> AreaMoment {
        let (mut heads, mut speed) = (0, Mean::default());
        for (&position, own_speed) in sample.positions.iter().zip(&sample.speeds) {
            if self.bounds.contains(position) && self.place.region.contains(position) {
                heads += 1;
                own_speed.iter().for_each(|&value| speed.add(value));
            }
        }
        let (mut people, mut weighted_speed) = (0.0, None);
        for share in voronoi.shares(&sample.positions, &self.place.region, &self.rings, self.bounds)
        {
            people += share.within / share.whole;
            if let Some(speed) = sample.speeds[share.row].filter(|_| share.within > 0.0) {
                weighted_speed = Some(weighted_speed.unwrap_or(0.0) + speed * share.within);
            }
        }
        let moment = AreaMoment {
            density: f64::from(heads) / self.area,
            speed: speed.value(),
            voronoi_density: people / self.area,
            voronoi_speed: weighted_speed.map(|sum| sum / self.area),
        };
        self.remember(moment);
        moment
    }

    fn remember(
        &mut self,
        AreaMoment { density, speed, voronoi_density, voronoi_speed }: AreaMoment,
    ) {
        self.max_density = self.max_density.max(density);
        for (mean, value) in
            self.means.iter_mut().zip([Some(density), speed, Some(voronoi_density), voronoi_speed])
        {
            value.into_iter().for_each(|value| mean.add(value));
        }
        if let Some(speed) = speed {
            let [densities, speeds] =
                self.bins.entry((density / BIN_WIDTH + 1e-9) as u64).or_default();
            densities.add(density);
            speeds.add(speed);
        }
    }

    pub fn finish(self) -> AreaMeasures {
        let [density, speed, voronoi_density, voronoi_speed] = self.means.map(|mean| mean.value());
        let bin = |[density, speed]: &[Mean; 2]| {
            Some(SpeedAtDensity {
                density: density.value()?,
                speed: speed.value()?,
                sd: speed.deviation(),
                frames: speed.count,
            })
        };
        AreaMeasures {
            name: self.place.name.clone(),
            area: self.area,
            floor_area: self.floor_area,
            density: density.unwrap_or(0.0),
            max_density: self.max_density,
            speed,
            voronoi_density: voronoi_density.unwrap_or(0.0),
            voronoi_speed,
            speed_density: self.bins.values().filter_map(bin).collect(),
        }
    }
}
