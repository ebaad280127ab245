//! What an entity inherits, and where each attribute stands in an instance (ISO 10303-21, 12.2).

use crate::{AttributeId, AttributeKind, Dictionary, EntityId};

/// A position in the values of an instance.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Slot {
    /// The first declaration: the handle by which the value is read and set.
    pub attribute: AttributeId,
    /// The declaration in force, which may narrow the domain or derive the value.
    pub in_force: AttributeId,
}

#[derive(Debug)]
pub(crate) struct Lineage {
    ancestors: Vec<EntityId>,
    slots: Vec<Slot>,
}

impl Dictionary {
    /// The entity and all its supertypes, each once, every supertype before its subtypes.
    pub fn ancestors(&self, entity: EntityId) -> &[EntityId] {
        &self.lineage(entity).ancestors
    }

    /// Whether `entity` is `supertype` or inherits from it.
    pub fn is_a(&self, entity: EntityId, supertype: EntityId) -> bool {
        self.ancestors(entity).contains(&supertype)
    }

    /// The entities that name `entity` in their `SUBTYPE OF`.
    pub fn subtypes(&self, entity: EntityId) -> impl Iterator<Item = EntityId> {
        self.entities().filter(move |(_, e)| e.supertypes.contains(&entity)).map(|(id, _)| id)
    }

    /// The [`ancestors`](Self::ancestors) of a complex instance of all these entities.
    pub fn ancestors_of_all(&self, entities: &[EntityId]) -> Vec<EntityId> {
        let mut entered = Vec::new();
        let mut ancestors = Vec::new();
        let mut pending: Vec<_> = entities.iter().rev().map(|&entity| (entity, false)).collect();
        while let Some((entity, supertypes_done)) = pending.pop() {
            if supertypes_done {
                ancestors.push(entity);
            } else if !entered.contains(&entity) {
                entered.push(entity);
                pending.push((entity, true));
                pending.extend(self[entity].supertypes.iter().rev().map(|&above| (above, false)));
            }
        }
        ancestors
    }

    /// The values of a simple instance, in file order.
    pub fn slots(&self, entity: EntityId) -> &[Slot] {
        &self.lineage(entity).slots
    }

    /// The values that `part` brings to an instance with the given `ancestors`.
    pub fn slots_of_part<'a>(
        &'a self,
        part: EntityId,
        ancestors: &'a [EntityId],
    ) -> impl Iterator<Item = Slot> + 'a {
        let own = self[part].attributes.iter().copied();
        own.filter(|&id| self[id].kind.is_explicit() && self[id].redeclares.is_none())
            .map(|attribute| Slot { attribute, in_force: self.in_force(attribute, ancestors) })
    }

    /// The most specific declaration of `attribute` among `ancestors`. Where two branches
    /// both redeclare it, one that derives it wins, since the file then holds no value.
    pub fn in_force(&self, attribute: AttributeId, ancestors: &[EntityId]) -> AttributeId {
        self.declared_by(ancestors)
            .filter(|&id| self[id].redeclares == Some(attribute))
            .max_by_key(|&id| self[id].kind == AttributeKind::Derived)
            .unwrap_or(attribute)
    }

    /// The first declaration of an explicit, derived or inverse attribute, own or inherited.
    /// Among attributes of the same name, the entity's own comes before a supertype's.
    pub fn attribute_named(&self, entity: EntityId, name: &str) -> Option<AttributeId> {
        self.declared_by(self.ancestors(entity))
            .rfind(|&id| self[id].name.eq_ignore_ascii_case(name))
            .map(|id| self[id].redeclares.unwrap_or(id))
    }

    /// Every declaration and redeclaration of an attribute in the given entities.
    pub fn declared_by<'a>(
        &'a self,
        entities: &'a [EntityId],
    ) -> impl DoubleEndedIterator<Item = AttributeId> + 'a {
        entities.iter().flat_map(|&entity| self[entity].attributes.iter().copied())
    }

    fn lineage(&self, entity: EntityId) -> &Lineage {
        self.lineages[entity.index()].get_or_init(|| {
            let ancestors = self.ancestors_of_all(&[entity]);
            let slots =
                ancestors.iter().flat_map(|&part| self.slots_of_part(part, &ancestors)).collect();
            Lineage { ancestors, slots }
        })
    }
}
