//! Standard output, or a file that appears under its name only when it is complete.

use std::fs::{self, File, Permissions};
use std::io::{self, BufWriter, ErrorKind, IsTerminal, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use same_file::Handle;
use tempfile::TempPath;

use crate::args::Destination;
use crate::input::named;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Content {
    Text,
    Binary,
}

pub(crate) struct Output {
    name: String,
    writer: BufWriter<Sink>,
    pending: Option<Pending>,
    pub(crate) is_terminal: bool,
}

enum Sink {
    Stdout(io::Stdout),
    File(File),
}

/// A temporary file, which dropping removes, and the name that it is to get.
struct Pending {
    temporary: TempPath,
    path: PathBuf,
    replace: bool,
    /// Whether another file goes once this one is there, so that this one must be on disk.
    durable: bool,
}

impl Output {
    pub(crate) fn stdout(content: Content) -> Result<Self> {
        Self::new("standard output".into(), Sink::Stdout(io::stdout()), None, content)
    }

    pub(crate) fn open(to: &Destination, content: Content) -> Result<Self> {
        named(to.output.as_deref()).map_or_else(
            || Self::stdout(content),
            |path| Self::create(path, to.force, content, None),
        )
    }

    /// Without `permissions`, a new file gets the usual ones, and a replacement those of the old file.
    pub(crate) fn create(
        path: &Path,
        force: bool,
        content: Content,
        permissions: Option<Permissions>,
    ) -> Result<Self> {
        let (name, old) = (path.display().to_string(), fs::metadata(path).ok());
        let cannot = || format!("cannot write {name}");
        if let Some(old) = old.as_ref().filter(|old| !old.is_file()) {
            ensure!(!old.is_dir(), "{name} is a directory");
            ensure!(force || is_stream(old), "{name} exists, and only --force writes over it");
            let file = File::options().write(true).open(path).with_context(cannot)?;
            return Self::new(name, Sink::File(file), None, content);
        }
        ensure!(
            force || path.symlink_metadata().is_err(),
            "{name} exists, and only --force replaces it"
        );
        // A link stays a link, and what it points to is replaced.
        let path = path.canonicalize().unwrap_or_else(|_| path.into());
        let permissions = permissions.or(old.as_ref().map(fs::Metadata::permissions));
        let mut builder = tempfile::Builder::new();
        #[cfg(unix)]
        if permissions.is_none() {
            builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
        }
        let made = builder.prefix(".crimp-").suffix(".tmp").tempfile_in(directory(&path));
        // The kind alone, because the full error names a file that the user never asked for.
        let (file, temporary) =
            made.map_err(|error| io::Error::from(error.kind())).with_context(cannot)?.into_parts();
        if let Some(permissions) = permissions {
            // Some file systems have none. The file then stays private, at worst.
            let _ = file.set_permissions(permissions);
        }
        let pending = Pending { temporary, path, replace: force, durable: old.is_some() };
        Self::new(name, Sink::File(file), Some(pending), content)
    }

    fn new(name: String, sink: Sink, pending: Option<Pending>, content: Content) -> Result<Self> {
        let is_terminal = match &sink {
            Sink::Stdout(stdout) => stdout.is_terminal(),
            Sink::File(file) => file.is_terminal(),
        };
        if is_terminal && content == Content::Binary {
            bail!("will not write binary data to a terminal: name a file, or redirect the output");
        }
        Ok(Self { name, writer: BufWriter::with_capacity(1 << 16, sink), pending, is_terminal })
    }

    /// Makes [`finish`](Self::finish) wait for the disk. Returns false if the output is no file.
    pub(crate) fn make_durable(&mut self) -> bool {
        self.pending.as_mut().map(|pending| pending.durable = true).is_some()
    }

    pub(crate) fn put(&mut self, bytes: impl AsRef<[u8]>) -> Result<()> {
        self.with_writer(|writer| writer.write_all(bytes.as_ref()))
    }

    pub(crate) fn with_writer(
        &mut self,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<()> {
        write(&mut self.writer).with_context(|| format!("cannot write {}", self.name))
    }

    pub(crate) fn finish(mut self) -> Result<()> {
        self.with_writer(|writer| writer.flush())?;
        match (self.writer.into_parts().0, self.pending) {
            (Sink::File(file), Some(pending)) => {
                pending.rename(file).with_context(|| format!("cannot write {}", self.name))
            }
            _ => Ok(()),
        }
    }
}

impl Pending {
    fn rename(self, file: File) -> io::Result<()> {
        if self.durable {
            file.sync_all()?;
        }
        drop(file);
        if self.replace {
            self.temporary.persist(&self.path)?
        } else {
            self.temporary.persist_noclobber(&self.path)?
        }
        if !self.durable || !cfg!(unix) {
            return Ok(());
        }
        // Not every directory can be opened and synced.
        File::open(directory(&self.path)).and_then(|directory| directory.sync_all()).or_else(
            |error| match error.kind() {
                ErrorKind::InvalidInput | ErrorKind::Unsupported | ErrorKind::PermissionDenied => {
                    Ok(())
                }
                _ => Err(error),
            },
        )
    }
}

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self {
            Self::Stdout(stdout) => stdout.write(bytes),
            Self::File(file) => file.write(bytes),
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

/// Refuses an output that would replace the input.
pub(crate) fn check_apart(input: Option<&Path>, output: Option<&Path>) -> Result<()> {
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

fn directory(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Whether something that is neither file nor directory holds nothing that writing would destroy.
fn is_stream(_metadata: &fs::Metadata) -> bool {
    #[cfg(unix)]
    return !std::os::unix::fs::FileTypeExt::is_block_device(&_metadata.file_type());
    #[cfg(not(unix))]
    true
}
