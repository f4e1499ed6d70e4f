//! Intersects two sorted slices by looking each value of one up in the other.
//!
//! The searched slice is cut into rows of 16 values, and windows of 16 rows. For each wanted value:
//!
//! ```text
//! row      = the number of rows in its window whose last value is below it
//! is_found = any value of that row equals it
//! keep it if is_found
//! ```
//!
//! Each line is a pass of its own over all the wanted values. So there is no branch on a value, and no
//! look-up waits for another, whereas each step of a merge waits for the previous one. Fusing the passes
//! is slower, because the address of each store would then depend on a long chain of comparisons.

use fearless_simd::prelude::*;
use fearless_simd::{i32x8, mask8x32, u32x4, u32x8, u32x16};

use super::merge::LowHalves;
use crate::cpu::compress_four;
use crate::cpu::{Kernel, Vector};
use crate::uninit::{Buffer, Output};

/// The number of values in a row.
const ROW: usize = 16;
/// The number of values in a window.
const WINDOW: usize = 16 * ROW;
/// The number of wanted values that each pass handles at a time.
const LANES: usize = 8;
/// The maximum number of wanted values that one call looks up.
pub(crate) const MAX_WANTED: usize = 2048;

/// Scratch space for finding which values of one sorted `u32` slice occur in another. It costs
/// nothing to create.
///
/// ```
/// use kernels::cpu::Kernel;
/// use kernels::sorted::LookUp;
///
/// let even = Vec::from_iter((0..100).map(|n| 2 * n));
/// if let Some(found) = LookUp::new().run(Kernel::default(), &[3, 8, 40, 500], &even) {
///     assert_eq!(found.answered, 3); // 500 is beyond the searched values.
///     assert_eq!(found.values, [8, 40]);
///     found.for_each_index(|_, index| assert!([4, 20].contains(&index)));
/// }
/// ```
#[derive(Debug)]
pub struct LookUp {
    queries: Buffer<Queries, { MAX_WANTED / LANES }>,
    bitmap: Buffer<u8, { MAX_WANTED / LANES }>,
    found: Buffer<u32, MAX_WANTED>,
}

/// A vector of wanted values, and the index in the searched slice at which each one's row starts.
#[derive(Clone, Copy, Debug)]
struct Queries {
    values: [u32; LANES],
    rows: [u32; LANES],
}

/// The result of [`LookUp::run`].
#[derive(Clone, Copy, Debug)]
pub struct Found<'a> {
    /// How many of the wanted values were looked up, whether or not they were found. A call stops
    /// after 2,048 values, or before the first one that is greater than every searched value.
    pub answered: usize,
    /// The values that were found.
    pub values: &'a [u32],
    kernel: Kernel,
    searched: &'a [u32],
    queries: &'a [Queries],
    /// For each wanted value, a bit that is set if it was found.
    bitmap: &'a [u8],
}

impl LookUp {
    /// Uninitialised scratch space.
    #[inline(always)]
    #[allow(clippy::new_without_default, reason = "it is always a local variable")]
    pub fn new() -> Self {
        Self { queries: Buffer::uninit(), bitmap: Buffer::uninit(), found: Buffer::uninit() }
    }

    /// Whether looking up `wanted` in a slice of `searched` values is faster than merging the two.
    /// That slice should cover about the same range as `wanted`.
    #[inline]
    pub fn beats_merge(wanted: &[u32], searched: usize) -> bool {
        let min_ratio = if LowHalves::is_faster(searched, wanted) { 3 } else { 2 };
        min_ratio * wanted.len() < searched
    }

    /// Looks up a prefix of `wanted` in `searched`, and reports the prefix's length in
    /// [`Found::answered`]. Both slices must be sorted and have no duplicates.
    ///
    /// Returns `None` if the caller has to use another method: on the portable kernel, and if
    /// `searched` has fewer than 16 values or more than `u32::MAX`.
    pub fn run<'a>(
        &'a mut self,
        kernel: Kernel,
        wanted: &[u32],
        searched: &'a [u32],
    ) -> Option<Found<'a>> {
        if searched.len() < ROW || u32::try_from(searched.len()).is_err() {
            return None;
        }
        let (mut wanted, max) =
            (&wanted[..wanted.len().min(MAX_WANTED)], searched[searched.len() - 1]);
        if wanted.last() > Some(&max) {
            wanted = &wanted[..wanted.partition_point(|&value| value <= max)];
        }
        crate::dispatch!(kernel, simd: V <= 256 => {
            let queries = find_rows(simd, wanted, searched, self.queries.output());
            let bitmap = compare_with_rows(simd, queries, searched, self.bitmap.output());
            if let Some(last) = bitmap.last_mut() {
                *last &= 0xff >> (wanted.len().wrapping_neg() % LANES);
            }
            let mut found = self.found.output();
            for (query, &bits) in queries.iter().zip(&*bitmap) {
                for (four, bits) in query.values.as_chunks().0.iter().zip([bits % 16, bits / 16]) {
                    let values = compress_four(u32x4::load_array_ref(simd, four), bits.into());
                    found.push_first(bits.count_ones() as usize, values.to_array());
                }
            }
            Some(Found { answered: wanted.len(), values: found.into_written(), kernel, searched, queries, bitmap })
        }, else None)
    }
}

