//! Checks the fast paths for short lists and partial blocks of `u32` against the general code.
//! Encoding `u64` always uses the general code, and so does decoding to `u64` on the portable
//! kernel.

use pfor::{Kernel, Mode, Options};
use quickcheck::{Arbitrary, Gen};

use crate::check;

const MODES: [Mode; 4] = [Mode::Smallest, Mode::Plain, Mode::Frame, Mode::Delta];

/// Random numbers of one width with some outliers of another, or the prefix sums of such numbers.
#[derive(Clone, Debug)]
struct Short(Vec<u32>);

impl Arbitrary for Short {
    fn arbitrary(g: &mut Gen) -> Self {
        let len = usize::arbitrary(g) % g.choose(&[4, 10, 18, 70, 256, 600]).unwrap();
        let widths = [6, 33].map(|max| u32::arbitrary(g) % max);
        let share = *g.choose(&[0, 20, 90, 255]).unwrap();
        let is_prefix_sum = bool::arbitrary(g);
        let step = u32::arbitrary(g) % 2;
        let base = u32::arbitrary(g) >> g.choose(&[0, 14, 31]).unwrap();
        let mut last = base;
        let value = |_| {
            let width = widths[usize::from(u8::arbitrary(g) < share)];
            let number = u32::arbitrary(g).rotate_left(7) & bits::mask(width) as u32;
            last =
                if is_prefix_sum { last.saturating_add(step) } else { base }.saturating_add(number);
            last
        };
        Self((0..len).map(value).collect())
    }
}

fn every_kernel() -> impl Iterator<Item = Options> {
    Kernel::available().map(|kernel| Options::default().kernel(kernel))
}

#[test]
fn they_are_written_as_by_the_general_encoder() {
    fn property(Short(values): Short) {
        let wide = Vec::from_iter(values.iter().map(|&value| u64::from(value)));
        for mode in MODES {
            let mut expected = Options::default().mode(mode).encode(&wide);
            // The first byte's lowest bit says that the type has 64 bits.
            expected.iter_mut().for_each(|bytes| bytes[0] -= 1);
            for options in every_kernel() {
                assert_eq!(options.mode(mode).encode(&values), expected);
                assert!(expected.iter().all(|bytes| options.decode(bytes) == Ok(values.clone())));
            }
        }
    }
    check(1500, property as fn(_));
}

#[test]
fn damage_has_the_result_of_the_general_decoder() {
    fn property(Short(values): Short, mode: usize) {
        let Ok(valid) = Options::default().mode(MODES[mode % 4]).encode(&values) else {
            return;
        };
        // Corrupt the first and the last bytes, which hold the header, the patches and the padding.
        let ends = (0..valid.len()).filter(|at| *at < 8 || valid.len() - at <= 8);
        let flipped = ends.flat_map(|at| (0..8).map(move |bit| (at, bit))).map(|(at, bit)| {
            let mut bytes = valid.clone();
            bytes[at] ^= 1 << bit;
            bytes
        });
        let resized = [valid[..valid.len() - 1].to_vec(), [&valid[..], &[0]].concat()];
        let is_narrow = |bytes: &Vec<u8>| pfor::Type::of(bytes) == Ok(pfor::Type::U32);
        for bytes in flipped.chain(resized).filter(is_narrow) {
            let expected = Options::default().kernel(Kernel::PORTABLE).decode::<u64>(&bytes);
            for options in every_kernel() {
                let found = options.decode::<u32>(&bytes);
                let found = found.map(|values| values.into_iter().map(u64::from).collect());
                assert_eq!(found, expected, "{bytes:02x?}");
            }
        }
    }
    check(400, property as fn(_, _));
}

#[test]
fn a_vector_that_just_fits_a_short_list_is_not_regrown() {
    let values = Vec::from_iter((0..40u32).map(|n| n * n));
    let bytes = pfor::encode(&values);
    for options in every_kernel() {
        let mut out = Vec::with_capacity(values.len());
        let capacity = out.capacity();
        options.decode_into(&bytes, &mut out).unwrap();
        assert_eq!((&out, out.capacity()), (&values, capacity));
    }
}
