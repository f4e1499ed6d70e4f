//! Atomic output: a temporary file that is renamed when it is complete, and removed after an error.
//!
//! On Unix it is also removed on SIGINT, SIGTERM and SIGHUP. Other systems have no such handler, so
//! an interrupt leaves the file behind.

use std::fs::{File, Metadata};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::SystemTime;

use tempfile::TempPath;

/// The current temporary file. It is global so that the signal thread can remove it. Only one
/// output is open at a time.
static TEMPORARY: Mutex<Option<TempPath>> = Mutex::new(None);

fn temporary() -> MutexGuard<'static, Option<TempPath>> {
    TEMPORARY.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Who may use an output file.
pub(crate) enum Access {
    /// It gets the owner and permissions of this file.
    SameAs(Metadata),
    /// It gets the default permissions, except that nobody may read it who cannot read all of these
    /// files.
    #[cfg_attr(not(unix), allow(dead_code))]
    AtMost(Vec<Metadata>),
}

/// An output file that has not been renamed yet. Dropping this removes the temporary file.
///
/// That file is only created for the first write. By then a command has allocated what it needs, so
/// running out of memory, which ends the process at once, leaves nothing behind.
pub(crate) struct Pending {
    path: PathBuf,
    access: Access,
    file: Option<File>,
    /// Whether an existing file at `path` may be replaced.
    pub(crate) replace: bool,
    /// Whether to sync the file to disk. This is needed when it replaces a file, or when the input
    /// will be removed.
    pub(crate) durable: bool,
    pub(crate) modified: Option<SystemTime>,
}

impl Pending {
    /// Fails if no file can be created beside `path`, so that the user learns it before the work.
    pub(crate) fn new(path: PathBuf, access: Access) -> io::Result<Self> {
        #[cfg(unix)]
        unix::clean_up_on_signals();
        let pending =
            Self { path, access, file: None, replace: false, durable: false, modified: None };
        drop(pending.create()?);
        *temporary() = None;
        Ok(pending)
    }

    pub(crate) fn file(&mut self) -> io::Result<&mut File> {
        let file = self.file.take().map_or_else(|| self.create(), Ok)?;
        Ok(self.file.insert(file))
    }

    fn create(&self) -> io::Result<File> {
        let mut builder = tempfile::Builder::new();
        // Any other file starts as private, and is opened up once it has the right group.
        #[cfg(unix)]
        if matches!(&self.access, Access::AtMost(inputs) if inputs.iter().all(unix::is_public)) {
            builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
        }
        let mut slot = temporary();
        let made = builder.prefix(".crimp-").suffix(".tmp").tempfile_in(directory(&self.path));
        // Keep only the error's kind, because its message names the temporary file, which would
        // confuse the user.
        let (file, name) = made.map_err(|error| io::Error::from(error.kind()))?.into_parts();
        *slot = Some(name);
        let permissions = match &self.access {
            #[cfg(unix)]
            Access::SameAs(template) => Some(unix::copy_ownership(&file, template)),
            #[cfg(unix)]
            Access::AtMost(inputs) => unix::share_with_group(&file, inputs),
            #[cfg(not(unix))]
            Access::SameAs(template) => Some(template.permissions()),
            #[cfg(not(unix))]
            Access::AtMost(_) => None,
        };
        // Some file systems have no permissions. If this fails, the file at worst stays private.
        let _ = permissions.map(|permissions| file.set_permissions(permissions));
        Ok(file)
    }

