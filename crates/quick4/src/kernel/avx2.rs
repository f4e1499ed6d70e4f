//! Decoding takes a group in each half of a register: shuffle, running sum, shuffle.
//! Encoding takes eight groups side by side, one value of each in a register.

use core::arch::x86_64::*;
use core::mem::transmute;

use super::{CHUNK_ROOM, LANES};
use crate::group::{MAX_SIZE, SIZES};
use crate::header::chunk_size;
use crate::order::{NETWORK, PAIRS, codes, spell_out};
use crate::{CHUNK, Options, Variant};

/// Proof that the processor has AVX2.
#[derive(Clone, Copy)]
pub(super) struct Avx2(Variant);

impl Avx2 {
    #[inline]
    pub(super) fn new(options: &Options) -> Option<Self> {
        options.kernel.has_avx2().then_some(Self(options.variant))
    }

    #[inline]
    pub(super) fn decode_chunks(
        self,
        bytes: &[u8],
        at: usize,
        out: &mut [u32; LANES * CHUNK],
    ) -> Option<usize> {
        // SAFETY: `self` is the proof.
        unsafe { decode_chunks(&FIRSTS[self.0 as usize], bytes, at, out) }
    }

    #[inline]
    pub(super) fn decode_groups(
        self,
        bytes: &[u8],
        at: usize,
        out: &mut [[u32; 4]],
    ) -> Option<usize> {
        // SAFETY: `self` is the proof.
        unsafe { decode_groups(&FIRSTS[self.0 as usize], bytes, at, out) }
    }

    #[inline]
    pub(super) fn fold_checked<B>(
        self,
        bytes: &[u8],
        at: usize,
        count: usize,
        state: B,
        visit: impl FnMut(B, u32) -> B,
    ) -> B {
        // SAFETY: `self` is the proof.
        unsafe { fold_checked(&FIRSTS[self.0 as usize], bytes, at, count, state, visit) }
    }

    #[inline]
    pub(super) fn encode_groups(
        self,
        eights: &[[[u32; 4]; 8]],
        out: &mut [u8; CHUNK_ROOM],
    ) -> usize {
        // SAFETY: `self` is the proof.
        unsafe { encode_groups(self.0, eights, out) }
    }
}

type Table = [__m128i; 256];

/// By a group's first byte, for each position: the offset, signed and shifted left by 3, over the
/// flag [`WIDE`] and the position's rank.
static FIRSTS: [Table; 2] = [firsts(Variant::ALL[0]), firsts(Variant::ALL[1])];
const WIDE: u32 = 4;
/// By a group's second byte, the shuffles from packed gaps to four `u32`, and back.
static UNPACK: Table = shuffles(false);
static PACK: Table = shuffles(true);

const fn firsts(variant: Variant) -> Table {
    let (mut table, mut at) = ([WIDE; 4 * 256], 0);
    while at < table.len() {
        if let Some(ranks) = spell_out(variant, at / 4) {
            table[at] = variant.offsets()[at / 4 / 32] << 3 | ranks[at % 4] as u32;
        }
        at += 1;
    }
    // SAFETY: the sizes are equal, and any bits are a valid vector.
    unsafe { transmute(table) }
}

const fn shuffles(pack: bool) -> Table {
    let (mut table, mut sizes) = ([[0x80u8; 16]; 256], 0);
    while sizes < 256 {
        let (mut packed, mut unpacked) = (0, 0);
        while unpacked < 16 {
            if unpacked % 4 <= sizes >> (unpacked / 4 * 2) & 3 {
                let (to, from) = if pack { (packed, unpacked) } else { (unpacked, packed) };
                table[sizes][to] = from as u8;
                packed += 1;
            }
            unpacked += 1;
        }
        sizes += 1;
    }
    // SAFETY: the sizes are equal, and any bits are a valid vector.
    unsafe { transmute(table) }
}

#[inline(always)]
fn vector(bytes: [u8; 16]) -> __m128i {
    // SAFETY: the sizes are equal, and any bits are a valid vector.
    unsafe { transmute(bytes) }
}

#[inline(always)]
fn halves(vector: __m256i) -> [[u32; 4]; 2] {
    // SAFETY: the sizes are equal, and any bits are valid numbers.
    unsafe { transmute(vector) }
}

/// What has gone wrong in any group so far.
struct Faults {
    firsts: __m256i,
    overflows: __m256i,
}

impl Faults {
    #[inline]
    #[target_feature(enable = "avx2")]
    fn new() -> Self {
        Self { firsts: _mm256_setzero_si256(), overflows: _mm256_setzero_si256() }
    }

