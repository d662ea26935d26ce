//! The maps of a page, as the shade of each cell.
//!
//! Cells run row by row from the lower left. Each is stored less its left and its lower neighbour, plus the one between
//! those, which leaves little of a smooth map. Shade 0 is no value.

use super::numbers::gzipped;
use super::{Progress, placed};
use crate::Scene;
use crate::layer::{Layer, Scale};
use crate::look::{Look, Map};
use cohue_shared::colour::hex;
use cohue_shared::text::rounded;
use serde_json::{Value, json};

const SHADES: u8 = 65;
/// A larger map is made coarser.
const MOST_CELLS: usize = 250_000;
/// The browser holds every map of a run unpacked.
const MOST_CELLS_IN_ALL: usize = 80_000_000;
/// The size of a map is judged from this many moments.
const SAMPLES: usize = 5;
const LEAST_ROOM: usize = 900_000;

/// How many packed bytes the maps of a run may take, given the unpacked bytes of its tracks.
pub fn room_beside(tracks: usize, room: u64) -> usize {
    (tracks / 2).max(LEAST_ROOM).min(room as usize / 4)
}

/// The density, and any other map that the look asks for, at as many of these times as there is room for.
pub fn all(
    scene: &mut Scene,
    look: &Look,
    times: &[f64],
    room: usize,
    numbers: &mut Vec<u8>,
    progress: Progress,
) -> Result<Vec<Value>, String> {
    let mut maps = Vec::new();
    for map in [Map::Density].into_iter().chain(look.map.filter(|&map| map != Map::Density)) {
        scene.look = Look::default();
        let own = &mut scene.look;
        (own.map, own.danger, own.from, own.to) = (Some(map), look.danger, look.from, look.to);
        (own.group, own.toward) = (look.group.clone(), look.toward.clone());
        maps.extend(one(scene, map, times, room, numbers, progress)?);
    }
    Ok(maps)
}

fn layer_at(scene: &mut Scene, time: f64) -> Result<Option<&Layer>, String> {
    scene.settle(time, 1);
    scene.failure().map_or(Ok(scene.panes[0].maps.layer.as_ref()), |(_, problem)| Err(problem))
}

fn one(
    scene: &mut Scene,
    map: Map,
    times: &[f64],
    room: usize,
    numbers: &mut Vec<u8>,
    progress: Progress,
) -> Result<Option<Value>, String> {
    let (origin, mut stride) = (scene.panes[0].header().plan.bounds.min, times.len());
    if !map.is_summary() {
        let mut samples = Vec::new();
        for sample in 0..SAMPLES {
            let layer = layer_at(scene, times[(2 * sample + 1) * times.len() / (2 * SAMPLES)])?;
            layer.map(|layer| write(layer, &mut samples));
        }
        let [packed, cells] =
            [gzipped(&[&samples]).len(), samples.len()].map(|bytes| bytes * times.len() / SAMPLES);
        stride = packed.div_ceil(room).max(cells.div_ceil(MOST_CELLS_IN_ALL)).max(1);
    }
    let (mut moments, mut scale, mut is_coarse) = (Vec::new(), None, false);
    let is_kept =
        |&index: &usize| index % stride == 0 || (index + 1 == times.len() && !map.is_summary());
    for index in (0..times.len()).filter(is_kept) {
        if let Some(layer) = layer_at(scene, times[index])? {
            let (at, (bounds, columns)) = (numbers.len(), write(layer, numbers));
            let rows = (numbers.len() - at) / columns;
            moments.push(json!({ "time": times[index], "rect": placed(bounds, origin), "columns": columns, "rows": rows, "at": at }));
            is_coarse |= columns < layer.image.size[0];
            scale = Some((layer.scale.clone(), layer.image.smooth));
        }
        progress("Mapping", index as u64, times.len() as u64);
    }
    progress("Mapping", times.len() as u64, times.len() as u64);
    let remark = if is_coarse { ", the highest in each block" } else { "" };
    Ok(scale.map(|(scale, is_smooth)| {
        json!({
            "label": map.label(),
            "heading": format!("{} ({}){remark}", scale.title, scale.unit),
            "palette": (0..SHADES).map(|shade| hex((scale.ramp)(f32::from(shade) / f32::from(SHADES - 1)))).collect::<Value>(),
            "ticks": ticks(&scale),
            "hasBands": !scale.bands.is_empty(),
            "isSmooth": is_smooth,
            "isThinned": stride > 1 && !map.is_summary(),
            "moments": moments,
        })
    }))
}

fn ticks(scale: &Scale) -> Vec<String> {
    match scale.bands {
        [] => (0..=4)
            .map(|quarter| rounded(f64::from(scale.top) * f64::from(quarter) / 4.0, 3))
            .collect(),
        bands => bands.iter().map(|&band| band.to_owned()).collect(),
    }
}

/// Gives the ground and the columns of what it wrote.
fn write(layer: &Layer, numbers: &mut Vec<u8>) -> (cohue_shared::geometry::Rect, usize) {
    let cells: usize = layer.image.size.iter().product();
    let (values, bounds, columns) =
        layer.coarsened((cells as f64 / MOST_CELLS as f64).sqrt().ceil() as usize);
    let shade = |&value: &f32| match value.is_nan() {
        true => 0,
        false => 1 + (layer.scale.level(value) * f32::from(SHADES - 1) + 0.5) as u8,
    };
    let (shades, nothing): (Vec<u8>, _) = (values.iter().map(shade).collect(), vec![0; columns]);
    for (row, below) in
        shades.chunks(columns).zip([&nothing[..]].into_iter().chain(shades.chunks(columns)))
    {
        let mut left = 0;
        for rise in row.iter().zip(below).map(|(own, below)| own.wrapping_sub(*below)) {
            numbers.push(rise.wrapping_sub(std::mem::replace(&mut left, rise)));
        }
    }
    (bounds, columns)
}
