//! Measurements over time and over the floor, as CSV. A figure that does not exist is an empty field.

use cohue_shared::geometry::Plan;
use cohue_shared::measure::{FlockMeasures, Maps, Moment, Request};
use cohue_shared::text::{csv_field, rounded};
use std::io::{self, Write};

fn fields(values: impl IntoIterator<Item = Option<f64>>) -> String {
    let text = |value: Option<f64>| value.map_or(String::new(), |value| rounded(value, 6));
    values.into_iter().map(text).collect::<Vec<_>>().join(",")
}

/// Writes a row for each frame as it is measured.
pub struct SeriesCsv<W> {
    sink: W,
    of_a_flock: bool,
    /// The first failure, kept for [`finish`](Self::finish).
    outcome: io::Result<()>,
}

impl<W: Write> SeriesCsv<W> {
    /// Writes the header.
    pub fn new(request: &Request, of_a_flock: bool, mut sink: W) -> Self {
        let of_lines = request.lines.iter().map(|line| format!("{}.crossings", line.name));
        let of_areas = request.areas.iter().flat_map(|area| {
            ["density", "speed", "voronoi_density", "voronoi_speed"]
                .map(|measure| format!("{}.{measure}", area.name))
        });
        let of_flock =
            FlockMeasures::NAMES.iter().filter(|_| of_a_flock).map(|&name| name.to_owned());
        let columns: String = of_lines
            .chain(of_areas)
            .chain(of_flock)
            .map(|name| format!(",{}", csv_field(&name)))
            .collect();
        let outcome = writeln!(sink, "frame,time,present,peak_density{columns}");
        Self { sink, of_a_flock, outcome }
    }

    /// Writes one frame's row.
    pub fn add(&mut self, moment: &Moment) {
        let whole = [moment.time, moment.present as f64, moment.peak_density].into_iter();
        let counts = whole.chain(moment.crossed.iter().map(|&count| count as f64)).map(Some);
        let areas = moment.areas.iter().flat_map(|area| {
            [Some(area.density), area.speed, Some(area.voronoi_density), area.voronoi_speed]
        });
        let flock = moment
            .flock
            .map_or(vec![None; FlockMeasures::NAMES.len()], |flock| {
                flock.values().into_iter().map(Some).collect()
            })
            .into_iter()
            .filter(|_| self.of_a_flock);
        if self.outcome.is_ok() {
            self.outcome = writeln!(
                self.sink,
                "{},{}",
                moment.frame,
                fields(counts.chain(areas).chain(flock))
            );
        }
    }

    /// Says whether everything was written.
    pub fn finish(mut self) -> io::Result<()> {
        self.outcome.and_then(|()| self.sink.flush())
    }
}

/// Writes a row for each cell of the floor. In a building, each ends with its `z` and its `floor`.
pub fn maps_to_csv(maps: &Maps, plan: &Plan, mut sink: impl Write) -> io::Result<()> {
    let more = if plan.building.is_some() { ",z,floor" } else { "" };
    writeln!(sink, "x,y,density,max_density,speed,last_occupied,danger_seconds{more}")?;
    for cell in (0..maps.density.len()).filter(|&cell| maps.raster.on_floor(cell)) {
        let (centre, figure) = (maps.raster.centre(cell), |map: &[f32]| Some(f64::from(map[cell])));
        let more = plan.building.as_ref().map_or(String::new(), |building| {
            let spot = building.locate(centre);
            format!(",{},{}", rounded(spot.z, 3), csv_field(building.name_of(spot.surface)))
        });
        let centre = plan.located(centre.extend(0.0));
        let (speed, last) = (maps.speed[cell].map(f64::from), maps.last_occupied[cell]);
        let row = [
            Some(centre.x),
            Some(centre.y),
            figure(&maps.density),
            figure(&maps.max_density),
            speed,
            last,
            figure(&maps.danger_seconds),
        ];
        writeln!(sink, "{}{more}", fields(row))?;
    }
    sink.flush()
}
