//! Dictionaries of large schemas, kept between runs: compiling IFC takes longer than a small file.

use std::time::{Instant, SystemTime};
use std::{env, io};

use stepflow_diagnostic::{Diagnostic, SourceFile};
use stepflow_dictionary::Definitions;

use crate::files::{Cache, Fingerprint};

const SHELF: &str = "schemas";
const WORTH_KEEPING_BYTES: usize = 64 << 10;

/// Tells one build of the compiler from the next, which a version number does not.
type Build = (u64, SystemTime);

pub fn definitions(
    name: &str,
    sources: &[SourceFile],
    cache: &Cache,
) -> Result<Definitions, Vec<Diagnostic>> {
    let texts = || sources.iter().map(|source| &source.text);
    let is_large = texts().map(String::len).sum::<usize>() >= WORTH_KEEPING_BYTES;
    let Some(Ok(build)) = is_large.then(this_build) else { return compile(name, sources) };
    let key = texts().fold(Fingerprint::default().and(name), Fingerprint::and).finish();
    if let Some(entry) = cache.get(SHELF, &key)
        && let Ok((its_build, rest)) = postcard::take_from_bytes::<Build>(&entry)
        && its_build == build
        && let Some(definitions) = Definitions::unpack(rest)
    {
        return Ok(definitions);
    }
    let definitions = compile(name, sources)?;
    if let Ok(build) = postcard::to_stdvec(&build) {
        cache.put(SHELF, &key, &[build, definitions.pack()].concat());
    }
    Ok(definitions)
}

fn compile(name: &str, sources: &[SourceFile]) -> Result<Definitions, Vec<Diagnostic>> {
    let started = Instant::now();
    let mut compilation = stepflow_express::compile(name, sources);
    tracing::debug!("compiled the schema {name} in {:.1?}", started.elapsed());
    compilation.diagnostics.retain(Diagnostic::is_error);
    compilation.definitions.ok_or(compilation.diagnostics)
}

fn this_build() -> io::Result<Build> {
    let program = env::current_exe()?.metadata()?;
    Ok((program.len(), program.modified()?))
}
