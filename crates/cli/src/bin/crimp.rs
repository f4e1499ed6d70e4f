//! The `crimp` command.

fn main() -> std::process::ExitCode {
    crimp::crimp_main()
}
