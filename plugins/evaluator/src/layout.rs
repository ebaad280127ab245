//! What all instances of one combination of entities share.

use std::cell::RefCell;

use stepflow_dictionary::{AttributeId, Dictionary, EntityId, Slot};
use stepflow_model::{Instance, Shape};

use crate::{EntityRef, Evaluator, SchemaId, Value};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct LayoutId(pub u32);

impl LayoutId {
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

pub struct Layout<'m> {
    pub schema: SchemaId,
    pub dictionary: &'m Dictionary,
    /// Every entity that the instances are of, supertypes first.
    pub ancestors: Vec<EntityId>,
    pub slots: Vec<Slot>,
    /// The attributes that an expression has read from any of them.
    pub read: Vec<AttributeId>,
}

impl Layout<'_> {
    #[inline]
    pub fn is_a(&self, entity: EntityRef) -> bool {
        self.schema == entity.schema && self.ancestors.contains(&entity.id)
    }

    /// The entities that no other of its entities inherits from.
    pub fn leaves(&self) -> Vec<EntityId> {
        let is_inherited = |entity: &EntityId| {
            self.ancestors.iter().any(|&other| self.dictionary[other].supertypes.contains(entity))
        };
        self.ancestors.iter().copied().filter(|entity| !is_inherited(entity)).collect()
    }

    /// `line`, or `length_unit & si_unit`.
    pub fn name(&self) -> String {
        let names: Vec<_> = self.leaves().iter().map(|&id| &*self.dictionary[id].name).collect();
        names.join(" & ")
    }

    /// The first declaration of an attribute. A subtype's comes before a supertype's.
    pub fn attribute_named(&self, name: &str) -> Option<AttributeId> {
        let mut declared = self.dictionary.declared_by(&self.ancestors);
        let found = declared.rfind(|&id| self.dictionary[id].name.eq_ignore_ascii_case(name))?;
        Some(self.dictionary[found].redeclares.unwrap_or(found))
    }

    pub fn position(&self, attribute: AttributeId) -> Option<usize> {
        self.slots.iter().position(|slot| slot.attribute == attribute)
    }
}

/// What a place in the code has worked out for each layout that it has met.
pub(crate) struct ByLayout<T>(RefCell<Vec<Option<T>>>);

impl<T> Default for ByLayout<T> {
    fn default() -> Self {
        Self(RefCell::default())
    }
}

impl<T: Clone> ByLayout<T> {
    #[inline]
    pub fn get(&self, layout: LayoutId) -> Option<T> {
        self.with(layout, T::clone)
    }

    #[inline]
    pub fn with<R>(&self, layout: LayoutId, read: impl FnOnce(&T) -> R) -> Option<R> {
        self.0.borrow().get(layout.index())?.as_ref().map(read)
    }

    pub fn keep(&self, layout: LayoutId, value: T) -> T {
        let mut known = self.0.borrow_mut();
        if known.len() <= layout.index() {
            known.resize(layout.index() + 1, None);
        }
        known[layout.index()].insert(value).clone()
    }
}

impl<'m> Evaluator<'m> {
    #[inline]
    pub fn layout(&self, id: LayoutId) -> &Layout<'m> {
        &self.layouts[id.index()]
    }

    /// `None` for a value that is no instance.
    #[inline]
    pub fn layout_of(&self, value: &Value<'m>) -> Option<LayoutId> {
        match value {
            Value::Stored(instance) => Some(self.stored_layout(*instance)),
            Value::Built(built) => Some(built.layout),
            Value::Made(made) => Some(made.layout),
            _ => None,
        }
    }

    #[inline]
    pub fn stored_layout(&self, instance: Instance<'m>) -> LayoutId {
        self.kind_layout(instance.model().input(), instance.kind().index())
    }

    /// The layout of one of the kinds of the `input`th model.
    #[inline]
    pub fn kind_layout(&self, input: u32, kind: usize) -> LayoutId {
        LayoutId(self.first_layouts[input as usize] + kind as u32)
    }

    #[inline]
    pub fn is_a(&self, value: &Value<'m>, entity: EntityRef) -> bool {
        self.layout_of(value).is_some_and(|layout| self.layout(layout).is_a(entity))
    }

    /// `None` if they are of different schemas.
    pub(crate) fn joined_layout(&mut self, parts: [LayoutId; 2]) -> Option<LayoutId> {
        if let Some(&known) = self.joined_layouts.get(&parts) {
            return Some(known);
        }
        let [first, second] = parts.map(|part| self.layout(part));
        let schema = Some(first.schema).filter(|&schema| schema == second.schema)?;
        let joined = self.layout_for(schema, &[&first.ancestors[..], &second.ancestors].concat());
        self.joined_layouts.insert(parts, joined);
        Some(joined)
    }

    /// The layout of new instances of all these entities, with its slots in the order of a file.
    pub fn layout_for(&mut self, schema: SchemaId, entities: &[EntityId]) -> LayoutId {
        let dictionary = self.dictionary(schema);
        let ancestors = dictionary.ancestors_of_all(entities);
        let mut key = ancestors.clone();
        key.sort_unstable();
        *self.new_layouts.entry((schema, key)).or_insert_with(|| {
            let slots = Shape::new(dictionary, entities).slots().to_vec();
            self.layouts.push(Layout { schema, dictionary, ancestors, slots, read: Vec::new() });
            LayoutId(self.layouts.len() as u32 - 1)
        })
    }
}
