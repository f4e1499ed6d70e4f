//! The set operators of pfor's views. An operator only records its operands, so that a whole
//! expression is evaluated as one `pfor::Query` when its count or its values are needed.

use std::any::Any;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, OnceLock};

use pfor::{Integer, List, Type};
use pyo3::prelude::*;

use crate::array::{Array, Element, with_type};
use crate::call::{Failure, error, parse_choice, run_native, try_with_capacity};
use crate::data::{Source, to_bytes};
use crate::integers::{Encoded, max_encoded_len};
use crate::sequence::Outcome;
use crate::sets::{OPERATIONS, Operation};
use crate::view::View;

/// An expression with more operands is evaluated. That bounds its depth, and the data that it holds.
const MAX_OPERANDS: usize = 64;

/// The value of a pfor view: a list, or the result of an operator.
#[pyclass(frozen, module = "crimp._native")]
pub struct Query {
    /// An expression is replaced by its values once they are worth keeping.
    tree: Mutex<Arc<Tree>>,
    value_type: Type,
    is_sorted: bool,
    len: OnceLock<usize>,
    /// Whether it has been counted or used as an operand.
    is_used: AtomicBool,
}

struct Tree {
    node: Node,
    /// The number of lists and arrays that an evaluation reads, and their size in bytes.
    operands: usize,
    size: usize,
}

enum Node {
    /// A compact list, of any type that converts to that of the query.
    List(Source),
    /// A sorted `Vec` of the query's type.
    Values(Arc<dyn Any + Send + Sync>),
    Operation(Operation, [Arc<Tree>; 2]),
}

/// Evaluates `$body` with `$T` set to the Rust type for a [`Type`].
macro_rules! with_value_type {
    ($value_type:expr, $T:ident => $body:expr) => {
        match ($value_type.is_signed(), $value_type.bits()) {
            (false, 32) => with_value_type!(@as u32, $T => $body),
            (false, _) => with_value_type!(@as u64, $T => $body),
            (true, 32) => with_value_type!(@as i32, $T => $body),
            (true, _) => with_value_type!(@as i64, $T => $body),
        }
    };
    (@as $type:ty, $T:ident => $body:expr) => {{
        type $T = $type;
        $body
    }};
}

pub(crate) use with_value_type;

#[pymethods]
impl Query {
    /// A compact list.
    #[staticmethod]
    fn of_list(list: &Source, is_sorted: bool) -> PyResult<Self> {
        let value_type = Type::of(list.as_ref()).map_err(Failure::from)?;
        Ok(Self { is_sorted, ..Self::new(Tree::of_list(list.clone()), value_type) })
    }

    /// The same query in the type with this NumPy code, which must hold the values of every operand.
    fn with_type(&self, py: Python<'_>, code: &str) -> PyResult<Self> {
        let types = [("u4", Type::U32), ("u8", Type::U64), ("i4", Type::I32), ("i8", Type::I64)];
        let (from, to) = (self.value_type, parse_choice("type", &types, code)?);
        let tree = self.as_operand(py)?;
        let tree =
            with_value_type!(from, F => with_value_type!(to, T => tree.converted::<F, T>()))?;
        Ok(Self { is_sorted: self.is_sorted, ..Self::new(tree, to) })
    }

    /// A copy of a sorted array.
    #[staticmethod]
    fn of_values(values: Array) -> PyResult<Self> {
        with_type!(values, [u32, u64, i32, i64], T => {
            let values = values.as_slice::<T>()?;
            let mut copy = try_with_capacity(values.len())?;
            copy.extend_from_slice(values);
            Ok(Self::new(Tree::of_values(copy), T::TYPE))
        })
    }

    fn is_sorted(&self) -> bool {
        self.is_sorted
    }

    /// Applies an operator. Returns `None` unless `other` is a query of the same type, and both are
    /// sorted.
    fn combine(&self, operation: &str, other: &Bound<'_, PyAny>) -> PyResult<Option<Self>> {
        /// A skewed intersection reads only this share of the larger list's bytes, or less.
        const SKEW: usize = 64;
        let Some((operation, [a, b])) = self.operands(operation, other)? else { return Ok(None) };
        // A result must not keep a mapped file from closing. So it copies a mapped list if it would
        // read most of it anyway, and is otherwise evaluated at once.
        let is_barely_read =
            |list: &Tree, other: &Tree| list.is_mapped() && list.size / SKEW > other.size.max(1024);
        let must_evaluate = match operation {
            Operation::Intersection => is_barely_read(&a, &b) || is_barely_read(&b, &a),
            Operation::Difference => is_barely_read(&b, &a),
            Operation::Union | Operation::SymmetricDifference => false,
        };
        let py = other.py();
        let operands = if must_evaluate { [a, b] } else { [a.unmapped(py)?, b.unmapped(py)?] };
        let result = Self::new(Tree::of_operation(operation, operands), self.value_type);
        if must_evaluate || result.tree().operands > MAX_OPERANDS {
            result.keep_values(py)?;
        }
        Ok(Some(result))
    }

