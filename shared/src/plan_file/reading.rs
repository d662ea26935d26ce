//! All that was understood of a plan file, also of one that is refused.

use super::sheet::Sheet;
use super::storeys::DrawnFlight;
use super::{
    Furnishing, PlanFile, PlanOptions, Role, dxf, floor, geojson, jupedsim, scale, storeys, wkt,
};
use crate::InputError;
use crate::geometry::Region;
use crate::text::{Text, read_bytes};
use crate::unit::Unit;
use glam::DVec2;
use std::io::Read;
use std::path::Path;

/// A layer of a drawing, or a kind of feature.
#[derive(Debug, Clone)]
pub struct Layer {
    /// What the file calls it.
    pub name: String,
    /// What it was taken for.
    pub role: Role,
    /// Whether a CAD program does not show it.
    pub is_hidden: bool,
    /// Whether the file has no such layer, and it holds what was set aside from others.
    pub is_ours: bool,
    /// How many things are drawn on it.
    pub count: usize,
    /// Their lines.
    pub paths: Vec<Vec<DVec2>>,
    /// Whether it has its role only until a scenario or the walls say better.
    pub(super) is_a_guess: bool,
}

impl Default for Layer {
    fn default() -> Self {
        let (name, is_hidden, is_ours, count, paths, is_a_guess) = Default::default();
        Self { name, role: Role::LeftOut, is_hidden, is_ours, count, paths, is_a_guess }
    }
}

/// All that was understood of a plan file. Lengths are in metres.
#[derive(Debug, Clone, Default)]
pub struct Reading {
    /// The name of its format.
    pub format: &'static str,
    /// The unit that it was read in, unless that is degrees.
    pub unit: Option<Unit>,
    /// Those with anything on them.
    pub layers: Vec<Layer>,
    /// Its storeys, if it has several.
    pub levels: Vec<String>,
    /// The one that was read.
    pub level: Option<String>,
    /// The height of each, if the file gives them.
    pub(crate) heights: Vec<f64>,
    /// The flights between them, each with its two edges.
    pub(crate) flights: Vec<(DrawnFlight, [[DVec2; 2]; 2])>,
    /// As far as it could be made.
    pub plan: PlanFile,
    /// The doors that stand open.
    pub doors: Vec<[DVec2; 2]>,
    /// Gaps in the outline, which were taken as wall.
    pub gaps: Vec<[DVec2; 2]>,
    /// Gaps too narrow for a body, which were closed.
    pub seals: Vec<[DVec2; 2]>,
    /// All that is indoors, walls and pockets included.
    pub indoors: Region,
    /// Rooms with no way out.
    pub pockets: Region,
    /// Whether the file states no unit, and is shown in the likeliest.
    pub lacks_a_unit: bool,
    /// Why it cannot be used, if so.
    pub refusal: Option<InputError>,
}

#[derive(Clone, Copy, PartialEq)]
enum Format {
    Png,
    Dxf,
    GeoJson,
    Xml,
    Wkt,
    /// Its name, and what to do.
    Unread(&'static str, &'static str),
}

const IFC: &str = "an IFC model";
const CONVERT_IFC: &str = "convert it with `python -m cohue.ifc MODEL.ifc -o building.toml`, \
    which is in Cohue's Python package with its extra `ifc`";

impl Format {
    fn of(bytes: &[u8]) -> Option<Self> {
        const AS_A_PICTURE: &str = "export it as DXF from the CAD program, or save it as a PNG";
        let unread = [
            (&b"AC10"[..], "a DWG file", "save it as DXF"),
            (b"%PDF", "a PDF file", AS_A_PICTURE),
            (b"\xff\xd8\xff", "a JPEG picture", AS_A_PICTURE),
            (b"GIF8", "a GIF picture", AS_A_PICTURE),
            (b"II*\0", "a TIFF picture", AS_A_PICTURE),
            (b"MM\0*", "a TIFF picture", AS_A_PICTURE),
            (b"\xd0\xcf\x11\xe0", "a Revit or Office file", "export the plan as DXF"),
            (b"\0\0\x27\x0a", "a shapefile", "convert it to GeoJSON, as with ogr2ogr or QGIS"),
            (b"SQLite format 3", "a GeoPackage or another database", "export the plan as GeoJSON"),
            (b"PK\x03\x04", "a zip archive", "unpack it; of an IMDF archive, give unit.geojson"),
        ];
        if let Some(&(_, name, fix)) = unread.iter().find(|known| bytes.starts_with(known.0)) {
            return Some(Self::Unread(name, fix));
        }
        let start = bytes.iter().take(4096).filter(|byte| (1..0x80).contains(*byte));
        let start: String = start.map(|byte| char::from(byte.to_ascii_uppercase())).collect();
        let mut words = start.split_whitespace();
        Some(match words.next()? {
            _ if bytes.starts_with(b"\x89PNG") => Self::Png,
            _ if bytes.starts_with(dxf::BINARY) => Self::Dxf,
            "0" | "999" if words.any(|word| word == "SECTION") => Self::Dxf,
            word if word.starts_with("ISO-10303-21") => Self::Unread(IFC, CONVERT_IFC),
            word if word.starts_with('{') => Self::GeoJson,
            word if word.starts_with('<') => Self::Xml,
            _ if wkt::is_wkt(&start) => Self::Wkt,
            _ => return None,
        })
    }
}

fn format_of(path: &Path) -> Option<Format> {
    let mut start = Vec::new();
    let file = path.is_file().then(|| std::fs::File::open(path).ok())??;
    file.take(4096).read_to_end(&mut start).ok()?;
    Format::of(&start)
}

/// Whether a file looks like a plan, and not like a scenario or trajectories.
pub fn is_plan(path: &Path) -> bool {
    format_of(path).is_some()
}

