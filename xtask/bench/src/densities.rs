//! The main rows of [`index`] on indexes of other densities, and intersections at each ratio of lengths.

use crate::race::Bench;
use crate::{Found, data, index, search};

pub fn run(bench: &Bench, found: &Found) {
    if !bench.may_want("index") {
        return;
    }
    if let Some(words) = data::corpus_lines::<u32>(found, "lists/words") {
        other_index(bench, "dense", "with every 8 documents joined", || {
            Some(data::with_ids(&words, data::joined))
        });
        other_index(bench, "sparse", "with the ids spread over 16 times the range", || {
            Some(data::with_ids(&words, data::spread))
        });
    }
    other_index(bench, "text", "of the text for ranked search", search::postings);

    const LEN: usize = 400_000;
    for (density, mean_gap) in [("dense", 4), ("sparse", 1000)] {
        for ratio in [1, 3, 10, 100, 1000] {
            let case = format!(
                "index-ratio-{ratio}-{density}: AND of 400,000 random ids, {mean_gap} apart, with 1/{ratio} as many"
            );
            if bench.wants(&case) {
                let [long, other] = data::two_sets(LEN, mean_gap * LEN as u32);
                let short = other.into_iter().step_by(ratio).collect();
                index::intersect(bench, &case, &[short, long], &[vec![0, 1]]);
            }
        }
    }
}

/// `words` makes the index, and is called only if one of its rows is wanted.
fn other_index(
    bench: &Bench,
    name: &str,
    about: &str,
    words: impl FnOnce() -> Option<Vec<Vec<u32>>>,
) {
    let decoding = [
        (format!("index-{name}-decode: every list of an index {about}"), 0..usize::MAX),
        (format!("index-{name}-decode-long: those of 1,000 ids or more"), 1000..usize::MAX),
        (format!("index-{name}-decode-medium: those of 100 to 999"), 100..1000),
        (format!("index-{name}-decode-short: those of 10 to 99"), 10..100),
    ];
    let and = format!("index-{name}-and: the ids that two of its words share");
    if !bench.wants(&and) && !decoding.iter().any(|(case, _)| bench.wants(case)) {
        return;
    }
    let Some(words) = words() else { return bench.skip(&and, "", "no text") };
    for (case, lens) in decoding {
        let lists = words.iter().map(Vec::as_slice).filter(|list| lens.contains(&list.len()));
        index::decode(bench, &case, &Vec::from_iter(lists));
    }
    index::intersect(bench, &and, &words, &index::query_drawer(&words)(2000, 2));
}
