//! A decoder that reads from `io::Read`.

use std::io::{self, Read};

use bits::{Batch, Buffer};

use super::header::{AnyHeader, Header};
use crate::bitmap::{self, GROUP_SIZE};
use crate::parse::{Position, check_end};
use crate::{BLOCK_LEN, Error, Integer, Kernel, Options, compact};

/// The most values that are decoded at once.
const BATCH: usize = 2 * BLOCK_LEN;
/// An upper bound on a block's size: 8 bytes per value, plus its positions and its header.
const MAX_BLOCK_SIZE: usize = 9 * BLOCK_LEN;

/// Decodes a list from a reader, block by block or as an iterator. It does its own buffering. It
/// uses under 70 kB of memory, plus the skip data, which is about 5 bytes per 256 values, or about 4%
/// of a bitmap. Like [`decode`](crate::decode), it also reads a list of Lucene's blocks.
///
/// Values are returned before the end of the list has been checked, so act on them only after the
/// last call has succeeded. Corrupt data, or a value that does not fit in `T`, gives an
/// `InvalidData` error that wraps an [`Error`].
///
/// ```
/// let bytes = pfor::encode(&[3u32, 8, 20]);
/// let sum = pfor::Decoder::<_, u32>::new(&bytes[..])?.sum::<std::io::Result<u32>>()?;
/// assert_eq!(sum, 31);
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
pub struct Decoder<R, T = u32> {
    source: Source<R>,
    batch: Batch<T>,
}

#[derive(Debug)]
struct Source<R> {
    input: Buffer<R>,
    kernel: Kernel,
    header: AnyHeader,
    /// The skip entries, or a bitmap's ranks.
    skip_data: Vec<u8>,
    at: Position,
}

impl Options {
    /// [`Decoder::new`] with these options.
    ///
    /// # Errors
    /// As for [`Decoder::new`].
    pub fn decoder<R: Read, T: Integer>(&self, reader: R) -> io::Result<Decoder<R, T>> {
        let mut input = Buffer::new(reader);
        let header = AnyHeader::read(input.fill(compact::Header::MAX_SIZE)?)?;
        let skips = match header {
            AnyHeader::Blocks(header) => header.skip_data(),
            AnyHeader::Bitmap(header) => header.size..header.start,
        };
        input.consume(skips.start);
        // Grow the buffer only as bytes arrive, so that a corrupt header cannot cause a huge
        // allocation.
        let mut skip_data = Vec::new();
        while let missing @ 1.. = skips.len() - skip_data.len() {
            let bytes = input.fill(1)?;
            let len = bytes.len().min(missing);
            if len == 0 {
                return Err(Error::Count.into());
            }
            skip_data.extend_from_slice(&bytes[..len]);
            input.consume(len);
        }
        match header {
            AnyHeader::Blocks(Header::Compact(header)) => header.check_skip_padding(&skip_data)?,
            AnyHeader::Blocks(Header::Lucene(_)) => {}
            AnyHeader::Bitmap(header) => header.check_ranks(&skip_data)?,
        }
        let at = Position::first(skips.end);
        let source = Source { input, kernel: self.kernel, header, skip_data, at };
        Ok(Decoder { source, batch: Batch::default() })
    }
}

impl<R: Read, T: Integer> Decoder<R, T> {
    /// Reads the header.
    ///
    /// # Errors
    /// The reader fails, or the header is corrupt.
    pub fn new(reader: R) -> io::Result<Self> {
        Options::default().decoder(reader)
    }

    /// The number of values that the header claims.
    pub fn total(&self) -> u64 {
        self.source.header.count()
    }

    /// The next block's values, or up to 256 of a bitmap's, or `None` after the last.
    ///
    /// # Errors
    /// The reader fails, in which case the call can be retried, or the data is corrupt. Bytes after
    /// the end of the list count as corruption.
    pub fn next_batch(&mut self) -> io::Result<Option<&[T]>> {
        let max_len = match self.source.header {
            AnyHeader::Blocks(header) => header.block_len(),
            AnyHeader::Bitmap(_) => BLOCK_LEN,
        };
        self.batch.take(max_len, |values| self.source.refill(values))
    }
}

impl<R: Read> Source<R> {
    fn refill<T: Integer>(&mut self, values: &mut Vec<T>) -> io::Result<()> {
        if self.at.index == self.header.count() {
            values.clear();
            let offset = self.at.offset;
            return Ok(check_end(self.input.fill(1)?, 0).map_err(|error| error.offset_by(offset))?);
        }
        match self.header {
            AnyHeader::Blocks(header) => self.read_blocks(&header, values),
            AnyHeader::Bitmap(header) => self.read_groups(&header, values),
        }
    }

    fn read_blocks<T: Integer>(&mut self, header: &Header, values: &mut Vec<T>) -> io::Result<()> {
        let bytes = self.input.fill(MAX_BLOCK_SIZE)?;
        let left = header.count() - self.at.index;
        let mut read = |max_len: usize| {
            let mut at = self.at;
            values.resize(left.min(max_len as u64) as usize, T::default());
            header.read_blocks(self.kernel, &self.skip_data, bytes, &mut at, values).map(|()| at)
        };
        // If a full batch fails, retry with one block. The input buffer is only guaranteed to hold
        // one, and valid blocks that precede a corrupt one must still be returned.
        let at = read(BATCH).or_else(|_| read(header.block_len()))?;
        self.move_to(at);
        Ok(())
    }

    /// Decodes the next few groups of a bitmap, and passes over any that have no values.
    fn read_groups<T: Integer>(
        &mut self,
        header: &bitmap::Header,
        values: &mut Vec<T>,
    ) -> io::Result<()> {
        const MAX_GROUPS: usize = 8;
        loop {
            let Position { offset, index, .. } = self.at;
            let group = ((offset - header.start as u64) / GROUP_SIZE as u64) as usize;
            let groups = self.input.fill(GROUP_SIZE)?.as_chunks().0;
            let groups = &groups[..groups.len().min(MAX_GROUPS).min(header.group_count - group)];
            if groups.is_empty() {
                return Err(header.truncated().into());
            }
            let ranks = &self.skip_data[..];
            bitmap::Reader { header, kernel: self.kernel, ranks, group, groups, index }
                .read_to_end(values)?;
            let offset = offset + size_of_val(groups) as u64;
            self.move_to(Position { offset, index: index + values.len() as u64, ..self.at });
            if !values.is_empty() {
                return Ok(());
            }
        }
    }

    fn move_to(&mut self, at: Position) {
        self.input.consume((at.offset - self.at.offset) as usize);
        self.at = at;
    }
}

bits::decoder_iterator!([R: Read, T: Integer] Decoder<R, T>);
