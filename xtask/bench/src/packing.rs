//! pfor's packers and Lucene's blocks.

use std::hint::black_box;
use std::time::Duration;

use bitpacking::{BitPacker, BitPacker4x, BitPacker8x};
use fastpfor::{AnyLenCodec, FastPForSimd128};
use pfor::lucene::{self, Range, Variant};
use pfor::{Kernel, Linear, Mode, Options};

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
    if !bench.may_want("pfor") {
        return;
    }
    let census1881 = data::corpus_sets(found, "census1881");
    let cases = |suffix: &str, variant: Variant, kernel: Kernel| {
        let options = lucene::Options::new(variant).kernel(kernel);
        let reader = Options::default().kernel(kernel);
        let packing = parallel_packing(variant).kernel(kernel);
        let case = |name: &str, work: &str| format!("pfor-{name}{suffix}: {work}");
        unpack(bench, &case("unpack", WIDTHS), "BitPacker4x", packing, BitPacker4x::new());
        pack(bench, &case("pack", "the same"), packing);
        let [decode, encode] =
            [case("decode", "census1881's gaps as patched blocks"), case("encode", "the same")];
        let decode_sorted = case("decode-sorted", "census1881's sets, back to values");
        match &census1881 {
            Some(sets) => {
                patched(bench, [&decode, &encode], options.mode(Mode::Plain), reader, sets);
                sorted(bench, &decode_sorted, options.mode(Mode::Delta), reader, sets);
            }
            None => [decode, encode, decode_sorted]
                .iter()
                .for_each(|case| bench.skip(case, "", "no corpus")),
        }
    };
    bench.on_every_kernel(|| {
        cases("", Variant::Lucene84, bench.kernel());
        blocks(bench, lucene::Options::new(Variant::Lucene84).kernel(bench.kernel()));
        linear(bench, Options::default().kernel(bench.kernel()));
    });
    cases("-lucene101", Variant::Lucene101, Kernel::default());
    cases("-lucene104", Variant::Lucene104, Kernel::default());
    unpack(
        bench,
        "pfor-unpack-8x: as `pfor-unpack`",
        "BitPacker8x",
        parallel_packing(Variant::Lucene84),
        BitPacker8x::new(),
    );
}

/// The widths go up to 32, and so beyond Lucene's range.
fn parallel_packing(variant: Variant) -> lucene::Options {
    lucene::Options::new(variant).range(Range::Full)
}

const WIDTHS: &str = "4,096 values, the geometric mean over widths 1 to 32";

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
    let mut rng = data::rng();
    let mut logs = [0.0; 2];
    let mut buffers = Box::new(Buffers { values: [0; LEN], _gap: [0; 2048], bytes: [0; 4 * LEN] });
    for width in 1..=32 {
        buffers.values.fill_with(|| rng.u32(..) >> (32 - width));
        let times = race(width, &mut buffers).map(|ns| ns / LEN as f64);
        if std::env::var_os("BENCH_WIDTHS").is_some() {
            bench.report(&case.replacen(':', &format!("/{width}:"), 1), peer, times);
        }
        logs = [0, 1].map(|side| logs[side] + times[side].ln());
    }
    bench.report(case, peer, logs.map(|sum| (sum / 32.0).exp()));
}

const EACH_WIDTH: Duration = Duration::from_millis(15);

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

