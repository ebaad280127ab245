//! Converts construction data through sandboxed plugins and schemas loaded at run time.
//!
//! The library does one thing: it [`run`]s a pipeline file and gives its [`Report`].
//!
//! ```no_run
//! let mut settings = stepflow_host::Settings::default();
//! settings.params.push(("drawings".into(), "archive/1998".into()));
//! let report = stepflow_host::run("pipeline.toml", &settings)?;
//! for job in &report.jobs {
//!     println!("{}: {:?}, {} kinds of loss", job.name, job.outcome, job.losses.len());
//! }
//! # Ok::<(), stepflow_host::Error>(())
//! ```

// Each module uses only those above it.
mod fault;
mod parallel;

mod report;

mod files;

mod config;

mod schemas;

mod plugin;

mod host;

mod pipeline;

mod run;

mod cli;

use std::fmt;
use std::path::Path;

#[doc(hidden)]
pub use cli::command_line;
pub use config::Settings;
pub use report::{
    JobReport, Location, LossTotal, Message, Outcome, Repeat, Report, StepReport, Summary,
};
pub use stepflow_diagnostic::{Effect, Severity};
pub use stepflow_protocol::SheetColumn;

use files::Sources;
use run::Batch;

/// Runs every job of a pipeline. A job that fails is in the report, and is no error here.
pub fn run(pipeline: impl AsRef<Path>, settings: &Settings) -> Result<Report, Error> {
    let (pipeline, sources) = (pipeline.as_ref(), Sources::default());
    parallel::on_large_stack(|| {
        let batch = Batch::from_file(pipeline, settings, &sources)
            .map_err(|faults| Error { messages: sources.messages(faults.diagnostics) })?;
        let mut report = Report::new(sources.messages(batch.host.notes.clone()));
        batch.run(|job| report.add(job));
        Ok(report)
    })
}

/// Why no job ran: the pipeline or the settings are wrong. It displays with excerpts.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Error {
    pub messages: Vec<Message>,
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.messages.iter().try_for_each(|message| writeln!(f, "{message}"))
    }
}

impl std::error::Error for Error {}
