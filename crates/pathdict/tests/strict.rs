//! The default rule denies a request that some server could resolve to another directory.

use pathdict::{Grant, PathSet, Rules};
use quickcheck::{Gen, QuickCheck};

fn set(paths: &[&str]) -> PathSet {
    PathSet::new(&pathdict::encode(paths).unwrap()).unwrap()
}

#[track_caller]
fn assert_denied(set: &PathSet, request: &str) {
    assert!(!set.allows(request), "{request}");
    assert_eq!(set.allowed_by(request, Rules::default()), None, "{request}");
    assert_eq!(set.allowed_by(request, Rules::StrictListing), None, "{request}");
}

#[test]
fn a_detour_is_denied_although_rhsm_allows_it() {
    let set = set(&["/free", "/a/$v/b"]);
    for request in [
        "/paid/x.rpm?/../../free",
        "/paid/../free/x",
        "/free/../paid//../free/x",
        "/free/x/../y",
        "/./free",
        "./free",
        "/a/1/./b",
    ] {
        assert_denied(&set, request);
        assert!(set.allows_with(request, Rules::Prefix), "{request}");
    }
}

#[test]
fn a_dot_segment_is_denied_in_every_spelling() {
    let set = set(&["/free"]);
    let dots = [".", "..", "%2e", "%2E%2e", ".%2e", "%252e%252E", "%%32%65.", ".\t.", "..%20"];
    let starts = ["/", "\\", ";", "%2f", "%2F", "%5c", "%3B", "%252f"];
    let ends = starts.into_iter().chain(["?", "#", "%00", ";a=b/"]);
    for (dots, start) in dots.into_iter().flat_map(|dots| starts.map(|start| (dots, start))) {
        assert_denied(&set, &format!("/free/x{start}{dots}"));
        for end in ends.clone() {
            assert_denied(&set, &format!("/free/x{start}{dots}{end}paid"));
        }
    }
    assert_denied(&set, &format!("/free/%{}2e", "25".repeat(100_000)));
}

#[test]
fn dots_and_escapes_in_names_are_allowed() {
    let set = set(&["/free", "/org/a%2Fb"]);
    for request in [
        "//free//x",
        "/free/a..b/.hidden/c%2B%2B.rpm",
        "/free/.../..a/a../%2ea",
        "/free/100%/a%2/%zz/%ff",
        "/free/a%2Fb\\c;d",
        "/free/%2525.txt",
    ] {
        assert_eq!(set.allowed_by(request, Rules::Strict), Some(Grant::Path("/free".into())));
    }
    assert!(set.allows("/org/a%2Fb/x"));
    assert!(set.allows_with("/org/listing", Rules::StrictListing));
    assert!(!set.allows("/org/listing"));
}

#[test]
fn a_variable_matches_one_segment_on_every_server() {
    let set = set(&["/a/$v/os"]);
    for request in ["/a/b%2Fc/os", "/a/b\\c/os", "/a/b%5cc/os", "/a/b%252fc/os"] {
        assert_denied(&set, request);
        assert!(set.allows_with(request, Rules::Prefix), "{request}");
    }
    assert!(set.allows("/a/9%2B/os/b%2Fc"));
}

#[test]
fn strict_is_rhsms_rule_without_dot_segments() {
    fn property(stored: Vec<(u8, u8)>, asked: Vec<u8>) {
        let word = |at: u8| ["a", "b", "$v", "listing", ".", "..", "", ".a"][usize::from(at) % 8];
        let paths = stored.iter().map(|&(a, b)| format!("/{}/{}", word(a % 3), word(b)));
        let set = PathSet::new(&pathdict::encode(paths).unwrap()).unwrap();
        let request = String::from_iter(asked.iter().map(|&at| format!("/{}", word(at))));
        let has_dots = asked.iter().any(|&at| matches!(word(at), "." | ".."));
        for (strict, rhsm) in
            [(Rules::Strict, Rules::Prefix), (Rules::StrictListing, Rules::Listing)]
        {
            let expected = set.allowed_by(&request, rhsm).filter(|_| !has_dots);
            assert_eq!(set.allows_with(&request, strict), expected.is_some(), "{request}");
            assert_eq!(set.allowed_by(&request, strict), expected, "{request}");
        }
    }
    QuickCheck::new()
        .rng(Gen::from_size_and_seed(6, 22))
        .tests(1000)
        .quickcheck(property as fn(_, _));
}
