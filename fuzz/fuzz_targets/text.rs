//! Any bytes into the command line's reader. What it accepts reads the same from a clean file.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // The length picks the flags, so that a sample file is a seed as it is.
    let column = [None, Some("1"), Some("id")][bytes.len() % 3];
    let (values, paths) = crimp::read_text(bytes, column, bytes.len() % 4 == 3);
    if let Some(values) = values.filter(|values| !values.is_empty()) {
        let clean: String = values.iter().map(|value| format!("{value}\n")).collect();
        assert_eq!(crimp::read_text(clean.as_bytes(), None, false).0, Some(values));
    }
    assert!(paths.iter().flatten().all(|path| path.starts_with('/') && !path.contains('\0')));
});
