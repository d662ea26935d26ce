//! The plans and maps of a report on runs.

use super::Run;
use super::page::Page;
use cohue_picture::analysis::Place;
use cohue_picture::look::{Look, Map};
use cohue_picture::{Pane, Scene};
use cohue_shared::measure::Request;
use cohue_shared::text::rounded;
use emath::{Pos2, Rect, vec2};
use std::sync::Arc;

const WIDTH: f32 = 1000.0;
/// More agents than this would make the page too heavy to open.
const MOST_DRAWN: u64 = 20_000;

pub struct Pictures {
    scene: Scene,
    places: Vec<Place>,
}

impl Pictures {
    pub fn new(runs: &[Run], request: &Request) -> Self {
        let mut look = Look::default();
        (look.danger, look.light) = (request.danger_density, true);
        look.agents = runs
            .iter()
            .all(|run| run.moments.iter().all(|moment| moment.present as u64 <= MOST_DRAWN));
        let lines = request.lines.iter().cloned().map(Place::Line);
        Self {
            scene: Scene::new(
                runs.iter()
                    .map(|run| {
                        Pane::new(Arc::clone(&run.recording))
                            .with_measurements(request, &run.measurements)
                    })
                    .collect(),
                look,
            ),
            places: lines.chain(request.areas.iter().cloned().map(Place::Area)).collect(),
        }
    }

    fn add(&mut self, page: &mut Page, map: Option<Map>, time: f64, caption: &str) {
        self.scene.look.map = map;
        self.scene.settle(time, 0);
        // They are added late, since the scene is to draw them but need not measure them.
        std::mem::take(&mut self.places).into_iter().for_each(|place| self.scene.add_probe(place));
        let size = vec2(WIDTH, self.scene.height_for(WIDTH));
        page.picture(&self.scene.draw(Rect::from_min_size(Pos2::ZERO, size), None), size, caption);
        self.scene.probes.clear();
    }

    pub fn plan(&mut self, page: &mut Page, runs: &[Run], is_crowd: bool) {
        let (start, end) = self.scene.span().into_inner();
        let places =
            if self.places.is_empty() { "" } else { " Places that are measured are outlined." };
        self.add(page, None, start, &format!("At the start.{places}"));
        if !self.scene.floors().is_empty() {
            self.scene.look.stack = true;
            self.add(
                page,
                None,
                start,
                "The same in three dimensions, with the floors pulled apart.",
            );
            self.scene.look.stack = false;
        }
        let peaks = runs.iter().filter_map(|run| run.measurements.peak_density);
        match peaks.max_by(|a, b| a.density.total_cmp(&b.density)).filter(|_| is_crowd) {
            Some(peak) => {
                let caption =
                    format!("The moment of the highest density, at {} s.", rounded(peak.time, 1));
                self.add(page, Some(Map::Density), peak.time, &caption);
            }
            None => self.add(page, None, end, "At the end."),
        }
    }

    pub fn maps(&mut self, page: &mut Page, is_crowd: bool) {
        let (end, are_two) = (*self.scene.span().end(), self.scene.panes.len() == 2);
        self.scene.look.agents = false;
        let maps = [
            (
                Map::MeanDensity,
                true,
                "The mean density. Each person is spread over about half a metre, but never through a wall.",
            ),
            (Map::PeakDensity, is_crowd, "The highest density that each place saw."),
            (Map::Danger, is_crowd, "How long each place was above the danger level."),
            (
                Map::WorstService,
                is_crowd,
                "The worst of Fruin's levels of service that each place saw.",
            ),
            (Map::Speed, true, "The mean speed of those who passed."),
            (
                Map::MeanDifference,
                are_two,
                "Orange where B is more crowded than A, and blue where it is less, over the longer of the two runs.",
            ),
        ];
        for (map, _, caption) in maps.into_iter().filter(|map| map.1) {
            self.scene.look.overlay = map.compares();
            self.add(
                page,
                Some(map),
                end,
                if is_crowd || map != Map::MeanDensity { caption } else { "The mean density." },
            );
        }
    }
}
