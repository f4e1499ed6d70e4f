//! pfor.

use std::hint::black_box;
use std::time::Duration;

use bitpacking::{BitPacker, BitPacker4x, BitPacker8x};
use fastpfor::{AnyLenCodec, FastPForSimd128};
use pfor::{Kernel, Linear, Mode, Options, Variant, View};

use crate::race::{Bench, fastest};
use crate::{Found, data};

const LEN: usize = 4096;

/// On a cache line, and apart by half a page so that loads and stores do not seem to collide.
#[repr(C, align(4096))]
struct Buffers {
    values: [u32; LEN],
    _gap: [u8; 2048],
    bytes: [u8; 4 * LEN],
}

pub fn run(bench: &Bench, found: &Found) {
    let census = data::corpus_sets(found, "census1881");
    let default = Options::default();
    let variants = [
        (String::new(), default),
        ("-lucene101".into(), default.variant(Variant::Lucene101)),
        ("-lucene104".into(), default.variant(Variant::Lucene104)),
    ];
    let slower = Kernel::available().filter(|&kernel| kernel != Kernel::default());
    let kernels = slower.map(|kernel| (format!("-{kernel}"), default.kernel(kernel)));
    for (suffix, options) in variants.into_iter().chain(kernels) {
        let case = |name: &str| format!("pfor-{name}{suffix}");
        unpack(bench, &case("unpack"), "bitpacking BitPacker4x", options, BitPacker4x::new());
        pack(bench, &case("pack"), options);
        let Some(sets) = &census else {
            ["decode", "encode"]
                .iter()
                .for_each(|name| bench.skip(&case(name), "fastpfor FastPForSimd128", "no corpus"));
            bench.skip(&case("decode-sorted"), "BitPacker4x decompress_sorted", "no corpus");
            continue;
        };
        patched(bench, [&case("decode"), &case("encode")], options.mode(Mode::Plain), sets);
        sorted(bench, &case("decode-sorted"), options.mode(Mode::Delta), sets);
    }
    unpack(bench, "pfor-unpack-8x", "bitpacking BitPacker8x", default, BitPacker8x::new());
    linear(bench);
    intersect(bench);
}

/// Reports the geometric mean of the times that `race` gives for each width.
fn over_widths(
    bench: &Bench,
    case: &str,
    peer: &str,
    race: impl Fn(u32, &mut Buffers) -> [f64; 2],
) {
    if !bench.wants(case) {
        return;
    }
    let (mut rng, mut logs) = (data::rng(), [0.0; 2]);
    let mut buffers = Box::new(Buffers { values: [0; LEN], _gap: [0; 2048], bytes: [0; 4 * LEN] });
    for width in 1..=32 {
        buffers.values.fill_with(|| rng.u32(..) >> (32 - width));
        let times = race(width, &mut buffers).map(|ns| ns / LEN as f64);
        if std::env::var_os("BENCH_WIDTHS").is_some() {
            bench.report(&format!("{case}/{width}"), peer, times);
        }
        logs = [0, 1].map(|side| logs[side] + times[side].ln());
    }
    bench.report(case, peer, logs.map(|sum| (sum / 32.0).exp()));
}

const EACH_WIDTH: Duration = Duration::from_millis(40);

fn their_pack<P: BitPacker>(packer: P, width: u32, values: &[u32], bytes: &mut [u8]) {
    let size = P::BLOCK_LEN / 8 * width as usize;
    values
        .chunks_exact(P::BLOCK_LEN)
        .zip(bytes.chunks_exact_mut(size))
        .for_each(|(block, out)| _ = packer.compress(block, out, width as u8));
}

fn their_unpack<P: BitPacker>(packer: P, width: u32, bytes: &[u8], values: &mut [u32]) {
    let size = P::BLOCK_LEN / 8 * width as usize;
    bytes
        .chunks_exact(size)
        .zip(values.chunks_exact_mut(P::BLOCK_LEN))
        .for_each(|(block, out)| _ = packer.decompress(block, out, width as u8));
}

fn unpack(bench: &Bench, case: &str, peer: &str, options: Options, packer: impl BitPacker) {
    over_widths(bench, case, peer, |width, buffers| {
        let ours = &mut |b: &mut Buffers| {
            _ = options.unpack_parallel(&b.bytes, width, &mut b.values).unwrap()
        };
        let theirs = &mut |b: &mut Buffers| their_unpack(packer, width, &b.bytes, &mut b.values);
        let values = std::mem::replace(&mut buffers.values, [0; LEN]);
        their_pack(packer, width, &values, &mut buffers.bytes);
        theirs(buffers);
        assert!(std::mem::replace(&mut buffers.values, [0; LEN]) == values);
        options.pack_parallel(&values, width, &mut buffers.bytes).unwrap();
        ours(buffers);
        assert!(buffers.values == values);
        // Any bytes are a valid packing for both, and neither's time depends on them.
        fastest(EACH_WIDTH, buffers, [ours, theirs])
    });
}

fn pack(bench: &Bench, case: &str, options: Options) {
    let packer = BitPacker4x::new();
    over_widths(bench, case, "bitpacking BitPacker4x", |width, buffers| {
        let ours = &mut |b: &mut Buffers| {
            _ = options.pack_parallel(&b.values, width, &mut b.bytes).unwrap()
        };
        let theirs = &mut |b: &mut Buffers| their_pack(packer, width, &b.values, &mut b.bytes);
        let mut back = [[0; LEN]; 2];
        ours(buffers);
        options.unpack_parallel(&buffers.bytes, width, &mut back[0]).unwrap();
        theirs(buffers);
        their_unpack(packer, width, &buffers.bytes, &mut back[1]);
        assert!(back == [buffers.values; 2]);
        fastest(EACH_WIDTH, buffers, [ours, theirs])
    });
}

