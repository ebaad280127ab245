//! Property sets and quantity sets.

use stepflow_plugin::{AttributeId, EntityId, Id, Instance, Value};

use super::attributes::{Content, Property};
use super::{Becomes, Describer, text, units};
use crate::objects::{is_unknown, type_name};
use crate::survey::references;

impl<'a> Describer<'a> {
    /// A set without a list of properties, such as a door's lining, has them as its attributes.
    pub(super) fn property_set(&mut self, set: Instance) -> Option<Id> {
        let ifc = self.ifc;
        let lists = [
            ifc.ifc_property_set.has_properties,
            ifc.ifc_element_quantity.quantities,
            ifc.ifc_complex_property.has_properties,
            ifc.ifc_physical_complex_quantity.has_quantities,
            ifc.ifc_material_properties.properties,
            ifc.ifc_extended_material_properties.extended_properties,
        ];
        self.once(set, Becomes::Set, |this| {
            let properties = match first_declared(set, lists) {
                Some(list) => this.each(set, references(set, list), Self::property),
                None => {
                    let dictionary = this.dictionary;
                    this.attributes(set, |attribute| {
                        dictionary[attribute].owner != EntityId::from(ifc.ifc_root)
                            && attribute != ifc.ifc_material_properties.material
                    })
                }
            };
            let names =
                [ifc.ifc_material_properties.name, ifc.ifc_extended_material_properties.name];
            let name = ifc.name(set).or_else(|| names.into_iter().find_map(|name| text(set, name)));
            this.add_set(set, name.or(Some(type_name(set))), &properties)
        })
    }

    /// A property or a quantity.
    fn property(&mut self, property: Instance) -> Option<Id> {
        let (simple, quantity) = (self.ifc.ifc_property, self.ifc.ifc_physical_quantity);
        let labels = [simple.name, quantity.name];
        let notes = [simple.description, simple.specification, quantity.description];
        self.once(property, Becomes::Property, |this| {
            let name = match first_declared(property, labels) {
                Some(name) => property.get(name).text(),
                None if is_unknown(property.kind()) => property.values().find_map(Value::text),
                None => None,
            };
            let value = this.value_attribute(property);
            let content = match value {
                Some(value) => this.content(property, property.get(value)),
                None if this.is_complex(property) => {
                    this.property_set(property).map(Content::Instance)
                }
                None => {
                    let is_value =
                        |attribute| !labels.contains(&attribute) && !notes.contains(&attribute);
                    this.record(property, is_value).map(Content::Instance)
                }
            };
            let own_unit = this.own_unit(property);
            let made = Property {
                name: name.unwrap_or_else(|| type_name(property)),
                content,
                unit: own_unit.as_deref().or_else(|| this.project_unit(property, value)),
                description: notes.into_iter().find_map(|note| text(property, note)),
            };
            this.add_property(property, made)
        })
    }

    /// The one attribute that holds the value. A range or a table has several.
    fn value_attribute(&self, property: Instance) -> Option<AttributeId> {
        let ifc = self.ifc;
        if property.is_a(ifc.ifc_physical_simple_quantity) {
            let mut attributes = property.kind().slots().iter().map(|slot| slot.attribute);
            return attributes.find(|&attribute| {
                attribute != AttributeId::ABSENT
                    && self.dictionary[attribute].name.ends_with("Value")
            });
        }
        let values = [
            ifc.ifc_property_single_value.nominal_value,
            ifc.ifc_property_enumerated_value.enumeration_values,
            ifc.ifc_property_list_value.list_values,
            ifc.ifc_property_reference_value.property_reference,
        ];
        first_declared(property, values)
    }

    fn is_complex(&self, property: Instance) -> bool {
        property.is_a(self.ifc.ifc_complex_property)
            || property.is_a(self.ifc.ifc_physical_complex_quantity)
    }

    fn own_unit(&self, property: Instance) -> Option<String> {
        let ifc = self.ifc;
        let attributes = [
            ifc.ifc_property_single_value.unit,
            ifc.ifc_property_list_value.unit,
            ifc.ifc_property_bounded_value.unit,
            ifc.ifc_physical_simple_quantity.unit,
            ifc.ifc_property_enumeration.unit,
        ];
        let enumeration = property.follow(ifc.ifc_property_enumerated_value.enumeration_reference);
        let holder = enumeration.unwrap_or(property);
        let unit = self.follow(holder, first_declared(holder, attributes)?)?;
        units::read(ifc, unit).map(|unit| unit.symbol)
    }

    fn project_unit(&self, property: Instance, value: Option<AttributeId>) -> Option<&'a str> {
        let range = self.ifc.ifc_property_bounded_value;
        let bounds = [range.lower_bound_value, range.upper_bound_value];
        let value = value.into_iter().chain(bounds).find(|&value| property.get(value).is_set())?;
        let domain = &self.dictionary[value].domain;
        self.units.of_value(self.dictionary, property.get(value), Some(domain))
    }
}

/// The first of the attributes that the instance's entity has.
pub fn first_declared<const N: usize>(
    instance: Instance,
    attributes: [AttributeId; N],
) -> Option<AttributeId> {
    attributes.into_iter().find(|&attribute| instance.kind().position(attribute).is_some())
}
