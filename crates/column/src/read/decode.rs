//! The public functions that decode a whole column.

use alloc::vec::Vec;

use super::chunk::OpenChunk;
use super::context::{ALL, Context};
use super::simple::ChunkCache;
use crate::error::resize;
use crate::layout::{Header, for_each_chunk};
use crate::{Error, Integer, Options};

/// Decodes a whole column. `T` can be the type that was encoded, or any other integer type that can
/// hold all the values.
///
/// ```
/// let bytes = column::encode(&[3i64, 300, 7]);
/// assert_eq!(column::decode::<i64>(&bytes)?, [3, 300, 7]);
/// assert_eq!(column::decode::<u16>(&bytes)?, [3, 300, 7]);
/// assert!(column::decode::<u8>(&bytes).is_err()); // 300 does not fit
/// # Ok::<(), column::Error>(())
/// ```
///
/// # Errors
/// The bytes are not exactly one valid column, a value does not fit in `T`, or there are more
/// values than the default [`Limits`](crate::Limits) allow.
pub fn decode<T: Integer>(bytes: &[u8]) -> Result<Vec<T>, Error> {
    Options::default().decode(bytes)
}

/// Like [`decode`], but replaces the contents of `out` and reuses its allocation.
///
/// # Errors
/// As for [`decode`]. `out` is then empty.
pub fn decode_into<T: Integer>(bytes: &[u8], out: &mut Vec<T>) -> Result<(), Error> {
    Options::default().decode_into(bytes, out)
}

/// Returns the number of values in a column, which is the length that [`decode_to_slice`] needs. It
/// reads only the headers of the column and of its chunks.
///
/// # Errors
/// A header is corrupt, the data has the wrong length, or there are more values than the default
/// [`Limits`](crate::Limits) allow.
pub fn decoded_len(bytes: &[u8]) -> Result<usize, Error> {
    Options::default().decoded_len(bytes)
}

/// Like [`decode`], but writes to a slice, which must have exactly [`decoded_len`] elements.
///
/// ```
/// let bytes = column::encode(&[3u32, 300, 7]);
/// let mut values = vec![0u32; column::decoded_len(&bytes)?];
/// column::decode_to_slice(&bytes, &mut values)?;
/// assert_eq!(values, [3, 300, 7]);
/// # Ok::<(), column::Error>(())
/// ```
///
/// # Errors
/// The column is corrupt, a value does not fit in `T`, or `out` has the wrong length. The contents
/// of `out` are then unspecified.
pub fn decode_to_slice<T: Integer>(bytes: &[u8], out: &mut [T]) -> Result<(), Error> {
    Options::default().decode_to_slice(bytes, out)
}

impl Options {
    /// [`decode`] with these options.
    ///
    /// # Errors
    /// As for [`decode`].
    pub fn decode<T: Integer>(&self, bytes: &[u8]) -> Result<Vec<T>, Error> {
        let mut out = Vec::new();
        self.decode_into(bytes, &mut out).map(|()| out)
    }

    /// [`decode_into`] with these options.
    ///
    /// # Errors
    /// As for [`decode_into`].
    pub fn decode_into<T: Integer>(&self, bytes: &[u8], out: &mut Vec<T>) -> Result<(), Error> {
        let decoded = header_and_len(bytes).and_then(|(header, len)| {
            resize(out, self.limits.check(len)?)?;
            self.decode_chunks(&header, bytes, out)
        });
        decoded.inspect_err(|_| out.clear())
    }

    /// [`decoded_len`] with these options.
    ///
    /// # Errors
    /// As for [`decoded_len`].
    pub fn decoded_len(&self, bytes: &[u8]) -> Result<usize, Error> {
        let (_, len) = header_and_len(bytes)?;
        self.limits.check(len)
    }

    /// [`decode_to_slice`] with these options.
    ///
    /// # Errors
    /// As for [`decode_to_slice`].
    pub fn decode_to_slice<T: Integer>(&self, bytes: &[u8], out: &mut [T]) -> Result<(), Error> {
        let (header, needed) = header_and_len(bytes)?;
        if needed != out.len() as u64 {
            return Err(Error::Length { found: out.len(), needed });
        }
        self.decode_chunks(&header, bytes, out)
    }

    /// Decodes the column `bytes` into `out`, which must have the column's length.
    fn decode_chunks<T: Integer>(
        &self,
        header: &Header,
        bytes: &[u8],
        out: &mut [T],
    ) -> Result<(), Error> {
        let mut number = 0;
        let decoded = for_each_chunk(header, bytes, |chunk_header| {
            let chunk = &bytes[chunk_header.offset as usize..];
            chunk_header.check(header, number as u64, chunk)?;
            let first = number * header.chunk_len;
            number += 1;
            let context = Context::new(self, header, chunk_header, ALL);
            OpenChunk::new(context, chunk_header.body(chunk), first as u64, ChunkCache::default())?
                .read(0, &mut out[first..first + chunk_header.len])
        });
        decoded.map(drop)
    }
}

/// Checks a column's framing, and returns its header and its number of values.
fn header_and_len(bytes: &[u8]) -> Result<(Header, u64), Error> {
    let header = Header::read(bytes)?;
    for_each_chunk(&header, bytes, |_| Ok(())).map(|len| (header, len))
}
