use std::fmt;

use crate::Error;

/// Settings for encoding and decoding. Each operation that they affect is available as a method.
///
/// ```
/// use pathdict::{Options, Variant};
///
/// let options = Options::default().variant(Variant::Candlepin);
/// let encoded = options.encode(["/a", "/a/b"])?;
/// assert_eq!(options.decode(&encoded.bytes)?, ["/a"]);
/// assert_eq!(encoded.folded[0].path, "/a/b");
/// # Ok::<(), pathdict::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct Options {
    pub(crate) variant: Variant,
    pub(crate) limits: Limits,
}

impl Options {
    /// Sets the variant that the encoder writes. The decoder detects the variant by itself.
    pub fn variant(self, variant: Variant) -> Self {
        Self { variant, ..self }
    }

    /// Sets the limits. The encoder enforces them too, so that its output can be opened with the
    /// same limits.
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }
}

/// The two forms of the format. They differ in how the word list is compressed, and in whether a
/// path can be stored below another path.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Variant {
    /// The word list is raw DEFLATE, and every path is kept.
    #[default]
    Standard,
    /// The word list is a zlib stream, which rhsm and Pulp require. A path below another path is
    /// left out and reported as a [`Fold`](crate::Fold).
    Candlepin,
}

/// The rules that decide which requests a set allows.
///
/// ```
/// use pathdict::{PathSet, Rules};
///
/// let set = PathSet::new(&pathdict::encode(["/free/os"])?)?;
/// assert!(!set.allows("/paid/../free/os"));
/// assert!(set.allows_with("/paid/../free/os", Rules::Prefix));
/// assert!(set.allows_with("/free/listing", Rules::StrictListing));
/// # Ok::<(), pathdict::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Rules {
    /// Allows a request that is at or below a stored path, and has no `.` or `..` segment. Such a
    /// segment counts whether it is plain or percent-escaped, and also if a backslash, a semicolon
    /// or an escaped slash sets it off, because servers resolve those in different ways.
    #[default]
    Strict,
    /// Allows what [`Strict`](Self::Strict) does, and also a file named `listing` in any directory
    /// on the way to a stored path.
    StrictListing,
    /// Resolves plain `.` and `..` segments as rhsm does, and then allows a request that is at or
    /// below a stored path. It suits only a server that resolves paths in exactly that way.
    Prefix,
    /// Allows what [`Prefix`](Self::Prefix) does, and also a file named `listing` in any directory
    /// on the way to a stored path. This is rhsm's whole rule.
    Listing,
}

impl Rules {
    pub(crate) fn has_listing(self) -> bool {
        matches!(self, Self::Listing | Self::StrictListing)
    }

    pub(crate) fn is_strict(self) -> bool {
        matches!(self, Self::Strict | Self::StrictListing)
    }
}

/// A quantity for which [`Limits`] sets a maximum.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Limit {
    /// The size of the decompressed word list. The default is 128 MiB, and the limit is capped at
    /// one byte below 1 GiB.
    WordBytes,
    /// The number of nodes in the graph. The default is 10 million, and the limit is capped at 2^30
    /// - 1.
    Nodes,
    /// The segments of one path: 4,096 by default.
    Depth,
    /// The bytes of one path: 1 MiB by default.
    PathBytes,
    /// The number of paths that [`decode`](crate::decode()) returns: 10 million by default.
    Paths,
    /// The total length of the paths that [`decode`](crate::decode()) returns: 1 GiB by default.
    TextBytes,
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::WordBytes => "bytes in the word list",
            Self::Nodes => "nodes",
            Self::Depth => "segments in a path",
            Self::PathBytes => "bytes in a path",
            Self::Paths => "paths",
            Self::TextBytes => "bytes in all paths",
        })
    }
}

/// The maximum for each [`Limit`]. A set that exceeds one is rejected before the memory for it is
/// allocated.
///
/// ```
/// use pathdict::{Limit, Limits, Options};
///
/// let options = Options::default().limits(Limits::default().with(Limit::Depth, 2));
/// assert!(options.encode(["/a/b"]).is_ok());
/// assert!(options.encode(["/a/b/c"]).is_err());
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub struct Limits([u64; 6]);

impl Default for Limits {
    fn default() -> Self {
        Self([128 << 20, 10_000_000, 4096, 1 << 20, 10_000_000, 1 << 30])
    }
}

impl Limits {
    /// Sets one limit.
    pub fn with(mut self, what: Limit, limit: u64) -> Self {
        // Words and nodes have 32-bit ids and are the symbols of a Huffman code, which supports at
        // most 2^30 symbols.
        let max =
            if matches!(what, Limit::WordBytes | Limit::Nodes) { (1 << 30) - 1 } else { u64::MAX };
        self.0[what as usize] = limit.min(max);
        self
    }

    /// The value of one limit.
    pub fn get(&self, what: Limit) -> u64 {
        self.0[what as usize]
    }

    #[inline]
    pub(crate) fn check(&self, what: Limit, found: u64) -> Result<(), Error> {
        let limit = self.get(what);
        if found <= limit { Ok(()) } else { Err(Error::Limit { what, limit }) }
    }
}
