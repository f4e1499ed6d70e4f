//! Huge inputs must hit a limit before they take much time or memory.

use crate::{TestDir, huge_run, lines, npy};

#[test]
fn huge_claims_are_refused_at_once() {
    let dir = TestDir::new();
    dir.pipe(huge_run(), "crimp decode -F ncrlite -o out")
        .fails("above the limit of 100000000, which --limit raises");
    dir.pipe(huge_run(), "ncrlite -d").fails("--limit");
    for format in ["ncrlite", "quick4", "pfor", "pathdict"] {
        let text = if format == "pathdict" { "/1\n/2\n/3\n" } else { "1\n2\n3\n" };
        dir.pipe(text, &format!("crimp encode -F {format} --limit 2")).fails("line 3: more");
        let bytes = dir.pipe(text, &format!("crimp encode -F {format}")).bytes();
        dir.pipe(&bytes, &format!("crimp decode -F {format} --limit 2")).fails("limit of 2");
        assert_eq!(dir.pipe(&bytes, &format!("crimp decode -F {format} --limit 3")).text(), text);
    }
    assert_eq!(dir.files(), "");
}

#[test]
fn every_subcommand_checks_the_limit() {
    let dir = TestDir::new();
    dir.write("values", lines(0..70_000)).write("paths", "/1\n/2\n/3\n");
    let refuses = |line: &str, count: u32| {
        let outcome = dir.run(&format!("{line} --limit {}", count - 1));
        assert_eq!(outcome.stdout, b"", "{line}");
        outcome.fails(&format!("limit of {}", count - 1));
        assert_eq!(dir.run(&format!("{line} --limit {count}")).status, 0, "{line}");
    };
    for format in ["ncrlite", "quick4", "pfor", "column"] {
        refuses(&format!("crimp encode values -o a.{format}"), 70_000);
        for command in ["decode", "info", "contains --from values"] {
            refuses(&format!("crimp {command} a.{format}"), 70_000);
        }
    }
    refuses("crimp set diff a.ncrlite a.ncrlite", 70_000);
    refuses("ncrlite -i a.ncrlite", 70_000);
    refuses("crimp encode paths -o a.pathdict", 3);
    for command in ["decode", "decode --dot", "info", "match --from paths"] {
        refuses(&format!("crimp {command} a.pathdict"), 3);
    }
    refuses("crimp compare paths", 3);
}

#[test]
fn an_array_is_held_to_the_limit_before_it_is_read() {
    let dir = TestDir::new();
    dir.write("a.npy", npy("'|u1'", "(100000001,)", &[])).write("a.bin", [0; 24]);
    for command in ["encode -o a.column", "encode -o a.pfor", "compare"] {
        dir.run(&format!("crimp {command} a.npy")).fails("100000001 values are above the limit");
        let bare = format!("crimp {command} --binary u64 --limit 2");
        dir.run(&format!("{bare} a.bin")).fails("3 values are above the limit");
        dir.pipe([0; 24], &bare).fails("above the limit");
    }
    assert_eq!(dir.files(), "a.bin a.npy");
}

/// As `u32`, the values alone would take more memory than is allowed.
#[cfg(target_os = "linux")]
#[test]
fn an_array_of_bytes_stays_bytes_in_memory() {
    let dir = TestDir::new();
    dir.write("a.bin", vec![7; 16 << 20]);
    dir.shell("ulimit -d 50000; \"$0\" encode a.bin --binary u8 -o a.column").bytes();
    assert_eq!(column::decoded_len(&dir.read("a.column")), Ok(16 << 20));
}

#[cfg(target_os = "linux")]
#[test]
fn running_out_of_memory_is_an_error_that_leaves_no_file() {
    // The allocation that fails is the reader's, the pfor encoder's, and that of one small string.
    for (source, flags) in [
        ("cat /dev/zero", "-F column --binary u64"),
        ("head -c 32000000 /dev/urandom", "-F pfor --binary u64"),
        ("seq -f /%01000.0f 9000000", "-F pathdict"),
    ] {
        let dir = TestDir::new();
        let outcome = dir.shell(&format!("ulimit -d 50000; {source} | \"$0\" encode {flags} -o a"));
        assert_eq!(outcome.status, 2, "{}", outcome.stderr);
        assert!(outcome.stderr.contains("memory"), "{}", outcome.stderr);
        assert_eq!(dir.files(), "");
    }
}
