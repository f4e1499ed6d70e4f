//! The decoded graph: its edges in an order that can be searched, and its proof of having no cycle.

use std::ops::Range;

use crate::words::Words;
use crate::{Error, Limit, Limits};

/// No edge leads to the root, so as an edge's target its number means that a path ends.
pub(crate) const ROOT: u32 = 0;
pub(crate) const END: u32 = 0;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Link {
    /// The word's key, which settles most comparisons without a look at the word.
    pub(crate) key: u64,
    pub(crate) word: u32,
    pub(crate) next: u32,
}

#[derive(Clone, Debug, Default)]
struct Node {
    first: usize,
    /// The links whose words start with `$`, counted from `first`.
    variables: Range<u32>,
}

/// A node's links are in word order. A word has two at most, and then the one to [`END`] is first.
#[derive(Clone, Debug)]
pub(crate) struct Graph {
    pub(crate) words: Words,
    /// With one more at the end, to end the last one's links.
    nodes: Vec<Node>,
    links: Vec<Link>,
}

/// The paths below a node. All figures saturate.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Extent {
    pub(crate) paths: u64,
    pub(crate) text_bytes: u64,
    pub(crate) depth: u64,
    path_bytes: u64,
}

impl Default for Graph {
    fn default() -> Self {
        Self { words: Words::default(), nodes: vec![Node::default(); 2], links: Vec::new() }
    }
}

impl Graph {
    /// `edges` are words above targets, and each node's lie between two neighbours in `starts`.
    pub(crate) fn new(words: Words, starts: &[usize], mut edges: Vec<u64>) -> Result<Self, Error> {
        if starts[1] == 0 {
            return Err(Error::EmptyRoot);
        }
        for edge in &mut edges {
            let next = *edge as u32 as usize;
            *edge = if starts[next] == starts[next + 1] {
                *edge >> 32 << 32 | u64::from(END)
            } else {
                *edge
            };
        }
        let mut nodes = Vec::with_capacity(starts.len());
        let mut links = Vec::<Link>::with_capacity(edges.len());
        let [from, to] = [b'$', b'$' + 1].map(|byte| words.count_before(byte));
        for (node, range) in starts.windows(2).enumerate() {
            let edges = &mut edges[range[0]..range[1]];
            let first = links.len();
            let mut variables = 0..0;
            edges.sort_unstable();
            for &edge in &*edges {
                let word = (edge >> 32) as u32;
                let next = edge as u32;
                match links[first..].last() {
                    Some(last) if last.word == word && last.next != END => {
                        return Err(Error::Ambiguous { node });
                    }
                    Some(last) if last.word == word && next == END => continue,
                    _ => {}
                }
                variables.start += u32::from(word < from);
                variables.end += u32::from(word < to);
                links.push(Link { key: 0, word, next });
            }
            nodes.push(Node { first, variables });
        }
        nodes.push(Node { first: links.len(), variables: 0..0 });
        // In a loop of their own, the cache misses of a large set overlap.
        links.iter_mut().for_each(|link| link.key = words.sorted[link.word as usize].key);
        Ok(Self { words, nodes, links })
    }

    pub(crate) fn len(&self) -> usize {
        self.nodes.len() - 1
    }

    #[inline(always)]
    pub(crate) fn links(&self, node: u32) -> &[Link] {
        &self.links[self.span(node)]
    }

    #[inline(always)]
    fn span(&self, node: u32) -> Range<usize> {
        self.nodes[node as usize].first..self.nodes[node as usize + 1].first
    }

    #[inline(always)]
    pub(crate) fn variables(&self, node: u32) -> &[Link] {
        let Node { first, variables } = &self.nodes[node as usize];
        &self.links[first + variables.start as usize..first + variables.end as usize]
    }

    /// The node's first link with the word `segment`, whose key is `key`, and the links after it.
    #[inline(always)]
    pub(crate) fn find(&self, node: u32, segment: &[u8], key: u64) -> Option<(&Link, &[Link])> {
        let links = self.links(node);
        let links = &links[links.partition_point(|link| link.key < key)..];
        let word = |link: &Link| self.words.sorted[link.word as usize];
        let same = |link: &Link| {
            word(link).len as usize == segment.len()
                && (segment.len() <= 8 || self.words.bytes(word(link)) == segment)
        };
        let first = links.split_first().filter(|(link, _)| link.key == key)?;
        if same(first.0) {
            return Some(first);
        }
        let before =
            links.partition_point(|link| link.key == key && self.words.bytes(word(link)) < segment);
        links[before..].split_first().filter(|(link, _)| link.key == key && same(link))
    }

    /// Whether any node was stored with one word on two edges. `stored_edges` counts those that
    /// [`new`](Self::new) dropped as repeats too.
    #[cfg(feature = "x509")]
    pub(crate) fn repeats_a_word(&self, stored_edges: usize) -> bool {
        let repeats =
            |node: u32| self.links(node).windows(2).any(|pair| pair[0].word == pair[1].word);
        self.links.len() < stored_edges || (0..self.len() as u32).any(repeats)
    }

    /// Measures the root, after checking every node for cycles and against the limits.
    pub(crate) fn measure(&self, limits: &Limits) -> Result<Extent, Error> {
        // A node that has been entered but has no paths yet is on the stack.
        let mut extents = vec![Extent::default(); self.len()];
        let mut entered = vec![false; self.len()];
        // Gathered first, like the keys.
        let lens =
            Vec::from_iter(self.links.iter().map(|link| self.words.sorted[link.word as usize].len));
        let mut stack: Vec<(u32, Range<usize>, Extent)> = Vec::with_capacity(16);
        for start in 0..self.len() as u32 {
            if std::mem::replace(&mut entered[start as usize], true) {
                continue;
            }
            stack.push((start, self.span(start), Extent::default()));
            'nodes: while let Some((node, span, mut extent)) = stack.pop() {
                for at in span.clone() {
                    let link = self.links[at];
                    let below = if link.next == END {
                        Extent { paths: 1, ..Extent::default() }
                    } else {
                        extents[link.next as usize]
                    };
                    if below.paths == 0 {
                        if std::mem::replace(&mut entered[link.next as usize], true) {
                            return Err(Error::Cycle { node: link.next as usize });
                        }
                        stack.extend([
                            (node, at..span.end, extent),
                            (link.next, self.span(link.next), Extent::default()),
                        ]);
                        limits.check(Limit::Depth, stack.len() as u64)?;
                        continue 'nodes;
                    }
                    extent.add(below, u64::from(lens[at]) + 1);
                }
                limits.check(Limit::Depth, extent.depth)?;
                limits.check(Limit::PathBytes, extent.path_bytes)?;
                extents[node as usize] = extent;
            }
        }
        Ok(extents[ROOT as usize])
    }
}

impl Extent {
    /// Counts in the paths `below`, each after a segment that takes `bytes` with its slash.
    #[inline(always)]
    fn add(&mut self, below: Self, bytes: u64) {
        self.paths = self.paths.saturating_add(below.paths);
        self.text_bytes = self
            .text_bytes
            .saturating_add(below.text_bytes)
            .saturating_add(below.paths.saturating_mul(bytes));
        self.depth = self.depth.max(below.depth + 1);
        self.path_bytes = self.path_bytes.max(below.path_bytes + bytes);
    }
}
