//! Columns.

use column::{Goal, Integer, Kernel, Limit, Limits, Options, View};

use crate::reseal::reseal;
use crate::{Pieces, drain, on_every_kernel, probes};

/// A few bytes can stand for more values than a run has time for.
const MOST_VALUES: u64 = 140_000;

/// Returns `bytes` with valid checksums, if they are a version 2 column whose checksums are wrong.
/// Without this, hardly any mutation of such a column would get past them.
pub fn resealed(bytes: &[u8]) -> Option<Vec<u8>> {
    let mut copy = bytes.to_vec();
    reseal(&mut copy);
    (copy != bytes).then_some(copy)
}

/// No query on any bytes panics, and every way to read them gives the same values, or none does.
pub fn read<T: Integer>(bytes: &[u8]) -> Option<Vec<T>> {
    let options = Options::default().limits(Limits::default().with(Limit::Values, MOST_VALUES));
    let decoded = on_every_kernel(|kernel| options.kernel(kernel).decode::<T>(bytes));
    if let Err(column::Error::Limit { .. }) = decoded {
        return None;
    }
    let decoded = decoded.ok();
    let Ok(view) = View::<T>::new(bytes) else {
        assert_eq!(decoded, None);
        // The stream has no limit, and meets the fault only when it gets there.
        let mut items = options.decoder::<_, T>(Pieces(bytes)).ok()?;
        assert!(items.nth(MOST_VALUES as usize).is_some(), "the stream ends without an error");
        return None;
    };
    assert_eq!(drain!(options.decoder::<_, T>(Pieces(bytes))), decoded);
    assert_eq!(view.cursor().collect::<Result<Vec<T>, _>>().ok(), decoded);
    assert!(view.stats().is_ok() || decoded.is_none());
    if let Some(shape) = view.shape() {
        let product = shape.iter().fold(1u64, |product, &len| product.saturating_mul(len));
        assert_eq!(product, view.len());
        assert_eq!(column::shape(bytes), Ok(Some(shape)));
    }
    let len = view.len() as usize;
    for start in probes(len).step_by(4) {
        let end = len.min(start + 1100);
        let found = (view.get(start as u64), view.range(start as u64..end as u64));
        if let Some(values) = &decoded {
            assert_eq!(found, (Ok(values.get(start).copied()), Ok(values[start..end].to_vec())));
        }
    }
    decoded
}

/// The values read back for both goals, and `kernel` writes the portable kernel's bytes for `goal`.
/// They are never much longer than a compact list of `L`, and no longer for the goal *small*.
///
/// An input takes one kernel and few queries, to be cheap. [`read`] tries all the ways to read.
pub fn round_trip<T: Integer, L: pfor::Integer + From<T>>(
    values: &[T],
    options: Options,
    kernel: Kernel,
    goal: Goal,
) {
    let [fast, small] = [Goal::Fast, Goal::Small].map(|each| {
        let options = options.goal(each).kernel(kernel);
        let bytes = options.encode(values);
        assert_eq!(options.decode::<T>(&bytes).as_deref(), Ok(values));
        if each == goal {
            if kernel != Kernel::PORTABLE {
                assert_eq!(options.kernel(Kernel::PORTABLE).encode(values), bytes, "{kernel}");
            }
            let view = options.view::<T>(&bytes).unwrap();
            let start = bytes.len() * 31 % (values.len() + 1);
            let end = values.len().min(start + 300);
            assert_eq!(view.get(start as u64), Ok(values.get(start).copied()));
            assert_eq!(view.range(start as u64..end as u64).as_deref(), Ok(&values[start..end]));
        }
        bytes.len()
    });
    let listed = Vec::from_iter(values.iter().map(|&v| L::from(v)));
    let compact =
        pfor::Options::default().mode(pfor::Mode::Smallest).encode(&listed).unwrap().len();
    assert!(small <= fast);
    assert!(fast <= compact + compact / 100 + 32);
}

/// Enough for three anchors, or for more than 1,024 runs. The time for an input grows with it.
const MOST_WORDS: usize = 2600;

/// The words that a script stands for, in rows of `width`. A command takes eleven bytes. Most make a
/// few words, and some make hundreds.
pub fn expand(script: &[u8], width: usize) -> Vec<i64> {
    let mut words = Vec::new();
    let mut last = 0i64;
    for &[kind, count, shift, operand @ ..] in script.as_chunks::<11>().0 {
        let operand = i64::from_le_bytes(operand);
        let mut noise = operand;
        let count = usize::from(count);
        let count = if kind < 0xc0 { count % 8 + 1 } else { count * count / 48 };
        // The top bits of the shift say how long a run of one value or of markers lasts.
        let rarity = 1 + 2 * (shift / 64);
        let mut is_missing = false;
        for _ in 0..count.min(MOST_WORDS - words.len()) {
            noise = noise.wrapping_mul(0x5851_f42d_4c95_7f2d).wrapping_add(1);
            let number = noise >> (shift % 64);
            let turns = (noise >> 24).trailing_zeros() >= u32::from(rarity);
            let above = words.len().checked_sub(width.max(1)).map_or(noise, |at| words[at]);
            is_missing ^= turns;
            last = match kind % 9 {
                0 => operand,
                1 => last.wrapping_add(operand),
                2 => last.wrapping_add(number.wrapping_mul(operand)),
                6 if turns => number,
                7 => above.wrapping_add(number),
                8 => last.wrapping_add(number),
                _ => last,
            };
            words.push(match kind % 9 {
                3 => last.wrapping_add(number.wrapping_mul(operand)),
                4 => number.wrapping_pow(3),
                5 if number == 0 => operand,
                8 if is_missing => operand,
                _ => last,
            });
        }
    }
    words
}
