//! The host's imports, behind the traits that the rest of the SDK knows.

use std::sync::Arc;

use super::bindings::wit::{files, fonts, history, models, schemas, step};
use super::conversions::{finding, refusal};
use crate::context::Host;
use crate::dictionary::Definitions;
use crate::files::{Bytes, Destination};
use crate::model::{Catalog, Location, Page, Part, Signature, Sink, Source};
use crate::{
    Context, Diagnostic, Dictionary, Finding, Font, Id, InputFile, KnownSchema, Loss, OutputFile,
};
use crate::{Result, Shard, SheetColumn, SheetLayout, SourceFile, Tolerance};

pub struct ComponentHost;

impl Host for ComponentHost {
    fn tolerance(&self) -> Tolerance {
        match step::current_tolerance() {
            step::Tolerance::Strict => Tolerance::Strict,
            step::Tolerance::Lenient => Tolerance::Lenient,
            step::Tolerance::Recover => Tolerance::Recover,
        }
    }

    fn timestamp(&self) -> u64 {
        step::timestamp()
    }

    fn report(&self, diagnostic: Diagnostic) {
        step::report(&diagnostic.into());
    }

    fn report_values(&self, diagnostic: Diagnostic, positions: &[u32]) {
        step::report_values(&diagnostic.into(), positions);
    }

    fn describe_sheet(&self, SheetLayout { name, instances, columns }: SheetLayout) {
        let column = |SheetColumn { letters, header }| step::Column { letters, header };
        let columns = columns.into_iter().map(|it| it.map(column)).collect();
        let (start, end) = (instances.start, instances.end);
        step::describe_sheet(&step::Sheet { name, start, end, columns });
    }

    fn lose(&self, loss: Loss) {
        step::lose(&loss.into());
    }

    fn count(&self, name: &str, amount: u64) {
        step::count(name, amount);
    }

    fn log(&self, message: &str) {
        step::log(message);
    }

    fn spawn(&self, Shard { range, data }: Shard) {
        step::spawn(&step::Shard { start: range.start, end: range.end, data });
    }

    fn shard(&self) -> Option<Shard> {
        step::current_shard().map(|shard| Shard { range: shard.start..shard.end, data: shard.data })
    }

    fn findings(&self) -> Vec<Finding> {
        history::findings().into_iter().map(finding).collect()
    }

    fn schemas(&self) -> Vec<KnownSchema> {
        let known = schemas::available().into_iter();
        known.map(|schema| KnownSchema { name: schema.name, given: schema.given }).collect()
    }

    fn definitions(&self, schema: &str) -> Option<Definitions> {
        let packed = schemas::packed_dictionary(schema)?;
        Some(Definitions::unpack(&packed).expect("the host has packed it"))
    }

    fn sources(&self, schema: &str) -> Vec<SourceFile> {
        schemas::sources(schema).into_iter().map(Into::into).collect()
    }

    fn font(&self, characters: &str, families: &[String]) -> Option<Font> {
        let font = fonts::covering(characters, families)?;
        Some(Font { family: font.family, bytes: font.bytes, index: font.index })
    }
}

impl Source for models::Model {
    fn catalog(&self) -> Catalog {
        let catalog = self.catalog();
        let signature = |signature| match signature {
            models::Signature::Simple(entity) => Signature::Simple(entity),
            models::Signature::Complex(parts) => Signature::Complex(
                parts
                    .into_iter()
                    .map(|(entity, value_count)| Part { entity, value_count })
                    .collect(),
            ),
        };
        Catalog {
            schema_name: catalog.schema,
            pages: catalog.pages,
            kinds: catalog.kinds.into_iter().map(|(s, count)| (signature(s), count)).collect(),
        }
    }

    fn page(&self, index: u32) -> Arc<Page> {
        page_from_host(self.page(index))
    }

    fn header(&self) -> Option<Arc<Page>> {
        self.header().map(page_from_host)
    }

    fn locate(&self, block: u64) -> Vec<Location> {
        self.locate(block).into_iter().map(Location).collect()
    }

    fn pages_with(&self, kinds: &[u32]) -> Vec<u32> {
        self.pages_with(kinds)
    }

    fn referrers(&self, id: Id) -> Vec<Id> {
        self.referrers(id.0).into_iter().map(Id).collect()
    }
}

fn page_from_host(bytes: Vec<u8>) -> Arc<Page> {
    Arc::new(Page::trusted(bytes).expect("the host has verified its pages"))
}

pub struct Output {
    pub builder: models::ModelBuilder,
    pub context: Context,
}

impl Sink for Output {
    fn push_page(&mut self, page: Vec<u8>) {
        self.builder.push_page(&page);
    }

    fn set_header(&mut self, page: Vec<u8>) {
        self.builder.set_header(&page);
    }

    fn set_schema(&mut self, name: &str) {
        self.builder.set_schema(name);
    }

    fn define_schema(&mut self, text: &str) -> Result<()> {
        self.context.dictionaries.take();
        self.builder.define_schema(text).map_err(refusal)
    }

    fn dictionary(&self) -> Option<Arc<Dictionary>> {
        self.context.dictionary(&self.builder.schema()?)
    }
}

impl Bytes for files::InputFile {
    fn read(&self, offset: u64, length: u32) -> Vec<u8> {
        self.read(offset, length)
    }
}

impl From<files::InputFile> for InputFile {
    fn from(file: files::InputFile) -> Self {
        Self { name: file.name(), size: file.size(), bytes: Box::new(file) }
    }
}

impl Destination for files::OutputFile {
    fn name(&self) -> String {
        self.name()
    }

    fn write(&self, bytes: &[u8]) {
        self.write(bytes);
    }

    fn sibling(&self, name: &str) -> Result<Box<dyn Destination>> {
        Ok(Box::new(self.sibling(name).map_err(refusal)?))
    }
}

impl From<files::OutputFile> for OutputFile {
    fn from(file: files::OutputFile) -> Self {
        Self { destination: Box::new(file), buffer: Vec::new() }
    }
}
