//! The rest of the set operations, decoding to slices and to other types, and ways of skipping.

use bitpacking::{BitPacker, BitPacker4x};
use kernels::sorted::Operation::{self, Difference, Intersection, SymmetricDifference, Union};
use pfor::{List, Mode};

use crate::by_hand::{merge, sum};
use crate::race::Bench;
use crate::{Found, data};

const BY_HAND: &str = "decoding both, a merge";

pub fn run(bench: &Bench, _: &Found) {
    let sets = data::two_sets(262_144, 8_650_000);
    if bench.may_want("pfor") {
        pfor_operations(bench, &sets);
        bench.on_every_kernel(|| small_numbers(bench));
    }
    if bench.may_want("ncrlite") {
        ncrlite_operations(bench, &sets);
    }
    if bench.may_want("quick4") {
        quick4_steps(bench, &sets[0]);
    }
}

fn pfor_operations(bench: &Bench, sets: &[Vec<u32>; 2]) {
    let len = data::count(sets);
    let bytes = sets.each_ref().map(|set| pfor::encode(set));
    let [p, q] = bytes.each_ref().map(|bytes| List::<u32>::new(bytes).unwrap());
    let mut both = [Vec::new(), Vec::new()];
    let mut scratch = Vec::new();
    let mut by_hand = |bytes: [&[u8]; 2], operation: Operation| {
        (0..2).for_each(|at| pfor::decode_into(bytes[at], &mut both[at]).unwrap());
        merged(&both, operation, &mut scratch).len()
    };
    let pair = [&bytes[0][..], &bytes[1]];
    let ours = || pfor::difference(&p, &q).unwrap().len();
    bench.same("pfor-compact-difference: P less Q", BY_HAND, len, ours, || {
        by_hand(pair, Difference)
    });
    let ours = || pfor::symmetric_difference(&p, &q).unwrap().len();
    bench.same("pfor-compact-xor: their symmetric difference", BY_HAND, len, ours, || {
        by_hand(pair, SymmetricDifference)
    });
    let ours = || pfor::intersection_len(&[&p, &q]).unwrap();
    bench.same("pfor-compact-and-len: the size of their intersection", BY_HAND, len, ours, || {
        by_hand(pair, Intersection)
    });
    let rest = pfor::encode(&pfor::difference(&p, &q).unwrap());
    let part = List::<u32>::new(&rest).unwrap();
    let ours = || part.is_subset(&p).unwrap();
    bench.same("pfor-compact-subset: of a subset", BY_HAND, len, ours, || {
        by_hand([&rest, pair[0]], Difference) == 0
    });
    let ours = || part.is_disjoint(&q).unwrap();
    bench.same("pfor-compact-disjoint: of lists that are", BY_HAND, len, ours, || {
        by_hand([&rest, pair[1]], Intersection) == 0
    });
    bench.fill(
        "pfor-to-slice: P into a slice",
        "our decode",
        p.len(),
        |out: &mut Vec<u32>| {
            out.resize(pfor::decoded_len(pair[0]).unwrap(), 0);
            pfor::decode_to_slice(pair[0], out).unwrap();
        },
        |out| pfor::decode_into(pair[0], out).unwrap(),
    );
}

/// The calls that the column crate relies on.
fn small_numbers(bench: &Bench) {
    const BASE: u32 = 1_000_000;
    let mut rng = data::rng();
    let numbers = Vec::from_iter((0..262_144).map(|_| rng.u32(..3000)));
    let options = pfor::Options::default().kernel(bench.kernel());
    let packer = BitPacker4x::new();
    let mut packed = vec![0; numbers.len() / 8 * 12];
    for (block, packed) in numbers.chunks(128).zip(packed.chunks_mut(192)) {
        packer.compress(block, packed, 12);
    }
    let unpack = |base: u32, out: &mut Vec<u32>| {
        out.resize(numbers.len(), 0);
        for (block, packed) in out.chunks_mut(128).zip(packed.chunks(192)) {
            packer.decompress(packed, block, 12);
            if let base @ 1.. = std::hint::black_box(base) {
                block.iter_mut().for_each(|value| *value += base);
            }
        }
    };
    let plain = options.mode(Mode::Plain).encode(&numbers).unwrap();
    let close = Vec::from_iter(numbers.iter().map(|number| number + BASE));
    let frame = options.mode(Mode::Frame).encode(&close).unwrap();
    let wide = options
        .mode(Mode::Frame)
        .encode(&Vec::from_iter(close.iter().map(|&value| i64::from(value))))
        .unwrap();
    let len = numbers.len();
    let case = "pfor-compact-decode-plain: 262,144 `u32` below 3,000";
    bench.fill(
        case,
        "BitPacker4x",
        len,
        |out| options.decode_into(&plain, out).unwrap(),
        |out| unpack(0, out),
    );
    let case = "pfor-compact-decode-frame: the same within 3,000 of each other";
    let peer = "BitPacker4x, then adding the base";
    bench.fill(
        case,
        peer,
        len,
        |out| options.decode_into(&frame, out).unwrap(),
        |out| unpack(BASE, out),
    );
    bench.race(
        "pfor-compact-decode-frame-64: the same as `i64`",
        "ours as `u32`",
        len,
        &mut (Vec::<i64>::new(), Vec::<u32>::new()),
        &mut |out| options.decode_into(&wide, &mut out.0).unwrap(),
        &mut |out| options.decode_into(&frame, &mut out.1).unwrap(),
    );
}

