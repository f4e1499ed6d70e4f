use alloc::vec::Vec;
use core::fmt;
use core::ops::Deref;
use core::panic::RefUnwindSafe;

/// A type that owns encoded bytes and keeps them unchanged, such as a `Vec<u8>`, an `Arc<[u8]>` or
/// a memory-mapped file.
pub trait Owner: AsRef<[u8]> + Send + Sync + RefUnwindSafe + 'static {}

impl<T: AsRef<[u8]> + Send + Sync + RefUnwindSafe + 'static> Owner for T {}

/// The storage behind a view, which is a type that answers queries directly from encoded bytes. The
/// bytes are either borrowed or reference-counted, so a clone never copies them.
#[derive(Clone)]
pub enum Bytes<'a> {
    /// Bytes that are borrowed from the caller.
    Borrowed(&'a [u8]),
    /// Bytes that the view owns and shares with its clones.
    #[cfg(target_has_atomic = "ptr")]
    Shared(alloc::sync::Arc<dyn Owner>),
    /// Bytes that the view owns, on a processor that has no `Arc`. Only here does a clone copy them.
    #[cfg(not(target_has_atomic = "ptr"))]
    Unshared(Vec<u8>),
}

impl From<Vec<u8>> for Bytes<'static> {
    fn from(bytes: Vec<u8>) -> Self {
        #[cfg(target_has_atomic = "ptr")]
        return Self::shared(bytes);
        #[cfg(not(target_has_atomic = "ptr"))]
        return Self::Unshared(bytes);
    }
}

#[cfg(target_has_atomic = "ptr")]
impl Bytes<'static> {
    /// Takes ownership of `owner` without copying its bytes.
    pub fn shared(owner: impl Owner) -> Self {
        Self::Shared(alloc::sync::Arc::new(owner))
    }
}

impl Deref for Bytes<'_> {
    type Target = [u8];

    #[inline(always)]
    fn deref(&self) -> &[u8] {
        match self {
            Self::Borrowed(bytes) => bytes,
            #[cfg(target_has_atomic = "ptr")]
            Self::Shared(owner) => (**owner).as_ref(),
            #[cfg(not(target_has_atomic = "ptr"))]
            Self::Unshared(bytes) => bytes,
        }
    }
}

impl fmt::Debug for Bytes<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} bytes", self.len())
    }
}

/// Implements `Serialize` and `Deserialize` for a type by storing its encoded bytes.
///
/// The arguments are the generic parameters in brackets followed by the type, an expression that
/// gets the bytes of a value, and an expression that validates a `Vec<u8>` and returns a `Result`
/// of the type.
#[cfg(feature = "serde")]
#[macro_export]
macro_rules! serde_as_bytes {
    ([$($generics:tt)*] $type:ty, |$value:ident| $save:expr, |$bytes:ident| $load:expr) => {
        /// Serializes the encoded bytes.
        impl<$($generics)*> $crate::serde_core::Serialize for $type {
            fn serialize<S: $crate::serde_core::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                let $value = self;
                serializer.serialize_bytes(&$save)
            }
        }

        /// Deserializes the encoded bytes and validates them.
        impl<'de, $($generics)*> $crate::serde_core::Deserialize<'de> for $type {
            fn deserialize<D: $crate::serde_core::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                let buffer: $crate::serde_bytes::ByteBuf =
                    $crate::serde_core::Deserialize::deserialize(deserializer)?;
                let $bytes = buffer.into_vec();
                $load.map_err($crate::serde_core::de::Error::custom)
            }
        }
    };
}
