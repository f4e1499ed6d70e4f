//! The two ways of building a [`Tree`] from weights, which differ in how they break ties.

use alloc::vec::Vec;

use crate::heap::{self, Entry};
use crate::{Error, Tree};

impl Tree {
    /// Builds a Huffman tree from each symbol's weight, breaking ties in favour of the oldest
    /// entry.
    ///
    /// It joins the two lightest entries until one is left, and puts the lighter of the two on bit
    /// 0. Among equal weights, the entry that has waited longest goes first: leaves in symbol
    /// order, and then parents in the order in which they were made.
    ///
    /// # Errors
    /// There are no weights, or more than 2^30.
    pub fn oldest_first(weights: &[u32]) -> Result<Self, Error> {
        let mut tree = Self::leaves(weights.len())?;
        let symbols = weights.len() as u32;
        let mut leaves: Vec<u32> = (0..symbols).collect();
        leaves.sort_by_key(|&leaf| weights[leaf as usize]);
        // Parents are created in order of weight, so no heap is needed: the lightest entry is
        // always at the front of either the sorted leaves or the parents, whose weights are in
        // `sums`.
        let mut sums: Vec<u64> = Vec::with_capacity(weights.len());
        let mut next_leaf = 0;
        let mut next_parent = 0;
        for _ in 1..symbols {
            let mut take = || {
                let parent = sums.get(next_parent).copied().unwrap_or(u64::MAX);
                match leaves.get(next_leaf).map(|&leaf| (leaf, u64::from(weights[leaf as usize]))) {
                    Some((leaf, weight)) if weight <= parent => {
                        next_leaf += 1;
                        (leaf, weight)
                    }
                    _ => {
                        next_parent += 1;
                        (symbols + next_parent as u32 - 1, parent)
                    }
                }
            };
            let (zero, zero_weight) = take();
            let (one, one_weight) = take();
            tree.join(zero, one);
            sums.push(zero_weight + one_weight);
        }
        Ok(tree)
    }

    /// Builds a Huffman tree from each symbol's weight, breaking ties in favour of the subtree of
    /// smaller height.
    ///
    /// It joins the two smallest entries by (weight, height) until one is left. Any remaining ties
    /// are decided by a binary heap that is built bottom-up and never swaps equal entries.
    ///
    /// ```
    /// let tree = huffman::Tree::shortest_first(&[3, 1, 1])?;
    /// assert_eq!(tree.lengths(), [1, 2, 2]);
    /// # Ok::<(), huffman::Error>(())
    /// ```
    ///
    /// # Errors
    /// There are no weights, or more than 2^30.
    pub fn shortest_first(weights: &[u64]) -> Result<Self, Error> {
        let mut tree = Self::leaves(weights.len())?;
        let leaves = weights.iter().zip(0..).map(|(&weight, node)| Entry::leaf(weight, node));
        let mut entries = Vec::from_iter(leaves);
        heap::heapify(&mut entries);
        for len in (2..=entries.len()).rev() {
            let zero = heap::pop(&mut entries[..len]);
            let one = heap::pop(&mut entries[..len - 1]);
            let parent = zero.join(one, tree.join(zero.node, one.node));
            heap::push(&mut entries[..len - 1], parent);
        }
        Ok(tree)
    }
}
