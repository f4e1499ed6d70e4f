//! Any bytes as a certificate in PEM or DER.

#![no_main]

use crimp_fuzz::paths;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(set) = paths::options().open_certificate(bytes) {
        paths::query(&set, &[]);
    }
});
