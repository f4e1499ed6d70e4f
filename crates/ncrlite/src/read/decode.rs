//! The public functions that decode a whole set.

use alloc::vec::Vec;

use crate::error::reserve_total;
use crate::layout::header::{Header, check_no_trailing, read_end};
use crate::read::gaps::Cursor;
use crate::read::reader::SetReader;
use crate::read::short;
use crate::{Error, Limit, Options, Value};

/// Decodes a set, and returns its values in ascending order, as `u32` or `u64`.
///
/// ```
/// let bytes = [0x05, 0x42, 0xe0, 0xc4, 0xa9, 0x02];
/// assert_eq!(ncrlite::decode::<u64>(&bytes)?, [0, 1, 3, 4, 9]);
/// # Ok::<(), ncrlite::Error>(())
/// ```
///
/// # Errors
/// The data is corrupt, other bytes follow the set, a value does not fit in `T`, memory runs out, or
/// the set has more values than the default [`Limits`](crate::Limits) allow.
pub fn decode<T: Value>(bytes: &[u8]) -> Result<Vec<T>, Error> {
    Options::default().decode(bytes)
}

/// Like [`decode`], but replaces the contents of `out`, reusing its allocation.
///
/// # Errors
/// As for [`decode`]. `out` is then empty.
pub fn decode_into<T: Value>(bytes: &[u8], out: &mut Vec<T>) -> Result<(), Error> {
    Options::default().decode_into(bytes, out)
}

/// Like [`decode_into`], but allows other data after the set. Returns the set's length in bytes.
///
/// ```
/// let mut bytes = ncrlite::encode(&[2u64, 3, 5])?;
/// bytes.extend(b"more");
/// let mut values = Vec::<u32>::new();
/// let len = ncrlite::decode_prefix(&bytes, &mut values)?;
/// assert_eq!(values, [2, 3, 5]);
/// assert_eq!(&bytes[len..], b"more");
/// # Ok::<(), ncrlite::Error>(())
/// ```
///
/// # Errors
/// As for [`decode_into`], except that other bytes may follow.
pub fn decode_prefix<T: Value>(bytes: &[u8], out: &mut Vec<T>) -> Result<usize, Error> {
    Options::default().decode_prefix(bytes, out)
}

/// Returns the number of values in a set, reading only its header. This is the length of the slice
/// that [`decode_to_slice`] needs.
///
/// # Errors
/// The header is corrupt, or it counts more values than the data can hold or than the default
/// [`Limits`](crate::Limits) allow. A count that is within the limit and at most the number of bits
/// in `bytes` is safe to allocate for, and may be returned without checking the rest of the header.
pub fn decoded_len(bytes: &[u8]) -> Result<usize, Error> {
    Options::default().decoded_len(bytes)
}

/// Like [`decode_into`], but writes to a slice, which must have exactly [`decoded_len`] elements.
///
/// ```
/// let bytes = ncrlite::encode(&[2u64, 3, 5])?;
/// let mut values = vec![0u32; ncrlite::decoded_len(&bytes)?];
/// ncrlite::decode_to_slice(&bytes, &mut values)?;
/// assert_eq!(values, [2, 3, 5]);
/// # Ok::<(), ncrlite::Error>(())
/// ```
///
/// # Errors
/// The data is corrupt, other bytes follow the set, a value does not fit in `T`, or `out` has the
/// wrong length. The contents of `out` are then unspecified.
pub fn decode_to_slice<T: Value>(bytes: &[u8], out: &mut [T]) -> Result<(), Error> {
    Options::default().decode_to_slice(bytes, out)
}

impl Options {
    /// [`decode`] with these options.
    ///
    /// # Errors
    /// As for [`decode`].
    pub fn decode<T: Value>(&self, bytes: &[u8]) -> Result<Vec<T>, Error> {
        let mut out = Vec::new();
        self.decode_into(bytes, &mut out).map(|()| out)
    }

    /// [`decode_into`] with these options.
    ///
    /// # Errors
    /// As for [`decode_into`].
    pub fn decode_into<T: Value>(&self, bytes: &[u8], out: &mut Vec<T>) -> Result<(), Error> {
        let len = self.decode_prefix(bytes, out)?;
        check_no_trailing(bytes, len).inspect_err(|_| out.clear())
    }

    /// [`decode_prefix`] with these options.
    ///
    /// # Errors
    /// As for [`decode_prefix`].
    pub fn decode_prefix<T: Value>(&self, bytes: &[u8], out: &mut Vec<T>) -> Result<usize, Error> {
        let mut decode = || {
            let len = self.decoded_len(bytes)?;
            // A `Vec` cannot be longer than this, however much memory there is.
            let limit = isize::MAX as usize / size_of::<T>();
            if len > limit {
                return Err(Error::Limit { count: len as u64, limit: limit as u64 });
            }
            reserve_total(out, len as u64)?;
            out.resize(len, T::default());
            self.fill(bytes, out)
        };
        decode().inspect_err(|_| out.clear())
    }

    /// [`decoded_len`] with these options.
    ///
    /// # Errors
    /// As for [`decoded_len`].
    #[inline]
    pub fn decoded_len(&self, bytes: &[u8]) -> Result<usize, Error> {
        let count = match bits::varint::read(bytes) {
            // A count of at most one value for each input bit is safe to allocate for, so the
            // codebook need not be parsed. Only `0..n` can validly have a larger count.
            Ok((count, _))
                if count <= (8 * bytes.len() as u64).min(self.limits.get(Limit::Values)) =>
            {
                count
            }
            _ => Header::parse(bytes)?.count,
        };
        self.limits.check(count)?;
        usize::try_from(count).map_err(|_| Error::Limit { count, limit: usize::MAX as u64 })
    }

    /// [`decode_to_slice`] with these options.
    ///
    /// # Errors
    /// As for [`decode_to_slice`].
    pub fn decode_to_slice<T: Value>(&self, bytes: &[u8], out: &mut [T]) -> Result<(), Error> {
        check_no_trailing(bytes, self.fill(bytes, out)?)
    }

    /// Decodes the set at the start of `bytes` into all of `out`, and returns its length in bytes.
    #[inline]
    fn fill<T: Value>(&self, bytes: &[u8], out: &mut [T]) -> Result<usize, Error> {
        short::decode(self.kernel, bytes, out).map_or_else(|| self.fill_any(bytes, out), Ok)
    }

    /// The general path of [`fill`](Self::fill), which handles any set and reports errors.
    fn fill_any<T: Value>(&self, bytes: &[u8], out: &mut [T]) -> Result<usize, Error> {
        let header = Header::parse(bytes)?;
        if header.count != out.len() as u64 {
            return Err(Error::Length { found: out.len(), needed: header.count });
        }
        let mut reader = SetReader::new(Cursor::start(header.bits), self);
        reader.fill(&header, bytes, out)?;
        read_end(header.count, bytes, reader.cursor.position)
    }
}
