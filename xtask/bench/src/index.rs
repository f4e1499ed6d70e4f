//! A whole inverted index as compact lists, beside the scheme of a search engine.

use std::hint::black_box;

use bitpacking::{BitPacker, BitPacker4x};
use pfor::{List, Mode, Options};
use roaring::RoaringBitmap;

use crate::race::Bench;
use crate::{Found, codecs, data};

const ENGINE: &str = "the engine";

pub fn run(bench: &Bench, found: &Found) {
    if !bench.may_want("index") {
        return;
    }
    let Some(words) = data::corpus_lines::<u32>(found, "lists/words") else {
        return bench.skip("index-decode", ENGINE, "no corpus");
    };
    let all = Vec::from_iter(words.iter().map(Vec::as_slice));
    let of_len = |lens: std::ops::Range<usize>| {
        Vec::from_iter(all.iter().copied().filter(|list| lens.contains(&list.len())))
    };
    bench.on_every_kernel(|| {
        decode(bench, "index-decode: every list, in the file's order", &all);
        decode(
            bench,
            "index-decode-long: the lists of 1,000 ids or more",
            &of_len(1000..usize::MAX),
        );
        let case = "index-decode-long-delta: the same in delta mode, so without bitmaps";
        decode_in(Mode::Delta, bench, case, &of_len(1000..usize::MAX));
        decode(bench, "index-decode-medium: those of 100 to 999", &of_len(100..1000));
        decode(bench, "index-decode-short: those of 10 to 99", &of_len(10..100));
        decode(bench, "index-decode-tiny: those of under 10", &of_len(0..10));
        encode(bench, "index-encode: every list", &all);
        encode(bench, "index-encode-long: those of 1,000 ids or more", &of_len(1000..usize::MAX));
        encode(bench, "index-encode-short: those of under 100", &of_len(0..100));
        queries(bench, &words);
    });
    calls(bench, &words);
    let bits = |size: &dyn Fn(&[u32]) -> usize| {
        8.0 * all.iter().map(|list| size(list)).sum::<usize>() as f64 / data::count(&words) as f64
    };
    let ours = bits(&|list| pfor::encode(list).len());
    let theirs = bits(&|list| Engine::new().to_bytes(list).len());
    bench.size("pfor", "The ids of a search index", "tantivy's layout", [ours, theirs]);
    bench.note(format!("index: an id takes {ours:.2} bits, and {theirs:.2} in the engine."));
    if let Some(pages) = data::corpus_lines::<u32>(found, "lists/clueweb1k") {
        let all = Vec::from_iter(pages.iter().map(Vec::as_slice));
        decode(bench, "index-decode-clueweb: every list of clueweb1k", &all);
    }
}

/// Whole blocks by BitPacker4x and the rest as varints, as tantivy has them. The length is known, and
/// nothing is checked.
struct Engine(BitPacker4x);

impl Engine {
    fn new() -> Self {
        Self(BitPacker4x::new())
    }

    fn to_bytes(&self, ids: &[u32]) -> Vec<u8> {
        let mut bytes = Vec::new();
        self.encode(ids, &mut [0; 512], &mut bytes);
        bytes
    }

    fn encode(&self, ids: &[u32], packed: &mut [u8; 512], out: &mut Vec<u8>) {
        out.clear();
        let (blocks, rest) = ids.as_chunks::<128>();
        let mut last = 0;
        for block in blocks {
            let width = self.0.num_bits_sorted(last, block);
            let size = self.0.compress_sorted(last, block, packed, width);
            out.push(width);
            out.extend_from_slice(&packed[..size]);
            last = block[127];
        }
        for &id in rest {
            let mut gap = id - last;
            while gap > 0x7f {
                out.push(gap as u8 | 0x80);
                gap >>= 7;
            }
            out.push(gap as u8);
            last = id;
        }
    }

