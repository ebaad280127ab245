//! One job: its steps in turn, then all its outputs or none.

use std::iter;
use std::sync::{Arc, Mutex};
use std::time::Instant;

use stepflow_diagnostic::{Diagnostic, Loss, Result, Severity};
use stepflow_model::{DuplicateId, Source, Store};
use stepflow_protocol::{Entry, RoleKind, Tolerance};

use super::Batch;
use super::history::History;
use super::trail::Trail;
use crate::fault::tolerated;
use crate::files::Staged;
use crate::parallel::lock;
use crate::pipeline::{Job, check_input, explain_unreadable, identity, makes_model};
use crate::plugin::repository::{Access, Transactions};
use crate::plugin::{Findings, Produce, Setup};
use crate::report::{JobReport, LossTotal, Message, Outcome, Repeat, StepReport, counted, shown};
use crate::schemas::Library;

pub struct JobRun<'b> {
    batch: &'b Batch,
    job: &'b Job,
    schemas: Arc<Mutex<Library>>,
    trail: Trail,
    history: History,
    staged: Vec<Staged>,
    transactions: Transactions,
    report: JobReport,
}

impl<'b> JobRun<'b> {
    pub fn new(batch: &'b Batch, job: &'b Job) -> Self {
        let inputs =
            job.paths(&batch.plan, RoleKind::Reader).map(|(_, path)| shown(&path)).collect();
        let report = JobReport { inputs, ..JobReport::failed(shown(&job.input)) };
        let (schemas, trail) =
            (batch.host.setup(None).schemas, Trail::new(&batch.plan, &batch.host.sources));
        Self {
            batch,
            job,
            schemas,
            trail,
            history: History::default(),
            staged: Vec::new(),
            transactions: Transactions::default(),
            report,
        }
    }

    /// `threads` says how many the shards of the next step may have.
    pub fn run(mut self, threads: &dyn Fn() -> usize) -> (JobReport, Option<Arc<Store>>) {
        let (started, last) = (Instant::now(), self.batch.plan.steps.len() - 1);
        let is_done = (0..=last).all(|step| {
            self.step(step, threads()).unwrap_or_else(|error| self.fail(step, error));
            if step < last {
                self.trail.release_after(step);
            }
            !self.report.messages.iter().any(|message| message.severity == Severity::Error)
        });
        match is_done.then(|| self.commit()) {
            Some(Ok(())) => self.report.outcome = Outcome::Done,
            Some(Err(error)) => self.fail(last, error),
            None => {}
        }
        self.report.seconds = seconds_since(started);
        (self.report, self.trail.model(last))
    }

    fn step(&mut self, at: usize, threads: usize) -> Result<()> {
        let (step, started) = (&self.batch.plan.steps[at], Instant::now());
        let name = step.plugin.name();
        let produce = step.plugin.call(Entry::Run(step.role), self.setup(at)?, threads);
        let Produce { mut findings, schema, header, pages, sheets, files, lineage, .. } = produce;
        self.trail.lineages[at] = lineage;
        let has_failed = findings.has_errors();
        if let Some(file) = self.trail.files[at].as_ref().filter(|_| has_failed)
            && let Some(reader) = step.plugin.description.role(step.role)
            && !reader.signatures.iter().any(|signature| file.has_signature(signature))
            && let Some(error) = explain_unreadable(&self.batch.host, file)
        {
            return Err(error);
        }
        if let Some(damage) = self.trail.files[at].as_ref().and_then(|file| file.damage.clone()) {
            findings.report(tolerated(damage));
            findings.lose(Loss::dropped("the rest of the archive", "it cannot be unpacked"));
        }
        if makes_model(step.role) && !has_failed {
            let (model, duplicates) = Store::renumbering(schema, header, pages);
            let tolerance = if step.role == RoleKind::Reader {
                self.batch.tolerance
            } else {
                Tolerance::Strict
            };
            duplicates
                .into_iter()
                .for_each(|it| judge_duplicate(it, &model, tolerance, &mut findings));
            if !findings.has_errors() {
                self.trail.keep(at, model, sheets);
            }
        }
        let counts = findings.counts.clone();
        self.record(at, findings);
        self.staged.extend(files);

        let instances = self.trail.model(at).map(|model| model.instance_count());
        let made = instances.map(|count| counted(count, "instance"));
        let figures =
            made.into_iter().chain(counts.iter().map(|(name, count)| format!("{name}: {count}")));
        let figures: String = figures.map(|figure| format!(", {figure}")).collect();
        tracing::info!("{}: {name} took {:.1?}{figures}", self.report.name, started.elapsed());
        let seconds = seconds_since(started);
        self.report.steps.push(StepReport { plugin: name.into(), seconds, instances, counts });
        Ok(())
    }

