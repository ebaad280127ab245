//! The border of a plugin that is built as a shared library.

// The host lends its memory through the C ABI.
#![allow(unsafe_code)]

mod imports;

use std::any::Any;
use std::panic::{self, AssertUnwindSafe};
use std::rc::Rc;
use std::{slice, thread};

use serde::de::DeserializeOwned;
pub use stepflow_protocol::native as abi;
use stepflow_protocol::{Entry, RoleKind};

use crate::Context;
use crate::entry::{self, Plugin, Task};
use abi::Request;

#[doc(hidden)]
#[macro_export]
macro_rules! export_to_runtime {
    ($plugin:ty, $($role:ident),+) => {
        use $crate::support::abi;

        #[unsafe(no_mangle)]
        extern "C" fn stepflow_abi_version() -> u32 {
            abi::VERSION
        }

        #[unsafe(no_mangle)]
        unsafe extern "C" fn stepflow_call(entry: abi::Bytes, host: abi::Host) {
            // SAFETY: the host keeps the ABI's promises.
            unsafe { $crate::support::call_native::<$plugin>(entry, host) }
        }
    };
}

/// The host, for the length of one call.
#[derive(Clone, Copy)]
struct Link(abi::Host);

/// Unwinds a call that the host has ended.
struct Ended;

/// # Safety
/// `entry` and `host` must stay valid until this returns.
pub unsafe fn call<P: Plugin>(entry: abi::Bytes, host: abi::Host) {
    // SAFETY: the caller's promise.
    let entry = postcard::from_bytes(unsafe { slice::from_raw_parts(entry.start, entry.length) });
    let link = Link(host);
    let outcome = panic::catch_unwind(AssertUnwindSafe(|| {
        answer::<P>(link, entry.expect("the host sends only entries of this ABI"));
    }));
    if let Some(message) = outcome.err().as_deref().and_then(panic_message) {
        let report = Request::Failed(entry::panicked(&format!("panicked: {message}")));
        link.send(&report, &[]);
    }
}

fn panic_message(payload: &(dyn Any + Send)) -> Option<&str> {
    let text = payload.downcast_ref::<String>().map(String::as_str);
    (!payload.is::<Ended>()).then(|| text.or(payload.downcast_ref().copied()).unwrap_or("no text"))
}

fn answer<P: Plugin>(link: Link, entry: Entry) {
    let context = Context::new(Rc::new(link));
    let (kind, task) = match entry {
        Entry::Describe => return link.tell(Request::Described(entry::describe::<P>())),
        Entry::Prepare(kind) => (kind, Task::Prepare),
        Entry::Identify => (RoleKind::Reader, Task::Identify(link.input_file())),
        Entry::Run(kind) => (kind, link.task(kind, &context)),
    };
    let options: Vec<_> = link.ask(Request::Options);
    match entry::perform::<P>(&context, &options, kind, task) {
        Ok(identity) => identity.into_iter().for_each(|name| link.tell(Request::SetSchema(name))),
        Err(error) => link.tell(Request::Failed(error)),
    }
}

impl Link {
    fn tell(self, request: Request) {
        self.exchange(request, &[]);
    }

    fn ask<T: DeserializeOwned>(self, request: Request) -> T {
        postcard::from_bytes(&self.exchange(request, &[])).expect("the host answers in this ABI")
    }

    fn exchange(self, request: Request, payload: &[u8]) -> Vec<u8> {
        match self.send(&request, payload) {
            Some(answer) => answer,
            // A file flushes itself when it is dropped, and a second panic would abort.
            None if thread::panicking() => Vec::new(),
            None => panic::resume_unwind(Box::new(Ended)),
        }
    }

    fn send(self, request: &Request, payload: &[u8]) -> Option<Vec<u8>> {
        let request = postcard::to_stdvec(request).ok()?;
        // SAFETY: a link is not `Send`, and all that holds one is made for one call. The answer is
        // copied before the next request.
        unsafe {
            let answer = (self.0.ask)(self.0.context, request.as_slice().into(), payload.into());
            (!answer.start.is_null())
                .then(|| slice::from_raw_parts(answer.start, answer.length).to_vec())
        }
    }
}
