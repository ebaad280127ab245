//! The schemas of a [`Bench`](super::Bench). Those that a step defines are there for the next.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

use stepflow_express::{compile, outline};

use crate::dictionary::Definitions;
use crate::{KnownSchema, Result, SourceFile};

#[derive(Clone, Default)]
pub struct Schemas(Rc<RefCell<Shelf>>);

#[derive(Clone, Default)]
struct Shelf {
    /// The latest comes first, and so replaces an earlier one of its name.
    files: Vec<File>,
    compiled: BTreeMap<String, Definitions>,
}

#[derive(Clone)]
struct File {
    source: SourceFile,
    names: Vec<String>,
    imports: Vec<String>,
    given: bool,
}

impl Schemas {
    /// A copy that has the schemas of `text` too.
    pub fn with(&self, text: &str, given: bool) -> Self {
        let copy = Self(Rc::new(RefCell::clone(&self.0)));
        copy.add(text, given).expect("a test's schema is sound");
        copy
    }

    /// Gives the name of the first schema in `text`.
    pub fn add(&self, text: &str, given: bool) -> Result<String> {
        let mut shelf = self.0.borrow_mut();
        let source = SourceFile::new(format!("schema-{}.exp", shelf.files.len() + 1), text);
        let units = outline(&source)?;
        let names: Vec<_> = units.iter().map(|unit| unit.name.clone()).collect();
        let imports = units.into_iter().flat_map(|unit| unit.imports).map(|i| i.name).collect();
        let first = names[0].clone();
        shelf.files.insert(0, File { source, names, imports, given });
        shelf.compiled.clear();
        Ok(first)
    }

    pub fn known(&self) -> Vec<KnownSchema> {
        let known = |file: &File| {
            let given = file.given;
            file.names.clone().into_iter().map(move |name| KnownSchema { name, given })
        };
        self.0.borrow().files.iter().flat_map(known).collect()
    }

    pub fn definitions(&self, schema: &str) -> Option<Definitions> {
        let sources = Some(self.sources(schema)).filter(|sources| !sources.is_empty())?;
        let compiled = &mut self.0.borrow_mut().compiled;
        let definitions = compiled.entry(schema.to_ascii_uppercase()).or_insert_with(|| {
            let compilation = compile(schema, &sources);
            let faults = compilation.diagnostics;
            compilation.definitions.unwrap_or_else(|| panic!("`{schema}` is faulty: {faults:#?}"))
        });
        Some(definitions.clone())
    }

    pub fn sources(&self, schema: &str) -> Vec<SourceFile> {
        let shelf = self.0.borrow();
        let (mut wanted, mut sources) = (vec![schema], Vec::new());
        while let Some(name) = wanted.pop() {
            let declares = |file: &&File| file.names.iter().any(|n| n.eq_ignore_ascii_case(name));
            let Some(file) = shelf.files.iter().find(declares) else { continue };
            if !sources.contains(&file.source) {
                sources.push(file.source.clone());
                wanted.extend(file.imports.iter().map(String::as_str));
            }
        }
        sources
    }
}