    /// The values of two groups, from their entries in [`FIRSTS`] and their unpacked gaps.
    #[inline]
    #[target_feature(enable = "avx2")]
    fn values(&mut self, firsts: __m256i, gaps: __m256i) -> __m256i {
        let sums = _mm256_add_epi32(gaps, _mm256_slli_si256::<4>(gaps));
        let sums = _mm256_add_epi32(sums, _mm256_slli_si256::<8>(sums));
        let sorted = _mm256_add_epi32(sums, _mm256_srai_epi32::<3>(firsts));
        // A sum that has just wrapped is below its own gap.
        self.overflows = _mm256_or_si256(
            self.overflows,
            _mm256_xor_si256(_mm256_max_epu32(sorted, gaps), sorted),
        );
        self.firsts = _mm256_or_si256(self.firsts, firsts);
        _mm256_castps_si256(_mm256_permutevar_ps(_mm256_castsi256_ps(sorted), firsts))
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    fn none(&self) -> bool {
        let all = _mm256_or_si256(
            self.overflows,
            _mm256_and_si256(self.firsts, _mm256_set1_epi32(WIDE as i32)),
        );
        _mm256_testz_si256(all, all) == 1
    }
}

#[target_feature(enable = "avx2")]
fn decode_chunks(
    firsts: &Table,
    bytes: &[u8],
    at: usize,
    out: &mut [u32; LANES * CHUNK],
) -> Option<usize> {
    let mut starts = [at; LANES + 1];
    for lane in 0..LANES {
        starts[lane + 1] = starts[lane] + chunk_size(bytes, starts[lane])?;
    }
    // No lane can get further than this, whatever the bytes say.
    let bytes = bytes.get(..starts[LANES - 1] + 2 + CHUNK_ROOM)?;
    let mut lanes: [usize; LANES] = core::array::from_fn(|lane| starts[lane] + 2);
    let (out, mut faults) = (out.as_chunks_mut::<4>().0, Faults::new());
    for group in 0..CHUNK / 4 {
        for lane in (0..LANES).step_by(2) {
            let mut next = |lane: usize| {
                // SAFETY: the lane began `CHUNK_ROOM` bytes or more before the end of `bytes`, and
                // has passed fewer than a chunk's groups, of at most `MAX_SIZE` bytes each.
                let [first, sizes, gaps @ ..] =
                    unsafe { &*bytes.as_ptr().add(lanes[lane]).cast::<[u8; MAX_SIZE]>() };
                lanes[lane] += usize::from(SIZES[usize::from(*sizes)]);
                (firsts[usize::from(*first)], vector(*gaps), UNPACK[usize::from(*sizes)])
            };
            let (a, b) = (next(lane), next(lane + 1));
            let gaps = _mm256_shuffle_epi8(_mm256_set_m128i(b.1, a.1), _mm256_set_m128i(b.2, a.2));
            [out[lane * CHUNK / 4 + group], out[(lane + 1) * CHUNK / 4 + group]] =
                halves(faults.values(_mm256_set_m128i(b.0, a.0), gaps));
        }
    }
    (faults.none() && (0..LANES).all(|lane| lanes[lane] == starts[lane + 1]))
        .then_some(starts[LANES])
}

/// Decodes the group at `at`, and moves past it. `bytes` must hold one whole load.
#[inline]
#[target_feature(enable = "avx2")]
fn next_group(
    firsts: &Table,
    bytes: &[u8],
    at: &mut usize,
    faults: &mut Faults,
) -> Option<[u32; 4]> {
    let &[first, sizes] = bytes.get(*at..*at + 2)? else { return None };
    // Near the end the load starts early, and the shuffle reaches further to make up for it.
    let from = bytes.len().checked_sub(16)?.min(*at + 2);
    let shuffle = _mm_add_epi8(UNPACK[usize::from(sizes)], _mm_set1_epi8((*at + 2 - from) as i8));
    let gaps = _mm_shuffle_epi8(vector(*bytes[from..].first_chunk()?), shuffle);
    let first = _mm256_zextsi128_si256(firsts[usize::from(first)]);
    *at += usize::from(SIZES[usize::from(sizes)]);
    Some(halves(faults.values(first, _mm256_zextsi128_si256(gaps)))[0])
}

#[target_feature(enable = "avx2")]
fn decode_groups(
    firsts: &Table,
    bytes: &[u8],
    mut at: usize,
    out: &mut [[u32; 4]],
) -> Option<usize> {
    let mut faults = Faults::new();
    for values in out {
        *values = next_group(firsts, bytes, &mut at, &mut faults)?;
    }
    (faults.none() && at <= bytes.len()).then_some(at)
}

#[target_feature(enable = "avx2")]
fn fold_checked<B>(
    firsts: &Table,
    bytes: &[u8],
    mut at: usize,
    count: usize,
    mut state: B,
    mut visit: impl FnMut(B, u32) -> B,
) -> B {
    let mut next = || {
        next_group(firsts, bytes, &mut at, &mut Faults::new())
            .expect("the groups have been checked")
    };
    for _ in 0..count / 4 {
        state = next().into_iter().fold(state, &mut visit);
    }
    if !count.is_multiple_of(4) {
        let [a, b, c, _] = next();
        state = visit(state, a);
        if count % 4 > 1 {
            state = visit(state, b);
        }
        if count % 4 > 2 {
            state = visit(state, c);
        }
    }
    state
}

/// Turns each half of four registers about its diagonal.
#[inline]
#[target_feature(enable = "avx2")]
fn transpose([a, b, c, d]: [__m256i; 4]) -> [__m256i; 4] {
    let (ab_low, ab_high) = (_mm256_unpacklo_epi32(a, b), _mm256_unpackhi_epi32(a, b));
    let (cd_low, cd_high) = (_mm256_unpacklo_epi32(c, d), _mm256_unpackhi_epi32(c, d));
    [
        _mm256_unpacklo_epi64(ab_low, cd_low),
        _mm256_unpackhi_epi64(ab_low, cd_low),
        _mm256_unpacklo_epi64(ab_high, cd_high),
        _mm256_unpackhi_epi64(ab_high, cd_high),
    ]
}

#[target_feature(enable = "avx2")]
fn encode_groups(variant: Variant, eights: &[[[u32; 4]; 8]], out: &mut [u8; CHUNK_ROOM]) -> usize {
    let splat = |value: u32| _mm256_set1_epi32(value as i32);
    // All ones, which is −1, where `a` is at least `b`.
    let at_least = |a: __m256i, b: __m256i| _mm256_cmpeq_epi32(_mm256_max_epu32(a, b), a);
    let (codes, mut end) = (codes(variant), 0);
    for &eight in eights {
        // SAFETY: the sizes are equal, and any bits are valid vectors.
        let mut values = transpose(unsafe { transmute::<[[u32; 4]; 8], [__m256i; 4]>(eight) });
        let mut comparisons = splat(0);
        for (bit, (i, j)) in PAIRS.into_iter().enumerate() {
            comparisons = _mm256_or_si256(
                comparisons,
                _mm256_andnot_si256(at_least(values[j], values[i]), splat(1 << bit)),
            );
        }
        for (i, j) in NETWORK {
            (values[i], values[j]) =
                (_mm256_min_epu32(values[i], values[j]), _mm256_max_epu32(values[i], values[j]));
        }

        // Each offset has all the bits of the one before it.
        let (mut index, mut before) = (splat(0), splat(0));
        for &offset in &variant.offsets()[1..] {
            let fits = at_least(values[0], splat(offset));
            (index, before) = (
                _mm256_sub_epi32(index, fits),
                _mm256_or_si256(before, _mm256_and_si256(fits, splat(offset))),
            );
        }
        let mut gaps = values;
        for gap in &mut gaps {
            (*gap, before) = (_mm256_sub_epi32(*gap, before), *gap);
        }
        let mut sizes = splat(0);
        for &gap in gaps.iter().rev() {
            let high = _mm256_srli_epi32::<8>(gap);
            sizes = _mm256_slli_epi32::<2>(sizes);
            for most in [0, 0xff, 0xffff] {
                sizes = _mm256_sub_epi32(sizes, _mm256_cmpgt_epi32(high, splat(most)));
            }
        }

        let headers =
            halves(_mm256_or_si256(_mm256_slli_epi32::<5>(index), _mm256_slli_epi32::<8>(sizes)));
        let (comparisons, gaps) = (halves(comparisons), transpose(gaps));
        for group in 0..8 {
            let (register, half) = (group / 2, group % 2);
            let header = headers[half][register] as u16
                | u16::from(codes[comparisons[half][register] as usize % 64]);
            let gaps = if half == 0 {
                _mm256_castsi256_si128(gaps[register])
            } else {
                _mm256_extracti128_si256::<1>(gaps[register])
            };
            // SAFETY: the sizes are equal, and any bits are valid bytes.
            let packed = unsafe {
                transmute::<__m128i, [u8; 16]>(_mm_shuffle_epi8(
                    gaps,
                    PACK[usize::from(header >> 8)],
                ))
            };
            let room = &mut out[end..end + MAX_SIZE];
            room[..2].copy_from_slice(&header.to_le_bytes());
            room[2..].copy_from_slice(&packed);
            end += usize::from(SIZES[usize::from(header >> 8)]);
        }
    }
    end
}
