//! Vector decoding of 32-bit groups. The scalar algorithm for one group is:
//!
//! ```text
//! sum = offset
//! for i in 0..4:
//!     sum += the next sizes[i] bytes, little-endian
//!     sorted[i] = sum
//! for i in 0..4:
//!     values[i] = sorted[ranks[i]]
//! ```
//!
//! One group fills a 128-bit block of a register. A byte shuffle (a *swizzle*) expands the packed
//! gaps to four lanes, a prefix sum turns them into the sorted values, and a second shuffle
//! restores the original order. Both shuffles come from tables that the two header bytes index.
//!
//! A group's position is known only once the previous group's size has been loaded. To hide that
//! latency, [`decode_chunks`] interleaves the groups of several chunks.

use kernels::cpu::{Vector, swizzle};
use kernels::dispatch;
use kernels::simd::prelude::*;
use kernels::simd::{u8x16, u32x4};

use super::tables::{TABLES, Tables, WIDE};
use crate::group::MAX_SIZE;
use crate::list::header::{ChunkOffsets, chunk_offsets};
use crate::{CHUNK, Options};

/// The number of chunks that are decoded together, so that the processor can work on the others
/// while one waits for the size of its previous group.
pub(crate) const INTERLEAVED_CHUNKS: usize = 4;

/// Decodes [`INTERLEAVED_CHUNKS`] whole chunks that start at byte `at`. Returns the byte offset of
/// their end, or `None` if the caller must use a slower path.
pub(crate) fn decode_chunks(
    options: &Options,
    bytes: &[u8],
    at: usize,
    out: &mut [u32],
) -> Option<usize> {
    let out = out.as_chunks_mut::<4>().0.as_chunks_mut().0.first_chunk_mut()?;
    let tables = &TABLES[options.variant as usize];
    dispatch!(options.kernel, simd: V => chunks::<_, V>(simd, tables, bytes, at, out), else None)
}

/// Fills `out` from consecutive groups that start at byte `at`. Returns the byte offset of their
/// end, or `None` if the caller must use the scalar decoder.
#[inline]
pub(crate) fn decode_groups(
    options: &Options,
    bytes: &[u8],
    mut at: usize,
    out: &mut [[u32; 4]],
) -> Option<usize> {
    let tables = &TABLES[options.variant as usize];
    dispatch!(options.kernel, simd: V => {
        let mut errors = ErrorFlags::new(simd);
        for values in out {
            *values = next_group(simd, tables, bytes, &mut at, &mut errors)?;
        }
        (errors.is_clear() && at <= bytes.len()).then_some(at)
    }, else None)
}

/// Calls `visit` on the first `count` values of the groups at byte `at`, as [`Iterator::fold`]
/// does. The groups must have been validated, and must not be wide.
///
/// On the portable kernel, or if `bytes` is shorter than one vector, this visits nothing and
/// returns `Err(state)`.
#[inline(always)]
pub(crate) fn fold_checked<B>(
    options: &Options,
    bytes: &[u8],
    mut at: usize,
    count: usize,
    mut state: B,
    mut visit: impl FnMut(B, u32) -> B,
) -> Result<B, B> {
    if bytes.len() < 16 {
        return Err(state);
    }
    let tables = &TABLES[options.variant as usize];
    dispatch!(options.kernel, simd: V => {
        for left in (1..=count).rev().step_by(4) {
            let group = next_group(simd, tables, bytes, &mut at, &mut ErrorFlags::new(simd));
            let group = group.expect("the groups have been checked");
            state = if left >= 4 {
                group.into_iter().fold(state, &mut visit)
            } else {
                group[..left].iter().copied().fold(state, &mut visit)
            };
        }
        Ok(state)
    }, else Err(state))
}

/// Accumulates signs of invalid groups, so that a loop can test for them once at its end instead of
/// branching on every group.
pub(super) struct ErrorFlags<V> {
    /// The OR of the groups' table entries. It contains [`WIDE`] if any group was wide.
    offsets_and_ranks: V,
    /// Not zero if any prefix sum overflowed.
    overflows: V,
}

impl<V> ErrorFlags<V> {
    #[inline(always)]
    pub(super) fn new<S: Simd>(simd: S) -> Self
    where
        V: Vector<S>,
    {
        Self { offsets_and_ranks: V::splat(simd, 0), overflows: V::splat(simd, 0) }
    }

