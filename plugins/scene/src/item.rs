//! Items, and the form in which they serialise.

use serde::{Serialize, Serializer};
use stepflow_plugin::{AttributeId, Id, Instance, Result};

use crate::properties::{Properties, Sets};
use crate::{Scene, Vocabulary};

/// An element, a type, a group or a relation.
///
/// It serialises as a map of all that is known about it, with what it inherits from its type.
#[derive(Clone, Copy)]
pub struct Item<'s> {
    pub(crate) instance: Instance<'s>,
    pub(crate) names: &'s Vocabulary,
}

/// What tells an item from the others.
#[derive(Serialize)]
pub(crate) struct Identity<'s> {
    r#type: &'s str,
    #[serde(skip_serializing_if = "Option::is_none")]
    guid: Option<&'s str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    name: Option<&'s str>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Description<'s> {
    #[serde(flatten)]
    identity: Identity<'s>,
    #[serde(skip_serializing_if = "Option::is_none")]
    defined_by: Option<Identity<'s>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    part_of: Option<Identity<'s>>,
    #[serde(skip_serializing_if = "Properties::is_empty")]
    attributes: Properties<'s>,
    #[serde(skip_serializing_if = "Properties::is_empty")]
    attribute_units: Properties<'s>,
    #[serde(flatten)]
    sets: Sets<'s>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    materials: Vec<Material<'s>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    classifications: Vec<Classification<'s>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    members: Vec<Identity<'s>>,
}

#[derive(Serialize)]
struct Material<'s> {
    name: Option<&'s str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    category: Option<&'s str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    part: Option<&'s str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    thickness: Option<f64>,
    #[serde(flatten)]
    sets: Sets<'s>,
}

#[derive(Serialize, PartialEq)]
struct Classification<'s> {
    system: Option<&'s str>,
    code: Option<&'s str>,
    name: Option<&'s str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    location: Option<&'s str>,
}

impl Scene<'_> {
    /// The element of a [`Node`](crate::Node).
    pub fn element(&self, id: Id) -> Result<Item<'_>> {
        Ok(self.item(self.instance(id)?))
    }

    pub fn types(&self) -> impl Iterator<Item = Item<'_>> {
        self.model.instances_of(self.names.item_type).map(|instance| self.item(instance))
    }

    pub fn groups(&self) -> impl Iterator<Item = Item<'_>> {
        self.model.instances_of(self.names.item_group).map(|instance| self.item(instance))
    }

    pub fn relations(&self) -> impl Iterator<Item = Item<'_>> {
        self.model.instances_of(self.names.relation).map(|instance| self.item(instance))
    }

    /// The items that are neither elements, types, groups nor relations.
    pub fn others(&self) -> impl Iterator<Item = Item<'_>> {
        let plain = Some(self.names.item.into());
        let instances = self.model.instances_where(move |kind| kind.entity() == plain);
        instances.map(|instance| self.item(instance))
    }

    pub(crate) fn item<'s>(&'s self, instance: Instance<'s>) -> Item<'s> {
        Item { instance, names: &self.names }
    }
}

impl<'s> Item<'s> {
    pub fn type_name(self) -> &'s str {
        self.instance.get(self.names.item.type_name).text().unwrap_or_default()
    }

    pub fn guid(self) -> Option<&'s str> {
        self.instance.get(self.names.item.guid).text()
    }

    pub fn name(self) -> Option<&'s str> {
        self.instance.get(self.names.item.name).text()
    }

    pub(crate) fn has_properties(self) -> bool {
        !self.instance.get(self.names.item.property_sets).members().is_empty()
    }

    pub(crate) fn identity(self) -> Identity<'s> {
        Identity { r#type: self.type_name(), guid: self.guid(), name: self.name() }
    }

    fn identify(self, instance: Instance<'s>) -> Identity<'s> {
        Self { instance, ..self }.identity()
    }

    /// The members of a list of its type.
    fn inherited(self, list: AttributeId) -> impl Iterator<Item = Instance<'s>> {
        let of_type = self.instance.follow(self.names.item.defined_by).into_iter();
        of_type.flat_map(move |holder| holder.follow_all(list))
    }

    fn materials(self) -> Vec<Material<'s>> {
        let (list, names) = (self.names.item.materials, self.names.material);
        let describe = |material: Instance<'s>| Material {
            name: material.get(names.name).text(),
            category: material.get(names.category).text(),
            part: material.get(names.part).text(),
            thickness: material.get(names.thickness).real(),
            sets: Sets::merged(self.names, material.follow_all(names.property_sets)),
        };
        let own: Vec<_> = self.instance.follow_all(list).map(describe).collect();
        if own.is_empty() { self.inherited(list).map(describe).collect() } else { own }
    }

    fn classifications(self) -> Vec<Classification<'s>> {
        let names = self.names.classification;
        let list = self.names.item.classifications;
        let all = self.inherited(list).chain(self.instance.follow_all(list));
        let mut classifications: Vec<_> = all
            .map(|classification| Classification {
                system: classification.get(names.system).text(),
                code: classification.get(names.code).text(),
                name: classification.get(names.name).text(),
                location: classification.get(names.location).text(),
            })
            .collect();
        classifications.dedup();
        classifications
    }
}

impl Serialize for Item<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self { instance, names } = *self;
        let attributes = Properties::new(names, instance.follow_all(names.item.attributes));
        // The tree shows the parent of an element.
        let parent = instance.follow(names.item.parent).filter(|_| !instance.is_a(names.element));
        let members = instance.follow_all(names.item_group.members);
        let sets = names.item.property_sets;
        let description = Description {
            identity: self.identity(),
            defined_by: instance.follow(names.item.defined_by).map(|of| self.identify(of)),
            part_of: parent.map(|parent| self.identify(parent)),
            attribute_units: attributes.texts(names.property.unit),
            attributes,
            sets: Sets::inheriting(names, self.inherited(sets), instance.follow_all(sets)),
            materials: self.materials(),
            classifications: self.classifications(),
            members: members.map(|member| self.identify(member)).collect(),
        };
        description.serialize(serializer)
    }
}
