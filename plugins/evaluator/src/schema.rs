use std::cell::OnceCell;
use std::sync::Arc;

use stepflow_diagnostic::{Diagnostic, SourceFile};
use stepflow_dictionary::Dictionary;
use stepflow_express::{self as express, Resolved};

use crate::Result;

/// A dictionary, with the text behind it: fetched and parsed only if a rule, a function or a
/// derived attribute is needed.
pub struct Schema {
    dictionary: Arc<Dictionary>,
    fetch: Box<dyn Fn() -> Vec<SourceFile>>,
    sources: OnceCell<Vec<SourceFile>>,
    resolved: OnceCell<Result<Resolved>>,
}

impl Schema {
    /// `sources` gives the files that the dictionary was compiled from.
    pub fn new(
        dictionary: Arc<Dictionary>,
        sources: impl Fn() -> Vec<SourceFile> + 'static,
    ) -> Self {
        Self {
            dictionary,
            fetch: Box::new(sources),
            sources: OnceCell::new(),
            resolved: OnceCell::new(),
        }
    }

    #[inline]
    pub fn dictionary(&self) -> &Dictionary {
        &self.dictionary
    }

    pub fn sources(&self) -> &[SourceFile] {
        self.sources.get_or_init(&self.fetch)
    }

    /// The syntax trees, with the same ids as the dictionary.
    pub fn resolved(&self) -> Result<&Resolved> {
        let resolve = || {
            let name = self.dictionary.name();
            let resolved = express::resolve(name, self.sources());
            match resolved.map_err(|faults| faults.into_iter().find(Diagnostic::is_error)) {
                Ok(resolved)
                    if resolved.dictionary().definitions() == self.dictionary.definitions() =>
                {
                    Ok(resolved)
                }
                Err(Some(error)) => Err(error.into()),
                _ => {
                    let message = format!("the text of `{name}` does not match its dictionary");
                    Err(Diagnostic::error("schema.unsuitable", message).into())
                }
            }
        };
        self.resolved.get_or_init(resolve).as_ref().map_err(Clone::clone)
    }

    /// The syntax trees and the file of a unit, which only those trees can have named.
    pub(crate) fn unit(&self, unit: express::SchemaId) -> (&Resolved, &SourceFile) {
        let resolved = self.resolved().expect("a unit comes from a resolved schema");
        let file = self.sources().iter().find(|file| file.name == resolved.file_name(unit));
        (resolved, file.expect("a unit comes from one of the sources"))
    }
}
