//! Where things are, and running other programs.

use std::env;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};

/// The top of the workspace.
pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("xtask is in the workspace")
}

pub fn target() -> PathBuf {
    root().join(env::var_os("CARGO_TARGET_DIR").unwrap_or("target".into()))
}

/// Cargo, at the top of the workspace.
pub fn cargo() -> Command {
    let mut command = Command::new(env::var_os("CARGO").unwrap_or("cargo".into()));
    command.current_dir(root());
    command
}

pub fn run(command: &mut Command) -> Result<()> {
    let status = command.status().with_context(|| format!("cannot run {command:?}"))?;
    ensure!(status.success(), "{command:?} ended with {status}");
    Ok(())
}

/// Whether a command runs and succeeds. Its output is dropped.
pub fn works(command: &mut Command) -> bool {
    run(command.stdout(Stdio::null()).stderr(Stdio::null())).is_ok()
}

/// Builds both commands for release, and returns their directory.
pub fn build_commands() -> Result<PathBuf> {
    run(cargo()
        .args(["build", "--release", "--locked", "--package", "crimp", "--target-dir"])
        .arg(target()))?;
    Ok(target().join("release"))
}

/// A Python that has rhsm, installed under `target/` on first use, and our script for it.
pub fn rhsm() -> Result<[PathBuf; 2]> {
    let environment = target().join("rhsm");
    let python = environment.join(if cfg!(windows) { "Scripts/python.exe" } else { "bin/python" });
    if !works(Command::new(&python).args(["-c", "import rhsm.pathtree"])) {
        let install = [
            "-m",
            "pip",
            "install",
            "--quiet",
            "--disable-pip-version-check",
            "--no-deps",
            "rhsm==1.19.2",
        ];
        run(Command::new("python3").args(["-m", "venv", "--clear"]).arg(&environment))
            .and_then(|()| run(Command::new(&python).args(install).stdout(std::io::stderr())))
            .context("installing rhsm needs Python with venv and headers, a C compiler and OpenSSL's headers")?;
    }
    Ok([python, root().join("xtask/src/rhsm_peer.py")])
}
