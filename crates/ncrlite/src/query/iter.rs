use alloc::vec::Vec;
use core::iter::FusedIterator;
use core::mem::{replace, take};

use crate::View;
use crate::read::lanes::ROUND;
use crate::read::reader::SetReader;

/// The first batch is short, as a caller may want only a value or two. Each next one is longer.
const FIRST_BATCH: usize = 12;

/// The values of a [`View`], ascending. [`nth`](Iterator::nth) jumps through the index.
#[derive(Clone, Debug)]
pub struct Iter<'a> {
    view: &'a View<'a>,
    reader: SetReader,
    batch: Vec<u64>,
    taken: usize,
}

impl<'a> Iter<'a> {
    pub(crate) fn new(view: &'a View<'a>, rank: u64) -> Self {
        Self {
            view,
            reader: SetReader::new(view.place_at(rank), &view.options),
            batch: Vec::new(),
            taken: 0,
        }
    }

    fn rank(&self) -> u64 {
        self.reader.place.index - (self.batch.len() - self.taken) as u64
    }

    /// Takes the rest of the batch, or a new one. It is empty at the end.
    pub(crate) fn next_batch(&mut self) -> &[u64] {
        if self.taken == self.batch.len() {
            self.refill();
        }
        let from = replace(&mut self.taken, self.batch.len());
        &self.batch[from..]
    }

    /// No call gets the iterator itself, so that a caller's loop can keep it in registers.
    #[inline(always)]
    fn refill(&mut self) {
        let stand_in = SetReader::new(self.reader.place, &self.view.options);
        let mut reader = replace(&mut self.reader, stand_in);
        let mut batch = take(&mut self.batch);
        decode(self.view, &mut reader, &mut batch);
        self.reader = reader;
        self.batch = batch;
        self.taken = 0;
    }
}

fn decode(view: &View<'_>, reader: &mut SetReader, batch: &mut Vec<u64>) {
    let most = (4 * batch.len()).clamp(FIRST_BATCH, ROUND);
    reader.next_batch(&view.header, &view.bytes, most, batch).expect("opening checked the set");
}

impl Iterator for Iter<'_> {
    type Item = u64;

    #[inline(always)]
    fn next(&mut self) -> Option<u64> {
        if self.taken >= self.batch.len() {
            self.refill();
        }
        let value = *self.batch.get(self.taken)?;
        self.taken += 1;
        Some(value)
    }

    #[inline]
    fn nth(&mut self, mut n: usize) -> Option<u64> {
        while let Some(beyond @ 1..) = n.checked_sub(self.batch.len() - self.taken) {
            // A jump also starts the batches short again, so a near value is reached by decoding.
            if beyond as u64 > 2 * self.view.look_up_cost() {
                let rank = self.rank().saturating_add(n as u64).min(self.view.len());
                self.reader.place = self.view.place_at(rank);
                self.batch.clear();
                self.taken = 0;
                return self.next();
            }
            self.refill();
            self.batch.first()?;
            n = beyond;
        }
        self.taken += n;
        self.next()
    }

    #[inline]
    fn fold<B, F: FnMut(B, u64) -> B>(mut self, mut state: B, mut visit: F) -> B {
        while let batch @ [_, ..] = self.next_batch() {
            state = batch.iter().copied().fold(state, &mut visit);
        }
        state
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        let left = usize::try_from(self.view.len() - self.rank()).ok();
        (left.unwrap_or(usize::MAX), left)
    }
}

impl FusedIterator for Iter<'_> {}
