//! Unpacks the low bits of a whole block of up to 8 bits to 16-bit lanes.
//!
//! At these widths, each byte of a packed word belongs to one of four runs of 64 values, as
//! [`packing`](crate::packing) explains. This module first restores the 64 *collapsed* words, in
//! which word `j` holds value `j` of every run, and then transposes their bytes:
//!
//! ```text
//! for j in 0..64:
//!     if j < 8 * width * (8 / width):   word[j] = packed[j % (8 * width)] >> shift & mask
//!     else:                             word[j] = the OR of its parts, from several words' spare bits
//!     for run in 0..4:                  number[64 * run + j] = byte (3 - run) of word[j]
//! ```
//!
//! There is a function for each width, in which every offset, shift and mask is a constant.

use core::hint::black_box;

use kernels::cpu::{Token, Vector, swizzle};
use kernels::simd::prelude::*;
use kernels::simd::{u16x16, u32x4, u32x8};
use kernels::uninit::Buffer;

use super::LEN;

pub(super) const MAX_WIDTH: u32 = 8;

/// A mask for one byte, repeated in all four.
const EVERY_BYTE: u32 = 0x0101_0101;
/// The shuffle that puts the low 16 bits of four words before their high 16 bits.
static LOWS_THEN_HIGHS: [u32; 4] = [0x0504_0100, 0x0d0c_0908, 0x0706_0302, 0x0f0e_0b0a];

#[inline(always)]
pub(super) fn unpack<'a, S: Token>(
    simd: S,
    bytes: &[u8],
    width: u32,
    buffer: &'a mut Buffer<u16, LEN>,
) -> &'a mut [u16] {
    type Function<S> = for<'a> fn(S, &[u8], &'a mut Buffer<u16, LEN>) -> &'a mut [u16; 256];
    let functions: &[Function<S>; 9] = &[
        at_width::<S, 0>,
        at_width::<S, 1>,
        at_width::<S, 2>,
        at_width::<S, 3>,
        at_width::<S, 4>,
        at_width::<S, 5>,
        at_width::<S, 6>,
        at_width::<S, 7>,
        at_width::<S, 8>,
    ];
    functions[width as usize](simd, bytes, buffer)
}

fn at_width<'a, S: Token, const B: usize>(
    simd: S,
    bytes: &[u8],
    buffer: &'a mut Buffer<u16, LEN>,
) -> &'a mut [u16; 256] {
    simd.vectorize(
        #[inline(always)]
        move || {
            let bytes = &bytes[..32 * B + 32];
            // If the compiler could see these, it would replace `by_run`'s four shuffles by eight.
            let indexes =
                u32x8::block_splat(u32x4::load_array_ref(simd, black_box(&LOWS_THEN_HIGHS)));
            let quarters = [
                by_run::<S, B, 0, 1>(simd, bytes, indexes),
                by_run::<S, B, 2, 3>(simd, bytes, indexes),
                by_run::<S, B, 4, 5>(simd, bytes, indexes),
                by_run::<S, B, 6, 7>(simd, bytes, indexes),
            ];
            let mut out = buffer.output();
            for pair in [1, 0] {
                out.push_groups(
                    64,
                    #[inline(always)]
                    |quarter| (quarters[quarter][pair] >> 8).to_array(),
                );
                out.push_groups(
                    64,
                    #[inline(always)]
                    |quarter| (quarters[quarter][pair] & 0xff).to_array(),
                );
            }
            out.into_written().try_into().expect("four runs have been written")
        },
    )
}

/// Separates the low and the high 16 bits of two vectors of collapsed words. Each result holds two
/// runs, one in each byte of its lanes. `indexes` is [`LOWS_THEN_HIGHS`] in both halves.
#[inline(always)]
fn by_run<S: Token, const B: usize, const FIRST: usize, const SECOND: usize>(
    simd: S,
    bytes: &[u8],
    indexes: u32x8<S>,
) -> [u16x16<S>; 2] {
    let (a, b) = (collapsed::<S, B, FIRST>(simd, bytes), collapsed::<S, B, SECOND>(simd, bytes));
    let first = swizzle(a.split().0.combine(b.split().0), indexes);
    let [low, high] = first.zip_pairs_u32(swizzle(a.split().1.combine(b.split().1), indexes));
    [low.bitcast(), high.bitcast()]
}

