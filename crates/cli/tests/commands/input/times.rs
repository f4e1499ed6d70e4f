//! Dates and times as text, in and out of a column.

use column::{Meaning, Options, Unit};

use super::{encode, reads, refuses};
use crate::{Outcome, TestDir, lines};

fn iso(bytes: &[u8]) -> Outcome {
    TestDir::new().pipe(bytes, "crimp decode -F column")
}

#[track_caller]
fn stores(text: &str, flags: &str, unit: Unit, counts: &[i64]) {
    let bytes = encode("column", text, flags).with_notice("");
    assert_eq!(Meaning::of(&bytes).unwrap(), Meaning::Time(unit), "{text}");
    assert_eq!(column::Type::of(&bytes).unwrap(), column::Type::I64, "{text}");
    assert_eq!(column::decode::<i64>(&bytes).unwrap(), counts, "{text}");
}

const NAT: i64 = i64::MIN;

#[test]
fn times_get_the_coarsest_unit_that_loses_nothing() {
    stores("1970-01-03\n1969-12-31T00:00:00.000\n", "", Unit::DAYS, &[2, -1]);
    stores("1970-01-02\n1970-01-01 00:01\n", "", Unit::SECONDS, &[86_400, 60]);
    stores(
        "1970-01-02\nNaT\n1969-12-31T23:59:59.5\n",
        "",
        Unit::MILLISECONDS,
        &[86_400_000, NAT, -500],
    );
    stores(
        "1970-01-01 00:00:01.5\n1970-01-01 00:00:00.0001\n",
        "",
        Unit::MICROSECONDS,
        &[1_500_000, 100],
    );
    stores("19700101T000001.000000007\n", "", Unit::NANOSECONDS, &[1_000_000_007]);
    stores(
        "1677-09-22\n1970-01-01T00:00:00.000000001\n",
        "",
        Unit::NANOSECONDS,
        &[-106_751 * 86_400 * 1_000_000_000, 1],
    );
}

