//! What the input held beside its values.

use std::collections::BTreeSet;

#[derive(Default)]
pub(crate) struct Notes {
    /// For the user, once the work has succeeded.
    notices: Vec<String>,
    /// What decoding will not bring back. Line ends, blank lines and spaces do not count.
    pub(crate) lost: BTreeSet<&'static str>,
}

impl Notes {
    pub(super) fn notice(&mut self, lost: &'static str, notice: String) {
        self.lost.insert(lost);
        self.notices.push(notice);
    }

    pub(super) fn header(&mut self, line: u64, text: &str) {
        self.notice(
            "a header",
            format!("line {line}: skipped the header {}", crate::report::excerpt(text)),
        );
    }

    /// Nothing at all is a valid input, but more often a failed export.
    pub(super) fn count(&mut self, count: usize, what: &str) {
        self.notices.extend((count == 0).then(|| format!("it holds no {what}")));
    }

    pub(crate) fn report(&self, name: &str) {
        self.notices
            .iter()
            .for_each(|notice| crate::report::notice(format_args!("{name}: {notice}")));
    }
}
