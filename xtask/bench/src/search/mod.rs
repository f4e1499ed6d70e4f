//! Ranked search over a mapped index, beside the same engine on tantivy's layout.
//!
//! [`text`] reads the passages and inverts them. [`ours`] and [`theirs`] each store that index and give
//! cursors on it, and [`queries`] has the loops that run on both.

mod ours;
mod queries;
mod text;
mod theirs;

use std::hint::black_box;
use std::io::Write;

use memmap2::Mmap;

use self::queries::{Layout, Scorer};
use self::text::{Passages, Word};
use crate::race::Bench;
use crate::{Found, data};

const PEER: &str = "tantivy's layout";
const QUERIES: usize = 300;
/// How many of the queries are also answered by reading every passage.
const CHECKED: usize = 12;

/// An index in a mapped file.
pub struct Index {
    file: Mmap,
    /// Where each word's lists start, and in how many passages it is.
    words: Vec<(usize, usize)>,
}

impl Index {
    fn new<L: Layout>(words: &[Word], scorer: &Scorer) -> Self {
        let mut bytes = Vec::new();
        let store = |word: &Word| {
            let start = bytes.len();
            L::write(word, scorer, &mut bytes);
            (start, word.ids.len())
        };
        let words = words.iter().map(store).collect();
        let mut file = tempfile::tempfile().unwrap();
        file.write_all(&bytes).unwrap();
        // SAFETY: the file has no name, so nothing else can change it.
        Self { file: unsafe { Mmap::map(&file) }.unwrap(), words }
    }

    /// The bytes from a word's lists on, and its number of passages.
    fn word(&self, word: u32) -> (&[u8], usize) {
        let (start, len) = self.words[word as usize];
        (&self.file[start..], len)
    }
}

/// The ids of each word in the text, if there is a text.
pub fn postings() -> Option<Vec<Vec<u32>>> {
    Some(Passages::read()?.invert().into_iter().map(|word| word.ids).collect())
}

pub fn run(bench: &Bench, _: &Found) {
    if !bench.may_want("search") {
        return;
    }
    let Some(passages) = Passages::read() else {
        return bench.skip("search-and", PEER, "no text: set BENCH_TEXT to a folder");
    };
    let words = passages.invert();
    let scorer = &Scorer::new(&passages);
    let ours = &Index::new::<ours::Compact>(&words, scorer);
    let theirs = &Index::new::<theirs::Tantivy>(&words, scorer);
    let mut rng = data::rng();
    let asked = Vec::from_iter((0..QUERIES).map(|_| passages.query(&mut rng)));

    macro_rules! race {
        ($case:literal, $query:ident, $expected:expr) => {
            let ours = |query: &[u32]| queries::$query::<ours::Compact>(ours, scorer, query);
            let theirs = |query: &[u32]| queries::$query::<theirs::Tantivy>(theirs, scorer, query);
            if bench.wants($case) {
                for query in &asked[..CHECKED] {
                    assert_eq!(ours(query), $expected(query), $case);
                }
                let all = |side: &dyn Fn(&[u32]) -> _| {
                    Vec::from_iter(asked.iter().map(|query| side(black_box(query))))
                };
                bench.same($case, PEER, QUERIES, || all(&ours), || all(&theirs));
            }
        };
    }
    let read_all =
        |query: &[u32], needed| queries::brute_force(&passages, &words, scorer, query, needed);
    race!("search-and: the top 10 of the passages with all the words", and, |query: &[u32]| {
        read_all(query, query.len())
    });
    race!("search-or: the top 10 of those with any, scoring every one", or, |query| read_all(
        query, 1
    ));
    race!("search-wand: the same by block-max WAND", wand, |query| read_all(query, 1));
    race!("search-phrase: counting the passages with the phrase", phrase, |query: &[u32]| {
        passages.iter().filter(|text| text.windows(query.len()).any(|part| part == query)).count()
    });
    let [ours, theirs] = [ours, theirs].map(|index| index.file.len() as f64 / 1e6);
    bench.note(format!(
        "search: the index of {:.1} million words takes {ours:.1} MB, and {theirs:.1} MB in tantivy's layout.",
        passages.iter().map(<[u32]>::len).sum::<usize>() as f64 / 1e6
    ));
}
