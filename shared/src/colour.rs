//! The colours of every picture, chosen so that colour-blind readers can tell them apart.

/// Red, green and blue in sRGB.
pub type Rgb = [u8; 3];

/// Around the floor.
pub const BACKGROUND: Rgb = [0x14, 0x17, 0x1d];
/// Behind captions and controls.
pub const PANEL: Rgb = [0x1b, 0x1f, 0x27];
/// Text.
pub const TEXT: Rgb = [0xe2, 0xe6, 0xed];
/// Text that matters less.
pub const FAINT: Rgb = [0x9a, 0xa3, 0xb2];
/// Text that warns.
pub const ALERT: Rgb = [0xff, 0xb0, 0x60];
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
/// An escalator that runs.
pub const ESCALATOR: Rgb = [0x56, 0xb4, 0xe9];
/// A door inside the plan, and a lift.
pub const DOOR: Rgb = ESCALATOR;
/// A line or an area to measure.
pub const MEASURE: Rgb = [0xf0, 0xe4, 0x42];

/// Fruin's levels of service, from A to F.
pub const SERVICE: [Rgb; 6] = [
    [0x45, 0x75, 0xb4],
    [0x74, 0xb9, 0xd6],
    [0x8f, 0xcf, 0x9a],
    [0xf5, 0xdc, 0x5a],
    [0xf2, 0x8c, 0x38],
    [0xc8, 0x25, 0x2a],
];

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
    blend(&STOPS, level)
}

/// A second ramp that grows steadily lighter, from violet through green, for what is not crowding.
pub fn cool(level: f32) -> Rgb {
    const STOPS: [Rgb; 6] = [
        [0x4a, 0x2c, 0x8c],
        [0x3d, 0x5a, 0xa4],
        [0x2a, 0x83, 0x9c],
        [0x2c, 0xa8, 0x88],
        [0x84, 0xcf, 0x58],
        [0xf6, 0xe8, 0x48],
    ];
    blend(&STOPS, level)
}

/// For a difference: blue at 0, the floor's colour at one half, and orange at 1.
pub fn diverging(level: f32) -> Rgb {
    const STOPS: [Rgb; 5] =
        [[0xa8, 0xdc, 0xff], [0x2a, 0x78, 0xb8], FLOOR, [0xc0, 0x6c, 0x14], [0xff, 0xd4, 0x8c]];
    blend(&STOPS, level)
}

/// As CSS and SVG write it.
pub fn hex([red, green, blue]: Rgb) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}

fn blend(stops: &[Rgb], level: f32) -> Rgb {
    let place = level.clamp(0.0, 1.0) * (stops.len() - 1) as f32;
    let below = (place as usize).min(stops.len() - 2);
    let (from, to, share) = (stops[below], stops[below + 1], place - below as f32);
    [0, 1, 2].map(|k| (f32::from(from[k]) * (1.0 - share) + f32::from(to[k]) * share + 0.5) as u8)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn more_is_always_lighter_so_that_no_ramp_depends_on_hue() {
        let luma = |[r, g, b]: Rgb| 2126 * u32::from(r) + 7152 * u32::from(g) + 722 * u32::from(b);
        let ramps: [fn(f32) -> Rgb; 4] = [
            heat,
            cool,
            |level| diverging(0.5 + level / 2.0),
            |level| diverging(0.5 - level / 2.0),
        ];
        for ramp in ramps {
            assert!((0..=24).map(|step| luma(ramp(step as f32 / 24.0))).is_sorted_by(|a, b| a < b));
        }
    }
}
