//! Everything around the gaps: the count, the codebook and the end marker.

use alloc::{boxed::Box, vec::Vec};

use bits::{Lsb, Reader, Writer, varint};

use crate::Error;
use crate::gaps::Codebook;

pub(crate) const END_MARKER: u64 = 0xaa;

#[derive(Clone, Debug)]
pub(crate) struct Header {
    pub(crate) count: u64,
    pub(crate) body: Body,
    /// The header's length, and so the position of the first gap.
    pub(crate) bits: u64,
}

#[derive(Clone, Debug)]
pub(crate) enum Body {
    /// Consecutive values that take no bits: the empty set, a single value, or `0..count`.
    Run {
        first: u64,
    },
    Gaps(Box<Codebook>),
}

impl Header {
    /// Parses the header at the start of `bytes`, which hold the whole set.
    pub(crate) fn parse(bytes: &[u8]) -> Result<Self, Error> {
        let mut reader = Reader::<Lsb>::new(bytes);
        let header = Self::read(|width| reader.read(width).map_err(|_| Error::TruncatedHeader))?;
        match &header.body {
            Body::Gaps(codebook) if header.count > reader.remaining() / codebook.shortest_gap() => {
                Err(Error::Count)
            }
            _ => Ok(header),
        }
    }

    /// Reads a header from a source of fields.
    pub(crate) fn read<E: From<Error>>(
        mut source: impl FnMut(u32) -> Result<u64, E>,
    ) -> Result<Self, E> {
        let mut bits = 0;
        let mut field = |width: u32| {
            bits += u64::from(width);
            source(width)
        };
        let mut number = |overflow: Error| -> Result<u64, E> {
            let byte = || field(8).map(|byte| byte as u8).map_err(Some);
            varint::read_with(byte, None).map_err(|error| error.unwrap_or_else(|| overflow.into()))
        };
        let count = number(Error::Count)?;
        let body = match count {
            0 => Body::Run { first: 0 },
            1 => Body::Run { first: number(Error::Overflow { index: 0, max: u64::MAX })? },
            _ => match read_lengths(field)?.as_slice() {
                [0] => Body::Run { first: 0 },
                lengths => Body::Gaps(Codebook::new(lengths)?),
            },
        };
        Ok(Self { count, body, bits })
    }

    /// Checks what follows the last gap, which ends at `position`. Returns the length of the set.
    pub(crate) fn read_end(&self, bytes: &[u8], position: u64) -> Result<usize, Error> {
        let mut reader = Reader::<Lsb>::at(bytes, position);
        if self.count > 1 {
            let marker = reader.read(8).map_err(|_| Error::Truncated { index: self.count })?;
            if marker != END_MARKER || reader.align() != 0 {
                return Err(Error::EndMarker);
            }
        }
        Ok((reader.position() / 8) as usize)
    }

    /// As [`read_end`](Self::read_end), where nothing may follow the set.
    pub(crate) fn read_last_end(&self, bytes: &[u8], position: u64) -> Result<(), Error> {
        let used = self.read_end(bytes, position)?;
        if used < bytes.len() { Err(Error::Trailing { offset: used as u64 }) } else { Ok(()) }
    }
}

fn read_lengths<E: From<Error>>(
    mut field: impl FnMut(u32) -> Result<u64, E>,
) -> Result<Vec<u32>, E> {
    let highest_class = field(6)?;
    let mut length = field(6)? as i64;
    let mut lengths = Vec::with_capacity(highest_class as usize + 1);
    for class in 0..=highest_class {
        while class > 0 && field(1)? == 0 {
            length += if field(1)? == 1 { 1 } else { -1 };
        }
        lengths.push(u32::try_from(length).map_err(|_| Error::Codebook)?);
    }
    Ok(lengths)
}

pub(crate) fn write_lengths(writer: &mut Writer<'_, Lsb>, lengths: &[u32]) {
    writer.write(lengths.len() as u64 - 1, 6);
    writer.write(lengths[0].into(), 6);
    for pair in lengths.windows(2) {
        let step = if pair[1] > pair[0] { 0b10 } else { 0b00 };
        (0..pair[0].abs_diff(pair[1])).for_each(|_| writer.write(step, 2));
        writer.write(1, 1);
    }
}
