//! The payload of an entitlement certificate.

use std::borrow::Cow;

use base64ct::{Base64, Encoding};
use x509_cert::Certificate;
use x509_cert::der::Decode;
use x509_cert::der::asn1::{ObjectIdentifier, OctetString};

use crate::{Error, Options, PathSet};

const EXTENSION: ObjectIdentifier = ObjectIdentifier::new_unwrap("1.3.6.1.4.1.2312.9.7");

impl PathSet {
    /// Opens the set in a version 3 entitlement certificate, in PEM or DER. It needs the `x509`
    /// feature.
    ///
    /// **This verifies no signature, issuer or date.** Anyone can make a certificate that allows
    /// everything, so pass only the one that your TLS layer has verified.
    ///
    /// In PEM, the first `CERTIFICATE` block counts, as it does in a TLS chain. All other blocks are
    /// ignored, so a certificate appended to a verified one grants nothing.
    ///
    /// # Errors
    /// The certificate cannot be read, it lacks the extension, or the payload fails as in
    /// [`new`](Self::new). An empty payload is the empty set.
    pub fn from_certificate(bytes: &[u8]) -> Result<Self, Error> {
        Options::default().open_certificate(bytes)
    }
}

impl Options {
    /// [`PathSet::from_certificate`] with these options. It too **verifies no signature or date**.
    ///
    /// # Errors
    /// As for [`PathSet::from_certificate`].
    pub fn open_certificate(&self, bytes: &[u8]) -> Result<PathSet, Error> {
        let certificate = Certificate::from_der(&der(bytes)?).map_err(unreadable)?;
        let extensions = certificate.tbs_certificate().extensions().into_iter().flatten();
        let mut ours = extensions.filter(|extension| extension.extn_id == EXTENSION);
        let value = ours.next().ok_or(Error::NotEntitlement)?.extn_value.as_bytes();
        if ours.next().is_some() {
            return Err(unreadable("it has the entitlement extension twice"));
        }
        if value.is_empty() {
            self.open(&[])
        } else {
            self.open(OctetString::from_der(value).map_err(unreadable)?.as_bytes())
        }
    }
}

fn der(bytes: &[u8]) -> Result<Cow<'_, [u8]>, Error> {
    // No text starts like this. DER is never searched for PEM, which any of its fields could hold.
    if let [0x30, 0x81..=0x84, ..] = bytes {
        return Ok(bytes.into());
    }
    let text = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
    let mut lines = text.split(|byte| b"\r\n".contains(byte)).map(<[u8]>::trim_ascii);
    lines
        .find(|line| *line == b"-----BEGIN CERTIFICATE-----")
        .ok_or_else(|| unreadable("it is neither DER nor PEM with a CERTIFICATE block"))?;
    let mut base64 = String::new();
    for line in lines {
        if line == b"-----END CERTIFICATE-----" {
            return Base64::decode_vec(&base64).map(Cow::Owned).map_err(unreadable);
        }
        base64 += &String::from_utf8_lossy(line);
    }
    Err(unreadable("its PEM block has no end"))
}

fn unreadable(reason: impl ToString) -> Error {
    Error::Certificate(reason.to_string())
}
