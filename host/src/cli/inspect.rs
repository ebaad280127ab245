//! `info` and `validate`: pipelines that read one file and write none.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::path::Path;

use clap::ValueEnum;
use serde::Serialize;
use stepflow_diagnostic::Severity;
use stepflow_model::{Source, Store};
use stepflow_protocol::{RoleKind, Tolerance};

use super::arguments::{Info, Level, Validate, word};
use super::console::{print, print_json, table};
use super::{Invocation, Verdict};
use crate::config::{GivenOption, GivenValue};
use crate::fault::Faults;
use crate::host::Host;
use crate::pipeline::{Pipeline, Step, choose_reader};
use crate::report::{JobReport, LossTotal, Message, counted, size};
use crate::run::Batch;

#[derive(Serialize)]
struct Facts {
    file: String,
    format: String,
    bytes: u64,
    schema: Option<String>,
    instances: u64,
    types: BTreeMap<String, u64>,
    /// The values of each entity of a Part 21 header.
    header: BTreeMap<String, String>,
    losses: Vec<LossTotal>,
}

#[derive(Serialize)]
struct Judgement {
    file: String,
    valid: bool,
    levels: Vec<String>,
    errors: u64,
    warnings: u64,
    counts: BTreeMap<String, u64>,
    messages: Vec<Message>,
}

pub fn info(invocation: &Invocation, Info { file, json }: Info) -> Verdict {
    let mut host = invocation.host()?;
    let (read, bytes) = reading(&mut host, &file)?;
    let format = read.plugin.value.clone();
    let batch = batch(invocation, host, vec![read])?;
    let (report, model) = batch.run_first();
    invocation.console.messages(&report.messages);
    let Some(model) = model else { return Ok(false) };
    let facts = Facts {
        file: report.name,
        format,
        bytes,
        schema: model.contents().schema_name.clone(),
        instances: model.instance_count(),
        types: types(&model),
        header: header(&model),
        losses: report.losses,
    };
    if json {
        print_json(&facts);
    } else {
        print_facts(&facts, &batch.host);
        invocation.console.losses(&facts.losses);
    }
    Ok(true)
}

fn types(model: &Store) -> BTreeMap<String, u64> {
    let mut types = BTreeMap::new();
    for (signature, count) in &model.contents().kinds {
        *types.entry(signature.to_string()).or_default() += count;
    }
    types
}

fn header(model: &Store) -> BTreeMap<String, String> {
    let page = model.header();
    let records = page.iter().flat_map(|page| page.records());
    records.map(|record| (record.signature().to_string(), record.values().to_string())).collect()
}

fn print_facts(facts: &Facts, host: &Host) {
    let schema = match &facts.schema {
        Some(name) if host.schemas.schema(name).is_some() => name.clone(),
        Some(name) => format!("{name} (not loaded)"),
        None => "none".into(),
    };
    let head = [
        ["file".into(), format!("{} ({})", facts.file, size(facts.bytes))],
        ["format".into(), facts.format.clone()],
        ["schema".into(), schema],
        ["instances".into(), facts.instances.to_string()],
    ];
    let header =
        facts.header.iter().map(|(entity, values)| [entity.to_lowercase(), values.clone()]);
    let mut types: Vec<_> = facts.types.iter().collect();
    types.sort_by_key(|(_, count)| Reverse(**count));
    let types = types.into_iter().map(|(name, count)| [format!("{count:>9}"), name.clone()]);
    print(format_args!("{}\n{}", table(head.into_iter().chain(header)), table(types)));
}

pub fn validate(invocation: &Invocation, Validate { subject, only }: Validate) -> Verdict {
    let mut chosen = Level::value_variants().to_vec();
    chosen.retain(|level| only.is_empty() || only.contains(level));
    let mut host = invocation.host()?;
    let report = match reading(&mut host, &subject.file) {
        Ok((read, _)) => judge(invocation, host, read, &chosen)?,
        Err(faults) => JobReport {
            messages: invocation.sources.messages(faults.diagnostics),
            ..JobReport::failed(String::new())
        },
    };
    // A file that cannot be read is judged by its syntax alone.
    let levels = if report.steps.len() > 1 { chosen } else { vec![Level::Syntax] };
    let levels = levels.into_iter().map(word).collect();
    let counts = report.steps.into_iter().flat_map(|step| step.counts).collect();
    let messages = report.messages;
    let [errors, warnings] = [Severity::Error, Severity::Warning].map(|it| total(&messages, it));
    let file = subject.file.display().to_string();
    let judgement =
        Judgement { file, valid: errors == 0, levels, errors, warnings, counts, messages };
    if subject.json {
        print_json(&judgement);
    } else {
        invocation.console.messages(&judgement.messages);
        print_judgement(&judgement);
    }
    Ok(judgement.valid)
}

fn judge(
    invocation: &Invocation,
    host: Host,
    read: Step,
    levels: &[Level],
) -> Result<JobReport, Faults> {
    let names = GivenValue::Texts(levels.iter().copied().map(word).collect());
    let options = vec![GivenOption::from_flag("only", names)];
    let check = Step { options, ..Step::new(RoleKind::Checker, host.config.checker.clone()) };
    let steps = if levels == [Level::Syntax] { vec![read] } else { vec![read, check] };
    let mut batch = batch(invocation, host, steps)?;
    if !levels.contains(&Level::Syntax) {
        return Ok(batch.run_first().0);
    }
    batch.tolerance = Tolerance::Strict;
    let (strict, _) = batch.run_first();
    if strict.steps.len() == batch.plan.steps.len() {
        return Ok(strict);
    }
    // A fault of syntax whose meaning is clear must not hide those of the other levels.
    batch.tolerance = Tolerance::Lenient;
    let (mut lenient, _) = batch.run_first();
    lenient
        .messages
        .retain(|message| strict.messages.iter().all(|known| known.code != message.code));
    Ok(JobReport { messages: [strict.messages, lenient.messages].concat(), ..lenient })
}

fn total(messages: &[Message], severity: Severity) -> u64 {
    messages
        .iter()
        .filter(|message| message.severity == severity)
        .map(|message| message.count)
        .sum()
}

fn print_judgement(Judgement { file, valid, levels, errors, warnings, counts, .. }: &Judgement) {
    let (verdict, levels) = (if *valid { "valid" } else { "not valid" }, levels.join(", "));
    let (errors, warnings) = (counted(*errors, "error"), counted(*warnings, "warning"));
    let counts = table(counts.iter().map(|(name, count)| [format!("  {name}"), count.to_string()]));
    print(format_args!("{file} is {verdict} ({levels}): {errors}, {warnings}\n{counts}"));
}

/// The step that reads a file, and the file's size.
pub fn reading(host: &mut Host, path: &Path) -> Result<(Step, u64), Faults> {
    let input = host.open_input(path).map_err(Faults::of_input)?;
    let reader = choose_reader(host, &input).map_err(Faults::of_input)?;
    Ok((Step::on_file(RoleKind::Reader, reader.name(), path), input.size))
}

fn batch(invocation: &Invocation, host: Host, steps: Vec<Step>) -> Result<Batch, Faults> {
    let batch = Batch::new(host, &Pipeline { steps, ..Pipeline::default() }, &invocation.settings)?;
    invocation.console.diagnostics(batch.host.notes.clone());
    Ok(batch)
}
