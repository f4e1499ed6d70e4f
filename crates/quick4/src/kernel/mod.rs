//! Runs of 32-bit groups. A decoding kernel reports no errors: it returns `None` for whatever it
//! cannot vouch for, and the portable code in `group` then finds the values or the fault.

#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
mod avx2;

use crate::{CHUNK, Options, group};

/// How many chunks are decoded at once, so that none waits for the length of its last group.
pub(crate) const LANES: usize = 4;
/// Room for a chunk of 32-bit groups.
pub(crate) const CHUNK_ROOM: usize = CHUNK / 4 * group::MAX_SIZE;

/// Decodes the [`LANES`] whole chunks at `at`, and returns where they end.
#[inline]
#[cfg_attr(not(target_arch = "x86_64"), expect(unused_variables))]
pub(crate) fn decode_chunks(
    options: &Options,
    bytes: &[u8],
    at: usize,
    out: &mut [u32; LANES * CHUNK],
) -> Option<usize> {
    #[cfg(target_arch = "x86_64")]
    return avx2::Avx2::new(options)?.decode_chunks(bytes, at, out);
    #[cfg(not(target_arch = "x86_64"))]
    None
}

/// Decodes the groups at `at`, and returns where they end.
#[inline]
#[cfg_attr(not(target_arch = "x86_64"), expect(unused_variables))]
pub(crate) fn decode_groups(
    options: &Options,
    bytes: &[u8],
    at: usize,
    out: &mut [[u32; 4]],
) -> Option<usize> {
    #[cfg(target_arch = "x86_64")]
    return avx2::Avx2::new(options)?.decode_groups(bytes, at, out);
    #[cfg(not(target_arch = "x86_64"))]
    None
}

/// Folds the first `count` values of the groups at `at`, which have been checked and are not wide.
/// If no kernel can, `state` comes back untouched as the error.
#[inline(always)]
#[cfg_attr(not(target_arch = "x86_64"), expect(unused_variables))]
pub(crate) fn fold_checked<B>(
    options: &Options,
    (bytes, at): (&[u8], usize),
    count: usize,
    state: B,
    visit: impl FnMut(B, u32) -> B,
) -> Result<B, B> {
    #[cfg(target_arch = "x86_64")]
    if let Some(avx2) = avx2::Avx2::new(options)
        && bytes.len() >= 16
    {
        return Ok(avx2.fold_checked(bytes, at, count, state, visit));
    }
    Err(state)
}

/// Encodes a chunk's groups or fewer, and returns their length.
pub(crate) fn encode_groups(
    options: &Options,
    groups: &[[u32; 4]],
    out: &mut [u8; CHUNK_ROOM],
) -> usize {
    #[cfg(target_arch = "x86_64")]
    let (groups, end) = avx2::Avx2::new(options).map_or((groups, 0), |avx2| {
        let (eights, rest) = groups.as_chunks();
        (rest, avx2.encode_groups(eights, out))
    });
    #[cfg(not(target_arch = "x86_64"))]
    let end = 0;
    groups
        .iter()
        .fold(end, |end, &values| end + group::encode(options.variant, values, &mut out[end..]))
}
