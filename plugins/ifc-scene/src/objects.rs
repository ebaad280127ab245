//! What an instance is to the scene: by the dictionary, or else by the look of its values.

use std::fmt;

use stepflow_plugin::model::Kind;
use stepflow_plugin::{AttributeId, EntityId, Id, Instance, Value};

use crate::Ifc;

const GLOBAL_ID_LENGTH: usize = 22;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Category {
    Element,
    Type,
    Group,
    Relation,
    Other,
}

/// Whether no loaded schema declares the entity.
pub fn is_unknown(kind: &Kind) -> bool {
    kind.ancestors().is_empty()
}

/// Whether the dictionary's attributes account for the values, and so can be trusted to name them.
pub fn fits_schema(instance: Instance) -> bool {
    !is_unknown(instance.kind()) && instance.values().len() == instance.kind().slots().len()
}

/// As the schema spells it, or else as the file does.
pub fn type_name<'m>(instance: Instance<'m>) -> &'m str {
    let kind = instance.kind();
    match (kind.ancestors().last(), instance.model().dictionary()) {
        (Some(&entity), Ok(dictionary)) => &dictionary[entity].name,
        _ => kind.signature().entity_names().next().unwrap_or_default(),
    }
}

impl Ifc {
    /// Whether some instances of a kind may be items of the scene.
    pub fn may_be_item(&self, kind: &Kind) -> bool {
        is_unknown(kind)
            || kind.is_a(self.ifc_object_definition)
            || kind.is_a(self.ifc_relationship)
    }

    /// `None` if the instance is no item.
    pub fn category(&self, instance: Instance) -> Option<Category> {
        if is_unknown(instance.kind()) {
            return self.category_by_values(instance);
        }
        let categories: [(EntityId, _); 6] = [
            (self.ifc_product.into(), Category::Element),
            (self.ifc_project.into(), Category::Element),
            (self.ifc_type_object.into(), Category::Type),
            (self.ifc_group.into(), Category::Group),
            (self.ifc_relationship.into(), Category::Relation),
            (self.ifc_object_definition.into(), Category::Other),
        ];
        categories.into_iter().find(|&(entity, _)| instance.is_a(entity)).map(|found| found.1)
    }

    pub fn global_id<'m>(&self, instance: Instance<'m>) -> Option<&'m str> {
        self.root_attribute(instance, self.ifc_root.global_id).text()
    }

    pub fn name<'m>(&self, instance: Instance<'m>) -> Option<&'m str> {
        self.root_attribute(instance, self.ifc_root.name).text()
    }

    /// The number may be that of a missing instance.
    pub fn placement(&self, product: Instance) -> Option<Id> {
        reference_to(self.ifc_object_placement.into(), product, self.ifc_product.object_placement)
    }

    /// The number may be that of a missing instance.
    pub fn representation(&self, product: Instance) -> Option<Id> {
        let entity = self.ifc_product_representation.into();
        reference_to(entity, product, self.ifc_product.representation)
    }

    /// For messages: `IfcWall 2O2Fr$t4X7Zf8NOew3FLOH`.
    pub fn label(&self, instance: Instance) -> impl fmt::Display {
        let guid = self.global_id(instance);
        let guid = guid.map_or_else(|| instance.id().to_string(), String::from);
        format!("{} {guid}", type_name(instance))
    }

    /// One without a place is `Other` until its relationships say more.
    fn category_by_values(&self, instance: Instance) -> Option<Category> {
        let looks_rooted = self.global_id(instance)?.len() == GLOBAL_ID_LENGTH;
        match (self.placement(instance), self.representation(instance)) {
            (Some(_), Some(_)) => Some(Category::Element),
            _ if !looks_rooted => None,
            _ if type_name(instance).starts_with("IFCREL") => Some(Category::Relation),
            (None, None) => Some(Category::Other),
            _ => Some(Category::Element),
        }
    }

    /// An unknown entity is taken to be a subtype of `IfcRoot`.
    fn root_attribute<'m>(&self, instance: Instance<'m>, attribute: AttributeId) -> Value<'m> {
        if !is_unknown(instance.kind()) {
            return instance.get(attribute);
        }
        let dictionary = instance.model().dictionary().ok();
        let position = dictionary.filter(|_| attribute != AttributeId::ABSENT).and_then(|known| {
            known.slots(self.ifc_root.into()).iter().position(|slot| slot.attribute == attribute)
        });
        position.and_then(|position| instance.values().nth(position)).unwrap_or(Value::Unset)
    }
}

/// The value of `attribute`. Where the schema does not fit, the first value that is an `entity`.
fn reference_to(entity: EntityId, instance: Instance, attribute: AttributeId) -> Option<Id> {
    if fits_schema(instance) {
        return instance.get(attribute).reference();
    }
    let mut references = instance.values().filter_map(Value::reference);
    references.find(|&id| instance.model().get(id).is_some_and(|target| target.is_a(entity)))
}
