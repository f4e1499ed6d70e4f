//! ncrlite.

use std::hint::black_box;

use ncrlite::{Kernel, Lanes, Options, View};
use pco::ChunkConfig;
use pco::standalone::{simple_compress, simple_compress_into, simple_decompress_into};

use crate::race::Bench;
use crate::{Found, data, heap};

pub fn run(bench: &Bench, found: &Found) {
    let set = data::widen(&data::small_set());
    let one = std::slice::from_ref(&set);
    decode(bench, "ncrlite-decode", Options::default(), one);
    decode(bench, "ncrlite-decode-portable", Options::default().kernel(Kernel::PORTABLE), one);
    match data::corpus_sets(found, "census1881") {
        Some(sets) => decode(
            bench,
            "ncrlite-decode-real",
            Options::default(),
            &Vec::from_iter(sets.iter().map(|set| data::widen(set))),
        ),
        None => bench.skip("ncrlite-decode-real", "pco", "no corpus"),
    }
    bench.race(
        "ncrlite-encode",
        "pco",
        set.len(),
        &mut Vec::new(),
        &mut |out| ncrlite::encode_into(&set, out).unwrap(),
        &mut |out| {
            out.clear();
            simple_compress_into(&set, &ChunkConfig::default(), out).unwrap();
        },
    );
    successor(bench, &set);

    // Nearly all bits are zeros, which read as the same gap from anywhere, so lanes stay out of step.
    // The rare other gaps keep the lanes from starting in step.
    let rigid = |count: u64| Vec::from_iter((1..=count).map(|n| 1024 * n + 1024 * (n / 173)));
    for (case, set) in [
        ("ncrlite-lanes", &set),
        ("ncrlite-lanes-out-of-step", &rigid(500_000)),
        ("ncrlite-lanes-out-of-step-short", &rigid(6500)),
    ] {
        let (bytes, serial) = (ncrlite::encode(set).unwrap(), Options::default().lanes(Lanes::One));
        assert!(ncrlite::decode(&bytes).unwrap() == *set);
        let ours = &mut |out: &mut Vec<u64>| ncrlite::decode_into(&bytes, out).unwrap();
        bench.race(case, "our serial decoder", set.len(), &mut Vec::new(), ours, &mut |out| {
            serial.decode_into(&bytes, out).unwrap()
        });
    }
    large(bench, &set);
}

fn decode(bench: &Bench, case: &str, options: Options, sets: &[Vec<u64>]) {
    let both = |set: &Vec<u64>| {
        (ncrlite::encode(set).unwrap(), simple_compress(set, &ChunkConfig::default()).unwrap())
    };
    let encoded: Vec<_> = sets.iter().map(both).collect();
    let mut outs = sets.to_vec();
    for ((ours, theirs), set) in encoded.iter().zip(sets) {
        assert!(
            options.decode::<u64>(ours).unwrap() == *set
                && pco::standalone::simple_decompress::<u64>(theirs).unwrap() == *set
        );
    }
    bench.race(
        case,
        "pco",
        data::count(sets),
        &mut outs,
        &mut |outs| {
            encoded
                .iter()
                .zip(outs)
                .for_each(|((bytes, _), out)| options.decode_into(bytes, out).unwrap())
        },
        &mut |outs| {
            encoded
                .iter()
                .zip(outs)
                .for_each(|((_, bytes), out)| _ = simple_decompress_into(bytes, out).unwrap())
        },
    );
}

fn successor(bench: &Bench, set: &[u64]) {
    if !bench.wants("ncrlite-successor") {
        return;
    }
    let (bytes, theirs, mut rng) =
        (ncrlite::encode(set).unwrap(), vers_vecs::EliasFanoVec::from_slice(set), data::rng());
    let view = View::new(&bytes).unwrap();
    let queries: Vec<u64> = (0..200_000).map(|_| rng.fork().u64(..=set[set.len() - 1])).collect();
    for &query in &queries {
        let expected = Some(set[set.partition_point(|&value| value < query)]);
        assert_eq!([view.successor(query), theirs.successor(query)], [expected; 2]);
    }
    let share = view.index_size() as f64 / bytes.len() as f64;
    assert!(share <= 0.15, "the index is {share} of the file");
    bench.race(
        "ncrlite-successor",
        "vers-vecs Elias-Fano",
        queries.len(),
        &mut (),
        &mut |()| queries.iter().for_each(|&query| _ = black_box(view.successor(query))),
        &mut |()| queries.iter().for_each(|&query| _ = black_box(theirs.successor(query))),
    );
    let (file, theirs) = (bytes.len(), theirs.heap_size());
    bench.note(format!(
        "ncrlite-successor: file {file} B, index {:.1}% of that; Elias-Fano {theirs} B.",
        100.0 * share
    ));
}

/// The 13-million set beside the small one, repeated to as many values.
fn large(bench: &Bench, small: &[u64]) {
    let cases = ["ncrlite-13m-decode", "ncrlite-13m-encode", "ncrlite-13m-open"];
    if !cases.iter().any(|case| bench.wants(case)) {
        return;
    }
    let large = data::widen(&data::large_set());
    let (bytes, small_bytes) = (ncrlite::encode(&large).unwrap(), ncrlite::encode(small).unwrap());
    let (mut out, _, decoding) = heap::measure(|| ncrlite::decode(&bytes).unwrap());
    assert!(out == large);
    let (peer, repeats, mut small_out) =
        ("ours on the small set", large.len() / small.len(), small.to_vec());
    let race = |case: &str, ours: &mut dyn FnMut(), theirs: &mut dyn FnMut()| {
        if bench.wants(case) {
            let budget = std::time::Duration::from_millis(600);
            let [ours, theirs] = crate::race::fastest(
                budget,
                &mut (),
                [&mut |()| ours(), &mut |()| (0..repeats).for_each(|_| theirs())],
            );
            bench.report(
                case,
                peer,
                [ours / large.len() as f64, theirs / (repeats * small.len()) as f64],
            );
        }
    };
    race(cases[0], &mut || ncrlite::decode_into(&bytes, &mut out).unwrap(), &mut || {
        ncrlite::decode_into(&small_bytes, &mut small_out).unwrap()
    });
    let (mut a, mut b) = (Vec::new(), Vec::new());
    race(cases[1], &mut || ncrlite::encode_into(&large, &mut a).unwrap(), &mut || {
        ncrlite::encode_into(small, &mut b).unwrap()
    });
    race(cases[2], &mut || _ = black_box(View::new(&bytes)), &mut || {
        _ = black_box(View::new(&small_bytes))
    });

    let (_, view, opening) = heap::measure(|| View::new(&bytes).unwrap());
    let (_, _, streaming) = heap::measure(|| ncrlite::Decoder::new(&bytes[..]).unwrap().count());
    let (_, _, union) = heap::measure(|| ncrlite::union(&bytes, &small_bytes).unwrap());
    let [file, decoding, view, opening, streaming, union] =
        [bytes.len(), decoding, view, opening, streaming, union].map(|bytes| bytes as f64 / 1e6);
    bench.note(format!(
        "ncrlite-13m, in MB: file {file:.1}; decoding to u64 {decoding:.1}; a view {view:.1}, and {opening:.1} while it opens; streaming {streaming:.2}; union with the small set {union:.1}."
    ));
}
