//! Runs the sample files in `tests/cases`, which imitate files that users have.

use std::fs;

use serde_json::Value;

use crate::{TestDir, lines};

/// A time at which the sample certificates are valid.
const IN_2030: &str = "--at 2030-01-01T00:00Z";

fn sample(name: &str) -> Vec<u8> {
    fs::read(format!("{}/tests/cases/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

/// Each line of a folder's `expected.jsonl`, with the file that it names.
fn expectations(folder: &str) -> Vec<(Value, Vec<u8>)> {
    let lines = String::from_utf8(sample(&format!("{folder}/expected.jsonl"))).unwrap();
    let cases = lines.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
    cases
        .map(|case| (case.clone(), sample(&format!("{folder}/{}", case["file"].as_str().unwrap()))))
        .collect()
}

#[test]
fn certificates_give_the_right_verdict() {
    for (case, file) in expectations("certificates") {
        let outcome = TestDir::new()
            .pipe(file, &format!("crimp match {IN_2030} - {}", case["request"].as_str().unwrap()));
        let statuses = match case["result"].as_str().unwrap() {
            "allowed" => 0..=0,
            "denied" => 1..=1,
            _ => 1..=2,
        };
        assert!(statuses.contains(&outcome.status), "{case}: {}", outcome.stderr);
    }
}

#[test]
fn a_server_gets_the_strict_rule_and_one_certificate() {
    let dir = TestDir::new();
    let ask = |name: &str, arguments: &str| {
        let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../pathdict/tests/data");
        dir.pipe(
            fs::read(format!("{folder}/{name}")).unwrap(),
            &format!("crimp match {IN_2030} - {arguments}"),
        )
    };
    for request in ["/paid/../free/x", "/free/%2e%2e/paid", "/free/..\\paid", "/free/..;/paid"] {
        for (flags, status) in [("", 1), ("--listing ", 1), ("--strict ", 1), ("--no-strict ", 0)] {
            assert_eq!(ask("free.pem", &format!("{flags}{request}")).status, status, "{request}");
        }
    }
    assert_eq!(ask("free.pem", "--strict --listing /listing /free/x").status, 0);
    for name in ["rfc9440.txt", "envoy.txt", "marker-in-name.pem"] {
        assert_eq!(ask(name, "/a").text(), "/a\tallowed\t/a\n");
    }
    ask("joined-headers.txt", "/b").fails("more than one value");
    dir.pipe("Hash=00;URI=a", "crimp match - /a").fails("XFCC");
    let product = ask("product.pem", "/a");
    assert!(!product.stderr.contains("version"));
    product.fails("no entitlement");
}

#[test]
fn a_certificate_allows_nothing_outside_its_dates() {
    let dir = TestDir::new();
    dir.write("old.pem", include_bytes!("../../../pathdict/tests/data/expired.pem"));
    let ask = |flags: &str| dir.run(&format!("crimp match old.pem /free/x /free/y{flags}"));
    for (flags, reason) in [
        ("", "expired at 2001-01-01T00:00:00Z"),
        (" --no-strict", "expired at 2001-01-01T00:00:00Z"),
        (" --at 2000-01-01T00:30+01:00", "not valid before 2000-01-01T00:00:00Z"),
    ] {
        let outcome = ask(flags);
        assert_eq!(outcome.status, 1);
        assert_eq!(outcome.stdout, b"/free/x\tdenied\n/free/y\tdenied\n");
        assert_eq!(outcome.stderr.matches(reason).count(), 1, "{}", outcome.stderr);
    }
    for flags in [" --ignore-dates", " --at 2000-06-01T12:00Z"] {
        assert_eq!(ask(flags).text(), "/free/x\tallowed\t/free\n/free/y\tallowed\t/free\n");
    }
    assert_eq!(ask(" --at 2000-06-01T12:00").status, 2);
    assert_eq!(dir.run("crimp decode old.pem").text(), "/free\n");
    let info = dir.run("crimp info old.pem --json").json();
    assert_eq!(info["not_before"], "2000-01-01T00:00:00Z");
    assert_eq!(info["not_after"], "2001-01-01T00:00:00Z");
}

#[test]
fn version_1_is_listed_and_described() {
    let (dir, file) = (TestDir::new(), sample("certificates/v1-with-payload.pem"));
    assert_eq!(dir.pipe(&file, "crimp decode").text(), "/c\n");
    assert!(dir.pipe(&file, "crimp decode --dot").text().contains("label=\"c\""));
    let info = dir.pipe(&file, "crimp info - --json").json();
    assert_eq!(info["version"], 1);
    assert_eq!(info["count"], 1);
}

#[test]
fn a_mangled_certificate_is_called_one() {
    let pem = String::from_utf8(sample("certificates/v1.pem")).unwrap();
    for text in [
        pem[40..].into(),
        pem.replace('\n', "\\n").into(),
        pem.replace(' ', "+").replace('\n', "%250A").into(),
        pem.lines().nth(1).unwrap().into(),
        Vec::from_iter(pem.encode_utf16().flat_map(u16::to_le_bytes)),
    ] {
        TestDir::new().pipe(text, "crimp match - /a").fails("cannot read the certificate");
    }
}

#[test]
fn input_gives_its_values_or_the_expected_error() {
    for (folder, format) in [("input", "ncrlite"), ("lists", "pfor"), ("tables", "column")] {
        for (case, file) in expectations(folder) {
            let flags = case["flags"].as_array().unwrap().iter();
            let flags = String::from_iter(flags.map(|flag| format!(" {}", flag.as_str().unwrap())));
            let dir = TestDir::new();
            let outcome = dir.pipe(file, &format!("crimp encode -F {format}{flags}"));
            if let Some(word) = case["error_names"].as_str() {
                outcome.fails(word);
            } else {
                let decode = format!("crimp decode -F {format} --counts");
                let text = dir.pipe(outcome.with_notice(""), &decode).text();
                assert_eq!(text, lines(case["values"].as_array().unwrap()), "{case}");
            }
        }
    }
}

#[test]
fn info_has_the_lines_of_go_ncrlite() {
    for (name, values) in [
        ("0-9", (0..=9).step_by(1)),
        ("3-7-500", (3..=500).step_by(7)),
        ("5-5", (5..=5).step_by(1)),
    ] {
        let ours = TestDir::new().pipe(crate::set(&Vec::from_iter(values)), "ncrlite -i").text();
        let theirs = String::from_utf8(sample(&format!("info/seq-{name}.txt"))).unwrap();
        // Leave out the figures for the theoretical best and the overhead, because ours are exact
        // and go-ncrlite's are estimates.
        let without_limit = |text: &str| {
            Vec::from_iter(text.lines().map(|line| {
                line[..if line.starts_with(['T', 'O']) { 22 } else { line.len() }].to_owned()
            }))
        };
        assert_eq!(without_limit(&ours), without_limit(&theirs));
        assert!(!ours.contains("NaN"));
    }
}