    fn setup(&mut self, at: usize) -> Result<Setup> {
        let Batch { host, plan, tolerance, .. } = self.batch;
        let step = &plan.steps[at];
        let mut setup =
            Setup { tolerance: *tolerance, ..step.setup(host.setup(Some(&self.schemas))) };
        for (maker, wanted) in &step.inputs {
            let model = self.trail.model(*maker).expect("a model is kept until its last reader");
            let schema = model.contents().schema_name.as_deref();
            check_input(&lock(&self.schemas), step.plugin.name(), schema, wanted)?;
            setup.models.push(model);
        }
        if let Some(&(maker, _)) = step.inputs.first() {
            let (history, trail) = (self.history.clone(), self.trail.clone());
            setup.history = Box::new(move || history.findings(&trail, maker));
        }
        match (step.role, self.job.path(plan, at)) {
            (role, Some(path)) if step.plugin.keeps_own_file() => {
                self.trail.repositories[at] = (role == RoleKind::Reader).then(|| shown(&path));
                let mut written = self.job.paths(plan, RoleKind::Writer);
                let is_written = written.any(|(_, it)| identity(&it) == identity(&path));
                let (source, transactions) = (self.job.key.clone(), self.transactions.clone());
                setup.repository =
                    Some(Access { path, step: at, is_written, source, transactions });
            }
            (RoleKind::Reader, Some(path)) => setup.file = Some(Arc::new(host.open_input(&path)?)),
            (_, path) => setup.output_path = path,
        }
        self.trail.files[at].clone_from(&setup.file);
        Ok(setup)
    }

    fn record(&mut self, step: usize, findings: Findings) {
        self.history.add(&self.trail, step, &findings);
        for group in findings.diagnostics {
            let mut sightings = group.places.into_iter();
            let values = sightings.next().map(|first| first.values).unwrap_or_default();
            let repeats = sightings.map(|it| Repeat {
                place: it.place.and_then(|place| self.trail.locate(step, &place, &it.values)),
                hint: it.hint,
            });
            let (count, repeats) = (group.count, repeats.collect());
            self.report.messages.push(Message {
                count,
                repeats,
                ..self.message(step, group.first, &values)
            });
        }
        for group in findings.losses {
            let places = group.places.iter().filter_map(|&origin| self.trail.trace(step, origin));
            self.report.losses.push(LossTotal {
                plugin: self.batch.plan.steps[step].plugin.name().into(),
                effect: group.first.effect,
                kind: group.first.kind,
                reason: group.first.reason,
                count: group.count,
                places: places.collect(),
            });
        }
    }

    fn fail(&mut self, step: usize, error: Diagnostic) {
        self.report.messages.push(self.message(step, error, &[]));
    }

    /// `values` belong to the main place.
    fn message(&self, step: usize, diagnostic: Diagnostic, values: &[u32]) -> Message {
        let places = diagnostic.places.iter().zip(iter::once(values).chain(iter::repeat(&[][..])));
        let mut places: Vec<_> =
            places.filter_map(|(place, values)| self.trail.locate(step, place, values)).collect();
        if !places.iter().any(|place| self.report.inputs.contains(&place.file)) {
            places.extend(self.trail.file_of(step));
        }
        Message::new(diagnostic, places)
    }

    fn commit(&mut self) -> Result<()> {
        if self.batch.strict && !self.report.losses.is_empty() {
            return Err(Diagnostic::error("job.lossy", "not everything can be carried over")
                .hint("without `--strict`, the outputs are written with these losses"));
        }
        let mut paths: Vec<_> = self.staged.iter().map(|file| file.path.clone()).collect();
        self.batch.claim(self.job, &paths)?;
        for (path, notes) in self.transactions.commit()? {
            paths.push(path);
            self.report.messages.extend(notes.into_iter().map(|it| Message::new(it, Vec::new())));
        }
        // The main file comes last, so that it never points at a missing one.
        self.staged.drain(..).rev().try_for_each(Staged::commit)?;
        self.report.outputs = paths.iter().map(|path| shown(path)).collect();
        self.report.output_paths = paths;
        Ok(())
    }
}

/// A repeated number is a loss only where a reference could mean two different things.
fn judge_duplicate(
    duplicate: DuplicateId,
    model: &Store,
    tolerance: Tolerance,
    findings: &mut Findings,
) {
    let DuplicateId { id, renumbered, are_equal, origins: [_, last] } = duplicate;
    let is_ambiguous = !are_equal && !model.referrers(id).is_empty();
    let fault = Diagnostic::from(duplicate);
    if tolerance == Tolerance::Strict {
        return findings.report(fault);
    }
    if is_ambiguous {
        let loss =
            Loss::approximated("reference", "two instances have its number, and the last is taken");
        findings.lose(loss.at(last));
    }
    findings.report(tolerated(fault).hint(format!("the earlier one is now {renumbered}")));
}

fn seconds_since(start: Instant) -> f64 {
    start.elapsed().as_millis() as f64 / 1000.0
}