/// Says how to convert an IFC model, whatever it was given as.
pub fn refuse_a_building_model(path: &Path) -> Result<(), InputError> {
    match format_of(path) {
        Some(Format::Unread(IFC, fix)) => {
            Err(InputError::new(path.display(), format!("it is {IFC}"), fix))
        }
        _ => Ok(()),
    }
}

impl Reading {
    /// Reads a file for a scenario that puts `furnishing` into it.
    pub fn open(path: &Path, options: &PlanOptions, furnishing: &Furnishing) -> Self {
        match read_bytes(path) {
            Ok(bytes) => {
                Self::of(&path.display().to_string(), path.parent(), &bytes, options, furnishing)
            }
            Err(error) => Self { refusal: Some(error), ..Self::default() },
        }
    }

    /// Reads the content of the file called `name`.
    pub fn parse(name: &str, bytes: &[u8], options: &PlanOptions) -> Self {
        Self::of(name, None, bytes, options, &Furnishing::default())
    }

    /// Its format, unit and storey in a few words, if there is a file.
    pub fn source(&self) -> Option<String> {
        let unit = self.unit.map_or("on the globe".to_owned(), |unit| format!("in {unit}"));
        let doubt = if self.lacks_a_unit { ", at a guess" } else { "" };
        let levels = self.levels.join(", ");
        let level = self.level.as_ref().map(|level| format!(", level {level} of {levels}"));
        let level = level.or((self.levels.len() > 1).then(|| format!(", levels {levels}")));
        (!self.format.is_empty())
            .then(|| format!("{}, {unit}{doubt}{}", self.format, level.unwrap_or_default()))
    }

    /// Adds what another floor has to say, and drops what could only be drawn on one.
    pub(crate) fn joined_with(self, other: Self) -> Self {
        let Self { format, unit, mut layers, levels, plan, lacks_a_unit, refusal, .. } = self;
        for layer in other.layers {
            match layers
                .iter_mut()
                .find(|known| known.name == layer.name && known.role == layer.role)
            {
                Some(known) => known.count += layer.count,
                None => layers.push(layer),
            }
        }
        layers.retain(|layer| layer.name != storeys::OTHER_LEVELS);
        layers.iter_mut().for_each(|layer| layer.paths.clear());
        let mut warnings = plan.warnings;
        for warning in other.plan.warnings {
            if !warnings.contains(&warning) {
                warnings.push(warning);
            }
        }
        let (plan, refusal) =
            (PlanFile { warnings, ..PlanFile::default() }, refusal.or(other.refusal));
        Self { format, unit, layers, levels, plan, lacks_a_unit, refusal, ..Self::default() }
    }

    /// The plan, unless it is refused.
    pub fn into_plan(self) -> Result<PlanFile, InputError> {
        self.refusal.map_or(Ok(self.plan), Err)
    }

    fn of(
        name: &str,
        folder: Option<&Path>,
        bytes: &[u8],
        options: &PlanOptions,
        furnishing: &Furnishing,
    ) -> Self {
        let (mut sheet, mut reading) = (Sheet::new(name, folder), Self::default());
        sheet.is_one_of_several = furnishing.is_one_of_several;
        let mut outcome = collect(bytes, options, &mut sheet);
        for layer in sheet.layers.iter_mut().filter(|layer| !layer.is_ours) {
            layer.role = options.listed_role(&layer.name).unwrap_or(layer.role);
        }
        if outcome.is_ok()
            && let Some((unit, refusal)) = scale::missing_unit(&sheet, options)
        {
            // Curves are cut to the size of a metre, so it takes a second reading to show the proposal.
            let proposal = PlanOptions { unit: Some(unit), ..options.clone() };
            return Self {
                refusal: Some(refusal),
                lacks_a_unit: true,
                ..Self::of(name, folder, bytes, &proposal, furnishing)
            };
        }
        reading.unit = scale::to_metres(&mut sheet, options);
        reading.flights = sheet.take_flights();
        outcome = outcome.and_then(|()| {
            let lists = sheet.check_lists(options);
            let level = storeys::keep_one_by_height(&mut sheet, options);
            scale::doubt_the_unit(&mut sheet, reading.unit)?;
            lists.and(level).and(floor::lay(&mut sheet, furnishing, &mut reading))
        });
        for mark in sheet.marks {
            sheet.layers[mark.layer].count += 1;
            sheet.layers[mark.layer].paths.extend(mark.paths);
        }
        sheet.layers.retain(|layer| layer.count > 0);
        reading.plan.warnings = sheet.warnings;
        let Sheet { format, layers, levels, level, heights, .. } = sheet;
        Self { format, layers, levels, level, heights, refusal: outcome.err(), ..reading }
    }
}

fn collect(bytes: &[u8], options: &PlanOptions, sheet: &mut Sheet) -> Result<(), InputError> {
    let read: fn(&str, &PlanOptions, &mut Sheet) -> _ = match Format::of(bytes) {
        #[cfg(feature = "png")]
        Some(Format::Png) => return super::png::read(bytes, sheet),
        #[cfg(not(feature = "png"))]
        Some(Format::Png) => {
            return Err(sheet
                .error("this build of Cohue cannot read pictures", "turn on the feature `png`"));
        }
        Some(Format::Dxf) => return dxf::read(bytes, options, sheet),
        Some(Format::Unread(name, fix)) => return Err(sheet.error(&format!("it is {name}"), fix)),
        Some(Format::GeoJson) => geojson::read,
        Some(Format::Xml) => jupedsim::read,
        Some(Format::Wkt) | None => wkt::read,
    };
    let Text { content, warning } = Text::decode(&sheet.name, bytes)?;
    sheet.warnings.extend(warning);
    read(&content, options, sheet)
}
