use alloc::vec::Vec;

use crate::gaps::Cursor;
use crate::header::{Header, check_last, read_end};
use crate::progress::Progress;
use crate::{Error, Options, Value, short};

/// Decodes a set into its ascending values.
///
/// # Errors
/// The bytes are not exactly one set, or it has more values than the default
/// [`Limits`](crate::Limits) allow.
pub fn decode(bytes: &[u8]) -> Result<Vec<u64>, Error> {
    Options::default().decode(bytes)
}

/// As [`decode`], to `u32` or `u64`, replacing the contents of `out` and reusing its memory.
///
/// # Errors
/// As for [`decode`], or a value does not fit in `T`. `out` is then empty.
pub fn decode_into<T: Value>(bytes: &[u8], out: &mut Vec<T>) -> Result<(), Error> {
    Options::default().decode_into(bytes, out)
}

/// As [`decode_into`], for the set at the start of `bytes`. Returns the number of bytes it takes.
///
/// # Errors
/// As for [`decode_into`], except that other bytes may follow.
pub fn decode_prefix<T: Value>(bytes: &[u8], out: &mut Vec<T>) -> Result<usize, Error> {
    Options::default().decode_prefix(bytes, out)
}

impl Options {
    /// [`decode`] with these options, to `u32` or `u64`.
    ///
    /// # Errors
    /// As for [`decode_into`].
    pub fn decode<T: Value>(&self, bytes: &[u8]) -> Result<Vec<T>, Error> {
        let mut out = Vec::new();
        self.decode_into(bytes, &mut out).map(|()| out)
    }

    /// [`decode_into`] with these options.
    ///
    /// # Errors
    /// As for [`decode_into`].
    pub fn decode_into<T: Value>(&self, bytes: &[u8], out: &mut Vec<T>) -> Result<(), Error> {
        let len = self.decode_prefix(bytes, out)?;
        check_last(bytes, len).inspect_err(|_| out.clear())
    }

    /// [`decode_prefix`] with these options.
    ///
    /// # Errors
    /// As for [`decode_prefix`].
    pub fn decode_prefix<T: Value>(&self, bytes: &[u8], out: &mut Vec<T>) -> Result<usize, Error> {
        match short::decode(self, bytes, out) {
            Some(len) => Ok(len),
            None => self.collect(bytes, out).inspect_err(|_| out.clear()),
        }
    }

    fn collect<T: Value>(&self, bytes: &[u8], out: &mut Vec<T>) -> Result<usize, Error> {
        let header = Header::parse(bytes)?;
        let len = self.limits.reserve(header.count, header.count, out)?;
        out.resize(len, T::default());
        let mut progress = Progress::new(Cursor::start(header.bits), self);
        progress.fill(&header, bytes, out)?;
        read_end(header.count, bytes, progress.cursor.position)
    }
}
