//! Dates and times as text, in and out of a column.

use column::{Meaning, Options, Unit};

use crate::{Outcome, TestDir, lines};

fn encode(text: &str, flags: &str) -> Outcome {
    TestDir::new().pipe(text, format!("crimp encode -F column {flags}").trim())
}

fn iso(bytes: &[u8]) -> Outcome {
    TestDir::new().pipe(bytes, "crimp decode -F column")
}

#[track_caller]
fn reads(text: &str, flags: &str, unit: Unit, counts: &[i64]) {
    let bytes = encode(text, flags).with_notice("");
    assert_eq!(Meaning::of(&bytes).unwrap(), Meaning::Time(unit), "{text}");
    assert_eq!(column::Type::of(&bytes).unwrap(), column::Type::I64, "{text}");
    assert_eq!(column::decode::<i64>(&bytes).unwrap(), counts, "{text}");
}

const NAT: i64 = i64::MIN;

#[test]
fn times_get_the_coarsest_unit_that_loses_nothing() {
    reads("1970-01-03\n1969-12-31T00:00:00.000\n", "", Unit::DAYS, &[2, -1]);
    reads("1970-01-02\n1970-01-01 00:01\n", "", Unit::SECONDS, &[86_400, 60]);
    reads(
        "1970-01-02\nNaT\n1969-12-31T23:59:59.5\n",
        "",
        Unit::MILLISECONDS,
        &[86_400_000, NAT, -500],
    );
    reads(
        "1970-01-01 00:00:01.5\n1970-01-01 00:00:00.0001\n",
        "",
        Unit::MICROSECONDS,
        &[1_500_000, 100],
    );
    reads("19700101T000001.000000007\n", "", Unit::NANOSECONDS, &[1_000_000_007]);
    reads(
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
        ("event time,n\n,1\n\"1970-01-01 00:00:05\",2\nNaT,3\n", "--column 1"),
        ("1\t\n2\t1970-01-01T00:00:05\n3\t\n", "--column 2"),
        ("| t | n |\n|---|---|\n| | 1 |\n| 1970-01-01 00:00:05 | 2 |\n| NaT | 3 |\n", "--column t"),
        (r#"[{"t": null}, {"t": "1970-01-01T00:00:05"}, {"t": ""}]"#, "--column t"),
    ] {
        reads(text, flags, Unit::SECONDS, &[NAT, 5, NAT]);
    }
    encode("t,n\n,kg\n2024-03-01,5\n", "--column t").with_notice("1 empty cell as NaT");
    let log = "1970-01-01 00:00:05 up\n1970-01-01 00:00:07 down again\n";
    reads(log, "--column 1 --ragged", Unit::SECONDS, &[5, 7]);
    reads("date time\n1970-01-02 00:00:05\n", "--column date", Unit::DAYS, &[1]);
    let compared = TestDir::new().pipe("2024-03-01\n2024-03-02\n", "crimp compare --json").json();
    assert_eq!(compared["count"], 2);
}

#[test]
fn an_offset_is_converted_with_a_notice() {
    let text = "1970-01-01T02:00:00+02:00\n1970-01-01T02:00:00+01\n1970-01-01T02:00:00Z\n1970-01-01 02:00-0030\n";
    encode(text, "").with_notice("UTC");
    reads(text, "", Unit::SECONDS, &[0, 3600, 7200, 9000]);
}

#[test]
fn what_would_be_lost_or_guessed_is_refused() {
    for (text, message) in [
        ("03/04/2024\n", "ambiguous"),
        ("day\n3.4.2024 10:00\n4.4.2024 10:00\n", "ambiguous"),
        ("2024/03/04\n", "ISO 8601"),
        ("1-Mar-2024\n", "ISO 8601"),
        ("2024-03-01\n2023-02-29\n", "line 2: `2023-02-29` is no valid"),
        ("2024-03-01 10:00:00\n2024-03-01 24:00:00\n", "line 2: `2024-03-01 24:00:00` is no valid"),
        ("2024-03-01 10:00:00.0123456789\n", "is no valid"),
        ("2016-12-31T23:59:59\n2016-12-31T23:59:60\n", "leap second"),
        ("2024-03-01T10:00:00[Europe/Paris]\n", "give its offset"),
        ("2024-03-01T10:00:00\n2024-03-01T10:00:00Z\n", "line 2: only one of"),
        ("9999-12-31\n2024-03-01T10:00:00.000000001\n", "cannot hold that of line 1"),
        ("2024-03-01T10:00:00.000000001\n9999-12-31\n", "line 2: the column needs nanoseconds"),
        ("2024-03-01\n5\n6\n", "line 2: `5` is no ISO 8601 time"),
        ("5\n2024-03-01\n", "line 2: `2024-03-01` is a date"),
        ("\"\"\n5\n", "as that of line 1 is"),
        ("n\n\"\"\n", "line 2: a value is missing"),
    ] {
        encode(text, "").fails(message);
    }
    TestDir::new().pipe("2024-03-01 10:00:00\n", "crimp encode -F pfor").fails("-F column");
}

#[test]
fn a_long_column_comes_back_as_it_was_written() {
    let counts = Vec::from_iter((0..40_000i64).map(|at| at * at * 7_001 - 2_000_000_000_000));
    let bytes = Options::default().meaning(Meaning::Time(Unit::MILLISECONDS)).encode(&counts);
    let text = iso(&bytes).text();
    assert!(text.starts_with("1906-08-16T20:26:40.000\n1906-08-16T20:26:47.001\n"));
    reads(&text, "", Unit::MILLISECONDS, &counts);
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
