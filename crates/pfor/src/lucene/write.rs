//! Encodes Lucene's blocks, and chooses the mode of a version 1 list.

use alloc::vec::Vec;

use bits::varint;
use kernels::cpu::{Token, Vector, prefetch_ahead};

use super::plan::{BlockPlan, bits_needed};
use super::variant::dispatch;
use super::{Header, MAX_BLOCK_LEN, Options};
use crate::Error;
use crate::error::{check_width, output_prefix};
use crate::integer::Order;
use crate::options::Coding;
use crate::packing::{Layout, Scratch, linear};

/// Replaces the contents of `out` with a list of `values`. The mode must be able to encode them.
pub(super) fn write_list(options: &Options, values: &[u32], out: &mut Vec<u8>) {
    let mut write_as = |coding: Coding| {
        let last_width = Partial::new(options, coding, values, 0).width;
        let count = values.len() as u64;
        out.clear();
        Header { variant: options.variant, coding, count, last_width, size: 0 }.write(out);
        write(options, coding, values, 0, Some(out))
    };
    if let Some(coding) = Coding::of(options.mode) {
        write_as(coding);
        return;
    }
    // The first values usually predict the best coding. Write the list in that coding, only measure
    // the others, and rewrite the list if the prediction was wrong.
    let (first, rest) = values.split_at(values.len().min(MAX_BLOCK_LEN));
    let is_unsorted = Order::of(options.kernel, values) == Order::None;
    let mut sizes = Sizes { bytes: [0; 3], is_unsorted };
    sizes.add(options, first, 0, None);
    let guess = sizes.smallest();
    let rest_size = write_as(guess) - sizes.bytes[guess as usize];
    if let Some(&last) = first.last().filter(|_| !rest.is_empty()) {
        sizes.add(options, rest, last, Some((guess, rest_size)));
    }
    if sizes.smallest() != guess {
        write_as(sizes.smallest());
    }
}

/// Encodes the blocks of `values` and returns their size in bytes. If `out` is `None`, it only
/// computes the size. `last` is the value that precedes them. Any values after the last whole block
/// are written as the list's partial block.
fn write(
    options: &Options,
    coding: Coding,
    values: &[u32],
    last: u32,
    mut out: Option<&mut Vec<u8>>,
) -> usize {
    let partial = Partial::new(options, coding, values, last);
    let whole = &values[..values.len() - partial.values.len()];
    let size = match whole {
        [] => 0,
        _ => dispatch!(options.kernel, options.variant, simd: V, L => {
            write_blocks::<_, V, L>(simd, coding, whole, last, out.as_deref_mut())
        }),
    };
    if let Some(out) = out.filter(|_| !partial.values.is_empty()) {
        out.extend(partial.base.into_iter().flat_map(|base| varint::bytes(base.into())));
        linear::append(partial.numbers().map(u64::from), partial.width, out);
    }
    size + partial.size()
}

/// Encodes one bare block and returns its size in bytes. If `out` is `None`, it only computes the
/// size.
pub(super) fn write_block(
    options: &Options,
    values: &[u32],
    out: Option<&mut [u8]>,
) -> Result<usize, Error> {
    let scratch = &mut Scratch::<{ MAX_BLOCK_LEN / 2 }>::new().0;
    let max_width = options.range.max_width();
    dispatch!(options.kernel, options.variant, simd: V, L => {
        let plan = BlockPlan::new::<_, V, L>(simd, values);
        if plan.max_value_width() > max_width as usize {
            check_width(values, max_width)?;
        }
        let size = plan.size(values.len());
        if let Some(out) = out {
            plan.write::<_, V, L>(simd, values, scratch, output_prefix(out, size)?);
        }
        Ok(size)
    })
}