    fn decode(&self, bytes: &[u8], len: usize, out: &mut Vec<u32>) {
        out.resize(len, 0);
        let (blocks, rest) = out.as_chunks_mut::<128>();
        let mut at = 0;
        let mut last = 0;
        for block in blocks {
            at += 1 + self.0.decompress_sorted(last, &bytes[at + 1..], block, bytes[at]);
            last = block[127];
        }
        for id in rest {
            let mut shift = 0;
            loop {
                let byte = bytes[at];
                at += 1;
                last += u32::from(byte & 0x7f) << shift;
                if byte < 0x80 {
                    break;
                }
                shift += 7;
            }
            *id = last;
        }
    }
}

/// Encoded lists one after another, as in an index's file. With an allocation for each list, the time
/// for short lists would depend on how the allocator scatters each side's.
struct File {
    bytes: Vec<u8>,
    ends: Vec<usize>,
}

impl File {
    fn new(lists: &[&[u32]], encode: impl Fn(&[u32]) -> Vec<u8>) -> Self {
        let mut file = Self { bytes: Vec::new(), ends: vec![0] };
        for list in lists {
            file.bytes.extend(encode(list));
            file.ends.push(file.bytes.len());
        }
        file
    }

    fn lists(&self) -> impl Iterator<Item = &[u8]> {
        self.ends.windows(2).map(|ends| &self.bytes[ends[0]..ends[1]])
    }
}

pub fn decode(bench: &Bench, case: &str, lists: &[&[u32]]) {
    decode_in(Mode::Auto, bench, case, lists);
}

fn decode_in(mode: Mode, bench: &Bench, case: &str, lists: &[&[u32]]) {
    if !bench.wants(case) {
        return;
    }
    let options = Options::default().mode(mode).kernel(bench.kernel());
    let engine = Engine::new();
    let files = [
        File::new(lists, |list| options.encode(list).unwrap()),
        File::new(lists, |list| engine.to_bytes(list)),
    ];
    let ours = Vec::from_iter(files[0].lists());
    let theirs = Vec::from_iter(files[1].lists().zip(lists.iter().map(|list| list.len())));
    let mut out = Vec::new();
    for ((list, ours), (theirs, len)) in lists.iter().zip(&ours).zip(&theirs) {
        engine.decode(theirs, *len, &mut out);
        assert!(out == *list);
        assert!(options.decode::<u32>(ours).unwrap() == *list);
    }
    bench.race(
        case,
        ENGINE,
        lists.iter().map(|list| list.len()).sum(),
        &mut out,
        &mut |out| {
            ours.iter().for_each(|bytes| options.decode_into(bytes, black_box(out)).unwrap())
        },
        &mut |out| {
            theirs.iter().for_each(|(bytes, len)| engine.decode(bytes, *len, black_box(out)))
        },
    );
}

fn encode(bench: &Bench, case: &str, lists: &[&[u32]]) {
    let options = Options::default().kernel(bench.kernel());
    let engine = Engine::new();
    let packed = &mut [0; 512];
    bench.race(
        case,
        ENGINE,
        lists.iter().map(|list| list.len()).sum(),
        &mut Vec::new(),
        &mut |out| lists.iter().for_each(|list| options.encode_into(list, black_box(out)).unwrap()),
        &mut |out| lists.iter().for_each(|list| engine.encode(list, packed, black_box(out))),
    );
}

/// Returns a function that draws a number of queries of a given length. Each word is drawn as often as
/// it occurs.
pub fn query_drawer(words: &[Vec<u32>]) -> impl FnMut(usize, usize) -> Vec<Vec<usize>> {
    let occurrences = Vec::from_iter(
        words.iter().enumerate().flat_map(|(word, ids)| std::iter::repeat_n(word, ids.len())),
    );
    let mut rng = data::rng();
    move |queries, len| {
        let mut query =
            || Vec::from_iter((0..len).map(|_| occurrences[rng.usize(..occurrences.len())]));
        Vec::from_iter((0..queries).map(|_| query()))
    }
}

