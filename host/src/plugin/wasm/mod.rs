//! Plugins that are components: compiling them, and choosing the adapter for their interface.

mod sandbox;
mod v1;

use std::borrow::Cow;
use std::fmt::Display;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::Read;

use flate2::read::GzDecoder;
use semver::Version;
use stepflow_diagnostic::{Diagnostic, Result};
use wasmtime::Engine;
use wasmtime::component::Component;
use wit_component::ComponentEncoder;

use super::{Runtime, other_version};
use crate::files::Cache;

const SHELF: &str = "code";
const MOST_UNPACKED_BYTES: u64 = 1 << 30;
const CORE_MODULE: &[u8] = b"\0asm\x01\0\0\0";

/// `bytes` is called only if the cache has no code for `digest`.
pub fn load(
    name: &str,
    digest: &str,
    cache: &Cache,
    bytes: impl FnOnce() -> Result<Cow<'static, [u8]>>,
) -> Result<Box<dyn Runtime>> {
    let engine = sandbox::engine().map_err(|error| unusable(name, error))?;
    let mut machine = DefaultHasher::new();
    engine.precompile_compatibility_hash().hash(&mut machine);
    let key = format!("{digest}-{:016x}", machine.finish());
    let component = match from_cache(engine, cache, &key) {
        Some(component) => component,
        None => {
            let component = compile(engine, name, &bytes()?)?;
            component.serialize().iter().for_each(|code| cache.put(SHELF, &key, code));
            component
        }
    };
    let version = interface_version(&component)
        .ok_or_else(|| unusable(name, "it does not export `stepflow:plugin/plugin`"))?;
    if version.major != v1::VERSION.major || version.minor > v1::VERSION.minor {
        return Err(other_version(&name, version, v1::VERSION));
    }
    Ok(Box::new(v1::Adapter::new(&component).map_err(|error| unusable(name, error))?))
}

#[allow(unsafe_code)]
fn from_cache(engine: &Engine, cache: &Cache, key: &str) -> Option<Component> {
    // Mapping costs only the pages that run, but a file system may forbid it.
    // SAFETY: these are the bytes that `serialize` gave: they come from the user's own cache, and
    // their checksum holds. An entry is replaced by another file, and never written in place.
    unsafe {
        let mapped = Component::deserialize_file(engine, cache.file(SHELF, key)?);
        mapped.ok().or_else(|| Component::deserialize(engine, cache.get(SHELF, key)?).ok())
    }
}

/// Also takes a gzip file, and a core module that was built with the SDK.
fn compile(engine: &Engine, name: &str, bytes: &[u8]) -> Result<Component> {
    tracing::warn!("compiling the plugin `{name}`, once for this machine");
    let mut unpacked = Vec::new();
    if bytes.starts_with(b"\x1F\x8B") {
        let mut stream = GzDecoder::new(bytes).take(MOST_UNPACKED_BYTES);
        stream.read_to_end(&mut unpacked).map_err(|error| unusable(name, error))?;
    }
    let bytes = if unpacked.is_empty() { bytes } else { &unpacked };
    if !bytes.starts_with(b"\0asm") {
        return Err(unusable(name, "it is not WebAssembly"));
    }
    let wrapped =
        bytes.starts_with(CORE_MODULE).then(|| ComponentEncoder::default().module(bytes)?.encode());
    let wrapped = wrapped.transpose().map_err(|error| unusable(name, error))?;
    Component::from_binary(engine, wrapped.as_deref().unwrap_or(bytes))
        .map_err(|it| unusable(name, it))
}

fn interface_version(component: &Component) -> Option<Version> {
    let ty = component.component_type();
    let mut exports = ty.exports(component.engine());
    exports.find_map(|(name, _)| name.strip_prefix("stepflow:plugin/plugin@")?.parse().ok())
}

fn unusable(name: &str, cause: impl Display) -> Diagnostic {
    Diagnostic::error("plugin.unusable", format!("cannot load the plugin `{name}`: {cause:#}"))
        .hint("a plugin is built with the SDK or the WIT that `stepflow plugin new` hands out")
}
