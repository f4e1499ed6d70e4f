//! Extracts the client certificate from the HTTP header in which a reverse proxy forwards it.
//!
//! If a proxy appends to the header instead of overwriting it, a value forged by the client ends up
//! next to the verified one. They cannot be told apart, so a header with several values is
//! rejected.

use percent_encoding::percent_decode_str;

use super::{pem, unreadable};
use crate::Error;

/// The keys with which Envoy's `x-forwarded-client-cert` (XFCC) header can start. Envoy always
/// quotes the subject, which distinguishes it from the `subject=` line that OpenSSL prints before a
/// certificate.
const XFCC_STARTS: [&str; 8] =
    ["by=", "hash=", "cert=", "chain=", "subject=\"", "issuer=\"", "uri=", "dns="];

/// Returns the DER of the certificate in a header value of any supported form.
pub(super) fn certificate(value: &[u8]) -> Result<Vec<u8>, Error> {
    let raw = String::from_utf8_lossy(value);
    let raw = raw.trim_end();
    if raw.trim_start().trim_start_matches('[').trim_start().starts_with('{') {
        return Err(unreadable(
            "Envoy's XFCC header is in the JSON format: set the proxy to the text format",
        ));
    }
    let starts_with = |key: &&str| {
        raw.trim_start().get(..key.len()).is_some_and(|start| start.eq_ignore_ascii_case(key))
    };
    single_value(if XFCC_STARTS.iter().any(starts_with) { xfcc_certificate(raw)? } else { raw })
}

/// Reads PEM or one of the forms of [`base64_value`], each percent-encoded or not.
fn single_value(raw: &str) -> Result<Vec<u8>, Error> {
    if raw.contains(',') {
        return Err(several_values());
    }
    if raw.split('%').skip(1).any(|escape| !starts_with_hex_byte(escape)) {
        return Err(unreadable("the header has a % without two hex digits"));
    }
    // This leaves `+` as it is, which is right: it is a base64 digit that Apache does not escape.
    let text = percent_decode_str(raw).decode_utf8_lossy();
    if !text.contains(pem::DASHES) {
        if text.contains(',') {
            return Err(several_values());
        }
        let der = base64_value(text.trim()).ok().filter(|der| !der.is_empty());
        return der.ok_or_else(|| unreadable("the header holds no certificate"));
    }
    // Several PEM blocks may be one certificate chain, or separate header values that were joined.
    // We accept them as a chain only if they are all percent-encoded or all plain, and only white
    // space separates them.
    let looks_joined = text.contains(',') || raw.contains('%') && raw.contains("-----BEGIN ");
    if looks_joined && pem::has_several(&text)
        || pem::outside_blocks(&text).any(has_bare_certificate)
    {
        return Err(several_values());
    }
    if !pem::blocks_are_adjacent(&text) {
        return Err(unreadable(
            "the header may hold more than one value: each PEM block must end, \
             and only white space may separate the blocks",
        ));
    }
    pem::first_certificate_on_one_line(&text)
}

fn starts_with_hex_byte(text: &str) -> bool {
    text.as_bytes().first_chunk::<2>().is_some_and(|two| two.iter().all(u8::is_ascii_hexdigit))
}

/// Decodes bare base64, HAProxy's `"base64"`, or RFC 9440's `:base64:`, whose padding is optional.
fn base64_value(text: &str) -> Result<Vec<u8>, Error> {
    let between = |delimiter: char| text.strip_prefix(delimiter)?.strip_suffix(delimiter);
    let Some(digits) = between(':') else { return pem::base64(between('"').unwrap_or(text)) };
    let len = digits.bytes().filter(|byte| !byte.is_ascii_whitespace()).count();
    pem::base64(&format!("{digits}{}", "=".repeat(len.next_multiple_of(4) - len)))
}

/// Whether the text has a full line of base64 that starts as a certificate's DER does.
fn has_bare_certificate(text: &str) -> bool {
    const PEM_LINE: usize = 64;
    text.split(|digit: char| !digit.is_ascii_alphanumeric() && !matches!(digit, '+' | '/'))
        .any(|word| word.len() >= PEM_LINE && word.starts_with("MI"))
}

/// Returns the `Cert` value of Envoy's header. If there is none, returns the `Chain` value, which
/// starts with the same certificate.
///
/// The header has an element for each proxy on the way, with commas between them. An element is
/// `key=value` pairs with semicolons between them, and a value may be in double quotes.
///
/// Envoy copies the client's `URI` and `DNS` names without quotes or escapes, so any pair after the
/// first of them may be part of a name. It always writes `Cert` and `Chain` before the names.
fn xfcc_certificate(header: &str) -> Result<&str, Error> {
    let refuse = |reason: &str| unreadable(format_args!("Envoy's XFCC header {reason}"));
    let mut certificate = None;
    let mut chain = None;
    let mut follows_name = false;
    let mut rest = header.trim_start();
    while !rest.is_empty() {
        let XfccPair { key, value, after } =
            xfcc_pair(rest).ok_or_else(|| refuse("is malformed"))?;
        let key = key.to_ascii_lowercase();
        follows_name |= matches!(key.as_str(), "uri" | "dns");
        let slot = match key.as_str() {
            "cert" | "chain" if follows_name => {
                return Err(refuse(
                    "has a Cert or Chain after a URI or DNS name, which may be forged",
                ));
            }
            "cert" => &mut certificate,
            "chain" => &mut chain,
            _ => &mut None,
        };
        if slot.replace(value).is_some() || after.starts_with(',') {
            return Err(refuse("holds more than one value: set the proxy to SANITIZE_SET"));
        }
        rest = after.strip_prefix(';').unwrap_or(after);
    }
    certificate.or(chain).ok_or_else(|| refuse("has no Cert: turn `cert` on in the proxy"))
}

/// One `key=value` pair of Envoy's header.
struct XfccPair<'a> {
    key: &'a str,
    /// The value, without any quotes around it.
    value: &'a str,
    /// The rest of the header, which is empty or starts with `;` or `,`.
    after: &'a str,
}

/// Parses the pair at the start of `text`, or returns `None` if it is malformed.
fn xfcc_pair(text: &str) -> Option<XfccPair<'_>> {
    let (key, rest) = text.split_once('=')?;
    let (value, after) = match rest.strip_prefix('"') {
        Some(quoted) => {
            let mut is_escaped = false;
            let end = quoted.find(|letter: char| {
                let is_end = letter == '"' && !is_escaped;
                is_escaped = letter == '\\' && !is_escaped;
                is_end
            })?;
            (&quoted[..end], &quoted[end + 1..])
        }
        None => rest.split_at(rest.find([';', ',', '"']).unwrap_or(rest.len())),
    };
    let is_key = key.bytes().all(|letter| letter.is_ascii_alphabetic());
    (is_key && (after.is_empty() || after.starts_with([';', ',']))).then_some(XfccPair {
        key,
        value,
        after,
    })
}

/// The error for a header with several values. It mentions Traefik because that proxy separates the
/// certificates of a chain with commas, which looks exactly like joined header values.
fn several_values() -> Error {
    unreadable(
        "the header holds more than one value: the proxy must overwrite it and not append to it, \
         and a client behind Traefik must not send an intermediate certificate",
    )
}
