//! The public functions that encode a slice.

use alloc::vec::Vec;

use super::chunk;
use crate::layout::{ChunkWriter, Header, MAX_CHUNK_LEN, MAX_DIMENSIONS, len_of_shape};
use crate::{Error, Integer, Options};

/// Encodes a slice of integers as a column, with the goal [`Fast`](crate::Goal::Fast). The values
/// can be in any order, and encoding cannot fail.
///
/// ```
/// let times = Vec::from_iter((0..10_000i64).map(|n| 1_700_000_000 + 60 * n));
/// let bytes = column::encode(&times);
/// assert!(bytes.len() < 40);
/// assert_eq!(column::decode::<i64>(&bytes)?, times);
/// # Ok::<(), column::Error>(())
/// ```
pub fn encode<T: Integer>(values: &[T]) -> Vec<u8> {
    Options::default().encode(values)
}

/// Like [`encode`], but replaces the contents of `out` and reuses its allocation.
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
        let chunks = Header::write(T::TYPE, self.meaning, None, out);
        self.write_chunks(values, chunks, out);
    }

    /// Encodes an array whose values are in row-major order. The shape is used as a
    /// [`shape_hint`](Self::shape_hint), and is also recorded so that [`shape`](crate::shape) can
    /// return it. A one-dimensional shape is not recorded, because it only repeats the length.
    ///
    /// ```
    /// let image = Vec::from_iter((0..200 * 300u32).map(|at| (at / 300 + (at % 300).pow(2) % 251) as u8));
    /// let bytes = column::Options::default().encode_array(&image, &[200, 300])?;
    /// assert!(bytes.len() < column::encode(&image).len() / 10);
    /// assert_eq!(column::shape(&bytes)?, Some(vec![200, 300]));
    /// assert_eq!(column::decode::<u8>(&bytes)?, image);
    /// # Ok::<(), column::Error>(())
    /// ```
    ///
    /// # Errors
    /// The shape's product is not the number of values, or it has more than 64 dimensions.
    pub fn encode_array<T: Integer>(&self, values: &[T], shape: &[u64]) -> Result<Vec<u8>, Error> {
        if len_of_shape(shape) != values.len() as u64 {
            return Err(Error::Shape);
        }
        let mut out = Vec::new();
        let chunks = self.write_array_header::<T>(shape, &mut out)?;
        self.shape_hint(shape).write_chunks(values, chunks, &mut out);
        Ok(out)
    }

    pub(super) fn write_array_header<T: Integer>(
        &self,
        shape: &[u64],
        out: &mut Vec<u8>,
    ) -> Result<ChunkWriter, Error> {
        if shape.len() > MAX_DIMENSIONS {
            return Err(Error::Shape);
        }
        Ok(Header::write(T::TYPE, self.meaning, (shape.len() != 1).then_some(shape), out))
    }

    fn write_chunks<T: Integer>(&self, values: &[T], mut chunks: ChunkWriter, out: &mut Vec<u8>) {
        let (full, last) = values.as_chunks::<MAX_CHUNK_LEN>();
        full.iter().for_each(|values| chunk::write(self, values, &mut chunks, out));
        chunk::write(self, last, &mut chunks, out);
    }
}
