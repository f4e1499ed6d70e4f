//! The public encoding functions, the choice of the code, and the pass that writes the gaps.

use alloc::vec::Vec;

use bits::{Lsb, WINDOW, Writer};
use huffman::Tree;

use crate::error::reserve_total;
use crate::layout::code::{CLASSES, Lengths, class};
use crate::layout::header::{END_MARKER, write_lengths};
use crate::write::histogram::Histogram;
use crate::{Error, Kernel, Options, Value};

/// Encodes a set, given as strictly ascending `u32` or `u64`. The type does not affect the bytes.
///
/// ```
/// let bytes = ncrlite::encode(&[0u64, 1, 3, 4, 9])?;
/// assert_eq!(bytes.len(), 6);
/// assert!(ncrlite::encode(&[3u64, 1]).is_err());
/// # Ok::<(), ncrlite::Error>(())
/// ```
///
/// # Errors
/// A value is not above the one before it, or memory runs out. [`encode_unsorted`] takes any input.
pub fn encode<T: Value>(values: &[T]) -> Result<Vec<u8>, Error> {
    Options::default().encode(values)
}

/// Like [`encode`], but replaces the contents of `out`, reusing its allocation.
///
/// # Errors
/// As for [`encode`]. `out` is then empty.
pub fn encode_into<T: Value>(values: &[T], out: &mut Vec<u8>) -> Result<(), Error> {
    Options::default().encode_into(values, out)
}

/// Sorts a copy of the values, removes duplicates and encodes the set.
///
/// ```
/// let bytes = ncrlite::encode_unsorted([9u32, 2, 9]);
/// assert_eq!(ncrlite::decode::<u64>(&bytes)?, [2, 9]);
/// # Ok::<(), ncrlite::Error>(())
/// ```
///
/// # Panics
/// If there is not enough memory for the result.
pub fn encode_unsorted<T: Value>(values: impl IntoIterator<Item = T>) -> Vec<u8> {
    let mut values: Vec<T> = values.into_iter().collect();
    values.sort_unstable();
    values.dedup();
    encode(&values).expect("the values ascend, so only memory can be lacking")
}

impl Options {
    /// [`encode`] with these options.
    ///
    /// # Errors
    /// As for [`encode`].
    pub fn encode<T: Value>(&self, values: &[T]) -> Result<Vec<u8>, Error> {
        let mut out = Vec::new();
        self.encode_into(values, &mut out).map(|()| out)
    }

    /// [`encode_into`] with these options.
    ///
    /// # Errors
    /// As for [`encode_into`].
    pub fn encode_into<T: Value>(&self, values: &[T], out: &mut Vec<u8>) -> Result<(), Error> {
        out.clear();
        let mut histogram = Histogram::default();
        histogram.add(values, self.kernel)?;
        let plan = Plan::new(&histogram);
        reserve_total(out, plan.max_bytes(&histogram))?;
        let mut encoder = Encoder::start(&histogram, &plan, out);
        encoder.write(values, self.kernel);
        encoder.finish();
        Ok(())
    }
}

/// The Huffman code that the encoder chooses for a histogram. For a set of fewer than two values,
/// `lengths` is empty.
#[derive(Debug)]
pub(crate) struct Plan {
    pub(crate) lengths: Lengths,
}

impl Plan {
    pub(crate) fn new(histogram: &Histogram) -> Self {
        let mut lengths = Lengths::new();
        if histogram.count > 1 {
            let tree = Tree::shortest_first(&histogram.classes[..=histogram.highest_class()]);
            let tree = tree.expect("there are 1 to 64 classes");
            tree.lengths().into_iter().for_each(|len| lengths.push(len.into()));
        }
        Self { lengths }
    }

    /// Returns whether the gaps take any bits. They take none in `0..n` or in a set of one value.
    pub(crate) fn has_gaps(&self) -> bool {
        self.lengths.is_complete()
    }

    /// Returns an upper bound on the encoded length in bytes, which is only slightly too large.
    pub(crate) fn max_bytes(&self, histogram: &Histogram) -> u64 {
        /// The bytes for the count, the codebook's two fixed fields, the end marker, and the extra
        /// word that the writer needs at the end of its buffer.
        const FIXED: u128 = 24;
        let lengths = self.lengths.as_slice();
        let gaps = (0..lengths.len()).map(|class| {
            u128::from(histogram.classes[class]) * u128::from(self.lengths.bits(class))
        });
        let steps = lengths.windows(2).map(|pair| 2 * u128::from(pair[0].abs_diff(pair[1])) + 1);
        u64::try_from(gaps.chain(steps).sum::<u128>() / 8 + FIXED).unwrap_or(u64::MAX)
    }
}

