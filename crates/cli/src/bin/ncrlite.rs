//! The `ncrlite` command.

fn main() -> std::process::ExitCode {
    crimp::ncrlite_main()
}
