//! The vector as one AVX2 register.
//!
//! The type is private, and [`try_run`] hands it to generic code only on a processor with AVX2.
//! That is the invariant on which every intrinsic here relies.

use core::arch::x86_64::*;

use super::{Cell, Shape, Vector, Work};
use crate::Kernel;
use crate::words::{
    Packed,
    transposed::{self, Halves},
};

#[derive(Clone, Copy)]
struct Avx2(__m256i);

/// Gives the work back if the kernel is another.
#[inline]
pub(super) fn try_run<S: Shape, W: Work>(kernel: Kernel, work: W) -> Result<W::Output, W> {
    if kernel.has_avx2() { Ok(super::run::<Avx2, S, W>(work)) } else { Err(work) }
}

/// For intrinsics that touch no memory.
macro_rules! avx2 {
    ($registers:expr) => {
        // SAFETY: the processor has AVX2, by the module's invariant.
        unsafe { $registers }
    };
}

impl Vector for Avx2 {
    const LEN: usize = 8;

    #[inline(always)]
    fn outline<A, B, R>(a: A, b: B, work: impl FnOnce(A, B) -> R) -> R {
        #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
        fn enabled<A, B, R>(a: A, b: B, work: impl FnOnce(A, B) -> R) -> R {
            work(a, b)
        }
        // SAFETY: the AVX2 kernel has these features, and is in use by the module's invariant.
        unsafe { enabled(a, b, work) }
    }

    #[inline(always)]
    fn splat(value: u32) -> Self {
        Self(avx2!(_mm256_set1_epi32(value as i32)))
    }

    #[inline(always)]
    fn load<C: Cell>(cells: &[C]) -> Self {
        // SAFETY: eight cells are 32 initialised bytes.
        Self(unsafe { cells[..8].as_ptr().cast::<__m256i>().read_unaligned() })
    }

    #[inline(always)]
    fn store<C: Cell>(self, cells: &mut [C]) {
        // SAFETY: eight cells are 32 bytes, and any bits are a valid cell.
        unsafe { cells[..8].as_mut_ptr().cast::<__m256i>().write_unaligned(self.0) }
    }

    #[inline(always)]
    fn shl(self, bits: u32) -> Self {
        Self(avx2!(_mm256_sllv_epi32(self.0, Self::splat(bits).0)))
    }

    #[inline(always)]
    fn shr(self, bits: u32) -> Self {
        Self(avx2!(_mm256_srlv_epi32(self.0, Self::splat(bits).0)))
    }

    #[inline(always)]
    fn and(self, b: Self) -> Self {
        Self(avx2!(_mm256_and_si256(self.0, b.0)))
    }

    #[inline(always)]
    fn or(self, b: Self) -> Self {
        Self(avx2!(_mm256_or_si256(self.0, b.0)))
    }

    #[inline(always)]
    fn deinterleave(cells: &[u32]) -> [Self; 2] {
        let a = Self::load_halves(cells, Some(&cells[8..]));
        let b = Self::load_halves(&cells[4..], Some(&cells[12..]));
        avx2!({
            let (a, b) = (_mm256_castsi256_ps(a.0), _mm256_castsi256_ps(b.0));
            let (even, odd) = (_mm256_shuffle_ps::<0x88>(a, b), _mm256_shuffle_ps::<0xdd>(a, b));
            [Self(_mm256_castps_si256(even)), Self(_mm256_castps_si256(odd))]
        })
    }

    #[inline(always)]
    fn interleave(self, b: Self) -> [Self; 2] {
        let [a, b] = self.zip(b);
        avx2!([
            Self(_mm256_permute2x128_si256::<0x20>(a.0, b.0)),
            Self(_mm256_permute2x128_si256::<0x31>(a.0, b.0))
        ])
    }

    /// The carry is what the last call added to each half, and the totals of its halves. From one
    /// call to the next each half moves on by two totals, which takes one crossing of halves.
    #[inline(always)]
    fn running_sums(self, [base, totals]: &mut [Self; 2]) -> Self {
        avx2!({
            let sums = self.add(Self(_mm256_slli_epi64::<32>(self.0)));
            let second = _mm256_set_epi64x(0x0706_0504_0706_0504, -1, 0x0706_0504_0706_0504, -1);
            let sums = sums.add(Self(_mm256_shuffle_epi8(sums.0, second)));
            let next = Self(_mm256_shuffle_epi32::<0xff>(sums.0));
            *base = base.add(totals.add(Self(_mm256_permute2x128_si256::<0x21>(totals.0, next.0))));
            *totals = next;
            sums.add(*base)
        })
    }

