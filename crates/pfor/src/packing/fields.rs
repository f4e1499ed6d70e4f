//! Unpacks a linear packing with vectors, to lanes of 16 or 32 bits.

use core::ops::BitOrAssign;

use kernels::cpu::swizzle;
use kernels::simd::prelude::*;
use kernels::simd::{SimdIntElement, u8x16, u8x32, u16x8, u16x16, u32x4, u32x8};
use kernels::uninit::Output;

/// The type of a vector's lanes: `u16` or `u32`.
pub(crate) trait Lane:
    SimdIntElement + Default + BitOrAssign + From<u16> + Into<u64>
{
    /// The vectors of 128 and of 256 bits.
    type Half<S: Simd>: SimdInt<S, Element = Self, ByteVector = u8x16<S>>;
    type Full<S: Simd>: SimdInt<S, Element = Self, ByteVector = u8x32<S>>;
    const SIZE: usize = size_of::<Self>();
}

impl Lane for u16 {
    type Half<S: Simd> = u16x8<S>;
    type Full<S: Simd> = u16x16<S>;
}

impl Lane for u32 {
    type Half<S: Simd> = u32x4<S>;
    type Full<S: Simd> = u32x8<S>;
}

/// The constants for one width, with an item for each lane of a vector of 256 bits.
#[derive(Clone, Copy)]
#[repr(align(32))]
struct Constants {
    /// The shuffle indexes of the field's first bytes, which fill the lane in big-endian order.
    first_bytes: [u8; 32],
    /// The shuffle index of the byte after those, which goes to the bottom of the lane.
    next_byte: [u8; 32],
    /// 2^n, where n is the field's bit offset in its first byte.
    powers: [u8; 32],
}

/// The constants for each width, with lanes of `size` bytes. Those for width 0 give zeros.
const fn constants<const WIDTHS: usize>(size: usize) -> [Constants; WIDTHS] {
    let mut table =
        [Constants { first_bytes: [0; 32], next_byte: [0x80; 32], powers: [0; 32] }; WIDTHS];
    let mut at = 32;
    while at < 32 * WIDTHS {
        let (width, byte) = (at / 32, at % 32);
        let half_start = byte / 16 * (2 * width / size);
        let bit = byte / size * width - 8 * half_start;
        table[width].first_bytes[byte] = (bit / 8 + size - 1 - byte % size) as u8;
        if byte % size == 0 {
            table[width].next_byte[byte] = (bit / 8 + size) as u8;
            table[width].powers[byte] = 1 << (bit % 8);
        }
        at += 1;
    }
    table
}

static FOR_U16: [Constants; 17] = constants(2);
static FOR_U32: [Constants; 33] = constants(4);

/// Unpacks 256 bits of lanes at a time, at any width that fits in a lane. For each field it computes:
///
/// ```text
/// word  = a lane of bytes from the field's first on, big-endian
/// field = word << (the bit at which it starts in that byte) >> (the lane's bits - width)
/// ```
///
/// The fields for each half of the vector lie within 16 bytes, so one shuffle gathers all the words.
/// The left shift is a multiplication, because SSE cannot shift each lane by its own count.
#[derive(Clone, Copy)]
pub(crate) struct Unpacker<S: Simd, L: Lane> {
    width: usize,
    first_bytes: u32x8<S>,
    next_byte: u32x8<S>,
    powers: L::Full<S>,
}

impl<S: Simd, L: Lane> Unpacker<S, L> {
    #[inline(always)]
    pub(crate) fn new(simd: S, width: u32) -> Self {
        let width = (width as usize).min(8 * L::SIZE);
        let constants = if L::SIZE == 2 { &FOR_U16[width] } else { &FOR_U32[width] };
        Self {
            width,
            first_bytes: u8x32::load_array_ref(simd, &constants.first_bytes).bitcast(),
            next_byte: u8x32::load_array_ref(simd, &constants.next_byte).bitcast(),
            powers: u8x32::load_array_ref(simd, &constants.powers).bitcast(),
        }
    }

    /// Unpacks the fields at the start of `bytes`.
    #[inline(always)]
    pub(crate) fn unpack(self, bytes: &[u8; 32]) -> L::Full<S> {
        let simd = self.first_bytes.simd;
        let lane_bits = 8 * L::SIZE;
        let second_half = u8x16::from_slice(simd, &bytes[2 * self.width / L::SIZE..][..16]);
        let both = u8x16::from_slice(simd, &bytes[..16]).combine(second_half).bitcast();
        let mut top = swizzle(both, self.first_bytes).bitcast::<L::Full<S>>() * self.powers;
        if self.width > lane_bits - 6 {
            // Such a field can reach into one more byte. A shuffle index of 16 gives an unspecified
            // byte, but it occurs only for a field that does not, where those bits are shifted out.
            top |= (swizzle(both, self.next_byte).bitcast::<L::Full<S>>() * self.powers) >> 8;
        }
        top >> (self.width.wrapping_neg() % lane_bits) as u32
    }
}

/// Unpacks `count` linearly packed fields, rounded up to a multiple of `N`, shifts each left by
/// `shift`, and appends them to `out`. `bytes` must go on for `N` lanes after the last group's start.
#[inline(always)]
pub(crate) fn unpack_linear<'a, S: Simd, L: Lane, const N: usize>(
    simd: S,
    mut bytes: &[u8],
    width: u32,
    shift: u32,
    count: usize,
    mut out: Output<'a, L>,
) -> Output<'a, L> {
    let unpacker = Unpacker::<S, L>::new(simd, width);
    let lanes = L::Full::<S>::LEN;
    let width = (width as usize).min(8 * L::SIZE);
    out.push_groups(
        count.div_ceil(N) * N,
        #[inline(always)]
        |_| {
            let window = &bytes[..N * L::SIZE];
            bytes = &bytes[N / 8 * width..];
            let mut group = [L::default(); N];
            for at in 0..N / lanes {
                let fields = unpacker.unpack(&window[at * lanes / 8 * width..].as_chunks().0[0]);
                (fields << (shift % (8 * L::SIZE as u32)))
                    .store_slice(&mut group[at * lanes..][..lanes]);
            }
            group
        },
    );
    out
}
