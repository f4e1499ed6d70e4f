/// Why there is no such code.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A code has 1 to 2^30 symbols, not this many.
    #[error("a code cannot have {0} symbols")]
    Symbols(usize),
    /// Some bit strings start with no codeword.
    #[error("the codeword lengths leave the code incomplete")]
    Incomplete,
    /// There are more codewords than the lengths have room for.
    #[error("the codeword lengths oversubscribe the code")]
    Oversubscribed,
    /// A codeword does not fit in a [`Code`](crate::Code).
    #[error("a codeword is longer than 64 bits")]
    TooDeep,
}
