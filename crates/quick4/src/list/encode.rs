//! Encoding a list.

use alloc::vec::Vec;

use crate::frame::Bounds;
use crate::group::wide;
use crate::kernel::{self, CHUNK_CAPACITY};
use crate::list::header::Header;
use crate::{CHUNK, Options, Value, group};

/// Encodes a list of `u32` or `u64`. The values may be in any order, and may repeat. Values that fit
/// in 32 bits give the same bytes from either type.
///
/// ```
/// let ids = [70_412u32, 70_390, 70_455, 70_401];
/// let bytes = quick4::encode(&ids);
/// assert!(bytes.len() < size_of_val(&ids));
/// assert_eq!(quick4::decode::<u32>(&bytes)?, ids);
/// # Ok::<(), quick4::Error>(())
/// ```
pub fn encode<T: Value>(values: &[T]) -> Vec<u8> {
    Options::default().encode(values)
}

/// Like [`encode`], but replaces the contents of `out` and reuses its memory.
pub fn encode_into<T: Value>(values: &[T], out: &mut Vec<u8>) {
    Options::default().encode_into(values, out);
}

impl Options {
    /// Like [`encode`], but uses these options.
    pub fn encode<T: Value>(&self, values: &[T]) -> Vec<u8> {
        let mut out = Vec::new();
        self.encode_into(values, &mut out);
        out
    }

    /// Like [`encode_into`], but uses these options.
    pub fn encode_into<T: Value>(&self, values: &[T], out: &mut Vec<u8>) {
        out.clear();
        self.append_list(values, out);
    }

    pub(crate) fn append_list<T: Value>(&self, values: &[T], out: &mut Vec<u8>) {
        // Reserve the minimum size of the groups, plus enough for a short list's header and last
        // group.
        out.reserve(values.len() / 4 * group::MIN_SIZE + 32);
        Header::write(self.variant, values.len(), out);
        let (chunks, rest) = values.as_chunks();
        chunks.iter().for_each(|chunk| self.append_chunk(chunk, out));
        self.append_groups(rest, out);
    }

    /// Appends a whole chunk: its length prefix, and then its 32 groups.
    pub(crate) fn append_chunk<T: Value>(&self, chunk: &[T; CHUNK], out: &mut Vec<u8>) {
        let start = out.len();
        out.extend_from_slice(&[0; 2]);
        self.append_groups(chunk, out);
        let size = (out.len() - start - 2) as u16;
        out[start..start + 2].copy_from_slice(&size.to_le_bytes());
    }

    /// Tries to encode fewer than 128 values as groups in less than `limit` bytes, and returns
    /// whether that succeeded. If not, the caller must discard whatever was appended to `out`.
    pub(crate) fn append_groups_below<T: Value>(
        &self,
        values: &[T],
        bounds: Bounds,
        limit: usize,
        out: &mut Vec<u8>,
    ) -> bool {
        let start = out.len();
        let groups = values.len().div_ceil(4);
        if groups * group::size_lower_bound(bounds) >= limit {
            return false;
        }
        out.reserve(limit + wide::MAX_SIZE);
        self.append_groups(values, out);
        out.len() - start < limit
    }

    /// Appends the groups for at most 128 values. The last group is padded by repeating the last
    /// value.
    pub(crate) fn append_groups<T: Value>(&self, values: &[T], out: &mut Vec<u8>) {
        let (groups, rest) = values.as_chunks::<4>();
        let whole = groups.as_flattened();
        // Use the scalar encoder if any group is wide, or if there are too few groups to make up
        // for the cost of zeroing the kernel's buffer.
        if groups.len() < 4
            || whole.iter().fold(0, |all, &value| all | value.into()) > u32::MAX.into()
        {
            self.append_each(groups, out);
        } else if let Some(whole) = T::narrow(whole) {
            self.append_narrow(whole, out);
        } else {
            let mut narrow = [0; CHUNK];
            narrow.iter_mut().zip(whole).for_each(|(slot, &value)| *slot = value.into() as u32);
            self.append_narrow(&narrow[..whole.len()], out);
        }
        if let Some(last) = rest.len().checked_sub(1) {
            self.append_each(&[core::array::from_fn(|lane| rest[lane.min(last)])], out);
        }
    }

    /// Appends groups with the scalar encoder.
    fn append_each<T: Value>(&self, groups: &[[T; 4]], out: &mut Vec<u8>) {
        let mut end = out.len();
        out.resize(
            end + groups.len() * if T::MAX < u64::MAX { group::MAX_SIZE } else { wide::MAX_SIZE },
            0,
        );
        self.kernel.run(
            #[inline(always)]
            || {
                for &values in groups {
                    end += group::encode_either(self.variant, values, &mut out[end..]);
                }
            },
        );
        out.truncate(end);
    }

    /// Appends 32-bit groups with the vector encoder.
    fn append_narrow(&self, values: &[u32], out: &mut Vec<u8>) {
        let mut bytes = [0; CHUNK_CAPACITY];
        let size = kernel::encode_groups(self, values.as_chunks().0, &mut bytes);
        out.extend_from_slice(&bytes[..size]);
    }
}
