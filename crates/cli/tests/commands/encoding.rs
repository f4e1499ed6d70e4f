//! `encode`, `decode` and `compare` on clean input.

use quickcheck::{Gen, QuickCheck};

use crate::{CERTIFICATE, TestDir, lines, set};

#[test]
fn files_are_the_librarys_bytes() {
    let (dir, values) = (TestDir::new(), Vec::from_iter((0..700u32).map(|n| n * n)));
    let lucene104 =
        pfor::lucene::Options::new(pfor::lucene::Variant::Lucene104).mode(pfor::Mode::Frame);
    let theirs = quick4::Options::default().variant(quick4::Variant::QuickCompression);
    dir.write("in", lines(&values));
    for (name, options, bytes) in [
        ("a.ncrlite", "", ncrlite::encode(&values).unwrap()),
        ("a.quick4", "", quick4::encode(&values)),
        ("b.quick4", " --variant quick-compression", theirs.encode(&values)),
        ("a.pfor", "", pfor::encode(&values)),
        ("c.pfor", " --variant lucene84", pfor::lucene::encode(&values)),
        ("b.PFOR", " --variant lucene104 --mode frame", lucene104.encode(&values).unwrap()),
    ] {
        assert_eq!(dir.run(&format!("crimp encode in -o {name}{options}")).text(), "");
        assert_eq!(dir.read(name), bytes, "{name}");
        assert_eq!(dir.run(&format!("crimp decode {name}")).text(), lines(&values));
    }
}

#[test]
fn any_values_come_back() {
    fn property(values: Vec<(u64, u8)>) -> bool {
        let text = lines(values.iter().map(|(value, shift)| value >> (shift % 64)));
        let bytes = TestDir::new().pipe(&text, "crimp encode -F quick4 -").bytes();
        TestDir::new().pipe(bytes, "crimp decode -F quick4 -o -").text() == text
    }
    QuickCheck::new()
        .rng(Gen::from_size_and_seed(300, 7))
        .tests(30)
        .quickcheck(property as fn(_) -> _);
    let edges =
        (0..20).flat_map(|power| [10u64.pow(power) - 1, 10u64.pow(power), 10u64.pow(power) + 1]);
    assert!(property(edges.chain([u64::MAX, 10_000, 5, 10_001]).map(|value| (value, 0)).collect()));
}

#[test]
fn empty_input_is_valid() {
    for format in ["ncrlite", "quick4", "pfor", "pathdict"] {
        let bytes =
            TestDir::new().run(&format!("crimp encode -F {format}")).with_notice("it holds no");
        assert_eq!(TestDir::new().pipe(bytes, &format!("crimp decode -F {format}")).text(), "");
    }
}

#[test]
fn paths_are_kept_or_their_folding_is_reported() {
    let dir = TestDir::new();
    dir.write("in", "/a/b\n/a\n/c d\n");
    assert_eq!(
        dir.run("crimp encode in -F pathdict").bytes(),
        pathdict::encode(["/a", "/a/b", "/c d"]).unwrap()
    );
    dir.run("crimp encode in -o x.pathdict --variant candlepin").with_notice("folded /a/b into /a");
    assert_eq!(dir.run("crimp decode x.pathdict").text(), "/a\n/c d\n");
}

#[test]
fn certificates_decode_under_any_name() {
    let paths = lines(pathdict::Entitlement::from_certificate(CERTIFICATE).unwrap().iter());
    let dir = TestDir::new();
    for name in ["c.pem", "c", "c.pathdict"] {
        assert_eq!(dir.write(name, CERTIFICATE).run(&format!("crimp decode {name}")).text(), paths);
    }
    assert_eq!(dir.pipe(CERTIFICATE, "crimp decode").text(), paths);
    dir.pipe(include_bytes!("plain.pem"), "crimp decode").fails("is no entitlement");
}

