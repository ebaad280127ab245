use std::fmt;
use std::hash::{Hash, Hasher};

use stepflow_diagnostic::{Origin, Place};
use stepflow_dictionary::{AttributeId, AttributeKind, EntityId, Type};

use crate::{Id, Kind, List, Location, Model, Record, Value};

/// An instance of a [`Model`]: a few pointers, free to copy.
///
/// It converts into an [`Origin`] or a [`Place`], for what is made from it or said about it.
#[derive(Clone, Copy)]
pub struct Instance<'m> {
    pub(crate) model: &'m Model,
    pub(crate) kind: &'m Kind,
    pub(crate) location: Location,
}

impl<'m> Instance<'m> {
    #[inline]
    pub fn id(self) -> Id {
        self.record().id()
    }

    pub fn model(self) -> &'m Model {
        self.model
    }

    #[inline]
    pub fn kind(self) -> &'m Kind {
        self.kind
    }

    #[inline(always)]
    pub fn record(self) -> Record<'m> {
        self.model.record(self.location)
    }

    #[inline]
    pub fn is_a(self, entity: impl Into<EntityId>) -> bool {
        self.kind.is_a(entity)
    }

    /// In the order of [`Kind::slots`], though a faulty file may have more or fewer.
    #[inline(always)]
    pub fn values(self) -> List<'m> {
        self.record().values()
    }

    /// One of [`values`](Self::values), or unset if there are not so many.
    #[inline]
    pub fn value_at(self, position: usize) -> Value<'m> {
        self.model.bookmarks.nth(self.location, self.values(), position).unwrap_or(Value::Unset)
    }

    /// The value of an explicit attribute: unset if the instance has no such attribute.
    #[inline]
    pub fn get(self, attribute: AttributeId) -> Value<'m> {
        self.kind.position(attribute).map_or(Value::Unset, |position| self.value_at(position))
    }

    /// The instance that an attribute refers to, if it is set and the model has it.
    #[inline]
    pub fn follow(self, attribute: AttributeId) -> Option<Instance<'m>> {
        self.model.get(self.get(attribute).reference()?)
    }

    /// The instances that an aggregate refers to. Missing ones are passed over: where a file
    /// may have such, go through [`Value::members`] and report them.
    pub fn follow_all(self, attribute: AttributeId) -> impl Iterator<Item = Instance<'m>> + Clone {
        self.get(attribute).members().filter_map(|member| self.model.get(member.reference()?))
    }

    /// The instances that refer to this one through an explicit attribute of theirs.
    pub fn used_in(self, attribute: AttributeId) -> impl Iterator<Item = Instance<'m>> {
        let id = self.id();
        self.model.referrers(id).filter(move |referrer| {
            let mut found = false;
            referrer.get(attribute).for_each_reference(&mut |target| found |= target == id);
            found
        })
    }

    /// The members of an inverse attribute.
    pub fn inverse(self, attribute: AttributeId) -> impl Iterator<Item = Instance<'m>> {
        let dictionary = self.model.dictionary().ok();
        let declaration = dictionary
            .filter(|_| attribute != AttributeId::ABSENT)
            .map(|dictionary| &dictionary[dictionary.in_force(attribute, self.kind.ancestors())]);
        let role = declaration.and_then(|declaration| {
            let member = match &declaration.domain {
                Type::Aggregate(aggregate) => &aggregate.member,
                single => single,
            };
            match (declaration.kind, member) {
                (AttributeKind::Inverse(through), Type::Entity(entity)) => Some((through, *entity)),
                _ => None,
            }
        });
        role.into_iter().flat_map(move |(through, entity)| {
            self.used_in(through).filter(move |referrer| referrer.is_a(entity))
        })
    }
}

/// Whether both are the same instance of the same model.
impl PartialEq for Instance<'_> {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.location == other.location && std::ptr::eq(self.model, other.model)
    }
}

impl Eq for Instance<'_> {}

impl Hash for Instance<'_> {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u32(self.location.0);
    }
}

impl From<Instance<'_>> for Origin {
    fn from(instance: Instance) -> Self {
        Self::Instance { input: instance.model.input(), id: instance.id().0 }
    }
}

impl From<Instance<'_>> for Place {
    fn from(instance: Instance) -> Self {
        Self::Input(instance.into())
    }
}

impl fmt::Debug for Instance<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.record().fmt(f)
    }
}
