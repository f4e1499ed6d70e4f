use core::iter::FusedIterator;
use core::ops::Range;

use crate::View;
use crate::decode::Progress;

/// The values of a [`View`], ascending. [`nth`](Iterator::nth) jumps through the index.
#[derive(Clone, Debug)]
pub struct Iter<'a> {
    view: &'a View<'a>,
    progress: Progress,
    batch: [u64; 48],
    unread: Range<usize>,
}

impl<'a> Iter<'a> {
    pub(crate) fn new(view: &'a View<'a>, rank: u64) -> Self {
        Self {
            view,
            progress: Progress::new(view.cursor_at(rank), &view.options),
            batch: [0; 48],
            unread: 0..0,
        }
    }

    fn rank(&self) -> u64 {
        self.progress.cursor.index - self.unread.len() as u64
    }
}

impl Iterator for Iter<'_> {
    type Item = u64;

    #[inline]
    fn next(&mut self) -> Option<u64> {
        if self.unread.is_empty() {
            let len = self.progress.left(&self.view.header, self.batch.len());
            self.progress.fill(&self.view.header, self.view.bytes, &mut self.batch[..len]).ok()?;
            self.unread = 0..len;
        }
        self.unread.next().map(|at| self.batch[at])
    }

    fn nth(&mut self, n: usize) -> Option<u64> {
        if n > self.unread.len() {
            *self = Self::new(self.view, self.rank().saturating_add(n as u64).min(self.view.len()));
        } else {
            self.unread.start += n;
        }
        self.next()
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        let left = usize::try_from(self.view.len() - self.rank()).ok();
        (left.unwrap_or(usize::MAX), left)
    }
}

impl FusedIterator for Iter<'_> {}
