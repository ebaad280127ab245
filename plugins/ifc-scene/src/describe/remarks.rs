//! What the user should know about how well the schema explains the model.

use std::collections::BTreeMap;

use stepflow_plugin::{Diagnostic, Dictionary, Id, Instance, Model};

use super::Units;
use crate::Step;
use crate::objects::{Category, fits_schema, is_unknown, type_name};

const HINT: &str = "give the file's own schema with `--schema`, and every attribute has its name";

/// The first item of each kind that the schema does not explain.
#[derive(Default)]
pub struct Remarks(BTreeMap<usize, (Id, Category)>);

impl Remarks {
    pub fn consider(&mut self, instance: Instance, category: Category) {
        if !fits_schema(instance) {
            self.0.entry(instance.kind().index()).or_insert((instance.id(), category));
        }
    }

    pub fn report(self, step: Step, model: &Model, dictionary: &Dictionary, units: &Units) {
        for (id, category) in self.0.into_values() {
            let Some(first) = model.get(id) else { continue };
            step.context.report(remark(first, category, dictionary.name()).at(first).hint(HINT));
        }
        if !model.kinds().iter().any(|kind| kind.is_a(step.ifc.ifc_root)) {
            let message = "the model has no IFC objects, so the scene is empty";
            let hint = "`stepflow info` shows what the file holds";
            step.context.report(Diagnostic::warning("ifc-scene.empty", message).hint(hint));
        } else if units.length().is_none() {
            let message = "the model has no unit of length, so its lengths are taken as metres";
            step.context.report(Diagnostic::warning("ifc-scene.no-length-unit", message));
        }
    }
}

pub fn warn_of_self_relations(step: Step, model: &Model, relations: &[Id]) {
    for relation in relations.iter().filter_map(|&id| model.get(id)) {
        let message = format!("an `{}` makes an item a part of itself", type_name(relation));
        let warning = Diagnostic::warning("ifc-scene.cycle", message).at(relation);
        step.context.report(warning.hint("the tree leaves that link out"));
    }
}

fn remark(first: Instance, category: Category, schema: &str) -> Diagnostic {
    let (name, kind) = (type_name(first), first.kind());
    if is_unknown(kind) {
        let instances = match kind.count() {
            1 => "its instance is".into(),
            count => format!("its {count} instances are"),
        };
        let fate = if category == Category::Element { "shown" } else { "kept" };
        let message = format!("`{schema}` has no entity `{name}`; {instances} {fate} all the same");
        return Diagnostic::note("ifc-scene.unknown-entity", message);
    }
    let (found, declared) = (first.values().len(), kind.slots().len());
    let message = format!(
        "`{name}` has {found} attributes here but {declared} in `{schema}`, so some may be misnamed"
    );
    Diagnostic::warning("ifc-scene.attribute-count", message)
}
