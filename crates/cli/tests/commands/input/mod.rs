//! Text as other programs save it. It gives the right values, or an error that names the cause.

mod encodings;
mod json;
mod lines;
mod paths;
mod tables;
mod times;

use std::io::Write;

use crate::{Outcome, TestDir};

/// Encodes `text`. Each word of `arguments` is one argument, and `space` stands for a space. If the
/// first is not a flag, the text is in a file of that name, and otherwise on standard input.
fn encode(format: &str, text: impl AsRef<[u8]>, arguments: &str) -> Outcome {
    let dir = TestDir::new();
    let name = arguments.split(' ').next().filter(|word| word.contains('.')).unwrap_or("in");
    let mut command = dir.write(name, text).command(&format!("crimp encode -F {format}"));
    command.args(arguments.split_whitespace().map(|word| if word == "space" { " " } else { word }));
    command.stdin(std::fs::File::open(dir.path(name)).unwrap()).output().unwrap().into()
}

/// Asserts that each text, with its arguments, decodes to the given lines, joined by spaces.
#[track_caller]
fn reads<T: AsRef<[u8]>>(format: &str, cases: &[(T, &str, &str)]) {
    for (text, arguments, expected) in cases {
        let shown = text.as_ref().escape_ascii();
        let outcome = encode(format, text, arguments);
        assert_eq!(outcome.status, 0, "{shown}: {}", outcome.stderr);
        let decoded = TestDir::new().pipe(outcome.stdout, &format!("crimp decode -F {format}"));
        assert_eq!(Vec::from_iter(decoded.text().lines()).join(" "), *expected, "{shown}");
    }
}

/// Asserts that each text, with its arguments, gives no output and an error with the given words.
#[track_caller]
fn refuses<T: AsRef<[u8]>>(format: &str, cases: &[(T, &str, &str)]) {
    for (text, arguments, message) in cases {
        let outcome = encode(format, text, arguments);
        assert_eq!(outcome.stdout, b"", "{}", text.as_ref().escape_ascii());
        outcome.fails(message);
    }
}

pub(crate) fn gzip(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes.as_ref()).unwrap();
    encoder.finish().unwrap()
}
