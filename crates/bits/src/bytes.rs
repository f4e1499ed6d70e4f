use core::fmt;
use core::ops::Deref;
use core::panic::RefUnwindSafe;

/// Whatever keeps encoded bytes alive and unchanged: a `Vec<u8>`, an `Arc<[u8]>`, a mapped file.
pub trait Owner: AsRef<[u8]> + Send + Sync + RefUnwindSafe + 'static {}

impl<T: AsRef<[u8]> + Send + Sync + RefUnwindSafe + 'static> Owner for T {}

/// The bytes of a view: borrowed, or shared between its clones.
#[derive(Clone)]
pub enum Bytes<'a> {
    /// The caller's.
    Borrowed(&'a [u8]),
    /// The view's own.
    #[cfg(target_has_atomic = "ptr")]
    Shared(alloc::sync::Arc<dyn Owner>),
}

#[cfg(target_has_atomic = "ptr")]
impl Bytes<'static> {
    /// Takes over an owner, without copying its bytes.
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
        }
    }
}

impl fmt::Debug for Bytes<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} bytes", self.len())
    }
}

/// Implements serde's traits for a type, as its encoded bytes. Loading checks them.
#[cfg(feature = "serde")]
#[macro_export]
macro_rules! serde_as_bytes {
    ([$($generics:tt)*] $type:ty, |$value:ident| $save:expr, |$bytes:ident| $load:expr) => {
        /// As its encoded bytes.
        impl<$($generics)*> $crate::serde_core::Serialize for $type {
            fn serialize<S: $crate::serde_core::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                let $value = self;
                serializer.serialize_bytes(&$save)
            }
        }

        /// From its encoded bytes, which are checked.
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
