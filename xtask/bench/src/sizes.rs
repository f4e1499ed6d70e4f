//! Every codec and peer on the same sets: bits a value, and the time to decode to `u32`.

use std::fmt::Write;
use std::time::Duration;

use bitpacking::{BitPacker, BitPacker4x, BitPacker8x};
use bits::varint;
use fastlanes::BitPacking;
use fastpfor::{AnyLenCodec, FastPForSimd128};
use roaring::RoaringBitmap;
use streamvbyte64::{Coder, Coder1234};

use crate::chart::{self, Point};
use crate::race::{Bench, Side, fastest};
use crate::{Found, data};

/// Fills a vector that already has the set's length.
type Decode<Out = Vec<u32>> = Box<dyn FnMut(&mut Out)>;
/// Encodes sets, and gives their size in bytes and a decoder for each.
type Codec = fn(&[Vec<u32>]) -> Vec<(usize, Decode)>;

fn each(
    sets: &[Vec<u32>],
    encode: impl Fn(&[u32]) -> Vec<u8>,
    decode: impl Fn(&[u8], &mut Vec<u32>) + Copy + 'static,
) -> Vec<(usize, Decode)> {
    sets.iter()
        .map(|set| encode(set))
        .map(|bytes| (bytes.len(), Box::new(move |out: &mut _| decode(&bytes, out)) as Decode))
        .collect()
}

const OURS: usize = 3;
const CODECS: [(&str, Codec); 12] = [
    ("ncrlite", |sets| {
        each(
            sets,
            |set| ncrlite::Options::default().encode(set).unwrap(),
            |bytes, out| ncrlite::decode_into(bytes, out).unwrap(),
        )
    }),
    ("pfor", |sets| each(sets, pfor::encode, |bytes, out| pfor::decode_into(bytes, out).unwrap())),
    ("quick4", |sets| {
        each(sets, quick4::encode, |bytes, out| quick4::decode_into(bytes, out).unwrap())
    }),
    ("pco", |sets| {
        let encode = |set: &[u32]| {
            pco::standalone::simple_compress(set, &pco::ChunkConfig::default()).unwrap()
        };
        each(sets, encode, |bytes, out| {
            _ = pco::standalone::simple_decompress_into(bytes, out).unwrap()
        })
    }),
    ("fastpfor", fast_pfor),
    ("BitPacker4x", bit_packer_4x),
    ("BitPacker8x", bit_packer_8x),
    ("upack", u_pack),
    ("fastlanes", fast_lanes),
    ("streamvbyte64", stream_vbyte),
    ("roaring", |sets| {
        each(sets, roaring, |bytes, out| {
            _ = RoaringBitmap::deserialize_from(bytes).unwrap().iter().next_many(out)
        })
    }),
    ("a copy", |sets| {
        let copy = |set: Vec<u32>| {
            (4 * set.len(), Box::new(move |out: &mut Vec<u32>| out.copy_from_slice(&set)) as Decode)
        };
        sets.iter().cloned().map(copy).collect()
    }),
];

pub fn run(bench: &Bench, found: &Found) {
    if !bench.wants("sizes") {
        return;
    }
    let corpus = ["census1881", "wikileaks-noquotes", "uscensus2000"]
        .map(|name| Some((name, data::corpus_sets(found, name)?)));
    let made = [("random set", vec![data::small_set()]), ("primes", vec![data::million_primes()])];
    let inputs: Vec<_> = corpus.into_iter().flatten().chain(made).collect();
    let names: String = inputs.iter().map(|(name, _)| format!(" {name} |")).collect();
    let mut table = format!(
        "| bits a value |{names} ns a value, {} |\n|---|{}",
        inputs[0].0,
        "--:|".repeat(inputs.len() + 1)
    );
    let mut entries = CODECS.map(|(_, codec)| Entry::new(codec, &inputs[0].1));
    let mut outs = inputs[0].1.clone();
    let sides = entries.each_mut().map(|entry| &mut *entry.decode as Side<_>);
    let (times, mut points) = (fastest(Duration::from_secs(3), &mut outs, sides), Vec::new());
    for (place, (name, codec)) in CODECS.into_iter().enumerate() {
        let (bits, ns) = (entries[place].bits, times[place] / data::count(&outs) as f64);
        let others = inputs[1..].iter().map(|(_, sets)| Entry::new(codec, sets).bits);
        let sizes: String = others.map(|bits| format!(" {bits:.2} |")).collect();
        write!(table, "\n| {name} | {bits:.2} |{sizes} {ns:.2} |").unwrap();
        points.push(Point { name, bits, ns, ours: place < OURS });
    }
    bench.note(table);
    if !bench.json && inputs[0].0 == "census1881" {
        std::fs::write(concat!(env!("CARGO_MANIFEST_DIR"), "/chart.svg"), chart::draw(&points))
            .expect("the chart can be written");
    }
}

