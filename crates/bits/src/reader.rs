use core::marker::PhantomData;

use crate::{Error, Order, WINDOW, mask};

/// Reads bit fields from a slice, in the bit order `O`. A failed read does not change the position.
///
/// ```
/// let mut reader = bits::Reader::<bits::Lsb>::new(&[0b1111_0101]);
/// assert_eq!(reader.read(3)?, 0b101);
/// assert_eq!(reader.remaining(), 5);
/// assert_eq!(reader.read(6), Err(bits::Error::Truncated));
/// # Ok::<(), bits::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
#[doc(alias = "BitReader")]
pub struct Reader<'a, O> {
    bytes: &'a [u8],
    position: u64,
    order: PhantomData<O>,
}

impl<'a, O: Order> Reader<'a, O> {
    /// Starts at the first bit.
    #[inline]
    pub fn new(bytes: &'a [u8]) -> Self {
        Self::at(bytes, 0)
    }

    /// Starts at bit `position`, which may lie past the end.
    #[inline(always)]
    pub fn at(bytes: &'a [u8], position: u64) -> Self {
        Self { bytes, position, order: PhantomData }
    }

    /// Returns the offset of the next bit from the start of the slice, in bits.
    #[inline(always)]
    pub fn position(&self) -> u64 {
        self.position
    }

    /// The number of bits left.
    #[inline(always)]
    pub fn remaining(&self) -> u64 {
        (self.bytes.len() as u64 * 8).saturating_sub(self.position)
    }

    /// Returns a word that holds at least the next [`WINDOW`] bits, using a single load. Bits past
    /// the end of the data are zero. The next bit is the word's lowest in [`Lsb`](crate::Lsb) order
    /// and its highest in [`Msb`](crate::Msb) order.
    #[inline(always)]
    pub fn window(&self) -> u64 {
        let start = usize::try_from(self.position / 8).unwrap_or(usize::MAX);
        let word = match self.bytes.get(start..start.wrapping_add(8)) {
            Some(&[a, b, c, d, e, f, g, h]) => u64::from_le_bytes([a, b, c, d, e, f, g, h]),
            _ => load_tail(self.bytes, start),
        };
        let used = self.position % 8;
        if O::HIGHEST_FIRST { word.swap_bytes() << used } else { word >> used }
    }

    /// Returns the next `width` bits without consuming them. Bits past the end of the data are
    /// zero. Widths above 64 count as 64.
    #[inline(always)]
    pub fn peek(&self, width: u32) -> u64 {
        if width <= WINDOW {
            return self.peek_short(width);
        }
        let rest_width = width.min(64) - 32;
        let rest = Self::at(self.bytes, self.position.saturating_add(32)).peek_short(rest_width);
        let first = self.peek_short(32);
        if O::HIGHEST_FIRST { first << rest_width | rest } else { rest << 32 | first }
    }

    /// Peeks at a field of at most [`WINDOW`] bits.
    #[inline(always)]
    fn peek_short(&self, width: u32) -> u64 {
        // The shift is split in two because a width of 0 would need a shift by 64, which overflows.
        if O::HIGHEST_FIRST {
            self.window() >> 1 >> (63 - width)
        } else {
            self.window() & mask(width)
        }
    }

    /// Reads a field of `width` bits.
    ///
    /// # Errors
    /// The data ends inside the field, or `width` is above 64.
    #[inline(always)]
    pub fn read(&mut self, width: u32) -> Result<u64, Error> {
        if width > 64 {
            return Err(Error::Width(width));
        }
        let field = self.peek(width);
        self.skip(width.into())?;
        Ok(field)
    }

    /// Skips `count` bits.
    ///
    /// # Errors
    /// Fewer than `count` bits remain.
    #[inline(always)]
    pub fn skip(&mut self, count: u64) -> Result<(), Error> {
        if count > self.remaining() {
            return Err(Error::Truncated);
        }
        self.position += count;
        Ok(())
    }

    /// Advances to the next byte boundary and returns the value of the skipped bits, so that the
    /// caller can check the padding.
    #[inline]
    pub fn align(&mut self) -> u8 {
        self.read((self.position.wrapping_neg() % 8) as u32).unwrap_or(0) as u8
    }
}

/// Loads the bytes from `start` to the end, of which there are fewer than eight, as a zero-padded
/// little-endian word.
#[cold]
fn load_tail(bytes: &[u8], start: usize) -> u64 {
    let rest = bytes.get(start..).unwrap_or_default();
    rest.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte))
}
