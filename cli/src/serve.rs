//! `permfuzz serve`.

use std::io;

use permfuzz_model::Monitor;
use permfuzz_model::adapter::Server;

use crate::Status;

#[derive(clap::Args)]
pub struct Args {
    /// Leave the state out of the replies
    #[arg(long)]
    answers_only: bool,
}

pub fn run(args: &Args) -> anyhow::Result<Status> {
    Server::<Monitor>::new(!args.answers_only).serve(io::stdin().lock(), io::stdout().lock())?;
    Ok(Status::Fine)
}
