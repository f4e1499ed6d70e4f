//! The view that a cursor reads, and the chunk that it read last.

use alloc::vec::Vec;
use core::ops::Range;

use bits::ViewRef;

use super::chunk::OpenChunk;
use super::context::ALL;
use super::simple::ChunkCache;
use crate::{Error, Integer, View};

/// A cursor's view. To avoid opening a chunk again for each batch, it keeps the chunk that was read
/// last, together with the range of column indexes that it covers.
#[derive(Clone, Debug)]
pub(super) struct Source<'a, T> {
    pub(super) view: ViewRef<'a, View<'a, T>>,
    /// The last chunk, if the view is borrowed.
    open: Option<(OpenChunk<'a>, Range<u64>)>,
    /// An open chunk cannot borrow from an owned view, as this type would then refer to itself. So
    /// only the chunk's decoded data is kept, and its body is parsed again for each batch.
    closed: Option<(ChunkCache, Range<u64>)>,
}

impl<'a, T: Integer> Source<'a, T> {
    pub(super) fn new(view: ViewRef<'a, View<'a, T>>) -> Self {
        Self { view, open: None, closed: None }
    }

    /// Replaces `batch` with the values from `index` on. It stops at the next multiple of `max_len`
    /// within the chunk, or at the end of the chunk if that comes first. If a later read of this
    /// chunk would have to repeat work, it decodes to the end of the chunk regardless of `max_len`.
    pub(super) fn decode(
        &mut self,
        index: u64,
        max_len: usize,
        batch: &mut Vec<T>,
    ) -> Result<(), Error> {
        let mut read = |chunk: &OpenChunk<'_>, indexes: &Range<u64>, to_end: bool| {
            let position = (index - indexes.start) as usize;
            let rest = (indexes.end - index) as usize;
            let len = if to_end { rest } else { rest.min(max_len - position % max_len) };
            batch.resize(len, T::default());
            chunk.read(position, batch)
        };
        match &self.view {
            &ViewRef::Borrowed(view) => {
                self.open.take_if(|(_, indexes)| !indexes.contains(&index));
                let (chunk, indexes) = match &mut self.open {
                    Some(same) => same,
                    none => none.insert(open(view, index, ChunkCache::default())?),
                };
                read(chunk, indexes, chunk.is_sequential())
            }
            ViewRef::Owned(view) => {
                let same = self.closed.take().filter(|(_, indexes)| indexes.contains(&index));
                let (chunk, indexes) = open(view, index, same.unwrap_or_default().0)?;
                read(&chunk, &indexes, !chunk.is_simple())?;
                self.closed = Some((chunk.close(), indexes));
                Ok(())
            }
        }
    }
}

/// Opens the chunk that holds `index`, and returns it with the indexes of all its values.
fn open<'v, T: Integer>(
    view: &'v View<'_, T>,
    index: u64,
    cache: ChunkCache,
) -> Result<(OpenChunk<'v>, Range<u64>), Error> {
    let (chunk, rest) = view.chunk_at(index, ALL, cache)?;
    Ok((chunk, index - rest.start as u64..index + rest.len() as u64))
}
