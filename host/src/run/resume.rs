//! Remembers finished jobs in the cache, so that `--resume` can skip them.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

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
    /// JSON could not hold every `PathBuf`.
    outputs: Vec<OsString>,
    /// Of the outputs.
    digests: Vec<String>,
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
            recipe = recipe.and([schema.provenance as u8]).and(&schema.file.source().text);
        }
        Self { cache: batch.host.cache.clone(), recipe, skips }
    }

    /// The report of an earlier run if its work was the same and its outputs are whole.
    pub fn skip_or(&self, batch: &Batch, job: &Job, run: impl FnOnce() -> JobReport) -> JobReport {
        let plan = &batch.plan;
        let Some(work) = self.work(plan, job) else { return run() };
        let paths = (0..plan.steps.len()).filter_map(|step| job.path(plan, step));
        let paths = paths.flat_map(|path| [identity(&path), path]);
        let key = paths
            .fold(Fingerprint::default(), |key, it| key.and(it.as_os_str().as_encoded_bytes()))
            .finish();
        if self.skips
            && let Some(entry) = self.cache.get_value::<Entry>(SHELF, &key)
            && entry.work == work
            && digests(&entry.outputs) == Some(entry.digests)
            && let output_paths = Vec::from_iter(entry.outputs.into_iter().map(PathBuf::from))
            && batch.claim(job, &output_paths).is_ok()
        {
            return JobReport { outcome: Outcome::Skipped, output_paths, ..entry.report };
        }
        let report = run();
        if report.outcome == Outcome::Done
            && let Some(digests) = digests(&report.output_paths)
        {
            let outputs = report.output_paths.iter().map(OsString::from).collect();
            self.cache.put_value(
                SHELF,
                &key,
                &Entry { work, outputs, digests, report: report.clone() },
            );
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