    pub(crate) fn rename(mut self) -> io::Result<()> {
        let file = self.file.take().map_or_else(|| self.create(), Ok)?;
        // Ignore a failure here, because not every file system stores times.
        let _ = self.modified.map(|time| file.set_modified(time));
        if self.durable {
            file.sync_all()?;
        }
        drop(file);
        let mut slot = temporary();
        let name = slot.take().ok_or(ErrorKind::NotFound)?;
        let renamed = if self.replace {
            name.persist(&self.path)
        } else {
            name.persist_noclobber(&self.path)
        };
        let renamed = renamed.map_err(io::Error::from);
        drop(slot);
        if renamed.is_err() || !self.durable || !cfg!(unix) {
            return renamed;
        }
        // Sync the directory so that the rename is on disk too. Not every directory allows that.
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

impl Drop for Pending {
    fn drop(&mut self) {
        *temporary() = None;
    }
}

pub(crate) fn directory(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

#[cfg(unix)]
mod unix {
    use std::fs::{self, File, Metadata, Permissions};
    use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};
    use std::sync::Once;

    use rustix::fs::Mode;
    use rustix::process::umask;
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
    use signal_hook::iterator::Signals;
    use signal_hook::low_level::emulate_default_handler;

    /// Gives `file` the template's owner and group as far as this process may, and returns the
    /// permissions that are safe to set.
    pub(super) fn copy_ownership(file: &File, template: &Metadata) -> Permissions {
        let _ = fchown(file, Some(template.uid()), Some(template.gid()))
            .or_else(|_| fchown(file, None, Some(template.gid())));
        let mode = template.mode() & 0o777;
        if file.metadata().is_ok_and(|now| now.gid() == template.gid()) {
            return Permissions::from_mode(mode);
        }
        // The group differs, so some users move between "group" and "other". Give both classes only
        // the permissions that they had in common, so that nobody gains access.
        let common = mode >> 3 & mode & 0o7;
        Permissions::from_mode(mode & 0o700 | common << 3 | common)
    }

    pub(super) fn is_public(file: &Metadata) -> bool {
        file.mode() & 0o044 == 0o044
    }

    /// If the inputs that are not public can all be read by one group, gives `file` that group, and
    /// returns the permissions that let it in as far as the umask allows.
    pub(super) fn share_with_group(file: &File, inputs: &[Metadata]) -> Option<Permissions> {
        let mut restricted = inputs.iter().filter(|input| !is_public(input));
        let group = restricted.clone().next()?.gid();
        if !restricted.all(|input| input.gid() == group && input.mode() & 0o040 != 0) {
            return None;
        }
        fchown(file, None, Some(group)).ok()?;
        // The only portable way to read the umask is to set it.
        let mask = umask(Mode::RWXG | Mode::RWXO);
        umask(mask);
        Some(Permissions::from_mode(0o660 & !(mask.bits() as u32)))
    }

    /// Starts a thread that, on a signal, removes the temporary file and then ends the process.
    pub(super) fn clean_up_on_signals() {
        static STARTED: Once = Once::new();
        STARTED.call_once(|| {
            // A signal that is already ignored, as under `nohup` or in a script's background job,
            // must stay ignored. Without `/proc` there is no way to tell here, so SIGHUP is left
            // alone.
            let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
            let ignored = status.lines().find_map(|line| {
                u64::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok()
            });
            let is_live = |&signal: &i32| {
                ignored.map_or(signal != SIGHUP, |ignored| ignored >> (signal - 1) & 1 == 0)
            };
            // Install the handlers from inside the thread. If spawning it failed after they were
            // installed, signals would be swallowed.
            let (ready, wait) = std::sync::mpsc::channel::<()>();
            let wanted = Vec::from_iter([SIGHUP, SIGINT, SIGTERM].into_iter().filter(is_live));
            let _ = std::thread::Builder::new().spawn(move || {
                let signals = Signals::new(wanted);
                drop(ready);
                if let Some(signal) = signals.ok().and_then(|mut signals| signals.forever().next())
                {
                    // Hold the lock until the process ends, so that no file is created or renamed
                    // meanwhile.
                    let mut slot = super::temporary();
                    *slot = None;
                    let _ = emulate_default_handler(signal);
                }
            });
            let _ = wait.recv();
        });
    }
}
