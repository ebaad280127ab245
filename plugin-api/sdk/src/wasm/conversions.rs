//! Diagnostics, descriptions and options, to and from their WIT forms.

use stepflow_protocol::{Accepts, Description, Finding, FindingKind, Role, RoleKind, Site};

use super::bindings::wit::{descriptions, diagnostics, history};
use crate::{Attachment, Diagnostic, Effect, Loss, Mapping, OptionDeclaration, OptionKind};
use crate::{OptionValue, Origin, Place, Severity, SourceFile};

impl From<Diagnostic> for diagnostics::Diagnostic {
    fn from(diagnostic: Diagnostic) -> Self {
        Self {
            severity: match diagnostic.severity {
                Severity::Note => diagnostics::Severity::Note,
                Severity::Warning => diagnostics::Severity::Warning,
                Severity::Error => diagnostics::Severity::Error,
            },
            code: diagnostic.code,
            message: diagnostic.message,
            places: diagnostic.places.into_iter().map(Into::into).collect(),
            hint: diagnostic.hint,
        }
    }
}

impl From<Place> for diagnostics::Place {
    fn from(place: Place) -> Self {
        match place {
            Place::Input(origin) => Self::Input(origin.into()),
            Place::Source { file, bytes } => {
                Self::Source(diagnostics::SourceSpan { file, start: bytes.start, end: bytes.end })
            }
        }
    }
}

impl From<Origin> for diagnostics::Origin {
    fn from(origin: Origin) -> Self {
        match origin {
            Origin::Byte(offset) => Self::Byte(offset),
            Origin::Line(line) => Self::Line(line),
            Origin::Instance { input, id } => {
                Self::Instance(diagnostics::InstanceOrigin { input, id })
            }
        }
    }
}

impl From<Loss> for diagnostics::Loss {
    fn from(loss: Loss) -> Self {
        Self {
            effect: match loss.effect {
                Effect::Dropped => diagnostics::Effect::Dropped,
                Effect::Approximated => diagnostics::Effect::Approximated,
            },
            kind: loss.kind,
            reason: loss.reason,
            count: loss.count,
            origin: loss.origin.map(Into::into),
        }
    }
}

impl From<diagnostics::SourceFile> for SourceFile {
    fn from(file: diagnostics::SourceFile) -> Self {
        Self { name: file.name, text: file.text }
    }
}

impl From<SourceFile> for diagnostics::SourceFile {
    fn from(file: SourceFile) -> Self {
        Self { name: file.name, text: file.text }
    }
}

/// A refusal of the host, to be passed back to it.
pub fn refusal(refusal: diagnostics::Diagnostic) -> Diagnostic {
    let mut error = Diagnostic::error(refusal.code, refusal.message);
    error.hint = refusal.hint;
    error
}

pub fn finding(
    history::Finding { kind, subject, text, count, sites }: history::Finding,
) -> Finding {
    let kind = match kind {
        history::FindingKind::Note => FindingKind::Note,
        history::FindingKind::Warning => FindingKind::Warning,
        history::FindingKind::Dropped => FindingKind::Dropped,
        history::FindingKind::Approximated => FindingKind::Approximated,
    };
    let site = |history::Site { line, instances }| Site { line, instances };
    Finding { kind, subject, text, count, sites: sites.into_iter().map(site).collect() }
}

pub fn description(description: Description) -> descriptions::Description {
    descriptions::Description {
        name: description.name,
        version: description.version,
        summary: description.summary,
        roles: description.roles.into_iter().map(role).collect(),
        sources: description.sources.into_iter().map(Into::into).collect(),
    }
}

fn role(role: Role) -> descriptions::Role {
    descriptions::Role {
        kind: match role.kind {
            RoleKind::Reader => descriptions::RoleKind::Reader,
            RoleKind::Mapper => descriptions::RoleKind::Mapper,
            RoleKind::Checker => descriptions::RoleKind::Checker,
            RoleKind::Writer => descriptions::RoleKind::Writer,
        },
        extensions: role.extensions,
        signatures: role.signatures,
        input: match role.input {
            Accepts::Any => descriptions::Accepts::Any,
            Accepts::Schema(name) => descriptions::Accepts::Schema(name),
            Accepts::Entity(name) => descriptions::Accepts::Entity(name),
        },
        output: role.output,
        options: role.options.into_iter().map(Into::into).collect(),
    }
}

impl From<descriptions::RoleKind> for RoleKind {
    fn from(kind: descriptions::RoleKind) -> Self {
        match kind {
            descriptions::RoleKind::Reader => Self::Reader,
            descriptions::RoleKind::Mapper => Self::Mapper,
            descriptions::RoleKind::Checker => Self::Checker,
            descriptions::RoleKind::Writer => Self::Writer,
        }
    }
}

impl From<OptionDeclaration> for descriptions::OptionDeclaration {
    fn from(option: OptionDeclaration) -> Self {
        use descriptions::{OptionKind as Kind, OptionValue as Default};
        Self {
            name: option.name,
            summary: option.summary,
            kind: match option.kind {
                OptionKind::Flag => Kind::Flag,
                OptionKind::Integer => Kind::Integer,
                OptionKind::Number => Kind::Number,
                OptionKind::Text => Kind::Text,
                OptionKind::Choice(words) => Kind::Choice(words),
                OptionKind::Texts => Kind::Texts,
                OptionKind::Mapping => Kind::Mapping,
                OptionKind::File => Kind::File,
            },
            required: option.required,
            default: option.default.and_then(|default| match default {
                OptionValue::Flag(flag) => Some(Default::Flag(flag)),
                OptionValue::Integer(integer) => Some(Default::Integer(integer)),
                OptionValue::Number(number) => Some(Default::Number(number)),
                OptionValue::Text(text) => Some(Default::Text(text)),
                OptionValue::Texts(texts) => Some(Default::Texts(texts)),
                OptionValue::Mapping(_) | OptionValue::File(_) => None,
            }),
        }
    }
}

impl From<descriptions::OptionValue> for OptionValue {
    fn from(value: descriptions::OptionValue) -> Self {
        use descriptions::OptionValue as Given;
        match value {
            Given::Flag(flag) => Self::Flag(flag),
            Given::Integer(integer) => Self::Integer(integer),
            Given::Number(number) => Self::Number(number),
            Given::Text(text) => Self::Text(text),
            Given::Texts(texts) => Self::Texts(texts),
            Given::File(file) => Self::File(Attachment { name: file.name, bytes: file.bytes }),
            Given::Mapping(files) => {
                Self::Mapping(Mapping { sources: files.into_iter().map(Into::into).collect() })
            }
        }
    }
}
