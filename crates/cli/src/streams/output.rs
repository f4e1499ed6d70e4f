//! Writes to standard output, or to a file that appears under its name only when it is complete.

use std::fs::{self, File, Metadata};
use std::io::{self, BufWriter, ErrorKind, IsTerminal, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use flate2::Compression;
use flate2::write::GzEncoder;
use same_file::Handle;

use crate::args::Destination;
use crate::streams::input::{has_extension, has_inner_extension, named, regular_file};
use crate::streams::replace::{Access, Pending, directory};
use crate::streams::report::ClosedStdout;

/// What is written. It decides whether a terminal, or a file of a given name, may receive it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Content {
    Text,
    /// A bare array, or paths that end in zero bytes.
    Binary,
    Npy,
    /// One of crimp's own formats.
    Encoded,
}

pub(crate) struct Output {
    name: String,
    writer: BufWriter<Stream>,
    pub(crate) is_terminal: bool,
}

enum Stream {
    Stdout(io::Stdout),
    /// A device, a pipe or an open descriptor, which is written directly.
    Special(File),
    Regular(Box<Pending>),
    Gzip(Box<GzEncoder<Stream>>),
}

impl Output {
    pub(crate) fn stdout(content: Content) -> Result<Self> {
        Self::new("standard output".into(), Stream::Stdout(io::stdout()), content)
    }

    /// Opens the output that `-o` names, and compresses it if the name ends in `.gz`. A new file is
    /// no more readable than any of `inputs`, in which `None` is standard input. A replacement gets
    /// the owner and permissions of the old file.
    pub(crate) fn open<'a>(
        to: &Destination,
        content: Content,
        inputs: impl IntoIterator<Item = Option<&'a Path>>,
    ) -> Result<Self> {
        let Some(path) = named(to.output.as_deref()) else { return Self::stdout(content) };
        check_extension(path, content)?;
        let access = match regular_file(Some(path)) {
            Some(old) => Access::SameAs(old),
            None => Access::AtMost(inputs.into_iter().filter_map(regular_file).collect()),
        };
        let mut stream = Stream::open(path, to.force, access)?;
        if has_extension(path, "gz") && !stream.is_terminal() {
            stream = Stream::Gzip(GzEncoder::new(stream, Compression::default()).into());
        }
        Self::new(path.display().to_string(), stream, content)
    }

    /// Opens `path` to take the place of the file that `original` describes, with its owner,
    /// permissions and modification time.
    pub(crate) fn in_place_of(
        original: Option<Metadata>,
        path: &Path,
        force: bool,
        content: Content,
    ) -> Result<Self> {
        let modified = original.as_ref().and_then(|original| original.modified().ok());
        let template = original.or_else(|| regular_file(Some(path)));
        let access = template.map_or(Access::AtMost(Vec::new()), Access::SameAs);
        let mut stream = Stream::open(path, force, access)?;
        if let Stream::Regular(pending) = &mut stream {
            pending.modified = modified;
        }
        Self::new(path.display().to_string(), stream, content)
    }

    fn new(name: String, stream: Stream, content: Content) -> Result<Self> {
        let is_terminal = stream.is_terminal();
        if is_terminal && content != Content::Text {
            bail!("will not write binary data to a terminal: name a file, or redirect the output");
        }
        Ok(Self { name, writer: BufWriter::with_capacity(1 << 16, stream), is_terminal })
    }

    /// Makes [`finish`](Self::finish) sync the file to disk. Returns `false` if the output is not a
    /// regular file.
    pub(crate) fn make_durable(&mut self) -> bool {
        let Stream::Regular(pending) = self.writer.get_mut() else { return false };
        pending.durable = true;
        true
    }

    pub(crate) fn put(&mut self, bytes: impl AsRef<[u8]>) -> Result<()> {
        self.with_writer(|writer| writer.write_all(bytes.as_ref()))
    }

    pub(crate) fn with_writer(
        &mut self,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<()> {
        let written = write(&mut self.writer);
        let is_stdout = matches!(self.writer.get_ref(), Stream::Stdout(_));
        if is_stdout && written.as_ref().is_err_and(|error| error.kind() == ErrorKind::BrokenPipe) {
            bail!(ClosedStdout);
        }
        written.with_context(|| format!("cannot write {}", self.name))
    }

    pub(crate) fn finish(mut self) -> Result<()> {
        self.with_writer(|writer| writer.flush())?;
        self.writer.into_parts().0.finish().with_context(|| format!("cannot write {}", self.name))
    }
}

