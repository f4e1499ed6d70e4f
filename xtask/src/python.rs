//! Building the Python package, and trying it as a user gets it.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use anyhow::{Context, Result, ensure};

use crate::shell::{self, root};
use crate::vectors;

/// A new release of a checker has new rules, so those are pinned. maturin is the oldest that we declare.
const TOOLS: [&str; 7] = [
    "maturin==1.16.0",
    "ruff==0.17.*",
    "mypy==2.5.*",
    "numpy==2.4.*",
    "zarr==3.1.*",
    "cryptography",
    "pytest",
];

const TEST_TOOLS: [&str; 5] = ["pytest", "hypothesis", "cryptography", "pandas", "polars"];
/// The oldest NumPy and numcodecs that we declare, with a pyarrow and a Zarr that suit those.
const OLDEST: [&str; 4] = ["numpy==1.23.2", "pyarrow<18", "numcodecs==0.12.1", "zarr==2.17.*"];
/// The newest of everything. These need Python 3.12 or later.
const NEWEST: [&str; 6] =
    ["numpy>=2.5", "pyarrow", "zarr>=3.3", "xarray", "netCDF4", "dask[array,distributed]"];

fn tools() -> Result<PathBuf> {
    shell::python("python-tools", &[&TOOLS])
}

fn package() -> PathBuf {
    root().join("crates/python")
}

/// Builds the wheel, and returns its path.
pub fn wheel() -> Result<PathBuf> {
    let mut maturin = maturin()?;
    maturin.args(["build", "--release", "--interpreter"]).arg(tools()?);
    let wheel = made_by(maturin.arg("--target-dir").arg(shell::target().join("python")), "wheel")?;
    // maturin picks the oldest manylinux that the library's symbols allow, or else a tag that no index takes.
    let is_portable = wheel.to_string_lossy().contains("-manylinux");
    let needs_tag = cfg!(all(target_os = "linux", target_env = "gnu"));
    ensure!(is_portable || !needs_tag, "{} has no manylinux tag", wheel.display());
    Ok(wheel)
}

/// Builds the source distribution, and returns its path once it has been installed and tested outside the
/// checkout. That is beside the oldest Zarr 3 that we declare.
pub fn source_distribution() -> Result<PathBuf> {
    let archive = made_by(maturin()?.arg("sdist"), "sdist")?;
    // This checks that the archive is complete, which a debug build shows in a fraction of the time.
    let debug = "--config-settings=build-args=--profile=dev";
    let requirements = ["--no-cache-dir", debug, "pytest", "zarr==3.1.0"];
    let tests = ["test_zarr.py", "test_stores.py", "test_vectors.py"];
    test("python3", &archive, &requirements, &tests)?;
    Ok(archive)
}

fn maturin() -> Result<Command> {
    let mut maturin = Command::new(tools()?.with_file_name("maturin"));
    maturin.current_dir(package()).stdout(std::io::stderr());
    Ok(maturin)
}

/// The file that maturin writes to a fresh directory under `target/`.
fn made_by(maturin: &mut Command, directory: &str) -> Result<PathBuf> {
    let directory = shell::target().join(directory);
    let _ = fs::remove_dir_all(&directory);
    shell::run(maturin.arg("--out").arg(&directory))?;
    Ok(fs::read_dir(directory)?.next().context("maturin made nothing")??.path())
}

pub fn install(python: &Path, arguments: &[&str], wheel: &Path) -> Result<()> {
    let pip = ["-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--no-compile"];
    shell::run(Command::new(python).args(pip).args(arguments).arg(wheel).stdout(std::io::stderr()))
}

/// Lints all Python, checks the package's types, and tests both distributions in fresh environments.
pub fn check() -> Result<()> {
    let tool = |name: &str| -> Result<Command> {
        let mut command = Command::new(tools()?);
        command.current_dir(root()).args(["-m", name]);
        Ok(command)
    };
    let config = ["--config", "crates/python/pyproject.toml", "--no-cache", "."];
    shell::run(tool("ruff")?.arg("check").args(config))?;
    shell::run(tool("ruff")?.args(["format", "--check", "--exclude", "*.md"]).args(config))?;
    let mut mypy = tool("mypy")?;
    mypy.args(["--config-file", "crates/python/pyproject.toml", "--cache-dir"])
        .arg(shell::target().join("mypy"));
    shell::run(mypy.arg("crates/python/python/crimp"))?;
    let mut mypy = tool("mypy")?;
    mypy.args(["--ignore-missing-imports", "--disallow-untyped-defs", "--cache-dir"])
        .arg(shell::target().join("mypy-peers"));
    shell::run(mypy.arg("xtask/src"))?;

    let model = Command::new(tools()?).arg(root().join("xtask/src/column_model.py")).output()?;
    let frozen = fs::read(vectors::directory().join("column.jsonl"))?;
    ensure!(model.stdout == frozen, "the column's model no longer gives its vectors");

    let wheel = wheel()?;
    test("python3", &wheel, &[&TEST_TOOLS[..], &OLDEST].concat(), &["."])?;
    let newer_python = env::var("NEWER_PYTHON").unwrap_or("python3".into());
    test(&newer_python, &wheel, &[&TEST_TOOLS[..], &NEWEST].concat(), &["."])
        .context("the newest packages need Python 3.12 or later, which NEWER_PYTHON can name")?;
    source_distribution().map(drop)
}

/// Installs a distribution and `requirements` in a fresh environment, and runs pytest in the `tests`
/// directory. The package's own source cannot be imported from there.
fn test(
    interpreter: &str,
    distribution: &Path,
    requirements: &[&str],
    arguments: &[&str],
) -> Result<()> {
    let environment = tempfile::tempdir()?;
    shell::run(Command::new(interpreter).args(["-m", "venv"]).arg(environment.path()))?;
    let python = shell::python_in(environment.path());
    install(&python, requirements, distribution)?;
    let mut pytest = Command::new(python);
    pytest
        .current_dir(package().join("tests"))
        .env("HYPOTHESIS_STORAGE_DIRECTORY", environment.path().join("hypothesis"))
        .args(["-B", "-m", "pytest", "-q", "--rootdir=.", "-p", "no:cacheprovider"]);
    shell::run(pytest.args(arguments))
}
