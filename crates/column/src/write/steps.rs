//! Applies a quantizer or a dictionary to all of a chunk's terms, and writes the resulting simple
//! body.

use alloc::vec::Vec;

use super::cost::Store;
use super::dictionary::{ABSENT, Dictionary};
use super::plan::Quantizer;
use super::terms::Terms;
use crate::layout::simple::{Map, Markers, Parts, SEGMENT_LEN, Storage, anchor_count};
use crate::{Integer, Options};

/// The terms that the mapping cannot represent, and their positions.
#[derive(Default)]
struct Escapes {
    positions: Vec<u16>,
    terms: Vec<i64>,
}

/// A simple body whose numbers came from a quantizer.
pub(super) struct Quantized {
    pub(super) body: Vec<u8>,
    /// How many terms the quantizer could not represent.
    pub(super) escape_count: usize,
}

/// The inputs for writing one simple body.
#[derive(Clone, Copy)]
pub(super) struct Steps<'a> {
    pub(super) options: &'a Options,
    pub(super) terms: Terms<'a>,
    pub(super) markers: Markers<&'a [u16]>,
    pub(super) store: Store,
}

impl Steps<'_> {
    /// Encodes the body with a quantizer. An offset's base came from a sample, so it is first
    /// lowered to suit the whole chunk.
    pub(super) fn by_quantizer(self, mut quantizer: Quantizer) -> Quantized {
        if !quantizer.is_centred {
            quantizer =
                quantizer.lowered_to(self.lowest_useful_base(quantizer.floor, quantizer.grid.base));
        }
        if quantizer.max_number <= u32::MAX.into() {
            self.quantize_as::<u32>(quantizer)
        } else {
            self.quantize_as::<u64>(quantizer)
        }
    }

    /// Returns the term, between `floor` and `base`, down to which the base should be lowered.
    ///
    /// Lowering the base makes every number larger. So if only a few terms lie well below it, the
    /// base stays and those terms become escapes. In frame mode the base is always lowered, because
    /// each block subtracts its own minimum anyway.
    fn lowest_useful_base(self, floor: i64, base: i64) -> i64 {
        let min = self.terms.min_at_least(floor, base);
        let is_far = self.store != Store::Frame && base.abs_diff(min) > base.abs_diff(floor) / 16;
        let few = self.terms.values.len() / 256;
        if is_far && self.terms.count_within(min..base) <= few { base } else { min }
    }

    /// Encodes the body with numbers of the type `N`. Each segment is quantized by a loop without
    /// branches, and is scanned again for escapes only if that loop reports one.
    fn quantize_as<N: Integer + pfor::Integer>(self, quantizer: Quantizer) -> Quantized {
        let mut numbers = Vec::with_capacity(self.terms.values.len());
        let mut escapes = Escapes::default();
        self.terms.try_for_each(|positions, terms| {
            numbers.resize(positions.end, N::default());
            let any_escape = self.terms.kernel.run(
                #[inline(always)]
                || quantizer.quantize_all(terms, &mut numbers[positions.start..]),
            );
            if any_escape {
                for (position, &term) in positions
                    .zip(terms)
                    .filter(|&(_, &term)| quantizer.quantize(term) > quantizer.max_number)
                {
                    self.escape(position, term, &mut numbers, &mut escapes);
                }
            }
            Some(())
        });
        let escape_count = escapes.positions.len();
        let map = if quantizer.is_centred {
            Map::Centre(quantizer.grid)
        } else {
            Map::Offset(quantizer.grid)
        };
        Quantized { body: self.body(map, numbers, escapes), escape_count }
    }

    /// Encodes the body with a dictionary. Terms that are not in it become escapes.
    pub(super) fn by_dictionary(self, dictionary: &Dictionary) -> Vec<u8> {
        let mut numbers = dictionary.numbers.clone();
        let mut escapes = Escapes::default();
        if dictionary.has_absent {
            for position in
                (0..numbers.len()).filter(|&position| dictionary.numbers[position] == ABSENT)
            {
                self.escape(position, self.term(position), &mut numbers, &mut escapes);
            }
        }
        self.body(Map::Dictionary(&dictionary.entries), numbers, escapes)
    }

    /// Returns the term at `position`. Unlike [`Terms::try_for_each`], it returns the real
    /// difference at the start of a segment. Position 0 has no difference, and gives the usual
    /// term.
    fn term(self, position: usize) -> i64 {
        match self.terms.are_differences {
            true if position == 0 => self.terms.usual,
            true => self.terms.values.difference(position),
            false => self.terms.values.get(position),
        }
    }

    /// Records an escape. The decoder overwrites the term at its position, so the list gets the
    /// cheapest filler there: the previous number in frame mode, and otherwise zero.
    fn escape<N: Integer>(
        self,
        position: usize,
        term: i64,
        numbers: &mut [N],
        escapes: &mut Escapes,
    ) {
        escapes.positions.push(position as u16);
        escapes.terms.push(term);
        numbers[position] = if self.store == Store::Frame && position > 0 {
            numbers[position - 1]
        } else {
            N::default()
        };
    }

    fn body<N: Integer + pfor::Integer>(
        self,
        map: Map<&[i64]>,
        numbers: Vec<N>,
        mut escapes: Escapes,
    ) -> Vec<u8> {
        let mut list = Vec::new();
        let storage = match self.as_escapes_only(map, &numbers, &escapes) {
            Some(all) => {
                escapes = all;
                Storage::None
            }
            None => self.write_list(&numbers, &mut list),
        };
        let anchors =
            if self.terms.are_differences { anchor_count(numbers.len(), storage) } else { 0 };
        let anchors =
            Vec::from_iter((0..anchors).map(|at| self.terms.values.get(at * SEGMENT_LEN)));
        drop(numbers);
        // An upper bound on the length, so that the body never doubles its capacity.
        let entries = if let Map::Dictionary(entries) = map { entries.len() } else { 0 };
        let words = entries + anchors.len() + escapes.terms.len();
        let positions = escapes.positions.len() + self.markers.positions.len();
        let mut body = Vec::with_capacity(list.len() + 8 * words + 2 * positions + 128);

        Parts {
            map,
            storage,
            anchors: &anchors,
            escape_positions: &escapes.positions,
            escape_terms: &escapes.terms,
            markers: self.markers,
        }
        .write(&mut body);
        body.extend_from_slice(&list);
        body
    }

    /// When almost every number is zero, storing the rest as escapes is smaller than storing a
    /// list. Returns those escapes, which are all the terms that differ from the term for zero, or
    /// `None` if a list should be stored.
    fn as_escapes_only<N: Integer>(
        self,
        map: Map<&[i64]>,
        numbers: &[N],
        escapes: &Escapes,
    ) -> Option<Escapes> {
        /// At most one number in this many may be nonzero. A list takes three bytes for every 256
        /// zeros and two more for each patch, whereas an escape takes up to ten bytes.
        const RARE: usize = 512;
        let mut others = 0;
        let mut positions = Vec::new();
        // Count the nonzero numbers. A vectorized OR skips each group of 64 that is all zero.
        for (group, start) in numbers.chunks(64).zip((0..).step_by(64)) {
            if group.iter().fold(0, |any, number| any | number.word()) != 0 {
                others += group.iter().filter(|&&number| number != N::default()).count();
                (others <= numbers.len() / RARE).then_some(())?;
                positions.extend((start..start + group.len()).map(|position| position as u16));
            }
        }
        let usual = match map {
            Map::Offset(grid) | Map::Centre(grid) => grid.base,
            Map::Dictionary(entries) => entries[0],
            Map::None => return None,
        };
        positions.extend(&escapes.positions);
        // A body without a list has only its first anchor, so the differences at the starts of the
        // other segments are needed too.
        positions.extend((0..numbers.len()).step_by(SEGMENT_LEN).map(|position| position as u16));
        positions.retain(|&position| self.term(position.into()) != usual);
        positions.sort_unstable();
        positions.dedup();
        Some(Escapes {
            terms: positions.iter().map(|&position| self.term(position.into())).collect(),
            positions,
        })
    }

    fn write_list<N: Integer + pfor::Integer>(self, numbers: &[N], list: &mut Vec<u8>) -> Storage {
        if self.store == Store::Set {
            // Compute `set[i] = set[i - 1] + numbers[i] + 1`, with `set[0] = numbers[0]`. That
            // equals the prefix sum of the numbers plus `i`, which keeps the extra addition out of
            // the loop's dependency chain.
            let mut sum = 0u64;
            let set = Vec::from_iter(numbers.iter().enumerate().map(|(index, number)| {
                sum = sum.wrapping_add(number.word() as u64);
                sum.wrapping_add(index as u64)
            }));
            // If the sum overflowed 64 bits, the values are not increasing and ncrlite refuses
            // them. They then go into a pfor list.
            if self.options.ncrlite().encode_into(&set, list).is_ok() {
                return Storage::Ncrlite;
            }
        }
        let mode = if self.store == Store::Frame { pfor::Mode::Frame } else { pfor::Mode::Plain };
        self.options
            .pfor()
            .mode(mode)
            .encode_into(numbers, list)
            .expect("only delta mode refuses values");
        Storage::Pfor
    }
}
