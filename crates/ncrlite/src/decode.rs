use alloc::vec::Vec;

use crate::gaps::{Cursor, with_group_len};
use crate::header::{Body, Header};
use crate::lanes::Rounds;
use crate::{Error, Kernel, Lanes, Options, Value};

/// Decodes a set into its ascending values.
///
/// # Errors
/// The bytes are not exactly one set, or it has more values than the default
/// [`Limits`](crate::Limits) allow.
pub fn decode(bytes: &[u8]) -> Result<Vec<u64>, Error> {
    Options::default().decode(bytes)
}

/// As [`decode`], to `u32` or `u64`, replacing the contents of `out` and reusing its memory.
///
/// # Errors
/// As for [`decode`], or a value does not fit in `T`. `out` is then empty.
pub fn decode_into<T: Value>(bytes: &[u8], out: &mut Vec<T>) -> Result<(), Error> {
    Options::default().decode_into(bytes, out)
}

/// As [`decode_into`], for the set at the start of `bytes`. Returns the number of bytes it takes.
///
/// # Errors
/// As for [`decode_into`], except that other bytes may follow.
pub fn decode_prefix<T: Value>(bytes: &[u8], out: &mut Vec<T>) -> Result<usize, Error> {
    Options::default().decode_prefix(bytes, out)
}

impl Options {
    /// [`decode`] with these options, to `u32` or `u64`.
    ///
    /// # Errors
    /// As for [`decode_into`].
    pub fn decode<T: Value>(&self, bytes: &[u8]) -> Result<Vec<T>, Error> {
        let mut out = Vec::new();
        self.decode_into(bytes, &mut out).map(|()| out)
    }

    /// [`decode_into`] with these options.
    ///
    /// # Errors
    /// As for [`decode_into`].
    pub fn decode_into<T: Value>(&self, bytes: &[u8], out: &mut Vec<T>) -> Result<(), Error> {
        self.collect(bytes, out)
            .and_then(|(header, end)| header.read_last_end(bytes, end))
            .inspect_err(|_| out.clear())
    }

    /// [`decode_prefix`] with these options.
    ///
    /// # Errors
    /// As for [`decode_prefix`].
    pub fn decode_prefix<T: Value>(&self, bytes: &[u8], out: &mut Vec<T>) -> Result<usize, Error> {
        self.collect(bytes, out)
            .and_then(|(header, end)| header.read_end(bytes, end))
            .inspect_err(|_| out.clear())
    }

    /// Decodes up to the end marker, and returns its position.
    fn collect<T: Value>(&self, bytes: &[u8], out: &mut Vec<T>) -> Result<(Header, u64), Error> {
        let header = Header::parse(bytes)?;
        let len = self.limits.reserve(header.count, header.count, out)?;
        out.resize(len, T::default());
        let mut progress = Progress::new(Cursor::start(header.bits), self);
        progress.fill(&header, bytes, out)?;
        Ok((header, progress.cursor.position))
    }
}

/// The state of a pass over the values.
#[derive(Clone, Debug)]
pub(crate) struct Progress {
    pub(crate) cursor: Cursor,
    rounds: Option<Rounds>,
    kernel: Kernel,
}

impl Progress {
    pub(crate) fn new(cursor: Cursor, options: &Options) -> Self {
        Self {
            cursor,
            rounds: (options.lanes == Lanes::Several).then(Rounds::default),
            kernel: options.kernel,
        }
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
        let Self { cursor, rounds, kernel } = self;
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
            Body::Gaps(codebook) => with_group_len!(codebook, K => match rounds {
                Some(rounds) => kernel.run(#[inline(always)] || rounds.fill::<K, T>(*kernel, codebook, bytes, cursor, out)),
                None => kernel.run(#[inline(always)] || codebook.serial::<K, T>(bytes, cursor, u64::MAX, out)),
            }),
        }
    }
}

/// Checks a whole set in bounded memory while it hands out the values as runs `(first, last)`.
#[derive(Debug)]
pub(crate) struct Runs<'a> {
    pub(crate) header: Header,
    bytes: &'a [u8],
    progress: Progress,
    batch: Vec<u64>,
    taken: usize,
}

impl<'a> Runs<'a> {
    pub(crate) fn new(bytes: &'a [u8], options: &Options) -> Result<Self, Error> {
        let header = Header::parse(bytes)?;
        let progress = Progress::new(Cursor::start(header.bits), options);
        Ok(Self { header, bytes, progress, batch: Vec::new(), taken: 0 })
    }

    #[inline]
    pub(crate) fn next(&mut self) -> Result<Option<(u64, u64)>, Error> {
        let Some(&value) = self.batch.get(self.taken) else { return self.refill() };
        self.taken += 1;
        Ok(Some((value, value)))
    }

    #[cold]
    fn refill(&mut self) -> Result<Option<(u64, u64)>, Error> {
        let len = self.progress.left(&self.header, BATCH);
        if len == 0 {
            return self
                .header
                .read_last_end(self.bytes, self.progress.cursor.position)
                .map(|()| None);
        }
        if let Body::Run { first } = self.header.body {
            self.progress.cursor.index = self.header.count;
            return Ok(Some((first, first + (self.header.count - 1))));
        }
        self.batch.resize(len, 0);
        self.progress.fill(&self.header, self.bytes, &mut self.batch)?;
        self.taken = 1;
        Ok(Some((self.batch[0], self.batch[0])))
    }
}

/// How many values a pass in bounded memory decodes at a time: enough for two full rounds.
pub(crate) const BATCH: usize = 16_000;