    /// Counts the result of an operator, or returns `None` as [`combine`](Self::combine) does.
    fn count_with(&self, operation: &str, other: &Bound<'_, PyAny>) -> PyResult<Option<usize>> {
        let Some((operation, operands)) = self.operands(operation, other)? else { return Ok(None) };
        let tree = Tree::of_operation(operation, operands);
        with_value_type!(self.value_type, T => tree.run::<T, _>(other.py(), |query| query.count()))
            .map(Some)
    }

    /// Whether the result of an operator is empty, or `None` as for [`combine`](Self::combine).
    fn is_empty_with(&self, operation: &str, other: &Bound<'_, PyAny>) -> PyResult<Option<bool>> {
        let Some((operation, operands)) = self.operands(operation, other)? else { return Ok(None) };
        let tree = Tree::of_operation(operation, operands);
        with_value_type!(self.value_type, T => tree.run::<T, _>(other.py(), |query| query.is_empty())).map(Some)
    }

    fn len(&self, py: Python<'_>) -> PyResult<usize> {
        if let Some(&len) = self.len.get() {
            return Ok(len);
        }
        self.is_used.store(true, Ordering::Relaxed);
        let tree = self.tree();
        let len =
            with_value_type!(self.value_type, T => tree.run::<T, _>(py, |query| query.count()))?;
        Ok(*self.len.get_or_init(|| len))
    }

    /// Calls `allocate` with the number of values, and fills the array that it returns.
    fn to_array<'py>(&self, allocate: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
        with_value_type!(self.value_type, T => fill::<T>(&self.tree(), allocate))
    }

    /// A view for lookups by index and by value.
    fn to_view(&self, py: Python<'_>) -> PyResult<View> {
        self.keep_values(py)?;
        with_value_type!(self.value_type, T => Ok(View::of_values(self.tree().values::<T>(py)?)))
    }

    fn encode<'py>(&self, py: Python<'py>) -> Encoded<'py> {
        let bytes = with_value_type!(self.value_type, T => {
            let values = self.tree().values::<T>(py)?;
            run_native(py, values.len(), || {
                let mut bytes = try_with_capacity(max_encoded_len(&values))?;
                pfor::encode_into(&values, &mut bytes);
                Ok(bytes)
            })?
        });
        to_bytes(py, &bytes)
    }
}

fn fill<'py, T: Integer + Element>(
    tree: &Tree,
    allocate: &Bound<'py, PyAny>,
) -> PyResult<Bound<'py, PyAny>> {
    let values = tree.values::<T>(allocate.py())?;
    let array = allocate.call1((values.len(),))?;
    array.extract::<Array>()?.as_mut_slice()?.copy_from_slice(&values);
    Ok(array)
}

impl Query {
    fn new(tree: Tree, value_type: Type) -> Self {
        let (len, is_used) = Default::default();
        Self { tree: Mutex::new(Arc::new(tree)), value_type, is_sorted: true, len, is_used }
    }

    fn tree(&self) -> Arc<Tree> {
        self.tree.lock().expect("nothing panics while it is locked").clone()
    }

    fn keep_values(&self, py: Python<'_>) -> PyResult<()> {
        let tree = self.tree();
        if let Node::Operation(..) = tree.node {
            let values =
                with_value_type!(self.value_type, T => Tree::of_values(tree.evaluate::<T>(py)?));
            *self.tree.lock().expect("nothing panics while it is locked") = Arc::new(values);
        }
        Ok(())
    }

    /// The operation and its operands, if both are sorted and have the same type.
    fn operands(
        &self,
        operation: &str,
        other: &Bound<'_, PyAny>,
    ) -> PyResult<Option<(Operation, [Arc<Tree>; 2])>> {
        let operation = parse_choice("operation", &OPERATIONS, operation)?;
        let py = other.py();
        match other.cast::<Self>().map(Bound::get) {
            Ok(other)
                if self.is_sorted && other.is_sorted && self.value_type == other.value_type =>
            {
                Ok(Some((operation, [self.as_operand(py)?, other.as_operand(py)?])))
            }
            _ => Ok(None),
        }
    }

