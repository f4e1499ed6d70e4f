use alloc::{vec, vec::Vec};

use crate::decode::Progress;
use crate::gaps::{Codebook, Cursor, with_group_len};
use crate::header::{Body, Header};
use crate::index::Index;
use crate::{Error, Iter, Lanes, Options};

/// Queries on an encoded set, without unpacking it.
///
/// Opening checks the whole set and builds an index in one pass, so no query can fail. The set
/// `0..n` opens and answers in constant time and memory.
#[derive(Clone, Debug)]
pub struct View<'a> {
    pub(crate) bytes: &'a [u8],
    pub(crate) header: Header,
    pub(crate) options: Options,
    index: Index,
    largest: Option<u64>,
}

impl Options {
    /// [`View::new`] with these options.
    ///
    /// # Errors
    /// As for [`View::new`].
    pub fn view<'a>(&self, bytes: &'a [u8]) -> Result<View<'a>, Error> {
        let (header, options) = (Header::parse(bytes)?, self.lanes(Lanes::One));
        let mut progress = Progress::new(Cursor::start(header.bits), &options);
        let (index, largest) = match header.body {
            Body::Run { first } => {
                (Index::default(), header.count.checked_sub(1).map(|last| first + last))
            }
            Body::Gaps(_) => {
                let interval = u64::from(self.density.interval);
                let (mut samples, mut scratch) =
                    (Vec::new(), vec![0u64; interval.min(1200) as usize]);
                while progress.cursor.index < header.count {
                    let to_sample = samples.len() as u64 * interval + 1 - progress.cursor.index;
                    let len = progress.left(&header, to_sample.min(scratch.len() as u64) as usize);
                    progress.fill(&header, bytes, &mut scratch[..len])?;
                    if len as u64 == to_sample {
                        samples.push((progress.cursor.last, progress.cursor.position));
                    }
                }
                (Index::new(interval, &samples), Some(progress.cursor.last))
            }
        };
        header.read_last_end(bytes, progress.cursor.position)?;
        Ok(View { bytes, header, options, index, largest })
    }
}

impl<'a> View<'a> {
    /// Opens a set with an index of the default [`Density`](crate::Density).
    ///
    /// # Errors
    /// The bytes are not exactly one set.
    pub fn new(bytes: &'a [u8]) -> Result<Self, Error> {
        Options::default().view(bytes)
    }

    /// The number of values.
    pub fn len(&self) -> u64 {
        self.header.count
    }

    /// Whether there are no values.
    pub fn is_empty(&self) -> bool {
        self.header.count == 0
    }

    /// Whether `value` is in the set.
    pub fn contains(&self, value: u64) -> bool {
        self.successor(value) == Some(value)
    }

    /// The smallest value of the set that is at least `value`.
    pub fn successor(&self, value: u64) -> Option<u64> {
        self.search(value).map(|(_, found)| found)
    }

    /// How many values of the set are below `value`.
    pub fn rank(&self, value: u64) -> u64 {
        self.search(value).map_or(self.len(), |(rank, _)| rank)
    }

    /// The value that has `rank` values below it.
    pub fn select(&self, rank: u64) -> Option<u64> {
        (rank < self.len()).then(|| match &self.header.body {
            Body::Run { first } => first + rank,
            Body::Gaps(_) => self.cursor_at(rank + 1).last,
        })
    }

    /// The values in ascending order.
    pub fn iter(&self) -> Iter<'_> {
        Iter::new(self, 0)
    }

    /// The values that are at least `value`, in ascending order.
    pub fn iter_from(&self, value: u64) -> Iter<'_> {
        Iter::new(self, self.rank(value))
    }

    /// The bytes that the index takes. Beside it, a view holds a decode table of 2 kB.
    pub fn index_size(&self) -> usize {
        self.index.heap_size()
    }

    /// The place after the first `count` values.
    pub(crate) fn cursor_at(&self, count: u64) -> Cursor {
        let (Body::Gaps(codebook), 1..) = (&self.header.body, count) else {
            return Cursor { index: count, ..Cursor::start(self.header.bits) };
        };
        let mut cursor = self.index.by_index(count - 1);
        while cursor.index < count && codebook.step::<u64>(self.bytes, &mut cursor).is_ok() {}
        cursor
    }

    /// The rank and the successor of `value`.
    #[inline]
    fn search(&self, value: u64) -> Option<(u64, u64)> {
        self.largest.filter(|&largest| value <= largest)?;
        match &self.header.body {
            &Body::Run { first } => Some((value.saturating_sub(first), value.max(first))),
            Body::Gaps(codebook) => with_group_len!(codebook, K => {
                self.options.kernel.run(#[inline(always)] || self.scan::<K>(codebook, value))
            }),
        }
    }

    /// A group may run past the last value, but `value` is not above that one, so it is found first.
    #[inline(always)]
    fn scan<const K: usize>(&self, codebook: &Codebook, value: u64) -> Option<(u64, u64)> {
        let (mut cursor, mut group) = (self.index.by_value(value), [0u64; K]);
        while cursor.last < value {
            if !codebook.group(self.bytes, &mut cursor, &mut group) {
                codebook.step::<u64>(self.bytes, &mut cursor).ok()?;
            } else if cursor.last >= value {
                let below = group[..K - 1].iter().filter(|&&found| found < value).count();
                return Some((cursor.index - (K - below) as u64, group[below]));
            }
        }
        Some((cursor.index - 1, cursor.last))
    }
}

impl<'v> IntoIterator for &'v View<'_> {
    type Item = u64;
    type IntoIter = Iter<'v>;

    fn into_iter(self) -> Iter<'v> {
        self.iter()
    }
}
