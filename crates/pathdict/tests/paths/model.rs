//! Compares the crate with a simple model that keeps the paths in a list.

use std::collections::BTreeSet;

use pathdict::{Error, Grant, Options, PathSet, Rules, Variant, decode, encode};
use quickcheck::{Arbitrary, Gen, QuickCheck, Testable};

fn check(property: impl Testable) {
    QuickCheck::new().rng(Gen::from_size_and_seed(60, 7)).tests(400).quickcheck(property);
}

const WORDS: [&str; 14] = [
    "a",
    "b",
    "a-b",
    "$x",
    "$y",
    "#",
    "listing",
    "eight-by",
    "eight-bytes",
    "eight-byte",
    "é",
    "..a",
    ".",
    "..",
];

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Path(Vec<&'static str>);

impl Arbitrary for Path {
    fn arbitrary(g: &mut Gen) -> Self {
        let words = &WORDS[..*g.choose(&[2, 7, 14]).unwrap()];
        let len = *g.choose(&[1, 2, 3, 3, 4, 4, 4, 4, 5, 5, 5, 5, 6, 6]).unwrap();
        Self((0..len).map(|_| *g.choose(words).unwrap()).collect())
    }
}

fn spell(segments: &[&str]) -> String {
    format!("/{}", segments.join("/"))
}

fn spell_all<'a>(paths: impl IntoIterator<Item = &'a Path>) -> Vec<String> {
    paths.into_iter().map(|path| spell(&path.0)).collect()
}

#[test]
fn standard_keeps_every_path_in_a_minimal_graph() {
    fn property(paths: Vec<Path>, probes: Vec<Path>) {
        let (bytes, model) =
            (encode(spell_all(&paths)).unwrap(), BTreeSet::from_iter(paths.clone()));
        assert_eq!(
            encode(paths.iter().rev().chain(&paths).map(|path| path.0.join("//") + "/")).unwrap(),
            bytes
        );
        assert_eq!(decode(&bytes).unwrap(), spell_all(&model));

        let below = |prefix: &[&str]| -> BTreeSet<Vec<_>> {
            model
                .iter()
                .filter(|path| path.0.len() > prefix.len() && path.0.starts_with(prefix))
                .map(|path| path.0[prefix.len()..].to_vec())
                .collect()
        };
        let prefixes = || {
            paths
                .iter()
                .chain(&probes)
                .flat_map(|path| (0..=path.0.len()).map(|len| &path.0[..len]))
        };
        let set = PathSet::new(&bytes).unwrap();
        for prefix in prefixes() {
            assert_eq!(set.contains(&spell(prefix)), model.contains(&Path(prefix.to_vec())));
            let below = below(prefix);
            let expected =
                BTreeSet::from_iter(below.iter().map(|rest| rest[0])).into_iter().map(|name| {
                    (
                        name,
                        below.contains(&vec![name]),
                        below.iter().any(|rest| rest[0] == name && rest.len() > 1),
                    )
                });
            assert!(
                set.children(&spell(prefix))
                    .map(|child| (child.name, child.is_path, child.has_children))
                    .eq(expected)
            );
        }

        let stats = set.stats();
        assert_eq!(set.len(), model.len() as u64);
        assert_eq!(stats.text_bytes, spell_all(&model).concat().len() as u64);
        assert_eq!(stats.word_list_bytes + stats.count_bytes + stats.node_bytes, bytes.len());
        assert_eq!(set.edges().count(), stats.edges);
        if !paths.is_empty() {
            assert_eq!(stats.nodes, BTreeSet::from_iter(prefixes().map(below)).len().max(3));
        }
    }
    check(property as fn(_, _));
}

#[test]
fn candlepin_reports_what_it_folds() {
    fn property(paths: BTreeSet<Path>) {
        let encoded =
            Options::default().variant(Variant::Candlepin).encode(spell_all(&paths)).unwrap();
        let top = |path: &Path| paths.iter().find(|above| path.0.starts_with(&above.0)).unwrap();
        let (kept, folded): (Vec<_>, Vec<_>) = paths.iter().partition(|&path| top(path) == path);
        assert_eq!(decode(&encoded.bytes).unwrap(), spell_all(kept));
        let expected = folded.into_iter().map(|path| (spell(&path.0), spell(&top(path).0)));
        assert!(encoded.folded.into_iter().map(|fold| (fold.path, fold.into)).eq(expected));
    }
    check(property as fn(_));
}

