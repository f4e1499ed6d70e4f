//! What each kind of body needs to know about the chunk and the read that it serves.

use crate::layout::{ChunkHeader, Header};
use crate::{Options, Type};

/// The value of `expected` for a caller that reads a whole chunk.
pub(super) const ALL: usize = usize::MAX;

/// What is needed to open a body, apart from its bytes.
#[derive(Clone, Copy)]
pub(super) struct Context<'o> {
    pub(super) options: &'o Options,
    /// The type of the body's values.
    pub(super) kind: Type,
    /// The chunk's header, with `len` set to the number of values in this body. For the inner
    /// bodies of runs, that is the number of runs.
    pub(super) chunk_header: ChunkHeader,
    /// How many values the caller expects to read. For a short read, opening skips the work that
    /// only pays off over many values, such as unpacking the dictionary.
    pub(super) expected: usize,
}

impl<'o> Context<'o> {
    pub(super) fn new(
        options: &'o Options,
        header: &Header,
        chunk_header: ChunkHeader,
        expected: usize,
    ) -> Self {
        Self { options, kind: header.kind, chunk_header, expected }
    }
}
