//! The column on real data, beside `pco` and the compact list.

use std::fs;
use std::hint::black_box;

use column::{Goal, Integer, Options, View};
use pco::data_types::Number;
use pco::standalone::{simple_compress, simple_decompress_into};

use crate::by_hand::sum;
use crate::chart::{Panel, Point};
use crate::npy::Array;
use crate::race::{Bench, fastest, shown};
use crate::{Found, data, heap};

const CODECS: [&str; 4] = ["column, fast", "column, small", "pco", "pfor compact"];
const NAMES: [&str; 11] = [
    "half-hours-ns",
    "machine-times",
    "traffic-times",
    "taxi-counts",
    "event-times-us",
    "scrape-times-ms",
    "scraped-values",
    "ecg",
    "exon-starts",
    "latitudes",
    "frequencies",
];
const DECODE: &str = "our decode";

/// A column's figures. The first three are for each of the [`CODECS`], and times are in ns a value.
struct Figures {
    bits: [f64; 4],
    decode: [f64; 4],
    encode: [f64; 4],
    /// Each other call's case, peer and times.
    calls: Vec<(&'static str, &'static str, [f64; 2])>,
}

/// Returns the codecs' means for decoding and for encoding, if it has run.
pub fn run(bench: &Bench, found: &Found) -> Option<[Panel; 2]> {
    if !bench.may_want("column") {
        return None;
    }
    scale(bench);
    let files =
        NAMES.map(|name| fs::read(found.corpus.as_ref()?.join(format!("columns/{name}.npy"))).ok());
    let Some(files) = files.into_iter().collect::<Option<Vec<_>>>() else {
        bench.skip("column-decode", "`pco`", "no corpus");
        return None;
    };
    let mut means = None;
    bench.on_every_kernel(|| {
        if !["decode", "encode", "small-decode", "small-encode", "get"]
            .iter()
            .any(|case| bench.wants(&format!("column-{case}")))
        {
            return;
        }
        let all = Vec::from_iter(files.iter().map(|file| measure_npy(bench, file)));
        let mean = |of: &dyn Fn(&Figures) -> f64| {
            (all.iter().map(|one| of(one).ln()).sum::<f64>() / all.len() as f64).exp()
        };
        let decode: [f64; 4] = std::array::from_fn(|codec| mean(&|one| one.decode[codec]));
        let encode: [f64; 4] = std::array::from_fn(|codec| mean(&|one| one.encode[codec]));
        bench.report("column-decode: the goal *fast*", "`pco`", [decode[0], decode[2]]);
        bench.report("column-encode: the same", "`pco`", [encode[0], encode[2]]);
        bench.report("column-small-decode: the goal *small*", "`pco`", [decode[1], decode[2]]);
        bench.report("column-small-encode: the same", "`pco`", [encode[1], encode[2]]);
        for (at, &(case, peer, _)) in all[0].calls.iter().enumerate() {
            bench.report(case, peer, [0, 1].map(|side| mean(&|one| one.calls[at].2[side])));
        }
        let bits: [f64; 4] = std::array::from_fn(|codec| {
            all.iter().map(|one| one.bits[codec]).sum::<f64>() / all.len() as f64
        });
        bench.size("column", "Eleven real columns", "`pco`", [bits[0], bits[2]]);
        bench.size("column", "The same, with the goal *small*", "`pco`", [bits[1], bits[2]]);
        bench.note(format!(
            "column: a value takes {:.2} bits for the goal *fast* and {:.2} for *small*; {:.2} with `pco`, and {:.2} in pfor's compact list.",
            bits[0], bits[1], bits[2], bits[3],
        ));
        let line = |name: &str, bits: &[f64; 4], decode: &[f64; 4]| {
            let cells = bits.iter().zip(decode).map(|(bits, ns)| format!(" {bits:.2} / {ns:.2} |"));
            format!("\n| {name} |{}", String::from_iter(cells))
        };
        let lines = NAMES.iter().zip(&all).map(|(name, one)| line(name, &one.bits, &one.decode));
        let head = format!("| column | {} |\n|---|--:|--:|--:|--:|", CODECS.join(" | "));
        bench.note(format!(
            "columns\n\n{head}{}{}",
            String::from_iter(lines),
            line("the mean", &bits, &decode)
        ));
        means.get_or_insert([("decoding", decode), ("encoding", encode)].map(|(title, ns)| {
            let point = |at: usize| Point { codec: CODECS[at], is_ours: CODECS[at] != "pco", bits: bits[at], ns: ns[at] };
            Panel { title, points: (0..CODECS.len()).map(point).collect() }
        }));
    });
    means
}

