//! Opening a [`View`], and its accessors.

use alloc::vec::Vec;

use bits::{Bytes, ViewRef};

use crate::layout::header::{Body, Header};
use crate::query::index::Index;
use crate::read::gaps::Cursor;
use crate::read::lanes::ROUND_LEN;
use crate::read::reader::SetReader;
use crate::{Error, Iter, Options};

/// An encoded set with an index, which answers queries without decoding the whole set.
///
/// Opening a view validates the whole set and builds the index in one pass, so no query can fail.
/// The set `0..n` opens and answers queries in constant time and memory.
///
/// ```
/// let bytes = ncrlite::encode(&[3u64, 10, 19])?;
/// let set = ncrlite::View::new(&bytes)?;
/// assert!(set.contains(10));
/// assert_eq!(set.successor(11), Some(19));
/// assert_eq!(set.rank(19), 2);
/// assert_eq!(set.select(0), Some(3));
/// assert!(set.iter_from(4).eq([10, 19]));
/// # Ok::<(), ncrlite::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct View<'a> {
    pub(crate) bytes: Bytes<'a>,
    pub(crate) header: Header,
    pub(crate) options: Options,
    pub(crate) index: Index,
    pub(crate) max: Option<u64>,
}

impl Options {
    /// [`View::new`] with these options.
    ///
    /// # Errors
    /// As for [`View::new`].
    pub fn view<'a>(&self, bytes: &'a [u8]) -> Result<View<'a>, Error> {
        self.open(Bytes::Borrowed(bytes))
    }

    /// [`View::from_owner`] with these options.
    ///
    /// # Errors
    /// As for [`View::new`].
    #[cfg(target_has_atomic = "ptr")]
    pub fn owned_view(&self, owner: impl crate::Owner) -> Result<View<'static>, Error> {
        self.open(Bytes::shared(owner))
    }

    fn open<'a>(&self, bytes: Bytes<'a>) -> Result<View<'a>, Error> {
        let header = Header::parse(&bytes)?;
        let mut reader = SetReader::new(Cursor::start(header.bits), self);
        let (index, max) = match &header.body {
            Body::Run { first } => {
                (Index::default(), header.count.checked_sub(1).map(|last| first + last))
            }
            Body::Gaps(codebook) => {
                let interval = u64::from(self.density.interval);
                let mut index = Index::new(interval, header.count, codebook.min_gap_bits());
                let mut scratch = Vec::<u64>::new();
                reader = reader.sampling(interval);
                while reader.cursor.index < header.count {
                    reader.next_batch(&header, &bytes, ROUND_LEN, &mut scratch)?;
                    let is_done = reader.cursor.index == header.count;
                    self.kernel.run(
                        #[inline(always)]
                        || index.extend(&mut reader.samples.found, is_done),
                    );
                }
                drop(scratch);
                self.kernel.run(
                    #[inline(always)]
                    || index.finish(),
                );
                (index, Some(reader.cursor.last))
            }
        };
        header.check_end(&bytes, reader.cursor.position)?;
        Ok(View { bytes, header, options: *self, index, max })
    }
}

#[cfg(target_has_atomic = "ptr")]
impl View<'static> {
    /// Like [`new`](Self::new), but the view owns its bytes, which may be a `Vec<u8>`, an
    /// `Arc<[u8]>` or a memory-mapped file. Clones of the view share the bytes.
    ///
    /// # Errors
    /// As for [`new`](Self::new).
    pub fn from_owner(owner: impl crate::Owner) -> Result<Self, Error> {
        Options::default().owned_view(owner)
    }
}

#[cfg(feature = "serde")]
bits::serde_as_bytes!([] View<'_>, |view| view.as_bytes(), |bytes| View::from_owner(bytes));

impl<'a> View<'a> {
    /// Opens a set with an index of the default [`Density`](crate::Density).
    ///
    /// # Errors
    /// The data is corrupt, or other bytes follow the set.
    pub fn new(bytes: &'a [u8]) -> Result<Self, Error> {
        Options::default().view(bytes)
    }

    /// The number of values.
    #[doc(alias = "cardinality")]
    pub fn len(&self) -> u64 {
        self.header.count
    }

    /// Whether there are no values.
    pub fn is_empty(&self) -> bool {
        self.header.count == 0
    }

    /// The encoded set.
    pub fn as_bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The values in ascending order.
    pub fn iter(&self) -> Iter<'_> {
        Iter::new(ViewRef::Borrowed(self), 0)
    }

    /// The values that are at least `value`, in ascending order.
    pub fn iter_from(&self, value: u64) -> Iter<'_> {
        Iter::new(ViewRef::Borrowed(self), self.rank(value))
    }

    /// Estimates the cost of one lookup, as the number of values that bulk decoding handles in that
    /// time.
    #[inline]
    pub(crate) fn lookup_cost(&self) -> u64 {
        /// The cost of finding the sample, which is paid however close the sample is to the target.
        const MIN_COST: u64 = 24;
        match self.header.body {
            Body::Run { .. } => MIN_COST,
            // A lookup decodes half an interval on average, at half the speed of the lane decoder.
            Body::Gaps(_) => {
                MIN_COST.max(u64::from(self.options.density.interval).saturating_sub(12))
            }
        }
    }

    /// Whether sorting this many queries and decoding the set once is faster than a look-up for each.
    pub(crate) fn prefers_sweep(&self, queries: usize) -> bool {
        /// About how many values can be decoded in the time that a sweep spends on one query.
        const QUERY_COST: u64 = 64;
        self.lookup_cost().saturating_sub(QUERY_COST).saturating_mul(queries as u64) > self.len()
    }

    /// Returns the size of the index in bytes. A view also holds a decoding table of about 3 kB.
    pub fn index_size(&self) -> usize {
        self.index.heap_size()
    }
}

impl<'v> IntoIterator for &'v View<'_> {
    type Item = u64;
    type IntoIter = Iter<'v>;

    fn into_iter(self) -> Iter<'v> {
        self.iter()
    }
}

/// The iterator owns the view, so a function can open a set and return its values.
///
/// ```
/// fn open(bytes: Vec<u8>) -> Result<ncrlite::Iter<'static>, ncrlite::Error> {
///     Ok(ncrlite::View::from_owner(bytes)?.into_iter())
/// }
/// assert!(open(ncrlite::encode(&[2u64, 3, 5])?)?.eq([2, 3, 5]));
/// # Ok::<(), ncrlite::Error>(())
/// ```
impl<'a> IntoIterator for View<'a> {
    type Item = u64;
    type IntoIter = Iter<'a>;

    fn into_iter(self) -> Iter<'a> {
        Iter::new(ViewRef::Owned(self.into()), 0)
    }
}
