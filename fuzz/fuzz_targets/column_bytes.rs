//! Decodes arbitrary bytes as a column, both in its stored type and in another. A column with wrong
//! checksums is also decoded with valid ones.

#![no_main]

use column::Type;
use crimp_fuzz::columns::{read, resealed};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for bytes in [Some(bytes), resealed(bytes).as_deref()].into_iter().flatten() {
        match Type::of(bytes) {
            Ok(Type::U8) => _ = read::<u8>(bytes),
            Ok(Type::I16) => _ = read::<i16>(bytes),
            Ok(Type::U32) => _ = read::<u32>(bytes),
            _ => _ = read::<i64>(bytes),
        }
    }
});
