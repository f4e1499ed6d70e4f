use alloc::vec::Vec;

use crate::error::check_order;
use crate::header::Coding;
use crate::integer::Order;
use crate::{Error, Integer, Options, Variant, compact, lucene};

const REFUSES_NOTHING: &str = "the default options refuse nothing";

/// Encodes any values as a list of Lucene's blocks, in the mode that makes it smallest.
pub fn encode(values: &[u32]) -> Vec<u8> {
    Options::default().encode(values).expect(REFUSES_NOTHING)
}

/// As [`encode`], replacing the contents of `out` and reusing its memory.
pub fn encode_into(values: &[u32], out: &mut Vec<u8>) {
    Options::default().encode_into(values, out).expect(REFUSES_NOTHING);
}

/// Encodes any values as a compact list, in the mode that makes it smallest.
pub fn encode_compact<T: Integer>(values: &[T]) -> Vec<u8> {
    Options::default().encode_compact(values).expect(REFUSES_NOTHING)
}

/// As [`encode_compact`], replacing the contents of `out` and reusing its memory.
pub fn encode_compact_into<T: Integer>(values: &[T], out: &mut Vec<u8>) {
    Options::default().encode_compact_into(values, out).expect(REFUSES_NOTHING);
}

impl Options {
    /// [`encode`] with these options.
    ///
    /// # Errors
    /// A value is outside the [`Range`](crate::Range), or the mode is delta and they do not ascend.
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
        self.check_range(values)?;
        let coding = Coding::of(self.mode);
        if coding == Some(Coding::Delta) && Order::of(self.kernel, values) == Order::None {
            check_order(values, 0, 0)?;
        }
        if self.variant == Variant::Compact {
            return self.encode_compact_into(values, out);
        }
        lucene::encode(self, coding, values, out);
        Ok(())
    }

    /// [`encode_compact`] with these options, of which the mode and the kernel count.
    ///
    /// It takes every value of its type, whatever the [`Range`](crate::Range): Lucene reads no compact
    /// list. To hold one to a range all the same, call [`encode`](Self::encode) with [`Variant::Compact`].
    ///
    /// # Errors
    /// The mode is delta, and the values do not ascend.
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
        let coding = Coding::of(self.mode);
        let order = Order::of(self.kernel, values);
        if coding == Some(Coding::Delta) && order == Order::None {
            let index = 1 + values.windows(2).take_while(|pair| pair[0] <= pair[1]).count() as u64;
            return Err(Error::Descends { index });
        }
        compact::encode(self.kernel, coding, values, order, out);
        Ok(())
    }
}
