//! Reads a chunk with any kind of body, and converts its values to the caller's type.

use alloc::{boxed::Box, vec};

use super::context::Context;
use super::lagged::Lagged;
use super::runs::Runs;
use super::simple::{ChunkCache, Simple};
use crate::layout::body::Body;
use crate::layout::simple::SEGMENT_LEN;
use crate::{Error, Integer, Kernel, Type};

/// A parsed chunk, from which any range of values can be read.
#[derive(Clone, Debug)]
pub(super) struct OpenChunk<'a> {
    body: OpenBody<'a>,
    kernel: Kernel,
    kind: Type,
    /// The chunk's byte offset in the column, for error messages.
    offset: u64,
    /// The index of its first value in the column.
    first: u64,
}

#[derive(Clone, Debug)]
#[allow(clippy::large_enum_variant, reason = "a `get` on a simple body should not allocate a box")]
enum OpenBody<'a> {
    Simple(Simple<'a>),
    Runs(Box<Runs<'a>>),
    Lagged(Box<Lagged<'a>>),
    Masked(Box<Masked<'a>>),
}

#[derive(Clone, Debug)]
struct Masked<'a> {
    marker: i64,
    mask: OpenBody<'a>,
    values: OpenBody<'a>,
}

impl<'a> OpenChunk<'a> {
    /// Opens the chunk whose body is `bytes`, and whose first value has the index `first` in the
    /// column. `cache` must be empty, or what [`close`](Self::close) returned for the same chunk.
    #[inline]
    pub(super) fn new(
        context: Context<'_>,
        bytes: &'a [u8],
        first: u64,
        cache: ChunkCache,
    ) -> Result<Self, Error> {
        let Context { options, kind, chunk_header, .. } = context;
        let body = OpenBody::new(context, Body::read(chunk_header, bytes)?, cache)?;
        Ok(Self { body, kernel: options.kernel, kind, offset: chunk_header.offset, first })
    }

    /// Releases the borrowed bytes, and returns the decoded data that can be reused when the chunk
    /// is opened again. Only a simple body has any.
    pub(super) fn close(self) -> ChunkCache {
        match self.body {
            OpenBody::Simple(simple) => simple.close(),
            _ => ChunkCache::default(),
        }
    }

    pub(super) fn is_simple(&self) -> bool {
        matches!(self.body, OpenBody::Simple(_))
    }

    /// Whether each read has to decode from the start of the chunk, so that one large read is best.
    pub(super) fn is_sequential(&self) -> bool {
        self.body.is_sequential()
    }

    /// Fills `out` with the values from position `start` on. The range must lie within the chunk.
    pub(super) fn read<T: Integer>(&self, start: usize, out: &mut [T]) -> Result<(), Error> {
        let damaged = Error::Damaged { offset: self.offset };
        if T::TYPE == self.kind {
            return self.body.read(start, out).ok_or(damaged);
        }
        let batch = if self.is_sequential() { out.len().max(1) } else { 4 * SEGMENT_LEN };
        let mut words = vec![0i64; out.len().min(batch)];
        for (out, start) in out.chunks_mut(batch).zip((start..).step_by(batch)) {
            let words = &mut words[..out.len()];
            self.body.read(start, words).ok_or(damaged)?;
            let out_of_range = self.kernel.run(
                #[inline(always)]
                || convert(self.kind, words, out),
            );
            if let Some(at) = out_of_range {
                let index = self.first + (start + at) as u64;
                return Err(Error::DoesNotFit { index, to: T::TYPE });
            }
        }
        Ok(())
    }
}

/// Opens a chunk and reads one range from it. The result is that of [`OpenChunk::new`] followed by
/// [`OpenChunk::read`].
pub(super) fn read_once<T: Integer>(
    context: Context<'_>,
    bytes: &[u8],
    first: u64,
    start: usize,
    out: &mut [T],
) -> Result<(), Error> {
    match Body::read(context.chunk_header, bytes)? {
        // Read a simple body directly. Its struct is large, and moving it into an `OpenChunk` would
        // take a large share of the time of a `get`.
        Body::Simple(bytes) if T::TYPE == context.kind => {
            let simple = Simple::new(context, bytes, ChunkCache::default());
            let read = simple.as_ref().map_err(|&error| error)?.read(start, out);
            read.ok_or(Error::Damaged { offset: context.chunk_header.offset })
        }
        _ => OpenChunk::new(context, bytes, first, ChunkCache::default())?.read(start, out),
    }
}

impl<'a> OpenBody<'a> {
    fn new(context: Context<'_>, body: Body<'a>, cache: ChunkCache) -> Result<Self, Error> {
        Ok(match body {
            Body::Simple(bytes) => Self::Simple(Simple::new(context, bytes, cache)?),
            Body::Runs { count, starts, values } => {
                Self::Runs(Box::new(Runs::new(context, count, starts, values)?))
            }
            Body::Lagged { lag, origin, differences } => {
                Self::Lagged(Box::new(Lagged::new(context, lag, origin, differences)?))
            }
            Body::Masked { marker, mask, values } => {
                let inner = |context: Context<'_>, bytes| {
                    let body = Body::read_unmasked(context.chunk_header, bytes)?;
                    Self::new(context, body, ChunkCache::default())
                };
                let mask = inner(Context { kind: Type::U8, ..context }, mask)?;
                Self::Masked(Box::new(Masked { marker, mask, values: inner(context, values)? }))
            }
        })
    }

    fn is_sequential(&self) -> bool {
        match self {
            Self::Simple(_) | Self::Runs(_) => false,
            Self::Lagged(_) => true,
            Self::Masked(masked) => masked.mask.is_sequential() || masked.values.is_sequential(),
        }
    }

    /// Fills `out` with the values from position `start` on, or returns `None` if the body is
    /// corrupt. `T` must be at least as wide as the body's type. If it is wider, the extra high
    /// bits of each value are unspecified.
    fn read<T: Integer>(&self, start: usize, out: &mut [T]) -> Option<()> {
        match self {
            Self::Simple(simple) => simple.read(start, out),
            Self::Runs(runs) => runs.read(start, out),
            Self::Lagged(lagged) => lagged.read(start, out),
            Self::Masked(masked) => {
                let mut mask = vec![0u8; out.len()];
                masked.mask.read(start, &mut mask)?;
                masked.values.read(start, out)?;
                let marker = T::wrap(masked.marker);
                for (value, is_marked) in out.iter_mut().zip(mask) {
                    *value = core::hint::select_unpredictable(is_marked != 0, marker, *value);
                }
                Some(())
            }
        }
    }
}

/// Converts values of the type `kind`, held in the low bits of `words`, to `T`. Returns the
/// position of the first value that does not fit, if there is one.
///
/// This computes `out[i] = T::try_from(words[i] as kind)` for each i. The conversion and the range
/// check are separate loops without an early exit, so that both vectorize. The position is searched
/// for only after the check has failed.
#[inline(always)]
fn convert<T: Integer>(kind: Type, words: &[i64], out: &mut [T]) -> Option<usize> {
    let fits = |&word: &i64| {
        let word = kind.extend(word);
        (T::wrap(word).word() == word) & (word >= 0 || kind.is_signed() == T::TYPE.is_signed())
    };
    out.iter_mut().zip(words).for_each(|(out, &word)| *out = T::wrap(kind.extend(word)));
    let all_fit = words.iter().fold(true, |all, word| all & fits(word));
    if all_fit { None } else { words.iter().position(|word| !fits(word)) }
}
