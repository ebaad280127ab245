//! One pass over the model that finds its items, and what relationships attach to each.

use rustc_hash::FxHashMap;
use stepflow_plugin::model::Kind;
use stepflow_plugin::{AttributeId, EntityId, Id, Instance, Model};

use crate::Ifc;
use crate::objects::{Category, is_unknown};

#[derive(Default)]
pub struct Survey {
    /// In the order of the model.
    pub items: Vec<Item>,
    positions: FxHashMap<Id, usize>,
    /// The `IfcMaterialProperties` of each material.
    pub material_sets: FxHashMap<Id, Vec<Id>>,
    /// The relationships that make an item a part of itself.
    pub self_relations: Vec<Id>,
}

pub struct Item {
    pub id: Id,
    pub category: Category,
    /// Its index among the model's kinds.
    pub kind: usize,
    /// Whether it is a relationship that the fields of other items already express.
    pub is_absorbed: bool,
    pub parent: Option<Id>,
    /// Sorts the children of one parent as its relationships list them.
    pub order: usize,
    pub defined_by: Option<Id>,
    pub property_sets: Vec<Id>,
    pub materials: Vec<Id>,
    pub classifications: Vec<Id>,
    pub members: Vec<Id>,
}

/// What a relationship makes of its one end for its many.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    Parent,
    Group,
    Type,
    PropertySet,
    Material,
    Classification,
}

struct Relationship {
    id: Id,
    /// Its position in [`roles`].
    rank: usize,
    role: Role,
    /// A subtype may have attributes that the role does not express.
    is_subtype: bool,
    one: Vec<Id>,
    many: Vec<Id>,
}

/// Each entity with its role, its one end and its many. Of two parents, the earlier row's holds.
fn roles(ifc: &Ifc) -> [(EntityId, Role, AttributeId, AttributeId); 12] {
    macro_rules! rows {
        ($($role:ident: $entity:ident($one:ident, $many:ident);)*) => {
            [$((ifc.$entity.into(), Role::$role, ifc.$entity.$one, ifc.$entity.$many)),*]
        };
    }
    rows! {
        Parent: ifc_rel_aggregates(relating_object, related_objects);
        Parent: ifc_rel_nests(relating_object, related_objects);
        Parent: ifc_rel_voids_element(relating_building_element, related_opening_element);
        Parent: ifc_rel_contained_in_spatial_structure(relating_structure, related_elements);
        Parent: ifc_rel_projects_element(relating_element, related_feature_element);
        Parent: ifc_rel_adheres_to_element(relating_element, related_surface_features);
        Parent: ifc_rel_connects_port_to_element(related_element, relating_port);
        Group: ifc_rel_assigns_to_group(relating_group, related_objects);
        Type: ifc_rel_defines_by_type(relating_type, related_objects);
        PropertySet: ifc_rel_defines_by_properties(relating_property_definition, related_objects);
        Material: ifc_rel_associates_material(relating_material, related_objects);
        Classification: ifc_rel_associates_classification(relating_classification, related_objects);
    }
}

impl Survey {
    pub fn of(model: &mut Model, ifc: &Ifc) -> Self {
        let (mut survey, mut relationships) = (Self::default(), Vec::new());
        let roles = roles(ifc);
        let material_sets = ifc.ifc_material_properties;
        let wanted = |kind: &Kind| ifc.may_be_item(kind) || kind.is_a(material_sets);
        model.for_each_where(wanted, |instance| {
            if let Some(material) = instance.get(material_sets.material).reference() {
                survey.material_sets.entry(material).or_default().push(instance.id());
            }
            let Some(category) = ifc.category(instance) else { return };
            survey.positions.insert(instance.id(), survey.items.len());
            survey.items.push(Item::new(instance, category));
            if let Some(rank) = roles.iter().position(|row| instance.is_a(row.0)) {
                let (entity, role, one, many) = roles[rank];
                let (id, is_subtype) = (instance.id(), instance.kind().entity() != Some(entity));
                let [one, many] = [one, many].map(|end| references(instance, end));
                relationships.push(Relationship { id, rank, role, is_subtype, one, many });
            }
        });
        relationships.sort_by_key(|relationship| relationship.rank);
        relationships.iter().for_each(|relationship| survey.categorise(model, relationship));
        let mut order = 0;
        relationships.iter().for_each(|relationship| survey.apply(relationship, &mut order));
        survey
    }

