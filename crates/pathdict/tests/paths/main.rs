//! The crate through its public API.

mod hostile;
mod model;
