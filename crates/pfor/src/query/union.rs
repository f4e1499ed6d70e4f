//! The values that are in any of some ascending lists.

use alloc::vec::Vec;

use kernels::Operation;

use crate::error::reserve;
use crate::integer::{Order, combine};
use crate::{Error, Integer, Kernel, List};

/// The values that are in any of the lists, ascending, each once.
///
/// # Errors
/// A list does not ascend or is faulty, or a value does not fit in `T`.
pub fn union<T: Integer>(lists: &[&List<'_, T>]) -> Result<Vec<T>, Error> {
    lists.iter().try_for_each(|list| list.check_ascending())?;
    match lists {
        [] => Ok(Vec::new()),
        [list] => distinct(list),
        _ => {
            let (first, second) = lists.split_at(lists.len() / 2);
            merge(Operation::Union, lists[0].kernel, [&union(first)?, &union(second)?])
        }
    }
}

/// The values of an ascending list, each once.
pub(crate) fn distinct<T: Integer>(list: &List<'_, T>) -> Result<Vec<T>, Error> {
    let mut values = list.to_vec()?;
    if list.order_of(&values) != Order::Strict {
        values.dedup();
    }
    Ok(values)
}

/// Combines strictly ascending values by an operation that keeps those of either side alone.
pub(crate) fn merge<T: Integer>(
    operation: Operation,
    kernel: Kernel,
    mut sides: [&[T]; 2],
) -> Result<Vec<T>, Error> {
    /// Few enough values of each side for the nearest cache.
    const STRETCH: usize = 2048;
    let mut all = Vec::new();
    reserve(&mut all, sides[0].len() + sides[1].len())?;
    let mut room = Vec::new();
    while let [Some(a), Some(b)] = sides.map(|side| side[..side.len().min(STRETCH)].last()) {
        let parts = sides.each_mut().map(|side| {
            let len = side[..side.len().min(STRETCH)].partition_point(|value| value <= a.min(b));
            side.split_off(..len).unwrap_or_default()
        });
        combine(operation, kernel, parts, &mut room, &mut all);
    }
    sides.iter().for_each(|rest| all.extend_from_slice(rest));
    Ok(all)
}
