/// The layout of a block. Each variant is named after the first postings format that used it.
///
/// In some of those formats, the blocks of document ids have another layout: see
/// [Lucene's blocks](crate#lucenes-blocks).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Variant {
    /// 128 values in 64-bit words: Lucene84, Lucene90, Lucene99 and Lucene912.
    Lucene84,
    /// 128 values in 32-bit words: Lucene101 and Lucene103.
    Lucene101,
    /// 256 values in 32-bit words: Lucene104.
    Lucene104,
}

impl Variant {
    /// The number of values in a block.
    #[inline]
    pub const fn block_len(self) -> usize {
        match self {
            Self::Lucene84 | Self::Lucene101 => 128,
            Self::Lucene104 => 256,
        }
    }

    /// The maximum size in bytes of a block written by
    /// [`encode_block`](super::Options::encode_block).
    #[inline]
    pub const fn max_block_size(self) -> usize {
        3 + 4 * self.block_len()
    }
}

/// Like `kernels::dispatch!`, with `$L` as the variant's [`Layout`](crate::packing::Layout).
macro_rules! dispatch {
    ($kernel:expr, $variant:expr, $simd:ident: $V:ident, $L:ident => $body:expr) => {{
        use $crate::lucene::Variant;
        match $variant {
            Variant::Lucene84 => dispatch!(@with $kernel, $simd, $V, $L = <128, 2> => $body),
            Variant::Lucene101 => dispatch!(@with $kernel, $simd, $V, $L = <128, 1> => $body),
            Variant::Lucene104 => dispatch!(@with $kernel, $simd, $V, $L = <256, 1> => $body),
        }
    }};
    (@with $kernel:expr, $simd:ident, $V:ident, $L:ident = <$len:literal, $word:literal> => $body:expr) => {{
        type $L = $crate::packing::Lucene<$len, $word>;
        kernels::dispatch!($kernel, $simd: $V => $body)
    }};
}
pub(super) use dispatch;
