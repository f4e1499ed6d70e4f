//! Reads the allowed paths from X.509 entitlement certificates.
//!
//! - `header` and `pem` convert a proxy's header or a PEM file to DER.
//! - `extensions` finds Red Hat's extensions in the DER.
//! - `validity` reads the dates and compares them with a clock.
//! - `urls` handles version 1, which has one extension for each path. Version 3 has a payload
//!   instead, which is opened as a [`PathSet`].
//! - `pulp` implements the replacement for Pulp's `check_path`, and `common` recognizes the
//!   extensions that Pulp is certain to parse.

mod common;
mod extensions;
mod header;
mod pem;
pub mod pulp;
mod urls;
mod validity;

use std::ops::RangeInclusive;
use std::time::SystemTime;

use self::extensions::{Extensions, Parts};
use self::urls::Urls;
pub use self::validity::Clock;
use self::validity::Validity;
use crate::{Error, Grant, Options, PathSet, Rules};

/// The paths that an entitlement certificate of version 1 or 3 allows. It needs the `x509` feature.
///
/// It denies every request outside the certificate's validity period, and
/// [`check_dates`](Self::check_dates) says why.
///
/// **Opening verifies no signature or issuer.** Anyone can make a certificate that allows
/// everything, so pass only the one that your TLS layer has verified.
///
/// It borrows nothing, and is `Send + Sync`.
///
/// ```
/// use pathdict::Entitlement;
///
/// # let header = include_str!("../../tests/data/never-expires.txt");
/// // `header` is the client certificate as the reverse proxy forwarded it.
/// let entitlement = Entitlement::from_header(header)?;
/// assert!(entitlement.allows("/a/b/repodata/repomd.xml"));
/// # Ok::<(), pathdict::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Entitlement {
    version: u32,
    paths: Paths,
    /// This is `None` if the dates are malformed.
    validity: Option<Validity>,
    clock: Clock,
    der: Box<[u8]>,
}

#[cfg(feature = "serde")]
bits::serde_as_bytes!([] Entitlement, |entitlement| entitlement.as_der(), |der| Options::default().open_der(&der));

#[derive(Clone, Debug)]
enum Paths {
    Urls(Urls),
    Payload(PathSet),
}

impl Paths {
    fn allows_with(&self, request: &str, rules: Rules) -> bool {
        match self {
            Self::Urls(urls) => urls.allowed_by(request, rules).is_some(),
            Self::Payload(set) => set.allows_with(request, rules),
        }
    }
}

/// The first version whose paths are a payload.
const PAYLOAD_VERSION: u32 = 3;

impl Entitlement {
    /// Opens a certificate in PEM or DER.
    ///
    /// If the PEM has several certificates, only the first is used, as in a TLS chain. Appending a
    /// certificate to a verified one therefore grants nothing. Keys and other blocks are ignored.
    ///
    /// # Errors
    /// Fails if the certificate is malformed, if PEM parsers could disagree on which certificate is
    /// first, if it is not an entitlement certificate, or if [`PathSet::new`] rejects its payload.
    pub fn from_certificate(bytes: &[u8]) -> Result<Self, Error> {
        Options::default().open_entitlement(bytes)
    }

    /// Opens a certificate that is known to be DER. It is never searched for PEM, whatever its
    /// fields hold.
    ///
    /// # Errors
    /// As for [`from_certificate`](Self::from_certificate).
    pub fn from_der(der: &[u8]) -> Result<Self, Error> {
        Options::default().open_der(der)
    }

    /// Opens a certificate as a reverse proxy passes it in a header: PEM that is percent-encoded or
    /// has spaces for line breaks, its base64 alone or in HAProxy's double quotes, RFC 9440's
    /// `:base64:`, or Envoy's XFCC in the text format. A header that holds more than one value is
    /// refused, and so is Traefik's when the client sent an intermediate certificate.
    ///
    /// **The proxy must overwrite that header**, or a client can send any certificate in it.
    ///
    /// # Errors
    /// As for [`from_certificate`](Self::from_certificate).
    pub fn from_header(value: impl AsRef<[u8]>) -> Result<Self, Error> {
        Options::default().open_header(value)
    }

    /// Sets the time at which the certificate must be valid. The default is [`Clock::System`].
    ///
    /// ```
    /// use std::time::{Duration, UNIX_EPOCH};
    /// use pathdict::{Clock, Entitlement};
    ///
    /// # let pem = include_bytes!("../../tests/data/expired.pem");
    /// // This certificate for `/free` was valid in the year 2000.
    /// let entitlement = Entitlement::from_certificate(pem)?;
    /// assert!(!entitlement.allows("/free/x"));
    /// let reason = entitlement.check_dates().unwrap_err();
    /// assert_eq!(reason.to_string(), "the certificate expired at 2001-01-01T00:00:00Z");
    ///
    /// let in_june_2000 = UNIX_EPOCH + Duration::from_secs(960_000_000);
    /// assert!(entitlement.with_clock(Clock::At(in_june_2000)).allows("/free/x"));
    /// # Ok::<(), pathdict::Error>(())
    /// ```
    #[must_use]
    pub fn with_clock(self, clock: Clock) -> Self {
        Self { clock, ..self }
    }

    /// Returns the first and the last second of the validity period, or `None` if the dates are
    /// malformed. A date before 1970 is returned as the start of 1970.
    pub fn validity(&self) -> Option<RangeInclusive<SystemTime>> {
        self.validity.map(Validity::to_range)
    }

