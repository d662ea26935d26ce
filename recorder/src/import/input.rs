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

/// Bytes in UTF-8 or a one-byte code page, with no byte-order mark.
pub(super) type TextStream = Box<dyn Read>;

pub(super) enum Input {
    Sqlite(Database),
    Json(TextStream),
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
        if start.starts_with(b"SQLite format 3\0") {
            if !packed {
                return Ok(Self::Sqlite(Database::InPlace(path.to_owned())));
            }
            let mut unpacked = NamedTempFile::new()?;
            io::copy(&mut stream, &mut unpacked).map_err(failed)?;
            return Ok(Self::Sqlite(Database::Unpacked(unpacked)));
        }
        let refuse = |problem, fix| Err(InputError::new(path.display(), problem, fix).into());
        match &start[..] {
            [b'\x89', b'C', b'O', b'H', b'U', b'E', ..] => {
                return refuse("it is a recording already", "play or measure it as it is");
            }
            [b'P', b'K', 3, 4, ..] | [0xd0, 0xcf, ..] => {
                return refuse("it is a workbook or a zip archive", "save it as CSV, or unpack it");
            }
            _ => {}
        }
        let mut decoding = DecodeReaderBytesBuilder::new();
        decoding
            .encoding(wide_encoding(&start))
            .utf8_passthru(true)
            .strip_bom(true)
            .bom_override(true);
        let (start, stream) = glance(Box::new(decoding.build(stream))).map_err(failed)?;
        if start.contains(&0) {
            return refuse(
                "it is neither text nor SQLite",
                "give trajectories as text, CSV, JSON or JuPedSim's SQLite",
            );
        }
        Ok(if start.trim_ascii_start().starts_with(b"{") {
            Self::Json(stream)
        } else {
            Self::Table(stream)
        })
    }
}
