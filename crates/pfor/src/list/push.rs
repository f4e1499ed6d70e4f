//! An encoder that takes the values a few at a time.

use alloc::{boxed::Box, vec::Vec};

use crate::compact::Builder;
use crate::error::unsorted_error;
use crate::integer::{Order, min_of};
use crate::options::Coding;
use crate::{BLOCK_LEN, Error, Integer, Mode, Options, bitmap};

/// The number of values that are buffered before encoding.
const BATCH: usize = 4 * BLOCK_LEN;
const NO_MEMORY: &str = "there is not enough memory for the list";

/// Builds a list value by value. The bytes are those of [`encode`](crate::encode) with the same
/// options.
///
/// Besides its output, it buffers 1,024 values. Unless the mode is set, it starts in the packed
/// mode that suits the first 1,024. If a value repeats for the first time, the values stop being
/// sorted, or it chooses a bitmap or another mode at the end, it re-encodes its output, and briefly
/// holds two copies. It panics if memory runs out.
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
    /// The latest value, which the next one is checked against. Only delta mode and bitmap mode
    /// record it, and only bitmap mode records the first.
    last: T,
    first: T,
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
            last: min_of(),
            first: min_of(),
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
            self.last = value;
        } else if self.options.mode == Mode::Bitmap {
            self.admit_to_bitmap(&[value])?;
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
            self.last = last;
        } else if self.options.mode == Mode::Bitmap {
            self.admit_to_bitmap(values)?;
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
        self.builder.append(pending).expect(NO_MEMORY);
        finish(self.options, *self.builder)
    }

    #[inline(always)]
    fn count(&self) -> u64 {
        self.builder.len() + self.len as u64
    }

    #[inline(always)]
    fn check_next(&self, value: T) -> Result<(), Error> {
        if value >= self.last { Ok(()) } else { Err(Error::Unsorted { index: Some(self.count()) }) }
    }

    /// Checks that `values` can come next in a bitmap, and records them only if all can.
    #[inline(always)]
    fn admit_to_bitmap(&mut self, values: &[T]) -> Result<(), Error> {
        let (mut first, mut last) = (self.first, self.last);
        for (&value, index) in values.iter().zip(self.count()..) {
            match index {
                0 => first = value,
                _ => bitmap::check_next(first, last, value, index)?,
            }
            last = value;
        }
        (self.first, self.last) = (first, last);
        Ok(())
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

/// Finishes the packed list, and converts it to a bitmap if the mode prefers that.
fn finish<T: Integer>(options: Options, builder: Builder<T>) -> Vec<u8> {
    let range = builder.strict_range();
    let header = range.and_then(|(first, last)| bitmap::Header::new(builder.len(), first, last));
    let packed = builder.finish().expect(NO_MEMORY);
    let max_size = options.mode.max_bitmap_size(packed.len());
    let Some(header) = header.filter(|header| header.list_size() <= max_size) else {
        return packed;
    };
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(header.list_size()).expect(NO_MEMORY);
    let mut writer = bitmap::Writer::new(options.kernel, header, &mut bytes);
    let list = options.list::<T>(&packed);
    list.and_then(|list| list.for_each_batch(|values| writer.insert(values)))
        .expect("the list is our own");
    writer.finish();
    bytes
}
