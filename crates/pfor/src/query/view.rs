//! A fully validated list, whose queries cannot fail.

use alloc::vec::Vec;
use core::iter::FusedIterator;

use crate::query::cursor::BATCH;
use crate::query::intersection::Pair;
use crate::{Error, List, ListCursor, Mode, Options, Stats, Variant};

/// A validated view of a list of `u32`, of either version, for queries without decoding it all.
///
/// Opening validates the whole list, so no query can find corrupt data. For a list of Lucene's
/// blocks it also builds skip data of 49 bits per block, which is 0.38 bits per value, or 0.19 with
/// blocks of 256. Use a [`List`] for other types, or to open a compact list in constant time.
///
/// ```
/// let bytes = pfor::encode_compact(&[3u32, 8, 20]);
/// let view = pfor::View::new(&bytes)?;
/// assert_eq!(view.get(2), Some(20));
/// assert_eq!(view.iter().sum::<u32>(), 31);
/// assert_eq!(view.cursor()?.advance_to(5), Some(8));
/// # Ok::<(), pfor::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct View<'a>(List<'a, u32>);

#[inline(always)]
fn checked<T>(result: Result<T, Error>) -> T {
    result.unwrap_or_else(|_| unreachable!("the list was checked on opening"))
}

impl Options {
    /// [`View::new`] with these options.
    ///
    /// # Errors
    /// As for [`View::new`].
    pub fn view<'a>(&self, bytes: &'a [u8]) -> Result<View<'a>, Error> {
        View::check(self.list(bytes)?)
    }

    /// [`View::from_owner`] with these options.
    ///
    /// # Errors
    /// As for [`View::new`].
    #[cfg(target_has_atomic = "ptr")]
    pub fn owned_view(&self, owner: impl crate::Owner) -> Result<View<'static>, Error> {
        View::check(self.owned_list(owner)?)
    }
}

#[cfg(target_has_atomic = "ptr")]
impl View<'static> {
    /// Like [`new`](Self::new), but takes ownership of the bytes, such as a `Vec<u8>`, an
    /// `Arc<[u8]>` or a mapped file. Clones share them.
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
    /// Opens a list.
    ///
    /// # Errors
    /// The bytes are not exactly one list, or a value does not fit in `u32`.
    pub fn new(bytes: &'a [u8]) -> Result<Self, Error> {
        Options::default().view(bytes)
    }

    fn check(list: List<'a, u32>) -> Result<Self, Error> {
        if list.variant() == Variant::Compact {
            list.check()?;
        }
        Ok(Self(list))
    }

    /// The number of values.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether there are no values.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The encoded list.
    pub fn as_bytes(&self) -> &[u8] {
        self.0.as_bytes()
    }

    /// The same list, for [`intersection`](crate::intersection) and [`union`](crate::union).
    pub fn as_list(&self) -> &List<'a, u32> {
        &self.0
    }

    /// The layout of the list's blocks.
    pub fn variant(&self) -> Variant {
        self.0.variant()
    }

    /// The list's mode, which is never [`Mode::Smallest`].
    pub fn mode(&self) -> Mode {
        self.0.mode()
    }

    /// The value at `index`, or `None` past the end. In delta mode this decodes one block, and in
    /// the other modes only that value.
    #[inline]
    pub fn get(&self, index: usize) -> Option<u32> {
        checked(self.0.get(index))
    }

    /// The values in order.
    #[inline]
    pub fn iter(&self) -> Iter<'_> {
        Iter(self.0.cursor())
    }

    /// Like [`iter`](Self::iter), but the iterator owns the view, and so borrows only the encoded
    /// bytes.
    #[inline]
    pub fn into_values(self) -> Iter<'a> {
        Iter(self.0.into_cursor())
    }

    /// A cursor before the first value.
    ///
    /// # Errors
    /// The values are not sorted. The list's mode does not matter.
    #[inline]
    pub fn cursor(&self) -> Result<Cursor<'_>, Error> {
        self.0.check_ascending().map(|()| Cursor(self.0.cursor()))
    }

    /// Like [`cursor`](Self::cursor), but the cursor owns the view, and so borrows only the encoded
    /// bytes.
    ///
    /// # Errors
    /// The values are not sorted.
    #[inline]
    pub fn into_cursor(self) -> Result<Cursor<'a>, Error> {
        self.0.check_ascending().map(|()| Cursor(self.0.into_cursor()))
    }

    /// The values that are in both lists, in order. A value that repeats in both comes out as
    /// often as in the list that has fewer of it.
    ///
    /// # Errors
    /// The values of one of the lists are not sorted.
    pub fn intersection<'v>(&'v self, other: &'v View<'_>) -> Result<Intersection<'v>, Error> {
        let (short, long) =
            if self.len() <= other.len() { (&self.0, &other.0) } else { (&other.0, &self.0) };
        short.check_ascending().and(long.check_ascending())?;
        Ok(Intersection { pair: Pair::new(short, long), found: Vec::new(), at: 0 })
    }

    /// The size in bytes of the skip data that was built on opening. It is 0 for a compact list.
    pub fn index_size(&self) -> usize {
        self.0.index.size()
    }

    /// Computes a breakdown of the list's size, in one pass over the blocks' headers.
    pub fn stats(&self) -> Stats {
        checked(self.0.stats())
    }
}

