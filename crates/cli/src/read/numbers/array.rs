//! Integers as an array in binary: a bare one, or NumPy's.

use std::io::Read;

use anyhow::{Context, Result, ensure};

use super::list::Numbers;
use crate::npy::{self, Element};
use crate::read::notes::Notes;
use crate::settings::Word;

pub(in crate::read) fn read_raw(input: impl Read, word: Word, numbers: &mut Numbers) -> Result<()> {
    read(input, word.element().context("it does not start as a .npy file does")?, numbers)
}

pub(in crate::read) fn read_npy(
    mut input: impl Read,
    numbers: &mut Numbers,
    notes: &mut Notes,
) -> Result<()> {
    notes.lost.insert("NumPy's wrapping");
    let (element, count) = npy::read_header(&mut input)?;
    read(input, element, numbers)?;
    let found = numbers.values.len();
    ensure!(found as u64 == count, "its NumPy header counts {count} values, and there are {found}");
    Ok(())
}

fn read(mut input: impl Read, element: Element, numbers: &mut Numbers) -> Result<()> {
    let mut bytes = Vec::new();
    let mut values = Vec::new();
    numbers.start_array(element)?;
    while input.by_ref().take(1 << 18).read_to_end(&mut bytes)? > 0 {
        element.widen(&bytes, &mut values);
        let place = numbers.values.len() as u64 + 1;
        if element.is_signed && values.iter().any(|&value| (value as i64) < 0) {
            for (&value, place) in values.iter().zip(place..) {
                numbers
                    .push(place, (value as i64).into())
                    .with_context(|| format!("value {place}"))?;
            }
        } else {
            numbers.extend(place, &values)?;
        }
        let size = element.size;
        let over = bytes.len() % element.size;
        ensure!(over == 0, "its length is not a multiple of {size} bytes: {over} are left over");
        bytes.clear();
        values.clear();
    }
    Ok(())
}
