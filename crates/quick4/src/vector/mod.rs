//! [`Vector`], a growable compressed list.
//!
//! A vector of fewer than 128 values is usually a frame, which [`short`] stores inline or on the
//! heap. A longer one is stored as chunks by [`long`]. [`traits`] has the standard trait impls.

mod long;
mod short;
mod traits;

use alloc::{boxed::Box, vec::Vec};

use self::long::Long;
use self::short::{Boxed, Inline};
pub use self::traits::IntoIter;
use crate::frame::Bounds;
use crate::iter::groups::Groups;
use crate::list::header::Header;
use crate::{CHUNK, Error, Iter, Options, Value, Variant, View};

/// A growable list of `u32` or `u64` that stays compressed in memory.
///
/// The struct is the same size as a `Vec`. On a 64-bit machine it holds any four `u32`, or 13 that
/// lie within 1,000 of each other, without allocating. Until it reaches 128 values it has at most
/// one allocation. If it is later truncated below that, it keeps its memory until
/// [`shrink_to_fit`](Self::shrink_to_fit).
///
/// Reads return copies of the values, not references, and values can be added or removed only at
/// the end.
///
/// ```
/// let mut ids: quick4::Vector = [70_412, 70_390, 70_455].into();
/// ids.push(70_401);
/// assert_eq!(ids.get(1), Some(70_390));
/// assert_eq!(ids.pop(), Some(70_401));
/// assert_eq!(ids.to_vec(), [70_412, 70_390, 70_455]);
/// ```
#[derive(Clone)]
pub struct Vector<T = u32>(Storage<T>);

#[derive(Clone)]
enum Storage<T> {
    /// A frame that fits in the struct itself.
    Inline(Inline),
    /// A frame on the heap.
    Boxed(Boxed, Box<[u8]>),
    /// A short list whose groups are smaller than its frame. Any change converts it to a frame, or
    /// to `Long` if it reaches 128 values.
    Groups { len: u8, bytes: Box<[u8]> },
    /// A list that has reached 128 values.
    Long(Box<Long<T>>),
}

impl<T: Value> Vector<T> {
    /// The number of values.
    #[inline]
    pub fn len(&self) -> usize {
        match &self.0 {
            &Storage::Inline(Inline { len, .. })
            | &Storage::Boxed(Boxed { len, .. }, _)
            | &Storage::Groups { len, .. } => len.into(),
            Storage::Long(long) => long.encoded + long.pending.len(),
        }
    }

    /// Whether there are no values.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Creates an empty vector without allocating.
    #[inline]
    pub fn new() -> Self {
        Self(Storage::Inline(Inline::default()))
    }