/// The precomputed constants for writing the gaps of one class.
#[derive(Clone, Copy, Default)]
struct GapCode {
    /// `gap << code_len ^ xor_mask` gives the bits to write: the mask clears the gap's highest set
    /// bit, and inserts the codeword below the field.
    xor_mask: u64,
    code_len: u32,
    /// The total length of the codeword and the field.
    bits: u32,
}

/// The encoder's second pass. It must be given the same values that the histogram was built from.
pub(crate) struct Encoder<'a> {
    pub(crate) writer: Writer<'a, Lsb>,
    plan: &'a Plan,
    last: u64,
    gap_codes: [GapCode; CLASSES],
    /// The maximum of `GapCode::bits` over the classes that occur in the set.
    max_gap_bits: u32,
}

impl<'a> Encoder<'a> {
    /// Writes the header to `out`, and returns an encoder for the gaps.
    pub(crate) fn start(histogram: &Histogram, plan: &'a Plan, out: &'a mut Vec<u8>) -> Self {
        let mut writer = Writer::new(out);
        writer.write_varint(histogram.count);
        match histogram.count {
            0 => {}
            1 => writer.write_varint(histogram.last),
            _ => write_lengths(&mut writer, plan.lengths.as_slice()),
        }
        let mut gap_codes = [GapCode::default(); CLASSES];
        let mut max_gap_bits = 0;
        for (class, code) in plan
            .lengths
            .codes()
            .iter()
            .enumerate()
            .filter(|&(class, _)| histogram.classes[class] > 0)
        {
            let bits = code.len + class as u32;
            gap_codes[class] = GapCode {
                xor_mask: code.field::<Lsb>() | 1u64.unbounded_shl(bits),
                code_len: code.len,
                bits,
            };
            max_gap_bits = max_gap_bits.max(bits);
        }
        Self { writer, plan, last: u64::MAX, gap_codes, max_gap_bits }
    }

    /// Writes the gaps for the next values, in the largest groups that are sure to fit in one
    /// write.
    pub(crate) fn write<T: Value>(&mut self, values: &[T], kernel: Kernel) {
        if !self.plan.has_gaps() {
            return;
        }
        let written = match self.max_gap_bits {
            ..=14 => self.write_groups::<4, T>(values, kernel),
            15..=28 => self.write_groups::<2, T>(values, kernel),
            29..=WINDOW => self.write_groups::<1, T>(values, kernel),
            _ => 0,
        };
        values[written..].iter().for_each(|&value| self.write_one(value.into()));
    }

    /// Writes as many whole groups of `K` values as there are, and returns the number of values
    /// written. The result is that of calling [`write_one`](Self::write_one) for each value, but a
    /// group's gaps are first combined in one word, so that the writer runs once for the group.
    fn write_groups<const K: usize, T: Value>(&mut self, values: &[T], kernel: Kernel) -> usize {
        let groups = values.as_chunks::<K>().0;
        kernel.run(
            #[inline(always)]
            || {
                let gap_codes = &self.gap_codes;
                let mut last = self.last;
                self.writer.write_all(groups.iter().map(|group| {
                    group.iter().fold((0, 0), |(bits, width), &value| {
                        let gap =
                            value.into().wrapping_sub(core::mem::replace(&mut last, value.into()));
                        let gap_code = gap_codes[class(gap)];
                        (
                            bits | (gap << gap_code.code_len ^ gap_code.xor_mask) << width,
                            width + gap_code.bits,
                        )
                    })
                }));
                self.last = last;
            },
        );
        groups.len() * K
    }

    /// Writes the values `first..=last`.
    pub(crate) fn write_run(&mut self, first: u64, last: u64) {
        self.write_one(first);
        let GapCode { xor_mask, code_len, .. } = self.gap_codes[0];
        let mut left = last - first;
        // The remaining gaps are all 1. Such a gap has no field, so it is enough to repeat its
        // codeword, a whole word at a time.
        let gaps_per_word = u64::BITS / code_len.max(1);
        let word = (0..gaps_per_word)
            .fold(0, |word, at| word | (xor_mask & bits::mask(code_len)) << (at * code_len));
        while left > 0 {
            let count = left.min(gaps_per_word.into());
            self.writer.write(word, count as u32 * code_len);
            left -= count;
        }
        self.last = last;
    }

    /// Writes the gap from the previous value to `value`: its codeword, and then its field.
    fn write_one(&mut self, value: u64) {
        let gap = value.wrapping_sub(core::mem::replace(&mut self.last, value));
        let GapCode { xor_mask, code_len, bits } = self.gap_codes[class(gap)];
        self.writer.write(xor_mask, code_len);
        self.writer.write(gap, bits - code_len);
    }

    /// Writes the end marker, if the set has one, and pads the last byte.
    pub(crate) fn finish(mut self) {
        if !self.plan.lengths.as_slice().is_empty() {
            self.writer.write(END_MARKER, 8);
        }
        self.writer.finish();
    }
}
