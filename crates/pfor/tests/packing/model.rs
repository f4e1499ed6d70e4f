//! A slow reference encoder that follows FORMAT.md bit by bit.

use pfor::lucene::Variant;

fn bits_of(values: &[u32], width: usize) -> Vec<bool> {
    values.iter().flat_map(|value| (0..width).rev().map(move |bit| value >> bit & 1 == 1)).collect()
}

pub(crate) fn linear(values: &[u32], width: usize) -> Vec<u8> {
    let byte =
        |bits: &[bool]| bits.iter().enumerate().map(|(at, &bit)| u8::from(bit) << (7 - at)).sum();
    bits_of(values, width).chunks(8).map(byte).collect()
}

pub(crate) fn parallel(variant: Variant, values: &[u32], b: usize) -> Vec<u8> {
    if b == 0 {
        return Vec::new();
    }
    let w = if variant == Variant::Lucene84 { 64 } else { 32 };
    let p = b.next_power_of_two().max(8);
    let (m, k) = (values.len() * b / w, p / b);
    let mut words = vec![0u64; m];
    for (lane, run) in values.chunks(values.len() / (w / p)).enumerate() {
        let whole = (0..k * m).flat_map(|j| (0..b).map(move |bit| (j % m, j / m * b + bit)));
        let rest = (0..m).flat_map(|word| (k * b..p).map(move |bit| (word, bit)));
        for ((word, from_top), bit) in whole.chain(rest).zip(bits_of(run, b)) {
            words[word] |= u64::from(bit) << (w - 1 - lane * p - from_top);
        }
    }
    words.iter().flat_map(|word| word.to_le_bytes().into_iter().take(w / 8)).collect()
}

pub(crate) fn block(variant: Variant, values: &[u32]) -> Vec<u8> {
    let mut needs: Vec<_> =
        values.iter().map(|value| (32 - value.leading_zeros() as usize).max(1)).collect();
    needs.sort_by(|a, b| b.cmp(a));
    let b = needs[7].max(needs[0].saturating_sub(8));
    if b == 32 {
        return [vec![0, 0x80, 0], parallel(variant, values, 32)].concat();
    }
    let kept: Vec<_> = values.iter().map(|value| value % (1 << b)).collect();
    let patches: Vec<_> =
        values.iter().map(|value| value >> b).enumerate().filter(|patch| patch.1 > 0).collect();
    let first = (patches.len() << 5) as u8;
    let (mut bytes, shift) = if needs[0] <= 8 && kept.iter().all(|&value| value == kept[0]) {
        ([first].into_iter().chain(bits::varint::bytes(kept[0].into())).collect(), b)
    } else {
        ([vec![first | b as u8], parallel(variant, &kept, b)].concat(), 0)
    };
    bytes.extend(patches.iter().flat_map(|&(index, high)| [index as u8, (high << shift) as u8]));
    bytes
}
