//! The C ABI of a plugin that is built as a shared library.
//!
//! The library exports [`VERSION_SYMBOL`] and [`CALL_SYMBOL`]. The host calls the second with an
//! [`Entry`](crate::Entry), and the plugin does all else through [`Host::ask`]. Entries, requests
//! and answers are encoded with postcard; pages and file contents travel as they are.

use std::ffi::c_void;

use stepflow_diagnostic::{Diagnostic, Loss};

use crate::{Description, Shard, SheetLayout};

pub const VERSION: u32 = 1;

/// A [`VersionFunction`].
pub const VERSION_SYMBOL: &str = "stepflow_abi_version";
/// A [`CallFunction`].
pub const CALL_SYMBOL: &str = "stepflow_call";

pub type VersionFunction = extern "C" fn() -> u32;

/// May be called on several threads at once. It never unwinds.
pub type CallFunction = unsafe extern "C" fn(entry: Bytes, host: Host);

/// Borrowed bytes.
#[repr(C)]
#[derive(Debug, Clone, Copy)]
pub struct Bytes {
    pub start: *const u8,
    pub length: usize,
}

impl From<&[u8]> for Bytes {
    fn from(bytes: &[u8]) -> Self {
        Self { start: bytes.as_ptr(), length: bytes.len() }
    }
}

/// Valid during one call, on the thread of that call.
#[repr(C)]
#[derive(Debug, Clone, Copy)]
pub struct Host {
    pub context: *mut c_void,
    /// The answer is valid until the next request. One that starts at null ends the call.
    pub ask: unsafe extern "C" fn(context: *mut c_void, request: Bytes, payload: Bytes) -> Bytes,
}

data! {
    /// The imports of the WIT package, with models and output files named by their position.
    /// New requests go at the end.
    pub enum Request {
        Described(Description),
        /// Ends the call.
        Failed(Diagnostic),

        Options,
        Tolerance,
        Timestamp,
        Report(Diagnostic),
        Lose(Loss),
        Count(String, u64),
        Log(String),
        Spawn(Shard),
        Shard,

        Findings,
        Schemas,
        Definitions(String),
        Sources(String),
        Font { characters: String, families: Vec<String> },

        InputFile,
        /// Answered with plain bytes.
        Read { offset: u64, length: u32 },
        OutputName(u32),
        /// The payload has the bytes.
        Write(u32),
        Sibling(String),

        InputCount,
        Catalog(u32),
        /// Answered with plain bytes.
        Page { input: u32, index: u32 },
        /// Answered with plain bytes, or none.
        Header(u32),
        PagesWith { input: u32, kinds: Vec<u32> },
        Locate { input: u32, block: u64 },
        Referrers { input: u32, id: u64 },

        OutputSchema,
        /// Also the answer to `identify`.
        SetSchema(String),
        DefineSchema(String),
        /// The payload has the page.
        PushPage,
        /// The payload has the page.
        SetHeader,

        ReportValues(Diagnostic, Vec<u32>),
        DescribeSheet(SheetLayout),
    }
}
