//! End-to-end tests, which run the built commands.

mod arrays;
mod cases;
mod columns;
mod drop_in;
mod encoding;
#[cfg(unix)]
mod files;
mod foreign;
mod input;
mod limits;
mod outputs;
mod queries;
mod readme;
mod safety;
#[cfg(unix)]
mod terminal;

use std::fs;
use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Stdio};

const CERTIFICATE: &[u8] = include_bytes!("entitlement.pem");
const NO_LIMIT: &str = "--limit 18446744073709551615";

/// An empty directory to run commands in.
struct TestDir(tempfile::TempDir);

/// The exit status and output of one command.
struct Outcome {
    status: i32,
    stdout: Vec<u8>,
    stderr: String,
}

impl TestDir {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, bytes: impl AsRef<[u8]>) -> &Self {
        fs::write(self.path(name), bytes).unwrap();
        self
    }

    fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// The names of all files, hidden ones too.
    fn files(&self) -> String {
        let mut names: Vec<_> = fs::read_dir(self.0.path())
            .unwrap()
            .map(|entry| entry.unwrap().file_name().into_string().unwrap())
            .collect();
        names.sort();
        names.join(" ")
    }

    /// Builds a command from `line`, which is split at single spaces. There is no quoting.
    fn command(&self, line: &str) -> Command {
        let mut words = line.split(' ');
        let mut command = Command::new(match words.next() {
            Some("ncrlite") => env!("CARGO_BIN_EXE_ncrlite"),
            _ => env!("CARGO_BIN_EXE_crimp"),
        });
        command.args(words).current_dir(self.0.path());
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    /// Runs a shell script in which `$0` is the `crimp` command.
    #[cfg(unix)]
    fn shell(&self, script: &str) -> Outcome {
        let mut shell = Command::new("sh");
        shell.args(["-c", script, env!("CARGO_BIN_EXE_crimp")]).current_dir(self.0.path());
        shell.env_remove("RUST_BACKTRACE").output().unwrap().into()
    }

    /// Starts `crimp decode -o out`, and returns once it has written part of its output and is
    /// waiting for more input.
    fn stalled_decoder(&self) -> std::process::Child {
        let bytes = set(&Vec::from_iter((0..400_000).map(|n| n * n)));
        let mut child = self.command("crimp decode -F ncrlite -o out").spawn().unwrap();
        // A pipe holds far less than this, so most of it has been decoded when the call returns.
        child.stdin.as_mut().unwrap().write_all(&bytes[..bytes.len() - 9]).unwrap();
        assert!(self.files().starts_with(".crimp-"));
        child
    }

    fn run(&self, line: &str) -> Outcome {
        self.pipe("", line)
    }

    fn pipe(&self, input: impl AsRef<[u8]>, line: &str) -> Outcome {
        let (mut child, input) = (self.command(line).spawn().unwrap(), input.as_ref().to_vec());
        let mut stdin = child.stdin.take().unwrap();
        std::thread::spawn(move || stdin.write_all(&input));
        child.wait_with_output().unwrap().into()
    }
}

impl From<std::process::Output> for Outcome {
    fn from(output: std::process::Output) -> Self {
        Self {
            status: output.status.code().unwrap(),
            stdout: output.stdout,
            stderr: String::from_utf8(output.stderr).unwrap(),
        }
    }
}

impl Outcome {
    /// Asserts that the command succeeded with nothing on standard error, and returns its output.
    #[track_caller]
    fn bytes(self) -> Vec<u8> {
        assert_eq!(self.status, 0, "{}", self.stderr);
        assert_eq!(self.stderr, "");
        self.stdout
    }

    #[track_caller]
    fn text(self) -> String {
        String::from_utf8(self.bytes()).unwrap()
    }

    #[track_caller]
    fn json(self) -> serde_json::Value {
        serde_json::from_slice(&self.bytes()).unwrap()
    }

    /// Asserts that the command succeeded and printed `notice`, and returns its output.
    #[track_caller]
    fn with_notice(self, notice: &str) -> Vec<u8> {
        assert!(self.status == 0, "{}: {}", self.status, self.stderr);
        assert!(self.stderr.contains(notice), "{}: {}", self.status, self.stderr);
        self.stdout
    }

    /// Asserts that the command failed with a one-line error that contains `message`.
    #[track_caller]
    fn fails(self, message: &str) {
        assert!(self.status == 2, "expected {message}; got {}: {}", self.status, self.stderr);
        assert!(
            self.stderr.contains(message),
            "expected {message}; got {}: {}",
            self.status,
            self.stderr
        );
        assert_eq!(self.stderr.lines().count(), 1, "{}", self.stderr);
    }
}

fn lines<T: ToString>(values: impl IntoIterator<Item = T>) -> String {
    values.into_iter().map(|value| value.to_string() + "\n").collect()
}

fn set(values: &[u64]) -> Vec<u8> {
    ncrlite::encode(values).unwrap()
}

/// The encoding of the set `0..2^62`, which takes only a few bytes.
fn huge_run() -> Vec<u8> {
    [&[0x80; 8][..], &[0x40], &set(&[0, 1])[1..]].concat()
}

fn npy(description: &str, shape: &str, data: &[u8]) -> Vec<u8> {
    let header =
        format!("{{'descr': {description}, 'fortran_order': False, 'shape': {shape}, }}\n");
    [b"\x93NUMPY\x02\0", &(header.len() as u32).to_le_bytes()[..], header.as_bytes(), data].concat()
}
