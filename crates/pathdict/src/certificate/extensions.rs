//! Finds Red Hat's extensions and the validity period in a DER certificate.
//!
//! Every field on the way to the extensions must have the right tag and an exact length. Fields
//! that have nothing to do with paths are skipped without parsing their contents, so an unusual
//! serial number or name cannot cause an error.
//!
//! An extension is named by an object identifier (OID), whose numeric components are called *arcs*.

use std::collections::HashSet;

use der::asn1::AnyRef;
use der::{Decode, Reader, SliceReader, Tag, TagNumber, Tagged};

use super::unreadable;
use crate::Error;

/// The DER encoding of 1.3.6.1.4.1.2312.9, the prefix of Red Hat's extensions.
pub(super) const RED_HAT: &[u8] = &[0x2b, 6, 1, 4, 1, 0x92, 0x08, 9];
/// This and the next three constants are the arcs that can follow [`RED_HAT`]. *Content* is a
/// repository that the certificate grants access to, and the *order* is the subscription.
const CONTENT: u8 = 2;
const ORDER: u8 = 4;
const VERSION: u8 = 6;
const PAYLOAD: u8 = 7;
/// The arcs after [`RED_HAT`] that identify the order's name.
const ORDER_NAME: [u8; 2] = [ORDER, 1];
/// The last two arcs of a URL's identifier, which is `RED_HAT.2.<content id>.1.6`.
const URL: [u8; 2] = [1, 6];

/// The values of Red Hat's extensions, each still encoded in DER.
#[derive(Default)]
pub(super) struct Extensions<'a> {
    pub(super) version: Option<&'a [u8]>,
    pub(super) payload: Option<&'a [u8]>,
    pub(super) urls: Vec<&'a [u8]>,
    /// Whether there is any order or content extension, which suggests version 1.
    pub(super) has_order_or_content: bool,
    /// Whether the order has a name. rhsm and Pulp use this to recognize a version 1 entitlement.
    pub(super) has_order_name: bool,
}

impl<'a> Extensions<'a> {
    pub(super) fn read(certificate: &'a [u8]) -> Result<Self, Error> {
        Self::of(&Parts::read(certificate)?)
    }

    pub(super) fn of(parts: &Parts<'a>) -> Result<Self, Error> {
        let mut found = Self::default();
        let mut seen = HashSet::new();
        let mut list = Fields::new(parts.extensions)?;
        while let Some(extension) = list.optional(Tag::Sequence)? {
            let mut fields = Fields::new(extension)?;
            let id = fields.take(Tag::ObjectIdentifier)?;
            fields.optional(Tag::Boolean)?;
            let value = fields.last(Tag::OctetString)?;
            if !is_identifier(id) {
                return Err(unreadable("an extension's identifier is malformed"));
            }
            let Some(arcs) = id.strip_prefix(RED_HAT) else { continue };
            found.has_order_or_content |= matches!(arcs, [CONTENT | ORDER, _, ..]);
            found.has_order_name |= arcs == ORDER_NAME;
            match arcs {
                [VERSION] => found.version = Some(value),
                [PAYLOAD] => found.payload = Some(value),
                [CONTENT, rest @ ..] if rest.strip_suffix(&URL).is_some_and(is_one_arc) => {
                    found.urls.push(value);
                }
                _ => continue,
            }
            if !seen.insert(arcs) {
                return Err(unreadable("it has an entitlement extension twice"));
            }
        }
        list.finish().map(|()| found)
    }
}

/// The fields of a certificate that this crate uses, each as the contents of its DER sequence.
pub(super) struct Parts<'a> {
    pub(super) validity: &'a [u8],
    /// This is empty if the certificate has no extensions.
    pub(super) extensions: &'a [u8],
}