/// Intersects pairs of words. Both sides open their lists from bytes.
pub fn intersect(bench: &Bench, case: &str, words: &[Vec<u32>], pairs: &[Vec<usize>]) {
    if !bench.wants(case) {
        return;
    }
    let options = Options::default().kernel(bench.kernel());
    let stored = Vec::from_iter(words.iter().map(|list| pfor::encode(list)));
    let bitmaps = Vec::from_iter(words.iter().map(|list| codecs::roaring(list)));
    let open = |word: usize| RoaringBitmap::deserialize_from(&bitmaps[word][..]).unwrap();
    race(
        bench,
        case,
        "`roaring` with runs, from bytes to a vector",
        pairs,
        |query, out| {
            let [a, b] = [0, 1].map(|at| options.list(&stored[query[at]]).unwrap());
            pfor::intersection_into(&[&a, &b], out).unwrap();
        },
        |query, out| {
            let both = open(query[0]) & open(query[1]);
            out.resize(both.len() as usize, 0);
            assert_eq!(both.iter().next_many(out).len() as u64, both.len());
        },
    );
}

/// A query opens its lists from bytes.
fn queries(bench: &Bench, words: &[Vec<u32>]) {
    let options = Options::default().kernel(bench.kernel());
    let stored = Vec::from_iter(words.iter().map(|list| pfor::encode(list)));
    let mut draw = query_drawer(words);
    let with_lists = |query: &[usize], ask: &mut dyn FnMut(&[&List])| {
        let lists = Vec::from_iter(query.iter().map(|&word| options.list(&stored[word]).unwrap()));
        ask(&Vec::from_iter(&lists));
    };

    intersect(bench, "index-and: the ids that two words share", words, &draw(2000, 2));

    let documents =
        words.iter().flat_map(|ids| ids.last()).max().map_or(0, |&last| last as usize + 1);
    let mut bits = vec![0u64; documents.div_ceil(64)];
    let mut ids = Vec::<u32>::new();
    let mut mark = |query: &[usize], bits: &mut [u64]| {
        bits.fill(0);
        for &word in query {
            options.decode_into(&stored[word], &mut ids).unwrap();
            ids.iter().for_each(|&id| bits[id as usize / 64] |= 1 << (id % 64));
        }
    };
    let neighbours = Vec::from_iter(
        (0..words.len() - 200).step_by(300).map(|first| Vec::from_iter(first..first + 200)),
    );
    let sixteens = draw(100, 16);
    for (case, queries) in [
        ("index-or-4: four words", &draw(200, 4)),
        ("index-or-16: the union of 16 words", &sixteens),
        ("index-or-200: 200 words", &draw(10, 200)),
        ("index-or-prefix: 200 neighbouring words, most of them rare", &neighbours),
    ] {
        race(
            bench,
            case,
            "our decode into a bit set, then its ids",
            queries,
            |query, out| with_lists(query, &mut |lists| pfor::union_into(lists, out).unwrap()),
            |query, out| {
                mark(query, &mut bits);
                out.clear();
                for (mut word, at) in bits.iter().copied().zip(0..) {
                    while word != 0 {
                        out.push(64 * at + word.trailing_zeros());
                        word &= word - 1;
                    }
                }
            },
        );
    }
    race(
        bench,
        "index-or-len: counting the union of 16 words",
        "our decode into a bit set, then its count",
        &sixteens,
        |query, out| {
            with_lists(query, &mut |lists| *out = vec![pfor::union_len(lists).unwrap() as u32])
        },
        |query, out| {
            mark(query, &mut bits);
            *out = vec![bits.iter().map(|word| word.count_ones()).sum()];
        },
    );
}

