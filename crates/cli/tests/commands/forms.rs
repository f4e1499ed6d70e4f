//! Hex, headers, consoles, brackets, records and NumPy's files.

use crate::input::encode;
use crate::{CERTIFICATE, TestDir, npy, set};

#[test]
fn every_form_gives_the_same_values() {
    for (input, flags) in [
        ("3.0\n17.00\n1.881E+03\n", ""),
        ("03\n0x11\n07:59\n", " --hex"),
        ("serial,n\n3,a\n00:00:00:00:00:00:00:00:11,b\n759,c\n", " --hex --column 1"),
        ("a\n3\n17\n1881\n", " --header"),
        ("id,a\n1,3\n2,17\n3,1881\n", " --column 2"),
        (",0,1\n0,5,3\n1,5,17\n2,5,1881\n", " --column 3"),
        (",0\n0,3\n1,17\n2,1881\n", " --column 0"),
        (",3\n0,17\n1,1881\n", " --column 2 --no-header"),
        ("2024 report\n\nAll of them\nid\n3\n17\n1881\n", ""),
        ("Every id, sorted\nname;id;n\na;3;1\nb;17;1\nc;1881;1\n", " --column id"),
        ("Report\n\nname,id\nx,3\ny,17\nz,1881\n", " --column 2"),
        ("| n | id |\n|:-|--:|\n| a, b | 3 |\n| | 17 |\n| c | 1881 |\n", " --column id"),
        (" n | a\n---+---\n   | 3\n x | 17\n y | 1881\n(3 rows)\n", " --column 2"),
        ("Ids\n┌──────┐\n│ id   │\n├──────┤\n│ 3    │\n│ 17   │\n│ 1881 │\n└──────┘\n", ""),
        ("+---+\n| 3 |\n| 17 |\n| 1881 |\n+---+\n3 rows in set (0.00 sec)\n", ""),
        ("name  id\n----  ----\na b   3\n      17\nc     1881\n", " --column id"),
        ("(3, 17, 1881,)", ""),
        ("{3,17,1881}", ""),
        ("{'3', \"17\", '1881'}", ""),
        ("[   3.   17.\n 1881.]", ""),
        ("array([   3,   17, 1881],\n      dtype=uint64)\n", ""),
        ("frozenset({np.int64(3), np.int64(17), np.int64(1881)})", ""),
        ("{\"id\": 3, \"n\": [1]}\n\n{\"id\": \"17\"}\n{\"ID\": 1881.0}\n", " --column id"),
        ("[\n {\n  \"id\": 3\n },\n {\"id\": 17}, {\"id\": 1881}\n]", " --column id"),
    ] {
        let outcome = encode(input, &format!("ncrlite{flags}"));
        assert_eq!(outcome.stdout, set(&[3, 17, 1881]), "{input}: {}", outcome.stderr);
    }
    for input in
        ["set()", "()", "{}", "[]", "array([], dtype=int64)", "id,name\n", " id\n----\n(0 rows)\n"]
    {
        assert_eq!(encode(input, "ncrlite").with_notice("no values"), set(&[]), "{input}");
    }
    assert_eq!(encode("10\n0x11\n", "ncrlite").with_notice("--hex"), set(&[10, 17]));
}

