//! Columns.

use column::{Goal, Integer, Limit, Limits, Options, View};

use crate::{Pieces, drain, on_every_kernel, probes};

/// A few bytes can stand for more values than a run has time for.
const MOST_VALUES: u64 = 140_000;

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

/// Every kernel writes the same bytes, which read back as the values. They are never much longer than
/// a compact list of `L`, and no longer for the goal *small*.
pub fn round_trip<T: Integer, L: pfor::Integer + From<T>>(values: &[T]) {
    let [fast, small] = [Goal::Fast, Goal::Small].map(|goal| {
        let bytes =
            on_every_kernel(|kernel| Options::default().goal(goal).kernel(kernel).encode(values));
        assert_eq!(read(&bytes).as_deref(), Some(values));
        bytes.len()
    });
    let compact = pfor::encode_compact(&Vec::from_iter(values.iter().map(|&v| L::from(v)))).len();
    assert!(small <= fast && fast <= compact + compact / 100 + 32);
}

/// The words that a script stands for. A command takes eleven bytes, and can make thousands.
pub fn expand(script: &[u8]) -> Vec<i64> {
    let mut words = Vec::new();
    let mut last = 0i64;
    for &[kind, count, shift, operand @ ..] in script.as_chunks::<11>().0 {
        let operand = i64::from_le_bytes(operand);
        let mut noise = operand;
        let count =
            if kind & 0x80 == 0 { usize::from(count % 4) + 1 } else { usize::from(count) * 9 };
        words.extend((0..count).map(|_| {
            noise = noise.wrapping_mul(0x5851_f42d_4c95_7f2d).wrapping_add(1);
            let number = noise >> (shift % 64);
            match kind % 6 {
                0 => last = operand,
                1 => last = last.wrapping_add(operand),
                2 => last = last.wrapping_add(number.wrapping_mul(operand)),
                3 => return last.wrapping_add(number.wrapping_mul(operand)),
                4 => return number.wrapping_pow(3),
                _ => return if number == 0 { operand } else { last },
            }
            last
        }));
    }
    words
}
