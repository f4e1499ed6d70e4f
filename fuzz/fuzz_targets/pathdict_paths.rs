//! Paths, one a line, through the encoder and back. Lines after a blank one are requests.

#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| {
    let (paths, requests) = text.split_once("\n\n").unwrap_or((text, ""));
    // No path is then deeper than the default limit.
    let [paths, requests] =
        [paths, requests].map(|text| Vec::from_iter(text.lines().filter(|line| line.len() < 8000)));
    crimp_fuzz::paths::round_trip(&paths, &requests);
});
