//! Plugins: finding them, loading them, and calling them.
//!
//! A [`Call`] is the host's side of the interface. A [`Runtime`] carries it to one kind of plugin
//! in one version of the interface; nothing outside this module sees either.

mod call;
mod loaded;
mod native;
mod registry;
pub mod repository;
mod soundness;
mod wasm;

use std::fmt::Display;

use call::Call;
pub use call::{Findings, Produce, Setup};
pub use loaded::Plugin;
pub use registry::{EXTENSIONS, Provenance, Registry};
pub use soundness::is_plain_name;
use stepflow_diagnostic::{Diagnostic, Result};
use stepflow_protocol::Entry;

trait Runtime: Send + Sync {
    /// Runs a fresh instance. What it made and said is in the call, also when it has failed.
    fn run(&self, entry: Entry, call: Call) -> (Call, Result<()>);
}

/// Says which side to upgrade.
fn other_version<V: Display + Ord>(plugin: &dyn Display, built_for: V, offered: V) -> Diagnostic {
    let (age, hint) = match built_for > offered {
        true => ("a newer", "upgrade stepflow"),
        false => ("an older", "upgrade the plugin, or build it again with the current SDK"),
    };
    let message = format!(
        "the plugin `{plugin}` was built for {age} interface: {built_for}, \
         while this stepflow has {offered}"
    );
    Diagnostic::error("plugin.interface", message).hint(hint)
}
