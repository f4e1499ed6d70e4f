//! Several lanes in flight on one stream.
//!
//! The serial decoder waits for each gap's length before it can look at the next. So a *round*
//! starts lanes at guessed positions further on and runs them side by side. A lane that starts in
//! the middle of a gap reads nonsense, but a prefix code usually falls back into step by itself.
//! The serial decoder then goes through the round. Where it arrives at a position at which a lane
//! began a group, the rest of that lane is known to be right and is copied. Where it does not, it
//! decodes the stretch itself, so a wrong guess costs time and nothing else.

use alloc::vec::Vec;

use bits::Value;

use crate::Error;
use crate::gaps::{Codebook, Cursor, bits_taken, open_window};

const LANES: usize = 4;
/// The gaps a lane decodes in a round. Rounds start short, so that a failure costs little.
const SHORTEST: usize = 240;
const LONGEST: usize = 2040;
/// Fewer values than this would not repay a failed round.
const WORTHWHILE: usize = 3072;
/// How many single steps the serial decoder takes in search of a lane.
const PATIENCE: usize = 96;
/// How many gaps a lane should run into the next one, to be in step with it by its own end.
const OVERLAP: usize = 32;
/// With a higher class than this, a lane's sum could wrap.
const HIGHEST_CLASS: usize = 63 - 2 - LONGEST.ilog2() as usize;

/// The lanes' memory, and what they have learnt about the stream.
#[derive(Clone, Debug, Default)]
pub(crate) struct Rounds {
    /// For each lane, the running sum of its gaps.
    sums: Vec<u64>,
    /// For each group, where it ends in each lane.
    ends: Vec<[u64; LANES]>,
    lane_len: usize,
    /// How many values to decode serially before the next round, and after the next failure.
    pause: usize,
    penalty: usize,
}

impl Rounds {
    /// As [`Codebook::serial`], to the end of `out`.
    #[inline(always)]
    pub(crate) fn fill<const K: usize, T: Value>(
        &mut self,
        codebook: &Codebook,
        bytes: &[u8],
        cursor: &mut Cursor,
        out: &mut [T],
    ) -> Result<(), Error> {
        let usable = out.len() >= WORTHWHILE && codebook.codes.len() <= HIGHEST_CLASS + 1;
        let first = cursor.index;
        // The stretch before a round gives the bits a gap by which its lanes are spaced.
        let mut before = *cursor;
        self.pause = if usable { self.pause.max(OVERLAP * 3) } else { out.len() };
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
            let starts = core::array::from_fn(|lane| cursor.position + lane as u64 * spacing);
            self.run::<K>(codebook, bytes, starts, lane_len);
            let copied = self.join::<K, T>(codebook, bytes, cursor, starts, lane_len, out)?;
            if copied >= lane_len * 7 / 4 {
                (self.lane_len, self.penalty) = ((lane_len * 4).min(LONGEST), 0);
            } else {
                self.penalty = self.penalty.saturating_mul(2).max(WORTHWHILE);
                (self.lane_len, self.pause) = (SHORTEST, self.penalty);
            }
        }
    }

    /// Decodes `lane_len` gaps from each of `positions`, checking nothing.
    #[inline(always)]
    fn run<const K: usize>(
        &mut self,
        codebook: &Codebook,
        bytes: &[u8],
        mut positions: [u64; LANES],
        lane_len: usize,
    ) {
        let groups = lane_len / K;
        if self.ends.len() < groups {
            self.ends.resize(groups, [0; LANES]);
            self.sums.resize(LANES * lane_len, 0);
        }
        let mut lanes = self.sums.as_chunks_mut::<K>().0.chunks_exact_mut(groups);
        let lanes: [_; LANES] =
            core::array::from_fn(|_| &mut lanes.next().expect("sized above")[..groups]);
        let mut sums = [0u64; LANES];
        for (group, ends) in self.ends[..groups].iter_mut().enumerate() {
            for lane in 0..LANES {
                let (mut window, mut sum) = (open_window(bytes, positions[lane]), sums[lane]);
                let out = &mut lanes[lane][group];
                for slot in out.iter_mut() {
                    sum = sum.wrapping_add(codebook.take(&mut window));
                    *slot = sum;
                }
                (positions[lane], sums[lane]) = match bits_taken(window) {
                    Some(used) => (positions[lane] + used, sum),
                    None => long_group(codebook, bytes, positions[lane], sums[lane], out),
                };
                ends[lane] = positions[lane];
            }
        }
    }

    /// Takes the serial decoder through the round. Returns how many values came from the lanes.
    #[inline(always)]
    fn join<const K: usize, T: Value>(
        &self,
        codebook: &Codebook,
        bytes: &[u8],
        cursor: &mut Cursor,
        starts: [u64; LANES],
        lane_len: usize,
        out: &mut [T],
    ) -> Result<usize, Error> {
        let (first, ends, mut copied) = (cursor.index, &self.ends[..lane_len / K], 0);
        let filled = |cursor: &Cursor| (cursor.index - first) as usize;
        for (lane, sums) in self.sums.chunks_exact(lane_len).take(LANES).enumerate() {
            let boundary = |group: usize| {
                group.checked_sub(1).map_or(starts[lane], |before| ends[before][lane])
            };
            let done = filled(cursor);
            codebook.serial::<K, T>(bytes, cursor, starts[lane], &mut out[done..])?;

            let mut from = 0;
            for _ in 0..PATIENCE {
                while from < ends.len() && boundary(from) < cursor.position {
                    from += 1;
                }
                if boundary(from) <= cursor.position || filled(cursor) == out.len() {
                    break;
                }
                let done = filled(cursor);
                out[done] = codebook.step(bytes, cursor)?;
            }
            if boundary(from) != cursor.position {
                continue;
            }

            // Copy no group that runs past the count, the data or the type.
            let out = &mut out[filled(cursor)..];
            let mut to = ends.len().min(from + out.len() / K);
            while to > from && boundary(to) > bytes.len() as u64 * 8 {
                to -= 1;
            }
            let base = if from == 0 { 0 } else { sums[from * K - 1] };
            let sums = &sums[from * K..to * K];
            let last = sums.last().and_then(|sum| cursor.last.checked_add(sum - base));
            let Some(last) = last.filter(|&last| last <= T::MAX) else { continue };
            let shift = cursor.last.wrapping_sub(base);
            for (value, sum) in out.iter_mut().zip(sums) {
                *value = T::truncate(sum.wrapping_add(shift));
            }
            *cursor =
                Cursor { position: boundary(to), index: cursor.index + sums.len() as u64, last };
            copied += sums.len();
        }
        Ok(copied)
    }
}

/// Redoes a group that did not fit in one window. Returns the lane's position and sum after it.
#[cold]
fn long_group(
    codebook: &Codebook,
    bytes: &[u8],
    mut position: u64,
    mut sum: u64,
    out: &mut [u64],
) -> (u64, u64) {
    for slot in out {
        // A lane that runs off the data stays off it, so `join` drops the group.
        let gap;
        (gap, position) =
            codebook.gap(bytes, position).unwrap_or((0, position.max(bytes.len() as u64 * 8) + 1));
        sum += gap;
        *slot = sum;
    }
    (position, sum)
}
