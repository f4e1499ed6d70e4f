//! Reads one value of a compact list's block without unpacking the rest. Such a block has 256
//! values, in words of 32 bits.

use super::layout::{Packed, lane_bits, slots, spare_bits};
use crate::BLOCK_LEN;

/// Divisions are done by multiplying by a fixed-point reciprocal with this many fractional bits.
/// The result is exact as long as the dividend times the divisor is below 2^20.
const POINT: u32 = 20;

/// Precomputed constants for locating a value, for one width.
#[derive(Clone, Copy)]
struct Map {
    /// The reciprocals of `words` and `spare`.
    per_word: u32,
    per_spare: u32,
    words: u16,
    /// The number of values in a run that are stored whole, in a slot.
    whole: u16,
    /// The base 2 logarithm of a run's length.
    run_shift: u8,
    /// The size of a lane in bits.
    lane: u8,
    /// The number of spare bits in a lane.
    spare: u8,
}

/// The maps for the widths 1 to 32.
static MAPS: [Map; 32] = {
    let mut maps = [Map::new(1); 32];
    let mut width = 1;
    while width <= 32 {
        maps[width - 1] = Map::new(width);
        width += 1;
    }
    maps
};

impl Map {
    const fn new(width: usize) -> Self {
        let words = BLOCK_LEN * width / 32;
        let spare = spare_bits(width);
        Self {
            per_word: (1u32 << POINT).div_ceil(words as u32),
            per_spare: if spare == 0 { 0 } else { (1u32 << POINT).div_ceil(spare as u32) },
            words: words as u16,
            whole: (slots(width) * words) as u16,
            run_shift: (BLOCK_LEN * lane_bits(width) / 32).ilog2() as u8,
            lane: lane_bits(width) as u8,
            spare: spare as u8,
        }
    }
}

/// The value at `index` of the block that `packed` starts with, at a width of 1 to 32.
#[inline(always)]
pub(crate) fn get(width: usize, packed: &Packed, index: usize) -> u32 {
    let map = &MAPS[(width - 1) % 32];
    let width = width as u32;
    let index = index as u32;
    let lane = u32::from(map.lane);
    let words = u32::from(map.words);
    let run = index >> map.run_shift;
    let at = index - (run << map.run_shift);
    // Loads a word, and shifts the run's lane up to its highest bits.
    let lane_of = |word: u32| u32::from_le_bytes(packed[word as usize]) << (lane * run);
    let Some(split) = at.checked_sub(map.whole.into()) else {
        let slot = (at * map.per_word) >> POINT;
        return lane_of(at - slot * words) << (slot * width) >> (32 - width);
    };
    let spare = u32::from(map.spare);
    let start = split * width;
    let mut word = (start * map.per_spare) >> POINT;
    let mut joined = 0u64;
    let mut end = word * spare;
    while end < start + width {
        joined = joined << spare | u64::from(lane_of(word) << (lane - spare) >> (32 - spare));
        word += 1;
        end += spare;
    }
    (joined >> (end - start - width)) as u32 & u32::MAX >> (32 - width)
}
