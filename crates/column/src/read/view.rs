//! Random access to a column, without copying its bytes.

use alloc::vec::Vec;
use core::marker::PhantomData;
use core::ops::Range;
use core::sync::atomic::AtomicBool;
use core::sync::atomic::Ordering::Relaxed;

use bits::Bytes;

use super::chunk::{OpenChunk, read_once};
use super::context::Context;
use super::simple::ChunkCache;
use crate::error::resize;
use crate::layout::{ChunkHeader, Header, for_each_chunk};
use crate::{Error, Integer, Meaning, Options, Type};

/// Random access to an encoded column. A query decodes only the parts that it needs, which suits a
/// memory-mapped file.
///
/// Opening a view reads a few bytes for every 65,536 values, and none of the values themselves.
/// A chunk's checksum is checked the first time that a query reads the chunk, so queries return a
/// `Result`. `T` need not be the type that was encoded, but reading a value that does not fit in `T`
/// is an error.
///
/// ```
/// let bytes = column::encode(&[10i64, 20, 35, 40]);
/// let view = column::View::<i64>::new(&bytes)?;
/// assert_eq!(view.get(2)?, Some(35));
/// assert_eq!(view.get(4)?, None);
/// assert_eq!(view.range(1..3)?, [20, 35]);
/// # Ok::<(), column::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct View<'a, T> {
    bytes: Bytes<'a>,
    options: Options,
    header: Header,
    pub(super) chunks: Vec<Chunk>,
    len: u64,
    values: PhantomData<T>,
}

/// What a view knows about one chunk.
#[derive(Debug)]
pub(super) struct Chunk {
    pub(super) header: ChunkHeader,
    /// Whether the chunk has passed its checksum. The flag publishes no other data, and at worst two
    /// threads both check the chunk, so relaxed accesses are enough.
    is_checked: AtomicBool,
}

impl Clone for Chunk {
    fn clone(&self) -> Self {
        Self { header: self.header, is_checked: self.is_checked.load(Relaxed).into() }
    }
}

impl Options {
    /// [`View::new`] with these options.
    ///
    /// # Errors
    /// As for [`View::new`].
    pub fn view<'a, T: Integer>(&self, bytes: &'a [u8]) -> Result<View<'a, T>, Error> {
        self.open(Bytes::Borrowed(bytes))
    }

    /// [`View::from_owner`] with these options.
    ///
    /// # Errors
    /// As for [`View::new`].
    #[cfg(target_has_atomic = "ptr")]
    pub fn owned_view<T: Integer>(
        &self,
        owner: impl crate::Owner,
    ) -> Result<View<'static, T>, Error> {
        self.open(Bytes::shared(owner))
    }

    fn open<'a, T>(&self, bytes: Bytes<'a>) -> Result<View<'a, T>, Error> {
        let header = Header::read(&bytes)?;
        let mut chunks = Vec::new();
        let len = for_each_chunk(&header, &bytes, |header| {
            chunks.try_reserve(1).map_err(|_| Error::OutOfMemory)?;
            chunks.push(Chunk { header, is_checked: false.into() });
            Ok(())
        })?;
        Ok(View { bytes, options: *self, header, chunks, len, values: PhantomData })
    }
}

#[cfg(target_has_atomic = "ptr")]
impl<T: Integer> View<'static, T> {
    /// Like [`new`](Self::new), but takes ownership of the bytes, such as a `Vec<u8>`, an
    /// `Arc<[u8]>` or a mapped file. Clones of the view share them.
    ///
    /// # Errors
    /// As for [`new`](Self::new).
    pub fn from_owner(owner: impl crate::Owner) -> Result<Self, Error> {
        Options::default().owned_view(owner)
    }
}

#[cfg(feature = "serde")]
bits::serde_as_bytes!([T: Integer] View<'_, T>, |view| view.as_bytes(), |bytes| {
    View::from_owner(bytes)
});

impl<'a, T: Integer> View<'a, T> {
    /// Opens a column.
    ///
    /// # Errors
    /// The header of the column or of a chunk is corrupt, or `bytes` is not as long as they say.
    pub fn new(bytes: &'a [u8]) -> Result<Self, Error> {
        Options::default().view(bytes)
    }

