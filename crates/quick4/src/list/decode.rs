//! Decoding and validating a list.

use alloc::vec::Vec;

use crate::kernel::{self, INTERLEAVED_CHUNKS};
use crate::list::header::{Header, check_end, chunk_size};
use crate::{CHUNK, Error, Options, Value, group};

/// The number of values that the kernel decodes in one call.
pub(crate) const BATCH: usize = INTERLEAVED_CHUNKS * CHUNK;

/// Decodes a list to `u32` or `u64`.
///
/// It allocates at most two values for every three bytes of input, so a corrupt count cannot cause
/// a huge allocation.
///
/// ```
/// let bytes = quick4::encode(&[300u32, 7, 70_000]);
/// assert_eq!(quick4::decode::<u32>(&bytes)?, [300, 7, 70_000]);
/// assert!(quick4::decode::<u32>(&bytes[..4]).is_err());
/// # Ok::<(), quick4::Error>(())
/// ```
///
/// # Errors
/// The bytes are not exactly one valid list, or the list has a wide group and `T` is `u32`.
pub fn decode<T: Value>(bytes: &[u8]) -> Result<Vec<T>, Error> {
    Options::default().decode(bytes)
}

/// Like [`decode`], but replaces the contents of `out` and reuses its memory.
///
/// # Errors
/// As for [`decode`]. `out` is then empty.
pub fn decode_into<T: Value>(bytes: &[u8], out: &mut Vec<T>) -> Result<(), Error> {
    Options::default().decode_into(bytes, out)
}

/// Returns the number of values in a list, which is the length that [`decode_to_slice`] needs. It
/// reads only the header.
///
/// # Errors
/// The header is invalid, or its count is more than the data can hold.
pub fn decoded_len(bytes: &[u8]) -> Result<usize, Error> {
    Header::parse(bytes).map(|header| header.count as usize)
}

/// Decodes a list into a slice, which must have exactly [`decoded_len`] values.
///
/// ```
/// let bytes = quick4::encode(&[300u32, 7, 70_000]);
/// let mut values = vec![0u32; quick4::decoded_len(&bytes)?];
/// quick4::decode_to_slice(&bytes, &mut values)?;
/// assert_eq!(values, [300, 7, 70_000]);
/// # Ok::<(), quick4::Error>(())
/// ```
///
/// # Errors
/// The same as for [`decode_into`], or `out` has the wrong length. After an error, the contents of
/// `out` are unspecified.
pub fn decode_to_slice<T: Value>(bytes: &[u8], out: &mut [T]) -> Result<(), Error> {
    Options::default().decode_to_slice(bytes, out)
}

impl Options {
    /// Like [`decode`], but uses these options.
    ///
    /// # Errors
    /// As for [`decode`].
    pub fn decode<T: Value>(&self, bytes: &[u8]) -> Result<Vec<T>, Error> {
        let mut out = Vec::new();
        self.decode_into(bytes, &mut out).map(|()| out)
    }

    /// Like [`decode_into`], but uses these options.
    ///
    /// # Errors
    /// As for [`decode_into`].
    pub fn decode_into<T: Value>(&self, bytes: &[u8], out: &mut Vec<T>) -> Result<(), Error> {
        let mut decode = || {
            let header = Header::parse(bytes)?;
            let len = header.count as usize;
            let padded_len = len.next_multiple_of(4);
            out.try_reserve(padded_len.saturating_sub(out.len()))
                .map_err(|_| Error::OutOfMemory)?;
            out.resize(padded_len, T::default());
            let end = self.variant(header.variant).decode_part(bytes, header.size, len, out)?;
            out.truncate(len);
            check_end(bytes, end)
        };
        decode().inspect_err(|_| out.clear())
    }

    /// Like [`decode_to_slice`], but uses these options.
    ///
    /// # Errors
    /// As for [`decode_to_slice`].
    pub fn decode_to_slice<T: Value>(&self, bytes: &[u8], out: &mut [T]) -> Result<(), Error> {
        let header = Header::parse(bytes)?;
        if header.count != out.len() as u64 {
            return Err(Error::Length { found: out.len(), needed: header.count });
        }
        let options = self.variant(header.variant);
        let (chunks, rest) = out.split_at_mut(out.len() / CHUNK * CHUNK);
        let at = options.decode_part(bytes, header.size, chunks.len(), chunks)?;
        // `out` has no space for the last group's padding, so the remaining values go through a
        // buffer.
        let mut last = [T::default(); CHUNK];
        let end = options.decode_part(bytes, at, rest.len(), &mut last)?;
        rest.copy_from_slice(&last[..rest.len()]);
        check_end(bytes, end)
    }

