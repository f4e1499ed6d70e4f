//! Varints and words.

use alloc::vec::Vec;

use crate::integer::{unzigzag, zigzag};

/// The bytes that are still to be read. A read gives `None` where they end or are malformed.
pub(crate) struct Reader<'a>(pub(crate) &'a [u8]);

impl<'a> Reader<'a> {
    pub(crate) fn take(&mut self, len: usize) -> Option<&'a [u8]> {
        self.0.split_off(..len)
    }

    pub(crate) fn varint(&mut self) -> Option<u64> {
        let mut value = 0;
        for shift in (0..64).step_by(7) {
            let byte = *self.0.split_off_first()?;
            value |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return (shift < 63 || byte <= 1).then_some(value);
            }
        }
        None
    }

    pub(crate) fn word(&mut self) -> Option<i64> {
        self.varint().map(unzigzag)
    }

    /// A number of things from 1 to `most`.
    pub(crate) fn count(&mut self, most: usize) -> Option<usize> {
        self.varint().filter(|count| (1..=most as u64).contains(count)).map(|count| count as usize)
    }
}

pub(crate) fn write_varint(mut value: u64, out: &mut Vec<u8>) {
    while value > 0x7f {
        out.push(value as u8 | 0x80);
        value >>= 7;
    }
    out.push(value as u8);
}

pub(crate) fn write_word(word: i64, out: &mut Vec<u8>) {
    write_varint(zigzag(word), out);
}
