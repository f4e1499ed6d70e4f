//! Encodings, line endings and compression, under every reader.

use super::{encode, gzip, reads, refuses};
use crate::{lines, set};

fn utf16(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    format!("\u{feff}{text}").encode_utf16().flat_map(order).collect()
}

/// Returns the same lines with different encodings, line endings, padding and compression.
fn saved_variants(clean: &str) -> Vec<Vec<u8>> {
    let (crlf, marked) = (clean.replace('\n', "\r\n"), format!("\u{feff}{clean}"));
    let around = |before: &str, after: &str| {
        lines(clean.lines().map(|line| format!("{before}{line}{after}"))).into()
    };
    vec![
        utf16(&crlf, u16::to_le_bytes),
        utf16(clean, u16::to_be_bytes),
        gzip(utf16(clean, u16::to_le_bytes)),
        [gzip(&clean[..3]), gzip(&clean[3..])].concat(),
        [b"# caf\xe9\n\n  # more\n", clean.as_bytes()].concat(),
        clean.replace('\n', "\r").into(),
        clean.trim_end().into(),
        around("  ", "\u{a0} "),
        around("\n", "\n \n"),
        crlf.into(),
        marked.into(),
    ]
}

#[test]
fn every_reader_takes_text_however_it_is_saved() {
    for (format, clean, arguments, expected) in [
        ("ncrlite", "5\n15\n3500\n", "", "5 15 3500"),
        ("ncrlite", "5, 15, 3500\n", "", "5 15 3500"),
        ("pfor", "name,id\nann,5\nbob,15\n", "--column id", "5 15"),
        ("pfor", "name,id\nann,5\nbob,15\n", "--column 2 --header", "5 15"),
        ("column", "t;n\n2024-03-01;1\n", "--column t", "2024-03-01"),
        ("pathdict", "/a/b#c\n/é, f\n", "", "/a/b#c /é, f"),
    ] {
        for text in saved_variants(clean) {
            reads(format, &[(text, arguments, expected)]);
        }
    }
    let json = "[\r\n5,\r\n15\r\n]\r\n";
    reads("pfor", &[(utf16(json, u16::to_le_bytes), "", "5 15"), (gzip(json), "", "5 15")]);
    let excel = utf16("sep=;\r\nReport\r\n\r\nname;id\r\na;8\r\n;\r\nb;640\r\n", u16::to_le_bytes);
    reads("column", &[(excel, "--column id", "8 640")]);
    reads("column", &[(b"lieu;n\nN\xeemes;2001\n", "--column n", "2001")]);
}

#[test]
fn what_is_not_text_is_refused() {
    let without_mark = utf16("12\n34\n", u16::to_le_bytes)[2..].to_vec();
    refuses(
        "ncrlite",
        &[
            (b"lieu;ann\xe9e\nN\xeemes;2001\n".to_vec(), "--column année", "not UTF-8"),
            (b"5\n6\n\0\0".to_vec(), "", "line 3: it is not text"),
            (without_mark, "", "UTF-16 with a byte-order mark"),
            (utf16("12\n34", u16::to_le_bytes)[..11].to_vec(), "", "line 2: it is not text"),
            (gzip(lines(0..1000))[..900].to_vec(), "", "gzip"),
            ("7".repeat(5 << 20).into(), "", "far too long"),
            (("\n".repeat(3 << 20) + "1,2").into(), "--column 1 --no-header", "has no row in"),
            (format!("[\"{}", "7".repeat(5 << 20)).into(), "", "far too long"),
            (format!("a,b\n1,\"{}", "x\n".repeat(2 << 20)).into(), "--column a", "never closed"),
        ],
    );
    refuses(
        "pathdict",
        &[(&utf16("/a\n/🦀", u16::to_le_bytes)[..12], "", "line 2: the path is not")],
    );
}

#[test]
fn long_input_crosses_every_buffer() {
    let values = Vec::from_iter((0..400_000u64).map(|n| n * n / 30 + n));
    let (text, expected) = (lines(&values), set(&values));
    for (input, arguments) in [
        (text.replace('\n', "\r\n").into(), ""),
        (text.replace('\n', ", ").into(), ""),
        (text.replace('\n', " ").into(), ""),
        (format!("{values:?}").into(), ""),
        (format!("id,x\n{}", text.replace('\n', ",\"a\r\nz\"\r\n")).into(), "--column id"),
        (utf16(&format!("# {}\n{text}", "🦀".repeat(400_000)), u16::to_le_bytes), ""),
    ] {
        assert!(encode("ncrlite", input, arguments).with_notice("") == expected);
    }
    let repeated = text.replace("\n1133\n", "\n\n1133\n") + "1133\n";
    let late_row = text.replace('\n', ",") + "\n5,6\n";
    refuses(
        "ncrlite",
        &[
            (repeated.replace('\n', "\r\n"), "", "line 400002: 1133 repeats the value of line 172"),
            (late_row, "", "a table needs --column"),
        ],
    );
}
