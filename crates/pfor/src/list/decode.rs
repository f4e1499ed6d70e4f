//! Decodes a whole list from a slice.

use alloc::vec::Vec;

use kernels::Value;
use kernels::cpu::prefetch_ahead;
use kernels::uninit::Output;

use crate::compact::Blocks;
use crate::compact::header::Header;
use crate::error::{check_len, cold};
use crate::parse::{Position, check_end};
use crate::{Error, Integer, Kernel, MAX_BLOCK_LEN, Options, Variant, compact, lucene};

/// Decodes a compact list or a list of Lucene's blocks to `u32`. It allocates at most 512 bytes for
/// each byte of input, plus one block.
///
/// ```
/// assert_eq!(pfor::decode(&pfor::encode_compact(&[3u32, 8, 20]))?, [3, 8, 20]);
/// # Ok::<(), pfor::Error>(())
/// ```
///
/// # Errors
/// The bytes are not exactly one list, or a value does not fit in `u32`.
#[doc(alias = "decompress")]
pub fn decode(bytes: &[u8]) -> Result<Vec<u32>, Error> {
    Options::default().decode(bytes)
}

/// Like [`decode`], but replaces the contents of `out` and reuses its memory.
///
/// # Errors
/// As for [`decode`]. `out` is then empty.
pub fn decode_into(bytes: &[u8], out: &mut Vec<u32>) -> Result<(), Error> {
    Options::default().decode_into(bytes, out)
}

/// Like [`decode`], but to any [`Integer`] type that can hold the list's values.
///
/// ```
/// let bytes = pfor::encode_compact(&[-40i64, 7]);
/// assert_eq!(pfor::decode_as::<i32>(&bytes)?, [-40, 7]);
/// assert!(pfor::decode_as::<u64>(&bytes).is_err());
/// # Ok::<(), pfor::Error>(())
/// ```
///
/// # Errors
/// The bytes are not exactly one list, or a value does not fit in `T`.
pub fn decode_as<T: Integer>(bytes: &[u8]) -> Result<Vec<T>, Error> {
    Options::default().decode_as(bytes)
}

/// Like [`decode_as`], but replaces the contents of `out` and reuses its memory.
///
/// # Errors
/// As for [`decode_as`]. `out` is then empty.
pub fn decode_as_into<T: Integer>(bytes: &[u8], out: &mut Vec<T>) -> Result<(), Error> {
    Options::default().decode_as_into(bytes, out)
}

/// Reads the number of values from a list's header. Use it to size the output of
/// [`decode_to_slice`].
///
/// # Errors
/// The header is corrupt, or counts more values than the data can hold.
pub fn decoded_len(bytes: &[u8]) -> Result<usize, Error> {
    Header::parse(bytes).map(|header| header.count as usize)
}

/// Decodes a list into a slice, which must have exactly [`decoded_len`] items.
///
/// ```
/// let bytes = pfor::encode_compact(&[3u32, 8, 20]);
/// let mut values = vec![0u32; pfor::decoded_len(&bytes)?];
/// pfor::decode_to_slice(&bytes, &mut values)?;
/// assert_eq!(values, [3, 8, 20]);
/// # Ok::<(), pfor::Error>(())
/// ```
///
/// # Errors
/// As for [`decode_as`], or `out` has the wrong length. After an error, the contents of `out` are
/// unspecified.
pub fn decode_to_slice<T: Integer>(bytes: &[u8], out: &mut [T]) -> Result<(), Error> {
    Options::default().decode_to_slice(bytes, out)
}

impl Options {
    /// [`decode`] with these options.
    ///
    /// # Errors
    /// As for [`decode`].
    pub fn decode(&self, bytes: &[u8]) -> Result<Vec<u32>, Error> {
        self.decode_as(bytes)
    }

    /// [`decode_into`] with these options.
    ///
    /// # Errors
    /// As for [`decode_into`].
    pub fn decode_into(&self, bytes: &[u8], out: &mut Vec<u32>) -> Result<(), Error> {
        self.decode_as_into(bytes, out)
    }

    /// [`decode_as`] with these options.
    ///
    /// # Errors
    /// As for [`decode_as`].
    pub fn decode_as<T: Integer>(&self, bytes: &[u8]) -> Result<Vec<T>, Error> {
        let mut out = Vec::new();
        self.decode_as_into(bytes, &mut out).map(|()| out)
    }

