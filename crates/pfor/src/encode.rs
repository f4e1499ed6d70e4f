use alloc::vec::Vec;

use bits::varint;

use crate::error::check_order;
use crate::header::{Coding, Header};
use crate::kernel::{Shape, Vector, Work, dispatch};
use crate::survey::{Survey, need};
use crate::words::Scratch;
use crate::{Error, MAX_BLOCK_LEN, Options, linear};

/// Encodes any values as a list, in the mode that makes it smallest.
pub fn encode(values: &[u32]) -> Vec<u8> {
    let mut out = Vec::new();
    encode_into(values, &mut out);
    out
}

/// As [`encode`], replacing the contents of `out` and reusing its memory.
pub fn encode_into(values: &[u32], out: &mut Vec<u8>) {
    Options::default().encode_into(values, out).expect("the default options refuse nothing");
}

impl Options {
    /// [`encode`] with these options.
    ///
    /// # Errors
    /// A value is outside the [`Range`](crate::Range), or the mode is delta and they do not ascend.
    pub fn encode(&self, values: &[u32]) -> Result<Vec<u8>, Error> {
        let mut out = Vec::new();
        self.encode_into(values, &mut out).map(|()| out)
    }

    /// [`encode_into`] with these options.
    ///
    /// # Errors
    /// As for [`Options::encode`]. `out` is then empty.
    pub fn encode_into(&self, values: &[u32], out: &mut Vec<u8>) -> Result<(), Error> {
        out.clear();
        self.check_range(values)?;
        let coding = match Coding::of(self.mode) {
            Some(Coding::Delta) => check_order(values, 0, 0).map(|()| Coding::Delta)?,
            Some(coding) => coding,
            None => Sizes::default().add(self, values, 0).smallest(),
        };
        let header = self.header(coding, values.len() as u64, values, 0);
        out.extend(header.bytes());
        self.encode_part(coding, values, 0, Some(out));
        Ok(())
    }

    /// The header of a list of `count` values, whose last blocks are `values`, after `last`.
    pub(crate) fn header(&self, coding: Coding, count: u64, values: &[u32], last: u32) -> Header {
        let (whole, partial) = self.split(values);
        let mut scratch = [0; MAX_BLOCK_LEN];
        let (_, stored) =
            transform(coding, partial, whole.last().copied().unwrap_or(last), &mut scratch);
        Header { variant: self.variant, coding, count, last_width: width_of(stored) }
    }

    fn split<'a>(&self, values: &'a [u32]) -> (&'a [u32], &'a [u32]) {
        values.split_at(values.len() - values.len() % self.variant.block_len())
    }

    /// Appends the blocks of `values`, which follow `last`, or only measures them. What `values`
    /// has beyond whole blocks is the list's partial block.
    pub(crate) fn encode_part(
        &self,
        coding: Coding,
        values: &[u32],
        last: u32,
        mut out: Option<&mut Vec<u8>>,
    ) -> usize {
        let (whole, partial) = self.split(values);
        let mut size = 0;
        if !whole.is_empty() {
            size += dispatch(
                self.kernel,
                self.variant,
                Blocks { values: whole, coding, last, out: out.as_deref_mut() },
            );
        }
        if !partial.is_empty() {
            let mut scratch = [0; MAX_BLOCK_LEN];
            let (base, stored) =
                transform(coding, partial, whole.last().copied().unwrap_or(last), &mut scratch);
            size += base.map_or(0, varint::len) + linear::size(stored.len(), width_of(stored));
            if let Some(out) = out {
                out.extend(base.into_iter().flat_map(varint::bytes));
                linear::append(stored, width_of(stored), out);
            }
        }
        size
    }
}

fn width_of(values: &[u32]) -> u32 {
    need(values.iter().fold(0, |all, value| all | value)) as u32
}

/// What is stored for a block that follows `last`: a base in frame mode, and the numbers to pack.
#[inline(always)]
fn transform<'a>(
    coding: Coding,
    values: &'a [u32],
    last: u32,
    scratch: &'a mut [u32],
) -> (Option<u64>, &'a [u32]) {
    let (stored, Some(&first)) = (&mut scratch[..values.len()], values.first()) else {
        return (None, values);
    };
    match coding {
        Coding::Plain => (None, values),
        Coding::Frame => {
            let base = values.iter().fold(first, |least, &value| least.min(value));
            stored.iter_mut().zip(values).for_each(|(slot, value)| *slot = value - base);
            (Some(base.into()), stored)
        }
        Coding::Delta => {
            stored[0] = first - last;
            stored[1..]
                .iter_mut()
                .zip(values[1..].iter().zip(values))
                .for_each(|(slot, (value, before))| *slot = value - before);
            (None, stored)
        }
    }
}

/// The length of a list's blocks in each coding that can hold it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sizes([Option<usize>; 3]);

impl Default for Sizes {
    fn default() -> Self {
        Self([Some(0); 3])
    }
}

impl Sizes {
    /// Counts in the blocks of `values`, which follow `last`.
    pub(crate) fn add(self, options: &Options, values: &[u32], last: u32) -> Self {
        Self(Coding::ALL.map(|coding| {
            let size = self.0[coding as usize]
                .filter(|_| coding != Coding::Delta || check_order(values, last, 0).is_ok())?;
            Some(size + options.encode_part(coding, values, last, None))
        }))
    }

    pub(crate) fn allows(self, coding: Coding) -> bool {
        self.0[coding as usize].is_some()
    }

    pub(crate) fn smallest(self) -> Coding {
        Coding::ALL
            .into_iter()
            .min_by_key(|&coding| self.0[coding as usize].unwrap_or(usize::MAX))
            .unwrap_or(Coding::Plain)
    }
}

struct Blocks<'a> {
    values: &'a [u32],
    coding: Coding,
    last: u32,
    out: Option<&'a mut Vec<u8>>,
}

impl Work for Blocks<'_> {
    type Output = usize;

    #[inline(always)]
    fn run<V: Vector, S: Shape>(self) -> usize {
        let Self { values, coding, mut last, mut out } = self;
        let (mut transformed, mut collapsed, mut total): (Scratch, _, _) =
            (Scratch::new(), Scratch::new(), 0);
        for values in values.chunks_exact(S::LEN) {
            let (base, stored) = transform(coding, values, last, &mut transformed.0);
            let survey = Survey::new::<V, S>(stored);
            if let Some(out) = &mut out {
                if let Some(base) = base {
                    out.extend(varint::bytes(base));
                }
                let start = out.len();
                out.resize(start + survey.size::<S>(), 0);
                survey.write::<V, S>(stored, &mut collapsed, &mut out[start..]);
            }
            total += base.map_or(0, varint::len) + survey.size::<S>();
            last = values[S::LEN - 1];
        }
        total
    }
}
