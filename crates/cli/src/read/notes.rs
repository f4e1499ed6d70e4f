//! Records what the reader skipped or changed, such as headers and duplicates.

use std::collections::BTreeSet;

use super::cell;
use super::text::Line;
use crate::streams::report::{excerpt, notice};

#[derive(Default)]
pub(crate) struct Notes {
    /// Messages for the user, which are printed once the command has succeeded.
    pub(super) notices: Vec<String>,
    /// The parts of the input that decoding will not restore. The `ncrlite` command keeps its input
    /// file unless this is empty. Line endings, blank lines, spaces and the encoding do not count.
    pub(crate) lost: BTreeSet<&'static str>,
}

impl Notes {
    /// Adds a notice for the user, and records that `lost` will not be restored by decoding.
    pub(super) fn notice(&mut self, lost: &'static str, notice: String) {
        self.lost.insert(lost);
        self.notices.push(notice);
    }

    /// Records that a line was skipped. `what` is "title" or "header".
    pub(super) fn skipped(&mut self, what: &str, line: &Line) {
        let shown = excerpt(cell::trim(&line.text));
        self.notice("a header", format!("line {}: skipped the {what} {shown}", line.number));
    }

    pub(super) fn repeats(&mut self, count: usize) {
        if count > 0 {
            let plural = if count == 1 { "" } else { "s" };
            self.notice("repeats", format!("dropped {count} repeat{plural}"));
        }
    }

    /// Adds a notice if `count` is zero. Empty input is valid, but is often the result of a failed
    /// export.
    pub(super) fn count(&mut self, count: usize, what: &str) {
        self.notices.extend((count == 0).then(|| format!("it holds no {what}")));
    }

    pub(crate) fn report(&self, name: &str) {
        self.notices.iter().for_each(|message| notice(format_args!("{name}: {message}")));
    }
}
