//! The host's answers, behind the traits that the rest of the SDK knows.

use std::sync::Arc;

use stepflow_protocol::RoleKind;

use super::{Link, Request};
use crate::context::Host;
use crate::dictionary::Definitions;
use crate::entry::Task;
use crate::files::{Bytes, Destination};
use crate::model::{Catalog, Location, Page, Sink, Source};
use crate::{
    Context, Diagnostic, Dictionary, Finding, Font, Id, InputFile, KnownSchema, Loss, OutputFile,
};
use crate::{Result, Shard, SheetLayout, SourceFile, Tolerance};

/// An input model or an output file, by its position.
struct Handle(Link, u32);

struct Output(Link, Context);

impl Link {
    pub(super) fn task(self, kind: RoleKind, context: &Context) -> Task {
        // The traits that take a source do not ask for `Send`.
        #[allow(clippy::arc_with_non_send_sync)]
        let input = |at| Arc::new(Handle(self, at)) as Arc<dyn Source>;
        let output = || Box::new(Output(self, context.clone()));
        match kind {
            RoleKind::Reader => Task::Read(self.input_file(), output()),
            RoleKind::Mapper => {
                Task::Map((0..self.ask(Request::InputCount)).map(input).collect(), output())
            }
            RoleKind::Checker => Task::Check(input(0)),
            RoleKind::Writer => {
                let destination = Box::new(Handle(self, 0));
                Task::Write(input(0), OutputFile { destination, buffer: Vec::new() })
            }
        }
    }

    pub(super) fn input_file(self) -> InputFile {
        let (name, size) = self.ask(Request::InputFile);
        InputFile { name, size, bytes: Box::new(self) }
    }
}

impl Host for Link {
    fn tolerance(&self) -> Tolerance {
        self.ask(Request::Tolerance)
    }

    fn timestamp(&self) -> u64 {
        self.ask(Request::Timestamp)
    }

    fn report(&self, diagnostic: Diagnostic) {
        self.tell(Request::Report(diagnostic));
    }

    fn report_values(&self, diagnostic: Diagnostic, positions: &[u32]) {
        self.tell(Request::ReportValues(diagnostic, positions.into()));
    }

    fn describe_sheet(&self, sheet: SheetLayout) {
        self.tell(Request::DescribeSheet(sheet));
    }

    fn lose(&self, loss: Loss) {
        self.tell(Request::Lose(loss));
    }

    fn count(&self, name: &str, amount: u64) {
        self.tell(Request::Count(name.into(), amount));
    }

    fn log(&self, message: &str) {
        self.tell(Request::Log(message.into()));
    }

    fn spawn(&self, shard: Shard) {
        self.tell(Request::Spawn(shard));
    }

    fn shard(&self) -> Option<Shard> {
        self.ask(Request::Shard)
    }

    fn findings(&self) -> Vec<Finding> {
        self.ask(Request::Findings)
    }

    fn schemas(&self) -> Vec<KnownSchema> {
        self.ask(Request::Schemas)
    }

    fn definitions(&self, schema: &str) -> Option<Definitions> {
        self.ask(Request::Definitions(schema.into()))
    }

    fn sources(&self, schema: &str) -> Vec<SourceFile> {
        self.ask(Request::Sources(schema.into()))
    }

    fn font(&self, characters: &str, families: &[String]) -> Option<Font> {
        self.ask(Request::Font { characters: characters.into(), families: families.into() })
    }
}

impl Bytes for Link {
    fn read(&self, offset: u64, length: u32) -> Vec<u8> {
        self.exchange(Request::Read { offset, length }, &[])
    }
}

impl Source for Handle {
    fn catalog(&self) -> Catalog {
        self.0.ask(Request::Catalog(self.1))
    }

    fn page(&self, index: u32) -> Arc<Page> {
        let bytes = self.0.exchange(Request::Page { input: self.1, index }, &[]);
        Arc::new(Page::trusted(bytes).expect("the host has verified its pages"))
    }

    fn header(&self) -> Option<Arc<Page>> {
        Page::trusted(self.0.exchange(Request::Header(self.1), &[])).ok().map(Arc::new)
    }

    fn locate(&self, block: u64) -> Vec<Location> {
        self.0.ask(Request::Locate { input: self.1, block })
    }

    fn pages_with(&self, kinds: &[u32]) -> Vec<u32> {
        self.0.ask(Request::PagesWith { input: self.1, kinds: kinds.into() })
    }

    fn referrers(&self, Id(id): Id) -> Vec<Id> {
        self.0.ask(Request::Referrers { input: self.1, id })
    }
}

impl Destination for Handle {
    fn name(&self) -> String {
        self.0.ask(Request::OutputName(self.1))
    }

    fn write(&self, bytes: &[u8]) {
        self.0.exchange(Request::Write(self.1), bytes);
    }

    fn sibling(&self, name: &str) -> Result<Box<dyn Destination>> {
        Ok(Box::new(Self(self.0, self.0.ask(Request::Sibling(name.into())))))
    }
}

impl Sink for Output {
    fn push_page(&mut self, page: Vec<u8>) {
        self.0.exchange(Request::PushPage, &page);
    }

    fn set_header(&mut self, page: Vec<u8>) {
        self.0.exchange(Request::SetHeader, &page);
    }

    fn set_schema(&mut self, name: &str) {
        self.0.tell(Request::SetSchema(name.into()));
    }

    fn define_schema(&mut self, text: &str) -> Result<()> {
        self.1.dictionaries.take();
        self.0.ask(Request::DefineSchema(text.into()))
    }

    fn dictionary(&self) -> Option<Arc<Dictionary>> {
        self.1.dictionary(&self.0.ask::<Option<String>>(Request::OutputSchema)?)
    }
}
