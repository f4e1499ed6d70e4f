//! Random access to one value of a version 1 list. The list must have been validated, and must not
//! be in delta mode.

use kernels::cpu::prefetch;

use super::block::{Block, read_base};
use crate::compact::header::Header;
use crate::packing;
use crate::packing::linear;

const CHECKED: &str = "the list was checked on opening";

/// The value at `index`. `bytes` start at its block.
#[inline(always)]
pub(crate) fn get(header: &Header, bytes: &[u8], index: usize) -> u32 {
    // The value's address depends on the block's first bytes, so prefetch the cache lines that are
    // likely to hold it while those load.
    (1..=3).for_each(|line| prefetch(bytes.as_ptr().wrapping_add(64 * line)));
    let (base, start) =
        read_base(header.coding, bytes).unwrap_or_else(|_| unreachable!("{CHECKED}"));
    let len = header.variant.block_len();
    let bytes = &bytes[start..];
    let within = index & (len - 1);
    if (index | (len - 1)) as u64 >= header.count {
        return base + linear::field(bytes, header.last_width, within) as u32;
    }
    let width = usize::from(bytes[0] % 32);
    let patches = usize::from(bytes[0] >> 5);
    let following = bytes.get(1 + len / 8 * width..).and_then(<[u8]>::first_chunk);
    if width == 0 || following.is_none_or(|patch_bytes| first_patch(patch_bytes, within) < patches)
    {
        return base + get_from_any(header, bytes, within);
    }
    base + packing::get(header.variant, width, bytes[1..].as_chunks().0, within)
}

/// Reads `patch_bytes` as eight patches, and returns the position of the first one whose index is
/// `index`, or 8 if there is none. The caller ignores a match beyond the real patch count.
/// Comparing all eight at once is faster than a loop, whose trip count would be unpredictable.
#[inline(always)]
fn first_patch(patch_bytes: &[u8; 16], index: usize) -> usize {
    const ONES: u64 = u64::MAX / 0xffff;
    let matches = |four: [u8; 8]| {
        let differences = (u64::from_le_bytes(four) & (0xff * ONES)) ^ (index as u64 * ONES);
        // Adding 0xff carries into the next byte unless the difference is zero, which is a match.
        !(differences + 0xff * ONES) & ONES << 8
    };
    let halves = patch_bytes.as_chunks().0;
    (u128::from(matches(halves[0])) | u128::from(matches(halves[1])) << 64).trailing_zeros()
        as usize
        / 16
}

/// The slow path, for a patched value, a constant block, a block of width 32, or a block near the
/// end of the data.
#[cold]
fn get_from_any(header: &Header, bytes: &[u8], index: usize) -> u32 {
    let block = Block::locate(bytes, header.variant.block_len()).expect(CHECKED);
    let low = match block.width {
        0 => block.constant,
        width => packing::get(header.variant, width, block.packed, index),
    };
    let patches = block.patches.iter().filter(|&&[at, _]| usize::from(at) == index);
    patches.fold(low, |value, &[_, high]| value | u32::from(high).wrapping_shl(block.width as u32))
}
