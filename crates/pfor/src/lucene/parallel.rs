//! Parallel packing of whole blocks at one width.

use kernels::cpu::Vector;
use kernels::simd::SimdBase;

use super::Options;
use super::variant::dispatch;
use crate::Error;
use crate::error::{TRUNCATED, check_len, check_width, output_prefix};
use crate::packing::{self, Scratch};

/// The number of values that go through the first step of packing or unpacking before any goes
/// through the second.
const BATCH: usize = 512;

impl Options {
    /// Packs whole blocks at `width` bits per value, without patches, as Lucene's `ForUtil` does.
    /// Returns the number of bytes written, which is `values.len() * width / 8`.
    ///
    /// ```
    /// let options = pfor::lucene::Options::new(pfor::lucene::Variant::Lucene84);
    /// let values = Vec::from_iter(0..128);
    /// let (mut bytes, mut unpacked) = ([0; 112], [0; 128]);
    /// assert_eq!(options.pack_parallel(&values, 7, &mut bytes)?, 112);
    /// options.unpack_parallel(&bytes, 7, &mut unpacked)?;
    /// assert_eq!(values, unpacked);
    /// # Ok::<(), pfor::Error>(())
    /// ```
    ///
    /// # Errors
    /// `values` is not a whole number of blocks, `width` is above 32, a value is wider than that
    /// or is outside the [`Range`](super::Range), or `out` is too short.
    #[doc(alias = "ForUtil")]
    pub fn pack_parallel(
        &self,
        values: &[u32],
        width: u32,
        out: &mut [u8],
    ) -> Result<usize, Error> {
        let out = output_prefix(out, self.parallel_size(values.len(), width)?)?;
        let scratch = &mut Scratch::<BATCH>::new().0;
        let max_width = width.min(self.range.max_width());
        let fits = width > 0
            && dispatch!(self.kernel, self.variant, simd: V, L => {
                let mut all = V::splat(simd, 0);
                for (batch, values) in values.chunks(BATCH).enumerate() {
                    let packed = out[batch * (BATCH / 8 * width as usize)..].as_chunks_mut().0;
                    all |= packing::pack::<_, V, L>(simd, width as usize, values, scratch, packed);
                }
                u64::from(all.reduce_or_u32()) >> max_width == 0
            });
        if !fits {
            check_width(values, max_width)?;
        }
        Ok(out.len())
    }

    /// The inverse of [`pack_parallel`](Self::pack_parallel). It fills `out` from the start of
    /// `bytes`, and returns the number of bytes read.
    ///
    /// # Errors
    /// `out` is not a whole number of blocks, `width` is above 32, or `bytes` is too short.
    pub fn unpack_parallel(
        &self,
        bytes: &[u8],
        width: u32,
        out: &mut [u32],
    ) -> Result<usize, Error> {
        let bytes = bytes.get(..self.parallel_size(out.len(), width)?).ok_or(TRUNCATED)?;
        if width == 0 {
            out.fill(0);
            return Ok(0);
        }
        let scratch = &mut Scratch::<BATCH>::new().0;
        dispatch!(self.kernel, self.variant, simd: V, L => {
            for (batch, out) in out.chunks_mut(BATCH).enumerate() {
                let packed = bytes[batch * (BATCH / 8 * width as usize)..].as_chunks().0;
                packing::unpack::<_, V, L>(simd, width as usize, 0, packed, scratch, out);
            }
        });
        Ok(bytes.len())
    }

    fn parallel_size(&self, len: usize, width: u32) -> Result<usize, Error> {
        check_len(len, len.next_multiple_of(self.variant.block_len()))?;
        check_width(&[], width)?;
        Ok(len / 8 * width as usize)
    }
}
