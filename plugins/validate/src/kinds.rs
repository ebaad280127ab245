//! Whether the entities of an instance exist, and can be instantiated together.

use stepflow_express::Resolved;
use stepflow_plugin::model::{Kind, Part, Signature};
use stepflow_plugin::{Context, Diagnostic, Dictionary, EntityId, Model};

use crate::subtypes::SubtypeConstraints;

pub fn check(context: &Context, model: &Model, schema: &Resolved) {
    let constraints = SubtypeConstraints::of(schema);
    let all_faults =
        |kind| [faults_of(kind, schema.dictionary()), constraints.faults_of(kind)].concat();
    let faults: Vec<_> = model.kinds().iter().map(all_faults).collect();
    for instance in model.instances_where(|kind| !faults[kind.index()].is_empty()) {
        for fault in &faults[instance.kind().index()] {
            let mut finding = fault.clone();
            finding.places.insert(0, instance.into());
            context.report(finding);
        }
    }
}

fn faults_of(kind: &Kind, dictionary: &Dictionary) -> Vec<Diagnostic> {
    let names = kind.signature().entity_names();
    let mut faults: Vec<_> = names.filter_map(|name| unknown(name, dictionary)).collect();
    if !faults.is_empty() {
        return faults;
    }
    if let Signature::Complex(parts) = kind.signature() {
        let complaints = complex_faults(kind, parts, dictionary).into_iter();
        let message = |complaint| format!("the complex instance {} {complaint}", kind.signature());
        faults.extend(
            complaints.map(|complaint| {
                Diagnostic::error("validate.complex-instance", message(complaint))
            }),
        );
    }
    for leaf in leaves(kind, dictionary).filter(|&leaf| dictionary[leaf].is_abstract) {
        let message =
            format!("{} is abstract: only its subtypes have instances", dictionary[leaf].name);
        faults.push(Diagnostic::error("validate.abstract", message));
    }
    faults
}

fn unknown(name: &str, dictionary: &Dictionary) -> Option<Diagnostic> {
    if dictionary.entity_named(name).is_some() {
        return None;
    }
    let message = format!("the schema {} has no entity {name}", dictionary.name());
    let entities = dictionary.entities().map(|(_, entity)| &entity.name);
    Some(Diagnostic::error("validate.unknown-entity", message).suggest(name, entities))
}

/// The entities of the kind that are supertypes of no others in it.
fn leaves(kind: &Kind, dictionary: &Dictionary) -> impl Iterator<Item = EntityId> {
    let all = kind.ancestors().iter().copied();
    all.clone().filter(move |entity| {
        all.clone().all(|other| !dictionary[other].supertypes.contains(entity))
    })
}

/// ISO 10303-21, 12.2.5.3.
fn complex_faults(kind: &Kind, parts: &[Part], dictionary: &Dictionary) -> Vec<String> {
    let mut faults = Vec::new();
    if !parts.is_sorted_by(|first, second| first.entity < second.entity) {
        faults.push("must name each entity once, in alphabetical order".into());
    }
    for &entity in kind.ancestors() {
        let name = &dictionary[entity].name;
        let expected = dictionary.slots_of_part(entity, kind.ancestors()).count();
        match parts.iter().find(|part| part.entity.eq_ignore_ascii_case(name)) {
            None => faults.push(format!("lacks the supertype {name}")),
            Some(Part { value_count, .. }) if *value_count as usize != expected => {
                faults.push(format!("gives {value_count} values for {name}, which has {expected}"));
            }
            Some(_) => {}
        }
    }
    if !is_connected(kind, dictionary) {
        faults.push("joins entities that are not related by subtyping".into());
    }
    faults
}

fn is_connected(kind: &Kind, dictionary: &Dictionary) -> bool {
    let mut lineages: Vec<_> =
        leaves(kind, dictionary).map(|leaf| dictionary.ancestors(leaf)).collect();
    let mut reached = lineages.pop().unwrap_or_default().to_vec();
    while let Some(next) =
        lineages.iter().position(|lineage| lineage.iter().any(|e| reached.contains(e)))
    {
        reached.extend(lineages.swap_remove(next));
    }
    lineages.is_empty()
}
