//! The plugins that a run knows, by name.

use std::path::Path;
use std::sync::Arc;

use stepflow_diagnostic::{Diagnostic, Result};
use stepflow_protocol::{Description, Role, RoleKind};

use super::loaded::{Code, Plugin};
use super::repository;
use crate::config::{Config, PluginPath};
use crate::fault::{Located, cannot_read, unknown_name};
use crate::files::{Cache, Fingerprint, Limits, files_at};

pub const EXTENSIONS: [&str; 4] = ["wasm", "so", "dylib", "dll"];

const BUNDLED: &[Bundled] = include!(concat!(env!("OUT_DIR"), "/bundled.rs"));

struct Bundled {
    component: &'static [u8],
    digest: &'static str,
    /// As JSON, so that a first run compiles only the plugins that it calls.
    description: &'static str,
}

/// Where a plugin comes from. Of two with one name, the later kind holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Provenance {
    Bundled,
    Installed,
    Config,
    /// By a flag or a pipeline.
    Given,
}

#[derive(Clone)]
pub struct Registry {
    /// Sorted by name.
    plugins: Vec<Arc<Plugin>>,
    cache: Cache,
    limits: Limits,
    allows_native: bool,
}

impl Registry {
    pub fn bundled(config: &Config, cache: &Cache) -> Self {
        let plugin = |bundled: &Bundled| {
            Arc::new(Plugin {
                description: serde_json::from_str(bundled.description)
                    .expect("this program wrote it"),
                provenance: Provenance::Bundled,
                code: Code::embedded(bundled.component, bundled.digest, cache),
                replaces: None,
            })
        };
        let mut plugins: Vec<_> = BUNDLED.iter().map(plugin).collect();
        plugins.push(Arc::new(Plugin {
            description: repository::description(),
            provenance: Provenance::Bundled,
            code: Code::built_in(cache),
            replaces: None,
        }));
        plugins.sort_by(|a, b| a.name().cmp(b.name()));
        Self {
            plugins,
            cache: cache.clone(),
            limits: config.limits,
            allows_native: config.native_plugins,
        }
    }

    /// Gives an error for each plugin there that cannot be used.
    pub fn add(&mut self, given: &PluginPath, provenance: Provenance) -> Vec<Diagnostic> {
        let add = |path: &Path| self.insert(self.open(path, given.sha256.as_ref(), provenance)?);
        let errors: Vec<_> = match files_at(&given.path.value, &EXTENSIONS) {
            Ok(files) => files.iter().map(AsRef::as_ref).map(add).filter_map(Result::err).collect(),
            Err(error) => vec![error],
        };
        errors.into_iter().map(|error| given.path.blame(error)).collect()
    }

    pub fn open(
        &self,
        path: &Path,
        pin: Option<&Located<String>>,
        provenance: Provenance,
    ) -> Result<Plugin> {
        if Code::is_native(path) && !self.allows_native {
            let message =
                format!("`{}` is a native plugin, which runs outside the sandbox", path.display());
            return Err(Diagnostic::error("plugin.native", message).hint(
                "if you trust it, pass `--allow-native` or set `native-plugins = true` \
                 in config.toml",
            ));
        }
        // Most runs call few of the plugins, so a file that looks unchanged is not read.
        let key = stamp(path).map_err(|error| cannot_read(path, &error))?;
        let known: Option<(String, Description)> = self.cache.get_value("descriptions", &key);
        let digest = match (&known, pin) {
            (Some((digest, _)), None) => digest.clone(),
            _ => Fingerprint::of_file(path).map_err(|error| cannot_read(path, &error))?,
        };
        if let Some(pin) = pin.filter(|pin| !pin.value.eq_ignore_ascii_case(&digest)) {
            let message = format!("`{}` is not the plugin that is pinned here", path.display());
            return Err(pin
                .error("plugin.digest", message)
                .hint(format!("its SHA-256 is {digest}")));
        }
        let code = Code::at(path, digest, &self.cache);
        let description = match known.filter(|(digest, _)| *digest == code.digest) {
            Some((_, description)) => description,
            None => {
                let description = code.describe(self.limits)?;
                self.cache.put_value("descriptions", &key, &(&code.digest, &description));
                description
            }
        };
        Ok(Plugin { description, provenance, code, replaces: None })
    }

    fn insert(&mut self, plugin: Plugin) -> Result<()> {
        let at = match self.plugins.binary_search_by_key(&plugin.name(), |known| known.name()) {
            Ok(at) => at,
            Err(at) => {
                self.plugins.insert(at, Arc::new(plugin));
                return Ok(());
            }
        };
        let known = &self.plugins[at];
        if known.code.digest == plugin.code.digest {
            return Ok(());
        }
        if known.provenance == plugin.provenance {
            let (name, first, second) = (plugin.name(), known.whereabouts(), plugin.whereabouts());
            let message = format!("two plugins are named `{name}`: {first} and {second}");
            return Err(Diagnostic::error("plugin.clash", message).hint("keep only one of them"));
        }
        self.plugins[at] = Arc::new(Plugin { replaces: Some(known.whereabouts()), ..plugin });
        Ok(())
    }

    pub fn all(&self) -> &[Arc<Plugin>] {
        &self.plugins
    }

    pub fn get(&self, name: &str) -> Result<&Arc<Plugin>> {
        let names = || self.plugins.iter().map(|plugin| plugin.name()).collect::<Vec<_>>();
        let found = self.plugins.iter().find(|plugin| plugin.name() == name);
        found.ok_or_else(|| unknown_name("plugin.unknown", "plugin", name, &names()))
    }

    /// The user's own plugins come first.
    pub fn in_role(&self, kind: RoleKind) -> Vec<(&Arc<Plugin>, &Role)> {
        let mut found: Vec<_> =
            self.plugins.iter().filter_map(|it| Some((it, it.description.role(kind)?))).collect();
        found.sort_by_key(|(plugin, _)| std::cmp::Reverse(plugin.provenance));
        found
    }

    pub fn get_in_role(&self, name: &str, kind: RoleKind) -> Result<(&Arc<Plugin>, &Role)> {
        let candidates = self.in_role(kind);
        if let Some(found) = candidates.iter().find(|(plugin, _)| plugin.name() == name) {
            return Ok(*found);
        }
        let names: Vec<_> = candidates.iter().map(|(plugin, _)| plugin.name()).collect();
        let mut error = unknown_name("plugin.unknown", &kind.to_string(), name, &names);
        if let Ok(plugin) = self.get(name) {
            error.message =
                format!("`{name}` is a {}, not a {kind}", plugin.description.roles[0].kind);
        }
        Err(error)
    }
}

impl Plugin {
    pub fn whereabouts(&self) -> String {
        self.code.path().map_or("the bundled one".into(), |path| format!("`{}`", path.display()))
    }
}

fn stamp(path: &Path) -> std::io::Result<String> {
    let (metadata, path) = (path.metadata()?, path.canonicalize()?);
    let facts = (env!("CARGO_PKG_VERSION"), path, metadata.len(), metadata.modified()?);
    Ok(Fingerprint::of_bytes(format!("{facts:?}").as_bytes()))
}
