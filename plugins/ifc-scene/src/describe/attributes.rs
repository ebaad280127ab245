//! The attributes of any instance, by name, and their values.

use std::borrow::Cow;

use stepflow_plugin::dictionary::{Attribute, Slot, Type, Underlying};
use stepflow_plugin::model::ValueWriter;
use stepflow_plugin::{AttributeId, Encode, EntityId, Id, Instance, Item, Typed, Value};

use super::{Becomes, Describer};
use crate::objects::{is_unknown, type_name};

/// A `property_value` of the scene.
pub enum Content<'m> {
    Text(Cow<'m, str>),
    Integer(i64),
    Real(f64),
    Logical(&'m str),
    List(Vec<Content<'m>>),
    Instance(Id),
}

impl Encode for Content<'_> {
    fn encode(&self, out: &mut ValueWriter) {
        match self {
            Self::Text(text) => Typed("TEXT_VALUE", text).encode(out),
            Self::Integer(integer) => Typed("INTEGER_VALUE", integer).encode(out),
            Self::Real(real) => Typed("REAL_VALUE", real).encode(out),
            Self::Logical(item) => Typed("LOGICAL_VALUE", Item(item)).encode(out),
            Self::List(members) => Typed("LIST_VALUE", members).encode(out),
            Self::Instance(id) => id.encode(out),
        }
    }
}

/// A `property` of the scene.
#[derive(Default)]
pub struct Property<'p> {
    pub name: &'p str,
    pub content: Option<Content<'p>>,
    pub unit: Option<&'p str>,
    pub description: Option<&'p str>,
}

impl<'a> Describer<'a> {
    /// A property for each chosen value that is set. One that the schema lacks is `AttributeN`.
    pub(super) fn attributes(
        &mut self,
        instance: Instance,
        is_chosen: impl Fn(AttributeId) -> bool,
    ) -> Vec<Id> {
        let (slots, mut made) = (self.slots(instance), Vec::new());
        for (position, value) in instance.values().enumerate().filter(|(_, value)| value.is_set()) {
            let slot = slots.get(position).filter(|slot| slot.attribute != AttributeId::ABSENT);
            if slot
                .is_some_and(|slot| !is_chosen(slot.attribute) || self.is_skipped(slot.attribute))
            {
                continue;
            }
            let declared = slot.map(|slot| &self.dictionary[slot.in_force]);
            let numbered = || format!("Attribute{}", position + 1).into();
            let name = declared.map_or_else(numbered, |declared| Cow::from(&declared.name));
            let content = match value {
                // `.T.` need not mean true.
                Value::Item(item) if declared.is_some_and(|d| self.is_enumeration(d)) => {
                    Some(Content::Text(item.into()))
                }
                _ => self.content(instance, value),
            };
            let unit = self.units.of_value(self.dictionary, value, declared.map(|d| &d.domain));
            made.push(self.add_property(
                instance,
                Property { name: &name, content, unit, description: None },
            ));
        }
        made
    }

    pub(super) fn content<'m>(
        &mut self,
        holder: Instance<'m>,
        value: Value<'m>,
    ) -> Option<Content<'m>> {
        Some(match value.untyped() {
            Value::Integer(integer) => Content::Integer(integer),
            Value::Real(real) => Content::Real(real),
            Value::Item(item @ ("T" | "F" | "U")) => Content::Logical(item),
            Value::Text(text) | Value::Binary(text) | Value::Item(text) => {
                Content::Text(text.into())
            }
            Value::List(members) => {
                Content::List(members.filter_map(|member| self.content(holder, member)).collect())
            }
            Value::Reference(id) if self.has_item(id) => Content::Instance(id),
            Value::Reference(id) => match self.resolve(holder, id)? {
                target if self.is_only_named(target) => {
                    Content::Text(format!("{} {id}", type_name(target)).into())
                }
                target => Content::Instance(self.record(target, |_| true)?),
            },
            Value::Unset | Value::Derived | Value::Typed(_) => return None,
        })
    }

    /// An instance as a set of its attributes.
    pub(super) fn record(
        &mut self,
        instance: Instance,
        is_chosen: impl Fn(AttributeId) -> bool,
    ) -> Option<Id> {
        self.once(instance, Becomes::Record, |this| {
            let attributes = this.attributes(instance, is_chosen);
            this.add_set(instance, Some(type_name(instance)), &attributes)
        })
    }

    pub(super) fn add_property(&mut self, origin: Instance, property: Property) -> Id {
        let names = self.scene.property;
        self.out.set_origin(origin);
        (self.out.add(names).set(names.name, property.name))
            .set(names.content, property.content)
            .set(names.unit, property.unit)
            .set(names.description, property.description)
            .finish()
    }

    pub(super) fn add_set(
        &mut self,
        origin: Instance,
        name: Option<&str>,
        properties: &[Id],
    ) -> Id {
        let names = self.scene.property_set;
        self.out.set_origin(origin);
        (self.out.add(names).set(names.type_name, type_name(origin)))
            .set(names.name, name)
            .set(names.properties, properties)
            .finish()
    }

    /// An unknown entity has the attributes of the supertype that its values agree with.
    fn slots<'m>(&self, instance: Instance<'m>) -> &'m [Slot]
    where
        'a: 'm,
    {
        let (ifc, dictionary) = (self.ifc, self.dictionary);
        if !is_unknown(instance.kind()) {
            return instance.kind().slots();
        }
        if ifc.category(instance).is_none() {
            return &[];
        }
        let of_product = dictionary.slots(ifc.ifc_product.into());
        let places = [
            (ifc.ifc_product.object_placement, ifc.placement(instance)),
            (ifc.ifc_product.representation, ifc.representation(instance)),
        ];
        let agrees = of_product.iter().zip(instance.values()).any(|(slot, value)| {
            value.reference().is_some_and(|id| places.contains(&(slot.attribute, Some(id))))
        });
        if agrees { of_product } else { dictionary.slots(ifc.ifc_root.into()) }
    }

    fn is_skipped(&self, attribute: AttributeId) -> bool {
        attribute == self.ifc.ifc_type_object.has_property_sets
            || (attribute == self.ifc.ifc_root.owner_history && !self.step.options.owner_history)
    }

    fn is_enumeration(&self, attribute: &Attribute) -> bool {
        matches!(attribute.domain, Type::Defined(id)
            if matches!(self.dictionary.fundamental(id), Underlying::Enumeration(_)))
    }

    /// Geometry is there as shapes, and an item that was left out must stay out.
    fn is_only_named(&self, target: Instance) -> bool {
        let ifc = self.ifc;
        let geometry: [EntityId; 6] = [
            ifc.ifc_object_placement.into(),
            ifc.ifc_product_representation.into(),
            ifc.ifc_representation.into(),
            ifc.ifc_representation_item.into(),
            ifc.ifc_representation_map.into(),
            ifc.ifc_connection_geometry.into(),
        ];
        let is_small = target.is_a(ifc.ifc_cartesian_point) || target.is_a(ifc.ifc_direction);
        self.survey.get(target.id()).is_some()
            || (!is_small && geometry.into_iter().any(|entity| target.is_a(entity)))
    }
}
