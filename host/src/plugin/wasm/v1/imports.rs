//! The imported interfaces, passed on to the [`Call`](crate::plugin::Call).

use stepflow_model::{Id, Source};
use stepflow_protocol::{Shard, SheetColumn, SheetLayout, Tolerance};
use wasmtime::Result;
use wasmtime::component::Resource;

use super::wit::descriptions::{self, OptionValue};
use super::wit::diagnostics::{self, Diagnostic, Loss, Origin, SourceFile};
use super::wit::files::{self, InputFile, OutputFile};
use super::wit::models::{self, Catalog, Instance, Model, ModelBuilder};
use super::wit::{fonts, history, schemas, step};
use super::{Guest, conversions, dictionary};

impl descriptions::Host for Guest {}
impl diagnostics::Host for Guest {}
impl files::Host for Guest {}
impl models::Host for Guest {}

impl step::Host for Guest {
    fn options(&mut self) -> Result<Vec<(String, OptionValue)>> {
        let options = self.call.setup.options.iter().cloned();
        Ok(options.map(|(name, value)| (name, value.into())).collect())
    }

    fn current_tolerance(&mut self) -> Result<step::Tolerance> {
        Ok(match self.call.setup.tolerance {
            Tolerance::Strict => step::Tolerance::Strict,
            Tolerance::Lenient => step::Tolerance::Lenient,
            Tolerance::Recover => step::Tolerance::Recover,
        })
    }

    fn timestamp(&mut self) -> Result<u64> {
        Ok(self.call.setup.timestamp)
    }

    fn report(&mut self, diagnostic: Diagnostic) -> Result<()> {
        Ok(self.call.report(diagnostic.into())?)
    }

    fn report_values(&mut self, diagnostic: Diagnostic, positions: Vec<u32>) -> Result<()> {
        Ok(self.call.report_values(diagnostic.into(), positions)?)
    }

    fn describe_sheet(&mut self, sheet: step::Sheet) -> Result<()> {
        let step::Sheet { name, start, end, columns } = sheet;
        let column = |step::Column { letters, header }| SheetColumn { letters, header };
        let columns = columns.into_iter().map(|it| it.map(column)).collect();
        Ok(self.call.describe_sheet(SheetLayout { name, instances: start..end, columns })?)
    }

    fn lose(&mut self, loss: Loss) -> Result<()> {
        Ok(self.call.lose(loss.into())?)
    }

    fn count(&mut self, name: String, amount: u64) -> Result<()> {
        Ok(self.call.count(name, amount)?)
    }

    fn log(&mut self, message: String) -> Result<()> {
        Ok(self.call.log(&message)?)
    }

    fn spawn(&mut self, shard: step::Shard) -> Result<()> {
        Ok(self.call.spawn(Shard { range: shard.start..shard.end, data: shard.data })?)
    }

    fn current_shard(&mut self) -> Result<Option<step::Shard>> {
        let shard = self.call.shard.clone();
        Ok(shard.map(|Shard { range, data }| step::Shard {
            start: range.start,
            end: range.end,
            data,
        }))
    }
}

impl schemas::Host for Guest {
    fn available(&mut self) -> Result<Vec<schemas::KnownSchema>> {
        let known = self.call.known_schemas().into_iter();
        Ok(known.map(|it| schemas::KnownSchema { name: it.name, given: it.given }).collect())
    }

    fn dictionary(&mut self, schema: String) -> Result<Option<schemas::Definitions>> {
        Ok(self.call.dictionary(&schema)?.map(|found| dictionary::lower(found.definitions())))
    }

    fn packed_dictionary(&mut self, schema: String) -> Result<Option<Vec<u8>>> {
        Ok(self.call.dictionary(&schema)?.map(|found| found.definitions().pack()))
    }

    fn sources(&mut self, schema: String) -> Result<Vec<SourceFile>> {
        Ok(self.call.schema_sources(&schema).into_iter().map(Into::into).collect())
    }
}

impl history::Host for Guest {
    fn findings(&mut self) -> Result<Vec<history::Finding>> {
        Ok((self.call.setup.history)().into_iter().map(conversions::finding).collect())
    }
}

impl fonts::Host for Guest {
    fn covering(
        &mut self,
        characters: String,
        families: Vec<String>,
    ) -> Result<Option<fonts::Font>> {
        let font = self.call.font(&characters, &families);
        Ok(font.map(|it| fonts::Font { family: it.family, bytes: it.bytes, index: it.index }))
    }
}

