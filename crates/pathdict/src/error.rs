use crate::Limit;

/// Why paths could not be encoded or decoded, or why a certificate allows nothing. Words and nodes
/// count from 0, in stored order.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// This path has no segment: it is empty, or only slashes.
    #[error("the path {0:?} has no segment, and cannot be stored")]
    BarePath(String),
    /// This path holds a zero byte.
    #[error("the path {0:?} holds a zero byte, and cannot be stored")]
    ZeroByte(String),
    /// The data ends inside the word list or the node count.
    #[error("the data ends before the first node")]
    TruncatedHeader,
    /// The data ends inside a node.
    #[error("the data ends inside node {node}")]
    Truncated {
        /// The node.
        node: usize,
    },
    /// The word list is not a DEFLATE stream, or its checksum is wrong.
    #[error("the word list is not valid DEFLATE, or has a wrong checksum")]
    Deflate,
    /// A word is empty, is not UTF-8, holds a slash or lacks its zero byte.
    #[error("word {index} is empty, not UTF-8, holds a slash or has no end")]
    Word {
        /// The word.
        index: usize,
    },
    /// The word list has more than 65,536 words, and the rest of the payload has too few bits to
    /// refer to them all.
    #[error("the word list has {0} words, more than the nodes can use")]
    WordCount(usize),
    /// The node count is below 3, or above what the data can hold.
    #[error("the node count, {0}, is below 3 or above what the data can hold")]
    NodeCount(u64),
    /// The root has no edges.
    #[error("the root has no edges")]
    EmptyRoot,
    /// A node can be reached from itself.
    #[error("node {node} is on a cycle")]
    Cycle {
        /// The node.
        node: usize,
    },
    /// Two edges of a node have the same word, and both lead to nodes with edges.
    #[error("node {node} continues twice with the same word")]
    Ambiguous {
        /// The node.
        node: usize,
    },
    /// Something other than zeros follows the last node.
    #[error("byte {offset} comes after the last node, and is not zero")]
    Trailing {
        /// The offset of the first byte that has a bit set after the last node.
        offset: u64,
    },
    /// The set is beyond one of the [`Limits`](crate::Limits).
    #[error("the set is above the limit of {limit} {what}")]
    Limit {
        /// Which limit.
        what: Limit,
        /// Its value.
        limit: u64,
    },
    /// The input is not a readable certificate. The string gives the reason.
    #[error("cannot read the certificate: {0}")]
    Certificate(String),
    /// The certificate has none of the extensions that hold paths.
    #[error("the certificate is no entitlement: it lists no content")]
    NotEntitlement,
    /// The certificate's validity period starts later. The string is its start, in RFC 3339.
    #[error("the certificate is not valid before {0}")]
    NotYetValid(String),
    /// The certificate's validity period is over. The string is its end, in RFC 3339.
    #[error("the certificate expired at {0}")]
    Expired(String),
    /// Memory for the result could not be allocated. This does not mean that the data is corrupt.
    #[error("there is not enough memory for the result")]
    OutOfMemory,
}

/// Checks that `bytes` bytes can be allocated right now, by allocating and freeing them.
///
/// An ordinary allocation aborts the process when it fails. Code that makes many of them therefore
/// calls this first with their total, so that it can return an error instead.
pub(crate) fn check_memory(bytes: u64) -> Result<(), Error> {
    /// Smaller amounts are not checked, since a process that cannot get them will soon abort
    /// anyway.
    const MIN_CHECKED_BYTES: u64 = 1 << 20;
    let mut probe = Vec::<u8>::new();
    if bytes >= MIN_CHECKED_BYTES {
        let bytes = usize::try_from(bytes).map_err(|_| Error::OutOfMemory)?;
        probe.try_reserve_exact(bytes).map_err(|_| Error::OutOfMemory)?;
        std::hint::black_box(&probe);
    }
    Ok(())
}
