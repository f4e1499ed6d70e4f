use std::io::{self, ErrorKind, Read};

/// A window on a reader, for decoders that work on slices. It hides short and interrupted reads.
#[derive(Debug)]
pub struct Buffer<R> {
    reader: R,
    storage: Box<[u8]>,
    start: usize,
    end: usize,
    offset: u64,
}

impl<R: Read> Buffer<R> {
    /// The most bytes that the window holds.
    pub const CAPACITY: usize = 1 << 16;

    /// Starts with an empty window.
    pub fn new(reader: R) -> Self {
        Self { reader, storage: vec![0; Self::CAPACITY].into(), start: 0, end: 0, offset: 0 }
    }

    /// Returns the window after it has grown to `wanted` bytes or [`CAPACITY`](Self::CAPACITY).
    /// It is shorter only if the input has ended.
    ///
    /// # Errors
    /// Those of the reader. Nothing is lost, so the call can be repeated.
    pub fn fill(&mut self, wanted: usize) -> io::Result<&[u8]> {
        let wanted = wanted.min(Self::CAPACITY);
        if self.end - self.start < wanted {
            self.storage.copy_within(self.start..self.end, 0);
            (self.start, self.end) = (0, self.end - self.start);
            while self.end < wanted {
                match self.reader.read(&mut self.storage[self.end..]) {
                    Ok(0) => break,
                    Ok(count) => self.end += count,
                    Err(error) if error.kind() == ErrorKind::Interrupted => {}
                    Err(error) => return Err(error),
                }
            }
        }
        Ok(&self.storage[self.start..self.end])
    }

    /// Drops up to `count` bytes from the front of the window.
    pub fn consume(&mut self, count: usize) {
        let count = count.min(self.end - self.start);
        self.start += count;
        self.offset += count as u64;
    }

    /// The number of bytes of the input before the window.
    pub fn offset(&self) -> u64 {
        self.offset
    }
}
