//! One channel of a chunk to and from bytes. Values are stored track by track, as the error of a prediction:
//! a walker's next position is close to the last one plus the last step.

use super::chunk::{Chunk, Track};
use super::error::Malformed;
use super::payload::{Cursor, Payload, unzigzag, zigzag};

/// This many tracks that span the same frames are done side by side, since their values lie side by side
/// in each frame.
const ABREAST: usize = 16;

/// The tracks in turn: [`ABREAST`] at a time where they allow it, else one.
fn bundles(mut tracks: &[Track]) -> impl Iterator<Item = &[Track]> {
    std::iter::from_fn(move || {
        let frames = tracks.first()?.frames();
        let alike = tracks.iter().take(ABREAST).take_while(|track| track.frames() == frames);
        tracks.split_off(..if alike.count() == ABREAST { ABREAST } else { 1 })
    })
}

/// The three arrays of a channel.
#[derive(Default)]
struct Arrays {
    firsts: Vec<u32>,
    seconds: Vec<u32>,
    rest: Vec<u32>,
}

/// The prediction of a step is the last step masked by this.
fn step_mask(smooth: bool) -> i32 {
    if smooth { -1 } else { 0 }
}

/// The places in a column of the next `N` tracks in a frame. Tracks and rows are both in order of id.
#[inline(always)]
fn take_rows<const N: usize>(next_row: &mut usize) -> std::ops::Range<usize> {
    *next_row += N;
    *next_row - N..*next_row
}

pub(super) fn encode(chunk: &Chunk, column: &[i32], smooth: bool, payload: &mut Payload) {
    let mut next_rows = chunk.offsets.clone();
    let mut arrays = Arrays { rest: Vec::with_capacity(column.len()), ..Arrays::default() };
    for bundle in bundles(&chunk.tracks) {
        let encode = if bundle.len() == 1 { encode_bundle::<1> } else { encode_bundle::<ABREAST> };
        encode(column, &mut next_rows[bundle[0].frames()], step_mask(smooth), &mut arrays);
    }
    for values in [arrays.firsts, arrays.seconds, arrays.rest] {
        payload.planes(&values);
    }
}

fn encode_bundle<const N: usize>(
    column: &[i32],
    next_rows: &mut [usize],
    mask: i32,
    arrays: &mut Arrays,
) {
    let (later, start) = (next_rows.len().saturating_sub(2), arrays.rest.len());
    let mut frames = next_rows.iter_mut().map(|next_row| {
        let mut values = [0; N];
        values.copy_from_slice(&column[take_rows::<N>(next_row)]);
        values
    });
    let Some(first) = frames.next() else { return };
    arrays.firsts.extend(first.map(zigzag));
    let Some(mut last) = frames.next() else { return };
    let mut steps: [i32; N] = std::array::from_fn(|lane| last[lane].wrapping_sub(first[lane]));
    arrays.seconds.extend(steps.map(zigzag));
    arrays.rest.resize(start + N * later, 0);
    let mut tracks = arrays.rest[start..].chunks_exact_mut(later.max(1));
    let tracks: [&mut [u32]; N] =
        std::array::from_fn(|_| &mut tracks.next().unwrap_or_default()[..later]);
    for (frame, values) in (0..later).zip(frames) {
        let expected = steps.map(|step| step & mask);
        steps = std::array::from_fn(|lane| values[lane].wrapping_sub(last[lane]));
        last = values;
        for lane in 0..N {
            tracks[lane][frame] = zigzag(steps[lane].wrapping_sub(expected[lane]));
        }
    }
}

/// Fills `column`, whose old content does not matter.
pub(super) fn decode(
    mut cursor: Cursor,
    tracks: &[Track],
    offsets: &[usize],
    smooth: bool,
    mut column: Vec<i32>,
) -> Result<Vec<i32>, Malformed> {
    let total = offsets[offsets.len() - 1];
    let longer_than_one = tracks.iter().filter(|track| track.length > 1).count();
    let mut firsts = cursor.unread_planes(tracks.len())?;
    let mut seconds = cursor.unread_planes(longer_than_one)?;
    let mut rest = cursor.unread_planes(total - tracks.len() - longer_than_one)?;
    if column.capacity() < total {
        column = vec![0; total];
    }
    column.resize(total, 0);
    let (mut next_rows, mut buffer) = (offsets.to_vec(), vec![0; ABREAST * offsets.len()]);
    for bundle in bundles(tracks) {
        let (lanes, frames) = (bundle.len(), bundle[0].frames());
        let stored = &mut buffer[..lanes * frames.len()];
        let (first, later) = stored.split_at_mut(lanes);
        firsts.read_into(first);
        if let Some((second, later)) = later.split_at_mut_checked(lanes) {
            seconds.read_into(second);
            rest.read_into(later);
        }
        let decode = if lanes == 1 { decode_bundle::<1> } else { decode_bundle::<ABREAST> };
        decode(&mut column, &mut next_rows[frames], step_mask(smooth), stored);
    }
    Ok(column)
}

/// `stored` holds the bundle's part of each of the three arrays in turn.
fn decode_bundle<const N: usize>(
    column: &mut [i32],
    next_rows: &mut [usize],
    mask: i32,
    stored: &[u32],
) {
    let mut values: [i32; N] = std::array::from_fn(|lane| unzigzag(stored[lane]));
    column[take_rows::<N>(&mut next_rows[0])].copy_from_slice(&values);
    let [_, second_row, later_rows @ ..] = next_rows else { return };
    let mut steps: [i32; N] = std::array::from_fn(|lane| unzigzag(stored[N + lane]));
    values = std::array::from_fn(|lane| values[lane].wrapping_add(steps[lane]));
    column[take_rows::<N>(second_row)].copy_from_slice(&values);
    let later = later_rows.len();
    let tracks: [&[u32]; N] = std::array::from_fn(|lane| &stored[2 * N + lane * later..][..later]);
    for (frame, next_row) in (0..later).zip(later_rows) {
        let errors: [u32; N] = std::array::from_fn(|lane| tracks[lane][frame]);
        steps =
            std::array::from_fn(|lane| (steps[lane] & mask).wrapping_add(unzigzag(errors[lane])));
        values = std::array::from_fn(|lane| values[lane].wrapping_add(steps[lane]));
        column[take_rows::<N>(next_row)].copy_from_slice(&values);
    }
}
