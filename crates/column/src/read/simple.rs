//! Turns a simple body's numbers into its values, by undoing the encoder's steps in reverse order:
//!
//! ```text
//! for each position i:
//!     term = the escape at i if there is one, else unmap(number[i])
//!     if the body uses differences:
//!         sum = the anchor at i if there is one, else sum + term
//!         term = sum
//!     value[i] = the marker if i is marked, else term
//! ```
//!
//! Each step is a separate loop, so that the compiler can vectorize it. The steps before the
//! markers run on one batch at a time, which stays in the L1 cache. All arithmetic wraps, so it can
//! be done in the column's own type, and a narrow type gets more lanes in each vector.

use alloc::{vec, vec::Vec};

use bits::zigzag;

use super::context::Context;
use super::numbers::{Numbers, Sink};
use crate::layout::simple::{Escapes, Map, Markers, SEGMENT_LEN, SimpleBody, Storage};
use crate::layout::table::{Grid, Table};
use crate::{Error, Integer, Kernel, Type};

/// A simple body with its list opened, from which any range of values can be read.
#[derive(Clone, Debug)]
pub(super) struct Simple<'a> {
    body: SimpleBody<'a>,
    kernel: Kernel,
    kind: Type,
    numbers: Numbers<'a>,
    /// The unpacked dictionary, padded to a power of two so that masking an index replaces the
    /// bounds check. It is left empty if so few values will be read that it is cheaper to look
    /// their entries up in the packed table.
    entries: Vec<i64>,
}

/// The parts of a simple body that are costly to decode and do not borrow its bytes.
#[derive(Clone, Debug, Default)]
pub(super) struct ChunkCache {
    set: Option<Vec<u64>>,
    entries: Vec<i64>,
}

impl<'a> Simple<'a> {
    /// Parses and opens a body. The cache must be empty, or what [`close`](Self::close) returned
    /// for the same body.
    pub(super) fn new(
        Context { options, kind, chunk_header, expected }: Context<'_>,
        body: &'a [u8],
        ChunkCache { set, mut entries }: ChunkCache,
    ) -> Result<Self, Error> {
        let body = SimpleBody::read(chunk_header, body)?;
        // Check the order of all positions now, unless there are more of them than values to read.
        // In that case each read checks only the positions that it uses.
        let all_positions = [
            body.escapes.map(|escapes| escapes.positions),
            body.markers.map(|markers| markers.positions),
        ];
        if all_positions
            .iter()
            .flatten()
            .any(|positions| positions.len() <= expected && !positions.is_strictly_sorted())
        {
            return Err(body.damaged());
        }
        let numbers = match set {
            Some(set) => Numbers::Set(set),
            None => Numbers::open(options, kind, &body)?,
        };
        // With differences, a read starts at an anchor, which is half a segment away on average.
        let look_ups = expected.saturating_add(body.anchors.map_or(0, |_| SEGMENT_LEN / 2));
        if let Map::Dictionary(table) = body.map
            && entries.is_empty()
            && table.len <= look_ups
        {
            entries = vec![0; table.len.next_power_of_two()];
            entries[..table.len]
                .iter_mut()
                .enumerate()
                .for_each(|(at, entry)| *entry = table.get(at));
        }
        Ok(Self { body, kernel: options.kernel, kind, numbers, entries })
    }

    /// Releases the borrowed bytes, and returns the decoded data for reuse.
    pub(super) fn close(self) -> ChunkCache {
        let set = match self.numbers {
            Numbers::Set(set) => Some(set),
            _ => None,
        };
        ChunkCache { set, entries: self.entries }
    }

    /// Returns the value at `position`, which must be a multiple of [`SEGMENT_LEN`]. If the body
    /// has an anchor there and no markers, no numbers have to be decoded.
    pub(super) fn at_anchor<T: Integer>(&self, position: usize) -> Option<T> {
        match (self.body.anchors, self.body.markers) {
            (Some(anchors), None) if position / SEGMENT_LEN < anchors.len => {
                Some(T::wrap(anchors.get(position / SEGMENT_LEN)))
            }
            _ => {
                let mut value = [T::default()];
                self.read(position, &mut value).map(|()| value[0])
            }
        }
    }

