//! Extents, and who refers to whom: `USEDIN`, `ROLESOF`, inverse attributes and paths.

use std::rc::Rc;

use hashbrown::HashTable;
use rustc_hash::FxHashMap;
use stepflow_dictionary::{AggregateKind, AttributeId, EntityId};
use stepflow_model::Id;

use super::Run;
use crate::code::{Members, PathFilter, Selector};
use crate::layout::ByLayout;
use crate::value::mix;
use crate::{Aggregate, EntityRef, Evaluator, LayoutId, Result, Value};

/// An attribute of an entity, or all its attributes, through which instances refer to others.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct RoleId(u32);

#[derive(Default)]
pub(crate) struct Roles<'m> {
    ids: FxHashMap<(EntityRef, Option<AttributeId>), RoleId>,
    roles: Vec<Role<'m>>,
}

struct Role<'m> {
    entity: EntityRef,
    attribute: Option<AttributeId>,
    index: Option<Index<'m>>,
}

/// One pass over a role's extent answers for every instance. Asking the model instead would go
/// through a list of n members for each of the n.
struct Index<'m> {
    users: Members<'m>,
    /// Sorted: what is referred to, and the position of its user.
    references: Vec<(Referent, u32)>,
    /// Where the references to each start.
    starts: HashTable<u32>,
}

/// The input that an instance is of, and its number there.
type Referent = (u32, u64);

fn referent(value: &Value) -> Option<Referent> {
    match value {
        Value::Stored(instance) => Some((instance.model().input(), instance.id().0)),
        Value::Made(made) => Some((u32::MAX, made.index.into())),
        Value::Built(built) => Some((u32::MAX - 1, Rc::as_ptr(built).addr() as u64)),
        _ => None,
    }
}

fn hash((input, number): Referent) -> u64 {
    mix(number ^ u64::from(input) << 32)
}

fn leaves<'m>(value: &Value<'m>) -> Vec<Value<'m>> {
    let mut leaves = Vec::new();
    value.for_each_leaf(&mut |leaf| leaves.push(leaf.clone()));
    leaves
}

impl<'m> Evaluator<'m> {
    pub(crate) fn role(&mut self, entity: EntityRef, attribute: Option<AttributeId>) -> RoleId {
        let Roles { ids, roles } = &mut self.roles;
        *ids.entry((entity, attribute)).or_insert_with(|| {
            roles.push(Role { entity, attribute, index: None });
            RoleId(roles.len() as u32 - 1)
        })
    }

    /// `'SCHEMA.ENTITY.ATTRIBUTE'`, in the schema of the instance that is used.
    fn role_named(&mut self, name: &str, used: LayoutId) -> Option<RoleId> {
        let schema = self.layout(used).schema;
        let dictionary = self.dictionary(schema);
        let (entity, attribute) = name.rsplit_once('.')?;
        let id = dictionary.entity_named(entity.rsplit('.').next()?)?;
        let attribute = dictionary.attribute_named(id, attribute)?;
        Some(self.role(EntityRef { schema, id }, Some(attribute)))
    }
}