impl Found<'_> {
    /// Calls `visit` for each value that was found, with its indexes in `wanted` and in `searched`.
    #[inline]
    pub fn for_each_index(&self, mut visit: impl FnMut(usize, usize)) {
        crate::dispatch!(self.kernel, simd: V <= 256 => {
            for (at, bytes) in self.bitmap.chunks(8).enumerate() {
                let mut word = bytes.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte));
                while word != 0 {
                    let index = 64 * at + word.trailing_zeros() as usize;
                    let (value, start) = self.value_and_row(index);
                    let is_equal = u32x16::load_u32(simd, &self.searched[start..]).simd_eq(value);
                    visit(index, start + is_equal.to_bitmask().trailing_zeros() as usize);
                    word &= word - 1;
                }
            }
        }, else ());
    }

    /// How many of the searched values are less than or equal to the last value that was looked up.
    /// The next call can skip these.
    #[inline]
    pub fn passed(&self) -> usize {
        let Some(last) = self.answered.checked_sub(1) else { return 0 };
        let (last, start) = self.value_and_row(last);
        let row = self.searched[start..start + ROW].iter();
        start + row.map(|&value| u32::from(value <= last)).sum::<u32>() as usize
    }

    #[inline(always)]
    fn value_and_row(&self, index: usize) -> (u32, usize) {
        let Queries { values, rows } = &self.queries[index / LANES];
        (values[index % LANES], rows[index % LANES] as usize)
    }
}

/// Finds the row of each wanted value. A partial last vector is filled with repeats.
///
/// It takes a vector of wanted values at a time, and moves to the next window whenever one of them is
/// beyond the current window.
#[inline(always)]
fn find_rows<'a, S: Simd>(
    simd: S,
    wanted: &[u32],
    mut searched: &[u32],
    mut queries: Output<'a, Queries>,
) -> &'a [Queries] {
    // Flipping the top bits allows signed comparisons, which are the only ones that x86 has. The
    // compiler would undo that if it could see the constant.
    let top_bit = u32x8::splat(simd, core::hint::black_box(1 << 31));
    // A partial last row is moved back, so that it is whole and overlaps the row before it.
    let last_start = u32x8::splat(simd, (searched.len() - ROW) as u32);
    let (whole, rest) = wanted.as_chunks::<LANES>();
    let partial = rest
        .last()
        .map(|&last| core::array::from_fn(|lane| rest.get(lane).map_or(last, |&value| value)));
    let mut window = Window::take(&mut searched, u32x8::splat(simd, 0), top_bit);
    for wanted in [whole, partial.as_slice()] {
        queries.extend(wanted.iter().map(
            #[inline(always)]
            |wanted| {
                let values = u32x8::load_array_ref(simd, wanted);
                let flipped = values ^ top_bit;
                let mut rows = window.rows(flipped);
                while wanted[LANES - 1] > window.max {
                    let is_beyond = is_above(flipped, top_bit ^ window.max);
                    window = Window::take(&mut searched, window.start + WINDOW as u32, top_bit);
                    rows = rows & !is_beyond | window.rows(flipped) & is_beyond;
                }
                // `flipped - top_bit` equals `values`. Computing it makes the compiler use one vector
                // store, where it would otherwise copy `wanted` in four pieces.
                Queries {
                    values: (flipped - top_bit).to_array(),
                    rows: rows.min(last_start).to_array(),
                }
            },
        ));
    }
    queries.into_written()
}

/// The maximum of each row in a window, as four groups of four rows. Picking a group and then one of
/// its rows takes six comparisons instead of fifteen. The vectors have their top bits flipped.
struct Window<S: Simd> {
    start: u32x8<S>,
    max: u32,
    /// The maximum of each group but the last, in every lane.
    group_maxes: [u32x8<S>; 3],
    /// For each row of a group but the last, its maximum in each of the four groups.
    row_maxes: [u32x8<S>; 3],
}

