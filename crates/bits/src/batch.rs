use std::io;

/// The output buffer of a streaming decoder: values that are decoded but not yet returned to the
/// caller. It returns them as slices or one at a time.
///
/// Each method takes a `refill` function and calls it when the buffer is used up. `refill` must
/// replace the vector's contents with the next values, or leave it empty at the end of the stream.
///
/// ```
/// let mut batch = bits::Batch::default();
/// let refill = |values: &mut Vec<u32>| {
///     *values = vec![1, 2, 3];
///     Ok(())
/// };
/// assert_eq!(batch.take(2, refill)?, Some(&[1, 2][..]));
/// assert_eq!(batch.take(2, refill)?, Some(&[3][..]));
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug, Default)]
pub struct Batch<T> {
    values: Vec<T>,
    /// How many of `values` have been returned.
    taken: usize,
    /// Whether the iterator has returned an error, after which it returns only `None`.
    has_failed: bool,
}

impl<T: Copy> Batch<T> {
    /// Returns up to `max_len` values, or `None` at the end of the stream. `max_len` should be at
    /// least 1, because an empty result is also `None`.
    ///
    /// # Errors
    /// Returns any error from `refill`. The call can then be retried.
    #[inline]
    pub fn take(
        &mut self,
        max_len: usize,
        refill: impl FnOnce(&mut Vec<T>) -> io::Result<()>,
    ) -> io::Result<Option<&[T]>> {
        if self.taken == self.values.len() {
            self.taken = 0;
            refill(&mut self.values).inspect_err(|_| self.values.clear())?;
        }
        let rest = &self.values[self.taken..];
        let values = &rest[..rest.len().min(max_len)];
        self.taken += values.len();
        Ok(Some(values).filter(|values| !values.is_empty()))
    }

    /// Returns the next value, like [`Iterator::next`]. An error ends the iteration.
    #[inline]
    pub fn next(
        &mut self,
        refill: impl FnOnce(&mut Vec<T>) -> io::Result<()>,
    ) -> Option<io::Result<T>> {
        if let Some(&value) = self.values.get(self.taken) {
            self.taken += 1;
            return Some(Ok(value));
        }
        if self.has_failed {
            return None;
        }
        let item = self.take(1, refill).map(|values| values.map(|values| values[0])).transpose();
        self.has_failed = matches!(item, Some(Err(_)));
        item
    }

    /// Skips `n` values a batch at a time and returns the next, like [`Iterator::nth`]. If an error
    /// occurs while skipping, it returns that error.
    #[inline]
    pub fn nth(
        &mut self,
        mut n: usize,
        mut refill: impl FnMut(&mut Vec<T>) -> io::Result<()>,
    ) -> Option<io::Result<T>> {
        while n > 0 && !self.has_failed {
            match self.take(n, &mut refill) {
                Ok(skipped) => n -= skipped?.len(),
                Err(error) => {
                    self.has_failed = true;
                    return Some(Err(error));
                }
            }
        }
        self.next(refill)
    }

    /// Visits every remaining value, like [`Iterator::fold`], with one inner loop for each batch.
    #[inline]
    pub fn fold<B>(
        mut self,
        mut refill: impl FnMut(&mut Vec<T>) -> io::Result<()>,
        mut state: B,
        mut visit: impl FnMut(B, io::Result<T>) -> B,
    ) -> B {
        while !self.has_failed {
            match self.take(usize::MAX, &mut refill) {
                Ok(Some(values)) => {
                    state = values.iter().fold(state, |state, &value| visit(state, Ok(value)))
                }
                Ok(None) => break,
                Err(error) => return visit(state, Err(error)),
            }
        }
        state
    }
}

/// Implements `Iterator` for a streaming decoder. The arguments are the generic parameters in
/// brackets, which must name the type of the values `T`, and then the decoder's type.
///
/// The decoder must have a field `batch`, which is a [`Batch`], and a field `source`, whose method
/// `refill` is the batch's refill function.
#[macro_export]
macro_rules! decoder_iterator {
    ([$($generics:tt)*] $type:ty) => {
        /// The iterator ends after its first error. `nth`, `skip` and `step_by` return that error
        /// even if it occurs among the values that they skip.
        impl<$($generics)*> Iterator for $type {
            type Item = std::io::Result<T>;

            #[inline]
            fn next(&mut self) -> Option<Self::Item> {
                self.batch.next(|values| self.source.refill(values))
            }

            #[inline]
            fn nth(&mut self, n: usize) -> Option<Self::Item> {
                self.batch.nth(n, |values| self.source.refill(values))
            }

            #[inline]
            fn fold<B, F: FnMut(B, Self::Item) -> B>(mut self, state: B, visit: F) -> B {
                self.batch.fold(|values| self.source.refill(values), state, visit)
            }
        }
    };
}
