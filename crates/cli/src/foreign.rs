//! Recognises files that crimp cannot read as input, so that a message can name them.

use std::fmt;

use anyhow::{Error, anyhow};

/// How many bytes [`identify`] looks at.
pub(crate) const SIGNATURE_LEN: usize = 16;

/// A file format that crimp cannot read, with advice on how to extract its values.
pub(crate) struct Foreign {
    name: &'static str,
    advice: &'static str,
    /// Whether the signature is too unusual to be the first values of an array. That of a Roaring
    /// bitmap, for one, is just the `u32` 12346.
    pub(crate) is_certain: bool,
}

impl fmt::Display for Foreign {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "it is {}: {}", self.name, self.advice)
    }
}

/// Identifies a file by its first bytes. The signatures are chosen so that text does not match
/// them.
pub(crate) fn identify(start: &[u8]) -> Option<Foreign> {
    let certain = by_long_signature(start).map(|found| (found, true));
    let ((name, advice), is_certain) =
        certain.or(by_short_signature(start).map(|found| (found, false)))?;
    Some(Foreign { name, advice, is_certain })
}

const EXPORT: &str = "export its values as text or as a .npy file";

/// Returns a format's name and the advice for it.
fn by_long_signature(start: &[u8]) -> Option<(&'static str, &'static str)> {
    Some(match start {
        // After gzip's signature come its method, flags, a time, a level and an operating system.
        [0x1f, 0x8b, 8, ..0x20, _, _, _, _, 0 | 2 | 4, ..=19 | 255, ..] => {
            ("compressed with gzip", "pipe it through `gzip -dc`, or end its name in .gz")
        }
        // The second signature is zstd's skippable frame, which `pzstd` writes first.
        [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => {
            ("compressed with zstd", "pipe it through `zstd -dc`")
        }
        [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => ("compressed with xz", "pipe it through `xz -dc`"),
        [b'B', b'Z', b'h', b'1'..=b'9', rest @ ..]
            if rest.starts_with(b"1AY&SY") || rest.starts_with(b"\x17rE8P\x90") =>
        {
            ("compressed with bzip2", "pipe it through `bzip2 -dc`")
        }
        [0x04, 0x22, 0x4d, 0x18, ..] => ("compressed with LZ4", "pipe it through `lz4 -dc`"),
        [b'P', b'K', 3, 4, ..] => ("a zip archive, as .npz and .xlsx files are", EXPORT),
        [b'P', b'A', b'R', b'1', 0x15, ..] => ("a Parquet file", EXPORT),
        [b'A', b'R', b'R', b'O', b'W', b'1', 0, 0, ..] => ("an Arrow file", EXPORT),
        _ => return None,
    })
}

fn by_short_signature(start: &[u8]) -> Option<(&'static str, &'static str)> {
    Some(match start {
        // An Arrow stream starts with a continuation marker, a length that is a multiple of 8, and
        // a small offset.
        [0xff, 0xff, 0xff, 0xff, len, _, _, 0, 4..=32, 0, 0, 0, ..] if len % 8 == 0 => {
            ("an Arrow stream", EXPORT)
        }
        // A 64-bit bitmap has a count and a key before its first 32-bit bitmap.
        [_, _, _, _, 0, 0, 0, 0, _, _, _, _, b':' | b';', b'0', _, 0, ..] => {
            ("a 64-bit Roaring bitmap", EXPORT)
        }
        [b':', b'0', 0, 0, ..] => ("a Roaring bitmap", EXPORT),
        // A bitmap with run containers starts with `;0`. So can the header row of a table, so a
        // byte that is not text must follow.
        [b';', b'0', rest @ ..]
            if rest.iter().take(14).any(|&byte| byte < b'\t' || byte == 0xff) =>
        {
            ("a Roaring bitmap", EXPORT)
        }
        _ if is_collection(start) => (
            "a quick4 collection of many lists",
            "the library's `Lists` reads it, and `crimp info` describes it",
        ),
        _ => return None,
    })
}

/// Whether the bytes start like a quick4 collection: its version byte, then an offset size of 4 or
/// 8.
pub(crate) fn is_collection(start: &[u8]) -> bool {
    matches!(start, [0xc1 | 0xc2, 4 | 8, ..])
}

/// If a file that failed to decode looks like a foreign format, adds that to the error. The
/// original error is kept, because crimp's own formats have no signature and may match one by
/// chance.
pub(crate) fn explain(error: Error, name: &str, start: &[u8]) -> Error {
    match identify(start) {
        Some(file)
            if error
                .downcast_ref::<std::io::Error>()
                .is_none_or(|io| io.raw_os_error().is_none()) =>
        {
            anyhow!("{name}: it seems that {file} ({error:#})")
        }
        _ => error,
    }
}
