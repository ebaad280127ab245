//! The bytes of version 1 of the C ABI. Postcard goes by position, so a field or a case that is
//! added or moved breaks every native plugin. Add to these literals, and never change one.

use std::fmt::Debug;

use serde::Serialize;
use serde::de::DeserializeOwned;
use stepflow_diagnostic::{Diagnostic, Loss, Origin, Severity, SourceFile};
use stepflow_dictionary::{Aggregate, AggregateKind, Attribute, AttributeId, AttributeKind};
use stepflow_dictionary::{DefinedType, Definitions, Entity, EntityId};
use stepflow_dictionary::{Type, TypeId, Underlying, Width};
use stepflow_model::{Catalog, Id, Location, Part, Signature};
use stepflow_protocol::native::Request;
use stepflow_protocol::*;

#[track_caller]
fn pin<T: Serialize + DeserializeOwned + Debug>(value: T, bytes: &[u8]) {
    assert_eq!(postcard::to_stdvec(&value).unwrap(), bytes, "{value:?}");
    assert_eq!(format!("{:?}", postcard::from_bytes::<T>(bytes).unwrap()), format!("{value:?}"));
}

/// Cases without data, from the first.
#[track_caller]
fn pin_cases<T: Serialize + DeserializeOwned + Debug>(cases: impl IntoIterator<Item = T>) {
    (0..).zip(cases).for_each(|(position, case)| pin(case, &[position]));
}

fn text(text: &str) -> String {
    text.into()
}

fn source() -> SourceFile {
    SourceFile::new("n", "t")
}

#[test]
fn entries() {
    assert_eq!(native::VERSION, 1);
    pin(Entry::Describe, b"\x00");
    pin(Entry::Prepare(RoleKind::Writer), b"\x01\x03");
    pin(Entry::Identify, b"\x02");
    pin(Entry::Run(RoleKind::Mapper), b"\x03\x01");
    pin_cases([RoleKind::Reader, RoleKind::Mapper, RoleKind::Checker, RoleKind::Writer]);
}

#[test]
fn requests() {
    let error = || Diagnostic::error("c", "m");
    pin(Request::Failed(error()), b"\x01\x02\x01c\x01m\x00\x00");
    pin(Request::Options, b"\x02");
    pin(Request::Tolerance, b"\x03");
    pin(Request::Timestamp, b"\x04");
    pin(Request::Report(error()), b"\x05\x02\x01c\x01m\x00\x00");
    let loss = Loss::approximated("k", "r").times(3).at(Origin::Line(7));
    pin(Request::Lose(loss), b"\x06\x01\x01k\x01r\x03\x01\x01\x07");
    pin(Request::Count(text("n"), 300), b"\x07\x01n\xAC\x02");
    pin(Request::Log(text("l")), b"\x08\x01l");
    pin(Request::Spawn(Shard { range: 2..3, data: vec![255] }), b"\x09\x02\x03\x01\xFF");
    pin(Request::Shard, b"\x0A");
    pin(Request::Findings, b"\x0B");
    pin(Request::Schemas, b"\x0C");
    pin(Request::Definitions(text("s")), b"\x0D\x01s");
    pin(Request::Sources(text("s")), b"\x0E\x01s");
    pin(Request::Font { characters: text("c"), families: vec![text("f")] }, b"\x0F\x01c\x01\x01f");
    pin(Request::InputFile, b"\x10");
    pin(Request::Read { offset: 2, length: 3 }, b"\x11\x02\x03");
    pin(Request::OutputName(2), b"\x12\x02");
    pin(Request::Write(2), b"\x13\x02");
    pin(Request::Sibling(text("n")), b"\x14\x01n");
    pin(Request::InputCount, b"\x15");
    pin(Request::Catalog(2), b"\x16\x02");
    pin(Request::Page { input: 2, index: 3 }, b"\x17\x02\x03");
    pin(Request::Header(2), b"\x18\x02");
    pin(Request::PagesWith { input: 2, kinds: vec![3] }, b"\x19\x02\x01\x03");
    pin(Request::Locate { input: 2, block: 3 }, b"\x1A\x02\x03");
    pin(Request::Referrers { input: 2, id: 3 }, b"\x1B\x02\x03");
    pin(Request::OutputSchema, b"\x1C");
    pin(Request::SetSchema(text("s")), b"\x1D\x01s");
    pin(Request::DefineSchema(text("t")), b"\x1E\x01t");
    pin(Request::PushPage, b"\x1F");
    pin(Request::SetHeader, b"\x20");
    pin(Request::ReportValues(error(), vec![4]), b"\x21\x02\x01c\x01m\x00\x00\x01\x04");
    let columns = vec![None, Some(SheetColumn { letters: text("C"), header: text("h") })];
    let sheet = SheetLayout { name: Some(text("n")), instances: 3..4, columns };
    pin(Request::DescribeSheet(sheet), b"\x22\x01\x01n\x03\x04\x02\x00\x01\x01C\x01h");
}

#[test]
fn diagnostics() {
    pin_cases([Severity::Note, Severity::Warning, Severity::Error]);
    let error = Diagnostic::error("c", "m").at(Origin::Byte(5)).at(source().place(3..4)).hint("h");
    pin(error, b"\x02\x01c\x01m\x02\x00\x00\x05\x01\x01n\x03\x04\x01\x01h");
    pin(Origin::Instance { input: 3, id: 4 }, b"\x02\x03\x04");
    pin(Loss::dropped("k", "r"), b"\x00\x01k\x01r\x01\x00");
}

