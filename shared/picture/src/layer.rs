//! A value for each cell of the floor, with the scale that turns it into a colour.

use crate::drawing::{Image, solid};
use cohue_shared::colour::{self, Rgb};
use cohue_shared::geometry::Rect;
use cohue_shared::measure::Raster;
use glam::DVec2;
use std::sync::Arc;

/// What a ramp of colours stands for.
#[derive(Debug, Clone)]
pub struct Scale {
    pub title: String,
    pub unit: String,
    /// What follows the unit.
    pub remark: String,
    pub ramp: fn(f32) -> Rgb,
    /// The value at its bright end.
    pub top: f32,
    /// Whether it starts at minus `top`, not at 0.
    pub signed: bool,
    /// If it has steps of 1 that go by names, those.
    pub bands: &'static [&'static str],
}

impl Scale {
    pub fn new(title: &str, unit: &str, ramp: fn(f32) -> Rgb, top: f32) -> Self {
        Self {
            title: title.to_owned(),
            unit: unit.to_owned(),
            remark: String::new(),
            ramp,
            top,
            signed: false,
            bands: &[],
        }
    }

    /// How far along the ramp a value is, from 0 to 1.
    #[inline]
    pub fn level(&self, value: f32) -> f32 {
        let share = value / self.top;
        (if self.signed { 0.5 + 0.5 * share } else { share }).clamp(0.0, 1.0)
    }

    /// A quick way from values to colours. What is not a number gets the floor's.
    pub fn colours(&self) -> impl Fn(f32) -> Rgb + use<> {
        let scale = self.clone();
        let shades: Vec<Rgb> = (0..=254).map(|shade| (self.ramp)(shade as f32 / 254.0)).collect();
        move |value| match value.is_nan() {
            true => colour::FLOOR,
            false => shades[(scale.level(value) * 254.0 + 0.5) as usize],
        }
    }
}

/// The least of 1, 2 or 4 times a power of ten that is at least `value`. Its quarters are short.
pub fn round_up(value: f32) -> f32 {
    let power = 10_f32.powf(value.log10().floor());
    let rounds = [1.0, 2.0, 4.0].map(|step| step * power);
    rounds.into_iter().find(|&round| round >= 0.999 * value).unwrap_or(10.0 * power)
}

/// Cells over a plan. Those just inside a wall borrow their value from beside it, or smoothing would
/// darken the floor along every wall.
#[derive(Debug, Clone)]
pub struct Cells {
    pub bounds: Rect,
    columns: usize,
    sources: Arc<[Option<u32>]>,
}

impl Cells {
    pub fn of(raster: &Raster) -> Self {
        let source = |cell| match raster.on_floor(cell) {
            true => Some(cell as u32),
            false => raster.floor_cell(raster.centre(cell)).map(|cell| cell as u32),
        };
        let sources = (0..raster.columns() * raster.rows()).map(source).collect();
        Self { bounds: raster.bounds(), columns: raster.columns(), sources }
    }
}

#[derive(Debug, Clone)]
pub struct Layer {
    pub bounds: Rect,
    pub scale: Scale,
    pub image: Arc<Image>,
    /// Row by row from the lower left; not a number where there is none.
    values: Arc<[f32]>,
}

impl Layer {
    pub fn smooth(cells: &Cells, scale: Scale, value: impl Fn(usize) -> f32) -> Self {
        let value = |source: &Option<u32>| source.map_or(f32::NAN, |cell| value(cell as usize));
        Self::new(
            cells.bounds,
            cells.columns,
            cells.sources.iter().map(value).collect(),
            scale,
            true,
        )
    }

    /// The same with no blending, which would make colours that are of no band.
    pub fn in_bands(cells: &Cells, scale: Scale, value: impl Fn(usize) -> f32) -> Self {
        let values =
            cells.sources.iter().map(|source| source.map_or(f32::NAN, |cell| value(cell as usize)));
        Self::new(cells.bounds, cells.columns, values.collect(), scale, false)
    }

    pub fn new(
        bounds: Rect,
        columns: usize,
        values: Arc<[f32]>,
        scale: Scale,
        smooth: bool,
    ) -> Self {
        let mut pixels = Vec::with_capacity(values.len());
        let colour_of = scale.colours();
        for row in values.chunks(columns).rev() {
            pixels.extend(row.iter().map(|&value| solid(colour_of(value))));
        }

        let image = Arc::new(Image { size: [columns, values.len() / columns], pixels, smooth });
        Self { bounds, scale, image, values }
    }

    /// The same values on another scale.
    pub fn rescaled(&self, scale: Scale) -> Self {
        Self::new(self.bounds, self.image.size[0], self.values.clone(), scale, self.image.smooth)
    }

    /// This less another, each times its weight, on the cells of this. A missing value counts as 0.
    pub fn minus(&self, other: &Self, weights: [f32; 2], scale: Scale) -> Self {
        let [columns, rows] = self.image.size;
        let cell_size = self.bounds.size() / DVec2::new(columns as f64, rows as f64);
        let difference = |(cell, own): (usize, &f32)| {
            let place = DVec2::new((cell % columns) as f64, (cell / columns) as f64) + 0.5;
            let theirs = other.at(self.bounds.min + place * cell_size).unwrap_or(0.0);
            weights[0] * own.max(0.0) - weights[1] * theirs
        };
        Self::new(
            self.bounds,
            columns,
            self.values.iter().enumerate().map(difference).collect(),
            scale,
            true,
        )
    }

    /// Its values row by row from the lower left, each cell with the greatest of a block of `side` by `side`; and the
    /// ground and the columns that those have.
    pub fn coarsened(&self, side: usize) -> (Vec<f32>, Rect, usize) {
        let [columns, rows] = self.image.size;
        let [across, up] = self.image.size.map(|cells| cells.div_ceil(side));
        let mut values = vec![f32::NAN; across * up];
        for (row, cells) in self.values.chunks(columns).enumerate() {
            for (block, cells) in values[row / side * across..].iter_mut().zip(cells.chunks(side)) {
                *block = cells.iter().copied().fold(*block, f32::max);
            }
        }
        let growth =
            DVec2::new((across * side) as f64 / columns as f64, (up * side) as f64 / rows as f64);
        (values, Rect::new(self.bounds.min, self.bounds.min + self.bounds.size() * growth), across)
    }

    /// The greatest size of any value.
    pub fn extreme(&self) -> f32 {
        self.values.iter().fold(0.0, |most, value| value.abs().max(most))
    }

    pub fn at(&self, point: DVec2) -> Option<f32> {
        let [columns, rows] = self.image.size;
        let share = (point - self.bounds.min) / self.bounds.size();
        let index = |share: f64, count: usize| ((share * count as f64) as usize).min(count - 1);
        let value = self.values[index(share.y, rows) * columns + index(share.x, columns)];
        (self.bounds.contains(point) && !value.is_nan()).then_some(value)
    }
}