    pub fn get(&self, id: Id) -> Option<&Item> {
        self.positions.get(&id).map(|&position| &self.items[position])
    }

    fn get_mut(&mut self, id: Id) -> Option<&mut Item> {
        self.positions.get(&id).map(|&position| &mut self.items[position])
    }

    /// Tells what an unknown entity is by the part that it plays.
    fn categorise(&mut self, model: &Model, Relationship { role, one, many, .. }: &Relationship) {
        let is_element = |id: &Id| self.get(*id).is_some_and(|i| i.category == Category::Element);
        let (category, many): (_, &[Id]) = match role {
            Role::Parent if one.iter().chain(many).any(is_element) => (Category::Element, many),
            Role::Group => (Category::Group, &[]),
            Role::Type => (Category::Type, &[]),
            _ => return,
        };
        for &id in one.iter().chain(many) {
            let item = self.get_mut(id).filter(|item| is_unknown(&model.kinds()[item.kind]));
            if let Some(item) = item.filter(|item| item.category == Category::Other) {
                item.category = category;
            }
        }
    }

    /// A relationship that cannot be applied whole stays in the scene as a relation.
    fn apply(&mut self, relationship: &Relationship, order: &mut usize) {
        let mut is_absorbed = !relationship.is_subtype;
        for &one in &relationship.one {
            for &other in &relationship.many {
                *order += 1;
                if one == other && relationship.role == Role::Parent {
                    self.self_relations.push(relationship.id);
                }
                is_absorbed &= self.link(relationship.role, one, other, *order).is_some();
            }
        }
        if let Some(item) = self.get_mut(relationship.id) {
            item.is_absorbed = is_absorbed;
        }
    }

    fn link(&mut self, role: Role, one: Id, other: Id, order: usize) -> Option<()> {
        let category = self.get(one).map(|item| item.category);
        let item = self.get_mut(other).filter(|item| item.category != Category::Relation)?;
        match role {
            Role::Parent => {
                let suits = match category? {
                    Category::Element => true,
                    Category::Relation => false,
                    _ => item.category != Category::Element,
                };
                if suits && item.parent.is_none() && one != other {
                    (item.parent, item.order) = (Some(one), order);
                }
                (item.parent? == one).then_some(())?;
            }
            Role::Type => {
                (category? == Category::Type).then_some(())?;
                (*item.defined_by.get_or_insert(one) == one).then_some(())?;
            }
            Role::Group => {
                (category? == Category::Group).then_some(())?;
                self.get_mut(one)?.members.push(other);
            }
            Role::PropertySet => item.property_sets.push(one),
            Role::Material => item.materials.push(one),
            Role::Classification => item.classifications.push(one),
        }
        Some(())
    }
}

impl Item {
    fn new(instance: Instance, category: Category) -> Self {
        Self {
            id: instance.id(),
            category,
            kind: instance.kind().index(),
            is_absorbed: false,
            parent: None,
            order: 0,
            defined_by: None,
            property_sets: Vec::new(),
            materials: Vec::new(),
            classifications: Vec::new(),
            members: Vec::new(),
        }
    }
}

/// The references in an attribute, be it single or an aggregate.
pub fn references(instance: Instance, attribute: AttributeId) -> Vec<Id> {
    let mut ids = Vec::new();
    instance.get(attribute).for_each_reference(&mut |id| ids.push(id));
    ids
}
