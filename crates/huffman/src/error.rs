/// The reason why a code could not be built.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The number of symbols, which is given here, is not between 1 and 2^30.
    #[error("a code cannot have {0} symbols")]
    Symbols(usize),
    /// A codeword does not fit in a [`Code`](crate::Code).
    #[error("a codeword is longer than 64 bits")]
    TooDeep,
}
