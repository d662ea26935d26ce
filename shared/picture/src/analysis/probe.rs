//! A line or an area that the user has drawn, and what it measures over time.

use super::summary::measure;
use crate::job::{Memo, Watch};
use cohue_shared::geometry::{NamedLine, NamedRegion, Plan};
use cohue_shared::measure::{LineMeasures, Request};
use cohue_shared::recording::Recording;
use cohue_shared::text::grouped;

/// A flow curve counts the crossings within this many seconds, or a twentieth of a longer run.
const SHORTEST_WINDOW: f64 = 5.0;
const FLOW_POINTS: u32 = 200;

#[derive(Debug, Clone, PartialEq)]
pub enum Place {
    Line(NamedLine),
    Area(NamedRegion),
}

impl Place {
    pub fn name(&self) -> &str {
        match self {
            Self::Line(line) => &line.name,
            Self::Area(area) => &area.name,
        }
    }

    /// What its curve shows.
    pub fn quantity(&self) -> &'static str {
        match self {
            Self::Line(_) => "flow (per s)",
            Self::Area(_) => "density (per m²)",
        }
    }
}

pub struct Probe {
    pub place: Place,
    /// One for each pane.
    pub readings: Vec<Memo<(), Result<Reading, String>>>,
}

#[derive(Debug, Clone)]
pub struct Reading {
    /// Times and values.
    pub curve: Vec<[f64; 2]>,
    /// The main figures, in words.
    pub figures: String,
}

impl Reading {
    pub fn of(recording: &Recording, place: &Place, watch: &Watch) -> Result<Self, String> {
        let mut request = Request::for_plan(&Plan::default());
        request.places_only = true;
        match place.clone() {
            Place::Line(line) => request.lines.push(line),
            Place::Area(area) => request.areas.push(area),
        }
        let mut curve = Vec::new();
        let all = measure(recording, &request, watch, |moment| {
            curve.extend(moment.areas.first().map(|area| [moment.time, area.density]));
        })?;
        if let Some(line) = all.lines.first() {
            let flow = line.flow.map_or(String::new(), |flow| format!(", {flow:.2} per s"));
            let figures = format!("{} crossed{flow}", grouped(line.crossings as u64));
            return Ok(Self { curve: Self::flow_curve(line, [all.from, all.to]), figures });
        }
        let area = &all.areas[0];
        let figures = format!("mean {:.2}, peak {:.2} per m²", area.density, area.max_density);
        Ok(Self { curve, figures })
    }

    /// Crossings per second, in a window that slides along the run.
    pub fn flow_curve(line: &LineMeasures, [from, to]: [f64; 2]) -> Vec<[f64; 2]> {
        let half = 0.5 * SHORTEST_WINDOW.max((to - from) / 20.0);
        let point = |k: u32| {
            let time = from + (to - from) * f64::from(k) / f64::from(FLOW_POINTS);
            let [start, end] = [(time - half).max(from), (time + half).min(to)];
            let before = |limit: f64| line.times.partition_point(|&crossing| crossing <= limit);
            [time, (before(end) - before(start)) as f64 / (end - start).max(1e-9)]
        };
        (0..=FLOW_POINTS).map(point).collect()
    }
}
