//! One call of a plugin, from the host's side. A method that fails ends the call.

mod findings;
mod fonts;
mod model;
mod outputs;

use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Instant;

pub use findings::Findings;
use stepflow_diagnostic::{Diagnostic, Loss, Result, Severity, SourceFile};
use stepflow_dictionary::Dictionary;
use stepflow_model::{Page, Store};
use stepflow_protocol::{Description, Finding, Font, KnownSchema, OptionValue, Shard};
use stepflow_protocol::{SheetLayout, Tolerance};

use super::repository::{Access, Lineage};
use crate::files::{Input, Limits, Staged};
use crate::parallel::lock;
use crate::report::printable;
use crate::schemas::{Library, Provenance};

/// All that a step gives to its plugin. Its shards share it.
pub struct Setup {
    pub options: Arc<[(String, OptionValue)]>,
    pub tolerance: Tolerance,
    pub timestamp: u64,
    pub limits: Limits,
    /// Those of the job: a step may add to them.
    pub schemas: Arc<Mutex<Library>>,
    pub file: Option<Arc<Input>>,
    pub models: Vec<Arc<Store>>,
    pub output_schema: Option<String>,
    pub output_path: Option<PathBuf>,
    pub repository: Option<Access>,
    /// Gives the findings of the earlier steps.
    pub history: Box<dyn Fn() -> Vec<Finding> + Send + Sync>,
}

/// What calls have left behind.
#[derive(Default)]
pub struct Produce {
    pub findings: Findings,
    pub description: Option<Description>,
    /// Of the output, or as `identify` gave it.
    pub schema: Option<String>,
    pub header: Option<Page>,
    pub pages: Vec<Page>,
    pub sheets: Vec<SheetLayout>,
    pub files: Vec<Staged>,
    pub lineage: Option<Lineage>,
}

pub struct Call {
    pub setup: Arc<Setup>,
    /// How messages name the plugin.
    pub caller: String,
    pub shard: Option<Shard>,
    pub produce: Produce,
    pub spawned: Vec<Shard>,
    /// Of the model or the files, over all shards.
    bytes_made: Arc<AtomicU64>,
    messages: u64,
    last_log: Instant,
}

impl Setup {
    pub fn new(limits: Limits, schemas: Arc<Mutex<Library>>) -> Self {
        Self {
            options: Arc::default(),
            tolerance: Tolerance::default(),
            timestamp: 0,
            limits,
            schemas,
            file: None,
            models: Vec::new(),
            output_schema: None,
            output_path: None,
            repository: None,
            history: Box::new(Vec::new),
        }
    }
}

impl Produce {
    /// Adds what a shard made.
    pub fn join(&mut self, shard: Self) {
        self.findings.join(shard.findings);
        self.pages.extend(shard.pages);
        self.sheets.extend(shard.sheets);
        self.header = self.header.take().or(shard.header);
    }
}

impl Call {
    pub fn new(setup: Arc<Setup>, plugin: &str) -> Self {
        Self {
            produce: Produce { schema: setup.output_schema.clone(), ..Produce::default() },
            setup,
            caller: format!("the plugin `{plugin}`"),
            shard: None,
            spawned: Vec::new(),
            bytes_made: Arc::default(),
            messages: 0,
            last_log: Instant::now(),
        }
    }

    pub fn for_shard(&self, shard: Shard) -> Self {
        Self {
            caller: self.caller.clone(),
            shard: Some(shard),
            produce: Produce { schema: self.produce.schema.clone(), ..Produce::default() },
            bytes_made: self.bytes_made.clone(),
            ..Self::new(self.setup.clone(), "")
        }
    }

    /// The plugin has broken the rules of the interface.
    pub fn misuse(&self, what: impl std::fmt::Display) -> Diagnostic {
        Diagnostic::error("plugin.misuse", format!("{} {what}", self.caller))
            .hint("this is a fault of the plugin: tell its authors")
    }

    /// The error that the plugin has returned, or its last words before a panic.
    pub fn failure(&self, mut error: Diagnostic) -> Diagnostic {
        if error.code == "plugin.panic" {
            error.message = format!("{} {}", self.caller, error.message);
            error.hint = self.misuse("").hint;
        }
        error.severity = Severity::Error;
        error
    }

