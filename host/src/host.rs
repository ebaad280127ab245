//! All that a command works with: its settings, its plugins and its schemas.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use stepflow_diagnostic::{Diagnostic, SourceFile};
use stepflow_protocol::{Role, RoleKind};

use crate::config::{self, Config, PluginPath, Settings};
use crate::fault::{Faults, Located, tolerated};
use crate::files::{Cache, Input, Sources, extension};
use crate::plugin::{self, Registry, Setup};
use crate::schemas::{self, File, Library};

#[derive(Clone)]
pub struct Host {
    pub config: Config,
    pub sources: Sources,
    pub cache: Cache,
    pub plugins: Registry,
    pub schemas: Library,
    /// Warnings and notes from before any job.
    pub notes: Vec<Diagnostic>,
    /// Whether what is whole in a damaged archive is read.
    recovers: bool,
}

/// Whether the format is itself a ZIP archive. Its signature then says little about a file.
pub fn reads_archives(reader: &Role) -> bool {
    reader.signatures.iter().any(|signature| signature.starts_with(b"PK"))
}

impl Host {
    pub fn open(settings: &Settings, sources: &Sources) -> Result<Self, Faults> {
        Self::open_with(settings, sources, &[], &[])
    }

    /// With the plugins and the schemas that a pipeline names.
    pub fn open_with(
        settings: &Settings,
        sources: &Sources,
        plugins: &[PluginPath],
        schemas: &[Located<PathBuf>],
    ) -> Result<Self, Faults> {
        let mut config = Config::load(settings, sources)?;
        let cache = Cache::new(config::cache_folder());
        let mut host = Self {
            notes: std::mem::take(&mut config.notes),
            plugins: Registry::bundled(&config, &cache),
            schemas: Library::built_in(sources, &cache),
            sources: sources.clone(),
            recovers: settings.recover,
            config,
            cache,
        };
        let flagged = settings.plugins.iter().map(PluginPath::unpinned);
        host.add_plugins(&flagged.chain(plugins.iter().cloned()).collect::<Vec<_>>());
        let flagged = settings.schemas.iter().map(Located::nowhere);
        host.add_schemas(&flagged.chain(schemas.iter().cloned()).collect::<Vec<_>>());
        Ok(Self { notes: Faults::check(host.notes)?, ..host })
    }

    /// With schemas that the steps of one job can add to.
    pub fn setup(&self, schemas: Option<&Arc<Mutex<Library>>>) -> Setup {
        let schemas =
            schemas.cloned().unwrap_or_else(|| Arc::new(Mutex::new(self.schemas.clone())));
        Setup { timestamp: self.config.timestamp, ..Setup::new(self.config.limits, schemas) }
    }

    pub fn open_input(&self, path: &Path) -> Result<Input, Diagnostic> {
        let readers = self.plugins.in_role(RoleKind::Reader);
        let is_read =
            |name: &str| readers.iter().any(|(_, role)| role.extensions.contains(&extension(name)));
        let keeps_archive = |name: &str| {
            let is_named = |role: &Role| role.extensions.contains(&extension(name));
            readers.iter().any(|(_, role)| is_named(role) && reads_archives(role))
        };
        let is_wanted = |archive: &str, name: &str| !keeps_archive(archive) && is_read(name);
        match Input::open(path, &self.config.limits, &is_wanted)? {
            Input { damage: Some(damage), .. } if !self.recovers => {
                Err(damage.hint("copy it again, or use `--recover` to convert what is there"))
            }
            input => Ok(input),
        }
    }

    /// What is installed may not stop every command, least of all the one that removes it.
    fn add_plugins(&mut self, given: &[PluginPath]) {
        if let Some(folder) = config::home_file("plugins").ok().filter(|folder| folder.exists()) {
            let errors =
                self.plugins.add(&PluginPath::unpinned(folder), plugin::Provenance::Installed);
            self.notes.extend(errors.into_iter().map(tolerated));
        }
        let lists = [
            (&*self.config.plugins, plugin::Provenance::Config),
            (given, plugin::Provenance::Given),
        ];
        for (paths, provenance) in lists {
            self.notes.extend(paths.iter().flat_map(|path| self.plugins.add(path, provenance)));
        }
        for plugin in self.plugins.all() {
            for SourceFile { name, text } in &plugin.description.sources {
                let source =
                    self.sources.add(SourceFile::new(format!("<{}>/{name}", plugin.name()), text));
                match File::new(source, None) {
                    Ok(file) => {
                        self.notes.extend(self.schemas.add(&file, schemas::Provenance::Plugin));
                    }
                    Err(error) => self.notes.push(error),
                }
            }
        }
    }

    fn add_schemas(&mut self, given: &[Located<PathBuf>]) {
        let mut files = Vec::new();
        for path in self.config.schemas.clone() {
            files.extend(self.add_schemas_at(&path, schemas::Provenance::Config));
        }
        if let Some(folder) = config::home_file("schemas").ok().filter(|folder| folder.exists()) {
            let before = self.notes.len();
            self.add_schemas_at(&Located::nowhere(folder), schemas::Provenance::Installed);
            let faults: Vec<_> = self.notes.drain(before..).map(tolerated).collect();
            self.notes.extend(faults);
        }
        for path in given {
            files.extend(self.add_schemas_at(path, schemas::Provenance::Given));
        }
        self.schemas.add_neighbours(&files);

        // Of the many schemas that a folder or a file may hold, only those in use are compiled.
        files.retain(|file| file.units().len() == 1);
        files.retain(|file| given.iter().any(|path| file.path.as_ref() == Some(&path.value)));
        for unit in files.iter().flat_map(|file| file.units()) {
            self.notes.extend(
                self.schemas.dictionary(&unit.name).err().into_iter().flat_map(|it| it.diagnostics),
            );
        }
    }

    fn add_schemas_at(
        &mut self,
        path: &Located<PathBuf>,
        provenance: schemas::Provenance,
    ) -> Vec<Arc<File>> {
        let files = self.schemas.read(&path.value, &mut self.notes).unwrap_or_else(|error| {
            self.notes.push(path.blame(error));
            Vec::new()
        });
        self.notes.extend(files.iter().flat_map(|file| self.schemas.add(file, provenance)));
        files
    }
}
