//! The storage of a [`Vector`](crate::Vector) that has grown to 128 values or more.

use alloc::vec::Vec;

use crate::iter::groups::Groups;
use crate::{CHUNK, Options, Value};

/// The maximum number of pending values. It is more than a chunk so that some values stay pending
/// when a chunk is encoded. Otherwise, alternating pushes and pops at a chunk boundary would encode
/// and decode that chunk every time.
const MAX_PENDING: usize = CHUNK + CHUNK / 2;

/// Encoded whole chunks, followed by the remaining values. Those are either all encoded as groups,
/// as in a list, or all *pending*, which means not encoded yet.
#[derive(Clone, Default)]
pub(super) struct Long<T> {
    /// A list without its header.
    pub(super) bytes: Vec<u8>,
    /// The byte offset at which each whole chunk ends.
    pub(super) chunk_ends: Vec<usize>,
    /// The number of values in `bytes`.
    pub(super) encoded: usize,
    /// The values that are not encoded yet. The capacity is [`MAX_PENDING`] while the vector is
    /// being changed, and zero after `shrink_to_fit`.
    pub(super) pending: Vec<T>,
    /// Whether `bytes` came from `from_bytes`. The format allows several encodings of the same
    /// values, so such bytes may differ from the encoder's, and cannot be compared or saved as they
    /// are.
    pub(super) is_loaded: bool,
}

impl<T: Value> Long<T> {
    #[inline]
    pub(super) fn groups(&self) -> Groups<'_> {
        Groups {
            options: Options::default(),
            bytes: &self.bytes,
            chunk_ends: &self.chunk_ends,
            len: self.encoded,
        }
    }

    pub(super) fn extend(&mut self, mut values: &[T]) {
        if self.encoded > self.chunk_ends.len() * CHUNK {
            self.reopen_chunk(self.chunk_ends.len());
        }
        while self.pending.len() + values.len() > MAX_PENDING {
            if self.pending.is_empty() {
                let (chunks, rest) = values.as_chunks();
                self.append_chunks(chunks);
                values = rest;
            } else {
                let (now, later) = values.split_at(CHUNK.saturating_sub(self.pending.len()));
                self.append_pending(now);
                self.encode_pending_chunk();
                values = later;
            }
        }
        self.append_pending(values);
    }

    fn append_pending(&mut self, values: &[T]) {
        if !values.is_empty() {
            self.pending.reserve_exact(MAX_PENDING - self.pending.len());
            self.pending.extend_from_slice(values);
        }
    }

    /// Encodes the first 128 pending values as a chunk. It does nothing if there are fewer.
    fn encode_pending_chunk(&mut self) {
        if let Some(&chunk) = self.pending.first_chunk() {
            self.append_chunks(&[chunk]);
            self.pending.drain(..CHUNK);
        }
    }

    fn append_chunks(&mut self, chunks: &[[T; CHUNK]]) {
        let options = Options::default();
        for chunk in chunks {
            options.append_chunk(chunk, &mut self.bytes);
            self.chunk_ends.push(self.bytes.len());
        }
        self.encoded = self.chunk_ends.len() * CHUNK;
    }

    /// Keeps the first `whole` chunks, and decodes up to 128 values after them into `pending`. Any
    /// later values are dropped.
    fn reopen_chunk(&mut self, whole: usize) {
        let end = whole.checked_sub(1).map_or(0, |last| self.chunk_ends[last]);
        let mut pending = core::mem::take(&mut self.pending);
        pending.clear();
        pending.reserve_exact(MAX_PENDING);
        self.groups().append(end, (self.encoded - whole * CHUNK).min(CHUNK), &mut pending);
        self.bytes.truncate(end);
        self.chunk_ends.truncate(whole);
        self.encoded = whole * CHUNK;
        self.pending = pending;
    }

    pub(super) fn truncate(&mut self, len: usize) {
        if len < self.encoded {
            self.reopen_chunk(len / CHUNK);
        }
        self.pending.truncate(len - self.encoded);
    }

    pub(super) fn shrink_to_fit(&mut self) {
        self.encode_pending_chunk();
        let pending = core::mem::take(&mut self.pending);
        Options::default().append_groups(&pending, &mut self.bytes);
        self.encoded += pending.len();
        self.bytes.shrink_to_fit();
        self.chunk_ends.shrink_to_fit();
    }

    pub(super) fn heap_size(&self) -> usize {
        size_of::<Self>()
            + self.bytes.capacity()
            + self.chunk_ends.capacity() * size_of::<usize>()
            + self.pending.capacity() * size_of::<T>()
    }
}
