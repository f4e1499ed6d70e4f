//! The tree of set operations that a caller builds.

use alloc::vec::Vec;
use core::ops::{BitAnd, BitOr, Sub};

use super::operand::Keep;
use crate::error::unsorted_error;
use crate::integer::Order;
use crate::query::list::Layout;
use crate::{Error, Integer, Kernel, List};

/// A tree of AND, OR and AND NOT over sorted lists and sorted slices.
///
/// Build it with the operators `&`, `|` and `-`, or with [`all`](Self::all) and [`any`](Self::any).
/// That decodes no list, but reads each slice once to check its order. Then ask for its
/// [`count`](Self::count), its values [in a vector](Self::to_vec), or its values
/// [in batches](Self::batches). No partial result is ever built in full, so a query takes some tens or
/// hundreds of kilobytes for each operand, however long they are.
///
/// ```
/// use pfor::{List, Query, encode};
///
/// let (red, blue) = (encode(&[1u32, 4, 9]), encode(&[2u32, 4, 7]));
/// let (red, blue) = (List::<u32>::new(&red)?, List::new(&blue)?);
/// let in_stock = encode(&Vec::from_iter(2..1000u32));
/// let in_stock = List::new(&in_stock)?;
/// let deleted = [7, 500];
///
/// let query = ((&red | &blue) & &in_stock) - &deleted;
/// assert_eq!(query.to_vec()?, [2, 4, 9]);
/// assert_eq!(Query::any([&red, &blue, &in_stock]).count()?, 999);
/// # Ok::<(), pfor::Error>(())
/// ```
///
/// An operand may repeat a value. OR then has the value once, AND as often as the operand with the
/// fewest copies, and AND NOT as often as its left operand.
///
/// # Errors
/// Evaluating a query fails if an operand is not sorted, if it is deeper than
/// [`MAX_DEPTH`](Self::MAX_DEPTH), or if it finds a list to be corrupt. It reads only the parts that it
/// needs, so use [`List::check`] to validate a list.
///
/// A list of another type than `T` is an error if a value does not fit. In a bitmap that goes for any
/// value, and in a packed list for those that are decoded.
#[doc(alias("filter", "expression"))]
#[derive(Clone, Debug)]
#[must_use]
pub struct Query<'a, T = u32> {
    tree: Tree<'a, T>,
    /// The number of levels of operations in the tree.
    depth: usize,
    /// The first fault that was found while building the tree, which is then incomplete.
    error: Option<Error>,
}

/// Chains are flattened: `(a | b) | c` is one OR, and `(a & b) - (c | d)` is one AND of four filters.
#[derive(Clone, Debug)]
pub(super) enum Tree<'a, T> {
    List(&'a List<'a, T>),
    Slice(&'a [T], Order),
    And(Vec<(Keep, Self)>),
    Or(Vec<Self>),
}

impl<'a, T: Integer> Query<'a, T> {
    /// The most levels that a query can have. A chain such as `a | b | c` or `a & b - c` is one level,
    /// however long it is.
    pub const MAX_DEPTH: usize = 128;

    /// The values that are in all of `operands`. If there are no operands, it has no values.
    #[doc(alias("and", "intersection"))]
    #[inline]
    pub fn all(operands: impl IntoIterator<Item: Into<Self>>) -> Self {
        let operands = operands.into_iter();
        let (mut filters, mut join) = (Vec::with_capacity(operands.size_hint().0), Join::default());
        operands.for_each(|operand| join.and(Keep::Present, operand.into(), &mut filters));
        join.finish(if filters.is_empty() { Tree::Or(Vec::new()) } else { Tree::And(filters) })
    }

    /// The values that are in any of `operands`.
    #[doc(alias("or", "union"))]
    #[inline]
    pub fn any(operands: impl IntoIterator<Item: Into<Self>>) -> Self {
        let operands = operands.into_iter();
        let (mut trees, mut join) = (Vec::with_capacity(operands.size_hint().0), Join::default());
        operands.for_each(|operand| join.or(operand.into(), &mut trees));
        join.finish(Tree::Or(trees))
    }

    /// The tree, if it has no fault, and the kernel to evaluate it with.
    #[inline(always)]
    pub(super) fn checked(&self) -> Result<(&Tree<'a, T>, Kernel), Error> {
        self.error.map_or_else(|| Ok((&self.tree, self.tree.kernel().unwrap_or_default())), Err)
    }
}

/// The depth and the first fault of an operation, while its operands are added.
#[derive(Default)]
struct Join {
    depth: usize,
    error: Option<Error>,
}

