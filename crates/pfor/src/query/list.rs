//! Opens a list, and answers the queries that need no cursor.

use alloc::{vec, vec::Vec};
use core::marker::PhantomData;

use bits::Bytes;

use crate::compact::{Block, Header};
use crate::integer::Order;
use crate::list::upgrade::to_compact;
use crate::lucene::Variant;
use crate::options::Coding;
use crate::parse::check_end;
use crate::{BLOCK_LEN, Error, Integer, Kernel, Mode, Options, Stats, Type};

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
    pub(crate) bytes: Bytes<'a>,
    pub(crate) kernel: Kernel,
    pub(crate) header: Header,
    values: PhantomData<T>,
}

impl Options {
    /// [`List::new`] with these options.
    ///
    /// # Errors
    /// As for [`List::new`].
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
        let header = Header::parse(bytes)?;
        let (bytes, rest) = bytes.split_at(list_size(&header, bytes)?);
        let bytes = Bytes::Borrowed(bytes);
        Ok((List { bytes, kernel: self.kernel, header, values: PhantomData }, rest))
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

    fn open(kernel: Kernel, bytes: Bytes<'a>) -> Result<Self, Error> {
        if Variant::of(&bytes).is_some() {
            let (list, size) = Self::convert(kernel, &bytes)?;
            return check_end(&bytes, size as u64).map(|()| list);
        }
        let header = Header::parse(&bytes)?;
        check_end(&bytes, list_size(&header, &bytes)? as u64)?;
        Ok(Self { bytes, kernel, header, values: PhantomData })
    }

    /// Opens the list of Lucene's blocks at the start of `bytes`, and also returns its size.
    #[cold]
    fn convert(kernel: Kernel, bytes: &[u8]) -> Result<(Self, usize), Error> {
        let (compact, size) = to_compact(kernel, bytes)?;
        let header = Header::parse(&compact)?;
        Ok((Self { bytes: compact.into(), kernel, header, values: PhantomData }, size))
    }

    /// The number of values.
    pub fn len(&self) -> usize {
        self.header.count as usize
    }

    /// Whether there are no values.
    pub fn is_empty(&self) -> bool {
        self.header.count == 0
    }

    /// The encoded compact list.
    pub fn as_bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The type that the list records.
    pub fn stored_type(&self) -> Type {
        self.header.value_type
    }

    /// The list's mode, which is never [`Mode::Smallest`].
    pub fn mode(&self) -> Mode {
        self.header.coding.mode()
    }

    /// Whether the values are sorted, which seeking and set operations require. Duplicates are
    /// allowed. This is what the header claims.
    #[doc(alias = "is_sorted")]
    pub fn is_ascending(&self) -> bool {
        self.header.order != Order::None
    }

    /// The value at `index`, or `None` past the end. In delta mode this decodes one block, and in
    /// the other modes only that value.
    ///
    /// # Errors
    /// Its block is corrupt, or the value does not fit in `T`.
    #[inline(always)]
    pub fn get(&self, index: usize) -> Result<Option<T>, Error> {
        if index >= self.len() {
            return Ok(None);
        }
        let (block, within) = (index / BLOCK_LEN, index % BLOCK_LEN);
        let value = if self.header.coding == Coding::Delta {
            self.get_from_gaps(block, within)?
        } else {
            self.get_in_place(block, within)?
        };
        Self::fit(value, index).map(Some)
    }

    #[inline(never)]
    fn get_in_place(&self, block: usize, within: usize) -> Result<i128, Error> {
        let offset = self.start(block)?;
        Block::parse(&self.header, &self.bytes[offset..], self.values_in(block, 1))
            .and_then(|block| block.get(&self.header, within))
            .map_err(|error| error.offset_by(offset as u64))
    }

    /// Decodes the block in the list's own type, so that only the requested value has to fit in
    /// `T`.
    #[inline(never)]
    fn get_from_gaps(&self, block: usize, within: usize) -> Result<i128, Error> {
        match self.header.value_type {
            Type::U32 => self.get_as::<u32>(block, within),
            Type::U64 => self.get_as::<u64>(block, within),
            Type::I32 => self.get_as::<i32>(block, within),
            Type::I64 => self.get_as::<i64>(block, within),
        }
    }

    fn get_as<U: Integer>(&self, block: usize, within: usize) -> Result<i128, Error> {
        let values = &mut [U::default(); BLOCK_LEN][..self.values_in(block, 1)];
        self.read(block, values).map(|()| values[within].into())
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
        self.for_each_batch(&mut vec![T::default(); self.values_in(0, 8)], |_| ())
    }

    /// Computes a breakdown of the list's size, in one pass over the blocks' headers.
    ///
    /// # Errors
    /// A block's header is corrupt.
    pub fn stats(&self) -> Result<Stats, Error> {
        let mut stats = Stats { header_bytes: self.header.start, ..Stats::default() };
        let mut offset = self.header.start;
        for len in (0..self.block_count()).map(|block| self.values_in(block, 1)) {
            let Block { size, lows, positions, .. } =
                Block::parse(&self.header, &self.bytes[offset..], len)
                    .map_err(|error| error.offset_by(offset as u64))?;
            stats.add_block(size, positions - lows, size - positions);
            offset += size;
        }
        Ok(stats)
    }

    #[inline]
    pub(crate) fn check_ascending(&self) -> Result<(), Error> {
        if self.is_ascending() { Ok(()) } else { Err(Error::Unsorted { index: None }) }
    }

    /// Tells whether `values`, which are taken in order from this sorted list, have duplicates. It
    /// avoids scanning them if the header says that the list has none.
    pub(crate) fn order_of(&self, values: &[T]) -> Order {
        if self.header.order == Order::Strict {
            Order::Strict
        } else {
            Order::of(self.kernel, values)
        }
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

/// The size in bytes of the compact list at the start of `bytes`. It fails if `bytes` is shorter
/// than that.
#[inline]
fn list_size(header: &Header, bytes: &[u8]) -> Result<usize, Error> {
    let start = header.start as u64;
    let size = match header.count as usize {
        0 => 0,
        _ if header.has_skips() => {
            header.skips.entry(header.skip_data(bytes), header.block_count() as usize - 1).end
        }
        len => {
            Block::parse(header, &bytes[header.start..], len)
                .map_err(|error| error.offset_by(start))?
                .size as u64
        }
    };
    if size > bytes.len() as u64 - start {
        Err(Error::Truncated { offset: start })
    } else {
        Ok((start + size) as usize)
    }
}
