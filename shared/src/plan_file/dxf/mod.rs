//! DXF: what a CAD program would show of the model, with a role for each layer.

mod curves;
mod entities;
mod groups;
mod tracer;

pub(super) use groups::BINARY;

use super::roles::Name;
use super::scale::USUAL_SIZES;
use super::sheet::{Coordinates, Sheet, listed};
use super::{Layer, PlanOptions, Role};
use crate::InputError;
use crate::geometry::Rect;
use crate::text::wide_encoding;
use crate::unit::Unit;
use encoding_rs::Encoding;
use entities::Entity;
use groups::{Record, decode};
use std::collections::{BTreeMap, BTreeSet};
use tracer::Tracer;

#[derive(Clone, Copy, PartialEq)]
enum Shown {
    Yes,
    Off,
    Frozen,
}

/// The parts of a file that matter. Names are in lower case.
struct File<'a> {
    page: &'static Encoding,
    unit: Option<Unit>,
    layers: BTreeMap<String, Shown>,
    blocks: BTreeMap<String, (Record<'a>, Vec<Entity<'a>>)>,
    entities: Vec<Entity<'a>>,
}

impl<'a> File<'a> {
    fn of(records: &'a [Record<'a>]) -> Result<Self, String> {
        let sections: Vec<_> = records.chunk_by(|_, next| !next.is("SECTION")).collect();
        let section = |name: &str| {
            let found = sections
                .iter()
                .find(|section| section[0].bytes(2).eq_ignore_ascii_case(name.as_bytes()));
            found.copied().unwrap_or_default()
        };
        let variable = |name: &str| {
            section("HEADER")
                .first()?
                .parts(&[9])
                .find(|part| part.bytes(9).eq_ignore_ascii_case(name.as_bytes()))
        };
        if !section("ENTITIES").iter().any(|record| record.is("ENDSEC") || record.is("EOF")) {
            return Err("it ends before the end of its entities".to_owned());
        }
        let page = groups::code_page(variable("$DWGCODEPAGE").map_or(&[], |name| name.bytes(3)));
        let name_of = |record: Record| decode(record.bytes(2), page).to_lowercase();
        let shown = |layer: Record| match () {
            () if layer.has_flag(70, 1) => Shown::Frozen,
            () if layer.number(62) < 0.0 => Shown::Off,
            () => Shown::Yes,
        };
        let layers = section("TABLES").iter().filter(|record| record.is("LAYER"));
        let blocks = section("BLOCKS")
            .chunk_by(|_, next| !next.is("BLOCK"))
            .filter(|block| block[0].is("BLOCK"));
        Ok(Self {
            page,
            unit: variable("$INSUNITS").and_then(|code| unit_with_code(code.number(70) as usize)),
            layers: layers.map(|&layer| (name_of(layer), shown(layer))).collect(),
            blocks: blocks
                .map(|block| (name_of(block[0]), (block[0], entities_in(block))))
                .collect(),
            entities: entities_in(section("ENTITIES")),
        })
    }

    fn shown(&self, layer: &str) -> Shown {
        self.layers.get(&layer.to_lowercase()).copied().unwrap_or(Shown::Yes)
    }
}

