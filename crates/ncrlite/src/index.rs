//! Places from which decoding can resume, found by index or by value.

use alloc::vec::Vec;

use bits::{Lsb, Reader, Writer};

use crate::gaps::Cursor;

#[derive(Clone, Debug, Default)]
pub(crate) struct Index {
    interval: u64,
    smallest: u64,
    /// Every `interval`-th value less the smallest, and the position after its gap.
    values: Packed,
    positions: Packed,
    /// The range of values is cut into buckets of 2^`shift`. For each, the samples before it.
    buckets: Packed,
    shift: u32,
}

impl Index {
    /// Packs `(value, position)` samples, of which there is at least one.
    pub(crate) fn new(interval: u64, samples: &[(u64, u64)]) -> Self {
        let (smallest, (largest, end)) = (samples[0].0, samples[samples.len() - 1]);
        let values = || samples.iter().map(|sample| sample.0 - smallest);
        let range = largest - smallest;
        // Two to four samples a bucket, where the values are spread evenly.
        let shift =
            (range / samples.len() as u64).checked_ilog2().map_or(0, |log| (log + 2).min(63));
        let (mut rest, mut before) = (values().peekable(), 0);
        let buckets = (0..=(range >> shift) + 1).map(|bucket| {
            while rest.next_if(|value| value >> shift < bucket).is_some() {
                before += 1;
            }
            before
        });
        Self {
            interval,
            smallest,
            values: Packed::new(range, values()),
            positions: Packed::new(end, samples.iter().map(|sample| sample.1)),
            buckets: Packed::new(samples.len() as u64, buckets),
            shift,
        }
    }

    /// The place after the last sample whose index is at most `index`.
    #[inline(always)]
    pub(crate) fn by_index(&self, index: u64) -> Cursor {
        self.after(index / self.interval)
    }

    /// The place after the last sample that is at most `value`, or after the first.
    #[inline(always)]
    pub(crate) fn by_value(&self, value: u64) -> Cursor {
        let value = value.saturating_sub(self.smallest);
        let bucket = (value >> self.shift).min(self.buckets.len - 2);
        let mut low = self.buckets.get(bucket).saturating_sub(1);
        let mut len = self.buckets.get(bucket + 1) - low;
        while len > 1 {
            let middle = low + len / 2;
            low = core::hint::select_unpredictable(self.values.get(middle) <= value, middle, low);
            len -= len / 2;
        }
        self.after(low)
    }

    #[inline(always)]
    fn after(&self, sample: u64) -> Cursor {
        let last = self.smallest + self.values.get(sample);
        Cursor { position: self.positions.get(sample), index: sample * self.interval + 1, last }
    }

    pub(crate) fn heap_size(&self) -> usize {
        self.values.bytes.capacity()
            + self.positions.bytes.capacity()
            + self.buckets.bytes.capacity()
    }
}

/// Numbers of equal width, end to end.
#[derive(Clone, Debug, Default)]
struct Packed {
    bytes: Vec<u8>,
    width: u32,
    len: u64,
}

impl Packed {
    fn new(largest: u64, numbers: impl Iterator<Item = u64>) -> Self {
        let (mut bytes, width) = (Vec::new(), 64 - largest.leading_zeros());
        let mut writer = Writer::<Lsb>::new(&mut bytes);
        let len = numbers.map(|number| writer.write(number, width)).count() as u64;
        writer.finish();
        bytes.shrink_to_fit();
        Self { bytes, width, len }
    }

    #[inline(always)]
    fn get(&self, at: u64) -> u64 {
        Reader::<Lsb>::at(&self.bytes, at * u64::from(self.width)).peek(self.width)
    }
}
