//! Opens encoded files and certificates behind one interface for integers and one for paths.

use std::borrow::Cow;
use std::io::{self, Read};

use anyhow::{Context, Error, Result, bail};
use bytemuck::cast_slice;
use pathdict::{Clock, Entitlement, Grant, PathSet, Rules};

use crate::format::{Format, UNKNOWN};
use crate::npy::Element;
use crate::settings::{Limit, check_limit};

/// A streaming decoder for any of the integer formats. It yields every value as a `u64`.
pub(crate) enum Decoder<R> {
    Ncrlite(Box<ncrlite::Decoder<R>>),
    Quick4(quick4::Decoder<R, u64>),
    Pfor(Box<pfor::Decoder<Peeked<R>, u64>>, Element),
    SignedPfor(Box<pfor::Decoder<Peeked<R>, i64>>, Element),
    Column(Box<column::Decoder<Peeked<R>, u64>>, Element),
    SignedColumn(Box<column::Decoder<Peeked<R>, i64>>, Element),
}

/// A reader whose first bytes have been inspected, and will be read again.
type Peeked<R> = io::Chain<io::Cursor<Vec<u8>>, R>;

fn peek<R: Read>(mut reader: R, len: u64) -> io::Result<(Vec<u8>, Peeked<R>)> {
    let mut first = Vec::new();
    reader.by_ref().take(len).read_to_end(&mut first)?;
    Ok((first.clone(), io::Cursor::new(first).chain(reader)))
}

impl<R: Read> Decoder<R> {
    pub(crate) fn new(format: Format, reader: R) -> Result<Self> {
        Ok(match format {
            Format::Ncrlite => Self::Ncrlite(ncrlite::Decoder::new(reader)?.into()),
            Format::Quick4 => Self::Quick4(quick4::Decoder::new(reader)?),
            Format::Pfor => Self::pfor(reader)?,
            Format::Column => Self::column(reader)?,
            Format::Pathdict => bail!("it holds paths, which `crimp match` looks up"),
        })
    }

    fn pfor(reader: R) -> Result<Self> {
        let (first, reader) = peek(reader, 1)?;
        let element = match pfor::Type::of(&first)? {
            pfor::Type::U32 => Element::U32,
            pfor::Type::I32 => Element::I32,
            pfor::Type::I64 => Element::I64,
            _ => Element::U64,
        };
        Ok(if element.is_signed {
            Self::SignedPfor(pfor::Decoder::new(reader)?.into(), element)
        } else {
            Self::Pfor(pfor::Decoder::new(reader)?.into(), element)
        })
    }

    fn column(reader: R) -> Result<Self> {
        /// The maximum length of a column's header, in bytes.
        const HEADER: u64 = 654;
        let (first, reader) = peek(reader, HEADER)?;
        let element = Element::of_column(column::Type::of(&first)?, column::Meaning::of(&first)?);
        Ok(if element.is_signed {
            Self::SignedColumn(column::Decoder::new(reader)?.into(), element)
        } else {
            Self::Column(column::Decoder::new(reader)?.into(), element)
        })
    }

    /// Returns the number of values, or `None` for a column, whose header does not store it.
    pub(crate) fn total(&self) -> Option<u64> {
        match self {
            Self::Ncrlite(decoder) => Some(decoder.total()),
            Self::Quick4(decoder) => Some(decoder.total()),
            Self::Pfor(decoder, _) => Some(decoder.total()),
            Self::SignedPfor(decoder, _) => Some(decoder.total()),
            Self::Column(..) | Self::SignedColumn(..) => None,
        }
    }

    /// Returns the type of the values. `next_batch` yields negative ones in two's complement.
    pub(crate) fn element(&self) -> Element {
        match self {
            Self::Pfor(_, element) | Self::SignedPfor(_, element) => *element,
            Self::Column(_, element) | Self::SignedColumn(_, element) => *element,
            Self::Ncrlite(_) | Self::Quick4(_) => Element::U64,
        }
    }

    /// The shape of the array, if a column records one.
    pub(crate) fn shape(&self) -> Option<&[u64]> {
        match self {
            Self::Column(decoder, _) => decoder.shape(),
            Self::SignedColumn(decoder, _) => decoder.shape(),
            _ => None,
        }
    }

    pub(crate) fn next_batch(&mut self) -> io::Result<Option<&[u64]>> {
        match self {
            Self::Ncrlite(decoder) => decoder.next_batch(),
            Self::Quick4(decoder) => decoder.next_batch(),
            Self::Pfor(decoder, _) => decoder.next_batch(),
            Self::Column(decoder, _) => decoder.next_batch(),
            Self::SignedPfor(decoder, _) => Ok(decoder.next_batch()?.map(cast_slice)),
            Self::SignedColumn(decoder, _) => Ok(decoder.next_batch()?.map(cast_slice)),
        }
    }
}

/// Returns the number of values in an encoded file without decoding them, or an error if it exceeds
/// the limit.
pub(crate) fn checked_len(format: Format, bytes: &[u8], limit: Limit) -> Result<u64> {
    let len = match format {
        Format::Column => column::View::<i64>::new(bytes)?.len(),
        _ => Decoder::new(format, bytes)?.total().unwrap_or_default(),
    };
    check_limit(len, "values", limit.values()).map(|()| len)
}

