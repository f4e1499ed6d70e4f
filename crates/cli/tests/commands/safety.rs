//! Failures must not lose data.

use std::io::{Read, Write};

use crate::{Outcome, TestDir, huge_run, lines, set};

#[test]
fn an_existing_file_needs_force() {
    let dir = TestDir::new();
    dir.write("in", "1\n")
        .write("a.ncrlite", "old")
        .run("crimp encode in -o a.ncrlite")
        .fails("--force");
    dir.pipe("1x", "crimp encode -o a.ncrlite --force").fails("line 1");
    assert_eq!(dir.read("a.ncrlite"), b"old");
    dir.run("crimp encode in -o a.ncrlite --force").bytes();
    assert_eq!(dir.read("a.ncrlite"), set(&[1]));
    assert_eq!(dir.files(), "a.ncrlite in");
    dir.run("crimp encode in -F pfor -o ./in --force").fails("both the input and the output");
    assert_eq!(dir.read("in"), b"1\n");
    dir.run("crimp encode in -o nowhere/a.pfor").fails("cannot write nowhere/a.pfor");
}

#[test]
fn a_late_error_leaves_no_file() {
    let (dir, bytes) = (TestDir::new(), set(&Vec::from_iter((0..200_000).map(|n| 5 * n))));
    dir.pipe(&bytes[..bytes.len() - 9], "crimp decode -F ncrlite -o out").fails("ends early");
    assert_eq!(dir.files(), "");
}

/// Starts `crimp encode`, and returns once it has checked its output and is waiting for more input.
fn waiting_encoder(dir: &TestDir) -> std::process::Child {
    let mut child = dir.command("crimp encode -o a.ncrlite").spawn().unwrap();
    child.stdin.as_mut().unwrap().write_all(lines(0..200_000).as_bytes()).unwrap();
    child
}

#[test]
fn a_kill_leaves_nothing_under_the_final_name() {
    let dir = TestDir::new();
    let mut child = dir.stalled_decoder();
    child.kill().unwrap();
    child.wait().unwrap();
    assert!(dir.files().starts_with(".crimp-"));
    assert!(!dir.files().contains("out"));
}

#[test]
fn a_file_that_appears_meanwhile_is_left_alone() {
    let dir = TestDir::new();
    let child = waiting_encoder(&dir);
    dir.write("a.ncrlite", "theirs");
    Outcome::from(child.wait_with_output().unwrap()).fails("cannot write a.ncrlite");
    assert_eq!(dir.read("a.ncrlite"), b"theirs");
    assert_eq!(dir.files(), "a.ncrlite");
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_loses_nothing() {
    let dir = TestDir::new();
    dir.write("ids", lines((0..100_000u64).map(|n| n * n)));
    let script = "trap '' XFSZ; ulimit -f 8; exec \"$0\" ids";
    let mut shell = std::process::Command::new("sh");
    shell.args(["-c", script, env!("CARGO_BIN_EXE_ncrlite")]).current_dir(dir.path(""));
    Outcome::from(shell.output().unwrap()).fails("cannot write ids.ncrlite");
    assert_eq!(dir.files(), "ids");
    let full = std::fs::File::options().write(true).open("/dev/full").unwrap();
    let outcome = dir.command("crimp encode ids -F quick4").stdout(full).output().unwrap();
    Outcome::from(outcome).fails("cannot write standard output");
}

#[cfg(unix)]
#[test]
fn links_and_pipes_stay_what_they_are() {
    let dir = TestDir::new();
    dir.write("real", "old").write("a.ncrlite", set(&[4]));
    std::os::unix::fs::symlink("real", dir.path("link")).unwrap();
    dir.run("crimp decode a.ncrlite -o link --force").bytes();
    assert!(dir.path("link").is_symlink());
    assert!(dir.read("real") == b"4\n");
    assert!(std::process::Command::new("mkfifo").arg(dir.path("pipe")).status().unwrap().success());
    let mut child = dir.command("crimp decode a.ncrlite -o pipe").spawn().unwrap();
    assert_eq!(dir.read("pipe"), b"4\n");
    assert!(child.wait().unwrap().success());
}

#[test]
fn decoding_streams_until_the_pipe_closes() {
    let dir = TestDir::new();
    dir.write("all.ncrlite", huge_run());
    for line in ["crimp decode all.ncrlite", "ncrlite -dc all.ncrlite"] {
        let (mut child, mut start) =
            (dir.command(&format!("{line} --limit {}", u64::MAX)).spawn().unwrap(), [0; 6]);
        child.stdout.take().unwrap().read_exact(&mut start).unwrap();
        assert_eq!(&start, b"0\n1\n2\n");
        Outcome::from(child.wait_with_output().unwrap()).bytes();
    }
}
