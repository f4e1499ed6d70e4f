use std::borrow::Cow;

use crate::builder::segments;
use crate::graph::{END, Graph, ROOT};
use crate::words::key;
use crate::{Error, Iter, Options, Variant};

/// An opened set of paths, ready for queries. The paths stay in the form of a graph, so memory use
/// depends on the size of that graph and its words, however many paths it represents.
///
/// It borrows nothing, and is `Send + Sync`: open it once and share it.
///
/// ```
/// let set = pathdict::PathSet::new(&pathdict::encode(["/rhel/$version/os"])?)?;
/// assert!(set.allows("/rhel/9/os/repomd.xml"));
/// assert!(set.contains("/rhel/$version/os"));
/// assert!(!set.contains("/rhel/9/os"));
/// # Ok::<(), pathdict::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct PathSet {
    pub(crate) graph: Graph,
    pub(crate) len: u64,
    pub(crate) stats: Stats,
    pub(crate) payload: Box<[u8]>,
}

#[cfg(feature = "serde")]
bits::serde_as_bytes!([] PathSet, |set| set.as_bytes(), |bytes| PathSet::new(&bytes));

/// Counts and sizes that describe a payload as it is stored. The sizes of the three sections add up
/// to the payload's length.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stats {
    /// The variant, which is detected from whether the word list has a zlib header.
    pub variant: Variant,
    /// The number of words.
    pub words: usize,
    /// The number of nodes, including the root.
    pub nodes: usize,
    /// The number of edges.
    pub edges: usize,
    /// The maximum number of segments in a path.
    pub depth: usize,
    /// The bytes of the first section, the word list.
    pub word_list_bytes: usize,
    /// The bytes of the second section, the node count.
    pub count_bytes: usize,
    /// The bytes of the third section, the nodes.
    pub node_bytes: usize,
    /// The bytes of the word list when inflated.
    pub inflated_bytes: usize,
    /// The total length of all paths as strings. It saturates at `u64::MAX`.
    pub text_bytes: u64,
}

/// A segment that can follow a prefix: see [`PathSet::children`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Child<'a> {
    /// The segment.
    pub name: &'a str,
    /// Whether a stored path ends with it.
    pub is_path: bool,
    /// Whether any stored path continues below this segment.
    pub has_children: bool,
}

/// An edge of the graph: see [`PathSet::edges`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Edge<'a> {
    /// The node that it leaves. The root is node 0.
    pub from: usize,
    /// Its segment.
    pub word: &'a str,
    /// The node that the edge leads to, or `None` if a path ends with this edge.
    pub to: Option<usize>,
}

/// The result of following a path's segments from the root.
struct Lookup {
    /// Whether exactly this path is stored.
    is_path: bool,
    /// The node that holds the paths below it, if there are any.
    node: Option<u32>,
}

impl PathSet {
    /// Opens and validates a payload of either variant. An empty payload is the empty set.
    ///
    /// # Errors
    /// The bytes are not a valid payload, or the set exceeds the default [`Limits`](crate::Limits).
    pub fn new(bytes: &[u8]) -> Result<Self, Error> {
        Options::default().open(bytes)
    }

    /// Returns the number of paths. It saturates at `u64::MAX`.
    pub fn len(&self) -> u64 {
        self.len
    }

    /// Whether there are no paths.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Returns whether exactly this path is stored. Leading, trailing and repeated slashes are
    /// ignored, and `$`, `.` and `..` have no special meaning. To check a request, use
    /// [`allows`](Self::allows).
    pub fn contains(&self, path: &str) -> bool {
        self.follow(path).is_some_and(|found| found.is_path)
    }

    /// Lists the segments that directly follow `prefix` in the stored paths, in byte order, like a
    /// directory listing. The prefix is compared literally, as in [`contains`](Self::contains).
    pub fn children(&self, prefix: &str) -> impl Iterator<Item = Child<'_>> + use<'_> {
        let edges = self
            .follow(prefix)
            .and_then(|found| found.node)
            .map_or(&[][..], |node| self.graph.edges(node));
        edges.chunk_by(|a, b| a.word == b.word).map(|same| Child {
            name: self.graph.words.get(same[0].word),
            is_path: same[0].target == END,
            has_children: same[same.len() - 1].target != END,
        })
    }

    /// Iterates over the paths in sorted order, comparing them segment by segment and each segment
    /// by its bytes. A small payload can hold far too many paths to iterate over, so check
    /// [`len`](Self::len) first.
    pub fn iter(&self) -> Iter<'_> {
        Iter::new(Cow::Borrowed(&self.graph))
    }

    /// The edges that can be reached from the root, each once.
    pub fn edges(&self) -> impl Iterator<Item = Edge<'_>> {
        let mut nodes = vec![ROOT];
        let mut seen = vec![false; self.graph.len()];
        let mut done = 0;
        while let Some(&node) = nodes.get(done) {
            let targets = self.graph.edges(node).iter().map(|edge| edge.target);
            nodes.extend(targets.filter(|&target| {
                target != END && !std::mem::replace(&mut seen[target as usize], true)
            }));
            done += 1;
        }
        nodes.into_iter().flat_map(move |node| {
            self.graph.edges(node).iter().map(move |edge| Edge {
                from: node as usize,
                word: self.graph.words.get(edge.word),
                to: (edge.target != END).then_some(edge.target as usize),
            })
        })
    }

    /// The payload that the set was opened from.
    pub fn as_bytes(&self) -> &[u8] {
        &self.payload
    }

    /// The sizes of the payload's parts.
    pub fn stats(&self) -> Stats {
        self.stats
    }

    /// Follows the segments of `path` literally from the root. Returns `None` if one has no edge.
    fn follow(&self, path: &str) -> Option<Lookup> {
        let root = Lookup { is_path: false, node: Some(ROOT) };
        segments(path).map(str::as_bytes).try_fold(root, |parent, segment| {
            let (edge, rest) =
                self.graph.find(parent.node?, segment, key(segment, segment.len()))?;
            let last = rest.first().filter(|second| second.word == edge.word).unwrap_or(edge);
            Some(Lookup {
                is_path: edge.target == END,
                node: Some(last.target).filter(|&target| target != END),
            })
        })
    }
}

impl<'a> IntoIterator for &'a PathSet {
    type Item = String;
    type IntoIter = Iter<'a>;

    fn into_iter(self) -> Iter<'a> {
        self.iter()
    }
}

/// The iterator owns the set, so a function can open a payload and return its paths.
///
/// ```
/// fn open(payload: &[u8]) -> Result<pathdict::Iter<'static>, pathdict::Error> {
///     Ok(pathdict::PathSet::new(payload)?.into_iter())
/// }
/// assert!(open(&pathdict::encode(["/b", "/a"])?)?.eq(["/a", "/b"]));
/// # Ok::<(), pathdict::Error>(())
/// ```
impl IntoIterator for PathSet {
    type Item = String;
    type IntoIter = Iter<'static>;

    fn into_iter(self) -> Iter<'static> {
        Iter::new(Cow::Owned(self.graph))
    }
}
