//! A view's index: samples from which decoding can restart, searchable by rank or by value.
//!
//! Sample `i` holds the value of rank `i * interval`, and the bit position just after its gap.
//! Every [`SPAN`]th sample is an *anchor*, which is stored in full. The others are bit-packed as
//! offsets from their anchor. For example, samples with the values 1000, 1400 and 1900 are stored
//! as the anchor 1000 and the offsets 0, 400 and 900.

use alloc::vec::Vec;

use kernels::cpu::prefetch;

use crate::query::bit_array::BitArray;
use crate::read::gaps::Cursor;

/// The number of samples that share one anchor.
const SPAN: usize = 32;

#[derive(Clone, Debug, Default)]
pub(crate) struct Index {
    /// The number of values from one sample to the next.
    interval: u64,
    /// The minimum number of bits from one sample to the next. It is subtracted from the offsets in
    /// `positions`, to make them smaller.
    stride: u64,
    anchors: Vec<Anchor>,
    /// Each sample's value, minus its anchor's.
    values: BitArray,
    /// Each sample's bit position, minus its anchor's, minus `stride` for each sample since the
    /// anchor.
    positions: BitArray,
    /// A lookup table that narrows a search by value. The values from the set's minimum up are
    /// divided into buckets of width 2^`shift`. Each entry is the last sample whose value is at
    /// most the start of that bucket.
    buckets: BitArray,
    shift: u32,
}

#[derive(Clone, Copy, Debug)]
struct Anchor {
    value: u64,
    position: u64,
}

impl Index {
    /// Creates an empty index with capacity for a set of `count` values, whose gaps each take at
    /// least `min_gap_bits` bits.
    pub(crate) fn new(interval: u64, count: u64, min_gap_bits: u64) -> Self {
        let samples = count.div_ceil(interval) as usize;
        Self {
            interval,
            stride: interval * min_gap_bits,
            anchors: Vec::with_capacity(samples.div_ceil(SPAN)),
            values: BitArray::new(samples),
            positions: BitArray::new(samples),
            ..Self::default()
        }
    }

    /// Moves samples from the start of `samples` into the index. It takes only whole spans and
    /// leaves the rest for the next call, unless `are_last` says that no more will follow.
    #[inline(always)]
    pub(crate) fn extend(&mut self, samples: &mut Vec<Cursor>, are_last: bool) {
        let len = if are_last { samples.len() } else { samples.len() / SPAN * SPAN };
        for span in samples[..len].chunks(SPAN) {
            let anchor = Anchor { value: span[0].last, position: span[0].position };
            self.anchors.push(anchor);
            self.values.extend(span.iter().map(|sample| sample.last - anchor.value));
            self.positions.extend(
                span.iter().enumerate().map(|(at, sample)| {
                    sample.position - anchor.position - at as u64 * self.stride
                }),
            );
        }
        samples.drain(..len);
    }

    /// Builds the bucket table. Call it once, after all samples have been added.
    #[inline(always)]
    pub(crate) fn finish(&mut self) {
        let len = self.values.len();
        let min = self.anchors[0].value;
        let range = self.value(len - 1) - min;
        // This gives two to four samples for each bucket if the values are evenly spread.
        self.shift = ((range / len as u64) | 1).ilog2().min(61) + 2;
        let count = (range >> self.shift) as usize + 2;
        let mut buckets = BitArray::new(count);
        buckets.widen(len as u64);
        // Fill the buckets a chunk at a time. Each sample is written to the first bucket that
        // starts at or above its value, and a running maximum then fills the buckets that got no
        // sample.
        const CHUNK_LEN: usize = 1024;
        let mut sample = 0;
        let mut running_max = 0;
        for start in (0..count).step_by(CHUNK_LEN) {
            let mut lasts = [0; CHUNK_LEN];
            while sample < len {
                let bucket = (self.value(sample) - min)
                    .checked_sub(1)
                    .map_or(0, |offset| (offset >> self.shift) as usize + 1);
                let Some(last) = lasts.get_mut(bucket - start) else { break };
                *last = sample as u64;
                sample += 1;
            }
            let lasts = &mut lasts[..CHUNK_LEN.min(count - start)];
            for last in &mut *lasts {
                running_max = running_max.max(*last);
                *last = running_max;
            }
            buckets.extend(lasts.iter().copied());
        }
        self.buckets = buckets;
    }

    /// Returns the last sample whose value has a rank of at most `index`.
    #[inline(always)]
    pub(crate) fn by_index(&self, index: u64) -> usize {
        (index / self.interval) as usize
    }

    /// Returns the first and the last sample that [`by_value`](Self::by_value) needs to search for
    /// `value`.
    #[inline(always)]
    pub(crate) fn candidates(&self, value: u64) -> [usize; 2] {
        let bucket = (value.saturating_sub(self.anchors[0].value) >> self.shift)
            .min(self.buckets.len() as u64 - 2) as usize;
        [self.buckets.get(bucket) as usize, self.buckets.get(bucket + 1) as usize]
    }

    /// Returns the last sample whose value is at most `value`, or the first sample if there is
    /// none. The bounds come from [`candidates`](Self::candidates).
    #[inline(always)]
    pub(crate) fn by_value(&self, value: u64, [mut low, mut high]: [usize; 2]) -> usize {
        /// The binary search stops at this many samples, and compares all of them without
        /// branching.
        const LINEAR_SEARCH_LEN: usize = 5;
        while high - low > LINEAR_SEARCH_LEN {
            let middle = (low + high).div_ceil(2);
            (low, high) = core::hint::select_unpredictable(
                self.value(middle) <= value,
                (middle, high),
                (low, middle - 1),
            );
        }
        let reached = (1..=LINEAR_SEARCH_LEN)
            .map(|step| usize::from(self.value((low + step).min(high)) <= value));
        (low + reached.sum::<usize>()).min(high)
    }

    #[inline(always)]
    fn value(&self, sample: usize) -> u64 {
        self.anchors[sample / SPAN].value + self.values.get(sample)
    }

    #[inline(always)]
    pub(crate) fn position(&self, sample: usize) -> u64 {
        self.anchors[sample / SPAN].position
            + (sample % SPAN) as u64 * self.stride
            + self.positions.get(sample)
    }

    /// Returns the cursor just after a sample's value.
    #[inline(always)]
    pub(crate) fn after(&self, sample: usize) -> Cursor {
        Cursor {
            position: self.position(sample),
            index: sample as u64 * self.interval + 1,
            last: self.value(sample),
        }
    }

    #[inline(always)]
    pub(crate) fn prefetch(&self, sample: usize) {
        prefetch(self.anchors.as_ptr().wrapping_add(sample / SPAN));
        self.values.prefetch(sample);
        self.positions.prefetch(sample);
    }

    pub(crate) fn heap_size(&self) -> usize {
        self.anchors.capacity() * size_of::<Anchor>()
            + self.values.heap_size()
            + self.positions.heap_size()
            + self.buckets.heap_size()
    }
}
