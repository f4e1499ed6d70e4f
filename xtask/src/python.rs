//! Building the Python package, and trying it as a user gets it.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::shell::{self, root};
use crate::vectors;

/// A new release of a checker has new rules, so those are pinned. maturin is the oldest that we declare.
const TOOLS: [&str; 6] =
    ["maturin==1.16.0", "ruff==0.17.*", "mypy==2.5.*", "numpy==2.4.*", "cryptography", "pytest"];

const TEST_TOOLS: [&str; 5] = ["pytest", "hypothesis", "cryptography", "pandas", "polars"];
/// The tests run beside each. The oldest NumPy that we declare needs a pyarrow that was built for it.
const ENVIRONMENTS: [&[&str]; 2] = [&["numpy==1.23.2", "pyarrow<18"], &["numpy", "pyarrow"]];

fn tools() -> Result<PathBuf> {
    shell::python("python-tools", &[&TOOLS])
}

fn package() -> PathBuf {
    root().join("crates/python")
}

/// Builds the wheel, and returns its path.
pub fn wheel() -> Result<PathBuf> {
    let python = tools()?;
    let directory = shell::target().join("wheel");
    let _ = fs::remove_dir_all(&directory);
    let mut maturin = Command::new(python.with_file_name("maturin"));
    maturin.current_dir(package()).args(["build", "--release", "--interpreter"]).arg(&python);
    maturin.arg("--target-dir").arg(shell::target().join("python")).arg("--out").arg(&directory);
    shell::run(maturin.stdout(std::io::stderr()))?;
    Ok(fs::read_dir(directory)?.next().context("maturin made no wheel")??.path())
}

pub fn install(python: &Path, arguments: &[&str], wheel: &Path) -> Result<()> {
    let pip = ["-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--no-compile"];
    shell::run(Command::new(python).args(pip).args(arguments).arg(wheel).stdout(std::io::stderr()))
}

/// Lints all Python, checks the package's types, and runs its tests on the wheel in fresh environments.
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
    mypy.args(["--strict", "--cache-dir"]).arg(shell::target().join("mypy"));
    shell::run(mypy.arg("crates/python/python/crimp"))?;
    let mut mypy = tool("mypy")?;
    mypy.args(["--ignore-missing-imports", "--disallow-untyped-defs", "--cache-dir"])
        .arg(shell::target().join("mypy-peers"));
    shell::run(mypy.arg("xtask/src"))?;

    let model = Command::new(tools()?).arg(root().join("xtask/src/column_model.py")).output()?;
    let frozen = fs::read(vectors::directory().join("column.jsonl"))?;
    ensure!(model.stdout == frozen, "the column's model no longer gives its vectors");

    let wheel = wheel()?;
    ENVIRONMENTS.iter().try_for_each(|packages| test(&wheel, packages))
}

fn test(distribution: &Path, packages: &[&str]) -> Result<()> {
    let elsewhere = tempfile::tempdir()?;
    shell::run(Command::new("python3").args(["-m", "venv"]).arg(elsewhere.path()))?;
    let python = shell::python_in(elsewhere.path());
    install(&python, &[&TEST_TOOLS, packages].concat(), distribution)?;
    let mut pytest = Command::new(python);
    pytest.current_dir(elsewhere.path()).args([
        "-B",
        "-m",
        "pytest",
        "-q",
        "-p",
        "no:cacheprovider",
    ]);
    shell::run(pytest.arg(package().join("tests")))
}
