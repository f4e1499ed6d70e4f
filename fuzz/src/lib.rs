//! What must hold of any input. Each check panics if it does not.

pub mod columns;
pub mod compact;
pub mod lists;
pub mod paths;
#[path = "../../crates/column/tests/columns/reseal.rs"]
mod reseal;
pub mod sets;

use std::fmt::Debug;
use std::io::{self, Read};

use pfor::Kernel;

/// The portable kernel's result, which every other kernel must give too.
pub fn on_every_kernel<T: PartialEq + Debug>(run: impl Fn(Kernel) -> T) -> T {
    let portable = run(Kernel::PORTABLE);
    Kernel::available().skip(1).for_each(|kernel| assert_eq!(run(kernel), portable, "{kernel}"));
    portable
}

/// A reader whose reads are short. Their length is taken from the input, so the fuzzer varies it.
struct Pieces<'a>(&'a [u8]);

impl Read for Pieces<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.0.first().map_or(0, |&byte| 1 << (byte % 14)).min(buffer.len());
        self.0.read(&mut buffer[..len])
    }
}

/// All that a streaming decoder hands out, unless it fails.
macro_rules! drain {
    ($decoder:expr) => {
        $decoder.ok().and_then(|mut decoder| {
            let mut values = Vec::new();
            while let Some(batch) = decoder.next_batch().ok()? {
                values.extend_from_slice(batch);
            }
            Some(values)
        })
    };
}
use drain;

/// Some indexes of a list of `len` values, with the last and the one after it.
fn probes(len: usize) -> impl Iterator<Item = usize> {
    (0..len).step_by(len / 16 + 1).chain([len.saturating_sub(1), len])
}
