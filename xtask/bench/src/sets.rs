//! ncrlite's codec, beside its peers.

use ncrlite::{Lanes, Options, View};
use pco::ChunkConfig;
use pco::standalone::{simple_compress, simple_compress_into, simple_decompress_into};

use crate::race::Bench;
use crate::{Found, by_hand, data, heap, set_calls, set_queries};

pub fn run(bench: &Bench, found: &Found) {
    if !bench.may_want("ncrlite") {
        return;
    }
    let mut rng = data::rng();
    let set = data::widen(&data::small_set());
    let census1881 = data::corpus_sets(found, "census1881")
        .map(|sets| Vec::from_iter(sets.iter().map(|set| data::widen(set))));
    let even_gaps = Vec::from_iter(
        (0..500_000)
            .scan(0, |sum, _| Some(*sum + rng.u64(1..1 << 44)).inspect(|&next| *sum = next)),
    );
    let mut hashes = Vec::from_iter((0..500_000).map(|_| rng.u64(..)));
    hashes.sort_unstable();
    let pair = data::two_sets(2_000_000, 113_000_000).map(|set| data::widen(&set));
    bench.on_every_kernel(|| {
        decode(bench, "ncrlite-decode: the random set, to `u64`", std::slice::from_ref(&set));
        let real = "ncrlite-decode-real: the 200 census1881 sets";
        census1881.as_ref().map_or_else(
            || bench.skip(real, "`pco`", "no corpus"),
            |sets| decode(bench, real, sets),
        );
        decode(
            bench,
            "ncrlite-decode-64-bit: 500,000 gaps below 2^44",
            std::slice::from_ref(&even_gaps),
        );
        decode(bench, "ncrlite-decode-hashes: 500,000 random `u64`", std::slice::from_ref(&hashes));
        encode(bench, "ncrlite-encode: the random set", &set);
        short(bench, 10);
        short(bench, 100);
        set_queries::successor(bench, &set);
        set_calls::run(bench, &pair);
    });
    lanes(bench, &set);
    large(bench, &set);
}

pub fn decode(bench: &Bench, case: &str, sets: &[Vec<u64>]) {
    if !bench.wants(case) {
        return;
    }
    let options = Options::default().kernel(bench.kernel());
    let ours = Vec::from_iter(sets.iter().map(|set| ncrlite::encode(set).unwrap()));
    let theirs = Vec::from_iter(
        sets.iter().map(|set| simple_compress(set, &ChunkConfig::default()).unwrap()),
    );
    let resize_outputs = |outs: &mut Vec<Vec<u64>>| {
        outs.extend(sets[outs.len()..].iter().map(|set| vec![0; set.len()]))
    };
    bench.fill(
        case,
        "`pco`",
        data::count(sets),
        |outs| {
            resize_outputs(outs);
            ours.iter().zip(outs).for_each(|(bytes, out)| options.decode_into(bytes, out).unwrap());
        },
        |outs| {
            resize_outputs(outs);
            theirs
                .iter()
                .zip(outs)
                .for_each(|(bytes, out)| _ = simple_decompress_into(bytes, out).unwrap());
        },
    );
}

pub fn encode(bench: &Bench, case: &str, set: &[u64]) {
    let options = Options::default().kernel(bench.kernel());
    bench.race(
        case,
        "`pco`",
        set.len(),
        &mut Vec::new(),
        &mut |out| options.encode_into(set, out).unwrap(),
        &mut |out| {
            out.clear();
            simple_compress_into(set, &ChunkConfig::default(), out).unwrap();
        },
    );
}

