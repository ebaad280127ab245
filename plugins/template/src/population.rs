//! A model, in the values of a template.

use std::collections::BTreeMap;

use minijinja::Value;
use stepflow_diagnostic::quoted_list;
use stepflow_evaluator::{self as express, Evaluator, Layout, Limits, Logical, Schema};
use stepflow_plugin::{self as plugin, AttributeId, Diagnostic, Dictionary, EntityId};
use stepflow_plugin::{Model, Result};

use crate::faults::too_many_steps;
use crate::instance::Instance;

/// What a template can ask of a model. The trait hides the model's lifetime.
pub trait Questions {
    fn instances(&mut self, entity: Option<&str>) -> Result<Value>;
    fn referrers(&self, of: Instance, entity: Option<&str>, role: Option<&str>) -> Result<Value>;
    fn attribute(&mut self, of: Instance, name: &str) -> Result<Value>;
    fn entity_name(&self, of: Instance) -> String;
    fn is_a(&self, instance: Option<Instance>, entity: &str) -> Result<bool>;
    fn has(&self, instance: Option<Instance>, attribute: &str) -> Result<bool>;
}

pub struct Population<'m> {
    model: &'m Model,
    dictionary: &'m Dictionary,
    evaluator: Evaluator<'m>,
    max_steps: i64,
    constructed: Vec<express::Value<'m>>,
    extents: BTreeMap<Option<EntityId>, Value>,
}

impl<'m> Population<'m> {
    pub fn new(schema: &'m Schema, model: &'m Model, max_steps: i64) -> Self {
        let limits = Limits { steps: max_steps, ..Limits::DEFAULT };
        Self {
            model,
            dictionary: schema.dictionary(),
            evaluator: Evaluator::for_model(schema, model, limits),
            max_steps,
            constructed: Vec::new(),
            extents: BTreeMap::new(),
        }
    }

    pub fn schema_name(&self) -> &'m str {
        self.dictionary.name()
    }

    fn entity(&self, name: &str) -> Result<EntityId> {
        self.dictionary.entity_named(name).ok_or_else(|| {
            let message = format!("the schema `{}` has no entity `{name}`", self.schema_name());
            Diagnostic::error("template.entity", message)
                .suggest(name, self.dictionary.entities().map(|(_, entity)| &entity.name))
        })
    }

    fn resolve(&self, instance: Instance) -> express::Value<'m> {
        match instance {
            Instance::Stored(id) => {
                express::Value::Stored(self.model.get(id).expect("handles come from the model"))
            }
            Instance::Constructed(index) => self.constructed[index].clone(),
        }
    }

    fn layout(&self, instance: Instance) -> &Layout<'m> {
        let layout = self.evaluator.layout_of(&self.resolve(instance));
        self.evaluator.layout(layout.expect("a handle stands for an instance"))
    }

    fn no_attribute(&self, owner: &str, entities: &[EntityId], name: &str) -> Diagnostic {
        let declared = self.dictionary.declared_by(entities).map(|id| &self.dictionary[id]);
        let names: Vec<_> =
            declared.filter(|it| it.redeclares.is_none()).map(|it| &*it.name).collect();
        let hint = match names.len() {
            0 => "the schema gives it none".into(),
            _ => format!("it has {}", quoted_list(&names)),
        };
        Diagnostic::error("template.attribute", format!("`{owner}` has no attribute `{name}`"))
            .hint(hint)
            .suggest(name, names)
    }

    fn evaluate(
        &mut self,
        instance: plugin::Instance<'m>,
        attribute: AttributeId,
    ) -> Result<express::Value<'m>> {
        let value = self.evaluator.attribute(instance, attribute);
        if self.evaluator.steps() > self.max_steps.max(0) as u64 {
            return Err(too_many_steps(self.max_steps));
        }
        let name = &self.dictionary[attribute].name;
        value.map_err(|fault| fault.hint(format!("`{name}` of {} is derived so", instance.id())))
    }

    fn convert(&mut self, value: &express::Value<'m>) -> Value {
        use express::Value as Express;
        match value {
            Express::Indeterminate | Express::Logical(Logical::Unknown, _) | Express::Made(_) => {
                ().into()
            }
            Express::Logical(logical, _) => (*logical == Logical::True).into(),
            Express::Integer(integer, _) => (*integer).into(),
            Express::Real(real, _) => (*real).into(),
            Express::Text(text, _) | Express::Binary(text, _) => (&**text).into(),
            Express::Item(item, _) => item.to_ascii_lowercase().into(),
            Express::Aggregate(members) => members.iter().map(|it| self.convert(it)).collect(),
            Express::Stored(instance) => handle(*instance),
            Express::Built(_) => {
                self.constructed.push(value.clone());
                Value::from_object(Instance::Constructed(self.constructed.len() - 1))
            }
        }
    }
}

