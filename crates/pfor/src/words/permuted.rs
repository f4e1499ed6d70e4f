//! A function for each width that holds the whole block in registers.
//!
//! A *term* brings one piece to each cell of a register, by a permutation, a rotation and a mask.
//! Packing the tail takes two terms. Unpacking it would take up to 31,
//! so it first *merges* neighbouring words until three are enough.

use super::{Packed, by_width, in_every_lane, unroll};
use crate::kernel::{Cell, Shape, Vector};
use crate::lanes::lane_bits;

/// Sixteen cells, each of which can go anywhere.
pub(crate) trait Permutes: Vector {
    /// As `load` and `store`, for up to sixteen cells.
    fn load_some<C: Cell>(cells: &[C]) -> Self;
    fn store_some<C: Cell>(self, cells: &mut [C]);
    /// Picks from the cells of `self` (0 to 15) and of `b` (16 to 31).
    fn permute(self, b: Self, from: Self) -> Self;
    /// Each cell to the left by its own distance.
    fn rotate(self, bits: Self) -> Self;
    /// Takes the bits under `mask` from `b`.
    fn replace(self, mask: Self, b: Self) -> Self;
}

/// A block, and registers to spare for a term that looks past its end.
type Registers<V> = [V; 19];

#[derive(Clone, Copy)]
struct Term {
    /// The first register read, and how many: 0 to 3.
    first: usize,
    span: usize,
    from: [u32; 16],
    rotate: [u32; 16],
    mask: [u32; 16],
    /// All ones where a cell comes from the third register.
    far: [u32; 16],
}

impl Term {
    const NONE: Self =
        Self { first: 0, span: 0, from: [0; 16], rotate: [0; 16], mask: [0; 16], far: [0; 16] };

    /// Works out the registers, once the cells that have a mask have their `from`.
    const fn finish(mut self) -> Self {
        let (mut least, mut most, mut cell) = (u32::MAX, 0, 0);
        while cell < 16 {
            if self.mask[cell] != 0 {
                least = if self.from[cell] < least { self.from[cell] } else { least };
                most = if self.from[cell] > most { self.from[cell] } else { most };
            }
            cell += 1;
        }
        if least > most {
            return self;
        }
        (self.first, self.span) = (least as usize / 16, (most / 16 - least / 16) as usize + 1);
        assert!(self.span <= 3);
        while cell > 0 {
            cell -= 1;
            self.from[cell] =
                if self.mask[cell] == 0 { cell as u32 } else { self.from[cell] - least / 16 * 16 };
            self.far[cell] = if self.from[cell] < 32 { 0 } else { u32::MAX };
        }
        self
    }

    #[inline(always)]
    fn pieces<V: Permutes>(&self, registers: &Registers<V>) -> V {
        let (from, first) = (V::load(&self.from), self.first % 16);
        let mut cells =
            registers[first].permute(registers[first + usize::from(self.span > 1)], from);
        if self.span == 3 {
            let third = registers[first + 2];
            cells = cells.replace(V::load(&self.far), third.permute(third, from));
        }
        cells.rotate(V::load(&self.rotate)).and(V::load(&self.mask))
    }
}

/// The OR of some constant terms. An empty one is dropped before it costs the compiler any time.
macro_rules! terms {
    ($($term:expr => $registers:expr),*) => {{
        let mut cells = V::splat(0);
        $(if const { $term.span > 0 } {
            cells = cells.or(const { &$term }.pieces(&$registers));
        })*
        cells
    }};
}

/// The terms of register `I` on the side that is written.
struct Terms<S, const B: usize, const I: usize>(S);

impl<S: Shape, const B: usize, const I: usize> Terms<S, B, I> {
    const HEAD: Term = Layout::<S, B>::head(I);
    const UNPACK: [Term; 3] = Layout::<S, B>::tail(I, false);
    const PACK: [Term; 3] = Layout::<S, B>::tail(I, true);
}

/// The constants of a block at width `B`.
struct Layout<S, const B: usize>(S);

impl<S: Shape, const B: usize> Layout<S, B> {
    const P: usize = lane_bits(B);
    const PLACES: usize = Self::P / B;
    const SPARE: usize = Self::P % B;
    /// In cells.
    const PACKED: usize = S::LEN * B / 32;
    const COLLAPSED: usize = S::LEN * Self::P / 32;
    const TAIL: usize = Self::PLACES * Self::PACKED;
    /// How often words are merged, so that a value lies in three at most. If P is 32, all merges pay.
    const MERGES: usize = {
        let (mut merges, enough) = (0, if Self::P == 32 { 17 } else { B / 2 });
        while Self::SPARE > 0 && Self::SPARE << merges < enough {
            merges += 1;
        }
        merges
    };

    /// The term that unpacks a register's share of the head.
    const fn head(register: usize) -> Term {
        let (mut term, mut cell) = (Term::NONE, 0);
        while cell < 16 && 16 * register + cell < Self::TAIL {
            let to = 16 * register + cell;
            term.from[cell] = (to % Self::PACKED) as u32;
            term.rotate[cell] = (32 - Self::P + B * (to / Self::PACKED + 1)) as u32 % 32;
            term.mask[cell] = in_every_lane(B, B);
            cell += 1;
        }
        if cell == 0 { term } else { term.finish() }
    }