#[test]
fn times_are_read_in_every_form_of_input() {
    for (text, flags) in [
        ("event time\n\"\"\n1970-01-01 00:00:05\nnat\n", ""),
        ("event time\n\n1970-01-01 00:00:05\n\n", "--empty missing"),
        ("t\n\n1970-01-01 00:00:05\n\n", "--column t --empty missing"),
        ("t,n\n,1\n\"1970-01-01 00:00:05\",2\nNaT,3\n", "--column t"),
        ("1\t\n2\t1970-01-01T00:00:05\n3\t\n", "--column 2 --no-header"),
        (r#"[{"t": null}, {"t": "1970-01-01T00:00:05"}, {"t": ""}]"#, "--column t"),
    ] {
        stores(text, flags, Unit::SECONDS, &[NAT, 5, NAT]);
    }
    reads(
        "column",
        &[
            ("t,n\n2024-03-01,1\n,2\n", "--column t", "2024-03-01 NaT"),
            ("t,n\n,kg\n2024-03-01,5\n", "--column t --empty skip", "2024-03-01"),
            ("day n\n1970-01-02 5\n", "--column day", "1970-01-02"),
            ("t,n\nNA,1\n2024-03-01,2\n\\N,3\n", "--column t", "NaT 2024-03-01 NaT"),
            (
                "t,n\n2024-03-01,1\n,\n\n2024-03-03,3\n",
                "--column t --empty missing",
                "2024-03-01 NaT 2024-03-03",
            ),
            ("2024-03-01 10:00:00,125\n", "--delimiter none", "2024-03-01T10:00:00.125"),
            ("2024/3/1 9:05\n", "", "2024-03-01T09:05:00"),
            ("Mar 1, 2024\nMar 2, 2024\n", "", "2024-03-01 2024-03-02"),
            ("2024-03-01,2024-03-02\n", "", "2024-03-01 2024-03-02"),
            ("\"2024-03-01 10:00:00,125\"\n", "", "2024-03-01T10:00:00.125"),
            (",n\n2024-03-01 10:00:00,4\n", "--column 1 --header", "2024-03-01T10:00:00"),
        ],
    );
    let compared = TestDir::new().pipe("2024-03-01\n2024-03-02\n", "crimp compare --json").json();
    assert_eq!(compared["count"], 2);
}

#[test]
fn a_date_with_one_reading_may_have_another_spelling() {
    for date in [
        "2024/03/01",
        "2024.3.1",
        "2024-3-1",
        "1 Mar 2024",
        "01-MAR-2024",
        "1 March 2024",
        "\"March 1, 2024\"",
    ] {
        reads("column", &[(format!("day\n{date}\n"), "", "2024-03-01")]);
    }
    reads(
        "column",
        &[(
            "2024/03/01 10:00:00\n2024/03/01 10:00:01\n",
            "",
            "2024-03-01T10:00:00 2024-03-01T10:00:01",
        )],
    );
}

#[test]
fn times_with_an_offset_are_stored_and_printed_in_utc() {
    for (time, utc) in [
        ("2024-03-01T10:00:00+01:00", "2024-03-01T09:00:00Z"),
        ("2024-03-01T10:00:00+01", "2024-03-01T09:00:00Z"),
        ("2024-03-01 10:00-0030", "2024-03-01T10:30:00Z"),
        ("2024-03-01T00:00:00Z", "2024-03-01T00:00:00Z"),
        ("2024-03-01 10:00:00 UTC", "2024-03-01T10:00:00Z"),
        ("2024-03-01 10:00:00.25 +0200", "2024-03-01T08:00:00.250Z"),
        ("2024-03-01 10:00:00 +02:00", "2024-03-01T08:00:00Z"),
        ("2024-03-01T10:00:00+01:00[Europe/Paris]", "2024-03-01T09:00:00Z"),
        ("9999-12-31T23:59:59-05:00", "+010000-01-01T04:59:59Z"),
        ("-009999-01-01T00:00:00+05:00", "-010000-12-31T19:00:00Z"),
    ] {
        // The second of two equal times takes the fast path, and what is printed can be read again.
        let twice = format!("{utc} {utc}");
        reads("column", &[(lines([time, time]), "", &twice), (lines([utc, time]), "", &twice)]);
        reads("column", &[(format!("id,at\n1,{time}\n2,{time}\n"), "--column at", &twice)]);
    }
    let bytes = encode("column", "2024-03-01T10:00:00+01:00\n", "").bytes();
    assert_eq!(Meaning::of(&bytes), Ok(Meaning::UtcTime(Unit::SECONDS)));
}

#[test]
fn no_part_of_a_time_is_lost_to_another_field() {
    for (text, message) in [
        ("2024-03-01 10:00:00,125 INFO up\n", "pass --delimiter"),
        ("2024-03-01 06:44:00 AM 17\n2024-03-01 06:44:00 PM 18\n", "`cut"),
        ("2024-03-01 9:30:05 17\n2024-03-01 10:30:05 18\n", "`cut"),
        ("2024-03-01 02:30:00 +0200 up\n", "`cut"),
    ] {
        refuses("column", &[(text, "--column 1 --no-header", message)]);
    }
    refuses(
        "column",
        &[
            ("2024-03-01 10:00:00,4\n2024-03-01 10:05:00,7\n", "", "--column N if it is a table"),
            ("2024-03-01 10:00:00,125\n", "", "pass --delimiter none"),
            ("time user name\n2024-03-01 10:30:00 al\n", "--column time", "`cut"),
            ("2024-03-01 10:00:00\n2024-03-01 10:05:00,7\n", "", "line 2"),
            ("2024-03-01 17\n2024-03-02 18\n", "", "line 1: `2024-03-01 17` is not a valid"),
            ("2024-03-01 10:00:00 -05\n", "", "is not a valid"),
            ("2024-03-01 06:44:00\n2024-03-01 06:44:00 PM\n", "", "line 2"),
            (
                "t,n\n,kg\n2024-03-01,5\n",
                "--column t",
                "line 2: the cell is empty, and the row may hold units",
            ),
        ],
    );
}

#[test]
fn what_would_be_lost_or_guessed_is_refused() {
    for (text, message) in [
        ("03/04/2024\n", "ambiguous"),
        ("day\n3.4.2024 10:00\n4.4.2024 10:00\n", "ambiguous"),
        ("03/04/24\n", "ISO 8601"),
        ("1-Mar-24\n", "ISO 8601"),
        ("2024-03-01T10:00:00+05:00[Europe/Paris]\n", "did not have that offset"),
        (
            "2024-03-31T01:00:00+01:00[Europe/Paris]\n2024-03-31T04:00:00+01:00[Europe/Paris]\n",
            "line 2",
        ),
        ("2024-03-01\n2023-02-29\n", "line 2: `2023-02-29` is not a valid"),
        (
            "2024-03-01 10:00:00\n2024-03-01 24:00:00\n",
            "line 2: `2024-03-01 24:00:00` is not a valid",
        ),
        ("2024-03-01 10:00:00.0123456789\n", "is not a valid"),
        ("2016-12-31T23:59:59\n2016-12-31T23:59:60\n", "leap second"),
        ("2024-03-01T10:00:00[Europe/Paris]\n", "give its offset"),
        ("2024-03-01T10:00:00\n2024-03-01T10:00:00Z\n", "line 2: only one of"),
        ("9999-12-31\n2024-03-01T10:00:00.000000001\n", "cannot hold that of line 1"),
        ("2024-03-01T10:00:00.000000001\n9999-12-31\n", "line 2: the column needs nanoseconds"),
        ("2024-03-01\n5\n6\n", "line 2: `5` is not a time"),
        ("5\n2024-03-01\n", "line 2: `2024-03-01` is a date"),
        ("\"\"\n5\n", "line 1 has no value"),
        ("n\n\"\"\n", "line 2: the value is missing"),
    ] {
        encode("column", text, "").fails(message);
    }
    TestDir::new().pipe("2024-03-01 10:00:00\n", "crimp encode -F pfor").fails("-F column");
}

#[test]
fn a_long_column_comes_back_as_it_was_written() {
    let counts = Vec::from_iter((0..40_000i64).map(|at| at * at * 7_001 - 2_000_000_000_000));
    let bytes = Options::default().meaning(Meaning::Time(Unit::MILLISECONDS)).encode(&counts);
    let text = iso(&bytes).text();
    assert!(text.starts_with("1906-08-16T20:26:40.000\n1906-08-16T20:26:47.001\n"));
    stores(&text, "", Unit::MILLISECONDS, &counts);
    assert_eq!(
        TestDir::new().pipe(&bytes, "crimp decode -F column --counts").text(),
        lines(counts)
    );
}

#[test]
fn every_unit_is_printed() {
    let column = |unit: &str, counts: &[i64]| {
        Options::default().meaning(Meaning::Time(Unit::named(unit).unwrap())).encode(counts)
    };
    for (unit, expected) in [
        ("Y", "1967-01-01"),
        ("3M", "1969-04-01"),
        ("W", "1969-12-11"),
        ("h", "1969-12-31T21:00:00"),
        ("15m", "1969-12-31T23:15:00"),
        ("ns", "1969-12-31T23:59:59.999999997"),
        ("as", "1969-12-31T23:59:59.999999999999999997"),
    ] {
        assert_eq!(iso(&column(unit, &[-3, NAT])).text(), format!("{expected}\nNaT\n"));
        assert_eq!(iso(&column(unit, &[i64::MAX, NAT + 1])).text().lines().count(), 2);
    }
    assert_eq!(iso(&column("s", &[i64::MAX])).text(), "+292277026596-12-04T15:30:07\n");
    assert_eq!(iso(&column("D", &[-719_529, 2_932_897])).text(), "-000001-12-31\n+010000-01-01\n");
    let days = Options::default().meaning(Meaning::UtcTime(Unit::DAYS)).encode(&[1i64]);
    assert_eq!(iso(&days).text(), "1970-01-02T00:00:00Z\n");
    let insist = |bytes: Vec<u8>| TestDir::new().pipe(bytes, "crimp decode -F column --iso");
    assert_eq!(insist(column("D", &[1])).text(), "1970-01-02\n");
    insist(column::encode(&[5u32])).fails("--iso is for a column of times");
}
