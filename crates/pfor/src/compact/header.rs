//! The header of a compact list, and its skip data.

use alloc::vec::Vec;

use bits::{Msb, Reader, varint};

use super::LEN;
use crate::error::TRUNCATED;
use crate::integer::Order;
use crate::options::Coding;
use crate::parse::{check_count, is_padded, read_count_field, read_value};
use crate::{Error, Type};

const VERSION: u8 = 2;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Header {
    pub(crate) coding: Coding,
    pub(crate) value_type: Type,
    pub(crate) count: u64,
    /// The sort order that the header guarantees. The values may be more ordered than this.
    pub(crate) order: Order,
    /// In delta mode, what the first number is added to.
    pub(crate) origin: i128,
    pub(crate) skips: Skips,
    /// The size of the header in bytes, without the skip entries.
    pub(crate) size: usize,
    /// The offset of the first block, which follows the skip entries.
    pub(crate) start: usize,
}

/// The layout of the skip entries. There is one entry per block, with the block's end offset and,
/// in a sorted list, its last value.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Skips {
    /// The bit width of an end offset, or 0 if there is no skip data.
    pub(crate) end_bits: u32,
    /// The bit width of a last value.
    pub(crate) last_bits: u32,
    /// The first block's last value. Each entry stores its last value minus this.
    pub(crate) base: i128,
}

/// The decoded skip entry of one block.
pub(crate) struct SkipEntry {
    /// The block's end offset, relative to the start of the first block.
    pub(crate) end: u64,
    /// The block's last value. It is meaningful only in a sorted list.
    pub(crate) last: i128,
}

impl Skips {
    /// Reads a block's entry, in one load unless it is very wide.
    #[inline(always)]
    pub(crate) fn entry(&self, skip_data: &[u8], block: usize) -> SkipEntry {
        let start = block as u64 * self.entry_bits();
        let (end, last) = if self.entry_bits() <= bits::WINDOW.into() {
            let entry = Reader::<Msb>::at(skip_data, start).window()
                >> (self.entry_bits().wrapping_neg() % 64);
            (entry >> self.last_bits, entry & !(!0 << self.last_bits))
        } else {
            Self::wide_entry(skip_data, start, self.end_bits, self.last_bits)
        };
        SkipEntry { end, last: self.base + i128::from(last) }
    }

    #[inline(never)]
    fn wide_entry(skip_data: &[u8], start: u64, end_bits: u32, last_bits: u32) -> (u64, u64) {
        let field = |start, width| Reader::<Msb>::at(skip_data, start).peek(width);
        (field(start, end_bits), field(start + u64::from(end_bits), last_bits))
    }

    #[inline(always)]
    pub(crate) fn entry_bits(&self) -> u64 {
        (self.end_bits + self.last_bits).into()
    }
}

impl Header {
    /// The maximum size of a header: the first byte, two widths, and three varints.
    #[cfg(feature = "std")]
    pub(crate) const MAX_SIZE: usize = 3 + 3 * varint::MAX_LEN;

    #[inline]
    pub(crate) fn new(coding: Coding, value_type: Type, count: u64) -> Self {
        let order = if coding == Coding::Delta { Order::Ascending } else { Order::None };
        Self {
            coding,
            value_type,
            count,
            order,
            origin: 0,
            skips: Skips::default(),
            size: 0,
            start: 0,
        }
    }

    pub(crate) fn write(&self, out: &mut Vec<u8>) {
        out.push(Self::first_byte(self.coding, self.value_type));
        out.extend(varint::bytes(Self::count_field(self.coding, self.order, self.count)));
        if self.has_origin() {
            out.extend(varint::bytes(self.value_type.zigzag_encode(self.origin)));
        }
        if self.has_skips() {
            out.push(self.skips.end_bits as u8);
        }
        if self.has_skips() && self.order != Order::None {
            out.push(self.skips.last_bits as u8);
            out.extend(varint::bytes(self.value_type.zigzag_encode(self.skips.base)));
        }
    }

    #[inline(always)]
    pub(crate) fn first_byte(coding: Coding, value_type: Type) -> u8 {
        VERSION << 4 | (coding as u8 + 1) << 2 | value_type as u8
    }

    /// The count field: `2 * count + flag`. The flag means strictly increasing in delta mode, and
    /// sorted in the other modes.
    #[inline(always)]
    pub(crate) fn count_field(coding: Coding, order: Order, count: u64) -> u64 {
        let implied = if coding == Coding::Delta { Order::Ascending } else { Order::None };
        count << 1 | u64::from(order > implied)
    }

    /// Whether the first byte is that of a packed list of `u32`.
    #[inline(always)]
    pub(crate) fn starts_u32(bytes: &[u8]) -> bool {
        bytes.first().is_some_and(|first| first & 0xf3 == VERSION << 4 && first & 0x0c != 0)
    }