/// The collapsed words `8 * V` to `8 * V + 7`, at the width `B`.
#[inline(always)]
fn collapsed<S: Token, const B: usize, const V: usize>(simd: S, bytes: &[u8]) -> u32x8<S> {
    if const { B == 0 } {
        return u32x8::splat(simd, 0);
    }
    if const { B == 0 || V < 8 / B * B } {
        let shift = (8 - B * (V / B.max(1) + 1)) as u32;
        let words = u32x8::load_le_u32(simd, &bytes[V % B.max(1) * 32..]);
        return (words >> shift) & (((1 << B) - 1) * EVERY_BYTE);
    }
    // Each half of `parts[n]` gets the parts of one value, and the shuffles then OR them together.
    let split = const { &Split::new(B, V) };
    let mut parts = [u32x8::splat(simd, 0); 4];
    for (value, parts) in parts.iter_mut().enumerate() {
        for load in 0..if B == 7 { 2 } else { 1 } {
            let low = u32x4::load_le_u32(simd, &bytes[4 * split.first_words[value] + 16 * load..]);
            let high =
                u32x4::load_le_u32(simd, &bytes[4 * split.first_words[value + 4] + 16 * load..]);
            let kept = low.combine(high) & u32x8::load_array(simd, split.masks[value][load]);
            let powers = u32x8::load_array(simd, split.powers[value][load]);
            *parts |=
                (kept.bitcast::<u16x16<S>>() * powers.bitcast::<u16x16<S>>()).bitcast::<u32x8<S>>();
        }
    }
    let [ab, cd] = [parts[0].zip_u32(parts[1]), parts[2].zip_u32(parts[3])];
    let [low, high] = (ab[0] | ab[1]).zip_pairs_u32(cd[0] | cd[1]);
    (low | high) >> split.excess
}

/// Constants for reassembling eight values that are split over the spare bits of several words. The
/// parts of one value lie in at most four consecutive words, or eight at width 7.
///
/// Some parts must be shifted left and others right. SSE cannot shift each lane by its own count,
/// so a multiplication shifts every part left, `excess` bits too far, and one right shift then
/// corrects the result.
struct Split {
    first_words: [usize; 8],
    /// Indexed by the value modulo 4, and then by the load. Values 4 to 7 use the upper four lanes.
    masks: [[[u32; 8]; 2]; 4],
    powers: [[[u32; 8]; 2]; 4],
    excess: u32,
}

impl Split {
    const fn new(width: usize, vector: usize) -> Self {
        let mut split = Self {
            first_words: [0; 8],
            masks: [[[0; 8]; 2]; 4],
            powers: [[[0; 8]; 2]; 4],
            excess: 0,
        };
        if width == 0 || vector < 8 / width * width {
            return split;
        }
        let spare = 8 % width;
        split.excess = spare as u32 - 1;
        let mut at = 0;
        while at < 64 {
            let (value, part) = (at / 8, at % 8);
            // These are bit offsets in the concatenation of all the words' spare bits.
            let start = (8 * (vector - 8 / width * width) + value) * width;
            let end = start + width;
            let word_end = (start / spare + part + 1) * spare;
            let from = if word_end - spare > start { word_end - spare } else { start };
            let to = if word_end < end { word_end } else { end };
            split.first_words[value] = start / spare;
            if from < to {
                let lane = value / 4 * 4 + part % 4;
                split.masks[value % 4][part / 4][lane] =
                    (((1 << (to - from)) - 1) << (word_end - to)) * EVERY_BYTE;
                split.powers[value % 4][part / 4][lane] =
                    0x0001_0001 << (end + spare - 1 - word_end);
            }
            at += 1;
        }
        split
    }
}
