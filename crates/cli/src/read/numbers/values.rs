//! In-memory storage for the values that have been read.

use anyhow::{Context, Result};

use crate::npy::Element;

/// An array keeps its own type. Text gets the first of `u32`, `u64`, `i32` and `i64` that holds it.
#[derive(Clone)]
pub(crate) enum Values {
    U8(Vec<u8>),
    U16(Vec<u16>),
    U32(Vec<u32>),
    U64(Vec<u64>),
    I8(Vec<i8>),
    I16(Vec<i16>),
    I32(Vec<i32>),
    I64(Vec<i64>),
}

/// Evaluates `$body` with `$name` bound to the inner vector. The body is compiled once for each
/// type, or for each of the listed variants if the caller has ruled out the others.
macro_rules! with_values {
    ($values:expr, $name:ident => $body:expr) => {
        $crate::read::with_values!($values, [U8, U16, U32, U64, I8, I16, I32, I64], $name => $body)
    };
    ($values:expr, [$($variant:ident),*], $name:ident => $body:expr) => {
        match $values {
            $($crate::read::Values::$variant($name) => $body,)*
            #[allow(unreachable_patterns)]
            _ => unreachable!("the values have been converted"),
        }
    };
}
pub(crate) use with_values;

pub(super) const NO_MEMORY: &str = "there is not enough memory for the values";

impl Values {
    pub(super) fn new(element: Element) -> Self {
        match (element.is_signed, element.size) {
            (false, 1) => Self::U8(Vec::new()),
            (false, 2) => Self::U16(Vec::new()),
            (false, 4) => Self::U32(Vec::new()),
            (false, _) => Self::U64(Vec::new()),
            (true, 1) => Self::I8(Vec::new()),
            (true, 2) => Self::I16(Vec::new()),
            (true, 4) => Self::I32(Vec::new()),
            (true, _) => Self::I64(Vec::new()),
        }
    }

    pub(crate) fn element(&self) -> Element {
        let is_signed = matches!(self, Self::I8(_) | Self::I16(_) | Self::I32(_) | Self::I64(_));
        fn size<T>(_: &[T]) -> usize {
            size_of::<T>()
        }
        let signedness = if is_signed { Element::I32 } else { Element::U32 };
        signedness.resized(with_values!(self, values => size(values)))
    }

    pub(crate) fn len(&self) -> usize {
        with_values!(self, values => values.len())
    }

    pub(crate) fn iter(&self) -> Box<dyn Iterator<Item = i128> + '_> {
        with_values!(self, values => Box::new(values.iter().map(|&value| value.into())))
    }

    /// Returns the smallest and the largest of the values and zero.
    pub(super) fn extremes(&self) -> [i128; 2] {
        with_values!(self, values => {
            let (min, max) =
                values.iter().fold((0, 0), |(min, max), &value| (value.min(min), value.max(max)));
            [min.into(), max.into()]
        })
    }

    /// Returns the first of `u32`, `u64`, `i32` and `i64` that holds all the values.
    pub(crate) fn narrowest(&self) -> Element {
        match self {
            Self::U8(_) | Self::U16(_) | Self::U32(_) => Element::U32,
            _ => Element::holding(self.extremes()).expect("the values already share a type"),
        }
    }

    /// Appends values that have been widened to `u64`, and that fit this type.
    #[inline]
    pub(super) fn extend(&mut self, widened: &[u64]) -> Result<()> {
        fn append<T>(values: &mut Vec<T>, widened: &[u64], cast: impl Fn(u64) -> T) -> Result<()> {
            values.try_reserve(widened.len()).ok().context(NO_MEMORY)?;
            values.extend(widened.iter().map(|&value| cast(value)));
            Ok(())
        }
        with_values!(self, values => append(values, widened, |value| value as _))
    }

    /// Calls `visit` with a few thousand values at a time, widened to `u64`.
    pub(crate) fn for_each_batch<E>(
        &self,
        mut visit: impl FnMut(&[u64]) -> Result<(), E>,
    ) -> Result<(), E> {
        const BATCH: usize = 4096;
        let mut batch = Vec::new();
        (0..self.len()).step_by(BATCH).try_for_each(|start| {
            batch.clear();
            with_values!(self, values => {
                let part = &values[start..values.len().min(start + BATCH)];
                batch.extend(part.iter().map(|&value| i128::from(value) as u64));
            });
            visit(&batch)
        })
    }

    /// Changes the type to `element`, which must hold all the values.
    pub(crate) fn convert(&mut self, element: Element) -> Result<()> {
        if element != self.element() {
            let mut converted = Self::new(element);
            with_values!(&mut converted, to => to.try_reserve_exact(self.len()))
                .ok()
                .context(NO_MEMORY)?;
            self.for_each_batch(|batch| converted.extend(batch))?;
            *self = converted;
        }
        Ok(())
    }
}
