//! Attributes as geometry needs them: present, of the right type, and of a sane size.

use stepflow_dictionary::{AttributeId, EntityId};
use stepflow_geometry::DVec3;
use stepflow_model::{Instance, Value};

use crate::{Fault, Reason, Result};

/// No real model has a larger number, and products of a few such are still finite.
const LARGEST: f64 = 1e30;

pub fn number(value: Value) -> Option<f64> {
    value.real().filter(|number| number.abs() <= LARGEST)
}

/// A list of two or three numbers.
pub fn coordinates(value: Value) -> Option<DVec3> {
    let mut members = value.members();
    let (x, y) = (number(members.next()?)?, number(members.next()?)?);
    Some(DVec3::new(x, y, members.next().map_or(Some(0.0), number)?))
}

/// A position in a list of `count` members, which IFC numbers from 1.
pub fn index(value: Value, count: usize) -> Option<usize> {
    usize::try_from(value.integer()?).ok()?.checked_sub(1).filter(|&index| index < count)
}

pub trait Attributes<'m>: Copy {
    fn instance(self) -> Instance<'m>;

    #[cold]
    fn bad(self, attribute: AttributeId) -> Fault {
        let dictionary = self.instance().model().dictionary().ok();
        match dictionary.filter(|_| self.instance().kind().position(attribute).is_some()) {
            Some(dictionary) => Reason::BadValue(dictionary[attribute].name.as_str().into()),
            None => Reason::Unsupported,
        }
        .at(self.instance())
    }

    /// The first of these that the instance's entity has: editions name some things differently.
    fn whichever(self, attributes: &[AttributeId]) -> AttributeId {
        let has = |&attribute: &AttributeId| self.instance().kind().position(attribute).is_some();
        attributes.iter().copied().find(has).unwrap_or(AttributeId::ABSENT)
    }

    #[inline(never)]
    fn value(self, attribute: AttributeId) -> Value<'m> {
        self.instance().get(attribute)
    }

    #[inline(never)]
    fn real(self, attribute: AttributeId) -> Result<f64> {
        number(self.value(attribute)).ok_or_else(|| self.bad(attribute))
    }

    #[inline(never)]
    fn real_or(self, attribute: AttributeId, default: f64) -> Result<f64> {
        if self.value(attribute).is_set() { self.real(attribute) } else { Ok(default) }
    }

    #[inline(never)]
    fn reals(self, attribute: AttributeId) -> Result<Vec<f64>> {
        let numbers: Option<_> = self.value(attribute).members().map(number).collect();
        numbers.ok_or_else(|| self.bad(attribute))
    }

    /// True unless it says otherwise.
    fn agrees(self, attribute: AttributeId) -> bool {
        self.value(attribute).boolean() != Some(false)
    }

    /// The instance that a value of an attribute refers to.
    #[inline(never)]
    fn resolve(self, attribute: AttributeId, value: Value) -> Result<Instance<'m>> {
        let id = value.reference().ok_or_else(|| self.bad(attribute))?;
        self.instance().model().get(id).ok_or_else(|| Reason::MissingInstance.at(self.instance()))
    }

    #[inline(never)]
    fn child(self, attribute: AttributeId) -> Result<Instance<'m>> {
        self.resolve(attribute, self.value(attribute))
    }

    #[inline(never)]
    fn optional(self, attribute: AttributeId) -> Result<Option<Instance<'m>>> {
        let value = self.value(attribute);
        value.is_set().then(|| self.resolve(attribute, value)).transpose()
    }

    /// The members of a list, for a caller that goes on after a missing one.
    fn each(self, attribute: AttributeId) -> impl Iterator<Item = Result<Instance<'m>>> {
        self.value(attribute).members().map(move |member| self.resolve(attribute, member))
    }

    #[inline(never)]
    fn children(self, attribute: AttributeId) -> Result<Vec<Instance<'m>>> {
        self.each(attribute).collect()
    }
}

impl<'m> Attributes<'m> for Instance<'m> {
    fn instance(self) -> Self {
        self
    }
}

/// The instances of an entity that refer to `target` in any way.
pub fn referrers<'m>(
    target: Instance<'m>,
    entity: impl Into<EntityId>,
) -> impl Iterator<Item = Instance<'m>> {
    let entity = entity.into();
    target.model().referrers(target.id()).filter(move |referrer| referrer.is_a(entity))
}