    /// The terms that fill a register's share of the tail, with each word's first piece, its second
    /// and its third.
    const fn tail(register: usize, pack: bool) -> [Term; 3] {
        // Where the string is on each side, and how many bits of it are in each lane.
        let ((from_start, from_bits), (to_start, to_end, to_bits)) = match pack {
            true => ((Self::TAIL, B), (0, Self::PACKED, Self::SPARE)),
            false => ((0, Self::SPARE << Self::MERGES), (Self::TAIL, Self::COLLAPSED, B)),
        };
        let (mut terms, mut cell) = ([Term::NONE; 3], 0);
        while Self::SPARE > 0 && cell < 16 && 16 * register + cell < to_end {
            if let Some(to) = (16 * register + cell).checked_sub(to_start) {
                let (mut start, mut piece) = (to / S::WORD * to_bits, 0);
                let word_end = start + to_bits;
                while start < word_end {
                    let (word, term) = (start / from_bits, &mut terms[piece]);
                    let from_end = (word + 1) * from_bits;
                    let end = if from_end < word_end { from_end } else { word_end };
                    term.from[cell] = (from_start + word * S::WORD + to % S::WORD) as u32;
                    term.rotate[cell] = word_end.wrapping_sub(from_end) as u32 % 32;
                    term.mask[cell] = in_every_lane(B, end - start) << (word_end - end);
                    (start, piece) = (end, piece + 1);
                }
            }
            cell += 1;
        }
        if cell == 0 {
            return terms;
        }
        [terms[0].finish(), terms[1].finish(), terms[2].finish()]
    }

    /// Joins the spare bits of words 2j and 2j + 1 as word j. Other bits are left unspecified.
    #[inline(always)]
    fn merge<V: Permutes>(words: &mut Registers<V>, round: usize) {
        let bits = Self::SPARE << round;
        let even = V::load(&match S::WORD {
            1 => [0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30],
            _ => [0, 1, 4, 5, 8, 9, 12, 13, 16, 17, 20, 21, 24, 25, 28, 29],
        });
        let (odd, mask) = (even.or(V::splat(S::WORD as u32)), V::splat(in_every_lane(B, bits)));
        for at in 0..Self::PACKED.div_ceil(32 << round) {
            let (a, b) = (words[2 * at], words[2 * at + 1]);
            words[at] = a.permute(b, even).shl(bits as u32).replace(mask, a.permute(b, odd));
        }
    }

    #[inline(always)]
    fn unpack<V: Permutes>(packed: &Packed, collapsed: &mut [u32]) {
        let packed: Registers<V> = load(&packed[..Self::PACKED]);
        let (mut merged, collapsed) = (packed, &mut collapsed[..Self::COLLAPSED]);
        unroll!(I in 5 if const { I < Self::MERGES } => { Self::merge(&mut merged, I) });
        unroll!(I in 16 if const { I < Self::COLLAPSED / 16 } => {
            terms!(
                Terms::<S, B, I>::HEAD => packed,
                Terms::<S, B, I>::UNPACK[0] => merged,
                Terms::<S, B, I>::UNPACK[1] => merged,
                Terms::<S, B, I>::UNPACK[2] => merged
            )
            .store(&mut collapsed[16 * I..]);
        });
    }

    #[inline(always)]
    fn pack<V: Permutes>(values: &[u32], packed: &mut Packed) {
        let values = &values[..Self::COLLAPSED];
        let collapsed: Registers<V> = load(values);
        unroll!(I in 16 if const { 16 * I < Self::PACKED } => {
            let mut words = terms!(Terms::<S, B, I>::PACK[0] => collapsed, Terms::<S, B, I>::PACK[1] => collapsed);
            for place in 0..Self::PLACES {
                let head = V::load_some(&values[place * Self::PACKED + 16 * I..]);
                words = words.or(head.shl((Self::P - B * (place + 1)) as u32));
            }
            words.store_some(&mut packed[..Self::PACKED][16 * I..]);
        });
    }
}

#[inline(always)]
fn load<V: Permutes, C: Cell>(cells: &[C]) -> Registers<V> {
    let mut registers = [V::splat(0); 19];
    for at in 0..cells.len().div_ceil(16) {
        registers[at] = V::load_some(&cells[16 * at..]);
    }
    registers
}

#[inline(always)]
pub(crate) fn unpack<V: Permutes, S: Shape>(
    width: usize,
    blocks: usize,
    packed: &Packed,
    collapsed: &mut [u32],
) {
    let functions: &[fn(&Packed, &mut [u32])] = by_width!(B => |packed, collapsed| {
        for (block, packed) in packed.chunks_exact(Layout::<S, B>::PACKED).enumerate() {
            Layout::<S, B>::unpack::<V>(packed, &mut collapsed[block * Layout::<S, B>::COLLAPSED..]);
        }
    });
    functions[width - 1](&packed[..blocks * width * (S::LEN / 32)], collapsed);
}

#[inline(always)]
pub(crate) fn pack<V: Permutes, S: Shape>(
    width: usize,
    blocks: usize,
    collapsed: &[u32],
    packed: &mut Packed,
) {
    let functions: &[fn(&[u32], &mut Packed)] = by_width!(B => |collapsed, packed| {
        for (block, packed) in packed.chunks_exact_mut(Layout::<S, B>::PACKED).enumerate() {
            Layout::<S, B>::pack::<V>(&collapsed[block * Layout::<S, B>::COLLAPSED..], packed);
        }
    });
    functions[width - 1](collapsed, &mut packed[..blocks * width * (S::LEN / 32)]);
}
