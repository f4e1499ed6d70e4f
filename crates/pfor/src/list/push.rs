//! An encoder that takes the values a few at a time.

use alloc::{boxed::Box, vec::Vec};

use crate::compact::Builder;
use crate::error::unsorted_error;
use crate::integer::Order;
use crate::options::Coding;
use crate::{BLOCK_LEN, Error, Integer, Mode, Options};

/// The number of values that are buffered before encoding.
const BATCH: usize = 4 * BLOCK_LEN;
const NO_MEMORY: &str = "there is not enough memory for the list";

/// Builds a list value by value. The bytes are those of [`encode`](crate::encode) with the same
/// options.
///
/// Besides its output, it buffers 1,024 values. With [`Mode::Smallest`], it starts in the mode that
/// suits the first 1,024. If a value repeats for the first time, the values stop being sorted, or
/// another mode turns out smaller at the end, it re-encodes its output, and briefly holds two
/// copies. It panics if memory runs out.
///
/// ```
/// let mut encoder = pfor::Encoder::<u32>::new();
/// encoder.push(3)?;
/// encoder.extend_from_slice(&[8, 20])?;
/// assert_eq!(encoder.finish(), pfor::encode(&[3u32, 8, 20]));
/// # Ok::<(), pfor::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Encoder<T = u32> {
    options: Options,
    /// The values not yet encoded are `pending[..len]`.
    pending: Box<[T; BATCH]>,
    len: usize,
    /// The smallest value that can come next. Only delta mode ever raises it.
    min: T,
    /// It is boxed so that the few fields that `push` uses can stay in registers.
    builder: Box<Builder<T>>,
}

impl Options {
    /// [`Encoder::new`] with these options.
    #[inline]
    pub fn encoder<T: Integer>(&self) -> Encoder<T> {
        Encoder {
            options: *self,
            pending: Box::new([T::default(); BATCH]),
            len: 0,
            min: T::wrap(T::TYPE.min_value() as u64),
            builder: Box::new(Builder::new(self.kernel, Coding::of(self.mode))),
        }
    }
}

impl<T: Integer> Default for Encoder<T> {
    #[inline]
    fn default() -> Self {
        Self::new()
    }
}

impl<T: Integer> Encoder<T> {
    /// Starts an empty list.
    #[inline]
    pub fn new() -> Self {
        Options::default().encoder()
    }

    /// Appends a value.
    ///
    /// # Errors
    /// As for [`Options::encode`]. The value is left out, and the encoder can go on.
    #[inline]
    pub fn push(&mut self, value: T) -> Result<(), Error> {
        if self.options.mode == Mode::Delta {
            self.check_next(value)?;
            self.min = value;
        }
        self.make_room();
        self.pending[self.len] = value;
        self.len += 1;
        Ok(())
    }

    /// Appends values.
    ///
    /// # Errors
    /// As for [`Options::encode`]. All of `values` are left out, and the encoder can go on.
    pub fn extend_from_slice(&mut self, mut values: &[T]) -> Result<(), Error> {
        if self.options.mode == Mode::Delta
            && let Some((&first, &last)) = values.first().zip(values.last())
        {
            self.check_next(first)?;
            if Order::of(self.options.kernel, values) == Order::None {
                return Err(unsorted_error(values, self.count()));
            }
            self.min = last;
        }
        while !values.is_empty() {
            self.make_room();
            let (now, later) = values.split_at(values.len().min(BATCH - self.len));
            self.pending[self.len..][..now.len()].copy_from_slice(now);
            self.len += now.len();
            values = later;
        }
        Ok(())
    }

    /// Returns the list.
    #[inline]
    pub fn finish(mut self) -> Vec<u8> {
        let pending = &self.pending[..self.len];
        if self.builder.len() == 0 {
            // Borrowing the field itself would keep the whole encoder out of registers.
            let options = self.options;
            return options.encode(pending).expect("each value has been checked");
        }
        self.builder.append(pending).and_then(|()| self.builder.finish()).expect(NO_MEMORY)
    }

    #[inline(always)]
    fn count(&self) -> u64 {
        self.builder.len() + self.len as u64
    }

    #[inline(always)]
    fn check_next(&self, value: T) -> Result<(), Error> {
        if value >= self.min { Ok(()) } else { Err(Error::Unsorted { index: Some(self.count()) }) }
    }

    /// Encodes the pending values if the buffer is full.
    #[inline(always)]
    fn make_room(&mut self) {
        if self.len >= BATCH {
            self.builder.append(&self.pending[..]).expect(NO_MEMORY);
            self.len = 0;
        }
    }
}
