//! Builds a compact list from batches of values, in little more memory than the output takes.
//!
//! The best mode is known only after the last value, but the input is not kept. The builder
//! therefore writes blocks in the mode that suits the first batch, and decodes them whenever it
//! needs the values again: to measure another mode, to switch to it, and to write the skip data.
//!
//! A reader uses it too, to convert Lucene's blocks, so running out of memory is an error. The
//! builder cannot be used after that.

use alloc::collections::TryReserveError;
use alloc::vec::Vec;

use super::header::Header;
use super::write::{self, Preamble};
use super::write_block::BlockWriter;
use super::{Blocks, LEN};
use crate::integer::{Order, bits_of};
use crate::options::Coding;
use crate::parse::Position;
use crate::{Integer, Kernel};

const UNSORTED_CODINGS: [Coding; 2] = [Coding::Plain, Coding::Frame];

#[derive(Clone, Debug)]
pub(crate) struct Builder<T> {
    kernel: Kernel,
    /// The coding that the caller has named, if any.
    requested: Option<Coding>,
    /// The blocks encoded so far. `header` says how they are encoded.
    blocks: Vec<u8>,
    header: Header,
    /// The order of the values so far. The header may say less, because only delta mode can record
    /// a strict order.
    order: Order,
    first: T,
    /// The last value of the first block. With `last`, the latest value, it gives the range that
    /// the skip data must cover.
    first_last: T,
    last: Option<T>,
    /// Lower bounds on the size in bits in plain mode and in frame mode. They are valid only while
    /// the values are sorted.
    min_bits: [u64; 2],
}

impl<T: Integer> Builder<T> {
    pub(crate) fn new(kernel: Kernel, requested: Option<Coding>) -> Self {
        let order = Order::Strict;
        let header = write::header(requested.unwrap_or(Coding::Delta), 0, order, T::default());
        Self {
            kernel,
            requested,
            blocks: Vec::new(),
            header,
            order,
            first: T::default(),
            first_last: T::default(),
            last: None,
            min_bits: [0; 2],
        }
    }

    /// The number of values so far.
    pub(crate) fn len(&self) -> u64 {
        self.header.count
    }

    /// The first and the last value, if there are values and they are strictly increasing.
    pub(crate) fn strict_range(&self) -> Option<(T, T)> {
        Some((self.first, self.last?)).filter(|_| self.order == Order::Strict)
    }

    /// Encodes `values`, which must be whole blocks unless they are the last of the list. If delta
    /// mode was requested, the caller has checked that they are sorted.
    #[cold]
    pub(crate) fn append(&mut self, values: &[T]) -> Result<(), TryReserveError> {
        let Some((&first, &last)) = values.first().zip(values.last()) else { return Ok(()) };
        if self.last.is_none() {
            self.first = first;
            self.first_last = values[values.len().min(LEN) - 1];
            self.header = self.header_for(self.header.coding);
        }
        let across = self.last.map_or(Order::Strict, |last| Order::of(self.kernel, &[last, first]));
        self.order = self.order.min(across).min(Order::of(self.kernel, values));
        if self.header.coding != Coding::Delta {
            self.header = self.header_for(self.header.coding);
        } else if self.order == Order::None {
            let size = |coding| {
                BlockWriter::new(self.kernel, &self.header_for(coding), None)
                    .write(&values[..values.len().min(LEN)], None)
            };
            self.recode(if size(Coding::Plain) <= size(Coding::Frame) {
                Coding::Plain
            } else {
                Coding::Frame
            })?;
        } else if self.order != self.header.order {
            self.recode(Coding::Delta)?;
        }
        if self.order != Order::None {
            for (bits, coding) in self.min_bits.iter_mut().zip(UNSORTED_CODINGS) {
                *bits += write::min_bits(coding, values).sum::<u64>();
            }
        }
        let mut writer = BlockWriter::new(self.kernel, &self.header, self.last.map(bits_of));
        for block in values.chunks(LEN) {
            reserve_block::<T>(&mut self.blocks)?;
            writer.write(block, Some(&mut self.blocks));
        }
        self.last = Some(last);
        self.header.count += values.len() as u64;
        Ok(())
    }

