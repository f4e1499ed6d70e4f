//! ncrlite's set operations and range operations, on any two sets. [`run`] also starts the queries.

use std::hint::black_box;

use ncrlite::{Options, Value};
use roaring::{MultiOps, RoaringBitmap};

use crate::by_hand::{self, sum};
use crate::race::{Bench, fastest};
use crate::set_queries::{options, passes, queries, small_view};
use crate::{codecs, columns, data};

pub fn run(bench: &Bench, sets: &[Vec<u64>; 2]) {
    let bytes = sets.each_ref().map(|set| ncrlite::encode(set).unwrap());
    match sets.each_ref().map(|set| data::narrow(set)) {
        [Some(a), Some(b)] => {
            beside_merging::<u32>(bench, &bytes);
            beside_roaring(bench, [&a, &b], &bytes);
            many_sets(bench, &a, &bytes[0]);
            ranges(bench, &a, &bytes[0]);
        }
        _ => beside_merging::<u64>(bench, &bytes),
    }
    passes(bench, &sets[0], &bytes[0]);
    queries(bench, &sets[0], &bytes[0]);
    columns::owning_cursor(bench, &sets[0]);
}

fn beside_merging<T: Value>(bench: &Bench, [a, b]: &[Vec<u8>; 2]) {
    let options = options(bench);
    let views = [a, b].map(|bytes| options.view(bytes).unwrap());
    let units = (views[0].len() + views[1].len()) as usize;
    let mut decoded = [Vec::<T>::new(), Vec::new()];
    let mut scratch = Vec::new();
    macro_rules! merged {
        ($keeps:expr) => {{
            [a, b]
                .iter()
                .zip(&mut decoded)
                .for_each(|(bytes, out)| options.decode_into(bytes, out).unwrap());
            by_hand::merge(&decoded, $keeps, &mut scratch)
        }};
    }
    let peer = "decoding both, a merge, encoding";
    bench.same(
        "ncrlite-union: A with B",
        peer,
        units,
        || options.union(a, b).unwrap(),
        || options.encode(merged!(|a, b| a | b)).unwrap(),
    );
    bench.same(
        "ncrlite-difference: the same",
        peer,
        units,
        || options.difference(a, b).unwrap(),
        || options.encode(merged!(|a, b| a & !b)).unwrap(),
    );
    let peer = "decoding both, a merge";
    bench.same(
        "ncrlite-view-intersection: the same, as an iterator",
        peer,
        units,
        || sum(views[0].intersection(&views[1])),
        || sum(merged!(|a, b| a & b).iter().copied()),
    );
    bench.same(
        "ncrlite-view-intersection-len: its size",
        peer,
        units,
        || views[0].intersection_len(&views[1]),
        || merged!(|a, b| a & b).len() as u64,
    );
}

fn beside_roaring(bench: &Bench, [a, b]: [&[u32]; 2], bytes: &[Vec<u8>; 2]) {
    let options = options(bench);
    let few =
        data::narrow(&data::few_of(&data::widen(a), a.len().div_ceil(1000))).unwrap_or_default();
    let their_a = codecs::roaring(a);
    let peer = "`roaring`, from bytes to bytes";
    let load = |bytes: &[u8]| RoaringBitmap::deserialize_from(bytes).unwrap();
    type Ours = fn(&Options, &[u8], &[u8]) -> Result<Vec<u8>, ncrlite::Error>;
    let race = |case: &str,
                other: &[u32],
                ours: Ours,
                theirs: fn(RoaringBitmap, RoaringBitmap) -> RoaringBitmap| {
        if !bench.wants(case) {
            return;
        }
        let our_other = options.encode(other).unwrap();
        let their_other = codecs::roaring(other);
        let ours = &mut |out: &mut Vec<u8>| *out = ours(&options, &bytes[0], &our_other).unwrap();
        let theirs = &mut |out: &mut Vec<u8>| {
            out.clear();
            theirs(load(&their_a), load(&their_other)).serialize_into(out).unwrap();
        };
        let [mut our_out, mut their_out] = [Vec::new(), Vec::new()];
        ours(&mut our_out);
        theirs(&mut their_out);
        assert!(load(&their_out).iter().eq(options.decode::<u32>(&our_out).unwrap()));
        let times = fastest(
            bench.budget,
            &mut (),
            [&mut |()| ours(&mut our_out), &mut |()| theirs(&mut their_out)],
        );
        bench.report(case, peer, times.map(|ns| ns / (a.len() + other.len()) as f64));
    };
    race("ncrlite-intersection: A with B", b, Options::intersection, |a, b| a & b);
    race("ncrlite-union-roaring: the same", b, Options::union, |a, b| a | b);
    race("ncrlite-update: the union of A with 2,000 values", &few, Options::union, |a, b| a | b);
    race("ncrlite-remove: the difference with them", &few, Options::difference, |a, b| a - b);
    let their_b = codecs::roaring(b);
    bench.same(
        "ncrlite-intersection-len: A with B",
        "`roaring`, from bytes",
        a.len() + b.len(),
        || options.intersection_len(&bytes[0], &bytes[1]).unwrap(),
        || load(&their_a).intersection_len(&load(&their_b)),
    );

    let view = small_view(bench, &bytes[0]);
    let bitmap = load(&their_a);
    let values = data::queries(a.len(), a[a.len() - 1].into());
    let theirs = || values.iter().filter(|&&value| bitmap.contains(value as u32)).count();
    bench.same(
        "ncrlite-contains: a random query on A",
        "`roaring`",
        values.len(),
        || values.iter().filter(|&&value| view.contains(value)).count(),
        theirs,
    );
    bench.same(
        "ncrlite-contains-each: the same, by the slice",
        "`roaring`",
        values.len(),
        || view.contains_each(&values).iter().filter(|&&is_in| is_in).count(),
        theirs,
    );
    let few_bytes = options.encode(&few).unwrap();
    let few_bitmap = load(&codecs::roaring(&few));
    let few_view = options.view(&few_bytes).unwrap();
    bench.same(
        "ncrlite-view-few: the 2,000 values with a view of A",
        "`roaring`",
        few.len(),
        || few_view.intersection_len(&view),
        || few_bitmap.intersection_len(&bitmap),
    );
}

