//! The vector reader's last loop, which patches a block's numbers, turns them into 32-bit values and
//! stores those. It keeps everything in registers between these steps.
//!
//! Patching and the prefix sum use vectors of 128 bits on every processor. With AVX2 that is faster
//! than 256 bits, because both steps would have to move lanes between the halves of a register.
//!
//! The prefix sum has a form that needs only two shuffles for each vector of gaps, and in which only
//! the last line needs 32 bits if the gaps are small:
//!
//! ```text
//! twos[i]  = gaps[i] + gaps[i - 1]
//! fours[i] = twos[i] + twos[i - 2] + 4 * step
//! value[i] = value[i - 4] + fours[i]
//! ```

use kernels::cpu::{Token, swizzle};
use kernels::simd::prelude::*;
use kernels::simd::{u8x16, u16x8, u32x4};
use kernels::uninit::{Buffer, Output};

use super::{GROUP, LEN};
use crate::compact::Block;
use crate::packing::fields::{Lane, unpack_linear};

/// The widest gaps for which a sum of four, with their steps, is sure to fit in 16 bits.
const MAX_GAP_BITS_IN_16: u32 = 13;
/// The widest gaps for which a whole block's sum, with its steps, is sure to fit in 32 bits.
const MAX_GAP_BITS_IN_32: u32 = 23;

/// How numbers become values.
#[derive(Clone, Copy)]
pub(in crate::compact) enum LastStep {
    PrefixSum { before: u32, step: u16 },
    Add { base: u32 },
}

/// Patches a block's unpacked low bits, appends its values to `out`, and returns them.
#[inline(always)]
pub(super) fn finish<'a, S: Token, L: Lane, const N: usize>(
    simd: S,
    block: &Block<'_>,
    lows: &mut [L],
    last_step: LastStep,
    out: &'a mut Output<'_, u32>,
) -> Option<&'a mut [u32]> {
    let Block { bytes, len, .. } = *block;
    let mut buffer = Buffer::uninit();
    let highs = unpack_highs::<S, L, N>(simd, block, &mut buffer);
    if L::SIZE == 4
        && block.bits() > MAX_GAP_BITS_IN_32
        && matches!(last_step, LastStep::PrefixSum { .. })
    {
        u32::try_from(sum(&lows[..len]) + sum(&highs[..block.patches]) + len as u64).ok()?;
    }
    let first = out.written().len();
    if block.has_bitmap() {
        let bitmap = bytes[block.positions..].first_chunk()?;
        let numbers = Numbers::<L, N> { len, lows, bitmap: Some(bitmap), highs };
        let count = numbers.write(simd, last_step, block.bits(), out);
        // Counting the bitmap's bits in the loop is faster than checking it first. The last group may
        // also have counted the bitmap's padding, and the byte after the bitmap.
        let last_group = u16::from_le_bytes(bitmap.as_chunks().0[(len - 1) / GROUP]);
        let beyond = u32::from(last_group) >> ((len - 1) % GROUP + 1);
        let padding = beyond % (1 << (len.wrapping_neg() % 8));
        (padding == 0 && count == block.patches + beyond.count_ones() as usize).then_some(())?;
    } else {
        block.patch_listed(highs.iter().copied(), lows, L::bitor_assign).ok()?;
        Numbers::<L, N> { len, lows, bitmap: None, highs }.write(
            simd,
            last_step,
            block.bits(),
            out,
        );
    }
    Some(&mut out.written()[first..])
}

#[inline(never)]
fn sum<L: Lane>(numbers: &[L]) -> u64 {
    numbers.iter().map(|&number| number.into()).sum()
}

/// Unpacks a block's patches, shifted into place, and pads them with a group of zeros.
#[inline(always)]
pub(super) fn unpack_highs<'a, S: Token, L: Lane, const N: usize>(
    simd: S,
    block: &Block<'_>,
    buffer: &'a mut Buffer<L, { LEN + 2 * GROUP }>,
) -> &'a [L] {
    let Block { len, width, high_width, patches, .. } = *block;
    let (bytes, out) = (&block.bytes[block.highs..], buffer.output());
    // Unpacking twice as many at a time makes the loop's trip count easier to predict.
    let mut highs = match len {
        LEN => unpack_linear::<S, L, { 2 * GROUP }>(simd, bytes, high_width, width, patches, out),
        _ => unpack_linear::<S, L, GROUP>(simd, bytes, high_width, width, patches, out),
    };
    highs.extend_from_slice(&[L::default(); N]);
    highs.into_written()
}

/// A block's numbers, in lanes of type `L`. The loop takes a *group* of `N` at a time.
struct Numbers<'a, L, const N: usize> {
    len: usize,
    /// The low bits, padded to whole groups. If there is no bitmap, they have been patched already.
    lows: &'a [L],
    bitmap: Option<&'a [u8; LEN / 8]>,
    /// The high bits for the bitmap's positions, shifted into place, and then a group of padding.
    highs: &'a [L],
}

