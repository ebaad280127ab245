//! `schema`: listing, showing, checking, rendering and installing.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use stepflow_diagnostic::{Diagnostic, Result, Severity, SourceFile};
use stepflow_express::{UnitKind, check, longform};
use stepflow_express_g::diagram;
use stepflow_protocol::{Entry, RoleKind};

use super::arguments::{Rendering, Schema as Command, SearchPath};
use super::console::{print, table};
use super::plugins::remove_installed;
use super::{Invocation, Verdict, schema_view};
use crate::config::home_file;
use crate::fault::Faults;
use crate::files::{Staged, extension, files_at};
use crate::host::Host;
use crate::plugin::Setup;
use crate::report::counted;
use crate::schemas::{self, EXTENSIONS, File, Provenance};

pub fn dispatch(invocation: &Invocation, command: Command) -> Verdict {
    let mut host = invocation.host()?;
    invocation.console.diagnostics(std::mem::take(&mut host.notes));
    match command {
        Command::List => list(&host),
        Command::Show { name, entity, source } => {
            show(&mut host, &name, entity.as_deref(), source)?;
        }
        Command::Check { paths, search } => {
            return check_paths(invocation, &mut host, &paths, &search).map(|it| it.is_some());
        }
        Command::Add { files, search } => {
            match check_paths(invocation, &mut host, &files, &search)? {
                Some(files) => install(&host, &files).map_err(Faults::of_input)?,
                None => return Ok(false),
            }
        }
        Command::Longform(rendering) => render(&mut host, rendering, longform)?,
        Command::Diagram { rendering, entity } => {
            render(&mut host, rendering, |name, sources| {
                diagram(name, entity.as_deref(), sources)
            })?;
        }
        Command::Remove { name } => remove_installed("schema", &EXTENSIONS, &name)?,
    }
    Ok(true)
}

fn list(host: &Host) {
    let mut entries: Vec<_> = host.schemas.entries().iter().collect();
    entries.sort_by_key(|entry| (entry.is_mapping, entry.name.to_lowercase()));
    let row = |entry: &schemas::Entry| {
        let kind = match entry.is_mapping.then(|| host.schemas.signature(&entry.file)) {
            None => "schema".into(),
            Some(Err(_)) => "part of a mapping".into(),
            Some(Ok(mapping)) => {
                let sources: Vec<_> =
                    mapping.sources.iter().map(|source| source.value.as_str()).collect();
                format!("mapping {} → {}", sources.join(" + "), mapping.target.value)
            }
        };
        [entry.name.clone(), kind, entry.file.source().name.clone()]
    };
    let heading = ["NAME", "KIND", "FILE"].map(String::from);
    print(table([heading].into_iter().chain(entries.into_iter().map(row))));
}

/// By its name, or by the path of its file.
fn find(host: &mut Host, name: &str) -> Result<schemas::Entry, Faults> {
    let mut name = name.to_string();
    let is_only_a_file = host.schemas.get(&name).is_none() && Path::new(&name).is_file();
    if is_only_a_file || EXTENSIONS.contains(&extension(&name).as_str()) {
        let files =
            host.schemas.read(Path::new(&name), &mut host.notes).map_err(Faults::of_input)?;
        for file in &files {
            host.schemas.add(file, Provenance::Defined);
            name.clone_from(&file.units()[0].name);
        }
        host.schemas.add_neighbours(&files);
    }
    Ok(host.schemas.get(&name).ok_or_else(|| host.schemas.unknown(&name, false))?.clone())
}

fn show(
    host: &mut Host,
    name: &str,
    declaration: Option<&str>,
    as_source: bool,
) -> Result<(), Faults> {
    let entry = find(host, name)?;
    let dictionary = if as_source {
        None
    } else {
        host.schemas.dictionary(&entry.name).map_err(Faults::of_input)?
    };
    match (dictionary, declaration) {
        (None, _) => print(&entry.file.source().text),
        (Some(dictionary), None) => print(schema_view::overview(&dictionary)),
        (Some(dictionary), Some(name)) => print(schema_view::declaration(&dictionary, name)?),
    }
    Ok(())
}

fn render(
    host: &mut Host,
    Rendering { name, search, out }: Rendering,
    render: impl FnOnce(&str, &[SourceFile]) -> Result<String, Vec<Diagnostic>>,
) -> Result<(), Faults> {
    add_search_path(host, &search)?;
    let entry = find(host, &name)?;
    let text =
        render(&entry.name, &host.schemas.sources_of(&entry.file)).map_err(Faults::of_input)?;
    match out {
        Some(path) => Staged::write_whole(&path, text).map_err(Faults::of_input)?,
        None => print(text),
    }
    Ok(())
}

