//! Any bytes into the command line's reader. What it accepts reads the same from a clean file.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for column in [None, Some("1"), Some("id")] {
        let (values, paths) = crimp::read_text(bytes, column);
        if let Some(values) = values {
            let clean: String = values.iter().map(|value| format!("{value}\n")).collect();
            assert_eq!(crimp::read_text(clean.as_bytes(), None).0, Some(values));
        }
        assert!(paths.iter().flatten().all(|path| path.starts_with('/') && !path.contains('\0')));
    }
});