impl<L: Lane, const N: usize> Numbers<'_, L, N> {
    /// Appends the values to `out`. `bits` is an upper bound on the numbers' bit length. Returns how
    /// many bits of the bitmap were set in the groups.
    #[inline(always)]
    fn write<S: Token>(
        self,
        simd: S,
        last_step: LastStep,
        bits: u32,
        out: &mut Output<'_, u32>,
    ) -> usize {
        match last_step {
            LastStep::PrefixSum { before, step }
                if const { L::SIZE == 2 } && bits <= MAX_GAP_BITS_IN_16 =>
            {
                self.run::<S, 16>(simd, before, step, out)
            }
            LastStep::PrefixSum { before, step } => self.run::<S, 32>(simd, before, step, out),
            LastStep::Add { base } => self.run::<S, 0>(simd, base, 0, out),
        }
    }

    /// `SUM_BITS` is the lane size for the sums of four gaps, or 0 if there is no prefix sum.
    #[inline(always)]
    fn run<S: Token, const SUM_BITS: u32>(
        self,
        simd: S,
        start: u32,
        step: u16,
        out: &mut Output<'_, u32>,
    ) -> usize {
        let lanes = L::Half::<S>::LEN;
        let len = self.len.min(LEN);
        let groups = &self.lows.as_chunks::<N>().0[..len.div_ceil(N)];
        let (mut narrow, mut wide) =
            (Fours::<S, u16>::new(simd, step), Fours::<S, u32>::new(simd, step));
        let mut values =
            u32x4::splat(simd, start) - u32x4::load_array(simd, [3, 2, 1, 0]) * u32::from(step);
        let mut total = 0;
        out.push_groups(
            len,
            #[inline(always)]
            |group| {
                // Only a corrupt bitmap reaches past the padding.
                let highs = &self.highs[total.min(self.highs.len() - N)..][..N];
                let mut taken = 0;
                let mut result = [0; N];
                for at in 0..N / lanes {
                    let mut numbers =
                        L::Half::from_slice(simd, &groups[group][at * lanes..][..lanes]);
                    if let Some(bitmap) = self.bitmap {
                        let byte = usize::from(bitmap[(group * N + at * lanes) / 8]);
                        let bits = (byte >> (at * lanes % 8)) % (1 << lanes);
                        numbers |= spread::<S, L>(simd, &highs[taken..][..lanes], bits);
                        taken += bits.count_ones() as usize;
                    }
                    let mut widened = [numbers.bitcast::<u32x4<S>>(); 2];
                    if const { L::SIZE == 2 } {
                        let numbers = if const { SUM_BITS == 16 } {
                            narrow.next(numbers.bitcast())
                        } else {
                            numbers.bitcast()
                        };
                        let (low, high) = numbers.interleave(u16x8::splat(simd, 0));
                        widened = [low.bitcast(), high.bitcast()];
                    }
                    for (part, &four) in widened[..lanes / 4].iter().enumerate() {
                        let sums =
                            values + if const { SUM_BITS == 32 } { wide.next(four) } else { four };
                        sums.store_slice(&mut result[at * lanes + 4 * part..][..4]);
                        values = if SUM_BITS > 0 { sums } else { values };
                    }
                }
                total += taken;
                result
            },
        );
        total
    }
}

/// The first two lines of the prefix sum, with the previous vector of `gaps` and of `twos`.
struct Fours<S: Token, L: Lane> {
    gaps: L::Half<S>,
    twos: L::Half<S>,
    four_steps: L::Half<S>,
}

impl<S: Token, L: Lane> Fours<S, L> {
    #[inline(always)]
    fn new(simd: S, step: u16) -> Self {
        let zero = L::Half::splat(simd, L::default());
        Self { gaps: zero, twos: zero, four_steps: zero + L::from(4 * step) }
    }

    #[inline(always)]
    fn next(&mut self, gaps: L::Half<S>) -> L::Half<S> {
        let is_16 = L::SIZE == 2;
        let twos =
            gaps + if is_16 { self.gaps.slide::<7>(gaps) } else { self.gaps.slide::<3>(gaps) };
        let earlier = if is_16 { self.twos.slide::<6>(twos) } else { self.twos.slide::<2>(twos) };
        (self.gaps, self.twos) = (gaps, twos);
        twos + earlier + self.four_steps
    }
}

#[repr(align(64))]
struct Shuffles<const N: usize>([[u8; 16]; N]);

/// For each of the `N` bitmaps of a vector's lanes, the shuffle that [`spread`] needs.
const fn shuffles<const N: usize>() -> Shuffles<N> {
    let size = 16 / N.ilog2() as usize;
    let mut table = [[0x80; 16]; N];
    let mut at = 0;
    while at < 16 * N {
        let (bits, byte) = (at / 16, at % 16);
        if bits >> (byte / size) & 1 == 1 {
            let rank = (bits % (1 << (byte / size))).count_ones() as usize;
            table[bits][byte] = (size * rank + byte % size) as u8;
        }
        at += 1;
    }
    Shuffles(table)
}

/// Moves the first `highs` to the lanes whose `bits` are set, with one shuffle from a table. For
/// example, the bits `0b1010` turn `[a, b, c, d]` into `[0, a, 0, b]`.
#[inline(always)]
fn spread<S: Token, L: Lane>(simd: S, highs: &[L], bits: usize) -> L::Half<S> {
    static FOR_U16: Shuffles<256> = shuffles();
    static FOR_U32: Shuffles<16> = shuffles();
    let indexes = if L::SIZE == 2 { &FOR_U16.0[bits] } else { &FOR_U32.0[bits] };
    let highs = L::Half::from_slice(simd, highs).bitcast::<u32x4<S>>();
    swizzle(highs, u8x16::load_array_ref(simd, indexes).bitcast()).bitcast()
}