#[test]
fn the_graph_is_drawn() {
    let bytes = pathdict::encode(["/x/os", "/\"y\\/os"]).unwrap();
    let dot = TestDir::new().pipe(bytes, "crimp decode -F pathdict --dot").text();
    assert!(dot.starts_with("digraph paths {\n"));
    assert!(dot.ends_with("}\n"));
    assert_eq!(dot.matches("->").count(), 3);
    assert!(dot.contains(r#"[label="\"y\\"]"#), "{dot}");
    assert!(dot.contains(r#"-> end [label="os"]"#), "{dot}");
}

#[test]
fn arrays_go_both_ways() {
    let (dir, wide) = (TestDir::new(), [0x8b1f, 1u64 << 40].map(u64::to_le_bytes).concat());
    let bytes = dir.pipe(&wide, "crimp encode -F ncrlite --binary u64").bytes();
    assert_eq!(bytes, set(&[0x8b1f, 1 << 40]));
    assert_eq!(dir.pipe(&bytes, "crimp decode -F ncrlite --binary u64").bytes(), wide);
    dir.pipe(&bytes, "crimp decode -F ncrlite --binary u32")
        .fails("1099511627776 is too large for u32");
    dir.pipe(&wide, "crimp encode -F pfor --variant lucene84 --binary u64")
        .fails("value 2: 1099511627776 is too large for pfor");
    dir.pipe(&wide[1..], "crimp encode -F pfor --binary u32").fails("not a multiple of 4 bytes");
    let bytes = dir.pipe(&wide, "crimp encode -F pfor --binary u32").bytes();
    assert_eq!(bytes, pfor::encode(&[0x8b1fu32, 0, 0, 256]));
    assert_eq!(dir.pipe(bytes, "crimp decode -F pfor --binary u32").bytes(), wide);
}

#[test]
fn pfor_takes_the_type_that_its_values_need() {
    let dir = TestDir::new();
    for (text, kind, bytes) in [
        ("5\n-7\n", "i32", pfor::encode(&[5i32, -7])),
        ("5\n-9223372036854775808\n", "i64", pfor::encode(&[5, i64::MIN])),
        ("5\n18446744073709551615\n", "u64", pfor::encode(&[5, u64::MAX])),
    ] {
        assert_eq!(dir.pipe(text, "crimp encode -F pfor").bytes(), bytes);
        dir.write("a.pfor", &bytes);
        assert_eq!(dir.run("crimp decode a.pfor").text(), text);
        let array = dir.run(&format!("crimp decode a.pfor --binary {kind}")).bytes();
        assert_eq!(
            dir.pipe(array, &format!("crimp encode -F pfor --binary {kind}")).bytes(),
            bytes
        );
        let info = dir.run("crimp info a.pfor --json").text();
        assert!(info.contains(&format!(r#""type":"{kind}""#)));
        assert!(info.contains(&format!(r#""bytes":{}"#, bytes.len())));
        let last = text.lines().last().unwrap();
        assert_eq!(
            dir.run(&format!("crimp contains a.pfor {last}")).text(),
            format!("{last}\tyes\n")
        );
        assert!(dir.pipe(text, "crimp compare").text().contains("pfor compact"));
        dir.pipe(text, "crimp encode -F pfor --variant lucene104")
            .fails("pfor with a Lucene --variant");
    }
    assert_eq!(
        dir.pipe("5\n7\n", "crimp encode -F pfor --variant compact").bytes(),
        pfor::encode(&[5u32, 7])
    );
    dir.pipe("5\n-7\n", "crimp encode -F pfor --mode delta").fails("line 2: -7 is below");
    dir.pipe("-1\n18446744073709551615\n", "crimp encode -F pfor")
        .fails("line 2: no type holds both -1 and");
    dir.pipe(pfor::encode(&[-1i32]), "crimp decode -F pfor --binary u64").fails("too small");
}

#[test]
fn awkward_paths_need_zero_bytes() {
    let (dir, paths) = (TestDir::new(), "/ #a \0/b\nc\0/d\x1b[0m\0");
    dir.pipe(paths, "crimp encode -0 -o x.pathdict").bytes();
    assert_eq!(dir.run("crimp decode -0 x.pathdict").text(), paths);
    let outcome = dir.run("crimp decode x.pathdict");
    assert!(outcome.stdout.is_empty());
    outcome.fails("use -0");
    dir.pipe("/a\n/b\n", "crimp encode -0 -F pathdict").fails("leave out -0");
}

#[test]
fn pfor_writes_a_bitmap_only_if_it_is_smaller_or_is_asked_for() {
    let dir = TestDir::new();
    let set = |share| {
        Vec::from_iter(
            (0..20_000u32)
                .filter(|n| n.wrapping_mul(*n).wrapping_mul(0x9e37_79b9) < u32::MAX / share),
        )
    };
    for (share, flags, mode) in [
        (2, "", "bitmap"),
        (9, "", "delta"),
        (9, "--mode auto", "bitmap"),
        (99, "--mode bitmap", "bitmap"),
    ] {
        let text = String::from_iter(set(share).iter().map(|value| format!("{value}\n")));
        let bytes = dir.pipe(&text, format!("crimp encode -F pfor {flags}").trim_end()).bytes();
        assert_eq!(dir.pipe(&bytes, "crimp decode -F pfor").bytes(), text.as_bytes());
        let info = dir.pipe(&bytes, "crimp info - -F pfor --json").bytes();
        let info: serde_json::Value = serde_json::from_slice(&info).unwrap();
        assert_eq!(info["mode"], mode, "one in {share} with `{flags}`");
    }
    for (text, message) in [
        ("5\n4\n", "line 2: 4 is below the value before it"),
        ("5\n5\n", "line 2: 5 repeats"),
        ("5\n4000000000\n", "line 2: 4000000000 is too far"),
    ] {
        dir.pipe(text, "crimp encode -F pfor --mode bitmap").fails(message);
    }
}

#[test]
fn options_that_do_not_fit_are_refused() {
    for (line, message) in [
        ("encode", "cannot tell the format"),
        ("decode", "cannot tell the format"),
        ("encode -F pfor --variant standard", "only compact, lucene84, lucene101, lucene104"),
        ("encode -F ncrlite --variant standard", "no variants"),
        ("encode -F quick4 --mode delta", "--mode is for pfor"),
        ("encode -F pfor --mode delta", "line 2: 1 is below the value before it"),
        ("encode -F pfor -0", "-0 is for paths"),
        ("encode -F pathdict --binary u32", "--binary is for integers"),
        ("decode -F pfor --dot", "--dot is for paths"),
        ("decode missing.pfor", "cannot open missing.pfor"),
        ("decode -F quick4", "standard input, read as quick4: the first byte"),
    ] {
        TestDir::new().pipe("2\n1\n", &format!("crimp {line}")).fails(message);
    }
}

#[test]
fn compare_tries_what_can_hold_the_input() {
    let codecs = |input: &str| {
        let table = TestDir::new().pipe(input, "crimp compare --json").json();
        let mut names = Vec::from_iter(
            table["codecs"].as_array().unwrap().iter().map(|row| row["codec"].as_str().unwrap()),
        );
        names.dedup();
        (names.join(" "), table["limit"].is_object())
    };
    assert_eq!(codecs("1\n5\n9\n"), ("ncrlite quick4 pfor column gzip".into(), true));
    assert_eq!(codecs("5\n5\n1\n"), ("quick4 pfor column gzip".into(), false));
    assert_eq!(codecs("5\n5000000000\n"), ("ncrlite quick4 pfor column gzip".into(), true));
    assert_eq!(codecs("/a\n/a/b\n/a-b\n"), ("pathdict gzip".into(), false));
    for (input, flags, kind) in [
        ("[\"/a\", \"/b\"]", "", "paths"),
        ("[1, 2]", "", "values"),
        ("km/h\n5\n7\n", "", "values"),
        ("url,n\n/a,1\n", " --column url", "paths"),
        ("url,n\n/a,1\n", " --column n", "values"),
        ("day,n\n2024/03/01,1\n", " --column day", "values"),
    ] {
        let outcome = TestDir::new().pipe(input, &format!("crimp compare --json{flags}"));
        let table: serde_json::Value = serde_json::from_slice(&outcome.with_notice("")).unwrap();
        assert_eq!(table["kind"], kind, "{input}");
    }

    let values = Vec::from_iter((0..1000).map(|n| 7 * n));
    let table = TestDir::new().pipe(lines(&values), "crimp compare").text();
    let row = |name| {
        table
            .lines()
            .find_map(|line| line.strip_prefix(name))
            .unwrap()
            .split_whitespace()
            .next()
            .unwrap()
    };
    assert_eq!(row("ncrlite"), set(&values).len().to_string());
    assert_eq!(row("limit lg C(N, k)"), "517");
    TestDir::new()
        .pipe("1\n1/2\n", "crimp compare")
        .fails("line 2: `1/2` is neither a whole number");
    // No cell shows whether these are paths, so that search runs to the end of the buffer.
    let names = "name,n\n".to_owned() + &"annie,1\n".repeat(40_000);
    TestDir::new().pipe(names, "crimp compare --column name").fails("line 2: `annie`");
    TestDir::new().run("crimp compare").fails("no values");
}

#[test]
fn help_shows_examples() {
    for command in ["", " encode", " decode", " compare", " info", " contains", " match", " set"] {
        assert!(
            TestDir::new().run(&format!("crimp{command} --help")).text().contains("Examples:\n  ")
        );
    }
}
