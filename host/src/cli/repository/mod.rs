//! `repo`: importing, exporting and listing.

mod arguments;
mod condition;
mod diff;
mod query;
mod shown;

use std::path::Path;

pub use arguments::Command;
use arguments::{Export, Form, Import};
use stepflow_diagnostic::Result;
use stepflow_protocol::RoleKind;
use stepflow_repository::{Repository, Revision};

use super::arguments::Convert;
use super::console::{print, print_json, table};
use super::{Invocation, Verdict, inspect, running};
use crate::config::{GivenOption, GivenValue};
use crate::fault::Faults;
use crate::pipeline::{Pipeline, Step};
use crate::plugin::repository::NAME;
use crate::run::Batch;

pub fn dispatch(invocation: &Invocation, command: Command) -> Verdict {
    match command {
        Command::Import(arguments) => return import(invocation, arguments),
        Command::Export(arguments) => return export(invocation, arguments),
        Command::List { repository, form } => list(&read(&repository, Repository::models)?, form),
        Command::History { model, form } => {
            history(&read(&model.repository, |it| it.history(&model.name))?, form);
        }
        Command::Diff(arguments) => diff::diff(arguments)?,
        Command::Query(arguments) => query::query(invocation, arguments)?,
    }
    Ok(true)
}

/// The file is let go of before anything is printed, so that a pager holds up no writer.
fn read<T>(path: &Path, read: impl FnOnce(&Repository) -> Result<T>) -> Result<T, Faults> {
    Repository::open_to_read(path)
        .and_then(|repository| read(&repository))
        .map_err(Faults::of_input)
}

fn import(invocation: &Invocation, arguments: Import) -> Verdict {
    let Import { repository, file, name, merge, message, losses } = arguments;
    let given = [
        ("name", name.map(GivenValue::Text)),
        ("merge", merge.then_some(GivenValue::Flag(true))),
        ("message", message.map(GivenValue::Text)),
    ];
    let options =
        given.into_iter().filter_map(|(name, it)| Some(GivenOption::from_flag(name, it?)));
    let write =
        Step { options: options.collect(), ..Step::on_file(RoleKind::Writer, NAME, repository) };
    let mut host = invocation.host()?;
    let (read, _) = inspect::reading(&mut host, &file)?;
    let pipeline = Pipeline { steps: vec![read, write], ..Pipeline::default() };
    let batch = Batch::new(host, &pipeline, &losses.applied_to(invocation.settings.clone()))?;
    running::execute(invocation, &batch, losses.report.as_deref())
}

fn export(invocation: &Invocation, arguments: Export) -> Verdict {
    let Export { subject, destination, losses } = arguments;
    let input = subject.model.repository;
    let Revision { name, number, .. } =
        read(&input, |it| it.revision(Some(&subject.model.name), subject.revision))?;
    let mut settings = invocation.settings.clone();
    settings.options.extend([format!("{NAME}.name={name}"), format!("{NAME}.revision={number}")]);
    let conversion = Convert { input, destination, explain: false, losses };
    running::convert(&Invocation { settings, ..invocation.clone() }, conversion)
}

fn list(models: &[Revision], form: Form) {
    let heading = ["NAME", "SCHEMA", "REVISION", "INSTANCES", "TIME"];
    show(models, form, heading, |Revision { name, schema, number, instances, time, .. }| {
        [name, schema.unwrap_or_default(), number.to_string(), instances.to_string(), time]
    });
}

fn history(revisions: &[Revision], form: Form) {
    let heading = ["REVISION", "TIME", "INSTANCES", "CHANGES", "SOURCE", "MESSAGE"];
    show(revisions, form, heading, |it| {
        let [number, instances, tally] =
            [it.number.to_string(), it.instances.to_string(), it.tally.to_string()];
        [
            number,
            it.time,
            instances,
            tally,
            it.source,
            it.message.unwrap_or_default().replace('\n', " "),
        ]
    });
}

fn show<const N: usize>(
    revisions: &[Revision],
    form: Form,
    heading: [&str; N],
    row: impl Fn(Revision) -> [String; N],
) {
    if form.json {
        return print_json(&revisions);
    }
    print(table([heading.map(String::from)].into_iter().chain(revisions.iter().cloned().map(row))));
}
