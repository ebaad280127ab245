//! `run`, `check`, `convert` and `report`.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use stepflow_diagnostic::{Diagnostic, Result};
use stepflow_protocol::RoleKind;

use super::arguments::{Convert, Destination, PipelineFile, Run};
use super::console::print;
use super::report_file::ReportFile;
use super::{Invocation, Verdict};
use crate::config::{PluginPath, Settings};
use crate::fault::{Blame, Faults, Located, cannot_read, tolerated};
use crate::host::Host;
use crate::pipeline::{
    Conversion, Pipeline, Step, add_flagged_options, find_route, identity, list_jobs,
};
use crate::report::{JobReport, Message, Outcome, Report, Summary, counted};
use crate::run::Batch;

pub fn run(invocation: &Invocation, Run { file, losses, resume, shard }: Run) -> Verdict {
    let settings = Settings {
        params: file.set,
        resume,
        shard,
        ..losses.applied_to(invocation.settings.clone())
    };
    let batch = Batch::from_file(&file.pipeline, &settings, &invocation.sources)?;
    execute(invocation, &batch, losses.report.as_deref())
}

pub fn check(invocation: &Invocation, file: PipelineFile) -> Verdict {
    let settings = Settings { params: file.set, ..invocation.settings.clone() };
    let Batch { mut host, plan, .. } =
        Batch::checked_file(&file.pipeline, &settings, &invocation.sources)?;
    // A sound pipeline may be waiting for its files.
    let jobs = list_jobs(&plan).or_else(|faults| match faults.blame {
        Blame::Call => Err(faults),
        Blame::Input => {
            host.notes.extend(faults.diagnostics.into_iter().map(tolerated));
            Ok(Vec::new())
        }
    })?;
    invocation.console.diagnostics(host.notes);
    let (steps, jobs) = (counted(plan.steps.len(), "step"), counted(jobs.len(), "job"));
    print(format_args!("{} is sound: {steps}, {jobs}", file.pipeline.display()));
    Ok(true)
}

pub fn convert(invocation: &Invocation, arguments: Convert) -> Verdict {
    let Convert { input, destination, explain, losses } = arguments;
    let Destination { output, to, mapping } = destination;
    let settings = losses.applied_to(invocation.settings.clone());
    let mut host = Host::open(&settings, &invocation.sources)?;
    let conversion = Conversion { input, output, target: to, mappings: mapping };
    let steps = match find_route(&mut host, &conversion, &settings.options) {
        Ok(steps) => steps,
        Err(Faults { diagnostics, blame: Blame::Input }) => {
            let messages = invocation.sources.messages(diagnostics);
            let job =
                JobReport { messages, ..JobReport::failed(conversion.input.display().to_string()) };
            let file = losses.report.map(|path| ReportFile::create(&path, None)).transpose()?;
            return show(invocation, 1, &[], file, |take| take(job));
        }
        Err(faults) => return Err(faults),
    };
    let is_whole = steps.last().is_some_and(|step: &Step| step.role == RoleKind::Writer);
    let mut pipeline = Pipeline {
        plugins: settings.plugins.iter().map(PluginPath::unpinned).collect(),
        schemas: settings.schemas.iter().map(Located::nowhere).collect(),
        steps,
    };
    let batch = Batch::new(host, &pipeline, &settings)?;
    if explain && is_whole {
        add_flagged_options(&mut pipeline, &batch.plan, &settings.options);
        invocation.console.diagnostics(batch.host.notes);
        print(pipeline);
        return Ok(true);
    }
    Ok(execute(invocation, &batch, losses.report.as_deref())? && is_whole)
}

