//! Speculative decoding at several positions of one stream, to hide the latency of each gap.
//!
//! The result is that of the serial algorithm:
//!
//! ```text
//! for each value:
//!     entry = table[the bits at position]
//!     last += entry.gap(the bits at position)
//!     output last
//!     position += entry.bits()
//! ```
//!
//! That loop must wait for each gap's length before it can look at the next gap. So a *round*
//! starts several decoders, called *lanes*, at guessed positions further on, and interleaves their
//! steps. (They are independent chains of scalar instructions, not elements of a vector.) A lane
//! that starts in the middle of a gap reads nonsense, but a prefix code usually synchronizes by
//! itself: the lane soon lands on the start of a real gap, and is right from there on.
//!
//! The serial decoder then goes through the round. When it arrives at a position at which a lane
//! began a group, the rest of that lane is known to be right, and is turned into values. If it
//! never arrives at one, it decodes that segment itself, so a wrong guess costs time and nothing
//! else.

use alloc::{boxed::Box, vec::Vec};

use bits::{Lsb, Reader};
use kernels::cpu::prefetch;

use crate::error::reserve_total;
use crate::read::gaps::{Codebook, Cursor, FRACTION_BITS, bits_taken, open_window, with_group_len};
use crate::read::prefix_sum::prefix_sum;
use crate::read::serial::FillState;
use crate::read::table::{DecodedGap, Shifts};
use crate::{Error, Value};

/// The number of lanes, which is as many as can keep their windows in registers.
const LANES: usize = 6;
/// The number of gaps that a lane covers in a trial round, without the overlap. The first round and
/// any round after a failure are this short, so that a failure costs little.
const MIN_LANE_LEN: usize = 120;
/// The maximum number of gaps that a lane decodes in a round, chosen so that the round's buffers
/// stay in the L1 cache. Both lengths are multiples of every group length.
const MAX_LANE_LEN: usize = 816;
/// Outputs shorter than this are decoded serially, because lanes could not save the cost of one
/// failed round.
const MIN_VALUES: usize = 3000;
/// A batch size that suits one round of full length, allowing for an overlap of 48 gaps in each
/// lane.
pub(crate) const ROUND_LEN: usize = LANES * (MAX_LANE_LEN - 48);
/// The position given to a lane that meets a gap which is truncated or too large for a window. It
/// lies beyond all data, so the rest of that lane is never used.
const LOST: u64 = 1 << 62;

/// The state that is kept between rounds: scratch buffers, and estimates that adapt to the stream.
#[derive(Clone, Debug, Default)]
pub(crate) struct LaneDecoder {
    narrow: Option<Boxed<u32>>,
    wide: Option<Boxed<u64>>,
    /// The maximum number of gaps for each lane in the next round.
    lane_len: usize,
    /// The mean length of a gap in the last round, in bits shifted left by [`FRACTION_BITS`]. It
    /// determines how far apart the lanes start.
    mean_bits: Option<u64>,
    /// The number of values to decode serially before the next round.
    pause: usize,
    /// The pause after the last failed round. It doubles with each consecutive failure.
    backoff: usize,
}

/// The only way to allocate a box fallibly is to convert a `Vec`, which gives a boxed array of one.
type Boxed<W> = Box<[Round<W>; 1]>;

/// The scratch buffers of one round. For each gap, a lane stores only the window that starts with
/// it and its table entry. Values are computed afterwards, for the gaps that prove to be right.
#[derive(Clone, Debug)]
struct Round<W> {
    windows: [[W; MAX_LANE_LEN]; LANES],
    shifts: [[Shifts; MAX_LANE_LEN]; LANES],
    /// `positions[group][lane]` is the bit position at which that lane began that group. A final
    /// row holds the position at which each lane ended.
    positions: Vec<[u64; LANES]>,
}

/// Returns the number of gaps by which a lane should run past the start of the next lane, so that
/// the next lane has synchronized by the time this one ends. Longer gaps have more wrong bit
/// positions to start from, so they take longer to synchronize.
fn overlap(codebook: &Codebook) -> usize {
    (2 * (codebook.mean_bits >> FRACTION_BITS) as usize).clamp(12, 96)
}

