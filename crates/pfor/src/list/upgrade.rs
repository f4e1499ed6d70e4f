//! Converts a list of Lucene's blocks, which has no skip data, to a compact list.

use alloc::{vec, vec::Vec};

use crate::compact::Builder;
use crate::lucene::Header;
use crate::parse::Position;
use crate::{BLOCK_LEN, Error, Kernel};

/// Validates the list of Lucene's blocks at the start of `bytes`. Returns a compact list of the same
/// values in the same mode, and the size of the original in bytes.
pub(crate) fn to_compact(kernel: Kernel, bytes: &[u8]) -> Result<(Vec<u8>, usize), Error> {
    let header = Header::parse(bytes)?;
    let mut builder = Builder::new(kernel, Some(header.coding));
    let mut at = Position::first(header.size);
    let mut batch = vec![0; header.count.min(8 * BLOCK_LEN as u64) as usize];
    while at.index < header.count {
        batch.truncate((header.count - at.index) as usize);
        header.read_blocks(kernel, &bytes[at.offset as usize..], &mut at, &mut batch)?;
        builder.append(&batch).map_err(|_| Error::OutOfMemory)?;
    }
    let mut compact = builder.finish().map_err(|_| Error::OutOfMemory)?;
    compact.shrink_to_fit();
    Ok((compact, at.offset as usize))
}
