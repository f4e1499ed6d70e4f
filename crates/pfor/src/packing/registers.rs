//! The packer for 512-bit registers. It has a function for each width, which keeps the whole block
//! in registers.
//!
//! Each output register is the OR of a few [`Term`]s. A term moves some bits into every dword of
//! the register, with one permutation, one rotation and one mask:
//!
//! ```text
//! for i in 0..16:  output[i] |= input[from[i]].rotate_left(rotate[i]) & mask[i]
//! ```
//!
//! For example, at width 3 the split values 24 and 25 are the OR of two terms:
//!
//! ```text
//!               value 24                     value 25
//! first term    word 0, up 1, mask 110       word 1, up 2, mask 100
//! second term   word 1, down 1, mask 001     word 2, as it is, mask 011
//! ```
//!
//! Packing needs two terms at any width. Unpacking would need up to 31, because a value can be
//! split over that many words. So it first *merges* the spare bits of neighbouring words, until
//! three terms are enough.

use kernels::cpu::Vector;
use kernels::simd::prelude::*;
use kernels::simd::{u32x4, u32x16};

use super::layout::{
    Dword, Layout, Packed, by_width, in_every_lane, is_direct, lane_bits, slot_shift, slots,
    spare_bits, unroll,
};
use super::runs;

/// The 16 registers of the largest block, plus three so that a term can index past its end.
type Registers<S> = [u32x16<S>; 19];

/// The constants for one permutation, rotation and mask.
#[derive(Clone, Copy)]
struct Term {
    /// The index of the first input register, and the number of consecutive registers read, from 0
    /// to 3.
    first: usize,
    span: usize,
    /// For each output dword, the index of its input dword. [`finish`](Self::finish) converts these
    /// to [`byte_indexes`].
    from: [u32; 16],
    rotate: [u32; 16],
    mask: [u32; 16],
    /// All ones in each dword that comes from the third register.
    far: [u32; 16],
}

/// The shuffle indexes that select a dword's four bytes from a pair of registers.
const fn byte_indexes(dword: u32) -> u32 {
    u32::from_ne_bytes([0, 1, 2, 3]) + dword % 32 * 0x0404_0404
}

impl Term {
    const NONE: Self =
        Self { first: 0, span: 0, from: [0; 16], rotate: [0; 16], mask: [0; 16], far: [0; 16] };

    /// Computes which registers the term reads. Call it after setting `from` for every dword that
    /// has a mask.
    const fn finish(mut self) -> Self {
        let mut min = u32::MAX;
        let mut max = 0;
        let mut dword = 0;
        while dword < 16 {
            if self.mask[dword] != 0 {
                min = if self.from[dword] < min { self.from[dword] } else { min };
                max = if self.from[dword] > max { self.from[dword] } else { max };
            }
            dword += 1;
        }
        if min > max {
            return self;
        }
        self.first = min as usize / 16;
        self.span = (max / 16 - min / 16) as usize + 1;
        assert!(self.span <= 3);
        while dword > 0 {
            dword -= 1;
            let from =
                if self.mask[dword] == 0 { dword as u32 } else { self.from[dword] - min / 16 * 16 };
            self.from[dword] = byte_indexes(from);
            self.far[dword] = if from < 32 { 0 } else { u32::MAX };
        }
        self
    }
}

/// A constant that fills one register. Each is a separate static allocation, so that equal ones,
/// which are a fifth of them, are stored only once.
#[repr(align(64))]
struct Dwords([u32; 16]);

impl Dwords {
    #[inline(always)]
    fn load<S: Simd>(&self, simd: S) -> u32x16<S> {
        u32x16::load_array(simd, self.0)
    }
}

/// A [`Term`] as it is stored in the binary, with references to shared constants.
#[derive(Clone, Copy)]
struct Stored {
    first: usize,
    span: usize,
    from: &'static Dwords,
    rotate: &'static Dwords,
    mask: &'static Dwords,
    far: &'static Dwords,
}

