//! A picture: dark is wall, green is exit, and the rest is floor. Its lower left corner is (0, 0).

use super::PlanOptions;
use super::drawing::{Drawing, ExitShape};
use crate::InputError;
use crate::geometry::{Rect, Region};
use crate::limits::MAX_CORNERS;
use geo::Simplify;
use glam::{DVec2, dvec2};

const MAX_PIXELS: u64 = 100_000_000;
/// Outlines may move by this many pixels when straightened. The thinnest wall is 0.7 across.
const STRAIGHTENING: f64 = 0.34;

#[derive(Clone, Copy, PartialEq)]
enum Pixel {
    Floor,
    Wall,
    Exit,
}

pub(super) fn read(
    bytes: &[u8],
    options: &PlanOptions,
    drawing: &mut Drawing,
) -> Result<(), InputError> {
    let scale = options.unit.ok_or_else(|| {
        let fix =
            "give the metres in one pixel: `scale = 0.05` under [space], or --geometry-scale 0.05";
        drawing.error("a picture does not say how large it is", fix)
    })?;
    let (mut pixels, width) = decode(bytes).map_err(|cause| {
        drawing.error(&format!("the picture cannot be read: {cause}"), "save it again as a PNG")
    })?;
    seal_diagonals(&mut pixels, width);
    let too_busy = || {
        drawing.error(
            "the picture has too much detail to be a plan",
            "draw it in flat colours, without hatching",
        )
    };
    let walls = trace(&pixels, width, Pixel::Wall).ok_or_else(too_busy)?;
    let exits = trace(&pixels, width, Pixel::Exit).ok_or_else(too_busy)?;
    let in_metres = |region: &Region| {
        let mut polygons = region.rings();
        polygons.iter_mut().flatten().flatten().for_each(|corner| *corner *= scale.metres());
        Region::from_rings(polygons)
    };

    // An exit drawn in a gap of the outer wall closes it, so the building is what both enclose.
    let (walls, whole) = (
        smoothed(&walls),
        Region::from(Rect::new(DVec2::ZERO, dvec2(width as f64, (pixels.len() / width) as f64))),
    );
    let mut spaces = whole.difference(&Region::union([&walls, &grown_into_walls(&exits)])).pieces();
    spaces.sort_by(|a, b| b.area().total_cmp(&a.area()));
    let is_inside = |space: &Region| {
        space
            .bounds()
            .zip(whole.bounds())
            .is_some_and(|(own, all)| own.min.cmpgt(all.min).all() && own.max.cmplt(all.max).all())
    };
    if spaces.iter().any(|space| is_inside(space) && space.area() > 0.1 * whole.area()) {
        spaces.retain(is_inside);
    }
    let by_an_exit = |space: &&Region| !space.intersection(&grown(&exits, 1.5)).is_empty();
    let chosen: Vec<&Region> = if exits.is_empty() {
        spaces.iter().take(1).collect()
    } else {
        spaces.iter().filter(by_an_exit).collect()
    };
    let doorways = grown_into_walls(&exits).intersection(&whole);
    drawing
        .floors
        .push(in_metres(&Region::union(chosen.into_iter().chain([&doorways])).difference(&walls)));
    drawing.exits.extend(
        exits.pieces().iter().map(|exit| (String::new(), ExitShape::Area(in_metres(exit)))),
    );
    Ok(())
}

/// Smoothing takes up to half a pixel off a wall's corners, and a smoothed edge leaves a pale fringe.
fn grown_into_walls(exits: &Region) -> Region {
    grown(exits, 1.0)
}

fn grown(region: &Region, margin: f64) -> Region {
    let rim: Vec<Region> = region.edges().map(|edge| Region::strip(edge, margin)).collect();
    Region::union(rim.iter().chain([region]))
}

/// The pixels row by row from the top, and the width.
fn decode(bytes: &[u8]) -> Result<(Vec<Pixel>, usize), Box<dyn std::error::Error>> {
    let mut decoder = png::Decoder::new(std::io::Cursor::new(bytes));
    decoder.set_transformations(png::Transformations::normalize_to_color8());
    let mut reader = decoder.read_info()?;
    let (width, height) = reader.info().size();
    if u64::from(width) * u64::from(height) > MAX_PIXELS {
        return Err(format!("{width} × {height} pixels is over the limit of 100 million").into());
    }
    let mut samples = vec![0; reader.output_buffer_size().ok_or("it is too large")?];
    let frame = reader.next_frame(&mut samples)?;
    let classify = |samples: &[u8]| {
        let [red, green, blue, alpha] = match *samples {
            [grey] => [grey, grey, grey, 255],
            [grey, alpha] => [grey, grey, grey, alpha],
            [red, green, blue] => [red, green, blue, 255],
            [red, green, blue, alpha, ..] => [red, green, blue, alpha],
            [] => [0; 4],
        }
        .map(u32::from);
        match () {
            () if alpha < 128 => Pixel::Floor,
            () if green > red.max(blue) + 40 => Pixel::Exit,
            () if 2 * red + 7 * green + blue < 1280 => Pixel::Wall,
            () => Pixel::Floor,
        }
    };
    let pixels =
        samples[..frame.buffer_size()].chunks_exact(frame.color_type.samples()).map(classify);
    Ok((pixels.collect(), frame.width as usize))
}

/// Wall pixels that touch only at a corner are one wall.
fn seal_diagonals(pixels: &mut [Pixel], width: usize) {
    for at in (0..pixels.len().saturating_sub(width + 1)).filter(|at| at % width + 1 < width) {
        match [at, at + 1, at + width, at + width + 1].map(|at| pixels[at] == Pixel::Wall) {
            [true, false, false, true] => pixels[at + width] = Pixel::Wall,
            [false, true, true, false] => pixels[at + width + 1] = Pixel::Wall,
            _ => {}
        }
    }
}

/// The pixels of one kind as a region, with y up.
fn trace(pixels: &[Pixel], width: usize, kind: Pixel) -> Option<Region> {
    let mut runs = Vec::new();
    for (y, row) in pixels.chunks_exact(width).rev().enumerate() {
        let mut x = 0;
        for run in row.chunk_by(|a, b| a == b) {
            if run[0] == kind {
                let corner = dvec2(x as f64, y as f64);
                runs.push(Region::from(Rect::new(corner, corner + dvec2(run.len() as f64, 1.0))));
            }
            x += run.len();
        }
        if runs.len() > MAX_CORNERS / 4 {
            return None;
        }
    }
    Some(Region::union(&runs))
}

/// Turns the steps of a slanted wall into a slope, by cutting each corner half a pixel short.
fn smoothed(region: &Region) -> Region {
    let cut_corners = |ring: &Vec<DVec2>| -> Vec<DVec2> {
        let edges = ring.iter().zip(ring.iter().cycle().skip(1));
        edges.flat_map(|(&a, &b)| [a.move_towards(b, 0.5), b.move_towards(a, 0.5)]).collect()
    };
    let polygons = region.rings().into_iter().map(|rings| rings.iter().map(cut_corners).collect());
    Region::union([&Region(Region::from_rings(polygons).0.simplify(STRAIGHTENING))])
}
