//! `info`, `contains`, `match` and `set`.

use serde_json::json;

use crate::{CERTIFICATE, NO_LIMIT, Outcome, TestDir, huge_run, lines, set};

fn verdict(outcome: Outcome) -> (i32, String) {
    (outcome.status, String::from_utf8(outcome.stdout).unwrap() + &outcome.stderr)
}

#[test]
fn info_accounts_for_every_bit() {
    let (dir, mut values) = (TestDir::new(), Vec::from_iter((0..300).map(|n| 1000 + n % 2 * 9)));
    values[7] = 1100;
    dir.write("a.ncrlite", set(&[5, 15, 35, 150, 500, 1500]))
        .write("a.pfor", pfor::encode::<u32>(&values))
        .write("b.pfor", pfor::lucene::encode(&values));
    dir.write("a.quick4", quick4::encode(&[&[1; 128][..], &[1u64 << 32]].concat()));
    dir.write("a.pathdict", pathdict::encode(["/a/b", "/a/c"]).unwrap());
    assert_eq!(dir.run("crimp info b.pfor --json").json()["variant"], "lucene84");
    for (name, count, part, bits) in [
        ("a.ncrlite", 6, "fields", 32),
        ("a.quick4", 129, "group_headers", 8 * 67),
        ("a.pfor", 300, "patches", 152),
        ("b.pfor", 300, "patches", 16),
        ("a.pathdict", 2, "node_count", 8),
    ] {
        let (format, info) = (&name[2..], dir.run(&format!("crimp info {name} --json")).json());
        let size = dir.read(name).len() as u64;
        assert_eq!(info["format"], json!(format));
        assert_eq!(info["count"], json!(count));
        assert_eq!(info["bytes"], json!(size));
        assert_eq!(info["bits"][part], json!(bits));
        assert_eq!(
            info["bits"]
                .as_object()
                .unwrap()
                .values()
                .map(|bits| bits.as_u64().unwrap())
                .sum::<u64>(),
            8 * size
        );
        assert_eq!(dir.pipe(dir.read(name), "crimp info - --json").json(), info);
        assert!(dir.run(&format!("crimp info {name}")).text().contains("███"));
    }
    assert!(dir.pipe(CERTIFICATE, "crimp info -").text().contains("not verified"));
    let huge = dir.pipe(huge_run(), &format!("crimp info - --json {NO_LIMIT}"));
    assert_eq!(huge.json()["count"], 1u64 << 62);
    assert_eq!(
        dir.pipe([0], "crimp info - -F ncrlite --json").json()["bits_per_value"],
        json!(null)
    );
    dir.pipe([0x10, 0], "crimp info -").fails("cannot tell the format");
    dir.pipe("hello", "crimp info -").fails("not a valid file");
}

#[test]
fn contains_answers_by_status() {
    let dir = TestDir::new();
    for format in ["ncrlite", "quick4", "pfor"] {
        let name = format!("a.{format}");
        dir.pipe(lines((0..500).map(|n| 3 * n)), &format!("crimp encode -o {name}")).bytes();
        assert_eq!(
            verdict(dir.run(&format!("crimp contains {name} 0 0xf 0"))),
            (0, "0\tyes\n0xf\tyes\n0\tyes\n".into())
        );
        assert_eq!(
            verdict(dir.run(&format!("crimp contains {name} 4294967299 3"))),
            (1, "4294967299\tno\n3\tyes\n".into())
        );
        dir.run(&format!("crimp contains {name} -3")).fails("negative");
        dir.write(&name, [dir.read(&name), vec![1]].concat())
            .run(&format!("crimp contains {name} 0"))
            .fails("goes on");
    }
    let far = format!("crimp contains -F ncrlite - 4000000000000000000 {NO_LIMIT}");
    assert_eq!(dir.pipe(huge_run(), &far).status, 0);
    dir.pipe(CERTIFICATE, "crimp contains - 1").fails("crimp match");
}

#[test]
fn match_names_the_rule() {
    let dir = TestDir::new();
    dir.write("set", pathdict::encode(["/content/$arch/os"]).unwrap());
    let allowed = "/content/s390/os/x\tallowed\t/content/$arch/os\n";
    assert_eq!(verdict(dir.run("crimp match set /content/s390/os/x")), (0, allowed.into()));
    assert_eq!(
        verdict(dir.run("crimp match set /content/s390/os/x /content/a/os/../x /content/listing")),
        (1, format!("{allowed}/content/a/os/../x\tdenied\n/content/listing\tdenied\n"))
    );
    assert_eq!(
        dir.run("crimp match set /content/listing --listing").text(),
        "/content/listing\tallowed\tlisting of /content\n"
    );
    let stored =
        pathdict::Entitlement::from_certificate(CERTIFICATE).unwrap().iter().next().unwrap();
    assert_eq!(dir.pipe(CERTIFICATE, &format!("crimp match --ignore-dates - {stored}")).status, 0);
    dir.write("set", "not a set").run("crimp match set /a").fails("set: ");
}

