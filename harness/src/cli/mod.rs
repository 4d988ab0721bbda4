//! Arguments and terminal output, one file a command.

mod accuracy;
mod adapter;
mod allowed;
mod answers;
mod bench;
mod cases;
mod check;
mod compare;
mod eval;
mod finish;
mod fuzz;
mod hunt;
mod merge;
mod options;
mod prove;
mod report;
mod run;
mod serve;
mod sweep;
mod table;
mod terminal;

use std::process::ExitCode;

use anyhow::Result;
use clap::{CommandFactory, Parser, Subcommand};

use crate::check::Status;

/// Differential fuzzing and benchmarking for code that must be right to the last bit.
#[derive(Parser)]
#[command(name = "lastbit", version, max_term_width = 110)]
#[command(
    after_help = "Example:\n  lastbit run --quick\n\nExit status: 0 all is well; 1 a finding, a regression or a failed proof; 2 too little was judged to say, bad input or usage, or the job could not run."
)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Run(run::Run),
    Eval(eval::Eval),
    Check(check::Check),
    Accuracy(accuracy::Accuracy),
    Fuzz(fuzz::Fuzz),
    Sweep(sweep::Sweep),
    Bench(bench::Bench),
    Prove(prove::Prove),
    Cases(cases::Cases),
    Report(report::Report),
    Merge(merge::Merge),
    Compare(compare::Compare),
    Hunt(hunt::Hunt),
    Adapter(adapter::Adapter),
    Serve(serve::Serve),
    /// Print a script that completes commands and flags in a shell.
    #[command(after_help = "Example:\n  source <(lastbit completions bash)")]
    Completions {
        shell: clap_complete::Shell,
    },
}

/// Runs the `lastbit` command with this process's arguments.
pub fn main() -> ExitCode {
    let code = match dispatch(Arguments::parse().command) {
        Ok(status) => status.exit_code().into(),
        Err(error) if terminal::is_closed_pipe(&error) => ExitCode::SUCCESS,
        Err(error) => {
            terminal::fail(&error);
            ExitCode::from(2)
        }
    };
    crate::interrupt::deliver();
    code
}

fn dispatch(command: Command) -> Result<Status> {
    match command {
        Command::Run(command) => command.run(),
        Command::Eval(command) => command.run(),
        Command::Check(command) => command.run(),
        Command::Accuracy(command) => command.run(),
        Command::Fuzz(command) => command.run(),
        Command::Sweep(command) => command.run(),
        Command::Bench(command) => command.run(),
        Command::Prove(command) => command.run(),
        Command::Cases(command) => command.run(),
        Command::Report(command) => command.run(),
        Command::Merge(command) => command.run(),
        Command::Compare(command) => command.run(),
        Command::Hunt(command) => command.run(),
        Command::Adapter(command) => command.run(),
        Command::Serve(command) => command.run(),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "lastbit", &mut script);
            terminal::print(&String::from_utf8_lossy(&script)).map(|()| Status::Passed)
        }
    }
}
