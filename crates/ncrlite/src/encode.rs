use alloc::vec::Vec;

use bits::{Lsb, WINDOW, Writer, mask};
use huffman::{Code, Tree};

use crate::header::{END_MARKER, write_lengths};
use crate::{Error, Kernel, Options, Value};

/// Encodes strictly ascending values.
///
/// # Errors
/// A value is not above the one before it. [`encode_unsorted`] takes any input.
pub fn encode(values: &[u64]) -> Result<Vec<u8>, Error> {
    Options::default().encode(values)
}

/// As [`encode`], from `u32` or `u64`, replacing the contents of `out` and reusing its memory.
///
/// # Errors
/// As for [`encode`]. `out` is then empty.
pub fn encode_into<T: Value>(values: &[T], out: &mut Vec<u8>) -> Result<(), Error> {
    Options::default().encode_into(values, out)
}

/// Sorts the values, removes repeats and encodes the set.
pub fn encode_unsorted<T: Value>(values: impl IntoIterator<Item = T>) -> Vec<u8> {
    let mut values: Vec<T> = values.into_iter().collect();
    values.sort_unstable();
    values.dedup();
    Options::default().encode(&values).expect("the values are strictly ascending")
}

impl Options {
    /// [`encode`] with these options, from `u32` or `u64`.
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
        let mut census = Census::default();
        census.add(values, self.kernel)?;
        let plan = Plan::new(&census);
        out.reserve(plan.most_bytes(&census) as usize);
        let mut encoder = Encoder::start(&census, &plan, out);
        encoder.write(values, self.kernel);
        encoder.finish();
        Ok(())
    }
}

/// The class of a gap. Only the single value `u64::MAX` gives a gap of 0, which is never written.
#[inline(always)]
fn class(gap: u64) -> usize {
    (gap | 1).ilog2() as usize
}

/// The first pass: how many gaps each class has.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Census {
    pub(crate) count: u64,
    /// The largest value so far, or −1.
    pub(crate) last: u64,
    pub(crate) classes: [u64; 64],
}

impl Default for Census {
    fn default() -> Self {
        Self { count: 0, last: u64::MAX, classes: [0; 64] }
    }
}

impl Census {
    pub(crate) fn add<T: Value>(&mut self, values: &[T], kernel: Kernel) -> Result<(), Error> {
        kernel.run(
            #[inline(always)]
            || {
                let mut last = self.last;
                for (at, &value) in values.iter().enumerate() {
                    let value = value.into();
                    if value <= last && (at > 0 || self.count > 0) {
                        let index = self.count + at as u64;
                        return Err(if value < last {
                            Error::Unsorted { index, value }
                        } else {
                            Error::Repeated { index, value }
                        });
                    }
                    self.classes[class(value.wrapping_sub(last))] += 1;
                    last = value;
                }
                (self.count, self.last) = (self.count + values.len() as u64, last);
                Ok(())
            },
        )
    }

    /// Adds the values `first..=last`, which are above all so far, unless the count overflows.
    #[inline]
    pub(crate) fn add_run(&mut self, first: u64, last: u64) -> Option<()> {
        self.count = self.count.checked_add(last - first)?.checked_add(1)?;
        self.classes[class(first.wrapping_sub(self.last))] += 1;
        self.classes[0] += last - first;
        self.last = last;
        Some(())
    }

    pub(crate) fn highest_class(&self) -> usize {
        self.classes.iter().rposition(|&count| count > 0).unwrap_or(0)
    }
}

/// The code for a census.
#[derive(Debug)]
pub(crate) struct Plan {
    lengths: Vec<u32>,
    codes: Vec<Code>,
}

impl Plan {
    pub(crate) fn new(census: &Census) -> Self {
        let build = || -> Result<Self, huffman::Error> {
            let lengths =
                Tree::shortest_first(&census.classes[..=census.highest_class()])?.lengths();
            Ok(Self { codes: Tree::canonical(&lengths)?.codes()?, lengths })
        };
        // No code is written for fewer than two values.
        if census.count < 2 {
            return Self { lengths: Vec::new(), codes: Vec::new() };
        }
        build().expect("1 to 64 classes give a complete code of at most 63 bits")
    }

