//! Any values, eight bytes each, through every integer codec and back.

#![no_main]

use crimp_fuzz::{lists, sets};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let wide = Vec::from_iter(bytes.as_chunks().0.iter().map(|&bytes| u64::from_le_bytes(bytes)));
    sets::round_trip(&wide);
    lists::round_trip_quick4(&wide);
    let mut narrow = Vec::from_iter(wide.iter().map(|&value| value as u32));
    lists::round_trip_quick4(&Vec::from_iter(narrow.iter().map(|&value| value.into())));
    lists::round_trip_pfor(&narrow);
    narrow.sort();
    lists::round_trip_pfor(&narrow);
});