fn entities_in<'a>(records: &'a [Record<'a>]) -> Vec<Entity<'a>> {
    let is_a_bracket = |record: Record| {
        ["SECTION", "ENDSEC", "BLOCK", "ENDBLK", "SEQEND", "EOF"].iter().any(|kind| record.is(kind))
    };
    let runs = records.chunk_by(|_, next| next.is("VERTEX")).filter(|run| !is_a_bracket(run[0]));
    runs.map(|run| Entity { record: run[0], vertices: &run[1..] }).collect()
}

fn unit_with_code(code: usize) -> Option<Unit> {
    const INCH: f64 = 0.0254;
    const SURVEY_FOOT: f64 = 1200.0 / 3937.0;
    let metres = match code {
        1..=10 => {
            [INCH, 0.3048, 1609.344, 0.001, 0.01, 1.0, 1000.0, 1e-6 * INCH, 1e-3 * INCH, 0.9144]
                [code - 1]
        }
        12..=16 => [1e-9, 1e-6, 0.1, 10.0, 100.0][code - 12],
        21..=24 => SURVEY_FOOT * [1.0, 1.0 / 12.0, 3.0, 5280.0][code - 21],
        // No building is drawn in ångströms or light years.
        _ => return None,
    };
    Unit::from_metres(metres)
}

pub(super) fn read(
    bytes: &[u8],
    options: &PlanOptions,
    sheet: &mut Sheet,
) -> Result<(), InputError> {
    (sheet.format, sheet.has_hollow_walls) = ("DXF", true);
    let narrowed = wide_encoding(bytes).map(|wide| wide.decode(bytes).0);
    let invalid = |cause| {
        sheet.error(
            &format!("this is not valid DXF: {cause}"),
            "export it again from the CAD program",
        )
    };
    let groups =
        groups::read(narrowed.as_ref().map_or(bytes, |text| text.as_bytes())).map_err(invalid)?;
    let records: Vec<Record> = Record(&groups).parts(&[0]).collect();
    let file = File::of(&records).map_err(invalid)?;

    let is_for_jupedsim =
        file.entities.iter().any(|entity| entity.record.bytes(8).starts_with(b"jps-"));
    let trace = |unit: Option<Unit>, sheet: &mut Sheet| {
        sheet.marks.clear();
        sheet.coordinates = unit.map_or(Coordinates::Unstated, Coordinates::In);
        let mut tracer = Tracer::new(&file, sheet, options.unit.or(unit).map_or(1.0, Unit::metres));
        tracer.trace_all().map(|()| tracer.unread)
    };
    let mut unread = trace(file.unit, sheet)?;
    unread.iter().for_each(|((layer, _), count)| sheet.layers[*layer].count += count);
    give_roles(sheet, options);
    let across = sheet
        .used()
        .map(|(_, mark)| mark.bounds())
        .reduce(Rect::union)
        .unwrap_or_default()
        .size()
        .max_element();
    let fits = |unit: Unit| USUAL_SIZES.contains(&(across * unit.metres()));
    if is_for_jupedsim
        && options.unit.is_none()
        && !file.unit.is_some_and(fits)
        && fits(Unit::METRE)
    {
        let stated = file
            .unit
            .map_or("states no unit".to_owned(), |unit| format!("says {unit}, which cannot be"));
        sheet.warn(format!("it {stated}; it is read in m, as JuPedSim reads it"));
        unread = trace(Some(Unit::METRE), sheet)?;
    }

    let mut kinds: BTreeMap<&str, (usize, BTreeSet<&str>)> = BTreeMap::new();
    for ((layer, kind), count) in &unread {
        let layer = &sheet.layers[*layer];
        // A layer that is left out is named as a whole, but a reference may hold any layer.
        if layer.role != Role::LeftOut || (kind.starts_with("external") && !layer.is_hidden) {
            let (total, layers) = kinds.entry(kind).or_default();
            *total += count;
            layers.insert(&layer.name);
        }
    }
    let each = kinds
        .into_iter()
        .map(|(kind, (count, layers))| format!("{count} {kind} (on {})", listed(layers)));
    let on_paper = file
        .entities
        .iter()
        .filter(|entity| entity.is_on_paper() && !entity.record.is("VIEWPORT"))
        .count();
    let all = each
        .chain((on_paper > 0).then(|| format!("{on_paper} in paper space")))
        .collect::<Vec<_>>()
        .join("; ");
    if !all.is_empty() {
        sheet.warn(format!("these are left out: {all}"));
    }
    Ok(())
}

/// Gives each layer its role, and says what was guessed.
fn give_roles(sheet: &mut Sheet, options: &PlanOptions) {
    for layer in &mut sheet.layers {
        let role = if layer.is_hidden {
            options.listed_role(&layer.name)
        } else {
            options.role_of(&layer.name)
        };
        layer.role = role.unwrap_or(Role::LeftOut);
    }
    let drawn: BTreeSet<usize> = sheet.marks.iter().map(|mark| mark.layer).collect();
    let lacks = |roles: &[Role]| {
        let mut layers = drawn.iter().map(|&layer| &sheet.layers[layer]);
        roles.iter().all(|&role| options.layers(role).is_empty())
            && !layers
                .any(|layer| roles.contains(&layer.role) && !Name::new(&layer.name).is_of_windows())
    };
    let (lacks_walls, lacks_exits) =
        (lacks(&[Role::Wall, Role::Obstacle, Role::Floor]), lacks(&[Role::Exit]));
    let lacks_floor = lacks(&[Role::Floor]);
    let is_open =
        |layer: &Layer| layer.role == Role::LeftOut && options.listed_role(&layer.name).is_none();
    let mut as_walls = Vec::new();
    for (_, layer) in sheet
        .layers
        .iter_mut()
        .enumerate()
        .filter(|(index, layer)| drawn.contains(index) && is_open(layer) && !layer.is_hidden)
    {
        let name = Name::new(&layer.name);
        if lacks_exits && name.is_of_entrances() {
            (layer.role, layer.is_a_guess) = (Role::Exit, true);
        } else if lacks_walls && !name.is_of_notes() && !name.is_of_signs() {
            layer.role = Role::Wall;
            as_walls.push(layer.name.clone());
        } else if lacks_floor && name.is_of_a_slab() {
            (layer.role, layer.is_a_guess) = (Role::Floor, true);
        }
    }
    if as_walls.len() > 1 {
        sheet.warn(format!(
            "the layers {} are all taken as walls; `wall_layers` or --wall-layers chooses",
            listed(as_walls)
        ));
    }
    for (is_hidden, fate) in [
        (false, "are left out; `wall_layers` or --wall-layers chooses"),
        (true, "are frozen or off, and left out unless they are listed, as in `wall_layers`"),
    ] {
        let layers = sheet
            .layers
            .iter()
            .enumerate()
            .filter(|(index, layer)| drawn.contains(index) || layer.count > 0);
        let layers = layers
            .map(|(_, layer)| layer)
            .filter(|layer| is_open(layer) && layer.is_hidden == is_hidden);
        let names = listed(layers.map(|layer| &layer.name));
        if !names.is_empty() {
            sheet.warn(format!("the layers {names} {fate}"));
        }
    }
}
