//! Reads a pipeline file. Whether its steps fit together is the plan's matter.

use std::path::Path;

use stepflow_diagnostic::Diagnostic;
use stepflow_protocol::RoleKind;
use toml::de::DeValue;

use super::template::{FILE_PARTS, Params};
use super::{Pipeline, Step, Template, VERBS};
use crate::config::{Field, GivenOption, GivenValue, PluginPath, read_document};
use crate::fault::{Faults, unknown_name};
use crate::files::Sources;

pub const VERSION: i64 = 1;

impl Pipeline {
    pub fn read(
        path: &Path,
        set: &[(String, String)],
        sources: &Sources,
        notes: &mut Vec<Diagnostic>,
    ) -> Result<Self, Faults> {
        let source = sources.read(path, notes)?;
        read_document(&source, path.parent().unwrap_or(path), |root| pipeline(root, set))
    }
}

fn pipeline(root: &Field, set: &[(String, String)]) -> Pipeline {
    // A later version may have keys that would only be noise here.
    if !has_our_version(root) {
        return Pipeline::default();
    }
    let [_, declared, plugins, schemas, steps] =
        root.keys(["version", "params", "plugins", "schemas", "step"]);
    let params = params(root, declared, set);
    let steps: Vec<_> = steps.iter().flat_map(Field::members).collect();
    if steps.is_empty() {
        root.report(
            Diagnostic::error("pipeline.empty", "the pipeline has no step")
                .hint("`stepflow convert IN OUT --explain` prints a pipeline to start from"),
        );
    }
    let path = |field: Field| {
        Some(template(&field, &params, &[])?.path(Path::new(""))).map(|it| field.here(it))
    };
    Pipeline {
        plugins: plugins
            .iter()
            .flat_map(Field::members)
            .flat_map(|it| PluginPath::read(&it))
            .collect(),
        schemas: schemas.iter().flat_map(Field::members).filter_map(path).collect(),
        steps: steps.iter().filter_map(|table| step(table, &params)).collect(),
    }
}

fn has_our_version(root: &Field) -> bool {
    let Some(field) = root.fields().into_iter().find(|field| field.key == "version") else {
        let error = Diagnostic::error("pipeline.version", "the pipeline does not give its version");
        root.report(error.hint(format!("start the file with `version = {VERSION}`")));
        return true;
    };
    let (message, hint) = match field.integer() {
        Some(VERSION) => return true,
        Some(later) if later > VERSION => {
            ("this pipeline is for a later stepflow", "upgrade stepflow".into())
        }
        _ => ("this is no version of the pipeline format", format!("write `version = {VERSION}`")),
    };
    field.report(Diagnostic::error("pipeline.version", message).hint(hint));
    false
}

fn params(root: &Field, declared: Option<Field>, set: &[(String, String)]) -> Params {
    let mut params = Params::new();
    for field in declared.iter().flat_map(Field::fields) {
        if FILE_PARTS.contains(&field.key) {
            let message =
                format!("`{{{}}}` already stands for a part of the input's path", field.key);
            field.report(field.name().error("pipeline.param", message).hint("choose another name"));
        }
        let value = match field.value() {
            DeValue::Integer(_) => field.integer().map(|integer| integer.to_string()),
            DeValue::Float(number) => Some(number.as_str().into()),
            DeValue::Boolean(flag) => Some(flag.to_string()),
            _ => field.string(),
        };
        params.insert(field.key.into(), value.unwrap_or_default());
    }
    for (name, value) in set {
        if !params.contains_key(name) {
            let known: Vec<_> = params.keys().collect();
            let error = unknown_name("pipeline.param", "parameter", name, &known);
            declared.as_ref().unwrap_or(root).report(error);
        }
        params.insert(name.clone(), value.clone());
    }
    params
}

fn step(table: &Field, params: &Params) -> Option<Step> {
    let [read, map, check, write, id, from, with, path] =
        table.keys(["read", "map", "check", "write", "id", "from", "with", "path"]);
    let verbs = [read, map, check, write].into_iter().zip(VERBS);
    let mut verbs = verbs.filter_map(|(field, (_, role))| Some((field?, role)));
    let Some((plugin, role)) = verbs.next() else {
        let error = Diagnostic::error("pipeline.step", "this step names no plugin");
        table.report(error.hint("give it one of `read`, `map`, `check` and `write`"));
        return None;
    };
    let misplaced = |field: &Field, hint: &str| {
        let message = format!("a `{}` step cannot have `{}`", plugin.key, field.key);
        field.report(field.name().error("pipeline.step", message).hint(hint));
    };
    verbs.for_each(|(other, _)| misplaced(&other, "start another `[[step]]` for it"));
    match (role, &path, &from) {
        (RoleKind::Reader | RoleKind::Writer, None, _) => plugin.report(
            Diagnostic::error("pipeline.step", format!("a `{}` step needs a `path`", plugin.key))
                .hint("add `path = \"...\"`, relative to this file"),
        ),
        (RoleKind::Mapper | RoleKind::Checker, Some(path), _) => {
            misplaced(path, "options go in `with = { ... }`");
        }
        (RoleKind::Reader, _, Some(from)) => misplaced(from, "it reads its `path`"),
        _ => {}
    }
    let file_parts: &[_] = if role == RoleKind::Writer { &FILE_PARTS } else { &[] };
    let mut options: Vec<_> = with.iter().flat_map(GivenOption::read_all).collect();
    options.iter_mut().for_each(|option| fill_in(option, params, table));
    Some(Step {
        role,
        plugin: plugin.text()?,
        id: id.and_then(|id| id.text()),
        from: from.iter().flat_map(Field::members).filter_map(|name| name.text()).collect(),
        options,
        path: path.and_then(|path| Some(path.here(template(&path, params, file_parts)?))),
    })
}

fn template(field: &Field, params: &Params, file_parts: &[&'static str]) -> Option<Template> {
    let parsed = Template::parse(&field.string()?, field.folder(), params, file_parts);
    parsed.map_err(|error| field.report(error)).ok()
}

fn fill_in(option: &mut GivenOption, params: &Params, table: &Field) {
    let place = option.value.with(());
    let texts = match &mut option.value.value {
        GivenValue::Text(text) => std::slice::from_mut(text),
        GivenValue::Texts(texts) => texts,
        _ => return,
    };
    for text in texts {
        match Template::parse(text, Path::new(""), params, &[]) {
            Ok(filled) => *text = filled.text(Path::new("")).to_string_lossy().into(),
            Err(error) => table.report(place.blame(error)),
        }
    }
}
