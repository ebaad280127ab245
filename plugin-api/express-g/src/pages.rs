//! Deals a schema's own declarations out to pages that are small enough to read.

use rustc_hash::FxHashSet;
use stepflow_dictionary::{Type, Underlying};
use stepflow_express::ast::Declaration;
use stepflow_express::{DeclId, Resolved, SchemaId};

use crate::drafter::{declaration_of, innermost};

/// A page is full once it has about this many lines.
const LINES_PER_PAGE: usize = 36;

/// Subtypes follow their first supertype, and types the first declaration that needs them, so
/// that most lines stay on one page.
pub fn paginate(resolved: &Resolved) -> Vec<Vec<DeclId>> {
    let own = resolved.declarations().map(|(id, _)| id).filter(|id| id.schema == SchemaId::ROOT);
    let (entities, others): (Vec<_>, Vec<_>) =
        own.partition(|&id| resolved.entity_id(id).is_some());
    let types = others.into_iter().filter(|&id| resolved.type_id(id).is_some());
    let roots = entities.iter().copied().filter(|&id| own_supertype(resolved, id).is_none());
    let mut pending: Vec<_> = roots.chain(types).collect();
    pending.reverse();

    let (mut pages, mut seen) = (Vec::<Vec<DeclId>>::new(), FxHashSet::default());
    let mut room = 0;
    while let Some(id) = pending.pop() {
        if !seen.insert(id) {
            continue;
        }
        let lines = line_count(resolved, id);
        match pages.last_mut() {
            Some(page) if lines <= room => page.push(id),
            _ => {
                pages.push(vec![id]);
                room = LINES_PER_PAGE;
            }
        }
        room = room.saturating_sub(lines);
        let subtypes = entities.iter().rev().filter(|&&it| own_supertype(resolved, it) == Some(id));
        pending.extend(subtypes);
        pending.extend(own_types_needed(resolved, id).into_iter().rev());
    }
    pages
}

fn own_supertype(resolved: &Resolved, id: DeclId) -> Option<DeclId> {
    let supertypes = resolved.dictionary()[resolved.entity_id(id)?].supertypes.iter();
    supertypes.map(|&entity| resolved.entity_decl(entity)).find(|id| id.schema == SchemaId::ROOT)
}

fn own_types_needed(resolved: &Resolved, id: DeclId) -> Vec<DeclId> {
    let dictionary = resolved.dictionary();
    let mut needed: Vec<&Type> = Vec::new();
    if let Some(entity) = resolved.entity_id(id) {
        needed.extend(dictionary[entity].attributes.iter().map(|&it| &dictionary[it].domain));
    }
    match resolved.type_id(id).map(|ty| &dictionary[ty].underlying) {
        Some(Underlying::Concrete(ty)) => needed.push(ty),
        Some(Underlying::Select(choices)) => needed.extend(choices),
        _ => {}
    }
    let declared = needed.into_iter().filter_map(|ty| declaration_of(resolved, innermost(ty)));
    declared.filter(|&id| id.schema == SchemaId::ROOT && resolved.type_id(id).is_some()).collect()
}

fn line_count(resolved: &Resolved, id: DeclId) -> usize {
    let lines = match resolved.declaration(id) {
        Declaration::Entity(entity) => entity.attributes.len(),
        Declaration::View(view) => view.attributes().len(),
        other => other.underlying().and_then(|it| it.choices()).map_or(0, |it| it.items.len()),
    };
    let is_enumeration =
        resolved.type_id(id).is_some_and(|ty| !resolved.dictionary().is_select(ty));
    if is_enumeration { 1 } else { lines + 1 }
}
