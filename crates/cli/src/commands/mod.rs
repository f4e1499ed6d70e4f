//! The subcommands of `crimp`.

mod columns;
mod compare;
mod convert;
mod info;
mod query;
mod set;

use std::process::ExitCode;

use anyhow::Result;

use crate::args::Command;

pub(crate) fn run(command: Command) -> Result<ExitCode> {
    match command {
        Command::Encode(args) => convert::encode(&args)?,
        Command::Decode(args) => convert::decode(&args)?,
        Command::Compare(args) => compare::run(&args)?,
        Command::Info(args) => info::run(&args)?,
        Command::Set(args) => set::run(&args)?,
        Command::Contains(args) => return query::contains(&args),
        Command::Match(args) => return query::allows(&args),
    }
    Ok(ExitCode::SUCCESS)
}
