//! Integers with one on each line, or all on one line.

use super::{encode, reads, refuses};
use crate::{lines, set};

#[test]
fn an_integer_may_be_spelled_in_many_ways() {
    reads(
        "column",
        &[
            ("\u{feff}5\r\n 15 \r\n\"35\"\r\n\r\n", "", "5 15 35"),
            ("\t'5'\t\n\" +15 \"\n\u{2212}35,\n", "", "5 15 -35"),
            ("0\n0x5\n0XF\n7\n-0xdAc\n", "", "0 5 15 7 -3500"),
            ("3.0\n17.00\n1.881E+03\n", "", "3 17 1881"),
            ("3.000000000000000000e+00\n1.881000000000000000e+03\n", "", "3 1881"),
            (
                "1e+05\n1.5E7\n12e3\n9007199254740994.0\n",
                "--exact",
                "100000 15000000 12000 9007199254740994",
            ),
            ("03\n0x11\n07:59\n10\n", "--hex", "3 17 1881 16"),
            ("FF,FE\n", "--hex", "255 254"),
            ("09\n10\n0x11\n", "--decimal", "9 10 17"),
            ("", "", ""),
            ("\n", "", ""),
        ],
    );
}

#[test]
fn a_doubtful_integer_is_refused() {
    refuses(
        "ncrlite",
        &[
            ("09\n10\n11\n", "", "line 1: `09` has a leading zero"),
            ("09\n0A\n", "", "--hex"),
            ("0x10\n20\n", "", "line 2: `20`: only some of the values have 0x"),
            ("20\n0x10\n", "", "line 2: `0x10`: only some of the values have 0x"),
            ("BEEF\n1\n", "", "--hex"),
            ("AB:CD:01\n1\n", "", "--hex"),
            ("10E0\n", "", "--hex"),
            ("1FFFFFFFFFFFFFFFF\n", "--hex", "above 64 bits"),
            ("A:B:C\n1\n", "--hex --no-header", "not a whole number in hex"),
            ("1\n18446744073709551616\n", "", "line 2: `18446744073709551616` is too large"),
            ("1\n0x10000000000000000\n", "", "is too large"),
            ("1,234\n5,678\n", "", "line 1: `1,234` may be one number with thousands separators"),
            ("id\n1 234 567\n", "", "line 2: `1 234 567` may be one number"),
            ("\"1,234\"\n", "", "line 1: `1,234` has thousands separators"),
            ("2.000\n", "--exact", "thousands"),
            ("temp\n21,5\n", "", "line 2: `21,5` may be one number with a decimal comma"),
            ("id\n1.2E+18\n", "", "line 2: `1.2E+18` is in scientific notation"),
            ("9007199254740992.0\n", "", "2^53"),
            ("1.5e+00", "--exact", "not a whole number"),
            ("1e+999999999999", "--exact", "not a whole number"),
            ("1\n\n2.5\n", "", "line 3: `2.5` is a fraction"),
            ("-5\n6\n", "", "line 1: `-5` is negative"),
            ("id\n5\n#N/A\n7\n", "", "line 3: `#N/A` is a spreadsheet's error"),
            ("id\n1\n########\n3\n", "", "line 3: `########` is a spreadsheet's error"),
            ("3\n# c\n1\n\n2\n1\n3\n", "", "line 6: 1 repeats the value of line 3"),
        ],
    );
    let late = |last: &str| lines(1..1000) + last + "\n" + &lines(2000..3000);
    refuses("ncrlite", &[(late("01000"), "", "line 1000"), (late("0x3e8"), "", "line 1000")]);
    encode("pfor", lines(4_294_967_200..4_294_967_400u64), "--variant lucene84")
        .fails("line 97: 4294967296 is too large for pfor");
}

#[test]
fn a_title_a_header_and_comments_are_skipped() {
    for (text, arguments) in [
        ("# ids to keep\nid\n5\n15\n", ""),
        ("Revoked in 2024\n\nserial\n5\n15\n", ""),
        ("2024 report\nAll of them\n\"Serial Number\"\n5\n15", ""),
        ("Monthly report\n\"\"\nid\n5\n15", ""),
        ("Report\n\nSerial#\n5\n15", ""),
        ("sep=,\n[ms]\n5\n15", ""),
        ("# one\n\n5 # why\n#\n15\n# the end\n", ""),
        ("uint32\n5\n15\n", "--header"),
        ("Q3\nuint32\n5\n15\n", "--skip 2"),
        ("sha256\n5\n15\n", "--column sha256"),
        ("%one\n5 %two\n15\n", "--comment %"),
    ] {
        reads("column", &[(text, arguments, "5 15")]);
    }
    reads("ncrlite", &[("id\n", "--column id", ""), ("# none yet\n", "--comment #", "")]);
    encode("ncrlite", "id\n5\n", "").with_notice("line 1: skipped the header `id`");
}

