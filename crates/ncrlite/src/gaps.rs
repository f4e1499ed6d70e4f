//! The serial decoder: bits to gaps through a table, and gaps to values.
//!
//! Only [`Codebook::step`] reports errors. The faster paths, here and in `lanes`, take what is
//! surely right and leave the rest to it, so that all of them fail alike.

use alloc::{boxed::Box, vec::Vec};

use bits::{Lsb, Reader, Value, WINDOW};
use huffman::{Code, Decoder, Tree};

use crate::Error;
use crate::kernel::LONGEST_GAP;

const TABLE_LEN: usize = 1 << 10;

/// The shape of a gap in the stream. The low byte is the length of its codeword and field, and the
/// high byte is 63 less its class: the two shifts that [`Shape::gap`] needs.
#[derive(Clone, Copy, Debug, Default)]
#[repr(transparent)]
pub(crate) struct Shape(u16);

impl Shape {
    /// For codewords that are longer than the table, and gaps that are too long for it.
    const ESCAPE: Self = Self(63);

    pub(crate) fn new(len: u32, class: u32) -> Self {
        Self(((len + class) | (63 - class) << 8) as u16)
    }

    /// The gap at the bottom of `window`. Its field goes to the top, under a 1, and down again.
    #[inline(always)]
    pub(crate) fn gap(self, window: u64) -> u64 {
        (window.wrapping_shl(!u32::from(self.0)) | 1 << 63).wrapping_shr(u32::from(self.0) >> 8)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Codebook {
    /// By the next bits of the stream.
    table: [Shape; TABLE_LEN],
    escapes: Decoder<Lsb>,
    /// Each class's codeword.
    pub(crate) codes: Vec<Code>,
    /// How many gaps usually fit in a window.
    pub(crate) group_len: usize,
}

/// A place between two gaps.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cursor {
    /// In bits.
    pub(crate) position: u64,
    /// How many values come before.
    pub(crate) index: u64,
    /// The value before. At the start it is −1, which makes every fast path overflow and yield.
    pub(crate) last: u64,
}

impl Cursor {
    pub(crate) fn start(position: u64) -> Self {
        Self { position, index: 0, last: u64::MAX }
    }
}

/// Evaluates `$body` with the codebook's group length as the constant `$K`.
macro_rules! with_group_len {
    ($codebook:expr, $K:ident => $body:expr) => {
        with_group_len!($codebook, $K => $body, 1 2 3 4 6)
    };
    ($codebook:expr, $K:ident => $body:expr, $($len:literal)*) => {
        match $codebook.group_len {
            $(..=$len => {
                const $K: usize = $len;
                $body
            })*
            _ => unreachable!("`Codebook::new` picks from these lengths"),
        }
    };
}
pub(crate) use with_group_len;

impl Codebook {
    pub(crate) fn new(lengths: &[u32]) -> Result<Box<Self>, Error> {
        let tree = Tree::canonical(lengths).map_err(|_| Error::Codebook)?;
        let codes = tree.codes().map_err(|_| Error::Codebook)?;
        // A class with a codeword of `len` bits has about one gap in 2^len.
        let mean_bits = lengths
            .iter()
            .zip(0..)
            .map(|(&len, class)| (u64::from(len + class) << 32) >> len)
            .sum::<u64>();
        let group_len =
            [6, 4, 3, 2].into_iter().find(|&len| len as u64 * mean_bits <= 49 << 32).unwrap_or(1);
        let mut codebook = Box::new(Self {
            table: [Shape::ESCAPE; TABLE_LEN],
            escapes: Decoder::new(tree, 0),
            codes,
            group_len,
        });
        // Where lanes are of use, the table holds no gap that they cannot take.
        let longest = if group_len > 1 { LONGEST_GAP } else { WINDOW };
        // The table for `len` bits is the one for a bit less, twice, plus the codewords of `len` bits.
        for len in 1..=TABLE_LEN.ilog2() {
            codebook.table.copy_within(..1 << (len - 1), 1 << (len - 1));
            for (code, class) in codebook.codes.iter().zip(0..) {
                if code.len == len && len + class <= longest {
                    codebook.table[code.field::<Lsb>() as usize] = Shape::new(len, class);
                }
            }
        }
        Ok(codebook)
    }

    /// The fewest bits that a gap takes: at least 1, as there are two codewords or more.
    pub(crate) fn shortest_gap(&self) -> u64 {
        self.codes
            .iter()
            .zip(0..)
            .map(|(code, class)| u64::from(code.len) + class)
            .min()
            .unwrap_or(1)
    }

