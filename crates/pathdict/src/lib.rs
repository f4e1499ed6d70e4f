//! [format]: mod@format
#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod builder;
#[cfg(feature = "x509")]
mod certificate;
mod decode;
mod encode;
mod error;
mod graph;
mod iter;
mod matching;
mod minimize;
mod options;
mod request;
mod set;
mod sort;
mod words;

pub use builder::{Builder, Encoded, Fold};
#[cfg(feature = "x509")]
pub use certificate::{Clock, Entitlement, pulp};
pub use decode::{decode, decode_into};
pub use encode::{encode, encode_into};
pub use error::Error;
pub use iter::Iter;
pub use matching::Grant;
pub use options::{Limit, Limits, Options, Rules, Variant};
pub use set::{Child, Edge, PathSet, Stats};

#[cfg(any(doc, doctest))]
#[doc = include_str!("../FORMAT.md")]
pub mod format {}
