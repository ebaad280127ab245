//! The exported interfaces, implemented for any implementation of a role's trait.

use std::marker::PhantomData;
use std::rc::Rc;
use std::sync::Arc;

use super::bindings::wit::descriptions::{Description, RoleKind};
use super::bindings::wit::diagnostics::Diagnostic as WitDiagnostic;
use super::bindings::wit::{files, models, step};
use super::bindings::{base, checker, mapper, reader, writer};
use super::conversions::describe_role;
use super::imports::{ComponentHost, Output};
use crate::{Context, Diagnostic, Model, OptionDeclaration, Options, Result, Role, run};

type Outcome<T = ()> = Result<T, WitDiagnostic>;

pub trait Roles {
    const NAME: &str;
    const VERSION: &str;
    const SUMMARY: &str;
    const ROLES: &[RoleEntry];
}

pub struct RoleEntry {
    kind: RoleKind,
    describe: fn(Role) -> Role,
    options: fn() -> Vec<OptionDeclaration>,
    prepare: fn() -> Outcome,
}

pub struct Plugin<T>(PhantomData<T>);

impl<T: Roles> base::exports::stepflow::plugin::plugin::Guest for Plugin<T> {
    fn describe() -> Description {
        let (mut roles, mut sources) = (Vec::new(), Vec::new());
        for entry in T::ROLES {
            let role = (entry.describe)(Role::default());
            for source in &role.sources {
                if !sources.contains(source) {
                    sources.push(source.clone());
                }
            }
            roles.push(describe_role(entry.kind, role, (entry.options)()));
        }
        Description {
            name: T::NAME.into(),
            version: T::VERSION.into(),
            summary: T::SUMMARY.into(),
            roles,
            sources: sources.into_iter().map(Into::into).collect(),
        }
    }

    fn prepare(kind: RoleKind) -> Outcome {
        T::ROLES.iter().filter(|role| role.kind == kind).try_for_each(|role| (role.prepare)())
    }
}

macro_rules! role_entries {
    ($($role:ident),*) => {$(
        pub struct $role<T>(PhantomData<T>);

        impl<T: crate::$role> $role<T> {
            pub const ENTRY: RoleEntry = RoleEntry {
                kind: RoleKind::$role,
                describe: T::describe,
                options: T::Options::declarations,
                prepare: || call(T::prepare),
            };
        }
    )*};
}

role_entries!(Reader, Mapper, Checker, Writer);

impl<T: crate::Reader> reader::exports::stepflow::plugin::reader::Guest for Reader<T> {
    fn identify(file: files::InputFile) -> Outcome<Option<String>> {
        call(|context, options| T::identify(context, options, &file.into()))
    }

    fn read(file: files::InputFile, output: models::ModelBuilder) -> Outcome {
        call(|context, options| {
            let sink = Output { builder: output, context: context.clone() };
            run::build(sink, |output| T::read(context, options, &file.into(), output))
        })
    }
}

impl<T: crate::Mapper> mapper::exports::stepflow::plugin::mapper::Guest for Mapper<T> {
    fn map(inputs: Vec<models::Model>, output: models::ModelBuilder) -> Outcome {
        call(|context, options| {
            let mut inputs: Vec<Model> =
                (0..).zip(inputs).map(|(at, input)| context.open(Arc::new(input), at)).collect();
            let sink = Output { builder: output, context: context.clone() };
            run::build(sink, |output| T::map(context, options, &mut inputs, output))
        })
    }
}

impl<T: crate::Checker> checker::exports::stepflow::plugin::checker::Guest for Checker<T> {
    fn check(input: models::Model) -> Outcome {
        call(|context, options| T::check(context, options, &mut context.open(Arc::new(input), 0)))
    }
}

impl<T: crate::Writer> writer::exports::stepflow::plugin::writer::Guest for Writer<T> {
    fn write(input: models::Model, file: files::OutputFile) -> Outcome {
        call(|context, options| {
            T::write(context, options, &mut context.open(Arc::new(input), 0), &mut file.into())
        })
    }
}

fn call<O: Options, T>(method: impl FnOnce(&Context, O) -> Result<T>) -> Outcome<T> {
    // A trap carries no text, so the message of a panic goes out before it.
    std::panic::set_hook(Box::new(|panic| {
        step::report(
            &Diagnostic::error("plugin.panic", panic.to_string().replace('\n', " ")).into(),
        );
    }));
    let values: Vec<_> =
        step::options().into_iter().map(|(name, value)| (name, value.into())).collect();
    let context = Context::new(Rc::new(ComponentHost));
    O::from_values(&values).and_then(|options| method(&context, options)).map_err(Into::into)
}