    /// Decodes `len` values from the chunk that starts at byte `at`, and returns the byte offset of
    /// their end.
    ///
    /// If `len` is not a multiple of the chunk size, these must be the last values of the list.
    /// `out` must hold `len` rounded up to a multiple of four, because the last group's padding is
    /// decoded too.
    #[inline]
    pub(crate) fn decode_part<T: Value>(
        &self,
        bytes: &[u8],
        mut at: usize,
        len: usize,
        out: &mut [T],
    ) -> Result<usize, Error> {
        let (chunks, rest) = out[..len.next_multiple_of(4)].split_at_mut(len - len % CHUNK);
        for batch in chunks.chunks_mut(BATCH) {
            let end = if batch.len() == BATCH { self.decode_batch(bytes, at, batch) } else { None };
            at = end.map_or_else(|| self.decode_chunks(bytes, at, batch), Ok)?;
        }
        if let Some(last) = (len % CHUNK).checked_sub(1) {
            at = self.decode_groups(bytes, at, rest)?;
            // Check, without branches, that the padding repeats the last value.
            let group = &rest[rest.len() - 4..];
            let last = last % 4;
            if (1..4).fold(false, |differs, lane| differs | (group[lane.max(last)] != group[last]))
            {
                return Err(Error::Count);
            }
        }
        Ok(at)
    }

    /// Decodes one full batch with a vector kernel, or returns `None` if no kernel accepts it. For
    /// `u64` output, the 32-bit kernel is tried first unless the first group is wide.
    fn decode_batch<T: Value>(&self, bytes: &[u8], at: usize, out: &mut [T]) -> Option<usize> {
        let is_narrow = T::MAX < u64::MAX || !group::is_wide(*bytes.get(at + 2)?);
        let narrow = is_narrow.then(|| {
            as_u32::<T, BATCH>(self, out, |out| kernel::decode_chunks(self, bytes, at, out))
        });
        narrow.flatten().or_else(|| kernel::decode_wide_chunks(self, bytes, at, T::wide_mut(out)?))
    }

    /// Decodes whole chunks one at a time, and checks each against its length prefix.
    fn decode_chunks<T: Value>(
        &self,
        bytes: &[u8],
        mut at: usize,
        out: &mut [T],
    ) -> Result<usize, Error> {
        for chunk in out.chunks_exact_mut(CHUNK) {
            let offset = at as u64;
            let end = at + chunk_size(bytes, at).ok_or(Error::Truncated { offset })?;
            if self.decode_groups(bytes, at + 2, chunk)? != end {
                return Err(Error::ChunkLength { offset });
            }
            at = end;
        }
        Ok(at)
    }

    /// Decodes the groups of at most one chunk, with a kernel if possible and otherwise with the
    /// scalar decoder, which reports any error.
    #[inline]
    fn decode_groups<T: Value>(
        &self,
        bytes: &[u8],
        mut at: usize,
        out: &mut [T],
    ) -> Result<usize, Error> {
        if let Some(end) = as_u32::<T, CHUNK>(self, out, |out| {
            kernel::decode_groups(self, bytes, at, out.as_chunks_mut().0)
        }) {
            return Ok(end);
        }
        for values in out.as_chunks_mut().0 {
            (*values, at) = group::decode(self.variant, bytes, at)?;
        }
        Ok(at)
    }
}

/// Fills `out`, which has at most `N` values, with a kernel that writes `u32`. If `T` is `u64`, the
/// kernel writes to a temporary buffer whose values are then widened.
#[inline(always)]
fn as_u32<T: Value, const N: usize>(
    options: &Options,
    out: &mut [T],
    kernel: impl FnOnce(&mut [u32]) -> Option<usize>,
) -> Option<usize> {
    if let Some(out) = T::narrow_mut(out) {
        return kernel(out);
    }
    let mut narrow = [0; N];
    let end = kernel(&mut narrow[..out.len()])?;
    options.kernel.run(
        #[inline(always)]
        || out.iter_mut().zip(&narrow).for_each(|(slot, &value)| *slot = value.into()),
    );
    Some(end)
}
