//! What the host needs to know of a mapping: its files, and the schemas that it joins.

use std::path::Path;
use std::sync::Arc;

use stepflow_diagnostic::{Diagnostic, Result, SourceFile};
use stepflow_express::{Import, ImportRole, Unit, UnitKind};
use stepflow_protocol::Mapping;

use super::{File, Library, Provenance, same_name};
use crate::fault::Located;

#[derive(Debug, Clone)]
pub struct MappingSignature {
    pub sources: Vec<Located<String>>,
    /// For a view, its own name.
    pub target: Located<String>,
    pub is_view: bool,
    pub files: Mapping,
}

impl Library {
    /// By its name, or by a path from `folder`. The schemas in its file become known.
    pub fn mapping(
        &mut self,
        name: &str,
        folder: &Path,
        notes: &mut Vec<Diagnostic>,
    ) -> Result<MappingSignature> {
        let is_path = name.contains(['.', '/', '\\']);
        if !is_path {
            let entry = self.get(name).filter(|entry| entry.is_mapping);
            return self.signature(&entry.ok_or_else(|| self.unknown(name, true))?.file);
        }
        let path = folder.join(name);
        let file = File::new(self.sources.read(&path, notes)?, Some(&path))?;
        for unit in file.units().iter().filter(|unit| unit.kind == UnitKind::Schema) {
            notes.extend(self.add_unit(&file, unit, Provenance::Given));
        }
        self.add_neighbours(std::slice::from_ref(&file));
        self.signature(&file)
    }

    /// `file`, then the mappings that it builds on.
    pub fn mapping_files(&self, file: &Arc<File>) -> Mapping {
        let files = self.with_imports(file).into_iter().filter(|file| file.has_mapping());
        Mapping { sources: files.map(|file| SourceFile::clone(file.source())).collect() }
    }

    pub fn signature(&self, file: &Arc<File>) -> Result<MappingSignature> {
        let files = self.with_imports(file);
        let mappings =
            || files.iter().flat_map(|file| file.units()).filter(|unit| is_mapping(unit));
        let is_imported = |unit: &Unit| file.imports().any(|name| same_name(name, &unit.name));
        let own = || file.units().iter().filter(|unit| is_mapping(unit));
        let main = own().find(|unit| !is_imported(unit)).or(own().next()).ok_or_else(|| {
            Diagnostic::error("mapping.missing", format!("{} has no mapping", file.source().name))
                .hint(
                    "a mapping starts with SCHEMA_MAP or SCHEMA_VIEW; \
                     give a schema with `--schema`",
                )
        })?;

        let is_view = main.kind == UnitKind::SchemaView;
        let role_of = |import: &Import| {
            let is_schema = !mappings().any(|unit| same_name(&unit.name, &import.name));
            import.role.or((is_view && is_schema).then_some(ImportRole::Source))
        };
        // A mapping that names no schema in a role has that of the mapping that it builds on.
        let in_role = |role| -> Vec<_> {
            let of_unit = |unit: &Unit| -> Vec<_> {
                let imports = unit.imports.iter().filter(|import| role_of(import) == Some(role));
                imports
                    .map(|it| Located { value: it.name.clone(), place: Some(it.place.clone()) })
                    .collect()
            };
            let mut candidates = [main].into_iter().chain(mappings()).map(of_unit);
            candidates.find(|schemas| !schemas.is_empty()).unwrap_or_default()
        };
        let own_name = Located { value: main.name.clone(), place: Some(main.place.clone()) };
        let sources = in_role(ImportRole::Source);
        let target = if is_view {
            Some(own_name.clone())
        } else {
            in_role(ImportRole::Target).into_iter().next()
        };
        let target = target.filter(|_| !sources.is_empty()).ok_or_else(|| {
            own_name
                .error("mapping.schemas", "the mapping does not name its source and its target")
                .hint(
                    "begin it with `REFERENCE FROM a AS SOURCE;` and `REFERENCE FROM b AS TARGET;`",
                )
        })?;
        Ok(MappingSignature { sources, target, is_view, files: self.mapping_files(file) })
    }
}

impl File {
    pub fn has_mapping(&self) -> bool {
        self.units().iter().any(is_mapping)
    }
}

fn is_mapping(unit: &Unit) -> bool {
    unit.kind != UnitKind::Schema
}
