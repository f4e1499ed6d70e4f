//! Encodes a whole list from a slice.

use alloc::vec::Vec;

use crate::error::{reserve, unsorted_error};
use crate::integer::{Order, distance, if_u32};
use crate::options::Coding;
use crate::{BLOCK_LEN, Error, Integer, Mode, Options, bitmap, compact};

const REFUSES_NOTHING: &str = "the default options refuse nothing";

/// Encodes values as a compact list. They need not be sorted. A dense set becomes a bitmap, and any
/// other list gets the mode that makes it smallest: see [`Mode::Auto`].
///
/// ```
/// let ids = Vec::from_iter(1000..2000u32);
/// let bytes = pfor::encode(&ids);
/// assert!(bytes.len() < 40);
/// assert_eq!(pfor::decode::<u32>(&bytes)?, ids);
/// # Ok::<(), pfor::Error>(())
/// ```
#[doc(alias = "compress")]
pub fn encode<T: Integer>(values: &[T]) -> Vec<u8> {
    Options::default().encode(values).expect(REFUSES_NOTHING)
}

/// Like [`encode`], but replaces the contents of `out` and reuses its memory.
pub fn encode_into<T: Integer>(values: &[T], out: &mut Vec<u8>) {
    Options::default().encode_into(values, out).expect(REFUSES_NOTHING);
}

/// Like [`encode`], but appends the list to `out`. [`List::from_prefix`](crate::List::from_prefix)
/// opens a list that other bytes follow.
pub fn append<T: Integer>(values: &[T], out: &mut Vec<u8>) {
    Options::default().append(values, out).expect(REFUSES_NOTHING);
}

impl Options {
    /// [`encode`] with these options.
    ///
    /// # Errors
    /// The mode is delta or bitmap, and the values do not meet its conditions.
    pub fn encode<T: Integer>(&self, values: &[T]) -> Result<Vec<u8>, Error> {
        let mut out = Vec::new();
        self.append(values, &mut out).map(|()| out)
    }

    /// [`encode_into`] with these options.
    ///
    /// # Errors
    /// As for [`Options::encode`]. `out` is then empty.
    pub fn encode_into<T: Integer>(&self, values: &[T], out: &mut Vec<u8>) -> Result<(), Error> {
        out.clear();
        self.append(values, out)
    }

    /// [`append`] with these options.
    ///
    /// # Errors
    /// As for [`Options::encode`]. `out` is then unchanged.
    pub fn append<T: Integer>(&self, values: &[T], out: &mut Vec<u8>) -> Result<(), Error> {
        let (first, last) = (values.first(), values.last());
        let [first, last] = [first, last].map(|value| value.copied().unwrap_or_default());
        let header = || bitmap::Header::new(values.len() as u64, first, last);
        if self.mode == Mode::Bitmap {
            for (pair, index) in values.windows(2).zip(1..) {
                bitmap::check_next(first, pair[0], pair[1], index)?;
            }
            let header = header().ok_or(Error::OutOfMemory)?;
            reserve(out, header.list_size())?;
            bitmap::encode(self.kernel, header, values, out);
            return Ok(());
        }
        let start = out.len();
        self.append_packed(values, out)?;
        let max_size = self.mode.max_bitmap_size(out.len() - start);
        // The cheapest tests come first, as most lists are short and sparse.
        if first < last
            && distance(first, last) / 8 < max_size as u64
            && let Some(header) = header().filter(|header| header.list_size() <= max_size)
            && Order::of(self.kernel, values) == Order::Strict
        {
            out.truncate(start);
            bitmap::encode(self.kernel, header, values, out);
        }
        Ok(())
    }

    #[inline(always)]
    fn append_packed<T: Integer>(&self, values: &[T], out: &mut Vec<u8>) -> Result<(), Error> {
        let coding = Coding::of(self.mode);
        if let Some(short) = if_u32(values)
            && (1..BLOCK_LEN).contains(&short.len())
        {
            return compact::encode_short(self.kernel, coding, short, out);
        }
        let order = Order::of(self.kernel, values);
        if coding == Some(Coding::Delta) && order == Order::None {
            return Err(unsorted_error(values, 0));
        }
        compact::encode(self.kernel, coding, values, order, out);
        Ok(())
    }
}
