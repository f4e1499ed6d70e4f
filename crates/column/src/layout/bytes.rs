//! Reads and writes unsigned varints, and signed ones, which are zigzag encoded.

use alloc::vec::Vec;

use bits::{varint, zigzag};

/// The input that has not been parsed yet. Each method returns `None` if the input is truncated or
/// malformed.
pub(crate) struct Reader<'a>(pub(crate) &'a [u8]);

impl<'a> Reader<'a> {
    pub(crate) fn take(&mut self, len: usize) -> Option<&'a [u8]> {
        self.0.split_off(..len)
    }

    #[inline(always)]
    pub(crate) fn varint(&mut self) -> Option<u64> {
        // Most varints in a column are a single byte, so that case has a fast path.
        if let &[byte @ ..0x80, ref rest @ ..] = self.0 {
            self.0 = rest;
            return Some(byte.into());
        }
        let (value, len) = varint::read(self.0).ok()?;
        self.take(len).map(|_| value)
    }

    pub(crate) fn signed_varint(&mut self) -> Option<i64> {
        self.varint().map(zigzag::decode)
    }

    /// Reads a length as a varint, and returns that many bytes.
    pub(crate) fn length_prefixed(&mut self) -> Option<&'a [u8]> {
        let len = usize::try_from(self.varint()?).ok()?;
        self.take(len)
    }

    /// Reads a varint that must be between 1 and `max`, inclusive.
    pub(crate) fn count(&mut self, max: usize) -> Option<usize> {
        self.varint().filter(|count| (1..=max as u64).contains(count)).map(|count| count as usize)
    }
}

pub(crate) fn write_varint(value: u64, out: &mut Vec<u8>) {
    out.extend(varint::bytes(value));
}

pub(crate) fn write_signed_varint(word: i64, out: &mut Vec<u8>) {
    write_varint(zigzag::encode(word), out);
}
