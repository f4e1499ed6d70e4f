//! Encodes a whole list from a slice.

use alloc::vec::Vec;

use crate::error::{check_order, check_width, unsorted_error};
use crate::integer::{Order, if_u32};
use crate::options::Coding;
use crate::{Error, Integer, MAX_BLOCK_LEN, Options, Variant, compact, lucene};

const REFUSES_NOTHING: &str = "the default options refuse nothing";

/// Encodes values as a list of Lucene's blocks, in the mode that makes it smallest. Prefer
/// [`encode_compact`] unless you need [this layout](crate#which-call).
///
/// ```
/// let bytes = pfor::encode(&[5, 1, 7]);
/// assert_eq!(pfor::decode(&bytes)?, [5, 1, 7]);
/// # Ok::<(), pfor::Error>(())
/// ```
pub fn encode(values: &[u32]) -> Vec<u8> {
    Options::default().encode(values).expect(REFUSES_NOTHING)
}

/// Like [`encode`], but replaces the contents of `out` and reuses its memory.
pub fn encode_into(values: &[u32], out: &mut Vec<u8>) {
    Options::default().encode_into(values, out).expect(REFUSES_NOTHING);
}

/// Encodes values as a compact list, in the mode that makes it smallest. They need not be sorted.
///
/// ```
/// let ids = Vec::from_iter(1000..2000u32);
/// let bytes = pfor::encode_compact(&ids);
/// assert!(bytes.len() < 40);
/// assert_eq!(pfor::decode(&bytes)?, ids);
/// # Ok::<(), pfor::Error>(())
/// ```
#[doc(alias = "compress")]
pub fn encode_compact<T: Integer>(values: &[T]) -> Vec<u8> {
    Options::default().encode_compact(values).expect(REFUSES_NOTHING)
}

/// Like [`encode_compact`], but replaces the contents of `out` and reuses its memory.
pub fn encode_compact_into<T: Integer>(values: &[T], out: &mut Vec<u8>) {
    Options::default().encode_compact_into(values, out).expect(REFUSES_NOTHING);
}

/// Like [`encode_compact`], but appends the list to `out`. [`List::from_prefix`](crate::List::from_prefix)
/// opens a list that other bytes follow.
pub fn append_compact<T: Integer>(values: &[T], out: &mut Vec<u8>) {
    Options::default().append_compact(values, out).expect(REFUSES_NOTHING);
}

impl Options {
    /// [`encode`] with these options.
    ///
    /// # Errors
    /// A value is outside the [`Range`](crate::Range), or the mode is delta and the values are not
    /// sorted.
    pub fn encode(&self, values: &[u32]) -> Result<Vec<u8>, Error> {
        let mut out = Vec::new();
        self.encode_into(values, &mut out).map(|()| out)
    }

    /// [`encode_into`] with these options.
    ///
    /// # Errors
    /// As for [`Options::encode`]. `out` is then empty.
    pub fn encode_into(&self, values: &[u32], out: &mut Vec<u8>) -> Result<(), Error> {
        out.clear();
        self.append(values, out)
    }

    /// Like [`encode`](Self::encode), but appends the list to `out`.
    ///
    /// # Errors
    /// As for [`Options::encode`]. `out` is then unchanged.
    pub fn append(&self, values: &[u32], out: &mut Vec<u8>) -> Result<(), Error> {
        check_width(values, self.range.max_width())?;
        let coding = Coding::of(self.mode);
        if coding == Some(Coding::Delta) && Order::of(self.kernel, values) == Order::None {
            check_order(values, 0, 0)?;
        }
        if self.variant == Variant::Compact {
            return self.append_compact(values, out);
        }
        lucene::encode(self, coding, values, out);
        Ok(())
    }

    /// [`encode_compact`] with these options. Only the mode and the kernel apply.
    ///
    /// It accepts every value of `T` and ignores the [`Range`](crate::Range), since Lucene cannot
    /// read a compact list anyway. To enforce a range, call [`encode`](Self::encode) with
    /// [`Variant::Compact`].
    ///
    /// # Errors
    /// The mode is delta, and the values are not sorted.
    pub fn encode_compact<T: Integer>(&self, values: &[T]) -> Result<Vec<u8>, Error> {
        let mut out = Vec::new();
        self.encode_compact_into(values, &mut out).map(|()| out)
    }

    /// [`encode_compact_into`] with these options.
    ///
    /// # Errors
    /// As for [`Options::encode_compact`]. `out` is then empty.
    pub fn encode_compact_into<T: Integer>(
        &self,
        values: &[T],
        out: &mut Vec<u8>,
    ) -> Result<(), Error> {
        out.clear();
        self.append_compact(values, out)
    }

    /// [`append_compact`] with these options.
    ///
    /// # Errors
    /// As for [`Options::encode_compact`]. `out` is then unchanged.
    pub fn append_compact<T: Integer>(&self, values: &[T], out: &mut Vec<u8>) -> Result<(), Error> {
        let coding = Coding::of(self.mode);
        if let Some(short) = if_u32(values)
            && (1..MAX_BLOCK_LEN).contains(&short.len())
        {
            return compact::encode_short(self.kernel, coding, short, out);
        }
        let order = Order::of(self.kernel, values);
        if coding == Some(Coding::Delta) && order == Order::None {
            return Err(unsorted_error(values));
        }
        compact::encode(self.kernel, coding, values, order, out);
        Ok(())
    }
}