impl LaneDecoder {
    /// Fills all of `state.out`, using lanes where they are faster and the serial decoder
    /// elsewhere.
    pub(super) fn fill<T: Value>(&mut self, state: &mut FillState<'_, T>) -> Result<(), Error> {
        let codebook = state.codebook;
        if state.out.len() < MIN_VALUES {
            return state.serial(usize::MAX, u64::MAX);
        }
        // The first gap is measured from −1, which lanes would take for an overflow, so decode it
        // serially.
        self.pause = self.pause.max(usize::from(state.cursor.index == 0));
        let overlap = overlap(codebook);
        while !state.out.is_empty() {
            let before = *state.cursor;
            let mean_bits = self.mean_bits.unwrap_or(codebook.mean_bits);
            // Lanes are slow at the end of the data, so they stop short of it.
            let in_data = ((state.bytes.len() as u64 * 8).saturating_sub(before.position)
                << FRACTION_BITS)
                / mean_bits;
            let left =
                in_data.saturating_sub(2 * overlap as u64).min(state.out.len() as u64) as usize;
            if self.pause > 0 || left < LANES * overlap {
                state.serial(if self.pause > 0 { self.pause } else { usize::MAX }, u64::MAX)?;
                self.pause =
                    self.pause.saturating_sub((state.cursor.index - before.index) as usize);
                continue;
            }
            // Divide the remaining values into rounds of equal size, so that the last one is not
            // short.
            let max_lane_len = self.lane_len.max(MIN_LANE_LEN + overlap);
            let gaps_per_lane =
                left.div_ceil(LANES * left.div_ceil(LANES * (max_lane_len - overlap)));
            let groups = (gaps_per_lane + overlap).div_ceil(codebook.group_len);
            // If nearly all gaps have the same length, a lane synchronizes only if it starts at a
            // real gap. So make the spacing a multiple of that length.
            let spacing = (gaps_per_lane as u64 * mean_bits) >> FRACTION_BITS;
            let spacing = spacing - spacing % codebook.common_gap_bits();
            let taken = if codebook.is_narrow {
                Round::prepare(&mut self.narrow, groups)
                    .map(|round| round.decode(state, groups, spacing))
            } else {
                Round::prepare(&mut self.wide, groups)
                    .map(|round| round.decode(state, groups, spacing))
            };
            // The serial decoder needs no memory, so it takes over if there is none for the lanes.
            let Some(taken) = taken.transpose()? else {
                return state.serial(usize::MAX, u64::MAX);
            };
            let bits = (state.cursor.position - before.position) << FRACTION_BITS;
            self.mean_bits = bits.checked_div(state.cursor.index - before.index);
            // A round succeeds if the lanes supplied at least a quarter of the planned values.
            if taken >= gaps_per_lane * LANES / 4 {
                self.lane_len = MAX_LANE_LEN;
                self.backoff = 0;
            } else {
                self.backoff = self.backoff.saturating_mul(2).max(2 * MIN_VALUES);
                self.lane_len = MIN_LANE_LEN;
                self.pause = self.backoff;
            }
        }
        Ok(())
    }
}

impl<W: Value> Round<W> {
    fn new() -> Option<Boxed<W>> {
        let mut round = Vec::new();
        round.try_reserve_exact(1).ok()?;
        round.push(Self {
            windows: [[W::default(); MAX_LANE_LEN]; LANES],
            shifts: [[Shifts::default(); MAX_LANE_LEN]; LANES],
            positions: Vec::new(),
        });
        round.try_into().ok()
    }

    /// Returns the round in `slot` with capacity for `groups` groups, or `None` if memory runs out.
    fn prepare(slot: &mut Option<Boxed<W>>, groups: usize) -> Option<&mut Self> {
        if slot.is_none() {
            *slot = Self::new();
        }
        let [round] = slot.as_deref_mut()?;
        reserve_total(&mut round.positions, groups as u64 + 1).ok()?;
        Some(round)
    }

