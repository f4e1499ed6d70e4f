//! Opens arbitrary bytes as a certificate in PEM or DER, and as a proxy's HTTP header.

#![no_main]

use crimp_fuzz::paths;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let options = paths::options();
    let entitlement = options.open_entitlement(bytes);
    entitlement.iter().flat_map(|opened| opened.path_set()).for_each(|set| paths::query(set, &[]));
    entitlement.into_iter().chain(options.open_header(bytes)).for_each(paths::query_entitlement);
});