impl<S: Simd> Window<S> {
    /// Takes the next window from `searched`. The rows that are not whole get the largest maximum.
    #[inline(always)]
    fn take(searched: &mut &[u32], start: u32x8<S>, top_bit: u32x8<S>) -> Self {
        let values = *searched;
        *searched = &values[values.len().min(WINDOW)..];
        match values.first_chunk::<WINDOW>() {
            Some(values) => Self::new(|row| values[ROW * row + ROW - 1], start, top_bit),
            None => {
                let maxes = partial_maxes(values);
                Self::new(|row| maxes[row], start, top_bit)
            }
        }
    }

    #[inline(always)]
    fn new(max: impl Fn(usize) -> u32, start: u32x8<S>, top_bit: u32x8<S>) -> Self {
        let simd = top_bit.simd;
        let (mut group_maxes, mut row_maxes) = ([top_bit; 3], [top_bit; 3]);
        for at in 0..3 {
            let in_each_group = [max(at), max(4 + at), max(8 + at), max(12 + at)];
            row_maxes[at] ^= u32x8::block_splat(u32x4::load_array(simd, in_each_group));
            group_maxes[at] ^= max(4 * at + 3);
        }
        Self { start, max: max(15), group_maxes, row_maxes }
    }

    /// The start of the first row whose maximum is not below each value, or else of the last row.
    #[inline(always)]
    fn rows(&self, values: u32x8<S>) -> u32x8<S> {
        let mut group = u32x8::splat(values.simd, 0);
        for max in self.group_maxes {
            group -= is_above(values, max);
        }
        let mut row = group << 2;
        for maxes in self.row_maxes {
            row -= is_above(values, maxes.permute_u32(group));
        }
        self.start + (row << ROW.ilog2())
    }
}

/// The maximum of each row in a partial window. A row that is not whole gets `u32::MAX`.
#[inline(always)]
fn partial_maxes(values: &[u32]) -> [u32; WINDOW / ROW] {
    let mut maxes = [u32::MAX; WINDOW / ROW];
    maxes.iter_mut().zip(values.as_chunks::<ROW>().0).for_each(|(max, row)| *max = row[ROW - 1]);
    maxes
}

/// All ones, which is -1, in each lane where `a` is above `b` as a signed number.
#[inline(always)]
fn is_above<S: Simd>(a: u32x8<S>, b: u32x8<S>) -> u32x8<S> {
    a.bitcast::<i32x8<S>>().simd_gt(b.bitcast::<i32x8<S>>()).to_vector().bitcast()
}

/// Returns a bitmap of the wanted values that are in their rows:
///
/// ```text
/// bitmap[i] = any of searched[rows[i]..][..16] equals wanted[i]
/// ```
///
/// Moving a comparison's result out of a vector register is slow, so one move serves four values,
/// each of which keeps its own byte of every lane.
#[inline(always)]
fn compare_with_rows<'a, S: Simd>(
    simd: S,
    queries: &[Queries],
    searched: &[u32],
    mut bitmap: Output<'a, u8>,
) -> &'a mut [u8] {
    let last_start = searched.len().checked_sub(ROW).expect("there is a row");
    bitmap.extend(queries.iter().map(
        #[inline(always)]
        |Queries { values, rows }| {
            let mut bits = 0;
            for half in 0..2 {
                let mut bytes = u32x8::splat(simd, 0).to_bytes();
                for byte in 0..4 {
                    let (value, start) = (values[4 * half + byte], rows[4 * half + byte] as usize);
                    assert!(start <= last_start);
                    let row = &searched[start..][..ROW];
                    let is_equal = u32x8::load_u32(simd, row).simd_eq(value)
                        | u32x8::load_u32(simd, &row[8..]).simd_eq(value);
                    let is_own =
                        mask8x32::from_vector(u32x8::splat(simd, !0 << (8 * byte)).bitcast());
                    bytes = is_own.select(is_equal.to_vector().to_bytes(), bytes);
                }
                let lanes = mask8x32::from_vector(bytes.bitcast()).to_bitmask() as u32;
                // This adds up the eight lanes' four bits. At most one lane has each bit.
                bits |= (lanes.wrapping_mul(0x1111_1111) >> 28 << (4 * half)) as u8;
            }
            bits
        },
    ));
    bitmap.into_written()
}
