//! Writes all of the scene but its shapes. What the file shares is written once.

mod attributes;
mod classifications;
mod georeference;
mod leftovers;
mod materials;
mod properties;
mod remarks;
mod units;

use std::sync::Arc;

use rustc_hash::FxHashMap;
use stepflow_plugin::{AttributeId, Dictionary, EntityId, Id, Instance, Loss, Model};
use stepflow_plugin::{ModelBuilder, Result};
use stepflow_scene::Vocabulary;

use crate::objects::{Category, is_unknown, type_name};
use crate::selection::Selection;
use crate::survey::{Item, Survey, references};
use crate::{Ifc, Step};
use remarks::Remarks;
use units::Units;

struct Describer<'a> {
    step: Step<'a>,
    ifc: &'a Ifc,
    dictionary: &'a Dictionary,
    scene: &'a Vocabulary,
    survey: &'a Survey,
    selection: &'a Selection,
    units: &'a Units,
    out: &'a mut ModelBuilder,
    /// What each IFC instance became. `None` while it is being written.
    written: FxHashMap<(Id, Becomes), Option<Id>>,
    depth: i64,
}

/// One instance can be needed in more than one form.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Becomes {
    Property,
    Set,
    Record,
    Material,
    Classification,
}

/// What the option `properties` turns off.
#[derive(Default)]
struct Details {
    attributes: Vec<Id>,
    property_sets: Vec<Id>,
    materials: Vec<Id>,
    classifications: Vec<Id>,
}

pub fn all(step: Step, model: &mut Model, out: &mut ModelBuilder) -> Result<()> {
    let survey = Survey::of(model, step.ifc);
    let dictionary = Arc::clone(model.dictionary()?);
    let project = model.instances_of(step.ifc.ifc_project).next();
    let mut describer = Describer {
        step,
        ifc: step.ifc,
        dictionary: &dictionary,
        scene: &Vocabulary::bind(&*out.dictionary()?)?,
        survey: &survey,
        selection: &Selection::new(step, model, &survey)?,
        units: &Units::of(model, project, step.ifc, &dictionary),
        out,
        written: FxHashMap::default(),
        depth: 0,
    };
    describer.setting(model, project);

    let mut remarks = Remarks::default();
    let mut items: Vec<_> = survey.items.iter().filter(|item| !item.is_absorbed).collect();
    items.sort_by_key(|item| item.order);
    for item in items {
        model.trim();
        if let Some(instance) = model.get(item.id).filter(|&found| describer.is_wanted(found)) {
            remarks.consider(instance, item.category);
            describer.item(item, instance);
        }
    }
    describer.count_leftovers(model);
    remarks::warn_of_self_relations(step, model, &survey.self_relations);
    remarks.report(step, model, &dictionary, describer.units);
    Ok(())
}

