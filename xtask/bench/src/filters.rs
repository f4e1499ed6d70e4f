//! Filter queries beside CRoaring. Both sides open their lists from bytes for each query.

use std::hint::black_box;

use croaring::{Bitmap, BitmapView, Frozen, Portable};
use pfor::{Options, Query};

use crate::race::{Bench, fastest, shown};
use crate::{Found, data, search};

const PEER: &str = "CRoaring";
/// The queries of one shape have this many lists in all.
const LISTS_PER_SHAPE: usize = 1200;

#[derive(Clone, Copy, PartialEq)]
enum Shape {
    And(usize),
    Or(usize),
    /// `(a | b | c) & (d | e) & !f`
    Tree,
}

impl Shape {
    fn len(self) -> usize {
        match self {
            Self::And(len) | Self::Or(len) => len,
            Self::Tree => 6,
        }
    }
}

/// How a query's lists are drawn.
#[derive(Clone, Copy, PartialEq)]
enum Draw {
    /// Each as often as its ids occur, as the words of real queries are.
    ByLength,
    Evenly,
}

pub fn run(bench: &Bench, found: &Found) {
    if !bench.may_want("filter") {
        return;
    }
    let words = || data::corpus_lines::<u32>(found, "lists/words");
    let sets = |name: &'static str| move || data::corpus_sets(found, name);
    let with_ids = |new_id: fn(u32) -> u32| move || Some(data::with_ids(&words()?, new_id));
    type Lists<'a> = &'a dyn Fn() -> Option<Vec<Vec<u32>>>;
    let inputs: [(&str, &str, Draw, Lists); 9] = [
        ("words", "an index of words", Draw::ByLength, &words),
        ("text", "the text for ranked search", Draw::ByLength, &search::postings),
        ("table", "census-income", Draw::Evenly, &sets("census-income")),
        ("sorted", "census-income, with its rows sorted", Draw::Evenly, &sets("census-income_srt")),
        ("sparse", "census1881", Draw::Evenly, &sets("census1881")),
        (
            "joined",
            "the index of words, with every 8 documents joined",
            Draw::ByLength,
            &with_ids(data::joined),
        ),
        ("spread", "that index, over 16 times the range", Draw::ByLength, &with_ids(data::spread)),
        ("runs", "wikileaks-noquotes", Draw::Evenly, &sets("wikileaks-noquotes")),
        ("web", "the index of clueweb1k", Draw::ByLength, &|| {
            data::corpus_lines(found, "lists/clueweb1k")
        }),
    ];
    for (name, about, draw, lists) in inputs {
        let cases = [
            (
                format!("filter-and-{name}: AND of 2 and 4 lists of {about}"),
                &[Shape::And(2), Shape::And(4)][..],
            ),
            (
                format!("filter-or-{name}: OR of 2, 4 and 16 of them"),
                &[Shape::Or(2), Shape::Or(4), Shape::Or(16)],
            ),
            (format!("filter-tree-{name}: (a OR b OR c) AND (d OR e) AND NOT f"), &[Shape::Tree]),
        ];
        let mut index = None;
        bench.on_kernels(if matches!(name, "words" | "table") { usize::MAX } else { 1 }, || {
            for (case, shapes) in cases.iter().filter(|(case, _)| bench.wants(case)) {
                match index.get_or_insert_with(|| {
                    lists().map(|lists| Index::new(bench, name, &lists, draw))
                }) {
                    Some(index) => index.race(bench, case, shapes),
                    None => bench.skip(case, PEER, "no corpus"),
                }
            }
        });
    }
}

/// The same lists in both formats.
struct Index {
    ours: Vec<Vec<u8>>,
    /// A frozen view must be aligned, so its bytes start at an offset in their vector.
    theirs: Vec<(Vec<u8>, usize)>,
    /// Each list's number, repeated as often as it is to be drawn.
    draws: Vec<usize>,
    /// One more than the largest id.
    universe: usize,
}

impl Index {
    fn new(bench: &Bench, name: &str, lists: &[Vec<u32>], draw: Draw) -> Self {
        let ours = Vec::from_iter(lists.iter().map(|list| pfor::encode(list)));
        let mut their_size = 0;
        let theirs = Vec::from_iter(lists.iter().map(|list| {
            let mut bitmap = Bitmap::of(list);
            bitmap.run_optimize();
            their_size += bitmap.get_serialized_size_in_bytes::<Portable>();
            let mut bytes = Vec::new();
            let size = bitmap.serialize_into_vec::<Frozen>(&mut bytes).len();
            let offset = bytes.len() - size;
            (bytes, offset)
        }));
        let bits = [data::count(&ours), their_size]
            .map(|size| 8.0 * size as f64 / data::count(lists) as f64);
        let [our_bits, their_bits] = bits.map(shown);
        bench.note(format!(
            "filter-{name}: an id takes {our_bits} bits, and {their_bits} in CRoaring."
        ));
        if name == "words" {
            bench.size("pfor", "The ids of a search index", PEER, bits);
        }
        let weight = |list: &Vec<u32>| if draw == Draw::ByLength { list.len() } else { 1 };
        let draws =
            lists.iter().enumerate().flat_map(|(at, list)| std::iter::repeat_n(at, weight(list)));
        let universe =
            lists.iter().flat_map(|list| list.last()).max().map_or(0, |&last| last as usize + 1);
        Self { ours, theirs, draws: draws.collect(), universe }
    }

