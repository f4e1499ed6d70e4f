//! The serial decoder on its way through a slice of output.

use alloc::vec::Vec;

use crate::read::gaps::{Codebook, Cursor, with_group_len};
use crate::{Error, Kernel, Value};

/// The places after evenly spaced values, which a pass notes on request.
#[derive(Clone, Debug)]
pub(crate) struct Samples {
    /// The cursor's index at the next sample.
    pub(crate) next: u64,
    pub(crate) interval: u64,
    pub(crate) found: Vec<Cursor>,
}

impl Samples {
    pub(crate) const NONE: Self = Self { next: u64::MAX, interval: 0, found: Vec::new() };

    /// After the first value, and after every `interval` more.
    pub(crate) fn every(interval: u64) -> Self {
        Self { next: 1, interval, found: Vec::new() }
    }

    #[inline(always)]
    pub(crate) fn push(&mut self, cursor: Cursor) {
        self.found.push(cursor);
        self.next = self.next.saturating_add(self.interval);
    }
}

pub(crate) struct Pass<'a, T> {
    pub(crate) kernel: Kernel,
    pub(crate) codebook: &'a Codebook,
    pub(crate) bytes: &'a [u8],
    pub(crate) cursor: &'a mut Cursor,
    pub(crate) samples: &'a mut Samples,
    /// What is still to be filled.
    pub(crate) out: &'a mut [T],
}

impl<T: Value> Pass<'_, T> {
    /// Decodes up to `most` values, or stops soon after the position `until`.
    pub(crate) fn serial(&mut self, most: usize, until: u64) -> Result<(), Error> {
        let end = self.cursor.index + most.min(self.out.len()) as u64;
        with_group_len!(self.codebook, K => self.kernel.run(#[inline(always)] || {
            while self.cursor.index < end && self.cursor.position < until {
                let before = self.cursor.index;
                let len = (end.min(self.samples.next) - before) as usize;
                self.codebook.serial::<K, T>(self.bytes, self.cursor, until, &mut self.out[..len])?;
                self.advance((self.cursor.index - before) as usize);
            }
            Ok(())
        }))
    }

    /// Decodes one value, for which there is room.
    #[inline(always)]
    pub(crate) fn step(&mut self) -> Result<(), Error> {
        self.out[0] = self.codebook.step(self.bytes, self.cursor)?;
        self.advance(1);
        Ok(())
    }

    /// Follows the cursor, which has moved by `len` values.
    #[inline(always)]
    pub(crate) fn advance(&mut self, len: usize) {
        self.out = &mut core::mem::take(&mut self.out)[len..];
        if self.cursor.index == self.samples.next {
            self.samples.push(*self.cursor);
        }
    }
}
