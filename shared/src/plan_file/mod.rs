//! Floor plans from other programs: WKT, GeoJSON, DXF, PNG and JuPedSim's geometry XML.
//!
//! Each reader only collects what is drawn. One place then works out where the floor is.

mod drawing;
mod dxf;
mod geojson;
mod jupedsim;
mod png;

use crate::InputError;
use crate::geometry::{NamedRegion, Plan, Region, parse_wkt};
use crate::text::{Text, read_bytes, same_name};
use crate::unit::Unit;
use drawing::Drawing;
use std::path::Path;

/// What a plan file may not say itself.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct PlanOptions {
    /// The length of one of its units, or of a pixel. It overrides the file's own.
    pub unit: Option<Unit>,
    /// The layers that hold walls. If empty, they are told by their names.
    pub wall_layers: Vec<String>,
    /// The layers that hold exits. If empty, they are told by their names.
    pub exit_layers: Vec<String>,
}

/// A plan as read from a file, in metres.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct PlanFile {
    /// Where people can walk.
    pub floor: Region,
    /// The exits that it marks, cut to the floor.
    pub exits: Vec<NamedRegion>,
    /// What was assumed, repaired or left out.
    pub warnings: Vec<String>,
}

impl PlanFile {
    /// Reads a plan, whose format is told from its content.
    pub fn open(path: impl AsRef<Path>, options: &PlanOptions) -> Result<Self, InputError> {
        Self::parse(&path.as_ref().display().to_string(), &read_bytes(path.as_ref())?, options)
    }

    /// Reads the content of the file called `name`.
    pub fn parse(name: &str, bytes: &[u8], options: &PlanOptions) -> Result<Self, InputError> {
        let mut drawing = Drawing::new(name);
        if bytes.starts_with(b"\x89PNG") {
            png::read(bytes, options, &mut drawing)?;
        } else if bytes.starts_with(b"AutoCAD Binary DXF") {
            dxf::read(bytes, options, &mut drawing)?;
        } else if bytes.starts_with(b"AC10") {
            return Err(drawing.error("it is a DWG file", "save it as DXF"));
        } else {
            let Text { content, warning } = Text::decode(name, bytes)?;
            drawing.warnings.extend(warning);
            match content.trim_start().chars().next() {
                Some('{') => geojson::read(&content, options, &mut drawing)?,
                Some('<') => jupedsim::read(&content, options, &mut drawing)?,
                Some('0'..='9') => {
                    let lines: Vec<&str> = content.trim().lines().map(str::trim_end).collect();
                    dxf::read(lines.join("\n").as_bytes(), options, &mut drawing)?;
                }
                _ => read_wkt(&content, options, &mut drawing)?,
            }
        }
        drawing.into_plan()
    }

    /// As the plan of a recording.
    pub fn to_plan(&self) -> Plan {
        let mut plan = Plan {
            bounds: self.floor.bounds().unwrap_or_default(),
            floor: self.floor.clone(),
            solid: self.floor.holes(),
            exits: self.exits.clone(),
            ..Plan::default()
        };
        plan.find_doors(std::iter::repeat(None));
        plan
    }
}

fn read_wkt(text: &str, options: &PlanOptions, drawing: &mut Drawing) -> Result<(), InputError> {
    let scale = options.unit.unwrap_or(Unit::METRE).metres();
    let mut polygons = parse_wkt(text.trim().trim_matches('"')).map_err(|fault| {
        drawing.error(
            &fault.problem,
            &format!("{}; or give GeoJSON, DXF, PNG or JuPedSim XML", fault.fix),
        )
    })?;
    polygons.iter_mut().flatten().flatten().for_each(|corner| *corner *= scale);
    let floor =
        Region::checked(polygons).map_err(|fault| drawing.error(&fault.problem, &fault.fix))?;
    drawing.floors.push(floor);
    Ok(())
}

/// What a layer or a feature is for.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Role {
    Wall,
    Exit,
}

impl PlanOptions {
    /// The role of a layer, by the lists or else by words in its name.
    fn role_of(&self, layer: &str) -> Option<Role> {
        const EXIT_WORDS: &[&str] = &["exit", "sortie", "ausgang", "salida"];
        const WALL_WORDS: &[&str] = &[
            "wall", "obstacle", "column", "pillar", "barrier", "outline", "boundary", "mur",
            "wand", "wände",
        ];
        let lower = layer.to_lowercase();
        let listed = |names: &[String]| names.iter().any(|name| same_name(name, layer));
        let named = |names: &[String], words: &[&str]| {
            names.is_empty() && words.iter().any(|word| lower.contains(word))
        };
        let roles = [
            (listed(&self.exit_layers), Role::Exit),
            (listed(&self.wall_layers), Role::Wall),
            (named(&self.exit_layers, EXIT_WORDS), Role::Exit),
            (named(&self.wall_layers, WALL_WORDS), Role::Wall),
        ];
        roles.into_iter().find_map(|(applies, role)| applies.then_some(role))
    }
}
