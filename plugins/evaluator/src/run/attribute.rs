//! Reading explicit, derived and inverse attributes.

use std::rc::Rc;

use stepflow_dictionary::{AggregateKind, AttributeId, AttributeKind, Type};
use stepflow_model::{self as model, Id, Instance, Model};

use super::{RoleId, Run};
use crate::code::{Group, Owner, RoutineId, Selector};
use crate::fault::mismatch;
use crate::text::bits_of_digits;
use crate::types::{Domain, Shape};
use crate::{Aggregate, Built, EntityRef, Evaluator, Form, LayoutId, Logical, Result};
use crate::{Tag, Text, Value};

/// From this length on, an aggregate is kept once it has been decoded.
const LONG: usize = 16;
const KEPT_MEMBERS: usize = 1 << 20;

/// How the instances of one layout give the value of one attribute.
#[derive(Clone, Copy)]
pub(crate) enum Access<'m> {
    Absent,
    Explicit(u32, Domain<'m>),
    Derived(RoutineId),
    /// With no form if it is a single instance.
    Inverse(RoleId, Option<Form>),
}

impl<'m> Run<'_, 'm> {
    /// [`select`](Self::select) for what most reads are, into a slot of the stack.
    #[inline(never)]
    pub(super) fn select_stored(
        &mut self,
        instance: Instance<'m>,
        selector: &Selector<'m>,
        result: usize,
    ) -> Result<()> {
        let value = match self.ev.access_by_name(selector, self.ev.stored_layout(instance))? {
            Access::Explicit(position, domain) => self.ev.read_stored(instance, position, domain),
            Access::Absent => Value::Indeterminate,
            access => self.fetch(&Value::Stored(instance), access)?,
        };
        self.ev.stack.put(result, value);
        Ok(())
    }

    /// `?` if the value has no such attribute.
    pub(super) fn select(
        &mut self,
        owner: &Value<'m>,
        selector: &Selector<'m>,
    ) -> Result<Value<'m>> {
        let Some(layout) = self.ev.layout_of(owner) else { return Ok(Value::Indeterminate) };
        let access = self.ev.access_by_name(selector, layout)?;
        self.fetch(owner, access)
    }

    pub(crate) fn fetch(&mut self, owner: &Value<'m>, access: Access<'m>) -> Result<Value<'m>> {
        match (access, owner) {
            (Access::Explicit(position, domain), Value::Stored(instance)) => {
                Ok(self.ev.read_stored(*instance, position, domain))
            }
            (Access::Explicit(position, _), Value::Built(built)) => {
                Ok(built.values[position as usize].clone())
            }
            (Access::Explicit(position, domain), Value::Made(made)) => {
                let mut value = self.host.read(self.ev, *made, position as usize)?;
                self.ev.convert(&mut value, domain.conversion);
                Ok(value)
            }
            (Access::Derived(derivation), _) => {
                let result = self.ev.open_frame(&[], 1);
                let arguments = self.ev.open_frame(std::slice::from_ref(owner), 1);
                self.call(derivation, arguments, result.0)?;
                let value = self.ev.stack.take(result.0);
                self.ev.close_frame(result);
                Ok(value)
            }
            (Access::Inverse(role, form), _) => {
                let users = self.users(owner, role)?;
                Ok(match form {
                    Some(form) => Aggregate::new(form, users).into(),
                    None => users.into_iter().next().into(),
                })
            }
            _ => Ok(Value::Indeterminate),
        }
    }

    /// The value at a position of an instance's layout.
    pub(super) fn explicit(&mut self, owner: &Value<'m>, position: usize) -> Result<Value<'m>> {
        let Some(layout) = self.ev.layout_of(owner) else { return Ok(Value::Indeterminate) };
        let layout = self.ev.layout(layout);
        let declaration = layout.slots[position].in_force;
        if declaration == AttributeId::ABSENT || !layout.dictionary[declaration].kind.is_explicit()
        {
            return Ok(Value::Indeterminate);
        }
        let domain = self.ev.domain(layout.schema, &layout.dictionary[declaration].domain);
        self.fetch(owner, Access::Explicit(position as u32, domain))
    }

    /// An instance as a constructor would give it, to change or to join to another.
    pub(super) fn built(&mut self, instance: Value<'m>) -> Result<Rc<Built<'m>>> {
        if let Value::Built(built) = instance {
            return Ok(built);
        }
        let layout = self.ev.layout_of(&instance);
        let layout = layout.ok_or_else(|| mismatch(format!("{instance} is not an instance")))?;
        let positions = 0..self.ev.layout(layout).slots.len();
        let values = positions.map(|position| self.explicit(&instance, position));
        let values = values.collect::<Result<_>>()?;
        Ok(Rc::new(self.ev.build(layout, values)))
    }

    pub(super) fn group(&self, owner: Value<'m>, Group { entity, answers }: &Group) -> Value<'m> {
        let has_group = self.ev.layout_of(&owner).is_some_and(|layout| {
            let ask = || answers.keep(layout, self.ev.group_of(layout, entity).is_some());
            answers.get(layout).unwrap_or_else(ask)
        });
        if has_group { owner } else { Value::Indeterminate }
    }
}

impl<'m> Evaluator<'m> {
    #[inline(always)]
    pub(super) fn access_by_name(
        &mut self,
        selector: &Selector<'m>,
        layout: LayoutId,
    ) -> Result<Access<'m>> {
        match selector.accesses.get(layout) {
            Some(access) => Ok(access),
            None => Ok(selector.accesses.keep(layout, self.find_access(selector, layout)?)),
        }
    }

    #[cold]
    fn find_access(&mut self, selector: &Selector<'m>, id: LayoutId) -> Result<Access<'m>> {
        let layout = self.layout(id);
        let of = |entity: EntityRef| layout.dictionary.attribute_named(entity.id, selector.name);
        let found = match selector.owner {
            Owner::Unknown => None,
            Owner::Declared(entity) => Some(entity).filter(|&e| layout.is_a(e)).and_then(of),
            Owner::Group(name) => match self.group_of(id, name) {
                Some(entity) => of(entity),
                None => return Ok(Access::Absent),
            },
        };
        let Some(attribute) = found.or_else(|| layout.attribute_named(selector.name)) else {
            return Ok(Access::Absent);
        };
        self.layouts[id.index()].read.push(attribute);
        self.access(id, attribute)
    }

    pub(crate) fn access(
        &mut self,
        layout: LayoutId,
        attribute: AttributeId,
    ) -> Result<Access<'m>> {
        let layout = self.layout(layout);
        let (schema, dictionary) = (layout.schema, layout.dictionary);
        let in_force = dictionary.in_force(attribute, &layout.ancestors);
        let domain = self.domain(schema, &dictionary[in_force].domain);
        Ok(match dictionary[in_force].kind {
            AttributeKind::Required | AttributeKind::Optional => {
                let position = layout.position(attribute);
                position.map_or(Access::Absent, |at| Access::Explicit(at as u32, domain))
            }
            AttributeKind::Derived => Access::Derived(self.derivation(schema, in_force)?),
            AttributeKind::Inverse(through) => {
                match domain.aggregate.map_or(&dictionary[in_force].domain, |many| &many.member) {
                    &Type::Entity(id) => {
                        let role = self.role(EntityRef { schema, id }, Some(through));
                        Access::Inverse(role, domain.aggregate.map(Form::from))
                    }
                    _ => Access::Absent,
                }
            }
        })
    }

    fn group_of(&self, layout: LayoutId, entity: &str) -> Option<EntityRef> {
        let layout = self.layout(layout);
        let entity =
            EntityRef { schema: layout.schema, id: layout.dictionary.entity_named(entity)? };
        layout.is_a(entity).then_some(entity)
    }

    /// The value at a position of the layout of an instance of a model.
    pub fn stored_value(
        &self,
        instance: Instance<'m>,
        position: usize,
        value: model::Value<'m>,
    ) -> Value<'m> {
        let layout = self.layout(self.stored_layout(instance));
        let declaration = layout
            .slots
            .get(position)
            .map(|slot| slot.in_force)
            .filter(|&id| id != AttributeId::ABSENT);
        let ty = declaration.map_or(&Type::Generic, |id| &layout.dictionary[id].domain);
        self.import(instance.model(), value, self.domain(layout.schema, ty))
    }

    #[inline(always)]
    fn read_stored(
        &mut self,
        instance: Instance<'m>,
        position: u32,
        domain: Domain<'m>,
    ) -> Value<'m> {
        match instance.value_at(position as usize) {
            model::Value::Unset => Value::Indeterminate,
            model::Value::Reference(id) => stored(instance.model(), id),
            model::Value::Real(real) => Value::Real(real, domain.conversion.tag),
            model::Value::List(members) if members.len() >= LONG => {
                self.read_long(instance, position, members, domain)
            }
            value => self.import(instance.model(), value, domain),
        }
    }

    #[inline(never)]
    fn read_long(
        &mut self,
        instance: Instance<'m>,
        position: u32,
        members: model::List<'m>,
        domain: Domain<'m>,
    ) -> Value<'m> {
        if let Some(known) = self.long_aggregates.get(&(instance, position)) {
            return known.clone();
        }
        if self.long_members > KEPT_MEMBERS {
            self.long_aggregates.clear();
            self.long_members = 0;
        }
        let value = self.import(instance.model(), model::Value::List(members), domain);
        // One that is larger than the whole cache must not push itself out.
        self.long_members += (value.bulk().size as usize).min(KEPT_MEMBERS / 4);
        self.long_aggregates.insert((instance, position), value.clone());
        value
    }

    /// A reference to an instance that the model lacks gives `?`.
    pub(crate) fn import(
        &self,
        model: &'m Model,
        value: model::Value<'m>,
        domain: Domain<'m>,
    ) -> Value<'m> {
        let (tag, shape) = (domain.conversion.tag, domain.conversion.shape);
        match value {
            model::Value::Unset | model::Value::Derived => Value::Indeterminate,
            model::Value::Reference(id) => stored(model, id),
            model::Value::Integer(whole) if shape == Shape::Real => Value::Real(whole as f64, tag),
            model::Value::Integer(whole) => Value::Integer(whole, tag),
            model::Value::Real(real) => Value::Real(real, tag),
            model::Value::Text(text) => Value::Text(Text::Borrowed(text), tag),
            model::Value::Binary(digits) => Value::Binary(bits_of_digits(digits).into(), tag),
            model::Value::Item(item) => match item {
                _ if shape == Shape::Enumeration => Value::Item(item, tag),
                "T" => Value::Logical(Logical::True, tag),
                "F" => Value::Logical(Logical::False, tag),
                "U" => Value::Logical(Logical::Unknown, tag),
                _ => Value::Item(item, tag),
            },
            model::Value::List(members) => {
                let form = domain.aggregate.map_or(AggregateKind::List.into(), Form::from);
                if members.is_empty() && tag == Tag::NONE && form == form.kind.into() {
                    return Value::Aggregate(self.empty(form.kind));
                }
                let member_type = domain.aggregate.map_or(&Type::Generic, |many| &many.member);
                let inner = self.domain(domain.schema, member_type);
                let mut values = Vec::with_capacity(members.len());
                for member in members {
                    // Most members are coordinates.
                    values.push(match member {
                        model::Value::Real(real) => Value::Real(real, inner.conversion.tag),
                        other => self.import(model, other, inner),
                    });
                }
                let mut aggregate = Aggregate::new(form, values);
                aggregate.tag = tag;
                aggregate.into()
            }
            model::Value::Typed(typed) => {
                let named = self.dictionary(domain.schema).type_named(typed.name());
                let mut inner = named.map_or(domain, |id| self.defined_domain(domain.schema, id));
                inner.conversion.tag = inner.conversion.tag.chosen();
                self.import(model, typed.value(), inner)
            }
        }
    }
}

#[inline(always)]
fn stored(model: &Model, id: Id) -> Value<'_> {
    model.get(id).map_or(Value::Indeterminate, Value::Stored)
}
