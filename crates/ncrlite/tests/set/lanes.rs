use ncrlite::{Kernel, Lanes, Options, encode};

use crate::set_of;

fn sets() -> Vec<Vec<u64>> {
    let mut sets: Vec<_> = [2, 6, 10, 14, 20, 34, 45]
        .into_iter()
        .map(|most| set_of(most, 20_000, |_, r| most - u64::from(r.trailing_zeros()).min(most - 1)))
        .collect();
    // Every gap takes 11 bits, so a lane that starts out of sync never synchronizes.
    sets.push(set_of(1, 30_000, |_, _| 11));
    // Segments of very different density, which make the estimated lane spacing wrong.
    sets.push(set_of(2, 40_000, |at, r| if at / 3000 % 2 == 0 { 1 } else { 1 + r % 24 }));
    // Codewords longer than the table.
    sets.push(set_of(3, 50_000, |_, r| 1 + u64::from(r.trailing_zeros()) * 2));
    // Values that end at the maximum of each type.
    for top in [u32::MAX.into(), u64::MAX] {
        sets.push(
            set_of(4, 9000, |_, r| 1 + r % 9).into_iter().rev().map(|value| top - value).collect(),
        );
    }
    sets
}

fn assert_lanes_agree(bytes: &[u8]) {
    let serial = Options::default().kernel(Kernel::PORTABLE).lanes(Lanes::One);
    for lanes in Kernel::available().map(|kernel| Options::default().kernel(kernel)) {
        assert!(lanes.decode::<u64>(bytes) == serial.decode::<u64>(bytes));
        assert!(lanes.decode::<u32>(bytes) == serial.decode::<u32>(bytes));
    }
}

#[test]
fn lanes_decode_long_sets() {
    for values in sets() {
        let bytes = encode(&values).unwrap();
        assert!(ncrlite::decode::<u64>(&bytes).unwrap() == values);
        assert_lanes_agree(&bytes);
    }
}

#[test]
fn lanes_fail_exactly_as_the_serial_decoder_does() {
    for bytes in sets().iter().map(|values| encode(values).unwrap()) {
        for at in (0..12).chain((12..bytes.len()).step_by(bytes.len() / 17)) {
            assert_lanes_agree(&bytes[..at]);
            let mut changed = bytes.clone();
            changed[at] ^= 1 << (at % 8);
            assert_lanes_agree(&changed);
            changed[at..(at + 20).min(bytes.len())].fill(0xff);
            assert_lanes_agree(&changed);
        }
    }
}