fn short(bench: &Bench, len: usize) {
    let options = Options::default().kernel(bench.kernel());
    let mut rng = data::rng();
    let mut set = |_| {
        let mut set = Vec::from_iter((0..len).map(|_| rng.u64(..10_000_000)));
        set.sort_unstable();
        set.dedup();
        set
    };
    let sets = Vec::from_iter((0..200_000 / len).map(&mut set));
    let ours = Vec::from_iter(sets.iter().map(|set| ncrlite::encode(set).unwrap()));
    let mut theirs = vec![Vec::new(); sets.len()];
    sets.iter().zip(&mut theirs).for_each(|(set, out)| by_hand::encode_varints(set, out));
    let peer = "a plain loop over varint gaps";
    let units = data::count(&sets);
    let [mut our_out, mut their_out] = [Vec::new(), Vec::new()];
    bench.same(
        &format!("ncrlite-short-{len}: many sets of {len} values below 10 million"),
        peer,
        units,
        || {
            by_hand::sum(ours.iter().map(|bytes| {
                options
                    .decode_into(bytes, &mut our_out)
                    .map(|()| our_out[our_out.len() - 1])
                    .unwrap()
            }))
        },
        || {
            by_hand::sum(theirs.iter().map(|bytes| {
                (by_hand::decode_varints(bytes, &mut their_out), their_out[their_out.len() - 1]).1
            }))
        },
    );
    bench.race(
        &format!("ncrlite-encode-short-{len}: the same"),
        peer,
        units,
        &mut Vec::new(),
        &mut |out| sets.iter().for_each(|set| options.encode_into(set, out).unwrap()),
        &mut |out| {
            for set in &sets {
                out.clear();
                by_hand::encode_varints(set, out);
            }
        },
    );
}

fn lanes(bench: &Bench, set: &[u64]) {
    // Nearly all bits are zeros, which read as the same gap from anywhere, so lanes stay out of step.
    // The rare other gaps keep the lanes from starting in step.
    let rigid = |count: u64| Vec::from_iter((1..=count).map(|n| 1024 * n + 1024 * (n / 173)));
    for (case, set) in [
        ("ncrlite-lanes: the random set", set),
        (
            "ncrlite-lanes-out-of-step: 500,000 values whose code keeps lanes out of step",
            &rigid(500_000),
        ),
        ("ncrlite-lanes-out-of-step-short: 6,500 such values", &rigid(6500)),
    ] {
        let bytes = ncrlite::encode(set).unwrap();
        let serial = Options::default().lanes(Lanes::One);
        bench.fill(
            case,
            "our serial decoder",
            set.len(),
            |out: &mut Vec<u64>| ncrlite::decode_into(&bytes, out).unwrap(),
            |out| serial.decode_into(&bytes, out).unwrap(),
        );
    }
}

/// The 13-million set beside the small one, repeated to as many values.
fn large(bench: &Bench, small: &[u64]) {
    let cases = [
        "ncrlite-13m-decode: the large set",
        "ncrlite-13m-encode: the same",
        "ncrlite-13m-open: the same",
    ];
    if !cases.iter().any(|case| bench.wants(case)) {
        return;
    }
    let large = data::widen(&data::large_set());
    let repeats = large.len() / small.len();
    let sets = [&large[..], small];
    let bytes = sets.map(|set| ncrlite::encode(set).unwrap());
    let mut outs = bytes.each_ref().map(|bytes| ncrlite::decode::<u64>(bytes).unwrap());
    assert!(outs == sets);
    let race = |case: &str, work: &mut dyn FnMut(usize)| {
        bench.race(
            case,
            "ours on the random set",
            large.len(),
            &mut { work },
            &mut |work| work(0),
            &mut |work| (0..repeats).for_each(|_| work(1)),
        );
    };
    race(cases[0], &mut |side| ncrlite::decode_into(&bytes[side], &mut outs[side]).unwrap());
    let mut encoded = bytes.clone();
    race(cases[1], &mut |side| ncrlite::encode_into(sets[side], &mut encoded[side]).unwrap());
    race(cases[2], &mut |side| _ = std::hint::black_box(View::new(&bytes[side])));

    let (_, view, opening) = heap::measure(|| View::new(&bytes[0]).unwrap());
    let (_, _, streaming) =
        heap::measure(|| ncrlite::Decoder::<_, u64>::new(&bytes[0][..]).unwrap().count());
    let (_, _, union) = heap::measure(|| ncrlite::union(&bytes[0], &bytes[1]).unwrap());
    let [file, view, opening, streaming, union] =
        [bytes[0].len(), view, opening, streaming, union].map(|bytes| bytes as f64 / 1e6);
    bench.note(format!(
        "ncrlite-13m, in MB: the file {file:.1}; a view {view:.1}, and {opening:.1} while it opens; a `Decoder` {streaming:.2}; a union with the random set {union:.1}."
    ));
}
