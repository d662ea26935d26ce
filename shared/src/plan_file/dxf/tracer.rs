//! Follows the entities of a drawing through its blocks, and puts their shapes on the sheet.

use super::entities::{self, Entity, Paths, Shape};
use super::groups::{Record, decode};
use super::{File, Shown};
use crate::InputError;
use crate::limits::MAX_CORNERS;
use crate::math;
use crate::plan_file::Role;
use crate::plan_file::roles::Name;
use crate::plan_file::sheet::{Form, Mark, Sheet};
use glam::{DAffine3, DMat3, DVec3, dvec3};
use std::collections::BTreeMap;

/// How deep blocks may nest. A block that holds itself would go on for ever.
const MAX_NESTING: usize = 16;

/// What the entities of a block take over from the place that it is put in.
#[derive(Clone, Copy)]
struct Within {
    place: DAffine3,
    /// The layer of the block, which is what layer 0 means within it.
    layer: Option<usize>,
    /// Whether all of it belongs to that layer, whatever its own.
    is_whole: bool,
    depth: usize,
}

pub(super) struct Tracer<'a> {
    file: &'a File<'a>,
    sheet: &'a mut Sheet,
    /// The metres in one unit.
    scale: f64,
    /// How many there are of each kind of thing that is not read, by layer.
    pub unread: BTreeMap<(usize, String), usize>,
    /// How many more groups may be traced.
    budget: usize,
}

impl<'a> Tracer<'a> {
    pub fn new(file: &'a File<'a>, sheet: &'a mut Sheet, scale: f64) -> Self {
        Self { file, sheet, scale, unread: BTreeMap::new(), budget: 40 * MAX_CORNERS }
    }

    pub fn trace_all(&mut self) -> Result<(), InputError> {
        let outermost =
            Within { place: DAffine3::IDENTITY, layer: None, is_whole: false, depth: 0 };
        let mut in_the_model = self.file.entities.iter().filter(|entity| !entity.is_on_paper());
        in_the_model.try_for_each(|entity| self.trace(*entity, outermost))
    }

    fn spend(&mut self, groups: usize, depth: usize) -> Result<(), InputError> {
        let left = self.budget.checked_sub(groups + 16).filter(|_| depth < MAX_NESTING);
        self.budget = left.ok_or_else(|| {
            self.sheet.error(
                "its blocks nest or repeat beyond any real plan",
                "explode them in the CAD program",
            )
        })?;
        Ok(())
    }

    fn skip(&mut self, layer: usize, what: impl ToString) -> Result<(), InputError> {
        *self.unread.entry((layer, what.to_string())).or_default() += 1;
        Ok(())
    }

    fn trace(&mut self, entity: Entity, within: Within) -> Result<(), InputError> {
        let record = entity.record;
        self.spend(record.0.len() + 8 * entity.vertices.len(), within.depth)?;
        let name = decode(record.bytes(8), self.file.page);
        let layer = match within.layer.filter(|_| within.is_whole || name == "0" || name.is_empty())
        {
            Some(layer) => layer,
            None => self.layer(if name.is_empty() { "0" } else { &name }),
        };
        if record.number(60) == 1.0 {
            return self.skip(layer, "invisible");
        }
        if record.is("INSERT") {
            return self.trace_block(record, layer, within);
        }
        let stretch =
            within.place.matrix3.x_axis.length().max(within.place.matrix3.y_axis.length());
        let Some((shape, own)) = entities::shape(entity, self.scale * stretch) else {
            return self.skip(layer, decode(record.bytes(0), self.file.page).to_uppercase());
        };
        let placed = |mut paths: Paths| {
            let place = within.place * own;
            paths.iter_mut().flatten().for_each(|point| *point = place.transform_point3(*point));
            paths
        };
        let drawn = match shape {
            Shape::Drawn(form, paths) => vec![(form, placed(paths))],
            Shape::Lines(paths) => {
                placed(paths).into_iter().map(|path| (Form::Line, vec![path])).collect()
            }
            Shape::Faces(faces) => entities::in_plan(placed(faces), self.scale),
        };
        let name = self.sheet.layers[layer].name.clone();
        drawn.into_iter().try_for_each(|(form, paths)| {
            self.sheet.add(Mark {
                name: name.clone(),
                is_a_piece: true,
                ..Mark::in_space(layer, form, &paths)
            })
        })
    }

    fn layer(&mut self, name: &str) -> usize {
        let layer = self.sheet.layer(name, Role::LeftOut);
        self.sheet.layers[layer].is_hidden = self.file.shown(name) != Shown::Yes;
        layer
    }

    fn trace_block(
        &mut self,
        insert: Record,
        mut layer: usize,
        within: Within,
    ) -> Result<(), InputError> {
        let name = decode(insert.bytes(2), self.file.page);
        let Some((block, entities)) = self.file.blocks.get(&name.to_lowercase()) else {
            return self.skip(layer, format!("block `{name}`, which the file does not hold"));
        };
        if block.has_flag(70, 4) && entities.is_empty() {
            let path = decode(block.bytes(1), self.file.page);
            return self.skip(
                layer,
                format!(
                    "external reference `{name}` to {path}, which must be bound in the CAD program"
                ),
            );
        }
        // Freezing the layer of a block hides all of it. Turning it off hides only what is on that layer.
        let own_name = self.sheet.layers[layer].name.clone();
        let mut is_whole = within.is_whole || self.file.shown(&own_name) == Shown::Frozen;
        if !is_whole
            && Name::new(&name).is_of_signs()
            && Name::new(&own_name).role() == Some(Role::Exit)
        {
            (layer, is_whole) = (self.layer(&format!("{own_name}: {name}")), true);
        }
        let ahead = math::direction(insert.number(50).to_radians());
        let turn = DMat3::from_cols(ahead.extend(0.0), ahead.perp().extend(0.0), DVec3::Z);
        let turned = within.place
            * entities::own_plane(insert)
            * DAffine3::from_mat3_translation(turn, insert.point(10));
        let sized =
            DAffine3::from_scale([41, 42, 43].map(|code| insert.number_or(code, 1.0)).into())
                * DAffine3::from_translation(-block.point(10));
        let [columns, rows] = [70, 71].map(|code| (insert.number(code) as u32).max(1));
        for (row, column) in (0..rows).flat_map(|row| (0..columns).map(move |column| (row, column)))
        {
            self.spend(0, within.depth)?;
            let cell = dvec3(
                f64::from(column) * insert.number(44),
                f64::from(row) * insert.number(45),
                0.0,
            );
            let place = turned * DAffine3::from_translation(cell) * sized;
            let inside = Within { place, layer: Some(layer), is_whole, depth: within.depth + 1 };
            entities.iter().try_for_each(|entity| self.trace(*entity, inside))?;
        }
        Ok(())
    }
}
