//! The code tree and its codewords.

use alloc::{vec, vec::Vec};
use core::fmt;

use bits::Order;

use crate::Error;

/// A complete prefix code for symbols that are numbered from 0. If there is only one symbol, its codeword
/// is empty.
///
/// ```
/// let tree = huffman::Tree::oldest_first(&[5, 1, 2])?; // the weight of each symbol
/// assert_eq!(tree.lengths(), [1, 2, 2]);
/// assert_eq!(tree.codes()?[2].to_string(), "01");
/// # Ok::<(), huffman::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Tree {
    /// Each parent's children, for bit 0 and bit 1. The nodes `0..symbols` are the leaves, and node
    /// `symbols + i` is `parents[i]`. A parent comes after its children, so the root is last.
    parents: Vec<[u32; 2]>,
    symbols: u32,
}

/// A codeword. `Display` prints its bits in the order in which they are read, such as `0110`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Code {
    /// The codeword as a number, whose most significant bit is the one that is read first.
    pub bits: u64,
    /// The length of the codeword in bits.
    pub len: u32,
}

impl Tree {
    /// Checks that a tree can have this many symbols, and returns the number as a `u32`.
    pub(crate) fn check_count(symbols: usize) -> Result<u32, Error> {
        (1..=1 << 30).contains(&symbols).then_some(symbols as u32).ok_or(Error::Symbols(symbols))
    }

    /// Starts a tree that has only leaves. The caller completes it with [`join`](Self::join).
    pub(crate) fn leaves(symbols: usize) -> Result<Self, Error> {
        let symbols = Self::check_count(symbols)?;
        Ok(Self { parents: Vec::with_capacity(symbols as usize - 1), symbols })
    }

    /// Adds a parent for two nodes, and returns its node number.
    pub(crate) fn join(&mut self, zero: u32, one: u32) -> u32 {
        self.parents.push([zero, one]);
        self.root()
    }

    fn root(&self) -> u32 {
        self.symbols - 1 + self.parents.len() as u32
    }

    /// The length of each symbol's codeword.
    pub fn lengths(&self) -> Vec<u32> {
        self.propagate(0, |len, _| len + 1)
    }

    /// Each symbol's codeword.
    ///
    /// # Errors
    /// A codeword is longer than 64 bits.
    pub fn codes(&self) -> Result<Vec<Code>, Error> {
        let codes = self.propagate(Code::default(), Code::then);
        if codes.iter().any(|code| code.len > 64) { Err(Error::TooDeep) } else { Ok(codes) }
    }

    /// Computes a value for every leaf, starting with `root` at the root. A child's value is
    /// `step(the parent's value, the child's bit)`.
    fn propagate<T: Copy>(&self, root: T, step: impl Fn(T, u64) -> T) -> Vec<T> {
        let mut values = vec![root; self.root() as usize + 1];
        for (parent, &[zero, one]) in self.parents.iter().enumerate().rev() {
            let value = values[self.symbols as usize + parent];
            values[zero as usize] = step(value, 0);
            values[one as usize] = step(value, 1);
        }
        values.truncate(self.symbols as usize);
        values
    }
}

impl Code {
    /// Appends one bit to the codeword.
    fn then(self, bit: u64) -> Self {
        Self { bits: self.bits << 1 | bit, len: self.len + 1 }
    }

    /// Returns the number to write, as a field of `len` bits, to a stream with the bit order `O`,
    /// so that the codeword's first bit is read first. For `Lsb` this reverses the bits.
    #[inline]
    pub fn field<O: Order>(self) -> u64 {
        if O::HIGHEST_FIRST {
            self.bits
        } else {
            self.bits.reverse_bits().unbounded_shr(64u32.saturating_sub(self.len))
        }
    }
}

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (0..self.len)
            .rev()
            .try_for_each(|shift| write!(f, "{}", self.bits.unbounded_shr(shift) & 1))
    }
}
