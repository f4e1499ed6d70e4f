//! pfor's lists.

use std::hint::black_box;

use bitpacking::{BitPacker, BitPacker4x};
use fastpfor::{AnyLenCodec, FastPForSimd128};
use pco::standalone::{simple_compress, simple_compress_into, simple_decompress_into};
use pfor::{Integer, Linear, Mode, Options, lucene};

use crate::by_hand::{self, sum, sum_by_loop};
use crate::codecs::{self, Codec, Entry};
use crate::race::Bench;
use crate::{Found, data};

pub fn run(bench: &Bench, found: &Found) {
    if !bench.may_want("pfor") {
        return;
    }
    let pair = data::two_sets(1 << 18, 33 << 18);
    let [census1881, wikileaks] =
        ["census1881", "wikileaks-noquotes"].map(|name| data::corpus_sets(found, name));
    let long = data::random_set(10_000_000, 200_000_000);
    let few = data::narrow(&data::few_of(&data::widen(&long), 1000)).unwrap();
    bench.on_every_kernel(|| {
        lucene(bench, &pair);
        far_apart(bench, [&few, &long]);
        decode(
            bench,
            "pfor-compact-decode: census1881's sets, back to values",
            "`upack`",
            codecs::u_pack,
            census1881.as_deref(),
        );
        decode(
            bench,
            "pfor-compact-decode-runs: wikileaks-noquotes, the same",
            "FastPForSimd128 and a vector prefix sum",
            codecs::fast_pfor,
            wikileaks.as_deref(),
        );
        encode(bench, census1881.as_deref());
        timestamps(bench);
        compact(bench, &pair);
    });
    linear(bench, &pair[0]);
}

fn options(bench: &Bench) -> Options {
    Options::default().kernel(bench.kernel())
}

/// The calls on lists of Lucene's blocks.
pub fn lucene(bench: &Bench, sets: &[Vec<u32>; 2]) {
    let options = options(bench);
    let set = &sets[0];
    let len = sets[0].len();
    let blocks = lucene::Options::new(lucene::Variant::Lucene84).kernel(bench.kernel());
    let packer = BitPacker4x::new();
    let mut padded = set.clone();
    padded.resize(len.next_multiple_of(128), set[len - 1]);
    let mut packed = vec![0; 5 * padded.len()];
    let encode = &mut |out: &mut Vec<u8>| blocks.encode_into(set, out).unwrap();
    bench.race(
        "pfor-encode-default: `pfor::lucene::encode` of P",
        "BitPacker4x `compress_sorted`, with its width",
        len,
        &mut Vec::new(),
        encode,
        &mut |_| {
            padded.chunks(128).fold((0, 0), |(at, last), block| {
                packed[at] = packer.num_bits_sorted(last, block);
                let width = packed[at];
                (
                    at + 1 + packer.compress_sorted(last, block, &mut packed[at + 1..], width),
                    block[127],
                )
            });
        },
    );
    let bytes = pfor::lucene::encode(set);
    let mut out = Vec::<u32>::new();
    bench.same(
        "pfor-open: a `List` of that, which converts it",
        "our decode, then our encode",
        len,
        || options.list::<u32>(&bytes).unwrap().as_bytes().len(),
        || {
            options.decode_into(&bytes, &mut out).unwrap();
            options.mode(Mode::Delta).encode(&out).unwrap().len()
        },
    );
}

