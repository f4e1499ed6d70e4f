//! Compares the loops of every kernel with simple scalar code.

use std::collections::BTreeSet;

use kernels::cpu::{Kernel, Vector};
use kernels::simd::prelude::*;
use kernels::sorted::Operation;
use kernels::{Value, dispatch};
use quickcheck::{Gen, QuickCheck, Testable};

const OPERATIONS: [Operation; 4] = [
    Operation::Union,
    Operation::Intersection,
    Operation::Difference,
    Operation::SymmetricDifference,
];

fn check(property: impl Testable) {
    QuickCheck::new().rng(Gen::from_size_and_seed(400, 13)).tests(300).quickcheck(property);
}

fn merges_agree<T: Value>(a: Vec<u64>, b: Vec<u64>, density: u8) {
    // The values wrap around zero, so some are near the type's max. A signed comparison would put
    // those in the wrong order.
    let range = [20, 300, 5000, u64::MAX][usize::from(density % 4)];
    let set = |values: &[u64]| {
        BTreeSet::from_iter(
            values.iter().map(|value| T::truncate((value % range).wrapping_sub(range / 2))),
        )
    };
    let (x, y) = (set(&a), set(&b[..b.len() >> (density / 4 % 8)]));
    for (x, y) in [(&x, &y), (&y, &x), (&x, &x)] {
        agree_on_every_kernel(x, y);
    }
}

fn agree_on_every_kernel<T: Value>(x: &BTreeSet<T>, y: &BTreeSet<T>) {
    let [a, b] = [x, y].map(|set| Vec::from_iter(set.iter().copied()));
    for (operation, expected) in OPERATIONS.into_iter().zip([x | y, x & y, x - y, x ^ y]) {
        for kernel in Kernel::available() {
            assert_eq!(
                operation.apply(kernel, &a, &b, &mut Vec::new()),
                Vec::from_iter(expected.clone())
            );
        }
    }
}

#[test]
fn set_operations_agree_with_a_btree_set() {
    check(merges_agree::<u32> as fn(_, _, _));
    check(merges_agree::<u64> as fn(_, _, _));
}

#[test]
fn unsorted_input_gives_only_values_of_the_input() {
    fn property(a: Vec<u8>, b: Vec<u8>) {
        let [a, b] = [a, b]
            .map(|values| Vec::from_iter(values.into_iter().map(|value| u32::from(value % 4) + 1)));
        for (kernel, operation) in
            Kernel::available().flat_map(|kernel| OPERATIONS.map(|operation| (kernel, operation)))
        {
            assert!(
                operation
                    .apply(kernel, &a, &b, &mut Vec::new())
                    .iter()
                    .all(|value| (1..=4).contains(value))
            );
        }
    }
    check(property as fn(_, _));
}

#[test]
fn prefix_sums_wrap_as_a_scalar_loop_does() {
    fn property(gaps: Vec<u32>, last: u32, step: u32) {
        let mut sum = last;
        let expected = Vec::from_iter(gaps.iter().map(|gap| {
            sum = sum.wrapping_add(*gap).wrapping_add(step);
            sum
        }));
        for kernel in Kernel::available() {
            let mut values = gaps.clone();
            assert_eq!(
                dispatch!(kernel, simd: V => kernels::cpu::running_sums::<_, V>(simd, &mut values, last, step)),
                sum
            );
            assert_eq!(values, expected);
        }
    }
    check(property as fn(_, _, _));
}

#[test]
fn a_high_index_swizzles_in_zero() {
    assert_eq!(Kernel::available().last(), Some(Kernel::default()));
    for kernel in Kernel::available().skip(1) {
        let picked = dispatch!(kernel, simd: V => {
            kernels::cpu::swizzle(V::splat(simd, 0x0403_0201), V::splat(simd, 0x8001_ff9f)).reduce_or_u32()
        });
        assert_eq!(picked, 0x0002_0000, "{kernel}");
    }
}

#[test]
fn swizzle_and_permute_are_the_same_on_every_kernel_and_byte_order() {
    use kernels::simd::prelude::*;
    for kernel in Kernel::available() {
        dispatch!(kernel, simd: V => {
            let values = V::from_fn(simd, |at| u32::from_ne_bytes([1, 2, 3, 4 + at as u8]));
            let indexes = V::splat(simd, u32::from_ne_bytes([0x80, 7, 0xff, 0x9f]));
            let swizzled = kernels::cpu::swizzle(values, indexes);
            let permuted = values.permute_u32(V::from_fn(simd, |at| 0x1234_5670 | (3 * at as u32 + 1) & 7));
            for at in 0..V::LEN {
                let block = at / 4 * 4;
                assert_eq!(swizzled.as_slice()[at].to_ne_bytes(), [0, 5 + block as u8, 0, 0], "{kernel}");
                assert_eq!(permuted.as_slice()[at], values.as_slice()[block + (3 * at + 1) % 4], "{kernel}");
            }
        });
    }
}

/// Every item of `Vector` must end in `_u32`, for the reason that the trait's docs give.
#[test]
fn no_name_in_the_vector_trait_can_collide_with_fearless_simd() {
    let source = include_str!("../src/cpu/vector.rs");
    let (_, body) = source.split_once("pub trait Vector").unwrap();
    let (body, _) = body.split_once("\nimpl").unwrap();
    let items = body.lines().filter_map(|line| {
        line.strip_prefix("    fn ")
            .or(line.strip_prefix("    const "))?
            .split(['(', ':', '<'])
            .next()
    });
    let names = Vec::from_iter(items.map(str::to_lowercase));
    assert!(names.len() > 10);
    for name in names {
        assert!(name.ends_with("_u32"), "{name}");
    }
}

