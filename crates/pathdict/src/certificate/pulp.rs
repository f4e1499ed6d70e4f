//! A replacement for Pulp's `check_path`, on which the Python package's function of that name is
//! built. It needs the `x509` feature.
//!
//! It never allows a request that Pulp denies. Where Pulp raises an error, it allows the request
//! only if rhsm does. It therefore applies [`Rules::Strict`], and in addition denies requests under
//! certificates that Pulp and rhsm interpret differently from this crate.
//! "Other readers" in FORMAT.md lists those cases.
//!
//! **It ignores the validity period**, because Pulp checks that before it calls `check_path`. Any
//! other server should use an [`Entitlement`].

use super::extensions::{self, Extensions, Parts};
use super::urls::Urls;
use super::{Entitlement, Paths, common, pem};
use crate::{Error, Limit, Limits, Options, PathSet, Rules, Variant};

/// The maximum number of segments in a path. Pulp and rhsm recurse once for each segment, and
/// Python's limit of 1,000 stack frames also has to cover the server's own.
const MAX_DEPTH: usize = 256;

/// The result of [`check_path`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub enum Answer {
    /// The request is denied.
    Denied,
    /// The request is allowed.
    Allowed,
    /// The paths allow the request, but the certificate has an unusual extension. Pulp raises an
    /// error unless the Python package `cryptography` can parse every extension, so allow the
    /// request only if it can.
    AllowedIfParsed {
        /// The certificate, for `cryptography` to parse.
        der: Box<[u8]>,
    },
}

/// Checks a request against a certificate in PEM or DER. A certificate that does not open as an
/// entitlement within the limits of `options` allows nothing.
///
/// ```
/// use pathdict::Options;
/// use pathdict::pulp::{Answer, check_path};
///
/// # let pem = include_bytes!("../../tests/data/expired.pem");
/// // This certificate is for `/free`.
/// assert_eq!(check_path(&Options::default(), pem, "/free/x")?, Answer::Allowed);
/// assert_eq!(check_path(&Options::default(), pem, "/free/../paid")?, Answer::Denied);
/// # Ok::<(), pathdict::Error>(())
/// ```
///
/// # Errors
/// The bytes are not a certificate, or memory runs out.
pub fn check_path(options: &Options, certificate: &[u8], request: &str) -> Result<Answer, Error> {
    let is_der = pem::is_der(certificate);
    let der = if is_der { certificate.into() } else { pem::from_file(certificate)? };
    let entitlement = match options.open_der(&der) {
        Ok(entitlement) => entitlement,
        Err(Error::OutOfMemory) => return Err(Error::OutOfMemory),
        Err(_) => return Parts::read(&der).map(|_| Answer::Denied),
    };
    Ok(if !allows(&entitlement, request) {
        Answer::Denied
    } else if common::has_only_common_extensions(&der) {
        Answer::Allowed
    } else {
        Answer::AllowedIfParsed { der: entitlement.der }
    })
}

/// Whether the request is allowed, given that `cryptography` can parse the extensions.
fn allows(entitlement: &Entitlement, request: &str) -> bool {
    if !entitlement.paths.allows_with(request, Rules::Strict) {
        return false;
    }
    let Ok(extensions) = Extensions::read(&entitlement.der) else {
        return false;
    };
    // Pulp and rhsm both treat a certificate that states no version as version 1.
    let Some(version) = extensions.version.map_or(Some("1.0"), text_as_pulp_reads_it) else {
        return false;
    };
    match &entitlement.paths {
        Paths::Urls(_) => extensions.has_order_name && urls_allow(&extensions.urls, request),
        Paths::Payload(set) => {
            extensions.version.is_some() && pulp_or_rhsm_reads_payload(set, version, request)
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
