//! `plugin`: listing, showing and installing.

use std::fs;
use std::path::Path;
use std::sync::Arc;

use serde::Serialize;
use stepflow_diagnostic::{Diagnostic, Result};
use stepflow_protocol::{
    Accepts, Description, OptionDeclaration, OptionKind, OptionValue, Role, RoleKind,
};

use super::arguments::Plugin as Command;
use super::console::{print, print_json, table};
use super::{Invocation, Verdict, conformance, project};
use crate::config::home_file;
use crate::fault::{Faults, cannot_read, cannot_write, unknown_name};
use crate::files::{Staged, extension, files_at};
use crate::host::Host;
use crate::pipeline::describe_kind;
use crate::plugin::{EXTENSIONS, Plugin, Provenance};

#[derive(Serialize)]
struct Listing<'p> {
    #[serde(flatten)]
    description: &'p Description,
    sha256: &'p str,
}

pub fn dispatch(invocation: &Invocation, command: Command) -> Verdict {
    let host =
        || invocation.host().inspect(|host| invocation.console.diagnostics(host.notes.clone()));
    match command {
        Command::List { json: true } => {
            print_json(&host()?.plugins.all().iter().map(listing).collect::<Vec<_>>());
        }
        Command::List { json: false } => list(&host()?),
        Command::Show { name, json: true } => print_json(&listing(&find(&host()?, &name)?)),
        Command::Show { name, json: false } => show(&*find(&host()?, &name)?),
        Command::New { name, role, lang } => project::create(&name, role, lang)?,
        Command::Build { folder, native } => {
            project::build(&folder, native).map_err(Faults::of_input)?;
        }
        Command::Test { name, samples } => return conformance::test(invocation, &name, &samples),
        Command::Add { file, replace } => add(&host()?, &file, replace)?,
        Command::Remove { name } => remove_installed("plugin", &EXTENSIONS, &name)?,
    }
    Ok(true)
}

pub fn is_path(name: &str) -> bool {
    name.contains(['.', '/', '\\'])
}

/// By its name, or by the path of its file.
pub fn find(host: &Host, name: &str) -> Result<Arc<Plugin>, Faults> {
    if !is_path(name) {
        return Ok(host.plugins.get(name)?.clone());
    }
    host.plugins
        .open(name.as_ref(), None, Provenance::Given)
        .map(Arc::new)
        .map_err(Faults::of_input)
}

fn listing(plugin: &Arc<Plugin>) -> Listing<'_> {
    Listing { description: &plugin.description, sha256: &plugin.code.digest }
}

fn list(host: &Host) {
    let rows = host.plugins.all().iter().flat_map(|plugin| {
        let Description { name, version, roles, .. } = &plugin.description;
        let source = plugin.code.path().map_or("bundled".into(), |path| path.display().to_string());
        roles.iter().map(move |role| {
            [name.clone(), version.clone(), role.kind.to_string(), flow(role), source.clone()]
        })
    });
    let heading = ["NAME", "VERSION", "ROLE", "FROM → TO", "SOURCE"].map(String::from);
    print(table([heading].into_iter().chain(rows)));
}

fn flow(role: &Role) -> String {
    let files = role.extensions.iter().map(|it| format!(".{it}")).collect::<Vec<_>>().join(" ");
    let input = match &role.input {
        Accepts::Any => "any schema".into(),
        Accepts::Schema(name) => name.clone(),
        Accepts::Entity(name) => format!("any with {name}"),
    };
    let output = role.output.as_deref();
    match role.kind {
        RoleKind::Reader => format!("{files} → {}", output.unwrap_or("the file's schema")),
        RoleKind::Mapper if role.options.iter().any(|it| it.kind == OptionKind::Mapping) => {
            "as its mapping says".into()
        }
        RoleKind::Mapper => format!("{input} → {}", output.unwrap_or("a schema of its own")),
        RoleKind::Checker => input,
        RoleKind::Writer => format!("{input} → {files}"),
    }
}

fn show(plugin: &Plugin) {
    let Description { name, version, summary, roles, sources } = &plugin.description;
    let mut text = format!("{name} {version}\n{summary}\n");
    for role in roles {
        text += &format!("\n{}: {}\n", role.kind, flow(role));
        text.extend(role.options.iter().map(option));
    }
    text.push('\n');
    text.extend(sources.iter().map(|source| format!("brings {}\n", source.name)));
    text.extend(plugin.code.path().map(|path| format!("file {}\n", path.display())));
    print(crate::report::printable(&format!("{text}sha256 {}", plugin.code.digest)));
}

fn option(option: &OptionDeclaration) -> String {
    let default = match &option.default {
        _ if option.required => ", required".into(),
        Some(OptionValue::Flag(flag)) => format!(", by default {flag}"),
        Some(OptionValue::Integer(integer)) => format!(", by default {integer}"),
        Some(OptionValue::Number(number)) => format!(", by default {number}"),
        Some(OptionValue::Text(text)) if !text.is_empty() => format!(", by default `{text}`"),
        Some(OptionValue::Texts(texts)) if !texts.is_empty() => {
            format!(", by default `{}`", texts.join(","))
        }
        _ => String::new(),
    };
    format!(
        "  {}: {}{default}\n      {}\n",
        option.name,
        describe_kind(&option.kind),
        option.summary
    )
}

fn add(host: &Host, file: &Path, replace: bool) -> Result<(), Faults> {
    let plugin = host.plugins.open(file, None, Provenance::Installed).map_err(Faults::of_input)?;
    let name = plugin.name();
    if let Ok(known) = host.plugins.get(name)
        && known.code.digest != plugin.code.digest
        && !replace
    {
        let message = format!("there is a plugin `{name}` already: {}", known.whereabouts());
        return Err(Diagnostic::error("plugin.clash", message)
            .hint("pass `--replace` to use this one instead")
            .into());
    }
    let kind = Some(extension(file))
        .filter(|it| EXTENSIONS.contains(&it.as_str()))
        .unwrap_or("wasm".into());
    let target = home_file("plugins")?.join(format!("{name}.{kind}"));
    let bytes = fs::read(file).map_err(|error| cannot_read(file, &error))?;
    Staged::write_whole(&target, bytes).map_err(Faults::of_input)?;
    for other in EXTENSIONS.iter().filter(|other| **other != kind) {
        _ = fs::remove_file(target.with_extension(other));
    }
    print(format_args!("added {name} {} as {}", plugin.description.version, target.display()));
    Ok(())
}

/// `what` is `plugin` or `schema`. An installed file is named after what it holds.
pub fn remove_installed(what: &str, extensions: &[&str], name: &str) -> Result<()> {
    let folder = home_file(&format!("{what}s"))?;
    let files = if folder.exists() { files_at(&folder, extensions)? } else { Vec::new() };
    let names: Vec<_> =
        files.iter().map(|file| file.file_stem().unwrap_or_default().to_string_lossy()).collect();
    let found = names.iter().position(|known| crate::schemas::same_name(known, name));
    let unknown =
        || unknown_name(&format!("{what}.unknown"), &format!("installed {what}"), name, &names);
    let file = &files[found.ok_or_else(unknown)?];
    fs::remove_file(file).map_err(|error| cannot_write(file, &error))?;
    print(format_args!("removed {}", file.display()));
    Ok(())
}
