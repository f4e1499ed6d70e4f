//! Writes a payload from the minimal graph of a set.

use std::io::{self, Write};

use bitstream_io::{BigEndian, BitWrite, BitWriter};
use flate2::Compression;
use flate2::write::{DeflateEncoder, ZlibEncoder};
use huffman::{Code, Ranks};

use crate::minimize::{MinimalGraph, minimize};
use crate::sort::sort_by_bytes;
use crate::{Builder, Encoded, Error, Fold, Limit, Options, Variant};

const IN_MEMORY: &str = "writing to memory cannot fail";

/// Encodes a set of paths, which may come in any order and may repeat. It writes the standard
/// variant, which keeps every path. To write for rhsm or Pulp, see [`Options`].
///
/// ```
/// let payload = pathdict::encode(["/a/b", "/a", "/a/b"])?;
/// assert_eq!(pathdict::PathSet::new(&payload)?.len(), 2);
/// # Ok::<(), pathdict::Error>(())
/// ```
///
/// # Errors
/// A path has a zero byte or no segment, or the set is beyond the default [`Limits`](crate::Limits).
pub fn encode(paths: impl IntoIterator<Item = impl AsRef<str>>) -> Result<Vec<u8>, Error> {
    Options::default().encode(paths).map(|encoded| encoded.bytes)
}

/// Like [`encode`], but replaces the contents of `out` and reuses its capacity.
///
/// # Errors
/// As for [`encode`]. `out` is then empty.
pub fn encode_into(
    paths: impl IntoIterator<Item = impl AsRef<str>>,
    out: &mut Vec<u8>,
) -> Result<(), Error> {
    Options::default().encode_into(paths, out).map(drop)
}

impl Options {
    /// Like [`encode`], with these options. The result also lists the paths that the variant left
    /// out.
    ///
    /// # Errors
    /// As for [`encode`].
    pub fn encode(
        &self,
        paths: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> Result<Encoded, Error> {
        let mut bytes = Vec::new();
        self.encode_into(paths, &mut bytes).map(|folded| Encoded { bytes, folded })
    }

    /// Like [`encode_into`], with these options. Returns the paths that the variant left out.
    ///
    /// # Errors
    /// As for [`encode_into`].
    pub fn encode_into(
        &self,
        paths: impl IntoIterator<Item = impl AsRef<str>>,
        out: &mut Vec<u8>,
    ) -> Result<Vec<Fold>, Error> {
        out.clear();
        let mut builder = self.builder();
        paths.into_iter().try_for_each(|path| builder.insert(path.as_ref()))?;
        builder.write(out)
    }
}

impl Builder {
    /// Appends the payload to `out` and returns the paths that were left out. On an error, `out` is
    /// unchanged.
    pub(crate) fn write(&self, out: &mut Vec<u8>) -> Result<Vec<Fold>, Error> {
        let MinimalGraph { words, mut nodes, root, folded } =
            minimize(&self.sorted(), &self.options)?;
        if root.is_empty() {
            return Ok(folded);
        }
        // The Huffman code for nodes needs at least two symbols, so add an unused node if
        // necessary.
        nodes.resize(nodes.len().max(2), Box::default());
        self.options.limits.check(Limit::Nodes, nodes.len() as u64 + 1)?;

        let mut word_uses = vec![0u64; words.len()];
        let mut node_uses = vec![0u64; nodes.len()];
        for &[word, node] in nodes.iter().flatten().chain(&root) {
            word_uses[word as usize] += 1;
            node_uses[node as usize] += 1;
        }
        let mut word_order = least_used_first(&word_uses);
        let node_order = least_used_first(&node_uses);
        let word_codes = rank_codes(words.len() + 1);
        let node_codes = rank_codes(nodes.len());
        // Sort each run of words whose codewords have the same length. This does not change the
        // size of the nodes section, and sorted words compress better with DEFLATE.
        let mut start = 0;
        for class in word_codes[..words.len()].chunk_by(|a, b| a.len == b.len) {
            sort_by_bytes(&mut word_order[start..start + class.len()], |word| words[word as usize]);
            start += class.len();
        }

        let mut text = Vec::new();
        word_order.iter().for_each(|&word| text.extend_from_slice(words[word as usize]));
        deflate(self.options.variant, &text, out).expect(IN_MEMORY);
        write_count(nodes.len() as u64 + 1, out);

        let end = word_codes[words.len()];
        let word_codes = by_id(&word_order, &word_codes);
        let node_codes = by_id(&node_order, &node_codes);
        let others = node_order.iter().map(|&node| &*nodes[node as usize]);
        let codes = [&root[..]].into_iter().chain(others).flat_map(|edges| {
            let edge_codes = edges
                .iter()
                .flat_map(|&[word, node]| [word_codes[word as usize], node_codes[node as usize]]);
            edge_codes.chain([end])
        });
        write_codes(codes, out).expect(IN_MEMORY);
        Ok(folded)
    }
}

/// Builds the format's Huffman code for `symbols` words or nodes, whose weights are 1, 2, 3 and so
/// on.
pub(crate) fn ranks(symbols: usize) -> Ranks {
    Ranks::new(symbols).expect("the limits keep a code within 2^30 symbols")
}

fn rank_codes(symbols: usize) -> Vec<Code> {
    ranks(symbols).tree().codes().expect("2^30 ranks give codes of under 64 bits")
}

/// Returns the ids in increasing order of use, since later positions get shorter codewords.
fn least_used_first(uses: &[u64]) -> Vec<u32> {
    let mut order = Vec::from_iter(0..uses.len() as u32);
    order.sort_by_key(|&id| uses[id as usize]);
    order
}

/// Reorders codewords from stored order to id order. `order` gives the id at each stored position.
fn by_id(order: &[u32], by_rank: &[Code]) -> Vec<Code> {
    let mut codes = vec![Code::default(); order.len()];
    order.iter().zip(by_rank).for_each(|(&id, &code)| codes[id as usize] = code);
    codes
}

fn deflate(variant: Variant, text: &[u8], out: &mut Vec<u8>) -> io::Result<()> {
    match variant {
        Variant::Standard => {
            let mut encoder = DeflateEncoder::new(out, Compression::best());
            encoder.write_all(text).and_then(|()| encoder.try_finish())
        }
        Variant::Candlepin => {
            let mut encoder = ZlibEncoder::new(out, Compression::best());
            encoder.write_all(text).and_then(|()| encoder.try_finish())
        }
    }
}

/// Writes one byte for a count below 128. Otherwise writes `128 + n` and then `n` big-endian bytes.
fn write_count(count: u64, out: &mut Vec<u8>) {
    let digits = &count.to_be_bytes()[count.leading_zeros() as usize / 8..];
    if count >= 0x80 {
        out.push(0x80 + digits.len() as u8);
    }
    out.extend_from_slice(digits);
}

/// Writes the codewords end to end, and pads the last byte with zeros.
fn write_codes(mut codes: impl Iterator<Item = Code>, out: &mut Vec<u8>) -> io::Result<()> {
    let mut writer = BitWriter::endian(out, BigEndian);
    codes.try_for_each(|code| writer.write_unsigned_var(code.len, code.bits))?;
    writer.byte_align()
}
