//! What every runtime does between the host's handles and a role's method.

// Only a runtime calls most of this, and a plain native build has none.
#![cfg_attr(not(any(target_family = "wasm", feature = "native")), allow(dead_code))]

use std::rc::Rc;
use std::sync::Arc;

use stepflow_protocol::{self as protocol, Description, RoleKind};

use crate::context::Host;
use crate::model::{Sink, Source};
use crate::{Accepts, Context, Diagnostic, InputFile, Model, ModelBuilder, OptionDeclaration};
use crate::{OptionValue, Options, OutputFile, Result, Role};

/// Implemented by [`export!`](crate::export).
pub trait Plugin {
    const NAME: &str;
    const VERSION: &str;
    const SUMMARY: &str;
    const ROLES: &[RoleEntry];
}

/// An implementation of a role's trait, with its types erased.
pub struct RoleEntry {
    kind: RoleKind,
    describe: fn(Role) -> Role,
    options: fn() -> Vec<OptionDeclaration>,
    perform: fn(&Context, &Values, Task) -> Result<Identity>,
}

type Values = [(String, OptionValue)];

/// The answer to [`Task::Identify`]. The other tasks give `None`.
pub(crate) type Identity = Option<String>;

pub(crate) enum Task {
    Prepare,
    Identify(InputFile),
    Read(InputFile, Box<dyn Sink>),
    Map(Vec<Arc<dyn Source>>, Box<dyn Sink>),
    Check(Arc<dyn Source>),
    Write(Arc<dyn Source>, OutputFile),
}

pub fn describe<P: Plugin>() -> Description {
    let (mut roles, mut sources) = (Vec::new(), Vec::new());
    for entry in P::ROLES {
        let role = (entry.describe)(Role::default());
        for source in role.sources {
            if !sources.contains(&source) {
                sources.push(source);
            }
        }
        roles.push(protocol::Role {
            kind: entry.kind,
            extensions: role.extensions,
            signatures: role.signatures,
            input: match role.input {
                Accepts::Any => protocol::Accepts::Any,
                Accepts::Schema(name) => protocol::Accepts::Schema(name.into()),
                Accepts::Entity(name) => protocol::Accepts::Entity(name.into()),
            },
            output: role.output,
            options: (entry.options)(),
        });
    }
    let [name, version, summary] = [P::NAME, P::VERSION, P::SUMMARY].map(String::from);
    Description { name, version, summary, roles, sources }
}

pub(crate) fn perform<P: Plugin>(
    context: &Context,
    options: &Values,
    kind: RoleKind,
    task: Task,
) -> Result<Identity> {
    let entry = P::ROLES.iter().find(|entry| entry.kind == kind).ok_or_else(no_such_role)?;
    (entry.perform)(context, options, task)
}

pub(crate) fn panicked(message: &str) -> Diagnostic {
    Diagnostic::error("plugin.panic", message.replace('\n', " "))
}

fn no_such_role() -> Diagnostic {
    Diagnostic::error("plugin.role", "the plugin was called in a role that it does not have")
}

/// A type per role, named as [`export!`](crate::export) spells it.
pub mod entries {
    use std::marker::PhantomData;

    use super::*;

    macro_rules! entries {
        ($($role:ident |$context:ident, $options:ident| { $($task:pat => $answer:expr,)* })*) => {$(
            pub struct $role<T>(PhantomData<T>);

            impl<T: crate::$role> $role<T> {
                pub const ENTRY: RoleEntry = RoleEntry {
                    kind: RoleKind::$role,
                    describe: T::describe,
                    options: T::Options::declarations,
                    perform: |$context, values, task| {
                        let $options = T::Options::from_values(values)?;
                        match task {
                            Task::Prepare => T::prepare($context, $options),
                            $($task => $answer,)*
                            _ => Err(no_such_role()),
                        }
                        .map(|()| None)
                    },
                };
            }
        )*};
    }

    entries! {
        Reader |context, options| {
            Task::Identify(file) => return T::identify(context, options, &file),
            Task::Read(file, sink) => build(sink, |out| T::read(context, options, &file, out)),
        }
        Mapper |context, options| {
            Task::Map(inputs, sink) => {
                let opened = (0..).zip(inputs).map(|(at, input)| context.open(input, at));
                let mut inputs: Vec<Model> = opened.collect();
                build(sink, |out| T::map(context, options, &mut inputs, out))
            },
        }
        Checker |context, options| {
            Task::Check(input) => T::check(context, options, &mut context.open(input, 0)),
        }
        Writer |context, options| {
            Task::Write(input, mut file) => {
                T::write(context, options, &mut context.open(input, 0), &mut file)
            },
        }
    }
}

impl Context {
    pub(crate) fn new(host: Rc<dyn Host>) -> Self {
        Self { host, dictionaries: Rc::default() }
    }

    pub(crate) fn open(&self, source: Arc<dyn Source>, input: u32) -> Model {
        let dictionary = source.catalog().schema_name.and_then(|name| self.dictionary(&name));
        Model::new(source, dictionary, input)
    }
}

pub(crate) fn build(
    sink: Box<dyn Sink>,
    fill: impl FnOnce(&mut ModelBuilder) -> Result<()>,
) -> Result<()> {
    let mut builder = ModelBuilder::new(sink);
    fill(&mut builder)?;
    builder.finish();
    Ok(())
}
