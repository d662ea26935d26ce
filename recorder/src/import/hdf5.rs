//! The HDF5 files of the Jülich data archive: one table, `trajectory`, in metres, and the plan as an attribute.

use super::rows::Row;
use super::{ImportError, Stamps, Trajectories};
use cohue_shared::InputError;
use cohue_shared::unit::Unit;
use hdf5_reader::{ByteOrder, Datatype, Hdf5File};
use std::path::Path;

/// Reads one number from a row of the table.
type Column = Box<dyn Fn(&[u8]) -> Option<f64>>;

fn column(table: &Datatype, name: &str) -> Option<Column> {
    let Datatype::Compound { fields, .. } = table else { return None };
    let field = fields.iter().find(|field| field.name.eq_ignore_ascii_case(name))?;
    let (size, order, is_float, is_signed) = match field.datatype {
        Datatype::FixedPoint { size: size @ 1..=8, signed, byte_order } => {
            (size, byte_order, false, signed)
        }
        Datatype::FloatingPoint { size: size @ (4 | 8), byte_order } => {
            (size, byte_order, true, false)
        }
        _ => return None,
    };
    let (start, size) = (field.byte_offset as usize, usize::from(size));
    Some(Box::new(move |row| {
        let (bytes, append) = (row.get(start..start + size)?.iter(), |bits: u64, byte: &u8| {
            bits << 8 | u64::from(*byte)
        });
        let bits = if order == ByteOrder::BigEndian {
            bytes.fold(0, append)
        } else {
            bytes.rfold(0, append)
        };
        Some(match (is_float, size) {
            (true, 4) => f32::from_bits(bits as u32).into(),
            (true, _) => f64::from_bits(bits),
            _ if is_signed => ((bits << (64 - 8 * size)) as i64 >> (64 - 8 * size)) as f64,
            _ => bits as f64,
        })
    }))
}

pub(super) fn read(name: &str, path: &Path) -> Result<Trajectories, ImportError> {
    let unusable = |cause: &dyn std::fmt::Display| {
        let problem = format!("it is HDF5, but not as the Jülich data archive writes it: {cause}");
        InputError::new(
            name,
            problem,
            "give the run's .txt file, or save its table as CSV, as pandas can",
        )
    };
    let file = Hdf5File::open(path).map_err(|error| unusable(&error))?;
    let table = file.dataset("trajectory").map_err(|error| unusable(&error))?;
    let [Some(id), Some(frame), Some(x), Some(y), z] =
        ["id", "frame", "x", "y", "z"].map(|name| column(table.dtype(), name))
    else {
        return Err(unusable(&"`trajectory` lacks one of the columns id, frame, x and y").into());
    };
    let mut found = Trajectories::new("Jülich HDF5", Stamps::FrameNumbers);
    found.unit = Some(Unit::METRE);
    found.fps = table
        .attribute("fps")
        .and_then(|fps| fps.read_as_f64())
        .ok()
        .filter(|fps| (1e-6..1e9).contains(fps));
    if let Ok(geometry) = file.root_group().and_then(|root| root.attribute("wkt_geometry")) {
        found.take_plan(name, &geometry.read_string().map_err(|error| unusable(&error))?)?;
    }
    let bytes = table.read_raw_bytes().map_err(|error| unusable(&error))?;
    let row_size = table.raw_element_size().map_err(|error| unusable(&error))?;
    for (index, row) in bytes.chunks_exact(row_size.max(1)).enumerate() {
        let whole = |column: &Column| {
            column(row).filter(|value| value.fract() == 0.0 && value.abs() < 9e15)
        };
        let (Some(id), Some(stamp)) = (whole(&id).filter(|id| *id >= 0.0), whole(&frame)) else {
            return Err(unusable(&format!("row {} has no whole id or frame", index + 1)).into());
        };
        let finite = |column: &Column| column(row).filter(|value| value.is_finite());
        match (finite(&x), finite(&y), z.as_ref().and_then(finite).unwrap_or(0.0)) {
            (Some(x), Some(y), z) => {
                found.rows.push(Row::new(stamp as i64, id as u64, [x, y, z]))?
            }
            _ => found.blanks += 1,
        }
    }
    Ok(found)
}