/// Validates an ncrlite set that is within the limit. `name` is the file's name, for the error.
pub(crate) fn inspect_set(name: &str, bytes: &[u8], limit: Limit) -> Result<ncrlite::Stats> {
    checked_len(Format::Ncrlite, bytes, limit)
        .and_then(|_| Ok(ncrlite::inspect(bytes)?))
        .with_context(|| format!("{name}, read as ncrlite"))
}

/// Whether the bytes look like a certificate, in DER or as text. The test is deliberately loose, so
/// that a mangled certificate gets an error about certificates.
pub(crate) fn is_certificate(bytes: &[u8]) -> bool {
    // Dropping the zero bytes lets the same search work on UTF-16.
    let text = Vec::from_iter(bytes.iter().filter(|&&byte| byte != 0).map(u8::to_ascii_uppercase));
    let has = |part: &str| memchr::memmem::find(&text, part.as_bytes()).is_some();
    // A DER certificate in base64 starts with "MI". In an HTTP header it can appear anywhere.
    let is_digit = |byte: &u8| byte.is_ascii_alphanumeric() || b"+/%".contains(byte);
    let has_base64 = bytes.trim_ascii().starts_with(b"MI")
        || bytes
            .split(|byte| !is_digit(byte))
            .any(|word| word.len() >= 64 && word.starts_with(b"MI"));
    // These are keys of Envoy's `x-forwarded-client-cert` (XFCC) header.
    let is_xfcc = ["BY=", "HASH=", "SUBJECT=", "URI=", "DNS="]
        .iter()
        .any(|key| text.trim_ascii().starts_with(key.as_bytes()));
    is_der(bytes) || has("--BEGIN") || has("CERTIFICATE") || has_base64 || is_xfcc
}

fn is_der(bytes: &[u8]) -> bool {
    matches!(bytes, [0x30, 0x80..=0x84, ..])
}

/// The contents of a file of paths: a bare pathdict payload, or an entitlement certificate.
pub(crate) enum Paths {
    Payload(PathSet),
    Certificate(Entitlement),
}

impl Paths {
    /// Opens a file of paths. If `format` is given, the bytes are first tried as a bare payload.
    /// Otherwise they must be a certificate.
    pub(crate) fn open(bytes: &[u8], format: Option<Format>, limit: Limit) -> Result<Self> {
        let options = limit.pathdict();
        let is_header = || !bytes.trim_ascii_end().iter().any(|byte| b"\r\n".contains(byte));
        let opened = match format.map(|_| options.open(bytes)) {
            Some(Ok(set)) => Ok(Self::Payload(set)),
            _ if is_der(bytes) => options.open_der(bytes).map(Self::Certificate),
            _ if is_certificate(bytes) && is_header() => {
                options.open_header(bytes).map(Self::Certificate)
            }
            _ if is_certificate(bytes) => options.open_entitlement(bytes).map(Self::Certificate),
            Some(Err(error)) => Err(error),
            None => bail!(UNKNOWN),
        };
        let paths = opened.map_err(explain_paths)?;
        let len = match &paths {
            Self::Payload(set) => set.len(),
            Self::Certificate(entitlement) => entitlement.len(),
        };
        check_limit(len, "paths", limit.paths()).map(|()| paths)
    }

    /// Sets the time at which a certificate must be valid. A payload has no dates.
    pub(crate) fn with_clock(self, clock: Clock) -> Self {
        match self {
            Self::Certificate(entitlement) => Self::Certificate(entitlement.with_clock(clock)),
            payload => payload,
        }
    }

    pub(crate) fn check_dates(&self) -> Result<(), pathdict::Error> {
        match self {
            Self::Payload(_) => Ok(()),
            Self::Certificate(entitlement) => entitlement.check_dates(),
        }
    }

    pub(crate) fn allowed_by(&self, request: &str, rules: Rules) -> Option<Grant> {
        match self {
            Self::Payload(set) => set.allowed_by(request, rules),
            Self::Certificate(entitlement) => entitlement.allowed_by(request, rules),
        }
    }

    /// Returns the paths as a set, for listing or drawing. Do not match requests against it,
    /// because it has no dates, and version 1 matches by other rules. Use `allowed_by` for that.
    pub(crate) fn to_set(&self, limit: Limit) -> Result<Cow<'_, PathSet>> {
        let entitlement = match self {
            Self::Payload(set) => return Ok(Cow::Borrowed(set)),
            Self::Certificate(entitlement) => entitlement,
        };
        if let Some(set) = entitlement.path_set() {
            return Ok(Cow::Borrowed(set));
        }
        let options = limit.pathdict();
        let set =
            options.encode(entitlement.iter()).and_then(|encoded| options.open(&encoded.bytes));
        set.map(Cow::Owned).map_err(explain_paths)
    }
}

/// Rewords a pathdict error for users of the command, such as by naming the flag that helps.
pub(crate) fn explain_paths(error: pathdict::Error) -> Error {
    match error {
        pathdict::Error::Limit { .. } => anyhow::anyhow!("{error}, which grows with --limit"),
        error => error.into(),
    }
}