fn add_search_path(host: &mut Host, search: &SearchPath) -> Result<()> {
    for folder in &search.folders {
        for file in host.schemas.read(folder, &mut Vec::new())? {
            host.schemas.add(&file, Provenance::Config);
        }
    }
    Ok(())
}

/// Reports all faults, and gives the files if there is no error.
fn check_paths(
    invocation: &Invocation,
    host: &mut Host,
    paths: &[PathBuf],
    search: &SearchPath,
) -> Result<Option<Vec<Arc<File>>>, Faults> {
    add_search_path(host, search)?;
    let (mut faults, mut files, mut count) = (Vec::new(), Vec::new(), 0);
    for path in paths {
        let found = files_at(path, &EXTENSIONS).map_err(Faults::of_input)?;
        if found.is_empty() {
            let error =
                Diagnostic::error("schema.none", format!("`{}` holds no schema", path.display()));
            faults.push(error.hint("the files must end in .exp, .xpx or .exx"));
        }
        count += found.len();
        for path in found {
            let read = host.schemas.read(&path, &mut faults);
            files.extend(read.map_err(|error| faults.push(error)).into_iter().flatten());
        }
    }
    // Editions of one schema may share a name: each but the first is checked on its own.
    let is_first = |file: &&Arc<File>| host.schemas.add(file, Provenance::Given).is_empty();
    let (together, apart): (Vec<_>, Vec<_>) = files.iter().partition(is_first);
    host.schemas.add_neighbours(&files);
    faults.extend(check_schemas(host, &together));
    faults.extend(apart.into_iter().flat_map(|file| check_schemas(host, &[file])));
    if !faults.iter().any(Diagnostic::is_error) {
        for file in files.iter().filter(|it| it.has_mapping() && !is_part_of_another(it, &files)) {
            faults.extend(check_mapping(host, file).unwrap_or_else(|error| vec![error]));
        }
    }

    let [errors, warnings] = [Severity::Error, Severity::Warning]
        .map(|severity| faults.iter().filter(|fault| fault.severity == severity).count());
    invocation.console.diagnostics(faults);
    let [count, errors_found, warnings] =
        [(count, "file"), (errors, "error"), (warnings, "warning")]
            .map(|(it, noun)| counted(it, noun));
    print(format_args!("checked {count}: {errors_found}, {warnings}"));
    Ok((errors == 0).then_some(files))
}

fn check_schemas(host: &Host, files: &[&Arc<File>]) -> Vec<Diagnostic> {
    let units = files.iter().flat_map(|file| file.units());
    let names: Vec<_> =
        units.filter(|it| it.kind == UnitKind::Schema).map(|it| it.name.as_str()).collect();
    let all = host.schemas.with_imports_of_all(files.iter().copied());
    let sources: Vec<_> = all.iter().map(|file| SourceFile::clone(file.source())).collect();
    if names.is_empty() { Vec::new() } else { check(&names, &sources) }
}

/// A part that names no schemas makes sense only within the mapping that takes it in.
fn is_part_of_another(file: &File, all: &[Arc<File>]) -> bool {
    let names_schemas =
        file.units().iter().flat_map(|unit| &unit.imports).any(|it| it.role.is_some());
    let is_imported =
        |name: &str| all.iter().flat_map(|it| it.imports()).any(|it| schemas::same_name(it, name));
    !names_schemas && file.units().iter().any(|unit| is_imported(&unit.name))
}

fn check_mapping(host: &Host, file: &Arc<File>) -> Result<Vec<Diagnostic>> {
    // A library of functions names no schemas, and can still be checked.
    let mapping = host.schemas.signature(file).ok().filter(|mapping| !mapping.is_view);
    let (mapper, _) = host.plugins.get_in_role(&host.config.mapper.value, RoleKind::Mapper)?;
    let setup = Setup {
        options: [("mapping".into(), host.schemas.mapping_files(file).into())].into(),
        output_schema: mapping.map(|mapping| mapping.target.value),
        ..host.setup(None)
    };
    let findings = mapper.call(Entry::Prepare(RoleKind::Mapper), setup, 1).findings;
    Ok(findings.diagnostics.into_iter().map(|group| group.first).collect())
}

fn install(host: &Host, files: &[Arc<File>]) -> Result<()> {
    let folder = home_file("schemas")?;
    for file in host.schemas.with_imports_of_all(files) {
        if let Some(path) = file.path.as_ref().filter(|path| !path.starts_with(&folder)) {
            let (name, kind) = (&file.units()[0].name, extension(path));
            let kind = if EXTENSIONS.contains(&kind.as_str()) { &kind } else { "exp" };
            let target = folder.join(format!("{}.{kind}", name.to_lowercase()));
            Staged::write_whole(&target, &file.source().text)?;
            print(format_args!("added {name} as {}", target.display()));
        }
    }
    Ok(())
}
