//! Decoding a set piece by piece.

use crate::layout::header::{Body, Header};
use crate::read::gaps::Cursor;
use crate::read::lanes::Rounds;
use crate::read::serial::{Pass, Samples};
use crate::{Error, Kernel, Lanes, Options, Value};

#[derive(Clone, Debug)]
pub(crate) struct Progress {
    pub(crate) cursor: Cursor,
    pub(crate) samples: Samples,
    rounds: Option<Rounds>,
    kernel: Kernel,
}

impl Progress {
    #[inline]
    pub(crate) fn new(cursor: Cursor, options: &Options) -> Self {
        let rounds = (options.lanes == Lanes::Several).then(Rounds::default);
        Self { cursor, samples: Samples::NONE, rounds, kernel: options.kernel }
    }

    /// How many values are left, up to `most`.
    pub(crate) fn left(&self, header: &Header, most: usize) -> usize {
        (header.count - self.cursor.index).min(most as u64) as usize
    }

    /// Fills `out`, which is no longer than what is left. After an error too, the cursor tells how
    /// many values are good.
    pub(crate) fn fill<T: Value>(
        &mut self,
        header: &Header,
        bytes: &[u8],
        out: &mut [T],
    ) -> Result<(), Error> {
        let Self { cursor, samples, rounds, kernel } = self;
        match &header.body {
            Body::Run { first } => {
                let next = first.wrapping_add(cursor.index);
                let fit = T::MAX
                    .checked_sub(next)
                    .map_or(0, |room| room.saturating_add(1))
                    .min(out.len() as u64);
                out.iter_mut().zip(0..fit).for_each(|(value, i)| *value = T::truncate(next + i));
                cursor.index += fit;
                if fit < out.len() as u64 {
                    Err(Error::Overflow { index: cursor.index, max: T::MAX })
                } else {
                    Ok(())
                }
            }
            Body::Gaps(codebook) => {
                let mut pass = Pass { kernel: *kernel, codebook, bytes, cursor, samples, out };
                match rounds {
                    Some(rounds) => rounds.fill(&mut pass),
                    None => pass.serial(usize::MAX, u64::MAX),
                }
            }
        }
    }
}
