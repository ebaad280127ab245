//! What the standard asks of the header's entities.

use stepflow_plugin::model::{Page, Record};
use stepflow_plugin::{Diagnostic, Origin, Value};

use super::report::Reporter;
use crate::header::{
    self, FILE_SCHEMA, Form, HeaderEntity, REQUIRED, SchemaIdentifier, TIME_STAMP,
};

pub fn check(entities: &Page, start: Origin, reporter: &Reporter) {
    let report = |origin: Option<Origin>, message: String| {
        let warning = Diagnostic::warning("part21.header", message);
        reporter.forbidden(warning.at(origin.unwrap_or(start)));
    };
    for entity in &REQUIRED {
        match entities.records().find(|&record| header::name_of(record) == entity.name) {
            None => report(None, format!("the header lacks {}", entity.name)),
            Some(record) => {
                // A blank that is spelled wrongly is so common that only a validation mentions it.
                let faults = faults_of(entity, record, reporter.is_strict());
                faults.into_iter().for_each(|message| report(record.origin(), message));
                for message in blemishes_of(entity, record).filter(|_| reporter.is_strict()) {
                    let warning = Diagnostic::warning("part21.header", message);
                    reporter.context.report(warning.at(record.origin().unwrap_or(start)));
                }
            }
        }
    }
    let mut due = REQUIRED.iter().map(|entity| entity.name);
    for record in entities.records() {
        let name = header::name_of(record);
        if header::is_required(name) {
            if !due.any(|due| due == name) {
                report(record.origin(), format!("{name} is repeated or out of order"));
            }
        } else if !header::may_follow(name) {
            let message = format!("{name} is not a header entity: one's own start with `!`");
            report(record.origin(), message);
        } else if due.by_ref().count() > 0 {
            report(record.origin(), format!("{name} must come after {FILE_SCHEMA}"));
        }
    }
}

fn faults_of(entity: &HeaderEntity, record: Record, minds_blanks: bool) -> Vec<String> {
    let (name, expected, given) = (entity.name, entity.fields.len(), record.values().len());
    let mut faults = Vec::new();
    if given != expected {
        faults.push(format!("{name} takes {expected} values, but has {given}"));
    }
    for (field, value) in entity.fields.iter().zip(record.values()) {
        let is_blank =
            value == Value::Unset || matches!(value, Value::List(list) if list.is_empty());
        if !fits(value, field.form) && (minds_blanks || !is_blank) {
            let form = match field.form {
                Form::Text => "a string",
                Form::Texts => "a list of at least one string",
            };
            faults.push(format!("{name}.{} must be {form}, not {value}", field.name));
        }
    }
    if name == FILE_SCHEMA {
        for text in record.values().take(1).flat_map(header::strings_of) {
            let identifier = SchemaIdentifier::parse(text);
            if identifier.has_spaces() {
                let name = identifier.name();
                faults.push(format!("a schema's name has no spaces: '{text}' stands for {name}"));
            }
        }
    }
    faults
}

/// What the standard does not want in the strings, but no program is troubled by.
fn blemishes_of(entity: &HeaderEntity, record: Record) -> impl Iterator<Item = String> {
    let width = if entity.name == FILE_SCHEMA { 1024 } else { 256 };
    entity.fields.iter().zip(record.values()).filter_map(move |(field, value)| {
        let mut strings = header::strings_of(value);
        let demand = if field.name == TIME_STAMP {
            strings
                .any(|text| !header::is_time_stamp(text))
                .then(|| "look like 2024-01-31T09:05:00".into())
        } else {
            strings
                .any(|text| text.chars().count() > width)
                .then(|| format!("have at most {width} characters"))
        };
        Some(format!("{}.{} should {}", entity.name, field.name, demand?))
    })
}

fn fits(value: Value, form: Form) -> bool {
    match (form, value) {
        (Form::Text, Value::Text(_)) => true,
        (Form::Texts, Value::List(mut members)) => {
            !members.is_empty() && members.all(|member| fits(member, Form::Text))
        }
        _ => false,
    }
}
