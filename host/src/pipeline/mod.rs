//! From a pipeline file, or from two file names, to a checked plan and its jobs.

mod file;
mod formats;
mod jobs;
mod options;
mod plan;
mod route;
mod template;

use std::fmt;
use std::path::PathBuf;

pub use formats::{choose_reader, explain_unreadable};
pub use jobs::{Job, identity, list_jobs};
pub use options::{add_flagged_options, describe_kind};
pub use plan::{Plan, check_input, makes_model};
pub use route::{Conversion, find_route, route_to};
use stepflow_protocol::RoleKind;
pub use template::Template;

use crate::config::{GivenOption, GivenValue, PluginPath};
use crate::fault::Located;

/// The key that names the plugin of a step, for each role.
const VERBS: [(&str, RoleKind); 4] = [
    ("read", RoleKind::Reader),
    ("map", RoleKind::Mapper),
    ("check", RoleKind::Checker),
    ("write", RoleKind::Writer),
];

/// A pipeline as it was written. It displays as its file.
#[derive(Debug, Clone, Default)]
pub struct Pipeline {
    pub plugins: Vec<PluginPath>,
    pub schemas: Vec<Located<PathBuf>>,
    pub steps: Vec<Step>,
}

#[derive(Debug, Clone)]
pub struct Step {
    pub role: RoleKind,
    pub plugin: Located<String>,
    pub id: Option<Located<String>>,
    /// Empty for the step above.
    pub from: Vec<Located<String>>,
    pub options: Vec<GivenOption>,
    pub path: Option<Located<Template>>,
}

impl Step {
    pub fn new(role: RoleKind, plugin: Located<String>) -> Self {
        Self { role, plugin, id: None, from: Vec::new(), options: Vec::new(), path: None }
    }

    /// A step that reads or writes exactly this file.
    pub fn on_file(role: RoleKind, plugin: &str, path: impl Into<PathBuf>) -> Self {
        let path = Some(Located::nowhere(Template::literal(path.into())));
        Self { path, ..Self::new(role, Located::nowhere(plugin)) }
    }
}

/// For the pipelines that `convert` makes, which are chains without ids.
impl fmt::Display for Pipeline {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        writeln!(f, "version = {}", file::VERSION)?;
        let plugins = self.plugins.iter().map(|plugin| &plugin.path).collect::<Vec<_>>();
        for (key, paths) in [("plugins", plugins), ("schemas", self.schemas.iter().collect())] {
            let paths: Vec<_> = paths.iter().map(|path| path.value.display().to_string()).collect();
            if !paths.is_empty() {
                writeln!(f, "{key} = {}", GivenValue::Texts(paths))?;
            }
        }
        for step in &self.steps {
            let verb =
                VERBS.iter().find(|(_, role)| *role == step.role).map_or("", |(verb, _)| verb);
            writeln!(f, "\n[[step]]\n{verb} = \"{}\"", step.plugin.value)?;
            if let Some(path) = &step.path {
                writeln!(f, "path = {}", GivenValue::Text(path.value.to_string()))?;
            }
            let options =
                step.options.iter().map(|it| format!("{} = {}", it.name.value, it.value.value));
            if !step.options.is_empty() {
                writeln!(f, "with = {{ {} }}", options.collect::<Vec<_>>().join(", "))?;
            }
        }
        Ok(())
    }
}