pub fn merge(invocation: &Invocation, paths: &[PathBuf], out: Option<&Path>) -> Verdict {
    let reports = paths.iter().map(|path| read_report(path)).collect::<Result<Vec<_>>>();
    let mut reports = reports.map_err(Faults::of_input)?;
    let mut jobs: Vec<_> = reports.iter_mut().flat_map(|report| report.jobs.drain(..)).collect();
    // A job that was tried again counts once, as the last report has it.
    jobs.reverse();
    jobs.sort_by(|a, b| Path::new(&a.name).cmp(Path::new(&b.name)));
    jobs.dedup_by(|a, b| a.name == b.name);

    let warnings = invocation.sources.messages(Vec::from_iter(missing_shards(&reports)));
    invocation.console.messages(&warnings);
    let mut file = out.map(|path| ReportFile::create(path, None)).transpose()?;
    let mut summary = Summary::default();
    for job in &jobs {
        summary.add(job);
        file.iter_mut().for_each(|file| file.add(job));
    }
    file.map(|file| file.finish(&summary, &[&*warnings, &reports[0].messages].concat()))
        .transpose()
        .map_err(Faults::of_input)?;
    print(&summary);
    invocation.console.losses(&summary.losses);
    let failed = jobs.iter().filter(|job| job.outcome == Outcome::Failed);
    failed.for_each(|job| invocation.console.say(format_args!("  {}", job.failure())));
    Ok(summary.failed == 0)
}

/// A shard that died has left no report, and its jobs would not be missed.
fn missing_shards(reports: &[Report]) -> Option<Diagnostic> {
    let (_, parts) = reports[0].shard?;
    let part = |report: &Report| report.shard.filter(|it| it.1 == parts).map(|it| it.0);
    let present = reports.iter().map(part).collect::<Option<BTreeSet<_>>>()?;
    let first = (1..=parts).find(|part| !present.contains(part))?;
    let missing = counted(parts.saturating_sub(present.len() as u64), "shard");
    let warning = Diagnostic::warning(
        "report.incomplete",
        format!("there is no report of {missing} of {parts}"),
    );
    Some(
        warning
            .hint(format!("the first is `--shard {first}/{parts}`: run it again, with `--resume`")),
    )
}

fn read_report(path: &Path) -> Result<Report> {
    let bytes = fs::read(path).map_err(|error| cannot_read(path, &error))?;
    let refusal = |cause: &dyn std::fmt::Display| {
        Diagnostic::error(
            "report.unreadable",
            format!("cannot read the report `{}`: {cause}", path.display()),
        )
    };
    let report: Report = serde_json::from_slice(&bytes)
        .map_err(|error| refusal(&error).hint("give a JSON file that `--report` wrote"))?;
    if report.version > Report::VERSION {
        return Err(refusal(&"a later stepflow wrote it").hint("upgrade stepflow"));
    }
    Ok(report)
}

pub fn execute(invocation: &Invocation, batch: &Batch, report: Option<&Path>) -> Verdict {
    let files = batch
        .jobs
        .iter()
        .flat_map(|job| (0..batch.plan.steps.len()).flat_map(|at| job.path(&batch.plan, at)));
    if let Some(report) = report.map(identity)
        && let Some(taken) = { files }.find(|path| identity(path) == report)
    {
        let message = format!("the report would replace `{}`", taken.display());
        return Err(Diagnostic::error("pipeline.clash", message)
            .hint("give the report another name")
            .into());
    }
    let notes = invocation.sources.messages(batch.host.notes.clone());
    let file = report.map(|path| ReportFile::create(path, batch.shard)).transpose()?;
    show(invocation, batch.jobs.len(), &notes, file, |take| batch.run(take))
}

/// Shows the jobs that `run` hands over, and writes their report.
fn show(
    invocation: &Invocation,
    jobs: usize,
    notes: &[Message],
    mut file: Option<ReportFile>,
    run: impl FnOnce(&mut dyn FnMut(JobReport)),
) -> Verdict {
    invocation.console.messages(notes);
    let mut progress = invocation.console.progress(jobs);
    run(&mut |job| {
        progress.add(&job);
        file.iter_mut().for_each(|file| file.add(&job));
    });
    let summary = progress.finish();
    file.map(|file| file.finish(&summary, notes)).transpose().map_err(Faults::of_input)?;
    Ok(summary.failed == 0)
}
