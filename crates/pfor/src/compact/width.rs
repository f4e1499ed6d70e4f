//! Chooses the width that makes a block smallest.

use core::hint::select_unpredictable;

use super::block::positions_size;

/// A cumulative histogram of bit lengths: for each of 32 consecutive widths, how many of a block's
/// numbers are wider and would need a patch. A count of 256 is stored as 255. That is harmless,
/// because patching every number never gives the smallest block.
pub(super) type Counts = [u8; 32];

#[derive(Clone, Copy)]
pub(super) struct Choice {
    /// The size of the block in bytes, not counting its base.
    pub(super) size: u32,
    pub(super) width: u32,
}

impl Choice {
    #[inline(always)]
    fn unpatched(len: usize, width: u32) -> Self {
        Self { size: 2 + (len as u32 * width).div_ceil(8), width }
    }
}

/// The number of bits in a number, which is 0 for zero.
#[inline(always)]
pub(super) fn bit_length(number: u64) -> u32 {
    u64::BITS - number.leading_zeros()
}

/// Finds the width that minimises the size of a block of `len` numbers of up to `max_width` bits.
/// Ties go to the larger width. `counts` starts at width 0, and its entries from `max_width` on do
/// not affect the result.
///
/// The size at each width is `header + low bits + positions + high bits`. The loop computes it for
/// all widths without branching, so that the compiler can vectorise it.
#[inline(always)]
pub(super) fn choose<const N: usize>(counts: &[Counts; N], len: usize, max_width: u32) -> Choice {
    /// The header size of a block with patches. Such a block can be the smallest only if the rest
    /// of it takes at most `MAX_BODY` bytes.
    const HEADER: u32 = 3;
    const MAX_BODY: u16 = 2047;
    let mut best = Choice::unpatched(len, max_width);
    let (len, max_width) = (len as u16, max_width as u16);
    for (at, counts) in counts.iter().enumerate().rev() {
        // A key has the size in its high bits and the inverted width in its low five, so the
        // minimum key is the best choice.
        let mut keys = [0u16; 32];
        for (offset, key) in keys.iter_mut().enumerate() {
            let (patches, width) = (u16::from(counts[offset]), (32 * at + offset) as u16);
            let highs = (patches * max_width.saturating_sub(width) + 7) >> 3;
            let body = ((len * width + 7) >> 3) + patches.min(len.div_ceil(8)) + highs;
            *key = (if N > 1 { body.min(MAX_BODY) } else { body }) << 5 | (31 - offset as u16);
        }
        let key = u32::from(keys.into_iter().fold(u16::MAX, u16::min));
        let patched = Choice { size: HEADER + (key >> 5), width: 32 * at as u32 + 31 - key % 32 };
        best = select_unpredictable(patched.size < best.size, patched, best);
    }
    best
}

/// Like [`choose`], for callers that have no histogram. It calls `count_wider` for one width at a
/// time, from the widest down, and stops once no narrower width can give a smaller block.
#[inline(always)]
pub(super) fn search(
    len: usize,
    max_width: u32,
    mut count_wider: impl FnMut(u8) -> usize,
) -> Choice {
    let mut counts = [[len.min(255) as u8; 32]; 2];
    let max_bits = max_width as usize;
    // Upper bounds on the bits of the block without patches and of the best block, without headers.
    let unpatched_bound = len * max_bits + 7;
    let mut upper_bound = unpatched_bound;
    for width in (0..max_bits).rev() {
        let patches = count_wider(width as u8);
        counts.as_flattened_mut()[width] = patches.min(255) as u8;
        // At this width or any narrower one, each patched number costs `max_width` bits and a
        // position.
        let lower_bound = patches * max_bits + 8 * positions_size(len, patches);
        if lower_bound > upper_bound {
            break;
        }
        upper_bound = upper_bound.min(lower_bound + (len - patches) * width + 14);
    }
    if upper_bound == unpatched_bound {
        // No narrower width saves as much as the extra header byte that patches need.
        Choice::unpatched(len, max_width)
    } else if max_width > 32 {
        choose(&counts, len, max_width)
    } else {
        choose(&[counts[0]], len, max_width)
    }
}