    /// Switches to the smallest mode if none was requested, and returns the finished list.
    pub(crate) fn finish(mut self) -> Result<Vec<u8>, TryReserveError> {
        let list_size = |coding, size| self.preamble(coding, size).size() + size;
        let mut best = (list_size(self.header.coding, self.blocks.len()), self.header.coding);
        for (other, min_bits) in UNSORTED_CODINGS.into_iter().zip(self.min_bits) {
            let may_win = self.order == Order::None || min_bits / 8 <= best.0 as u64;
            if self.requested.is_none() && other != self.header.coding && may_win {
                best = best.min((list_size(other, self.write_as(other, None)?), other));
            }
        }
        if best.1 != self.header.coding {
            self.recode(best.1)?;
        }
        let mut preamble = self.preamble(best.1, self.blocks.len());
        preamble.try_reserve()?;
        let mut reader = Reader::new(&self);
        preamble.write_entries(core::iter::from_fn(|| {
            let last = *reader.next_block()?.last()?;
            Some((reader.at.offset, last.into()))
        }));
        self.blocks.try_reserve_exact(preamble.size())?;
        preamble.insert(self.blocks.len(), &mut self.blocks);
        Ok(self.blocks)
    }

    fn header_for(&self, coding: Coding) -> Header {
        write::header(coding, self.header.count, self.order, self.first)
    }

    fn preamble(&self, coding: Coding, size: usize) -> Preamble {
        Preamble::new(
            self.header_for(coding),
            size,
            (self.first_last.into(), self.last.unwrap_or_default().into()),
        )
    }

    /// Re-encodes the blocks so far in `coding`, and returns their size in bytes. If `out` is
    /// `None`, it only computes the size.
    fn write_as(
        &self,
        coding: Coding,
        mut out: Option<&mut Vec<u8>>,
    ) -> Result<usize, TryReserveError> {
        let mut writer = BlockWriter::new(self.kernel, &self.header_for(coding), None);
        let mut reader = Reader::new(self);
        let mut size = 0;
        while let Some(values) = reader.next_block() {
            if let Some(out) = &mut out {
                reserve_block::<T>(out)?;
            }
            size += writer.write(values, out.as_deref_mut());
        }
        Ok(size)
    }

    fn recode(&mut self, coding: Coding) -> Result<(), TryReserveError> {
        let mut blocks = Vec::new();
        self.write_as(coding, Some(&mut blocks))?;
        self.blocks = blocks;
        self.header = self.header_for(coding);
        Ok(())
    }
}

/// Reserves capacity for one more block. Growing by an eighth wastes less memory than doubling
/// does.
fn reserve_block<T>(blocks: &mut Vec<u8>) -> Result<(), TryReserveError> {
    let max_size = (size_of::<T>() + 1) * LEN;
    if blocks.capacity() - blocks.len() < max_size {
        blocks.try_reserve_exact(max_size + blocks.len() / 8)?;
    }
    Ok(())
}

/// Decodes a builder's blocks.
struct Reader<'a, T> {
    builder: &'a Builder<T>,
    /// The builder's header with its count set to zero, so that the decoder expects no skip data.
    header: Header,
    at: Position,
    values: [T; LEN],
}

impl<'a, T: Integer> Reader<'a, T> {
    fn new(builder: &'a Builder<T>) -> Self {
        let header = Header { count: 0, ..builder.header };
        Self { builder, header, at: Position::first(header.start), values: [T::default(); LEN] }
    }

    fn next_block(&mut self) -> Option<&[T]> {
        let len = (self.builder.header.count - self.at.index).min(LEN as u64) as usize;
        let blocks = Blocks { header: &self.header, kernel: self.builder.kernel, skip_data: &[] };
        let bytes = &self.builder.blocks[self.at.offset as usize..];
        blocks.read(bytes, &mut self.at, &mut self.values[..len]).expect("the blocks are our own");
        (len > 0).then_some(&self.values[..len])
    }
}
