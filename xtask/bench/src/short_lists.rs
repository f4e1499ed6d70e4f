//! quick4 on the case that it exists for.

use std::hint::black_box;

use quick4::{Lists, Vector};
use streamvbyte64::{Coder, Coder1234};

use crate::lists::{svb_append, svb_decode};
use crate::race::{Bench, Side, fastest};
use crate::{Found, data, heap};

pub fn run(bench: &Bench, _: &Found) {
    if bench.may_want("quick4-short-lists") {
        short_lists(
            bench,
            "",
            "a million lists of 1 to 32 ids within 1,000 of each other",
            |rng, base| base + rng.u32(..1000),
        );
        short_lists(
            bench,
            "-scattered",
            "the same with one id in ten far from the rest",
            |rng, base| {
                if rng.u8(..10) == 0 { rng.u32(..100_000_000) } else { base + rng.u32(..1000) }
            },
        );
    }
}

/// The work is to sum every list, in random order. *Chained*, each look-up waits for the sum before
/// it, as in a walk through a graph, so that cache misses cannot overlap.
fn short_lists(bench: &Bench, kind: &str, work: &str, id: fn(&mut fastrand::Rng, u32) -> u32) {
    let case = |rest: &str| format!("quick4-short-lists{kind}{rest}");
    let rests = [
        "-flat",
        "-svb",
        "-chained",
        "-chained-flat",
        "-chained-svb",
        "-batch",
        "-for-loop",
        "-from",
        "-push",
        "-collect",
        "-load",
        "",
    ];
    if !rests.iter().any(|rest| bench.wants(&case(rest))) {
        return;
    }
    let mut rng = data::rng();
    let mut list = || {
        let base = rng.u32(..100_000_000);
        Vec::from_iter((0..rng.u32(1..=32)).map(|_| id(&mut rng, base)))
    };
    let (vecs, vec_bytes, _) = heap::measure(|| Vec::from_iter((0..1_000_000).map(|_| list())));
    let (vectors, vector_bytes, _) =
        heap::measure(|| Vec::from_iter(vecs.iter().map(|list| Vector::from(&list[..]))));
    let (flat, flat_bytes, _) = heap::measure(|| Arena::new(&vecs, |list, out| out.extend(list)));
    let (lists, lists_bytes, _) = heap::measure(|| Lists::from_iter(&vecs));
    let coder = Coder1234::new();
    let (svb, svb_bytes, _) = heap::measure(|| {
        Arena::new(&vecs, |list, out| {
            out.push(list.len() as u8);
            svb_append(coder, &[list, &[0; 3]].concat()[..list.len().next_multiple_of(4)], out);
        })
    });

    let sum = |values: &[u32]| values.iter().fold(0u32, |sum, &value| sum.wrapping_add(value));
    let mut order = Vec::from_iter(0..vecs.len());
    rng.shuffle(&mut order);
    let expected = sum(&flat.items);
    // `$link` is zero, but only a constant one lets the processor run ahead.
    macro_rules! traversal {
        ($link:expr, $at:ident, $out:pat => $sum:expr) => {
            &mut |$out: &mut Vec<u32>| {
                let link: u32 = $link;
                let total = order.iter().fold(0u32, |total, &at| {
                    let $at = at + (total & link) as usize;
                    total.wrapping_add($sum)
                });
                assert_eq!(black_box(total), expected);
            }
        };
    }
    macro_rules! race {
        ($rest:expr, $work:expr, $link:expr) => {
            let sides: [Side<_>; 5] = [
                traversal!($link, at, _ => vectors[at].iter().fold(0, u32::wrapping_add)),
                traversal!($link, at, _ => lists.get(at).unwrap().fold(0, u32::wrapping_add)),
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
            let times = fastest(3 * bench.budget, &mut Vec::new(), sides).map(|ns| ns / vecs.len() as f64);
            let [vectors, lists, vecs, flat, svb] = times;
            let name = case(&format!("{}: `Vector`s: {}", $rest, $work));
            bench.report(&name, "`Vec<Vec<u32>>`", [vectors, vecs]);
            let name = case(concat!($rest, "-flat: the same as `Lists`"));
            bench.report(&name, "a flat array with offsets", [lists, flat]);
            let name = case(concat!($rest, "-svb: the same"));
            bench.report(&name, "`streamvbyte64` with offsets", [lists, svb]);
        };
    }
    race!("", format!("{work}, summed in random order"), 0);
    race!("-chained", "each look-up waiting for the last", black_box(0));

    let len = vecs.len();
    let peer = "`Vec<Vec<u32>>`";
    bench.same(
        &case("-batch: `Lists::get_each`"),
        "a flat array with offsets",
        len,
        || {
            lists
                .get_each(&order)
                .fold(0, |total, list| list.unwrap().fold(total, u32::wrapping_add))
        },
        || order.iter().fold(0u32, |total, &at| total.wrapping_add(sum(flat.get(at)))),
    );
    let by_loop = || {
        let mut total = 0u32;
        for &at in &order {
            for value in &vectors[at] {
                total = total.wrapping_add(value);
            }
        }
        total
    };
    bench.same(&case("-for-loop: `Vector`s, by a `for` loop"), peer, len, by_loop, || {
        order.iter().fold(0u32, |total, &at| total.wrapping_add(sum(&vecs[at])))
    });
    let some = &vecs[..len / 10];
    bench.same(
        &case("-from: `Vector::from`"),
        peer,
        some.len(),
        || Vec::from_iter(some.iter().map(|list| Vector::from(&list[..]))).len(),
        || black_box(some.to_vec()).len(),
    );
    macro_rules! pushed {
        ($type:ident) => {
            || {
                black_box(Vec::from_iter(some.iter().map(|list| {
                    list.iter().fold($type::new(), |mut pushed, &value| {
                        pushed.push(value);
                        pushed
                    })
                })))
                .len()
            }
        };
    }
    bench.same(&case("-push: `Vector::push`"), peer, some.len(), pushed!(Vector), pushed!(Vec));
    let as_flat = || {
        black_box(Arena::new(some, |list, out: &mut Vec<u32>| out.extend(list))).starts.len() - 1
    };
    bench.same(
        &case("-collect: making `Lists`"),
        "a flat array with offsets",
        some.len(),
        || Lists::from_iter(some).len(),
        as_flat,
    );
    let as_copy = || black_box((flat.items.clone(), flat.starts.clone())).1.len() - 1;
    bench.same(
        &case("-load: `Lists::from_bytes`"),
        "a copy of the flat array",
        len,
        || Lists::<u32>::from_bytes(lists.as_bytes()).unwrap().len(),
        as_copy,
    );

    let [vectors, vecs, lists, flat, svb] =
        [vector_bytes, vec_bytes, lists_bytes, flat_bytes, svb_bytes]
            .map(|bytes| bytes as f64 / len as f64);
    bench.note(format!(
        "{}, in bytes a list: `Vec<Vector>` {vectors:.1} and `Vec<Vec<u32>>` {vecs:.1}; \
         `Lists` {lists:.1}, a flat array {flat:.1} and Stream VByte {svb:.1}.",
        case("")
    ));
}

/// Lists end to end, with their offsets.
struct Arena<T> {
    items: Vec<T>,
    starts: Vec<u32>,
}

impl<T> Arena<T> {
    fn new(lists: &[Vec<u32>], append: impl Fn(&[u32], &mut Vec<T>)) -> Self {
        let mut items = Vec::new();
        let mut starts = vec![0; lists.len() + 1];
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
