//! Run-time dispatch, and the vector operations that a dispatched loop is written with.
//!
//! A [`Kernel`] names an instruction set. [`dispatch!`](crate::dispatch) compiles a loop for each of
//! them, and gives it a [`Token`] and a [`Vector`] type. [`running_sums`] and the prefetches are
//! building blocks for such loops.

mod kernel;
#[allow(unsafe_code)]
mod prefetch;
mod prefix_sum;
mod vector;

#[doc(hidden)]
pub use self::kernel::Backend;
pub use self::kernel::{Kernel, Token};
pub(crate) use self::prefetch::prefetch_from;
pub use self::prefetch::{prefetch, prefetch_ahead};
pub use self::prefix_sum::running_sums;
#[doc(hidden)]
pub use self::vector::Avx2Vector;
pub(crate) use self::vector::compress_four;
pub use self::vector::{Vector, compress, shuffle, swizzle};
