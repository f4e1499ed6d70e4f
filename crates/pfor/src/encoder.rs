use alloc::vec::Vec;

use crate::encode::Sizes;
use crate::error::check_order;
use crate::header::{Coding, Header};
use crate::{Error, MAX_BLOCK_LEN, Options};

/// Builds a list value by value, holding one block beside its output. The bytes are those of
/// [`encode`](crate::encode) with the same options.
///
/// With [`Mode::Smallest`](crate::Mode::Smallest) it writes in the mode that suits the first block.
/// If the values stop ascending, or another mode has won at the end, it recodes its output, and for
/// that moment holds it twice.
#[derive(Clone, Debug)]
pub struct Encoder {
    options: Options,
    coding: Coding,
    /// Kept while the choice of coding is open.
    sizes: Option<Sizes>,
    /// The whole blocks so far, the number of values in them, and the last of those.
    blocks: Vec<u8>,
    written: u64,
    last: u32,
    pending: Vec<u32>,
}

impl Options {
    /// [`Encoder::new`] with these options.
    pub fn encoder(&self) -> Encoder {
        let coding = Coding::of(self.mode);
        Encoder {
            options: *self,
            coding: coding.unwrap_or(Coding::Plain),
            sizes: coding.is_none().then(Sizes::default),
            blocks: Vec::new(),
            written: 0,
            last: 0,
            pending: Vec::with_capacity(self.variant.block_len()),
        }
    }
}

impl Default for Encoder {
    fn default() -> Self {
        Self::new()
    }
}

impl Encoder {
    /// Starts an empty list.
    pub fn new() -> Self {
        Options::default().encoder()
    }

    /// Appends a value.
    ///
    /// # Errors
    /// As for [`Options::encode`]. The value is left out, and the encoder can go on.
    #[inline]
    pub fn push(&mut self, value: u32) -> Result<(), Error> {
        let index = self.written + self.pending.len() as u64;
        self.options.check_range(&[value]).map_err(|_| Error::TooWide {
            index,
            value,
            width: 31,
        })?;
        if self.sizes.is_none() && self.coding == Coding::Delta {
            check_order(&[value], self.pending.last().copied().unwrap_or(self.last), index)?;
        }
        self.pending.push(value);
        if self.pending.len() == self.options.variant.block_len() {
            self.choose(self.written == 0);
            self.options.encode_part(self.coding, &self.pending, self.last, Some(&mut self.blocks));
            (self.written, self.last) = (index + 1, value);
            self.pending.clear();
        }
        Ok(())
    }

    /// Returns the list.
    pub fn finish(mut self) -> Vec<u8> {
        self.choose(true);
        let count = self.written + self.pending.len() as u64;
        let header: Vec<u8> =
            self.options.header(self.coding, count, &self.pending, self.last).bytes().collect();
        self.options.encode_part(self.coding, &self.pending, self.last, Some(&mut self.blocks));
        self.blocks.splice(..0, header);
        self.blocks
    }

    /// Counts in the pending values, and changes to the smallest coding if asked or forced to.
    fn choose(&mut self, asked: bool) {
        let Some(sizes) = &mut self.sizes else { return };
        *sizes = sizes.add(&self.options, &self.pending, self.last);
        let coding = sizes.smallest();
        if coding == self.coding || !asked && sizes.allows(self.coding) {
            return;
        }
        let variant = self.options.variant;
        let old = Header { variant, coding: self.coding, count: self.written, last_width: 1 };
        let (mut blocks, mut offset, mut last) = (Vec::new(), 0, 0);
        let values = &mut [0; MAX_BLOCK_LEN][..variant.block_len()];
        while offset < self.blocks.len() {
            offset = self
                .options
                .decode_part(&old, &self.blocks, offset, last, values)
                .expect("the blocks are our own");
            self.options.encode_part(coding, values, last, Some(&mut blocks));
            last = values[values.len() - 1];
        }
        (self.blocks, self.coding) = (blocks, coding);
    }
}
