//! Adding a few values to a large set, or removing them.
//!
//! A gap's bits depend only on the gap and the codebook, and a few changes rarely alter the
//! codebook. So a single pass writes the changed gaps with the old code, copies the bits between
//! them, and builds the result's histogram. The histogram then shows whether the encoder would have
//! chosen the same code. If not, the caller encodes the result from scratch.

use alloc::{boxed::Box, vec::Vec};

use bits::{Lsb, Writer, varint};
use huffman::Code;
use kernels::sorted::Operation;

use crate::combine::operand::Operand;
use crate::layout::code::{CLASSES, Lengths, class};
use crate::layout::header::{Body, END_MARKER, Header, write_lengths};
use crate::read::gaps::Cursor;
use crate::write::encode::Plan;
use crate::write::histogram::Histogram;
use crate::{Error, Limit, Options, Value};

/// Copying is faster than encoding if the large set has at least this many values for each change.
const MIN_VALUES_PER_CHANGE: u64 = 32;
/// The large set is sampled every this many values. The bit position of a change is found by adding
/// up the gaps' lengths from the sample before it.
const SAMPLE_INTERVAL: u64 = 96;
/// The output's capacity is checked once for this many changes.
const CHANGES_PER_RESERVE: usize = 256;
/// A change writes its own gap and rewrites the next, and each takes at most 16 bytes.
const MAX_BYTES_PER_CHANGE: usize = 32;
/// Extra capacity in bytes for a gap that is still to be rewritten, for a count that grows longer,
/// and for the extra word that the writer needs.
const SLACK: usize = 64;

pub(crate) enum Outcome {
    /// The old code is also the right one for the result, and these are the result's bytes.
    Encoded(Vec<u8>),
    /// The result needs a different code, so it must be encoded from scratch. This is its
    /// histogram.
    NewCodebook(Box<Histogram>),
}

/// Tries to compute the operation by copying the larger set's bits.
///
/// Returns `None` if the operation is not a small update to a large set, or on any error. The
/// caller then runs the general merge, which reports the error.
pub(crate) fn attempt(
    options: &Options,
    operation: Operation,
    headers: [&Header; 2],
    bytes: [&[u8]; 2],
) -> Option<Outcome> {
    let commutes = operation != Operation::Difference;
    let large = usize::from(commutes && headers[1].count > headers[0].count);
    let header = headers[large];
    let change_count = headers[1 - large].count;
    let Body::Gaps(codebook) = &header.body else { return None };
    if operation == Operation::Intersection
        || change_count > header.count / MIN_VALUES_PER_CHANGE
        || header.count + change_count > options.limits.get(Limit::Values)
    {
        return None;
    }

    let mut out = Vec::new();
    let spare =
        change_count.min(CHANGES_PER_RESERVE as u64) as usize * MAX_BYTES_PER_CHANGE + 2 * SLACK;
    out.try_reserve_exact(bytes[large].len() + 2 * bytes[1 - large].len() + spare).ok()?;
    let mut splicer = Splicer {
        options,
        operation,
        source: bytes[large],
        lengths: &codebook.lengths,
        codes: codebook.lengths.codes(),
        writer: Writer::new(&mut out),
        old: Histogram::default(),
        class_deltas: [0; CLASSES],
        cursor: Cursor::start(header.bits),
        last: u64::MAX,
    };
    splicer.writer.write_varint(header.count);
    write_lengths(&mut splicer.writer, codebook.lengths.as_slice());
    let mut changes = Operand::new(headers[1 - large], bytes[1 - large], options);
    let mut narrow = Operand::<u32>::new(header, bytes[large], options).sampling(SAMPLE_INTERVAL);
    match splicer.apply_changes(&mut narrow, &mut changes) {
        Err(Error::Overflow { .. }) => {
            splicer.apply_changes(&mut narrow.widen().ok()?, &mut changes).ok()?
        }
        result => result.ok()?,
    }
    let histogram = splicer.finish(&mut changes).ok()?;
    if Plan::new(&histogram).lengths != codebook.lengths {
        return Some(Outcome::NewCodebook(Box::new(histogram)));
    }
    out.splice(..varint::len(header.count), varint::bytes(histogram.count));
    Some(Outcome::Encoded(out))
}

/// Builds the result from copied segments of the large set and newly written gaps.
struct Splicer<'a> {
    options: &'a Options,
    /// The operation, with the large set as its first operand.
    operation: Operation,
    /// The encoded large set.
    source: &'a [u8],
    lengths: &'a Lengths,
    codes: [Code; CLASSES],
    writer: Writer<'a, Lsb>,
    /// The histogram of the part of the large set that has been decoded.
    old: Histogram,
    /// For each class, the result's number of gaps minus the large set's.
    class_deltas: [i64; CLASSES],
    /// Everything in the large set before this cursor has been copied or skipped.
    cursor: Cursor,
    /// The last value written to the result, or `u64::MAX`, which stands for −1, if there is none.
    last: u64,
}

/// A batch of the large set.
struct Batch<'a, T> {
    values: &'a [T],
    /// The index in the large set of the batch's first value.
    start: u64,
    samples: &'a [Cursor],
}

