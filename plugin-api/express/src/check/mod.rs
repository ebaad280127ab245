//! The faults that do not stand in the way of a dictionary: those in expressions and algorithms,
//! and declarations that break a rule of the language.
//!
//! An error is something that cannot work. A warning is something illegal or useless whose
//! meaning is clear all the same, as published schemas have it.

mod algorithm;
mod annex;
mod attribute;
mod call;
mod checker;
mod declaration;
mod entity;
mod expression;
mod operation;
mod specialization;
mod type_name;
mod typing;

use rustc_hash::FxHashMap;
use stepflow_diagnostic::{Diagnostic, Place, SourceFile};

use crate::Resolved;
use crate::ast::UnitKind;
use checker::Checker;
use typing::Typing;

/// Every fault in the named schemas, those in rules and algorithms included, in the order of
/// the text. Of a schema that they import, only what [`compile`](crate::compile) would report.
///
/// The maps, views and algorithms of EXPRESS-X are left to the engine that runs them.
pub fn check(schemas: &[&str], sources: &[SourceFile]) -> Vec<Diagnostic> {
    let mut schemas = schemas.to_vec();
    let mut diagnostics = annex::set_aside(&mut schemas, sources);
    if let Some(resolved) = Resolved::of_library(&schemas, sources, &mut diagnostics) {
        let typing = Typing::new(&resolved);
        for (id, schema) in resolved.schemas() {
            if schema.kind == UnitKind::Schema && schemas.iter().any(|name| schema.name.is(name)) {
                Checker::new(&resolved, &typing, id, &mut diagnostics).schema();
            }
        }
    }
    let file_order: FxHashMap<_, _> = sources.iter().map(|source| &source.name).zip(0..).collect();
    diagnostics.sort_by_key(|diagnostic| match diagnostic.places.first() {
        Some(Place::Source { file, bytes }) => Some((file_order.get(file), bytes.start)),
        _ => None,
    });
    // The names of `x, y : t := e` each have a copy of the type and the value.
    diagnostics.dedup();
    diagnostics
}
