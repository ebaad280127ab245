//! The schemas and mappings that a run knows, by name.

mod compiled;
mod file;
mod mapping;
mod neighbours;
mod stored;

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

pub use file::File;
pub use mapping::MappingSignature;
use stepflow_diagnostic::{Diagnostic, Result, SourceFile};
use stepflow_dictionary::Dictionary;
use stepflow_express::{Unit, UnitKind};
use stepflow_protocol::Accepts;

use crate::fault::{Faults, unknown_name};
use crate::files::{Cache, Sources, files_at};

pub const EXTENSIONS: [&str; 3] = ["exp", "xpx", "exx"];

/// Where a schema comes from. Of two with one name, the later kind holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Provenance {
    /// It lies beside a file that imports it.
    Neighbour,
    BuiltIn,
    Plugin,
    /// By `schema add`.
    Installed,
    Config,
    /// With a model of a repository.
    Stored,
    /// By a flag or a pipeline.
    Given,
    /// By a step, for the rest of its job.
    Defined,
}

#[derive(Debug, Clone)]
pub struct Entry {
    pub name: String,
    pub is_mapping: bool,
    pub provenance: Provenance,
    pub file: Arc<File>,
    dictionary: Arc<OnceLock<Result<Arc<Dictionary>, Faults>>>,
}

#[derive(Debug, Clone)]
pub struct Library {
    entries: Vec<Entry>,
    sources: Sources,
    cache: Cache,
}

/// Letter case does not count, and a file's hyphens stand for the name's underscores.
pub fn same_name(a: &str, b: &str) -> bool {
    let plain = |byte: u8| if byte == b'-' { b'_' } else { byte.to_ascii_lowercase() };
    a.len() == b.len() && a.bytes().map(plain).eq(b.bytes().map(plain))
}

impl Library {
    pub fn empty(sources: &Sources) -> Self {
        Self { entries: Vec::new(), sources: sources.clone(), cache: Cache::new(None) }
    }

    pub fn built_in(sources: &Sources, cache: &Cache) -> Self {
        let schemas = stepflow_schemas::SCHEMAS.iter().map(|file| (file, false));
        let mappings = stepflow_schemas::MAPPINGS.iter().map(|file| (file, true));
        let entries = schemas.chain(mappings).map(|(file, is_mapping)| Entry {
            name: file.name.into(),
            is_mapping,
            provenance: Provenance::BuiltIn,
            file: File::built_in(file, sources),
            dictionary: Arc::default(),
        });
        Self { entries: entries.collect(), sources: sources.clone(), cache: cache.clone() }
    }

    /// The file at `path`, or those in a folder.
    pub fn read(&self, path: &Path, notes: &mut Vec<Diagnostic>) -> Result<Vec<Arc<File>>> {
        let read = |path: PathBuf| File::new(self.sources.read(&path, notes)?, Some(&path));
        files_at(path, &EXTENSIONS)?.into_iter().map(read).collect()
    }

    /// Gives a warning for each name that two files of one provenance declare.
    pub fn add(&mut self, file: &Arc<File>, provenance: Provenance) -> Vec<Diagnostic> {
        file.units().iter().filter_map(|unit| self.add_unit(file, unit, provenance)).collect()
    }

    fn add_unit(
        &mut self,
        file: &Arc<File>,
        unit: &Unit,
        provenance: Provenance,
    ) -> Option<Diagnostic> {
        let entry = Entry {
            name: unit.name.clone(),
            // A view that a step defines is the schema of its output, and is stored as that.
            is_mapping: unit.kind != UnitKind::Schema
                && !matches!(provenance, Provenance::Stored | Provenance::Defined),
            provenance,
            file: file.clone(),
            dictionary: Arc::default(),
        };
        let Some(at) = self.entries.iter().position(|known| same_name(&known.name, &unit.name))
        else {
            self.entries.push(entry);
            return None;
        };
        let known = &self.entries[at];
        let is_the_same = known.file.source().text == file.source().text;
        if provenance > known.provenance || provenance == Provenance::Defined {
            if !is_the_same {
                tracing::info!("{} replaces {}", file.source().name, known.file.source().name);
                // Any of them may import the one that goes.
                self.entries.iter_mut().for_each(|entry| entry.dictionary = Arc::default());
            }
            self.entries[at] = entry;
            return None;
        }
        (provenance == known.provenance && !is_the_same).then(|| {
            let message = format!(
                "`{}` is also declared in {}, which holds",
                unit.name,
                known.file.source().name
            );
            Diagnostic::warning("schema.clash", message)
                .at(unit.place.clone())
                .hint("give only one of the two files")
        })
    }

    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    pub fn get(&self, name: &str) -> Option<&Entry> {
        self.entries.iter().find(|entry| same_name(&entry.name, name))
    }

    pub fn schema(&self, name: &str) -> Option<&Entry> {
        self.get(name).filter(|entry| !entry.is_mapping)
    }

    pub fn unknown(&self, name: &str, is_mapping: bool) -> Diagnostic {
        let of_kind = self.entries.iter().filter(|entry| entry.is_mapping == is_mapping);
        let known: Vec<_> = of_kind.map(|entry| &entry.name).collect();
        match is_mapping {
            true => unknown_name("mapping.unknown", "mapping", name, &known),
            false => unknown_name("schema.unknown", "schema", name, &known),
        }
    }

    /// `file`, then all that it imports, however indirectly.
    pub fn with_imports(&self, file: &Arc<File>) -> Vec<Arc<File>> {
        self.with_imports_of_all([file])
    }

    pub fn with_imports_of_all<'f>(
        &self,
        files: impl IntoIterator<Item = &'f Arc<File>>,
    ) -> Vec<Arc<File>> {
        let (mut files, mut next) = (files.into_iter().cloned().collect::<Vec<_>>(), 0);
        while let Some(file) = files.get(next).cloned() {
            next += 1;
            for imported in file.imports().filter_map(|name| self.get(name)) {
                if !files.iter().any(|known| Arc::ptr_eq(known, &imported.file)) {
                    files.push(imported.file.clone());
                }
            }
        }
        files
    }

    pub fn sources_of(&self, file: &Arc<File>) -> Vec<SourceFile> {
        self.with_imports(file).iter().map(|file| SourceFile::clone(file.source())).collect()
    }

    /// `None` if there is no such schema.
    pub fn dictionary(&self, name: &str) -> Result<Option<Arc<Dictionary>>, Faults> {
        let Some(entry) = self.schema(name) else { return Ok(None) };
        let compiled = entry.dictionary.get_or_init(|| {
            let sources = self.sources_of(&entry.file);
            Ok(Arc::new(Dictionary::new(compiled::definitions(
                &entry.name,
                &sources,
                &self.cache,
            )?)))
        });
        compiled.clone().map(Some)
    }

    /// Whether a role takes models of a schema. One that extends the wanted schema will do.
    pub fn satisfies(&self, schema: Option<&str>, wanted: &Accepts) -> bool {
        match (wanted, schema) {
            (Accepts::Any, _) => true,
            (_, None) => false,
            (Accepts::Schema(wanted), Some(schema)) => {
                same_name(schema, wanted) || self.extends(schema, wanted)
            }
            (Accepts::Entity(entity), Some(schema)) => {
                let dictionary = self.dictionary(schema).ok().flatten();
                dictionary.is_some_and(|found| found.entity_named(entity).is_some())
            }
        }
    }

    fn extends(&self, schema: &str, base: &str) -> bool {
        let files = self.schema(schema).map(|entry| self.with_imports(&entry.file));
        files.iter().flatten().flat_map(|file| file.imports()).any(|name| same_name(name, base))
    }
}