/// Fails if the file's name promises something other than `content`.
fn check_extension(path: &Path, content: Content) -> Result<()> {
    let name = path.display();
    ensure!(
        content != Content::Encoded || !has_extension(path, "gz"),
        "{name} is named as gzip, but an encoded file is already compressed: leave out .gz"
    );
    ensure!(
        content == Content::Npy || !has_inner_extension(path, "npy"),
        "{name} is named as a NumPy file, which `crimp decode` writes only for integers, and not \
         with a flag for text"
    );
    let unwritten = ["zst", "xz", "bz2", "lz4", "zip", "npz", "parquet", "arrow", "xlsx", "json"];
    match unwritten.into_iter().find(|extension| has_inner_extension(path, extension)) {
        Some(extension) => {
            bail!("{name}: crimp does not write .{extension} files: pipe it to a program that does")
        }
        None => Ok(()),
    }
}

impl Stream {
    fn open(path: &Path, force: bool, access: Access) -> Result<Self> {
        let name = path.display();
        let cannot = || format!("cannot write {name}");
        let old = fs::metadata(path).ok();
        let target = match follow_links(path).with_context(cannot)? {
            Target::Stdout => return Ok(Self::Stdout(io::stdout())),
            Target::Descriptor => {
                let file = File::options().append(true).open(path).with_context(cannot)?;
                return Ok(Self::Special(file));
            }
            Target::Path(target) => target,
        };
        if let Some(old) = old.as_ref().filter(|old| !old.is_file()) {
            ensure!(!old.is_dir(), "{name} is a directory");
            ensure!(force || is_stream(old), "{name} exists, and only --force writes over it");
            return Ok(Self::Special(File::options().write(true).open(path).with_context(cannot)?));
        }
        ensure!(
            force || path.symlink_metadata().is_err(),
            "{name} exists, and only --force replaces it"
        );
        let mut pending = Pending::new(target, access).with_context(cannot)?;
        pending.replace = force;
        pending.durable = old.is_some();
        Ok(Self::Regular(pending.into()))
    }

    fn is_terminal(&self) -> bool {
        match self {
            Self::Stdout(stdout) => stdout.is_terminal(),
            Self::Special(file) => file.is_terminal(),
            Self::Regular(_) | Self::Gzip(_) => false,
        }
    }

    fn finish(self) -> io::Result<()> {
        match self {
            Self::Stdout(mut stdout) => stdout.flush(),
            Self::Special(_) => Ok(()),
            Self::Regular(pending) => pending.rename(),
            Self::Gzip(encoder) => encoder.finish()?.finish(),
        }
    }
}

impl Write for Stream {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self {
            Self::Stdout(stdout) => stdout.write(bytes),
            Self::Special(file) => file.write(bytes),
            Self::Regular(pending) => pending.file()?.write(bytes),
            Self::Gzip(encoder) => encoder.write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        if let Self::Stdout(stdout) = self { stdout.flush() } else { Ok(()) }
    }
}

/// Writes all of a command's text to standard output.
pub(crate) fn show(text: impl AsRef<[u8]>) -> Result<()> {
    let mut output = Output::stdout(Content::Text)?;
    output.put(text)?;
    output.finish()
}

/// Fails if the output is the same file as the input.
pub(crate) fn check_distinct(input: Option<&Path>, output: Option<&Path>) -> Result<()> {
    let Some(output) = named(output).filter(|output| output.is_file()) else { return Ok(()) };
    let input = match named(input) {
        Some(input) if !input.is_file() => return Ok(()),
        Some(input) => Handle::from_path(input),
        None => Handle::stdin(),
    };
    let same =
        input.is_ok_and(|input| Handle::from_path(output).is_ok_and(|output| input == output));
    ensure!(!same, "{} is both the input and the output", output.display());
    Ok(())
}

/// What an output path resolves to after following symbolic links.
enum Target {
    Stdout,
    /// Another open file descriptor, such as `/dev/stderr` or `/dev/fd/3`.
    Descriptor,
    /// An ordinary path, which need not exist. Writing here leaves any link that led to it in
    /// place.
    Path(PathBuf),
}

fn follow_links(path: &Path) -> io::Result<Target> {
    /// The same limit as in Linux.
    const MAX_LINKS: usize = 40;
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        let folder = directory(&path).canonicalize().unwrap_or_default();
        if folder == Path::new("/dev/fd") || folder.starts_with("/proc") && folder.ends_with("fd") {
            let is_ours = Path::new("/dev/fd").canonicalize().is_ok_and(|ours| ours == folder);
            return Ok(if is_ours && path.ends_with("1") {
                Target::Stdout
            } else {
                Target::Descriptor
            });
        }
        let Ok(next) = path.read_link() else { return Ok(Target::Path(path)) };
        path = directory(&path).join(next);
    }
    Err(io::Error::other("its links go round in a circle"))
}

/// Whether a special file can be written without destroying data. Only a block device cannot.
fn is_stream(_metadata: &fs::Metadata) -> bool {
    #[cfg(unix)]
    return !std::os::unix::fs::FileTypeExt::is_block_device(&_metadata.file_type());
    #[cfg(not(unix))]
    true
}