    /// Runs one round from the cursor, with `groups` groups in each lane and the lanes `spacing`
    /// bits apart. Returns the number of values that came from the lanes.
    fn decode<T: Value>(
        &mut self,
        state: &mut FillState<'_, T>,
        groups: usize,
        spacing: u64,
    ) -> Result<usize, Error> {
        self.positions.resize(groups + 1, [0; LANES]);
        self.positions[0] =
            core::array::from_fn(|lane| state.cursor.position + lane as u64 * spacing);
        self.scan(state, LANES as u64 * spacing);
        state.kernel.run(
            #[inline(always)]
            || {
                let is_trial = groups * state.codebook.group_len < MAX_LANE_LEN / 4
                    && state.codebook.group_len > 1;
                let mut taken = 0;
                for lane in 0..LANES {
                    let len = self.take_lane(state, lane)?;
                    // Searching for a lane's synchronization point is slow, and in a short trial
                    // round one miss is enough evidence to stop.
                    if len == 0 && is_trial {
                        break;
                    }
                    taken += len;
                }
                Ok(taken)
            },
        )
    }

    /// Runs all lanes to the end of the round, filling the scratch buffers. The next round is
    /// expected to start `bits` bits after the cursor.
    fn scan<T: Value>(&mut self, state: &FillState<'_, T>, bits: u64) {
        let codebook = state.codebook;
        let bytes = state.bytes;
        let next_round = bytes.as_ptr().wrapping_add(((state.cursor.position + bits) / 8) as usize);
        let mut group = 0;
        loop {
            group = with_group_len!(codebook, K => state.kernel.run(
                #[inline(always)]
                || self.scan_fast::<K, T>(codebook, bytes, group, next_round, state.out.as_ptr())
            ));
            if group + 1 == self.positions.len() {
                return;
            }
            self.scan_slowly(codebook, bytes, group);
            group += 1;
        }
    }

    /// Advances all lanes from the group `from`. Returns the index of the first group that does not
    /// fit in a window or is near the end of the data, or the number of groups if there is none. It
    /// computes the following, but with the loop over lanes innermost, so that their table lookups
    /// overlap:
    ///
    /// ```text
    /// for each group, for each lane:
    ///     window = the bits at positions[group][lane]
    ///     repeat K times:
    ///         store window and table[window]
    ///         window >>= table[window].bits()
    ///     positions[group + 1][lane] = the position reached
    /// ```
    ///
    /// The loop makes no function calls, so its state stays in registers.
    ///
    /// It also causes little memory traffic, so it prefetches the next round's input and this
    /// round's output.
    #[inline(always)]
    fn scan_fast<const K: usize, T>(
        &mut self,
        codebook: &Codebook,
        bytes: &[u8],
        from: usize,
        next_round: *const u8,
        out: *const T,
    ) -> usize {
        const CACHE_LINE: usize = 64;
        let Some(last_word) = bytes.len().checked_sub(8) else { return from };
        let groups = self.positions.len() - 1;
        let boundaries = &mut self.positions[..=groups.min(MAX_LANE_LEN / K)];
        for group in from..boundaries.len() - 1 {
            prefetch(next_round.wrapping_add(group * LANES * bits::WINDOW as usize / 8));
            for line in 0..(LANES * K * size_of::<T>()).div_ceil(CACHE_LINE) {
                prefetch(out.wrapping_add(group * LANES * K).wrapping_byte_add(line * CACHE_LINE));
            }
            let mut windows = [0; LANES];
            for (window, position) in windows.iter_mut().zip(&boundaries[group]) {
                if position / 8 > last_word as u64 {
                    return group;
                }
                let word = &bytes[(position / 8) as usize..][..8];
                *window = if K == 1 {
                    Reader::<Lsb>::at(word, position % 8).window()
                } else {
                    open_window(word, position % 8)
                };
            }
            for gap in 0..K {
                for (lane, window) in windows.iter_mut().enumerate() {
                    self.windows[lane].as_chunks_mut::<K>().0[group][gap] = W::truncate(*window);
                    self.shifts[lane].as_chunks_mut::<K>().0[group][gap] = codebook.pass(window);
                }
            }
            for (lane, window) in windows.into_iter().enumerate() {
                // With one gap in a group, the table entry gives the bits used, so no sentinel is
                // needed.
                let alone = Some(self.shifts[lane][group].bits())
                    .filter(|&used| used <= bits::WINDOW.into());
                let Some(used) = (if K == 1 { alone } else { bits_taken(window) }) else {
                    return group;
                };
                boundaries[group + 1][lane] = boundaries[group][lane] + used;
            }
        }
        groups
    }