/// Converts a [`Term`] to a [`Stored`]. It must be a macro, because only the expression of a
/// constant can create `'static` references to computed values.
macro_rules! stored {
    ($term:expr) => {
        Stored {
            first: $term.first,
            span: $term.span,
            from: &Dwords($term.from),
            rotate: &Dwords($term.rotate),
            mask: &Dwords($term.mask),
            far: &Dwords($term.far),
        }
    };
}

impl Stored {
    #[inline(always)]
    fn apply<S: Simd>(&self, simd: S, registers: &Registers<S>) -> u32x16<S> {
        let from = self.from.load(simd);
        let first = self.first % 16;
        let second = first + usize::from(self.span > 1);
        let mut dwords = permute(registers[first], registers[second], from);
        if self.span == 3 {
            let far = self.far.load(simd);
            dwords =
                dwords & !far | permute(registers[first + 2], registers[first + 2], from) & far;
        }
        rotate(dwords, self.rotate.load(simd)) & self.mask.load(simd)
    }
}

#[inline(always)]
fn permute<S: Simd>(a: u32x16<S>, b: u32x16<S>, from: u32x16<S>) -> u32x16<S> {
    a.token().vectorize(
        #[inline(always)]
        move || a.concat_swizzle_dyn(b, from.to_bytes()),
    )
}

/// Rotates each dword left. Keeping this in its own function lets the compiler recognise it as a
/// single instruction.
#[inline(always)]
fn rotate<S: Simd>(dwords: u32x16<S>, bits: u32x16<S>) -> u32x16<S> {
    let simd = dwords.token();
    simd.vectorize(
        #[inline(always)]
        move || dwords << (bits & 31) | dwords >> ((u32x16::splat(simd, 0) - bits) & 31),
    )
}

/// ORs some constant terms together. An empty term is removed by a `const` condition, so it costs
/// no compile time.
macro_rules! terms {
    ($simd:ident; $($term:expr => $registers:expr),*) => {{
        let mut dwords = u32x16::splat($simd, 0);
        $(if const { $term.span > 0 } {
            dwords |= const { &$term }.apply($simd, &$registers);
        })*
        dwords
    }};
}

/// The terms that produce output register `I` at width `B`.
struct Terms<L, const B: usize, const I: usize>(L);

impl<L: Layout, const B: usize, const I: usize> Terms<L, B, I> {
    const WHOLE_TERM: &Term = &Width::<L, B>::whole(I);
    const UNPACK_TERMS: &[Term; 3] = &Width::<L, B>::split(I, false);
    const PACK_TERMS: &[Term; 3] = &Width::<L, B>::split(I, true);

    const WHOLE: Stored = stored!(Self::WHOLE_TERM);
    const UNPACK: [Stored; 3] = [
        stored!(Self::UNPACK_TERMS[0]),
        stored!(Self::UNPACK_TERMS[1]),
        stored!(Self::UNPACK_TERMS[2]),
    ];
    const PACK: [Stored; 2] = [stored!(Self::PACK_TERMS[0]), stored!(Self::PACK_TERMS[1])];
}

/// The constants and the functions for a block at width `B`.
struct Width<L, const B: usize>(L);

impl<L: Layout, const B: usize> Width<L, B> {
    const SPARE: usize = spare_bits(B);
    /// The sizes of the packed and the collapsed block, and the offset of the first split value,
    /// all in dwords.
    const PACKED: usize = L::LEN * B / 32;
    const COLLAPSED: usize = L::LEN * lane_bits(B) / 32;
    const FIRST_SPLIT: usize = slots(B) * Self::PACKED;
    /// The number of merge rounds, which is enough for every value to span at most three words.
    /// With 32-bit lanes, it is faster to keep merging until more than half of a lane is full.
    const MERGES: usize = {
        let enough = if lane_bits(B) == 32 { 17 } else { B / 2 };
        let mut merges = 0;
        while Self::SPARE > 0 && Self::SPARE << merges < enough {
            merges += 1;
        }
        merges
    };

