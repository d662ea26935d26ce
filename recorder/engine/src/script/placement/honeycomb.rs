//! Places a dense group on a hexagonal lattice: the widest that holds it, shaken a little.

use super::start_area::{StartArea, triangle_contains};
use crate::base::random::Key;
use glam::{IVec2, Vec2};

/// The distance between rows, where neighbours are 1 apart: √3 / 2.
const ROW_HEIGHT: f32 = 0.866_025_4;

#[derive(Clone, Copy)]
struct Site {
    place: [i32; 2],
    position: Vec2,
    triangle: usize,
}

/// `count` spots for bodies of `radius`, in random order.
///
/// # Errors
/// Gives the most that would fit.
pub(super) fn spots(
    area: &StartArea,
    count: usize,
    radius: f32,
    key: Key,
    is_free: impl Fn(Vec2) -> bool,
) -> Result<Vec<Vec2>, usize> {
    // The margin keeps neighbours apart despite rounding.
    let tightest = 2.004 * radius;
    let even_spacing = (area.area() as f32 / (ROW_HEIGHT * count as f32)).sqrt();
    // Where walls or earlier groups fill most of the area, do not search through lattices without end.
    let closest = tightest.max(even_spacing / 8.0);
    let (mut spacing, mut most) = (even_spacing.max(closest), 0);
    loop {
        // Starting a radius in from the corner suits an area that walls bound, and 0 any other.
        for inset in [0.002 * radius, 1.002 * radius] {
            let mut sites = lattice(area, spacing, inset);
            sites.retain(|site| is_free(site.position));
            most = most.max(sites.len());
            if sites.len() < count {
                continue;
            }
            let mut stream = key.name("honeycomb").stream();
            stream.shuffle(&mut sites);
            let shake = |site: &Site| {
                let nudge =
                    stream.direction() * stream.uniform() * f64::from(spacing - tightest) / 2.0;
                let shaken = site.position + nudge.as_vec2();
                let fits =
                    triangle_contains(area.triangles[site.triangle], shaken) && is_free(shaken);
                if fits { shaken } else { site.position }
            };
            return Ok(sites[..count].iter().map(shake).collect());
        }
        if spacing == closest {
            return Err(most);
        }
        spacing = (0.97 * spacing).max(closest);
    }
}

fn lattice(area: &StartArea, spacing: f32, inset: f32) -> Vec<Site> {
    let corner = area.triangles.iter().flatten().copied().fold(Vec2::MAX, Vec2::min) + inset;
    let step = Vec2::new(spacing, spacing * ROW_HEIGHT);
    let mut sites = Vec::new();
    for (triangle, &[a, b, c]) in area.triangles.iter().enumerate() {
        let low = ((a.min(b).min(c) - corner) / step).as_ivec2() - 1;
        let high = ((a.max(b).max(c) - corner) / step).as_ivec2();
        for place in (low.y..=high.y).flat_map(|y| (low.x..=high.x).map(move |x| IVec2::new(x, y)))
        {
            let stagger = Vec2::new(0.5 * (place.y & 1) as f32, 0.0);
            let position = corner + (place.as_vec2() + stagger) * step;
            if triangle_contains([a, b, c], position) {
                sites.push(Site { place: place.to_array(), position, triangle });
            }
        }
    }
    // A site on the edge between two triangles is in both.
    sites.sort_by_key(|site| site.place);
    sites.dedup_by_key(|site| site.place);
    sites
}
