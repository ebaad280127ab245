//! The entities of the header section (ISO 10303-21, clause 8).

use stepflow_plugin::Value;
use stepflow_plugin::model::Record;

pub struct HeaderEntity {
    pub name: &'static str,
    pub fields: &'static [Field],
}

pub struct Field {
    pub name: &'static str,
    pub form: Form,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    Text,
    /// A list of at least one string.
    Texts,
}

const fn text(name: &'static str) -> Field {
    Field { name, form: Form::Text }
}

const fn texts(name: &'static str) -> Field {
    Field { name, form: Form::Texts }
}

pub const TIME_STAMP: &str = "time_stamp";
pub const FILE_SCHEMA: &str = "FILE_SCHEMA";

/// Every header starts with these, in this order.
pub const REQUIRED: [HeaderEntity; 3] = [
    HeaderEntity {
        name: "FILE_DESCRIPTION",
        fields: &[texts("description"), text("implementation_level")],
    },
    HeaderEntity {
        name: "FILE_NAME",
        fields: &[
            text("name"),
            text(TIME_STAMP),
            texts("author"),
            texts("organization"),
            text("preprocessor_version"),
            text("originating_system"),
            text("authorization"),
        ],
    },
    HeaderEntity { name: FILE_SCHEMA, fields: &[texts("schema_identifiers")] },
];

const OPTIONAL: [&str; 4] =
    ["FILE_POPULATION", "SCHEMA_POPULATION", "SECTION_CONTEXT", "SECTION_LANGUAGE"];

pub fn name_of(record: Record<'_>) -> &str {
    record.signature().entity_names().next().unwrap_or_default()
}

pub fn is_required(entity: &str) -> bool {
    REQUIRED.iter().any(|required| required.name == entity)
}

/// Whether the entity may follow the required ones. Users' own start with `!`.
pub fn may_follow(entity: &str) -> bool {
    entity.starts_with('!') || OPTIONAL.contains(&entity)
}

/// The strings of a value that should be a string or a list of them.
pub fn strings_of(value: Value<'_>) -> impl Iterator<Item = &str> {
    value.text().into_iter().chain(value.members().filter_map(Value::text))
}

/// Whether a time stamp starts as ISO 8601 has it. Fractions and the zone may follow.
pub fn is_time_stamp(text: &str) -> bool {
    let shape = text.bytes().map(|byte| if byte.is_ascii_digit() { b'0' } else { byte });
    shape.take(19).eq(*b"0000-00-00T00:00:00")
}

/// The parts of an entry of `FILE_SCHEMA`: `AUTOMOTIVE_DESIGN { 1 0 10303 214 }`.
pub struct SchemaIdentifier<'a> {
    written_name: &'a str,
    object_identifier: &'a str,
}

impl<'a> SchemaIdentifier<'a> {
    pub fn parse(text: &'a str) -> Self {
        let (name, object_identifier) = text.split_at(text.find('{').unwrap_or(text.len()));
        Self { written_name: name.trim(), object_identifier }
    }

    /// The name as EXPRESS would have it, with underscores for spaces.
    pub fn name(&self) -> String {
        self.written_name.split_whitespace().collect::<Vec<_>>().join("_")
    }

    pub fn has_spaces(&self) -> bool {
        self.written_name.contains(char::is_whitespace)
    }

    /// As the standard wants it written.
    pub fn normalized(&self) -> String {
        let name = self.name().to_ascii_uppercase();
        format!("{name} {}", self.object_identifier).trim_end().into()
    }
}