impl<'m> Run<'_, 'm> {
    /// All instances of an entity and its subtypes, in the order of the model.
    #[inline(never)]
    pub fn extent(&mut self, entity: EntityRef) -> Result<Members<'m>> {
        if let Some(known) = self.ev.extents.get(&entity) {
            return Ok(known.clone());
        }
        let members = match self.ev.model(entity.schema) {
            Some(model) => model.instances_of(entity.id).map(Value::Stored).collect(),
            None => self.host.extent(self.ev, entity)?,
        };
        let extent = Rc::new(Aggregate::new(AggregateKind::Set, members));
        self.ev.extents.insert(entity, extent.clone());
        Ok(extent)
    }

    pub(super) fn users(&mut self, value: &Value<'m>, role: RoleId) -> Result<Vec<Value<'m>>> {
        let Some(used) = referent(value) else { return Ok(Vec::new()) };
        let Some(index) = &self.ev.roles.roles[role.0 as usize].index else {
            self.index_role(role)?;
            return self.users(value, role);
        };
        let is_first = |&at: &u32| index.references[at as usize].0 == used;
        let Some(&from) = index.starts.find(hash(used), is_first) else { return Ok(Vec::new()) };
        let found =
            index.references[from as usize..].iter().take_while(|&&(referent, _)| referent == used);
        let users: Vec<_> = found.map(|&(_, user)| index.users[user as usize].clone()).collect();
        self.ev.spend(users.len())?;
        Ok(users)
    }

    #[cold]
    fn index_role(&mut self, role: RoleId) -> Result<()> {
        let Role { entity, attribute, .. } = self.ev.roles.roles[role.0 as usize];
        let users = self.extent(entity)?;
        let mut references = Vec::new();
        for (at, user) in (0..).zip(users.iter()) {
            self.references(user, attribute, &mut |_, referent| references.push((referent, at)))?;
        }
        references.sort_unstable();
        references.dedup();
        let (mut starts, hash_at) = (HashTable::new(), |&at: &u32| hash(references[at as usize].0));
        let mut start = 0;
        for run in references.chunk_by(|a, b| a.0 == b.0) {
            starts.insert_unique(hash_at(&start), start, hash_at);
            start += run.len() as u32;
        }
        self.ev.roles.roles[role.0 as usize].index = Some(Index { users, references, starts });
        Ok(())
    }

    /// Visits what an instance refers to through one attribute or through any, with the attribute.
    fn references(
        &mut self,
        user: &Value<'m>,
        only: Option<AttributeId>,
        visit: &mut dyn FnMut(AttributeId, Referent),
    ) -> Result<()> {
        let is_wanted = |attribute| only.is_none_or(|only| only == attribute);
        if let Value::Stored(user) = user {
            let input = user.model().input();
            for (slot, value) in user.kind().slots().iter().zip(user.values()) {
                if is_wanted(slot.attribute) {
                    value.for_each_reference(&mut |Id(id)| visit(slot.attribute, (input, id)));
                }
            }
        } else if let Some(layout) = self.ev.layout_of(user) {
            for position in 0..self.ev.layout(layout).slots.len() {
                let attribute = self.ev.layout(layout).slots[position].attribute;
                if is_wanted(attribute) {
                    let mut leaf =
                        |leaf: &Value| referent(leaf).into_iter().for_each(|r| visit(attribute, r));
                    self.explicit(user, position)?.for_each_leaf(&mut leaf);
                }
            }
        }
        Ok(())
    }

    fn users_in_any_role(&mut self, used: &Value<'m>, layout: LayoutId) -> Result<Vec<Value<'m>>> {
        let schema = self.ev.layout(layout).schema;
        let users: Vec<_> = match used {
            Value::Stored(used) => used.model().referrers(used.id()).map(Value::Stored).collect(),
            _ if self.ev.model(schema).is_some() => Vec::new(),
            _ => {
                let role = self.ev.role(EntityRef { schema, id: EntityId::ABSENT }, None);
                return self.users(used, role);
            }
        };
        self.ev.spend(users.len())?;
        Ok(users)
    }

    #[inline(never)]
    pub(super) fn used_in(
        &mut self,
        used: Value<'m>,
        role_name: Value<'m>,
        roles: &ByLayout<Option<RoleId>>,
        is_literal: bool,
    ) -> Result<Value<'m>> {
        let users = match (self.ev.layout_of(&used), role_name.text()) {
            (Some(layout), Some("")) => self.users_in_any_role(&used, layout)?,
            (Some(layout), Some(text)) => {
                let role = match roles.get(layout) {
                    Some(role) if is_literal => role,
                    _ => roles.keep(layout, self.ev.role_named(text, layout)),
                };
                role.map_or(Ok(Vec::new()), |role| self.users(&used, role))?
            }
            _ => Vec::new(),
        };
        Ok(self.ev.aggregate(AggregateKind::Bag, users))
    }

    pub(super) fn roles_of(&mut self, used: &Value<'m>) -> Result<Value<'m>> {
        let mut attributes = Vec::new();
        let Some(layout) = self.ev.layout_of(used) else { return Ok(Value::Indeterminate) };
        let wanted = referent(used);
        for user in self.users_in_any_role(used, layout)? {
            self.references(&user, None, &mut |attribute, referent| {
                if Some(referent) == wanted && !attributes.contains(&attribute) {
                    attributes.push(attribute);
                }
            })?;
        }
        let dictionary = self.ev.layout(layout).dictionary;
        let names = attributes.into_iter().filter(|&id| id != AttributeId::ABSENT).map(|id| {
            let (entity, attribute) =
                (&dictionary[dictionary[id].owner].name, &dictionary[id].name);
            format!("{}.{entity}.{attribute}", dictionary.name()).to_ascii_uppercase().into()
        });
        Ok(Aggregate::new(AggregateKind::Set, names.collect()).into())
    }

    /// `from::attribute {filter}`
    #[inline(never)]
    pub(super) fn forward(
        &mut self,
        from: &Value<'m>,
        selector: &Selector<'m>,
        filter: Option<&PathFilter<'m>>,
    ) -> Result<Value<'m>> {
        let mut reached = Vec::new();
        for owner in leaves(from) {
            self.select(&owner, selector)?.for_each_leaf(&mut |leaf| reached.push(leaf.clone()));
            self.ev.check_size(reached.len())?;
        }
        Ok(Aggregate::new(AggregateKind::Any, self.passing(reached, filter)?).into())
    }

    /// `to<-attribute {filter}`
    #[inline(never)]
    pub(super) fn backward(
        &mut self,
        to: &Value<'m>,
        role: RoleId,
        filter: &PathFilter<'m>,
    ) -> Result<Value<'m>> {
        let mut reached = Aggregate::new(AggregateKind::Set, Vec::new());
        let mut leaves = leaves(to);
        let users = if let [only] = &leaves[..] {
            self.users(only, role)?
        } else {
            for used in leaves.drain(..) {
                self.users(&used, role)?.into_iter().for_each(|user| reached.add(user));
            }
            reached.to_vec()
        };
        let users = self.passing(users, Some(filter))?;
        Ok(self.ev.aggregate(AggregateKind::Any, users))
    }

    fn passing(
        &mut self,
        mut reached: Vec<Value<'m>>,
        filter: Option<&PathFilter<'m>>,
    ) -> Result<Vec<Value<'m>>> {
        self.ev.spend(reached.len())?;
        let Some(filter) = filter else { return Ok(reached) };
        reached.retain(|candidate| self.ev.is_a(candidate, filter.entity));
        let Some(condition) = &filter.condition else { return Ok(reached) };
        let mut passing = Vec::new();
        for candidate in reached {
            *self.slot(filter.slot) = candidate.clone();
            if self.holds(condition)? {
                passing.push(candidate);
            }
        }
        Ok(passing)
    }
}
