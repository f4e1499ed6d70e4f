//! The subcommands that answer yes or no to each of many queries, and the output that they share.

mod contains;
mod requests;

use std::path::Path;
use std::process::ExitCode;

use anyhow::{Result, ensure};

pub(super) use self::contains::contains;
pub(super) use self::requests::allows;
use crate::streams::input::named;
use crate::streams::output::{Content, Output};
use crate::streams::report::{is_closed_stdout, is_control, printable};

fn check_one_stream(file: &Path, from: Option<&Path>) -> Result<()> {
    let are_both = named(Some(file)).is_none() && from.is_some() && named(from).is_none();
    ensure!(!are_both, "the file and --from cannot both be standard input");
    Ok(())
}

/// Writes one line for each answer, and tracks the exit status. If the reader closes the pipe, the
/// remaining queries still run, so that the status covers all of them.
struct Answers {
    /// `None` once the pipe has been closed.
    output: Option<Output>,
    line: Vec<u8>,
    is_all_yes: bool,
}

impl Answers {
    fn new() -> Result<Self> {
        Ok(Self {
            output: Some(Output::stdout(Content::Text)?),
            line: Vec::new(),
            is_all_yes: true,
        })
    }

    /// Appends text to the current line, with any control characters escaped.
    fn field(&mut self, text: &str) {
        let is_plain =
            text.bytes().fold(true, |is_plain, byte| is_plain & (b' '..=b'~').contains(&byte));
        if is_plain || !text.contains(is_control) {
            self.line.extend(text.as_bytes());
        } else {
            self.line.extend(printable(text).as_bytes());
        }
    }

    fn end_line(&mut self, is_yes: bool) -> Result<()> {
        self.is_all_yes &= is_yes;
        self.line.push(b'\n');
        let written = self.output.as_mut().map_or(Ok(()), |output| output.put(&self.line));
        self.line.clear();
        self.ignore_closed_stdout(written)
    }

    fn finish(mut self) -> Result<ExitCode> {
        let written = self.output.take().map_or(Ok(()), Output::finish);
        self.ignore_closed_stdout(written).map(|()| ExitCode::from(u8::from(!self.is_all_yes)))
    }

    fn ignore_closed_stdout(&mut self, written: Result<()>) -> Result<()> {
        if written.as_ref().is_err_and(is_closed_stdout) {
            self.output = None;
            return Ok(());
        }
        written
    }
}
