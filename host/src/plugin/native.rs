//! Plugins that are shared libraries. They are trusted: only the limits on what they hand over hold.

// A library's code and its pointers are beyond what the compiler can check.
#![allow(unsafe_code)]

use std::ffi::c_void;
use std::path::Path;
use std::{ptr, slice};

use libloading::Library;
use serde::Serialize;
use stepflow_diagnostic::{Diagnostic, Result};
use stepflow_model::{Id, Source};
use stepflow_protocol::Entry;
use stepflow_protocol::native::{self as abi, Bytes, Request};

use super::{Call, Runtime};

struct Native {
    call: abi::CallFunction,
}

/// What the plugin's `context` points at.
struct Conversation {
    call: Call,
    answer: Vec<u8>,
    ending: Result<()>,
}

pub fn load(path: &Path) -> Result<Box<dyn Runtime>> {
    let unusable = |cause: &dyn std::fmt::Display| {
        Diagnostic::error("plugin.unusable", format!("cannot load `{}`: {cause}", path.display()))
            .hint("build it for this machine, with the feature `stepflow-plugin/native`")
    };
    // A bare file name would be looked for among the system's libraries.
    let path = path.canonicalize().map_err(|error| unusable(&error))?;
    // SAFETY: the user has allowed native plugins, and so vouches for the library's code.
    let library = unsafe { Library::new(&path) }.map_err(|error| unusable(&error))?;
    // Its thread-local destructors may outlive any call, so it is never unloaded.
    let library: &Library = Box::leak(Box::new(library));
    // SAFETY: every version of the ABI gives this symbol this type.
    let version = unsafe { library.get::<abi::VersionFunction>(abi::VERSION_SYMBOL) };
    let version = version.map_err(|_| unusable(&"it is not a stepflow plugin"))?();
    if version != abi::VERSION {
        return Err(super::other_version(&path.display(), version, abi::VERSION));
    }
    // SAFETY: this version of the ABI gives this symbol this type.
    let call = unsafe { library.get::<abi::CallFunction>(abi::CALL_SYMBOL) };
    Ok(Box::new(Native { call: *call.map_err(|error| unusable(&error))? }))
}

impl Runtime for Native {
    fn run(&self, entry: Entry, call: Call) -> (Call, Result<()>) {
        let mut conversation = Conversation { call, answer: Vec::new(), ending: Ok(()) };
        let host = abi::Host { context: (&raw mut conversation).cast(), ask };
        // SAFETY: the entry and the conversation outlive the call, and only `ask` touches them.
        unsafe { (self.call)(encoded(entry).as_slice().into(), host) };
        (conversation.call, conversation.ending)
    }
}

unsafe extern "C" fn ask(context: *mut c_void, request: Bytes, payload: Bytes) -> Bytes {
    // SAFETY: the plugin passes back the context that it got, with bytes that it holds.
    let (conversation, [request, payload]) = unsafe {
        let lent = [request, payload].map(|bytes| slice::from_raw_parts(bytes.start, bytes.length));
        (&mut *context.cast::<Conversation>(), lent)
    };
    let Conversation { call, answer, ending } = conversation;
    if ending.is_ok() {
        let request =
            postcard::from_bytes(request).map_err(|_| call.misuse("makes an unknown request"));
        *ending = request.and_then(|it| answer_to(it, payload, call)).map(|bytes| *answer = bytes);
    }
    match ending {
        Ok(()) => answer.as_slice().into(),
        Err(_) => Bytes { start: ptr::null(), length: 0 },
    }
}

fn answer_to(request: Request, payload: &[u8], call: &mut Call) -> Result<Vec<u8>> {
    let done = |()| Vec::new();
    Ok(match request {
        Request::Described(description) => {
            call.produce.description = Some(description);
            Vec::new()
        }
        Request::SetSchema(name) => {
            call.produce.schema = Some(name);
            Vec::new()
        }
        Request::Failed(error) => return Err(call.failure(error)),

        Request::Options => encoded(&*call.setup.options),
        Request::Tolerance => encoded(call.setup.tolerance),
        Request::Timestamp => encoded(call.setup.timestamp),
        Request::Report(diagnostic) => call.report(diagnostic).map(done)?,
        Request::ReportValues(diagnostic, values) => {
            call.report_values(diagnostic, values).map(done)?
        }
        Request::DescribeSheet(sheet) => call.describe_sheet(sheet).map(done)?,
        Request::Lose(loss) => call.lose(loss).map(done)?,
        Request::Count(name, amount) => call.count(name, amount).map(done)?,
        Request::Log(line) => call.log(&line).map(done)?,
        Request::Spawn(shard) => call.spawn(shard).map(done)?,
        Request::Shard => encoded(&call.shard),

        Request::Findings => encoded((call.setup.history)()),
        Request::Schemas => encoded(call.known_schemas()),
        Request::Definitions(name) => {
            encoded(call.dictionary(&name)?.as_deref().map(|found| found.definitions()))
        }
        Request::Sources(name) => encoded(call.schema_sources(&name)),
        Request::Font { characters, families } => encoded(call.font(&characters, &families)),

        Request::InputFile => call.input_file().map(|file| encoded((&file.name, file.size)))?,
        Request::Read { offset, length } => call.input_file()?.read(offset, length)?,
        Request::OutputName(file) => encoded(call.output_name(file)?),
        Request::Write(file) => call.write(file, payload).map(done)?,
        Request::Sibling(name) => encoded(call.sibling(&name)?),

        Request::InputCount => encoded(call.setup.models.len() as u32),
        Request::Catalog(input) => encoded(call.model(input)?.contents()),
        Request::Page { input, index } => call.page(input, index)?.bytes().into(),
        Request::Header(input) => {
            call.model(input)?.header().map(|it| it.bytes().into()).unwrap_or_default()
        }
        Request::PagesWith { input, kinds } => encoded(call.model(input)?.pages_with(&kinds)),
        Request::Locate { input, block } => encoded(call.model(input)?.locate(block)),
        Request::Referrers { input, id } => encoded(call.model(input)?.referrers(Id(id))),

        Request::OutputSchema => encoded(&call.produce.schema),
        Request::DefineSchema(text) => encoded(call.define_schema(text)),
        Request::PushPage => call.push_page(payload.into()).map(done)?,
        Request::SetHeader => call.set_header(payload.into()).map(done)?,
    })
}

fn encoded(value: impl Serialize) -> Vec<u8> {
    postcard::to_stdvec(&value).expect("plain data can be encoded")
}