#[test]
fn matching_agrees_with_trying_every_path() {
    fn property(paths: Vec<Path>, requests: Vec<(Path, Path)>) {
        let set = PathSet::new(&encode(spell_all(&paths)).unwrap()).unwrap();
        for (request, more) in requests {
            let raw = [request.0, more.0[1..].iter().copied().take(2).collect()].concat();
            let mut request = Vec::new();
            for &segment in &raw {
                match segment {
                    "." => {}
                    ".." => drop(request.pop()),
                    _ => request.push(segment),
                }
            }
            let fits = |stored: &[&str]| {
                stored.len() <= request.len()
                    && stored.iter().zip(&request).all(|(s, r)| s == r || s.starts_with('$'))
            };
            let granting: Vec<_> = paths.iter().filter(|path| fits(&path.0)).collect();
            let directory = request.len().saturating_sub(1);
            let leading = paths
                .iter()
                .filter(|path| request.last() == Some(&"listing") && path.0.len() > directory);
            let listed: Vec<_> = leading
                .map(|path| &path.0[..directory])
                .filter(|stored| fits(stored))
                .map(spell)
                .collect();

            let text = raw.join("//");
            assert_eq!(set.allows_with(&text, Rules::Prefix), !granting.is_empty());
            assert_eq!(
                set.allows_with(&spell(&raw), Rules::Listing),
                !granting.is_empty() || !listed.is_empty()
            );
            let shortest = granting.iter().map(|path| path.0.len()).min();
            match set.allowed_by(&text, Rules::Listing) {
                Some(Grant::Path(path)) => assert!(
                    granting.iter().any(|g| spell(&g.0) == path && Some(g.0.len()) == shortest)
                ),
                Some(Grant::Listing(path)) => {
                    assert!(granting.is_empty());
                    assert!(listed.contains(&path));
                }
                _ => {
                    assert!(granting.is_empty());
                    assert!(listed.is_empty());
                }
            }
        }
    }
    check(property as fn(_, _));
}

#[test]
fn nothing_gets_out_of_a_prefix() {
    let set = PathSet::new(&encode(["/content/$v/os"]).unwrap()).unwrap();
    for request in [
        "/content/7/os/../debug",
        "/content/7/os/x/../../../8",
        "/content/../os",
        "/content/./os",
        "/content/7/os\0",
        "/content/7/o",
        "",
        "/",
    ] {
        assert!(!set.allows(request), "{request}");
        assert!(!set.allows_with(request, Rules::Prefix), "{request}");
    }
    for request in
        ["/content/7/os/x/..", "/x/../content/7/./os", "/../content/7/os", "/content/7/os/%2e%2e"]
    {
        assert!(set.allows_with(request, Rules::Prefix), "{request}");
    }
}

#[test]
fn paths_that_cannot_be_stored_are_named() {
    assert_eq!(encode(["/a", "//"]), Err(Error::BarePath("//".into())));
    assert_eq!(encode(["/a\0b"]), Err(Error::ZeroByte("/a\0b".into())));
}

#[test]
fn a_long_word_list_round_trips_across_threads() {
    let paths: Vec<_> =
        (0..80_000).map(|n| format!("/{:02}/a-rather-long-name-{n:06}", n / 1000)).collect();
    let set = PathSet::new(&encode(&paths).unwrap()).unwrap();
    assert!(set.stats().inflated_bytes > 2_000_000);
    std::thread::scope(|scope| {
        scope.spawn(|| assert!(set.iter().eq(paths.iter().cloned())));
        scope.spawn(|| {
            assert!(paths.iter().all(|path| set.allows(path)));
            assert!(paths.iter().all(|path| !set.allows(&format!("{path}x"))));
        });
    });
}
