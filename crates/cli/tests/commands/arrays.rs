//! NumPy's arrays of any shape and of booleans, as columns.

use column::{Meaning, Options};

use crate::{TestDir, lines, npy, set};

const ENCODE: &str = "crimp encode -F column";
const DECODE: &str = "crimp decode -F column --binary npy";

/// Splits a `.npy` file that crimp wrote into its header dictionary and its data.
fn parts(file: &[u8]) -> (&str, &[u8]) {
    let start = 10 + usize::from(u16::from_le_bytes([file[8], file[9]]));
    assert_eq!(start % 64, 0);
    (str::from_utf8(&file[10..start]).unwrap().trim_end(), &file[start..])
}

fn dictionary(description: &str, shape: &str) -> String {
    format!("{{'descr': {description}, 'fortran_order': False, 'shape': {shape}, }}")
}

fn in_fortran_order(description: &str, shape: &str, data: &[u8]) -> Vec<u8> {
    let mut file = npy(description, shape, data);
    let at = file.windows(5).position(|word| word == b"False").unwrap();
    file[at..at + 5].copy_from_slice(b"True ");
    file
}

fn noise(at: u32) -> u32 {
    let mixed = at.wrapping_mul(0x9e37_79b9);
    (mixed ^ mixed >> 15).wrapping_mul(0x85eb_ca6b) >> 16
}

/// An image of 50 × 200 in which each row is nearly the one above it.
fn image() -> Vec<u16> {
    (0..10_000).map(|at| (noise(at % 200) / 2 + noise(at) % 4) as u16).collect()
}

#[test]
fn an_array_comes_back_with_its_shape_and_type() {
    let dir = TestDir::new();
    let data = Vec::from_iter((0..48u8).map(|at| at.wrapping_mul(77)));
    let max_dimensions = format!("({}48)", "1, ".repeat(63));
    for (description, shape, len) in [
        ("'|u1'", "(6, 8)", 48),
        ("'<i2'", "(2, 3, 4)", 48),
        ("'<M8[s]'", "(3, 2)", 48),
        ("'<u4'", "(1, 12)", 48),
        ("'|i1'", &max_dimensions, 48),
        ("'<i8'", "()", 8),
    ] {
        let bytes = dir.pipe(npy(description, shape, &data[..len]), ENCODE).bytes();
        let saved = dir.pipe(bytes, DECODE).bytes();
        assert_eq!(parts(&saved), (&*dictionary(description, shape), &data[..len]));
    }
}

#[test]
fn an_empty_array_keeps_its_shape() {
    let dir = TestDir::new();
    let shape = "(3, 0, 5000000000)";
    for file in [npy, in_fortran_order].map(|save| save("'<i4'", shape, &[])) {
        let bytes = dir.pipe(file, ENCODE).with_notice("it holds no values");
        let saved = dir.pipe(bytes, DECODE).bytes();
        assert_eq!(parts(&saved), (&*dictionary("'<i4'", shape), &[][..]));
    }
}

#[test]
fn one_dimension_is_a_plain_list() {
    let values = image();
    let data = Vec::from_iter(values.iter().flat_map(|value| value.to_le_bytes()));
    for file in [npy, in_fortran_order].map(|save| save("'<u2'", "(10000,)", &data)) {
        assert_eq!(TestDir::new().pipe(file, ENCODE).bytes(), column::encode(&values));
    }
    let dir = TestDir::new();
    let info = dir.write("a", column::encode(&[3u8, 9])).run("crimp info a -F column --json");
    let info = info.json();
    assert!(info.get("shape").is_none());
    assert!(info.get("runs").is_none());
}

#[test]
fn fortran_order_comes_back_as_an_equal_array() {
    // Each value equals its own index in row-major order.
    let data = Vec::from_iter((0..24u8).map(|at| at % 2 * 12 + at / 2 % 3 * 4 + at / 6));
    let ascending = Vec::from_iter(0..24);
    let dir = TestDir::new();
    for (shape, data, expected) in [
        ("(2, 3, 4)", &data[..], &ascending[..]),
        ("(2, 1, 3, 4, 1)", &data, &ascending),
        ("(2, 3)", &[1, 4, 2, 5, 3, 6], &[1, 2, 3, 4, 5, 6]),
    ] {
        let bytes = dir.pipe(in_fortran_order("'|u1'", shape, data), ENCODE).bytes();
        let saved = dir.pipe(bytes, DECODE).bytes();
        assert_eq!(parts(&saved), (&*dictionary("'|u1'", shape), expected));
    }
}

#[test]
fn booleans_stay_booleans() {
    let dir = TestDir::new();
    for (description, shape) in [("'|b1'", "(4,)"), ("'?'", "(2, 2)")] {
        let bytes = dir.pipe(npy(description, shape, &[1, 0, 0, 255]), ENCODE).bytes();
        let saved = dir.pipe(&bytes, DECODE).bytes();
        assert_eq!(parts(&saved), (&*dictionary("'|b1'", shape), &[1, 0, 0, 1][..]));
        dir.write("a.column", bytes);
        assert_eq!(dir.run("crimp decode a.column").text(), lines([1, 0, 0, 1]));
        assert_eq!(dir.run("crimp info a.column --json").json()["meaning"], "booleans");
    }

    // The library does not check that values marked as booleans are 0 or 1.
    let options = Options::default().meaning(Meaning::Boolean);
    assert_eq!(parts(&dir.pipe(options.encode(&[1i32, 0]), DECODE).bytes()).1, [1, 0]);
    dir.pipe(options.encode(&[1u8, 2]), DECODE).fails("marked as booleans, but holds 2");
}