/// A codec on some sets, which it has been seen to give back.
struct Entry {
    bits: f64,
    decode: Decode<Vec<Vec<u32>>>,
}

impl Entry {
    fn new(codec: Codec, sets: &[Vec<u32>]) -> Self {
        let (sizes, mut decoders): (Vec<usize>, Vec<Decode>) = codec(sets).into_iter().unzip();
        let mut outs: Vec<Vec<u32>> = sets.iter().map(|set| vec![0; set.len()]).collect();
        let mut decode: Decode<_> = Box::new(move |outs: &mut Vec<Vec<u32>>| {
            decoders.iter_mut().zip(outs).for_each(|(decode, out)| decode(out))
        });
        decode(&mut outs);
        assert!(outs == sets);
        Self { bits: 8.0 * sizes.iter().sum::<usize>() as f64 / data::count(sets) as f64, decode }
    }
}

fn add_up(mut sum: u32, gaps: &mut [u32]) {
    for gap in gaps {
        sum += *gap;
        *gap = sum;
    }
}

fn fast_pfor(sets: &[Vec<u32>]) -> Vec<(usize, Decode)> {
    let codec = std::rc::Rc::new(std::cell::RefCell::new(FastPForSimd128::default()));
    let encode = |set: &Vec<u32>| {
        let (codec, mut words, len) = (codec.clone(), Vec::new(), set.len() as u32);
        codec.borrow_mut().encode(&data::gaps(set), &mut words).unwrap();
        let size = 4 * words.len();
        let decode = move |out: &mut Vec<u32>| {
            out.clear();
            codec.borrow_mut().decode(&words, out, Some(len)).unwrap();
            add_up(0, out);
        };
        (size, Box::new(decode) as Decode)
    };
    sets.iter().map(encode).collect()
}

/// A bare packer as search engines use it: a width byte a block, then varints for the last gaps.
/// `pack` takes the value before the block, and gives the width and the size.
fn blocks(
    sets: &[Vec<u32>],
    len: usize,
    pack: impl Fn(u32, &[u32], &mut [u8]) -> (u8, usize),
    unpack: impl Fn(u32, u8, &[u8], &mut [u32]) -> usize + Copy + 'static,
) -> Vec<(usize, Decode)> {
    let encode = |set: &[u32]| {
        let (mut bytes, mut last) = (Vec::new(), 0);
        for block in set.chunks_exact(len) {
            let mut packed = [0; 4096];
            let (width, size) = pack(last, block, &mut packed);
            bytes.extend([width].iter().chain(&packed[..size]));
            last = block[len - 1];
        }
        bytes.extend(
            data::gaps(set)[set.len() / len * len..]
                .iter()
                .flat_map(|&gap| varint::bytes(gap.into())),
        );
        bytes
    };
    each(sets, encode, move |bytes, out| {
        let (mut blocks, mut at, mut last) = (out.chunks_exact_mut(len), 0, 0);
        for block in &mut blocks {
            at += 1 + unpack(last, bytes[at], &bytes[at + 1..], block);
            last = block[len - 1];
        }
        for value in blocks.into_remainder() {
            let (gap, size) = varint::read(&bytes[at..]).unwrap();
            (last, at) = (last + gap as u32, at + size);
            *value = last;
        }
    })
}

fn bit_packer_4x(sets: &[Vec<u32>]) -> Vec<(usize, Decode)> {
    let packer = BitPacker4x::new();
    let pack = |last, block: &[u32], out: &mut [u8]| {
        let width = packer.num_bits_sorted(last, block);
        (width, packer.compress_sorted(last, block, out, width))
    };
    blocks(sets, BitPacker4x::BLOCK_LEN, pack, move |last, width, bytes, out| {
        packer.decompress_sorted(last, bytes, out, width)
    })
}

