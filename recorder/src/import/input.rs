//! Opens a file: undoes gzip and UTF-16, and tells its kind from its first bytes.

use super::ImportError;
use cohue_shared::InputError;
use cohue_shared::text::{unreadable, wide_encoding};
use encoding_rs_io::DecodeReaderBytesBuilder;
use flate2::read::MultiGzDecoder;
use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::{Path, PathBuf};
use tempfile::NamedTempFile;

/// How much of a file is looked at to tell its kind.
const GLANCE: u64 = 512;

const AS_CSV: &str = "save it as CSV, with an id, a frame or a time, x and y";
/// How the files that are not read begin, what they are, and what to do.
const UNREAD: [(&[u8], &str, &str); 12] = [
    (b"\x89COHUE", "a recording already", "play or measure it as it is"),
    (b"PK\x03\x04", "a workbook or a zip archive", "save it as CSV, or unpack it"),
    (b"\xd0\xcf", "a workbook", AS_CSV),
    (b"PAR1", "Parquet", AS_CSV),
    (b"ARROW1", "an Arrow file", AS_CSV),
    (b"\x93NUMPY", "a NumPy array", AS_CSV),
    (b"MATLAB", "a MATLAB file", AS_CSV),
    (b"\x80\x04\x95", "a Python pickle", AS_CSV),
    (b"BZh", "compressed with bzip2", "unpack it"),
    (b"\xfd7zXZ", "compressed with xz", "unpack it"),
    (b"\x28\xb5\x2f\xfd", "compressed with zstd", "unpack it"),
    (b"7z\xbc\xaf", "a 7-Zip archive", "unpack it"),
];

/// Bytes in UTF-8 or a one-byte code page, with no byte-order mark.
pub(super) type TextStream = Box<dyn Read>;

pub(super) enum Input {
    Sqlite(Database),
    Hdf5(Database),
    Steps(TextStream),
    Pathfinder(TextStream),
    Xml(TextStream),
    Table(TextStream),
}

pub(super) enum Database {
    InPlace(PathBuf),
    Unpacked(NamedTempFile),
}

impl Database {
    pub fn path(&self) -> &Path {
        match self {
            Self::InPlace(path) => path,
            Self::Unpacked(file) => file.path(),
        }
    }
}

/// The first bytes of a stream, and the whole stream again.
fn glance(mut stream: TextStream) -> io::Result<(Vec<u8>, TextStream)> {
    let mut start = Vec::new();
    stream.by_ref().take(GLANCE).read_to_end(&mut start)?;
    Ok((start.clone(), Box::new(Cursor::new(start).chain(stream))))
}

impl Input {
    pub fn open(path: &Path) -> Result<Self, ImportError> {
        let failed = |error: io::Error| unreadable(path, &error);
        let (mut start, mut stream) =
            glance(Box::new(File::open(path).map_err(failed)?)).map_err(failed)?;
        let packed = start.starts_with(&[0x1f, 0x8b]);
        if packed {
            (start, stream) = glance(Box::new(MultiGzDecoder::new(stream))).map_err(failed)?;
        }
        let kinds = [
            (&b"SQLite format 3\0"[..], Self::Sqlite as fn(Database) -> Self),
            (b"\x89HDF\r\n", Self::Hdf5),
        ];
        if let Some((_, kind)) = kinds.iter().find(|kind| start.starts_with(kind.0)) {
            if !packed {
                return Ok(kind(Database::InPlace(path.to_owned())));
            }
            let mut unpacked = NamedTempFile::new()?;
            io::copy(&mut stream, &mut unpacked).map_err(failed)?;
            return Ok(kind(Database::Unpacked(unpacked)));
        }
        let refuse =
            |kind, fix| Err(InputError::new(path.display(), format!("it is {kind}"), fix).into());
        if let Some(&(_, kind, fix)) = UNREAD.iter().find(|known| start.starts_with(known.0)) {
            return refuse(kind, fix);
        }
        let mut decoding = DecodeReaderBytesBuilder::new();
        decoding
            .encoding(wide_encoding(&start))
            .utf8_passthru(true)
            .strip_bom(true)
            .bom_override(true);
        let (start, stream) = glance(Box::new(decoding.build(stream))).map_err(failed)?;
        let holds = |word: &str| start.windows(word.len()).any(|part| part == word.as_bytes());
        match start.trim_ascii_start().first() {
            _ if start.contains(&0) => refuse(
                "in a binary format that is not known",
                "export the trajectories as CSV, with an id, a time, x and y",
            ),
            Some(b'{') if holds("\"isActive\"") || holds("\"position\"") => {
                Ok(Self::Pathfinder(stream))
            }
            Some(b'{') if holds("\"processWriters\"") => {
                refuse("a Vadere scenario", "run it, and give its postvis.traj")
            }
            Some(b'{') if holds("\"FeatureCollection\"") => {
                refuse("GeoJSON", "give a plan with --geometry, and tracks as CSV")
            }
            Some(b'{') => Ok(Self::Steps(stream)),
            Some(b'<') => Ok(Self::Xml(stream)),
            _ => Ok(Self::Table(stream)),
        }
    }
}