    /// Redoes a group that [`scan_fast`](Self::scan_fast) gave up on, one lane at a time. Where the
    /// group does not fit in a window, each gap is decoded separately and stored as a field without
    /// a codeword.
    #[cold]
    fn scan_slowly(&mut self, codebook: &Codebook, bytes: &[u8], group: usize) {
        let gaps = group * codebook.group_len..(group + 1) * codebook.group_len;
        let mut positions = self.positions[group];
        for (lane, position) in positions.iter_mut().enumerate() {
            let windows = &mut self.windows[lane][gaps.clone()];
            let shifts = &mut self.shifts[lane][gaps.clone()];
            let mut window = open_window(bytes, *position);
            for (stored, shifts) in windows.iter_mut().zip(&mut *shifts) {
                *stored = W::truncate(window);
                *shifts = codebook.pass(&mut window);
            }
            if let Some(used) = bits_taken(window) {
                *position += used;
                continue;
            }
            for (stored, shifts) in windows.iter_mut().zip(shifts) {
                let gap;
                DecodedGap { gap, end: *position } = codebook
                    .gap(bytes, *position)
                    .filter(|decoded| decoded.gap.ilog2() < bits::WINDOW)
                    .unwrap_or(DecodedGap { gap: 1, end: LOST });
                *stored = W::truncate(gap);
                *shifts = Shifts::new(0, gap.ilog2());
            }
        }
        self.positions[group + 1] = positions;
    }

    /// Decodes serially until the cursor is at the start of one of the lane's groups, and then
    /// turns the rest of the lane into values. Returns the number of values that came from the
    /// lane, which is 0 if it did not synchronize or its values overflow.
    #[inline(always)]
    fn take_lane<T: Value>(
        &mut self,
        state: &mut FillState<'_, T>,
        lane: usize,
    ) -> Result<usize, Error> {
        let groups = self.positions.len() - 1;
        let group_len = state.codebook.group_len;
        let boundary = |group: usize| self.positions[group][lane];
        if state.cursor.position < boundary(0) {
            state.serial(usize::MAX, boundary(0))?;
        }
        let mut from = 0;
        for steps in 0.. {
            while from < groups && boundary(from) < state.cursor.position {
                from += 1;
            }
            if boundary(from) == state.cursor.position {
                break;
            }
            // Give up after many steps, because they are slower than decoding in groups. If a group
            // is only one gap, they are not, so keep trying.
            if from == groups
                || state.out.is_empty()
                || group_len > 1 && steps > 3 * overlap(state.codebook)
            {
                return Ok(0);
            }
            state.step()?;
        }

        // Drop the groups that run past the end of the output or of the data.
        let mut to = groups.min(from + state.out.len() / group_len);
        while to > from && boundary(to) > state.bytes.len() as u64 * 8 {
            to -= 1;
        }
        let gaps = from * group_len..to * group_len;
        let start = *state.cursor;
        let len = gaps.len();
        let last = prefix_sum(
            state.kernel,
            start.last,
            &mut self.windows[lane][gaps.clone()],
            &self.shifts[lane][gaps],
            &mut state.out[..len],
        );
        let Some(last) = last.filter(|&last| last <= T::MAX) else { return Ok(0) };
        let end = Cursor { position: boundary(to), index: start.index + len as u64, last };
        if state.samples.next < end.index {
            with_group_len!(state.codebook, K => record_samples::<K, T>(state, end.index, |group| boundary(from + group)));
        }
        *state.cursor = end;
        state.advance(len);
        Ok(len)
    }
}

/// Records the samples whose index is below `end`, from the values that a lane has just written to
/// the start of the output. A lane knows only where its groups begin, which `boundary` gives, so
/// the lengths of the gaps since then are recomputed from the values.
#[inline(always)]
fn record_samples<const K: usize, T: Value>(
    state: &mut FillState<'_, T>,
    end: u64,
    boundary: impl Fn(usize) -> u64,
) {
    let start = *state.cursor;
    while state.samples.next < end {
        let len = (state.samples.next - start.index) as usize;
        let value = |len: usize| len.checked_sub(1).map_or(start.last, |at| state.out[at].into());
        let bits = |at: usize| {
            state.codebook.lengths.bits(crate::layout::code::class(value(at + 1) - value(at)))
        };
        let position = boundary(len / K) + (len / K * K..len).map(bits).sum::<u64>();
        state.samples.push(Cursor { position, index: state.samples.next, last: value(len) });
    }
}