    /// The number of values.
    pub fn len(&self) -> u64 {
        self.len
    }

    /// Whether there are no values.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The encoded column.
    pub fn as_bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The type that the column records.
    pub fn stored_type(&self) -> Type {
        self.header.kind
    }

    /// What the values stand for, as recorded in the column's header.
    pub fn meaning(&self) -> Meaning {
        self.header.meaning
    }

    /// The shape that the column records. Indexes still count the values in row-major order.
    pub fn shape(&self) -> Option<Vec<u64>> {
        crate::shape(&self.bytes).ok()?
    }

    /// Returns the value at `index`, or `None` if that is past the end. How many values this has to
    /// decode depends on the [`Goal`](crate::Goal) that the column was encoded with.
    ///
    /// # Errors
    /// The value's chunk is corrupt, or the value does not fit in `T`.
    pub fn get(&self, index: u64) -> Result<Option<T>, Error> {
        if index >= self.len {
            return Ok(None);
        }
        let mut value = [T::default()];
        self.read(index, &mut value).map(|()| Some(value[0]))
    }

    /// Decodes the values at a range of indexes into a new vector.
    ///
    /// # Errors
    /// As for [`read`](Self::read), or there are more values than the [`Limits`](crate::Limits)
    /// allow.
    pub fn range(&self, indexes: Range<u64>) -> Result<Vec<T>, Error> {
        self.check(&indexes)?;
        let mut values = Vec::new();
        resize(&mut values, self.options.limits.check(indexes.end - indexes.start)?)?;
        self.read(indexes.start, &mut values).map(|()| values)
    }

    /// Fills `out` with consecutive values, beginning with the one at index `start`.
    ///
    /// # Errors
    /// The range extends past the end of the column, a chunk in it is corrupt, or a value does not
    /// fit in `T`.
    pub fn read(&self, mut start: u64, mut out: &mut [T]) -> Result<(), Error> {
        self.check(&(start..start.saturating_add(out.len() as u64)))?;
        while !out.is_empty() {
            let (number, position) = self.locate(start);
            let chunk_header = self.chunks[number].header;
            let (now, later) = out.split_at_mut(out.len().min(chunk_header.len - position));
            let context = Context::new(&self.options, &self.header, chunk_header, now.len());
            read_once(context, self.body(number)?, start - position as u64, position, now)?;
            start += now.len() as u64;
            out = later;
        }
        Ok(())
    }

    fn check(&self, indexes: &Range<u64>) -> Result<(), Error> {
        let Range { start, end } = *indexes;
        if start <= end && end <= self.len {
            Ok(())
        } else {
            Err(Error::Range { start, end, len: self.len })
        }
    }

    /// Opens the chunk that contains `index`, which must be in bounds. Also returns the range of
    /// positions within that chunk from `index` to the chunk's end. `cache` must be empty or come
    /// from the same chunk.
    pub(super) fn chunk_at(
        &self,
        index: u64,
        expected: usize,
        cache: ChunkCache,
    ) -> Result<(OpenChunk<'_>, Range<usize>), Error> {
        let (number, position) = self.locate(index);
        let chunk_header = self.chunks[number].header;
        let body = self.body(number)?;
        let context = Context::new(&self.options, &self.header, chunk_header, expected);
        let chunk = OpenChunk::new(context, body, index - position as u64, cache)?;
        Ok((chunk, position..chunk_header.len))
    }

    /// Returns the body of a chunk, after checking its checksum unless that has been done before.
    #[inline]
    pub(super) fn body(&self, number: usize) -> Result<&[u8], Error> {
        let chunk = &self.chunks[number];
        let bytes = &self.bytes[chunk.header.offset as usize..];
        if !chunk.is_checked.load(Relaxed) {
            chunk.header.check(&self.header, number as u64, bytes)?;
            chunk.is_checked.store(true, Relaxed);
        }
        Ok(chunk.header.body(bytes))
    }

    /// Returns the number of the chunk that contains `index`, and the position of that value in the
    /// chunk.
    fn locate(&self, index: u64) -> (usize, usize) {
        let chunk_len = self.header.chunk_len as u64;
        ((index / chunk_len) as usize, (index % chunk_len) as usize)
    }
}