    /// The term that unpacks a register's whole values.
    const fn whole(register: usize) -> Term {
        let mut term = Term::NONE;
        let mut dword = 0;
        while dword < 16 && 16 * register + dword < Self::FIRST_SPLIT {
            let to = 16 * register + dword;
            term.from[dword] = (to % Self::PACKED) as u32;
            term.rotate[dword] = (32 - slot_shift(B, to / Self::PACKED)) % 32;
            term.mask[dword] = in_every_lane(B, B);
            dword += 1;
        }
        if dword == 0 { term } else { term.finish() }
    }

    /// The terms that move the split values' bits into one output register. An output dword takes
    /// bits from up to three input dwords, and term n supplies the nth part.
    const fn split(register: usize, pack: bool) -> [Term; 3] {
        // Where the split values' bits are in the input and in the output, and how many of those
        // bits each lane holds.
        let (from_start, from_bits) =
            if pack { (Self::FIRST_SPLIT, B) } else { (0, Self::SPARE << Self::MERGES) };
        let (to_dwords, to_bits) = if pack {
            (0..Self::PACKED, Self::SPARE)
        } else {
            (Self::FIRST_SPLIT..Self::COLLAPSED, B)
        };
        let mut terms = [Term::NONE; 3];
        let mut dword = 0;
        while Self::SPARE > 0 && dword < 16 && 16 * register + dword < to_dwords.end {
            if let Some(to) = (16 * register + dword).checked_sub(to_dwords.start) {
                let mut start = to / L::WORD * to_bits;
                let word_end = start + to_bits;
                let mut part = 0;
                while start < word_end {
                    let word = start / from_bits;
                    let term = &mut terms[part];
                    let from_end = (word + 1) * from_bits;
                    let end = if from_end < word_end { from_end } else { word_end };
                    term.from[dword] = (from_start + word * L::WORD + to % L::WORD) as u32;
                    term.rotate[dword] = word_end.wrapping_sub(from_end) as u32 % 32;
                    term.mask[dword] = in_every_lane(B, end - start) << (word_end - end);
                    start = end;
                    part = part + 1;
                }
            }
            dword += 1;
        }
        if dword == 0 { terms } else { [terms[0].finish(), terms[1].finish(), terms[2].finish()] }
    }

    /// The shuffle that selects the even-numbered words from two registers.
    const EVEN: [u32; 16] = {
        let mut even = [0; 16];
        let mut dword = 0;
        while dword < 16 {
            even[dword] = byte_indexes((2 * dword - dword % L::WORD) as u32);
            dword += 1;
        }
        even
    };

    /// Concatenates the spare bits of words 2j and 2j + 1 into word j. Its other bits are left
    /// unspecified.
    #[inline(always)]
    fn merge<S: Simd>(simd: S, words: &mut Registers<S>, round: usize) {
        let bits = Self::SPARE << round;
        let even = u32x16::load_array(simd, Self::EVEN);
        let odd = even + (byte_indexes(L::WORD as u32) - byte_indexes(0));
        let mask = in_every_lane(B, bits);
        for at in 0..Self::PACKED.div_ceil(32 << round) {
            let a = words[2 * at];
            let b = words[2 * at + 1];
            words[at] = permute(a, b, even) << bits as u32 & !mask | permute(a, b, odd) & mask;
        }
    }

    #[inline(always)]
    fn unpack_blocks<S: Simd>(simd: S, call: &mut (&Packed, &mut [u32])) {
        simd.vectorize(
            #[inline(always)]
            move || {
                let (packed, out) = (call.0, &mut *call.1);
                for (block, packed) in packed.chunks_exact(Self::PACKED).enumerate() {
                    let out = &mut out[block * L::LEN..][..L::LEN];
                    // The compiler keeps these in registers.
                    let mut collapsed = [0; 128];
                    Self::unpack(
                        simd,
                        packed,
                        if const { is_direct::<L>(B) } { out } else { &mut collapsed },
                    );
                    if const { !is_direct::<L>(B) } {
                        runs::expand_at::<S, u32x16<S>, L, B>(simd, &collapsed, out);
                    }
                }
            },
        );
    }

