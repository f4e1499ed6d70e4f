//! The union of any number of encoded sets.
//!
//! Applying small sets to a large one in turn reads the large one every time. Here the smallest sets
//! are always merged first, so the largest is read only in the last step. Several small sets are
//! decoded, merged in memory and encoded once. Larger ones are merged in pairs while they stay encoded.
//!
//! A partial result has no more values than its inputs have bits, so its size is bounded by the
//! input and only the last step checks the limit. The set `0..n` is the exception, because its
//! values take no bits. The longest such set is therefore held back until the last step.

use alloc::{borrow::Cow, collections::BinaryHeap, vec::Vec};
use core::cmp::Reverse;

use kernels::sorted::Operation;

use crate::combine::merge::KERNEL_SLACK;
use crate::error::reserve_total;
use crate::layout::header::{Body, Header};
use crate::{Error, Limit, Options, Value};

/// The maximum number of values that are decoded and merged in memory at once.
const MAX_DECODED: u64 = 1 << 20;

/// Returns the values that are in any of the sets. It is faster than calling [`union`](crate::union)
/// for each set in turn, and gives the same bytes. The union of no sets is the empty set.
///
/// It holds the encoded partial results, and about 16 MB of decoded values at most.
///
/// ```
/// let days = [ncrlite::encode(&[1u64, 5])?, ncrlite::encode(&[2u64])?, ncrlite::encode(&[5u64, 9])?];
/// assert_eq!(ncrlite::decode::<u64>(&ncrlite::union_many(&days)?)?, [1, 2, 5, 9]);
/// # Ok::<(), ncrlite::Error>(())
/// ```
///
/// # Errors
/// As for [`union`](crate::union).
pub fn union_many(sets: &[impl AsRef<[u8]>]) -> Result<Vec<u8>, Error> {
    Options::default().union_many(sets)
}

impl Options {
    /// [`union_many`] with these options.
    ///
    /// # Errors
    /// As for [`union`](crate::union).
    pub fn union_many(&self, sets: &[impl AsRef<[u8]>]) -> Result<Vec<u8>, Error> {
        union_of(self, &mut sets.iter().map(AsRef::as_ref))
    }
}

/// An input or a partial result. Parts are ordered by their number of values.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Part<'a> {
    count: u64,
    bytes: Cow<'a, [u8]>,
}

impl Part<'_> {
    const EMPTY: Self = Self { count: 0, bytes: Cow::Borrowed(&[0]) };
}

/// The parts that remain to be merged, with the smallest on top.
type Queue<'a> = BinaryHeap<Reverse<Part<'a>>>;

fn union_of(
    options: &Options,
    sets: &mut dyn ExactSizeIterator<Item = &[u8]>,
) -> Result<Vec<u8>, Error> {
    let mut queue = Queue::new();
    queue.try_reserve_exact(sets.len() + 1).map_err(|_| Error::OutOfMemory)?;
    let mut longest_range = None;
    for bytes in sets {
        let header = Header::parse(bytes)?;
        let part = Part { count: header.count, bytes: Cow::Borrowed(bytes) };
        if matches!(header.body, Body::Run { .. }) && header.count > 1 {
            header.check_end(bytes, header.bits)?;
            longest_range = longest_range.max(Some(part));
        } else {
            queue.push(Reverse(part));
        }
    }

    let budget = MAX_DECODED.min(options.limits.get(Limit::Values));
    let unlimited = options.limits(options.limits.with(Limit::Values, u64::MAX));
    let operands = if longest_range.is_some() { 1 } else { 2 };
    while queue.len() > operands {
        let bytes = match &pop_smallest(&mut queue, budget)?[..] {
            [a, b] => unlimited.union(&a.bytes, &b.bytes)?,
            group => match merge_in_memory::<u32>(&unlimited, group) {
                Err(Error::Overflow { .. }) => {
                    unlimited.encode(&merge_in_memory::<u64>(&unlimited, group)?)?
                }
                narrow => unlimited.encode(&narrow?)?,
            },
        };
        queue.push(Reverse(Part { count: Header::parse(&bytes)?.count, bytes: Cow::Owned(bytes) }));
    }
    let mut last = queue.into_iter().map(|Reverse(part)| part).chain(longest_range);
    let a = last.next().unwrap_or(Part::EMPTY);
    let b = last.next().unwrap_or(Part::EMPTY);
    options.union(&a.bytes, &b.bytes)
}

/// Takes the two smallest parts, and then more while they have at most `budget` values in total. The
/// largest part is taken only if it is one of the first two.
fn pop_smallest<'a>(queue: &mut Queue<'a>, budget: u64) -> Result<Vec<Part<'a>>, Error> {
    let mut group = Vec::new();
    let mut total = 0;
    while let Some(Reverse(next)) = queue.peek() {
        total += next.count;
        if group.len() >= 2 && (total > budget || queue.len() == 1) {
            break;
        }
        group.try_reserve(1).map_err(|_| Error::OutOfMemory)?;
        group.extend(queue.pop().map(|Reverse(part)| part));
    }
    Ok(group)
}

/// Decodes one or more parts, and merges them as a merge sort does.
fn merge_in_memory<T: Value>(options: &Options, parts: &[Part<'_>]) -> Result<Vec<T>, Error> {
    if let [part] = parts {
        return options.decode(&part.bytes);
    }
    let (left, right) = parts.split_at(parts.len() / 2);
    let left = merge_in_memory::<T>(options, left)?;
    let right = merge_in_memory::<T>(options, right)?;
    let mut merged = Vec::new();
    reserve_total(&mut merged, (left.len() + right.len() + KERNEL_SLACK) as u64)?;
    let len = Operation::Union.apply(options.kernel, &left, &right, &mut merged).len();
    merged.truncate(len);
    Ok(merged)
}
