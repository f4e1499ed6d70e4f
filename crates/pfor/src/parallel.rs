//! Parallel packing of whole blocks at one width.

use crate::error::{TRUNCATED, check_len, check_width, room};
use crate::kernel::{Shape, Vector, Work, dispatch};
use crate::lanes::{collapse, expand, is_direct, lane_bits};
use crate::words::{Packed, Scratch};
use crate::{Error, Options};

/// The values whose first half of the work is done before their second half starts. A load that
/// spans two recent stores waits for them to reach the cache, and this gives them the time.
const BATCH: usize = 512;

impl Options {
    /// Packs whole blocks at `width` bits a value, without patches, as Lucene's `ForUtil` does.
    /// Returns the bytes written: `values.len() * width / 8`.
    ///
    /// # Errors
    /// `values` is not a whole number of blocks, `width` is above 32, a value is wider than that,
    /// or `out` is too short.
    pub fn pack_parallel(
        &self,
        values: &[u32],
        width: u32,
        out: &mut [u8],
    ) -> Result<usize, Error> {
        let out = room(out, self.parallel_size(values.len(), width)?)?;
        let packed = out.as_chunks_mut().0;
        if width == 0
            || u64::from(dispatch(
                self.kernel,
                self.variant,
                Pack { values, width: width as usize, packed },
            )) >> width
                != 0
        {
            check_width(values, width)?;
        }
        Ok(out.len())
    }

    /// Fills `out` from the start of `bytes`, and returns the bytes read.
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
        match width as usize {
            0 => out.fill(0),
            width => dispatch(
                self.kernel,
                self.variant,
                Unpack { packed: bytes.as_chunks().0, width, out },
            ),
        }
        Ok(bytes.len())
    }

    fn parallel_size(&self, len: usize, width: u32) -> Result<usize, Error> {
        check_len(len, len.next_multiple_of(self.variant.block_len()))?;
        check_width(&[], width)?;
        Ok(len / 8 * width as usize)
    }
}

struct Unpack<'a> {
    packed: &'a Packed,
    width: usize,
    out: &'a mut [u32],
}

impl Work for Unpack<'_> {
    type Output = ();

    #[inline(always)]
    fn run<V: Vector, S: Shape>(self) {
        let Self { packed, width, out } = self;
        let collapsed_len = S::LEN * lane_bits(width) / 32;
        let mut scratch = Scratch::<BATCH>::new();
        for (batch, out) in out.chunks_mut(BATCH).enumerate() {
            let (packed, blocks) = (&packed[batch * (BATCH / 32 * width)..], out.len() / S::LEN);
            let collapsed = if is_direct::<S>(width) { &mut *out } else { &mut scratch.0 };
            V::unpack_words::<S>(width, blocks, packed, collapsed);
            if !is_direct::<S>(width) {
                for (block, out) in out.chunks_exact_mut(S::LEN).enumerate() {
                    expand::<V, S>(width, &scratch.0[block * collapsed_len..], out);
                }
            }
        }
    }
}

struct Pack<'a> {
    values: &'a [u32],
    width: usize,
    packed: &'a mut Packed,
}

impl Work for Pack<'_> {
    /// The OR of the values.
    type Output = u32;

    #[inline(always)]
    fn run<V: Vector, S: Shape>(self) -> u32 {
        let Self { values, width, packed } = self;
        let collapsed_len = S::LEN * lane_bits(width) / 32;
        let (mut scratch, mut all) = (Scratch::<BATCH>::new(), V::splat(0));
        for (batch, values) in values.chunks(BATCH).enumerate() {
            let (packed, blocks) =
                (&mut packed[batch * (BATCH / 32 * width)..], values.len() / S::LEN);
            for (block, values) in values.chunks_exact(S::LEN).enumerate() {
                all = all.or(if is_direct::<S>(width) {
                    crate::survey::union(values)
                } else {
                    collapse::<V, S>(width, values, &mut scratch.0[block * collapsed_len..])
                });
            }
            let collapsed = if is_direct::<S>(width) { values } else { &scratch.0 };
            V::pack_words::<S>(width, blocks, collapsed, packed);
        }
        all.union()
    }
}
