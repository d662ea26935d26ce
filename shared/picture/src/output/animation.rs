//! Writes an animated GIF. All frames share one palette, and each holds only what changed.

use crate::drawing::{Image, Rgba};
use cohue_shared::colour;
use color_quant::NeuQuant;
use std::collections::HashMap;
use std::io::{self, Write};

/// The index that stands for a pixel which stays as it was.
const UNCHANGED: u8 = 255;
/// These cover wide areas, so they get places of their own in the palette.
const EXACT: [colour::Rgb; 5] =
    [colour::BACKGROUND, colour::PANEL, colour::FLOOR, colour::OBSTACLE, [255; 3]];
/// How many pixels of one colour the palette learns from. Without a limit, it would be all floor.
const MOST_OF_A_COLOUR: usize = 24;

pub struct Gif<W: Write> {
    encoder: gif::Encoder<W>,
    quantiser: NeuQuant,
    known: HashMap<Rgba, u8>,
    shown: Vec<u8>,
    fps: f64,
    frames: u64,
}

fn failure(error: gif::EncodingError) -> io::Error {
    match error {
        gif::EncodingError::Io(error) => error,
        other => io::Error::other(other),
    }
}

impl<W: Write> Gif<W> {
    /// The palette is made from `samples`, which are as large as the frames.
    pub fn new(sink: W, samples: &[Image], fps: f64) -> io::Result<Self> {
        let mut seen: HashMap<Rgba, usize> = HashMap::new();
        let is_rare = |pixel: &&Rgba| {
            *seen.entry(**pixel).and_modify(|count| *count += 1).or_default() < MOST_OF_A_COLOUR
        };
        let lesson: Vec<Rgba> =
            samples.iter().flat_map(|image| &image.pixels).filter(is_rare).copied().collect();
        let learned = usize::from(UNCHANGED) - EXACT.len();
        let quantiser =
            NeuQuant::new(1 + lesson.len() as i32 / 300_000, learned, lesson.as_flattened());
        let palette = [quantiser.color_map_rgb(), EXACT.concat(), vec![0; 3]].concat();
        let [width, height] = samples[0].size.map(|side| side as u16);
        let mut encoder = gif::Encoder::new(sink, width, height, &palette).map_err(failure)?;
        encoder.set_repeat(gif::Repeat::Infinite).map_err(failure)?;
        let known =
            EXACT.map(crate::drawing::solid).into_iter().zip(learned as u8..UNCHANGED).collect();
        Ok(Self { encoder, quantiser, known, shown: Vec::new(), fps, frames: 0 })
    }

    pub fn add(&mut self, image: &Image) -> io::Result<()> {
        let mut indices = Vec::with_capacity(image.pixels.len());
        for run in image.pixels.chunk_by(|a, b| a == b) {
            let index =
                *self.known.entry(run[0]).or_insert_with(|| self.quantiser.index_of(&run[0]) as u8);
            indices.resize(indices.len() + run.len(), index);
        }
        let before = std::mem::replace(&mut self.shown, indices.clone());
        indices
            .iter_mut()
            .zip(before)
            .filter(|(now, before)| **now == *before)
            .for_each(|(now, _)| *now = UNCHANGED);
        // Delays are whole hundredths of a second, so they are rounded without letting the error add up.
        let [start, end] = [self.frames, self.frames + 1]
            .map(|frame| (100.0 * frame as f64 / self.fps).round() as u64);
        let [width, height] = image.size.map(|side| side as u16);
        let mut frame = gif::Frame::from_indexed_pixels(width, height, indices, Some(UNCHANGED));
        (frame.delay, frame.dispose) = ((end - start) as u16, gif::DisposalMethod::Keep);
        self.frames += 1;
        self.encoder.write_frame(&frame).map_err(failure)
    }

    pub fn finish(self) -> io::Result<()> {
        self.encoder.into_inner().map_err(failure)?.flush()
    }
}
