use crate::View;
use crate::block::{Block, read_u32};
use crate::header::Coding;

/// Where a list's bytes go. The four sizes add up to its length.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stats {
    /// The number of blocks, with a partial one.
    pub blocks: usize,
    /// The bytes of the list's header.
    pub header_bytes: usize,
    /// The bytes of the blocks' bases, widths and constants.
    pub block_header_bytes: usize,
    /// The bytes of the packed values.
    pub packed_bytes: usize,
    /// The bytes of the patches, two each.
    pub patch_bytes: usize,
}

impl View<'_> {
    /// Adds up the list's parts, in one pass over the blocks.
    pub fn stats(&self) -> Stats {
        const CHECKED: &str = "the list was checked on opening";
        let (block_len, header_bytes) =
            (self.variant().block_len(), self.start_of(0).unwrap_or(self.bytes.len()));
        let mut stats = Stats { blocks: self.lasts.len(), header_bytes, ..Stats::default() };
        for (index, start) in (0..).map_while(|index| Some((index, self.start_of(index)?))) {
            let bytes = &self.bytes[start..];
            let base = if self.header.coding == Coding::Frame {
                read_u32(bytes).expect(CHECKED).1
            } else {
                0
            };
            let (packed, patches) = if index < self.len() / block_len {
                let block = Block::parse(&bytes[base..], block_len).expect(CHECKED);
                (size_of_val(block.packed), size_of_val(block.patches))
            } else {
                (bytes.len() - base, 0)
            };
            stats.packed_bytes += packed;
            stats.patch_bytes += patches;
        }
        stats.block_header_bytes =
            self.bytes.len() - header_bytes - stats.packed_bytes - stats.patch_bytes;
        stats
    }
}
