//! The remarks in square brackets that tie the schema to the file. Its first comment explains them.

use rustc_hash::FxHashMap;
use stepflow_plugin::{Diagnostic, Place, Result, SourceFile};

use super::group::Code;

/// When a part ends.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum End {
    /// At a group that it has no place for, and that something round it has.
    Open,
    At(Code),
    WithRecord,
}

/// Which value of the opening group chooses a subtype.
#[derive(Debug, Clone, Copy)]
pub enum Choice {
    Equal(i64),
    Bit(i64),
}

#[derive(Debug, Default)]
pub struct EntityRemark<'s> {
    pub record_types: Vec<&'s str>,
    pub counts: Vec<Code>,
    pub choice: Option<Choice>,
    pub attributes: Vec<(&'s str, AttributeRemark<'s>)>,
}

#[derive(Debug, Default)]
pub struct AttributeRemark<'s> {
    pub codes: Vec<Code>,
    pub scopes: Vec<&'s str>,
    pub default: &'s str,
    pub is_joined: bool,
    pub per: Option<Code>,
    pub end: Option<End>,
    pub holds_contents: bool,
}

/// By the name of the entity, in lower case.
pub type Remarks<'s> = FxHashMap<String, EntityRemark<'s>>;

pub fn parse(sources: &[SourceFile]) -> Result<Remarks<'_>> {
    let mut remarks = Remarks::default();
    for source in sources {
        let (mut offset, mut entity) = (0, None);
        for line in source.text.split_inclusive('\n') {
            offset += line.len();
            let malformed = || malformed(source.place(offset - line.len()..offset));
            let (declaration, remark) = line.split_once("--").unwrap_or((line, ""));
            let mut words =
                declaration.split([' ', '\t', ';', ':']).filter(|word| !word.is_empty());
            match (words.next(), words.next()) {
                (Some("ENTITY"), Some(name)) => {
                    let parsed = of_entity(remark).ok_or_else(malformed)?;
                    let slot = remarks.entry(name.trim().to_ascii_lowercase());
                    entity = Some(slot.insert_entry(parsed).into_mut());
                }
                (Some(name), Some(_)) => {
                    if let (Some(entity), Some(remark)) = (&mut entity, brackets(remark).next()) {
                        entity.attributes.push((name, of_attribute(remark).ok_or_else(malformed)?));
                    }
                }
                _ => {}
            }
        }
    }
    Ok(remarks)
}

/// What stands in each pair of brackets at the start of a remark.
fn brackets(mut remark: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let inside;
        (inside, remark) = remark.trim_start().strip_prefix('[')?.split_once(']')?;
        Some(inside)
    })
}

fn of_entity(remark: &str) -> Option<EntityRemark<'_>> {
    let mut parsed = EntityRemark::default();
    for inside in brackets(remark) {
        match inside.split_whitespace().collect::<Vec<_>>()[..] {
            [_, "=", value] => parsed.choice = Some(Choice::Equal(value.parse().ok()?)),
            [_, "&", bit] => parsed.choice = Some(Choice::Bit(bit.parse().ok()?)),
            ["counts", ref codes @ ..] => {
                parsed.counts =
                    codes.iter().map(|code| code.parse().ok()).collect::<Option<_>>()?;
            }
            ref types => parsed.record_types.extend(types),
        }
    }
    Some(parsed)
}

fn of_attribute(inside: &str) -> Option<AttributeRemark<'_>> {
    let (inside, default) = inside.split_once('=').unwrap_or((inside, ""));
    let mut parsed = AttributeRemark { default: default.trim(), ..Default::default() };
    let mut words = inside.split_whitespace();
    while let Some(word) = words.next() {
        match (word, word.split_once("..")) {
            ("contents", _) => parsed.holds_contents = true,
            ("joined", _) => parsed.is_joined = true,
            ("per", _) => parsed.per = Some(words.next()?.parse().ok()?),
            (_, Some((first, last))) => {
                parsed.codes.push(first.parse().ok()?);
                parsed.end = Some(if last.is_empty() {
                    End::WithRecord
                } else {
                    End::At(last.parse().ok()?)
                });
            }
            _ if word.starts_with(|c: char| c.is_ascii_digit()) => {
                parsed.codes.push(word.parse().ok()?);
            }
            _ => parsed.scopes.push(word),
        }
    }
    (parsed.holds_contents == parsed.codes.is_empty()).then_some(parsed)
}

fn malformed(place: Place) -> Diagnostic {
    Diagnostic::error("dxf.remark", "the reader cannot follow this remark")
        .at(place)
        .hint("the first comment of the schema `dxf` lists the forms")
}
