use alloc::vec::Vec;

use crate::block::{Block, read_u32};
use crate::error::OVERFLOW;
use crate::header::{Coding, Header, check_end};
use crate::kernel::{Shape, Vector, Work, dispatch};
use crate::lanes::{expand, is_direct};
use crate::words::Scratch;
use crate::{Error, Options};

/// Decodes a list. It allocates at most 512 bytes for each byte of input, plus one block.
///
/// # Errors
/// The bytes are not exactly one list.
pub fn decode(bytes: &[u8]) -> Result<Vec<u32>, Error> {
    Options::default().decode(bytes)
}

/// As [`decode`], replacing the contents of `out` and reusing its memory.
///
/// # Errors
/// As for [`decode`]. `out` is then empty.
pub fn decode_into(bytes: &[u8], out: &mut Vec<u32>) -> Result<(), Error> {
    Options::default().decode_into(bytes, out)
}

impl Options {
    /// [`decode`] with these options.
    ///
    /// # Errors
    /// As for [`decode`].
    pub fn decode(&self, bytes: &[u8]) -> Result<Vec<u32>, Error> {
        let mut out = Vec::new();
        self.decode_into(bytes, &mut out).map(|()| out)
    }

    /// [`decode_into`] with these options.
    ///
    /// # Errors
    /// As for [`decode_into`].
    pub fn decode_into(&self, bytes: &[u8], out: &mut Vec<u32>) -> Result<(), Error> {
        let mut decode = || {
            let (header, start) = Header::parse(bytes)?;
            let len = header.count as usize;
            out.try_reserve_exact(len.saturating_sub(out.len())).map_err(|_| Error::Count)?;
            out.resize(len, 0);
            check_end(bytes, self.decode_part(&header, bytes, start, 0, out)?)
        };
        decode().inspect_err(|_| out.clear())
    }

    /// Fills `out` from the blocks at `offset`, which follow the value `last`, and returns the
    /// offset after them. What `out` has beyond whole blocks is the list's partial block.
    #[inline]
    pub(crate) fn decode_part(
        &self,
        header: &Header,
        bytes: &[u8],
        mut offset: usize,
        last: u32,
        out: &mut [u32],
    ) -> Result<usize, Error> {
        let (whole, partial) = out.split_at_mut(out.len() - out.len() % header.variant.block_len());
        if !whole.is_empty() {
            let work = Blocks { bytes: &bytes[offset..], coding: header.coding, last, out: whole };
            offset += dispatch(self.kernel, header.variant, work)
                .map_err(|error| error.after(offset as u64))?;
        }
        if !partial.is_empty() {
            let last = whole.last().copied().unwrap_or(last);
            offset += self
                .decode_partial(header, &bytes[offset..], last, partial)
                .map_err(|error| error.after(offset as u64))?;
        }
        Ok(offset)
    }

    fn decode_partial(
        &self,
        header: &Header,
        bytes: &[u8],
        last: u32,
        out: &mut [u32],
    ) -> Result<usize, Error> {
        let (base, start) = if header.coding == Coding::Frame { read_u32(bytes)? } else { (0, 0) };
        let packed = self.linear(&bytes[start..], header.last_width, out.len())?;
        packed.unpack(out)?;
        match header.coding {
            Coding::Plain => {}
            Coding::Frame => add_base(base, out)?,
            Coding::Delta => add_up(last, out)?,
        }
        let (end, padding) =
            (start + packed.size(), (out.len() as u32 * header.last_width).wrapping_neg() % 8);
        if u64::from(bytes[end - 1]) & bits::mask(padding) == 0 {
            Ok(end)
        } else {
            Err(Error::Trailing { offset: end as u64 - 1 })
        }
    }
}

#[inline(always)]
fn add_base(base: u32, values: &mut [u32]) -> Result<(), Error> {
    let mut largest = 0;
    for value in values {
        largest = largest.max(*value);
        *value = value.wrapping_add(base);
    }
    base.checked_add(largest).map(drop).ok_or(OVERFLOW)
}

fn add_up(last: u32, gaps: &mut [u32]) -> Result<(), Error> {
    let mut sum = u64::from(last);
    for gap in gaps {
        sum += u64::from(*gap);
        *gap = sum as u32;
    }
    if sum <= u32::MAX.into() { Ok(()) } else { Err(OVERFLOW) }
}