impl Questions for Population<'_> {
    fn instances(&mut self, entity: Option<&str>) -> Result<Value> {
        let entity = entity.map(|name| self.entity(name)).transpose()?;
        let extent = self.extents.entry(entity).or_insert_with(|| {
            let chosen = self.model.instances_where(|kind| entity.is_none_or(|it| kind.is_a(it)));
            chosen.map(handle).collect()
        });
        Ok(extent.clone())
    }

    fn referrers(&self, of: Instance, entity: Option<&str>, role: Option<&str>) -> Result<Value> {
        let entity = entity.map(|name| self.entity(name)).transpose()?;
        let role = entity.zip(role).map(|(entity, name)| {
            let found = self.dictionary.attribute_named(entity, name).ok_or_else(|| {
                let ancestors = self.dictionary.ancestors(entity);
                self.no_attribute(&self.dictionary[entity].name, ancestors, name)
            })?;
            if !self.dictionary[found].kind.is_explicit() {
                let message = format!("`{name}` is not explicit, so it refers to nothing");
                return Err(Diagnostic::error("template.attribute", message));
            }
            Ok(self.dictionary[found].redeclares.unwrap_or(found))
        });
        let referrers: Vec<_> = match (self.resolve(of), role.transpose()?) {
            (express::Value::Stored(instance), Some(role)) => instance.used_in(role).collect(),
            (express::Value::Stored(instance), _) => self.model.referrers(instance.id()).collect(),
            _ => Vec::new(),
        };
        let is_wanted = |referrer: &plugin::Instance| entity.is_none_or(|it| referrer.is_a(it));
        Ok(referrers.into_iter().filter(is_wanted).map(handle).collect())
    }

    fn attribute(&mut self, of: Instance, name: &str) -> Result<Value> {
        let layout = self.layout(of);
        let attribute = (layout.attribute_named(name))
            .ok_or_else(|| self.no_attribute(&self.entity_name(of), &layout.ancestors, name))?;
        let value = match (self.resolve(of), layout.position(attribute)) {
            (express::Value::Stored(instance), _) => self.evaluate(instance, attribute)?,
            (express::Value::Built(built), Some(position)) => built.values[position].clone(),
            _ => {
                let message = format!("{of} has only its explicit attributes, and not `{name}`");
                return Err(Diagnostic::error("template.attribute", message));
            }
        };
        Ok(self.convert(&value))
    }

    fn entity_name(&self, of: Instance) -> String {
        match self.resolve(of) {
            express::Value::Stored(unknown) if unknown.kind().ancestors().is_empty() => {
                unknown.kind().signature().to_string()
            }
            _ => self.layout(of).name(),
        }
    }

    fn is_a(&self, instance: Option<Instance>, entity: &str) -> Result<bool> {
        let entity = self.entity(entity)?;
        Ok(instance.is_some_and(|it| self.layout(it).ancestors.contains(&entity)))
    }

    fn has(&self, instance: Option<Instance>, attribute: &str) -> Result<bool> {
        if instance.is_some_and(|it| self.layout(it).attribute_named(attribute).is_some()) {
            return Ok(true);
        }
        let names = self.dictionary.definitions().attributes.iter().map(|it| &it.name);
        if names.clone().any(|name| name.eq_ignore_ascii_case(attribute)) {
            return Ok(false);
        }
        let message = format!("no entity of `{}` has `{attribute}`", self.schema_name());
        Err(Diagnostic::error("template.attribute", message).suggest(attribute, names))
    }
}

fn handle(instance: plugin::Instance) -> Value {
    Value::from_object(Instance::Stored(instance.id()))
}
