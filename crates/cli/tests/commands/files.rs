//! File ownership, special output paths, and signals.

use std::fs::{self, File};
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::time::{Duration, SystemTime};

use rustix::process::{Pid, Signal, geteuid, kill_process};

use crate::{TestDir, set};

fn ownership(dir: &TestDir, name: &str) -> (u32, u32, u32) {
    let metadata = dir.path(name).metadata().unwrap();
    (metadata.uid(), metadata.gid(), metadata.mode() & 0o7777)
}

fn set_mode(dir: &TestDir, name: &str, mode: u32) {
    fs::set_permissions(dir.path(name), PermissionsExt::from_mode(mode)).unwrap();
}

#[test]
fn owner_and_time_stay_and_setuid_goes() {
    let (dir, time) = (TestDir::new(), SystemTime::UNIX_EPOCH + Duration::from_secs(1_000_000_000));
    File::open(dir.write("a", "1\n").path("a")).unwrap().set_modified(time).unwrap();
    if geteuid().is_root() {
        chown(dir.path("a"), Some(1234), Some(5678)).unwrap();
    }
    set_mode(&dir, "a", 0o6750);
    let (owner, group, _) = ownership(&dir, "a");
    dir.run("ncrlite a").bytes();
    assert_eq!(ownership(&dir, "a.ncrlite"), (owner, group, 0o750));
    assert_eq!(dir.path("a.ncrlite").metadata().unwrap().modified().unwrap(), time);
    set_mode(&dir, "a.ncrlite", 0o4640);
    dir.pipe("2\n", "crimp encode -f -o a.ncrlite").bytes();
    assert_eq!(ownership(&dir, "a.ncrlite"), (owner, group, 0o640));
}

/// This only runs as root, because nobody else can create a file whose owner is not in its group.
#[test]
fn a_group_that_cannot_be_kept_hands_on_no_rights() {
    if !geteuid().is_root() {
        return;
    }
    let dir = TestDir::new();
    chown(dir.write("a", "1\n").path("a"), Some(1234), Some(5678)).unwrap();
    set_mode(&dir, "a", 0o664);
    set_mode(&dir, ".", 0o777);
    // Copy the binary, because the other user may not have access to the build directory.
    let copy = std::process::Command::new("cp")
        .arg(env!("CARGO_BIN_EXE_ncrlite"))
        .arg(dir.path("run"))
        .status();
    assert!(copy.unwrap().success());
    let mut command = std::process::Command::new(dir.path("run"));
    assert!(command.arg(dir.path("a")).uid(1234).gid(1234).status().unwrap().success());
    assert_eq!(ownership(&dir, "a.ncrlite"), (1234, 1234, 0o644));
}

#[test]
fn open_files_and_dangling_links_are_written_through() {
    let dir = TestDir::new();
    dir.write("a.ncrlite", set(&[4])).write("log", "old\n");
    symlink("/dev/stdout", dir.path("alias")).unwrap();
    for name in ["/dev/stdout -f", "/dev/fd/1", "alias -f", "/dev/stderr -f"] {
        let log = || File::options().append(true).open(dir.path("log")).unwrap();
        let mut command = dir.command(&format!("crimp decode a.ncrlite -o {name}"));
        assert!(command.stdout(log()).stderr(log()).status().unwrap().success());
    }
    assert_eq!(dir.read("log"), b"old\n4\n4\n4\n4\n");
    symlink("new", dir.path("dangling")).unwrap();
    dir.run("crimp decode a.ncrlite -o dangling").fails("--force");
    dir.run("crimp decode a.ncrlite -o dangling -f").bytes();
    assert!(dir.path("dangling").is_symlink());
    assert!(dir.read("new") == b"4\n");
}

#[test]
fn a_signal_leaves_no_temporary_file() {
    let dir = TestDir::new();
    let mut child = dir.stalled_decoder();
    let _input = child.stdin.take();
    kill_process(Pid::from_child(&child), Signal::TERM).unwrap();
    assert_eq!(child.wait().unwrap().signal(), Some(15));
    assert_eq!(dir.files(), "");
}

#[test]
fn a_new_file_is_no_more_readable_than_its_input() {
    for (mask, input, expected) in [
        ("022", 0o600, 0o600),
        ("022", 0o400, 0o600),
        ("022", 0o604, 0o600),
        ("022", 0o640, 0o640),
        ("002", 0o660, 0o660),
        ("077", 0o640, 0o600),
        ("022", 0o444, 0o644),
        ("027", 0o644, 0o640),
    ] {
        for arguments in [
            "encode text -F pfor",
            "encode -F pfor < text",
            "decode a.ncrlite",
            "set union public.ncrlite a.ncrlite",
        ] {
            let dir = TestDir::new();
            dir.write("text", "1\n")
                .write("a.ncrlite", set(&[1]))
                .write("public.ncrlite", set(&[]));
            set_mode(&dir, "public.ncrlite", 0o644);
            for name in ["text", "a.ncrlite"] {
                if geteuid().is_root() {
                    chown(dir.path(name), None, Some(5678)).unwrap();
                }
                set_mode(&dir, name, input);
            }
            dir.shell(&format!("umask {mask}; \"$0\" {arguments} -o out")).bytes();
            let (_, group, mode) = ownership(&dir, "out");
            assert_eq!(mode, expected, "{arguments}, from {input:o}");
            if input & 0o044 == 0o040 {
                assert_eq!(group, ownership(&dir, "text").1);
            }
        }
    }
}

#[test]
fn a_named_pipe_that_closes_early_is_an_error() {
    let dir = TestDir::new();
    dir.write("a.ncrlite", set(&Vec::from_iter(0..1_000_000)));
    dir.shell("mkfifo pipe; head -c 1 pipe > /dev/null & \"$0\" decode a.ncrlite -o pipe")
        .fails("cannot write pipe");
}