    #[inline(always)]
    fn pack_blocks<S: Simd>(simd: S, call: &mut (&[u32], &mut Packed)) {
        simd.vectorize(
            #[inline(always)]
            move || {
                let (collapsed, packed) = (call.0, &mut *call.1);
                for (block, packed) in packed.chunks_exact_mut(Self::PACKED).enumerate() {
                    Self::pack(simd, &collapsed[block * Self::COLLAPSED..], packed);
                }
            },
        );
    }

    #[inline(always)]
    fn unpack<S: Simd>(simd: S, packed: &Packed, collapsed: &mut [u32]) {
        let packed = load_all(simd, &packed[..Self::PACKED]);
        let collapsed = &mut collapsed[..Self::COLLAPSED];
        let mut merged = packed;
        unroll!(I in 5 if const { I < Self::MERGES } => { Self::merge(simd, &mut merged, I) });
        unroll!(I in 16 if const { I < Self::COLLAPSED / 16 } => {
            terms!(
                simd;
                Terms::<L, B, I>::WHOLE => packed,
                Terms::<L, B, I>::UNPACK[0] => merged,
                Terms::<L, B, I>::UNPACK[1] => merged,
                Terms::<L, B, I>::UNPACK[2] => merged
            )
            .store_u32(&mut collapsed[16 * I..]);
        });
    }

    #[inline(always)]
    fn pack<S: Simd>(simd: S, values: &[u32], packed: &mut Packed) {
        let values = &values[..Self::COLLAPSED];
        let collapsed = load_all(simd, values);
        unroll!(I in 16 if const { 16 * I < Self::PACKED } => {
            let mut words = terms!(
                simd;
                Terms::<L, B, I>::PACK[0] => collapsed,
                Terms::<L, B, I>::PACK[1] => collapsed
            );
            for slot in 0..slots(B) {
                words |= load_some(simd, &values[slot * Self::PACKED + 16 * I..]) << slot_shift(B, slot);
            }
            store_some(words, &mut packed[..Self::PACKED][16 * I..]);
        });
    }
}

#[inline(always)]
fn load_all<S: Simd, C: Dword>(simd: S, dwords: &[C]) -> Registers<S> {
    let mut registers = [u32x16::splat(simd, 0); 19];
    for at in 0..dwords.len().div_ceil(16) {
        registers[at] = load_some(simd, &dwords[16 * at..]);
    }
    registers
}

/// Loads a register from a slice of 4, 8, 12, or at least 16 dwords. Lanes past the end of the
/// slice are unspecified.
#[inline(always)]
fn load_some<S: Simd, C: Dword>(simd: S, dwords: &[C]) -> u32x16<S> {
    simd.vectorize(
        #[inline(always)]
        move || {
            if dwords.len() >= 16 {
                return C::load(simd, dwords);
            }
            let first: u32x4<S> = C::load(simd, dwords);
            let second = if dwords.len() > 4 { C::load(simd, &dwords[4..]) } else { first };
            let third = if dwords.len() > 8 { C::load(simd, &dwords[8..]) } else { first };
            u32x16::from_blocks_u32([first, second, third, second])
        },
    )
}

#[inline(always)]
fn store_some<S: Simd, C: Dword>(register: u32x16<S>, dwords: &mut [C]) {
    register.token().vectorize(
        #[inline(always)]
        move || {
            if dwords.len() >= 16 {
                return C::store(register, dwords);
            }
            if dwords.len() >= 8 {
                C::store(register.split().0, dwords);
            }
            if dwords.len() != 8 {
                let last = dwords.len() / 8 * 2;
                C::store(register.block_u32(last), &mut dwords[4 * last..]);
            }
        },
    );
}

/// Unpacks as many blocks as the packed words hold.
#[inline(never)]
pub(super) fn unpack<S: Simd, L: Layout>(simd: S, width: usize, call: &mut (&Packed, &mut [u32])) {
    by_width!(width, B => Width::<L, B>::unpack_blocks(simd, call))
}

/// Packs as many blocks of collapsed words as fill the packed words.
#[inline(never)]
pub(super) fn pack<S: Simd, L: Layout>(simd: S, width: usize, call: &mut (&[u32], &mut Packed)) {
    by_width!(width, B => Width::<L, B>::pack_blocks(simd, call))
}
