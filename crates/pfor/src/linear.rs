//! Linear packing: values end to end, highest bit first.

use alloc::vec::Vec;

use bits::{Msb, Reader, Writer};

use crate::error::{TRUNCATED, check_len, check_width};
use crate::kernel::{Shape, Vector, Work, dispatch};
use crate::{Error, Kernel, Options, Variant};

/// Linearly packed values: any number of them at one width, each reachable in constant time.
///
/// The bytes record neither the width nor the number.
///
/// ```
/// let bytes = pfor::Linear::pack(&[5, 1, 7], 3)?;
/// assert_eq!(bytes, [0xa7, 0x80]);
/// assert_eq!(pfor::Linear::new(&bytes, 3, 3)?.get(2), Some(7));
/// # Ok::<(), pfor::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Linear<'a> {
    /// What follows the values stays in, as it spares the last ones a slower load.
    bytes: &'a [u8],
    width: u32,
    len: usize,
    kernel: Kernel,
}

impl Options {
    /// [`Linear::new`] with these options.
    ///
    /// # Errors
    /// As for [`Linear::new`].
    pub fn linear<'a>(&self, bytes: &'a [u8], width: u32, len: usize) -> Result<Linear<'a>, Error> {
        check_width(&[], width)?;
        if len as u128 * u128::from(width) > bytes.len() as u128 * 8 {
            return Err(TRUNCATED);
        }
        Ok(Linear { bytes, width, len, kernel: self.kernel })
    }
}

impl<'a> Linear<'a> {
    /// Packs `values` at `width` bits each.
    ///
    /// # Errors
    /// `width` is above 32, or a value is wider than that.
    pub fn pack(values: &[u32], width: u32) -> Result<Vec<u8>, Error> {
        let mut out = Vec::new();
        Self::pack_into(values, width, &mut out).map(|()| out)
    }

    /// As [`pack`](Self::pack), replacing the contents of `out` and reusing its memory.
    ///
    /// # Errors
    /// As for [`pack`](Self::pack). `out` is then empty.
    pub fn pack_into(values: &[u32], width: u32, out: &mut Vec<u8>) -> Result<(), Error> {
        out.clear();
        check_width(values, width).map(|()| append(values, width, out))
    }

    /// Reads `len` values of `width` bits from the start of `bytes`.
    ///
    /// # Errors
    /// `width` is above 32, or `bytes` is too short.
    pub fn new(bytes: &'a [u8], width: u32, len: usize) -> Result<Self, Error> {
        Options::default().linear(bytes, width, len)
    }

    /// The number of values.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there are no values.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The number of bytes that the values take.
    pub fn size(&self) -> usize {
        size(self.len, self.width)
    }

    /// The value at `index`.
    #[inline]
    pub fn get(&self, index: usize) -> Option<u32> {
        (index < self.len).then(|| self.value(index))
    }

    /// The values in order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = u32> + DoubleEndedIterator + use<'a> {
        let packed = *self;
        (0..self.len).map(move |index| packed.value(index))
    }

    /// Unpacks all the values, with vector instructions.
    ///
    /// # Errors
    /// `out` has another length.
    pub fn unpack(&self, out: &mut [u32]) -> Result<(), Error> {
        check_len(out.len(), self.len)?;
        dispatch(self.kernel, Variant::default(), Unpack { packed: self, out });
        Ok(())
    }

    #[inline(always)]
    fn value(&self, index: usize) -> u32 {
        let window = Reader::<Msb>::at(self.bytes, index as u64 * u64::from(self.width)).window();
        (window >> 32 >> (32 - self.width)) as u32
    }
}

struct Unpack<'a> {
    packed: &'a Linear<'a>,
    out: &'a mut [u32],
}

impl Work for Unpack<'_> {
    type Output = ();

    #[inline(always)]
    fn run<V: Vector, S: Shape>(self) {
        let done = V::unpack_linear(self.packed.bytes, self.packed.width, self.out);
        for (index, value) in self.out.iter_mut().enumerate().skip(done) {
            *value = self.packed.value(index);
        }
    }
}

pub(crate) fn size(len: usize, width: u32) -> usize {
    (len as u64 * u64::from(width)).div_ceil(8) as usize
}

/// Appends values that fit in `width` bits.
pub(crate) fn append(values: &[u32], width: u32, out: &mut Vec<u8>) {
    let mut writer = Writer::<Msb>::new(out);
    writer.write_all(values.iter().map(|&value| (value.into(), width)));
    writer.finish();
}