/// Its `decompress_sorted` is several times slower in a default build than adding up afterwards.
fn bit_packer_8x(sets: &[Vec<u32>]) -> Vec<(usize, Decode)> {
    let packer = BitPacker8x::new();
    let pack = |last: u32, block: &[u32], out: &mut [u8]| {
        let mut gaps = data::gaps(block);
        gaps[0] -= last;
        let width = packer.num_bits(&gaps);
        (width, packer.compress(&gaps, out, width))
    };
    blocks(sets, BitPacker8x::BLOCK_LEN, pack, move |last, width, bytes, out| {
        let size = packer.decompress(bytes, out, width);
        add_up(last, out);
        size
    })
}

/// Its decoder wants a whole block's bytes to read from, so the last blocks are copied.
fn u_pack(sets: &[Vec<u32>]) -> Vec<(usize, Decode)> {
    let pack = |last, block: &[u32], out: &mut [u8]| {
        let details = upack::compress_delta::<[u32; 128]>(
            last,
            128,
            &mut block.try_into().unwrap(),
            out.first_chunk_mut().unwrap(),
        );
        (details.compressed_bit_length, details.bytes_written)
    };
    blocks(sets, 128, pack, |last, width, bytes, out| {
        let out: &mut [u32; 128] = out.try_into().unwrap();
        if bytes.len() >= 512 {
            return upack::decompress_delta(last, 128, width, bytes, out);
        }
        let mut padded = [0; 512];
        padded[..bytes.len()].copy_from_slice(bytes);
        upack::decompress_delta(last, 128, width, &padded, out)
    })
}

/// Its own delta coding reorders the values, so the gaps are packed and added up afterwards.
fn fast_lanes(sets: &[Vec<u32>]) -> Vec<(usize, Decode)> {
    let encode = |set: &Vec<u32>| {
        let gaps = data::gaps(set);
        let (whole, rest) = gaps.as_chunks::<1024>();
        let pack = |block: &[u32; 1024]| {
            let mut words =
                vec![0; 32 * (32 - block.iter().max().unwrap().leading_zeros() as usize)];
            // SAFETY: there are 1,024 values, and 32 words for each bit of width.
            unsafe { u32::unchecked_pack(words.len() / 32, block, &mut words) };
            words
        };
        let (packed, rest) = (Vec::from_iter(whole.iter().map(pack)), rest.to_vec());
        let size = packed
            .iter()
            .map(|words| 1 + 4 * words.len())
            .chain(rest.iter().map(|&gap| varint::len(gap.into())))
            .sum();
        let decode = move |out: &mut Vec<u32>| {
            let (blocks, tail) = out.as_chunks_mut::<1024>();
            // SAFETY: as above.
            packed.iter().zip(blocks).for_each(|(words, block)| unsafe {
                u32::unchecked_unpack(words.len() / 32, words, block)
            });
            tail.copy_from_slice(&rest);
            add_up(0, out);
        };
        (size, Box::new(decode) as Decode)
    };
    sets.iter().map(encode).collect()
}

fn stream_vbyte(sets: &[Vec<u32>]) -> Vec<(usize, Decode)> {
    let coder = Coder1234::new();
    let encode = |set: &[u32]| {
        let (mut gaps, mut bytes) = (data::gaps(set), Vec::new());
        gaps.resize(set.len().next_multiple_of(4), 0);
        crate::lists::svb_append(coder, &gaps, &mut bytes);
        bytes
    };
    each(sets, encode, move |bytes, out| {
        let len = out.len();
        out.resize(len.next_multiple_of(4), 0);
        let (tags, data) = bytes.split_at(out.len() / 4);
        coder.decode_deltas(0, tags, data, out);
        out.truncate(len);
    })
}

fn roaring(set: &[u32]) -> Vec<u8> {
    let (mut bitmap, mut bytes) =
        (RoaringBitmap::from_sorted_iter(set.iter().copied()).unwrap(), Vec::new());
    bitmap.optimize();
    bitmap.serialize_into(&mut bytes).unwrap();
    bytes
}
