//! Opening encoded files, whatever their format.

use std::io::{self, Read};

use anyhow::{Error, Result, bail};
use pathdict::PathSet;

use crate::args::Limit;
use crate::format::{Format, UNKNOWN};

/// The streaming decoder of an integer format.
pub(crate) enum Decoder<R> {
    Ncrlite(Box<ncrlite::Decoder<R>>),
    Quick4(quick4::Decoder<R, u64>),
    Pfor(Box<pfor::Decoder<R>>, Vec<u64>),
}

impl<R: Read> Decoder<R> {
    pub(crate) fn new(format: Format, reader: R) -> Result<Self> {
        Ok(match format {
            Format::Ncrlite => Self::Ncrlite(ncrlite::Decoder::new(reader)?.into()),
            Format::Quick4 => Self::Quick4(quick4::Options::default().decoder(reader)?),
            Format::Pfor => Self::Pfor(pfor::Decoder::new(reader)?.into(), Vec::new()),
            Format::Pathdict => bail!("it holds paths, which `crimp match` looks up"),
        })
    }

    pub(crate) fn total(&self) -> u64 {
        match self {
            Self::Ncrlite(decoder) => decoder.total(),
            Self::Quick4(decoder) => decoder.total(),
            Self::Pfor(decoder, _) => decoder.total(),
        }
    }

    pub(crate) fn next_batch(&mut self) -> io::Result<Option<&[u64]>> {
        match self {
            Self::Ncrlite(decoder) => decoder.next_batch(),
            Self::Quick4(decoder) => decoder.next_batch(),
            Self::Pfor(decoder, wide) => Ok(decoder.next_batch()?.map(|block| {
                wide.clear();
                wide.extend(block.iter().map(|&value| u64::from(value)));
                &wide[..]
            })),
        }
    }
}

/// Whether the bytes start as DER does, or have a PEM block.
pub(crate) fn is_certificate(bytes: &[u8]) -> bool {
    matches!(bytes, [0x30, 0x81..=0x84, ..])
        || memchr::memmem::find(bytes, b"-----BEGIN ").is_some()
}

/// Opens a certificate, or a payload if `format` says that it may be one. Tells which it was.
pub(crate) fn open_paths(
    bytes: &[u8],
    format: Option<Format>,
    limit: Limit,
) -> Result<(PathSet, Wrapping)> {
    let options = limit.pathdict();
    let opened = match format.map(|_| options.open(bytes)) {
        Some(Ok(set)) => Ok((set, Wrapping::None)),
        _ if is_certificate(bytes) => {
            options.open_certificate(bytes).map(|set| (set, Wrapping::Certificate))
        }
        Some(Err(error)) => Err(error),
        None => bail!(UNKNOWN),
    };
    opened.map_err(explain_paths)
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Wrapping {
    None,
    Certificate,
}

/// Adds the way out to an error that has one.
pub(crate) fn explain_paths(error: pathdict::Error) -> Error {
    match error {
        pathdict::Error::Limit { .. } => anyhow::anyhow!("{error}, which grows with --limit"),
        error => error.into(),
    }
}