    /// A fast path of [`parse`](Self::parse) for a compact list of 1 to 255 `u32`, with no branch
    /// on its mode or its length. It returns `None` for any other list.
    #[inline(always)]
    pub(crate) fn parse_short(bytes: &[u8]) -> Option<Self> {
        /// Indexed by the mode, and then by the flag.
        const ORDERS: [[Order; 2]; 3] = [
            [Order::None, Order::Ascending],
            [Order::None, Order::Ascending],
            [Order::Ascending, Order::Strict],
        ];
        let &[first, low, high] = bytes.first_chunk().filter(|_| Self::starts_u32(bytes))?;
        let mode = usize::from(first >> 2 & 3).wrapping_sub(1);
        let is_long = usize::from(low >> 7);
        let count_field = usize::from(low & 0x7f) | ((usize::from(high) << 7) * is_long);
        let order = ORDERS.get(mode)?[count_field & 1];
        let header = Self::new(Coding::ALL[mode], Type::U32, count_field as u64 >> 1);
        let size = 2 + is_long;
        (1..LEN).contains(&(count_field >> 1)).then_some(Self {
            order,
            size,
            start: size,
            ..header
        })
    }

    /// Parses the first byte alone. The count of the result is 0.
    #[inline]
    pub(crate) fn from_first_byte(bytes: &[u8]) -> Result<Self, Error> {
        let &first = bytes.first().ok_or(TRUNCATED)?;
        match (first >> 4, usize::from(first >> 2 & 3)) {
            (VERSION, mode @ 1..) => {
                Ok(Self::new(Coding::ALL[mode - 1], Type::ALL[usize::from(first & 3)], 0))
            }
            _ => Err(Error::Version(first)),
        }
    }

    /// Reads the header at the start of `bytes`.
    #[inline(always)]
    pub(crate) fn read(bytes: &[u8]) -> Result<Self, Error> {
        let mut header = Self::from_first_byte(bytes)?;
        let (count_field, size) = read_count_field(bytes)?;
        header.size = size;
        header.count = count_field >> 1;
        if count_field & 1 == 1 {
            header.order =
                if header.coding == Coding::Delta { Order::Strict } else { Order::Ascending };
        }
        header.read_other_fields(bytes).map(|()| header)
    }

    /// Reads what follows the count.
    #[inline(always)]
    fn read_other_fields(&mut self, bytes: &[u8]) -> Result<(), Error> {
        if self.has_origin() {
            self.origin = self.read_field(bytes)?;
        }
        if self.has_skips() {
            self.skips.end_bits = self.read_width(bytes, 1)?;
        }
        if self.has_skips() && self.order != Order::None {
            self.skips.last_bits = self.read_width(bytes, 0)?;
            self.skips.base = self.read_field(bytes)?;
        }
        let skip_data = (self.block_count() * self.skips.entry_bits()).div_ceil(8);
        self.start = usize::try_from(skip_data + self.size as u64).map_err(|_| Error::Count)?;
        Ok(())
    }

    #[inline(always)]
    fn read_field(&mut self, bytes: &[u8]) -> Result<i128, Error> {
        let (value, size) = read_value(self.value_type, &bytes[self.size..])?;
        self.size += size;
        Ok(value)
    }

    #[inline(always)]
    fn read_width(&mut self, bytes: &[u8], min: u32) -> Result<u32, Error> {
        let width = u32::from(*bytes.get(self.size).ok_or(TRUNCATED)?);
        self.size += 1;
        if (min..=64).contains(&width) { Ok(width) } else { Err(Error::Malformed { offset: 0 }) }
    }

    /// Like [`read`](Self::read), for when `bytes` holds the whole list. It also checks the count
    /// against the size of the data, so the count is sure to fit in `usize`.
    #[inline(always)]
    pub(crate) fn parse(bytes: &[u8]) -> Result<Self, Error> {
        let header = Self::read(bytes)?;
        check_count(header.count, LEN, bytes.len().checked_sub(header.start).ok_or(Error::Count)?)?;
        header.check_skip_padding(header.skip_data(bytes)).map(|()| header)
    }

    /// The skip entries within `bytes`, which is the whole list. The slice runs on to the end of
    /// the list, so that the last entries can also be read with a fast 8-byte load.
    #[inline(always)]
    pub(crate) fn skip_data<'a>(&self, bytes: &'a [u8]) -> &'a [u8] {
        &bytes[self.size..]
    }

    #[inline]
    pub(crate) fn check_skip_padding(&self, skip_data: &[u8]) -> Result<(), Error> {
        let is_valid = is_padded(skip_data, self.block_count() * self.skips.entry_bits());
        if is_valid { Ok(()) } else { Err(Error::Malformed { offset: 0 }) }
    }

    fn has_origin(&self) -> bool {
        self.coding == Coding::Delta && self.value_type.is_signed()
    }

    #[inline]
    pub(crate) fn has_skips(&self) -> bool {
        self.count > LEN as u64
    }

    /// The number of blocks, including a partial one.
    #[inline]
    pub(crate) fn block_count(&self) -> u64 {
        self.count.div_ceil(LEN as u64)
    }
}
