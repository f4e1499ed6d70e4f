//! Opens a list, and answers the queries that need no cursor.

use alloc::{vec, vec::Vec};
use core::marker::PhantomData;

use bits::Bytes;

use crate::compact::header::Header;
use crate::integer::Order;
use crate::lucene::skips::Index;
use crate::options::Coding;
use crate::parse::check_end;
use crate::{Error, Integer, Kernel, MAX_BLOCK_LEN, Mode, Options, Type, Variant, compact, lucene};

/// A view of an encoded list that decodes only the blocks that each query needs, which suits a
/// memory-mapped file.
///
/// Opening a compact list takes constant time and validates little more than its header. A query
/// may therefore find corrupt data, and returns a `Result`. A list of Lucene's blocks can be opened
/// too, but that takes a full pass, because it stores no skip data.
///
/// `T` need not be the type that the list was encoded from. Reading a value that does not fit in
/// `T` is an error.
///
/// ```
/// let bytes = pfor::encode_compact(&[3u32, 8, 20]);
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
    /// The skip data built on opening a list of Lucene's blocks. It is empty for a compact list.
    pub(crate) index: Index,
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
        let ParsedList { header, index, size } = parse_list(self.kernel, bytes)?;
        let (bytes, rest) = bytes.split_at(size);
        Ok((
            List {
                bytes: Bytes::Borrowed(bytes),
                kernel: self.kernel,
                header,
                index,
                values: PhantomData,
            },
            rest,
        ))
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
    /// The header is corrupt, or the bytes are not as long as it says.
    pub fn new(bytes: &'a [u8]) -> Result<Self, Error> {
        Options::default().list(bytes)
    }

    /// Opens the list at the start of `bytes`, and returns it with the bytes after it. A list knows its
    /// own length, so a file can hold many with nothing between them.
    ///
    /// ```
    /// let mut file = Vec::new();
    /// pfor::append_compact(&[3u32, 8, 20], &mut file);
    /// pfor::append_compact(&[1u32, 5, 2], &mut file);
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
    /// The header is corrupt, or the bytes are shorter than it says.
    #[inline]
    pub fn from_prefix(bytes: &'a [u8]) -> Result<(Self, &'a [u8]), Error> {
        Options::default().list_from_prefix(bytes)
    }

    fn open(kernel: Kernel, bytes: Bytes<'a>) -> Result<Self, Error> {
        let ParsedList { header, index, size } = parse_list(kernel, &bytes)?;
        check_end(&bytes, size as u64)?;
        Ok(Self { bytes, kernel, header, index, values: PhantomData })
    }

    /// The number of values.
    pub fn len(&self) -> usize {
        self.header.count as usize
    }

    /// Whether there are no values.
    pub fn is_empty(&self) -> bool {
        self.header.count == 0
    }

    /// The encoded list.
    pub fn as_bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The type that the list records.
    pub fn stored_type(&self) -> Type {
        self.header.value_type
    }

    /// The layout of the list's blocks.
    pub fn variant(&self) -> Variant {
        self.header.variant
    }

    /// The list's mode, which is never [`Mode::Smallest`].
    pub fn mode(&self) -> Mode {
        self.header.coding.mode()
    }

    /// Whether the values are sorted, which seeking and set operations require. Duplicates are
    /// allowed. For a compact list, this is what the header claims.
    #[doc(alias = "is_sorted")]
    pub fn is_ascending(&self) -> bool {
        match self.header.variant {
            Variant::Compact => self.header.order != Order::None,
            _ => self.index.unsorted_error.is_none(),
        }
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
        let block = index >> self.header.block_shift();
        let value = if self.header.coding == Coding::Delta {
            self.get_from_gaps(block, index & (self.header.variant.block_len() - 1))?
        } else if self.header.variant == Variant::Compact {
            self.get_from_compact(block, index % MAX_BLOCK_LEN)?
        } else {
            lucene::get(&self.header, &self.bytes[self.index.start(block)..], index).into()
        };
        Self::fit(value, index).map(Some)
    }

    #[inline(never)]
    fn get_from_compact(&self, block: usize, within: usize) -> Result<i128, Error> {
        let offset = self.start(block)?;
        compact::Block::parse(&self.header, &self.bytes[offset..], self.values_in(block, 1))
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
        let values = &mut [U::default(); MAX_BLOCK_LEN][..self.values_in(block, 1)];
        self.read(block, values).map(|()| values[within].into())
    }

    /// All the values.
    ///
    /// # Errors
    /// As for [`decode_as`](crate::decode_as).
    pub fn to_vec(&self) -> Result<Vec<T>, Error> {
        Options::on(self.kernel).decode_as(&self.bytes)
    }

    /// Validates the whole list, in constant memory. If it succeeds, no later query can find
    /// corrupt data.
    ///
    /// # Errors
    /// As for [`decode_as`](crate::decode_as).
    #[doc(alias = "validate")]
    pub fn check(&self) -> Result<(), Error> {
        self.for_each_batch(&mut vec![T::default(); self.values_in(0, 8)], |_| ())
    }

    #[inline]
    pub(crate) fn check_ascending(&self) -> Result<(), Error> {
        if self.is_ascending() {
            Ok(())
        } else {
            Err(self.index.unsorted_error.unwrap_or(Error::NotAscending))
        }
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

/// The result of [`parse_list`].
struct ParsedList {
    header: Header,
    index: Index,
    /// The size of the list in bytes.
    size: usize,
}

/// Parses the header of the list at the start of `bytes`, builds its index if it needs one, and
/// finds where it ends.
#[inline]
fn parse_list(kernel: Kernel, bytes: &[u8]) -> Result<ParsedList, Error> {
    let header = Header::parse(bytes)?;
    let (index, size) = match header.variant {
        Variant::Compact => (Index::default(), compact_size(&header, bytes)?),
        _ => Index::build(&header, kernel, bytes)?,
    };
    Ok(ParsedList { header, index, size })
}

/// The size in bytes of the compact list at the start of `bytes`. It fails if `bytes` is shorter
/// than that.
#[inline]
fn compact_size(header: &Header, bytes: &[u8]) -> Result<usize, Error> {
    let start = header.start as u64;
    let size = match header.count as usize {
        0 => 0,
        _ if header.has_skips() => {
            header.skips.entry(header.skip_data(bytes), header.block_count() as usize - 1).end
        }
        len => {
            compact::Block::parse(header, &bytes[header.start..], len)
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
