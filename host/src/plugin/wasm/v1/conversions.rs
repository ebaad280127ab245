//! Diagnostics, descriptions and options, to and from their WIT forms.

use stepflow_diagnostic::{Diagnostic, Effect, Loss, Origin, Place, Severity, SourceFile};
use stepflow_model::{Catalog, Signature};
use stepflow_protocol::{Accepts, Description, OptionDeclaration, OptionKind, OptionValue};
use stepflow_protocol::{Finding, FindingKind, Role, RoleKind, Site};

use super::wit::{descriptions, diagnostics, history, models};

/// Both ways between two enums with the same unit variants.
macro_rules! same_variants {
    ($ours:ty, $theirs:ty: $($variant:ident),*) => {
        same_variants!(@one_way $ours, $theirs: $($variant),*);
        same_variants!(@one_way $theirs, $ours: $($variant),*);
    };
    (@one_way $from:ty, $to:ty: $($variant:ident),*) => {
        impl From<$from> for $to {
            fn from(value: $from) -> Self {
                type Other = $from;
                match value { $(Other::$variant => Self::$variant),* }
            }
        }
    };
}

same_variants!(Severity, diagnostics::Severity: Note, Warning, Error);
same_variants!(Effect, diagnostics::Effect: Dropped, Approximated);
same_variants!(FindingKind, history::FindingKind: Note, Warning, Dropped, Approximated);
same_variants!(RoleKind, descriptions::RoleKind: Reader, Mapper, Checker, Writer);

impl From<diagnostics::Diagnostic> for Diagnostic {
    fn from(given: diagnostics::Diagnostic) -> Self {
        let place = |place| match place {
            diagnostics::Place::Input(origin) => Place::Input(Origin::from(origin)),
            diagnostics::Place::Source(it) => {
                Place::Source { file: it.file, bytes: it.start..it.end }
            }
        };
        let mut diagnostic = Self::new(given.severity.into(), given.code, given.message);
        diagnostic.places = given.places.into_iter().map(place).collect();
        diagnostic.hint = given.hint;
        diagnostic
    }
}

/// A refusal of the host has no place that the plugin could use.
impl From<Diagnostic> for diagnostics::Diagnostic {
    fn from(Diagnostic { severity, code, message, hint, .. }: Diagnostic) -> Self {
        Self { severity: severity.into(), code, message, places: Vec::new(), hint }
    }
}

impl From<diagnostics::Origin> for Origin {
    fn from(origin: diagnostics::Origin) -> Self {
        match origin {
            diagnostics::Origin::Byte(offset) => Self::Byte(offset),
            diagnostics::Origin::Line(line) => Self::Line(line),
            diagnostics::Origin::Instance(it) => Self::Instance { input: it.input, id: it.id },
        }
    }
}

impl From<diagnostics::Loss> for Loss {
    fn from(given: diagnostics::Loss) -> Self {
        let mut loss = Self::new(given.effect.into(), given.kind, given.reason).times(given.count);
        loss.origin = given.origin.map(Into::into);
        loss
    }
}

impl From<SourceFile> for diagnostics::SourceFile {
    fn from(SourceFile { name, text }: SourceFile) -> Self {
        Self { name, text }
    }
}

impl From<descriptions::Description> for Description {
    fn from(given: descriptions::Description) -> Self {
        let descriptions::Description { name, version, summary, roles, sources } = given;
        let sources = sources.into_iter().map(|it| SourceFile::new(it.name, it.text)).collect();
        Self { name, version, summary, roles: roles.into_iter().map(role).collect(), sources }
    }
}

fn role(given: descriptions::Role) -> Role {
    let descriptions::Role { kind, extensions, signatures, input, output, options } = given;
    let input = match input {
        descriptions::Accepts::Any => Accepts::Any,
        descriptions::Accepts::Schema(name) => Accepts::Schema(name),
        descriptions::Accepts::Entity(name) => Accepts::Entity(name),
    };
    let options = options.into_iter().map(option_declaration).collect();
    Role { kind: kind.into(), extensions, signatures, input, output, options }
}

fn option_declaration(given: descriptions::OptionDeclaration) -> OptionDeclaration {
    use descriptions::{OptionKind as Kind, OptionValue as Value};
    let descriptions::OptionDeclaration { name, summary, kind, required, default } = given;
    let kind = match kind {
        Kind::Flag => OptionKind::Flag,
        Kind::Integer => OptionKind::Integer,
        Kind::Number => OptionKind::Number,
        Kind::Text => OptionKind::Text,
        Kind::Choice(words) => OptionKind::Choice(words),
        Kind::Texts => OptionKind::Texts,
        Kind::Mapping => OptionKind::Mapping,
        Kind::File => OptionKind::File,
    };
    let default = default.and_then(|default| match default {
        Value::Flag(flag) => Some(flag.into()),
        Value::Integer(integer) => Some(integer.into()),
        Value::Number(number) => number.is_finite().then(|| number.into()),
        Value::Text(text) => Some(text.into()),
        Value::Texts(texts) => Some(texts.into()),
        Value::Mapping(_) | Value::File(_) => None,
    });
    OptionDeclaration { name, summary, kind, required, default }
}

impl From<OptionValue> for descriptions::OptionValue {
    fn from(value: OptionValue) -> Self {
        match value {
            OptionValue::Flag(flag) => Self::Flag(flag),
            OptionValue::Integer(integer) => Self::Integer(integer),
            OptionValue::Number(number) => Self::Number(number),
            OptionValue::Text(text) => Self::Text(text),
            OptionValue::Texts(texts) => Self::Texts(texts),
            OptionValue::Mapping(it) => {
                Self::Mapping(it.sources.into_iter().map(Into::into).collect())
            }
            OptionValue::File(it) => {
                Self::File(descriptions::Attachment { name: it.name, bytes: it.bytes })
            }
        }
    }
}

pub fn finding(Finding { kind, subject, text, count, sites }: Finding) -> history::Finding {
    let sites = sites.into_iter().map(|Site { line, instances }| history::Site { line, instances });
    history::Finding { kind: kind.into(), subject, text, count, sites: sites.collect() }
}

pub fn catalog(catalog: Catalog) -> models::Catalog {
    let signature = |signature| match signature {
        Signature::Simple(entity) => models::Signature::Simple(entity),
        Signature::Complex(parts) => models::Signature::Complex(
            parts.into_iter().map(|it| (it.entity, it.value_count)).collect(),
        ),
    };
    let kinds = catalog.kinds.into_iter().map(|(kind, count)| (signature(kind), count)).collect();
    models::Catalog { schema: catalog.schema_name, pages: catalog.pages, kinds }
}