fn linear(bench: &Bench) {
    over_widths(bench, "pfor-linear-unpack", "a copy of the output", |width, buffers| {
        let (values, bytes) = (buffers.values, Linear::pack(&buffers.values, width).unwrap());
        let ours = &mut |b: &mut Buffers| {
            Linear::new(&bytes, width, LEN).unwrap().unpack(&mut b.values).unwrap()
        };
        buffers.values.fill(0);
        ours(buffers);
        assert!(buffers.values == values);
        fastest(EACH_WIDTH, buffers, [ours, &mut |b| b.values = *black_box(&values)])
    });
}

fn patched(bench: &Bench, [decode, encode]: [&str; 2], options: Options, sets: &[Vec<u32>]) {
    let (gaps, peer) =
        (Vec::from_iter(sets.iter().flat_map(|set| data::gaps(set))), "fastpfor FastPForSimd128");
    let (chunks, mut codec) = (gaps.as_chunks::<65_536>().0, FastPForSimd128::default());
    let (mut ours, mut theirs) = (Vec::new(), Vec::new());
    for chunk in chunks {
        let (bytes, mut words, mut back) = (options.encode(chunk).unwrap(), Vec::new(), Vec::new());
        codec.encode(chunk, &mut words).unwrap();
        codec.decode(&words, &mut back, Some(65_536)).unwrap();
        assert!(back == chunk && options.decode(&bytes).unwrap() == chunk);
        ours.push(bytes);
        theirs.push(words);
    }
    let units = chunks.as_flattened().len();
    bench.race(
        decode,
        peer,
        units,
        &mut Vec::new(),
        &mut |out| ours.iter().for_each(|bytes| options.decode_into(bytes, out).unwrap()),
        &mut |out| {
            for words in &theirs {
                out.clear();
                codec.decode(words, out, Some(65_536)).unwrap();
            }
        },
    );
    let outs = &mut (Vec::new(), Vec::new());
    bench.race(
        encode,
        peer,
        units,
        outs,
        &mut |out| chunks.iter().for_each(|chunk| options.encode_into(chunk, &mut out.0).unwrap()),
        &mut |out| {
            for chunk in chunks {
                out.1.clear();
                codec.encode(chunk, &mut out.1).unwrap();
            }
        },
    );
}

/// The peer's last block is filled up with repeats, which is its fastest way with a partial block.
fn sorted(bench: &Bench, case: &str, options: Options, sets: &[Vec<u32>]) {
    let packer = BitPacker4x::new();
    let their_encode = |set: &Vec<u32>| {
        let (mut padded, mut bytes, mut last) = (set.clone(), Vec::new(), 0);
        padded.resize(set.len().next_multiple_of(128), set[set.len() - 1]);
        for block in padded.chunks(128) {
            let (width, mut packed) = (packer.num_bits_sorted(last, block), [0; 512]);
            let size = packer.compress_sorted(last, block, &mut packed, width);
            bytes.extend([width].iter().chain(&packed[..size]));
            last = block[127];
        }
        bytes
    };
    let their_decode = |bytes: &[u8], len: usize, out: &mut Vec<u32>| {
        let (mut at, mut last) = (0, 0);
        out.resize(len.next_multiple_of(128), 0);
        for block in out.chunks_exact_mut(128) {
            at += 1 + packer.decompress_sorted(last, &bytes[at + 1..], block, bytes[at]);
            last = block[127];
        }
        out.truncate(len);
    };
    let encoded: Vec<_> = sets
        .iter()
        .map(|set| (options.encode(set).unwrap(), their_encode(set), set.len()))
        .collect();
    let mut outs = vec![Vec::new(); sets.len()];
    let ours = &mut |outs: &mut Vec<Vec<u32>>| {
        encoded.iter().zip(outs).for_each(|(set, out)| options.decode_into(&set.0, out).unwrap())
    };
    let theirs = &mut |outs: &mut Vec<Vec<u32>>| {
        encoded.iter().zip(outs).for_each(|(set, out)| their_decode(&set.1, set.2, out))
    };
    theirs(&mut outs);
    assert!(outs == sets);
    outs.iter_mut().for_each(Vec::clear);
    ours(&mut outs);
    assert!(outs == sets);
    bench.race(case, "BitPacker4x decompress_sorted", data::count(sets), &mut outs, ours, theirs);
}

fn intersect(bench: &Bench) {
    if !["pfor-intersect", "pfor-open"].iter().any(|case| bench.wants(case)) {
        return;
    }
    let (long, mut rng) = (data::random_set(10_000_000, 200_000_000), data::rng());
    let mut short: Vec<u32> = (0..1000).map(|n| long[rng.usize(..long.len())] + n % 2).collect();
    short.sort_unstable();
    short.dedup();
    let bytes = [pfor::encode(&short), pfor::encode(&long)];
    let views = bytes.each_ref().map(|bytes| View::new(bytes).unwrap());
    short.retain(|value| long.binary_search(value).is_ok());
    assert!(views[0].intersection(&views[1]).unwrap().eq(short));
    let (outs, peer) = (&mut [Vec::new(), Vec::new()], "decoding both lists");
    let decode = &mut |outs: &mut [Vec<u32>; 2]| {
        bytes.iter().zip(outs).for_each(|(bytes, out)| pfor::decode_into(bytes, out).unwrap())
    };
    bench.race(
        "pfor-intersect",
        peer,
        1000,
        outs,
        &mut |_| _ = black_box(views[0].intersection(&views[1]).unwrap().count()),
        decode,
    );
    bench.race(
        "pfor-open",
        peer,
        long.len(),
        outs,
        &mut |_| _ = black_box(bytes.each_ref().map(|bytes| View::new(bytes))),
        decode,
    );
}
