//! The vector reader's last loop, which patches a block's numbers, turns them into values and stores
//! those. It keeps everything in registers between these steps.
//!
//! Patching and the prefix sum use vectors of 128 bits on every processor. With AVX2 that is faster
//! than 256 bits, because both steps would have to move lanes between the halves of a register.

use kernels::simd::prelude::*;
use kernels::simd::{u8x16, u16x8, u32x4};
use kernels::{Output, Token, Value, swizzle};

use super::{GROUP, LEN};
use crate::packing::fields::Lane;

/// How numbers become values. `before` and `base` are in two's complement.
#[derive(Clone, Copy)]
pub(super) enum LastStep {
    PrefixSum { before: u64, step: u16 },
    Add { base: u64 },
    Zigzag,
}

/// A block's numbers, in lanes of type `L`.
pub(super) struct Numbers<'a, L> {
    pub(super) len: usize,
    /// The low bits, padded to whole groups. If there is no bitmap, they have been patched already.
    pub(super) lows: &'a [L],
    pub(super) bitmap: Option<&'a [u8; LEN / 8]>,
    /// The high bits for the bitmap's positions, shifted into place, and then a group of padding.
    pub(super) highs: &'a [L],
}

impl<L: Lane> Numbers<'_, L> {
    /// Appends the values to `out`. Returns how many bits of the bitmap were set in the groups.
    #[inline(always)]
    pub(super) fn write<S: Token, T: Value>(
        self,
        simd: S,
        last_step: LastStep,
        out: &mut Output<'_, T>,
    ) -> usize {
        match last_step {
            LastStep::PrefixSum { before, step } => {
                self.write_with(simd, PrefixSum::new::<T>(simd, before, step), out)
            }
            LastStep::Add { base } => self.write_with(simd, Add(base), out),
            LastStep::Zigzag => self.write_with(simd, Zigzag, out),
        }
    }

    #[inline(always)]
    fn write_with<S: Token, T: Value>(
        self,
        simd: S,
        mut step: impl Step<S, L>,
        out: &mut Output<'_, T>,
    ) -> usize {
        let lanes = L::Half::<S>::LEN;
        let groups = &self.lows.as_chunks::<GROUP>().0[..self.len.div_ceil(GROUP)];
        let mut total = 0;
        out.push_groups(
            self.len,
            #[inline(always)]
            |group| {
                // Only a corrupt bitmap reaches past the padding.
                let highs = &self.highs[total.min(self.highs.len() - GROUP)..][..GROUP];
                let mut taken = 0;
                let mut quarters = [u32x4::splat(simd, 0); 4];
                for at in 0..GROUP / lanes {
                    let mut numbers =
                        L::Half::from_slice(simd, &groups[group][at * lanes..][..lanes]);
                    if let Some(bitmap) = self.bitmap {
                        let byte = usize::from(bitmap.as_chunks::<2>().0[group][at * lanes / 8]);
                        let bits = (byte >> (at * lanes % 8)) % (1 << lanes);
                        numbers |= spread::<S, L>(simd, &highs[taken..][..lanes], bits);
                        taken += bits.count_ones() as usize;
                    }
                    let numbers = step.in_lanes(numbers);
                    if L::SIZE == 2 {
                        let (low, high) =
                            numbers.bitcast::<u16x8<S>>().interleave(u16x8::splat(simd, 0));
                        [quarters[2 * at], quarters[2 * at + 1]] = [low.bitcast(), high.bitcast()];
                    } else {
                        quarters[at] = numbers.bitcast();
                    }
                }
                total += taken;
                step.values(quarters)
            },
        );
        total
    }
}

/// A [`LastStep`], in two parts.
trait Step<S: Token, L: Lane> {
    /// The part before the numbers are widened to 32 bits.
    #[inline(always)]
    fn in_lanes(&mut self, numbers: L::Half<S>) -> L::Half<S> {
        numbers
    }

    /// The part after that, for a whole group.
    fn values<T: Value>(&mut self, quarters: [u32x4<S>; 4]) -> [T; GROUP];
}

struct Add(u64);

