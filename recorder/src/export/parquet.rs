//! Parquet, with the columns of the CSV export, written one group of rows at a time.

use super::columns::Columns;
use super::{ExportError, Failure, export_error};
use cohue_shared::recording::{Frame, Header, Recording};
use parquet::basic::{Compression, ConvertedType, Repetition, Type as Physical};
use parquet::data_type::{ByteArray, ByteArrayType, DataType, DoubleType, Int64Type};
use parquet::errors::ParquetError;
use parquet::file::metadata::KeyValue;
use parquet::file::properties::WriterProperties;
use parquet::file::writer::{SerializedFileWriter, SerializedRowGroupWriter};
use parquet::schema::types::Type;
use std::io::{self, Write};
use std::ops::Range;
use std::sync::Arc;

/// A group of rows is written once it has this many.
const GROUP_ROWS: usize = 1 << 18;

/// Writes the frames with these indices. Gives the number of rows.
pub fn to_parquet(
    recording: &Recording,
    frames: Range<u64>,
    sink: impl Write + Send,
) -> Result<u64, ExportError> {
    write(recording, frames, sink).map_err(export_error)
}

fn write(
    recording: &Recording,
    frames: Range<u64>,
    sink: impl Write + Send,
) -> Result<u64, Failure> {
    let header = recording.header();
    let about =
        [("fps", header.clock.fps.to_string()), ("hash", recording.summary().hash.to_string())];
    let about = about.map(|(key, value)| KeyValue::new(format!("cohue.{key}"), value)).to_vec();
    let properties = WriterProperties::builder()
        .set_compression(Compression::SNAPPY)
        .set_key_value_metadata(Some(about));
    let mut writer =
        SerializedFileWriter::new(sink, Arc::new(schema(header)?), Arc::new(properties.build()))?;

    let (mut pending, mut pending_rows, mut rows) = (Vec::new(), 0, 0);
    let mut frames = recording.frames_in(frames).peekable();
    while let Some(frame) = frames.next().transpose()? {
        pending_rows += frame.len();
        pending.extend((!frame.is_empty()).then_some(frame));
        if pending_rows >= GROUP_ROWS || (frames.peek().is_none() && pending_rows > 0) {
            write_group(writer.next_row_group()?, header, &std::mem::take(&mut pending))?;
            rows += std::mem::take(&mut pending_rows) as u64;
        }
    }
    writer.close()?;
    Ok(rows)
}

fn schema(header: &Header) -> Result<Type, ParquetError> {
    let plain = |name, physical| (name, physical, ConvertedType::NONE);
    let mut columns = vec![
        plain("id", Physical::INT64),
        plain("frame", Physical::INT64),
        plain("time", Physical::DOUBLE),
    ];
    let numbers = Columns(header);
    columns.extend(numbers.all().into_iter().map(|(name, _)| plain(name, Physical::DOUBLE)));
    let words = [("floor", header.plan.building.is_some()), ("group", header.groups.len() > 1)];
    columns.extend(
        words
            .into_iter()
            .filter(|word| word.1)
            .map(|(name, _)| (name, Physical::BYTE_ARRAY, ConvertedType::UTF8)),
    );
    let field = |(name, physical, meaning)| {
        let field =
            Type::primitive_type_builder(name, physical).with_repetition(Repetition::REQUIRED);
        field.with_converted_type(meaning).build().map(Arc::new)
    };
    Type::group_type_builder("trajectories")
        .with_fields(columns.into_iter().map(field).collect::<Result<_, _>>()?)
        .build()
}

fn write_group<W: Write + Send>(
    mut group: SerializedRowGroupWriter<W>,
    header: &Header,
    frames: &[Frame],
) -> Result<(), Failure> {
    let rows = || frames.iter().flat_map(|frame| (0..frame.len()).map(move |row| (frame, row)));
    let ids = rows().map(|(frame, row)| super::signed_id(frame.agents()[row].id));
    write_column::<Int64Type, W>(&mut group, ids.collect::<io::Result<_>>()?)?;
    write_column::<Int64Type, W>(&mut group, rows().map(|(frame, _)| frame.number).collect())?;
    write_column::<DoubleType, W>(
        &mut group,
        rows().map(|(frame, _)| header.clock.time_of(frame.number)).collect(),
    )?;
    let numbers = Columns(header);
    for (index, (_, decimals)) in numbers.all().into_iter().enumerate() {
        let tidy = super::decimal::Decimal::new(decimals);
        write_column::<DoubleType, W>(
            &mut group,
            rows().map(|(frame, row)| tidy.round(numbers.value(index, frame, row))).collect(),
        )?;
    }
    if header.plan.building.is_some() {
        let names: Vec<ByteArray> = numbers.floors().into_iter().map(Into::into).collect();
        let name = |(frame, row)| Some(names[numbers.floor(frame, row)?].clone());
        write_column::<ByteArrayType, W>(&mut group, rows().filter_map(name).collect())?;
    }
    if header.groups.len() > 1 {
        let names: Vec<ByteArray> = header.groups.iter().map(|name| name.as_str().into()).collect();
        let name =
            |(frame, row): (&Frame, usize)| names[usize::from(frame.agents()[row].group)].clone();
        write_column::<ByteArrayType, W>(&mut group, rows().map(name).collect())?;
    }
    group.close()?;
    Ok(())
}

fn write_column<T: DataType, W: Write + Send>(
    group: &mut SerializedRowGroupWriter<W>,
    values: Vec<T::T>,
) -> Result<(), ParquetError> {
    let mut column = group.next_column()?.expect("the schema has every column that is written");
    column.typed::<T>().write_batch(&values, None, None)?;
    column.close()
}
