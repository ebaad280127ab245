//! Properties as maps from names to plain values. Units and descriptions go in maps beside them.

use std::borrow::Cow;
use std::cell::Cell;

use rustc_hash::{FxHashMap, FxHashSet};
use serde::ser::{Error, SerializeMap};
use serde::{Serialize, Serializer};
use stepflow_plugin::{AttributeId, Instance, Value};

use crate::{Item, Vocabulary};

/// Sets may be circular, or shared so that they multiply. These bound one value.
const MAX_DEPTH: u32 = 48;
const MAX_NESTED_PROPERTIES: u32 = 1_000_000;

/// Whose a set or a property is. An item's own properties override those of its type.
#[derive(Clone, Copy, PartialEq)]
enum Holder {
    Type,
    Item,
}

type Held<'s> = (Holder, Instance<'s>);

/// Properties with distinct names. It serialises as a map to one attribute of each.
pub struct Properties<'s> {
    names: &'s Vocabulary,
    shown: AttributeId,
    entries: Vec<(Cow<'s, str>, Instance<'s>)>,
}

impl<'s> Properties<'s> {
    pub fn new(names: &'s Vocabulary, properties: impl Iterator<Item = Instance<'s>>) -> Self {
        Self::overriding(names, properties.map(|property| (Holder::Item, property)))
    }

    /// Of several with one name and holder, the last keeps the name, as other IFC tools have it.
    /// Those that differ from it become `Name (2)` and so on.
    fn overriding(names: &'s Vocabulary, properties: impl Iterator<Item = Held<'s>>) -> Self {
        let property = names.property;
        let meaning = |it: Instance<'s>| {
            [property.content, property.unit, property.description].map(|part| it.get(part))
        };
        let groups = grouped(properties, property.name);
        let mut taken = None;
        let mut entries = Vec::with_capacity(groups.len());
        for (name, all) in &groups {
            let Some((&(holder, last), earlier)) = all.split_last() else { continue };
            entries.push((Cow::Borrowed(*name), last));
            let mut numbered = (2_u64..).map(|number| format!("{name} ({number})"));
            for &(_, other) in
                earlier.iter().filter(|it| it.0 == holder && meaning(it.1) != meaning(last))
            {
                let taken =
                    taken.get_or_insert_with(|| FxHashSet::from_iter(groups.iter().map(|it| it.0)));
                let free = numbered.find(|it| !taken.contains(it.as_str()));
                entries.extend(free.map(|name| (name.into(), other)));
            }
        }
        Self { names, shown: property.content, entries }
    }

    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    /// The units or the descriptions, of those that have one.
    pub fn texts(&self, shown: AttributeId) -> Self {
        let entries = self.entries.iter().filter(|(_, property)| property.get(shown).is_set());
        Self { names: self.names, shown, entries: entries.cloned().collect() }
    }
}

impl Serialize for Properties<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        for &(ref name, holder) in &self.entries {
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
        Self::inheriting(names, std::iter::empty(), sets)
    }

    pub fn inheriting(
        names: &'s Vocabulary,
        of_type: impl Iterator<Item = Instance<'s>>,
        own: impl Iterator<Item = Instance<'s>>,
    ) -> Self {
        let sets = of_type.map(|set| (Holder::Type, set)).chain(own.map(|set| (Holder::Item, set)));
        let merge = |(name, sets): (&'s str, Vec<Held<'s>>)| {
            let all = sets.into_iter().flat_map(|(holder, set)| {
                set.follow_all(names.property_set.properties).map(move |it| (holder, it))
            });
            (name, Properties::overriding(names, all))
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
    instances: impl Iterator<Item = Held<'s>>,
    name: AttributeId,
) -> Vec<(&'s str, Vec<Held<'s>>)> {
    let mut positions = FxHashMap::default();
    let mut groups: Vec<(&str, Vec<Held>)> = Vec::new();
    for (holder, instance) in instances {
        let name = instance.get(name).text().unwrap_or_default();
        let position = *positions.entry(name).or_insert_with(|| {
            groups.push((name, Vec::new()));
            groups.len() - 1
        });
        groups[position].1.push((holder, instance));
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
            map.serialize_entry(&name, &Self { value, holder, depth: self.depth + 1, ..*self })?;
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