impl<S: Token, L: Lane> Step<S, L> for Add {
    #[inline(always)]
    fn values<T: Value>(&mut self, quarters: [u32x4<S>; 4]) -> [T; GROUP] {
        add(quarters, self.0)
    }
}

/// Decodes each number to its value plus half of the lane's range. That is never negative, so it is
/// widened like any other number, and the half is subtracted afterwards.
struct Zigzag;

impl<S: Token, L: Lane> Step<S, L> for Zigzag {
    #[inline(always)]
    fn in_lanes(&mut self, numbers: L::Half<S>) -> L::Half<S> {
        let one = L::Half::splat(numbers.token(), 1.into());
        numbers >> 1 ^ ((one << (8 * L::SIZE as u32 - 1)) - (numbers & one))
    }

    #[inline(always)]
    fn values<T: Value>(&mut self, quarters: [u32x4<S>; 4]) -> [T; GROUP] {
        add(quarters, u64::MAX << (8 * L::SIZE - 1))
    }
}

/// The prefix sum, in a form that needs only two shuffles for each vector of gaps:
///
/// ```text
/// twos[i]  = gaps[i] + gaps[i - 1]
/// fours[i] = twos[i] + twos[i - 2] + 4 * step
/// value[i] = value[i - 4] + fours[i]
/// ```
///
/// Only the last line needs 32 bits. A 64-bit value is summed as an offset from `before`.
struct PrefixSum<S: Token, L: Lane> {
    before: u64,
    four_steps: L::Half<S>,
    /// The previous vector of each line.
    gaps: L::Half<S>,
    twos: L::Half<S>,
    values: u32x4<S>,
}

impl<S: Token, L: Lane> PrefixSum<S, L> {
    #[inline(always)]
    fn new<T>(simd: S, before: u64, step: u16) -> Self {
        let first = u32x4::splat(simd, if size_of::<T>() == 4 { before as u32 } else { 0 });
        let values = first - u32x4::load_array(simd, [3, 2, 1, 0]) * u32::from(step);
        let zero = L::Half::splat(simd, L::default());
        Self { before, four_steps: zero + L::from(4 * step), gaps: zero, twos: zero, values }
    }
}

impl<S: Token, L: Lane> Step<S, L> for PrefixSum<S, L> {
    #[inline(always)]
    fn in_lanes(&mut self, gaps: L::Half<S>) -> L::Half<S> {
        let is_16 = L::SIZE == 2;
        let twos =
            gaps + if is_16 { self.gaps.slide::<7>(gaps) } else { self.gaps.slide::<3>(gaps) };
        let earlier = if is_16 { self.twos.slide::<6>(twos) } else { self.twos.slide::<2>(twos) };
        (self.gaps, self.twos) = (gaps, twos);
        twos + earlier + self.four_steps
    }

    #[inline(always)]
    fn values<T: Value>(&mut self, mut quarters: [u32x4<S>; 4]) -> [T; GROUP] {
        for quarter in &mut quarters {
            self.values += *quarter;
            *quarter = self.values;
        }
        let mut values = [T::default(); GROUP];
        let Some(narrow) = T::narrow_mut(&mut values) else { return add(quarters, self.before) };
        // Storing the quarters one by one is faster than joining them first.
        for (at, quarter) in quarters.iter().enumerate() {
            quarter.store_slice(&mut narrow[4 * at..][..4]);
        }
        values
    }
}

/// Widens a group's lanes to `T`, and adds `base` to each.
#[inline(always)]
fn add<S: Token, T: Value>([a, b, c, d]: [u32x4<S>; 4], base: u64) -> [T; GROUP] {
    let lanes = a.combine(b).combine(c.combine(d));
    let mut values = [T::default(); GROUP];
    if let Some(values) = T::narrow_mut(&mut values) {
        (lanes + base as u32).store_slice(values);
    } else if let Some(values) = T::wide_mut(&mut values) {
        let (low, high) = lanes.widen();
        (low + base).store_slice(&mut values[..8]);
        (high + base).store_slice(&mut values[8..]);
    }
    values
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
