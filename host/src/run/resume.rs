//! Remembers finished jobs in the cache, so that `--resume` can skip them.

use std::path::Path;

use serde::{Deserialize, Serialize};
use stepflow_protocol::RoleKind;

use super::Batch;
use crate::files::{Cache, Fingerprint};
use crate::pipeline::{Job, Plan, identity};
use crate::report::{JobReport, Outcome};

const SHELF: &str = "jobs";

pub struct Journal {
    cache: Cache,
    /// Of all that decides the outputs, apart from the inputs and the time.
    recipe: Fingerprint,
    skips: bool,
}

#[derive(Serialize, Deserialize)]
struct Entry {
    /// The digest of the recipe and the inputs.
    work: String,
    /// The digest of each of the report's outputs.
    outputs: Vec<String>,
    report: JobReport,
}

impl Journal {
    pub fn new(batch: &Batch, skips: bool) -> Self {
        let settings = (env!("CARGO_PKG_VERSION"), batch.tolerance, batch.strict);
        let mut recipe = Fingerprint::default().and(format!("{settings:?}"));
        for step in &batch.plan.steps {
            let options = postcard::to_stdvec(&(step.role, &*step.options, &step.inputs));
            recipe = recipe.and(&step.plugin.code.digest).and(options.unwrap_or_default());
        }
        for schema in batch.host.schemas.entries() {
            recipe = recipe.and([schema.provenance as u8]).and(&schema.file.source.text);
        }
        Self { cache: batch.host.cache.clone(), recipe, skips }
    }

    /// The report of an earlier run if its work was the same and its outputs are whole.
    pub fn skip_or(&self, plan: &Plan, job: &Job, run: impl FnOnce() -> JobReport) -> JobReport {
        let Some(work) = self.work(plan, job) else { return run() };
        let paths = (0..plan.steps.len()).filter_map(|step| job.path(plan, step));
        let paths = paths.flat_map(|path| [identity(&path), path]);
        let key = paths
            .fold(Fingerprint::default(), |key, it| key.and(it.as_os_str().as_encoded_bytes()))
            .finish();
        if self.skips
            && let Some(entry) = self.cache.get_value::<Entry>(SHELF, &key)
            && entry.work == work
            && digests(&entry.report.outputs) == Some(entry.outputs)
        {
            return JobReport { outcome: Outcome::Skipped, ..entry.report };
        }
        let report = run();
        if let Some(outputs) = digests(&report.outputs).filter(|_| report.outcome == Outcome::Done)
        {
            self.cache.put_value(SHELF, &key, &Entry { work, outputs, report: report.clone() });
        }
        report
    }

    fn work(&self, plan: &Plan, job: &Job) -> Option<String> {
        let inputs: Vec<_> = job.paths(plan, RoleKind::Reader).map(|(_, path)| path).collect();
        Some(digests(&inputs)?.iter().fold(self.recipe.clone(), Fingerprint::and).finish())
    }
}

/// `None` unless all are plain files: a pipe can be read only once.
fn digests(paths: &[impl AsRef<Path>]) -> Option<Vec<String>> {
    let digest = |path: &Path| path.is_file().then(|| Fingerprint::of_file(path).ok())?;
    paths.iter().map(|path| digest(path.as_ref())).collect()
}
