//! Linear packing: values end to end, highest bit first.

use alloc::vec::Vec;
use core::ops::Range;

use bits::{Msb, Reader, WINDOW, Writer};
use kernels::dispatch;
use kernels::simd::prelude::*;

use super::fields::Unpacker;
use crate::error::{TRUNCATED, check_len, check_width};
use crate::{Error, Kernel, Options};

/// A view of plain bit packing: any number of values at one width, with random access in constant
/// time.
///
/// The bytes record neither the width nor the number of values, so the caller must store both.
///
/// ```
/// let bytes = pfor::Linear::pack(&[5, 1, 7], 3)?;
/// assert_eq!(bytes, [0xa7, 0x80]);
/// assert_eq!(pfor::Linear::new(&bytes, 3, 3)?.get(2), Some(7));
/// # Ok::<(), pfor::Error>(())
/// ```
#[doc(alias = "bitpacking")]
#[derive(Clone, Copy, Debug)]
pub struct Linear<'a> {
    /// This may include bytes after the last value, which let the last values use a fast wide load
    /// too.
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

    /// Like [`pack`](Self::pack), but replaces the contents of `out` and reuses its memory.
    ///
    /// # Errors
    /// As for [`pack`](Self::pack). `out` is then empty.
    pub fn pack_into(values: &[u32], width: u32, out: &mut Vec<u8>) -> Result<(), Error> {
        out.clear();
        check_width(values, width).map(|()| append_narrow(Kernel::default(), values, width, out))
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
        Values { packed: *self, indexes: 0..self.len }
    }

    /// Unpacks all the values, with vector instructions.
    ///
    /// # Errors
    /// `out` has the wrong length.
    pub fn unpack(&self, out: &mut [u32]) -> Result<(), Error> {
        check_len(out.len(), self.len)?;
        unpack(self.kernel, self.bytes, self.width, out);
        Ok(())
    }

    #[inline(always)]
    fn value(&self, index: usize) -> u32 {
        narrow_field(self.bytes, self.width, index)
    }
}

struct Values<'a> {
    packed: Linear<'a>,
    indexes: Range<usize>,
}

impl Iterator for Values<'_> {
    type Item = u32;

    #[inline]
    fn next(&mut self) -> Option<u32> {
        self.nth(0)
    }

    #[inline]
    fn nth(&mut self, n: usize) -> Option<u32> {
        self.indexes.nth(n).map(|index| self.packed.value(index))
    }

    #[inline]
    fn fold<B, F: FnMut(B, u32) -> B>(mut self, mut state: B, mut visit: F) -> B {
        const BATCH: usize = 512;
        let Linear { bytes, width, kernel, .. } = self.packed;
        // Batches must start at a byte boundary, and every eighth value does.
        if self.indexes.start.is_multiple_of(8) && self.len() >= BATCH / 8 {
            let mut batch = [0; BATCH];
            while let len @ 1.. = self.len().min(BATCH) {
                unpack(
                    kernel,
                    &bytes[self.indexes.start / 8 * width as usize..],
                    width,
                    &mut batch[..len],
                );
                state = batch[..len].iter().copied().fold(state, &mut visit);
                self.indexes.start += len;
            }
        }
        self.indexes.map(|index| self.packed.value(index)).fold(state, visit)
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        self.indexes.size_hint()
    }
}

impl DoubleEndedIterator for Values<'_> {
    #[inline]
    fn next_back(&mut self) -> Option<u32> {
        self.indexes.next_back().map(|index| self.packed.value(index))
    }
}

impl ExactSizeIterator for Values<'_> {}

/// The value at `index`, at a width of 0 to 64. Bits past the end read as zeros.
#[inline(always)]
pub(crate) fn field(bytes: &[u8], width: u32, index: usize) -> u64 {
    Reader::<Msb>::at(bytes, index as u64 * u64::from(width)).peek(width)
}

#[inline(always)]
fn narrow_field(bytes: &[u8], width: u32, index: usize) -> u32 {
    let window = Reader::<Msb>::at(bytes, index as u64 * u64::from(width)).window();
    (window >> 32 >> (32 - width)) as u32
}

/// Fills `out` at a width of 0 to 32. Bits past the end read as zeros.
pub(crate) fn unpack(kernel: Kernel, bytes: &[u8], width: u32, out: &mut [u32]) {
    let done = match out.len() {
        ..8 => 0,
        _ => dispatch!(kernel, simd: V <= 256 => {
            let unpacker = Unpacker::<_, u32>::new(simd, width);
            let (mut rest, mut done) = (bytes, 0);
            for eight in out.as_chunks_mut().0 {
                let Some(window) = rest.first_chunk() else { break };
                *eight = unpacker.unpack(window).to_array();
                rest = &rest[width.min(32) as usize..];
                done += 8;
            }
            done
        }, else 0),
    };
    if done < out.len() {
        unpack_rest(bytes, width, done, out);
    }
}

#[inline(never)]
fn unpack_rest(bytes: &[u8], width: u32, done: usize, out: &mut [u32]) {
    for (index, value) in out.iter_mut().enumerate().skip(done) {
        *value = narrow_field(bytes, width, index);
    }
}

#[inline(always)]
pub(crate) fn size(len: usize, width: u32) -> usize {
    (len as u64 * u64::from(width)).div_ceil(8) as usize
}

/// Like [`append`], but faster for widths of up to 32. It joins two or four neighbouring values
/// into one field, so that the bit writer has fewer fields to write.
pub(crate) fn append_narrow(kernel: Kernel, values: &[u32], width: u32, out: &mut Vec<u8>) {
    #[inline(always)]
    fn joined<const N: usize>(values: &[u32], width: u32, out: &mut Vec<u8>) {
        let mut writer = Writer::<Msb>::new(out);
        let join = |values: &[u32]| {
            (
                values.iter().fold(0, |field, &value| field << width | u64::from(value)),
                values.len() as u32 * width,
            )
        };
        let (groups, rest) = values.as_chunks::<N>();
        writer.write_all(groups.iter().map(|group| join(group)));
        writer.write(join(rest).0, join(rest).1);
        writer.finish();
    }
    kernel.run(
        #[inline(always)]
        || match WINDOW / width.max(1) {
            4.. => joined::<4>(values, width, out),
            2.. => joined::<2>(values, width, out),
            _ => joined::<1>(values, width, out),
        },
    );
}

/// Appends values that fit in `width` bits, which is 0 to 64.
pub(crate) fn append(values: impl Iterator<Item = u64>, width: u32, out: &mut Vec<u8>) {
    let mut writer = Writer::<Msb>::new(out);
    if width <= WINDOW {
        writer.write_all(values.map(|value| (value, width)));
    } else {
        values.for_each(|value| writer.write(value, width));
    }
    writer.finish();
}
