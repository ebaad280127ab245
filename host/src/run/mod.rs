//! Runs the jobs of a plan.

mod budget;
mod cells;
mod history;
mod job;
mod resume;
mod siblings;
mod trail;

use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use budget::Budget;
use job::JobRun;
use resume::Journal;
use siblings::Siblings;
use stepflow_diagnostic::Diagnostic;
use stepflow_model::Store;
use stepflow_protocol::{RoleKind, Tolerance};

use crate::config::Settings;
use crate::fault::Faults;
use crate::files::{Fingerprint, Sources, Staged, expected_size};
use crate::host::Host;
use crate::parallel;
use crate::pipeline::{Job, Pipeline, Plan, list_jobs};
use crate::report::{JobReport, Message, Outcome, shown};

/// A checked pipeline with its jobs.
pub struct Batch {
    pub host: Host,
    pub plan: Arc<Plan>,
    pub jobs: Vec<Job>,
    pub shard: Option<(u64, u64)>,
    /// Those that `--shard` leaves to other runs.
    other_jobs: Vec<Job>,
    siblings: Siblings,
    pub tolerance: Tolerance,
    /// Whether a loss fails its job.
    strict: bool,
    journal: Option<Journal>,
}

impl Batch {
    pub fn from_file(path: &Path, settings: &Settings, sources: &Sources) -> Result<Self, Faults> {
        let mut batch = Self::checked_file(path, settings, sources)?;
        batch.jobs = list_jobs(&batch.plan)?;
        if let Some((part, parts)) = settings.shard {
            batch.other_jobs =
                batch.jobs.extract_if(.., |job| part_of(job, parts) != part).collect();
        }
        // The journal would have to read such a file, and its digest would say little.
        let has_own_file = batch.plan.steps.iter().any(|step| step.plugin.keeps_own_file());
        batch.journal = (!has_own_file).then(|| Journal::new(&batch, settings.resume));
        Ok(batch)
    }

    /// Without its jobs.
    pub fn checked_file(
        path: &Path,
        settings: &Settings,
        sources: &Sources,
    ) -> Result<Self, Faults> {
        let mut notes = Vec::new();
        let pipeline = Pipeline::read(path, &settings.params, sources, &mut notes)?;
        let mut host = Host::open_with(settings, sources, &pipeline.plugins, &pipeline.schemas)?;
        host.notes.extend(notes);
        let mut batch = Self::checked(host, &pipeline, settings)?;
        batch.host.notes.extend(batch.plan.dead_ends());
        Ok(batch)
    }

    /// For a pipeline that the host has made itself.
    pub fn new(host: Host, pipeline: &Pipeline, settings: &Settings) -> Result<Self, Faults> {
        let batch = Self::checked(host, pipeline, settings)?;
        Ok(Self { jobs: list_jobs(&batch.plan)?, ..batch })
    }

    fn checked(mut host: Host, pipeline: &Pipeline, settings: &Settings) -> Result<Self, Faults> {
        let plan = Arc::new(Plan::check(&mut host, pipeline, &settings.options)?);
        let tolerance = if settings.recover { Tolerance::Recover } else { Tolerance::Lenient };
        Ok(Self {
            host,
            plan,
            jobs: Vec::new(),
            shard: settings.shard,
            other_jobs: Vec::new(),
            siblings: Siblings::default(),
            tolerance,
            strict: settings.strict,
            journal: None,
        })
    }

    /// Hands over the report of each job, in their order.
    pub fn run(&self, mut take: impl FnMut(JobReport)) {
        let (threads, limits) = (self.host.config.threads, self.host.config.limits);
        let budget = Budget::new(limits.batch_memory.most, threads);
        let run = |job: &Job| {
            let is_plain = |(step, _): &(usize, _)| !self.plan.steps[*step].plugin.keeps_own_file();
            let inputs = job.paths(&self.plan, RoleKind::Reader).filter(is_plain);
            let share = budget.take(inputs.map(|(_, path)| expected_size(&path)).sum());
            let work = || JobRun::new(self, job).run(&|| share.threads()).0;
            let report = catch_unwind(AssertUnwindSafe(|| match &self.journal {
                Some(journal) => journal.skip_or(self, job, work),
                None => work(),
            }));
            let report = report.unwrap_or_else(|_| crashed(job));
            if report.outcome != Outcome::Done {
                let planned = job.paths(&self.plan, RoleKind::Writer).map(|(_, path)| path);
                planned
                    .chain(report.output_paths.clone())
                    .for_each(|it| Staged::clear_remains(&it));
            }
            report
        };
        let at_once = if self.plan.needs_jobs_in_order() { 1 } else { threads };
        parallel::in_order(&self.jobs, at_once, run, |report| {
            take(report);
            ControlFlow::Continue(())
        });
    }

    /// Runs the first job, and also gives the model of the last step if that makes one.
    pub fn run_first(&self) -> (JobReport, Option<Arc<Store>>) {
        JobRun::new(self, &self.jobs[0]).run(&|| self.host.config.threads)
    }

    fn claim(&self, job: &Job, outputs: &[PathBuf]) -> Result<(), Diagnostic> {
        self.siblings.claim(&self.plan, self.jobs.iter().chain(&self.other_jobs), job, outputs)
    }
}

/// Not even a fault of the host may stop the other jobs.
fn crashed(job: &Job) -> JobReport {
    let error = Diagnostic::error("job.panic", "stepflow has crashed on this file")
        .hint("this is a fault of stepflow: tell its authors");
    JobReport {
        messages: vec![Message::new(error, Vec::new())],
        ..JobReport::failed(shown(&job.input))
    }
}

/// From 1. It depends on nothing but the job's key, so every machine splits a batch alike.
fn part_of(job: &Job, parts: u64) -> u64 {
    let names = job.key.iter().map(|name| name.as_encoded_bytes());
    let digest = names.fold(Fingerprint::default(), Fingerprint::and).finish();
    u64::from_str_radix(&digest[..16], 16).unwrap_or_default() % parts + 1
}
