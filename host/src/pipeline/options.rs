//! Checks the options of a step against its role's declarations.

use std::fs;

use stepflow_diagnostic::{Diagnostic, Result, SourceFile, quoted_list};
use stepflow_protocol::{Attachment, OptionDeclaration, OptionKind, OptionValue, Role};

use super::plan::PlannedStep;
use super::{Pipeline, Plan, Step};
use crate::config::{GivenOption, GivenValue};
use crate::fault::{cannot_read, unknown_name};
use crate::files::file_name;
use crate::host::Host;
use crate::plugin::Plugin;
use crate::schemas::MappingSignature;

#[derive(Default)]
pub struct CheckedOptions {
    pub values: Vec<(String, OptionValue)>,
    pub mapping: Option<MappingSignature>,
}

/// The config's options, then the step's, then the flags': the last of a name holds.
pub fn check_options(
    host: &mut Host,
    step: &Step,
    (plugin, role): (&Plugin, &Role),
    flags: &[(String, GivenOption)],
) -> CheckedOptions {
    let name = plugin.name();
    let configured = host.config.options.iter().map(|(plugin, option)| (&plugin.value, option));
    let flagged = flags.iter().map(|(plugin, option)| (plugin, option));
    // What is set for a whole plugin may be meant for another of its roles.
    let is_meant = |(owner, option): &(&String, &GivenOption)| {
        let declares = |role: &Role| role.options.iter().any(|it| it.name == option.name.value);
        *owner == name && (declares(role) || !plugin.description.roles.iter().any(declares))
    };
    let given: Vec<GivenOption> = (configured.filter(is_meant).map(|(_, option)| option))
        .chain(&step.options)
        .chain(flagged.filter(is_meant).map(|(_, option)| option))
        .cloned()
        .collect();

    let known: Vec<_> = role.options.iter().map(|option| &option.name).collect();
    for option in given.iter().filter(|option| !known.contains(&&option.name.value)) {
        let error =
            unknown_name("option.unknown", &format!("`{name}` option"), &option.name.value, &known);
        host.notes.push(option.name.blame(error));
    }
    let mut checked = CheckedOptions::default();
    for declaration in &role.options {
        let value = match given.iter().rfind(|option| option.name.value == declaration.name) {
            Some(option) => {
                value(host, option, declaration, &mut checked).map_err(|it| option.value.blame(it))
            }
            None if declaration.required => Err(step.plugin.blame(missing(name, declaration))),
            None => continue,
        };
        match value {
            Ok(value) => checked.values.push((declaration.name.clone(), value)),
            Err(error) => host.notes.push(error),
        }
    }
    checked
}

/// A warning if a flag reaches two roles: `csv.decimal`, meant for the output, changes the reading.
pub fn shared_by_roles(steps: &[PlannedStep], plugin: &str, option: &str) -> Option<Diagnostic> {
    let takes_it = |step: &&PlannedStep| {
        step.plugin.name() == plugin && step.options.iter().any(|(name, _)| name == option)
    };
    let mut roles = steps.iter().filter(takes_it).map(|step| step.role);
    let first = roles.next()?;
    let second = roles.find(|role| *role != first)?;
    let message =
        format!("`--with {plugin}.{option}` is given to both the {first} and the {second}");
    let hint =
        "to set it for one, put it into that step of a pipeline; `convert --explain` prints one";
    Some(Diagnostic::warning("option.shared", message).hint(hint))
}

/// Writes the options of `--with` into the steps that took them, for a pipeline that is printed.
pub fn add_flagged_options(pipeline: &mut Pipeline, plan: &Plan, flags: &[String]) {
    for (plugin, option) in flags.iter().flat_map(|flag| GivenOption::parse(flag)) {
        let name = &option.name.value;
        for (step, planned) in pipeline.steps.iter_mut().zip(&plan.steps) {
            if step.plugin.value == plugin && planned.options.iter().any(|(taken, _)| taken == name)
            {
                step.options.retain(|earlier| earlier.name.value != *name);
                step.options.push(option.clone());
            }
        }
    }
}

fn missing(plugin: &str, option: &OptionDeclaration) -> Diagnostic {
    let OptionDeclaration { name, summary, .. } = option;
    Diagnostic::error("option.missing", format!("`{plugin}` needs the option `{name}`"))
        .hint(format!("add `with = {{ {name} = ... }}`. {summary}"))
}

/// A text stands for a value of any kind, since flags and params are texts.
fn value(
    host: &mut Host,
    option: &GivenOption,
    declaration: &OptionDeclaration,
    checked: &mut CheckedOptions,
) -> Result<OptionValue> {
    use {GivenValue as Given, OptionKind as Kind};
    let finite = |number: f64| number.is_finite().then_some(OptionValue::Number(number));
    let value = match (&declaration.kind, option.value.value.clone()) {
        (Kind::Flag, Given::Flag(flag)) => Some(flag.into()),
        (Kind::Flag, Given::Text(text)) => text.parse().ok().map(OptionValue::Flag),
        (Kind::Integer, Given::Integer(integer)) => Some(integer.into()),
        (Kind::Integer, Given::Text(text)) => text.parse().ok().map(OptionValue::Integer),
        (Kind::Number, Given::Integer(integer)) => finite(integer as f64),
        (Kind::Number, Given::Number(number)) => finite(number),
        (Kind::Number, Given::Text(text)) => text.parse().ok().and_then(finite),
        (Kind::Text, Given::Text(text)) => Some(text.into()),
        (Kind::Texts, Given::Texts(texts)) => Some(texts.into()),
        (Kind::Texts, Given::Text(text)) => {
            let members = text.split(',').map(str::trim).filter(|member| !member.is_empty());
            Some(OptionValue::Texts(members.map(Into::into).collect()))
        }
        (Kind::Choice(words), Given::Text(text)) => {
            let word = words.iter().find(|word| word.eq_ignore_ascii_case(&text));
            let unknown = || {
                unknown_name(
                    "option.value",
                    &format!("`{}` called", declaration.name),
                    &text,
                    words,
                )
            };
            Some(word.ok_or_else(unknown)?.clone().into())
        }
        (Kind::File, Given::Text(path)) => {
            let path = option.folder.join(path);
            let bytes = fs::read(&path).map_err(|error| cannot_read(&path, &error))?;
            let name = file_name(&path);
            // So that the plugin's diagnostics can point into it.
            if let Ok(text) = str::from_utf8(&bytes) {
                host.sources.add(SourceFile::new(&name, text));
            }
            Some(Attachment { name, bytes }.into())
        }
        (Kind::Mapping, Given::Text(name)) => {
            let mapping = host.schemas.mapping(&name, &option.folder, &mut host.notes)?;
            Some(checked.mapping.insert(mapping).files.clone().into())
        }
        _ => None,
    };
    value.ok_or_else(|| {
        let (name, kind) = (&declaration.name, describe_kind(&declaration.kind));
        Diagnostic::error(
            "option.value",
            format!("`{name}` must be {kind}, not {}", option.value.value),
        )
        .hint(&declaration.summary)
    })
}

pub fn describe_kind(kind: &OptionKind) -> String {
    match kind {
        OptionKind::Flag => "true or false".into(),
        OptionKind::Integer => "a whole number".into(),
        OptionKind::Number => "a number".into(),
        OptionKind::Text => "a text".into(),
        OptionKind::Choice(words) => format!("one of {}", quoted_list(words)),
        OptionKind::Texts => "a list of texts".into(),
        OptionKind::Mapping => "the name or path of a mapping".into(),
        OptionKind::File => "the path of a file".into(),
    }
}