#[test]
fn descriptions() {
    let option = OptionDeclaration {
        name: text("o"),
        summary: text("s"),
        kind: OptionKind::Text,
        required: true,
        default: None,
    };
    let role = Role {
        kind: RoleKind::Checker,
        extensions: vec![text("e")],
        signatures: vec![vec![255]],
        input: Accepts::Any,
        output: Some(text("x")),
        options: vec![option],
    };
    let description = Description {
        name: text("p"),
        version: text("v"),
        summary: text("s"),
        roles: vec![role],
        sources: vec![source()],
    };
    pin(
        Request::Described(description),
        b"\x00\x01p\x01v\x01s\x01\x02\x01\x01e\x01\x01\xFF\x00\x01\x01x\
          \x01\x01o\x01s\x03\x01\x00\x01\x01n\x01t",
    );
    pin([Accepts::Schema(text("s")), Accepts::Entity(text("e"))], b"\x01\x01s\x02\x01e");
    pin_cases([OptionKind::Flag, OptionKind::Integer, OptionKind::Number, OptionKind::Text]);
    pin(OptionKind::Choice(vec![text("w")]), b"\x04\x01\x01w");
    pin([OptionKind::Texts, OptionKind::Mapping, OptionKind::File], b"\x05\x06\x07");
}

#[test]
fn answers_about_the_step() {
    pin(vec![(text("o"), OptionValue::Flag(true))], b"\x01\x01o\x00\x01");
    pin(OptionValue::Integer(-2), b"\x01\x03");
    pin(OptionValue::Number(1.0), b"\x02\0\0\0\0\0\0\xF0\x3F");
    pin(OptionValue::Text(text("t")), b"\x03\x01t");
    pin(OptionValue::Texts(vec![text("t")]), b"\x04\x01\x01t");
    pin(OptionValue::Mapping(Mapping { sources: vec![source()] }), b"\x05\x01\x01n\x01t");
    pin(OptionValue::File(Attachment { name: text("n"), bytes: vec![255] }), b"\x06\x01n\x01\xFF");
    pin_cases([Tolerance::Strict, Tolerance::Lenient, Tolerance::Recover]);
    pin(Some(Shard { range: 2..3, data: vec![] }), b"\x01\x02\x03\x00");

    use FindingKind::*;
    pin_cases([Note, Warning, Dropped, Approximated]);
    let sites = vec![Site { line: Some(7), instances: vec![8] }];
    let finding = Finding { kind: Dropped, subject: text("s"), text: text("t"), count: 3, sites };
    pin(vec![finding], b"\x01\x02\x01s\x01t\x03\x01\x01\x07\x01\x08");
    pin(vec![KnownSchema { name: text("s"), given: true }], b"\x01\x01s\x01");
    pin(vec![source()], b"\x01\x01n\x01t");
    pin(Some(Font { family: text("f"), bytes: vec![255], index: 2 }), b"\x01\x01f\x01\xFF\x02");
    pin((text("n"), 300_u64), b"\x01n\xAC\x02");
    pin::<Result<(), Diagnostic>>(Ok(()), b"\x00");
    pin::<Result<(), _>>(Err(Diagnostic::error("c", "m")), b"\x01\x02\x01c\x01m\x00\x00");
}

#[test]
fn answers_about_a_model() {
    let complex = Signature::Complex(vec![Part { entity: text("B"), value_count: 5 }]);
    let kinds = vec![(Signature::Simple(text("A")), 4), (complex, 6)];
    let catalog = Catalog { schema_name: Some(text("s")), pages: 3, kinds };
    pin(catalog, b"\x01\x01s\x03\x02\x00\x01A\x04\x01\x01\x01B\x05\x06");
    pin(vec![Location(4096), Location::NOWHERE], b"\x02\x80\x20\xFF\xFF\xFF\xFF\x0F");
    pin(vec![Id(300)], b"\x01\xAC\x02");
}

#[test]
fn answers_about_a_schema() {
    let entity = Entity {
        name: text("e"),
        is_abstract: true,
        supertypes: vec![EntityId(2)],
        attributes: vec![AttributeId(3)],
    };
    let attribute = Attribute {
        name: text("a"),
        owner: EntityId(4),
        kind: AttributeKind::Inverse(AttributeId(5)),
        domain: Type::Entity(EntityId(6)),
        redeclares: Some(AttributeId(8)),
    };
    let definitions = Definitions {
        name: text("s"),
        entities: vec![entity],
        types: vec![DefinedType { name: text("t"), underlying: Underlying::Concrete(Type::Real) }],
        attributes: vec![attribute],
    };
    pin(
        Some(definitions),
        b"\x01\x01s\x01\x01e\x01\x01\x02\x01\x03\x01\x01t\x00\x01\
          \x01\x01a\x04\x03\x05\x07\x06\x01\x08",
    );
    pin_cases([AttributeKind::Required, AttributeKind::Optional, AttributeKind::Derived]);
    pin(Underlying::Enumeration(vec![text("i")]), b"\x01\x01\x01i");
    pin(Underlying::Select(vec![Type::Defined(TypeId(3))]), b"\x02\x01\x08\x03");
    pin_cases([Type::Integer, Type::Real, Type::Number, Type::Boolean, Type::Logical]);
    pin(Type::String(Some(Width { most: 22, is_fixed: true })), b"\x05\x01\x16\x01");
    pin([Type::Binary(None), Type::Generic, Type::GenericEntity], b"\x06\x00\x0A\x0B");

    use AggregateKind::*;
    pin_cases([Array, List, Set, Bag, Any]);
    let aggregate = Aggregate {
        kind: Bag,
        lower: Some(2),
        upper: None,
        unique_members: true,
        optional_members: false,
        member: Type::Number,
    };
    pin(Type::Aggregate(Box::new(aggregate)), b"\x09\x03\x01\x04\x00\x01\x00\x02");
}
