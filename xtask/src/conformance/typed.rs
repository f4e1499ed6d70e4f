//! Checks the test vectors whose values are not one list of `u64`: pfor's compact lists and
//! quick4's collections.

use anyhow::{Context, Result, bail, ensure};
use pfor::{Integer, Kernel, Options};
use quick4::Lists;

use super::same;
use crate::vectors::{Check, Vector};

const COLLECTION_VERSION_1: u8 = 0xc1;

pub(super) fn compact(vector: &Vector, kernel: Kernel) -> Result<()> {
    match vector.kind.as_deref() {
        Some("u32") => compact_as::<u32>(vector, kernel),
        Some("u64") => compact_as::<u64>(vector, kernel),
        Some("i32") => compact_as::<i32>(vector, kernel),
        Some("i64") => compact_as::<i64>(vector, kernel),
        _ => bail!("the vector has no known type"),
    }
}

fn compact_as<T: Integer + TryFrom<i128>>(vector: &Vector, kernel: Kernel) -> Result<()> {
    let options = vector.pfor()?.kernel(kernel);
    let decoded = options.decode::<T>(&vector.bytes);
    opened::<T>(vector, kernel)?;
    if vector.check == Check::Reject {
        ensure!(decoded.is_err(), "decodes, and should not");
        return Ok(());
    }
    let values = vector.typed_values::<T>()?;
    same("value", &decoded?, &values).context("decoding")?;
    if vector.check == Check::Exact {
        same("byte", &options.encode(&values)?, &vector.bytes).context("encoding")?;
    }
    Ok(())
}

/// Checks a pfor list of either version through `List`.
pub(super) fn opened<T: Integer + TryFrom<i128>>(vector: &Vector, kernel: Kernel) -> Result<()> {
    let list = Options::default().kernel(kernel).list::<T>(&vector.bytes);
    let list = list.and_then(|list| list.check().map(|()| list));
    if vector.check == Check::Reject {
        ensure!(list.is_err(), "opens, and should not");
        return Ok(());
    }
    let list = list?;
    let each: Result<Vec<_>, _> =
        (0..list.len()).flat_map(|index| list.get(index).transpose()).collect();
    same("value", &each?, &vector.typed_values::<T>()?).context("by `get`")
}

pub(super) fn collection(vector: &Vector) -> Result<()> {
    let loaded = Lists::<u64>::from_bytes(&vector.bytes[..]);
    if vector.check == Check::Reject {
        ensure!(loaded.is_err(), "decodes, and should not");
        return Ok(());
    }
    let lists = vector.lists.as_ref().context("the vector has no lists")?;
    same("list", &Vec::from_iter(loaded?.iter().map(Vec::from_iter)), lists).context("decoding")?;
    // The builder writes only the newest version, for which there are exact vectors of their own.
    if vector.check == Check::Exact && !vector.bytes.starts_with(&[COLLECTION_VERSION_1]) {
        same("byte", Lists::<u64>::from_iter(lists).as_bytes(), &vector.bytes)
            .context("encoding")?;
    }
    Ok(())
}