fn measure_npy(bench: &Bench, file: &[u8]) -> Figures {
    let array = Array::parse(file);
    match array.dtype.as_str() {
        "<i2" => measure::<_, i32>(bench, &array.values(i16::from_le_bytes)),
        "<i4" => measure::<_, i32>(bench, &array.values(i32::from_le_bytes)),
        "<u4" => measure::<_, u32>(bench, &array.values(u32::from_le_bytes)),
        "<i8" => measure::<_, i64>(bench, &array.values(i64::from_le_bytes)),
        other => panic!("no column has the type {other}"),
    }
}

/// `L` is the type of the compact list.
fn measure<T: Integer + Number, L: pfor::Integer + From<T>>(
    bench: &Bench,
    values: &[T],
) -> Figures {
    let fast = Options::default().kernel(bench.kernel());
    let small = fast.goal(Goal::Small);
    let lists = pfor::Options::default().kernel(bench.kernel());
    let config = pco::ChunkConfig::default();
    let listed = Vec::from_iter(values.iter().map(|&value| L::from(value)));
    let bytes = [
        fast.encode(values),
        small.encode(values),
        simple_compress(values, &config).unwrap(),
        pfor::Options::default().mode(pfor::Mode::Smallest).encode(&listed).unwrap(),
    ];
    let mut out = vec![T::default(); values.len()];
    simple_decompress_into(&bytes[2], &mut out).unwrap();
    assert!(out == values);
    assert!(bytes[..2].iter().all(|bytes| fast.decode::<T>(bytes).unwrap() == values));

    let budget = bench.budget / 4;
    let a_value = |ns: f64| ns / values.len() as f64;
    let mut list_out = Vec::<L>::new();
    let decode = fastest(
        budget,
        &mut out,
        [
            &mut |out| fast.decode_into(&bytes[0], out).unwrap(),
            &mut |out| fast.decode_into(&bytes[1], out).unwrap(),
            &mut |out| _ = simple_decompress_into(&bytes[2], out).unwrap(),
            &mut |_| lists.decode_into(&bytes[3], &mut list_out).unwrap(),
        ],
    );
    let encode = fastest(
        budget,
        &mut Vec::new(),
        [
            &mut |out| fast.encode_into(values, out),
            &mut |out| small.encode_into(values, out),
            &mut |out| *out = simple_compress(values, &config).unwrap(),
            &mut |out| lists.encode_into(&listed, out).unwrap(),
        ],
    );
    let decode = decode.map(a_value);
    let encode = encode.map(a_value);
    Figures {
        bits: bytes.each_ref().map(|bytes| 8.0 * bytes.len() as f64 / values.len() as f64),
        calls: other_calls(bench, values, &bytes[0], decode[0], encode[0]),
        decode,
        encode,
    }
}

fn other_calls<T: Integer>(
    bench: &Bench,
    values: &[T],
    bytes: &[u8],
    decode: f64,
    encode: f64,
) -> Vec<(&'static str, &'static str, [f64; 2])> {
    let options = Options::default().kernel(bench.kernel());
    let view = options.view::<T>(bytes).unwrap();
    let mut rng = data::rng();
    let indexes = Vec::from_iter((0..200).map(|_| rng.u64(..view.len() - 1000)));
    let mut wide = Vec::<i64>::new();
    let mut written = Vec::new();
    let [get, range, open, stats, cursor, iter, stream, convert, write] = fastest(
        bench.budget / 8,
        &mut [T::default(); 1000],
        [
            &mut |_| indexes.iter().for_each(|&index| _ = black_box(view.get(index))),
            &mut |out| indexes.iter().for_each(|&index| view.read(index, out).unwrap()),
            &mut |_| _ = black_box(View::<T>::new(bytes)),
            &mut |_| _ = black_box(view.stats()),
            &mut |_| {
                let mut cursor = view.cursor();
                while black_box(cursor.next_batch().unwrap()).is_some() {}
            },
            &mut |_| {
                _ = black_box(
                    view.cursor().fold(T::default(), |most, value| most.max(value.unwrap())),
                )
            },
            &mut |_| {
                let mut decoder = options.decoder::<_, T>(bytes).unwrap();
                while black_box(decoder.next_batch().unwrap()).is_some() {}
            },
            &mut |_| options.decode_into(bytes, &mut wide).unwrap(),
            &mut |_| {
                written.clear();
                let mut encoder = options.encoder(&mut written);
                values.iter().for_each(|&value| encoder.push(value).unwrap());
                encoder.finish().unwrap();
            },
        ],
    );
    let len = values.len() as f64;
    let asked = indexes.len() as f64;
    vec![
        (
            "column-get: a random `get`, for the goal *fast*",
            "our decode of 1,024 values",
            [get / asked, 1024.0 * decode],
        ),
        ("column-range: 1,000 values from a random one", DECODE, [range / asked / 1000.0, decode]),
        ("column-open: a `View`", DECODE, [open / len, decode]),
        ("column-stats: `View::stats`", DECODE, [stats / len, decode]),
        ("column-batches: a cursor's batches", DECODE, [cursor / len, decode]),
        ("column-fold: the greatest of its values", DECODE, [iter / len, decode]),
        ("column-stream: a `Decoder`'s batches", DECODE, [stream / len, decode]),
        (
            "column-convert: decoding to `i64`",
            "our decode to its own type",
            [convert / len, decode],
        ),
        ("column-push: `Encoder::push`", "our encode", [write / len, encode]),
    ]
}

