//! Uses a sample of a chunk's terms to choose how they are mapped to numbers and stored.

use alloc::vec::Vec;
use core::cmp::Reverse;

use bits::zigzag;

use super::cost::{self, BIT, Store};
use super::sample::{Factor, Sample};
use crate::layout::table::Grid;
use crate::{Integer, Kernel};

/// A quantizer and a way to store its numbers, with their estimated cost.
#[derive(Clone, Copy)]
pub(super) struct Plan {
    pub(super) quantizer: Quantizer,
    pub(super) store: Store,
    pub(super) cost: u64,
}

/// Maps a term to the number `(term - base) / factor`. With the base 100 and the factor 5, the term
/// 115 becomes 3. The mapping is lossless: a term that it cannot represent exactly becomes an
/// escape.
#[derive(Clone, Copy)]
pub(super) struct Quantizer {
    pub(super) grid: Grid,
    /// Whether the quotient is zigzag encoded, so that terms below the base can be represented too.
    pub(super) is_centred: bool,
    /// For a quantizer that is not centred, how far the base may be lowered to cover terms that the
    /// sample missed.
    pub(super) floor: i64,
    /// The largest valid number. A term quantizes to more than this, and becomes an escape, if it
    /// is too far from the base, is off the grid, or is below a base that is not centred.
    pub(super) max_number: u64,
    /// The factor's trailing zeros, so that the factor is `odd << shift` for an odd number `odd`.
    shift: u32,
    /// The multiplicative inverse of `odd` modulo 2^64.
    inverse: u64,
}

impl Quantizer {
    /// Creates a quantizer with the largest `max_number` that its factor allows.
    pub(super) fn new(grid: Grid, is_centred: bool) -> Self {
        let shift = grid.factor.trailing_zeros();
        let odd = grid.factor >> shift;
        // An odd number is its own inverse in the low three bits. Each round of Newton's method
        // doubles the number of correct bits, so five rounds give all 64.
        let inverse = (0..5).fold(odd, |inverse, _| {
            inverse.wrapping_mul(2u64.wrapping_sub(odd.wrapping_mul(inverse)))
        });
        let max_number = if grid.factor == 1 { u64::MAX } else { u64::MAX / grid.factor / 2 };
        Self { grid, is_centred, floor: grid.base, max_number, shift, inverse }
    }

    /// Returns the number for `term`. If that is at most `max_number`, the decoder recovers the
    /// term from it exactly.
    ///
    /// This avoids a division. Multiplying by `inverse` and rotating right by `shift` gives the
    /// exact quotient if the factor divides the distance, and a result above `u64::MAX / factor` if
    /// not.
    #[inline(always)]
    pub(super) fn quantize(&self, term: i64) -> u64 {
        let distance = term.wrapping_sub(self.grid.base);
        if self.grid.factor == 1 {
            return if self.is_centred { zigzag::encode(distance) } else { distance as u64 };
        }
        let steps = distance.unsigned_abs().wrapping_mul(self.inverse).rotate_right(self.shift);
        let is_below = u64::from(distance < 0);
        if self.is_centred {
            steps.saturating_mul(2) - is_below
        } else {
            steps | is_below.wrapping_neg()
        }
    }

    /// Computes `numbers[i] = quantize(terms[i])`, truncated to `N`. Returns whether any number was
    /// above `max_number`, in which case the caller has to find the escapes.
    #[inline(always)]
    pub(super) fn quantize_all<N: Integer>(&self, terms: &[i64], numbers: &mut [N]) -> bool {
        // Spelling out the factor and `is_centred` as constants makes the compiler generate a loop
        // for each case. The two loops for a factor of 1 vectorize.
        let unit_grid = Grid { factor: 1, ..self.grid };
        match (self.grid.factor, self.is_centred) {
            (1, true) => {
                Self { grid: unit_grid, is_centred: true, ..*self }.quantize_each(terms, numbers)
            }
            (1, false) => {
                Self { grid: unit_grid, is_centred: false, ..*self }.quantize_each(terms, numbers)
            }
            _ => self.quantize_each(terms, numbers),
        }
    }

    #[inline(always)]
    fn quantize_each<N: Integer>(self, terms: &[i64], numbers: &mut [N]) -> bool {
        let mut any_escape = 0;
        for (number, &term) in numbers.iter_mut().zip(terms) {
            let quantized = self.quantize(term);
            any_escape |= u64::from(quantized > self.max_number);
            *number = N::wrap(quantized as i64);
        }
        any_escape != 0
    }

    /// Returns this quantizer with its base lowered to the highest grid point that is at most
    /// `min`. `min` must not be above the current base.
    pub(super) fn lowered_to(self, min: i64) -> Self {
        let steps = self.grid.base.abs_diff(min).div_ceil(self.grid.factor);
        let base = self.grid.base.wrapping_sub(steps.wrapping_mul(self.grid.factor) as i64);
        Self { grid: Grid { base, ..self.grid }, ..self }
    }
}

/// Returns the cheapest plan that uses one of `stores`. It tries a factor of 1, and the sample's
/// common factor if there is one. The sample must not be empty.
pub(super) fn choose(kernel: Kernel, sample: &Sample, stores: &[Store]) -> Plan {
    let mut best = choose_on_grid(kernel, &sample.terms, &sample.sorted, 1, stores);
    if let Some(Factor { factor, on_grid }) = sample.factor() {
        let terms_on_grid = Vec::from_iter(
            sample.sorted.iter().copied().filter(|term| term.abs_diff(on_grid) % factor == 0),
        );
        let plan = choose_on_grid(kernel, &sample.terms, &terms_on_grid, factor, stores);
        best = if plan.cost <= best.cost { plan } else { best };
    }
    best
}

