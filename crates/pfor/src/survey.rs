//! Choosing a block's width and patches, without sorting it, and writing the block.

use bits::varint;

use crate::block::{MAX_PATCHES, WIDTH_32};
use crate::kernel::{Shape, Vector};
use crate::lanes::{collapse, is_direct};
use crate::words::Scratch;

/// The bit length of `value`, at least 1.
#[inline(always)]
pub(crate) fn need(value: u32) -> usize {
    (value | 1).ilog2() as usize + 1
}

/// The OR of a block's values, in any of the cells.
#[inline(always)]
pub(crate) fn union<V: Vector>(values: &[u32]) -> V {
    let mut all = V::splat(0);
    for cells in values.chunks_exact(V::LEN) {
        all = all.or(V::load(cells));
    }
    all
}

/// How a block is to be written.
pub(crate) struct Survey {
    width: usize,
    /// The kept value, if all are equal and the block is to say so.
    constant: Option<u32>,
    /// A bit for each value that is wider than `width`.
    patched: [u64; 4],
    patches: usize,
}

impl Survey {
    #[inline(always)]
    pub(crate) fn new<V: Vector, S: Shape>(values: &[u32]) -> Self {
        let values = &values[..S::LEN];
        let widest = need(union::<V>(values).union());
        // Only the top eight bits can become patches, so they are all that is looked at.
        let low = widest.saturating_sub(8);
        let mut tops = [V::splat(0); 8];
        let tops = &mut tops[..S::LEN / (4 * V::LEN)];
        for (top, cells) in tops.iter_mut().zip(values.chunks_exact(4 * V::LEN)) {
            let [a, b, c, d] = [
                V::load(cells),
                V::load(&cells[V::LEN..]),
                V::load(&cells[2 * V::LEN..]),
                V::load(&cells[3 * V::LEN..]),
            ];
            *top = V::narrow([
                a.shr(low as u32),
                b.shr(low as u32),
                c.shr(low as u32),
                d.shr(low as u32),
            ]);
        }

        // Narrow the width while the values that have a bit above it stay few enough.
        let mut survey = Self { width: widest, constant: None, patched: [0; 4], patches: 0 };
        while survey.width > low.max(1) {
            let (mut patched, mut patches, lift) =
                (survey.patched, 0, (8 + low - survey.width) as u32);
            for (bits, tops) in patched.iter_mut().zip(tops.chunks_exact(16 / V::LEN)) {
                for (half, top) in tops.iter().enumerate() {
                    *bits |= top.shl(lift).top_bits() << (32 * half);
                }
                patches += bits.count_ones() as usize;
            }
            if patches > MAX_PATCHES {
                break;
            }
            survey = Self { width: survey.width - 1, constant: None, patched, patches };
        }

        let mask = bits::mask(survey.width as u32) as u32;
        if widest <= 8
            && (values[0] ^ values[1] | values[0] ^ values[2] | values[0] ^ values[3]) & mask == 0
        {
            let (mut any, mut all) = (tops[0], tops[0]);
            for &top in &tops[1..] {
                (any, all) = (any.or(top), all.and(top));
            }
            let (mut cells, kept, mask) = ([0u32; 32], values[0] & mask, mask * 0x0101_0101);
            any.store(&mut cells);
            all.store(&mut cells[V::LEN..]);
            let differences = cells[..2 * V::LEN]
                .iter()
                .fold(0, |found, cell| found | cell & mask ^ (kept * 0x0101_0101));
            survey.constant = (differences == 0).then_some(kept);
        }
        survey
    }

    /// The length of the block in bytes.
    #[inline(always)]
    pub(crate) fn size<S: Shape>(&self) -> usize {
        let body = match self.constant {
            Some(kept) => 1 + varint::len(kept.into()),
            None => self.first_bytes() + S::LEN / 8 * self.width,
        };
        body + 2 * self.patches
    }

    fn first_bytes(&self) -> usize {
        if self.width == 32 { WIDTH_32.len() } else { 1 }
    }

    /// Writes the block to `out`, which is [`size`](Self::size) bytes long.
    #[inline(always)]
    pub(crate) fn write<V: Vector, S: Shape>(
        &self,
        values: &[u32],
        scratch: &mut Scratch,
        out: &mut [u8],
    ) {
        let width = self.width;
        let (body, patches) = out.split_at_mut(out.len() - 2 * self.patches);
        if self.constant.is_none() && !is_direct::<S>(width) {
            collapse::<V, S>(width, values, &mut scratch.0);
        }

        // In a constant block the high bits stay in place.
        let shift = if self.constant.is_some() { 0 } else { width % 32 };
        body[0] = (self.patches << 5 | shift) as u8;
        let halves =
            [0, 2].map(|at| u128::from(self.patched[at]) | u128::from(self.patched[at + 1]) << 64);
        let [mut first, mut second] = halves;
        for patch in patches.as_chunks_mut().0 {
            let (bits, base) =
                if S::LEN == 128 || first != 0 { (&mut first, 0) } else { (&mut second, 128) };
            let index = base + bits.trailing_zeros() as usize;
            *bits &= *bits - 1;
            *patch = [index as u8, (values[index] >> width << (width - shift)) as u8];
        }

        if let Some(kept) = self.constant {
            return body[1..]
                .iter_mut()
                .zip(varint::bytes(kept.into()))
                .for_each(|(slot, byte)| *slot = byte);
        }
        if width == 32 {
            body[..WIDTH_32.len()].copy_from_slice(&WIDTH_32);
        }
        let collapsed = if is_direct::<S>(width) { values } else { &scratch.0 };
        V::pack_words::<S>(width, 1, collapsed, body[self.first_bytes()..].as_chunks_mut().0);
    }
}
