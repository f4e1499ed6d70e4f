//! The end of a [`Vector`](crate::Vector), where it grows.

use alloc::{boxed::Box, vec::Vec};
use core::hash::{Hash, Hasher};

use crate::{Options, Value, Variant, group};

/// The values after the last whole chunk.
///
/// The lengths stand beside the pointer, not behind it. A reader's branches then do not wait for
/// the groups to come from memory, and the processor can go on to the next list meanwhile.
#[derive(Clone, Default)]
pub(crate) struct Open {
    /// The groups, then room for more.
    room: Box<[u8]>,
    /// The length of the groups, and of the last one if it is filled up with repeats.
    size: u16,
    filled_up: u8,
    len: u8,
}

impl Open {
    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.len.into()
    }

    #[inline]
    pub(crate) fn groups(&self) -> &[u8] {
        &self.room[..self.size.into()]
    }

    pub(crate) fn heap_size(&self) -> usize {
        self.room.len()
    }

    /// Appends one value or more, for which the chunk has room.
    pub(crate) fn append<T: Value>(&mut self, values: &[T]) {
        let (options, held) = (Options::default(), self.len() % 4);
        let (first, rest) = values.split_at(values.len().min((4 - held) % 4));
        let (mut bytes, mut filled_up) = (Vec::from(core::mem::take(&mut self.room)), None);
        bytes.truncate(self.size.into());
        if held > 0 {
            let start = bytes.len() - usize::from(self.filled_up);
            let (mut group, _) =
                group::decode(Variant::Standard, &bytes, start).expect("the group is our own");
            group[held..held + first.len()].copy_from_slice(first);
            bytes.truncate(start);
            filled_up = options.append_groups(&group[..held + first.len()], &mut bytes);
        }
        self.filled_up = filled_up.or(options.append_groups(rest, &mut bytes)).unwrap_or(0);
        (self.size, self.len) = (bytes.len() as u16, self.len + values.len() as u8);
        bytes.resize(bytes.capacity(), 0);
        self.room = bytes.into();
    }

    pub(crate) fn clear(&mut self) {
        (self.size, self.filled_up, self.len) = (0, 0, 0);
    }

    pub(crate) fn shrink_to_fit(&mut self) {
        let mut bytes = Vec::from(core::mem::take(&mut self.room));
        bytes.truncate(self.size.into());
        self.room = bytes.into();
    }
}

impl PartialEq for Open {
    fn eq(&self, other: &Self) -> bool {
        (self.len, self.groups()) == (other.len, other.groups())
    }
}

impl Eq for Open {}

impl Hash for Open {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.len, self.groups()).hash(state);
    }
}
