/// A breakdown of a list's size. The four byte counts add up to the size of the list.
///
/// ```
/// let bytes = pfor::encode(&Vec::from_iter(0..1000u32));
/// let stats = pfor::List::<u32>::new(&bytes)?.stats()?;
/// assert_eq!(stats.blocks, 4);
/// assert_eq!(stats.packed_bytes, 0); // consecutive values take no bits
/// # Ok::<(), pfor::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stats {
    /// The number of blocks, including a partial one.
    pub blocks: usize,
    /// The bytes of the list's header, with its skip data or a bitmap's ranks.
    pub header_bytes: usize,
    /// The bytes of the blocks' bases, widths and constants.
    pub block_header_bytes: usize,
    /// The bytes of the packed values, or of a bitmap's bits.
    pub packed_bytes: usize,
    /// The bytes of the patches and their positions.
    pub patch_bytes: usize,
}

impl Stats {
    /// Counts a block of `size` bytes, of which `packed` hold its values and `patches` its patches.
    pub(crate) fn add_block(&mut self, size: usize, packed: usize, patches: usize) {
        self.blocks += 1;
        self.block_header_bytes += size - packed - patches;
        self.packed_bytes += packed;
        self.patch_bytes += patches;
    }
}
