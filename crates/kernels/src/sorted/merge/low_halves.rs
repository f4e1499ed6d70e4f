//! Compares eight `u32` values with sixteen, by their low 16 bits alone.
//!
//! Two values that are less than 2^16 apart are equal if their low halves are. In dense lists that
//! holds for whole groups, and an instruction then makes twice as many comparisons. In each block of
//! four lanes, four instructions compare four values of `a` with eight of `b`:
//!
//! ```text
//! a           a0 a0  a1 a1  a2 a2  a3 a3         b           b0 b4  b1 b5  b2 b6  b3 b7
//! a, rotated  a1 a1  a2 a2  a3 a3  a0 a0         b, rotated  b2 b6  b3 b7  b0 b4  b1 b5
//! ```

use fearless_simd::prelude::*;
use fearless_simd::{u16x16, u32x4, u32x8};

use super::filter::Compare;
use crate::cpu::{Vector, shuffle};

/// The method for two groups whose values are all less than 2^16 apart. It returns `None` for others.
#[derive(Default)]
pub(crate) struct LowHalves {
    /// An upper bound. All unread values that do not exceed it are less than 2^16 apart.
    limit: u32,
}

impl LowHalves {
    /// Whether this method is faster than comparing whole values, for a list of `len` values that
    /// covers the same range as the sorted `values`. That list must be long and dense.
    #[inline]
    pub(crate) fn is_faster(len: usize, values: &[u32]) -> bool {
        const MIN_LEN: usize = 64;
        const MAX_MEAN_GAP: usize = 1024;
        let [first, .., last] = *values else { return false };
        len >= MIN_LEN && last.wrapping_sub(first) as usize / MAX_MEAN_GAP < len
    }
}

impl<S: Simd> Compare<S, u32x8<S>, 16> for LowHalves {
    #[inline(always)]
    fn compare(&mut self, simd: S, a: &[u32], b: &[u32; 16]) -> Option<usize> {
        /// Marks the branch that calls it as unlikely.
        #[cold]
        fn cold_path() {}
        let max = a[7].max(b[15]);
        if max > self.limit {
            cold_path();
            self.limit = a[0].min(b[0]).saturating_add(u16::MAX.into());
            (max <= self.limit).then_some(())?;
        }
        let a = u32x8::load_u32(simd, a);
        let a = join_low_halves(a, a);
        let rotated = shuffle(a, a, [1, 2, 3, 0]);
        let (mut found, mut found_rotated) = (u32x8::splat(simd, 0), u32x8::splat(simd, 0));
        for eight in b.as_chunks::<8>().0 {
            let b = join_low_halves(
                u32x8::block_splat(u32x4::load_u32(simd, eight)),
                u32x8::block_splat(u32x4::load_u32(simd, &eight[4..])),
            );
            for b in [b, shuffle(b, b, [2, 3, 0, 1])] {
                found |= equal_halves(a, b);
                found_rotated |= equal_halves(rotated, b);
            }
        }
        found |= shuffle(found_rotated, found_rotated, [3, 0, 1, 2]);
        Some(found.simd_eq(0).to_bitmask() as usize ^ 0xff)
    }
}

#[inline(always)]
fn join_low_halves<S: Simd>(a: u32x8<S>, b: u32x8<S>) -> u32x8<S> {
    a & 0xffff | b << 16
}

/// Returns all ones in each half of a lane where `a` equals `b`.
#[inline(always)]
fn equal_halves<S: Simd>(a: u32x8<S>, b: u32x8<S>) -> u32x8<S> {
    a.bitcast::<u16x16<S>>().simd_eq(b.bitcast::<u16x16<S>>()).to_vector().bitcast()
}