/// The calls on compact lists.
pub fn compact<T: Integer + Into<u64>>(bench: &Bench, sets: &[Vec<T>; 2]) {
    let options = options(bench);
    let set = &sets[0];
    let len = sets[0].len();
    let bytes = sets.each_ref().map(|set| pfor::encode(set));
    let [p, q] = &bytes.each_ref().map(|bytes| options.list::<T>(bytes).unwrap());
    let mut decoded = [Vec::<T>::new(), Vec::new()];
    let mut scratch = Vec::new();
    macro_rules! merged {
        ($keeps:expr) => {
            || {
                bytes
                    .iter()
                    .zip(&mut decoded)
                    .for_each(|(bytes, out)| options.decode_into(bytes, out).unwrap());
                by_hand::merge(&decoded, $keeps, &mut scratch).to_vec()
            }
        };
    }
    let peer = "decoding both, a merge";
    let units = len + sets[1].len();
    bench.same(
        "pfor-compact-and: P with Q",
        peer,
        units,
        || pfor::intersection(&[p, q]).unwrap(),
        merged!(|a, b| a & b),
    );
    bench.same(
        "pfor-compact-or: the same",
        peer,
        units,
        || pfor::union(&[p, q]).unwrap(),
        merged!(|a, b| a | b),
    );
    let mut out = Vec::<T>::new();
    let mut decoded_sum =
        || options.decode_into(&bytes[0], &mut out).map(|()| sum(out.iter().copied())).unwrap();
    let values = || p.cursor().map(Result::unwrap);
    bench.worse(
        "pfor-compact-iter: summing P, by `sum` or `for`, whichever is slower",
        "our decode, then a sum",
        len,
        [&mut || sum(values()), &mut || sum_by_loop(values()), &mut decoded_sum],
    );
    bench.same(
        "pfor-stream: summing a `Decoder`",
        "our decode, then a sum",
        len,
        || sum(options.decoder::<_, T>(&bytes[0][..]).unwrap().map(Result::unwrap)),
        &mut decoded_sum,
    );
    let targets = Vec::from_iter(set.iter().copied().step_by(50));
    bench.same(
        "pfor-advance: a cursor to every 50th value",
        "our decode, then binary searches",
        targets.len(),
        || {
            let mut cursor = p.cursor();
            sum(targets.iter().flat_map(|&target| cursor.advance_to(target).unwrap()))
        },
        || {
            options.decode_into(&bytes[0], &mut out).unwrap();
            sum(targets.iter().map(|&target| out[out.partition_point(|&value| value < target)]))
        },
    );
    bench.same(
        "pfor-compact-check: `List::new` and `check`",
        "our decode",
        len,
        || options.list::<T>(&bytes[0]).and_then(|list| list.check()),
        || options.decode_into(&bytes[0], &mut out),
    );
    let blocks = Vec::from_iter(set.chunks(256).map(pfor::encode));
    let indexes = data::queries(len, len as u64 - 1);
    let mut from_block = || {
        sum(indexes.iter().map(|&index| {
            options
                .decode_into(&blocks[index as usize / 256], &mut out)
                .map(|()| out[index as usize % 256])
                .unwrap()
        }))
    };
    let framed = options.mode(Mode::Frame).encode(set).unwrap();
    for (case, list) in [
        ("pfor-compact-get: a random `get` in frame mode", &options.list(&framed).unwrap()),
        ("pfor-compact-get-delta: the same in delta mode", p),
    ] {
        bench.same(
            case,
            "our decode of its block",
            indexes.len(),
            || sum(indexes.iter().flat_map(|&index| list.get(index as usize).unwrap())),
            &mut from_block,
        );
    }
}

fn far_apart(bench: &Bench, sets: [&[u32]; 2]) {
    let case = "pfor-compact-and-cold: 1,000 values with 10 million, opening included";
    if !bench.wants(case) {
        return;
    }
    let options = options(bench);
    let bytes = sets.map(pfor::encode);
    let ours = || {
        let [few, long] = bytes.each_ref().map(|bytes| options.list::<u32>(bytes).unwrap());
        pfor::intersection(&[&few, &long]).unwrap()
    };
    assert!(ours().iter().eq(sets[0].iter().filter(|value| sets[1].binary_search(value).is_ok())));
    bench.race(
        case,
        "decoding both",
        sets[0].len(),
        &mut [Vec::<u32>::new(), Vec::new()],
        &mut |_| _ = black_box(ours()),
        &mut |outs| {
            bytes.iter().zip(outs).for_each(|(bytes, out)| options.decode_into(bytes, out).unwrap())
        },
    );
}

