//! Several lanes in flight on one stream.
//!
//! The serial decoder waits for each gap's length before it can look at the next. So a *round*
//! starts lanes at guessed positions further on and runs them side by side. A lane that starts in
//! the middle of a gap reads nonsense, but a prefix code usually falls back into step by itself.
//! The serial decoder then goes through the round. Where it arrives at a position at which a lane
//! began a group, the rest of that lane is known to be right and is taken. Where it does not, it
//! decodes the stretch itself, so a wrong guess costs time and nothing else.

use alloc::{boxed::Box, vec::Vec};

use crate::gaps::{Codebook, Cursor, Shape, bits_taken, open_window};
use crate::kernel::{LONGEST_GAP, add_up};
use crate::{Error, Kernel, Value};

const LANES: usize = 4;
/// The gaps a lane passes in a round. Rounds start short, so that a failure costs little.
const SHORTEST: usize = 200;
const LONGEST: usize = 1200;
/// Fewer values than this would not repay a failed round.
const WORTHWHILE: usize = 6144;
/// How many single steps the serial decoder takes in search of a lane.
const PATIENCE: usize = 96;
/// How many gaps a lane should run into the next one, to be in step with it by its own end.
const OVERLAP: usize = 32;
/// The position of a lane that has met a gap which it cannot take. It lies beyond all data.
const LOST: u64 = 1 << 62;

/// What the lanes have learnt about the stream, and their memory.
#[derive(Clone, Debug, Default)]
pub(crate) struct Rounds {
    round: Option<Box<Round>>,
    lane_len: usize,
    /// How many values to decode serially before the next round, and after the next failure.
    pause: usize,
    penalty: usize,
}

/// The lanes only find where gaps begin. The kernel makes values of those that prove right.
#[derive(Clone, Debug)]
struct Round {
    windows: [[u32; LONGEST]; LANES],
    shapes: [[Shape; LONGEST]; LANES],
    /// Where each group begins in each lane, and where the last one ends.
    positions: Vec<[u64; LANES]>,
}

impl Rounds {
    /// As [`Codebook::serial`], to the end of `out`.
    #[inline(always)]
    pub(crate) fn fill<const K: usize, T: Value>(
        &mut self,
        kernel: Kernel,
        codebook: &Codebook,
        bytes: &[u8],
        cursor: &mut Cursor,
        out: &mut [T],
    ) -> Result<(), Error> {
        // The stretch before a round gives the bits a gap by which its lanes are spaced.
        let (first, mut before) = (cursor.index, *cursor);
        self.pause =
            self.pause.max(if K > 1 && out.len() >= WORTHWHILE { OVERLAP * 3 } else { out.len() });
        loop {
            let out = &mut out[(cursor.index - first) as usize..];
            if out.is_empty() {
                return Ok(());
            }
            // Equal rounds, so that no short one is left over.
            let rounds = out.len().div_ceil(LANES * self.lane_len.max(SHORTEST));
            let lane_len = out.len() / rounds / LANES / K * K;
            if self.pause > 0 || lane_len < OVERLAP * 3 {
                let len = if self.pause > 0 { self.pause.min(out.len()) } else { out.len() };
                self.pause = self.pause.saturating_sub(len);
                codebook.serial::<K, T>(bytes, cursor, u64::MAX, &mut out[..len])?;
                continue;
            }
            let spacing = (cursor.position - before.position) * (lane_len - OVERLAP) as u64
                / (cursor.index - before.index);
            before = *cursor;

            let round = self.round.get_or_insert_with(Round::new);
            round.positions.resize(lane_len / K + 1, [0; LANES]);
            round.positions[0] =
                core::array::from_fn(|lane| cursor.position + lane as u64 * spacing);
            kernel.run(
                #[inline(always)]
                || round.run::<K>(codebook, bytes),
            );
            if round.join::<K, T>(kernel, codebook, bytes, cursor, out)? >= lane_len * LANES / 2 {
                (self.lane_len, self.penalty) = ((lane_len * 8).min(LONGEST), 0);
            } else {
                self.penalty = self.penalty.saturating_mul(2).max(WORTHWHILE);
                (self.lane_len, self.pause) = (SHORTEST, self.penalty);
            }
        }
    }
}

