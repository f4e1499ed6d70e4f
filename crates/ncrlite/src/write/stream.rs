//! Encoding to `io::Write`, in constant memory.

use std::io::{self, Write};

use crate::write::encode::{Encoder, Plan};
use crate::write::histogram::Histogram;
use crate::{Error, Options, Value};

/// The number of values that are buffered at a time.
const BATCH: usize = 16_000;

/// Encodes strictly ascending values to a writer, and flushes the writer at the end. It iterates
/// over the values twice, so that it need not keep a copy of them.
///
/// ```
/// let mut file = Vec::new();
/// ncrlite::encode_to((1..4u64).map(|n| n * 10), &mut file)?;
/// assert_eq!(ncrlite::decode::<u64>(&file)?, [10, 20, 30]);
/// # Ok::<(), std::io::Error>(())
/// ```
///
/// # Errors
/// Returns the writer's errors, or an `InvalidData` error that holds an [`Error`]. That happens if
/// the values are not ascending, in which case nothing is written, or if the second pass over them
/// gives a different histogram of gaps or a different last value than the first.
pub fn encode_to<T: Value>(
    values: impl IntoIterator<Item = T> + Clone,
    writer: impl Write,
) -> io::Result<()> {
    Options::default().encode_to(values, writer)
}

impl Options {
    /// [`encode_to`] with these options.
    ///
    /// # Errors
    /// As for [`encode_to`].
    pub fn encode_to<T: Value>(
        &self,
        values: impl IntoIterator<Item = T> + Clone,
        mut writer: impl Write,
    ) -> io::Result<()> {
        let mut histogram = Histogram::default();
        let mut second_pass = Histogram::default();
        in_batches(values.clone(), |batch| Ok(histogram.add(batch, self.kernel)?))?;
        let plan = Plan::new(&histogram);
        let mut bytes = Vec::new();
        let mut encoder = Encoder::start(&histogram, &plan, &mut bytes);
        in_batches(values, |batch| {
            if second_pass.add(batch, self.kernel).is_err()
                || second_pass.classes.iter().zip(&histogram.classes).any(|(a, b)| a > b)
            {
                return Err(Error::Changed.into());
            }
            encoder.write(batch, self.kernel);
            writer.write_all(encoder.writer.bytes().drain(..).as_slice())
        })?;
        if second_pass != histogram {
            return Err(Error::Changed.into());
        }
        encoder.finish();
        writer.write_all(&bytes)?;
        // A buffered writer that is dropped here would discard the error of its last write.
        writer.flush()
    }
}

/// Calls `visit` with consecutive batches of up to [`BATCH`] values.
fn in_batches<T: Value>(
    values: impl IntoIterator<Item = T>,
    mut visit: impl FnMut(&[T]) -> io::Result<()>,
) -> io::Result<()> {
    let mut values = values.into_iter().fuse();
    let mut batch = Vec::new();
    loop {
        batch.clear();
        batch.extend(values.by_ref().take(BATCH));
        if batch.is_empty() {
            return Ok(());
        }
        visit(&batch)?;
    }
}