impl Describer<'_> {
    /// A relation is only its attributes, and goes with the elements that it joins.
    fn is_wanted(&self, instance: Instance) -> bool {
        let mut is_wanted = self.selection.keeps(instance.id());
        if self.ifc.category(instance) == Some(Category::Relation) {
            is_wanted = self.step.options.properties;
            for value in instance.values() {
                value.for_each_reference(&mut |id| is_wanted &= self.selection.keeps(id));
            }
        }
        is_wanted
    }

    /// Whether the scene has an item of this number that others may refer to.
    fn has_item(&self, id: Id) -> bool {
        let item = self.survey.get(id).filter(|item| item.category != Category::Relation);
        item.is_some() && self.selection.keeps(id)
    }

    fn item(&mut self, item: &Item, instance: Instance) {
        let (scene, names) = (self.scene, self.scene.item);
        let details = if self.step.options.properties {
            self.details(item, instance)
        } else {
            Details::default()
        };
        let members: Vec<_> = item.members.iter().filter(|&&id| self.has_item(id)).collect();
        let parent = item.parent.filter(|&parent| self.has_item(parent));
        let entity: EntityId = match item.category {
            Category::Element => scene.element.into(),
            Category::Type => scene.item_type.into(),
            Category::Group => scene.item_group.into(),
            Category::Relation => scene.relation.into(),
            Category::Other => scene.item.into(),
        };
        self.out.set_origin(instance);
        let mut made = (self.out.add(entity))
            .set(names.type_name, type_name(instance))
            .set(names.guid, self.ifc.global_id(instance))
            .set(names.name, self.ifc.name(instance))
            .set(names.attributes, details.attributes)
            .set(names.property_sets, details.property_sets)
            .set(names.materials, details.materials)
            .set(names.classifications, details.classifications)
            .set(names.defined_by, item.defined_by)
            .set(names.parent, parent);
        if item.category == Category::Group {
            made.put(scene.item_group.members, &members);
        }
        made.finish_as(item.id);
    }

    fn details(&mut self, item: &Item, instance: Instance) -> Details {
        let sets = self.sets_of_type(item, instance).into_iter().chain(item.property_sets.clone());
        Details {
            attributes: self.attributes(instance, |_| true),
            property_sets: self.each(instance, sets, Self::property_set),
            materials: self.each(instance, item.materials.clone(), Self::materials),
            classifications: self.each(
                instance,
                item.classifications.clone(),
                Self::classification,
            ),
        }
    }

    /// The sets that a type holds itself. Those of an unknown type are found among its values.
    fn sets_of_type(&self, item: &Item, instance: Instance) -> Vec<Id> {
        if item.category != Category::Type || !is_unknown(instance.kind()) {
            return references(instance, self.ifc.ifc_type_object.has_property_sets);
        }
        let members = instance.values().flat_map(|value| value.members());
        let targets = members.filter_map(|member| instance.model().get(member.reference()?));
        let sets = targets.filter(|target| target.is_a(self.ifc.ifc_property_set_definition));
        sets.map(Instance::id).collect()
    }

    /// Writes each of the instances that `holder` refers to, and gives what they became.
    fn each<'m, Made: IntoIterator<Item = Id>>(
        &mut self,
        holder: Instance<'m>,
        ids: impl IntoIterator<Item = Id>,
        write: impl Fn(&mut Self, Instance<'m>) -> Made,
    ) -> Vec<Id> {
        let mut made = Vec::new();
        for id in ids {
            made.extend(self.resolve(holder, id).into_iter().flat_map(|found| write(self, found)));
        }
        made
    }

    fn resolve<'m>(&self, holder: Instance<'m>, id: Id) -> Option<Instance<'m>> {
        let found = holder.model().get(id);
        if found.is_none() {
            self.lose(holder, "the file lacks the instance that it names");
        }
        found
    }

    fn follow<'m>(&self, holder: Instance<'m>, attribute: AttributeId) -> Option<Instance<'m>> {
        self.resolve(holder, holder.get(attribute).reference()?)
    }

    /// Runs `write` the first time that an instance is needed in a form.
    fn once(
        &mut self,
        instance: Instance,
        form: Becomes,
        write: impl FnOnce(&mut Self) -> Id,
    ) -> Option<Id> {
        let key = (instance.id(), form);
        match self.written.get(&key) {
            Some(&Some(made)) => return Some(made),
            Some(None) => self.lose(instance, "it leads in a circle"),
            None if self.depth >= self.step.options.max_nesting => {
                self.lose(instance, "it lies deeper than the option `max-nesting` allows");
            }
            None => {
                self.written.insert(key, None);
                self.depth += 1;
                let made = write(self);
                self.depth -= 1;
                self.written.insert(key, Some(made));
                return Some(made);
            }
        }
        None
    }

    fn lose(&self, at: Instance, reason: &str) {
        self.step.context.lose(Loss::dropped("reference", reason).at(at));
    }

    fn setting(&mut self, model: &Model, project: Option<Instance>) {
        let (setting, names) = (self.scene.setting, self.scene.source_unit);
        if let Some(project) = project {
            self.out.set_origin(project);
        }
        let write = |(quantity, unit): &(String, units::Unit)| {
            (self.out.add(names).set(names.quantity, quantity))
                .set(names.symbol, &unit.symbol)
                .set(names.in_si_units, unit.in_si_units)
                .finish()
        };
        let units: Vec<_> = self.units.by_quantity.iter().map(write).collect();
        let georeference = self.georeference(model, project);
        (self.out.add(setting).set(setting.source_schema, self.dictionary.name()))
            .set(setting.units, units)
            .set(setting.georeference, georeference)
            .finish();
    }
}

/// A text that says something.
fn text<'m>(instance: Instance<'m>, attribute: AttributeId) -> Option<&'m str> {
    instance.get(attribute).text().filter(|text| !text.is_empty())
}
