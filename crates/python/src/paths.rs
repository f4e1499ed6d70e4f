//! Sets of paths, from a payload or a certificate.

use std::collections::HashMap;

use pathdict::{Entitlement, Limit, Limits, Options, PathSet, Rules, Variant};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;

use crate::data::Data;
use crate::{choose, error, work};

const LIMITS: [(&str, Limit); 6] = [
    ("max_word_bytes", Limit::WordBytes),
    ("max_nodes", Limit::Nodes),
    ("max_depth", Limit::Depth),
    ("max_path_bytes", Limit::PathBytes),
    ("max_paths", Limit::Paths),
    ("max_text_bytes", Limit::TextBytes),
];
/// A path takes about as long as so many integers.
const PATH: usize = 64;

fn options(given: HashMap<String, u64>) -> PyResult<Options> {
    let limits = given.into_iter().try_fold(Limits::default(), |limits, (name, limit)| {
        let what = LIMITS.iter().find(|(known, _)| *known == name);
        what.map(|&(_, what)| limits.with(what, limit))
            .ok_or_else(|| PyTypeError::new_err(format!("unexpected keyword argument '{name}'")))
    });
    Ok(Options::default().limits(limits?))
}

/// The payload, and the paths that were folded into others.
#[pyfunction]
pub fn pathdict_encode(
    py: Python<'_>,
    paths: Vec<String>,
    variant: &str,
    limits: HashMap<String, u64>,
) -> PyResult<(Vec<u8>, Vec<String>)> {
    let variant = choose(
        "variant",
        &[("standard", Variant::Standard), ("candlepin", Variant::Candlepin)],
        variant,
    )?;
    let options = options(limits)?.variant(variant);
    let encoded = work(py, PATH * paths.len(), || options.encode(&paths))?;
    Ok((encoded.bytes, encoded.folded.into_iter().map(|fold| fold.path).collect()))
}

#[pyfunction]
pub fn pathdict_decode(
    data: &Bound<'_, PyAny>,
    limits: HashMap<String, u64>,
) -> PyResult<Vec<String>> {
    let (py, data, options) = (data.py(), Data::new(data)?, options(limits)?);
    work(py, usize::MAX, || options.decode(data.as_ref()))
}

#[pyclass(frozen, module = "crimp._native")]
pub struct Paths(Source);

enum Source {
    Payload(PathSet),
    Certificate(Entitlement),
}

/// Evaluates `$body` with the set or the entitlement, which have the same methods.
macro_rules! either {
    ($self:ident, $paths:ident => $body:expr) => {
        match &$self.0 {
            Source::Payload($paths) => $body,
            Source::Certificate($paths) => $body,
        }
    };
}

fn rules(strict: bool, listing: bool) -> Rules {
    match (strict, listing) {
        (false, false) => Rules::Prefix,
        (false, true) => Rules::Listing,
        (true, false) => Rules::Strict,
        (true, true) => Rules::StrictListing,
    }
}

/// Opens a `certificate` in DER or PEM, or a `header`.
fn entitlement(options: Options, form: &str, bytes: &[u8]) -> Result<Entitlement, pathdict::Error> {
    match (form, bytes) {
        ("header", _) => options.open_header(bytes),
        // A sequence with a long length. No text starts like this.
        (_, [0x30, 0x80..=0xbf, ..]) => options.open_der(bytes),
        _ => options.open_entitlement(bytes),
    }
}

/// What is no entitlement allows nothing.
#[pyfunction]
pub fn check_path(
    data: &Bound<'_, PyAny>,
    request: &str,
    limits: HashMap<String, u64>,
) -> PyResult<bool> {
    let py = data.py();
    let data = Data::new(data)?;
    let options = options(limits)?;
    work(py, data.len(), || match entitlement(options, "certificate", data.as_ref()) {
        Err(pathdict::Error::NotEntitlement) => Ok(false),
        opened => opened.map(|entitlement| entitlement.allows_in_place_of_pulp(request)),
    })
}

#[pymethods]
impl Paths {
    /// Opens a `payload`, a `certificate` or a `header`.
    #[staticmethod]
    fn open(form: &str, data: &Bound<'_, PyAny>, limits: HashMap<String, u64>) -> PyResult<Self> {
        let py = data.py();
        let data = Data::new(data)?;
        let options = options(limits)?;
        let source = work(py, data.len(), || {
            let source = match form {
                "payload" => options.open(data.as_ref()).map(Source::Payload),
                _ => entitlement(options, form, data.as_ref()).map(Source::Certificate),
            };
            match source {
                Err(pathdict::Error::NotEntitlement) => Ok(None),
                source => source.map(Some),
            }
        })?;
        // Every version is taken here, so the library's word on versions does not apply.
        source
            .map(Self)
            .ok_or_else(|| error("the certificate is no entitlement: it lists no content"))
    }

    fn len(&self) -> u64 {
        either!(self, paths => paths.len())
    }

    fn version(&self) -> PyResult<u32> {
        match &self.0 {
            Source::Payload(_) => Err(error("a payload has no version")),
            Source::Certificate(entitlement) => Ok(entitlement.version()),
        }
    }

    /// The payload, or the certificate in DER.
    fn source(&self) -> &[u8] {
        match &self.0 {
            Source::Payload(set) => set.as_bytes(),
            Source::Certificate(entitlement) => entitlement.as_der(),
        }
    }

    /// The payload, unless the certificate is of version 1.
    fn payload(&self) -> Option<&[u8]> {
        self.set().map(PathSet::as_bytes)
    }

    /// The paths of a certificate of version 1, which has them spelt out.
    fn urls(&self) -> Option<Vec<String>> {
        self.set().is_none().then(|| either!(self, paths => paths.iter().collect()))
    }

    /// Each segment below a prefix, with whether a path ends there and whether any goes on.
    fn children(&self, prefix: &str) -> Vec<(&str, bool, bool)> {
        let children = self.set().into_iter().flat_map(|set| set.children(prefix));
        children.map(|child| (child.name, child.is_path, child.has_children)).collect()
    }

    fn contains(&self, path: &str) -> bool {
        either!(self, paths => paths.contains(path))
    }

    fn allows(&self, request: &str, strict: bool, listing: bool) -> bool {
        either!(self, paths => paths.allows_with(request, rules(strict, listing)))
    }

    fn allows_each(
        &self,
        py: Python<'_>,
        requests: Vec<String>,
        strict: bool,
        listing: bool,
    ) -> PyResult<Vec<bool>> {
        work(py, PATH * requests.len(), || {
            Ok::<_, pathdict::Error>(
                requests.iter().map(|request| self.allows(request, strict, listing)).collect(),
            )
        })
    }
}

impl Paths {
    fn set(&self) -> Option<&PathSet> {
        match &self.0 {
            Source::Payload(set) => Some(set),
            Source::Certificate(entitlement) => entitlement.path_set(),
        }
    }
}