/// Time and memory at ten times the size, on short input, and on values that never repeat.
fn scale(bench: &Bench) {
    let mut rng = data::rng();
    let mut time = 1_700_000_000_000i64;
    let times =
        Vec::from_iter((0..10_000_000).take_while(|_| bench.wants("column-scale")).map(|_| {
            time += 15_000 + rng.i64(-20..20);
            time
        }));
    let Some((tenth, _)) = times.split_at_checked(1_000_000) else { return };
    let [large, small] = [&times[..], tenth].map(|values| heap::measure(|| column::encode(values)));
    let noise = Vec::from_iter((0..tenth.len()).map(|_| rng.i64(..)));
    let [encode_large, encode_small, encode_noise, list_noise] = fastest(
        bench.budget,
        &mut Vec::new(),
        [
            &mut |out| column::encode_into(&times, out),
            &mut |out| column::encode_into(tenth, out),
            &mut |out| column::encode_into(&noise, out),
            &mut |out| pfor::encode_into(&noise, out),
        ],
    );
    let mut outs = [Vec::<i64>::new(), Vec::new()];
    let [decode_large, decode_small] = fastest(
        bench.budget,
        &mut outs,
        [&mut |out| column::decode_into(&large.0, &mut out[0]).unwrap(), &mut |out| {
            column::decode_into(&small.0, &mut out[1]).unwrap()
        }],
    );
    let peer = "ours on one million";
    bench.report(
        "column-scale-encode: ten million times with jitter",
        peer,
        [encode_large / 1e7, encode_small / 1e6],
    );
    bench.report("column-scale-decode: the same", peer, [decode_large / 1e7, decode_small / 1e6]);
    bench.report(
        "column-scale-noise: encoding a million random `i64`",
        "the compact list",
        [encode_noise / 1e6, list_noise / 1e6],
    );
    let config = pco::ChunkConfig::default();
    let short = &times[..100];
    let ours = column::encode(short);
    let theirs = simple_compress(short, &config).unwrap();
    bench.race(
        "column-scale-short-encode: 100 such times",
        "`pco`",
        short.len(),
        &mut Vec::new(),
        &mut |out| column::encode_into(short, out),
        &mut |out| *out = simple_compress(short, &config).unwrap(),
    );
    bench.race(
        "column-scale-short-decode: the same",
        "`pco`",
        short.len(),
        &mut [0i64; 100],
        &mut |out| column::decode_to_slice(&ours, out).unwrap(),
        &mut |out| _ = simple_decompress_into(&theirs, out).unwrap(),
    );
    let megabytes = |bytes: usize| shown(bytes as f64 / 1e6);
    bench.note(format!(
        "column-scale: encoding one million values peaks at {} MB and ten million at {} MB, of which the results are {} and {}.",
        megabytes(small.2),
        megabytes(large.2),
        megabytes(small.0.len()),
        megabytes(large.0.len()),
    ));
}

/// A cursor that owns its view parses a chunk's header for each batch, and this shows what that costs.
pub fn owning_cursor(bench: &Bench, values: &[u64]) {
    let case = "column-into-cursor: opening A as a column and summing a cursor that owns it";
    if bench.kernel() != column::Kernel::default() || !bench.wants(case) {
        return;
    }
    let bytes = column::encode(values);
    let open = || View::<u64>::new(&bytes).unwrap();
    bench.same(
        case,
        "our cursor that borrows the view",
        values.len(),
        || sum(open().into_cursor().map(Result::unwrap)),
        || sum(open().iter().map(Result::unwrap)),
    );
}
