//! Checking a whole set in bounded memory, while its values are handed out.

use alloc::vec::Vec;

use crate::layout::header::Header;
use crate::read::gaps::Cursor;
use crate::read::reader::Progress;
use crate::{Error, Options, Value};

/// How many values are decoded at a time: a few rounds of lanes.
pub(crate) const BATCH: usize = 16_000;

#[derive(Clone, Debug)]
pub(crate) struct Batches<'a, T> {
    header: &'a Header,
    bytes: &'a [u8],
    pub(crate) progress: Progress,
    values: Vec<T>,
    taken: usize,
}

impl<'a, T: Value> Batches<'a, T> {
    pub(crate) fn new(header: &'a Header, bytes: &'a [u8], options: &Options) -> Self {
        let progress = Progress::new(Cursor::start(header.bits), options);
        Self { header, bytes, progress, values: Vec::new(), taken: 0 }
    }

    /// Decodes a batch if all values are taken, and tells whether there are any. An error changes nothing.
    pub(crate) fn refill(&mut self) -> Result<bool, Error> {
        if self.taken < self.values.len() {
            return Ok(true);
        }
        let before = self.progress.cursor;
        let len = self.progress.left(self.header, BATCH);
        if len == 0 {
            return self.header.read_last_end(self.bytes, before.position).map(|()| false);
        }
        self.values.resize(len, T::default());
        self.taken = len;
        let next_sample = self.progress.samples.next;
        self.progress.fill(self.header, self.bytes, &mut self.values).inspect_err(|_| {
            self.progress.cursor = before;
            self.progress.samples.next = next_sample;
            self.progress.samples.found.retain(|sample| sample.index < next_sample);
        })?;
        self.taken = 0;
        Ok(true)
    }

    pub(crate) fn last(&self) -> Option<T> {
        self.values[self.taken..].last().copied()
    }

    /// Takes the rest of the batch.
    pub(crate) fn take(&mut self) -> &[T] {
        self.take_to(T::truncate(T::MAX))
    }

    /// Takes the batch's values up to `most`.
    pub(crate) fn take_to(&mut self, most: T) -> &[T] {
        let rest = &self.values[self.taken..];
        let len = rest.partition_point(|&value| value <= most);
        self.taken += len;
        &rest[..len]
    }

    /// Goes on in 64 bits.
    pub(crate) fn widen(&self) -> Batches<'a, u64> {
        let values = self.values[self.taken..].iter().map(|&value| value.into()).collect();
        Batches {
            header: self.header,
            bytes: self.bytes,
            progress: self.progress.clone(),
            values,
            taken: 0,
        }
    }
}
