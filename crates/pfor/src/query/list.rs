//! Opens a list, and answers the queries that need no cursor.

use alloc::vec::Vec;
use core::marker::PhantomData;

use bits::Bytes;

use crate::bitmap::{self, Bitmap};
use crate::compact::{self, Packed};
use crate::integer::Order;
use crate::list::upgrade::to_compact;
use crate::lucene::Variant;
use crate::parse::check_end;
use crate::{Error, Integer, Kernel, Mode, Options, Stats, Type};

/// A view of an encoded list that decodes only the blocks that each query needs, which suits a
/// memory-mapped file.
///
/// Opening a compact list takes constant time and validates little more than its header. A query
/// may therefore find corrupt data, and returns a `Result`.
///
/// A list of [Lucene's blocks](crate::lucene) has no skip data, so opening one converts it to a
/// compact list in memory. That takes about as long as encoding it. To convert it only once, store
/// the result of [`as_bytes`](Self::as_bytes).
///
/// `T` need not be the type that the list was encoded from. Reading a value that does not fit in
/// `T` is an error.
///
/// ```
/// let bytes = pfor::encode(&[3u32, 8, 20]);
/// let list = pfor::List::<u32>::new(&bytes)?;
/// assert_eq!(list.len(), 3);
/// assert_eq!(list.get(2)?, Some(20));
/// assert_eq!(list.cursor().advance_to(5)?, Some(8));
/// # Ok::<(), pfor::Error>(())
/// ```
#[doc(alias = "postings")]
#[derive(Clone, Debug)]
pub struct List<'a, T = u32> {
    bytes: Bytes<'a>,
    pub(crate) kernel: Kernel,
    header: Header,
    len: usize,
    /// The sort order that the header guarantees.
    pub(crate) order: Order,
    values: PhantomData<T>,
}

/// With a tag of its own, it is not copied in odd pieces, which would stall the opening of a list.
#[derive(Clone, Copy, Debug)]
#[repr(u64)]
enum Header {
    Packed(compact::Header),
    Bitmap(bitmap::Header),
}

/// A list's bytes with their header, for the code that differs between the two kinds.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Layout<'a> {
    Packed(Packed<'a>),
    Bitmap(Bitmap<'a>),
}

impl Options {
    /// [`List::new`] with these options.
    ///
    /// # Errors
    /// As for [`List::new`].
    #[inline(always)]
    pub fn list<'a, T: Integer>(&self, bytes: &'a [u8]) -> Result<List<'a, T>, Error> {
        List::open(self.kernel, Bytes::Borrowed(bytes))
    }

    /// [`List::from_prefix`] with these options.
    ///
    /// # Errors
    /// As for [`List::from_prefix`].
    #[inline]
    pub fn list_from_prefix<'a, T: Integer>(
        &self,
        bytes: &'a [u8],
    ) -> Result<(List<'a, T>, &'a [u8]), Error> {
        if Variant::of(bytes).is_some() {
            let (list, size) = List::convert(self.kernel, bytes)?;
            return Ok((list, &bytes[size..]));
        }
        let (list, size) = List::parse(self.kernel, Bytes::Borrowed(bytes))?;
        let (bytes, rest) = bytes.split_at(size);
        Ok((List { bytes: Bytes::Borrowed(bytes), ..list }, rest))
    }

    /// [`List::from_owner`] with these options.
    ///
    /// # Errors
    /// As for [`List::new`].
    #[cfg(target_has_atomic = "ptr")]
    pub fn owned_list<T: Integer>(
        &self,
        owner: impl crate::Owner,
    ) -> Result<List<'static, T>, Error> {
        List::open(self.kernel, Bytes::shared(owner))
    }
}

#[cfg(target_has_atomic = "ptr")]
impl<T: Integer> List<'static, T> {
    /// Like [`new`](Self::new), but takes ownership of the bytes, such as a `Vec<u8>`, an
    /// `Arc<[u8]>` or a mapped file. Clones share them.
    ///
    /// # Errors
    /// As for [`new`](Self::new).
    pub fn from_owner(owner: impl crate::Owner) -> Result<Self, Error> {
        Options::default().owned_list(owner)
    }
}

#[cfg(feature = "serde")]
bits::serde_as_bytes!([T: Integer] List<'_, T>, |list| list.as_bytes(), |bytes| {
    List::from_owner(bytes).and_then(|list| list.check().map(|()| list))
});