#[test]
fn a_line_that_may_be_a_value_is_never_skipped() {
    refuses(
        "ncrlite",
        &[
            ("ID-1001\n1002\n1003\n", "", "--header"),
            ("O123\n1002\n", "", "--header"),
            ("12x\n5\n", "", "line 1: `12x` is not a whole number"),
            ("NULL\n5\n", "", "line 1: `NULL`"),
            ("#DIV/0!\n7\n", "", "line 1: `#DIV/0!` is a spreadsheet's error"),
            ("user id\n\"\"\n5\n", "", "line 2: the cell is empty"),
            ("id\nunknown\n5\n", "", "line 2: `unknown`"),
            ("user id\nNULL\n5\n", "", "line 2: `NULL`"),
            ("id\n1\n", "--no-header", "line 1: `id`"),
            ("#1881\n#1882\n1883\n", "", "line 1: `#1881` is not a number: if it starts a comment"),
            ("12#34\n56\n", "", "line 1"),
            ("# of items\n5\n6\n", "--header", "line 2: `5` looks like a value"),
            ("Access denied\n", "", "line 1: `Access denied` is not a value, and none follows it"),
            ("Access denied\n", "--header", "none follows it"),
            ("# Access denied\n", "", "comments and no values"),
            ("1\n2\n", "--last-row skip", "--last-row is for a table"),
        ],
    );
}

#[test]
fn a_blank_line_in_a_list_may_be_a_missing_value() {
    for (text, line) in [("id\n1\n\n3\n", 3), ("1\n\n3\n", 2), ("id\n\n1\n3\n", 2), ("\n1\n3\n", 1)]
    {
        let by_column = if text.starts_with("id") { "--column id" } else { "" };
        for arguments in ["", by_column] {
            for format in ["column", "pfor", "quick4"] {
                refuses(format, &[(text, arguments, &format!("line {line}: it is blank"))]);
            }
            reads("column", &[(text, &format!("{arguments} --empty skip"), "1 3")]);
            reads("ncrlite", &[(text, arguments, "1 3")]);
        }
    }
    refuses("pfor", &[(lines(0..99) + "\n" + &lines(0..99), "", "line 100: it is blank")]);
    refuses("ncrlite", &[("id\n17\n\"\"\n1881\n", "", "line 3: the cell is empty")]);
}

#[test]
fn a_single_line_may_hold_all_the_values() {
    for text in [
        "5,15,35,1500\n",
        "5, 15, 35, 1500,\n\n# end\n",
        "5;15;35;1500 # a; b",
        " 5  15 35 1500 ",
        "5\t15\t35\t1500",
    ] {
        reads("column", &[(text, "", "5 15 35 1500")]);
    }
    reads(
        "pfor",
        &[("ids\n100,200\n", "--delimiter ,", "100 200"), ("1 234", "--delimiter space", "1 234")],
    );
    refuses(
        "column",
        &[
            ("100,200,300", "", "pass --delimiter ',' if it is several"),
            ("-1,881.00\n", "", "thousands separators"),
            ("1 234", "", "thousands separators"),
            ("21,5", "", "a decimal comma"),
            ("1,,2\n", "", "line 1: the cell is empty"),
            ("ids\n5;15\n", "", "pass --delimiter ';'"),
            ("1\n2 3\n", "", "line 2: `2 3` has several fields"),
            (
                "id,name\n1,ann\n",
                "",
                "a table needs --column NAME or N; the columns are 1 `id`, 2 `name`",
            ),
            ("a b\n1 2\n", "", "the columns are 1 `a`, 2 `b`"),
            ("1;2\n3;4\n", "", "the columns are 1 `1`, 2 `2`"),
            ("{3, 17}", "", "write that as a JSON array"),
            ("```\n3\n17\n```\n", "", "line 1: ````` is a Markdown code fence"),
        ],
    );
}

#[test]
fn order_and_repeats_go_with_a_notice() {
    assert_eq!(encode("ncrlite", "9\n1\n", "").with_notice("have been sorted"), set(&[1, 9]));
    assert_eq!(
        encode("ncrlite", "9\n1\n9\n", "--dedup").with_notice("dropped 1 repeat"),
        set(&[1, 9])
    );
    assert_eq!(encode("pfor", "9\n1\n9\n", "").bytes(), pfor::encode(&[9u32, 1, 9]));
    assert_eq!(
        encode("pfor", "9\n1\n9\n", "--dedup").with_notice("dropped"),
        pfor::encode(&[9u32, 1])
    );
}
