//! Applies a set operation to two encoded sets, one batch of values at a time.

use alloc::vec::Vec;

use kernels::sorted::Operation;

use crate::combine::Source;
use crate::combine::operand::Operand;
use crate::error::reserve_total;
use crate::layout::header::{Body, Header};
use crate::{Error, Kernel, Options, Value};

/// An upper bound on the scratch values that [`Operation::apply`] needs beyond its two inputs.
pub(super) const KERNEL_SLACK: usize = 128;

/// Receives the result of an operation, piece by piece in ascending order.
pub(crate) trait Sink {
    /// Receives the next values.
    fn values<T: Value>(&mut self, values: &[T]) -> Result<(), Error>;

    /// Receives the consecutive values `first..=last`, which may be too many to enumerate.
    fn run(&mut self, first: u64, last: u64) -> Result<(), Error>;
}

/// Counts the values of an intersection or a difference. The count cannot overflow, because such a
/// result is no larger than an input.
impl Sink for u64 {
    fn values<T: Value>(&mut self, values: &[T]) -> Result<(), Error> {
        *self += values.len() as u64;
        Ok(())
    }

    fn run(&mut self, first: u64, last: u64) -> Result<(), Error> {
        *self += last - first + 1;
        Ok(())
    }
}

/// A set operation and its two inputs. It holds no decoding state, so it can be run more than once.
pub(crate) struct Merge<'a> {
    options: &'a Options,
    operation: Operation,
    headers: [&'a Header; 2],
    bytes: [&'a [u8]; 2],
}

impl<'a> Merge<'a> {
    pub(crate) fn new(
        options: &'a Options,
        operation: Operation,
        headers: [&'a Header; 2],
        bytes: [&'a [u8]; 2],
    ) -> Self {
        Self { options, operation, headers, bytes }
    }

    /// Passes the whole result to `sink`, and validates both sets to their ends.
    pub(crate) fn finish(&self, sink: &mut impl Sink) -> Result<(), Error> {
        if let Some(side) = (0..2).find(|&side| self.is_range(side)) {
            return self.with_range(side, sink);
        }
        let mut pair = Pair::new(self.options, self.operation, self.headers, self.bytes);
        while pair.step(sink)? {}
        Ok(())
    }

    /// Returns whether an input is `0..n` with n ≥ 2. Such a set can be far too large to enumerate.
    fn is_range(&self, side: usize) -> bool {
        matches!(self.headers[side].body, Body::Run { .. }) && self.headers[side].count > 1
    }

    /// Runs the operation when the input `side` is `0..n`, without enumerating that input.
    fn with_range(&self, side: usize, sink: &mut impl Sink) -> Result<(), Error> {
        let keeps = |in_range: bool, in_other: bool| match side {
            0 => self.operation.keeps(in_range, in_other),
            _ => self.operation.keeps(in_other, in_range),
        };
        let check =
            |side: usize| self.headers[side].check_end(self.bytes[side], self.headers[side].bits);
        let end = self.headers[side].count;
        let other = 1 - side;
        if self.is_range(other) {
            let other_end = self.headers[other].count;
            let shorter = usize::from(other_end < end);
            let both = end.min(other_end);
            check(shorter).and(check(1 - shorter))?;
            let first = if keeps(true, true) { 0 } else { both };
            let beyond =
                if keeps(end > both, other_end > both) { end.max(other_end) } else { both };
            return if first < beyond { sink.run(first, beyond - 1) } else { Ok(()) };
        }

        // The values of the range below `next` have already been emitted or skipped.
        let mut next = 0;
        if keeps(true, false) && keeps(true, true) {
            sink.run(0, end - 1)?;
            next = end;
        }
        let mut batches = Operand::<u64>::new(self.headers[other], self.bytes[other], self.options);
        while batches.refill()? {
            let inside = batches.take_up_to(end - 1);
            if keeps(true, true) && !keeps(true, false) {
                sink.values(inside)?;
            } else if keeps(true, false) && !keeps(true, true) {
                for &hole in inside {
                    if next < hole {
                        sink.run(next, hole - 1)?;
                    }
                    next = hole + 1;
                }
            }
            let beyond = batches.take();
            if !beyond.is_empty() {
                check(side)?;
                // The output must be sorted, so emit the rest of the range before the values above
                // it.
                if keeps(true, false) && next < end {
                    sink.run(next, end - 1)?;
                    next = end;
                }
            }
            if keeps(false, true) {
                sink.values(beyond)?;
            }
        }
        check(side)?;
        if keeps(true, false) && next < end { sink.run(next, end - 1) } else { Ok(()) }
    }
}

impl Source for Merge<'_> {
    fn feed(&self, sink: &mut impl Sink) -> Result<(), Error> {
        self.finish(sink)
    }
}

/// The state of a merge that decodes both sets. It starts with `u32` values, which merge twice as
/// fast, and switches to `u64` at the first value that does not fit.
#[derive(Clone, Debug)]
pub(crate) enum Pair<'a> {
    Narrow(Sides<'a, u32>),
    Wide(Sides<'a, u64>),
}

/// The two inputs of a merge, decoded to `T`, and a buffer for the kernel's output.
#[derive(Clone, Debug)]
pub(crate) struct Sides<'a, T> {
    operation: Operation,
    kernel: Kernel,
    sets: [Operand<'a, T>; 2],
    scratch: Vec<T>,
}

impl<'a> Pair<'a> {
    pub(crate) fn new(
        options: &Options,
        operation: Operation,
        headers: [&'a Header; 2],
        bytes: [&'a [u8]; 2],
    ) -> Self {
        let sets = [0, 1].map(|side| Operand::new(headers[side], bytes[side], options));
        Self::Narrow(Sides { operation, kernel: options.kernel, sets, scratch: Vec::new() })
    }

    /// Passes the next piece of the result, which may be empty, to `sink`. Returns false once both
    /// inputs are exhausted.
    pub(crate) fn step(&mut self, sink: &mut impl Sink) -> Result<bool, Error> {
        match self {
            Self::Wide(sides) => sides.step(sink),
            Self::Narrow(sides) => match sides.step(sink) {
                Err(Error::Overflow { .. }) => {
                    let sets = [sides.sets[0].widen()?, sides.sets[1].widen()?];
                    *self = Self::Wide(Sides {
                        operation: sides.operation,
                        kernel: sides.kernel,
                        sets,
                        scratch: Vec::new(),
                    });
                    Ok(true)
                }
                result => result,
            },
        }
    }
}

impl<T: Value> Sides<'_, T> {
    fn step(&mut self, sink: &mut impl Sink) -> Result<bool, Error> {
        let [a, b] = &mut self.sets;
        a.refill()?;
        b.refill()?;
        // Both inputs are known only up to the smaller of their batches' last values.
        let Some(max) = a.last().into_iter().chain(b.last()).min() else { return Ok(false) };
        let (a, b) = (a.take_up_to(max), b.take_up_to(max));
        // The kernel would abort if it had to grow the buffer and could not.
        let capacity = (a.len() + b.len() + KERNEL_SLACK).next_power_of_two();
        reserve_total(&mut self.scratch, capacity as u64)?;
        sink.values(self.operation.apply(self.kernel, a, b, &mut self.scratch))?;
        Ok(true)
    }
}
