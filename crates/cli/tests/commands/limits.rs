//! Huge inputs must hit a limit before they take much time or memory.

use crate::{TestDir, huge_run, lines};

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

#[cfg(target_os = "linux")]
#[test]
fn running_out_of_memory_is_an_error_that_leaves_no_file() {
    for (source, flags) in
        [("cat /dev/zero", "-F column --binary u64"), ("seq -f /%01000.0f 9000000", "-F pathdict")]
    {
        let dir = TestDir::new();
        let outcome =
            dir.shell(&format!("ulimit -v 150000; {source} | \"$0\" encode {flags} -o a"));
        assert_eq!(outcome.status, 2, "{}", outcome.stderr);
        assert!(outcome.stderr.contains("memory"), "{}", outcome.stderr);
        assert_eq!(dir.files(), "");
    }
}
