//! The difference and the symmetric difference of two sorted lists, and the subset test.

use alloc::vec::Vec;

use kernels::sorted::Operation;

use crate::error::reserve;
use crate::integer::combine;
use crate::query::finder::Finder;
use crate::query::union::{distinct_into, merge};
use crate::{Error, Integer, List};

/// Returns the values of `a` that are not in `b`, in order. A value that repeats in `a` also
/// repeats in the result. Only the blocks of `b` near the values of `a` are read.
///
/// ```
/// use pfor::{List, encode};
///
/// let (a, b) = (encode(&[3u32, 8, 20]), encode(&[8u32, 9]));
/// let (a, b) = (List::<u32>::new(&a)?, List::new(&b)?);
/// assert_eq!(pfor::difference(&a, &b)?, [3, 20]);
/// assert_eq!(pfor::symmetric_difference(&a, &b)?, [3, 9, 20]);
/// # Ok::<(), pfor::Error>(())
/// ```
///
/// # Errors
/// As for [`intersection`](crate::intersection).
#[doc(alias = "and_not")]
pub fn difference<T: Integer>(a: &List<'_, T>, b: &List<'_, T>) -> Result<Vec<T>, Error> {
    let mut subtraction = Subtraction::new(a, b)?;
    let mut values = Vec::new();
    while subtraction.append_next(&mut values)? {}
    Ok(values)
}

/// Returns the values that are in exactly one of the lists, sorted and without duplicates.
///
/// # Errors
/// As for [`union`](crate::union).
#[doc(alias = "xor")]
pub fn symmetric_difference<T: Integer>(a: &List<'_, T>, b: &List<'_, T>) -> Result<Vec<T>, Error> {
    a.check_ascending()?;
    b.check_ascending()?;
    let mut sides = [Vec::new(), Vec::new()];
    distinct_into(a, &mut sides[0])?;
    distinct_into(b, &mut sides[1])?;
    merge(Operation::SymmetricDifference, a.kernel, [&sides[0], &sides[1]])
}

impl<T: Integer> List<'_, T> {
    /// Whether every value of this list is in `other`, however often it repeats in either.
    ///
    /// # Errors
    /// As for [`intersection`](crate::intersection).
    pub fn is_subset(&self, other: &List<'_, T>) -> Result<bool, Error> {
        let mut subtraction = Subtraction::new(self, other)?;
        let mut values = Vec::new();
        while values.is_empty() && subtraction.append_next(&mut values)? {}
        Ok(values.is_empty())
    }
}

/// Computes `list` minus `other`, one batch of `list` at a time.
struct Subtraction<'a, T: Integer> {
    list: &'a List<'a, T>,
    kept: crate::ListCursor<'a, T>,
    other: Finder<'a, T>,
    /// What the last batch has in common with the other list.
    common: Vec<T>,
    /// The largest value found in `other` so far. The finder matches each of its values only once,
    /// but repeats of that value in later batches must be removed too.
    last_found: Option<T>,
    scratch: Vec<T::Unsigned>,
}

impl<'a, T: Integer> Subtraction<'a, T> {
    fn new(kept: &'a List<'a, T>, other: &'a List<'a, T>) -> Result<Self, Error> {
        kept.check_ascending()?;
        other.check_ascending()?;
        let other = Finder::new(other);
        Ok(Self {
            list: kept,
            kept: kept.cursor(),
            other,
            common: Vec::new(),
            last_found: None,
            scratch: Vec::new(),
        })
    }

    /// Appends the values of the next batch that are not in the other list. Returns `false` if
    /// there are no more batches.
    fn append_next(&mut self, out: &mut Vec<T>) -> Result<bool, Error> {
        let list = self.list;
        let Some(batch) = self.kept.next_batch()? else { return Ok(false) };
        let batch = &batch[batch.partition_point(|&value| Some(value) <= self.last_found)..];
        let order = list.order_of(batch);
        self.common.clear();
        self.other.find(batch, order, &mut self.common)?;
        self.last_found = self.common.last().copied().or(self.last_found);
        reserve(out, batch.len())?;
        if order == crate::integer::Order::Strict {
            combine(
                Operation::Difference,
                list.kernel,
                [batch, &self.common],
                &mut self.scratch,
                out,
            );
        } else {
            out.extend(batch.iter().filter(|value| self.common.binary_search(value).is_err()));
        }
        Ok(true)
    }
}
