//! The vector as one AVX-512 register.
//!
//! The type is private, and [`try_run`] hands it to generic code only on a processor with AVX-512
//! F, BW, VL and VBMI. That is the invariant on which every intrinsic here relies.

use core::arch::x86_64::*;

use super::{Cell, Shape, Vector, Work};
use crate::Kernel;
use crate::words::Packed;
use crate::words::permuted::{self, Permutes};

#[derive(Clone, Copy)]
struct Avx512(__m512i);

/// Gives the work back if the kernel is another.
#[inline]
pub(super) fn try_run<S: Shape, W: Work>(kernel: Kernel, work: W) -> Result<W::Output, W> {
    if kernel.has_avx512() { Ok(super::run::<Avx512, S, W>(work)) } else { Err(work) }
}

/// For intrinsics that touch no memory.
macro_rules! avx512 {
    ($registers:expr) => {
        // SAFETY: the processor has AVX-512, by the module's invariant.
        unsafe { $registers }
    };
}

const COUNTING: [u32; 16] = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15];

impl Vector for Avx512 {
    const LEN: usize = 16;

    #[inline(always)]
    fn outline<A, B, R>(a: A, b: B, work: impl FnOnce(A, B) -> R) -> R {
        #[target_feature(enable = "avx512f,avx512bw,avx512vl,avx512vbmi,bmi1,bmi2,lzcnt,popcnt")]
        fn enabled<A, B, R>(a: A, b: B, work: impl FnOnce(A, B) -> R) -> R {
            work(a, b)
        }
        // SAFETY: the AVX-512 kernel has these features, and is in use by the module's invariant.
        unsafe { enabled(a, b, work) }
    }

    #[inline(always)]
    fn splat(value: u32) -> Self {
        Self(avx512!(_mm512_set1_epi32(value as i32)))
    }

    #[inline(always)]
    fn load<C: Cell>(cells: &[C]) -> Self {
        // SAFETY: sixteen cells are 64 initialised bytes.
        Self(unsafe { cells[..16].as_ptr().cast::<__m512i>().read_unaligned() })
    }

    #[inline(always)]
    fn store<C: Cell>(self, cells: &mut [C]) {
        // SAFETY: sixteen cells are 64 bytes, and any bits are a valid cell.
        unsafe { cells[..16].as_mut_ptr().cast::<__m512i>().write_unaligned(self.0) }
    }

    #[inline(always)]
    fn shl(self, bits: u32) -> Self {
        Self(avx512!(_mm512_sllv_epi32(self.0, Self::splat(bits).0)))
    }

    #[inline(always)]
    fn shr(self, bits: u32) -> Self {
        Self(avx512!(_mm512_srlv_epi32(self.0, Self::splat(bits).0)))
    }

    #[inline(always)]
    fn and(self, b: Self) -> Self {
        Self(avx512!(_mm512_and_si512(self.0, b.0)))
    }

    #[inline(always)]
    fn or(self, b: Self) -> Self {
        Self(avx512!(_mm512_or_si512(self.0, b.0)))
    }

    #[inline(always)]
    fn deinterleave(cells: &[u32]) -> [Self; 2] {
        let (a, b, even) =
            (Self::load(cells), Self::load(&cells[16..]), Self::load(&COUNTING).shl(1));
        [a.permute(b, even), a.permute(b, even.or(Self::splat(1)))]
    }

    #[inline(always)]
    fn interleave(self, b: Self) -> [Self; 2] {
        let first = Self::load(&[0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23]);
        [self.permute(b, first), self.permute(b, first.or(Self::splat(8)))]
    }

    /// Each step adds the last sum of a group's first half to all of its second half.
    #[inline(always)]
    fn running_sums(self, [base, _]: &mut [Self; 2]) -> Self {
        let (counting, mut sums) = (Self::load(&COUNTING), self);
        sums = sums.add(Self(avx512!(_mm512_slli_epi64::<32>(sums.0))));
        for (half, second) in [(2, 0xcccc), (4, 0xf0f0), (8, 0xff00)] {
            let last = counting.and(Self::splat(!half)).or(Self::splat(half - 1));
            sums = sums.add(Self(avx512!(_mm512_maskz_permutexvar_epi32(second, last.0, sums.0))));
        }
        sums = sums.add(*base);
        *base = sums.permute(sums, Self::splat(15));
        sums
    }

