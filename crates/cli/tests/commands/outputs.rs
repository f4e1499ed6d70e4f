//! What the name of the output file asks for, and what may reach a terminal.

use std::io::Read;

use crate::{TestDir, set};

fn gunzip(bytes: &[u8]) -> Vec<u8> {
    let mut plain = Vec::new();
    flate2::read::GzDecoder::new(bytes).read_to_end(&mut plain).unwrap();
    plain
}

#[test]
fn a_file_holds_what_its_name_says() {
    let dir = TestDir::new();
    dir.write("a.ncrlite", set(&[5, 300]));
    let decode = |flags: &str| dir.run(&format!("crimp decode a.ncrlite {flags}")).bytes();
    for flags in ["-o x.npy", "-o y.NPY --binary u16", "-o x.npy.gz", "-o x.txt.gz"] {
        decode(flags);
    }
    assert_eq!(dir.read("x.npy"), decode("--binary npy"));
    assert_eq!(gunzip(&dir.read("x.npy.gz")), dir.read("x.npy"));
    assert_eq!(gunzip(&dir.read("x.txt.gz")), b"5\n300\n");
    assert!(dir.read("y.NPY")[10..].starts_with(b"{'descr': '<u2'"));
    assert_eq!(dir.read("y.NPY")[128..], [5, 0, 44, 1]);
}

#[test]
fn a_name_that_would_mislead_is_refused() {
    let dir = TestDir::new();
    dir.write("a.ncrlite", set(&[5])).write("a.pathdict", pathdict::encode(["/a"]).unwrap());
    for (line, message) in [
        ("encode -F pfor -o x.pfor.gz", "leave out .gz"),
        ("set union a.ncrlite a.ncrlite -o x.gz", "leave out .gz"),
        ("encode -F column -o x.npy", "named as a NumPy file"),
        ("decode a.ncrlite --hex -o x.npy", "named as a NumPy file"),
        ("decode a.pathdict -o x.npy", "named as a NumPy file"),
        ("decode a.ncrlite -o x.zst", "does not write .zst files"),
    ] {
        dir.pipe("1\n", &format!("crimp {line}")).fails(message);
    }
    assert_eq!(dir.files(), "a.ncrlite a.pathdict");
}

#[test]
fn usage_errors_escape_control_characters() {
    for line in [
        "crimp x\x1b[2J\ny",
        "crimp encode --x\x1b[2J\ny",
        "crimp encode -F x\x1b[2J\ny",
        "crimp encode a x\x1b[2J\ny",
        "crimp encode --limit x\x1b[2J\ny",
        "crimp match a /b --at x\x1b[2J\ny",
        "crimp match a /b --at 2024-03-01T10:00Zx\x1b[2J\ny",
        "ncrlite --keep=x\x1b[2J\ny",
    ] {
        let outcome = TestDir::new().run(line);
        assert_eq!(outcome.status, 2);
        assert!(outcome.stderr.contains(r"x\u{1b}[2J\ny"), "{}", outcome.stderr);
        assert!(!outcome.stderr.contains('\x1b'), "{}", outcome.stderr);
        assert!(!outcome.stderr.contains("\ny"), "{}", outcome.stderr);
    }
}
