//! Bindings for the `pathdict` crate: payloads, certificates and `check_path`.

use std::collections::HashMap;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use pathdict::pulp::{self, Answer};
use pathdict::{Clock, Entitlement, Limit, Limits, Options, PathSet, Rules, Variant};
use pyo3::exceptions::{PyException, PyImportError, PyTypeError};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;
use pyo3::types::{PyBytes, PyList, PyString};

use crate::call::{check_memory, error, parse_choice, run_native, try_with_capacity};
use crate::data::{Source, to_bytes};

const LIMITS: [(&str, Limit); 6] = [
    ("max_word_bytes", Limit::WordBytes),
    ("max_nodes", Limit::Nodes),
    ("max_depth", Limit::Depth),
    ("max_path_bytes", Limit::PathBytes),
    ("max_paths", Limit::Paths),
    ("max_text_bytes", Limit::TextBytes),
];
/// Handling one path takes about as long as decoding this many integers. See [`run_native`].
const PATH_COST: usize = 64;

fn options(given: HashMap<String, u64>) -> PyResult<Options> {
    let limits = given.into_iter().try_fold(Limits::default(), |limits, (name, limit)| {
        let what = LIMITS.iter().find(|(known, _)| *known == name);
        what.map(|&(_, what)| limits.with(what, limit))
            .ok_or_else(|| PyTypeError::new_err(format!("unexpected keyword argument '{name}'")))
    });
    Ok(Options::default().limits(limits?))
}

/// Borrows the strings of a list without copying their text.
fn borrow_all(list: &Bound<'_, PyList>) -> PyResult<Vec<PyBackedStr>> {
    let mut strings = try_with_capacity(list.len())?;
    for item in list {
        strings.push(item.extract()?);
    }
    Ok(strings)
}

/// Builds a Python list of strings. Unlike PyO3's conversions, it does not panic if memory runs
/// out.
fn to_list<'py>(
    py: Python<'py>,
    strings: impl IntoIterator<Item = impl AsRef<str>>,
) -> PyResult<Bound<'py, PyList>> {
    let list = PyList::empty(py);
    for string in strings {
        list.append(PyString::from_bytes(py, string.as_ref().as_bytes())?)?;
    }
    Ok(list)
}

/// Returns the payload, and the paths that the variant left out because they lie below others.
#[pyfunction]
pub fn pathdict_encode<'py>(
    paths: &Bound<'py, PyList>,
    variant: &str,
    limits: HashMap<String, u64>,
) -> PyResult<(Bound<'py, PyBytes>, Bound<'py, PyList>)> {
    /// Upper bounds on the bytes that encoding takes for a segment, and for a byte of text.
    const SEGMENT_COST: usize = 160;
    const BYTE_COST: usize = 4;
    let py = paths.py();
    let variants = [("standard", Variant::Standard), ("candlepin", Variant::Candlepin)];
    let options = options(limits)?.variant(parse_choice("variant", &variants, variant)?);
    let paths = borrow_all(paths)?;
    let encoded = run_native(py, PATH_COST * paths.len(), || {
        let cost = |path: &PyBackedStr| {
            let slashes = path.bytes().filter(|&byte| byte == b'/').count();
            SEGMENT_COST * slashes.max(1) + BYTE_COST * path.len()
        };
        check_memory(paths.iter().map(cost).fold(0, usize::saturating_add))?;
        Ok(options.encode(&paths)?)
    })?;
    Ok((to_bytes(py, &encoded.bytes)?, to_list(py, encoded.folded.iter().map(|fold| &fold.path))?))
}

#[pyfunction]
pub fn pathdict_decode<'py>(
    data: &Bound<'py, PyAny>,
    limits: HashMap<String, u64>,
) -> PyResult<Bound<'py, PyList>> {
    let py = data.py();
    let data = Source::new(data)?;
    let options = options(limits)?;
    to_list(py, run_native(py, usize::MAX, || Ok(options.decode(data.as_ref())?))?)
}

#[pyclass(frozen, module = "crimp._native")]
pub struct Paths(Opened);

enum Opened {
    Payload(PathSet),
    Certificate(Entitlement),
}