    #[inline(always)]
    fn narrow([a, b, c, d]: [Self; 4]) -> Self {
        let order = Self::load(&[0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15]);
        avx512!({
            let bytes =
                _mm512_packus_epi16(_mm512_packus_epi32(a.0, b.0), _mm512_packus_epi32(c.0, d.0));
            Self(_mm512_permutexvar_epi32(order.0, bytes))
        })
    }

    #[inline(always)]
    fn top_bits(self) -> u64 {
        avx512!(_mm512_movepi8_mask(self.0))
    }

    #[inline(always)]
    fn prefetch(address: *const u32) {
        avx512!(_mm_prefetch::<_MM_HINT_T0>(address.cast()));
    }

    #[inline(always)]
    fn unpack_words<S: Shape>(width: usize, blocks: usize, packed: &Packed, collapsed: &mut [u32]) {
        permuted::unpack::<Self, S>(width, blocks, packed, collapsed);
    }

    #[inline(always)]
    fn pack_words<S: Shape>(width: usize, blocks: usize, collapsed: &[u32], packed: &mut Packed) {
        permuted::pack::<Self, S>(width, blocks, collapsed, packed);
    }

    /// Sixteen values are `2 * width` bytes. Each value takes its first four bytes from one
    /// permutation, and its fifth from another. Masks cover the end, so this does all the values.
    #[inline(always)]
    fn unpack_linear(bytes: &[u8], width: u32, out: &mut [u32]) -> usize {
        let starts = Self::load(&COUNTING).mul(width);
        let (byte, bit) = (starts.shr(3), starts.and(Self::splat(7)));
        let first = byte.mul(0x0101_0101).add(Self::splat(0x0001_0203));
        let fifth = byte.add(Self::splat(4));
        for (at, out) in out.chunks_mut(16).enumerate() {
            let rest = &bytes[at * 2 * width as usize..];
            let window = if rest.len() >= 64 {
                Self::load(rest.as_chunks::<4>().0).0
            } else {
                // SAFETY: the mask selects no more bytes than `rest` has.
                unsafe {
                    _mm512_maskz_loadu_epi8(bits::mask(rest.len() as u32), rest.as_ptr().cast())
                }
            };
            let values = avx512!({
                let high = _mm512_permutexvar_epi8(first.0, window);
                let low = _mm512_maskz_permutexvar_epi8(0x1111_1111_1111_1111, fifth.0, window);
                let [high, low] = [_mm512_sllv_epi32(high, bit.0), _mm512_sllv_epi32(low, bit.0)];
                Self(high).or(Self(low).shr(8)).shr(32 - width)
            });
            if out.len() == 16 { values.store(out) } else { values.store_some(out) }
        }
        out.len()
    }
}

impl Permutes for Avx512 {
    #[inline(always)]
    fn load_some<C: Cell>(cells: &[C]) -> Self {
        let present = bits::mask(cells.len().min(16) as u32) as u16;
        // SAFETY: the mask selects no more cells than there are.
        Self(unsafe { _mm512_maskz_loadu_epi32(present, cells.as_ptr().cast()) })
    }

    #[inline(always)]
    fn store_some<C: Cell>(self, cells: &mut [C]) {
        let present = bits::mask(cells.len().min(16) as u32) as u16;
        // SAFETY: the mask selects no more cells than there are, and any bits are a valid cell.
        unsafe { _mm512_mask_storeu_epi32(cells.as_mut_ptr().cast(), present, self.0) }
    }

    #[inline(always)]
    fn permute(self, b: Self, from: Self) -> Self {
        Self(avx512!(_mm512_permutex2var_epi32(self.0, from.0, b.0)))
    }

    #[inline(always)]
    fn rotate(self, bits: Self) -> Self {
        Self(avx512!(_mm512_rolv_epi32(self.0, bits.0)))
    }

    #[inline(always)]
    fn replace(self, mask: Self, b: Self) -> Self {
        Self(avx512!(_mm512_ternarylogic_epi32::<0xb8>(self.0, mask.0, b.0)))
    }
}

impl Avx512 {
    #[inline(always)]
    fn add(self, b: Self) -> Self {
        Self(avx512!(_mm512_add_epi32(self.0, b.0)))
    }

    #[inline(always)]
    fn mul(self, factor: u32) -> Self {
        Self(avx512!(_mm512_mullo_epi32(self.0, Self::splat(factor).0)))
    }
}
