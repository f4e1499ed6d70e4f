//! An encoder that takes one value at a time.

use alloc::{boxed::Box, vec::Vec};

use crate::compact::header::Header;
use crate::lucene::{self, Sizes};
use crate::options::Coding;
use crate::{Error, MAX_BLOCK_LEN, Options, Type, Variant, compact};

/// The number of values that are buffered before encoding. It is a multiple of every variant's
/// block length.
const BATCH: usize = 4 * MAX_BLOCK_LEN;

/// Builds a list value by value. The bytes are those of [`encode`](crate::encode) with the same
/// options.
///
/// Besides its output, it buffers 1,024 values. With [`Mode::Smallest`](crate::Mode::Smallest), it
/// starts in the mode that suits the first 1,024. If the values stop being sorted, or another mode
/// turns out smaller at the end, it re-encodes its output, and briefly holds two copies. A compact
/// list is also re-encoded when a value first repeats.
///
/// ```
/// let mut encoder = pfor::Options::default().variant(pfor::Variant::Compact).encoder();
/// for id in [3, 8, 20] {
///     encoder.push(id)?;
/// }
/// assert_eq!(encoder.finish(), pfor::encode_compact(&[3u32, 8, 20]));
/// # Ok::<(), pfor::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Encoder {
    /// The values not yet encoded. The rest of the state is boxed in `written`, so that the few
    /// fields that `push` uses can stay in registers.
    pending: Box<[u32; BATCH]>,
    len: usize,
    /// The next value must be in `min..=max`.
    min: u32,
    max: u32,
    /// All ones if each value must be at least the one before it.
    order_mask: u32,
    written: Box<Written>,
}

/// The part of an [`Encoder`] that changes only once per batch.
#[derive(Clone, Debug)]
struct Written {
    options: Options,
    coding: Coding,
    /// The size so far in each coding, or `None` if the caller chose the mode.
    sizes: Option<Sizes>,
    /// The whole blocks so far, the number of values in them, and the last of those.
    blocks: Vec<u8>,
    count: u64,
    last: u32,
    /// For a compact list, this does the encoding, and `coding`, `sizes` and `blocks` are unused.
    compact: Option<compact::Builder>,
}

impl Options {
    /// [`Encoder::new`] with these options.
    #[inline]
    pub fn encoder(&self) -> Encoder {
        let coding = Coding::of(self.mode);
        Encoder {
            pending: Box::new([0; BATCH]),
            len: 0,
            min: 0,
            max: u32::MAX >> (32 - self.range.max_width()),
            order_mask: if coding == Some(Coding::Delta) { u32::MAX } else { 0 },
            written: Box::new(Written {
                options: *self,
                coding: coding.unwrap_or(Coding::Plain),
                sizes: coding.is_none().then(Sizes::default),
                blocks: Vec::new(),
                count: 0,
                last: 0,
                compact: (self.variant == Variant::Compact)
                    .then(|| compact::Builder::new(self.kernel, coding)),
            }),
        }
    }
}

impl Default for Encoder {
    #[inline]
    fn default() -> Self {
        Self::new()
    }
}

impl Encoder {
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
    pub fn push(&mut self, value: u32) -> Result<(), Error> {
        if value < self.min || value > self.max {
            let index = self.written.count + self.len as u64;
            return Err(if value > self.max {
                Error::TooWide { index, value, width: 31 }
            } else {
                Error::Unsorted { index, value }
            });
        }
        if self.len >= BATCH {
            self.written.append(&self.pending[..]);
            self.len = 0;
        }
        self.pending[self.len] = value;
        self.min = value & self.order_mask;
        self.len += 1;
        Ok(())
    }

    /// Returns the list.
    #[inline]
    pub fn finish(self) -> Vec<u8> {
        let Self { mut written, pending, len, .. } = self;
        if len == BATCH {
            written.append(&pending[..]);
        }
        written.finish(&pending[..len % BATCH])
    }
}

impl Written {
    #[cold]
    fn append(&mut self, values: &[u32]) {
        match &mut self.compact {
            Some(builder) => builder.append(values),
            None => self.write(values),
        }
        self.count += values.len() as u64;
        self.last = values.last().copied().unwrap_or(self.last);
    }

    fn write(&mut self, values: &[u32]) {
        let Some(mut sizes) = self.sizes else {
            lucene::write(&self.options, self.coding, values, self.last, Some(&mut self.blocks));
            return;
        };
        sizes.check_order(&self.options, values, self.last);
        let is_choosing = self.count == 0 || values.len() < BATCH || !sizes.allows(self.coding);
        if is_choosing {
            sizes.add(&self.options, values, self.last, None);
            self.recode(sizes.smallest());
        }
        let size =
            lucene::write(&self.options, self.coding, values, self.last, Some(&mut self.blocks));
        if !is_choosing {
            sizes.add(&self.options, values, self.last, Some((self.coding, size)));
        }
        self.sizes = Some(sizes);
    }

    fn finish(mut self, values: &[u32]) -> Vec<u8> {
        if let Some(mut builder) = self.compact {
            if self.count == 0 {
                return self.options.encode(values).expect("each value has been checked");
            }
            builder.append(values);
            return builder.finish();
        }
        self.write(values);
        let mut head = Vec::new();
        lucene::header(
            &self.options,
            self.coding,
            self.count + values.len() as u64,
            values,
            self.last,
        )
        .write(&mut head);
        self.blocks.splice(..0, head);
        self.blocks
    }

    fn recode(&mut self, coding: Coding) {
        if coding == self.coding {
            return;
        }
        let old = Header::new(self.options.variant, self.coding, Type::U32, self.count);
        let mut blocks = Vec::new();
        let mut values = [0; BATCH];
        let mut offset = 0;
        let mut last = 0;
        while offset < self.blocks.len() {
            offset +=
                lucene::read(&old, self.options.kernel, &self.blocks[offset..], last, &mut values)
                    .expect("the blocks are our own");
            lucene::write(&self.options, coding, &values, last, Some(&mut blocks));
            last = values[BATCH - 1];
        }
        self.blocks = blocks;
        self.coding = coding;
    }
}
