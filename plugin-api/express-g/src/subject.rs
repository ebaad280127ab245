//! What each kind of diagram shows.

use rustc_hash::FxHashMap;
use stepflow_dictionary::{AttributeId, EntityId, Type};
use stepflow_express::ast::InterfaceKind;
use stepflow_express::{Resolved, SchemaId};

use crate::chart::{Chart, Line, Symbol};
use crate::drafter::{Drafter, innermost};
use crate::pages::paginate;

/// The schema's own entities and types. If it has none, the schemas that it joins.
pub fn schema(resolved: &Resolved) -> Vec<Chart> {
    let pages = paginate(resolved);
    if pages.is_empty() {
        return vec![interfaces(resolved)];
    }
    let numbered = || pages.iter().zip(1..);
    let page_numbers: FxHashMap<_, _> =
        numbered().flat_map(|(page, number)| page.iter().map(move |&id| (id, number))).collect();
    let name = resolved.dictionary().name();
    let chart = |(page, number): (&Vec<_>, usize)| {
        let mut drafter = Drafter::new(resolved, Some(&page_numbers));
        page.iter().for_each(|&id| drafter.place(id));
        page.iter().for_each(|&id| drafter.describe(id));
        drafter.finish(match pages.len() {
            1 => name.into(),
            count => format!("{name}, page {number} of {count}"),
        })
    };
    numbered().map(chart).collect()
}

fn interfaces(resolved: &Resolved) -> Chart {
    let root = resolved.schema(SchemaId::ROOT);
    let mut chart = Chart { title: root.name.text.clone(), ..Chart::default() };
    let from = chart.add(Symbol::Schema, &root.name.text);
    for interface in &root.interfaces {
        let to = chart.add(Symbol::Schema, &interface.schema.text);
        let line = if interface.kind == InterfaceKind::Use { Line::Normal } else { Line::Dashed };
        let items = interface.items.iter().map(|item| match &item.rename {
            Some(rename) => format!("{} > {rename}", item.name),
            None => item.name.text.clone(),
        });
        chart.connect(from, to, line, items.collect::<Vec<_>>().join(", "));
    }
    chart
}

/// An entity with its attributes, its direct supertypes and subtypes, and the explicit attributes
/// whose type it is. Then a page for each entity that it inherits from, the nearest first.
pub fn neighbourhood(resolved: &Resolved, focus: EntityId) -> Vec<Chart> {
    let dictionary = resolved.dictionary();
    let draft = |entity| {
        let mut drafter = Drafter::new(resolved, None);
        drafter.place(resolved.entity_decl(entity));
        drafter.describe(resolved.entity_decl(entity));
        drafter
    };
    let mut drafter = draft(focus);
    drafter.emphasize(resolved.entity_decl(focus));
    dictionary.subtypes(focus).for_each(|subtype| drafter.inheritance(focus, subtype));
    for (id, attribute) in (0..).map(AttributeId).zip(&dictionary.definitions().attributes) {
        let refers = *innermost(&attribute.domain) == Type::Entity(focus);
        if refers && attribute.kind.is_explicit() && attribute.owner != focus {
            drafter.attribute(id);
        }
    }
    let first = drafter.finish(format!("{} in {}", dictionary[focus].name, dictionary.name()));
    let ancestors = dictionary.ancestors(focus).iter().rev().skip(1);
    let inherited =
        ancestors.map(|&it| draft(it).finish(format!("Inherited from {}", dictionary[it].name)));
    [first].into_iter().chain(inherited).collect()
}
