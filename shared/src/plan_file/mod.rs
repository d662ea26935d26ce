//! Floor plans from other programs: WKT, GeoJSON, DXF, PNG and JuPedSim's geometry XML.
//!
//! Each reader only collects what is drawn, on a sheet. One place then brings it to metres and works out where
//! the floor is. Whatever a file holds is used, or is named as left out.

mod dxf;
mod floor;
mod geojson;
mod jupedsim;
#[cfg(feature = "png")]
mod png;
mod reading;
mod roles;
mod scale;
mod sheet;
mod storeys;
mod strays;
mod wkt;

#[doc(hidden)]
pub use reading::{Layer, Reading, is_plan, refuse_a_building_model};
#[doc(hidden)]
pub use roles::Role;

use crate::InputError;
use crate::geometry::{NamedRegion, Plan, Region};
use crate::unit::Unit;
use std::path::Path;

/// What a plan file may not say itself. Where a list of layers is empty, they are told by their names.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct PlanOptions {
    /// The length of one of its units, or of a pixel. It overrides the file's own.
    pub unit: Option<Unit>,
    /// The storey to read, of a file that has several.
    pub level: Option<String>,
    /// The layers that hold walls.
    pub wall_layers: Vec<String>,
    /// The layers whose outlines are solid.
    pub obstacle_layers: Vec<String>,
    /// The layers that outline the floor.
    pub floor_layers: Vec<String>,
    /// The layers that hold doors, which stand open.
    pub door_layers: Vec<String>,
    /// The layers that hold exits.
    pub exit_layers: Vec<String>,
    /// The layers that outline where people start.
    pub start_layers: Vec<String>,
    /// The layers to leave out.
    pub ignored_layers: Vec<String>,
}

/// A plan as read from a file, in metres.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct PlanFile {
    /// Where people can walk.
    pub floor: Region,
    /// The exits that it marks, cut to the floor.
    pub exits: Vec<NamedRegion>,
    /// Where people start. If it is empty, that is anywhere.
    pub start: Region,
    /// What was assumed, repaired or left out.
    pub warnings: Vec<String>,
}

impl PlanFile {
    /// Reads a plan, whose format is told from its content.
    pub fn open(path: impl AsRef<Path>, options: &PlanOptions) -> Result<Self, InputError> {
        Reading::open(path.as_ref(), options, &Default::default()).into_plan()
    }

    /// Reads the content of the file called `name`. Other files that it names are left out.
    pub fn parse(name: &str, bytes: &[u8], options: &PlanOptions) -> Result<Self, InputError> {
        Reading::parse(name, bytes, options).into_plan()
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

/// What a scenario puts into a plan, which settles what the plan leaves open.
#[doc(hidden)]
#[derive(Debug, Clone, Default)]
pub struct Furnishing {
    /// Its own exits. With any, no entrance or outer door is taken for one.
    pub exits: Vec<Region>,
    /// Other places that must be on the floor.
    pub places: Vec<Region>,
    /// Whether the plan is a floor of a building, so that its stairs are no exits.
    pub is_one_of_several: bool,
    /// Whether that floor lies over the ground, so that no outer door is taken for an exit.
    pub is_upstairs: bool,
}
