//! Shorthands for the most common queries.

use alloc::vec::Vec;

use crate::{Error, Integer, List, Query};

/// Returns the values that are in all of the sorted `lists`, in order. A duplicated value appears
/// as often as in the list with the fewest copies.
///
/// It reads only the blocks that may hold a match and, where those are close together, the few
/// between them.
///
/// ```
/// use pfor::{List, encode};
///
/// let (a, b) = (encode(&[3u32, 8, 20]), encode(&[8u32, 9, 20]));
/// assert_eq!(pfor::intersection(&[&List::<u32>::new(&a)?, &List::new(&b)?])?, [8, 20]);
/// # Ok::<(), pfor::Error>(())
/// ```
///
/// # Errors
/// A list is not sorted, a block that is read is corrupt, or a value does not fit in `T`.
#[doc(alias = "and")]
pub fn intersection<T: Integer>(lists: &[&List<'_, T>]) -> Result<Vec<T>, Error> {
    Query::all(lists.iter().copied()).to_vec()
}

/// Like [`intersection`], but replaces the contents of `out` and reuses its memory.
///
/// # Errors
/// As for [`intersection`]. `out` is then empty.
pub fn intersection_into<T: Integer>(
    lists: &[&List<'_, T>],
    out: &mut Vec<T>,
) -> Result<(), Error> {
    Query::all(lists.iter().copied()).write_into(out)
}

/// How many values [`intersection`] would give, in constant memory.
///
/// # Errors
/// As for [`intersection`].
pub fn intersection_len<T: Integer>(lists: &[&List<'_, T>]) -> Result<usize, Error> {
    Query::all(lists.iter().copied()).count()
}

/// Returns the values that are in any of the sorted `lists`, in order and without duplicates.
///
/// ```
/// use pfor::{List, encode};
///
/// let (a, b) = (encode(&[3u32, 8, 20]), encode(&[8u32, 9]));
/// assert_eq!(pfor::union(&[&List::<u32>::new(&a)?, &List::new(&b)?])?, [3, 8, 9, 20]);
/// # Ok::<(), pfor::Error>(())
/// ```
///
/// # Errors
/// As for [`intersection`].
#[doc(alias = "or")]
pub fn union<T: Integer>(lists: &[&List<'_, T>]) -> Result<Vec<T>, Error> {
    Query::any(lists.iter().copied()).to_vec()
}

/// Like [`union`], but replaces the contents of `out` and reuses its memory.
///
/// # Errors
/// As for [`intersection`]. `out` is then empty.
pub fn union_into<T: Integer>(lists: &[&List<'_, T>], out: &mut Vec<T>) -> Result<(), Error> {
    Query::any(lists.iter().copied()).write_into(out)
}

/// How many values [`union`] would give, in constant memory.
///
/// # Errors
/// As for [`intersection`].
pub fn union_len<T: Integer>(lists: &[&List<'_, T>]) -> Result<usize, Error> {
    Query::any(lists.iter().copied()).count()
}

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
/// As for [`intersection`].
#[doc(alias = "and_not")]
pub fn difference<T: Integer>(a: &List<'_, T>, b: &List<'_, T>) -> Result<Vec<T>, Error> {
    (a - b).to_vec()
}

/// Returns the values that are in exactly one of the lists, sorted and without duplicates.
///
/// # Errors
/// As for [`intersection`].
#[doc(alias = "xor")]
pub fn symmetric_difference<T: Integer>(a: &List<'_, T>, b: &List<'_, T>) -> Result<Vec<T>, Error> {
    ((a | b) - (a & b)).to_vec()
}

impl<T: Integer> List<'_, T> {
    /// Whether every value of this list is in `other`, however often it repeats in either.
    ///
    /// # Errors
    /// As for [`intersection`].
    pub fn is_subset(&self, other: &List<'_, T>) -> Result<bool, Error> {
        (self - other).is_empty()
    }

    /// Whether no value is in both lists. It stops soon after finding one.
    ///
    /// # Errors
    /// As for [`intersection`].
    pub fn is_disjoint(&self, other: &List<'_, T>) -> Result<bool, Error> {
        (self & other).is_empty()
    }
}
