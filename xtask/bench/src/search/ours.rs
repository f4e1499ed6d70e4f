//! The index as compact lists, through the calls that pfor's README shows.
//!
//! A word has its ids, a byte for each half block that bounds its scores, its term frequencies, where each
//! block's positions start, and the positions.

use pfor::{List, ListCursor, Matches};

use super::Index;
use super::queries::{Cursor, END, Layout, Occurrences, Scorer, Visitor};
use super::text::Word;

const BLOCK: usize = pfor::BLOCK_LEN;

/// How many ids share a bound on their scores. The peer's blocks have the same length.
const HALF: usize = BLOCK / 2;

pub struct Compact;

/// The lists that follow the ids by index.
struct Followers<'a> {
    index: usize,
    frequencies: ListCursor<'a>,
    /// Opened when they are first needed, from `rest`.
    positions: Option<Box<Positions<'a>>>,
    rest: &'a [u8],
}

struct Positions<'a> {
    block_starts: ListCursor<'a>,
    gaps: ListCursor<'a>,
    /// The index of the passage that was read last, and where its positions start.
    index: usize,
    start: u32,
}

pub struct Postings<'a> {
    id: u32,
    ids: ListCursor<'a>,
    bounds: &'a [u8],
    /// The id after the range that `block` found last, and that range's bound.
    block_end: u32,
    block_bound: u8,
    /// Whether that range is a whole block, which can be halved once the cursor has decoded it.
    is_coarse: bool,
    followers: Followers<'a>,
}

fn open(bytes: &[u8]) -> (List<'_>, &[u8], Followers<'_>) {
    let (ids, rest) = List::from_prefix(bytes).unwrap();
    let (bounds, rest) = rest.split_at(ids.len().div_ceil(HALF));
    let (frequencies, rest) = List::from_prefix(rest).unwrap();
    (
        ids,
        bounds,
        Followers { index: 0, frequencies: frequencies.into_cursor(), positions: None, rest },
    )
}

impl Layout for Compact {
    type Cursor<'a> = Postings<'a>;

    fn write(word: &Word, scorer: &Scorer, out: &mut Vec<u8>) {
        pfor::append(&word.ids, out);
        let blocks = word.ids.chunks(HALF).zip(word.frequencies.chunks(HALF));
        out.extend(blocks.map(|(ids, frequencies)| scorer.bound(ids, frequencies)));
        pfor::append(&word.frequencies, out);
        let mut starts = vec![0];
        for block in word.frequencies.chunks(BLOCK) {
            starts.push(starts[starts.len() - 1] + block.iter().sum::<u32>());
        }
        starts.pop();
        pfor::append(&starts, out);
        pfor::append(&word.positions, out);
    }

    fn open(bytes: &[u8], _: usize) -> Postings<'_> {
        let (ids, bounds, followers) = open(bytes);
        let mut postings = Postings {
            id: 0,
            ids: ids.into_cursor(),
            bounds,
            block_end: 0,
            block_bound: 0,
            is_coarse: false,
            followers,
        };
        postings.id = postings.ids.advance_to(0).unwrap().unwrap_or(END);
        postings
    }

    fn for_each_match(index: &Index, query: &[u32], mut visitor: impl Visitor) {
        let opened = query.iter().map(|&word| open(index.word(word).0));
        let (lists, mut words): (Vec<_>, Vec<_>) =
            opened.map(|(ids, _, followers)| (ids, followers)).unzip();
        let mut matches = Matches::new(&Vec::from_iter(&lists)).unwrap();
        while let Some(batch) = matches.next_batch().unwrap() {
            for (at, &id) in batch.values().iter().enumerate() {
                words
                    .iter_mut()
                    .enumerate()
                    .for_each(|(list, word)| word.index = batch.indexes(list)[at]);
                visitor.visit(id, &mut words);
            }
        }
    }
}

impl Occurrences for Followers<'_> {
    #[inline(always)]
    fn frequency(&mut self) -> u32 {
        self.frequencies.move_to(self.index).unwrap().unwrap()
    }

    #[inline(always)]
    fn positions(&mut self, out: &mut Vec<u32>) {
        let positions = self.positions.get_or_insert_with(|| {
            let (block_starts, rest) = List::from_prefix(self.rest).unwrap();
            let gaps = List::from_prefix(rest).unwrap().0.into_cursor();
            Box::new(Positions {
                block_starts: block_starts.into_cursor(),
                gaps,
                index: 0,
                start: 0,
            })
        });
        let block = self.index / BLOCK;
        if positions.index / BLOCK != block {
            positions.index = block * BLOCK;
            positions.start = positions.block_starts.move_to(block).unwrap().unwrap();
        }
        self.frequencies.move_to(positions.index).unwrap();
        let (passed, rest) =
            self.frequencies.peek_batch().unwrap().split_at(self.index - positions.index);
        positions.start += passed.iter().sum::<u32>();
        positions.index = self.index;
        out.clear();
        let count = rest[0] as usize;
        while out.len() < count {
            positions.gaps.move_to(positions.start as usize + out.len()).unwrap();
            let gaps = positions.gaps.peek_batch().unwrap();
            out.extend(gaps.iter().take(count - out.len()));
        }
    }
}

impl Occurrences for Postings<'_> {
    #[inline(always)]
    fn frequency(&mut self) -> u32 {
        self.followers.index = self.ids.index();
        self.followers.frequency()
    }

    fn positions(&mut self, out: &mut Vec<u32>) {
        self.followers.index = self.ids.index();
        self.followers.positions(out);
    }
}

impl Cursor for Postings<'_> {
    #[inline(always)]
    fn id(&self) -> u32 {
        self.id
    }

    #[inline(always)]
    fn next(&mut self) {
        self.id = self.ids.move_to(self.ids.index() + 1).unwrap().unwrap_or(END);
    }

    #[inline(always)]
    fn seek(&mut self, target: u32) {
        if self.id < target {
            self.id = self.ids.advance_to(target).unwrap().unwrap_or(END);
            self.block_end = if self.is_coarse { 0 } else { self.block_end };
        }
    }

    #[inline(always)]
    fn block(&mut self, target: u32) -> (u32, u8) {
        if target >= self.block_end {
            self.find_block(target);
        }
        (self.block_end - 1, self.block_bound)
    }
}

impl Postings<'_> {
    #[inline(never)]
    fn find_block(&mut self, target: u32) {
        let index = self.ids.index();
        let decoded = self.ids.peek_batch().unwrap();
        if let Some(&last) = decoded.get(HALF - 1 - index % HALF).filter(|&&last| last >= target) {
            (self.block_end, self.block_bound) = (last + 1, self.bounds[index / HALF]);
            self.is_coarse = false;
            return;
        }
        let Some(block) = self.ids.block_of(target).unwrap() else {
            (self.block_end, self.block_bound, self.is_coarse) = (END, 0, false);
            return;
        };
        let halves = self.bounds[2 * block.number..].iter().take(2);
        (self.block_end, self.block_bound) = (block.last + 1, halves.copied().max().unwrap());
        self.is_coarse = block.number > index / BLOCK;
    }
}
