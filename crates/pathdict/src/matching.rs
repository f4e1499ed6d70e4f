//! Matches requests against the graph.
//!
//! A segment can match both a literal edge and any number of `$` edges, so a request can reach
//! several nodes at once. As in the simulation of an NFA, we keep the set of current nodes and
//! advance all of them by one segment at a time. Each node is visited at most once per segment, and
//! there is no backtracking.

use crate::graph::{END, OutEdge, ROOT};
use crate::request::Request;
use crate::words::{find_byte, key};
use crate::{PathSet, Rules};

/// Why a request is allowed.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Grant {
    /// The request is at or below this stored path.
    Path(String),
    /// [`Rules::Listing`] allows the request as the `listing` file of this directory. The directory
    /// is written as in the stored paths, so it may contain `$` segments.
    Listing(String),
}

/// The point at which a request was found to be allowed.
struct Match {
    /// The number of segments that were consumed to reach `node`.
    depth: usize,
    node: u32,
    /// The last word of the stored path that matched, or `None` if the listing rule applied.
    word: Option<u32>,
}

/// An edge that was followed from the node `from` after `depth` segments. `allowed_by` records
/// these to reconstruct the stored path.
struct Step {
    depth: usize,
    from: u32,
    edge: OutEdge,
}

impl PathSet {
    /// Whether a stored path is a prefix of `request`, segment by segment, where a stored segment
    /// that starts with `$` matches any one segment.
    ///
    /// It applies [`Rules::Strict`], which denies a request that has a `.` or `..` segment in any
    /// spelling. Repeated slashes count as one. Pass the path without its query string.
    ///
    /// This method allocates only if the request has percent escapes, or if `$` segments lead it to
    /// more than 8 nodes at once.
    pub fn allows(&self, request: &str) -> bool {
        self.allows_with(request, Rules::default())
    }

    /// Like [`allows`](Self::allows), with a choice of [`Rules`].
    pub fn allows_with(&self, request: &str, rules: Rules) -> bool {
        self.walk(request, rules, |_, _, _| {}).is_some()
    }

    /// Like [`allows_with`](Self::allows_with), but returns the reason that the request is allowed,
    /// or `None` if it is denied. If several stored paths allow it, the result is one with the
    /// fewest segments.
    pub fn allowed_by(&self, request: &str, rules: Rules) -> Option<Grant> {
        let mut steps = Vec::with_capacity(16);
        let Match { depth, mut node, word } = self.walk(request, rules, |depth, from, &edge| {
            steps.push(Step { depth, from, edge });
        })?;
        // Trace the recorded steps backwards, from the matching node to the root.
        let mut words = Vec::with_capacity(depth + 1);
        words.extend(word);
        for level in
            steps.chunk_by(|a, b| a.depth == b.depth).rev().filter(|level| level[0].depth < depth)
        {
            let step = level.iter().find(|step| step.edge.target == node)?;
            words.push(step.edge.word);
            node = step.from;
        }
        let path: String =
            words.iter().rev().flat_map(|&word| ["/", self.graph.words.get(word)]).collect();
        Some(match word {
            Some(_) => Grant::Path(path),
            None => Grant::Listing(if path.is_empty() { "/".into() } else { path }),
        })
    }

    /// Follows `request` through the graph until it is allowed or no node is left. Calls
    /// `trace(depth, source_node, edge)` for each edge that it follows to another node.
    #[inline(always)]
    fn walk(
        &self,
        request: &str,
        rules: Rules,
        mut trace: impl FnMut(usize, u32, &OutEdge),
    ) -> Option<Match> {
        if self.is_empty() {
            return None;
        }
        let request = Request::new(request, rules)?;
        let mut rest = request.path.as_bytes();
        let mut depth = 0;
        let mut current = &mut NodeSet::default();
        let mut next = &mut NodeSet::default();
        current.insert(ROOT);
        while let Some((segment, key)) = next_segment(&mut rest) {
            let nodes = current.distinct();
            let can_fill_variable = request.can_fill_variable(segment);
            for &node in nodes {
                let literal = self.graph.find(node, segment, key).map(|(edge, _)| edge);
                let variables = if can_fill_variable { self.graph.variables(node) } else { &[] };
                for edge in literal.into_iter().chain(variables) {
                    if edge.target == END {
                        return Some(Match { depth, node, word: Some(edge.word) });
                    }
                    trace(depth, node, edge);
                    next.insert(edge.target);
                }
            }
            if rules.has_listing() && segment == b"listing" && next_segment(&mut { rest }).is_none()
            {
                return Some(Match { depth, node: nodes[0], word: None });
            }
            if next.len == 0 {
                break;
            }
            current.clear();
            (current, next, depth) = (next, current, depth + 1);
        }
        None
    }
}

/// Removes the next segment from `rest` and returns it with its [`key`]. It skips empty segments
/// and `.`.
#[inline(always)]
fn next_segment<'a>(rest: &mut &'a [u8]) -> Option<(&'a [u8], u64)> {
    while !rest.is_empty() {
        let from = *rest;
        let len = find_byte(rest, b'/');
        *rest = from.get(len + 1..).unwrap_or_default();
        if len > 1 || len == 1 && from[0] != b'.' {
            return Some((&from[..len], key(from, len)));
        }
    }
    None
}

/// A set of node ids that does not allocate until it has more than eight.
#[derive(Default)]
struct NodeSet {
    inline: [u32; 8],
    len: usize,
    /// The nodes that did not fit in `inline`. This may have duplicates until `distinct` is called.
    overflow: Vec<u32>,
}

impl NodeSet {
    #[inline(always)]
    fn insert(&mut self, node: u32) {
        #[expect(clippy::manual_contains, reason = "`contains` is tuned for long slices")]
        if self.inline[..self.len].iter().any(|&known| known == node) {
            return;
        }
        match self.inline.get_mut(self.len) {
            Some(slot) => (*slot, self.len) = (node, self.len + 1),
            None => self.overflow.push(node),
        }
    }

    /// Returns each node once. Call it only once between calls of `clear`.
    #[inline(always)]
    fn distinct(&mut self) -> &[u32] {
        if self.overflow.is_empty() {
            return &self.inline[..self.len];
        }
        self.overflow.sort_unstable();
        self.overflow.dedup();
        self.overflow.splice(..0, self.inline);
        &self.overflow
    }

    #[inline(always)]
    fn clear(&mut self) {
        self.len = 0;
        self.overflow.clear();
    }
}