fn unpack(bench: &Bench, case: &str, peer: &str, options: lucene::Options, packer: impl BitPacker) {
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

fn pack(bench: &Bench, case: &str, options: lucene::Options) {
    let packer = BitPacker4x::new();
    over_widths(bench, case, "BitPacker4x", |width, buffers| {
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

fn linear(bench: &Bench, options: Options) {
    over_widths(
        bench,
        "pfor-linear-unpack: as `pfor-unpack`, with linear packing",
        "a copy of the output",
        |width, buffers| {
            let values = buffers.values;
            let bytes = Linear::pack(&buffers.values, width).unwrap();
            let ours = &mut |b: &mut Buffers| {
                options.linear(&bytes, width, LEN).unwrap().unpack(&mut b.values).unwrap()
            };
            buffers.values.fill(0);
            ours(buffers);
            assert!(buffers.values == values);
            fastest(EACH_WIDTH, buffers, [ours, &mut |b| b.values = *black_box(&values)])
        },
    );
}

fn patched(
    bench: &Bench,
    [decode, encode]: [&str; 2],
    options: lucene::Options,
    reader: Options,
    sets: &[Vec<u32>],
) {
    if !bench.wants(decode) && !bench.wants(encode) {
        return;
    }
    let gaps = Vec::from_iter(sets.iter().flat_map(|set| data::gaps(set)));
    let peer = "FastPForSimd128";
    let chunks = gaps.as_chunks::<65_536>().0;
    let mut codec = FastPForSimd128::default();
    let mut ours = Vec::new();
    let mut theirs = Vec::new();
    for chunk in chunks {
        let bytes = options.encode(chunk).unwrap();
        let mut words = Vec::new();
        let mut back = Vec::new();
        codec.encode(chunk, &mut words).unwrap();
        codec.decode(&words, &mut back, Some(65_536)).unwrap();
        assert!(back == chunk);
        assert!(reader.decode::<u32>(&bytes).unwrap() == chunk);
        ours.push(bytes);
        theirs.push(words);
    }
    let units = chunks.as_flattened().len();
    bench.race(
        decode,
        peer,
        units,
        &mut Vec::new(),
        &mut |out| ours.iter().for_each(|bytes| reader.decode_into(bytes, out).unwrap()),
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
fn sorted(bench: &Bench, case: &str, options: lucene::Options, reader: Options, sets: &[Vec<u32>]) {
    if !bench.wants(case) {
        return;
    }
    let packer = BitPacker4x::new();
    let their_encode = |set: &Vec<u32>| {
        let mut padded = set.clone();
        let mut bytes = Vec::new();
        let mut last = 0;
        padded.resize(set.len().next_multiple_of(128), set[set.len() - 1]);
        for block in padded.chunks(128) {
            let width = packer.num_bits_sorted(last, block);
            let mut packed = [0; 512];
            let size = packer.compress_sorted(last, block, &mut packed, width);
            bytes.extend([width].iter().chain(&packed[..size]));
            last = block[127];
        }
        bytes
    };
    let their_decode = |bytes: &[u8], len: usize, out: &mut Vec<u32>| {
        let mut at = 0;
        let mut last = 0;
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
        encoded.iter().zip(outs).for_each(|(set, out)| reader.decode_into(&set.0, out).unwrap())
    };
    let theirs = &mut |outs: &mut Vec<Vec<u32>>| {
        encoded.iter().zip(outs).for_each(|(set, out)| their_decode(&set.1, set.2, out))
    };
    theirs(&mut outs);
    assert!(outs == sets);
    outs.iter_mut().for_each(Vec::clear);
    ours(&mut outs);
    assert!(outs == sets);
    bench.race(case, "BitPacker4x `decompress_sorted`", data::count(sets), &mut outs, ours, theirs);
}

/// Single blocks, whose widths defeat the branch predictor.
fn blocks(bench: &Bench, options: lucene::Options) {
    let mut rng = data::rng();
    let packer = BitPacker4x::new();
    let mut block = |_| {
        let width = rng.u32(1..=20);
        [(); 128].map(|()| rng.u32(..) >> (32 - width))
    };
    let blocks = Vec::from_iter((0..2000).map(&mut block));
    let units = 128 * blocks.len();
    let encode = &mut |out: &mut Vec<u8>| {
        _ = blocks
            .iter()
            .fold(0, |at, block| at + options.encode_block(block, &mut out[at..]).unwrap())
    };
    let their_encode = &mut |out: &mut Vec<u8>| {
        blocks.iter().fold(0, |at, block| {
            let width = packer.num_bits(block);
            out[at] = width;
            at + 1 + packer.compress(block, &mut out[at + 1..], width)
        });
    };
    let [mut ours, mut theirs] = [vec![0; 4 * units], vec![0; 4 * units]];
    encode(&mut ours);
    their_encode(&mut theirs);
    let mut out = [0; 128];
    bench.same(
        "pfor-one-block: `decode_block` on blocks of random widths to 20",
        "BitPacker4x",
        units,
        || {
            blocks
                .iter()
                .fold((0, 0), |(at, sum), _| {
                    (at + options.decode_block(&ours[at..], &mut out).unwrap(), sum + out[77])
                })
                .1
        },
        {
            let mut out = [0; 128];
            let blocks = &blocks;
            let theirs = &theirs;
            move || {
                blocks
                    .iter()
                    .fold((0, 0), |(at, sum), _| {
                        (
                            at + 1 + packer.decompress(&theirs[at + 1..], &mut out, theirs[at]),
                            sum + out[77],
                        )
                    })
                    .1
            }
        },
    );
    bench.same(
        "pfor-skip-block: `skip_block` on them",
        "our `decode_block`",
        units,
        || blocks.iter().fold(0, |at, _| at + options.skip_block(&ours[at..]).unwrap()),
        || blocks.iter().fold(0, |at, _| at + options.decode_block(&ours[at..], &mut out).unwrap()),
    );
    bench.race(
        "pfor-encode-block: `encode_block` on them, which looks for patches",
        "BitPacker4x with `num_bits`",
        units,
        &mut ours,
        encode,
        their_encode,
    );
    let size = &mut |_: &mut Vec<u8>| {
        blocks.iter().for_each(|block| _ = black_box(options.block_size(block)))
    };
    bench.race(
        "pfor-block-size: `block_size` on them",
        "our `encode_block`",
        units,
        &mut ours,
        size,
        encode,
    );
}
