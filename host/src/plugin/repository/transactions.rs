//! The repositories that a job writes to. They stay open until the job has succeeded.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use stepflow_diagnostic::{Diagnostic, Result};
use stepflow_repository::{Origins, Repository, Revision, Saved, Submission, Tally};

use crate::parallel::lock;
use crate::report::counted;

/// Clones share them. When the last is dropped, what is not committed is taken back.
#[derive(Clone, Default)]
pub struct Transactions(Arc<Mutex<Vec<Transaction>>>);

struct Transaction {
    path: PathBuf,
    repository: Repository,
    /// Each with its step.
    saved: Vec<(usize, Saved)>,
}

/// Where the instances of a revision come from, if an earlier step of the job has saved it.
#[derive(Clone)]
pub struct Lineage {
    pub writer: usize,
    pub origins: Arc<Origins>,
}

impl Transactions {
    pub(super) fn save(&self, path: &Path, step: usize, submission: &Submission) -> Result<Saved> {
        let mut all = lock(&self.0);
        let transaction = begun(&mut all, path)?;
        let saved = transaction.repository.save(submission)?;
        transaction.saved.push((step, saved.clone()));
        Ok(saved)
    }

    /// Keeps other writers out from now on.
    pub(super) fn begin(&self, path: &Path) -> Result<()> {
        begun(&mut lock(&self.0), path).map(drop)
    }

    /// Lets `read` see a repository with what the job has saved so far.
    pub(super) fn read<T>(
        &self,
        path: &Path,
        read: impl FnOnce(&Repository) -> Result<T>,
    ) -> Result<T> {
        match lock(&self.0).iter().find(|it| it.is_on(path)) {
            Some(own) => read(&own.repository),
            None => read(&Repository::open_to_read(path)?),
        }
    }

    pub(super) fn lineage(&self, path: &Path, revision: &Revision) -> Option<Lineage> {
        let all = lock(&self.0);
        let saved = &all.iter().find(|it| it.is_on(path))?.saved;
        let (writer, saved) = saved.iter().find(|(_, saved)| saved.revision == *revision)?;
        Some(Lineage { writer: *writer, origins: saved.origins.clone() })
    }

    /// Gives the path of each repository, with a note for each model.
    pub fn commit(&self) -> Result<Vec<(PathBuf, Vec<Diagnostic>)>> {
        let commit = |Transaction { path, repository, saved }| {
            repository.commit()?;
            Ok((path, saved.iter().map(|(_, saved)| note(saved)).collect()))
        };
        lock(&self.0).drain(..).map(commit).collect()
    }
}

impl Transaction {
    fn is_on(&self, path: &Path) -> bool {
        path.canonicalize().is_ok_and(|path| self.path.canonicalize().is_ok_and(|own| own == path))
    }
}

fn begun<'t>(all: &'t mut Vec<Transaction>, path: &Path) -> Result<&'t mut Transaction> {
    let at = all.iter().position(|it| it.is_on(path)).unwrap_or(all.len());
    if at == all.len() {
        let repository = Repository::open_to_write(path)?;
        all.push(Transaction { path: path.into(), repository, saved: Vec::new() });
    }
    Ok(&mut all[at])
}

fn note(Saved { revision, is_new, .. }: &Saved) -> Diagnostic {
    let Revision { name, number, instances, tally, .. } = revision;
    if !is_new {
        let message = format!("`{name}` stays at revision {number}: nothing has changed");
        return Diagnostic::note("repo.unchanged", message);
    }
    let message =
        format!("stored revision {number} of `{name}`: {}", counted(*instances, "instance"));
    let message = if *number == 1 { message } else { format!("{message} ({tally})") };
    let note = Diagnostic::note("repo.stored", message);
    match tally {
        Tally { removed, .. } if removed > instances => note.hint(format!(
            "most of revision {} is gone from it: to add to a model instead, merge",
            number - 1
        )),
        _ => note,
    }
}
