//! Decodes a whole list from a slice.

use alloc::vec::Vec;

use super::header::AnyHeader;
use crate::bitmap::Bitmap;
use crate::error::{check_len, cold};
use crate::parse::{Position, check_end};
use crate::{Error, Integer, Kernel, Options, compact};

/// Decodes a list. `T` can be the type that was encoded, or any other that holds all the values. It
/// allocates at most 128 values for each byte of input, plus one block.
///
/// It reads both a compact list and a list of [Lucene's blocks](crate::lucene).
///
/// ```
/// let bytes = pfor::encode(&[-40i64, 7]);
/// assert_eq!(pfor::decode::<i32>(&bytes)?, [-40, 7]);
/// assert!(pfor::decode::<u64>(&bytes).is_err());
/// # Ok::<(), pfor::Error>(())
/// ```
///
/// # Errors
/// The bytes are not exactly one list, or a value does not fit in `T`.
#[doc(alias = "decompress")]
pub fn decode<T: Integer>(bytes: &[u8]) -> Result<Vec<T>, Error> {
    Options::default().decode(bytes)
}

/// Like [`decode`], but replaces the contents of `out` and reuses its memory.
///
/// # Errors
/// As for [`decode`]. `out` is then empty.
pub fn decode_into<T: Integer>(bytes: &[u8], out: &mut Vec<T>) -> Result<(), Error> {
    Options::default().decode_into(bytes, out)
}

/// Reads the number of values from a list's header. Use it to size the output of
/// [`decode_to_slice`].
///
/// # Errors
/// The header is corrupt, or counts more values than the data can hold.
pub fn decoded_len(bytes: &[u8]) -> Result<usize, Error> {
    AnyHeader::parse(bytes).map(|header| header.count() as usize)
}

/// Decodes a list into a slice, which must have exactly [`decoded_len`] items.
///
/// ```
/// let bytes = pfor::encode(&[3u32, 8, 20]);
/// let mut values = vec![0u32; pfor::decoded_len(&bytes)?];
/// pfor::decode_to_slice(&bytes, &mut values)?;
/// assert_eq!(values, [3, 8, 20]);
/// # Ok::<(), pfor::Error>(())
/// ```
///
/// # Errors
/// As for [`decode`], or `out` has the wrong length. After an error, the contents of `out` are
/// unspecified.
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
        let result = match T::narrow_vec(out).filter(|_| compact::Header::starts_u32(bytes)) {
            Some(out) => compact::decode(self.kernel, bytes, out),
            None => self.decode_any(bytes, out),
        };
        // Rebuilding the result is faster than passing it on, which would copy it in a way that stalls.
        result.map_err(|error| {
            out.clear();
            cold(error)
        })
    }

    #[inline(never)]
    fn decode_any<T: Integer>(&self, bytes: &[u8], out: &mut Vec<T>) -> Result<(), Error> {
        let header = AnyHeader::parse(bytes)?;
        let len = header.count() as usize;
        out.try_reserve_exact(len.saturating_sub(out.len())).map_err(|_| Error::OutOfMemory)?;
        out.resize(len, T::default());
        header.read_all(self.kernel, bytes, out)
    }

    /// [`decode_to_slice`] with these options.
    ///
    /// # Errors
    /// As for [`decode_to_slice`].
    pub fn decode_to_slice<T: Integer>(&self, bytes: &[u8], out: &mut [T]) -> Result<(), Error> {
        let header = AnyHeader::parse(bytes)?;
        check_len(out.len(), header.count() as usize)?;
        header.read_all(self.kernel, bytes, out)
    }
}

impl AnyHeader {
    /// Decodes the whole list, which `out` must have the length of.
    #[inline]
    fn read_all<T: Integer>(
        &self,
        kernel: Kernel,
        bytes: &[u8],
        out: &mut [T],
    ) -> Result<(), Error> {
        match self {
            Self::Blocks(header) => {
                let skips = header.skip_data();
                let mut at = Position::first(skips.end);
                // The skip data is passed with the bytes after it, so that its reader can use wide loads.
                header.read_blocks(
                    kernel,
                    &bytes[skips.start..],
                    &bytes[skips.end..],
                    &mut at,
                    out,
                )?;
                check_end(bytes, at.offset)
            }
            Self::Bitmap(header) => {
                Bitmap::new(header, kernel, bytes).reader(0).read(out)?;
                check_end(bytes, header.list_size() as u64)
            }
        }
    }
}
