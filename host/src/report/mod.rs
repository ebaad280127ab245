//! What a run did, as data. The field names are those of the JSON report.

mod html;
mod message;
mod words;

use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use stepflow_diagnostic::{Effect, Severity};

pub(crate) use html::{PAGE_HEAD, page_end, page_row};
pub(crate) use message::{Excerpt, printable};
pub use message::{Location, Message, Repeat};
pub(crate) use words::{counted, shown, size};

/// What a run did.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Report {
    /// Of the report's format.
    pub version: u32,
    /// Which of how many parts of a batch it is about, if it is not about all.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) shard: Option<(u64, u64)>,
    /// Warnings and notes about the pipeline itself.
    pub messages: Vec<Message>,
    pub jobs: Vec<JobReport>,
    pub summary: Summary,
}

/// One pass of files through the steps of a pipeline.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct JobReport {
    /// The path of its input.
    pub name: String,
    pub outcome: Outcome,
    pub seconds: f64,
    pub inputs: Vec<String>,
    /// None if the job failed.
    pub outputs: Vec<String>,
    /// The same, as the system names them.
    #[serde(skip)]
    pub(crate) output_paths: Vec<PathBuf>,
    /// Those that ran.
    pub steps: Vec<StepReport>,
    pub messages: Vec<Message>,
    pub losses: Vec<LossTotal>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Outcome {
    Done,
    Failed,
    /// An earlier run did the same work. The rest of the report is that run's.
    Skipped,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct StepReport {
    pub plugin: String,
    pub seconds: f64,
    /// Of the model that the step made.
    pub instances: Option<u64>,
    /// The plugin's own figures, by name.
    pub counts: std::collections::BTreeMap<String, u64>,
}

/// The losses of one plugin that agree in effect, kind and reason.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LossTotal {
    pub plugin: String,
    pub effect: Effect,
    pub kind: String,
    pub reason: String,
    pub count: u64,
    /// The first few. None in a summary.
    pub places: Vec<Location>,
}

/// The sums over all jobs.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Summary {
    pub done: u64,
    pub failed: u64,
    pub skipped: u64,
    /// Of the jobs that did not fail.
    pub losses: Vec<LossTotal>,
}

impl Report {
    pub(crate) const VERSION: u32 = 1;

    pub(crate) fn new(messages: Vec<Message>) -> Self {
        Self {
            version: Self::VERSION,
            shard: None,
            messages,
            jobs: Vec::new(),
            summary: Summary::default(),
        }
    }

    pub(crate) fn add(&mut self, job: JobReport) {
        self.summary.add(&job);
        self.jobs.push(job);
    }
}

impl JobReport {
    /// Of a job that has not got anywhere yet.
    pub(crate) fn failed(input: String) -> Self {
        Self {
            name: input.clone(),
            outcome: Outcome::Failed,
            seconds: 0.0,
            inputs: vec![input],
            outputs: Vec::new(),
            output_paths: Vec::new(),
            steps: Vec::new(),
            messages: Vec::new(),
            losses: Vec::new(),
        }
    }

    /// Its name and its first error, for a summary.
    pub(crate) fn failure(&self) -> String {
        let error = self.messages.iter().find(|message| message.severity == Severity::Error);
        format!("failed: {}: {}", self.name, error.map_or("", |error| &error.message))
    }
}

impl Summary {
    pub(crate) fn add(&mut self, job: &JobReport) {
        match job.outcome {
            Outcome::Done => self.done += 1,
            Outcome::Skipped => self.skipped += 1,
            Outcome::Failed => return self.failed += 1,
        }
        for loss in &job.losses {
            match self.losses.binary_search_by_key(&loss.key(), LossTotal::key) {
                Ok(at) => self.losses[at].count = self.losses[at].count.saturating_add(loss.count),
                Err(at) => self.losses.insert(at, LossTotal { places: Vec::new(), ..loss.clone() }),
            }
        }
    }
}

impl LossTotal {
    fn key(&self) -> (Effect, &str, &str, &str) {
        (self.effect, &self.kind, &self.reason, &self.plugin)
    }
}
