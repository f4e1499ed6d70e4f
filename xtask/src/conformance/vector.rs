//! Checks one test vector on every kernel.

use anyhow::{Context, Result, anyhow, bail, ensure};
use pathdict::{PathSet, Rules};
use pfor::{Kernel, Linear};

use super::{columns, narrow, same, same_paths, typed, widen};
use crate::vectors::{Check, Format, Vector};

pub(super) fn check(vector: &Vector) -> Result<()> {
    let integers = match vector.format {
        Format::Pathdict => return paths(vector),
        Format::Quick4Lists => return typed::collection(vector),
        Format::PforCompact => typed::compact,
        Format::PforList => |vector: &Vector, kernel| {
            integers(vector, kernel).and_then(|()| typed::opened::<u32>(vector, kernel))
        },
        Format::Column => columns::vector,
        _ => integers,
    };
    Kernel::available()
        .try_for_each(|kernel| integers(vector, kernel).with_context(|| format!("on {kernel}")))
}

fn integers(vector: &Vector, kernel: Kernel) -> Result<()> {
    let decoded = decode(vector, kernel, &vector.bytes)?;
    if vector.check == Check::Reject {
        return if decoded.is_err() { Ok(()) } else { bail!("decodes, and should not") };
    }
    let values = vector.values.as_ref().context("the vector has no values")?;
    let ours = encode(vector, kernel, values).context("encoding")?;
    if vector.check == Check::Exact {
        same("byte", &ours, &vector.bytes).context("encoding")?;
    }
    for (what, decoded, len) in [
        ("decoding", decoded, vector.bytes.len()),
        ("our round trip", decode(vector, kernel, &ours)?, ours.len()),
    ] {
        let (back, used) = decoded.context(what)?;
        same("value", &back, values).context(what)?;
        ensure!(used == len, "{what} takes {used} of {len} bytes");
    }
    Ok(())
}

/// Returns the decoded values and the number of bytes consumed. The outer error means that the test
/// vector is malformed, and the inner one that the decoder rejected the bytes.
fn decode(vector: &Vector, kernel: Kernel, bytes: &[u8]) -> Result<Result<(Vec<u64>, usize)>> {
    let mut wide = Vec::new();
    let mut values = Vec::new();
    let used: Result<usize> = match vector.format {
        Format::Ncrlite => {
            let options = ncrlite::Options::default().kernel(kernel);
            options.decode_into(bytes, &mut wide).map(|()| bytes.len()).map_err(Into::into)
        }
        Format::Quick4 => {
            let group = vector.quick4()?.kernel(kernel).decode_group::<u32>(bytes);
            group
                .inspect(|(group, _)| values.extend(group))
                .map(|(_, used)| used)
                .map_err(Into::into)
        }
        Format::Quick4Wide => {
            let group = vector.quick4()?.kernel(kernel).decode_group::<u64>(bytes);
            group.inspect(|(group, _)| wide.extend(group)).map(|(_, used)| used).map_err(Into::into)
        }
        Format::Quick4List => {
            let options = vector.quick4()?.kernel(kernel);
            options.decode_into(bytes, &mut wide).map(|()| bytes.len()).map_err(Into::into)
        }
        Format::PforLinear => {
            values.resize(vector.values.as_ref().context("the vector has no values")?.len(), 0);
            let packed =
                pfor::Options::default().kernel(kernel).linear(bytes, width(vector)?, values.len());
            packed
                .and_then(|packed| packed.unpack(&mut values).map(|()| packed.size()))
                .map_err(Into::into)
        }
        Format::Pfor => {
            values.resize(vector.lucene_variant()?.block_len(), 0);
            vector.lucene()?.kernel(kernel).decode_block(bytes, &mut values).map_err(Into::into)
        }
        Format::PforList => {
            let options = vector.pfor()?.kernel(kernel);
            options.decode_into(bytes, &mut values).map(|()| bytes.len()).map_err(Into::into)
        }
        Format::Pathdict | Format::Quick4Lists | Format::PforCompact | Format::Column => {
            bail!("it is not one list of `u64`")
        }
    };
    Ok(used.map(|used| ([wide, widen(&values)].concat(), used)))
}

fn encode(vector: &Vector, kernel: Kernel, values: &[u64]) -> Result<Vec<u8>> {
    Ok(match vector.format {
        Format::Ncrlite => ncrlite::Options::default().kernel(kernel).encode(values)?,
        Format::Quick4 | Format::Quick4Wide => {
            let options = vector.quick4()?.kernel(kernel);
            let group = options.encode_group::<u64>(values.try_into()?).to_vec();
            // The SIMD kernels only run on lists, so also check the group inside a list of two
            // chunks.
            let list = options.encode(&values.repeat(64));
            same("byte", &list[list.len() - group.len()..], &group).context("in a list")?;
            same("value", &options.decode(&list)?, &values.repeat(64)).context("in a list")?;
            group
        }
        Format::Quick4List => vector.quick4()?.kernel(kernel).encode(values),
        Format::PforLinear => Linear::pack(&narrow(values)?, width(vector)?)?,
        Format::Pfor => {
            let options = vector.lucene()?.kernel(kernel);
            let values = narrow(values)?;
            let mut bytes = vec![0; options.block_size(&values)?];
            ensure!(
                options.encode_block(&values, &mut bytes)? == bytes.len(),
                "the size foretold is wrong"
            );
            ensure!(options.skip_block(&bytes)? == bytes.len(), "the size skipped is wrong");
            bytes
        }
        Format::PforList => vector.lucene()?.kernel(kernel).encode(&narrow(values)?)?,
        Format::Pathdict | Format::Quick4Lists | Format::PforCompact | Format::Column => {
            bail!("it is not one list of `u64`")
        }
    })
}

fn width(vector: &Vector) -> Result<u32> {
    vector.width.context("the vector has no width")
}

fn paths(vector: &Vector) -> Result<()> {
    let options = vector.pathdict()?;
    let decoded = PathSet::new(&vector.bytes);
    if vector.check == Check::Reject {
        return decoded.map_or(Ok(()), |_| Err(anyhow!("decodes, and should not")));
    }
    let paths = vector.paths.as_ref().context("the vector has no paths")?;
    let ours = options.encode(vector.input.as_ref().unwrap_or(paths)).context("encoding")?.bytes;
    if vector.check == Check::Exact {
        same("byte", &ours, &vector.bytes).context("encoding")?;
    }
    for (what, set) in [("decoding", decoded), ("our round trip", PathSet::new(&ours))] {
        let set = set.context(what)?;
        same_paths(set.iter().take(paths.len() + 1).collect(), paths).context(what)?;
        for query in &vector.queries {
            for (rules, expected) in
                [(Rules::Prefix, Some(query.allowed)), (Rules::Listing, query.with_listing)]
            {
                let found = set.allows_with(&query.path, rules);
                ensure!(
                    expected != Some(!found),
                    "{what}: {} is allowed by {rules:?}: got {found}",
                    query.path
                );
            }
        }
    }
    Ok(())
}
