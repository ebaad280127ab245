//! What `convert` knows about formats. It is data, so that the host need know none.

use std::collections::BTreeMap;

use super::{Field, GivenOption};
use crate::fault::Located;

#[derive(Debug, Clone, Default)]
pub struct Convert {
    pub mappings: Vec<GivenOption>,
    pub targets: BTreeMap<String, Target>,
    pub extensions: BTreeMap<String, Extension>,
}

#[derive(Debug, Clone)]
pub struct Target {
    pub goal: Goal,
    pub writer_options: Vec<GivenOption>,
}

#[derive(Debug, Clone)]
pub enum Goal {
    Mapping(GivenOption),
    Schema(String),
}

#[derive(Debug, Clone, Default)]
pub struct Extension {
    pub to: Option<Located<String>>,
    pub entity: Option<String>,
    pub prefer: Vec<String>,
}

/// A format that is known only in order to say what to do with it.
#[derive(Debug, Clone)]
pub struct Unreadable {
    pub name: String,
    pub extensions: Vec<String>,
    /// Each character stands for a byte.
    pub starts_with: Vec<String>,
    pub contains: Vec<String>,
    pub advice: String,
}

impl Convert {
    pub(super) fn apply(&mut self, table: &Field) {
        let [mappings, targets, extensions] = table.keys(["mappings", "targets", "extensions"]);
        self.mappings.extend(mappings.iter().flat_map(Field::members).filter_map(|m| mapping(&m)));
        for target in targets.iter().flat_map(Field::fields) {
            self.targets.extend(Target::read(&target).map(|read| (target.key.into(), read)));
        }
        for extension in extensions.iter().flat_map(Field::fields) {
            let [to, entity, prefer] = extension.keys(["to", "entity", "prefer"]);
            let prefer =
                prefer.iter().flat_map(Field::members).flat_map(|it| it.string()).collect();
            let (to, entity) = (to.and_then(|to| to.text()), entity.and_then(|name| name.string()));
            self.extensions.insert(extension.key.to_lowercase(), Extension { to, entity, prefer });
        }
    }
}

fn mapping(field: &Field) -> Option<GivenOption> {
    let value = field.here(super::GivenValue::Text(field.string()?));
    Some(GivenOption { name: field.here("mapping".into()), value, folder: field.folder().into() })
}

impl Target {
    fn read(table: &Field) -> Option<Self> {
        let [by_mapping, schema, with] = table.keys(["mapping", "schema", "with"]);
        let goal = match (by_mapping, schema) {
            (Some(name), None) => Goal::Mapping(mapping(&name)?),
            (None, Some(name)) => Goal::Schema(name.string()?),
            _ => return table.expected("a table with either `mapping` or `schema`"),
        };
        Some(Self { goal, writer_options: with.iter().flat_map(GivenOption::read_all).collect() })
    }
}

impl Unreadable {
    pub(super) fn read(table: &Field) -> Option<Self> {
        let [name, extensions, starts_with, contains, advice] =
            table.keys(["name", "extensions", "starts-with", "contains", "advice"]);
        let (name, advice) =
            name.zip(advice).or_else(|| table.expected("a table with `name` and `advice`"))?;
        let [extensions, starts_with, contains] = [extensions, starts_with, contains]
            .map(|list| list.iter().flat_map(Field::members).flat_map(|it| it.string()).collect());
        Some(Self {
            name: name.string()?,
            extensions,
            starts_with,
            contains,
            advice: advice.string()?,
        })
    }
}
