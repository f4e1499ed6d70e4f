//! Every codec and peer behind one interface, for sets of `u32`.

use bitpacking::{BitPacker, BitPacker4x, BitPacker8x};
use bits::varint;
use fastlanes::BitPacking;
use fastpfor::{AnyLenCodec, FastPForSimd128};
use kernels::cpu::{Kernel, running_sums};
use roaring::RoaringBitmap;
use streamvbyte64::{Coder, Coder1234};

use crate::data;

/// Fills a vector that already has the set's length.
pub type Decode<Out = Vec<u32>> = Box<dyn FnMut(&mut Out)>;
/// Encodes sets, and gives their size in bytes and a decoder for each.
pub type Codec = fn(&[Vec<u32>]) -> Vec<(usize, Decode)>;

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

/// How many of the codecs, from the first on, are ours.
pub const OURS: usize = 4;
pub const CODECS: [(&str, Codec); 13] = [
    ("ncrlite", |sets| {
        each(
            sets,
            |set| ncrlite::encode(set).unwrap(),
            |bytes, out| ncrlite::decode_into(bytes, out).unwrap(),
        )
    }),
    ("pfor compact", |sets| {
        each(sets, pfor::encode, |bytes, out| pfor::decode_into(bytes, out).unwrap())
    }),
    ("pfor lucene84", |sets| {
        each(sets, pfor::lucene::encode, |bytes, out| pfor::decode_into(bytes, out).unwrap())
    }),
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

/// A codec with some encoded sets, whose round trip has been checked.
pub struct Entry {
    pub bits: f64,
    pub decode: Decode<Vec<Vec<u32>>>,
}

impl Entry {
    pub fn new(codec: Codec, sets: &[Vec<u32>]) -> Self {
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

/// The peers that have no fast prefix sum of their own get ours.
fn add_up(last: u32, gaps: &mut [u32]) {
    kernels::dispatch!(Kernel::default(), simd: V => running_sums::<_, V>(simd, gaps, last, 0));
}

pub fn fast_pfor(sets: &[Vec<u32>]) -> Vec<(usize, Decode)> {
    let codec = std::rc::Rc::new(std::cell::RefCell::new(FastPForSimd128::default()));
    let encode = |set: &Vec<u32>| {
        let codec = codec.clone();
        let mut words = Vec::new();
        let len = set.len() as u32;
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
        let mut bytes = Vec::new();
        let mut last = 0;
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
        let mut blocks = out.chunks_exact_mut(len);
        let mut at = 0;
        let mut last = 0;
        for block in &mut blocks {
            at += 1 + unpack(last, bytes[at], &bytes[at + 1..], block);
            last = block[len - 1];
        }
        for value in blocks.into_remainder() {
            let (gap, size) = varint::read(&bytes[at..]).unwrap();
            last += gap as u32;
            at += size;
            *value = last;
        }
    })
}

pub fn bit_packer_4x(sets: &[Vec<u32>]) -> Vec<(usize, Decode)> {
    let packer = BitPacker4x::new();
    let pack = |last, block: &[u32], out: &mut [u8]| {
        let width = packer.num_bits_sorted(last, block);
        (width, packer.compress_sorted(last, block, out, width))
    };
    blocks(sets, BitPacker4x::BLOCK_LEN, pack, move |last, width, bytes, out| {
        packer.decompress_sorted(last, bytes, out, width)
    })
}

/// Its `decompress_sorted` is several times slower in a default build than a separate prefix sum.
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

/// It packs partial blocks too. The padding that its decoder wants is not counted.
pub fn u_pack(sets: &[Vec<u32>]) -> Vec<(usize, Decode)> {
    let encode = |set: &Vec<u32>| {
        let mut bytes = Vec::new();
        let mut last = 0;
        let len = set.len();
        for block in set.chunks(128) {
            let mut values = [0; 128];
            let mut packed = [0; 512];
            values[..block.len()].copy_from_slice(block);
            let details = upack::compress_delta(last, block.len(), &mut values, &mut packed);
            bytes.extend(
                [details.compressed_bit_length].iter().chain(&packed[..details.bytes_written]),
            );
            last = block[block.len() - 1];
        }
        let size = bytes.len();
        bytes.resize(size + 512, 0);
        let decode = move |out: &mut Vec<u32>| {
            let (blocks, rest) = out.as_chunks_mut::<128>();
            let mut at = 0;
            let mut last = 0;
            for block in blocks {
                at += 1 + upack::decompress_delta(last, 128, bytes[at], &bytes[at + 1..], block);
                last = block[127];
            }
            if !rest.is_empty() {
                let mut block = [0; 128];
                upack::decompress_delta(last, len % 128, bytes[at], &bytes[at + 1..], &mut block);
                rest.copy_from_slice(&block[..len % 128]);
            }
        };
        (size, Box::new(decode) as Decode)
    };
    sets.iter().map(encode).collect()
}

/// Its own delta coding reorders the values, so the gaps are packed and our prefix sum restores them.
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
        let packed = Vec::from_iter(whole.iter().map(pack));
        let rest = rest.to_vec();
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
        let mut gaps = data::gaps(set);
        let mut bytes = Vec::new();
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

pub fn roaring(set: &[u32]) -> Vec<u8> {
    let mut bitmap = RoaringBitmap::from_sorted_iter(set.iter().copied()).unwrap();
    let mut bytes = Vec::new();
    bitmap.optimize();
    bitmap.serialize_into(&mut bytes).unwrap();
    bytes
}
