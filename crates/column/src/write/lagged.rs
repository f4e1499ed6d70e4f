//! Encodes a chunk as lagged differences: each value minus the one `lag` positions earlier, such as
//! the pixel in the row above.

use alloc::vec::Vec;

use bits::zigzag;

use super::cost::{self, Store};
use super::encoded::Encoded;
use super::sample::sample_positions;
use super::simple;
use super::terms::difference;
use crate::integer::Sealed;
use crate::layout::body::Body;
use crate::{Goal, Integer, Kernel, Options};

/// Encodes a body for each lag that looks best on a sample. There is at most one for pfor's cost
/// model and, with the goal `Small`, one for ncrlite's.
pub(super) fn bodies<T: Integer>(options: &Options, values: &[T]) -> Vec<Encoded> {
    let strides = options.strides.iter().map(|&stride| usize::from(stride));
    let lags = Vec::from_iter(strides.filter(|&stride| stride > 0 && stride < values.len()));
    let kernel = options.kernel;
    let mut best = match (&lags[..], options.goal) {
        _ if values.len() < 3 => Vec::new(),
        ([], Goal::Fast) => Vec::new(),
        // A lag of 1 allows second differences, since the inner body can take differences again.
        // Those seldom help when no shape was given, so they must promise to save 10% instead of
        // 3%.
        ([], Goal::Small) => Vec::from_iter(best_lag(kernel, values, &[1], Store::Set, 90)),
        (lags, Goal::Fast) => Vec::from_iter(best_lag(kernel, values, lags, Store::Plain, 97)),
        (lags, Goal::Small) => [Store::Plain, Store::Set]
            .into_iter()
            .filter_map(|store| best_lag(kernel, values, lags, store, 97))
            .collect(),
    };
    best.dedup();
    best.into_iter().map(|lag| body(options, values, lag)).collect()
}

/// Returns the lag with the lowest estimated cost, provided that this is below `percent` percent of
/// the cost of ordinary differences.
fn best_lag<T: Integer>(
    kernel: Kernel,
    values: &[T],
    lags: &[usize],
    store: Store,
    percent: u64,
) -> Option<usize> {
    let positions = Vec::from_iter(sample_positions(values.len()).map(|position| position.max(2)));
    let cost_of = |term: &dyn Fn(usize) -> i64| {
        cost::of_numbers(
            kernel,
            store,
            &Vec::from_iter(positions.iter().map(|&at| zigzag::encode(term(at)))),
        )
    };
    let lagged = |lag: usize, at: usize| {
        T::wrap(difference(values[at], values[at - if at < lag { 1 } else { lag }]))
    };
    let once = |lag| cost_of(&|at| difference(lagged(lag, at), T::default()));
    // The inner body may take differences again.
    let twice = |lag| cost_of(&|at| difference(lagged(lag, at), lagged(lag, at - 1)));
    let (min_cost, lag) = lags.iter().map(|&lag| (once(lag).min(twice(lag)), lag)).min()?;
    (100 * min_cost < percent * once(1)).then_some(lag)
}

/// Encodes the body for one lag, which must be less than the number of values.
fn body<T: Integer>(options: &Options, values: &[T], lag: usize) -> Encoded {
    let subtract = |(&value, &before): (&T, &T)| T::Signed::wrap(difference(value, before));
    // The origin is chosen so that the first difference equals the second, and is no outlier.
    let first = subtract((&values[1], &values[0]));
    let origin = values[0].word().wrapping_sub(first.word());
    let mut differences = Vec::with_capacity(values.len());
    differences.push(first);
    differences.extend(values[1..lag].iter().zip(values).map(subtract));
    differences.extend(values[lag..].iter().zip(values).map(subtract));
    let differences = simple::body(options, &differences);
    Encoded::around(Body::Lagged { lag, origin, differences: &differences.bytes }, &[&differences])
}
