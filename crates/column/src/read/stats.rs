//! Reports how each chunk was encoded, and how its bytes are divided.

use alloc::vec::Vec;

use crate::layout::ChunkHeader;
use crate::layout::body::Body;
use crate::layout::simple::{Map, SimpleBody};
use crate::{Error, Integer, Mapping, Storage, View};

/// How one chunk was encoded, and its size. [`View::stats`] returns one of these for each chunk.
///
/// A chunk takes `step_bytes + number_bytes` bytes. In addition to its chunks, a column has 11 to 17
/// bytes for its header and its end, and more if it has a shape.
///
/// If the chunk uses runs, a lag or a mask, the remaining fields describe the inner body that holds
/// the values or their differences. The starts of the runs and the mask are counted in
/// `step_bytes`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ChunkStats {
    /// The number of values.
    pub len: usize,
    /// The number of runs, or 0 if the chunk is not run-length encoded.
    #[doc(alias = "rle")]
    pub runs: usize,
    /// How many positions back the value lies that is subtracted from each value, or 0 if the chunk
    /// does not use lagged differences.
    pub lag: usize,
    /// Whether a mask says where values are missing. Those are not counted in `markers`.
    pub has_mask: bool,
    /// Whether the chunk uses delta coding. If so, its *terms* are the differences between
    /// consecutive values. Otherwise they are the values themselves.
    #[doc(alias = "delta")]
    pub has_differences: bool,
    /// How the terms are mapped to the small numbers that are stored.
    pub mapping: Mapping,
    /// The factor that the terms were divided by. It is 1 unless the mapping is an offset or a
    /// centre.
    pub factor: u64,
    /// The number of entries in the dictionary, or 0 if there is none.
    pub entries: usize,
    /// The number of terms that are stored as exceptions, outside the list of numbers.
    #[doc(alias = "exceptions")]
    pub escapes: usize,
    /// The number of values that equal a sentinel, such as one for "missing", and are stored only
    /// as positions.
    #[doc(alias = "sentinels")]
    pub markers: usize,
    /// The format in which the numbers are stored.
    pub storage: Storage,
    /// The size in bytes of everything except the numbers: the chunk's header and checksum, and the
    /// data of its steps.
    pub step_bytes: usize,
    /// The size in bytes of the numbers.
    pub number_bytes: usize,
}

impl<T: Integer> View<'_, T> {
    /// Describes each chunk, without decoding its numbers.
    ///
    /// ```
    /// let times = Vec::from_iter((0..1000i64).map(|n| 60 * n));
    /// let stats = column::View::<i64>::from_owner(column::encode(&times))?.stats()?;
    /// assert!(stats[0].has_differences);
    /// assert_eq!(stats[0].number_bytes, 0); // every difference is 60
    /// # Ok::<(), column::Error>(())
    /// ```
    ///
    /// # Errors
    /// A chunk is corrupt, or memory runs out.
    pub fn stats(&self) -> Result<Vec<ChunkStats>, Error> {
        let mut stats = Vec::new();
        stats.try_reserve_exact(self.chunks.len()).map_err(|_| Error::OutOfMemory)?;
        for (number, chunk) in self.chunks.iter().enumerate() {
            stats.push(describe(chunk.header, self.body(number)?)?);
        }
        Ok(stats)
    }
}

fn describe(chunk_header: ChunkHeader, bytes: &[u8]) -> Result<ChunkStats, Error> {
    let (has_mask, body) = match Body::read(chunk_header, bytes)? {
        Body::Masked { values, .. } => (true, Body::read_unmasked(chunk_header, values)?),
        body => (false, body),
    };
    let (runs, lag, simple) = match body {
        Body::Runs { count, values, .. } => (count, 0, values),
        Body::Lagged { lag, differences, .. } => (0, lag, differences),
        Body::Simple(values) | Body::Masked { values, .. } => (0, 0, values),
    };
    let len = if runs > 0 { runs } else { chunk_header.len };
    let body = SimpleBody::read(chunk_header.with_len(len), simple)?;
    let (factor, entries) = match body.map {
        Map::None => (1, 0),
        Map::Offset(grid) | Map::Centre(grid) => (grid.factor, 0),
        Map::Dictionary(table) => (1, table.len),
    };
    Ok(ChunkStats {
        len: chunk_header.len,
        runs,
        lag,
        has_mask,
        has_differences: body.anchors.is_some(),
        mapping: body.map.mapping(),
        factor,
        entries,
        escapes: body.escapes.map_or(0, |escapes| escapes.positions.len()),
        markers: body.markers.map_or(0, |markers| markers.positions.len()),
        storage: body.storage,
        step_bytes: chunk_header.size() - body.list.len(),
        number_bytes: body.list.len(),
    })
}
