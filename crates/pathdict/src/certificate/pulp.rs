//! The logic behind the Python package's `check_path`, which replaces Pulp's function of that name.
//!
//! It must never allow a request that Pulp denies. Where Pulp raises an error, it may allow the
//! request only if rhsm does. It therefore applies [`Rules::Strict`], and in addition denies
//! requests under certificates that Pulp and rhsm interpret differently from this crate. "Other
//! readers" in FORMAT.md lists the cases.
//!
//! It ignores the validity period, because Pulp checks that before it calls `check_path`.

use super::extensions::{self, Extensions, Parts};
use super::urls::Urls;
use super::{Entitlement, Paths, common, pem};
use crate::{Error, Limit, Limits, Options, PathSet, Rules, Variant};

/// The maximum number of segments in a path. Pulp and rhsm recurse once for each segment, and
/// Python's limit of 1,000 stack frames also has to cover the server's own.
const MAX_DEPTH: usize = 256;

impl Options {
    /// Opens PEM or DER for the Python package's `check_path`. A certificate whose extensions do not
    /// open as an entitlement within the limits gives `None`, since it allows nothing.
    ///
    /// # Errors
    /// The bytes are not a certificate, or memory runs out.
    #[doc(hidden)]
    pub fn open_in_place_of_pulp(&self, bytes: &[u8]) -> Result<Option<Entitlement>, Error> {
        let der = if pem::is_der(bytes) { bytes.into() } else { pem::from_file(bytes)? };
        match self.open_der(&der) {
            Ok(entitlement) => Ok(Some(entitlement)),
            Err(Error::OutOfMemory) => Err(Error::OutOfMemory),
            Err(_) => Parts::read(&der).map(|_| None),
        }
    }
}

impl Entitlement {
    /// Whether `cryptography` is certain to parse every extension. If not, `check_path` must ask it.
    #[doc(hidden)]
    pub fn has_only_common_extensions(&self) -> bool {
        common::has_only_common_extensions(&self.der)
    }

    /// The answer of the Python package's `check_path`, if `cryptography` can parse the extensions.
    #[doc(hidden)]
    pub fn allows_in_place_of_pulp(&self, request: &str) -> bool {
        if !self.paths.allows_with(request, Rules::Strict) {
            return false;
        }
        let Ok(extensions) = Extensions::read(&self.der) else {
            return false;
        };
        // Pulp and rhsm both treat a certificate that states no version as version 1.
        let Some(version) = extensions.version.map_or(Some("1.0"), text_as_pulp_reads_it) else {
            return false;
        };
        match &self.paths {
            Paths::Urls(_) => extensions.has_order_name && urls_allow(&extensions.urls, request),
            Paths::Payload(set) => {
                extensions.version.is_some() && pulp_or_rhsm_reads_payload(set, version, request)
            }
        }
    }
}

/// Returns the string in an extension's value if Pulp can read it. Pulp raises an error for any
/// type other than UTF8String, and for any character that is not ASCII.
fn text_as_pulp_reads_it(value: &[u8]) -> Option<&str> {
    const UTF8_STRING: u8 = 12;
    extensions::text(value).ok().filter(|text| value.starts_with(&[UTF8_STRING]) && text.is_ascii())
}

/// Returns whether Pulp would allow the request under these version 1 URLs.
///
/// Pulp tries them in order and raises an error at the first that it cannot read, so later ones do
/// not count. A URL with `//` inside never matches, because Pulp collapses repeated slashes only in
/// the request.
fn urls_allow(values: &[&[u8]], request: &str) -> bool {
    let readable = values.iter().map_while(|value| text_as_pulp_reads_it(value));
    let urls = Vec::from_iter(readable.filter(|url| !url.trim_matches('/').contains("//")));
    // The caller's limits were checked on opening.
    let limits = Limits::default().with(Limit::Depth, u64::MAX).with(Limit::PathBytes, u64::MAX);
    Urls::new(&urls, &limits).is_ok_and(|urls| urls.allowed_by(request, Rules::Strict).is_some())
}

/// Returns whether Pulp or rhsm would evaluate the request against this payload without raising an
/// error.
fn pulp_or_rhsm_reads_payload(set: &PathSet, version: &str, request: &str) -> bool {
    let stats = set.stats();
    let pulp_answers = || !set.graph.repeats_a_word(stats.edges);
    let rhsm_answers = request.starts_with('/')
        && version.split('.').next() == Some("3")
        && version.split('.').all(|number| number.parse::<u32>().is_ok());
    stats.variant == Variant::Candlepin
        && stats.depth <= MAX_DEPTH
        && (rhsm_answers || pulp_answers())
}
