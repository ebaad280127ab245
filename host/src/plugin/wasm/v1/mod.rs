//! The adapter for `stepflow:plugin@1`. A resource's number is its position in the call.

mod conversions;
mod dictionary;
mod imports;
mod plain;

use bindings::exports::stepflow::plugin as exports;
use bindings::stepflow::plugin as wit;
use semver::Version;
use stepflow_diagnostic::Result;
use stepflow_protocol::{Entry, RoleKind};
use wasmtime::Store;
use wasmtime::component::{Component, HasSelf, InstancePre, Resource};

use super::sandbox;
use crate::plugin::{Call, Runtime};

pub const VERSION: Version = Version::new(1, 0, 0);

// The generated code vouches for the types of the exports that it has checked.
#[allow(unsafe_code)]
mod bindings {
    wasmtime::component::bindgen!({
        path: "wit",
        inline: "
            package stepflow:host;
            world every-role {
                include stepflow:plugin/reader-plugin@1.0.0;
                include stepflow:plugin/mapper-plugin@1.0.0;
                include stepflow:plugin/checker-plugin@1.0.0;
                include stepflow:plugin/writer-plugin@1.0.0;
            }",
        imports: { default: trappable },
    });
}

type Guest = sandbox::Guest<plain::State>;

pub struct Adapter(InstancePre<Guest>);

impl Adapter {
    pub fn new(component: &Component) -> wasmtime::Result<Self> {
        let mut linker = sandbox::linker(component)?;
        bindings::EveryRole::add_to_linker::<_, HasSelf<_>>(&mut linker, |guest| guest)?;
        Ok(Self(linker.instantiate_pre(component)?))
    }

    fn call(&self, entry: Entry, store: &mut Store<Guest>) -> wasmtime::Result<()> {
        let instance = self.0.instantiate(&mut *store)?;
        macro_rules! exported {
            ($interface:ident) => {
                exports::$interface::GuestIndices::new(&self.0)?.load(&mut *store, &instance)?
            };
        }
        let answer = match entry {
            Entry::Describe => {
                let description = exported!(plugin).call_describe(&mut *store)?;
                store.data_mut().call.produce.description = Some(description.into());
                Ok(())
            }
            Entry::Prepare(role) => exported!(plugin).call_prepare(&mut *store, role.into())?,
            Entry::Identify => {
                let schema = exported!(reader).call_identify(&mut *store, first())?;
                schema.map(|schema| store.data_mut().call.produce.schema = schema)
            }
            Entry::Run(RoleKind::Reader) => {
                exported!(reader).call_read(&mut *store, first(), first())?
            }
            Entry::Run(RoleKind::Mapper) => {
                let count = store.data().call.setup.models.len() as u32;
                let inputs: Vec<_> = (0..count).map(Resource::new_own).collect();
                exported!(mapper).call_map(&mut *store, &inputs, first())?
            }
            Entry::Run(RoleKind::Checker) => exported!(checker).call_check(&mut *store, first())?,
            Entry::Run(RoleKind::Writer) => {
                exported!(writer).call_write(&mut *store, first(), first())?
            }
        };
        let guest = store.data_mut();
        answer.map_err(|error| guest.call.failure(error.into()))?;
        Ok(guest.send_plain_page()?)
    }
}

impl Runtime for Adapter {
    fn run(&self, entry: Entry, call: Call) -> (Call, Result<()>) {
        sandbox::enter(self.0.engine(), call, |store| self.call(entry, store))
    }
}

fn first<T: 'static>() -> Resource<T> {
    Resource::new_own(0)
}