impl files::HostInputFile for Guest {
    fn name(&mut self, _: Resource<InputFile>) -> Result<String> {
        Ok(self.call.input_file()?.name.clone())
    }

    fn size(&mut self, _: Resource<InputFile>) -> Result<u64> {
        Ok(self.call.input_file()?.size)
    }

    fn read(&mut self, _: Resource<InputFile>, offset: u64, length: u32) -> Result<Vec<u8>> {
        Ok(self.call.input_file()?.read(offset, length)?)
    }

    fn drop(&mut self, _: Resource<InputFile>) -> Result<()> {
        Ok(())
    }
}

impl files::HostOutputFile for Guest {
    fn name(&mut self, file: Resource<OutputFile>) -> Result<String> {
        Ok(self.call.output_name(file.rep())?)
    }

    fn write(&mut self, file: Resource<OutputFile>, bytes: Vec<u8>) -> Result<()> {
        Ok(self.call.write(file.rep(), &bytes)?)
    }

    fn sibling(
        &mut self,
        _: Resource<OutputFile>,
        name: String,
    ) -> Result<Result<Resource<OutputFile>, Diagnostic>> {
        Ok(self.call.sibling(&name).map(Resource::new_own).map_err(Into::into))
    }

    fn drop(&mut self, _: Resource<OutputFile>) -> Result<()> {
        Ok(())
    }
}

impl models::HostModel for Guest {
    fn catalog(&mut self, model: Resource<Model>) -> Result<Catalog> {
        Ok(conversions::catalog(self.call.model(model.rep())?.catalog()))
    }

    fn instances(&mut self, model: Resource<Model>, entity: Option<String>) -> Result<Vec<u64>> {
        Ok(self.plain_instances(model.rep(), entity.as_deref())?)
    }

    fn get(&mut self, model: Resource<Model>, id: u64) -> Result<Option<Instance>> {
        Ok(self.plain_get(model.rep(), Id(id))?)
    }

    fn referrers(&mut self, model: Resource<Model>, id: u64) -> Result<Vec<u64>> {
        Ok(self.call.model(model.rep())?.referrers(Id(id)).into_iter().map(|Id(id)| id).collect())
    }

    fn page(&mut self, model: Resource<Model>, index: u32) -> Result<Vec<u8>> {
        Ok(self.call.page(model.rep(), index)?.bytes().into())
    }

    fn header(&mut self, model: Resource<Model>) -> Result<Option<Vec<u8>>> {
        Ok(self.call.model(model.rep())?.header().map(|page| page.bytes().into()))
    }

    fn pages_with(&mut self, model: Resource<Model>, kinds: Vec<u32>) -> Result<Vec<u32>> {
        Ok(self.call.model(model.rep())?.pages_with(&kinds))
    }

    fn locate(&mut self, model: Resource<Model>, block: u64) -> Result<Vec<u32>> {
        Ok(self.call.model(model.rep())?.locate(block).into_iter().map(|at| at.0).collect())
    }

    fn drop(&mut self, _: Resource<Model>) -> Result<()> {
        Ok(())
    }
}

impl models::HostModelBuilder for Guest {
    fn schema(&mut self, _: Resource<ModelBuilder>) -> Result<Option<String>> {
        Ok(self.call.produce.schema.clone())
    }

    fn set_schema(&mut self, _: Resource<ModelBuilder>, name: String) -> Result<()> {
        self.call.produce.schema = Some(name);
        Ok(())
    }

    fn define_schema(
        &mut self,
        _: Resource<ModelBuilder>,
        text: String,
    ) -> Result<Result<(), Diagnostic>> {
        Ok(self.call.define_schema(text).map_err(Into::into))
    }

    fn add(
        &mut self,
        _: Resource<ModelBuilder>,
        instance: Instance,
        id: Option<u64>,
        origin: Option<Origin>,
    ) -> Result<Result<u64, Diagnostic>> {
        Ok(self.plain_add(&instance, id, origin.map(Into::into))?.map_err(Into::into))
    }

    fn push_page(&mut self, _: Resource<ModelBuilder>, page: Vec<u8>) -> Result<()> {
        self.send_plain_page()?;
        Ok(self.call.push_page(page)?)
    }

    fn set_header(&mut self, _: Resource<ModelBuilder>, page: Vec<u8>) -> Result<()> {
        Ok(self.call.set_header(page)?)
    }

    fn drop(&mut self, _: Resource<ModelBuilder>) -> Result<()> {
        Ok(())
    }
}
