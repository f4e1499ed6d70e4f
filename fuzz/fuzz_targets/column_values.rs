//! Values from a script, through the column's encoder and back. The first byte picks their type.

#![no_main]

use crimp_fuzz::columns::{expand, round_trip};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((&choice, script)) = bytes.split_first() else { return };
    let words = expand(script).into_iter();
    match choice % 6 {
        0 => round_trip::<u8, u32>(&Vec::from_iter(words.map(|word| word as u8))),
        1 => round_trip::<i16, i32>(&Vec::from_iter(words.map(|word| word as i16))),
        2 => round_trip::<u32, u32>(&Vec::from_iter(words.map(|word| word as u32))),
        3 => round_trip::<u64, u64>(&Vec::from_iter(words.map(|word| word as u64))),
        _ => round_trip::<i64, i64>(&Vec::from_iter(words)),
    }
});