impl<'a, T: Integer> List<'a, T> {
    /// Opens a list.
    ///
    /// # Errors
    /// The header is corrupt, or the bytes are not as long as it says. Converting a list of Lucene's
    /// blocks also fails if any block is corrupt, or if memory runs out.
    #[inline(always)]
    pub fn new(bytes: &'a [u8]) -> Result<Self, Error> {
        Options::default().list(bytes)
    }

    /// Opens the list at the start of `bytes`, and returns it with the bytes after it. A list knows its
    /// own length, so a file can hold many with nothing between them.
    ///
    /// ```
    /// let mut file = Vec::new();
    /// pfor::append(&[3u32, 8, 20], &mut file);
    /// pfor::append(&[1u32, 5, 2], &mut file);
    ///
    /// let (ids, rest) = pfor::List::<u32>::from_prefix(&file)?;
    /// let (frequencies, rest) = pfor::List::<u32>::from_prefix(rest)?;
    /// assert_eq!(ids.get(1)?, Some(8));
    /// assert_eq!(frequencies.get(1)?, Some(5));
    /// assert!(rest.is_empty());
    /// # Ok::<(), pfor::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`new`](Self::new), except that other bytes may follow.
    #[inline]
    pub fn from_prefix(bytes: &'a [u8]) -> Result<(Self, &'a [u8]), Error> {
        Options::default().list_from_prefix(bytes)
    }

    #[inline(always)]
    fn open(kernel: Kernel, bytes: Bytes<'a>) -> Result<Self, Error> {
        if Variant::of(&bytes).is_some() {
            let (list, size) = Self::convert(kernel, &bytes)?;
            return check_end(&bytes, size as u64).map(|()| list);
        }
        let (list, size) = Self::parse(kernel, bytes)?;
        check_end(&list.bytes, size as u64).map(|()| list)
    }

    /// Opens the compact list at the start of `bytes`, and also returns its size. It fails if `bytes`
    /// is shorter than that.
    #[inline(always)]
    fn parse(kernel: Kernel, bytes: Bytes<'a>) -> Result<(Self, usize), Error> {
        let list = |bytes, header, count: u64, order| Self {
            bytes,
            kernel,
            header,
            len: count as usize,
            order,
            values: PhantomData,
        };
        if let Some(value_type) = bitmap::Header::type_of(&bytes) {
            let header = bitmap::Header::parse(value_type, &bytes)?;
            return Ok((
                list(bytes, Header::Bitmap(header), header.count, Order::Strict),
                header.list_size(),
            ));
        }
        let header = match compact::Header::parse_short(&bytes) {
            Some(header) => header,
            None => compact::Header::parse(&bytes)?,
        };
        let size = Packed { header: &header, kernel, bytes: &bytes }.size()?;
        Ok((list(bytes, Header::Packed(header), header.count, header.order), size))
    }

