//! Encodes a simple body, by trying the steps that a sample suggests and keeping the smallest
//! result.

use alloc::vec::Vec;
use core::cell::OnceCell;

use super::cost::{BIT, Store};
use super::dictionary::Dictionary;
use super::encoded::Encoded;
use super::plan::{self, Plan, Quantizer, Ranks};
use super::sample::{Sample, cycle_len};
use super::steps::{Quantized, Steps};
use super::terms::{Terms, Values, without_marker};
use crate::layout::simple::{Map, Markers, Parts, Storage};
use crate::layout::table::Grid;
use crate::{Goal, Integer, Kernel, Options};

/// The cost added to a plan that uses differences, to account for its anchors and its slower `get`.
const DIFFERENCES_PENALTY: u64 = BIT / 16;
/// A dictionary is slower to encode and to decode, so it is tried only if its estimate saves this
/// much plus 1/32 of its own cost.
const DICTIONARY_PENALTY: u64 = BIT / 8;

/// One choice of terms, either the values or their differences, together with a sample of them.
struct Candidate<'a> {
    terms: Terms<'a>,
    markers: Markers<&'a [u16]>,
    sample: Sample,
    /// The cost of this choice in addition to its numbers: the penalty for differences, and the
    /// markers.
    cost: u64,
    /// Whether the terms are values whose spread is far larger than that of their differences. Only
    /// frame mode or a dictionary can then compete with differences, so other plans are skipped.
    has_trend: bool,
    /// The ranks and the dictionary are kept because the goal `Small` needs them a second time,
    /// when it tries storing the numbers as a set.
    ranks: Option<Ranks>,
    dictionary: OnceCell<Option<Dictionary>>,
}

impl<'a> Candidate<'a> {
    fn new(terms: Terms<'a>, markers: Markers<&'a [u16]>, sample: Sample, cost: u64) -> Self {
        let ranks = Ranks::of(&sample, terms.values.len());
        Self { terms, markers, sample, cost, has_trend: false, ranks, dictionary: OnceCell::new() }
    }

    fn dictionary(&self) -> Option<&Dictionary> {
        self.dictionary.get_or_init(|| Dictionary::of(self.terms)).as_ref()
    }

