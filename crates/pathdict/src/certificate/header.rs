//! From the value of a reverse proxy's header to the DER of the certificate that it verified.
//!
//! A proxy that appends to a header, where it should overwrite it, leaves the client's own value
//! beside the verified one. Nothing says which is which, so a header of several values is refused.

use super::{pem, unreadable};
use crate::Error;

/// The keys that start Envoy's `x-forwarded-client-cert`. A subject is always quoted there, which
/// tells it from the line that OpenSSL prints before a certificate.
const XFCC_STARTS: [&str; 8] =
    ["by=", "hash=", "cert=", "chain=", "subject=\"", "issuer=\"", "uri=", "dns="];

pub(super) fn certificate(value: &[u8]) -> Result<Vec<u8>, Error> {
    let raw = String::from_utf8_lossy(value);
    let raw = raw.trim_end();
    let starts_with = |key: &&str| {
        raw.trim_start().get(..key.len()).is_some_and(|start| start.eq_ignore_ascii_case(key))
    };
    single_value(if XFCC_STARTS.iter().any(starts_with) { xfcc_certificate(raw)? } else { raw })
}

/// Reads PEM, bare base64 or RFC 9440's `:base64:`, each percent-encoded or not.
fn single_value(raw: &str) -> Result<Vec<u8>, Error> {
    if raw.contains(',') {
        return Err(several_values());
    }
    let text = percent_decode(raw)?;
    if !text.contains(pem::DASHES) {
        if text.contains(',') {
            return Err(several_values());
        }
        let text = text.trim();
        let digits = text.strip_prefix(':').and_then(|rest| rest.strip_suffix(':')).unwrap_or(text);
        let der = pem::base64(digits).ok().filter(|der| !der.is_empty());
        return der.ok_or_else(|| unreadable("the header holds no certificate"));
    }
    // Several blocks are a chain, unless a comma or a change of encoding lies between them.
    let has_seam = text.contains(',') || raw.contains('%') && raw.contains("-----BEGIN ");
    if has_seam && pem::has_several(&text) || pem::outside_blocks(&text).any(has_bare_certificate) {
        return Err(several_values());
    }
    pem::first_certificate_on_one_line(&text)
}

/// Whether the text has a full line of base64 that starts as a certificate's DER does.
fn has_bare_certificate(text: &str) -> bool {
    const PEM_LINE: usize = 64;
    text.split(|digit: char| !digit.is_ascii_alphanumeric() && !matches!(digit, '+' | '/'))
        .any(|word| word.len() >= PEM_LINE && word.starts_with("MI"))
}

/// The `Cert` of Envoy's header, or else its `Chain`, which starts with that certificate.
///
/// The header has an element for each proxy on the way, with commas between them. An element is
/// `key=value` pairs with semicolons between them, and a value may be in double quotes.
fn xfcc_certificate(header: &str) -> Result<&str, Error> {
    let refuse = |reason: &str| unreadable(format_args!("Envoy's XFCC header {reason}"));
    let mut certificate = None;
    let mut chain = None;
    let mut rest = header.trim_start();
    while !rest.is_empty() {
        let (key, value, after) = xfcc_pair(rest).ok_or_else(|| refuse("is malformed"))?;
        let slot = match key.to_ascii_lowercase().as_str() {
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

/// The first key and value, and what follows them: nothing, or a separator and the rest.
fn xfcc_pair(text: &str) -> Option<(&str, &str, &str)> {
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
    (is_key && (after.is_empty() || after.starts_with([';', ',']))).then_some((key, value, after))
}

/// Leaves `+` as it is: Apache does not escape it, and it is a digit of base64.
fn percent_decode(text: &str) -> Result<String, Error> {
    let mut pieces = text.split('%');
    let mut bytes = Vec::from(pieces.next().unwrap_or_default());
    for piece in pieces {
        let digit = |at: usize| char::from(*piece.as_bytes().get(at)?).to_digit(16);
        let (Some(high), Some(low)) = (digit(0), digit(1)) else {
            return Err(unreadable("the header has a % without two hex digits"));
        };
        bytes.push((16 * high + low) as u8);
        bytes.extend(&piece.as_bytes()[2..]);
    }
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

/// Traefik puts commas in a chain, so that looks just like values that were joined.
fn several_values() -> Error {
    unreadable(
        "the header holds more than one value, as joined headers and Traefik's chain do: \
         have the proxy overwrite it with the client's certificate alone",
    )
}
