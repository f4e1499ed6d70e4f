//! quick4.

use std::hint::black_box;
use std::time::Duration;

use quick4::{Kernel, Options, Vector};
use streamvbyte64::{Coder, Coder1234};

use crate::race::{Bench, Side, fastest};
use crate::{Found, data, heap};

pub fn run(bench: &Bench, _: &Found) {
    let mut rng = data::rng();
    let values: Vec<u32> = (0..65_536).map(|_| rng.u32(..) >> (32 - rng.u32(1..=24))).collect();
    long_list(bench, "", Options::default(), &values);
    long_list(bench, "-portable", Options::default().kernel(Kernel::PORTABLE), &values);
    short_lists(bench);
}

/// Appends Stream VByte's tags and data for whole groups.
pub fn svb_append(coder: Coder1234, values: &[u32], out: &mut Vec<u8>) {
    let (start, (tags, most)) = (out.len(), Coder1234::max_compressed_bytes(values.len()));
    out.resize(start + tags + most, 0);
    let (tag_bytes, data) = out[start..].split_at_mut(tags);
    let size = coder.encode(values, tag_bytes, data);
    out.truncate(start + tags + size);
}

pub fn svb_decode(coder: Coder1234, bytes: &[u8], out: &mut [u32]) {
    let (tags, data) = bytes.split_at(out.len() / 4);
    coder.decode(tags, data, out);
}

fn long_list(bench: &Bench, suffix: &str, options: Options, values: &[u32]) {
    let their_encode = &mut |out: &mut Vec<u8>| {
        out.clear();
        values.as_chunks().0.iter().for_each(|&four| quick_compression::encode_4(out, four));
    };
    let (ours, mut theirs, mut svb, coder) =
        (options.encode(values), Vec::new(), Vec::new(), Coder1234::new());
    their_encode(&mut theirs);
    svb_append(coder, values, &mut svb);

    let our_decode = &mut |out: &mut Vec<u32>| options.decode_into(&ours, out).unwrap();
    let their_decode = &mut |out: &mut Vec<u32>| {
        let mut rest = &theirs[..];
        out.as_chunks_mut()
            .0
            .iter_mut()
            .for_each(|four| (rest, *four) = quick_compression::decode_4(rest));
    };
    let svb_decode = &mut |out: &mut Vec<u32>| svb_decode(coder, &svb, out);
    let mut out = Vec::new();
    for decode in [our_decode as Side<Vec<u32>>, their_decode, svb_decode] {
        out = vec![0; values.len()];
        decode(&mut out);
        assert!(out == values);
    }
    let (case, len) = (|name: &str| format!("quick4-{name}{suffix}"), values.len());
    bench.race(&case("decode"), "quick-compression", len, &mut out, our_decode, their_decode);
    bench.race(
        &case("decode-svb"),
        "streamvbyte64 Coder1234",
        len,
        &mut out,
        our_decode,
        svb_decode,
    );
    bench.race(
        &case("encode"),
        "quick-compression",
        len,
        &mut Vec::new(),
        &mut |out| options.encode_into(values, out),
        their_encode,
    );
}

