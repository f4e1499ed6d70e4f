//! Writes a list as a bitmap.

use alloc::vec::Vec;

use bits::Msb;

use super::{GROUP_SIZE, Header, groups};
use crate::integer::distance;
use crate::{Error, Integer, Kernel};

/// Checks that a caller who asks for a bitmap may add `value` at `index`, which is at least 1.
///
/// The limit on the range keeps a few values from taking all the memory. It depends on no later
/// value, so that an [`Encoder`](crate::Encoder) can refuse a value when it is pushed.
#[inline]
pub(crate) fn check_next<T: Integer>(
    first: T,
    previous: T,
    value: T,
    index: u64,
) -> Result<(), Error> {
    const FREE_BITS: u64 = 1 << 24;
    const BITS_PER_VALUE: u64 = 1024;
    if value < previous {
        Err(Error::Unsorted { index: Some(index) })
    } else if value == previous {
        Err(Error::Repeated { index })
    } else if distance(first, value) >= FREE_BITS + BITS_PER_VALUE * index {
        Err(Error::TooSparse { index })
    } else {
        Ok(())
    }
}

/// Appends the bitmap of the strictly increasing `values` to `out`.
pub(crate) fn encode<T: Integer>(kernel: Kernel, header: Header, values: &[T], out: &mut Vec<u8>) {
    let mut writer = Writer::new(kernel, header, out);
    writer.insert(values);
    writer.finish();
}

/// Appends a bitmap to a vector. It must be given exactly the values that its header was made for.
pub(crate) struct Writer<'a> {
    kernel: Kernel,
    header: Header,
    list: &'a mut [u8],
}

impl<'a> Writer<'a> {
    pub(crate) fn new(kernel: Kernel, header: Header, out: &'a mut Vec<u8>) -> Self {
        let start = out.len();
        out.reserve(header.list_size());
        header.write(out);
        out.resize(start + header.list_size(), 0);
        Self { kernel, header, list: &mut out[start..] }
    }

    pub(crate) fn insert<T: Integer>(&mut self, values: &[T]) {
        let groups = self.list[self.header.start..].as_chunks_mut().0;
        groups::insert(self.kernel, values, T::wrap(self.header.lowest(0) as u64), groups);
    }

    /// Computes the ranks.
    pub(crate) fn finish(self) {
        let Self { kernel, header, list } = self;
        let (table, groups) = list[header.size..].split_at_mut(header.start - header.size);
        let mut ranks = Vec::with_capacity(table.len() + 8);
        kernel.run(
            #[inline(always)]
            || {
                let mut writer = bits::Writer::<Msb>::new(&mut ranks);
                let mut rank = 0;
                for group in groups.as_chunks::<GROUP_SIZE>().0 {
                    rank += groups::count_one(group) as u64;
                    writer.write(rank, header.rank_bits());
                }
                writer.finish();
            },
        );
        table.copy_from_slice(&ranks);
    }
}
