//! Recognizes the common extensions, which the Python package `cryptography` is certain to parse.
//!
//! Pulp raises an error if that package rejects any extension, and what it rejects varies between
//! its releases. This module therefore accepts only a narrow subset of valid DER, which covers what
//! Candlepin issues. Anything else is not necessarily invalid: `cryptography` has to decide.

use std::collections::HashSet;

use der::asn1::{AnyRef, PrintableStringRef};
use der::{Decode, Reader, SliceReader};

use super::extensions::{Parts, RED_HAT, is_identifier};

const BOOLEAN: u8 = 1;
const BIT_STRING: u8 = 3;
const OCTET_STRING: u8 = 4;
const IDENTIFIER: u8 = 6;
const UTF8_STRING: u8 = 12;
const PRINTABLE_STRING: u8 = 19;
const IA5_STRING: u8 = 22;
const SEQUENCE: u8 = 0x30;
const SET: u8 = 0x31;
/// DER omits a flag that has its default value, false.
const TRUE: (u8, &[u8]) = (BOOLEAN, &[0xff]);

/// 2.16.840.1.113730.1. As with Red Hat's extensions, `cryptography` does not parse the values.
const NETSCAPE: &[u8] = &[0x60, 0x86, 0x48, 1, 0x86, 0xf8, 0x42, 1];
/// The identifiers 2.5.29.*.
const SUBJECT_KEY_ID: &[u8] = &[0x55, 29, 14];
const KEY_USAGE: &[u8] = &[0x55, 29, 15];
const SUBJECT_ALT_NAME: &[u8] = &[0x55, 29, 17];
const BASIC_CONSTRAINTS: &[u8] = &[0x55, 29, 19];
const AUTHORITY_KEY_ID: &[u8] = &[0x55, 29, 35];
const EXTENDED_KEY_USAGE: &[u8] = &[0x55, 29, 37];

/// A DER value, as `(tag, contents)`.
type Value<'a> = (u8, &'a [u8]);

/// Whether every extension of a certificate is a common one, is valid, and appears only once.
pub(super) fn has_only_common_extensions(certificate: &[u8]) -> bool {
    let mut seen = HashSet::new();
    let is_common_and_new = |extension| {
        let (SEQUENCE, fields) = extension else { return false };
        match split_values(fields).as_deref() {
            Some(
                &[(IDENTIFIER, id), (OCTET_STRING, value)]
                | &[(IDENTIFIER, id), TRUE, (OCTET_STRING, value)],
            ) => is_short_identifier(id) && seen.insert(id) && is_common(id, value),
            _ => false,
        }
    };
    Parts::read(certificate).is_ok_and(|parts| all_values(parts.extensions, is_common_and_new))
}

/// Returns whether the extension with this object identifier and value is in the accepted subset.
fn is_common(id: &[u8], value: &[u8]) -> bool {
    if id.starts_with(RED_HAT) || id.starts_with(NETSCAPE) {
        return true;
    }
    let Some(&[value]) = split_values(value).as_deref() else { return false };
    match (id, value) {
        (SUBJECT_KEY_ID, (OCTET_STRING, _)) => true,
        // Accept only the first seven flags. The other two, encipherOnly and decipherOnly, are
        // valid only together with keyAgreement, so we leave them to `cryptography`.
        (KEY_USAGE, (BIT_STRING, &[unused @ 1..=7, flags])) => {
            flags.trailing_zeros() == u32::from(unused)
        }
        (SUBJECT_ALT_NAME, (SEQUENCE, names)) => all_values(names, is_general_name),
        (BASIC_CONSTRAINTS, (SEQUENCE, fields)) => matches!(fields, [] | [BOOLEAN, 1, 0xff]),
        (AUTHORITY_KEY_ID, (SEQUENCE, fields)) => is_authority_key_id(fields),
        (EXTENDED_KEY_USAGE, (SEQUENCE, purposes)) => {
            all_values(purposes, |(tag, id)| tag == IDENTIFIER && is_short_identifier(id))
        }
        _ => false,
    }
}

/// Accepts a key identifier that is alone or is followed by both an issuer and a positive serial
/// number.
fn is_authority_key_id(fields: &[u8]) -> bool {
    const KEY_ID: u8 = 0x80;
    const ISSUER: u8 = 0xa1;
    const SERIAL: u8 = 0x82;
    match split_values(fields).as_deref() {
        Some([(KEY_ID, _)]) => true,
        Some([(KEY_ID, _), (ISSUER, names), (SERIAL, [1..=0x7f, ..] | [0, 0x80..=0xff, ..])]) => {
            all_values(names, is_general_name)
        }
        _ => false,
    }
}

fn is_general_name(name: Value<'_>) -> bool {
    const DNS: u8 = 0x82;
    const DIRECTORY: u8 = 0xa4;
    const URI: u8 = 0x86;
    match name {
        (DNS | URI, text) => text.is_ascii(),
        (DIRECTORY, name) => match split_values(name).as_deref() {
            Some([(SEQUENCE, parts)]) => all_values(parts, is_name_part),
            _ => false,
        },
        _ => false,
    }
}

/// Accepts a part of a distinguished name that has a single attribute, such as `CN=a`.
fn is_name_part(part: Value<'_>) -> bool {
    const COMMON_NAME: &[u8] = &[0x55, 4, 3];
    const COUNTRY: &[u8] = &[0x55, 4, 6];
    const EMAIL: &[u8] = &[0x2a, 0x86, 0x48, 0x86, 0xf7, 13, 1, 9, 1];
    let (SET, attributes) = part else { return false };
    let Some(&[(SEQUENCE, fields)]) = split_values(attributes).as_deref() else { return false };
    let Some(&[(IDENTIFIER, id), (tag, text)]) = split_values(fields).as_deref() else {
        return false;
    };
    let has_valid_length = match id {
        COMMON_NAME => (1..=64).contains(&text.len()),
        COUNTRY => text.len() == 2 && text.is_ascii(),
        // The locality, state, organization and organizational unit.
        [0x55, 4, 7 | 8 | 10 | 11] | EMAIL => !text.is_empty(),
        _ => false,
    };
    has_valid_length
        && match tag {
            UTF8_STRING => str::from_utf8(text).is_ok(),
            PRINTABLE_STRING => PrintableStringRef::new(text).is_ok(),
            IA5_STRING => text.is_ascii(),
            _ => false,
        }
}

/// Accepts an object identifier within the limits of `cryptography`, which allows 63 bytes in total
/// and also limits each component (arc). We allow nine bytes, or 63 bits, for an arc.
fn is_short_identifier(id: &[u8]) -> bool {
    is_identifier(id)
        && id.len() <= 63
        && id.split_inclusive(|&byte| byte < 0x80).all(|arc| arc.len() <= 9)
}

/// Whether the bytes are one or more DER values that all pass the test.
fn all_values<'a>(bytes: &'a [u8], test: impl FnMut(Value<'a>) -> bool) -> bool {
    !bytes.is_empty() && split_values(bytes).is_some_and(|values| values.into_iter().all(test))
}

/// Splits consecutive DER values. Only the first byte of each tag is kept, which is enough to tell
/// the tags above from all others.
fn split_values(bytes: &[u8]) -> Option<Vec<Value<'_>>> {
    let mut reader = SliceReader::new(bytes).ok()?;
    let mut values = Vec::new();
    while let Some(tag) = reader.peek_byte() {
        values.push((tag, AnyRef::decode(&mut reader).ok()?.value()));
    }
    Some(values)
}
