//! Reads from a file or from standard input.

use std::fs::{File, Metadata};
use std::io::{self, Cursor, IsTerminal, Read};
use std::path::Path;

use anyhow::{Context, Result, ensure};
use flate2::read::MultiGzDecoder;
use same_file::Handle;

use crate::streams::report::Progress;

pub(crate) struct Input {
    /// The name to show in messages.
    pub(crate) name: String,
    /// The file's metadata, if the input is a regular file that was opened by name.
    pub(crate) metadata: Option<Metadata>,
    is_terminal: bool,
    reader: Box<dyn Read>,
}

/// Returns the path, or `None` if it is absent or `-`, which both mean a standard stream.
pub(crate) fn named(path: Option<&Path>) -> Option<&Path> {
    path.filter(|path| path.as_os_str() != "-")
}

/// The metadata of the file at `path` or behind standard input, if it is a regular file.
pub(crate) fn regular_file(path: Option<&Path>) -> Option<Metadata> {
    let metadata = match named(path) {
        Some(path) => path.metadata(),
        None => Handle::stdin().and_then(|stdin| stdin.as_file().metadata()),
    };
    metadata.ok().filter(Metadata::is_file)
}

/// Whether the file's name ends in a dot and `extension`, in any letter case.
pub(crate) fn has_extension(path: impl AsRef<Path>, extension: &str) -> bool {
    path.as_ref().extension().is_some_and(|found| found.eq_ignore_ascii_case(extension))
}

/// Like [`has_extension`], but ignores a final `.gz`, so that `ids.csv.gz` counts as `csv`.
pub(crate) fn has_inner_extension(path: impl AsRef<Path>, extension: &str) -> bool {
    let path = path.as_ref();
    let inner = if has_extension(path, "gz") { &path.with_extension("") } else { path };
    has_extension(inner, extension)
}

impl Input {
    pub(crate) fn open(path: Option<&Path>) -> Result<Self> {
        let Some(path) = named(path) else {
            let name = "standard input".into();
            let is_terminal = io::stdin().is_terminal();
            return Ok(Self {
                name,
                metadata: None,
                is_terminal,
                reader: Box::new(io::stdin().lock()),
            });
        };
        let name = path.display().to_string();
        let file = File::open(path).with_context(|| format!("cannot open {name}"))?;
        let metadata = file.metadata().ok().filter(Metadata::is_file);
        Ok(Self { name, metadata, is_terminal: file.is_terminal(), reader: Box::new(file) })
    }

    /// Like [`open`](Self::open), but refuses a terminal, because encoded data cannot be typed.
    pub(crate) fn open_encoded(path: Option<&Path>) -> Result<Self> {
        let input = Self::open(path)?;
        ensure!(!input.is_terminal, "will not read encoded data from a terminal: name a file");
        Ok(input)
    }

    pub(crate) fn from_bytes(bytes: Vec<u8>) -> Self {
        Self {
            name: String::new(),
            metadata: None,
            is_terminal: false,
            reader: Box::new(Cursor::new(bytes)),
        }
    }

    pub(crate) fn with_progress(self) -> Self {
        let progress = Progress::new(self.metadata.as_ref().map(Metadata::len), "bytes read");
        Self {
            reader: Box::new(ProgressReader {
                reader: self.reader,
                progress: progress.hidden_if(self.is_terminal),
            }),
            ..self
        }
    }

    pub(crate) fn gunzip(self) -> Self {
        Self { metadata: None, reader: Box::new(Gzip(MultiGzDecoder::new(self.reader))), ..self }
    }

    /// Returns up to `len` bytes from the start, without consuming them.
    pub(crate) fn peek(&mut self, len: usize) -> io::Result<Vec<u8>> {
        let mut start = Vec::new();
        let has_ended = self.reader.by_ref().take(len as u64).read_to_end(&mut start)? < len;
        // A terminal must not be read after its end, because it would wait for a second one.
        let rest = std::mem::replace(&mut self.reader, Box::new(io::empty()));
        let rest = rest.take(if has_ended { 0 } else { u64::MAX });
        self.reader = Box::new(Cursor::new(start.clone()).chain(rest));
        Ok(start)
    }

    pub(crate) fn read_all(&mut self) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.reader
            .read_to_end(&mut bytes)
            .with_context(|| format!("cannot read {}", self.name))?;
        Ok(bytes)
    }
}

impl Read for Input {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.reader.read(buffer)
    }
}

/// Decompresses, and says so in its errors.
struct Gzip<R>(MultiGzDecoder<R>);

impl<R: Read> Read for Gzip<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).map_err(|error| {
            io::Error::new(error.kind(), format!("cannot unpack its gzip: {error}"))
        })
    }
}

/// Advances a progress bar by the number of bytes read.
struct ProgressReader {
    reader: Box<dyn Read>,
    progress: Progress,
}

impl Read for ProgressReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.reader.read(buffer).inspect(|&count| self.progress.advance(count))
    }
}