pub fn decode(bench: &Bench, case: &str, peer: &str, codec: Codec, sets: Option<&[Vec<u32>]>) {
    let Some(sets) = sets.filter(|_| bench.wants(case)) else {
        return bench.skip(case, peer, "no corpus");
    };
    let options = options(bench);
    let bytes = Vec::from_iter(sets.iter().map(|set| pfor::encode(set)));
    let ours = &mut |outs: &mut Vec<Vec<u32>>| {
        bytes.iter().zip(outs).for_each(|(bytes, out)| options.decode_into(bytes, out).unwrap())
    };
    let mut outs = vec![Vec::new(); sets.len()];
    ours(&mut outs);
    assert!(outs == sets);
    bench.race(case, peer, data::count(sets), &mut outs, ours, &mut Entry::new(codec, sets).decode);
}

pub fn encode(bench: &Bench, sets: Option<&[Vec<u32>]>) {
    let case = "pfor-compact-encode: census1881's sets";
    let peer = "FastPForSimd128";
    let Some(sets) = sets else { return bench.skip(case, peer, "no corpus") };
    let options = options(bench);
    let mut codec = FastPForSimd128::default();
    let mut gaps = Vec::new();
    let mut words = Vec::new();
    bench.race(
        case,
        peer,
        data::count(sets),
        &mut Vec::new(),
        &mut |out| sets.iter().for_each(|set| options.encode_into(set, out).unwrap()),
        &mut |_| {
            for set in sets {
                gaps.clear();
                gaps.push(set[0]);
                gaps.extend(set[1..].iter().zip(set).map(|(value, before)| value - before));
                words.clear();
                codec.encode(&gaps, &mut words).unwrap();
            }
        },
    );
}

fn timestamps(bench: &Bench) {
    let [decode, encode] = [
        "pfor-compact-decode-64: a million `i64` timestamps in ns, about 1 ms apart",
        "pfor-compact-encode-64: the same",
    ];
    if !bench.wants(decode) && !bench.wants(encode) {
        return;
    }
    let options = options(bench);
    let mut rng = data::rng();
    let values = Vec::from_iter((0..1_000_000).scan(1_700_000_000_000_000_000, |time, _| {
        Some(*time + rng.i64(900_000..1_100_000)).inspect(|&next| *time = next)
    }));
    let config = pco::ChunkConfig::default();
    let ours = pfor::encode(&values);
    let theirs = simple_compress(&values, &config).unwrap();
    bench.fill(
        decode,
        "`pco`",
        values.len(),
        |out: &mut Vec<i64>| options.decode_into(&ours, out).unwrap(),
        |out| {
            out.resize(values.len(), 0);
            simple_decompress_into(&theirs, out).unwrap();
        },
    );
    bench.race(
        encode,
        "`pco`",
        values.len(),
        &mut Vec::new(),
        &mut |out| options.encode_into(&values, out).unwrap(),
        &mut |out| {
            out.clear();
            simple_compress_into(&values, &config, out).unwrap();
        },
    );
}

pub fn linear(bench: &Bench, values: &[u32]) {
    let len = values.len();
    let width = values.iter().fold(1, |all, value| all | value).ilog2() + 1;
    let by_hand = |out: &mut Vec<u8>| {
        out.clear();
        let mut writer = bits::Writer::<bits::Msb>::new(out);
        writer.write_all(values.iter().map(|&value| (value.into(), width)));
        writer.finish();
    };
    bench.fill(
        "pfor-linear-pack: P",
        "a bit writer",
        len,
        |out| Linear::pack_into(values, width, out).unwrap(),
        by_hand,
    );
    let bytes = Linear::pack(values, width).unwrap();
    let mut out = vec![0; len];
    let linear = Linear::new(&bytes, width, len).unwrap();
    bench.same(
        "pfor-linear-iter: summing it",
        "our `unpack`, then a sum",
        len,
        || sum(linear.iter()),
        || linear.unpack(&mut out).map(|()| sum(out.iter().copied())).unwrap(),
    );
    let indexes = data::queries(len, len as u64 - 1);
    let read =
        |index: u64| bits::Reader::<bits::Msb>::at(&bytes, index * u64::from(width)).peek(width);
    bench.same(
        "pfor-linear-get: a random `get`",
        "a bit reader",
        indexes.len(),
        || sum(indexes.iter().flat_map(|&index| linear.get(index as usize))),
        || sum(indexes.iter().map(|&index| read(index))),
    );
}
