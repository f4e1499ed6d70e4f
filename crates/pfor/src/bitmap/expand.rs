//! Turns bits into the values that they stand for:
//!
//! ```text
//! for each set bit b:  push(base + b)
//! ```
//!
//! A branch for each bit would be unpredictable. So every method writes a fixed number of values for
//! a byte or a word, and then advances by the number that were real.
//!
//! - With 16 lanes, one `compress` of the bytes 0 to 63 gives the positions of a word's bits. The mean
//!   density says how many of them to write for every word, and only a word with more takes a branch.
//! - With fewer lanes, a table gives the positions of a byte's bits. If most bytes are zero, only the
//!   others are looked up.

use kernels::cpu::{Token, Vector, compress};
use kernels::dispatch;
use kernels::simd::prelude::*;
use kernels::simd::{mask8x64, u8x64, u32x8, u32x16};
use kernels::uninit::Output;

use super::{GROUP_LEN, Group, Header, words};
use crate::{Error, Kernel};

/// What a decoder checks the groups against, and where it stops.
#[derive(Clone, Copy)]
pub(crate) struct Ranks<'a> {
    pub(super) header: &'a Header,
    pub(super) table: &'a [u8],
    /// The number of the first group.
    pub(super) group: usize,
    /// No further group is read once this many values have been written.
    pub(super) wanted: usize,
}

/// Appends the values of `groups` to `out` for as long as that has room for a full group, and returns
/// how many groups it has read. `base` is the value of the first bit, and `mean` is the usual number of
/// values in a group.
pub(crate) fn expand(
    kernel: Kernel,
    groups: &[Group],
    base: u32,
    mean: usize,
    ranks: Option<Ranks<'_>>,
    out: &mut Output<'_, u32>,
) -> Result<usize, Error> {
    dispatch!(kernel, simd: V => match (V::LEN, mean / 8) {
        (_, 0..10) => run::<_, V, 16>(simd, groups, base, ranks, out),
        (16, 10..23) => run::<_, V, 32>(simd, groups, base, ranks, out),
        (16, 23..38) => run::<_, V, 48>(simd, groups, base, ranks, out),
        _ => run::<_, V, 64>(simd, groups, base, ranks, out),
    })
}

/// Nearly all words have at most `USUAL` set bits.
#[inline(always)]
fn run<S: Token, V: Vector<S>, const USUAL: usize>(
    simd: S,
    groups: &[Group],
    mut base: u32,
    ranks: Option<Ranks<'_>>,
    out: &mut Output<'_, u32>,
) -> Result<usize, Error> {
    let mut rank = ranks.map_or(0, |ranks| ranks.header.rank(ranks.table, ranks.group));
    let mut written = 0;
    for (done, group) in groups.iter().enumerate() {
        if out.spare_capacity() < GROUP_LEN || ranks.is_some_and(|ranks| written >= ranks.wanted) {
            return Ok(done);
        }
        let count = out.write_up_to::<GROUP_LEN>(
            #[inline(always)]
            |out| match (V::LEN, USUAL) {
                (16, _) => by_compression::<S, USUAL>(simd, group, base, out),
                (_, 16) => by_nonzero_bytes(simd, group, base, out),
                _ => by_all_bytes(simd, group, base, out),
            },
        );
        base = base.wrapping_add(GROUP_LEN as u32);
        written += count;
        rank += count as u64;
        if let Some(Ranks { header, table, group, .. }) = ranks
            && header.rank(table, group + done + 1) != rank
        {
            return Err(header.rank_error(group + done));
        }
    }
    Ok(groups.len())
}

#[inline(always)]
fn by_compression<S: Simd, const USUAL: usize>(
    simd: S,
    group: &Group,
    base: u32,
    out: &mut Output<'_, u32>,
) {
    const ALL: [u8; 64] = {
        let mut all = [0; 64];
        let mut at = 0;
        while at < 64 {
            all[at] = at as u8;
            at += 1;
        }
        all
    };
    let words = words(group);
    if words.iter().fold(0, |any, word| any | word) == 0 {
        return;
    }
    let mut first = u32x16::splat(simd, base);
    for word in words {
        let count = word.count_ones() as usize;
        let positions = compress(u8x64::load_array(simd, ALL), mask8x64::from_bitmask(simd, word));
        if count <= USUAL {
            out.push_first(count, widen::<S, USUAL>(positions, first));
        } else {
            out.push_first(count, widen::<S, 64>(positions, first));
        }
        first += 64;
    }
}

/// Adds `first`, which is a multiple of 64, to the first `N` of `positions`.
#[inline(always)]
fn widen<S: Simd, const N: usize>(positions: u8x64<S>, first: u32x16<S>) -> [u32; N] {
    let mut indexes = u32x16::from_fn(first.simd, |lane| lane as u32);
    let mut values = [0; N];
    for sixteen in values.chunks_exact_mut(16) {
        // Each lane gets its position in its lowest byte, and the mask clears the other three.
        let lanes: u32x16<S> = positions.swizzle_dyn(indexes.to_bytes()).bitcast();
        (lanes & 63 | first).store_slice(sixteen);
        indexes += 16;
    }
    values
}

#[inline(always)]
fn by_nonzero_bytes<S: Simd>(simd: S, group: &Group, base: u32, out: &mut Output<'_, u32>) {
    let mut rest = u8x64::load_array_ref(simd, group).simd_ne(0).to_bitmask();
    while rest != 0 {
        let at = rest.trailing_zeros();
        push_byte(group[at as usize], u32x8::splat(simd, base.wrapping_add(8 * at)), out);
        rest &= rest - 1;
    }
}

#[inline(always)]
fn by_all_bytes<S: Simd>(simd: S, group: &Group, base: u32, out: &mut Output<'_, u32>) {
    let mut first = u32x8::splat(simd, base);
    for word in group.as_chunks::<8>().0 {
        out.write_up_to::<64>(
            #[inline(always)]
            |out| {
                for &byte in word {
                    push_byte(byte, first, out);
                    first += 8;
                }
            },
        );
    }
}

/// Every lane of `first` has the value of the byte's first bit.
#[inline(always)]
fn push_byte<S: Simd>(byte: u8, first: u32x8<S>, out: &mut Output<'_, u32>) {
    #[repr(align(32))]
    struct Aligned([[u32; 8]; 256]);
    /// For each byte, the positions of its set bits in increasing order, and then unspecified ones.
    static POSITIONS: Aligned = {
        let mut table = [[0; 8]; 256];
        let mut at = 0;
        while at < 256 * 8 {
            let (byte, position) = (at / 8, at % 8);
            table[byte][(byte & ((1 << position) - 1)).count_ones() as usize] = position as u32;
            at += 1;
        }
        Aligned(table)
    };
    let values = first + u32x8::load_array_ref(first.simd, &POSITIONS.0[usize::from(byte)]);
    out.push_first(byte.count_ones() as usize, values.to_array());
}