#[inline(always)]
fn write_blocks<S: Token, V: Vector<S>, L: Layout>(
    simd: S,
    coding: Coding,
    values: &[u32],
    mut last: u32,
    mut out: Option<&mut Vec<u8>>,
) -> usize {
    let buffer = &mut Scratch::<MAX_BLOCK_LEN>::new().0[..L::LEN];
    let scratch = &mut Scratch::<{ MAX_BLOCK_LEN / 2 }>::new().0;
    let mut total = 0;
    for values in values.chunks_exact(L::LEN) {
        prefetch_ahead(values);
        let numbers = match coding {
            Coding::Plain => values,
            Coding::Frame => {
                let base = values.iter().fold(u32::MAX, |min, &value| min.min(value));
                buffer.iter_mut().zip(values).for_each(|(number, value)| *number = value - base);
                total += varint::len(base.into());
                out.iter_mut().for_each(|out| out.extend(varint::bytes(base.into())));
                &*buffer
            }
            Coding::Delta => {
                // Computes `buffer[i] = values[i] - values[i - 1]`. Storing whole vectors lets each
                // load in `BlockPlan::new` be forwarded from a single store.
                let mut before = [last; 16];
                before[1..].copy_from_slice(&values[..15]);
                for at in 0..L::LEN / V::LEN {
                    let predecessors = if at == 0 { &before } else { &values[at * V::LEN - 1..] };
                    (V::load_u32(simd, &values[at * V::LEN..]) - V::load_u32(simd, predecessors))
                        .store_u32(&mut buffer[at * V::LEN..]);
                }
                &*buffer
            }
        };
        let plan = BlockPlan::new::<S, V, L>(simd, numbers);
        if let Some(out) = &mut out {
            let start = out.len();
            out.resize(start + plan.size(L::LEN), 0);
            plan.write::<S, V, L>(simd, numbers, scratch, &mut out[start..]);
        }
        total += plan.size(L::LEN);
        last = values[L::LEN - 1];
    }
    total
}

/// The values after the last whole block.
struct Partial<'a> {
    values: &'a [u32],
    /// In delta mode, the value before them.
    last: Option<u32>,
    /// In frame mode, their minimum.
    base: Option<u32>,
    width: u32,
}

impl<'a> Partial<'a> {
    fn new(options: &Options, coding: Coding, values: &'a [u32], last: u32) -> Self {
        let (whole, values) = values.split_at(values.len() & !(options.variant.block_len() - 1));
        let last = (coding == Coding::Delta).then(|| whole.last().copied().unwrap_or(last));
        let base = if coding == Coding::Frame { values.iter().copied().min() } else { None };
        let mut partial = Self { values, last, base, width: 1 };
        partial.width = bits_needed(partial.numbers().fold(0, |all, number| all | number)) as u32;
        partial
    }

    fn numbers(&self) -> impl Iterator<Item = u32> {
        let mut below = self.last.or(self.base).unwrap_or(0);
        let is_delta = self.last.is_some();
        self.values.iter().map(move |&value| {
            let number = value - below;
            below = if is_delta { value } else { below };
            number
        })
    }

    fn size(&self) -> usize {
        self.base.map_or(0, |base| varint::len(base.into()))
            + linear::size(self.values.len(), self.width)
    }
}

/// The size in bytes that a list's blocks would take in each coding.
struct Sizes {
    bytes: [usize; 3],
    /// Whether any value is below the previous one, which rules out delta mode.
    is_unsorted: bool,
}

impl Sizes {
    /// Adds the size of the blocks of `values`, which follow the value `last`, in each coding.
    /// `known` gives their size in one coding if the caller has already encoded them.
    fn add(
        &mut self,
        options: &Options,
        values: &[u32],
        last: u32,
        known: Option<(Coding, usize)>,
    ) {
        for coding in Coding::ALL {
            self.bytes[coding as usize] += match known {
                Some((written, size)) if written == coding => size,
                _ if !self.allows(coding) => 0,
                _ if self.is_unsorted || coding == Coding::Delta => {
                    write(options, coding, values, last, None)
                }
                _ => measure_sorted(options, coding, values),
            };
        }
    }

    fn allows(&self, coding: Coding) -> bool {
        coding != Coding::Delta || !self.is_unsorted
    }

    fn smallest(&self) -> Coding {
        let allowed = Coding::ALL.into_iter().filter(|&coding| self.allows(coding));
        allowed.min_by_key(|&coding| self.bytes[coding as usize]).unwrap_or(Coding::Plain)
    }
}

/// Computes the size of sorted values in plain or frame mode. This is fast because a block's size
/// depends only on its largest values, which are at its end.
fn measure_sorted(options: &Options, coding: Coding, values: &[u32]) -> usize {
    let len = options.variant.block_len();
    options.kernel.run(
        #[inline(always)]
        || {
            let mut total = 0;
            for block in values.chunks(len) {
                let (base, base_size) = if coding == Coding::Frame {
                    (block[0], varint::len(block[0].into()))
                } else {
                    (0, 0)
                };
                total += match BlockPlan::size_if_sorted(block, base).filter(|_| block.len() == len)
                {
                    Some(size) => base_size + size,
                    None => write(options, coding, block, 0, None),
                };
            }
            total
        },
    )
}