    /// Fills `out` with the values from position `start` on, or returns `None` if the body is
    /// corrupt. `T` must be at least as wide as the body's type. If it is wider, the extra high
    /// bits of each value are unspecified.
    pub(super) fn read<T: Integer>(&self, start: usize, out: &mut [T]) -> Option<()> {
        let positions = start..start + out.len();
        match (self.body.anchors, &mut *out) {
            (_, []) => {}
            (Some(anchors), [value]) => *value = self.sum_through(&anchors, start)?,
            (anchors, out) => {
                let last = match anchors {
                    Some(anchors) if !is_anchor(&anchors, start) => {
                        self.sum_through(&anchors, start - 1)?
                    }
                    _ => T::default(),
                };
                let mut sink = ValueSink { simple: self, position: start, last, out };
                self.numbers.read(self.kernel, positions.clone(), &mut sink)?;
            }
        }
        if let Some(Markers { positions: marked, marker }) = self.body.markers {
            marked.within(positions)?.for_each(|at| out[marked.get(at) - start] = T::wrap(marker));
        }
        Some(())
    }

    /// For a body that uses differences, returns the value at `position` before markers are
    /// applied. That is the preceding anchor plus all terms after it, up to and including
    /// `position`.
    fn sum_through<T: Integer>(&self, anchors: &Table<'_>, position: usize) -> Option<T> {
        if self.body.storage == Storage::None {
            return self.sum_without_list(anchors.get(0), position).map(T::wrap);
        }
        let sum = T::wrap(anchors.get(position / SEGMENT_LEN));
        let after_anchor = position - position % SEGMENT_LEN + 1;
        let scratch = &mut [T::default(); 256];
        let mut sink = SumSink { simple: self, position: after_anchor, sum, scratch };
        self.numbers.read(self.kernel, after_anchor..position + 1, &mut sink)?;
        Some(sink.sum)
    }

    /// Does the work of [`sum_through`](Self::sum_through) for a body without a list. Such a body
    /// has one anchor, and all its terms equal `usual` except for the escapes. The result is
    /// therefore `anchor + usual × position`, corrected by `term - usual` for each escape on the
    /// way.
    fn sum_without_list(&self, anchor: i64, position: usize) -> Option<i64> {
        let usual = match self.body.map {
            Map::Offset(grid) | Map::Centre(grid) => grid.base,
            Map::Dictionary(table) => table.get(0),
            Map::None => return None,
        };
        let steady = anchor.wrapping_add(usual.wrapping_mul(position as i64));
        let Some(Escapes { positions, terms }) = self.body.escapes else { return Some(steady) };
        let extra = positions.within(1..position + 1)?.map(|at| terms.get(at).wrapping_sub(usual));
        Some(extra.fold(steady, i64::wrapping_add))
    }

    /// Maps `numbers`, the first of which is at `position`, to their terms in `out`, and then
    /// applies the escapes.
    fn terms<N: pfor::Integer, T: Integer>(
        &self,
        position: usize,
        numbers: &[N],
        out: &mut [T],
    ) -> Option<()> {
        self.kernel.run(
            #[inline(always)]
            || to_terms(self, numbers, out),
        )?;
        if let Some(Escapes { positions, terms }) = self.body.escapes {
            let escapes = positions.within(position..position + out.len())?;
            escapes.for_each(|at| out[positions.get(at) - position] = T::wrap(terms.get(at)));
        }
        Some(())
    }
}

fn is_anchor(anchors: &Table<'_>, position: usize) -> bool {
    position.is_multiple_of(SEGMENT_LEN) && position / SEGMENT_LEN < anchors.len
}

/// Computes `sum += term` over all the terms that it receives. A `get` needs only this total, which
/// vectorizes, unlike the prefix sum that would give every value.
struct SumSink<'a, T> {
    simple: &'a Simple<'a>,
    /// The position of the next term in the body.
    position: usize,
    sum: T,
    scratch: &'a mut [T],
}

impl<T: Integer> Sink for SumSink<'_, T> {
    fn take<N: pfor::Integer>(&mut self, numbers: &[N]) -> Option<()> {
        for numbers in numbers.chunks(self.scratch.len()) {
            let terms = &mut self.scratch[..numbers.len()];
            self.simple.terms(self.position, numbers, terms)?;
            self.sum = self.simple.kernel.run(
                #[inline(always)]
                || terms.iter().fold(self.sum, |sum, &term| sum.plus(term)),
            );
            self.position += numbers.len();
        }
        Some(())
    }
}

/// Decoding state for one `read` call: the output still to fill, and the prefix sum carried between
/// batches.
struct ValueSink<'a, T> {
    simple: &'a Simple<'a>,
    /// The position in the body of the first element of `out`.
    position: usize,
    /// If the body uses differences, the prefix sum up to the position just before `out`.
    last: T,
    out: &'a mut [T],
}

