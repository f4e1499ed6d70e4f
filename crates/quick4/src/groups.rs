//! Reading chunks and groups that have been checked.

use alloc::vec::Vec;

use crate::decode::BATCH;
use crate::header::chunk_size;
use crate::{CHUNK, Options, Value, group};

const CHECKED: &str = "the groups have been checked";

#[derive(Clone, Copy, Debug)]
pub(crate) struct Groups<'a> {
    pub(crate) options: Options,
    /// A list without its header. Other bytes may follow.
    pub(crate) bytes: &'a [u8],
    /// Where each whole chunk ends, or nothing if their lengths have to be followed.
    pub(crate) ends: &'a [usize],
    pub(crate) len: usize,
}

impl<'a> Groups<'a> {
    /// Standard groups of fewer values than a chunk.
    #[inline]
    pub(crate) fn short(bytes: &'a [u8], len: u8) -> Self {
        Self { options: Options::default(), bytes, ends: &[], len: len.into() }
    }

    /// Whether a whole chunk, and so a length, starts with the value at `index`.
    #[inline(always)]
    pub(crate) fn begins_chunk(&self, index: usize) -> bool {
        index.is_multiple_of(CHUNK) && index + CHUNK <= self.len
    }

    /// The group at `at`, and where it ends.
    #[inline]
    pub(crate) fn decode_group<T: Value>(self, at: usize) -> ([T; 4], usize) {
        group::decode(self.options.variant, self.bytes, at).expect(CHECKED)
    }

    /// Replaces `batch` by whole chunks from `at` and `index` on, and returns where they end. The
    /// first batch is one chunk, as a caller may want only a value or two.
    #[inline(never)]
    pub(crate) fn decode_batch<T: Value>(
        self,
        at: usize,
        index: usize,
        batch: &mut Vec<T>,
    ) -> usize {
        let len = ((self.len - index) / CHUNK * CHUNK).min(if batch.is_empty() {
            CHUNK
        } else {
            2 * BATCH
        });
        batch.resize(len, T::default());
        self.options.decode_part(self.bytes, at, len, batch).expect(CHECKED)
    }

    /// Appends the `len` values from the chunk boundary `at` on, which are whole chunks or all the rest.
    pub(crate) fn append<T: Value>(self, at: usize, len: usize, out: &mut Vec<T>) {
        let start = out.len();
        out.resize(start + len.next_multiple_of(4), T::default());
        self.options.decode_part(self.bytes, at, len, &mut out[start..]).expect(CHECKED);
        out.truncate(start + len);
    }

    /// Where the group of the value at `index` is, given that the one of `from` or its chunk is at `at`.
    #[inline]
    pub(crate) fn find<T: Value>(self, mut at: usize, mut from: usize, index: usize) -> usize {
        if index / CHUNK > from / CHUNK {
            at = match self.ends.get(index / CHUNK - 1) {
                Some(&end) => end,
                None => {
                    let (at, passed) = if from.is_multiple_of(CHUNK) {
                        (at, from)
                    } else {
                        (
                            self.skip::<T>(at, from.wrapping_neg() % CHUNK / 4),
                            from.next_multiple_of(CHUNK),
                        )
                    };
                    (passed / CHUNK..index / CHUNK)
                        .fold(at, |at, _| at + chunk_size(self.bytes, at).expect(CHECKED))
                }
            };
            from = index / CHUNK * CHUNK;
        }
        self.skip::<T>(at + 2 * usize::from(self.begins_chunk(from)), (index - from) / 4)
    }

    #[inline(always)]
    fn skip<T: Value>(self, at: usize, groups: usize) -> usize {
        (0..groups).fold(at, |at, _| at + group::size::<T>(&self.bytes[at..]))
    }
}
