//! One self-contained schema from many (ISO 10303-11, Annex G).

mod algorithm;
mod declaration;
mod expression;
mod layout;
mod printer;

use std::collections::BTreeMap;

use stepflow_diagnostic::{Diagnostic, SourceFile};

use crate::ast::{Declaration, Literal, Underlying, UnitKind};
use crate::resolve::folded;
use crate::{DeclId, Resolved, SchemaId, resolve};
use printer::Printer;

/// The text of a schema with all that it interfaces, under the same name.
///
/// Selects and enumerations are completed with their extensions. What is not interfaced is
/// pruned from selects and supertype expressions. Strings that name a type follow it.
pub fn longform(schema: &str, sources: &[SourceFile]) -> Result<String, Vec<Diagnostic>> {
    let resolved = resolve(schema, sources)?;
    if let Some((id, mapping)) = resolved.schemas().find(|(_, it)| it.kind != UnitKind::Schema) {
        let message = format!("`{}` is EXPRESS-X, which has no long form", mapping.name);
        let error = Diagnostic::error("express.wrong-kind", message)
            .at(resolved.place(id, mapping.name.span))
            .hint("give a SCHEMA");
        return Err(vec![error]);
    }
    let mut texts = BTreeMap::new();
    let declarations = resolved.declarations().map(|(id, _)| id);
    let mut pending: Vec<_> = declarations.filter(|&id| !is_dispensable(&resolved, id)).collect();
    while let Some(id) = pending.pop() {
        let name = folded(resolved.selection.name(&resolved.library, id));
        texts.entry((Section::of(resolved.declaration(id)), name, id)).or_insert_with(|| {
            let (text, mentioned) = Printer::print(&resolved, id);
            pending.extend(mentioned);
            text
        });
    }
    let texts = texts.into_iter().map(|((section, ..), text)| (section, text));
    Ok(assemble(&resolved, texts.filter(|(_, text)| !text.is_empty())))
}

/// An imported select that only extends its base, or that pruning has emptied, is left out
/// unless something mentions it.
fn is_dispensable(resolved: &Resolved, id: DeclId) -> bool {
    let Some(Underlying::Select(select)) = resolved.declaration(id).underlying() else {
        return false;
    };
    id.schema != SchemaId::ROOT && (select.based_on.is_some() || is_empty_select(resolved, id))
}

fn is_empty_select(resolved: &Resolved, id: DeclId) -> bool {
    let dictionary = resolved.dictionary();
    resolved
        .type_id(id)
        .is_some_and(|ty| dictionary.is_select(ty) && dictionary.choices(ty).is_empty())
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Section {
    Constants,
    Types,
    Entities,
    Constraints,
    Rules,
    Algorithms,
}

impl Section {
    fn of(declaration: &Declaration) -> Self {
        match declaration {
            Declaration::Constant(_) => Self::Constants,
            Declaration::Type(_) => Self::Types,
            Declaration::Entity(_) => Self::Entities,
            Declaration::SubtypeConstraint(_) => Self::Constraints,
            Declaration::Rule(_) => Self::Rules,
            _ => Self::Algorithms,
        }
    }
}

fn assemble(resolved: &Resolved, texts: impl Iterator<Item = (Section, String)>) -> String {
    let root = resolved.schema(SchemaId::ROOT);
    let version =
        root.version.clone().map(|it| format!(" {}", expression::literal(&Literal::String(it))));
    let mut blocks = vec![format!("SCHEMA {}{};\n", root.name, version.unwrap_or_default())];
    let (constants, others): (Vec<_>, Vec<_>) = texts.partition(|it| it.0 == Section::Constants);
    if !constants.is_empty() {
        let lines: String = constants.into_iter().map(|(_, text)| text).collect();
        blocks.push(format!("CONSTANT\n{lines}END_CONSTANT;\n"));
    }
    blocks.extend(others.into_iter().map(|(_, text)| text));
    blocks.push("END_SCHEMA;\n".into());
    blocks.join("\n")
}