impl<'v> IntoIterator for &'v View<'_> {
    type Item = u32;
    type IntoIter = Iter<'v>;

    #[inline]
    fn into_iter(self) -> Iter<'v> {
        self.iter()
    }
}

/// An iterator over the values of a [`View`]. [`nth`](Iterator::nth) skips whole blocks without
/// decoding them.
#[derive(Clone, Debug)]
pub struct Iter<'a>(ListCursor<'a, u32>);

/// An iterator over a sorted [`View`] that can also skip forward by value.
#[derive(Clone, Debug)]
pub struct Cursor<'a>(ListCursor<'a, u32>);

impl Cursor<'_> {
    /// Skips the values below `target`, and returns the next value without consuming it. It decodes
    /// at most one block, and never moves backwards.
    #[doc(alias = "seek")]
    #[doc(alias = "next_geq")]
    #[inline]
    pub fn advance_to(&mut self, target: u32) -> Option<u32> {
        checked(self.0.advance_to(target))
    }

    /// The index of the next value.
    pub fn index(&self) -> usize {
        self.0.index()
    }
}

macro_rules! iterate {
    ($($type:ident)*) => {$(
        impl Iterator for $type<'_> {
            type Item = u32;

            #[inline(always)]
            fn next(&mut self) -> Option<u32> {
                self.0.next().map(checked)
            }

            #[inline]
            fn nth(&mut self, n: usize) -> Option<u32> {
                self.0.nth(n).map(checked)
            }

            #[inline]
            fn fold<B, F: FnMut(B, u32) -> B>(self, state: B, visit: F) -> B {
                self.0.map(checked).fold(state, visit)
            }

            #[inline]
            fn size_hint(&self) -> (usize, Option<usize>) {
                let left = self.0.list().len() - self.0.index();
                (left, Some(left))
            }
        }

        impl ExactSizeIterator for $type<'_> {}
        impl FusedIterator for $type<'_> {}
    )*};
}
iterate!(Iter Cursor);

/// The values common to two sorted lists: see [`View::intersection`].
#[derive(Clone, Debug)]
pub struct Intersection<'a> {
    pair: Pair<'a, u32>,
    found: Vec<u32>,
    at: usize,
}

impl Iterator for Intersection<'_> {
    type Item = u32;

    #[inline]
    fn next(&mut self) -> Option<u32> {
        while self.at == self.found.len() {
            self.found.clear();
            self.at = 0;
            checked(self.pair.append_next(BATCH, &mut self.found)).then_some(())?;
        }
        self.at += 1;
        Some(self.found[self.at - 1])
    }
}

impl FusedIterator for Intersection<'_> {}
