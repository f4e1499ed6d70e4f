//! Decodes a whole list of `u32` that is shorter than a block, as nearly all lists in a search index
//! are. Such a list has no skip data, so it needs little of the loop in [`read`](super::read).

use alloc::vec::Vec;

use kernels::dispatch;
use kernels::uninit::Output;

use super::block::Block;
use super::header::Header;
use super::vector::{self, LastStep};
use crate::Kernel;
use crate::integer::Order;
use crate::options::Coding;

/// Replaces the contents of `out` with the list. Returns `None` for any list that needs the general
/// loop, which includes all corrupt ones. The contents of `out` are then unspecified.
#[inline(always)]
pub(super) fn read(kernel: Kernel, bytes: &[u8], out: &mut Vec<u32>) -> Option<()> {
    if bytes.len() < 16 && read_tiny(bytes, out).is_some() {
        return Some(());
    }
    dispatch!(kernel, simd: V <= 256 => {
        let header = &Header::parse_short(bytes).filter(|header| header.coding == Coding::Delta)?;
        let block = Block::parse(header, &bytes[header.start..], header.count as usize).ok()?;
        (header.start + block.size == bytes.len()).then_some(())?;
        if out.capacity() < block.len + vector::GROUP {
            // The vector reader stores up to a group past the list's end. If `out` has room for the
            // list but not for that, the general loop decodes it without reallocating.
            (out.capacity() < block.len).then_some(())?;
            out.try_reserve_exact(block.len + vector::GROUP - out.len()).ok()?;
        }
        // The vector reader declines a block whose sum might reach 2^32, so no value can overflow.
        let step = u16::from(header.order == Order::Strict);
        let last_step = LastStep::PrefixSum { before: u32::from(step).wrapping_neg(), step };
        Output::replace(out, #[inline(always)] |out| vector::read_partial(simd, block, last_step, out).map(drop))
    }, else None)
}

/// The path for a list of a few bytes without patches. It typically has one to three values, too few
/// to pay for the vector reader's setup. It avoids branching on the mode, which is hard to predict.
#[inline(never)]
fn read_tiny(bytes: &[u8], out: &mut Vec<u32>) -> Option<()> {
    let header = &Header::parse_short(bytes).filter(|header| header.count <= 16)?;
    let block = Block::parse(header, &bytes[header.start..], header.count as usize).ok()?;
    (block.patches == 0 && header.start + block.size == bytes.len()).then_some(())?;
    let delta_mask = u64::from(header.coding == Coding::Delta).wrapping_neg();
    let sorted_mask = u64::from(header.order != Order::None).wrapping_neg();
    let step = u64::from(header.order == Order::Strict);
    let (mut floor, mut end) = (0, 8 * (header.start + block.lows));
    out.clear();
    for _ in 0..block.len {
        // Load the five bytes that end with the number's last bit. The headers take at least four.
        end += block.width as usize;
        let four = u32::from_be_bytes(*bytes[..(end + 7) >> 3].last_chunk()?);
        let five = u64::from(bytes[((end + 7) >> 3).saturating_sub(5)]) << 32 | u64::from(four);
        let number = five >> (end.wrapping_neg() % 8) & !(!0 << block.width);
        let value = number + block.base as u64 + (floor & delta_mask);
        (value >= floor & sorted_mask && value <= u32::MAX.into()).then_some(())?;
        floor = value + step;
        out.push(value as u32);
    }
    Some(())
}