    fn steps(&self, options: &'a Options, store: Store) -> Steps<'a> {
        Steps { options, terms: self.terms, markers: self.markers, store }
    }
}

/// A value that is likely to stand for "missing", and how often it occurs.
#[derive(Clone, Copy)]
pub(super) struct FoundMarker {
    pub(super) marker: i64,
    pub(super) count: usize,
}

/// Encodes `values`, which must not be empty, as a simple body.
pub(super) fn body<T: Integer>(options: &Options, values: &[T]) -> Encoded {
    body_and_marker(options, values).0
}

/// Like [`body`], but also returns the marker that it found, so that the caller can try a mask.
pub(super) fn body_and_marker<T: Integer>(
    options: &Options,
    values: &[T],
) -> (Encoded, Option<FoundMarker>) {
    let kernel = options.kernel;
    let (min, max) = min_max(kernel, values);
    if min == max {
        let mut body = Vec::new();
        Parts::only(Map::Offset(Grid { base: min.word(), factor: 1 }), Storage::None)
            .write(&mut body);
        return (Encoded { fast_len: body.len(), bytes: body }, None);
    }

    let sample = Sample::of_values(&values);
    let marker = sample.marker(min.word().min(max.word()), min.word().max(max.word()));
    let differences = Sample::of_differences(&values, marker);
    let terms = Terms { values: &values, kernel, are_differences: false, usual: 0 };
    let mut candidates = Vec::from([Candidate::new(terms, Markers::default(), sample, 0)]);
    let usual = if differences.terms.is_empty() { 0 } else { differences.percentile(50) };
    let (marked, filled) =
        marker.map(|marker| without_marker(values, marker, usual)).unwrap_or_default();
    let filled = &filled[..];
    if !differences.terms.is_empty() {
        let values: &dyn Values = if marked.is_empty() { &values } else { &filled };
        let terms = Terms { values, kernel, are_differences: true, usual };
        let cost = DIFFERENCES_PENALTY + 16 * BIT * marked.len() as u64 / values.len() as u64;
        candidates[0].has_trend =
            marked.is_empty() && candidates[0].sample.spread(25) / 32 > differences.spread(1);
        let markers = Markers { positions: &marked[..], marker: marker.unwrap_or(0) };
        candidates.push(Candidate::new(terms, markers, differences, cost));
    }

    let mut bytes = smallest(options, &candidates, &[Store::Plain, Store::Frame]);
    // If the values repeat in a long cycle, each occurs only once in the sample, which wrongly
    // rules out a dictionary. So if the result is large, look for a cycle directly.
    let bits = 8 * bytes.len() / values.len();
    if bits > 6
        && cycle_len(values).is_some_and(|len| len >= 64 && bits > len.ilog2() as usize + 1)
        && let Some(dictionary) = candidates[0].dictionary()
    {
        keep_shorter(
            &mut bytes,
            candidates[0].steps(options, Store::Plain).by_dictionary(dictionary),
        );
    }
    let fast_len = bytes.len();
    if options.goal == Goal::Small {
        keep_shorter(&mut bytes, smallest(options, &candidates, &[Store::Set]));
    }
    (Encoded { bytes, fast_len }, marker.map(|marker| FoundMarker { marker, count: marked.len() }))
}

/// Estimates each candidate with `stores` and with a dictionary, encodes the most promising
/// choices, and returns the smallest of those bodies.
fn smallest(options: &Options, candidates: &[Candidate<'_>], stores: &[Store]) -> Vec<u8> {
    let len = candidates[0].terms.values.len();
    let plans = candidates.iter().filter_map(|candidate| {
        let stores = match candidate.has_trend {
            true => stores.contains(&Store::Frame).then_some(&[Store::Frame][..])?,
            false => stores,
        };
        let plan = plan::choose(options.kernel, &candidate.sample, stores);
        Some((candidate, Plan { cost: plan.cost + candidate.cost, ..plan }))
    });
    let (chosen, plan) =
        plans.min_by_key(|(_, plan)| plan.cost).expect("differences never have a trend");

    let dictionary_costs = candidates.iter().filter_map(|candidate| {
        Some((
            candidate,
            candidate.ranks.as_ref()?.cost(options.kernel, stores[0]) + candidate.cost,
        ))
    });
    let best_dictionary = dictionary_costs
        .min_by_key(|(_, cost)| *cost)
        .filter(|(_, cost)| cost + cost / 32 + DICTIONARY_PENALTY < plan.cost);
    let mut with_dictionary = best_dictionary.and_then(|(candidate, _)| {
        Some(candidate.steps(options, stores[0]).by_dictionary(candidate.dictionary()?))
    });
    let expected = (plan.cost * len as u64 / (8 * BIT)) as usize;
    if let Some(body) = with_dictionary.take_if(|body| body.len() < expected) {
        return body;
    }

    let Quantized { mut body, escape_count } =
        chosen.steps(options, plan.store).by_quantizer(plan.quantizer);
    // So many escapes mean that the sample missed a part of the chunk that differs from the rest.
    // Also try a centred quantizer with a factor of 1, which can represent every term.
    if escape_count > len / 16 {
        let centre = Grid { base: chosen.sample.percentile(50), factor: 1 };
        keep_shorter(
            &mut body,
            chosen.steps(options, stores[0]).by_quantizer(Quantizer::new(centre, true)).body,
        );
    }
    with_dictionary.into_iter().for_each(|other| keep_shorter(&mut body, other));
    body
}

/// Returns the minimum and maximum of `values`, which must not be empty.
///
/// This computes `min = min.min(value); max = max.max(value)` for each value. It keeps a separate
/// minimum and maximum in each of 16 lanes, so that no comparison depends on the previous one, and
/// combines the lanes at the end.
fn min_max<T: Integer>(kernel: Kernel, values: &[T]) -> (T, T) {
    const LANES: usize = 16;
    kernel.run(
        #[inline(always)]
        || {
            let (rows, rest) = values.as_chunks::<LANES>();
            let mut min = [values[0]; LANES];
            let mut max = min;
            for row in rows {
                for at in 0..LANES {
                    min[at] = min[at].min(row[at]);
                    max[at] = max[at].max(row[at]);
                }
            }
            let all = min.iter().chain(&max).chain(rest);
            all.fold((values[0], values[0]), |(min, max), &value| (min.min(value), max.max(value)))
        },
    )
}

fn keep_shorter(body: &mut Vec<u8>, other: Vec<u8>) {
    if other.len() < body.len() {
        *body = other;
    }
}
