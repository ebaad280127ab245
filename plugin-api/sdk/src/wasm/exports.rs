//! The exported interfaces. A plugin exports only those of its roles.

use std::marker::PhantomData;
use std::rc::Rc;
use std::sync::Arc;

use stepflow_protocol::RoleKind;

use super::bindings::wit::{descriptions, diagnostics, files, models, step};
use super::bindings::{base, checker, mapper, reader, writer};
use super::conversions::description;
use super::imports::{ComponentHost, Output};
use crate::Context;
use crate::entry::{self, Identity, Plugin, Task};
use crate::model::{Sink, Source};

type Outcome<T = ()> = Result<T, diagnostics::Diagnostic>;

pub struct Component<P>(PhantomData<P>);

impl<P: Plugin> base::exports::stepflow::plugin::plugin::Guest for Component<P> {
    fn describe() -> descriptions::Description {
        description(entry::describe::<P>())
    }

    fn prepare(kind: descriptions::RoleKind) -> Outcome {
        call::<P>(kind.into(), |_| Task::Prepare).map(drop)
    }
}

impl<P: Plugin> reader::exports::stepflow::plugin::reader::Guest for Component<P> {
    fn identify(file: files::InputFile) -> Outcome<Identity> {
        call::<P>(RoleKind::Reader, |_| Task::Identify(file.into()))
    }

    fn read(file: files::InputFile, output: models::ModelBuilder) -> Outcome {
        call::<P>(RoleKind::Reader, |context| Task::Read(file.into(), sink(output, context)))
            .map(drop)
    }
}

impl<P: Plugin> mapper::exports::stepflow::plugin::mapper::Guest for Component<P> {
    fn map(inputs: Vec<models::Model>, output: models::ModelBuilder) -> Outcome {
        let inputs = inputs.into_iter().map(source).collect();
        call::<P>(RoleKind::Mapper, |context| Task::Map(inputs, sink(output, context))).map(drop)
    }
}

impl<P: Plugin> checker::exports::stepflow::plugin::checker::Guest for Component<P> {
    fn check(input: models::Model) -> Outcome {
        call::<P>(RoleKind::Checker, |_| Task::Check(source(input))).map(drop)
    }
}

impl<P: Plugin> writer::exports::stepflow::plugin::writer::Guest for Component<P> {
    fn write(input: models::Model, file: files::OutputFile) -> Outcome {
        call::<P>(RoleKind::Writer, |_| Task::Write(source(input), file.into())).map(drop)
    }
}

fn source(model: models::Model) -> Arc<dyn Source> {
    Arc::new(model)
}

fn sink(builder: models::ModelBuilder, context: &Context) -> Box<dyn Sink> {
    Box::new(Output { builder, context: context.clone() })
}

fn call<P: Plugin>(kind: RoleKind, task: impl FnOnce(&Context) -> Task) -> Outcome<Identity> {
    // A trap carries no text, so the message of a panic goes out before it.
    std::panic::set_hook(Box::new(|panic| {
        step::report(&entry::panicked(&panic.to_string()).into());
    }));
    let options: Vec<_> =
        step::options().into_iter().map(|(name, value)| (name, value.into())).collect();
    let context = Context::new(Rc::new(ComponentHost));
    entry::perform::<P>(&context, &options, kind, task(&context)).map_err(Into::into)
}