#[test]
fn look_ups_agree_with_a_binary_search() {
    fn property(gaps: Vec<u8>, wanted: Vec<u16>, start: u32) {
        let sorted = gaps.iter().cycle().take(40 * gaps.len()).scan(start, |value, &gap| {
            *value = value.checked_add(u32::from(gap % 8) + 1)?;
            Some(*value)
        });
        let sorted = Vec::from_iter(sorted);
        let near = wanted.iter().map(|&offset| start.wrapping_add((offset % 9000).into()));
        let mut wanted = Vec::from_iter(near.chain([0, 1 << 31, u32::MAX]));
        wanted.sort_unstable();
        wanted.dedup();
        let expected = Vec::from_iter(
            wanted.iter().copied().filter(|value| sorted.binary_search(value).is_ok()),
        );
        for kernel in Kernel::available() {
            if let Some(found) = kernels::sorted::LookUp::new().run(kernel, &wanted, &sorted) {
                let last = sorted.last().unwrap();
                assert_eq!(found.answered, wanted.partition_point(|value| value <= last));
                assert_eq!(found.values, expected);
                let mut pairs = Vec::new();
                found.for_each_index(|a, b| pairs.push([wanted[a], sorted[b]]));
                assert_eq!(pairs, Vec::from_iter(expected.iter().map(|&value| [value; 2])));
                let max = wanted[..found.answered].last();
                assert_eq!(found.passed(), sorted.partition_point(|value| Some(value) <= max));
            }
            let mut out = Vec::new();
            assert_eq!(Operation::Intersection.apply(kernel, &wanted, &sorted, &mut out), expected);
        }
    }
    quickcheck::QuickCheck::new()
        .rng(quickcheck::Gen::from_size_and_seed(100, 34))
        .quickcheck(property as fn(_, _, _));
    for start in [(1 << 31) - 300, 1 << 31, u32::MAX - 900] {
        property(vec![0, 3, 1, 0, 0, 2, 5, 0], Vec::from_iter((0..1200).step_by(5)), start);
    }
}

/// The longer lengths need several calls of the look-up, and the ratios reach every method.
#[test]
fn intersections_agree_at_every_ratio_of_lengths() {
    for len in [15, 16, 255, 256, 257, 4096, 4200, 20_000] {
        let long = Vec::from_iter((0..len).map(|at| u32::MAX - 3 * (len - 1 - at)));
        for step in [4, 6, 7, 25, 100, 700, 800, 3001] {
            for (below, above) in [(0, 0), (50, 0), (0, 1), (0, len)] {
                let short = Vec::from_iter((long[0] - below..=u32::MAX - above).step_by(step));
                let expected = short.iter().filter(|value| long.binary_search(value).is_ok());
                for kernel in Kernel::available() {
                    let mut out = Vec::new();
                    let found = Operation::Intersection.apply(kernel, &short, &long, &mut out);
                    assert!(found.iter().eq(expected.clone()), "{kernel}: {len}, {step}");
                }
            }
        }
    }
}

/// Dense lists are compared by the low 16 bits of their values. Here one list jumps by about 2^16 after
/// `before` values, to a value that has the low bits of one in the other list.
#[test]
fn values_that_share_their_low_halves_are_told_apart() {
    for start in [0, 65_500, u32::MAX - 66_000] {
        for (before, jump) in
            (0..34).flat_map(|before| (65_534..65_546).map(move |to| (before, to)))
        {
            let x = (0..40).chain(65_700..65_800);
            let y = (20..20 + before).chain([jump]).chain(65_750..65_900);
            let x = BTreeSet::from_iter(x.map(|offset| start + offset));
            let y = BTreeSet::from_iter(y.map(|offset| start + offset));
            agree_on_every_kernel(&x, &y);
            agree_on_every_kernel(&y, &x);
        }
    }
}

/// The values span several times 2^16, and are dense except for a few long gaps.
#[test]
fn set_operations_agree_on_bursts_of_values() {
    fn property(gaps: Vec<(u16, u8)>, start: u32) {
        let (mut x, mut y, mut value) = (BTreeSet::new(), BTreeSet::new(), start);
        for &(gap, sets) in gaps.iter().cycle().take(3 * gaps.len()) {
            value = value.wrapping_add(if gap % 401 == 7 { 65_536 } else { u32::from(gap % 512) });
            x.extend((sets % 3 != 0).then_some(value));
            y.extend((sets % 5 != 0).then_some(value));
        }
        agree_on_every_kernel(&x, &y);
    }
    check(property as fn(_, _));
}

#[test]
fn an_output_gives_only_what_was_written() {
    let mut values = Vec::with_capacity(14);
    values.extend([9, 9, 9]);
    kernels::uninit::Output::replace(&mut values, |out| {
        assert_eq!(out.push_slice(2), [9, 9]);
        assert_eq!(out.push_slice(2), [0, 0]);
        out.truncate(1);
        out.push_first(1, [1, 7, 7]);
        out.push_first(0, [7, 7]);
        out.extend_from_slice(&[2]);
        out.push_groups(3, |group| [10 + group; 2]);
        assert_eq!(out.spare_capacity(), 8);
        out.push_groups(7, |group| [20 + group; 4]);
    });
    assert_eq!(values, [9, 1, 2, 10, 10, 11, 20, 20, 20, 20, 21, 21, 21]);

    let mut buffer = kernels::uninit::Buffer::<u8, 4>::uninit();
    let mut out = buffer.output();
    out.extend(1..);
    assert_eq!(out.into_written(), [1, 2, 3, 4]);
}