/// A million lists of 1 to 32 ids, each list within 1,000 of an id below 100 million, unsorted.
/// The work is to sum every list, in random order. *Chained*, each look-up waits for the sum before
/// it, as in a walk through a graph, so that cache misses cannot overlap.
fn short_lists(bench: &Bench) {
    if !bench.wants("quick4-short-lists") {
        return;
    }
    let mut rng = data::rng();
    let mut list = || {
        let base = rng.u32(..100_000_000);
        Vec::from_iter((0..rng.u32(1..=32)).map(|_| base + rng.u32(..1000)))
    };
    let (vecs, vec_bytes, _) = heap::measure(|| Vec::from_iter((0..1_000_000).map(|_| list())));
    let (vectors, vector_bytes, _) =
        heap::measure(|| Vec::from_iter(vecs.iter().map(|list| Vector::from(&list[..]))));
    let (flat, flat_bytes, _) = heap::measure(|| Arena::new(&vecs, |list, out| out.extend(list)));
    let (arena, arena_bytes, _) =
        heap::measure(|| Arena::new(&vecs, |list, out| out.extend(quick4::encode(list))));
    let coder = Coder1234::new();
    let (svb, svb_bytes, _) = heap::measure(|| {
        Arena::new(&vecs, |list, out| {
            out.push(list.len() as u8);
            svb_append(coder, &[list, &[0; 3]].concat()[..list.len().next_multiple_of(4)], out);
        })
    });

    let sum = |values: &[u32]| values.iter().fold(0u32, |sum, &value| sum.wrapping_add(value));
    let mut order = Vec::from_iter(0..vecs.len() as u32);
    rng.shuffle(&mut order);
    let expected = sum(&flat.items);
    // `$link` is zero, but only a constant one lets the processor run ahead.
    macro_rules! traversal {
        ($link:expr, $at:ident, $out:pat => $sum:expr) => {
            &mut |$out: &mut Vec<u32>| {
                let link: u32 = $link;
                let total = order.iter().fold(0u32, |total, &at| {
                    let $at = (at + (total & link)) as usize;
                    total.wrapping_add($sum)
                });
                assert_eq!(black_box(total), expected);
            }
        };
    }
    macro_rules! race {
        ($case:expr, $link:expr) => {
            let sides: [Side<_>; 5] = [
                traversal!($link, at, _ => vectors[at].iter().fold(0, u32::wrapping_add)),
                traversal!($link, at, out => quick4::decode_into(arena.get(at), out).map(|()| sum(out)).unwrap()),
                traversal!($link, at, _ => sum(&vecs[at])),
                traversal!($link, at, _ => sum(flat.get(at))),
                traversal!($link, at, out => {
                    // The rest of the arena goes in too, so that the peer can use its wide loads.
                    let (&len, bytes) = svb.items[svb.starts[at] as usize..].split_first().unwrap();
                    out.resize(usize::from(len).next_multiple_of(4), 0);
                    svb_decode(coder, bytes, out);
                    sum(out)
                }),
            ];
            let times = fastest(Duration::from_secs(2), &mut Vec::new(), sides).map(|ns| ns / vecs.len() as f64);
            bench.report($case, "Vec<Vec<u32>>", [times[0], times[2]]);
            bench.report(concat!($case, "-flat"), "a flat array with offsets", [times[1], times[3]]);
            bench.report(concat!($case, "-svb"), "streamvbyte64 with offsets", [times[1], times[4]]);
        };
    }
    race!("quick4-short-lists", 0);
    race!("quick4-short-lists-chained", black_box(0));
    let [vectors, vecs, arena, flat, svb] =
        [vector_bytes, vec_bytes, arena_bytes, flat_bytes, svb_bytes]
            .map(|bytes| bytes as f64 / 1e6);
    bench.note(format!(
        "quick4-short-lists, in bytes a list: Vec<Vector> {vectors:.1}, Vec<Vec<u32>> {vecs:.1}; with offsets, quick4 {arena:.1}, u32 {flat:.1}, Stream VByte {svb:.1}."
    ));
}

/// Lists end to end, with their offsets.
struct Arena<T> {
    items: Vec<T>,
    starts: Vec<u32>,
}

impl<T> Arena<T> {
    fn new(lists: &[Vec<u32>], append: impl Fn(&[u32], &mut Vec<T>)) -> Self {
        let (mut items, mut starts) = (Vec::new(), vec![0; lists.len() + 1]);
        for (list, end) in lists.iter().zip(&mut starts[1..]) {
            append(list, &mut items);
            *end = items.len() as u32;
        }
        items.shrink_to_fit();
        Self { items, starts }
    }

    fn get(&self, at: usize) -> &[T] {
        &self.items[self.starts[at] as usize..self.starts[at + 1] as usize]
    }
}
