use alloc::vec::Vec;
use core::iter::FusedIterator;
use core::ops::Range;

use crate::error::check_order;
use crate::header::{Coding, Header, check_end};
use crate::{Error, MAX_BLOCK_LEN, Mode, Options, Variant};

/// How many blocks share a full offset. Within them, 16 bits reach every block.
const SECTION: usize = 64;
const _: () = assert!(
    (SECTION - 1) * (bits::varint::MAX_LEN + Variant::Lucene104.max_block_size()) < 1 << 16
);

/// Look-ups in an encoded list, without unpacking it.
///
/// Opening checks the whole list and builds its skip data in one pass, so no look-up can fail. The
/// skip data takes 49 bits a block: 0.38 bit a value, or 0.19 in blocks of 256.
#[derive(Clone, Debug)]
pub struct View<'a> {
    pub(crate) bytes: &'a [u8],
    options: Options,
    pub(crate) header: Header,
    /// Where each section starts, and where each block starts within its section.
    sections: Vec<usize>,
    starts: Vec<u16>,
    /// Each block's last value.
    pub(crate) lasts: Vec<u32>,
    pub(crate) order: Result<(), Error>,
}

impl Options {
    /// [`View::new`] with these options.
    ///
    /// # Errors
    /// As for [`View::new`].
    pub fn view<'a>(&self, bytes: &'a [u8]) -> Result<View<'a>, Error> {
        let (header, mut offset) = Header::parse(bytes)?;
        let (len, block_len) = (header.count as usize, header.variant.block_len());
        let blocks = len.div_ceil(block_len);
        let mut sections = Vec::with_capacity(blocks.div_ceil(SECTION));
        let (mut starts, mut lasts) = (Vec::with_capacity(blocks), Vec::with_capacity(blocks));
        let (mut values, mut last, mut order) = ([0; MAX_BLOCK_LEN], 0, Ok(()));
        for block in 0..blocks {
            if block % SECTION == 0 {
                sections.push(offset);
            }
            starts.push((offset - sections[block / SECTION]) as u16);
            let values = &mut values[..block_len.min(len - block * block_len)];
            offset = self.decode_part(&header, bytes, offset, last, values)?;
            if order.is_ok() && header.coding != Coding::Delta {
                order = check_order(values, last, (block * block_len) as u64);
            }
            last = values[values.len() - 1];
            lasts.push(last);
        }
        check_end(bytes, offset)?;
        Ok(View { bytes, options: *self, header, sections, starts, lasts, order })
    }
}

impl<'a> View<'a> {
    /// Opens a list.
    ///
    /// # Errors
    /// The bytes are not exactly one list.
    pub fn new(bytes: &'a [u8]) -> Result<Self, Error> {
        Options::default().view(bytes)
    }

    /// The number of values.
    pub fn len(&self) -> usize {
        self.header.count as usize
    }

    /// Whether there are no values.
    pub fn is_empty(&self) -> bool {
        self.header.count == 0
    }

    /// The layout of the list's blocks.
    pub fn variant(&self) -> Variant {
        self.header.variant
    }

    /// The list's mode, which is never [`Mode::Smallest`].
    pub fn mode(&self) -> Mode {
        self.header.coding.mode()
    }

    /// The value at `index`, at the cost of decoding one block.
    pub fn get(&self, index: usize) -> Option<u32> {
        self.iter().nth(index)
    }

    /// The values in order.
    pub fn iter(&self) -> Iter<'_> {
        Iter { view: self, values: [0; MAX_BLOCK_LEN], next_block: 0, unread: 0..0 }
    }

    /// The bytes that the skip data takes.
    pub fn index_size(&self) -> usize {
        size_of_val(&self.sections[..])
            + size_of_val(&self.starts[..])
            + size_of_val(&self.lasts[..])
    }

    /// The offset of a block, if there is one.
    pub(crate) fn start_of(&self, block: usize) -> Option<usize> {
        self.starts.get(block).map(|&start| self.sections[block / SECTION] + usize::from(start))
    }
}

impl<'v> IntoIterator for &'v View<'_> {
    type Item = u32;
    type IntoIter = Iter<'v>;

    fn into_iter(self) -> Iter<'v> {
        self.iter()
    }
}

/// The values of a [`View`]. [`nth`](Iterator::nth) passes over whole blocks.
#[derive(Clone, Debug)]
pub struct Iter<'a> {
    pub(crate) view: &'a View<'a>,
    pub(crate) values: [u32; MAX_BLOCK_LEN],
    pub(crate) next_block: usize,
    pub(crate) unread: Range<usize>,
}

impl Iter<'_> {
    /// Moves to the start of a block, or to the end if there is no such block.
    pub(crate) fn load(&mut self, block: usize) {
        let View { bytes, options, header, lasts, .. } = self.view;
        (self.next_block, self.unread) = (lasts.len(), 0..0);
        if let Some(offset) = self.view.start_of(block) {
            let block_len = header.variant.block_len();
            let values = &mut self.values[..block_len.min(self.view.len() - block * block_len)];
            let last = block.checked_sub(1).map_or(0, |before| lasts[before]);
            options
                .decode_part(header, bytes, offset, last, values)
                .expect("the list was checked on opening");
            (self.next_block, self.unread) = (block + 1, 0..values.len());
        }
    }

    /// The index of the next value.
    pub(crate) fn index(&self) -> usize {
        (self.next_block * self.view.variant().block_len()).min(self.view.len()) - self.unread.len()
    }
}

impl Iterator for Iter<'_> {
    type Item = u32;

    #[inline]
    fn next(&mut self) -> Option<u32> {
        if self.unread.is_empty() {
            self.load(self.next_block);
        }
        self.unread.next().map(|at| self.values[at])
    }

    #[inline]
    fn nth(&mut self, mut n: usize) -> Option<u32> {
        if n >= self.unread.len() {
            let (index, block_len) =
                (self.index().saturating_add(n), self.view.variant().block_len());
            self.load(index / block_len);
            n = index % block_len;
        }
        self.unread.nth(n).map(|at| self.values[at])
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        let left = self.view.len() - self.index();
        (left, Some(left))
    }
}

impl ExactSizeIterator for Iter<'_> {}
impl FusedIterator for Iter<'_> {}
