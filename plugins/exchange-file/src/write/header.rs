//! A valid header, from the options, the model's own header and the defaults, in that order.

use std::iter;

use stepflow_plugin::model::Record;
use stepflow_plugin::{Context, Loss, Model, OutputFile, Value};

use super::{Encoder, Line, WriteOptions};
use crate::header::{
    self, FILE_SCHEMA, Form, HeaderEntity, REQUIRED, SchemaIdentifier, TIME_STAMP,
};

pub fn write(context: &Context, options: &WriteOptions, model: &Model, file: &mut OutputFile) {
    let mut others: Vec<_> = model.header().collect();
    for entity in &REQUIRED {
        let position = others.iter().position(|&record| header::name_of(record) == entity.name);
        let own = position.map(|position| others.remove(position));
        if own.is_some_and(|own| has_surplus(entity, own)) {
            context.lose(Loss::dropped("part of the header", "the standard has no place for it"));
        }
        let mut own_values = own.into_iter().flat_map(Record::values);
        let mut line = Line::default();
        entity.name.bytes().chain(*b"(").for_each(|byte| line.push(byte));
        for field in entity.fields {
            let own_value = own_values.next();
            let strings = chosen(options, field.name)
                .or_else(|| kept(entity, field.name, own_value?))
                .unwrap_or_else(|| vec![default(field.name, context, model, file)]);
            write_field(&mut line, field.form, &strings);
        }
        line.close_list();
        line.end_statement();
        file.push(line.bytes());
    }
    for record in others {
        match further_entity(record) {
            Some(line) => file.push(line.bytes()),
            None => context.lose(Loss::dropped("part of the header", "it cannot be written")),
        }
    }
}

fn chosen(options: &WriteOptions, field: &str) -> Option<Vec<String>> {
    let one = |text: &Option<String>| text.clone().map(|text| vec![text]);
    let strings = match field {
        "description" => options.description.clone(),
        "name" => one(&options.name),
        "author" => options.author.clone(),
        "organization" => options.organization.clone(),
        "preprocessor_version" => one(&options.preprocessor),
        "originating_system" => one(&options.originating_system),
        "authorization" => one(&options.authorization),
        "schema_identifiers" => one(&options.file_schema),
        _ => None,
    };
    strings.filter(|strings| !strings.is_empty())
}

fn kept(entity: &HeaderEntity, field: &str, value: Value) -> Option<Vec<String>> {
    let strings = header::strings_of(value);
    let strings: Vec<_> = match entity.name {
        FILE_SCHEMA => strings.map(|text| SchemaIdentifier::parse(text).normalized()).collect(),
        _ if field == TIME_STAMP => strings.filter(|text| !text.is_empty()).map(padded).collect(),
        _ => strings.map(String::from).collect(),
    };
    (!strings.is_empty()).then_some(strings)
}

/// `2009-2-25T9:05:00+9:00` with its leading zeros. Any other text is left as it is.
fn padded(time_stamp: &str) -> String {
    let pad = |number: &str| {
        let is_short = number.bytes().take_while(u8::is_ascii_digit).count() == 1;
        format!("{}{number}", if is_short { "0" } else { "" })
    };
    let padded: String = time_stamp.split_inclusive(['-', 'T', ':', '+']).map(pad).collect();
    if header::is_time_stamp(&padded) { padded } else { time_stamp.into() }
}

fn default(field: &str, context: &Context, model: &Model, file: &OutputFile) -> String {
    match field {
        "implementation_level" => "2;1".into(),
        "name" => file.name(),
        TIME_STAMP => context.iso_timestamp() + "+00:00",
        "preprocessor_version" => concat!("stepflow ", env!("CARGO_PKG_VERSION")).into(),
        "schema_identifiers" => model.schema_name().unwrap_or_default().to_ascii_uppercase(),
        _ => String::new(),
    }
}

/// Whether the entity has values that are neither strings of its fields nor blanks.
fn has_surplus(entity: &HeaderEntity, record: Record) -> bool {
    let is_foreign = |value: Value| value.is_set() && value.text().is_none();
    let mut values = record.values();
    let in_fields = values.by_ref().take(entity.fields.len()).any(|value| match value {
        Value::List(mut members) => members.any(is_foreign),
        single => is_foreign(single),
    });
    in_fields || values.any(|value| value.is_set() && value != Value::Text(""))
}

fn write_field(line: &mut Line, form: Form, strings: &[String]) {
    match form {
        Form::Text => line.string(&strings.join(", ")),
        Form::Texts => {
            line.push(b'(');
            for text in strings {
                line.string(text);
                line.push(b',');
            }
            line.close_list();
        }
    }
    line.push(b',');
}

/// One that the standard does not know becomes the user's own.
fn further_entity(record: Record) -> Option<Line> {
    let name = header::name_of(record);
    let mut encoder = Encoder::default();
    if !header::may_follow(name) {
        encoder.line.push(b'!');
    }
    let mut values = record.values();
    encoder.record(name, values.len(), &mut values, &mut iter::empty()).ok()?;
    encoder.line.end_statement();
    Some(encoder.line)
}
