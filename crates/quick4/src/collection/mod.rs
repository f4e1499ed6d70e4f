//! The *collection*: many lists in one byte buffer, which is the same in memory and in a file.
//!
//! The buffer has a header, a [`table`] of byte offsets, one [`record`] for each list, and a
//! checksum. [`builder`] writes it. This file and [`iter`] return lists as iterators, and [`slices`]
//! decodes them into slices.

pub(crate) mod builder;
pub(crate) mod iter;
pub(crate) mod record;
mod slices;
mod table;

use alloc::vec::Vec;
use core::fmt;
use core::marker::PhantomData;

use self::table::{Layout, Table, strip_checksum};
use crate::{Error, Iter, Value};

/// An immutable collection of lists of `u32` or `u64` in one byte buffer, such as the adjacency
/// lists of a graph.
///
/// Besides its encoded values, each list costs one offset and, unless it is empty, a header of at
/// least one byte. Build the collection with `collect` or a [`ListsBuilder`](crate::ListsBuilder).
///
/// `B` is the type that holds the bytes. It is a `Vec<u8>` unless the collection was opened with
/// [`in_place`](Self::in_place).
///
/// ```
/// let graph: quick4::Lists = [vec![2, 1], vec![], vec![0]].into_iter().collect();
/// assert_eq!(graph.len(), 3);
/// assert!(graph.get(0).unwrap().eq([2, 1]));
/// ```
#[doc(alias("CSR", "adjacency", "jagged"))]
#[derive(Clone)]
pub struct Lists<T = u32, B = Vec<u8>> {
    bytes: B,
    layout: Layout,
    values: PhantomData<T>,
}

#[cfg(feature = "serde")]
bits::serde_as_bytes!([T: Value] Lists<T>, |lists| lists.as_bytes(), |bytes| Lists::from_bytes(bytes));

impl<T: Value> Lists<T> {
    /// Loads a collection from the bytes that [`as_bytes`](Self::as_bytes) returned, and validates
    /// the checksum and every list. A `Vec<u8>` is moved into the result, and other bytes are copied.
    /// [`in_place`](Self::in_place) never copies.
    ///
    /// # Errors
    /// The bytes are not exactly one valid collection, or `T` is `u32` and a value needs more than
    /// 32 bits.
    pub fn from_bytes(bytes: impl Into<Vec<u8>>) -> Result<Self, Error> {
        Self::in_place(bytes.into())
    }

    /// Returns the encoded bytes without copying them.
    pub fn into_bytes(self) -> Vec<u8> {
        self.bytes
    }

    /// Returns the number of bytes allocated on the heap.
    pub fn heap_size(&self) -> usize {
        self.bytes.capacity()
    }
}

impl<T: Value, B: AsRef<[u8]>> Lists<T, B> {
    /// Opens the bytes that [`as_bytes`](Self::as_bytes) returned without copying them, and
    /// validates the checksum and every list.
    ///
    /// `bytes` can be a borrowed slice, or an [`Owner`](crate::Owner) such as a mapped file or an
    /// `Arc<[u8]>`. The bytes need no alignment, and must not change while the collection exists.
    ///
    /// ```
    /// use quick4::Lists;
    ///
    /// let bytes = Lists::from_iter([[7u32, 3], [1, 4]]).into_bytes();
    /// let lists: Lists<u32, &[u8]> = Lists::in_place(&bytes[..])?;
    /// assert!(lists.get(1).unwrap().eq([1, 4]));
    /// # Ok::<(), quick4::Error>(())
    /// ```
    ///
    /// # Errors
    /// The bytes are not exactly one valid collection, or `T` is `u32` and a value needs more than
    /// 32 bits.
    #[doc(alias("zero_copy", "mmap"))]
    pub fn in_place(bytes: B) -> Result<Self, Error> {
        let contents = strip_checksum(bytes.as_ref())?;
        let layout = Layout::parse(contents)?;
        Table { bytes: contents, layout }.check::<T>()?;
        Ok(Self { bytes, layout, values: PhantomData })
    }

    /// Returns the encoded bytes, which can be saved and later passed to
    /// [`in_place`](Self::in_place) or [`from_bytes`](Lists::from_bytes).
    pub fn as_bytes(&self) -> &[u8] {
        self.bytes.as_ref()
    }

    /// The number of lists.
    #[inline]
    pub fn len(&self) -> usize {
        self.layout.len
    }

    /// Whether there are no lists.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Returns an iterator over the list at `index`, or `None` if `index` is out of bounds.
    #[inline(always)]
    pub fn get(&self, index: usize) -> Option<Iter<'_, T>> {
        (index < self.len()).then(
            #[inline(always)]
            || self.table().list(index),
        )
    }

    /// Returns the result of [`get`](Self::get) for each of `indexes`, in order.
    ///
    /// It prefetches each list several look-ups ahead, so it is much faster than a loop over `get`
    /// when the collection does not fit in the processor's caches.
    #[inline]
    pub fn get_each<'a>(
        &'a self,
        indexes: &'a [usize],
    ) -> impl ExactSizeIterator<Item = Option<Iter<'a, T>>> {
        self.table().prefetch_first(indexes);
        indexes.iter().enumerate().map(
            #[inline(always)]
            move |(step, &index)| {
                self.table().prefetch_after(indexes, step);
                self.get(index)
            },
        )
    }

    #[inline(always)]
    fn table(&self) -> Table<'_> {
        Table { bytes: self.bytes.as_ref(), layout: self.layout }
    }
}

impl<T: Value> Default for Lists<T> {
    fn default() -> Self {
        core::iter::empty::<[T; 0]>().collect()
    }
}

impl<T: Value, B: AsRef<[u8]>> PartialEq for Lists<T, B> {
    fn eq(&self, other: &Self) -> bool {
        self.as_bytes() == other.as_bytes()
            || self.len() == other.len() && self.iter().zip(other.iter()).all(|(a, b)| a.eq(b))
    }
}

impl<T: Value, B: AsRef<[u8]>> Eq for Lists<T, B> {}

impl<T: Value, B: AsRef<[u8]>> fmt::Debug for Lists<T, B> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.iter().map(Vec::from_iter)).finish()
    }
}
