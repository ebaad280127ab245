//! A file of EXPRESS or EXPRESS-X.

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use stepflow_diagnostic::{Result, SourceFile};
use stepflow_express::{Unit, outline};

use crate::files::Sources;

#[derive(Debug)]
pub struct File {
    pub path: Option<PathBuf>,
    text: Text,
    units: OnceLock<Vec<Unit>>,
}

#[derive(Debug)]
enum Text {
    Read(Arc<SourceFile>),
    /// A run needs few of them, so each is copied out of the program only when it is asked for.
    BuiltIn(&'static stepflow_schemas::File, Sources, OnceLock<Arc<SourceFile>>),
}

impl File {
    pub fn new(source: Arc<SourceFile>, path: Option<&Path>) -> Result<Arc<Self>> {
        let units = OnceLock::from(outline(&source)?);
        Ok(Arc::new(Self { path: path.map(Into::into), text: Text::Read(source), units }))
    }

    pub(super) fn built_in(file: &'static stepflow_schemas::File, sources: &Sources) -> Arc<Self> {
        let text = Text::BuiltIn(file, sources.clone(), OnceLock::new());
        Arc::new(Self { path: None, text, units: OnceLock::new() })
    }

    pub fn source(&self) -> &SourceFile {
        match &self.text {
            Text::Read(source) => source,
            Text::BuiltIn(file, sources, source) => source.get_or_init(|| {
                sources.add(SourceFile::new(format!("<built-in>/{}", file.path), file.text))
            }),
        }
    }

    pub fn units(&self) -> &[Unit] {
        self.units.get_or_init(|| {
            // Only a built-in file gets here. It has one unit,
            // whose imports come before the end of its first declaration.
            let SourceFile { name, text } = self.source();
            let head = &text[..text.find("\nEND_").unwrap_or(text.len())];
            outline(&SourceFile::new(name, head)).unwrap_or_default()
        })
    }

    pub fn imports(&self) -> impl Iterator<Item = &str> {
        self.units().iter().flat_map(|unit| &unit.imports).map(|import| import.name.as_str())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_head_of_a_built_in_file_has_its_whole_outline() {
        for file in stepflow_schemas::SCHEMAS.iter().chain(stepflow_schemas::MAPPINGS) {
            let file = File::built_in(file, &Sources::default());
            assert_eq!(file.units(), outline(file.source()).unwrap());
        }
    }
}