/// Decodes whole blocks that follow the value `last`, and gives their length in bytes.
pub(crate) struct Blocks<'a> {
    pub(crate) bytes: &'a [u8],
    pub(crate) coding: Coding,
    pub(crate) last: u32,
    pub(crate) out: &'a mut [u32],
}

impl Work for Blocks<'_> {
    type Output = Result<usize, Error>;

    #[inline(always)]
    fn run<V: Vector, S: Shape>(self) -> Self::Output {
        match self.coding {
            Coding::Plain => self.decode::<V, S>(Coding::Plain),
            Coding::Frame => self.decode::<V, S>(Coding::Frame),
            Coding::Delta => self.decode::<V, S>(Coding::Delta),
        }
    }
}

impl Blocks<'_> {
    #[inline(always)]
    fn decode<V: Vector, S: Shape>(self, coding: Coding) -> Result<usize, Error> {
        let Self { bytes, mut last, out, .. } = self;
        let (mut collapsed, mut offset): (Scratch, _) = (Scratch::new(), 0);
        // Gaps are added up one block behind the unpacking. They are still in the nearest cache by
        // then, and their loads no longer wait for the stores of their patches.
        let mut behind: Option<Gaps<'_>> = None;
        for out in out.chunks_exact_mut(S::LEN) {
            // This doubles the speed of lists that outgrow the cache.
            (0..S::LEN / 16)
                .for_each(|line| V::prefetch(out.as_ptr().wrapping_add(512 + 16 * line)));
            let unpacked = unpack::<V, S>(&bytes[offset..], coding, &mut collapsed, out);
            if let Some(gaps) = behind.take() {
                last = gaps.add_up::<V, S>(last)?;
            }
            let (size, small) = unpacked.map_err(|error| error.after(offset as u64))?;
            if coding == Coding::Delta {
                behind = Some(Gaps { cells: out, small, offset });
            }
            offset += size;
        }
        if let Some(gaps) = behind {
            gaps.add_up::<V, S>(last)?;
        }
        Ok(offset)
    }
}

/// Decodes one block, as far as its gaps in delta mode. Returns its length, and whether the numbers
/// in it are sure to be below 2^24.
#[inline(always)]
fn unpack<V: Vector, S: Shape>(
    bytes: &[u8],
    coding: Coding,
    collapsed: &mut Scratch,
    out: &mut [u32],
) -> Result<(usize, bool), Error> {
    let (base, start) = if coding == Coding::Frame { read_u32(bytes)? } else { (0, 0) };
    let block = Block::parse(&bytes[start..], S::LEN)?;
    if block.width == 0 {
        out.fill(block.constant);
    } else if is_direct::<S>(block.width) {
        V::unpack_words::<S>(block.width, 1, block.packed, out);
    } else {
        V::unpack_words::<S>(block.width, 1, block.packed, &mut collapsed.0);
        expand::<V, S>(block.width, &collapsed.0, out);
    }
    block.patch::<S>(out);
    if base != 0 {
        add_base(base, out)?;
    }
    Ok((start + block.size, block.width <= 16 && block.constant < 1 << 24))
}

/// A block that has been unpacked.
struct Gaps<'a> {
    cells: &'a mut [u32],
    /// All are below 2^24, so that their sum can wrap only once.
    small: bool,
    offset: usize,
}

impl Gaps<'_> {
    /// Turns the gaps after `last` into values, and returns the last of those.
    #[inline(always)]
    fn add_up<V: Vector, S: Shape>(self, last: u32) -> Result<u32, Error> {
        let (values, mut carry) = (&mut self.cells[..S::LEN], [V::splat(last), V::splat(0)]);
        for cells in values.chunks_exact_mut(V::LEN) {
            V::load(cells).running_sums(&mut carry).store(cells);
        }
        // A sum that wraps goes down.
        let rises = if self.small {
            last <= values[S::LEN - 1]
        } else {
            last <= values[0] && values.is_sorted()
        };
        if rises { Ok(values[S::LEN - 1]) } else { Err(OVERFLOW.after(self.offset as u64)) }
    }
}
