//! Decodes a list to any type that holds its values.

use bytemuck::Pod;
use kernels::Value;
use kernels::cpu::prefetch_ahead;

use crate::{BLOCK_LEN, Error, Integer, Kernel, Type};

/// Fills `out` from a list of the type `stored`, and checks that each value fits in `T`. `first` is
/// the index of `out[0]` in the list, for the error.
///
/// `read` must fill its argument with the list's next blocks, in two's complement. `B` must be as
/// wide as `stored`.
#[inline]
pub(crate) fn read_as<B: Value + Pod, T: Integer>(
    kernel: Kernel,
    stored: Type,
    first: u64,
    out: &mut [T],
    mut read: impl FnMut(&mut [B]) -> Result<(), Error>,
) -> Result<(), Error> {
    if T::TYPE == stored && size_of::<T>() == size_of::<B>() {
        read(bytemuck::cast_slice_mut(out))
    } else {
        convert(kernel, stored, first, out, &mut read)
    }
}

fn convert<B: Value, T: Integer>(
    kernel: Kernel,
    stored: Type,
    first: u64,
    out: &mut [T],
    read: &mut impl FnMut(&mut [B]) -> Result<(), Error>,
) -> Result<(), Error> {
    let min = stored.min_value().max(T::TYPE.min_value());
    let span = (stored.max_value().min(T::TYPE.max_value()) - min) as u64;
    let fits = |bits: &B| (*bits).into().wrapping_sub(min as u64) & B::MAX <= span;
    let sign = stored.min_value() as u64 & B::MAX;
    let mut buffer = [B::default(); BLOCK_LEN];
    for (out, first) in out.chunks_mut(BLOCK_LEN).zip((first..).step_by(BLOCK_LEN)) {
        prefetch_ahead(out);
        let block = &mut buffer[..out.len()];
        read(block)?;
        if span < B::MAX
            && let Some(within) = block.iter().position(|bits| !fits(bits))
        {
            return Err(Error::DoesNotFit { index: first + within as u64, to: T::TYPE });
        }
        // This extends the sign, if there is one.
        let extend = |bits: B| T::wrap((bits.into() ^ sign).wrapping_sub(sign));
        kernel.run(
            #[inline(always)]
            || out.iter_mut().zip(block).for_each(|(value, bits)| *value = extend(*bits)),
        );
    }
    Ok(())
}
