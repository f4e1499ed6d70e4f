//! Bit packing, and in particular Lucene's parallel packing. The packing modules use these terms:
//!
//! - A *word* is 32 or 64 bits, depending on the variant. A *dword* is always 32 bits. Lengths and
//!   offsets are counted in dwords, so that the same code handles both word sizes.
//! - A word is divided into *lanes* of P = 8, 16 or 32 bits, the smallest size that holds a value.
//! - A block is divided into *runs* of consecutive values, one for each lane of a word.
//! - A lane has as many *slots* as it can hold whole values. The bits left over are its *spare
//!   bits*.
//!
//! Packing takes two steps. They are shown here for `lucene101` at width 3, where a lane has 8
//! bits, the block has 4 runs of 32 values, and the result is 12 packed words.
//!
//! **[`runs`]** *collapses* the block. Word j gets value j of every run, each in the run's lane:
//!
//! ```text
//! collapsed word j   | value j | value 32 + j | value 64 + j | value 96 + j |      j = 0 to 31
//! ```
//!
//! **A packer** squeezes 32 such words into 12. No bit leaves its lane, so one lane shows them all:
//!
//! ```text
//!                    slot 0      slot 1     spare bits
//! packed word 0    |  0  0  0 | 12 12 12 |  24 24 |      Values 0 to 23 are *whole*: one shift each.
//! packed word 1    |  1  1  1 | 13 13 13 |  24 25 |      Values 24 to 31 are *split* over the spare
//! packed word 2    |  2  2  2 | 14 14 14 |  25 25 |      bits, in a pattern that repeats with a
//! packed word 3    |  3  3  3 | 15 15 15 |  26 26 |      *period* of 3 words and 2 values.
//! ```
//!
//! There are two packers. [`rows`] processes the four periods side by side, and needs only shifts.
//! [`registers`] holds the whole block in 512-bit registers, and uses permutations that can move
//! any word anywhere. [`one`] reads a single value without unpacking the block.
//!
//! `lucene::parallel` has the public methods. Partial blocks and patches use the simpler [`linear`]
//! packing instead, which [`fields`] unpacks with vectors. [`bitmap`] records which of a block's
//! values have a patch.

pub(crate) mod bitmap;
pub(crate) mod fields;
mod layout;
pub(crate) mod linear;
mod one;
mod registers;
mod rows;
mod runs;

use kernels::cpu::{Kernel, Token, Vector};

use self::layout::is_direct;
pub(crate) use self::layout::{Layout, Lucene, Packed};
pub(crate) use self::one::get;

/// A scratch buffer, aligned to a cache line so that no vector load or store straddles two lines.
#[repr(align(64))]
pub(crate) struct Scratch<const DWORDS: usize = { crate::BLOCK_LEN }>(pub(crate) [u32; DWORDS]);

impl<const DWORDS: usize> Scratch<DWORDS> {
    #[inline(always)]
    pub(crate) fn new() -> Self {
        Self([0; DWORDS])
    }
}

/// Fills `out`, which is whole blocks, at a width of 1 to 32, and adds `base` to each value.
/// `scratch` needs 128 dwords per block.
///
/// With the [`rows`] packer, the first step runs on all the blocks before the second starts. That
/// gives the stores time to complete, since a load that spans two recent stores stalls.
#[inline(always)]
pub(crate) fn unpack<S: Token, V: Vector<S>, L: Layout>(
    simd: S,
    width: usize,
    base: u32,
    packed: &Packed,
    scratch: &mut [u32],
    out: &mut [u32],
) {
    let blocks = out.len() / L::LEN;
    // Where the packer is inlined, adding the base during the second step saves a pass.
    let adds_base = const { V::LEN < 16 && S::IS_CURRENT_KERNEL } && !is_direct::<L>(width);
    if const { V::LEN == 16 } {
        registers::unpack::<S, L>(simd, width, &mut (&packed[..out.len() / 32 * width], out));
    } else {
        inline_if_current(
            simd,
            #[inline(always)]
            || {
                let collapsed = if is_direct::<L>(width) { &mut *out } else { &mut *scratch };
                rows::unpack::<S, V, L>(simd, width, blocks, packed, collapsed);
                runs::expand::<S, V, L>(
                    simd,
                    width,
                    if const { S::IS_CURRENT_KERNEL } { base } else { 0 },
                    scratch,
                    out,
                );
            },
        );
    }
    if base != 0 && !adds_base {
        for value in out {
            *value = value.wrapping_add(base);
        }
    }
}

/// The inverse of [`unpack`]. It packs the low `width` bits of each value, and returns a vector
/// whose lanes OR together to the OR of all values, so that the caller can check that they fit.
#[inline(always)]
pub(crate) fn pack<S: Token, V: Vector<S>, L: Layout>(
    simd: S,
    width: usize,
    values: &[u32],
    scratch: &mut [u32],
    packed: &mut Packed,
) -> V {
    inline_if_current(
        simd,
        #[inline(always)]
        || {
            let blocks = values.len() / L::LEN;
            let (all, collapsed) = match is_direct::<L>(width) {
                true => (or_all(simd, values), values),
                false => (runs::collapse::<S, V, L>(simd, width, values, scratch), &*scratch),
            };
            if const { V::LEN == 16 } {
                let packed = &mut packed[..values.len() / 32 * width];
                registers::pack::<S, L>(simd, width, &mut (collapsed, packed));
            } else {
                rows::pack::<S, V, L>(simd, width, blocks, collapsed, packed);
            }
            all
        },
    )
}

/// Runs `work` inline on the kernels for current processors, and out of line on the older ones.
/// Their narrow vectors make the code long, so it is better for all callers to share one copy.
#[inline(always)]
fn inline_if_current<S: Token, R>(simd: S, work: impl FnOnce() -> R) -> R {
    if const { S::IS_CURRENT_KERNEL } { work() } else { Kernel::apart(|| simd.vectorize(work)) }
}

/// ORs together all the values of whole blocks. The caller must still OR the lanes of the result.
#[inline(always)]
pub(crate) fn or_all<S: Token, V: Vector<S>>(simd: S, values: &[u32]) -> V {
    // With one accumulator, each step would wait for the one before it.
    let mut all = [V::splat(simd, 0); 2];
    for part in values.as_chunks::<64>().0 {
        for (at, dwords) in part.chunks_exact(V::LEN).enumerate() {
            all[at % 2] |= V::load_u32(simd, dwords);
        }
    }
    all[0] | all[1]
}
