//! Owners, special names and signals.

use std::fs::{self, File};
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::time::{Duration, SystemTime};

use rustix::process::{Pid, Signal, geteuid, kill_process};

use crate::{Place, set};

fn ownership(place: &Place, name: &str) -> (u32, u32, u32) {
    let metadata = place.path(name).metadata().unwrap();
    (metadata.uid(), metadata.gid(), metadata.mode() & 0o7777)
}

fn set_mode(place: &Place, name: &str, mode: u32) {
    fs::set_permissions(place.path(name), PermissionsExt::from_mode(mode)).unwrap();
}

#[test]
fn owner_and_time_stay_and_setuid_goes() {
    let (place, time) = (Place::new(), SystemTime::UNIX_EPOCH + Duration::from_secs(1_000_000_000));
    File::open(place.write("a", "1\n").path("a")).unwrap().set_modified(time).unwrap();
    if geteuid().is_root() {
        chown(place.path("a"), Some(1234), Some(5678)).unwrap();
    }
    set_mode(&place, "a", 0o6750);
    let (owner, group, _) = ownership(&place, "a");
    place.run("ncrlite a").bytes();
    assert_eq!(ownership(&place, "a.ncrlite"), (owner, group, 0o750));
    assert_eq!(place.path("a.ncrlite").metadata().unwrap().modified().unwrap(), time);
    set_mode(&place, "a.ncrlite", 0o4640);
    place.pipe("2\n", "crimp encode -f -o a.ncrlite").bytes();
    assert_eq!(ownership(&place, "a.ncrlite"), (owner, group, 0o640));
}

/// Only root can make a file whose group its owner is not in.
#[test]
fn a_group_that_cannot_be_kept_hands_on_no_rights() {
    if !geteuid().is_root() {
        return;
    }
    let place = Place::new();
    chown(place.write("a", "1\n").path("a"), Some(1234), Some(5678)).unwrap();
    set_mode(&place, "a", 0o664);
    set_mode(&place, ".", 0o777);
    // The other user may have no way to the build's directory.
    let copy = std::process::Command::new("cp")
        .arg(env!("CARGO_BIN_EXE_ncrlite"))
        .arg(place.path("run"))
        .status();
    assert!(copy.unwrap().success());
    let mut command = std::process::Command::new(place.path("run"));
    assert!(command.arg(place.path("a")).uid(1234).gid(1234).status().unwrap().success());
    assert_eq!(ownership(&place, "a.ncrlite"), (1234, 1234, 0o644));
}

#[test]
fn open_files_and_dangling_links_are_written_through() {
    let place = Place::new();
    place.write("a.ncrlite", set(&[4])).write("log", "old\n");
    symlink("/dev/stdout", place.path("alias")).unwrap();
    for name in ["/dev/stdout -f", "/dev/fd/1", "alias -f", "/dev/stderr -f"] {
        let log = || File::options().append(true).open(place.path("log")).unwrap();
        let mut command = place.command(&format!("crimp decode a.ncrlite -o {name}"));
        assert!(command.stdout(log()).stderr(log()).status().unwrap().success());
    }
    assert_eq!(place.read("log"), b"old\n4\n4\n4\n4\n");
    symlink("new", place.path("dangling")).unwrap();
    place.run("crimp decode a.ncrlite -o dangling").fails("--force");
    place.run("crimp decode a.ncrlite -o dangling -f").bytes();
    assert!(place.path("dangling").is_symlink() && place.read("new") == b"4\n");
}

#[test]
fn a_signal_leaves_no_temporary_file() {
    let place = Place::new();
    let mut child = place.command("crimp encode -o a.ncrlite").spawn().unwrap();
    let _input = child.stdin.take();
    while place.files().is_empty() {
        assert!(child.try_wait().unwrap().is_none());
        std::thread::sleep(Duration::from_millis(2));
    }
    kill_process(Pid::from_child(&child), Signal::TERM).unwrap();
    assert_eq!((child.wait().unwrap().signal(), &*place.files()), (Some(15), ""));
}
