//! From values to bytes, a chunk at a time.
//!
//! A [`sample`] of the chunk's [`terms`] goes through each way of making numbers, and [`plan`] takes the
//! one of the least [`cost`]. That may need a [`dictionary`]. [`steps`] then makes the chunk's
//! numbers and writes them, and [`chunk`] keeps the result only if it beats a compact list of the values.
//! The calls here do that for a slice, and `stream` for values as they come.
//!
//! Every choice is made in integers, so that all processors write the same bytes.

mod chunk;
mod cost;
mod dictionary;
mod plan;
mod sample;
mod steps;
#[cfg(feature = "std")]
pub(crate) mod stream;
mod terms;

use alloc::vec::Vec;

use self::chunk::ChunkWriter;
use crate::layout::{CHUNK, Header};
use crate::{Integer, Options};

/// Encodes any values, for the goal [`Fast`](crate::Goal::Fast).
pub fn encode<T: Integer>(values: &[T]) -> Vec<u8> {
    Options::default().encode(values)
}

/// As [`encode`], replacing the contents of `out` and reusing its memory.
pub fn encode_into<T: Integer>(values: &[T], out: &mut Vec<u8>) {
    Options::default().encode_into(values, out);
}

impl Options {
    /// [`encode`] with these options.
    pub fn encode<T: Integer>(&self, values: &[T]) -> Vec<u8> {
        let mut out = Vec::new();
        self.encode_into(values, &mut out);
        out
    }

    /// [`encode_into`] with these options.
    pub fn encode_into<T: Integer>(&self, values: &[T], out: &mut Vec<u8>) {
        out.clear();
        self.header::<T>().write(out);
        let mut writer = ChunkWriter::new(*self);
        let (chunks, last) = values.as_chunks::<CHUNK>();
        chunks.iter().for_each(|chunk| writer.write(chunk, out));
        writer.write(last, out);
    }

    fn header<T: Integer>(&self) -> Header {
        Header { kind: T::TYPE, meaning: self.meaning, chunk_len: CHUNK }
    }
}