#[test]
fn every_command_uses_the_shape() {
    let values = image();
    let data = Vec::from_iter(values.iter().flat_map(|value| value.to_le_bytes()));
    let dir = TestDir::new();
    dir.write("a.npy", npy("'<u2'", "(50, 200)", &data));
    dir.run("crimp encode a.npy -o a.column").bytes();
    let bytes = dir.read("a.column");
    assert_eq!(bytes, Options::default().encode_array(&values, &[50, 200]).unwrap());
    assert_eq!(dir.run("crimp decode a.column").text(), lines(&values));

    let info = dir.run("crimp info a.column --json").json();
    assert_eq!(info["shape"], serde_json::json!([50, 200]));
    assert!(info["steps"].as_str().unwrap().starts_with("lag 200"), "{info}");
    assert!(dir.run("crimp info a.column").text().contains("shape             (50, 200)\n"));

    let report = dir.run("crimp compare a.npy --json").json();
    let row = report["codecs"].as_array().unwrap().iter().find(|row| row["variant"] == "fast");
    assert_eq!(row.unwrap()["bytes"], bytes.len());

    let flat = dir.run("crimp encode a.npy -F column --dedup").with_notice("(50, 200) is not kept");
    assert_eq!(column::shape(&flat).unwrap(), None);
}

#[test]
fn info_names_runs_and_masks() {
    let dir = TestDir::new();
    let info = |bytes: Vec<u8>| dir.write("a", bytes).run("crimp info a -F column --json").json();
    let runs = info(column::encode(&Vec::from_iter((0..40_000).map(|at| noise(at / 100)))));
    assert!(runs["steps"].as_str().unwrap().starts_with("runs"), "{runs}");
    assert_eq!(runs["runs"], 400);

    let time = |at: u32| 1_700_000_000 + 60 * i64::from(at) + i64::from(noise(at + 1) % 8);
    let gappy = (0..40_000).map(|at| if noise(at) % 3 == 1 { i64::MIN } else { time(at) });
    let masked = info(column::encode(&Vec::from_iter(gappy)));
    assert!(masked["steps"].as_str().unwrap().starts_with("mask"), "{masked}");
}

#[test]
fn invalid_shapes_and_other_formats_are_refused() {
    let dir = TestDir::new();
    for (shape, message) in [
        ("(2, 3)", "counts 6 values, and there are 4"),
        ("(2, -2)", "header is malformed"),
        ("(2,, 2)", "header is malformed"),
        ("(4294967296, 4294967296)", "far too large"),
        (&format!("({}4)", "1, ".repeat(64)), "65 dimensions, and 64 is the most"),
    ] {
        dir.pipe(in_fortran_order("'|u1'", shape, &[1; 4]), ENCODE).fails(message);
    }
    for format in ["ncrlite", "quick4", "pfor"] {
        let encode = format!("crimp encode -F {format}");
        dir.pipe(npy("'|u1'", "(1, 2)", &[0, 1]), &encode).fails("only -F column keeps a shape");
        dir.pipe(npy("'|b1'", "(2,)", &[0, 1]), &encode).fails("only -F column holds booleans");
    }
}

#[test]
fn numpy_files_are_read_by_their_header() {
    let encode = |file: Vec<u8>| TestDir::new().pipe(file, "crimp encode -F ncrlite");
    for (description, data) in
        [("'|u1'", &[1, 2][..]), ("'>i2'", &[0, 1, 0, 2]), ("'<u4'", &[1, 0, 0, 0, 2, 0, 0, 0])]
    {
        assert_eq!(encode(npy(description, "(2,)", data)).bytes(), set(&[1, 2]));
    }
    for (file, message) in [
        (npy("'<f8'", "(1,)", &[0; 8]), "float64"),
        (npy("'|u1'", "(1, 2)", &[1, 2]), "2 dimensions"),
        (npy("[('a', '<i4')]", "(0,)", &[]), "structured"),
        (npy("'|i1'", "(2,)", &[1, 255]), "value 2: `-1` is negative"),
        (npy("'|u1'", "(99999999,)", &[1]), "and there are 1"),
        (npy("'|u1'", "(1,)", &[1, 2]), "and there are more"),
    ] {
        encode(file).fails(message);
    }
    let written =
        TestDir::new().pipe(set(&[1, 1 << 40]), "crimp decode -F ncrlite --binary npy").bytes();
    assert_eq!(written.len(), 128 + 16);
    assert_eq!(encode(written).bytes(), set(&[1, 1 << 40]));
}

#[test]
fn an_array_of_any_type_goes_into_every_format() {
    for (kind, size) in
        ["u", "i"].into_iter().flat_map(|sign| [1, 2, 4, 8].map(|size| (sign, size)))
    {
        let data = [9u64, 100, 4].map(|value| value.to_le_bytes()[..size].to_vec()).concat();
        let encode = |flags: &str| {
            let line = format!("crimp encode --binary {kind}{} -F {flags}", 8 * size);
            TestDir::new().pipe(&data, &line).with_notice("")
        };
        assert_eq!(encode("ncrlite"), set(&[4, 9, 100]));
        assert_eq!(encode("quick4"), quick4::encode(&[9u32, 100, 4]));
        assert_eq!(encode("pfor"), pfor::encode(&[9u32, 100, 4]));
        assert_eq!(encode("pfor --variant lucene84"), pfor::lucene::encode(&[9, 100, 4]));
    }
}
