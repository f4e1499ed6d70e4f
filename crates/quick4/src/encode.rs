use alloc::vec::Vec;

use crate::header::Header;
use crate::kernel::{self, CHUNK_ROOM};
use crate::{CHUNK, Options, Value};

/// Encodes any values as a list.
pub fn encode(values: &[u32]) -> Vec<u8> {
    Options::default().encode(values)
}

/// As [`encode`], from `u32` or `u64`, replacing the contents of `out` and reusing its memory.
/// Values that fit in 32 bits give the same bytes from either type.
pub fn encode_into<T: Value>(values: &[T], out: &mut Vec<u8>) {
    Options::default().encode_into(values, out);
}

impl Options {
    /// [`encode`] with these options, from `u32` or `u64`.
    pub fn encode<T: Value>(&self, values: &[T]) -> Vec<u8> {
        let mut out = Vec::new();
        self.encode_into(values, &mut out);
        out
    }

    /// [`encode_into`] with these options.
    pub fn encode_into<T: Value>(&self, values: &[T], out: &mut Vec<u8>) {
        out.clear();
        Header::write(self.variant, values.len(), out);
        let (chunks, rest) = values.as_chunks::<CHUNK>();
        for chunk in chunks {
            let start = out.len();
            out.extend_from_slice(&[0; 2]);
            self.append_groups(chunk, out);
            let size = (out.len() - start - 2) as u16;
            out[start..start + 2].copy_from_slice(&size.to_le_bytes());
        }
        self.append_groups(rest, out);
    }

    /// Appends the groups of a chunk's values or fewer. If the last group has to be filled up with
    /// repeats of the last value, returns its length.
    pub(crate) fn append_groups<T: Value>(&self, values: &[T], out: &mut Vec<u8>) -> Option<u8> {
        let (groups, rest) = values.as_chunks::<4>();
        let whole = groups.as_flattened();
        // A few groups would not repay clearing the kernel's buffer.
        if groups.len() < 4
            || whole.iter().fold(0, |all, &value| all | value.into()) > u32::MAX.into()
        {
            groups.iter().for_each(|&values| out.extend_from_slice(&self.encode_group(values)));
        } else if let Some(whole) = T::narrow(whole) {
            self.append_narrow(whole, out);
        } else {
            let mut narrow = [0; CHUNK];
            narrow.iter_mut().zip(whole).for_each(|(slot, &value)| *slot = value.into() as u32);
            self.append_narrow(&narrow[..whole.len()], out);
        }
        let last = rest.len().checked_sub(1)?;
        let group = self.encode_group(core::array::from_fn(|place| rest[place.min(last)]));
        out.extend_from_slice(&group);
        Some(group.size)
    }

    fn append_narrow(&self, values: &[u32], out: &mut Vec<u8>) {
        let mut bytes = [0; CHUNK_ROOM];
        let size = kernel::encode_groups(self, values.as_chunks().0, &mut bytes);
        out.extend_from_slice(&bytes[..size]);
    }
}
