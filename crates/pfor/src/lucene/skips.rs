//! The skip data that a reader builds for a list of version 1, which stores none.

use alloc::vec::Vec;

use crate::compact::header::Header;
use crate::error::check_order;
use crate::integer::Order;
use crate::lucene::{self, Block, read_base};
use crate::options::Coding;
use crate::{Error, Kernel, MAX_BLOCK_LEN, Variant};

/// The number of blocks that share one full-width offset. Each block stores a 16-bit offset
/// relative to that.
const SECTION: usize = 64;
const _: () = assert!(
    (SECTION - 1) * (bits::varint::MAX_LEN + Variant::Lucene104.max_block_size()) < 1 << 16
);

#[derive(Clone, Debug, Default)]
pub(crate) struct Index {
    /// Where each section starts, and where each block starts within its section.
    sections: Vec<usize>,
    starts: Vec<u16>,
    /// Each block's last value.
    pub(crate) lasts: Vec<u32>,
    /// If the list is not sorted, the error for the first value that is out of order.
    pub(crate) unsorted_error: Option<Error>,
}

impl Index {
    /// Validates the whole list at the start of `bytes`. Returns its index, and its size in bytes.
    pub(crate) fn build(
        header: &Header,
        kernel: Kernel,
        bytes: &[u8],
    ) -> Result<(Self, usize), Error> {
        let len = header.count as usize;
        let block_len = header.variant.block_len();
        let blocks = header.block_count() as usize;
        let mut index = Self {
            sections: Vec::with_capacity(blocks.div_ceil(SECTION)),
            starts: Vec::with_capacity(blocks),
            lasts: Vec::with_capacity(blocks),
            unsorted_error: None,
        };
        let mut buffer = alloc::vec![0; len.min(8 * MAX_BLOCK_LEN)];
        let mut offset = header.start;
        let mut last = 0;
        for first in (0..len).step_by(buffer.len().max(1)) {
            let count = buffer.len().min(len - first);
            let values = &mut buffer[..count];
            let end = offset
                + lucene::read(header, kernel, &bytes[offset..], last, values)
                    .map_err(|error| error.offset_by(offset as u64))?;
            let needs_check = index.unsorted_error.is_none() && header.coding != Coding::Delta;
            if needs_check && (values[0] < last || Order::of(kernel, values) == Order::None) {
                index.unsorted_error = check_order(values, last, first as u64).err();
            }
            for block in values.chunks(block_len) {
                last = block[block.len() - 1];
                index.push(offset, last);
                if block.len() == block_len {
                    offset += read_base(header.coding, &bytes[offset..])?.1;
                    offset += Block::locate(&bytes[offset..], block_len)?.size;
                }
            }
            offset = end;
        }
        Ok((index, offset))
    }

    #[inline]
    fn push(&mut self, offset: usize, last: u32) {
        let block = self.starts.len();
        if block.is_multiple_of(SECTION) {
            self.sections.push(offset);
        }
        self.starts.push((offset - self.sections[block / SECTION]) as u16);
        self.lasts.push(last);
    }

    /// The offset of a block.
    #[inline]
    pub(crate) fn start(&self, block: usize) -> usize {
        self.sections[block / SECTION] + usize::from(self.starts[block])
    }

    pub(crate) fn size(&self) -> usize {
        size_of_val(&self.sections[..])
            + size_of_val(&self.starts[..])
            + size_of_val(&self.lasts[..])
    }
}