    #[inline(always)]
    fn narrow([a, b, c, d]: [Self; 4]) -> Self {
        avx2!({
            let bytes =
                _mm256_packus_epi16(_mm256_packus_epi32(a.0, b.0), _mm256_packus_epi32(c.0, d.0));
            Self(_mm256_permutevar8x32_epi32(bytes, _mm256_setr_epi32(0, 4, 1, 5, 2, 6, 3, 7)))
        })
    }

    #[inline(always)]
    fn top_bits(self) -> u64 {
        (avx2!(_mm256_movemask_epi8(self.0)) as u32).into()
    }

    #[inline(always)]
    fn prefetch(address: *const u32) {
        avx2!(_mm_prefetch::<_MM_HINT_T0>(address.cast()));
    }

    #[inline(always)]
    fn unpack_words<S: Shape>(width: usize, blocks: usize, packed: &Packed, collapsed: &mut [u32]) {
        transposed::unpack::<Self, S>(width, blocks, packed, collapsed);
    }

    #[inline(always)]
    fn pack_words<S: Shape>(width: usize, blocks: usize, collapsed: &[u32], packed: &mut Packed) {
        transposed::pack::<Self, S>(width, blocks, collapsed, packed);
    }

    /// Eight values are `width` bytes, and four of them lie within 16. Each value takes its first
    /// four bytes from one shuffle, and its fifth from another.
    #[inline(always)]
    fn unpack_linear(bytes: &[u8], width: u32, out: &mut [u32]) -> usize {
        let (stride, middle) = (width as usize, width as usize / 2);
        let odd = width % 2 * 4;
        let starts = Self::load(&[
            0,
            width,
            2 * width,
            3 * width,
            odd,
            odd + width,
            odd + 2 * width,
            odd + 3 * width,
        ]);
        let (byte, bit) = (starts.shr(3), starts.and(Self::splat(7)));
        let first = Self(avx2!(_mm256_mullo_epi32(byte.0, Self::splat(0x0101_0101).0)))
            .add(Self::splat(0x0001_0203));
        let fifth = byte.add(Self::splat(0x8080_8004));
        let mut done = 0;
        for eight in out.as_chunks_mut::<8>().0 {
            let Some(window) = bytes.get(done * stride..done * stride + middle + 16) else { break };
            let both =
                Self::load_halves(window.as_chunks().0, Some(window[middle..].as_chunks::<4>().0));
            let high = Self(avx2!(_mm256_sllv_epi32(_mm256_shuffle_epi8(both.0, first.0), bit.0)));
            let low = Self(avx2!(_mm256_sllv_epi32(_mm256_shuffle_epi8(both.0, fifth.0), bit.0)));
            high.or(low.shr(8)).shr(32 - width).store(eight);
            done += 1;
        }
        done * 8
    }
}

impl Halves for Avx2 {
    #[inline(always)]
    fn load_halves<C: Cell>(low: &[C], high: Option<&[C]>) -> Self {
        match high {
            Some(high) => Self(avx2!(_mm256_set_m128i(load_half(high), load_half(low)))),
            None => Self(avx2!(_mm256_castsi128_si256(load_half(low)))),
        }
    }

    #[inline(always)]
    fn store_half<C: Cell>(self, half: usize, cells: &mut [C]) {
        let half = avx2!(if half == 0 {
            _mm256_castsi256_si128(self.0)
        } else {
            _mm256_extracti128_si256::<1>(self.0)
        });
        // SAFETY: four cells are 16 bytes, and any bits are a valid cell.
        unsafe { cells[..4].as_mut_ptr().cast::<__m128i>().write_unaligned(half) }
    }

    #[inline(always)]
    fn zip(self, b: Self) -> [Self; 2] {
        avx2!([Self(_mm256_unpacklo_epi32(self.0, b.0)), Self(_mm256_unpackhi_epi32(self.0, b.0))])
    }

    #[inline(always)]
    fn zip_pairs(self, b: Self) -> [Self; 2] {
        avx2!([Self(_mm256_unpacklo_epi64(self.0, b.0)), Self(_mm256_unpackhi_epi64(self.0, b.0))])
    }
}

impl Avx2 {
    #[inline(always)]
    fn add(self, b: Self) -> Self {
        Self(avx2!(_mm256_add_epi32(self.0, b.0)))
    }
}

#[inline(always)]
fn load_half<C: Cell>(cells: &[C]) -> __m128i {
    // SAFETY: four cells are 16 initialised bytes.
    unsafe { cells[..4].as_ptr().cast::<__m128i>().read_unaligned() }
}
