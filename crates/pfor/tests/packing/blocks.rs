//! Checks bare blocks and both kinds of packing against the reference encoder in `model`.

use pfor::lucene::{self, Range, Variant};
use pfor::{Error, Kernel, Linear, Options};
use quickcheck::{Arbitrary, Gen};

use crate::{VARIANTS, model, random};

/// The options for bare blocks of each variant on each kernel, accepting all of `u32`.
fn every_bare_setup() -> impl Iterator<Item = (Variant, lucene::Options)> {
    VARIANTS.into_iter().flat_map(|variant| {
        let options = lucene::Options::new(variant).range(Range::Full);
        Kernel::available().map(move |kernel| (variant, options.kernel(kernel)))
    })
}

#[test]
fn linear_packing_matches_the_model() {
    let g = &mut Gen::from_size_and_seed(1, 1);
    for (width, len) in (0..=32).flat_map(|width| [0, 1, 7, 8, 9, 40, 333].map(|len| (width, len)))
    {
        let values = random(g, len, width);
        let bytes = Linear::pack(&values, width).unwrap();
        assert_eq!(bytes, model::linear(&values, width as usize));
        for options in Kernel::available().map(|kernel| Options::default().kernel(kernel)) {
            let (packed, mut out) = (options.linear(&bytes, width, len).unwrap(), vec![9; len]);
            packed.unpack(&mut out).unwrap();
            assert_eq!(out, values);
            assert!(packed.iter().eq(out));
            for index in 0..=len {
                assert_eq!(packed.get(index), values.get(index).copied(), "index {index}");
            }
        }
    }
}

#[test]
fn parallel_packing_matches_the_model() {
    let g = &mut Gen::from_size_and_seed(1, 2);
    for (variant, options) in every_bare_setup() {
        for (width, blocks) in (0..=32).flat_map(|width| [1, 2, 7].map(|blocks| (width, blocks))) {
            let mut values = random(g, blocks * variant.block_len(), width);
            let each = values.chunks(variant.block_len());
            let expected: Vec<_> =
                each.flat_map(|block| model::parallel(variant, block, width as usize)).collect();
            let (mut bytes, mut out) = (vec![9; expected.len()], vec![9; values.len()]);
            assert_eq!(options.pack_parallel(&values, width, &mut bytes), Ok(expected.len()));
            assert!(bytes == expected, "{options:?} at width {width}");
            assert_eq!(options.unpack_parallel(&bytes, width, &mut out), Ok(expected.len()));
            assert!(out == values, "{options:?} at width {width}");
            if width < 32 {
                let index = usize::arbitrary(g) % values.len();
                values[index] = 1 << width;
                let refusal = Error::TooWide { index: index as u64, value: 1 << width, width };
                assert_eq!(options.pack_parallel(&values, width, &mut bytes), Err(refusal));
            }
        }
    }
}

#[test]
fn every_width_and_patch_count_matches_the_model() {
    let g = &mut Gen::from_size_and_seed(1, 3);
    for (variant, options) in every_bare_setup() {
        let len = variant.block_len();
        for (width, outliers, round) in
            (0..=32).flat_map(|w| (0..=9).flat_map(move |o| (0..6).map(move |r| (w, o, r))))
        {
            let mut values =
                if round < 2 { random(g, 1, width).repeat(len) } else { random(g, len, width) };
            for _ in 0..outliers {
                let extra = *g.choose(&[1, 2, 5, 8, 8 + round]).unwrap();
                values[usize::arbitrary(g) % len] |=
                    (random(g, 1, extra)[0] | 1).unbounded_shl(width);
            }
            let expected = model::block(variant, &values);
            let (mut bytes, mut out) = (vec![9; expected.len()], vec![9; len]);
            assert_eq!(options.block_size(&values), Ok(expected.len()));
            assert_eq!(options.encode_block(&values, &mut bytes), Ok(expected.len()));
            assert_eq!(bytes, expected);
            assert_eq!(options.skip_block(&bytes), Ok(expected.len()));
            assert_eq!(options.decode_block(&bytes, &mut out), Ok(expected.len()));
            assert_eq!(out, values);
            assert_eq!(
                options.skip_block(&bytes[..bytes.len() - 1]),
                Err(Error::Truncated { offset: 0 })
            );
        }
    }
}

#[test]
fn wrong_arguments_are_errors() {
    let (options, mut values) = (lucene::Options::new(Variant::Lucene84), [3; 128]);
    assert_eq!(options.block_size(&values[1..]), Err(Error::Length { found: 127, needed: 128 }));
    assert_eq!(options.encode_block(&values, &mut [0]), Err(Error::Length { found: 1, needed: 2 }));
    assert_eq!(
        options.decode_block(&[0, 0], &mut [0; 129]),
        Err(Error::Length { found: 129, needed: 128 })
    );
    assert_eq!(options.unpack_parallel(&[0; 999], 33, &mut values), Err(Error::Width(33)));
    assert_eq!(
        options.unpack_parallel(&[0; 15], 1, &mut values),
        Err(Error::Truncated { offset: 0 })
    );
    assert_eq!(Linear::pack(&[1, 8], 3), Err(Error::TooWide { index: 1, value: 8, width: 3 }));
    assert!(Linear::new(&[0; 8], 32, usize::MAX).is_err());
}

#[test]
fn lucene_gets_only_what_it_can_hold() {
    let refusal = Error::TooWide { index: 5, value: 1 << 31, width: 31 };
    for variant in VARIANTS {
        let options = lucene::Options::new(variant);
        let mut values = vec![(1 << 31) - 1; variant.block_len()];
        let mut bytes = vec![0; variant.max_block_size()];
        assert_eq!(options.block_size(&values), Ok(1 + values.len() / 8 * 31));
        values[5] += 1;
        assert_eq!(options.block_size(&values), Err(refusal));
        assert_eq!(options.encode_block(&values, &mut bytes), Err(refusal));
        assert_eq!(options.pack_parallel(&values, 32, &mut bytes), Err(refusal));

        // A patch can hold the top bit, so the width alone does not show it.
        values.fill(0);
        values[5] = 1 << 31;
        assert_eq!(options.encode_block(&values, &mut bytes), Err(refusal));

        values.fill(1 << 31);
        options.range(Range::Full).encode_block(&values, &mut bytes).unwrap();
        let mut back = vec![0; values.len()];
        assert_eq!(options.decode_block(&bytes, &mut back), Ok(bytes.len()));
        assert_eq!(back, values);
    }
    // Only this crate reads a list, so it takes all of `u32`.
    let list = lucene::Options::new(Variant::Lucene84).encode(&[u32::MAX; 128]).unwrap();
    assert_eq!(lucene::decode(&list), Ok(vec![u32::MAX; 128]));
}