fn ncrlite_operations(bench: &Bench, sets: &[Vec<u32>; 2]) {
    let len = data::count(sets);
    let options = ncrlite::Options::default();
    let bytes = sets.each_ref().map(|set| options.encode(set).unwrap());
    let mut both = [Vec::<u32>::new(), Vec::new()];
    let mut scratch = Vec::new();
    let mut by_hand = |bytes: [&[u8]; 2], operation: Operation| {
        (0..2).for_each(|at| ncrlite::decode_into(bytes[at], &mut both[at]).unwrap());
        merged(&both, operation, &mut scratch).to_vec()
    };
    bench.same(
        "ncrlite-xor: the symmetric difference of P and Q",
        "decoding both, a merge, encoding",
        len,
        || ncrlite::symmetric_difference(&bytes[0], &bytes[1]).unwrap(),
        || options.encode(&by_hand([&bytes[0], &bytes[1]], SymmetricDifference)).unwrap(),
    );
    let rest = ncrlite::difference(&bytes[0], &bytes[1]).unwrap();
    let [p, q, part] =
        [&bytes[0], &bytes[1], &rest].map(|bytes| ncrlite::View::new(bytes).unwrap());
    let theirs = || by_hand([&rest, &bytes[0]], Difference).is_empty();
    bench.same("ncrlite-subset: of a subset", BY_HAND, len, || part.is_subset(&p), theirs);
    let theirs = || by_hand([&rest, &bytes[1]], Intersection).is_empty();
    bench.same("ncrlite-disjoint: of sets that are", BY_HAND, len, || part.is_disjoint(&q), theirs);

    let sparse = options.density(ncrlite::Density::every(4096)).view(&bytes[0]).unwrap();
    let len = sets[0].len();
    let mut all = Vec::<u64>::new();
    let mut decoded = |ask: &dyn Fn(&[u64]) -> u64| {
        ncrlite::decode_into(&bytes[0], &mut all).unwrap();
        ask(&all)
    };
    let case = "ncrlite-sparse-step: `step_by(20)` on P, indexed at every 4,096th value";
    let theirs = || decoded(&|all| sum(all.iter().copied().step_by(20)));
    bench.same(case, "our decode", len, || sum(sparse.iter().step_by(20)), theirs);
    let few = Vec::from_iter(data::widen(&sets[0]).into_iter().step_by(25));
    let view = ncrlite::View::from_owner(ncrlite::encode(&few).unwrap()).unwrap();
    let case = "ncrlite-sparse-intersection: with one in 25 of its values";
    bench.same(
        case,
        "our decode",
        len,
        || sparse.intersection_len(&view),
        || decoded(&|_| few.len() as u64),
    );
    let ours = || sparse.contains_each(&few).len() as u64;
    bench.same("ncrlite-sparse-each: `contains_each` of those", "our decode", len, ours, || {
        decoded(&|_| few.len() as u64)
    });
    bench.fill(
        "ncrlite-to-slice: P into a slice",
        "our decode",
        len,
        |out: &mut Vec<u64>| {
            out.resize(ncrlite::decoded_len(&bytes[0]).unwrap(), 0);
            ncrlite::decode_to_slice(&bytes[0], out).unwrap();
        },
        |out| ncrlite::decode_into(&bytes[0], out).unwrap(),
    );
}

fn quick4_steps(bench: &Bench, values: &[u32]) {
    let bytes = quick4::encode(values);
    let view = quick4::View::<u32>::new(&bytes).unwrap();
    let mut all = Vec::<u32>::new();
    let theirs = || {
        quick4::decode_into(&bytes, &mut all).unwrap();
        sum(all.iter().copied().step_by(20))
    };
    bench.same(
        "quick4-step: `step_by(20)` on a view of P",
        "our decode",
        values.len(),
        || sum(view.iter().step_by(20)),
        theirs,
    );
    bench.fill(
        "quick4-to-slice: P into a slice",
        "our decode",
        values.len(),
        |out: &mut Vec<u32>| {
            out.resize(quick4::decoded_len(&bytes).unwrap(), 0);
            quick4::decode_to_slice(&bytes, out).unwrap();
        },
        |out| quick4::decode_into(&bytes, out).unwrap(),
    );
    let swing = |len: usize| {
        let mut vector = quick4::Vector::from(&values[..len]);
        move || {
            (0..2).for_each(|value| vector.push(value));
            [vector.pop(), vector.pop()]
        }
    };
    let case = "quick4-border: two pushes and two pops across a chunk's border";
    bench.same(case, "the same within a chunk", 4, swing(1023), swing(1000));
}

/// Each operation gets a loop of its own, as it would by hand.
fn merged<'r>(both: &[Vec<u32>; 2], operation: Operation, scratch: &'r mut Vec<u32>) -> &'r [u32] {
    match operation {
        Union => merge(both, |a, b| a | b, scratch),
        Intersection => merge(both, |a, b| a & b, scratch),
        Difference => merge(both, |a, b| a & !b, scratch),
        SymmetricDifference => merge(both, |a, b| a ^ b, scratch),
    }
}
