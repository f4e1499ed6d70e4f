//! The public functions that encode and decode a whole list of Lucene's blocks.

use alloc::vec::Vec;

use super::write::write_list;
use super::{Header, Options, Variant};
use crate::error::unsorted_error;
use crate::integer::Order;
use crate::{Error, Mode};

/// Encodes values as a list of [`Lucene84`](Variant::Lucene84) blocks, in the mode that makes it
/// smallest. They need not be sorted.
///
/// ```
/// let bytes = pfor::lucene::encode(&[5, 1, 7]);
/// assert_eq!(pfor::lucene::decode(&bytes)?, [5, 1, 7]);
/// # Ok::<(), pfor::Error>(())
/// ```
pub fn encode(values: &[u32]) -> Vec<u8> {
    let mut out = Vec::new();
    encode_into(values, &mut out);
    out
}

/// Like [`encode`], but replaces the contents of `out` and reuses its memory.
pub fn encode_into(values: &[u32], out: &mut Vec<u8>) {
    let result = Options::new(Variant::Lucene84).encode_into(values, out);
    result.expect("only delta mode refuses values");
}

/// Decodes a list of Lucene's blocks, of any variant. [`pfor::decode`](crate::decode) reads compact
/// lists as well, and decodes to other types.
///
/// # Errors
/// The bytes are not exactly one list of Lucene's blocks.
pub fn decode(bytes: &[u8]) -> Result<Vec<u32>, Error> {
    let mut out = Vec::new();
    decode_into(bytes, &mut out).map(|()| out)
}

/// Like [`decode`], but replaces the contents of `out` and reuses its memory.
///
/// # Errors
/// As for [`decode`]. `out` is then empty.
pub fn decode_into(bytes: &[u8], out: &mut Vec<u32>) -> Result<(), Error> {
    Header::read(bytes).inspect_err(|_| out.clear())?;
    crate::decode_into(bytes, out)
}

/// Whole lists.
impl Options {
    /// [`encode`] with this variant, mode and kernel.
    ///
    /// # Errors
    /// The mode is delta and the values are not sorted, or the mode is bitmap.
    pub fn encode(&self, values: &[u32]) -> Result<Vec<u8>, Error> {
        let mut out = Vec::new();
        self.encode_into(values, &mut out).map(|()| out)
    }

    /// [`encode_into`] with this variant, mode and kernel.
    ///
    /// # Errors
    /// As for [`Options::encode`]. `out` is then empty.
    pub fn encode_into(&self, values: &[u32], out: &mut Vec<u8>) -> Result<(), Error> {
        out.clear();
        if self.mode == Mode::Bitmap {
            return Err(Error::LuceneBitmap);
        }
        if self.mode == Mode::Delta && Order::of(self.kernel, values) == Order::None {
            return Err(unsorted_error(values, 0));
        }
        write_list(self, values, out);
        Ok(())
    }
}
