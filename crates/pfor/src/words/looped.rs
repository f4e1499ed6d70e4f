//! One loop for every width, in plain code whose heads the compiler can vectorise.

use super::{Packed, TAILS, Tail, in_every_lane};
use crate::kernel::{Cell, Shape};
use crate::lanes::lane_bits;

pub(crate) fn unpack<S: Shape>(
    width: usize,
    blocks: usize,
    packed: &Packed,
    collapsed: &mut [u32],
) {
    let (lane, mask) = (lane_bits(width), in_every_lane(width, width));
    let (packed_len, collapsed_len) = (S::LEN * width / 32, S::LEN * lane / 32);
    for block in 0..blocks {
        let (packed, mut rest) =
            (&packed[block * packed_len..][..packed_len], &mut collapsed[block * collapsed_len..]);
        let mut shift = lane;
        while let Some(next) = shift.checked_sub(width) {
            let (head, after) = rest.split_at_mut(packed_len);
            for (to, from) in head.as_chunks_mut::<4>().0.iter_mut().zip(packed.as_chunks::<4>().0)
            {
                *to = from.map(|cell| cell.get() >> next & mask);
            }
            (rest, shift) = (after, next);
        }
        tail::<S, _, _>(&TAILS[0][width - 1], packed, rest, |_, bits| bits);
    }
}

pub(crate) fn pack<S: Shape>(width: usize, blocks: usize, collapsed: &[u32], packed: &mut Packed) {
    let lane = lane_bits(width);
    let (packed_len, collapsed_len) = (S::LEN * width / 32, S::LEN * lane / 32);
    for block in 0..blocks {
        let (packed, mut rest) =
            (&mut packed[block * packed_len..][..packed_len], &collapsed[block * collapsed_len..]);
        let (mut shift, mut keep) = (lane, 0);
        while let Some(next) = shift.checked_sub(width) {
            let (head, after) = rest.split_at(packed_len);
            for (to, from) in packed.as_chunks_mut::<4>().0.iter_mut().zip(head.as_chunks::<4>().0)
            {
                *to = core::array::from_fn(|at| Cell::new(to[at].get() & keep | from[at] << next));
            }
            (rest, shift, keep) = (after, next, u32::MAX);
        }
        tail::<S, _, _>(&TAILS[1][width - 1], rest, packed, |head, bits| head | bits);
    }
}

/// Moves two cells at a time, as one `u64`: a 64-bit word, or the same word of two periods.
#[inline(always)]
fn tail<S: Shape, A: Cell, B: Cell>(
    tail: &Tail,
    from: &[A],
    to: &mut [B],
    merge: impl Fn(u32, u32) -> u32,
) {
    let (from_len, to_len) = (4 * tail.from_rows, 4 * tail.to_rows);
    // The four cells of a row within 128 values.
    let cells = |row: u8, rows: usize| {
        let at = usize::from(row) * S::WORD;
        if S::WORD == 2 {
            [at, at + 1, at + 2 * rows, at + 2 * rows + 1]
        } else {
            [at, at + rows, at + 2 * rows, at + 3 * rows]
        }
    };
    for unit in 0..S::LEN / 128 {
        let (from, to) = (&from[unit * from_len..][..from_len], &mut to[unit * to_len..][..to_len]);
        let mut row = [0u64; 2];
        for piece in &tail.pieces[..tail.len] {
            let [a, b, c, d] = cells(piece.from, tail.from_rows);
            let pairs = [(from[a], from[b]), (from[c], from[d])]
                .map(|(low, high)| u64::from(low.get()) | u64::from(high.get()) << 32);
            let mask = u64::from(piece.mask) * 0x1_0000_0001;
            row = [0, 1].map(|at| row[at] | pairs[at].rotate_left(piece.shift as u32) & mask);
            if piece.closes {
                for (half, at) in cells(piece.to, tail.to_rows).into_iter().enumerate() {
                    to[at] =
                        Cell::new(merge(to[at].get(), (row[half / 2] >> (half % 2 * 32)) as u32));
                }
                row = [0; 2];
            }
        }
    }
}