impl Round {
    fn new() -> Box<Self> {
        Box::new(Self {
            windows: [[0; LONGEST]; LANES],
            shapes: [[Shape::default(); LONGEST]; LANES],
            positions: Vec::new(),
        })
    }

    /// Takes each lane from its first position through its groups, checking nothing.
    #[inline(always)]
    fn run<const K: usize>(&mut self, codebook: &Codebook, bytes: &[u8]) {
        let (groups, mut group) = (self.positions.len() - 1, 0);
        while group < groups {
            // This loop calls nothing, so that its state can stay in registers.
            let (mut positions, ends) = (self.positions[group], &mut self.positions[1..=groups]);
            'fast: while group < groups.min(LONGEST / K) {
                let mut windows = [0; LANES];
                for lane in 0..LANES {
                    let start = usize::try_from(positions[lane] / 8).unwrap_or(usize::MAX);
                    let Some(word) = bytes.get(start..start.wrapping_add(8)) else { break 'fast };
                    windows[lane] = open_window(word, positions[lane] % 8);
                }
                for gap in 0..K {
                    for (lane, window) in windows.iter_mut().enumerate() {
                        self.windows[lane].as_chunks_mut::<K>().0[group][gap] = *window as u32;
                        self.shapes[lane].as_chunks_mut::<K>().0[group][gap] =
                            codebook.pass(window);
                    }
                }
                for lane in 0..LANES {
                    let Some(used) = bits_taken(windows[lane]) else { break 'fast };
                    positions[lane] += used;
                }
                (ends[group], group) = (positions, group + 1);
            }
            if group < groups {
                self.run_slowly::<K>(codebook, bytes, group);
                group += 1;
            }
        }
    }

    /// Redoes a group that did not fit in one window, or is near the end of the data.
    #[cold]
    fn run_slowly<const K: usize>(&mut self, codebook: &Codebook, bytes: &[u8], group: usize) {
        let mut positions = self.positions[group];
        for at in group * K..(group + 1) * K {
            for (lane, position) in positions.iter_mut().enumerate() {
                let gap;
                (gap, *position) = codebook
                    .gap(bytes, *position)
                    .filter(|(gap, _)| gap.ilog2() < LONGEST_GAP)
                    .unwrap_or((1, LOST));
                (self.windows[lane][at], self.shapes[lane][at]) =
                    (gap as u32, Shape::new(0, gap.ilog2()));
            }
        }
        self.positions[group + 1] = positions;
    }

    /// Takes the serial decoder through the round. Returns how many values came from the lanes.
    #[inline(always)]
    fn join<const K: usize, T: Value>(
        &self,
        kernel: Kernel,
        codebook: &Codebook,
        bytes: &[u8],
        cursor: &mut Cursor,
        out: &mut [T],
    ) -> Result<usize, Error> {
        let (first, groups, mut taken) = (cursor.index, self.positions.len() - 1, 0);
        let filled = |cursor: &Cursor| (cursor.index - first) as usize;
        for lane in 0..LANES {
            let boundary = |group: usize| self.positions[group][lane];
            let done = filled(cursor);
            codebook.serial::<K, T>(bytes, cursor, boundary(0), &mut out[done..])?;

            let mut from = 0;
            for _ in 0..PATIENCE {
                while from < groups && boundary(from) < cursor.position {
                    from += 1;
                }
                let done = filled(cursor);
                if boundary(from) <= cursor.position || done == out.len() {
                    break;
                }
                out[done] = codebook.step(bytes, cursor)?;
            }
            if boundary(from) != cursor.position {
                continue;
            }

            // Take no group that runs past the count, the data or the type.
            let out = &mut out[filled(cursor)..];
            let mut to = groups.min(from + out.len() / K);
            while to > from && boundary(to) > bytes.len() as u64 * 8 {
                to -= 1;
            }
            let (gaps, len) = (from * K..to * K, (to - from) * K);
            let last = add_up(
                kernel,
                cursor.last,
                &self.windows[lane][gaps.clone()],
                &self.shapes[lane][gaps],
                &mut out[..len],
            );
            // A lane's gaps sum to far less than 2^64, so a sum that wrapped has gone down.
            if cursor.last < last && last <= T::MAX {
                *cursor = Cursor { position: boundary(to), index: cursor.index + len as u64, last };
                taken += len;
            }
        }
        Ok(taken)
    }
}
