//! Turns the paths of a plan into jobs, and refuses those that would overwrite each other.

use std::path::{Component, Path, PathBuf};

use globset::GlobBuilder;
use rustc_hash::FxHashMap;
use stepflow_diagnostic::{Diagnostic, Result};
use stepflow_protocol::RoleKind;

use super::{Plan, Template};
use crate::fault::Faults;
use crate::files::files_under;

const MOST_CLASHES_SHOWN: usize = 10;

#[derive(Debug, Clone)]
pub struct Job {
    /// The file that the glob matched, or the first that is read.
    pub input: PathBuf,
    /// The same, from where the glob starts: it is equal on every machine.
    pub key: PathBuf,
    /// Which step reads it.
    pub reader: usize,
}

impl Job {
    /// The file that a step reads or writes in this job.
    pub fn path(&self, plan: &Plan, step: usize) -> Option<PathBuf> {
        let template = &plan.steps[step].path.as_ref()?.value;
        Some(if step == self.reader { self.input.clone() } else { template.path(&self.key) })
    }

    pub fn paths<'a>(
        &'a self,
        plan: &'a Plan,
        role: RoleKind,
    ) -> impl Iterator<Item = (usize, PathBuf)> + 'a {
        let steps = (0..plan.steps.len()).filter(move |&step| plan.steps[step].role == role);
        steps.filter_map(|step| Some((step, self.path(plan, step)?)))
    }
}

pub fn list_jobs(plan: &Plan) -> Result<Vec<Job>, Faults> {
    let readers = plan.steps.iter().enumerate().filter(|(_, step)| step.role == RoleKind::Reader);
    let paths: Vec<_> = readers.filter_map(|(at, step)| Some((at, step.path.as_ref()?))).collect();
    let mut globs = paths.iter().filter_map(|&(at, path)| Some((at, path, Glob::of(&path.value)?)));
    let jobs = match (globs.next(), globs.next()) {
        (_, Some((_, second, _))) => {
            let error = second.error("pipeline.glob", "only one step can read a glob");
            return Err(error.hint("each of its files makes a job: name one file here").into());
        }
        (Some((reader, path, glob)), None) => {
            let keys = glob.matches().map_err(|error| path.blame(error))?;
            if keys.is_empty() {
                let message =
                    format!("no file matches `{}`", path.value.path(Path::new("")).display());
                let error = path.error("pipeline.no-input", message);
                return Err(Faults::of_input(
                    error.hint("paths are relative to the pipeline file"),
                ));
            }
            keys.into_iter().map(|key| Job { input: glob.start.join(&key), key, reader }).collect()
        }
        (None, None) => Vec::from_iter(paths.first().map(|&(reader, path)| {
            let input = path.value.path(Path::new(""));
            Job { key: input.file_name().unwrap_or_default().into(), input, reader }
        })),
    };
    Faults::check(clashes(plan, &jobs)).map(|_| jobs)
}

struct Glob {
    start: PathBuf,
    pattern: Vec<String>,
}

impl Glob {
    /// A name that exists stands for itself, so a folder can be called `[2024] plans`.
    fn of(template: &Template) -> Option<Self> {
        let text = template.text(Path::new(""));
        let mut parts =
            Path::new(&text).components().filter(|part| *part != Component::CurDir).peekable();
        let mut start = template.folder().to_path_buf();
        let is_wild =
            |part: &Component| part.as_os_str().to_string_lossy().contains(['*', '?', '[', '{']);
        while let Some(part) = parts.next_if(|part| !is_wild(part) || start.join(part).exists()) {
            start.push(part);
        }
        let pattern: Vec<_> = parts.map(|part| part.as_os_str().to_string_lossy().into()).collect();
        (!template.is_literal && !pattern.is_empty()).then_some(Self { start, pattern })
    }

    /// From `start`. Letter case does not count, since `.DXF` is as common as `.dxf`.
    fn matches(&self) -> Result<Vec<PathBuf>> {
        let glob = GlobBuilder::new(&self.pattern.join("/"))
            .literal_separator(true)
            .case_insensitive(true)
            .build();
        let matcher = glob.map(|glob| glob.compile_matcher()).map_err(|error| {
            Diagnostic::error("pipeline.glob", error.kind().to_string())
                .hint("`*` stands for part of a name, and `**` for any folders")
        })?;
        let is_deep = self.pattern.iter().any(|part| part == "**");
        let folder = if self.start.as_os_str().is_empty() { Path::new(".") } else { &self.start };
        let files = files_under(folder, if is_deep { usize::MAX } else { self.pattern.len() })?;
        let keys = files.iter().filter_map(|file| file.strip_prefix(folder).ok());
        // A folder is listed if it cannot be read. It fails as a job, since it may hold matches.
        let is_job = |key: &&Path| matcher.is_match(key) || folder.join(key).is_dir();
        Ok(keys.filter(is_job).map(Into::into).collect())
    }
}

fn clashes(plan: &Plan, jobs: &[Job]) -> Vec<Diagnostic> {
    let mut users: FxHashMap<PathBuf, Option<&Job>> = FxHashMap::default();
    let inputs = jobs.iter().flat_map(|job| job.paths(plan, RoleKind::Reader));
    users.extend(inputs.map(|(_, path)| (identity(&path), None)));
    let files = jobs.iter().filter(|job| !job.input.is_dir());
    let outputs = files.flat_map(|job| job.paths(plan, RoleKind::Writer).map(move |it| (job, it)));
    let clash = |(job, (step, path)): (_, (usize, PathBuf))| {
        // Such a file is added to, and so takes any number of steps and jobs.
        let is_shared = plan.steps[step].plugin.keeps_own_file();
        let earlier = users.insert(identity(&path), Some(job).filter(|_| !is_shared))?;
        if is_shared && earlier.is_none() {
            return None;
        }
        let (path, input) = (path.display(), job.input.display());
        let (message, hint) = match earlier {
            None => (
                format!("the output `{path}` would replace an input"),
                "write to another name, or to a folder that is not read",
            ),
            Some(same) if same.input == job.input => {
                (format!("two steps would write `{path}`"), "give each a path of its own")
            }
            Some(other) => (
                format!(
                    "`{}` and `{input}` would both be written to `{path}`",
                    other.input.display()
                ),
                "tell them apart with `{dir}`, `{stem}` or `{name}` in the path",
            ),
        };
        Some(plan.steps[step].path.as_ref()?.error("pipeline.clash", message).hint(hint))
    };
    outputs.filter_map(clash).take(MOST_CLASHES_SHOWN).collect()
}

/// Equal for two paths that name one file, whether it exists or not.
pub fn identity(path: &Path) -> PathBuf {
    let mut resolved = PathBuf::new();
    for part in std::path::absolute(path).as_deref().unwrap_or(path).components() {
        match part {
            Component::ParentDir => _ = resolved.pop(),
            _ => resolved.push(part),
        }
        if resolved.is_symlink() {
            resolved = resolved.canonicalize().unwrap_or(resolved);
        }
    }
    let ignores_case = cfg!(any(windows, target_os = "macos"));
    if ignores_case { resolved.to_string_lossy().to_lowercase().into() } else { resolved }
}
