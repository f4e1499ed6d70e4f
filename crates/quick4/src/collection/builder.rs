//! Building a collection one list at a time.

use alloc::vec::Vec;
use core::fmt;
use core::marker::PhantomData;

use bits::varint;

use super::table::{CHECKSUM_SIZE, Layout, VERSION_2};
use super::{Lists, record};
use crate::Value;

/// Builds a [`Lists`] from one list at a time.
///
/// Each list is compressed when it is pushed, so the caller can reuse one buffer for all of them. The
/// builder holds the compressed lists and eight more bytes for each.
///
/// ```
/// let mut builder = quick4::ListsBuilder::<u32>::new();
/// builder.push(&[2, 1]);
/// builder.push(&[]);
/// assert_eq!(builder.finish(), quick4::Lists::from_iter([vec![2, 1], vec![]]));
/// ```
#[derive(Clone)]
pub struct ListsBuilder<T = u32> {
    records: Vec<u8>,
    /// The byte offset at which each record starts, followed by the end of the last one.
    offsets: Vec<u64>,
    values: PhantomData<T>,
}

impl<T: Value> ListsBuilder<T> {
    /// Creates a builder with no lists.
    pub fn new() -> Self {
        Self { records: Vec::new(), offsets: alloc::vec![0], values: PhantomData }
    }

    /// Appends a list. Its index is the number of lists that were pushed before it.
    pub fn push(&mut self, list: &[T]) {
        record::write(list, &mut self.records);
        self.offsets.push(self.records.len() as u64);
    }

    /// Returns the collection of all the lists that were pushed.
    pub fn finish(self) -> Lists<T> {
        let Self { records: mut bytes, offsets, values } = self;
        let size = bytes.len();
        let offset_size = if u32::try_from(size).is_ok() { 4 } else { 8 };
        let header = Vec::from_iter(
            [VERSION_2, offset_size as u8]
                .into_iter()
                .chain(varint::bytes(offsets.len() as u64 - 1)),
        );
        // Move the records up within their own vector, to make space for the header and the
        // offsets.
        let records = header.len() + offsets.len() * offset_size;
        bytes.reserve_exact(records + CHECKSUM_SIZE);
        bytes.resize(records + size, 0);
        bytes.copy_within(..size, records);
        bytes[..header.len()].copy_from_slice(&header);
        crate::frame::write_distances(&mut bytes[header.len()..], offset_size, 0, &offsets);
        let layout = Layout::parse(&bytes).expect("the header is our own");
        bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
        bytes.shrink_to_fit();
        Lists { bytes, layout, values }
    }
}

impl<T: Value> Default for ListsBuilder<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T: Value> fmt::Debug for ListsBuilder<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ListsBuilder").field("len", &(self.offsets.len() - 1)).finish()
    }
}

impl<T: Value, L: AsRef<[T]>> FromIterator<L> for Lists<T> {
    fn from_iter<I: IntoIterator<Item = L>>(lists: I) -> Self {
        let mut builder = ListsBuilder::new();
        lists.into_iter().for_each(|list| builder.push(list.as_ref()));
        builder.finish()
    }
}