    /// An expression that is used again would be evaluated again. So from its second use on, it is
    /// replaced by its values if those are faster to read. A value takes about as long as a byte of the
    /// encoded operands.
    fn as_operand(&self, py: Python<'_>) -> PyResult<Arc<Tree>> {
        let tree = self.tree();
        if matches!(tree.node, Node::Operation(..))
            && self.is_used.swap(true, Ordering::Relaxed)
            && self.len(py)? < tree.size
        {
            return self.keep_values(py).map(|()| self.tree());
        }
        Ok(tree)
    }
}

impl Tree {
    fn of_list(list: Source) -> Self {
        Self { operands: 1, size: list.len(), node: Node::List(list) }
    }

    fn of_values<T: Integer>(values: Vec<T>) -> Self {
        Self { operands: 1, size: size_of_val(&values[..]), node: Node::Values(Arc::new(values)) }
    }

    fn of_operation(operation: Operation, [a, b]: [Arc<Self>; 2]) -> Self {
        let reads = if let Operation::SymmetricDifference = operation { 2 } else { 1 };
        let (operands, size) = (
            reads * (a.operands + b.operands),
            a.size.saturating_add(b.size).saturating_mul(reads),
        );
        Self { node: Node::Operation(operation, [a, b]), operands, size }
    }

    /// Converts the arrays in the tree from `F` to `T`. Lists are converted when they are read.
    fn converted<F: Integer, T: Integer + TryFrom<i128>>(&self) -> Outcome<Self> {
        Ok(match &self.node {
            Node::List(list) => Self::of_list(list.clone()),
            Node::Values(values) => {
                let values = values.downcast_ref::<Vec<F>>().expect("operands have one type");
                let mut wide = try_with_capacity(values.len())?;
                wide.extend(values.iter().filter_map(|&value| T::try_from(value.into()).ok()));
                Self::of_values(wide)
            }
            Node::Operation(operation, [a, b]) => Self::of_operation(
                *operation,
                [Arc::new(a.converted::<F, T>()?), Arc::new(b.converted::<F, T>()?)],
            ),
        })
    }

    fn is_mapped(&self) -> bool {
        matches!(&self.node, Node::List(list) if list.is_mapped())
    }

    fn unmapped(self: Arc<Self>, py: Python<'_>) -> PyResult<Arc<Self>> {
        match &self.node {
            Node::List(list) if list.is_mapped() => {
                Ok(Arc::new(Self::of_list(Source::new(to_bytes(py, list.as_ref())?.as_any())?)))
            }
            _ => Ok(self),
        }
    }

    fn values<T: Integer>(&self, py: Python<'_>) -> PyResult<Arc<Vec<T>>> {
        match &self.node {
            Node::Values(values) => {
                values.clone().downcast().map_err(|_| error("the values have another type"))
            }
            _ => self.evaluate(py).map(Arc::new),
        }
    }

    fn evaluate<T: Integer>(&self, py: Python<'_>) -> PyResult<Vec<T>> {
        self.run(py, |query| query.to_vec())
    }

    /// Opens the lists, and passes the query on them to `ask`.
    fn run<T: Integer, R: Send>(
        &self,
        py: Python<'_>,
        ask: impl FnOnce(pfor::Query<'_, T>) -> Result<R, pfor::Error> + Send,
    ) -> PyResult<R> {
        run_native(py, self.size, || {
            let mut lists = Vec::with_capacity(self.operands);
            self.open(&mut lists)?;
            Ok(ask(self.to_query(&mut lists.iter()))?)
        })
    }

    fn open<'a, T: Integer>(&'a self, lists: &mut Vec<List<'a, T>>) -> Outcome<()> {
        match &self.node {
            Node::List(list) => lists.push(List::new(list.as_ref())?),
            Node::Values(_) => {}
            Node::Operation(_, operands) => {
                operands.iter().try_for_each(|tree| tree.open(lists))?
            }
        }
        Ok(())
    }

    /// `lists` are those that [`open`](Self::open) gave.
    fn to_query<'a, T: Integer>(
        &'a self,
        lists: &mut std::slice::Iter<'a, List<'a, T>>,
    ) -> pfor::Query<'a, T> {
        match &self.node {
            Node::List(_) => lists.next().expect("each list has been opened").into(),
            Node::Values(values) => {
                values.downcast_ref::<Vec<T>>().expect("operands have one type").into()
            }
            Node::Operation(operation, [a, b]) => {
                let (a, b) = (a.to_query(lists), b.to_query(lists));
                match operation {
                    Operation::Union => a | b,
                    Operation::Intersection => a & b,
                    Operation::Difference => a - b,
                    Operation::SymmetricDifference => (a.clone() | b.clone()) - (a & b),
                }
            }
        }
    }
}
