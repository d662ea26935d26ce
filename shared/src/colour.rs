//! The colours of every picture, chosen so that colour-blind readers can tell them apart.

/// Red, green and blue in sRGB.
pub type Rgb = [u8; 3];

/// Around the floor.
pub const BACKGROUND: Rgb = [0x14, 0x17, 0x1d];
/// The floor.
pub const FLOOR: Rgb = [0x23, 0x28, 0x32];
/// The inside of an obstacle.
pub const OBSTACLE: Rgb = [0x5a, 0x63, 0x73];
/// The face of a wall.
pub const WALL: Rgb = [0xc3, 0xca, 0xd6];
/// An exit.
pub const EXIT: Rgb = [0x2f, 0xc4, 0x92];
/// A closed exit, and a hazard.
pub const DANGER: Rgb = [0xe8, 0x56, 0x3f];
/// A drone.
pub const DRONE: Rgb = [0xff, 0xd9, 0x8a];
/// An entrance, a waypoint or a zone.
pub const MARK: Rgb = [0x8f, 0xa0, 0xd8];
/// A line or an area to measure.
pub const MEASURE: Rgb = [0xf0, 0xe4, 0x42];

/// The colour of a group: the palette of Okabe and Ito, less what is too dark for the floor.
pub fn group(index: usize) -> Rgb {
    const PALETTE: [Rgb; 7] = [
        [0x56, 0xb4, 0xe9],
        [0xe6, 0x9f, 0x00],
        [0xcc, 0x79, 0xa7],
        [0xf0, 0xe4, 0x42],
        [0x00, 0x9e, 0x73],
        [0xd5, 0x5e, 0x00],
        [0xee, 0xee, 0xee],
    ];
    PALETTE[index % PALETTE.len()]
}

/// The heatmap's colour at `level`, from 0 to 1. It starts at the floor's colour and grows steadily
/// lighter, so it also reads in grey.
pub fn heat(level: f32) -> Rgb {
    const STOPS: [Rgb; 7] = [
        FLOOR,
        [0x43, 0x2a, 0x78],
        [0x84, 0x2b, 0x84],
        [0xc4, 0x3c, 0x6e],
        [0xf0, 0x6a, 0x44],
        [0xfb, 0xae, 0x3a],
        [0xfc, 0xf3, 0xa0],
    ];
    let place = level.clamp(0.0, 1.0) * (STOPS.len() - 1) as f32;
    let below = (place as usize).min(STOPS.len() - 2);
    let (from, to, share) = (STOPS[below], STOPS[below + 1], place - below as f32);
    [0, 1, 2].map(|k| (f32::from(from[k]) * (1.0 - share) + f32::from(to[k]) * share + 0.5) as u8)
}

#[cfg(test)]
mod tests {
    #[test]
    fn more_heat_is_always_lighter() {
        let luma =
            |[r, g, b]: [u8; 3]| 2126 * u32::from(r) + 7152 * u32::from(g) + 722 * u32::from(b);
        let ramp = (0..=24).map(|step| luma(super::heat(step as f32 / 24.0)));
        assert!(ramp.is_sorted_by(|a, b| a < b));
    }
}
