//! The host's side of a [`Bench`].

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;
use std::sync::Arc;

use super::{Bench, Files, Outcome, Schemas};
use crate::context::Host;
use crate::dictionary::Definitions;
use crate::files::{Bytes, Destination};
use crate::model::{Page, Sink, Store};
use crate::{Context, Diagnostic, Dictionary, Finding, Font, KnownSchema, Loss, Result, Shard};
use crate::{SheetLayout, SourceFile, Tolerance};

pub struct Call {
    pub bench: Bench,
    pub shard: Option<Shard>,
    pub records: Rc<RefCell<Records>>,
}

#[derive(Default)]
pub struct Records {
    pub diagnostics: Vec<Diagnostic>,
    pub shards: Vec<Shard>,
    losses: Vec<Loss>,
    counts: BTreeMap<String, u64>,
}

impl Records {
    pub fn has_failed(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }

    pub fn into_outcome<T>(mut self, finish: impl FnOnce() -> Result<T>) -> Outcome<T> {
        let finished = (!self.has_failed()).then(finish);
        let output = finished.and_then(|output| output.map_err(|e| self.diagnostics.push(e)).ok());
        Outcome { output, diagnostics: self.diagnostics, losses: self.losses, counts: self.counts }
    }
}

impl Host for Call {
    fn tolerance(&self) -> Tolerance {
        self.bench.tolerance
    }

    fn timestamp(&self) -> u64 {
        0
    }

    fn report(&self, diagnostic: Diagnostic) {
        self.records.borrow_mut().diagnostics.push(diagnostic);
    }

    fn report_values(&self, diagnostic: Diagnostic, _: &[u32]) {
        self.report(diagnostic);
    }

    fn describe_sheet(&self, _: SheetLayout) {}

    fn lose(&self, loss: Loss) {
        self.records.borrow_mut().losses.push(loss);
    }

    fn count(&self, name: &str, amount: u64) {
        *self.records.borrow_mut().counts.entry(name.into()).or_default() += amount;
    }

    fn log(&self, message: &str) {
        eprintln!("{message}");
    }

    fn spawn(&self, shard: Shard) {
        assert!(self.shard.is_none(), "a shard cannot spawn");
        self.records.borrow_mut().shards.push(shard);
    }

    fn shard(&self) -> Option<Shard> {
        self.shard.clone()
    }

    fn findings(&self) -> Vec<Finding> {
        self.bench.findings.clone()
    }

    fn schemas(&self) -> Vec<KnownSchema> {
        self.bench.schemas.known()
    }

    fn definitions(&self, schema: &str) -> Option<Definitions> {
        self.bench.schemas.definitions(schema)
    }

    fn sources(&self, schema: &str) -> Vec<SourceFile> {
        self.bench.schemas.sources(schema)
    }

    fn font(&self, _: &str, _: &[String]) -> Option<Font> {
        self.bench.font.clone()
    }
}

/// The model that the calls of one step fill.
#[derive(Clone)]
pub struct Produced(Rc<RefCell<Parts>>);

#[derive(Default)]
struct Parts {
    schema: Option<String>,
    header: Option<Page>,
    pages: Vec<Page>,
}

impl Produced {
    pub fn new(schema: Option<String>) -> Self {
        Self(Rc::new(RefCell::new(Parts { schema, ..Parts::default() })))
    }

    pub fn sink(&self, context: &Context, schemas: &Schemas) -> impl Sink + use<> {
        MemorySink { produced: self.clone(), context: context.clone(), schemas: schemas.clone() }
    }

    pub fn into_store(self) -> Result<Store> {
        let Parts { schema, header, pages } = self.0.take();
        Ok(Store::new(schema, header, pages)?)
    }
}

struct MemorySink {
    produced: Produced,
    context: Context,
    schemas: Schemas,
}

impl Sink for MemorySink {
    fn push_page(&mut self, page: Vec<u8>) {
        self.produced.0.borrow_mut().pages.push(Page::verified(page).expect("a sound page"));
    }

    fn set_header(&mut self, page: Vec<u8>) {
        self.produced.0.borrow_mut().header = Some(Page::verified(page).expect("a sound header"));
    }

    fn set_schema(&mut self, name: &str) {
        self.produced.0.borrow_mut().schema = Some(name.into());
    }

    fn define_schema(&mut self, text: &str) -> Result<()> {
        self.context.dictionaries.take();
        let name = self.schemas.add(text, true)?;
        self.set_schema(&name);
        Ok(())
    }

    fn dictionary(&self) -> Option<Arc<Dictionary>> {
        self.context.dictionary(self.produced.0.borrow().schema.as_ref()?)
    }
}

impl Bytes for Vec<u8> {
    fn read(&self, offset: u64, length: u32) -> Vec<u8> {
        let rest = self.get(offset as usize..).unwrap_or_default();
        rest[..rest.len().min(length as usize)].to_vec()
    }
}

pub struct MemoryFile {
    files: Rc<RefCell<Files>>,
    name: String,
}

impl MemoryFile {
    pub fn create(files: &Rc<RefCell<Files>>, name: &str) -> Self {
        files.borrow_mut().insert(name.into(), Vec::new());
        Self { files: files.clone(), name: name.into() }
    }
}

impl Destination for MemoryFile {
    fn name(&self) -> String {
        self.name.clone()
    }

    fn write(&self, bytes: &[u8]) {
        self.files.borrow_mut().entry(self.name.clone()).or_default().extend_from_slice(bytes);
    }

    fn sibling(&self, name: &str) -> Result<Box<dyn Destination>> {
        Ok(Box::new(Self::create(&self.files, name)))
    }
}
