//! The public methods for *bare* blocks: single Lucene blocks with no list header around them.

use super::Options;
use super::block::Block;
use super::read::read_block;
use super::write::write_block;
use crate::Error;
use crate::error::check_len;

/// Single patched blocks, of [`Variant::block_len`](super::Variant::block_len) values. These
/// methods do not allocate, and need no byte beyond the block.
impl Options {
    /// Encodes one block at the start of `out`, and returns its size in bytes.
    ///
    /// ```
    /// let options = pfor::lucene::Options::new(pfor::lucene::Variant::Lucene84);
    /// let mut bytes = [0; pfor::lucene::Variant::Lucene84.max_block_size()];
    /// let size = options.encode_block(&[7; 128], &mut bytes)?;
    /// let mut values = [0; 128];
    /// options.decode_block(&bytes[..size], &mut values)?;
    /// assert_eq!(values, [7; 128]);
    /// # Ok::<(), pfor::Error>(())
    /// ```
    ///
    /// # Errors
    /// `values` is not one block, a value is outside the [`Range`](super::Range), or `out` is too
    /// short. [`Variant::max_block_size`](super::Variant::max_block_size) is always enough.
    #[doc(alias = "PForUtil")]
    pub fn encode_block(&self, values: &[u32], out: &mut [u8]) -> Result<usize, Error> {
        self.write_block(values, Some(out))
    }

    /// The length that [`encode_block`](Self::encode_block) would return.
    ///
    /// # Errors
    /// `values` is not one block, or a value is outside the [`Range`](super::Range).
    pub fn block_size(&self, values: &[u32]) -> Result<usize, Error> {
        self.write_block(values, None)
    }

    fn write_block(&self, values: &[u32], out: Option<&mut [u8]>) -> Result<usize, Error> {
        check_len(values.len(), self.variant.block_len())?;
        write_block(self, values, out)
    }

    /// Decodes the block at the start of `bytes`, and returns its size in bytes.
    ///
    /// # Errors
    /// `out` is not one block long, or the block is corrupt.
    #[inline]
    pub fn decode_block(&self, bytes: &[u8], out: &mut [u32]) -> Result<usize, Error> {
        check_len(out.len(), self.variant.block_len())?;
        read_block(self.kernel, self.variant, bytes, out)
    }

    /// Checks the block at the start of `bytes` without unpacking it, and returns its size in bytes.
    ///
    /// # Errors
    /// The block is corrupt.
    pub fn skip_block(&self, bytes: &[u8]) -> Result<usize, Error> {
        Block::parse(bytes, self.variant.block_len()).map(|block| block.size)
    }
}