impl Join {
    #[inline(always)]
    fn and<'a, T>(
        &mut self,
        keep: Keep,
        query: Query<'a, T>,
        filters: &mut Vec<(Keep, Tree<'a, T>)>,
    ) {
        let mut depth = query.depth;
        match (keep, query.tree) {
            (Keep::Present, Tree::And(own)) => append(own, filters),
            (Keep::Absent, Tree::Or(own)) => {
                filters.extend(own.into_iter().map(|tree| (keep, tree)))
            }
            (_, tree) => {
                filters.push((keep, tree));
                depth += 1;
            }
        }
        self.include(depth, query.error);
    }

    #[inline(always)]
    fn or<'a, T>(&mut self, query: Query<'a, T>, trees: &mut Vec<Tree<'a, T>>) {
        let mut depth = query.depth;
        match query.tree {
            Tree::Or(own) => append(own, trees),
            tree => {
                trees.push(tree);
                depth += 1;
            }
        }
        self.include(depth, query.error);
    }

    #[inline(always)]
    fn include(&mut self, depth: usize, error: Option<Error>) {
        self.depth = self.depth.max(depth);
        if error.is_some() {
            self.error = self.error.or(error);
        }
    }

    #[inline(always)]
    fn finish<T: Integer>(self, tree: Tree<'_, T>) -> Query<'_, T> {
        if self.depth > Query::<T>::MAX_DEPTH {
            // The tree must not grow further, or dropping it could overflow the stack.
            return Query { tree: Tree::Or(Vec::new()), depth: 1, error: Some(Error::TooDeep) };
        }
        Query { tree, depth: self.depth.max(1), error: self.error }
    }
}

/// Moves the items of the shorter vector to the longer, so that a chain of operators takes linear time.
#[inline]
fn append<T>(mut items: Vec<T>, all: &mut Vec<T>) {
    if all.len() < items.len() {
        core::mem::swap(all, &mut items);
    }
    all.append(&mut items);
}

impl<'a, T: Integer, R: Into<Self>> BitAnd<R> for Query<'a, T> {
    type Output = Self;

    #[inline]
    fn bitand(self, other: R) -> Self {
        Self::all([self, other.into()])
    }
}

/// AND NOT: the values of the left operand that are not in the right one.
impl<'a, T: Integer, R: Into<Self>> Sub<R> for Query<'a, T> {
    type Output = Self;

    #[inline]
    fn sub(self, other: R) -> Self {
        let (mut filters, mut join) = (Vec::new(), Join::default());
        join.and(Keep::Present, self, &mut filters);
        join.and(Keep::Absent, other.into(), &mut filters);
        join.finish(Tree::And(filters))
    }
}

impl<'a, T: Integer, R: Into<Self>> BitOr<R> for Query<'a, T> {
    type Output = Self;

    #[inline]
    fn bitor(self, other: R) -> Self {
        Self::any([self, other.into()])
    }
}

/// Lets a list be the left operand of an operator.
macro_rules! list_operator {
    ($trait:ident, $method:ident) => {
        impl<'a, T: Integer, R: Into<Query<'a, T>>> $trait<R> for &'a List<'_, T> {
            type Output = Query<'a, T>;

            #[inline]
            fn $method(self, other: R) -> Query<'a, T> {
                Query::from(self).$method(other)
            }
        }
    };
}

list_operator!(BitAnd, bitand);
list_operator!(BitOr, bitor);
list_operator!(Sub, sub);

impl<'a, T: Integer> From<&'a List<'_, T>> for Query<'a, T> {
    #[inline(always)]
    fn from(list: &'a List<'_, T>) -> Self {
        let error = match list.layout() {
            // Set operations use a bitmap's bits as they are, so all of them must fit in `T`. The
            // first and the last group have values, so `check` finds the one that does not.
            Layout::Bitmap(bitmap) if !bitmap.header.fits(T::TYPE) => list.check().err(),
            _ => list.check_ascending().err(),
        };
        Self { tree: Tree::List(list), depth: 0, error }
    }
}

impl<'a, T: Integer> From<&'a [T]> for Query<'a, T> {
    #[inline]
    fn from(values: &'a [T]) -> Self {
        let order = Order::of(Kernel::default(), values);
        let error = (order == Order::None).then(|| unsorted_error(values, 0));
        Self { tree: Tree::Slice(values, order), depth: 0, error }
    }
}

impl<'a, T: Integer, const N: usize> From<&'a [T; N]> for Query<'a, T> {
    #[inline]
    fn from(values: &'a [T; N]) -> Self {
        values[..].into()
    }
}

impl<'a, T: Integer> From<&'a Vec<T>> for Query<'a, T> {
    #[inline]
    fn from(values: &'a Vec<T>) -> Self {
        values[..].into()
    }
}
