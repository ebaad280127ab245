//! A dictionary, laid out for reading.

use stepflow_diagnostic::{Diagnostic, Result};
use stepflow_dictionary::{AttributeId, AttributeKind, Dictionary, EntityId, TypeId, Underlying};

use super::console::table;
use crate::report::counted;

/// The entities as a tree. One with several supertypes stands under the first.
pub fn overview(dictionary: &Dictionary) -> String {
    let mut children = vec![Vec::new(); dictionary.entities().count()];
    let mut pending = Vec::new();
    let mut entities: Vec<_> = dictionary.entities().collect();
    entities.sort_by_cached_key(|(_, entity)| std::cmp::Reverse(entity.name.to_lowercase()));
    for (id, entity) in entities {
        match entity.supertypes.first() {
            Some(supertype) => children[supertype.index()].push(id),
            None => pending.push((id, 0)),
        }
    }
    let types = counted(dictionary.types().count(), "type");
    let entities = counted(children.len(), "entity").replace("entitys", "entities");
    let mut text = format!("{}: {entities}, {types}\n\n", dictionary.name());
    while let Some((id, depth)) = pending.pop() {
        let mark = if dictionary[id].is_abstract { " (abstract)" } else { "" };
        text += &format!("{}{}{mark}\n", "  ".repeat(depth), dictionary[id].name);
        pending.extend(children[id.index()].iter().map(|&child| (child, depth + 1)));
    }
    text
}

pub fn declaration(dictionary: &Dictionary, name: &str) -> Result<String> {
    let found = dictionary.entity_named(name).map(|id| entity(dictionary, id));
    found.or_else(|| dictionary.type_named(name).map(|id| defined_type(dictionary, id))).ok_or_else(
        || {
            let entities = dictionary.entities().map(|(_, entity)| &entity.name);
            let names = entities.chain(dictionary.types().map(|(_, ty)| &ty.name));
            Diagnostic::error(
                "schema.name",
                format!("`{}` has no entity or type `{name}`", dictionary.name()),
            )
            .hint(format!("`stepflow schema show {}` lists the entities", dictionary.name()))
            .suggest(name, names)
        },
    )
}

fn entity(dictionary: &Dictionary, id: EntityId) -> String {
    let ancestors = dictionary.ancestors(id);
    let mark = if dictionary[id].is_abstract { "abstract " } else { "" };
    let mut text = format!("{mark}entity {}\n", dictionary[id].name);
    let supertypes: Vec<_> = ancestors.iter().rev().skip(1).copied().collect();
    for (relation, entities) in
        [("supertypes", supertypes), ("subtypes", dictionary.subtypes(id).collect())]
    {
        let names: Vec<_> = entities.iter().map(|&it| dictionary[it].name.as_str()).collect();
        if !names.is_empty() {
            text += &format!("{relation}: {}\n", names.join(", "));
        }
    }
    let in_file = (1..).zip(dictionary.slots(id));
    let in_file = in_file
        .map(|(position, slot)| attribute(dictionary, format!("{position:>3}"), slot.in_force));
    let others = (dictionary.declared_by(ancestors))
        .filter(|&it| !dictionary[it].kind.is_explicit() && dictionary[it].redeclares.is_none())
        .map(|it| attribute(dictionary, String::new(), dictionary.in_force(it, ancestors)));
    format!("{text}\n{}", table(in_file.chain(others)))
}

fn attribute(dictionary: &Dictionary, position: String, id: AttributeId) -> [String; 4] {
    let attribute = &dictionary[id];
    let domain = dictionary.display(&attribute.domain);
    let domain = match attribute.kind {
        AttributeKind::Required => domain.to_string(),
        AttributeKind::Optional => format!("OPTIONAL {domain}"),
        AttributeKind::Derived => format!("DERIVE {domain}"),
        AttributeKind::Inverse(through) => {
            format!("INVERSE {domain} FOR {}", dictionary[through].name)
        }
    };
    [position, attribute.name.clone(), domain, dictionary[attribute.owner].name.clone()]
}

fn defined_type(dictionary: &Dictionary, id: TypeId) -> String {
    let listed =
        |items: Vec<String>| items.iter().map(|item| format!("\n  {item}")).collect::<String>();
    let underlying = match &dictionary[id].underlying {
        Underlying::Concrete(ty) => dictionary.display(ty).to_string(),
        Underlying::Enumeration(items) => format!("ENUMERATION OF{}", listed(items.clone())),
        Underlying::Select(choices) => {
            format!(
                "SELECT{}",
                listed(choices.iter().map(|it| dictionary.display(it).to_string()).collect())
            )
        }
    };
    format!("type {} = {underlying}", dictionary[id].name)
}
