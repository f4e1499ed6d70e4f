//! Input in the encodings and layouts that other programs save.

use std::io::Write;

use crate::{Outcome, TestDir, lines, set};

pub(crate) fn encode(input: impl AsRef<[u8]>, options: &str) -> Outcome {
    TestDir::new().pipe(input, &format!("crimp encode -F {options}"))
}

fn utf16(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(order).collect()
}

fn gzip(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes.as_ref()).unwrap();
    encoder.finish().unwrap()
}

/// Returns the same lines with different encodings, line endings, padding and compression.
fn saved_variants(clean: &str) -> Vec<Vec<u8>> {
    let (crlf, marked) = (clean.replace('\n', "\r\n"), format!("\u{feff}{clean}"));
    let around = |before: &str, after: &str| {
        lines(clean.lines().map(|line| format!("{before}{line}{after}"))).into()
    };
    vec![
        utf16(&marked.replace('\n', "\r\n"), u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(clean, u16::to_le_bytes),
        gzip(utf16(&marked, u16::to_le_bytes)),
        [gzip(&clean[..3]), gzip(&clean[3..])].concat(),
        [b"# caf\xe9\n\n  # more\n", clean.as_bytes(), b"#"].concat(),
        clean.replace('\n', "\r").into(),
        clean.trim_end().into(),
        around(" \t", "\u{a0} "),
        around("\n", "\n \n"),
        crlf.into(),
        marked.into(),
    ]
}

#[test]
fn integers_are_read_however_they_are_saved() {
    let forms = [
        "\"5\"\n'15'\n\" 3500 \"\n",
        "0x5\n0XF\n0xdAc\n",
        "5\n+15 # why\n3500# because\n",
        "5,\n15,\n,\n3500,\n",
        "5,15,3500",
        "5, 15, 3500,\n\n# end\n",
        "5;15;3500\n",
        " 5  15 3500\n",
        "5\t15\t3500\n",
        "[5,15,3500]",
        "# list\n[\n  5,\n  \"15\",\n  \"3500\"\n]\n",
    ];
    for input in saved_variants("5\n15\n3500\n").into_iter().chain(forms.map(Into::into)) {
        assert_eq!(
            encode(&input, "ncrlite").bytes(),
            set(&[5, 15, 3500]),
            "{}",
            input.escape_ascii()
        );
    }
    for input in [
        "id\n5\n15\n",
        "# c\n\"Serial Number\"\r\n\r\n5\r\n15",
        "ids\n5,15\n",
        "Serial#\n5\n15",
        "[id]\n5\n15",
    ] {
        assert_eq!(
            encode(input, "ncrlite").with_notice("skipped the header"),
            set(&[5, 15]),
            "{input}"
        );
    }
}

#[test]
fn long_input_crosses_every_buffer() {
    let values = Vec::from_iter((0..400_000u64).map(|n| n * n / 30 + n));
    let (text, expected) = (lines(&values), set(&values));
    for input in [
        text.replace('\n', "\r\n").into(),
        text.replace('\n', ", ").into(),
        text.replace('\n', " ").into(),
        format!("{values:?}").into(),
        utf16(&format!("\u{feff}#{}\n{text}", "🦀".repeat(600_000)), u16::to_le_bytes),
    ] {
        assert!(encode(input, "ncrlite").bytes() == expected);
    }
    encode(text.replace("\n1133\n", "\n\n1133\n") + "1133\n", "ncrlite")
        .fails("line 400002: 1133 repeats the value of line 172");
}

#[test]
fn what_could_mean_two_things_is_refused() {
    for (input, message) in [
        ("1,234\n5,678\n", "line 1: `1,234` may be one number with thousands separators"),
        ("7\n1,234,567\n", "line 2: `1,234,567` may be one number"),
        ("1,234", "line 1: `1,234` may be one number"),
        ("1 000\n", "line 1: `1 000` may be one number"),
        ("\"1,234\"\n", "line 1: `1,234` has thousands separators"),
        ("id\n1.2E+18\n", "line 2: `1.2E+18` is in scientific notation"),
        ("id\n5\n#N/A\n7\n", "line 3: `#N/A` is a spreadsheet's error"),
        ("#DIV/0!\n7\n", "line 1: `#DIV/0!` is a spreadsheet's error"),
        ("5,#REF!,7\n", "line 1: `#REF!` is a spreadsheet's error"),
        ("-5\n6\n", "line 1: `-5` is negative"),
        ("1\n\n2.5\n", "line 3: `2.5` is a fraction"),
        ("18446744073709551616\n1\n", "line 1: `18446744073709551616` is too large"),
        ("1\n0x10000000000000000\n", "is too large"),
        ("12x\n5\n", "line 1: `12x` is not a whole number"),
        ("ab12cd\n5\n", "line 1: `ab12cd` is not a whole number"),
        ("NaN\n5\n", "line 1: `NaN` is not"),
        ("id\n5\nx\n", "line 3: `x` is not"),
        ("1,,2\n", "line 1: a value is missing"),
        ("1\n2 3\n", "line 2: `2 3` has several fields"),
        (
            "id,name\n1,ann\n",
            "line 1: a table needs --column NAME or N; the columns are 1 `id`, 2 `name`",
        ),
        ("a b\n1 2\n", "the columns are 1 `a`, 2 `b`"),
        ("1;2\n3;4\n", "the columns are 1 `1`, 2 `2`"),
        ("[1,\n-2]", "line 2: `-2` is negative"),
        ("[1,\n2.5\n]", "line 2: `2.5` is a fraction"),
        ("[1,null]", "line 1: `null` is not"),
        ("[1,2", "not one JSON array"),
        ("[1]\n[2]\n", "line 2: this is not one JSON array"),
        ("5\n6\n\0\0", "line 3: a zero byte"),
        ("3\n# c\n1\n\n2\n1\n3\n", "line 6: 1 repeats the value of line 3"),
    ] {
        encode(input, "ncrlite").fails(message);
    }
    encode(lines(4_294_967_200..4_294_967_400u64), "pfor --variant lucene84")
        .fails("line 97: 4294967296 is too large for pfor");
    encode(&gzip(lines(0..1000))[..900], "ncrlite").fails("gzip");
    encode(&utf16("\u{feff}12\n34", u16::to_le_bytes)[..11], "ncrlite").fails("UTF-16");
    encode("7".repeat(5 << 20), "ncrlite").fails("far too long");
}

#[test]
fn order_and_repeats_go_with_a_notice() {
    assert_eq!(encode("9\n1\n", "ncrlite").with_notice("have been sorted"), set(&[1, 9]));
    assert_eq!(
        encode("9\n1\n9\n", "ncrlite --dedup").with_notice("dropped 1 repeat"),
        set(&[1, 9])
    );
    assert_eq!(encode("9\n1\n9\n", "pfor").bytes(), pfor::encode(&[9u32, 1, 9]));
    assert_eq!(
        encode("9\n1\n9\n", "pfor --dedup").with_notice("dropped"),
        pfor::encode(&[9u32, 1])
    );
}

#[test]
fn a_column_is_read_by_name_or_number() {
    let forms = [
        "name;id\n\"a;\nb\";\"5\"\n;\nc; 15;\n",
        "name\tID\na b\t5\nc\t0xf\n",
        "name   id\n  a     5\n\"b c\"  15\n",
        "sep=|\nname|id\na|5\nb|15\n",
    ];
    for input in saved_variants("name,id\nann,5\nbob,15\n").into_iter().chain(forms.map(Into::into))
    {
        for column in ["id", "2"] {
            assert_eq!(
                encode(&input, &format!("ncrlite --column {column}")).with_notice("header"),
                set(&[5, 15])
            );
        }
    }
    assert_eq!(encode("1,234\n5,678\n", "ncrlite --column 2").bytes(), set(&[234, 678]));
    assert_eq!(encode("#N/A,5\nTotal,6\n", "ncrlite --column 2").bytes(), set(&[5, 6]));
    assert_eq!(encode("my id\n5\n", "ncrlite --column 1").with_notice("header"), set(&[5]));
    for (input, message) in [
        ("a,b\n1,2\n", "no column `id`; the columns are 1 `a`, 2 `b`"),
        ("id,id\n1,2\n", "several columns are called `id`"),
        ("# c\nid,b\n\n1,\"x\ny\"\n# d\n-2,z\n", "line 7: `-2` is negative"),
        ("id,b\n1,234,x\n", "line 2: 3 fields, where the first row has 2"),
        ("b,id\n#N/A,5\n# \"\nx,#NAME?\n", "line 4: `#NAME?` is a spreadsheet's error"),
        ("b,id\nx,5\ny,6\nTotal:,11\n\n", "line 4: the last row is a total of the others"),
        ("id,b\n,x\n", "line 2: a value is missing"),
        ("id,b\n1,\"x\n2,y\n", "line 2: a quote is never closed"),
    ] {
        encode(input, "ncrlite --column id").fails(message);
    }
}

#[test]
fn paths_are_read_however_they_are_saved() {
    let expected = pathdict::encode(["/a/b#c", "/é, f"]).unwrap();
    let forms = ["\"/a/b#c\"\n'/é, f'\n", r#"["/a/b#c", "\/\u00e9, f"]"#, "/é, f/\na//b#c"];
    for input in saved_variants("/a/b#c\n/é, f\n").into_iter().chain(forms.map(Into::into)) {
        assert_eq!(encode(&input, "pathdict").bytes(), expected, "{}", input.escape_ascii());
    }
    for (input, options, notice) in [
        ("path\n/a/b#c\n/é, f\n", "", "skipped the header `path`"),
        ("n,url\n1,/a/b#c\n2,\"/é, f\"\n", " --column url", "header"),
        ("/a/b#c, \"/é, f\"\n", "", "read as 2 paths"),
        ("/a/b#c\n/é, f\n/a/b#c/\n", " --dedup", "dropped 1 repeat"),
    ] {
        assert_eq!(encode(input, &format!("pathdict{options}")).with_notice(notice), expected);
    }
    assert_eq!(
        encode("README\nsrc/a\n", "pathdict").bytes(),
        pathdict::encode(["/README", "/src/a"]).unwrap()
    );
    for (input, message) in [
        (&b"/a\n/\n"[..], "line 2: the path \"/\" has no segment"),
        (b"/a\n/b\n//a\n", "line 3: `//a` repeats the path of line 1"),
        (b"/a\n/caf\xe9\n", "line 2: the path is not UTF-8"),
        (b"url,n\n/a,1\n/b,2\n", "the columns are 1 `url`, 2 `n`"),
        (b"1,/a\n2,/b\n", "needs --column"),
        (b"/a\n/b\x07\n", "line 2: `/b\\u{7}` holds a control character"),
        (b"[\"/a\", 5]", "`5` is not a string"),
    ] {
        encode(input, "pathdict").fails(message);
    }
}
