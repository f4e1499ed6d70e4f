//! Reads a body of lagged differences:
//!
//! ```text
//! value[0] = origin + difference[0]
//! value[i] = value[i - 1] + difference[i]      for 0 < i < lag
//! value[i] = value[i - lag] + difference[i]    for i >= lag
//! ```
//!
//! There are no anchors, so every read has to decode from the start of the chunk.

use alloc::vec;

use super::context::{ALL, Context};
use super::simple::{ChunkCache, Simple};
use crate::{Error, Integer, Kernel};

#[derive(Clone, Debug)]
pub(super) struct Lagged<'a> {
    kernel: Kernel,
    lag: usize,
    origin: i64,
    differences: Simple<'a>,
}

impl<'a> Lagged<'a> {
    pub(super) fn new(
        context: Context<'_>,
        lag: usize,
        origin: i64,
        differences: &'a [u8],
    ) -> Result<Self, Error> {
        let inner = Context { kind: context.kind.signed(), expected: ALL, ..context };
        let differences = Simple::new(inner, differences, ChunkCache::default())?;
        Ok(Self { kernel: context.options.kernel, lag, origin, differences })
    }

    /// Fills `out` with the values from the position `start` on. All values before them are decoded
    /// too.
    pub(super) fn read<T: Integer>(&self, start: usize, out: &mut [T]) -> Option<()> {
        if start > 0 {
            let mut prefix = vec![T::default(); start + out.len()];
            self.read(0, &mut prefix)?;
            out.copy_from_slice(&prefix[start..]);
            return Some(());
        }
        self.differences.read(0, out)?;
        let mut sum = T::wrap(self.origin);
        for value in out.iter_mut().take(self.lag) {
            sum = sum.plus(*value);
            *value = sum;
        }
        self.kernel.run(
            #[inline(always)]
            || match self.lag {
                1 => add_short_rows::<T, 1>(out),
                2 => add_short_rows::<T, 2>(out),
                3 => add_short_rows::<T, 3>(out),
                4 => add_short_rows::<T, 4>(out),
                lag => add_rows(lag, out),
            },
        );
        Some(())
    }
}

/// Computes `values[i] += values[i - lag]` for each i from `lag` on, a row of `lag` values at a
/// time.
///
/// The values within a row do not depend on each other, so the inner loop vectorizes.
#[inline(always)]
fn add_rows<T: Integer>(lag: usize, values: &mut [T]) {
    let mut rows = values.chunks_mut(lag);
    let Some(mut above) = rows.next() else { return };
    for row in rows {
        row.iter_mut().zip(&*above).for_each(|(value, &above)| *value = value.plus(above));
        above = row;
    }
}

/// The same as [`add_rows`], for rows so short that the row above can stay in registers.
#[inline(always)]
fn add_short_rows<T: Integer, const LAG: usize>(values: &mut [T]) {
    let (rows, rest) = values.as_chunks_mut::<LAG>();
    let mut above = [T::default(); LAG];
    for row in rows {
        above = core::array::from_fn(|at| above[at].plus(row[at]));
        *row = above;
    }
    rest.iter_mut().zip(above).for_each(|(value, above)| *value = value.plus(above));
}
