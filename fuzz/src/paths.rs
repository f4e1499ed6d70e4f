//! pathdict.

use std::collections::BTreeSet;

use pathdict::pulp::{self, Answer};
use pathdict::{Clock, Entitlement, Limit, Limits, Options, PathSet, Rules, Variant};

/// The defaults allow more memory than the fuzzer has.
pub fn options() -> Options {
    Options::default().limits(Limits::default().with(Limit::WordBytes, 1 << 22))
}

fn segments(path: &str) -> Vec<&str> {
    path.split('/').filter(|segment| !segment.is_empty()).collect()
}

/// Matching, on a plain list of paths.
fn allows(paths: &[Vec<&str>], request: &str) -> bool {
    let mut asked = Vec::new();
    for segment in segments(request) {
        match segment {
            "." => {}
            ".." => drop(asked.pop()),
            _ => asked.push(segment),
        }
    }
    paths.iter().any(|stored| {
        stored.len() <= asked.len()
            && stored
                .iter()
                .zip(&asked)
                .all(|(word, segment)| word == segment || word.starts_with('$'))
    })
}

/// A set answers as the list of its paths does. Of a large one, only the first paths are tried.
pub fn query(set: &PathSet, requests: &[&str]) {
    let paths = Vec::from_iter(set.iter().take(50));
    let whole = paths.len() as u64 == set.len();
    assert!(whole || paths.len() == 50);
    assert!(paths.iter().all(|path| set.contains(path)));
    assert!(set.edges().count() <= set.stats().edges);
    let stored = Vec::from_iter(paths.iter().map(|path| segments(path)));
    for request in paths.iter().map(String::as_str).take(8).chain(requests.iter().copied().take(8))
    {
        let allowed = set.allows_with(request, Rules::Prefix);
        let expected = allows(&stored, request);
        assert!(allowed == expected || allowed && !whole, "{request}");
        assert_eq!(set.allowed_by(request, Rules::Prefix).is_some(), allowed);
        assert!(set.allowed_by(request, Rules::Listing).is_some() || !allowed);
        let has_dots = segments(request).iter().any(|segment| [".", ".."].contains(segment));
        assert!(allowed && !has_dots || !set.allows(request));
        assert!(set.children(request).all(|child| child.is_path || child.has_children));
    }
}

/// Each path is kept or reported as folded, and their order does not change the bytes.
pub fn round_trip(paths: &[&str], requests: &[&str]) {
    let spelled: BTreeSet<String> =
        paths.iter().map(|path| format!("/{}", segments(path).join("/"))).collect();
    let valid = spelled.iter().all(|path| path != "/" && !path.contains('\0'));
    // DEFLATE is most of the time, so each input takes one variant, and few are encoded twice.
    let choice: usize = paths.iter().map(|path| path.len()).sum();
    let variant = [Variant::Standard, Variant::Candlepin][choice % 2];
    let encoded = options().variant(variant).encode(paths);
    assert_eq!(encoded.is_ok(), valid);
    let Ok(encoded) = encoded else { return };
    assert!(choice % 16 > 1 || options().variant(variant).encode(&spelled).unwrap() == encoded);
    assert!(variant == Variant::Candlepin || encoded.folded.is_empty());
    let set = options().open(&encoded.bytes).unwrap();
    let mut back =
        Vec::from_iter(set.iter().chain(encoded.folded.into_iter().map(|fold| fold.path)));
    back.sort();
    assert!(back.iter().eq(&spelled));
    query(&set, requests);
}

/// A certificate of either version answers as the list of its paths does.
pub fn query_entitlement(entitlement: Entitlement) {
    // The clock is fixed, so that an input behaves the same on every day.
    let start =
        entitlement.validity().filter(|period| !period.is_empty()).map(|period| *period.start());
    let entitlement = entitlement.with_clock(start.map_or(Clock::Ignored, Clock::At));
    let paths = Vec::from_iter(entitlement.iter().take(50));
    assert_eq!(entitlement.path_set().is_some(), entitlement.version() >= 3);
    for path in &paths {
        assert!(entitlement.contains(path));
        let has_dots = segments(path).iter().any(|segment| [".", ".."].contains(segment));
        let rhsm_allows = |request: String| entitlement.allows_with(&request, Rules::Prefix);
        assert!(has_dots || rhsm_allows(format!("{path}/file")), "{path}");
        assert!(!rhsm_allows(path.clone() + &"/..".repeat(path.len())));
        let answer = pulp::check_path(&options(), entitlement.as_der(), path).unwrap();
        assert!(entitlement.allows(path) || answer == Answer::Denied);
        assert_eq!(entitlement.allowed_by(path, Rules::Strict).is_some(), entitlement.allows(path));
    }
}