    /// Computes the values of one group in each block, and records any errors. The inputs are each
    /// group's entry in [`Tables::offsets_and_ranks`], and its gaps expanded to one in each lane.
    #[inline(always)]
    pub(super) fn values<S: Simd>(&mut self, simd: S, offsets_and_ranks: V, gaps: V) -> V
    where
        V: Vector<S>,
    {
        let zero = V::splat(simd, 0);
        let sums = gaps + zero.slide_within_blocks::<3>(gaps);
        let sorted = sums
            + zero.slide_within_blocks::<2>(sums)
            + (offsets_and_ranks.cast_signed() >> 3).cast_unsigned();
        // An addition overflowed if its result is less than the gap that was added.
        self.overflows |= sorted.max(gaps) ^ sorted;
        self.offsets_and_ranks |= offsets_and_ranks;
        sorted.permute_u32(offsets_and_ranks)
    }

    #[inline(always)]
    fn is_clear<S: Simd>(&self) -> bool
    where
        V: Vector<S>,
    {
        (self.overflows | self.offsets_and_ranks & WIDE).simd_eq(0).all_true()
    }
}

/// The loop of [`decode_chunks`]. Each iteration decodes one group from every chunk, with one group
/// in each block of a register. Finally it checks that each chunk ended where its length prefix
/// said.
#[inline(always)]
fn chunks<S: Simd, V: Vector<S>>(
    simd: S,
    tables: &Tables,
    bytes: &[u8],
    at: usize,
    out: &mut [[[u32; 4]; CHUNK / 4]; INTERLEAVED_CHUNKS],
) -> Option<usize> {
    let ChunkOffsets { starts, end } = chunk_offsets::<INTERLEAVED_CHUNKS>(bytes, at)?;
    let last_start = bytes.len().checked_sub(MAX_SIZE)?;
    let mut positions = starts.map(|start| start + 2);
    let mut errors = ErrorFlags::<V>::new(simd);
    let zero = u32x4::splat(simd, 0);
    #[expect(clippy::needless_range_loop, reason = "it is the inner index")]
    for group in 0..CHUNK / 4 {
        for register in 0..INTERLEAVED_CHUNKS / V::BLOCKS_U32 {
            let mut offsets_and_ranks = [zero; 4];
            let mut packed = [zero; 4];
            let mut swizzles = [zero; 4];
            for block in 0..V::BLOCKS_U32 {
                let position = &mut positions[register * V::BLOCKS_U32 + block];
                if *position > last_start {
                    return None;
                }
                let [first, sizes, gaps @ ..] = bytes[*position..].first_chunk::<MAX_SIZE>()?;
                *position += usize::from(tables.sizes[usize::from(*sizes)]);
                offsets_and_ranks[block] =
                    u32x4::load_u32(simd, &tables.offsets_and_ranks[usize::from(*first)]);
                packed[block] = u32x4::load_le_u32(simd, gaps);
                swizzles[block] = u32x4::load_le_u32(simd, &tables.unpack[usize::from(*sizes)]);
            }
            let gaps = swizzle(V::from_blocks_u32(packed), V::from_blocks_u32(swizzles));
            let values = errors.values(simd, V::from_blocks_u32(offsets_and_ranks), gaps);
            for block in 0..V::BLOCKS_U32 {
                values
                    .block_u32(block)
                    .store_u32(&mut out[register * V::BLOCKS_U32 + block][group]);
            }
        }
    }
    (errors.is_clear()
        && positions[..INTERLEAVED_CHUNKS - 1] == starts[1..]
        && positions[INTERLEAVED_CHUNKS - 1] == end)
        .then_some(end)
}

/// Decodes the group at byte `at`, and advances `at` past it. Returns `None` if the group's header
/// is cut off, or if `bytes` is shorter than one 16-byte load.
#[inline(always)]
fn next_group<S: Simd>(
    simd: S,
    tables: &Tables,
    bytes: &[u8],
    at: &mut usize,
    errors: &mut ErrorFlags<u32x4<S>>,
) -> Option<[u32; 4]> {
    let &[first, sizes] = bytes.get(*at..*at + 2)? else { return None };
    // Near the end of `bytes`, start the load earlier so that it stays in bounds, and add the
    // difference to the shuffle indexes.
    let from = bytes.len().checked_sub(16)?.min(*at + 2);
    let indexes =
        u8x16::from_slice(simd, &tables.unpack[usize::from(sizes)]) + (*at + 2 - from) as u8;
    let gaps = swizzle(u32x4::load_le_u32(simd, &bytes[from..]), indexes.bitcast());
    *at += usize::from(tables.sizes[usize::from(sizes)]);
    Some(
        errors
            .values(
                simd,
                u32x4::load_u32(simd, &tables.offsets_and_ranks[usize::from(first)]),
                gaps,
            )
            .into(),
    )
}
