//! Encodes a chunk with missing values as two bodies: a mask of where they are, and the values with
//! those gaps filled in.

use alloc::vec::Vec;

use super::choice::unmasked_body;
use super::encoded::Encoded;
use super::sample::sample_positions;
use super::simple::FoundMarker;
use super::terms::{difference, without_marker};
use crate::layout::body::Body;
use crate::{Integer, Options};

/// Returns the masked body, or `None` if there are too few markers for a mask to be likely to
/// improve on the simple body, which takes `simple_len` bytes.
pub(super) fn body<T: Integer>(
    options: &Options,
    values: &[T],
    FoundMarker { marker, count }: FoundMarker,
    simple_len: usize,
) -> Option<Encoded> {
    let is_significant = 32 * count >= simple_len || 64 * count >= values.len();
    (count >= 8 && is_significant).then_some(())?;
    let mask = Vec::from_iter(values.iter().map(|value| u8::from(value.word() == marker)));
    let mask = unmasked_body(options, &mask);
    let (_, filled) = without_marker(values, marker, slope(values, marker));
    let filled = unmasked_body(options, &filled);
    let body = Body::Masked { marker, mask: &mask.bytes, values: &filled.bytes };
    Some(Encoded::around(body, &[&mask, &filled]))
}

/// Returns the median change per position, or 0 if the values commonly go both up and down. Changes
/// are measured across gaps, because there may be no two adjacent values that are both present.
fn slope<T: Integer>(values: &[T], marker: i64) -> i64 {
    let mut slopes = Vec::from_iter(sample_positions(values.len()).filter_map(|position| {
        let nearby = values[position - 1..].iter().take(256).enumerate();
        let mut present = nearby.filter(|(_, value)| value.word() != marker);
        let ((from, &before), (to, &value)) = (present.next()?, present.next()?);
        Some(difference(value, before) / (to - from) as i64)
    }));
    slopes.sort_unstable();
    let quartile = |nth: usize| slopes.get(slopes.len() * nth / 4).copied().unwrap_or(0);
    if quartile(1).signum() == quartile(3).signum() { quartile(2) } else { 0 }
}