    /// Checks that the certificate is valid at the time of its [`Clock`]. Every check of a request
    /// does this too, so call it only to learn why a request was denied.
    ///
    /// # Errors
    /// The certificate has expired or is not valid yet, or its dates are malformed.
    pub fn check_dates(&self) -> Result<(), Error> {
        let time = match self.clock {
            Clock::System => SystemTime::now(),
            Clock::At(time) => time,
            Clock::Ignored => return Ok(()),
        };
        self.validity.ok_or_else(|| unreadable("its validity period is malformed"))?.check(time)
    }

    /// Returns the major version that the certificate states. If it states none, the version is 1
    /// if it has version 1's order or content extensions, and 3 otherwise.
    pub fn version(&self) -> u32 {
        self.version
    }

    /// The certificate that was opened, in DER.
    pub fn as_der(&self) -> &[u8] {
        &self.der
    }

    /// Returns the set in the certificate's payload, or `None` if the version is below 3. It is
    /// for browsing. A set has no dates, so check requests with [`allows`](Self::allows).
    pub fn path_set(&self) -> Option<&PathSet> {
        match &self.paths {
            Paths::Urls(_) => None,
            Paths::Payload(set) => Some(set),
        }
    }

    /// Returns the number of paths. It saturates at `u64::MAX`.
    pub fn len(&self) -> u64 {
        match &self.paths {
            Paths::Urls(urls) => urls.paths().len() as u64,
            Paths::Payload(set) => set.len(),
        }
    }

    /// Whether there are no paths, so that nothing is allowed.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Iterates over the paths in the same order as [`PathSet::iter`].
    pub fn iter(&self) -> impl Iterator<Item = String> + Clone + '_ {
        let urls = match &self.paths {
            Paths::Urls(urls) => urls.paths(),
            Paths::Payload(_) => &[],
        };
        urls.iter().cloned().chain(self.path_set().into_iter().flatten())
    }

    /// Whether exactly this path is stored, as in [`PathSet::contains`].
    pub fn contains(&self, path: &str) -> bool {
        match &self.paths {
            Paths::Urls(urls) => urls.contains(path),
            Paths::Payload(set) => set.contains(path),
        }
    }

    /// Checks a request like [`PathSet::allows`], and denies it outside the validity period. In
    /// version 1, a `$` can be anywhere in a segment and matches one or more characters up to the
    /// segment's end, so `el$v` matches `el9`.
    pub fn allows(&self, request: &str) -> bool {
        self.allows_with(request, Rules::default())
    }

    /// Like [`allows`](Self::allows), with a choice of [`Rules`].
    pub fn allows_with(&self, request: &str, rules: Rules) -> bool {
        self.check_dates().is_ok() && self.paths.allows_with(request, rules)
    }

    /// Like [`allows_with`](Self::allows_with), but returns the reason, as [`PathSet::allowed_by`]
    /// does.
    pub fn allowed_by(&self, request: &str, rules: Rules) -> Option<Grant> {
        self.check_dates().ok()?;
        match &self.paths {
            Paths::Urls(urls) => urls.allowed_by(request, rules),
            Paths::Payload(set) => set.allowed_by(request, rules),
        }
    }
}

/// Methods that open certificates. They **verify no signature or issuer**.
impl Options {
    /// [`Entitlement::from_certificate`] with these options.
    ///
    /// # Errors
    /// As for [`Entitlement::from_certificate`].
    pub fn open_entitlement(&self, bytes: &[u8]) -> Result<Entitlement, Error> {
        self.open_der(&pem::from_file(bytes)?)
    }

    /// [`Entitlement::from_header`] with these options.
    ///
    /// # Errors
    /// As for [`Entitlement::from_certificate`].
    pub fn open_header(&self, value: impl AsRef<[u8]>) -> Result<Entitlement, Error> {
        self.open_der(&header::certificate(value.as_ref())?)
    }

    /// [`Entitlement::from_der`] with these options.
    ///
    /// # Errors
    /// As for [`Entitlement::from_certificate`].
    pub fn open_der(&self, der: &[u8]) -> Result<Entitlement, Error> {
        let parts = Parts::read(der)?;
        let extensions = Extensions::of(&parts)?;
        let version = version(&extensions)?;
        let paths = if version >= PAYLOAD_VERSION {
            let payload = extensions.payload.ok_or(Error::NotEntitlement)?;
            Paths::Payload(self.open(extensions::octets(payload)?)?)
        } else {
            let urls = extensions.urls.iter().map(|value| extensions::text(value));
            Paths::Urls(Urls::new(&urls.collect::<Result<Vec<_>, _>>()?, &self.limits)?)
        };
        let validity = Validity::read(parts.validity);
        Ok(Entitlement { version, paths, validity, clock: Clock::System, der: der.into() })
    }
}

fn version(extensions: &Extensions<'_>) -> Result<u32, Error> {
    match extensions.version.map(extensions::text).transpose()? {
        Some(stated) => {
            let major = stated.split('.').next().and_then(|major| major.parse().ok());
            major.ok_or_else(|| unreadable("its version is not a number"))
        }
        None if extensions.has_order_or_content => Ok(1),
        None if extensions.payload.is_some() => Ok(PAYLOAD_VERSION),
        None => Err(Error::NotEntitlement),
    }
}

fn unreadable(reason: impl ToString) -> Error {
    Error::Certificate(reason.to_string())
}
