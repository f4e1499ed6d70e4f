//! Reads integers from a binary array, either bare or in a `.npy` file.

use std::io::Read;

use anyhow::{Context, Result, bail, ensure};
use bytemuck::Pod;
use column::Meaning;

use super::list::Numbers;
use super::values::{NO_MEMORY, Values, with_values};
use crate::foreign;
use crate::npy::{self, Element, Header};
use crate::read::notes::Notes;
use crate::settings::{BinaryType, Layout, check_limit};
use crate::streams::input::Input;

pub(in crate::read) fn read(
    mut input: Input,
    layout: &Layout,
    mut numbers: Numbers,
    notes: &mut Notes,
) -> Result<Numbers> {
    let start = input.peek(foreign::SIGNATURE_LEN)?;
    if start.starts_with(npy::SIGNATURE) {
        notes.lost.insert("NumPy's wrapping");
        read_npy(input, &mut numbers)?;
    } else {
        match foreign::identify(&start) {
            Some(file) if file.is_certain => bail!("{file}"),
            Some(file) => notes.notices.push(format!(
                "its bytes were read as values, as --binary asks, but it seems that {file}"
            )),
            None => {}
        }
        let element = layout.repr.binary.and_then(BinaryType::element);
        read_bare(input, element.context("it does not start as a .npy file does")?, &mut numbers)?;
    }
    let (target, values) = (&numbers.target, &numbers.values);
    let holds = |ends: [i128; 2]| ends.iter().all(|end| target.range.contains(end));
    if !holds(values.element().range().into_inner().into()) && !holds(values.extremes()) {
        for (index, value) in values.iter().enumerate() {
            target.check(value).with_context(|| numbers.position(index))?;
        }
    }
    Ok(numbers)
}

fn read_bare(input: Input, element: Element, numbers: &mut Numbers) -> Result<()> {
    let expected = input.metadata.as_ref().map(|file| file.len() / element.size as u64);
    check_limit(expected.unwrap_or(0), "values", numbers.limit)?;
    numbers.values = read_values(input, element, expected, numbers.limit)?;
    check_limit(numbers.values.len() as u64, "values or more", numbers.limit)
}

fn read_npy(mut input: Input, numbers: &mut Numbers) -> Result<()> {
    let Header { element, shape, count, is_fortran_order } = npy::read_header(&mut input)?;
    if !numbers.target.is_column {
        ensure!(
            shape.len() == 1,
            "it is a NumPy array of {} dimensions, with the shape {}: \
             save one dimension, as only -F column keeps a shape",
            shape.len(),
            npy::tuple(&shape)
        );
        match element.meaning {
            Meaning::Number => {}
            Meaning::Boolean => bail!(
                "it is a NumPy array of bool, and not of integers: only -F column holds booleans"
            ),
            _ => bail!(
                "it is a NumPy array of datetime or timedelta, whose unit only -F column keeps"
            ),
        }
    }
    check_limit(count, "values", numbers.limit)?;
    let mut values = read_values(input, element, Some(count), count)?;
    let found = values.len() as u64;
    ensure!(found <= count, "its NumPy header counts {count} values, and there are more");
    ensure!(found == count, "its NumPy header counts {count} values, and there are {found}");
    if let (Values::U8(bytes), Meaning::Boolean) = (&mut values, element.meaning) {
        // NumPy treats any nonzero byte as true, and masks from Pillow do contain 255.
        bytes.iter_mut().for_each(|byte| *byte = u8::from(*byte != 0));
    }
    if is_fortran_order {
        with_values!(&mut values, values => make_row_major(values, &shape));
    }
    numbers.values = values;
    numbers.meaning = element.meaning;
    numbers.shape = (shape.len() != 1).then_some(shape);
    Ok(())
}

/// Reads to the end of the input, or until there are more than `max` values. `expected` only keeps
/// the vector from growing beyond what is needed. Memory is never reserved on its word alone.
fn read_values(
    mut input: Input,
    element: Element,
    expected: Option<u64>,
    max: u64,
) -> Result<Values> {
    fn append<T: Pod>(values: &mut Vec<T>, bytes: &[u8], expected: Option<u64>) -> Result<()> {
        let (len, count) = (values.len(), bytes.len() / size_of::<T>());
        if len + count > values.capacity() {
            let left = expected.and_then(|all| usize::try_from(all).ok()?.checked_sub(len));
            let room = left.map_or(len, |left| left.min(len)).max(count);
            values.try_reserve_exact(room).ok().context(NO_MEMORY)?;
        }
        values.extend(bytes.chunks_exact(size_of::<T>()).map(bytemuck::pod_read_unaligned::<T>));
        Ok(())
    }
    let mut values = Values::new(element);
    let mut bytes = Vec::new();
    let size = element.size;
    while values.len() as u64 <= max && input.by_ref().take(1 << 18).read_to_end(&mut bytes)? > 0 {
        let over = bytes.len() % size;
        ensure!(over == 0, "its length is not a multiple of {size} bytes: {over} are left over");
        if element.is_big_endian != cfg!(target_endian = "big") {
            bytes.chunks_exact_mut(size).for_each(<[u8]>::reverse);
        }
        with_values!(&mut values, values => append(values, &bytes, expected))?;
        bytes.clear();
    }
    Ok(values)
}

/// Reorders a column-major (Fortran) array to row-major (C) order.
fn make_row_major<T: Copy>(values: &mut Vec<T>, shape: &[u64]) {
    /// Appends, in row-major order, the subarray that starts at `from[0]`. Each axis is given as
    /// its length and its stride.
    fn gather<T: Copy>(from: &[T], axes: &[(usize, usize)], to: &mut Vec<T>) {
        match *axes {
            [] => to.push(from[0]),
            [(length, stride)] => to.extend(from.iter().step_by(stride).take(length)),
            [(length, stride), ref inner @ ..] => {
                (0..length).for_each(|index| gather(&from[index * stride..], inner, to))
            }
        }
    }
    let mut axes = Vec::new();
    let mut stride = 1;
    for &length in shape.iter().filter(|&&length| length > 1 && !values.is_empty()) {
        axes.push((length as usize, stride));
        stride *= length as usize;
    }
    if axes.len() > 1 {
        let mut reordered = Vec::with_capacity(values.len());
        gather(values, &axes, &mut reordered);
        *values = reordered;
    }
}