    /// Reports the geometric mean over `shapes`, each for the ids and for the count.
    fn race(&self, bench: &Bench, case: &str, shapes: &[Shape]) {
        let options = Options::default().kernel(bench.kernel());
        let budget = bench.budget / 2;
        let mut rng = data::rng();
        let mut log_sums = [0.0; 2];
        for &shape in shapes {
            let mut query = || {
                Vec::from_iter((0..shape.len()).map(|_| self.draws[rng.usize(..self.draws.len())]))
            };
            let queries = Vec::from_iter((0..LISTS_PER_SHAPE / shape.len()).map(|_| query()));
            let mut outputs = (Vec::new(), vec![0; self.universe]);
            for query in &queries {
                let len = self.theirs(shape, query, Some(&mut outputs.1));
                self.ours(options, shape, query, Some(&mut outputs.0));
                assert!(outputs.0 == outputs.1[..len], "{case}");
                assert_eq!(
                    [self.ours(options, shape, query, None), self.theirs(shape, query, None)],
                    [len; 2]
                );
            }
            for wants_ids in [true, false] {
                let ns = fastest(
                    budget,
                    &mut outputs,
                    [
                        &mut |(out, _)| {
                            queries.iter().for_each(|query| {
                                black_box(self.ours(
                                    options,
                                    shape,
                                    query,
                                    wants_ids.then_some(out),
                                ));
                            })
                        },
                        &mut |(_, out)| {
                            queries.iter().for_each(|query| {
                                black_box(self.theirs(shape, query, wants_ids.then_some(out)));
                            })
                        },
                    ],
                );
                (0..2).for_each(|side| log_sums[side] += (ns[side] / queries.len() as f64).ln());
            }
        }
        bench.report(case, PEER, log_sums.map(|sum| (sum / (2 * shapes.len()) as f64).exp()));
    }

    /// Returns the number of ids, and writes them to `out` if that is given.
    fn ours(
        &self,
        options: Options,
        shape: Shape,
        query: &[usize],
        out: Option<&mut Vec<u32>>,
    ) -> usize {
        let lists = Vec::from_iter(query.iter().map(|&at| options.list(&self.ours[at]).unwrap()));
        let query = match shape {
            Shape::And(_) => Query::all(&lists),
            Shape::Or(_) => Query::any(&lists),
            Shape::Tree => (Query::any(&lists[..3]) & Query::any(&lists[3..5])) - &lists[5],
        };
        match out {
            Some(out) => query.write_into(out).map(|()| out.len()).unwrap(),
            None => query.count().unwrap(),
        }
    }

    /// The same for CRoaring, whose `out` has room for every id.
    fn theirs(&self, shape: Shape, query: &[usize], out: Option<&mut Vec<u32>>) -> usize {
        let views = Vec::from_iter(query.iter().map(|&at| {
            let (bytes, offset) = &self.theirs[at];
            // SAFETY: `new` wrote these bytes in this format, with the alignment that it needs.
            unsafe { BitmapView::deserialize::<Frozen>(&bytes[*offset..]) }
        }));
        let mut views = Vec::from_iter(views.iter().map(|view| &**view));
        let result = match (shape, &views[..]) {
            (Shape::And(_), [a, b]) if out.is_none() => return a.and_cardinality(b) as usize,
            (Shape::Or(_), [a, b]) if out.is_none() => return a.or_cardinality(b) as usize,
            (Shape::Or(_), [a, b]) => a.or(b),
            (Shape::Or(_), _) => Bitmap::fast_or(&views),
            (Shape::And(_), _) => {
                views.sort_by_cached_key(|view| view.cardinality());
                let mut result = views[0].and(views[1]);
                views[2..].iter().for_each(|view| result.and_inplace(view));
                result
            }
            (Shape::Tree, _) => {
                let mut result = Bitmap::fast_or(&views[..3]);
                result.and_inplace(&views[3].or(views[4]));
                if out.is_none() {
                    return result.andnot_cardinality(views[5]) as usize;
                }
                result.andnot_inplace(views[5]);
                result
            }
        };
        if let Some(out) = out {
            // SAFETY: `Bitmap` is a transparent wrapper of the C type, and `out` can hold every id.
            unsafe {
                croaring_sys::roaring_bitmap_to_uint32_array(
                    (&raw const result).cast(),
                    out.as_mut_ptr(),
                )
            };
        }
        result.cardinality() as usize
    }
}