    /// Moves `window` past one gap, and returns the gap's shape.
    #[inline(always)]
    pub(crate) fn pass(&self, window: &mut u64) -> Shape {
        let shape = self.table[*window as usize % TABLE_LEN];
        *window = window.wrapping_shr(shape.0.into());
        shape
    }

    /// Takes one gap off the bottom of `window`.
    #[inline(always)]
    fn take(&self, window: &mut u64) -> u64 {
        let before = *window;
        self.pass(window).gap(before)
    }

    /// The gap at `position` and the position after it, unless the data ends first.
    #[inline(always)]
    pub(crate) fn gap(&self, bytes: &[u8], position: u64) -> Option<(u64, u64)> {
        let mut window = open_window(bytes, position);
        let gap = self.take(&mut window);
        let Some(used) = bits_taken(window) else { return self.long_gap(bytes, position) };
        (position + used <= bytes.len() as u64 * 8).then_some((gap, position + used))
    }

    #[cold]
    fn long_gap(&self, bytes: &[u8], position: u64) -> Option<(u64, u64)> {
        let mut reader = Reader::at(bytes, position);
        let class = self.escapes.decode(&mut reader).ok()?;
        Some((1 << class | reader.read(class).ok()?, reader.position()))
    }

    /// Decodes one value with every check. An error leaves the cursor where it was.
    #[inline(always)]
    pub(crate) fn step<T: Value>(&self, bytes: &[u8], cursor: &mut Cursor) -> Result<T, Error> {
        let index = cursor.index;
        let (gap, position) = self.gap(bytes, cursor.position).ok_or(Error::Truncated { index })?;
        let value = if index == 0 { Some(gap - 1) } else { cursor.last.checked_add(gap) };
        let last =
            value.filter(|&value| value <= T::MAX).ok_or(Error::Overflow { index, max: T::MAX })?;
        *cursor = Cursor { position, index: index + 1, last };
        Ok(T::truncate(last))
    }

    /// Decodes `K` values from one window, if they fit in it and nothing is wrong with them.
    #[inline(always)]
    pub(crate) fn group<const K: usize, T: Value>(
        &self,
        bytes: &[u8],
        cursor: &mut Cursor,
        out: &mut [T; K],
    ) -> bool {
        let (mut window, mut last) = (open_window(bytes, cursor.position), cursor.last);
        for value in out {
            last = last.wrapping_add(self.take(&mut window));
            *value = T::truncate(last);
        }
        let Some(used) = bits_taken(window) else { return false };
        // Gaps from one window sum to less than 2^57, so a sum that wrapped has gone down.
        let sound = cursor.last < last
            && last <= T::MAX
            && cursor.position + used <= bytes.len() as u64 * 8;
        if sound {
            *cursor =
                Cursor { position: cursor.position + used, index: cursor.index + K as u64, last };
        }
        sound
    }

    /// Fills `out`, or shighs at a group's end once the cursor has reached the position `until`.
    /// After an error too, the cursor tells how many values are good.
    #[inline(always)]
    pub(crate) fn serial<const K: usize, T: Value>(
        &self,
        bytes: &[u8],
        cursor: &mut Cursor,
        until: u64,
        out: &mut [T],
    ) -> Result<(), Error> {
        let (groups, rest) = out.as_chunks_mut::<K>();
        let mut here = *cursor;
        for group in groups {
            if here.position >= until {
                *cursor = here;
                return Ok(());
            }
            if !self.group(bytes, &mut here, group) {
                *cursor = here;
                self.steps(bytes, cursor, group)?;
                here = *cursor;
            }
        }
        *cursor = here;
        if rest.is_empty() { Ok(()) } else { self.steps(bytes, cursor, rest) }
    }

    #[inline(never)]
    fn steps<T: Value>(
        &self,
        bytes: &[u8],
        cursor: &mut Cursor,
        out: &mut [T],
    ) -> Result<(), Error> {
        out.iter_mut()
            .try_for_each(|value| self.step(bytes, cursor).map(|decoded| *value = decoded))
    }
}

/// The bits at `position`, under a sentinel that sinks as gaps are taken and so counts their bits.
#[inline(always)]
pub(crate) fn open_window(bytes: &[u8], position: u64) -> u64 {
    Reader::<Lsb>::at(bytes, position).window() | 1 << 63
}

/// How many bits were taken from `window`, unless they were more than it held or met an escape.
#[inline(always)]
pub(crate) fn bits_taken(window: u64) -> Option<u64> {
    Some(window.leading_zeros()).filter(|&used| used <= WINDOW).map(u64::from)
}
