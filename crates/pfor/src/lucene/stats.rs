use super::Header;
use super::block::{Block, read_base};
use crate::error::TRUNCATED;
use crate::packing::linear;
use crate::parse::check_end;
use crate::{Error, Stats};

/// Computes a breakdown of the size of a list of Lucene's blocks, in one pass over their headers.
///
/// ```
/// let stats = pfor::lucene::stats(&pfor::lucene::encode(&[3; 300]))?;
/// assert_eq!(stats.blocks, 3);
/// # Ok::<(), pfor::Error>(())
/// ```
///
/// # Errors
/// The bytes are not exactly one list of Lucene's blocks, as far as the headers show.
pub fn stats(bytes: &[u8]) -> Result<Stats, Error> {
    let header = Header::parse(bytes)?;
    let (count, block_len) = (header.count as usize, header.variant.block_len());
    let mut stats = Stats { header_bytes: header.size, ..Stats::default() };
    let mut offset = header.size;
    for len in (0..count).step_by(block_len).map(|first| block_len.min(count - first)) {
        let with_offset = |error: Error| error.offset_by(offset as u64);
        let (_, base_size) = read_base(header.coding, &bytes[offset..]).map_err(with_offset)?;
        let rest = &bytes[offset + base_size..];
        let (size, packed, patches) = if len == block_len {
            let block = Block::locate(rest, len).map_err(with_offset)?;
            (block.size, size_of_val(block.packed), size_of_val(block.patches))
        } else {
            let size = linear::size(len, header.last_width);
            rest.get(..size).ok_or_else(|| with_offset(TRUNCATED))?;
            (size, size, 0)
        };
        stats.add_block(base_size + size, packed, patches);
        offset += base_size + size;
    }
    check_end(bytes, offset as u64).map(|()| stats)
}
