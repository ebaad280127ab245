//! Properties as maps from names to plain values. Units and descriptions go in maps beside them.

use std::cell::Cell;

use rustc_hash::FxHashMap;
use serde::ser::{Error, SerializeMap};
use serde::{Serialize, Serializer};
use stepflow_plugin::{AttributeId, Instance, Value};

use crate::{Item, Vocabulary};

/// Sets may be circular, or shared so that they multiply. These bound one value.
const MAX_DEPTH: u32 = 48;
const MAX_NESTED_PROPERTIES: u32 = 1_000_000;

/// Properties with distinct names. It serialises as a map to one attribute of each.
pub struct Properties<'s> {
    names: &'s Vocabulary,
    shown: AttributeId,
    entries: Vec<(&'s str, Instance<'s>)>,
}

impl<'s> Properties<'s> {
    /// Of two with the same name, the later one holds.
    pub fn new(names: &'s Vocabulary, properties: impl Iterator<Item = Instance<'s>>) -> Self {
        let groups = grouped(properties, names.property.name).into_iter();
        let entries = groups.filter_map(|(name, all)| Some((name, *all.last()?))).collect();
        Self { names, shown: names.property.content, entries }
    }

    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    /// The units or the descriptions, of those that have one.
    pub fn texts(&self, shown: AttributeId) -> Self {
        let entries = self.entries.iter().filter(|(_, property)| property.get(shown).is_set());
        Self { names: self.names, shown, entries: entries.copied().collect() }
    }
}

impl Serialize for Properties<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        for &(name, holder) in &self.entries {
            let (value, budget) = (holder.get(self.shown), &Cell::new(MAX_NESTED_PROPERTIES));
            map.serialize_entry(
                name,
                &Content { value, holder, names: self.names, depth: 0, budget },
            )?;
        }
        map.end()
    }
}

/// Property sets by name.
#[derive(Serialize)]
pub struct Sets<'s> {
    #[serde(skip_serializing_if = "Vec::is_empty", serialize_with = "as_map")]
    properties: Vec<(&'s str, Properties<'s>)>,
    #[serde(skip_serializing_if = "Vec::is_empty", serialize_with = "as_map")]
    units: Vec<(&'s str, Properties<'s>)>,
    #[serde(skip_serializing_if = "Vec::is_empty", serialize_with = "as_map")]
    descriptions: Vec<(&'s str, Properties<'s>)>,
}

impl<'s> Sets<'s> {
    /// Sets of the same name become one.
    pub fn merged(names: &'s Vocabulary, sets: impl Iterator<Item = Instance<'s>>) -> Self {
        let merge = |(name, sets): (&'s str, Vec<Instance<'s>>)| {
            let all =
                sets.into_iter().flat_map(|set| set.follow_all(names.property_set.properties));
            (name, Properties::new(names, all))
        };
        let properties: Vec<_> =
            grouped(sets, names.property_set.name).into_iter().map(merge).collect();
        let texts = |shown| {
            let all = properties.iter().map(|(name, set)| (*name, set.texts(shown)));
            all.filter(|(_, set)| !set.is_empty()).collect()
        };
        let [units, descriptions] = [names.property.unit, names.property.description].map(texts);
        Self { properties, units, descriptions }
    }
}

pub fn as_map<S: Serializer>(
    entries: &[(&str, impl Serialize)],
    serializer: S,
) -> Result<S::Ok, S::Error> {
    serializer.collect_map(entries.iter().map(|(key, value)| (key, value)))
}

/// By name, in the order in which the names first appear.
fn grouped<'s>(
    instances: impl Iterator<Item = Instance<'s>>,
    name: AttributeId,
) -> Vec<(&'s str, Vec<Instance<'s>>)> {
    let mut positions = FxHashMap::default();
    let mut groups: Vec<(&str, Vec<Instance>)> = Vec::new();
    for instance in instances {
        let name = instance.get(name).text().unwrap_or_default();
        let position = *positions.entry(name).or_insert_with(|| {
            groups.push((name, Vec::new()));
            groups.len() - 1
        });
        groups[position].1.push(instance);
    }
    groups
}

/// The value of a property.
#[derive(Clone, Copy)]
struct Content<'s, 'b> {
    value: Value<'s>,
    holder: Instance<'s>,
    names: &'s Vocabulary,
    depth: u32,
    budget: &'b Cell<u32>,
}

impl<'s> Content<'s, '_> {
    fn serialize_set<S: Serializer>(&self, set: Instance<'s>, out: S) -> Result<S::Ok, S::Error> {
        let names = self.names;
        let properties = Properties::new(names, set.follow_all(names.property_set.properties));
        let left = self.budget.get().checked_sub(properties.entries.len() as u32 + 1);
        let Some(left) = left.filter(|_| self.depth < MAX_DEPTH) else {
            let message = format!("the property set {} is circular or vast", set.id());
            return Err(S::Error::custom(message));
        };
        self.budget.set(left);
        let mut map = out.serialize_map(None)?;
        let type_name = set.get(names.property_set.type_name).text();
        if let Some(name) = type_name.filter(|_| properties.entries.iter().all(|e| e.0 != "type")) {
            map.serialize_entry("type", name)?;
        }
        for (name, holder) in properties.entries {
            let value = holder.get(names.property.content);
            map.serialize_entry(name, &Self { value, holder, depth: self.depth + 1, ..*self })?;
        }
        map.end()
    }
}

impl Serialize for Content<'_, '_> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        match self.value.untyped() {
            Value::Integer(integer) => out.serialize_i64(integer),
            Value::Real(real) => out.serialize_f64(real),
            Value::Text(text) => out.serialize_str(text),
            Value::Item(_) => match self.value.boolean() {
                Some(truth) => out.serialize_bool(truth),
                None => out.serialize_str("UNKNOWN"),
            },
            Value::List(members) => out.collect_seq(members.map(|value| Self { value, ..*self })),
            Value::Reference(id) => match self.holder.model().get(id) {
                Some(set) if set.is_a(self.names.property_set) => self.serialize_set(set, out),
                found => {
                    let item = found.map(|instance| Item { instance, names: self.names });
                    item.map(Item::identity).serialize(out)
                }
            },
            _ => out.serialize_none(),
        }
    }
}
