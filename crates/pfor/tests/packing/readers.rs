//! Holds the vector reader against the fallback reader, which is the only one on the portable kernel.
//! The blocks are built by hand, because the encoder never chooses most combinations of widths.

use bits::varint;
use pfor::{Error, Kernel, Options};
use quickcheck::{Arbitrary, Gen};

use crate::{check, model};

/// A compact list of one block.
#[derive(Clone, Debug)]
struct OneBlock {
    /// The mode and the type, as the low four bits of the list's first byte.
    kind: u8,
    flag: bool,
    len: usize,
    width: usize,
    high_width: usize,
    positions: Vec<usize>,
    /// All bits are ones if this is `None`, which gives the largest sums.
    seed: Option<u32>,
}

impl OneBlock {
    fn bits(&self, count: usize) -> Vec<u8> {
        let random =
            |seed: u32, at: u32| (seed ^ at).wrapping_mul(0x9e37_79b9).wrapping_pow(3) >> 31;
        let bit = |at| self.seed.map_or(1, |seed| random(seed, at as u32));
        model::linear(&Vec::from_iter((0..count).map(bit)), 1)
    }

    /// Returns the list, and the range of its bytes that hold the positions of the patches.
    fn to_bytes(&self) -> (Vec<u8>, std::ops::Range<usize>) {
        let (mode, is_signed) = (self.kind >> 2, self.kind & 2 != 0);
        let patches = self.positions.len();
        let mut bytes = vec![0x20 | self.kind];
        bytes.extend(varint::bytes(2 * self.len as u64 + u64::from(self.flag)));
        if mode == 2 || mode == 3 && is_signed {
            bytes.extend(varint::bytes(self.seed.unwrap_or(5).into()));
        }
        bytes.extend([self.width as u8, patches as u8]);
        bytes.extend((patches > 0).then_some(self.high_width as u8));
        bytes.extend(self.bits(self.len * self.width));
        let start = bytes.len();
        if patches <= self.len.div_ceil(8) {
            bytes.extend(self.positions.iter().map(|&at| at as u8));
        } else {
            bytes.resize(start + self.len.div_ceil(8), 0);
            self.positions.iter().for_each(|at| bytes[start + at / 8] |= 1 << (at % 8));
        }
        let positions = start..bytes.len();
        bytes.extend(self.bits(patches * self.high_width));
        (bytes, positions)
    }
}

impl Arbitrary for OneBlock {
    fn arbitrary(g: &mut Gen) -> Self {
        let partial = 1 + usize::arbitrary(g) % 255;
        let len = *g.choose(&[partial, 256]).unwrap();
        let limit = *g.choose(&[9, 17, 34]).unwrap();
        let share = *g.choose(&[0, 10, 32, 100, 255]).unwrap();
        let positions = (0..len).filter(|_| usize::arbitrary(g) % 255 < share).take(255).collect();
        Self {
            kind: 4 + u8::arbitrary(g) % 12,
            flag: u8::arbitrary(g) % 4 == 0,
            len,
            width: usize::arbitrary(g) % limit,
            high_width: 1 + usize::arbitrary(g) % limit,
            positions,
            seed: Option::arbitrary(g),
        }
    }
}

/// Checks that every kernel gives the same values or the same error, and tells whether they were values.
fn kernels_agree(bytes: &[u8]) -> bool {
    let decode = |kernel| -> Result<Vec<i128>, Error> {
        let options = Options::default().kernel(kernel);
        Ok(match bytes[0] % 4 {
            0 => options.decode::<u32>(bytes)?.into_iter().map(i128::from).collect(),
            1 => options.decode::<u64>(bytes)?.into_iter().map(i128::from).collect(),
            2 => options.decode::<i32>(bytes)?.into_iter().map(i128::from).collect(),
            _ => options.decode::<i64>(bytes)?.into_iter().map(i128::from).collect(),
        })
    };
    let expected = decode(Kernel::PORTABLE);
    for kernel in Kernel::available().skip(1) {
        assert_eq!(decode(kernel), expected, "{kernel}: {bytes:02x?}");
    }
    expected.is_ok()
}

#[test]
fn the_readers_agree_on_any_block() {
    fn property(block: OneBlock) {
        kernels_agree(&block.to_bytes().0);
    }
    check(3000, property as fn(_));
}

#[test]
fn the_readers_agree_on_the_largest_numbers_of_every_width() {
    for (len, patches) in [(256, 0), (256, 32), (256, 255), (41, 6), (41, 41)] {
        for (width, high_width) in (0..=32).flat_map(|width| [1, 5, 13].map(|high| (width, high))) {
            // Frame mode as `u32`, plain mode as `i64`, and delta mode as `u32` and as `u64`.
            for kind in [0b10_00, 0b01_11, 0b11_00, 0b11_01] {
                let (positions, flag) = (Vec::from_iter(0..patches), kind >> 2 == 3);
                let block = OneBlock { kind, flag, len, width, high_width, positions, seed: None };
                let is_valid = kernels_agree(&block.to_bytes().0);
                assert!(is_valid || kind & 1 == 0 && width + high_width > 23, "{block:?}");
            }
        }
    }
}

/// The vector reader counts a bitmap's bits as it patches, and reads it two bytes at a time.
#[test]
fn any_wrong_bit_in_a_bitmap_is_an_error() {
    for len in [17, 24, 25, 31, 32, 33, 250, 256] {
        for width in [3, 15] {
            let positions = Vec::from_iter((0..len).step_by(2));
            let block = OneBlock {
                kind: 0b11_00,
                flag: true,
                len,
                width,
                high_width: 4,
                positions,
                seed: None,
            };
            let (valid, bitmap) = block.to_bytes();
            assert!(kernels_agree(&valid));
            for bit in 8 * bitmap.start..8 * bitmap.end {
                let mut bytes = valid.clone();
                bytes[bit / 8] ^= 1 << (bit % 8);
                assert!(!kernels_agree(&bytes), "{len} values, bit {bit}");
                // Clearing the first bit too can restore the count, which must not hide a padding bit.
                bytes[bitmap.start] &= !1;
                let position = bit - 8 * bitmap.start;
                assert_eq!(kernels_agree(&bytes), position % 2 == 1 && position < len);
            }
            let mut bytes = valid;
            bytes[bitmap].fill(0xff);
            assert!(!kernels_agree(&bytes));
        }
    }
}
