//! The `ncrlite` command.

use crate::{TestDir, set};

#[test]
fn files_are_replaced_and_come_back() {
    let dir = TestDir::new();
    dir.write("a.txt", "1\n5\n").write("b", "7\r\n").run("ncrlite a.txt b").bytes();
    assert_eq!(dir.files(), "a.txt.ncrlite b.ncrlite");
    assert_eq!(dir.read("a.txt.ncrlite"), set(&[1, 5]));
    dir.run("ncrlite --decompress a.txt.ncrlite").bytes();
    assert_eq!(dir.files(), "a.txt b.ncrlite");
    assert_eq!(dir.read("a.txt"), b"1\n5\n");
    dir.write("c.bin", set(&[2])).run("ncrlite -d c.bin").bytes();
    assert_eq!(dir.files(), "a.txt b.ncrlite c.bin.out");
    assert_eq!(dir.read("c.bin.out"), b"2\n");
}

#[test]
fn flags_keep_redirect_and_force() {
    let dir = TestDir::new();
    assert_eq!(dir.write("a", "3\n").run("ncrlite -c a").bytes(), set(&[3]));
    dir.run("ncrlite --keep a").bytes();
    dir.write("a", "4\n").run("ncrlite a").fails("a.ncrlite exists");
    assert_eq!(dir.run("ncrlite -dc a.ncrlite").text(), "3\n");
    dir.run("ncrlite -dkf a.ncrlite").bytes();
    assert_eq!(dir.files(), "a a.ncrlite");
    assert_eq!(dir.read("a"), b"3\n");
    assert_eq!(dir.pipe("2\n1\n", "ncrlite").with_notice("sorted"), set(&[1, 2]));
    assert_eq!(dir.pipe(set(&[1, 2]), "ncrlite -d -").text(), "1\n2\n");
    dir.run("ncrlite -c a a").fails("only one set");
}

#[test]
fn flags_are_spelled_as_in_go() {
    let dir = TestDir::new();
    dir.write("a", "3\n8\n").run("ncrlite --keep=true a").bytes();
    assert_eq!(dir.run("ncrlite --d --c --info=false a.ncrlite").text(), "3\n8\n");
    assert!(dir.run("ncrlite -dic a.ncrlite").text().contains("\n\n3\n8\nMaximum value"));
    dir.run("ncrlite -k --keep=false --f=true a").bytes();
    assert_eq!(dir.files(), "a.ncrlite");
}

#[test]
fn input_that_would_not_come_back_is_kept() {
    for (input, reason) in [
        ("id\n1\n2\n", "a header"),
        ("1\n2\n# from the ledger\n", "comments"),
        ("# from the ledger\n1\n2\n", "comments"),
        ("1 # one\n2\n", "comments"),
        ("2\n1\n", "an order"),
        ("1\n1\n2\n", "repeats"),
        ("1\n0x2\n", "plain decimal"),
        ("1\n00000002\n\n\n\n\n\n\n\n\n\n\n\n\n\n\n\n\n\n\n\n\n\n\n\n", "plain decimal"),
        ("[1, 2]", "JSON"),
        ("1 2", "one line"),
    ] {
        let dir = TestDir::new();
        let outcome = dir.write("a", input).run("ncrlite --dedup a");
        assert!(outcome.stderr.lines().last().unwrap().contains(reason), "{}", outcome.stderr);
        outcome.with_notice("kept a: ");
        assert_eq!(dir.read("a"), input.as_bytes());
        assert_eq!(dir.read("a.ncrlite"), set(&[1, 2]));
    }
}

#[test]
fn leading_zeros_are_decimal_as_in_go() {
    let dir = TestDir::new();
    assert_eq!(dir.pipe("007\n010\n", "ncrlite").bytes(), set(&[7, 10]));
    dir.pipe("0x10\n20\n", "ncrlite").fails("--hex or --decimal");
    assert_eq!(dir.pipe("0x10\n20\n", "ncrlite --decimal").bytes(), set(&[16, 20]));
    dir.pipe("a,1\nb,2\n", "ncrlite").fails("--column is a flag of `crimp encode`");
}

#[test]
fn a_failure_keeps_the_input_and_spares_other_files() {
    let dir = TestDir::new();
    dir.write("a", "1\n1\n").write("b", "2\n").run("ncrlite a b").fails("line 2: 1 repeats");
    dir.write("c.ncrlite", &set(&[1, 90, 800])[..4]).run("ncrlite -d c.ncrlite").fails("c.ncrlite");
    assert_eq!(dir.files(), "a b.ncrlite c.ncrlite");
}

#[cfg(unix)]
#[test]
fn permissions_carry_over() {
    use std::os::unix::fs::PermissionsExt;
    let dir = TestDir::new();
    std::fs::set_permissions(dir.write("a", "1\n").path("a"), PermissionsExt::from_mode(0o460))
        .unwrap();
    for (line, output) in [("ncrlite a", "a.ncrlite"), ("ncrlite -d a.ncrlite", "a")] {
        dir.run(line).bytes();
        assert_eq!(dir.path(output).metadata().unwrap().permissions().mode() & 0o777, 0o460);
    }
    std::os::unix::fs::symlink("a", dir.path("link")).unwrap();
    dir.run("ncrlite link").with_notice("kept link: it is not a regular file");
}

#[test]
fn info_has_the_references_fields() {
    let dir = TestDir::new();
    let text = dir.write("a.ncrlite", set(&[0, 1, 3, 5, 9])).run("ncrlite -i a.ncrlite").text();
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
    assert_eq!(text, expected);
    assert_eq!(dir.files(), "a.ncrlite");
    assert!(
        dir.pipe(set(&[u64::MAX]), "ncrlite -i").text().contains("(N)  18446744073709551616\n")
    );
    assert!(dir.pipe(set(&[]), "ncrlite -i").text().ends_with("Overhead              n/a\n"));
}