    /// Loads a vector from an encoded list of either variant.
    ///
    /// # Errors
    /// The bytes are not exactly one valid list, or the list has a wide group and `T` is `u32`.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        let view = View::new(bytes)?;
        if view.len() < CHUNK || view.variant() != Variant::Standard {
            return Ok(view.iter().collect());
        }
        let bytes = bytes[view.header.size..].to_vec();
        let encoded = view.len();
        Ok(Self(Storage::Long(Box::new(Long {
            bytes,
            chunk_ends: view.chunk_ends,
            encoded,
            is_loaded: true,
            ..Long::default()
        }))))
    }

    /// Stores the values in the smallest form, with no spare capacity.
    fn compact(values: &[T]) -> Self {
        if values.len() >= CHUNK {
            let mut long = Box::<Long<T>>::default();
            long.chunk_ends.reserve_exact(values.len() / CHUNK);
            long.bytes.reserve(2 * values.len());
            long.extend(values);
            long.shrink_to_fit();
            return Self(Storage::Long(long));
        }
        let bounds = Bounds::of(values);
        if let Some(inline) = Inline::new(values, bounds) {
            return Self(Storage::Inline(inline));
        }
        let mut bytes = Vec::new();
        if Options::default().append_groups_below(
            values,
            bounds,
            Boxed::byte_size::<T>(values.len(), bounds),
            &mut bytes,
        ) {
            return Self(Storage::Groups { len: values.len() as u8, bytes: bytes.into() });
        }
        let (boxed, bytes) = Boxed::new(values, bounds, values.len());
        Self(Storage::Boxed(boxed, bytes))
    }

    /// Stores fewer than 128 values as a frame. If it is on the heap, it has the capacity for twice
    /// as many values, up to 127.
    fn with_spare_capacity(values: &[T]) -> Self {
        let bounds = Bounds::of(values);
        Self(Inline::new(values, bounds).map_or_else(
            || {
                let (boxed, bytes) = Boxed::new(values, bounds, (2 * values.len()).min(CHUNK - 1));
                Storage::Boxed(boxed, bytes)
            },
            Storage::Inline,
        ))
    }

    /// Decodes this vector onto the stack, appends `more`, and calls `work` on the result. There
    /// must be fewer than 128 values in all.
    fn with_decoded(&self, more: &[T], work: fn(&[T]) -> Self) -> Self {
        let mut values = [T::default(); CHUNK];
        let len = self.iter().fold(0, |at, value| {
            values[at % CHUNK] = value;
            at + 1
        });
        values[len..len + more.len()].copy_from_slice(more);
        work(&values[..len + more.len()])
    }

    /// Returns the same bytes that [`encode`](crate::encode) gives for these values.
    pub fn to_bytes(&self) -> Vec<u8> {
        let (groups, pending): (&[u8], &[T]) = match &self.0 {
            Storage::Groups { bytes, .. } => (bytes, &[]),
            Storage::Long(long) if !long.is_loaded => (&long.bytes, &long.pending),
            _ => return Options::default().encode(&self.to_vec()),
        };
        let mut bytes = Vec::with_capacity(
            1 + bits::varint::len(self.len() as u64) + groups.len() + size_of_val(pending),
        );
        Header::write(Variant::Standard, self.len(), &mut bytes);
        bytes.extend_from_slice(groups);
        let (chunks, rest) = pending.as_chunks();
        chunks.iter().for_each(|chunk| Options::default().append_chunk(chunk, &mut bytes));
        Options::default().append_groups(rest, &mut bytes);
        bytes
    }

    /// Decodes all the values into a `Vec`.
    pub fn to_vec(&self) -> Vec<T> {
        let mut values = Vec::new();
        self.iter().append_to(&mut values);
        values
    }

    /// Returns the value at `index`, or `None` if it is out of bounds. This skips at most 31 groups
    /// and decodes one.
    #[inline]
    pub fn get(&self, index: usize) -> Option<T> {
        self.iter().nth(index)
    }

    /// Returns the last value, or `None` if the vector is empty.
    #[inline]
    pub fn last(&self) -> Option<T> {
        self.get(self.len().checked_sub(1)?)
    }

    /// Returns an iterator over the values.
    #[inline(always)]
    pub fn iter(&self) -> Iter<'_, T> {
        match &self.0 {
            Storage::Inline(inline) => Iter::of_frame(inline.frame::<T>(), inline.len.into()),
            Storage::Boxed(boxed, bytes) => {
                Iter::of_frame(boxed.frame::<T>(bytes), boxed.len.into())
            }
            _ => {
                let (groups, pending) = self.groups();
                Iter::of_groups(groups, pending)
            }
        }
    }

    /// Returns the groups and the pending values. This is a separate function so that the `match`
    /// in `iter` has few enough arms not to become a jump table.
    #[inline(never)]
    fn groups(&self) -> (Groups<'_>, &[T]) {
        match &self.0 {
            Storage::Long(long) => (long.groups(), &long.pending),
            Storage::Groups { len, bytes } => (Groups::short(bytes, *len), &[]),
            Storage::Inline(_) | Storage::Boxed(..) => (Groups::short(&[], 0), &[]),
        }
    }

    /// Appends a value. A long vector buffers pushed values, and encodes them 128 at a time.
    #[inline]
    pub fn push(&mut self, value: T) {
        match &mut self.0 {
            Storage::Long(long) if long.pending.len() < long.pending.capacity() => {
                long.pending.push(value)
            }
            _ => self.push_slow(value),
        }
    }

    fn push_slow(&mut self, value: T) {
        let pushed = match &mut self.0 {
            Storage::Inline(inline) => inline.push(value),
            Storage::Boxed(boxed, bytes) => boxed.push(bytes, value),
            Storage::Groups { .. } | Storage::Long(_) => None,
        };
        pushed.unwrap_or_else(|| self.rebuild_with(&[value]));
    }

    /// Appends values.
    pub fn extend_from_slice(&mut self, values: &[T]) {
        if values.len() < self.len().min(CHUNK) && !matches!(self.0, Storage::Long(_)) {
            values.iter().for_each(|&value| self.push(value));
        } else if !values.is_empty() {
            self.rebuild_with(values);
        }
    }

    /// Appends values by the general path: it re-encodes a short vector, or extends a long one.
    #[inline(never)]
    fn rebuild_with(&mut self, values: &[T]) {
        let len = self.len() + values.len();
        match &mut self.0 {
            Storage::Long(long) => long.extend(values),
            _ if len < CHUNK => *self = self.with_decoded(values, Self::with_spare_capacity),
            _ => {
                let mut long = Box::<Long<T>>::default();
                long.extend(&self.to_vec());
                long.extend(values);
                self.0 = Storage::Long(long);
            }
        }
    }

    /// Removes the last value and returns it.
    #[inline]
    pub fn pop(&mut self) -> Option<T> {
        if let Storage::Long(long) = &mut self.0
            && let Some(value) = long.pending.pop()
        {
            return Some(value);
        }
        self.last().inspect(|_| self.truncate(self.len() - 1))
    }

    /// Keeps the first `len` values and drops the rest. It does nothing if there are no more than
    /// `len`.
    pub fn truncate(&mut self, len: usize) {
        if len >= self.len() {
            return;
        }
        match &mut self.0 {
            Storage::Inline(Inline { len: stored_len, .. })
            | Storage::Boxed(Boxed { len: stored_len, .. }, _) => *stored_len = len as u8,
            Storage::Groups { .. } => *self = Self::with_spare_capacity(&self.to_vec()[..len]),
            Storage::Long(long) => long.truncate(len),
        }
    }

    /// Removes all values, and frees the vector's memory.
    pub fn clear(&mut self) {
        *self = Self::new();
    }

    /// Returns the number of bytes allocated on the heap, including spare capacity.
    pub fn heap_size(&self) -> usize {
        match &self.0 {
            Storage::Inline(_) => 0,
            Storage::Boxed(_, bytes) | Storage::Groups { bytes, .. } => bytes.len(),
            Storage::Long(long) => long.heap_size(),
        }
    }

    /// Encodes any buffered values, and frees the spare capacity. A vector that comes from
    /// `collect` or `from` is already in this state.
    pub fn shrink_to_fit(&mut self) {
        let is_short = self.len() < CHUNK;
        match &mut self.0 {
            Storage::Inline(_) | Storage::Groups { .. } => {}
            Storage::Long(long) if !is_short => long.shrink_to_fit(),
            _ => *self = self.with_decoded(&[], Self::compact),
        }
    }
}
