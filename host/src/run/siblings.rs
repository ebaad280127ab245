//! The plan knows only the first file of each writer. This keeps the others from replacing any.

use std::path::PathBuf;
use std::sync::{Mutex, OnceLock};

use rustc_hash::FxHashMap;
use stepflow_diagnostic::{Diagnostic, Result};
use stepflow_protocol::RoleKind;

use crate::parallel::lock;
use crate::pipeline::{Job, Plan, identity};
use crate::report::shown;

/// For each file, the input of the job that writes it. `None` if it is an input itself.
type Owners = FxHashMap<PathBuf, Option<PathBuf>>;

#[derive(Default)]
pub struct Siblings {
    /// Most batches never need them.
    owners: OnceLock<Mutex<Owners>>,
}

impl Siblings {
    /// Fails if one of the outputs of `job` is a file of another of `all`, or an input.
    pub fn claim<'j>(
        &self,
        plan: &Plan,
        all: impl Iterator<Item = &'j Job>,
        job: &Job,
        outputs: &[PathBuf],
    ) -> Result<()> {
        let own: Vec<_> = job.paths(plan, RoleKind::Writer).map(|(_, path)| path).collect();
        let siblings: Vec<_> = outputs.iter().filter(|path| !own.contains(path)).collect();
        if siblings.is_empty() {
            return Ok(());
        }
        let mut owners = lock(self.owners.get_or_init(|| Mutex::new(planned(plan, all))));
        for path in siblings {
            let taken = match owners.entry(identity(path)).or_insert(Some(job.input.clone())) {
                Some(owner) if *owner == job.input => continue,
                Some(owner) => format!("an output of `{}`", shown(owner)),
                None => "an input".into(),
            };
            let message = format!("the output `{}` would replace {taken}", shown(path));
            return Err(Diagnostic::error("pipeline.clash", message)
                .hint("write to another name or folder, such as `{stem}/{stem}`"));
        }
        Ok(())
    }
}

fn planned<'j>(plan: &Plan, jobs: impl Iterator<Item = &'j Job>) -> Owners {
    let mut owners = Owners::default();
    for job in jobs {
        for (role, owner) in [(RoleKind::Writer, Some(&job.input)), (RoleKind::Reader, None)] {
            owners.extend(job.paths(plan, role).map(|(_, path)| (identity(&path), owner.cloned())));
        }
    }
    owners
}