impl<T: Integer> Sink for ValueSink<'_, T> {
    fn take<N: pfor::Integer>(&mut self, numbers: &[N]) -> Option<()> {
        let out = self.out.split_off_mut(..numbers.len())?;
        self.simple.terms(self.position, numbers, out)?;
        if let Some(anchors) = self.simple.body.anchors {
            self.last = prefix_sum(&anchors, self.position, self.last, out);
        }
        self.position += numbers.len();
        Some(())
    }
}

/// Computes `out[i] = unmap(numbers[i])` for the body's mapping. Returns `None` if a number is not
/// in the dictionary, or if an unmapped value does not fit in the body's type. Those checks use the
/// batch's minimum and maximum, so that the main loops have no branches.
#[inline(always)]
fn to_terms<N: pfor::Integer, T: Integer>(
    simple: &Simple<'_>,
    numbers: &[N],
    out: &mut [T],
) -> Option<()> {
    let word = |number: N| number.into() as i64;
    match simple.body.map {
        Map::None => {
            // pfor has no lists narrower than 32 bits, so check that the values fit in the body's
            // type.
            if simple.kind.bits() < 32 {
                let (min, max) = min_max(numbers);
                let range = simple.kind.range();
                (range.contains(&min.into()) && range.contains(&max.into())).then_some(())?;
            }
            map_into(numbers, out, |number| T::wrap(word(number)));
        }
        Map::Offset(grid) => dequantize(grid, numbers, out, word),
        Map::Centre(grid) => {
            dequantize(grid, numbers, out, |number| zigzag::decode(word(number) as u64))
        }
        Map::Dictionary(table) => {
            (min_max(numbers).1.into() < table.len as i128).then_some(())?;
            let Some(last) = simple.entries.len().checked_sub(1) else {
                map_into(numbers, out, |number| T::wrap(table.get(word(number) as usize)));
                return Some(());
            };
            let entries = &simple.entries[..=last];
            map_into(numbers, out, |number| T::wrap(entries[word(number) as usize & last]));
        }
    }
    Some(())
}

#[inline(always)]
fn min_max<N: pfor::Integer>(numbers: &[N]) -> (N, N) {
    let first = numbers.first().copied().unwrap_or_default();
    numbers.iter().fold((first, first), |(min, max), &number| (min.min(number), max.max(number)))
}

#[inline(always)]
fn map_into<N: Copy, T>(numbers: &[N], out: &mut [T], term: impl Fn(N) -> T) {
    out.iter_mut().zip(numbers).for_each(|(out, &number)| *out = term(number));
}

/// Computes `out[i] = base + factor × steps(numbers[i])`. A factor of 1 is common, and has its own
/// loop without the multiplication.
#[inline(always)]
fn dequantize<N: Copy, T: Integer>(
    grid: Grid,
    numbers: &[N],
    out: &mut [T],
    steps: impl Fn(N) -> i64,
) {
    let base = T::wrap(grid.base);
    let factor = T::wrap(grid.factor as i64);
    if grid.factor == 1 {
        map_into(numbers, out, |number| T::wrap(steps(number)).plus(base));
    } else {
        map_into(numbers, out, |number| T::wrap(steps(number)).times(factor).plus(base));
    }
}

/// Replaces the differences in `terms`, the first of which is at `position`, with their prefix
/// sums. `last` is the sum before them, and the final sum is returned.
///
/// ```text
/// for each i:
///     last = the anchor at position + i if there is one, else last + terms[i]
///     terms[i] = last
/// ```
///
/// The outer loop goes a segment at a time, so that the inner loop need not test for anchors.
fn prefix_sum<T: Integer>(
    anchors: &Table<'_>,
    mut position: usize,
    mut last: T,
    mut terms: &mut [T],
) -> T {
    while let Some(segment) =
        terms.split_off_mut(..terms.len().min(SEGMENT_LEN - position % SEGMENT_LEN))
        && let Some(first) = segment.first_mut()
    {
        if is_anchor(anchors, position) {
            *first = T::wrap(anchors.get(position / SEGMENT_LEN));
            last = T::default();
        }
        // Take two terms at a time. Their sum does not depend on `last`, so the chain of dependent
        // additions is half as long.
        let (pairs, rest) = segment.as_chunks_mut::<2>();
        for pair in pairs {
            let both = pair[0].plus(pair[1]);
            *pair = [last.plus(pair[0]), last.plus(both)];
            last = pair[1];
        }
        if let [value] = rest {
            *value = last.plus(*value);
            last = *value;
        }
        position += segment.len();
    }
    last
}
