//! The schemas that come with the models of a repository.

use stepflow_diagnostic::{Diagnostic, Result, SourceFile};

use super::{File, Library, Provenance};

impl Library {
    /// Gives a note for each schema that differs from one that the user has given, which holds.
    pub fn add_stored(
        &mut self,
        files: &[SourceFile],
        provenance: Provenance,
    ) -> Result<Vec<Diagnostic>> {
        let mut notes = Vec::new();
        for (position, SourceFile { name, text }) in files.iter().enumerate() {
            // Modules from different folders may have one name.
            let is_taken = files[..position].iter().any(|earlier| earlier.name == *name);
            let folder = if is_taken { format!("{position}/") } else { String::new() };
            let source = SourceFile::new(format!("<repository>/{folder}{name}"), text);
            let file = File::new(self.sources.add(source), None)?;
            notes.extend(self.add(&file, provenance));
            let holders = file.units().iter().filter_map(|unit| self.get(&unit.name));
            let given =
                holders.filter(|it| it.provenance > provenance && it.file.source().text != *text);
            notes.extend(given.map(|it| {
                let message = format!(
                    "`{}` is taken from {}, and not as it is stored",
                    it.name,
                    it.file.source().name
                );
                Diagnostic::note("repo.schema-given", message)
            }));
        }
        Ok(notes)
    }
}