impl<'a> Parts<'a> {
    pub(super) fn read(certificate: &'a [u8]) -> Result<Self, Error> {
        let tagged = |number: u32, constructed: bool| Tag::ContextSpecific {
            constructed,
            number: TagNumber(number),
        };
        let mut outer = Fields::new(Fields::new(certificate)?.last(Tag::Sequence)?)?;
        let mut signed = Fields::new(outer.take(Tag::Sequence)?)?;
        let _algorithm = outer.take(Tag::Sequence)?;
        let _signature = outer.last(Tag::BitString)?;

        let _version = signed.optional(tagged(0, true))?;
        let _serial = signed.take(Tag::Integer)?;
        let _signed_algorithm = signed.take(Tag::Sequence)?;
        let _issuer = signed.take(Tag::Sequence)?;
        let validity = signed.take(Tag::Sequence)?;
        let _subject = signed.take(Tag::Sequence)?;
        let _key = signed.take(Tag::Sequence)?;
        let _issuer_id = signed.optional(tagged(1, false))?;
        let _subject_id = signed.optional(tagged(2, false))?;
        let extensions = match signed.optional(tagged(3, true))? {
            Some(wrapped) => Fields::new(wrapped)?.last(Tag::Sequence)?,
            None => &[],
        };
        signed.finish().map(|()| Self { validity, extensions })
    }
}

/// Returns whether `id` is a well-formed object identifier. Its arcs are base-128 integers of any
/// length. Leading zeros are rejected, so each arc has one encoding and identifiers can be compared
/// as bytes.
pub(super) fn is_identifier(id: &[u8]) -> bool {
    id.last().is_some_and(|&last| last < 0x80)
        && id.split_inclusive(|&byte| byte < 0x80).all(|arc| arc[0] != 0x80)
}

fn is_one_arc(bytes: &[u8]) -> bool {
    bytes.iter().position(|&byte| byte < 0x80).is_some_and(|end| end + 1 == bytes.len())
}

/// Unwraps the OCTET STRING in an extension's value. An empty value counts as an empty string,
/// because that is how Candlepin 2.1 wrote one.
pub(super) fn octets(value: &[u8]) -> Result<&[u8], Error> {
    if value.is_empty() { Ok(value) } else { Fields::new(value)?.last(Tag::OctetString) }
}

/// Unwraps the string in an extension's value. An empty value counts as an empty string.
pub(super) fn text(value: &[u8]) -> Result<&str, Error> {
    if value.is_empty() {
        return Ok("");
    }
    let string = AnyRef::from_der(value).map_err(unreadable)?;
    let is_text = matches!(string.tag(), Tag::Utf8String | Tag::Ia5String | Tag::PrintableString);
    let text = str::from_utf8(string.value()).ok().filter(|_| is_text);
    text.ok_or_else(|| unreadable("its version or one of its paths is not a UTF-8 string"))
}

/// A reader for consecutive DER values.
struct Fields<'a>(SliceReader<'a>);

impl<'a> Fields<'a> {
    fn new(bytes: &'a [u8]) -> Result<Self, Error> {
        SliceReader::new(bytes).map(Self).map_err(unreadable)
    }

    /// Consumes the next value and returns its contents if it has this tag. Otherwise consumes
    /// nothing.
    fn optional(&mut self, tag: Tag) -> Result<Option<&'a [u8]>, Error> {
        if self.0.is_finished() || Tag::peek(&self.0).map_err(unreadable)? != tag {
            return Ok(None);
        }
        AnyRef::decode(&mut self.0).map(|any| Some(any.value())).map_err(unreadable)
    }

    fn take(&mut self, tag: Tag) -> Result<&'a [u8], Error> {
        self.optional(tag)?.ok_or_else(|| unreadable(format_args!("its DER lacks a {tag}")))
    }

    /// Reads a required value and checks that nothing follows it.
    fn last(mut self, tag: Tag) -> Result<&'a [u8], Error> {
        let contents = self.take(tag)?;
        self.finish().map(|()| contents)
    }

    fn finish(self) -> Result<(), Error> {
        self.0.finish().map_err(unreadable)
    }
}
