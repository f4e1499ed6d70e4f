//! Intersection, subset and disjointness queries on two views.

use alloc::{boxed::Box, vec::Vec};
use core::iter::FusedIterator;

use kernels::sorted::Operation;

use crate::combine::merge::{Merge, Pair, Sink};
use crate::layout::header::Body;
use crate::{Error, Iter, Value, View};

const CHECKED: &str = "opening checked the sets, so only an allocation can fail";

impl View<'_> {
    /// Returns an iterator over the values that are in both sets, in ascending order. If one set is
    /// far smaller, its values are looked up in the other's index, so most of the larger set is not
    /// decoded.
    ///
    /// ```
    /// let a = ncrlite::View::from_owner(ncrlite::encode(&[1u64, 2, 3])?)?;
    /// let b = ncrlite::View::from_owner(ncrlite::encode(&[2u64, 3, 4])?)?;
    /// assert!(a.intersection(&b).eq([2, 3]));
    /// assert_eq!(a.intersection_len(&b), 2);
    /// assert!(!a.is_subset(&b));
    /// # Ok::<(), ncrlite::Error>(())
    /// ```
    pub fn intersection<'v>(&'v self, other: &'v View<'_>) -> Intersection<'v> {
        let (short, long): (&View<'_>, &View<'_>) =
            if self.len() <= other.len() { (self, other) } else { (other, self) };
        let strategy = if short.is_far_shorter(long) || matches!(long.header.body, Body::Run { .. })
        {
            Strategy::LookUp { short: short.iter(), long }
        } else {
            Strategy::Merge(Box::new(Pair::new(
                &self.options,
                Operation::Intersection,
                [&short.header, &long.header],
                [&short.bytes, &long.bytes],
            )))
        };
        Intersection { strategy, found: Vec::new(), taken: 0 }
    }

    /// Counts the values that are in both sets.
    pub fn intersection_len(&self, other: &View<'_>) -> u64 {
        if let Some((range, rest)) = [(self, other), (other, self)]
            .into_iter()
            .find(|(view, _)| matches!(view.header.body, Body::Run { first: 0 }))
        {
            return rest.rank(range.len());
        }
        if self.is_far_shorter(other) || other.is_far_shorter(self) {
            return self.intersection(other).fold(0, |count, _| count + 1);
        }
        let mut count = 0;
        let merge = Merge::new(
            &self.options,
            Operation::Intersection,
            [&self.header, &other.header],
            [&self.bytes, &other.bytes],
        );
        merge.finish(&mut count).expect(CHECKED);
        count
    }

    /// Returns whether the sets have no value in common. It stops at the first batch that has a
    /// common value.
    pub fn is_disjoint(&self, other: &View<'_>) -> bool {
        self.intersection(other).next().is_none()
    }

    /// Returns whether every value of this set is in `other`. It stops at the first batch that has
    /// a value missing from `other`.
    pub fn is_subset(&self, other: &View<'_>) -> bool {
        if self.len() > other.len() || self.max > other.max {
            return false;
        }
        if [self, other].iter().any(|view| matches!(view.header.body, Body::Run { first: 0 })) {
            // This takes a single rank query.
            return self.intersection_len(other) == self.len();
        }
        if self.is_far_shorter(other) {
            let mut values = self.iter();
            while let batch @ [_, ..] = values.next_batch() {
                if other.contains_each(batch).contains(&false) {
                    return false;
                }
            }
            return true;
        }
        let mut pair = Pair::new(
            &self.options,
            Operation::Difference,
            [&self.header, &other.header],
            [&self.bytes, &other.bytes],
        );
        let mut missing = 0;
        while missing == 0 && pair.step(&mut missing).expect(CHECKED) {}
        missing == 0
    }

    /// Returns whether looking up each of this set's values in `other` is faster than decoding
    /// `other`.
    fn is_far_shorter(&self, other: &View<'_>) -> bool {
        self.len() <= other.len() / other.lookup_cost()
    }
}

/// An iterator over the values that two views have in common, from [`View::intersection`].
#[derive(Clone, Debug)]
pub struct Intersection<'a> {
    strategy: Strategy<'a>,
    found: Vec<u64>,
    taken: usize,
}

/// How the common values are found: by looking up the shorter set's values, or by merging both
/// sets.
#[derive(Clone, Debug)]
enum Strategy<'a> {
    LookUp { short: Iter<'a>, long: &'a View<'a> },
    Merge(Box<Pair<'a>>),
}

impl Sink for Vec<u64> {
    fn values<T: Value>(&mut self, values: &[T]) -> Result<(), Error> {
        self.extend(values.iter().map(|&value| value.into()));
        Ok(())
    }

    fn run(&mut self, first: u64, last: u64) -> Result<(), Error> {
        self.extend(first..=last);
        Ok(())
    }
}

impl Intersection<'_> {
    /// Replaces `found` with the next common values, of which there may be none. Returns false once
    /// the inputs are exhausted.
    fn refill(&mut self) -> bool {
        self.found.clear();
        self.taken = 0;
        match &mut self.strategy {
            Strategy::Merge(pair) => pair.step(&mut self.found).expect(CHECKED),
            Strategy::LookUp { short, long } => {
                let wanted = short.next_batch();
                self.found.extend(
                    wanted
                        .iter()
                        .zip(long.contains_each(wanted))
                        .filter(|&(_, is_in)| is_in)
                        .map(|(value, _)| value),
                );
                !wanted.is_empty()
            }
        }
    }
}

impl Iterator for Intersection<'_> {
    type Item = u64;

    #[inline]
    fn next(&mut self) -> Option<u64> {
        while self.taken == self.found.len() {
            self.refill().then_some(())?;
        }
        self.taken += 1;
        Some(self.found[self.taken - 1])
    }
}

impl FusedIterator for Intersection<'_> {}
