//! What configs, pipelines and flags have in common: option values and paths of plugins.

use std::fmt;
use std::path::PathBuf;

use stepflow_diagnostic::{Diagnostic, Result};
use toml::de::DeValue;

use super::Field;
use crate::fault::Located;

/// An option of a plugin as the user gave it, not yet checked against its declaration.
#[derive(Debug, Clone)]
pub struct GivenOption {
    pub name: Located<String>,
    pub value: Located<GivenValue>,
    /// What a relative path starts from.
    pub folder: PathBuf,
}

#[derive(Debug, Clone)]
pub enum GivenValue {
    Flag(bool),
    Integer(i64),
    Number(f64),
    Text(String),
    Texts(Vec<String>),
}

impl GivenOption {
    pub fn from_flag(name: &str, value: GivenValue) -> Self {
        Self {
            name: Located::nowhere(name),
            value: Located::nowhere(value),
            folder: PathBuf::new(),
        }
    }

    /// The plugin and the option of `PLUGIN.OPTION=VALUE`.
    pub fn parse(flag: &str) -> Result<(String, Self)> {
        let parts =
            flag.split_once('=').and_then(|(key, value)| Some((key.split_once('.')?, value)));
        let ((plugin, name), value) = parts.ok_or_else(|| {
            Diagnostic::error("option.syntax", format!("cannot read `--with {flag}`")).hint(
                "write `--with PLUGIN.OPTION=VALUE`; \
                 `stepflow plugin show PLUGIN` lists the options",
            )
        })?;
        Ok((plugin.into(), Self::from_flag(name, GivenValue::Text(value.into()))))
    }

    pub fn read_all(table: &Field) -> Vec<Self> {
        table.fields().iter().filter_map(Self::read).collect()
    }

    fn read(field: &Field) -> Option<Self> {
        let value = match field.value() {
            DeValue::Boolean(flag) => Some(GivenValue::Flag(*flag)),
            DeValue::Integer(_) => field.integer().map(GivenValue::Integer),
            DeValue::Float(digits) => digits.as_str().parse().ok().map(GivenValue::Number),
            DeValue::String(text) => Some(GivenValue::Text(text.to_string())),
            DeValue::Array(_) => {
                Some(GivenValue::Texts(field.members().iter().filter_map(Field::string).collect()))
            }
            _ => None,
        };
        let value =
            value.or_else(|| field.expected("a flag, a number, a text or a list of texts"))?;
        Some(Self { name: field.name(), value: field.here(value), folder: field.folder().into() })
    }
}

/// As TOML.
impl fmt::Display for GivenValue {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let value: toml::Value = match self.clone() {
            Self::Flag(flag) => flag.into(),
            Self::Integer(integer) => integer.into(),
            Self::Number(number) => number.into(),
            Self::Text(text) => text.into(),
            Self::Texts(texts) => texts.into(),
        };
        value.fmt(f)
    }
}

/// A file or a folder of plugins.
#[derive(Debug, Clone)]
pub struct PluginPath {
    pub path: Located<PathBuf>,
    pub sha256: Option<Located<String>>,
}

impl PluginPath {
    pub fn unpinned(path: impl Into<PathBuf>) -> Self {
        Self { path: Located::nowhere(path), sha256: None }
    }

    pub fn read(field: &Field) -> Option<Self> {
        if !field.value().is_table() {
            return Some(Self { path: field.path()?, sha256: None });
        }
        let [path, sha256] = field.keys(["path", "sha256"]);
        let path = path.or_else(|| field.expected("a path, or a table with `path`"))?.path()?;
        Some(Self { path, sha256: sha256.and_then(|digest| digest.text()) })
    }
}
