//! A picture: dark is wall, a green patch is an exit, and the rest is floor. Its lower left corner is (0, 0).

use super::Role;
use super::sheet::{Form, Mark, Sheet, counted};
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

pub(super) fn read(bytes: &[u8], sheet: &mut Sheet) -> Result<(), InputError> {
    sheet.format = "PNG";
    let (mut pixels, width) = decode(bytes).map_err(|cause| {
        sheet.error(&format!("the picture cannot be read: {cause}"), "save it again as a PNG")
    })?;
    seal_diagonals(&mut pixels, width);
    let too_busy = || {
        sheet.error(
            "the picture has too much detail to be a plan",
            "draw it in flat colours, without hatching",
        )
    };
    let walls = smoothed(&trace(&pixels, width, Pixel::Wall).ok_or_else(too_busy)?);
    let (exits, lettering) =
        part_from_lettering(&trace(&pixels, width, Pixel::Exit).ok_or_else(too_busy)?);

    // An exit drawn in a gap of the outer wall closes it, so the building is what both enclose.
    let picture = Rect::new(DVec2::ZERO, dvec2(width as f64, (pixels.len() / width) as f64));
    let (whole, doorways) = (Region::from(picture), grown_into_walls(&exits));
    let mut spaces = whole.difference(&Region::union([&walls, &doorways])).pieces();
    spaces.sort_by(|a, b| b.area().total_cmp(&a.area()));
    let is_inside = |space: &Region| {
        space
            .bounds()
            .is_some_and(|own| own.min.cmpgt(picture.min).all() && own.max.cmplt(picture.max).all())
    };
    if spaces.iter().any(|space| is_inside(space) && space.area() > 0.1 * whole.area()) {
        spaces.retain(is_inside);
    }
    let by_the_exits = grown(&exits, 1.5);
    let is_floor = |(rank, space): &(usize, Region)| {
        if exits.is_empty() { *rank == 0 } else { space.overlap(&by_the_exits) > 0.0 }
    };
    let (chosen, rest): (Vec<_>, Vec<_>) = spaces.into_iter().enumerate().partition(is_floor);
    let floor =
        Region::union(chosen.iter().map(|space| &space.1).chain([&doorways.intersection(&whole)]))
            .difference(&walls);

    let rest = Region::from_rings(rest.iter().flat_map(|space| space.1.rings()));
    if rest.area() > 0.02 * floor.area() {
        let cause = if exits.is_empty() { "the largest space" } else { "any green exit" };
        let percent = 100.0 * rest.area() / (rest.area() + floor.area());
        sheet.warn(format!("{percent:.0} % of its light pixels are taken as solid, since dark ones cut them off from {cause}"));
    }
    if let Some(bounds) = lettering.pieces().first().and_then(Region::bounds) {
        let count = counted(lettering.pieces().len(), "green mark");
        let place = format!("pixel ({:.0}, {:.0})", bounds.min.x, picture.max.y - bounds.max.y);
        sheet.warn(format!("left out, as lettering: {count}, such as that at {place}; draw an exit as a solid patch"));
    }
    for (name, role, region) in [
        ("light pixels", Role::Floor, &floor),
        ("green patches", Role::Exit, &exits),
        ("green lettering", Role::LeftOut, &lettering),
        ("cut off", Role::LeftOut, &rest),
    ] {
        let layer = sheet.layer(name, role);
        for mut rings in region.rings() {
            rings.iter_mut().for_each(|ring| ring.push(ring[0]));
            sheet.add(Mark::new(layer, Form::Hatch, rings))?;
        }
    }
    Ok(())
}

/// Parts solid patches of green from letters, frames and specks. A letter like I, or the side of a frame, is solid
/// too, but stands by others.
fn part_from_lettering(green: &Region) -> (Region, Region) {
    let pieces = green.pieces();
    let size = |piece: &Region| {
        let [a, b, c, _] = piece.tightest_box();
        dvec2(a.distance(b), b.distance(c))
    };
    let is_ragged = |piece: &Region| piece.area() < 0.6 * size(piece).element_product();
    // A slanted line is all steps, but keeps to a narrow box. A corner has few.
    let is_a_sign = |piece: &Region| {
        piece.area() < 3.0
            || (is_ragged(piece) && piece.edges().count() > 6 && size(piece).min_element() > 3.0)
    };
    let signs: Vec<Rect> = pieces
        .iter()
        .filter(|piece| piece.area() >= 3.0 && is_a_sign(piece))
        .filter_map(Region::bounds)
        .take(1000)
        .collect();
    let is_by_a_sign = |piece: &Region| {
        let (own, is_a_hairline) =
            (piece.bounds().unwrap_or_default(), piece.area() < 1.1 * piece.perimeter());
        signs.iter().any(|sign| {
            let (reach, gap) = (
                sign.size().max_element(),
                (own.min - sign.max).max(sign.min - own.max).max_element(),
            );
            let is_a_letter =
                own.size().max_element() < 1.5 * reach && own.size().min_element() < 0.9 * reach;
            gap < if is_a_hairline { 2.0 } else { 0.7 } * reach && (is_a_letter || is_a_hairline)
        })
    };
    let (lettering, exits): (Vec<_>, Vec<_>) =
        pieces.iter().partition(|piece| is_a_sign(piece) || is_by_a_sign(piece));
    [exits, lettering]
        .map(|pieces| Region::from_rings(pieces.into_iter().flat_map(Region::rings)))
        .into()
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
