//! Checks that ordinary lists are decoded by the vector reader. The counter of blocks that reach
//! the fallback reader exists only in debug builds.

#![cfg(all(debug_assertions, feature = "std"))]

use pfor::{Integer, Kernel, List, Mode, Options, PLAIN_BLOCKS_READ};

fn blocks_read<T: Integer>(kernel: Kernel, mode: Mode, values: &[T]) -> usize {
    let options = Options::default().kernel(kernel).mode(mode);
    let bytes = options.encode(values).unwrap();
    PLAIN_BLOCKS_READ.set(0);
    assert_eq!(options.decode::<T>(&bytes).unwrap(), values);
    let list: List<'_, T> = options.list(&bytes).unwrap();
    assert_eq!(list.cursor().count(), values.len());
    PLAIN_BLOCKS_READ.get()
}

#[test]
fn ordinary_lists_never_need_the_fallback_reader() {
    for kernel in Kernel::available() {
        for (len, bits, outliers) in
            [(40, 15, 9), (256, 1, 2), (700, 4, 3), (1000, 7, 50), (900, 14, 5), (300, 22, 7)]
        {
            let gap = |at: u32| {
                at.wrapping_mul(0x9e37_79b9)
                    >> (32 - bits - 3 * u32::from(at.is_multiple_of(outliers)))
            };
            let ids = Vec::from_iter((0..len).scan(1 << 25, |id, at| {
                *id += 1 + gap(at);
                Some(*id)
            }));
            let signed = Vec::from_iter((0..len).map(|at| i64::from(gap(at)) - 5));
            let wide = Vec::from_iter(ids.iter().map(|&id| i64::from(id) << 1 | 1 << 50));
            let counts = [
                blocks_read(kernel, Mode::Delta, &ids),
                blocks_read(kernel, Mode::Frame, &ids),
                blocks_read(kernel, Mode::Plain, &signed),
                blocks_read(kernel, Mode::Frame, &signed),
                blocks_read(kernel, Mode::Delta, &wide),
            ];
            let expected =
                if kernel == Kernel::PORTABLE { 2 * len.div_ceil(256) as usize } else { 0 };
            for (case, count) in counts.into_iter().enumerate() {
                assert_eq!(count, expected, "case {case}: {kernel}, {len} values of {bits} bits");
            }
        }
    }
}

/// The portable kernel has only the fallback reader, so there the counter sees every block.
#[test]
fn an_intersection_skips_the_blocks_between_bursts() {
    let options = Options::default().kernel(Kernel::PORTABLE);
    // The gaps are wide enough for the lists to be neither runs nor bitmaps.
    let encode = |ids: &[u32]| pfor::encode(&Vec::from_iter(ids.iter().map(|id| 99 * id)));
    let long = encode(&Vec::from_iter(0..100 * 256));
    let bursts = Vec::from_iter(
        [0, 30, 60, 90].into_iter().flat_map(|block| 256 * block..256 * block + 200u32),
    );
    let short = encode(&bursts);
    let [long, short] = [&long, &short].map(|bytes| options.list::<u32>(bytes).unwrap());
    let expected = short.to_vec();
    PLAIN_BLOCKS_READ.set(0);
    assert_eq!(pfor::intersection(&[&long, &short]), expected);
    assert_eq!(PLAIN_BLOCKS_READ.get(), 4 + 4);
}