    #[inline(always)]
    pub(crate) fn layout(&self) -> Layout<'_> {
        let (kernel, bytes) = (self.kernel, &self.bytes[..]);
        match &self.header {
            Header::Packed(header) => Layout::Packed(Packed { header, kernel, bytes }),
            Header::Bitmap(header) => Layout::Bitmap(Bitmap::new(header, kernel, bytes)),
        }
    }

    /// Opens the list of Lucene's blocks at the start of `bytes`, and also returns its size.
    #[cold]
    fn convert(kernel: Kernel, bytes: &[u8]) -> Result<(Self, usize), Error> {
        let (compact, size) = to_compact(kernel, bytes)?;
        Ok((Self::parse(kernel, compact.into())?.0, size))
    }

    /// The number of values.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there are no values.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The encoded compact list.
    pub fn as_bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The type that the list records.
    pub fn stored_type(&self) -> Type {
        match self.header {
            Header::Packed(header) => header.value_type,
            Header::Bitmap(header) => header.value_type,
        }
    }

    /// The list's mode, which is never [`Mode::Auto`] or [`Mode::Smallest`].
    pub fn mode(&self) -> Mode {
        match self.header {
            Header::Packed(header) => header.coding.mode(),
            Header::Bitmap(_) => Mode::Bitmap,
        }
    }

    /// Whether the values are sorted, which seeking and set operations require. Duplicates are
    /// allowed. This is what the header claims.
    #[doc(alias = "is_sorted")]
    pub fn is_ascending(&self) -> bool {
        self.order != Order::None
    }

    /// The value at `index`, or `None` past the end. In delta mode this decodes one block, in a
    /// bitmap it searches the ranks, and in the other modes it decodes only that value.
    ///
    /// # Errors
    /// Its block is corrupt, or the value does not fit in `T`.
    #[inline(always)]
    pub fn get(&self, index: usize) -> Result<Option<T>, Error> {
        if index >= self.len() {
            return Ok(None);
        }
        let value = match self.layout() {
            Layout::Packed(packed) => packed.get(index)?,
            Layout::Bitmap(bitmap) => bitmap.get(index)?,
        };
        Self::fit(value, index).map(Some)
    }

    /// Whether the sorted list has `value`. In a bitmap this tests one bit, and in the other modes it
    /// decodes one block. To look up many values, intersect them with the list in a
    /// [`Query`](crate::Query).
    ///
    /// # Errors
    /// The list is not sorted, the block is corrupt, or one of its values does not fit in `T`.
    #[inline]
    pub fn contains(&self, value: T) -> Result<bool, Error> {
        self.check_ascending()?;
        match self.layout() {
            Layout::Packed(packed) => packed.search(value).map(|(_, is_found)| is_found),
            Layout::Bitmap(bitmap) => Ok(bitmap.contains(value.into())),
        }
    }

    /// The number of values below `value` in the sorted list, which is the index of `value` if the list
    /// has it. In a bitmap this takes constant time, and in the other modes it decodes one block.
    ///
    /// ```
    /// let bytes = pfor::encode(&Vec::from_iter((0..10_000u32).step_by(5)));
    /// let list = pfor::List::<u32>::new(&bytes)?;
    /// assert!(list.contains(35)?);
    /// assert_eq!(list.rank(35)?, 7);
    /// # Ok::<(), pfor::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`contains`](Self::contains).
    #[doc(alias = "index_of")]
    #[inline]
    pub fn rank(&self, value: T) -> Result<usize, Error> {
        self.check_ascending()?;
        match self.layout() {
            Layout::Packed(packed) => packed.search(value).map(|(rank, _)| rank),
            Layout::Bitmap(bitmap) => bitmap.rank(value),
        }
    }

    /// All the values.
    ///
    /// # Errors
    /// As for [`decode`](crate::decode).
    pub fn to_vec(&self) -> Result<Vec<T>, Error> {
        Options::on(self.kernel).decode(&self.bytes)
    }

    /// Validates the whole list, in constant memory. If it succeeds, no later query can find
    /// corrupt data.
    ///
    /// # Errors
    /// As for [`decode`](crate::decode).
    #[doc(alias = "validate")]
    pub fn check(&self) -> Result<(), Error> {
        self.for_each_batch(|_| ())
    }

    /// Computes a breakdown of the list's size, in one pass over the blocks' headers.
    ///
    /// # Errors
    /// A block's header is corrupt.
    pub fn stats(&self) -> Result<Stats, Error> {
        match self.layout() {
            Layout::Packed(packed) => packed.stats(),
            Layout::Bitmap(bitmap) => Ok(Stats {
                blocks: self.block_count(),
                header_bytes: bitmap.header.start,
                packed_bytes: size_of_val(bitmap.groups),
                ..Stats::default()
            }),
        }
    }

    #[inline]
    pub(crate) fn check_ascending(&self) -> Result<(), Error> {
        if self.is_ascending() { Ok(()) } else { Err(Error::Unsorted { index: None }) }
    }

    /// Tells whether `values`, which are taken in order from this sorted list, have duplicates. It
    /// avoids scanning them if the header says that the list has none.
    pub(crate) fn order_of(&self, values: &[T]) -> Order {
        if self.order == Order::Strict { Order::Strict } else { Order::of(self.kernel, values) }
    }

    /// Converts `value` to `T`. `index` is its index in the list, for the error.
    #[inline(always)]
    pub(super) fn fit(value: i128, index: usize) -> Result<T, Error> {
        if (T::TYPE.min_value()..=T::TYPE.max_value()).contains(&value) {
            Ok(T::wrap(value as u64))
        } else {
            Err(Error::DoesNotFit { index: index as u64, to: T::TYPE })
        }
    }
}
