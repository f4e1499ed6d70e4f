use alloc::vec::Vec;

use crate::block::{Block, read_u32};
use crate::error::OVERFLOW;
use crate::header::{Coding, Header, check_end};
use crate::kernel::{Shape, Vector, Work, dispatch};
use crate::lanes::{Sink, expand, is_direct};
use crate::words::{self, Scratch};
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
            Coding::Plain => self.decode::<V, S, { Coding::Plain as u8 }>(),
            Coding::Frame => self.decode::<V, S, { Coding::Frame as u8 }>(),
            Coding::Delta => self.decode::<V, S, { Coding::Delta as u8 }>(),
        }
    }
}

impl Blocks<'_> {
    #[inline(always)]
    fn decode<V: Vector, S: Shape, const CODING: u8>(self) -> Result<usize, Error> {
        let Self { bytes, mut last, out, .. } = self;
        let coding = const { Coding::ALL[CODING as usize] };
        let (mut collapsed, mut highs, mut offset): (Scratch, Scratch, _) =
            (Scratch::new(), Scratch::new(), 0);
        for out in out.chunks_exact_mut(S::LEN) {
            let at = |error: Error| error.after(offset as u64);
            let (base, start) = if coding == Coding::Frame {
                read_u32(&bytes[offset..]).map_err(at)?
            } else {
                (0, 0)
            };
            let block = Block::parse(&bytes[offset + start..], S::LEN).map_err(at)?;
            // A block of gaps below 2^24 sums to less than 2^32, so a sum that wrapped has gone down.
            if coding == Coding::Delta && block.width <= 16 && block.constant < 1 << 24 {
                block.patch::<S>(&mut highs.0);
                let mut sums = Sums { highs: &highs.0, carry: [V::splat(last), V::splat(0)], out };
                unpack::<V, S>(&block, &mut collapsed, &mut sums);
                block.patches.iter().for_each(|patch| highs.0[usize::from(patch[0])] = 0);
                if out[S::LEN - 1] < last {
                    return Err(at(OVERFLOW));
                }
            } else {
                if is_direct::<S>(block.width) {
                    words::unpack::<V, S>(block.width, 1, block.packed, out);
                } else {
                    unpack::<V, S>(&block, &mut collapsed, out);
                }
                block.patch::<S>(out);
                match coding {
                    Coding::Plain => {}
                    Coding::Frame => add_base(base, out).map_err(at)?,
                    Coding::Delta => add_up(last, out).map_err(at)?,
                }
            }
            (last, offset) = (out[S::LEN - 1], offset + start + block.size);
        }
        Ok(offset)
    }
}

/// Gives the sink a block's kept values.
#[inline(always)]
fn unpack<V: Vector, S: Shape>(
    block: &Block<'_>,
    collapsed: &mut Scratch,
    sink: &mut (impl Sink<V> + ?Sized),
) {
    if block.width == 0 {
        for eight in 0..S::LEN / 8 {
            sink.put(8 * eight, V::splat(block.constant));
        }
    } else {
        words::unpack::<V, S>(block.width, 1, block.packed, &mut collapsed.0);
        expand::<V, S>(block.width, &collapsed.0, sink);
    }
}

/// Patches gaps and adds them up on their way to memory.
struct Sums<'a, V> {
    /// The patches in place, and zeros.
    highs: &'a [u32; crate::MAX_BLOCK_LEN],
    carry: [V; 2],
    out: &'a mut [u32],
}

impl<V: Vector> Sink<V> for Sums<'_, V> {
    #[inline(always)]
    fn put(&mut self, index: usize, gaps: V) {
        gaps.or(V::load(&self.highs[index..]))
            .running_sums(&mut self.carry)
            .store(&mut self.out[index..]);
    }
}
