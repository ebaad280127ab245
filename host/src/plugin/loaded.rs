//! A plugin whose description is known. Its code is loaded when it is first called.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock};
use std::{borrow::Cow, fs, mem};

use stepflow_diagnostic::{Diagnostic, Result};
use stepflow_protocol::{Description, Entry, OptionValue, RoleKind};

use super::{Call, Produce, Provenance, Runtime, Setup, native, repository, soundness, wasm};
use crate::fault::cannot_read;
use crate::files::{Cache, Fingerprint, Limits, Sources, extension, file_name};
use crate::parallel;
use crate::schemas::Library;

pub struct Plugin {
    pub description: Description,
    pub provenance: Provenance,
    pub code: Code,
    /// Where the plugin of the same name is, that this one takes the place of.
    pub replaces: Option<String>,
}

pub struct Code {
    /// The SHA-256 of the file.
    pub digest: String,
    place: CodePlace,
    cache: Cache,
    runtime: OnceLock<Result<Box<dyn Runtime>>>,
}

enum CodePlace {
    Embedded(&'static [u8]),
    File(PathBuf),
    /// Part of the host.
    BuiltIn,
}

impl Plugin {
    pub fn name(&self) -> &str {
        &self.description.name
    }

    /// Whether it opens its path itself, with locks, and adds to it. The host then neither reads
    /// nor replaces that file: closing it would release the locks.
    pub fn keeps_own_file(&self) -> bool {
        self.is_repository()
    }

    /// Whether a step's result depends on the order of the jobs.
    pub fn needs_jobs_in_order(&self, role: RoleKind, options: &[(String, OptionValue)]) -> bool {
        self.is_repository() && repository::writes_one_model(role, options)
    }

    /// Adds the schema that a reader's file brings with it, before any job runs.
    pub fn preview_schema(
        &self,
        library: &mut Library,
        path: &Path,
        options: &[(String, OptionValue)],
    ) {
        if self.is_repository() {
            repository::preview_schema(library, path, options);
        }
    }

    fn is_repository(&self) -> bool {
        matches!(self.code.place, CodePlace::BuiltIn)
    }

    /// Makes the call, then those of its shards on up to `threads` threads.
    pub fn call(&self, entry: Entry, setup: Setup, threads: usize) -> Produce {
        self.code.call(self.name(), entry, setup, threads)
    }
}

impl Code {
    pub(super) fn embedded(bytes: &'static [u8], digest: &str, cache: &Cache) -> Self {
        Self::new(CodePlace::Embedded(bytes), digest.into(), cache)
    }

    pub(super) fn built_in(cache: &Cache) -> Self {
        let digest = Fingerprint::of_bytes(env!("CARGO_PKG_VERSION").as_bytes());
        Self::new(CodePlace::BuiltIn, digest, cache)
    }

    pub(super) fn at(path: &Path, digest: String, cache: &Cache) -> Self {
        Self::new(CodePlace::File(path.into()), digest, cache)
    }

    fn new(place: CodePlace, digest: String, cache: &Cache) -> Self {
        Self { digest, place, cache: cache.clone(), runtime: OnceLock::new() }
    }

    pub fn path(&self) -> Option<&Path> {
        match &self.place {
            CodePlace::Embedded(_) | CodePlace::BuiltIn => None,
            CodePlace::File(path) => Some(path),
        }
    }

    pub fn is_native(path: &Path) -> bool {
        ["so", "dylib", "dll"].contains(&extension(path).as_str())
    }

    /// Asks the code itself, and checks the answer.
    pub fn describe(&self, limits: Limits) -> Result<Description> {
        let name = self.path().map_or("bundled".into(), file_name);
        let setup = Setup::new(limits, Arc::new(Mutex::new(Library::empty(&Sources::default()))));
        let produce = self.call(&name, Entry::Describe, setup, 1);
        let error =
            produce.findings.diagnostics.into_iter().map(|it| it.first).find(Diagnostic::is_error);
        let fault = match (error, produce.description) {
            (Some(error), _) => return Err(error),
            (None, None) => "it gives none".into(),
            (None, Some(description)) => match soundness::fault_in(&description) {
                Some(fault) => fault,
                None => return Ok(description),
            },
        };
        let message = format!("the description of the plugin `{name}` is not sound: {fault}");
        Err(Diagnostic::error("plugin.description", message).hint("tell the plugin's authors"))
    }

    fn call(&self, name: &str, entry: Entry, setup: Setup, threads: usize) -> Produce {
        let run = |mut call: Call| {
            let (mut call, ending) = match call.open_output().and_then(|()| self.runtime(name)) {
                Ok(runtime) => parallel::on_large_stack(|| runtime.run(entry, call)),
                Err(error) => (call, Err(error)),
            };
            let has_returned = ending.is_ok();
            ending.err().into_iter().for_each(|error| call.produce.findings.report(error));
            (call, has_returned)
        };
        let (mut first, has_returned) = run(Call::new(Arc::new(setup), name));
        let shards = mem::take(&mut first.spawned);
        if !has_returned || shards.is_empty() {
            return first.produce;
        }
        let mut joined = Produce::default();
        let run_shard = |shard: &_| run(first.for_shard(Clone::clone(shard)));
        parallel::in_order(&shards, threads, run_shard, |(call, has_returned)| {
            joined.join(call.produce);
            if has_returned { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        });
        first.produce.join(joined);
        first.produce
    }

    fn runtime(&self, name: &str) -> Result<&dyn Runtime> {
        let load = |bytes: &dyn Fn() -> _| wasm::load(name, &self.digest, &self.cache, bytes);
        let loaded = self.runtime.get_or_init(|| match &self.place {
            CodePlace::BuiltIn => Ok(Box::new(repository::BuiltIn)),
            CodePlace::Embedded(bytes) => load(&|| Ok(Cow::Borrowed(bytes))),
            CodePlace::File(path) if Self::is_native(path) => native::load(path),
            CodePlace::File(path) => load(&|| self.read(path)),
        });
        loaded.as_deref().map_err(Clone::clone)
    }

    fn read(&self, path: &Path) -> Result<Cow<'static, [u8]>> {
        let bytes = fs::read(path).map_err(|error| cannot_read(path, &error))?;
        if Fingerprint::of_bytes(&bytes) != self.digest {
            let message = format!("`{}` has changed during the run", path.display());
            return Err(Diagnostic::error("plugin.changed", message).hint("run the command again"));
        }
        Ok(bytes.into())
    }
}