/// Returns the cheapest plan for one factor. `terms` is the whole sample, and `sorted` holds those
/// of its terms that lie on the factor's grid.
fn choose_on_grid(
    kernel: Kernel,
    terms: &[i64],
    sorted: &[i64],
    factor: u64,
    stores: &[Store],
) -> Plan {
    let middle = sorted[sorted.len() / 2];
    let low = sorted[sorted.len() / 50];
    let high = sorted[sorted.len() - 1 - sorted.len() / 50];
    // The base of an offset is the smallest term that is at most `margin` below the 2nd percentile.
    // Terms below that are outliers, and become escapes.
    let offset_quantizer = |margin: u64| {
        let floor = low.saturating_sub_unsigned(margin);
        let base = sorted[sorted.partition_point(|&term| term < floor)];
        Quantizer { floor, ..Quantizer::new(Grid { base, factor }, false) }
    };
    let centred = Quantizer::new(Grid { base: middle, factor }, true);
    let candidates = stores.iter().flat_map(|&store| match store {
        // In frame mode each block subtracts its own minimum, so a low base costs little and the
        // margin can be wide.
        Store::Frame => [Some(offset_quantizer(high.abs_diff(low).saturating_mul(4))), None]
            .map(|quantizer| (quantizer, store)),
        _ => [Some(centred), Some(offset_quantizer(middle.abs_diff(low)))]
            .map(|quantizer| (quantizer, store)),
    });
    let plans = candidates
        .filter_map(|(quantizer, store)| Some(estimate(kernel, terms, quantizer?, store)));
    plans.min_by_key(|plan| plan.cost).expect("there is a store")
}

/// Quantizes the sampled `terms`, decides the quantizer's `max_number`, and estimates the cost of
/// the numbers and escapes.
fn estimate(kernel: Kernel, terms: &[i64], mut quantizer: Quantizer, store: Store) -> Plan {
    let mut numbers = alloc::vec![0u64; terms.len()];
    // Lists of 32-bit numbers are much faster, so if at most 1 in 32 numbers is wider, those become
    // escapes. A set's numbers are limited to 47 bits, so that the sum of a whole chunk's fits in
    // 64.
    let wide = u64::from(u32::MAX) + 1..=quantizer.max_number.min(i64::MAX as u64);
    let (wide_count, max) = kernel.run(
        #[inline(always)]
        || {
            quantizer.quantize_all(terms, &mut numbers);
            let wide_count = numbers.iter().filter(|&number| wide.contains(number)).count();
            (wide_count, numbers.iter().copied().fold(0, u64::max))
        },
    );
    let is_narrow = wide_count <= numbers.len() / 32;
    quantizer.max_number = quantizer.max_number.min(match store {
        _ if is_narrow => u32::MAX.into(),
        Store::Set => (1 << 47) - 1,
        _ => u64::MAX,
    });
    let mut escaped = Vec::new();
    if max > quantizer.max_number {
        let mut last = 0;
        for (number, &term) in numbers.iter_mut().zip(terms) {
            if *number > quantizer.max_number {
                escaped.push(term);
                *number = if store == Store::Frame { last } else { 0 };
            }
            last = *number;
        }
    }
    Plan {
        quantizer,
        store,
        cost: cost::of_numbers(kernel, store, &numbers) + cost::of_escapes(&escaped, terms.len()),
    }
}

/// An optimistic estimate of the numbers that a dictionary would assign to a sample's terms. It
/// predicts the cost of a dictionary without building one for the whole chunk.
pub(super) struct Ranks {
    numbers: Vec<u64>,
    /// The cost of the dictionary's entries.
    entries_cost: u64,
}

impl Ranks {
    /// Ranks the sample's terms by frequency. Returns `None` if more than 15 in 16 of them occur
    /// only once, as a dictionary is then unlikely to help.
    pub(super) fn of(sample: &Sample, chunk_len: usize) -> Option<Self> {
        let runs = sample.sorted.chunk_by(i64::eq);
        let (distinct, counts): (Vec<i64>, Vec<usize>) =
            runs.map(|run| (run[0], run.len())).unzip();
        let seen = |times: usize| counts.iter().filter(|&&count| count == times).count();
        let once = seen(1);
        if once > sample.terms.len() * 15 / 16 {
            return None;
        }
        // The chunk also has rare terms that the sample missed. Chao's estimator gives their number
        // from the counts of terms seen once and twice. The terms seen once are then spread evenly
        // over the ranks of all the rare terms.
        let repeated = distinct.len() - once;
        let rare = once + once * once.saturating_sub(1) / (2 * seen(2) + 2);
        let mut by_count = Vec::from_iter((0..distinct.len()).filter(|&at| counts[at] > 1));
        by_count.sort_by_key(|&at| Reverse(counts[at]));
        let mut ranks = alloc::vec![0; distinct.len()];
        by_count.into_iter().zip(0..).for_each(|(at, rank)| ranks[at] = rank);
        for (nth, at) in (0..distinct.len()).filter(|&at| counts[at] == 1).enumerate() {
            ranks[at] = (repeated + nth * rare / once) as u64;
        }
        let rank = |term: &i64| ranks[distinct.partition_point(|other| other < term)];
        // Assume at most 16 bits per entry, since a common factor often makes the entries narrower
        // than their range suggests.
        let entry_bits = cost::entry_bits(&distinct).min(16);
        Some(Self {
            numbers: sample.terms.iter().map(rank).collect(),
            entries_cost: (repeated + rare) as u64 * entry_bits * BIT / chunk_len as u64,
        })
    }

    pub(super) fn cost(&self, kernel: Kernel, store: Store) -> u64 {
        cost::of_numbers(kernel, store, &self.numbers) + self.entries_cost
    }
}