/// Refills `changes`, and returns whether any are left. Corrupt data is treated as the end of the
/// changes here. [`Splicer::finish`] reads it again and reports the error.
fn refill_changes(changes: &mut Operand<'_, u64>) -> Result<bool, Error> {
    match changes.refill() {
        Err(Error::OutOfMemory) => Err(Error::OutOfMemory),
        result => Ok(result == Ok(true)),
    }
}

impl Splicer<'_> {
    /// Reads the rest of the large set, and applies the changes up to its last value. If decoding
    /// the large set fails, it stays at the start of a batch, so the caller can continue with
    /// `u64`.
    fn apply_changes<T: Value>(
        &mut self,
        large: &mut Operand<'_, T>,
        changes: &mut Operand<'_, u64>,
    ) -> Result<(), Error> {
        let mut samples = Vec::new();
        while large.refill()? {
            large.take_samples(&mut samples);
            let batch = Batch { values: large.take(), start: self.cursor.index, samples: &samples };
            self.old.add(batch.values, self.options.kernel)?;
            while refill_changes(changes)?
                && let pending @ [_, ..] = changes.take_up_to(self.old.last)
            {
                for pending in pending.chunks(CHANGES_PER_RESERVE) {
                    self.reserve(pending.len())?;
                    self.options.kernel.run(
                        #[inline(always)]
                        || {
                            pending.iter().for_each(
                                #[inline(always)]
                                |&value| self.apply_change(&batch, value),
                            )
                        },
                    );
                }
            }
            self.copy_until(&batch, batch.values.len());
        }
        Ok(())
    }

    /// Reserves capacity for the rest of the large set and for `changes` changes, because the writer
    /// would abort if it had to grow the output and could not.
    fn reserve(&mut self, changes: usize) -> Result<(), Error> {
        let rest = self.source.len() - (self.cursor.position / 8) as usize;
        let needed = rest + changes * MAX_BYTES_PER_CHANGE + SLACK;
        self.writer.bytes().try_reserve(needed).map_err(|_| Error::OutOfMemory)
    }

    /// Adds or removes `value`, if the operation calls for it. It must not be above the batch's
    /// last value.
    #[inline(always)]
    fn apply_change<T: Value>(&mut self, batch: &Batch<'_, T>, value: u64) {
        let at = batch.values.partition_point(|&other| other.into() < value);
        let is_present = batch.values[at].into() == value;
        if self.operation.keeps(is_present, true) != is_present {
            self.copy_until(batch, at);
            if is_present { self.skip_gap(value) } else { self.write(value) }
        }
    }

    /// Appends the batch's values from the cursor up to the index `end`, exclusive, to the result.
    /// Only the first of them can have a different gap than before, so that gap is rewritten, and
    /// the bits of the others are copied.
    #[inline(always)]
    fn copy_until<T: Value>(&mut self, batch: &Batch<'_, T>, end: usize) {
        let Some(&first) = batch.values[..end].get((self.cursor.index - batch.start) as usize)
        else {
            return;
        };
        self.skip_gap(first.into());
        self.write(first.into());
        let from = self.cursor.position;
        let index = batch.start + end as u64;
        let passed = batch.samples.first().and_then(|first| index.checked_sub(first.index));
        if let Some(&sample) =
            passed.map(|passed| &batch.samples[(passed / SAMPLE_INTERVAL) as usize])
            && sample.index > self.cursor.index
        {
            self.cursor = sample;
        }
        let mut cursor = self.cursor;
        for &value in &batch.values[(cursor.index - batch.start) as usize..end] {
            cursor.position += self.lengths.bits(class(value.into() - cursor.last));
            cursor.last = value.into();
        }
        self.writer.copy(self.source, from..cursor.position);
        self.cursor = Cursor { index, ..cursor };
        self.last = cursor.last;
    }

    /// Moves the cursor past the large set's next value, which is `value`, without copying its gap.
    #[inline(always)]
    fn skip_gap(&mut self, value: u64) {
        let class = class(value.wrapping_sub(self.cursor.last));
        self.class_deltas[class] -= 1;
        self.cursor = Cursor {
            position: self.cursor.position + self.lengths.bits(class),
            index: self.cursor.index + 1,
            last: value,
        };
    }

    /// Appends `value` to the result. If the old code has no codeword for the gap's class, the
    /// output is invalid, but the histogram then calls for a new code and the output is discarded.
    #[inline(always)]
    fn write(&mut self, value: u64) {
        let gap = value.wrapping_sub(core::mem::replace(&mut self.last, value));
        let code = self.codes[class(gap)];
        self.class_deltas[class(gap)] += 1;
        self.writer.write(code.field::<Lsb>(), code.len);
        self.writer.write(gap, class(gap) as u32);
    }

    /// Applies the changes above the large set's last value, writes the end marker, and returns the
    /// result's histogram.
    fn finish(mut self, changes: &mut Operand<'_, u64>) -> Result<Histogram, Error> {
        while changes.refill()? {
            let rest = changes.take();
            if self.operation.keeps(false, true) {
                for values in rest.chunks(CHANGES_PER_RESERVE) {
                    self.reserve(values.len())?;
                    values.iter().for_each(|&value| self.write(value));
                }
            }
        }
        self.writer.write(END_MARKER, 8);
        self.writer.finish();
        let classes: [u64; CLASSES] = core::array::from_fn(|class| {
            self.old.classes[class].wrapping_add_signed(self.class_deltas[class])
        });
        Ok(Histogram { count: classes.iter().sum(), last: self.last, classes })
    }
}
