//! Files of other programs, and NumPy's spellings of its types.

use crate::input::gzip;
use crate::{TestDir, npy, set};

#[test]
fn a_file_of_another_format_is_named() {
    let collection = quick4::Lists::<u32>::from_iter([vec![1, 2], vec![3]]).into_bytes();
    for (start, name) in [
        (&b"\x28\xb5\x2f\xfd\x04\x58"[..], "zstd"),
        (b"\xfd7zXZ\0\0\x04", "xz"),
        (b"BZh91AY&SY\x12\x34", "bzip2"),
        (b"PAR1\x15\x04\x15\x30", "Parquet"),
        (b"ARROW1\0\0\xff\xff\xff\xff", "Arrow"),
        (b"\xff\xff\xff\xff\x78\0\0\0\x10\0\0\0", "Arrow"),
        (b":0\0\0\x01\0\0\0", "Roaring"),
        (b";0\0\0\x01\0\0\x63\0", "Roaring"),
        (b"\x01\0\0\0\0\0\0\0\0\0\0\0:0\0\0", "Roaring"),
        (&collection, "quick4 collection"),
    ] {
        let dir = TestDir::new();
        for command in
            ["encode -F pfor", "encode -F pathdict", "compare", "decode -F quick4", "decode"]
        {
            let outcome = dir.pipe(start, &format!("crimp {command}"));
            assert!(!outcome.stderr.contains("--binary"), "{}", outcome.stderr);
            outcome.fails(name);
        }
        // A short signature can be the first values of an array, so `--binary` overrules it.
        let raw = dir.pipe(start, "crimp encode -F pfor --binary u8");
        if name == "Roaring" || start == collection || start[0] == 0xff {
            assert_eq!(pfor::decode::<u32>(&raw.with_notice(name)).unwrap().len(), start.len());
        } else {
            raw.fails(name);
        }
        let info = dir.pipe(start, "crimp info -");
        if start == collection {
            assert!(info.text().contains("collection"));
        } else {
            info.fails(name);
        }
    }
}

#[test]
fn a_bare_array_is_only_decompressed_if_its_name_says_so() {
    let dir = TestDir::new();
    dir.write("a.gz", gzip([1, 2, 3])).write("a.bin", gzip([1, 2, 3]));
    assert_eq!(dir.run("crimp encode a.gz --binary u8 -F ncrlite").bytes(), set(&[1, 2, 3]));
    dir.run("crimp encode a.bin --binary u8 -F ncrlite").fails("compressed with gzip");
}

#[test]
fn text_that_starts_like_a_signature_is_text() {
    for (text, flags) in [("PAR1\n5\n", ""), ("BZh9\n5\n", ""), (";0\n0;5\n", " --column 2")] {
        let outcome =
            TestDir::new().pipe(text, &format!("crimp encode -F ncrlite --header{flags}"));
        assert_eq!(outcome.with_notice("header"), set(&[5]));
    }
}

#[test]
fn numpys_spellings_of_a_type_are_the_same_type() {
    let encode = |description: &str, size: usize| {
        let file = npy(&format!("'{description}'"), "(1,)", &[0xfe; 8][..size]);
        TestDir::new().pipe(file, "crimp encode -F column").bytes()
    };
    for (usual, size, others) in [
        ("<i8", 8, &["<q", "q", "int64", "longlong"][..]),
        (">u8", 8, &[">Q"]),
        ("<u4", 4, &["<I", "=I", "uintc"]),
        ("<i2", 2, &["<h", "int16"]),
        ("|i1", 1, &["b", "|b", "int8"]),
        ("|u1", 1, &["B", "ubyte"]),
        ("<M8[us]", 8, &["<datetime64[us]", "<M8[μs]"]),
    ] {
        for other in others {
            assert_eq!(encode(other, size), encode(usual, size), "{other}");
        }
    }
}