/// Evaluates `$body` with the set or the entitlement, which have the same methods.
macro_rules! either {
    ($self:ident, $paths:ident => $body:expr) => {
        match &$self.0 {
            Opened::Payload($paths) => $body,
            Opened::Certificate($paths) => $body,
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

fn system_time(seconds: i64) -> PyResult<SystemTime> {
    let shift = if seconds < 0 { SystemTime::checked_sub } else { SystemTime::checked_add };
    shift(&UNIX_EPOCH, Duration::from_secs(seconds.unsigned_abs()))
        .ok_or_else(|| error("the time is outside the range of the system's clock"))
}

/// Opens `bytes` as a proxy's header if `form` is `"header"`, and otherwise as DER or PEM.
fn entitlement(options: Options, form: &str, bytes: &[u8]) -> Result<Entitlement, pathdict::Error> {
    match (form, bytes) {
        ("header", _) => options.open_header(bytes),
        // DER starts with a SEQUENCE tag and a long-form length, which valid UTF-8 never does.
        (_, [0x30, 0x80..=0xbf, ..]) => options.open_der(bytes),
        _ => options.open_entitlement(bytes),
    }
}

/// Returns whether a certificate allows a request, as Pulp's `check_path` does. A certificate that
/// cannot be opened as an entitlement allows nothing.
#[pyfunction]
pub fn check_path(
    data: &Bound<'_, PyAny>,
    request: &str,
    limits: HashMap<String, u64>,
) -> PyResult<bool> {
    let py = data.py();
    let data = Source::new(data)?;
    let options = options(limits)?;
    let check = || Ok(pulp::check_path(&options, data.as_ref(), request)?);
    match run_native(py, data.len(), check)? {
        Answer::Denied => Ok(false),
        Answer::Allowed => Ok(true),
        Answer::AllowedIfParsed { der } => cryptography_parses(py, &der),
    }
}

/// Whether `cryptography` can parse a certificate's extensions. Pulp raises an error if it cannot.
fn cryptography_parses(py: Python<'_>, der: &[u8]) -> PyResult<bool> {
    let x509 = py.import("cryptography.x509").map_err(|cause| {
        if !cause.is_instance_of::<PyImportError>(py) {
            return cause;
        }
        let missing = error("the certificate has an unusual extension: install `cryptography`");
        missing.set_cause(py, Some(cause));
        missing
    })?;
    let certificate = x509.call_method1("load_der_x509_certificate", (to_bytes(py, der)?,));
    match certificate.and_then(|certificate| certificate.getattr("extensions")) {
        Ok(_) => Ok(true),
        // The errors of `cryptography` have no common base class more specific than `Exception`.
        Err(cause) if cause.is_instance_of::<PyException>(py) => Ok(false),
        Err(cause) => Err(cause),
    }
}

#[pymethods]
impl Paths {
    #[staticmethod]
    fn from_payload(data: &Bound<'_, PyAny>, limits: HashMap<String, u64>) -> PyResult<Self> {
        let source = Source::new(data)?;
        let options = options(limits)?;
        let set = run_native(data.py(), source.len(), || Ok(options.open(source.as_ref())?))?;
        Ok(Self(Opened::Payload(set)))
    }

    /// `form` is `"certificate"` or `"header"`. `at` is the time at which the certificate must be
    /// valid, in seconds since 1970, and the default is the system's time.
    #[staticmethod]
    fn from_certificate(
        form: &str,
        data: &Bound<'_, PyAny>,
        at: Option<i64>,
        ignore_dates: bool,
        limits: HashMap<String, u64>,
    ) -> PyResult<Self> {
        let clock = match at {
            Some(seconds) => Clock::At(system_time(seconds)?),
            None if ignore_dates => Clock::Ignored,
            None => Clock::System,
        };
        let source = Source::new(data)?;
        let options = options(limits)?;
        let open = || Ok(entitlement(options, form, source.as_ref())?);
        let opened = run_native(data.py(), source.len(), open)?;
        Ok(Self(Opened::Certificate(opened.with_clock(clock))))
    }

    /// The first and the last second of a certificate's validity period, counted from 1970.
    fn validity(&self) -> Option<(u64, u64)> {
        let Opened::Certificate(entitlement) = &self.0 else { return None };
        let seconds = |time: &SystemTime| Some(time.duration_since(UNIX_EPOCH).ok()?.as_secs());
        let period = entitlement.validity()?;
        seconds(period.start()).zip(seconds(period.end()))
    }

    /// Raises an error if this is a certificate that is not valid at the time of its clock.
    fn check_dates(&self) -> PyResult<()> {
        match &self.0 {
            Opened::Payload(_) => Ok(()),
            Opened::Certificate(entitlement) => entitlement.check_dates().map_err(error),
        }
    }

    fn len(&self) -> u64 {
        either!(self, paths => paths.len())
    }

    fn version(&self) -> PyResult<u32> {
        match &self.0 {
            Opened::Payload(_) => Err(error("a payload has no version")),
            Opened::Certificate(entitlement) => Ok(entitlement.version()),
        }
    }

    /// The payload, or the certificate in DER.
    fn source<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyBytes>> {
        match &self.0 {
            Opened::Payload(set) => to_bytes(py, set.as_bytes()),
            Opened::Certificate(entitlement) => to_bytes(py, entitlement.as_der()),
        }
    }

    /// The payload, unless the certificate is of version 1.
    fn payload<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyBytes>>> {
        self.set().map(|set| to_bytes(py, set.as_bytes())).transpose()
    }

    /// Returns the paths of a version 1 certificate, which lists them individually, or else `None`.
    fn urls<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyList>>> {
        self.set().is_none().then(|| either!(self, paths => to_list(py, paths.iter()))).transpose()
    }

    /// Returns `(name, is_path, has_children)` for each segment directly below `prefix`.
    fn children<'py>(&self, py: Python<'py>, prefix: &str) -> PyResult<Bound<'py, PyList>> {
        let list = PyList::empty(py);
        for child in self.set().into_iter().flat_map(|set| set.children(prefix)) {
            let name = PyString::from_bytes(py, child.name.as_bytes())?;
            list.append((name, child.is_path, child.has_children))?;
        }
        Ok(list)
    }

    fn contains(&self, path: &str) -> bool {
        either!(self, paths => paths.contains(path))
    }

    fn allows(&self, request: &str, strict: bool, listing: bool) -> bool {
        either!(self, paths => paths.allows_with(request, rules(strict, listing)))
    }

    /// A byte for each request: 1 if it is allowed, and else 0.
    fn allows_each<'py>(
        &self,
        requests: &Bound<'py, PyList>,
        strict: bool,
        listing: bool,
    ) -> PyResult<Bound<'py, PyBytes>> {
        let py = requests.py();
        let requests = borrow_all(requests)?;
        let answers = run_native(py, PATH_COST * requests.len(), || {
            let mut answers = try_with_capacity(requests.len())?;
            let allows = |request: &PyBackedStr| u8::from(self.allows(request, strict, listing));
            answers.extend(requests.iter().map(allows));
            Ok(answers)
        })?;
        to_bytes(py, &answers)
    }
}

impl Paths {
    fn set(&self) -> Option<&PathSet> {
        match &self.0 {
            Opened::Payload(set) => Some(set),
            Opened::Certificate(entitlement) => entitlement.path_set(),
        }
    }
}