/// The calls that a search engine makes, beside what it would do without them.
fn calls(bench: &Bench, words: &[Vec<u32>]) {
    let ids = data::count(words);
    let mut scratch = Vec::new();
    let append = |file: &mut Vec<u8>| {
        file.clear();
        words.iter().for_each(|list| pfor::append(list, file));
    };
    bench.fill(
        "index-append: every list into one buffer",
        "our encode, then a copy",
        ids,
        append,
        |file| {
            file.clear();
            for list in words {
                pfor::encode_into(list, &mut scratch);
                file.extend_from_slice(&scratch);
            }
        },
    );
    let stored = Vec::from_iter(words.iter().map(|list| pfor::encode(list)));
    let file = stored.concat();
    let open_in_turn = || {
        let mut rest = &file[..];
        let mut next_len = || {
            List::<u32>::from_prefix(rest).map(|(list, after)| (list.len(), rest = after).0).ok()
        };
        std::iter::from_fn(&mut next_len).sum::<usize>()
    };
    bench.same(
        "index-open-prefix: opening them in turn",
        "`List::new`, with the lengths known",
        words.len(),
        open_in_turn,
        || stored.iter().map(|bytes| List::<u32>::new(bytes).unwrap().len()).sum(),
    );

    let mut by_len = Vec::from_iter(words);
    by_len.sort_by_key(|list| std::cmp::Reverse(list.len()));
    let [longest, second] = [by_len[0], by_len[1]];
    let options = Options::default();
    let push = || {
        let mut encoder = options.encoder();
        longest.iter().for_each(|&id| encoder.push(id).unwrap());
        encoder.finish()
    };
    bench.same(
        "index-push: the longest list through `Encoder::push`",
        "our encode",
        longest.len(),
        push,
        || pfor::encode(longest),
    );
    let [a, b] = [longest, second].map(|list| pfor::encode(list));
    let [a, b] = [&a, &b].map(|bytes| List::<u32>::new(bytes).unwrap());
    for (case, step) in [
        ("index-move-to: every third value of it, by index", 3),
        ("index-move-to-sparse: every 700th", 700),
    ] {
        let indexes = || (0..a.len()).step_by(step);
        let follow = || {
            let mut cursor = a.cursor();
            indexes().fold(0, |all, index| all ^ cursor.move_to(index).unwrap().unwrap())
        };
        bench.same(case, "our decode, then indexing", indexes().len(), follow, || {
            let values = a.to_vec().unwrap();
            indexes().fold(0, |all, index| all ^ values[index])
        });
    }
    let block_ends = || {
        let mut cursor = a.cursor();
        let ends = std::iter::successors(Some(0), |&from| {
            cursor.block_of(from).unwrap().map(|block| block.last + 1)
        });
        Vec::from_iter(ends.skip(1))
    };
    bench.same(
        "index-block-of: the last value of each of its blocks",
        "our decode",
        a.len().div_ceil(256),
        block_ends,
        || a.to_vec().unwrap().chunks(256).map(|block| block[block.len() - 1] + 1).collect(),
    );
    let in_batches = || {
        let mut matches = pfor::Matches::new(&[&a, &b]).unwrap();
        let mut sum = 0;
        while let Some(batch) = matches.next_batch().unwrap() {
            sum += batch.indexes(0).iter().chain(batch.indexes(1)).sum::<usize>();
        }
        sum
    };
    bench.same(
        "index-matches: the two longest lists' matches, with their indexes",
        "two of our cursors",
        b.len(),
        in_batches,
        || {
            let mut long = a.cursor();
            let ids = b.cursor().map(Result::unwrap).enumerate();
            ids.map(
                |(index, id)| {
                    if long.advance_to(id).unwrap() == Some(id) { index + long.index() } else { 0 }
                },
            )
            .sum()
        },
    );
}

fn race(
    bench: &Bench,
    case: &str,
    peer: &str,
    queries: &[Vec<usize>],
    mut ours: impl FnMut(&[usize], &mut Vec<u32>),
    mut theirs: impl FnMut(&[usize], &mut Vec<u32>),
) {
    if !bench.wants(case) {
        return;
    }
    let mut out = Vec::new();
    let mut expected = Vec::new();
    for query in queries {
        ours(query, &mut out);
        theirs(query, &mut expected);
        assert!(out == expected, "{case}");
    }
    bench.race(
        case,
        peer,
        queries.len(),
        &mut out,
        &mut |out| queries.iter().for_each(|query| ours(query, black_box(out))),
        &mut |out| queries.iter().for_each(|query| theirs(query, black_box(out))),
    );
}
