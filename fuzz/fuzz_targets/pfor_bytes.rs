//! Any bytes as a pfor list, a block and both packings.

#![no_main]

use crimp_fuzz::lists;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    lists::read_pfor(bytes);
    lists::read_packings(bytes);
});