#[test]
fn ambiguous_or_missing_values_are_refused() {
    for (input, flags, message) in [
        ("BEEF\n1\n", "", "--hex"),
        ("AB:CD:01\n1\n", "", "--hex"),
        ("FF,FE\n", "", "--hex"),
        ("10E0\n", "", "--hex"),
        ("FF,x\n10,y\n", " --column 1", "--hex"),
        ("1FFFFFFFFFFFFFFFF\n", " --hex", "above 64 bits"),
        ("1FFFFFFFFFFFFFFFF\n", "", "above 64 bits"),
        ("A:B:C\n", " --hex", "not a whole number in hex"),
        ("None\n1\n", "", "`None`"),
        ("\\N,a\n1,2\n", " --column 1", "missing"),
        ("id\nNULL\n1\n", "", "line 2: `NULL`"),
        ("id\n1\n", " --no-header", "line 1: `id`"),
        ("id\nfoo\nbar\n1\n", "", "line 2: `foo`"),
        ("ids: 1 2 3\n", "", "line 1"),
        ("name,id\nann,\nbob,5\n", " --column 2", "line 2: a value is missing"),
        (",7\n0,3\n", " --column 2", "--header or --no-header"),
        ("| 0 |\n|--:|\n| 3 |\n", "", "--header or --no-header"),
        ("| id |\n|--|\n| 3 |\n| - |\n", "", "line 4: `-`"),
        ("2.000\n", "", "thousands"),
        ("9007199254740992.0\n", "", "2^53"),
        (" id\n----\n  3\n\n(2 rows)\n", "", "counts 2 rows, and there are 1"),
        (" id\n----\n  3\n(1 row)\n4\n", "", "line 5"),
        ("a|b\n1|2\n", "", "needs --column"),
        ("[1, 2, ..., 9]", "", "..."),
        ("[None, 2]", "", "`None`"),
        ("[1 234, 5]", "", "comma"),
        ("[1 000]", "", "thousands"),
        ("[[1], [2]]", "", "`[1`"),
        ("(5)\n", "", "negative"),
        ("{1: 2}", "", "`1:`"),
        ("[{\"id\": 1}]", "", "need --column"),
        ("{\"id\": 1}\n{\"n\": 2}\n", " --column id", "line 2: no column `id`"),
        ("{\"id\": 1, \"id\": 2}", " --column id", "several"),
        ("{\"id\": null}", " --column id", "missing"),
    ] {
        encode(input, &format!("ncrlite{flags}")).fails(message);
    }
}

#[test]
fn numpy_files_are_read_by_their_header() {
    for (description, data) in
        [("'|u1'", &[1, 2][..]), ("'>i2'", &[0, 1, 0, 2]), ("'<u4'", &[1, 0, 0, 0, 2, 0, 0, 0])]
    {
        assert_eq!(encode(npy(description, "(2,)", data), "ncrlite").bytes(), set(&[1, 2]));
    }
    for (file, message) in [
        (npy("'<f8'", "(1,)", &[0; 8]), "float64"),
        (npy("'|u1'", "(1, 2)", &[1, 2]), "2 dimensions"),
        (npy("[('a', '<i4')]", "(0,)", &[]), "structured"),
        (npy("'|i1'", "(2,)", &[1, 255]), "value 2: `-1` is negative"),
        (npy("'|u1'", "(99999999999,)", &[1]), "and there are 1"),
    ] {
        encode(file, "ncrlite").fails(message);
    }
    let written =
        TestDir::new().pipe(set(&[1, 1 << 40]), "crimp decode -F ncrlite --binary npy").bytes();
    assert_eq!(written.len(), 128 + 16);
    assert_eq!(encode(written, "ncrlite").bytes(), set(&[1, 1 << 40]));
}

#[test]
fn hex_goes_out_and_questions_come_from_files() {
    let dir = TestDir::new();
    dir.write("a.ncrlite", set(&[0, 255, 256])).write("a.pem", CERTIFICATE);
    assert_eq!(dir.run("crimp decode a.ncrlite --hex").text(), "00\nFF\n0100\n");
    assert_eq!(
        dir.pipe("ff\n01:00\n", "crimp contains a.ncrlite 0 --hex --from -").text(),
        "0\tyes\nff\tyes\n01:00\tyes\n"
    );
    let outcome = dir.pipe("255\n7\n".repeat(20), "crimp contains a.ncrlite --from -");
    assert_eq!(outcome.status, 1);
    assert_eq!(outcome.stdout, "255\tyes\n7\tno\n".repeat(20).as_bytes());
    let outcome = dir.pipe("/r/9/one/f\r\n\n#x\n", "crimp match a.pem --ignore-dates --from -");
    assert_eq!(outcome.status, 1);
    assert_eq!(outcome.stdout, b"/r/9/one/f\tallowed\t/r/$v/one\n#x\tdenied\n");
    dir.run("crimp match - --from -").fails("both be standard input");
}
