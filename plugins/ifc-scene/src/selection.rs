//! The options `include` and `exclude`.

use std::iter;

use rustc_hash::FxHashSet;
use stepflow_plugin::model::Kind;
use stepflow_plugin::{Diagnostic, Dictionary, Id, Model, Result};

use crate::Step;
use crate::objects::Category;
use crate::survey::{Item, Survey};

/// No real assembly is nested deeper. It ends the walk up a circular one.
const MAX_ASSEMBLY_DEPTH: usize = 64;

#[derive(Default)]
pub struct Selection {
    /// The elements that the options do not ask for.
    unwanted: FxHashSet<Id>,
    /// The elements that hold a wanted one, and so stay in the tree.
    holders: FxHashSet<Id>,
}

impl Selection {
    pub fn is_needed(step: Step) -> bool {
        !step.options.include.is_empty() || !step.options.exclude.is_empty()
    }

    pub fn new(step: Step, model: &Model, survey: &Survey) -> Result<Self> {
        let mut selection = Self::default();
        if !Self::is_needed(step) {
            return Ok(selection);
        }
        let (Step { options, ifc, .. }, dictionary) = (step, model.dictionary()?);
        let table = |names: &[String]| -> Vec<bool> {
            model.kinds().iter().map(|kind| is_named(dictionary, kind, names)).collect()
        };
        let (included, excluded) = (table(&options.include), table(&options.exclude));
        // A part follows its whole, but furniture does not follow its room.
        let is_whole = |item: &&Item| {
            let kind = &model.kinds()[item.kind];
            let is_place =
                kind.is_a(ifc.ifc_spatial_element) || kind.is_a(ifc.ifc_spatial_structure_element);
            !is_place && !kind.is_a(ifc.ifc_project)
        };
        for element in survey.items.iter().filter(|item| item.category == Category::Element) {
            let above = iter::successors(Some(element), |item| survey.get(item.parent?)).skip(1);
            let wholes = above.clone().take_while(is_whole).take(MAX_ASSEMBLY_DEPTH);
            let is_in = |table: &[bool]| wholes.clone().chain([element]).any(|i| table[i.kind]);
            if is_in(&excluded) || !(options.include.is_empty() || is_in(&included)) {
                selection.unwanted.insert(element.id);
            } else {
                for holder in above {
                    if !selection.holders.insert(holder.id) {
                        break;
                    }
                }
            }
        }
        Ok(selection)
    }

    pub fn shows(&self, id: Id) -> bool {
        !self.unwanted.contains(&id)
    }

    pub fn keeps(&self, id: Id) -> bool {
        self.shows(id) || self.holders.contains(&id)
    }
}

/// Whether one of the names is that of the kind's entity or of a supertype.
fn is_named(dictionary: &Dictionary, kind: &Kind, names: &[String]) -> bool {
    names.iter().any(|name| match dictionary.entity_named(name) {
        Some(entity) => kind.is_a(entity),
        None => kind.signature().entity_names().any(|own| own.eq_ignore_ascii_case(name)),
    })
}

/// Only a warning, since one pipeline may read files of several editions.
pub fn warn_of_unknown_names(step: Step, model: &Model) -> Result<()> {
    let dictionary = model.dictionary()?;
    for name in step.options.include.iter().chain(&step.options.exclude) {
        let is_used = |kind| is_named(dictionary, kind, std::slice::from_ref(name));
        if dictionary.entity_named(name).is_none() && !model.kinds().iter().any(is_used) {
            let message = format!("`{}` has no entity `{name}` to select", dictionary.name());
            let entities = dictionary.entities().map(|(_, entity)| &entity.name);
            let warning = Diagnostic::warning("ifc-scene.unknown-filter", message);
            step.context.report(warning.suggest(name, entities));
        }
    }
    Ok(())
}
