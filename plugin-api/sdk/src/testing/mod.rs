//! Runs plugins natively and in memory, as the host would: shards included.

mod host;
mod schemas;

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::fmt;
use std::rc::Rc;
use std::sync::Arc;

use crate::model::Store;
use crate::{
    Checker, Context, Diagnostic, Finding, Font, InputFile, Loss, Mapper, Model, ModelBuilder,
};
use crate::{OptionValue, Options, OutputFile, Reader, Result, Role, Tolerance};
use crate::{Writer, entry};
use host::{Call, MemoryFile, Produced, Records};
use schemas::Schemas;

/// The schemas and settings of a step under test.
#[derive(Clone, Default)]
pub struct Bench {
    schemas: Schemas,
    font: Option<Font>,
    findings: Vec<Finding>,
    options: Vec<(String, OptionValue)>,
    tolerance: Tolerance,
    output_schema: Option<String>,
}

/// What a step left behind.
#[derive(Debug)]
#[non_exhaustive]
pub struct Outcome<T> {
    /// `None` if the step failed.
    pub output: Option<T>,
    pub diagnostics: Vec<Diagnostic>,
    pub losses: Vec<Loss>,
    pub counts: BTreeMap<String, u64>,
}

/// A finished model. It displays as one line per instance.
#[derive(Clone)]
pub struct Built(Arc<Store>);

/// The files of a writer, by name.
pub type Files = BTreeMap<String, Vec<u8>>;

impl Bench {
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds the schemas of an EXPRESS text, as if they were built in.
    #[must_use]
    pub fn schema(self, text: &str) -> Self {
        Self { schemas: self.schemas.with(text, false), ..self }
    }

    /// Adds the schemas of an EXPRESS text, as `--schema` does.
    #[must_use]
    pub fn given_schema(self, text: &str) -> Self {
        Self { schemas: self.schemas.with(text, true), ..self }
    }

    #[must_use]
    pub fn option(mut self, name: &str, value: impl Into<OptionValue>) -> Self {
        self.options.insert(0, (name.into(), value.into()));
        self
    }

    #[must_use]
    pub fn tolerance(self, tolerance: Tolerance) -> Self {
        Self { tolerance, ..self }
    }

    /// What earlier steps have reported.
    #[must_use]
    pub fn earlier_findings(self, findings: Vec<Finding>) -> Self {
        Self { findings, ..self }
    }

    /// The only font of the machine.
    #[must_use]
    pub fn font(self, font: Font) -> Self {
        Self { font: Some(font), ..self }
    }

    /// The schema of the output, where the host would take it from a mapping.
    #[must_use]
    pub fn output_schema(self, name: &str) -> Self {
        Self { output_schema: Some(name.into()), ..self }
    }

    pub fn read<R: Reader>(&self, name: &str, bytes: impl Into<Vec<u8>>) -> Outcome<Built> {
        let file = input_file(name, bytes.into());
        self.produce(self.install(R::describe), |context, output| {
            R::read(context, self.options()?, &file, output)
        })
    }

    pub fn identify<R: Reader>(
        &self,
        name: &str,
        bytes: impl Into<Vec<u8>>,
    ) -> Outcome<Option<String>> {
        let file = input_file(name, bytes.into());
        let mut schema = None;
        let records = self
            .run(|context| R::identify(context, self.options()?, &file).map(|name| schema = name));
        records.into_outcome(|| Ok(schema))
    }

    pub fn map<M: Mapper>(&self, inputs: &[&Built]) -> Outcome<Built> {
        self.produce(self.install(M::describe), |context, output| {
            let mut inputs: Vec<_> =
                (0..).zip(inputs).map(|(at, input)| context.open(input.0.clone(), at)).collect();
            M::map(context, self.options()?, &mut inputs, output)
        })
    }

    pub fn check<C: Checker>(&self, input: &Built) -> Outcome<()> {
        let records = self.run(|context| {
            C::check(context, self.options()?, &mut context.open(input.0.clone(), 0))
        });
        records.into_outcome(|| Ok(()))
    }

    pub fn write<W: Writer>(&self, input: &Built, name: &str) -> Outcome<Files> {
        let files = Rc::default();
        let records = self.run(|context| {
            let destination = Box::new(MemoryFile::create(&files, name));
            let mut file = OutputFile { destination, buffer: Vec::new() };
            W::write(context, self.options()?, &mut context.open(input.0.clone(), 0), &mut file)
        });
        records.into_outcome(|| Ok(files.take()))
    }

