use alloc::boxed::Box;
use core::ops::Deref;

/// The view that an iterator reads. `iter` lends it to the iterator, and `into_iter` hands it over,
/// so one iterator type serves both.
///
/// Unlike a `Cow`, it boxes an owned view. A reference to the view then never points into the
/// iterator, which would stop the compiler from keeping the iterator in registers.
#[derive(Clone, Debug)]
pub enum ViewRef<'a, V> {
    /// A view that the caller keeps.
    Borrowed(&'a V),
    /// A view that lives as long as the iterator.
    Owned(Box<V>),
}

impl<V> Deref for ViewRef<'_, V> {
    type Target = V;

    #[inline(always)]
    fn deref(&self) -> &V {
        match self {
            Self::Borrowed(view) => view,
            Self::Owned(view) => view,
        }
    }
}
