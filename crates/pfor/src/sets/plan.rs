//! Builds the operands that evaluate a query.
//!
//! The query has been checked, so nothing here returns a `Result`. That lets each operand be built
//! in its final place. Operands are large, and moving them is a noticeable part of a small query.

use alloc::vec::Vec;

use super::and::{And, Filter};
use super::bitmap::BitmapOperand;
use super::operand::{Keep, Node};
use super::or::Or;
use super::packed::PackedOperand;
use super::query::Tree;
use super::slice::SliceOperand;
use crate::integer::Order;
use crate::query::list::Layout;
use crate::{Integer, Kernel, Mode};

impl<'a, T: Integer> Tree<'a, T> {
    /// The kernel of one of the lists, which the whole query uses.
    #[inline]
    pub(super) fn kernel(&self) -> Option<Kernel> {
        match self {
            Self::List(list) => Some(list.kernel),
            Self::Slice(..) => None,
            Self::And(filters) => filters.iter().find_map(|(_, tree)| tree.kernel()),
            Self::Or(operands) => operands.iter().find_map(Self::kernel),
        }
    }

    /// An upper bound on the number of values.
    #[inline]
    fn max_len(&self) -> usize {
        match self {
            Self::List(list) => list.len(),
            Self::Slice(values, _) => values.len(),
            Self::And(filters) => {
                let required = filters.iter().filter(|(keep, _)| *keep == Keep::Present);
                required.map(|(_, tree)| tree.max_len()).min().unwrap_or(0)
            }
            Self::Or(trees) => trees.iter().map(Self::max_len).fold(0, usize::saturating_add),
        }
    }

    /// The capacity to reserve for the values of a union, which saves growing the vector. It is at most
    /// twice their number.
    #[inline]
    pub(super) fn likely_len(&self) -> usize {
        let Self::Or(trees) = self else { return 0 };
        let longest = trees.iter().filter_map(Self::known_len).max().unwrap_or(0);
        self.max_len().min(2 * longest)
    }

    #[inline(always)]
    pub(super) fn plan(&self, kernel: Kernel) -> Node<'a, T> {
        match self {
            Self::List(list) => match list.layout() {
                _ if list.is_empty() => Node::Slice(SliceOperand::new(kernel, &[], Order::Strict)),
                Layout::Packed(packed) => Node::Packed(PackedOperand::new(list, packed)),
                Layout::Bitmap(bitmap) => Node::Bitmap(BitmapOperand::new(bitmap)),
            },
            Self::Slice(values, order) => Node::Slice(SliceOperand::new(kernel, values, *order)),
            Self::And(filters) => plan_and(kernel, filters),
            Self::Or(trees) => Node::Or(Or::new(kernel, plan_each(kernel, trees))),
        }
    }

    /// The number of distinct values, if this is a list whose header gives it.
    fn known_len(&self) -> Option<usize> {
        match self {
            Self::List(list)
                if (list.order == Order::Strict || list.len() < 2)
                    && list.stored_type() == T::TYPE =>
            {
                Some(list.len())
            }
            _ => None,
        }
    }

    /// Chooses the way of counting that reads the least.
    #[inline]
    pub(super) fn counting(&self) -> Counting<'a, T> {
        /// Below this ratio of lengths, the others have values nearly everywhere in the longest list.
        const MIN_RATIO: usize = 8;
        let Self::Or(trees) = self else {
            return self.known_len().map_or(Counting::Evaluate, Counting::Known);
        };
        if let [a @ Self::List(_), b @ Self::List(_)] = &trees[..]
            && let Some((a_len, b_len)) = a.known_len().zip(b.known_len())
        {
            return Counting::LessCommon(
                a_len + b_len,
                [a, b].map(|list| (Keep::Present, list.clone())),
            );
        }
        let lens = trees.iter().enumerate().filter_map(|(at, tree)| Some((tree.known_len()?, at)));
        match lens.max() {
            Some((len, longest)) if self.max_len() - len < len / MIN_RATIO => {
                let mut others = trees.clone();
                let longest = others.swap_remove(longest);
                let filters =
                    alloc::vec![(Keep::Present, Self::Or(others)), (Keep::Absent, longest)];
                Counting::PlusOthers(len, Self::And(filters))
            }
            _ => Counting::Evaluate,
        }
    }
}

/// A way to count a tree's values. The lengths come from the lists' headers.
pub(super) enum Counting<'a, T> {
    Known(usize),
    /// The union of two lists has the sum of their lengths, less their intersection.
    LessCommon(usize, [(Keep, Tree<'a, T>); 2]),
    /// A union with one very long list has that list's length, plus the other values. The list is then
    /// read only where they are.
    PlusOthers(usize, Tree<'a, T>),
    Evaluate,
}

#[inline(always)]
pub(super) fn plan_and<'a, T: Integer>(
    kernel: Kernel,
    filters: &[(Keep, Tree<'a, T>)],
) -> Node<'a, T> {
    Node::And(And::new(kernel, plan_filters(kernel, filters)))
}

/// Plans the operands of an AND in the order in which it applies them: the shortest one that the values
/// must be in, then the bitmaps, and then the others from the shortest to the longest.
fn plan_filters<'a, T: Integer>(
    kernel: Kernel,
    filters: &[(Keep, Tree<'a, T>)],
) -> Vec<Filter<'a, T>> {
    let mut order =
        Vec::from_iter(filters.iter().map(|(keep, tree)| (*keep, tree.max_len(), tree)));
    order.sort_unstable_by_key(|&(keep, len, _)| (keep, len));
    order[1..]
        .sort_by_key(|(.., tree)| !matches!(tree, Tree::List(list) if list.mode() == Mode::Bitmap));
    order.iter().map(|&(keep, _, tree)| Filter { keep, operand: tree.plan(kernel) }).collect()
}

fn plan_each<'a, T: Integer>(kernel: Kernel, trees: &[Tree<'a, T>]) -> Vec<Node<'a, T>> {
    trees.iter().map(|tree| tree.plan(kernel)).collect()
}