    /// Runs a role's `prepare`: `bench.prepare(<Plugin as Mapper>::prepare)`.
    pub fn prepare<O: Options>(&self, prepare: fn(&Context, O) -> Result<()>) -> Outcome<()> {
        self.run(|context| prepare(context, self.options()?)).into_outcome(|| Ok(()))
    }

    /// Makes a model by hand.
    pub fn build(&self, schema: &str, fill: impl Fn(&mut ModelBuilder) -> Result<()>) -> Built {
        self.produce(Some(schema.into()), |_, output| fill(output)).unwrap()
    }

    /// Opens a model to look into it.
    pub fn open(&self, built: &Built) -> Model {
        self.context().open(built.0.clone(), 0)
    }

    /// A context for code that is tested apart from its role. What it is told is not kept.
    pub fn context(&self) -> Context {
        Context::new(Rc::new(Call { bench: self.clone(), shard: None, records: Rc::default() }))
    }

    /// Adds the schemas that a role brings, and gives the name of its output schema.
    fn install(&self, describe: fn(Role) -> Role) -> Option<String> {
        let role = describe(Role::default());
        for source in &role.sources {
            self.schemas.add(&source.text, false).expect("a plugin's schema is sound");
        }
        role.output
    }

    fn options<O: Options>(&self) -> Result<O> {
        O::from_values(&self.options)
    }

    fn produce(
        &self,
        schema: Option<String>,
        fill: impl Fn(&Context, &mut ModelBuilder) -> Result<()>,
    ) -> Outcome<Built> {
        let produced = Produced::new(schema.or(self.output_schema.clone()));
        let records = self.run(|context| {
            entry::build(Box::new(produced.sink(context, &self.schemas)), |output| {
                fill(context, output)
            })
        });
        records.into_outcome(|| produced.into_store().map(|store| Built(Arc::new(store))))
    }

    /// Makes the first call, then one per shard that it spawned.
    fn run(&self, mut method: impl FnMut(&Context) -> Result<()>) -> Records {
        let records = Rc::<RefCell<Records>>::default();
        let mut call = |shard| {
            let call = Call { bench: self.clone(), shard, records: records.clone() };
            let error = method(&Context::new(Rc::new(call))).err();
            let has_returned = error.is_none();
            records.borrow_mut().diagnostics.extend(error);
            has_returned
        };
        if call(None) {
            let shards = std::mem::take(&mut records.borrow_mut().shards);
            _ = shards.into_iter().all(|shard| call(Some(shard)));
        }
        records.take()
    }
}

fn input_file(name: &str, bytes: Vec<u8>) -> InputFile {
    InputFile { name: name.into(), size: bytes.len() as u64, bytes: Box::new(bytes) }
}

impl<T> Outcome<T> {
    /// With another form of the output, such as one of a writer's files.
    pub fn map<U>(self, change: impl FnOnce(T) -> U) -> Outcome<U> {
        let Self { output, diagnostics, losses, counts } = self;
        Outcome { output: output.map(change), diagnostics, losses, counts }
    }

    /// The output.
    ///
    /// # Panics
    /// If the step failed.
    #[track_caller]
    pub fn unwrap(self) -> T {
        self.output.unwrap_or_else(|| panic!("the step failed: {:#?}", self.diagnostics))
    }

    /// The first error.
    ///
    /// # Panics
    /// If the step succeeded.
    #[track_caller]
    pub fn error(&self) -> &Diagnostic {
        self.diagnostics.iter().find(|d| d.is_error()).expect("the step should have failed")
    }

    /// The code of each diagnostic.
    pub fn codes(&self) -> Vec<&str> {
        self.diagnostics.iter().map(|diagnostic| diagnostic.code.as_str()).collect()
    }

    /// How many things of a kind were dropped or approximated.
    pub fn lost(&self, kind: &str) -> u64 {
        self.losses.iter().filter(|loss| loss.kind == kind).map(|loss| loss.count).sum()
    }
}

impl fmt::Display for Built {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let model = Model::new(self.0.clone(), None, 0);
        model.instances().try_for_each(|instance| writeln!(f, "{instance:?}"))
    }
}

impl fmt::Debug for Built {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "Built({} instances)", self.0.instance_count())
    }
}
