//! Runs a pipeline from a program, and prints what each job lost.
//!
//! `cargo run --release --example losses -- examples/drawing-to-step/pipeline.toml`

use std::error::Error;

use stepflow_host::{Outcome, Settings};

fn main() -> Result<(), Box<dyn Error>> {
    let pipeline = std::env::args_os().nth(1).ok_or("give the path of a pipeline")?;
    let report =
        stepflow_host::run(pipeline, &Settings::default()).map_err(|error| error.to_string())?;
    for job in &report.jobs {
        println!("{}: {}", job.name, job.outcome);
        match job.outcome {
            Outcome::Failed => job.messages.iter().for_each(|message| println!("{message}")),
            _ => job.losses.iter().for_each(|loss| println!("  {loss}")),
        }
    }
    Ok(())
}
