//! The `ncrlite` command.

use crate::{Place, set};

#[test]
fn files_are_replaced_and_come_back() {
    let place = Place::new();
    place.write("a.txt", "1\n5\n").write("b", "7\r\n").run("ncrlite a.txt b").bytes();
    assert_eq!(
        (place.files(), place.read("a.txt.ncrlite")),
        ("a.txt.ncrlite b.ncrlite".into(), set(&[1, 5]))
    );
    place.run("ncrlite --decompress a.txt.ncrlite").bytes();
    assert_eq!((place.files(), place.read("a.txt")), ("a.txt b.ncrlite".into(), b"1\n5\n".into()));
    place.write("c.bin", set(&[2])).run("ncrlite -d c.bin").bytes();
    assert_eq!(
        (place.files(), place.read("c.bin.out")),
        ("a.txt b.ncrlite c.bin.out".into(), b"2\n".into())
    );
}

#[test]
fn flags_keep_redirect_and_force() {
    let place = Place::new();
    assert_eq!(place.write("a", "3\n").run("ncrlite -c a").bytes(), set(&[3]));
    place.run("ncrlite --keep a").bytes();
    place.write("a", "4\n").run("ncrlite a").fails("a.ncrlite exists");
    assert_eq!(place.run("ncrlite -dc a.ncrlite").text(), "3\n");
    place.run("ncrlite -dkf a.ncrlite").bytes();
    assert_eq!((place.files(), place.read("a")), ("a a.ncrlite".into(), b"3\n".into()));
    assert_eq!(place.pipe("2\n1\n", "ncrlite").noting("sorted"), set(&[1, 2]));
    assert_eq!(place.pipe(set(&[1, 2]), "ncrlite -d -").text(), "1\n2\n");
    place.run("ncrlite -c a a").fails("only one set");
}

#[test]
fn flags_are_spelled_as_in_go() {
    let place = Place::new();
    place.write("a", "3\n8\n").run("ncrlite --keep=true a").bytes();
    assert_eq!(place.run("ncrlite --d --c --info=false a.ncrlite").text(), "3\n8\n");
    assert!(place.run("ncrlite -dic a.ncrlite").text().contains("\n\n3\n8\nMaximum value"));
    place.run("ncrlite -k --keep=false --f=true a").bytes();
    assert_eq!(place.files(), "a.ncrlite");
}

#[test]
fn input_that_would_not_come_back_is_kept() {
    for (input, reason) in [
        ("id\n1\n2\n", "a header"),
        ("1\n2\n# from the ledger\n", "comments"),
        ("1 # one\n2\n", "comments"),
        ("2\n1\n", "an order"),
        ("1\n1\n2\n", "repeats"),
        ("1\n0x2\n", "plain decimal"),
        ("1\n00000002\n\n\n\n\n\n\n\n\n\n\n\n\n\n\n\n\n\n\n\n\n\n\n\n", "plain decimal"),
        ("[1, 2]", "JSON"),
        ("1 2", "one line"),
    ] {
        let place = Place::new();
        let ran = place.write("a", input).run("ncrlite --dedup a");
        assert!(ran.stderr.lines().last().unwrap().contains(reason), "{}", ran.stderr);
        ran.noting("kept a: ");
        assert_eq!((place.read("a"), place.read("a.ncrlite")), (input.into(), set(&[1, 2])));
    }
}

#[test]
fn a_failure_keeps_the_input_and_spares_other_files() {
    let place = Place::new();
    place.write("a", "1\n1\n").write("b", "2\n").run("ncrlite a b").fails("line 2: 1 repeats");
    place
        .write("c.ncrlite", &set(&[1, 90, 800])[..4])
        .run("ncrlite -d c.ncrlite")
        .fails("c.ncrlite");
    assert_eq!(place.files(), "a b.ncrlite c.ncrlite");
}

#[cfg(unix)]
#[test]
fn permissions_carry_over() {
    use std::os::unix::fs::PermissionsExt;
    let place = Place::new();
    std::fs::set_permissions(place.write("a", "1\n").path("a"), PermissionsExt::from_mode(0o460))
        .unwrap();
    for (line, output) in [("ncrlite a", "a.ncrlite"), ("ncrlite -d a.ncrlite", "a")] {
        place.run(line).bytes();
        assert_eq!(place.path(output).metadata().unwrap().permissions().mode() & 0o777, 0o460);
    }
    std::os::unix::fs::symlink("a", place.path("link")).unwrap();
    place.run("ncrlite link").noting("kept link: it is not a regular file");
}

#[test]
fn info_has_the_references_fields() {
    let place = Place::new();
    let text = place.write("a.ncrlite", set(&[0, 1, 3, 5, 9])).run("ncrlite -i a.ncrlite").text();
    let expected = "\
max bitlength        2
codelength h[0]      2
dictionary size      18b

Codebook bitlengths:
 0 10
 1 0
 2 11

Maximum value    (N)  10
Number of values (k)  5
Theoretical best avg  1.0B
Overhead              501.7%
";
    assert_eq!((&*text, &*place.files()), (expected, "a.ncrlite"));
    assert!(
        place.pipe(set(&[u64::MAX]), "ncrlite -i").text().contains("(N)  18446744073709551616\n")
    );
    assert!(place.pipe(set(&[]), "ncrlite -i").text().ends_with("Overhead              n/a\n"));
}
