//! Other processors: tests under QEMU, and a build for WebAssembly, with Debian's packages alone.
//!
//! Debian's compiler comes with the standard library's source, which is built for each target.

use std::env;
use std::process::Command;

use anyhow::{Result, ensure};
use clap::ValueEnum;

use crate::shell;

#[derive(clap::Args)]
pub struct Args {
    /// The processors to try [default: all]
    processors: Vec<Processor>,
    /// Leave out the libraries' tests
    #[arg(long)]
    conformance_only: bool,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Processor {
    /// 64-bit ARM, with NEON
    Aarch64,
    /// Big-endian
    S390x,
    /// 32-bit x86
    I686,
    /// Only built, without `std`
    Wasm32,
}

const NO_STD: [&str; 7] = ["bits", "huffman", "kernels", "ncrlite", "pfor", "quick4", "column"];
const COMPILER: [&str; 3] = ["rustc-web", "cargo-web", "rust-web-src"];

/// What Rust, Debian and QEMU call a processor.
struct Names {
    rust: &'static str,
    debian: &'static str,
    qemu: &'static str,
}

impl Names {
    fn target(&self) -> String {
        format!("{}-unknown-linux-gnu", self.rust)
    }

    /// The command that runs a program.
    fn qemu(&self) -> [String; 3] {
        [format!("qemu-{}", self.qemu), "-L".into(), format!("/usr/{}-linux-gnu", self.rust)]
    }
}

impl Processor {
    fn names(self) -> Option<Names> {
        match self {
            Self::Aarch64 => Some(Names { rust: "aarch64", debian: "arm64", qemu: "aarch64" }),
            Self::S390x => Some(Names { rust: "s390x", debian: "s390x", qemu: "s390x" }),
            Self::I686 => Some(Names { rust: "i686", debian: "i386", qemu: "i386" }),
            Self::Wasm32 => None,
        }
    }
}

pub fn run(args: &Args) -> Result<()> {
    let processors =
        if args.processors.is_empty() { Processor::value_variants() } else { &args.processors };
    let mut packages = Vec::from(COMPILER.map(String::from));
    for Names { rust, debian, .. } in processors.iter().filter_map(|processor| processor.names()) {
        packages.extend([
            "qemu-user".into(),
            format!("gcc-{rust}-linux-gnu"),
            format!("libc6-dev-{debian}-cross"),
        ]);
    }
    ensure!(
        shell::works(Command::new("dpkg").arg("-s").args(&packages)),
        "this needs Debian's packages: apt-get install --no-install-recommends {}",
        packages.join(" ")
    );
    let libraries = NO_STD.into_iter().flat_map(|name| ["--package", name]);
    for processor in processors {
        let Some(names) = processor.names() else {
            let target = [
                "-Zbuild-std=core,alloc",
                "--target",
                "wasm32-unknown-unknown",
                "--no-default-features",
            ];
            shell::run(cargo("build").args(target).args(libraries.clone()))?;
            continue;
        };
        eprintln!("xtask: on {}", names.rust);
        let program = shell::target().join(format!("cross/{}/debug/xtask", names.target()));
        if args.conformance_only {
            shell::run(emulated("build", &names).args(["--package", "xtask"]))?;
        } else {
            // This builds xtask too. The tests that start programs stay on the host.
            let others = [
                "--package",
                "pathdict",
                "--package",
                "xtask",
                "--tests",
                "--",
                "--skip",
                "on_the_host",
            ];
            shell::run(emulated("test", &names).args(libraries.clone()).args(others))?;
        }
        let [qemu, arguments @ ..] = names.qemu();
        shell::run(Command::new(qemu).args(arguments).arg(program).arg("conformance"))?;
    }
    Ok(())
}

fn cargo(verb: &str) -> Command {
    let mut command = Command::new("/usr/bin/cargo");
    let path = format!("/usr/bin:{}", env::var("PATH").unwrap_or_default());
    command
        .current_dir(shell::root())
        .env("PATH", path)
        .env("RUSTC", "/usr/bin/rustc")
        .env("RUSTC_BOOTSTRAP", "1");
    // Debug information and incremental state would double the time, for a build that is used once.
    command
        .env_remove("LD_LIBRARY_PATH")
        .env("CARGO_INCREMENTAL", "0")
        .env("CARGO_PROFILE_DEV_DEBUG", "false");
    command.args([verb, "--locked", "--target-dir"]).arg(shell::target().join("cross"));
    command
}

fn emulated(verb: &str, names: &Names) -> Command {
    let prefix = format!("CARGO_TARGET_{}", names.target().to_uppercase().replace('-', "_"));
    let mut command = cargo(verb);
    command.env(format!("{prefix}_LINKER"), format!("{}-linux-gnu-gcc", names.rust));
    command.env(format!("{prefix}_RUNNER"), names.qemu().join(" "));
    command.args(["-Zbuild-std", "--target", &names.target()]);
    command
}
