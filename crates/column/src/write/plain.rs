//! The fallback body, which stores the values unchanged in one of pfor's compact lists. The encoder
//! never writes a chunk that is larger than this.

use alloc::vec::Vec;

use crate::layout::simple::{Map, Parts, Storage};
use crate::{Integer, Options};

/// Returns the plain body if it takes at most `max_len` bytes.
///
/// The list of a prefix of whole blocks is never larger than the list of all the values. So this
/// encodes longer and longer prefixes, and gives up as soon as one is too large. When another body
/// is much smaller, most of the values are never encoded here.
pub(super) fn body<T: Integer>(options: &Options, values: &[T], max_len: usize) -> Option<Vec<u8>> {
    const BLOCK: usize = 256;
    let mut len = (values.len() / 32).next_multiple_of(BLOCK).max(BLOCK);
    // These buffers are not reused for the next chunk, because keeping them would raise peak memory
    // use.
    let mut listed = Vec::new();
    let mut list = Vec::new();
    loop {
        len = len.min(values.len());
        listed.reserve_exact(len - listed.len());
        listed.extend(values[listed.len()..len].iter().map(|&value| T::Listed::from(value)));
        options.pfor().encode_into(&listed, &mut list).expect("the smallest mode refuses nothing");
        if list.len() >= max_len {
            return None;
        }
        if len == values.len() {
            break;
        }
        // Extrapolate how many values it takes to reach the limit, and try an eighth more than
        // that. The prefix at least doubles each time.
        let enough = len as u64 * max_len as u64 * 9 / (8 * list.len() as u64);
        len = (enough.min(values.len() as u64) as usize).max(2 * len).next_multiple_of(BLOCK);
    }
    let mut body = Vec::with_capacity(1 + list.len());
    Parts::only(Map::None, Storage::Pfor).write(&mut body);
    body.extend_from_slice(&list);
    Some(body)
}
