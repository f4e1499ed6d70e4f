//! The word list: inflating it within the limits, checking it, and putting it in order.

use flate2::{Decompress, FlushDecompress, Status};

use crate::error::check_memory;
use crate::{Error, Limit, Limits, Variant};

/// Words beyond this many must be paid for by bits of nodes, because each costs memory.
const FREE_WORDS: usize = 1 << 16;
/// This much of a word list, or four times the payload if that is more, is held before the list is
/// known to be within the limits.
const WINDOW: usize = 1 << 20;
/// The bytes that a word takes beside its text, while the list is sorted and its code is built.
const WORD_COST: u64 = 96;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Word {
    /// See [`key`].
    pub(crate) key: u64,
    start: u32,
    pub(crate) len: u32,
}

/// The distinct words in byte order, so that comparing their numbers compares them.
#[derive(Clone, Debug, Default)]
pub(crate) struct Words {
    text: String,
    pub(crate) sorted: Vec<Word>,
}

pub(crate) struct WordList {
    pub(crate) words: Words,
    /// The number in `words` of each stored word.
    pub(crate) numbers: Vec<u32>,
    pub(crate) variant: Variant,
    /// The bytes of the list, as stored and inflated.
    pub(crate) size: usize,
    pub(crate) inflated_size: usize,
}

/// The first eight bytes of the word at the start of `bytes`, as a number that sorts as they do.
#[inline(always)]
pub(crate) fn key(bytes: &[u8], len: usize) -> u64 {
    (bits::Reader::<bits::Lsb>::new(bytes).window() & bits::mask(8 * len.min(8) as u32))
        .swap_bytes()
}

impl Words {
    /// The number of words that start with a byte below `byte`.
    pub(crate) fn count_before(&self, byte: u8) -> u32 {
        self.sorted.partition_point(|word| word.key >> 56 < byte.into()) as u32
    }

    #[inline(always)]
    pub(crate) fn get(&self, number: u32) -> &str {
        let word = self.sorted[number as usize];
        &self.text[word.start as usize..][..word.len as usize]
    }

    #[inline(always)]
    pub(crate) fn bytes(&self, word: Word) -> &[u8] {
        &self.text.as_bytes()[word.start as usize..][..word.len as usize]
    }
}

impl WordList {
    pub(crate) fn read(bytes: &[u8], limits: &Limits) -> Result<Self, Error> {
        let zlib = bytes.first_chunk().is_some_and(|&[method, flags]| {
            method & 0x8f == 8 && u16::from_be_bytes([method, flags]) % 31 == 0
        });
        let (text, size) = inflate(bytes, zlib, limits)?;
        let inflated_size = text.len();
        let fault = |text: &[u8], at: usize| Error::Word { index: count_words(&text[..at]) };
        let text = String::from_utf8(text)
            .map_err(|error| fault(error.as_bytes(), error.utf8_error().valid_up_to()))?;
        if let Some(at) = text.find('/') {
            return Err(fault(text.as_bytes(), at));
        }

        let mut stored = Vec::with_capacity(count_words(text.as_bytes()));
        let mut start = 0;
        while start < text.len() {
            let rest = &text.as_bytes()[start..];
            let len = find(rest, 0);
            if len == 0 || len == rest.len() {
                return Err(Error::Word { index: stored.len() });
            }
            stored.push((
                Word { key: key(rest, len), start: start as u32, len: len as u32 },
                stored.len() as u32,
            ));
            start += len + 1;
        }

        let mut words = Words { text, sorted: Vec::with_capacity(stored.len()) };
        stored.sort_unstable_by_key(|(word, _)| word.key);
        let mut numbers = vec![0; stored.len()];
        for alike in stored.chunk_by_mut(|a, b| a.0.key == b.0.key) {
            alike.sort_unstable_by_key(|&(word, _)| words.bytes(word));
            for (at, &(word, index)) in alike.iter().enumerate() {
                if at == 0 || words.bytes(alike[at - 1].0) != words.bytes(word) {
                    words.sorted.push(word);
                }
                numbers[index as usize] = words.sorted.len() as u32 - 1;
            }
        }
        Ok(Self {
            words,
            numbers,
            variant: if zlib { Variant::Candlepin } else { Variant::Standard },
            size,
            inflated_size,
        })
    }
}

/// The place of the first `byte`, or the length. Words are too short for `memchr` to get going.
#[inline(always)]
pub(crate) fn find(bytes: &[u8], byte: u8) -> usize {
    const ONES: u64 = u64::MAX / 0xff;
    let mut rest = bytes;
    while let Some((&eight, after)) = rest.split_first_chunk() {
        let differences = u64::from_le_bytes(eight) ^ (ONES * u64::from(byte));
        // A borrow can mark wrong bytes, but only after a right one.
        let marks = differences.wrapping_sub(ONES) & !differences & ONES << 7;
        if marks != 0 {
            return bytes.len() - rest.len() + marks.trailing_zeros() as usize / 8;
        }
        rest = after;
    }
    bytes.len() - rest.len() + rest.iter().take_while(|&&found| found != byte).count()
}

fn count_words(text: &[u8]) -> usize {
    text.chunks(128)
        .map(|chunk| usize::from(chunk.iter().map(|&byte| u8::from(byte == 0)).sum::<u8>()))
        .sum()
}

/// Returns the text and the stream's length. A text far longer than the payload is inflated twice:
/// first through a window, to measure it, so that a refusal takes little memory.
fn inflate(bytes: &[u8], zlib: bool, limits: &Limits) -> Result<(Vec<u8>, usize), Error> {
    let mut inflater = Decompress::new(zlib);
    let mut words = 0;
    let room = limits.get(Limit::WordBytes).min(4 * bytes.len() as u64);
    check_memory(room)?;
    let mut text = Vec::with_capacity(room as usize + 512);
    while !step(&mut inflater, bytes, &mut text, limits)? {
        if text.len() < WINDOW {
            text.reserve(text.len());
        } else {
            words += count_words(&text);
            text.clear();
        }
    }
    let size = inflater.total_in() as usize;
    let len = inflater.total_out() as usize;
    words += count_words(&text);
    if words > FREE_WORDS && words / 8 > bytes.len() - size {
        return Err(Error::WordCount(words));
    }
    check_memory(len as u64 + WORD_COST * words as u64)?;
    if text.len() < len {
        inflater.reset(zlib);
        text = Vec::with_capacity(len + 1);
        while !step(&mut inflater, bytes, &mut text, limits)? {}
    }
    Ok((text, size))
}

/// Inflates into the spare room of `text`, and tells whether the stream has ended.
fn step(
    inflater: &mut Decompress,
    bytes: &[u8],
    text: &mut Vec<u8>,
    limits: &Limits,
) -> Result<bool, Error> {
    let before = (inflater.total_in(), inflater.total_out());
    let status = inflater
        .decompress_vec(&bytes[before.0 as usize..], text, FlushDecompress::None)
        .map_err(|_| Error::Deflate)?;
    limits.check(Limit::WordBytes, inflater.total_out())?;
    match status {
        Status::StreamEnd => Ok(true),
        _ if before == (inflater.total_in(), inflater.total_out()) => Err(Error::TruncatedHeader),
        _ => Ok(false),
    }
}