    /// Whether the gaps take any bits.
    pub(crate) fn has_gaps(&self) -> bool {
        self.lengths.len() > 1
    }

    /// A close upper bound on the encoded length, with the writer's word of slack.
    pub(crate) fn most_bytes(&self, census: &Census) -> u64 {
        let gaps = self.lengths.iter().zip(0..).map(|(&len, class)| {
            u128::from(census.classes[class as usize]) * u128::from(len + class)
        });
        let steps =
            self.lengths.windows(2).map(|pair| u128::from(2 * pair[0].abs_diff(pair[1]) + 1));
        u64::try_from(gaps.chain(steps).sum::<u128>() / 8 + 24).unwrap_or(u64::MAX)
    }
}

/// The second pass. It must be given the values of the census.
pub(crate) struct Encoder<'a> {
    pub(crate) writer: Writer<'a, Lsb>,
    plan: &'a Plan,
    last: u64,
    /// For each class: what to XOR with `gap << len` to swap the gap's top bit for the codeword,
    /// then `len`, and the length of codeword and field.
    fields: [(u64, u32, u32); 64],
    /// The most bits that a gap of the census takes.
    longest: u32,
}

impl<'a> Encoder<'a> {
    /// Writes the header.
    pub(crate) fn start(census: &Census, plan: &'a Plan, out: &'a mut Vec<u8>) -> Self {
        let mut writer = Writer::new(out);
        writer.write_varint(census.count);
        match census.count {
            0 => {}
            1 => writer.write_varint(census.last),
            _ => write_lengths(&mut writer, &plan.lengths),
        }
        let (mut fields, mut longest) = ([(0, 0, 0); 64], 0);
        for (class, code) in
            plan.codes.iter().enumerate().filter(|&(class, _)| census.classes[class] > 0)
        {
            let total = code.len + class as u32;
            fields[class] = (code.field::<Lsb>() | 1u64.unbounded_shl(total), code.len, total);
            longest = longest.max(total);
        }
        Self { writer, plan, last: u64::MAX, fields, longest }
    }

    pub(crate) fn write<T: Value>(&mut self, values: &[T], kernel: Kernel) {
        if !self.plan.has_gaps() {
            return;
        }
        let written = match self.longest {
            ..=14 => self.write_groups::<4, T>(values, kernel),
            15..=28 => self.write_groups::<2, T>(values, kernel),
            29..=WINDOW => self.write_groups::<1, T>(values, kernel),
            _ => 0,
        };
        values[written..].iter().for_each(|&value| self.write_one(value.into()));
    }

    /// Writes `K` gaps at a time as one field, and returns how many values that took.
    fn write_groups<const K: usize, T: Value>(&mut self, values: &[T], kernel: Kernel) -> usize {
        let groups = values.as_chunks::<K>().0;
        kernel.run(
            #[inline(always)]
            || {
                let (fields, mut last) = (&self.fields, self.last);
                self.writer.write_all(groups.iter().map(|group| {
                    group.iter().fold((0, 0), |(bits, width), &value| {
                        let gap =
                            value.into().wrapping_sub(core::mem::replace(&mut last, value.into()));
                        let (swap, len, total) = fields[class(gap)];
                        (bits | (gap << len ^ swap) << width, width + total)
                    })
                }));
                self.last = last;
            },
        );
        groups.len() * K
    }

    fn write_one(&mut self, value: u64) {
        let gap = value.wrapping_sub(core::mem::replace(&mut self.last, value));
        let (code, class) = (self.plan.codes[class(gap)], class(gap) as u32);
        self.writer.write(code.field::<Lsb>(), code.len);
        self.writer.write(gap & mask(class), class);
    }

    pub(crate) fn finish(mut self) {
        if !self.plan.lengths.is_empty() {
            self.writer.write(END_MARKER, 8);
        }
        self.writer.finish();
    }
}
