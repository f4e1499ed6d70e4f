//! Writes notices, errors and progress bars to standard error.

use std::fmt::{self, Display};
use std::io::{self, IsTerminal, Write};
use std::panic;
use std::process::{self, ExitCode};
use std::sync::OnceLock;
use std::time::{Duration, Instant};

use anyhow::{Error, Result};
use clap::error::ContextValue;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

static PROGRAM: OnceLock<&str> = OnceLock::new();
/// The exit status after an error.
const FAILED: u8 = 2;

/// Runs a command. If it fails, prints the error on one line and returns the exit status for it.
pub(crate) fn run_main(program: &'static str, work: impl FnOnce() -> Result<ExitCode>) -> ExitCode {
    PROGRAM.get_or_init(|| program);
    fail_when_out_of_memory();
    work().unwrap_or_else(|error| failure(&error))
}

/// Makes a lack of memory end the process like any other error, wherever it was noticed.
fn fail_when_out_of_memory() {
    // When an allocation fails, Rust prints its size and aborts, and has no hook to change that.
    #[cfg(unix)]
    let _ = signal_hook::flag::register_conditional_shutdown(
        signal_hook::consts::SIGABRT,
        FAILED.into(),
        std::sync::Arc::new(true.into()),
    );
    // `pfor::Encoder` panics instead, with the standard library's error in its message.
    let default = panic::take_hook();
    panic::set_hook(Box::new(move |info| {
        if info.to_string().contains("TryReserveError") {
            notice("there is not enough memory");
            process::exit(FAILED.into());
        }
        default(info);
    }));
}

/// Parses the command line, or exits with a usage error. clap quotes arguments as they are, so
/// their control characters are escaped here.
pub(crate) fn parse_args<T: clap::Parser>() -> T {
    T::try_parse().unwrap_or_else(|mut error| {
        let context = Vec::from_iter(error.context().map(|(kind, value)| (kind, value.clone())));
        for (kind, value) in context {
            let escaped = match value {
                ContextValue::String(text) => ContextValue::String(printable(&text)),
                ContextValue::StyledStrs(tips) => ContextValue::StyledStrs(
                    tips.iter().map(|tip| printable(&tip.to_string()).into()).collect(),
                ),
                other => other,
            };
            error.insert(kind, escaped);
        }
        error.exit()
    })
}

/// Prints an error and returns exit status 2, unless it is only a [`ClosedStdout`].
pub(crate) fn failure(error: &Error) -> ExitCode {
    if is_closed_stdout(error) {
        return ExitCode::SUCCESS;
    }
    notice(format_args!("{error:#}"));
    ExitCode::from(FAILED)
}

/// The error for a broken pipe on standard output. It counts as success, because it only means that
/// the reader, such as `head`, has read enough. A pipe that was named with `-o` gets no such
/// treatment, as its reader is expected to take everything.
#[derive(Debug)]
pub(crate) struct ClosedStdout;

impl Display for ClosedStdout {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("standard output was closed")
    }
}

pub(crate) fn is_closed_stdout(error: &Error) -> bool {
    error.is::<ClosedStdout>()
}

pub(crate) fn notice(message: impl Display) {
    let line =
        format!("{}: {}\n", PROGRAM.get().unwrap_or(&"crimp"), printable(&message.to_string()));
    // If standard error cannot be written, there is nowhere to report that.
    let _ = io::stderr().write_all(line.as_bytes());
}

/// Whether a character can break a line or send a command to a terminal.
pub(crate) fn is_control(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}' | '\u{2029}')
}

/// The text with its control characters escaped.
pub(crate) fn printable(text: &str) -> String {
    text.chars()
        .map(|c| if is_control(c) { c.escape_default().collect() } else { String::from(c) })
        .collect()
}

/// Quotes up to 60 characters of the input, for a message.
pub(crate) fn excerpt(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("`{}...`", &text[..end]),
        None => format!("`{text}`"),
    }
}

/// A progress bar that appears after 400 ms of work, and only if standard error is a terminal.
pub(crate) struct Progress {
    /// When to show the bar. This is `None` once it is shown, or if it never will be.
    due: Option<Instant>,
    total: Option<u64>,
    done: u64,
    unit: &'static str,
    bar: Option<ProgressBar>,
}

impl Progress {
    pub(crate) fn new(total: Option<u64>, unit: &'static str) -> Self {
        let due = io::stderr().is_terminal().then(|| Instant::now() + Duration::from_millis(400));
        Self { due, total, done: 0, unit, bar: None }
    }

    /// Suppresses the bar if `hidden` is true, for when the input or output uses the terminal too.
    pub(crate) fn hidden_if(self, hidden: bool) -> Self {
        Self { due: self.due.filter(|_| !hidden), ..self }
    }

    pub(crate) fn advance(&mut self, amount: usize) {
        self.done += amount as u64;
        if self.due.take_if(|due| *due <= Instant::now()).is_some() {
            let (bar, template) = match self.total {
                Some(total) => {
                    (ProgressBar::new(total), "{wide_bar} {percent}% of {human_len} {msg}")
                }
                None => (ProgressBar::no_length(), "{spinner} {human_pos} {msg}"),
            };
            let style = ProgressStyle::with_template(template).expect("the templates are valid");
            self.bar = Some(
                bar.with_style(style).with_message(self.unit).with_finish(ProgressFinish::AndClear),
            );
        }
        if let Some(bar) = &self.bar {
            bar.set_position(self.done);
        }
    }
}