/// Races the union of a set and a month of updates, each a thousandth of its size.
fn many_sets(bench: &Bench, set: &[u32], bytes: &[u8]) {
    let options = options(bench);
    let update = |day: usize| {
        Vec::from_iter(set.iter().skip(day).step_by(1000).filter_map(|value| value.checked_add(1)))
    };
    let mut ours = vec![bytes.to_vec()];
    let mut theirs = vec![codecs::roaring(set)];
    for values in (0..30).map(update) {
        ours.push(options.encode(&values).unwrap());
        theirs.push(codecs::roaring(&values));
    }
    bench.same(
        "ncrlite-union-many: A with 30 updates",
        "our `union` with each in turn",
        set.len(),
        || options.union_many(&ours).unwrap(),
        || ours[1..].iter().fold(bytes.to_vec(), |all, day| options.union(&all, day).unwrap()),
    );
    bytes_to_bytes(
        bench,
        "ncrlite-union-many-roaring: the same",
        set.len(),
        || options.union_many(&ours).unwrap(),
        || theirs.iter().map(|bytes| RoaringBitmap::deserialize_from(&bytes[..]).unwrap()).union(),
    );
}

/// Races the calls that take a range of values or skip to a value.
fn ranges(bench: &Bench, set: &[u32], bytes: &[u8]) {
    let options = options(bench);
    let stored = codecs::roaring(set);
    let load = || RoaringBitmap::deserialize_from(&stored[..]).unwrap();
    let [start, end] = [set[set.len() / 4], set[set.len() / 2]];
    bytes_to_bytes(
        bench,
        "ncrlite-remove-range: a quarter of A",
        set.len(),
        || options.remove_range(bytes, u64::from(start)..u64::from(end)).unwrap(),
        || {
            let mut bitmap = load();
            bitmap.remove_range(start..end);
            bitmap
        },
    );

    let view = small_view(bench, bytes);
    let bitmap = load();
    let mut values = data::queries(set.len(), set[set.len() - 1].into());
    bench.same(
        "ncrlite-range-len: a random range of A",
        "`roaring`",
        values.len(),
        || sum(values.iter().map(|&end| view.range_len(end / 2..end))),
        || sum(values.iter().map(|&end| bitmap.range_cardinality(end as u32 / 2..end as u32))),
    );
    values.sort_unstable();
    bench.same(
        "ncrlite-advance-to: sorted random targets in A, each followed by `next`",
        "`roaring`",
        values.len(),
        || {
            let mut iter = view.iter();
            sum(values.iter().filter_map(|&target| {
                iter.advance_to(target);
                iter.next()
            }))
        },
        || {
            let mut iter = bitmap.iter();
            sum(values.iter().filter_map(|&target| {
                iter.advance_to(target as u32);
                iter.next().map(u64::from)
            }))
        },
    );
    bench.same(
        "ncrlite-into-values: opening A and summing an iterator that owns it",
        "`roaring`, from bytes",
        set.len(),
        || sum(options.view(bytes).unwrap()),
        || sum(load().into_iter().map(u64::from)),
    );
}

/// Races a call that returns an encoded set against making the same bitmap and serializing it.
fn bytes_to_bytes(
    bench: &Bench,
    case: &str,
    units: usize,
    ours: impl Fn() -> Vec<u8>,
    theirs: impl Fn() -> RoaringBitmap,
) {
    if !bench.wants(case) {
        return;
    }
    assert!(theirs().iter().eq(options(bench).decode::<u32>(&ours()).unwrap()), "{case}");
    let serialized = |out: &mut Vec<u8>| {
        out.clear();
        theirs().serialize_into(out).unwrap();
    };
    let times = fastest(
        bench.budget,
        &mut Vec::new(),
        [&mut |_| _ = black_box(ours()), &mut |out| serialized(out)],
    );
    bench.report(case, "`roaring`, from bytes to bytes", times.map(|ns| ns / units as f64));
}
