//! A breakdown of an encoded set's size, and its comparison with the information-theoretic bound.

use alloc::{vec, vec::Vec};

use crate::layout::header::{Body, Header};
use crate::read::gaps::Cursor;
use crate::read::reader::{BATCH, SetReader};
use crate::write::histogram::Histogram;
use crate::{Code, Error, Options, View};

/// A description of an encoded set, from [`inspect`] or [`View::stats`]. The five `_bits` fields
/// add up to its length in bits. FORMAT.md defines the terms.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stats {
    /// The number of values, k.
    pub count: u64,
    /// The largest value, N − 1.
    #[doc(alias = "max")]
    pub largest: Option<u64>,
    /// The codeword of each class up to the highest. It is empty for fewer than two values.
    pub codebook: Vec<Code>,
    /// The bits taken by the count and, in a set of one value, by that value.
    pub count_bits: u64,
    /// The bits of the codeword lengths.
    pub codebook_bits: u64,
    /// The bits of all gaps' codewords.
    pub codeword_bits: u64,
    /// The bits of all gaps' fields.
    pub field_bits: u64,
    /// The bits of the end marker and the padding.
    pub end_bits: u64,
}

/// Validates a set and describes it, in constant memory.
///
/// ```
/// let stats = ncrlite::inspect(&ncrlite::encode(&[0u64, 1, 3, 4, 9])?)?;
/// assert_eq!(stats.count, 5);
/// assert_eq!(stats.largest, Some(9));
/// assert_eq!(stats.total_bits(), 48);
/// # Ok::<(), ncrlite::Error>(())
/// ```
///
/// # Errors
/// The data is corrupt, or other bytes follow the set.
pub fn inspect(bytes: &[u8]) -> Result<Stats, Error> {
    let header = Header::parse(bytes)?;
    let options = Options::default();
    let count = header.count;
    let header_bits = header.bits;
    let mut histogram = Histogram::default();
    let codebook = match &header.body {
        Body::Gaps(codebook) => {
            let mut reader = SetReader::new(Cursor::start(header.bits), &options);
            let mut batch = Vec::<u64>::new();
            while reader.cursor.index < count {
                reader.next_batch(&header, bytes, BATCH, &mut batch)?;
                histogram.add(&batch, options.kernel)?;
            }
            header.check_end(bytes, reader.cursor.position)?;
            codebook.lengths.codes()[..codebook.lengths.as_slice().len()].to_vec()
        }
        Body::Run { first } => {
            header.check_end(bytes, header.bits)?;
            histogram.last = first + count.saturating_sub(1);
            vec![Code::default(); usize::from(count > 1)]
        }
    };
    let count_bits = match bits::varint::read(bytes) {
        Ok((2.., len)) => 8 * len as u64,
        _ => header_bits,
    };
    let classes = || codebook.iter().zip(histogram.classes).zip(0..);
    let codeword_bits = classes().map(|((code, gaps), _)| gaps * u64::from(code.len)).sum();
    let field_bits = classes().map(|((_, gaps), class)| gaps * class).sum();
    Ok(Stats {
        count,
        largest: (count > 0).then_some(histogram.last),
        count_bits,
        codebook_bits: header_bits - count_bits,
        codeword_bits,
        field_bits,
        end_bits: 8 * bytes.len() as u64 - header_bits - codeword_bits - field_bits,
        codebook,
    })
}

impl View<'_> {
    /// Describes the set, which takes another pass over it. [`inspect`] does the same without a
    /// view.
    pub fn stats(&self) -> Stats {
        inspect(&self.bytes).expect("opening checked the set")
    }
}

impl Stats {
    /// Returns the highest class in the codebook, or `None` for a set of fewer than two values.
    pub fn highest_class(&self) -> Option<usize> {
        self.codebook.len().checked_sub(1)
    }

    /// The length of the set in bits.
    pub fn total_bits(&self) -> u64 {
        self.count_bits + self.codebook_bits + self.codeword_bits + self.field_bits + self.end_bits
    }

    /// Returns log2 of the binomial coefficient C(N, k), where k is the count and N is the largest
    /// value plus one. Any code needs at least this many bits on average for a set of k values
    /// chosen uniformly at random below N.
    #[cfg(feature = "std")]
    pub fn bound_bits(&self) -> f64 {
        use core::f64::consts::{LN_2, TAU};
        let universe = self.largest.map_or(0, |largest| u128::from(largest) + 1);
        let fewer = u128::from(self.count).min(universe.saturating_sub(self.count.into()));
        if fewer < 64 {
            return (0..fewer)
                .fold(0.0, |sum, i| sum + ((universe - i) as f64 / (i + 1) as f64).log2());
        }
        // Stirling's series, arranged so that no two large terms cancel.
        let n = universe as f64;
        let k = fewer as f64;
        let rest = (universe - fewer) as f64;
        let entropy = k * (n / k).ln() - rest * (-k / n).ln_1p();
        (entropy + 0.5 * (n / (TAU * k * rest)).ln() + (1.0 / n - 1.0 / k - 1.0 / rest) / 12.0)
            / LN_2
    }

    /// Returns how far the length is above [`bound_bits`](Self::bound_bits), as a fraction of that
    /// bound, so 0.01 means 1% larger. It can be negative for a clustered set. It is `None` if the
    /// bound is 0, which happens for k = 0 and k = N.
    #[cfg(feature = "std")]
    pub fn overhead(&self) -> Option<f64> {
        Some(self.bound_bits())
            .filter(|&bound| bound > 0.0)
            .map(|bound| self.total_bits() as f64 / bound - 1.0)
    }
}