    pub fn report(&mut self, diagnostic: Diagnostic) -> Result<()> {
        self.report_values(diagnostic, Vec::new())
    }

    pub fn report_values(&mut self, diagnostic: Diagnostic, positions: Vec<u32>) -> Result<()> {
        self.count_message()?;
        if diagnostic.code == "plugin.panic" {
            return Err(self.failure(diagnostic));
        }
        self.produce.findings.report_values(diagnostic, positions);
        Ok(())
    }

    pub fn describe_sheet(&mut self, sheet: SheetLayout) -> Result<()> {
        if self.setup.file.is_none() {
            return Err(self.misuse("describes a sheet, but reads no file"));
        }
        let texts = sheet.columns.iter().flatten().flat_map(|it| [&it.letters, &it.header]);
        let text_bytes: usize = texts.chain(&sheet.name).map(String::len).sum();
        self.count_model_bytes(size_of_val(&sheet) + size_of_val(&*sheet.columns) + text_bytes)?;
        self.produce.sheets.push(sheet);
        Ok(())
    }

    pub fn lose(&mut self, loss: Loss) -> Result<()> {
        self.count_message()?;
        self.produce.findings.lose(loss);
        Ok(())
    }

    pub fn count(&mut self, name: String, amount: u64) -> Result<()> {
        let is_kept = self.produce.findings.count(name, amount);
        if is_kept { Ok(()) } else { Err(self.misuse("counts under too many or too long names")) }
    }

    pub fn log(&mut self, line: &str) -> Result<()> {
        let since = std::mem::replace(&mut self.last_log, Instant::now());
        tracing::info!("{} (+{:.1?})", printable(line), since.elapsed());
        self.count_message()
    }

    pub fn spawn(&mut self, shard: Shard) -> Result<()> {
        if self.shard.is_some() || self.setup.output_path.is_some() {
            return Err(self.misuse("spawns from a shard or a writer"));
        }
        self.count_model_bytes(shard.data.len())?;
        self.spawned.push(shard);
        self.setup.limits.shards.check(self.spawned.len() as u64, &self.caller)
    }

    pub fn input_file(&self) -> Result<&Input> {
        self.setup.file.as_deref().ok_or_else(|| self.misuse("reads a file that it was not given"))
    }

    pub fn known_schemas(&self) -> Vec<KnownSchema> {
        let library = lock(&self.setup.schemas);
        let schemas = library.entries().iter().filter(|entry| !entry.is_mapping);
        let known = schemas.map(|entry| KnownSchema {
            name: entry.name.clone(),
            given: entry.provenance >= Provenance::Given,
        });
        known.collect()
    }

    pub fn dictionary(&mut self, schema: &str) -> Result<Option<Arc<Dictionary>>> {
        let compiled = lock(&self.setup.schemas).dictionary(schema);
        compiled.map_err(|faults| {
            faults.diagnostics.into_iter().for_each(|fault| self.produce.findings.report(fault));
            Diagnostic::error("schema.faulty", format!("the schema `{schema}` has errors"))
                .hint("`stepflow schema check` lists them")
        })
    }

    pub fn schema_sources(&self, schema: &str) -> Vec<SourceFile> {
        let library = lock(&self.setup.schemas);
        library.get(schema).map(|entry| library.sources_of(&entry.file)).unwrap_or_default()
    }

    pub fn font(&self, characters: &str, families: &[String]) -> Option<Font> {
        fonts::covering(characters, families)
    }

    fn count_message(&mut self) -> Result<()> {
        self.messages += 1;
        self.setup.limits.messages.check(self.messages, &self.caller)
    }

    fn count_model_bytes(&self, bytes: usize) -> Result<()> {
        let subject = format_args!("the model of {}", self.caller);
        self.setup.limits.model_size.check(self.add_bytes(bytes), subject)
    }

    fn add_bytes(&self, bytes: usize) -> u64 {
        self.bytes_made.fetch_add(bytes as u64, Ordering::Relaxed) + bytes as u64
    }
}