#[test]
fn sets_combine() {
    let dir = TestDir::new();
    dir.write("a", set(&[1, 2, 3, 9])).write("b", set(&[2, 3, 4])).write("c", set(&[3, 9]));
    assert_eq!(dir.run("crimp set union a b c").bytes(), set(&[1, 2, 3, 4, 9]));
    assert_eq!(dir.run("crimp set intersect a b c").bytes(), set(&[3]));
    assert_eq!(dir.pipe(set(&[2, 4]), "crimp set diff a - c").bytes(), set(&[1]));
    dir.run("crimp set union a b -o a").fails("exists");
    dir.run("crimp set union a b -o a --force").bytes();
    assert_eq!(dir.read("a"), set(&[1, 2, 3, 4, 9]));
    assert_eq!(
        dir.pipe(huge_run(), &format!("crimp set intersect - b {NO_LIMIT}")).bytes(),
        set(&[2, 3, 4])
    );
    dir.run("crimp set union a c b --limit 4").fails("--limit");
    dir.run("crimp set union b c --limit 3").fails("the result: ");
    dir.write("b", [9]).run("crimp set union a b").fails("b, read as ncrlite");
    dir.run("crimp set union a c -o d.pfor").fails("works on ncrlite");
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

#[test]
fn contains_takes_times_as_decode_prints_them() {
    let dir = TestDir::new();
    dir.pipe("2024-03-01 10:00:00.5\nNaT\n2024-03-02\n", "crimp encode -o local.column").bytes();
    dir.pipe("2024-03-01T10:00:00+01:00\n", "crimp encode -o utc.column").bytes();
    let months = column::Meaning::Time(column::Unit::named("M").unwrap());
    dir.write("months.column", column::Options::default().meaning(months).encode(&[-1i64, 650]));
    for (file, query, answer) in [
        ("local", "2024-03-01T10:00:00.500", "yes"),
        ("local", "2024-03-01T10:00:00.500000001", "no"),
        ("local", "2024-03-02", "yes"),
        ("local", "2024-03-01", "no"),
        ("local", "NaT", "yes"),
        ("local --counts", "1709337600000", "yes"),
        ("utc", "2024-03-01T09:00:00Z", "yes"),
        ("utc", "2024-03-01T04:00-05:00", "yes"),
        ("utc", "2024-03-01T10:00:00Z", "no"),
        ("utc", "NaT", "no"),
        ("months", "2024-03-01", "yes"),
        ("months", "1969-12-01T00:00", "yes"),
        ("months", "2024-03-02", "no"),
    ] {
        let (name, flags) = file.split_at(file.find(' ').unwrap_or(file.len()));
        let line = format!("crimp contains {name}.column{flags}");
        let expected = (i32::from(answer == "no"), format!("{query}\t{answer}\n"));
        assert_eq!(verdict(dir.run(&format!("{line} {query}"))), expected);
        assert_eq!(verdict(dir.pipe(query, &format!("{line} --from -"))), expected);
    }
    dir.run("crimp decode local.column -o times.npy").bytes();
    assert_eq!(
        dir.run("crimp contains local.column --from times.npy").text(),
        "2024-03-01T10:00:00.500\tyes\nNaT\tyes\n2024-03-02T00:00:00.000\tyes\n"
    );
    dir.run("crimp contains local.column 1709337600000").fails("--counts");
    dir.run("crimp contains local.column 2024-03-02T00:00Z").fails("no zone");
    dir.run("crimp contains utc.column 2024-03-01T09:00").fails("end each query with Z");
}

#[test]
fn queries_follow_the_rules_for_input() {
    let dir = TestDir::new();
    dir.write("a.ncrlite", set(&[9, 16, 20]));
    dir.run("crimp contains a.ncrlite 09").fails("--hex or --decimal");
    dir.run("crimp contains a.ncrlite 2024-03-01").fails("is a date");
    assert_eq!(dir.run("crimp contains a.ncrlite 09 --decimal").text(), "09\tyes\n");
    assert_eq!(dir.run("crimp contains a.ncrlite 0x10 20").text(), "0x10\tyes\n20\tyes\n");
    let repeated = dir.pipe("9\n\n9.0\n16\n", "crimp contains a.ncrlite --from - --dedup");
    assert_eq!(repeated.text(), "9\tyes\n16\tyes\n");
}