    /// [`decode_as_into`] with these options.
    ///
    /// # Errors
    /// As for [`decode_as_into`].
    pub fn decode_as_into<T: Integer>(&self, bytes: &[u8], out: &mut Vec<T>) -> Result<(), Error> {
        let result = match T::narrow_vec(out).filter(|_| Header::starts_compact_u32(bytes)) {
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
        let header = Header::parse(bytes)?;
        let len = header.count as usize;
        out.try_reserve_exact(len.saturating_sub(out.len())).map_err(|_| Error::OutOfMemory)?;
        out.resize(len, T::default());
        self.read_all(&header, bytes, out)
    }

    /// [`decode_to_slice`] with these options.
    ///
    /// # Errors
    /// As for [`decode_to_slice`].
    pub fn decode_to_slice<T: Integer>(&self, bytes: &[u8], out: &mut [T]) -> Result<(), Error> {
        let header = Header::parse(bytes)?;
        check_len(out.len(), header.count as usize)?;
        self.read_all(&header, bytes, out)
    }

    #[inline]
    fn read_all<T: Integer>(
        &self,
        header: &Header,
        bytes: &[u8],
        out: &mut [T],
    ) -> Result<(), Error> {
        let mut at = header.first_position();
        Blocks::of(header, self.kernel, bytes).read(&bytes[header.start..], &mut at, out)?;
        check_end(bytes, at.offset)
    }
}

impl<'a> Blocks<'a> {
    #[inline]
    pub(crate) fn of(header: &'a Header, kernel: Kernel, list: &'a [u8]) -> Self {
        Self { header, kernel, skip_data: header.skip_data(list) }
    }

    /// Decodes blocks until `out` is full. `bytes` must start at the block that `at` points to, and
    /// `at` is advanced past the decoded blocks. `out` must hold whole blocks, or reach the end of
    /// the list.
    #[inline]
    pub(crate) fn read<T: Integer>(
        self,
        bytes: &[u8],
        at: &mut Position,
        out: &mut [T],
    ) -> Result<(), Error> {
        if T::TYPE == self.header.value_type {
            return self.read_bits(bytes, at, bytemuck::cast_slice_mut::<T, T::Unsigned>(out));
        }
        if self.header.value_type.bits() == 32 {
            self.convert::<u32, T>(bytes, at, out)
        } else {
            self.convert::<u64, T>(bytes, at, out)
        }
    }

    /// Decodes to the values' two's complement bits. `B` must be as wide as the list's type.
    #[inline]
    fn read_bits<B: Value>(
        self,
        bytes: &[u8],
        at: &mut Position,
        out: &mut [B],
    ) -> Result<(), Error> {
        let Self { header, kernel, .. } = self;
        if let Some(out) = B::wide_mut(out) {
            return self.read_compact_64(bytes, at, out.len(), &mut Output::over(out));
        }
        let out = B::narrow_mut(out).unwrap_or_default();
        if header.variant == Variant::Compact {
            return self.read_compact_32(bytes, at, out.len(), &mut Output::over(out));
        }
        let size = lucene::read(header, kernel, bytes, at.last as u32, out)
            .map_err(|error| error.offset_by(at.offset))?;
        let last = out.last().map_or(at.last, |&last| last.into());
        *at =
            Position { offset: at.offset + size as u64, index: at.index + out.len() as u64, last };
        Ok(())
    }

    /// Decodes to a type other than the list's own, and checks that each value fits. `B` must be as
    /// wide as the list's type.
    fn convert<B: Value, T: Integer>(
        self,
        bytes: &[u8],
        at: &mut Position,
        out: &mut [T],
    ) -> Result<(), Error> {
        let value_type = self.header.value_type;
        let start = at.offset;
        let min = value_type.min_value().max(T::TYPE.min_value());
        let span = (value_type.max_value().min(T::TYPE.max_value()) - min) as u64;
        let fits = |bits: &B| (*bits).into().wrapping_sub(min as u64) & B::MAX <= span;
        let sign = value_type.min_value() as u64 & B::MAX;
        let mut buffer = [B::default(); MAX_BLOCK_LEN];
        for out in out.chunks_mut(MAX_BLOCK_LEN) {
            prefetch_ahead(out);
            let stored = &mut buffer[..out.len()];
            let first = at.index;
            self.read_bits(&bytes[(at.offset - start) as usize..], at, stored)?;
            if span < B::MAX
                && let Some(within) = stored.iter().position(|bits| !fits(bits))
            {
                return Err(Error::DoesNotFit { index: first + within as u64, to: T::TYPE });
            }
            // This extends the sign, if there is one.
            let extend = |bits: B| T::wrap((bits.into() ^ sign).wrapping_sub(sign));
            self.kernel.run(
                #[inline(always)]
                || out.iter_mut().zip(stored).for_each(|(value, bits)| *value = extend(*bits)),
            );
        }
        Ok(())
    }
}
