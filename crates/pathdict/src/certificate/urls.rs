//! The paths of a version 1 certificate, which lists them one by one.

use crate::builder::segments;
use crate::request::Request;
use crate::{Error, Grant, Limit, Limits, Rules};

/// The paths, normalized and sorted as a [`PathSet`](crate::PathSet) would return them.
#[derive(Clone, Debug)]
pub(super) struct Urls(Vec<String>);

impl Urls {
    /// Normalizes and sorts the URLs. One without any segment, such as `/`, is dropped, because it
    /// would be a prefix of every request and allow everything.
    pub(super) fn new(urls: &[&str], limits: &Limits) -> Result<Self, Error> {
        let mut paths = Vec::new();
        for &url in urls {
            if url.contains('\0') {
                return Err(Error::ZeroByte(url.into()));
            }
            let path = join_segments(segments(url));
            limits.check(Limit::Depth, segments(url).count() as u64)?;
            limits.check(Limit::PathBytes, path.len() as u64)?;
            paths.extend((!path.is_empty()).then_some(path));
        }
        paths.sort_unstable_by(|a, b| segments(a).cmp(segments(b)));
        paths.dedup();
        Ok(Self(paths))
    }

    pub(super) fn paths(&self) -> &[String] {
        &self.0
    }

    pub(super) fn contains(&self, path: &str) -> bool {
        self.0.binary_search_by(|stored| segments(stored).cmp(segments(path))).is_ok()
    }

    /// Matches the request's segments against each path in turn. There is no backtracking, so the
    /// time is linear in the total length of the paths and the request.
    pub(super) fn allowed_by(&self, request: &str, rules: Rules) -> Option<Grant> {
        let request = Request::new(request, rules)?;
        let asked =
            Vec::from_iter(segments(&request.path).filter(|&name| name != ".").map(|name| {
                Segment { name, can_fill_variable: request.can_fill_variable(name.as_bytes()) }
            }));
        let matched = |path: &str| {
            segments(path).zip(&asked).take_while(|(word, segment)| segment.matches(word)).count()
        };
        let depth = |path: &str| segments(path).count();
        let granting = self.0.iter().filter(|path| matched(path) == depth(path));
        if let Some(path) = granting.min_by_key(|path| depth(path)) {
            return Some(Grant::Path(path.clone()));
        }
        let (_, directory) =
            asked.split_last().filter(|(last, _)| rules.has_listing() && last.name == "listing")?;
        let below = self.0.iter().find(|path| matched(path) >= directory.len())?;
        let joined = join_segments(segments(below).take(directory.len()));
        Some(Grant::Listing(if joined.is_empty() { "/".into() } else { joined }))
    }
}

/// A segment of a request.
struct Segment<'a> {
    name: &'a str,
    can_fill_variable: bool,
}

impl Segment<'_> {
    /// Returns whether the stored segment `word` matches this one. A `$` and the text after it match
    /// one or more characters, so `el$v` matches `el9` but not `el`.
    fn matches(&self, word: &str) -> bool {
        match word.split_once('$') {
            Some((start, _)) if self.can_fill_variable => {
                self.name.len() > start.len() && self.name.starts_with(start)
            }
            _ => word == self.name,
        }
    }
}

fn join_segments<'a>(segments: impl Iterator<Item = &'a str>) -> String {
    segments.flat_map(|segment| ["/", segment]).collect()
}
