//! The plain calls: whole instances by name, for languages without a page library.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use stepflow_diagnostic::{Diagnostic, Origin, Result};
use stepflow_dictionary::{AttributeId, AttributeKind, Dictionary, Slot};
use stepflow_model::{
    Id, Kind, MAX_NESTING, Model, PageWriter, Shape, Signature, Value, ValueWriter,
};

use super::Guest;
use super::wit::models::{Instance, Value as Plain};

#[derive(Default)]
pub struct State {
    /// For each input, the names of the values of each signature.
    names: FxHashMap<u32, FxHashMap<Signature, Vec<String>>>,
    page: PageWriter,
    greatest_id: u64,
}

impl Guest {
    pub(super) fn plain_instances(&mut self, input: u32, entity: Option<&str>) -> Result<Vec<u64>> {
        let model = self.open(input)?;
        let declared = entity.and_then(|name| model.dictionary().ok()?.entity_named(name));
        let is_chosen = |kind: &Kind| match (declared, entity) {
            (Some(declared), _) => kind.is_a(declared),
            (None, Some(name)) => {
                kind.signature().entity_names().any(|it| it.eq_ignore_ascii_case(name))
            }
            (None, None) => true,
        };
        Ok(model.instances_where(is_chosen).map(|instance| instance.id().0).collect())
    }

    pub(super) fn plain_get(&mut self, input: u32, id: Id) -> Result<Option<Instance>> {
        if !self.adapter.names.contains_key(&input) {
            let names = value_names(&self.open(input)?);
            self.adapter.names.insert(input, names);
        }
        let Some(record) = self.call.model(input)?.record(id) else { return Ok(None) };
        let names =
            self.adapter.names[&input].get(record.signature()).into_iter().flatten().cloned();
        let mut nested = Vec::new();
        let values = record.values().map(|value| flatten(value, &mut nested));
        let attributes = names.chain(std::iter::repeat(String::new())).zip(values).collect();
        let entities = record.signature().entity_names().map(String::from).collect();
        Ok(Some(Instance { entities, attributes, nested }))
    }

    /// The inner error is the plugin's to handle.
    pub(super) fn plain_add(
        &mut self,
        instance: &Instance,
        id: Option<u64>,
        origin: Option<Origin>,
    ) -> Result<Result<u64>> {
        if self.adapter.page.is_full() {
            self.send_plain_page()?;
        }
        let schema = self.call.produce.schema.clone();
        let dictionary = schema.map(|name| self.call.dictionary(&name)).transpose()?.flatten();
        let State { page, greatest_id, .. } = &mut self.adapter;
        let id = id.unwrap_or(greatest_id.saturating_add(1));
        let written = write_values(instance, dictionary.as_deref(), page.values());
        match &written {
            Ok((Signature::Simple(entity), count)) => {
                page.end_simple(Id(id), entity, *count, origin);
            }
            Ok((Signature::Complex(parts), _)) => page.end_complex(Id(id), parts, origin),
            Err(_) => page.abandon_record(),
        }
        Ok(written.map(|_| *greatest_id = id.max(*greatest_id)).map(|()| id))
    }

    pub(super) fn send_plain_page(&mut self) -> Result<()> {
        if self.adapter.page.is_empty() {
            return Ok(());
        }
        self.call.push_page(self.adapter.page.take())
    }

    fn open(&mut self, input: u32) -> Result<Model> {
        let store = self.call.model(input)?.clone();
        let schema = store.contents().schema_name.as_ref();
        let dictionary: Option<Arc<_>> =
            schema.map(|it| self.call.dictionary(it)).transpose()?.flatten();
        Ok(Model::new(store, dictionary, input))
    }
}

fn value_names(model: &Model) -> FxHashMap<Signature, Vec<String>> {
    let Ok(dictionary) = model.dictionary() else { return FxHashMap::default() };
    let name = |slot: &Slot| match slot.in_force {
        AttributeId::ABSENT => String::new(),
        declared => dictionary[declared].name.clone(),
    };
    let names = |kind: &Kind| (kind.signature().clone(), kind.slots().iter().map(name).collect());
    model.kinds().iter().map(names).collect()
}

fn flatten(value: Value, nested: &mut Vec<Plain>) -> Plain {
    match value {
        Value::Unset => Plain::Unset,
        Value::Derived => Plain::Derived,
        Value::Integer(integer) => Plain::Integer(integer),
        Value::Real(real) => Plain::Real(real),
        Value::Text(text) => Plain::Text(text.into()),
        Value::Binary(digits) => Plain::Binary(digits.into()),
        Value::Item(item) => Plain::Item(item.into()),
        Value::Reference(Id(id)) => Plain::Reference(id),
        Value::List(list) => {
            let members: Vec<_> = list.map(|member| flatten(member, nested)).collect();
            let run = (nested.len() as u32, members.len() as u32);
            nested.extend(members);
            Plain::Members(run)
        }
        Value::Typed(typed) => {
            let inner = flatten(typed.value(), nested);
            nested.push(inner);
            Plain::Typed((typed.name().into(), nested.len() as u32 - 1))
        }
    }
}

/// Gives the signature and the number of values. Values without names are taken in file order.
fn write_values(
    instance: &Instance,
    dictionary: Option<&Dictionary>,
    out: &mut ValueWriter,
) -> Result<(Signature, usize)> {
    let Instance { entities, attributes, nested } = instance;
    let mut unflattener = Unflattener { nested, is_used: vec![false; nested.len()], out };
    let is_positional = attributes.iter().all(|(name, _)| name.is_empty());
    if let [entity] = entities.as_slice()
        && is_positional
        && (dictionary.is_none() || !attributes.is_empty())
    {
        attributes.iter().try_for_each(|(_, value)| unflattener.write(value, MAX_NESTING))?;
        return Ok((Signature::Simple(entity.clone()), attributes.len()));
    }
    let dictionary =
        dictionary.ok_or_else(|| refusal("attributes have names, but no schema is loaded"))?;
    let shape = shape(dictionary, entities)?;
    let names: Vec<_> = shape.slots().iter().map(|slot| &dictionary[slot.in_force].name).collect();
    let mut values = vec![None; names.len()];
    for (name, value) in attributes {
        let is_free = |&at: &usize| values[at].is_none() && names[at].eq_ignore_ascii_case(name);
        let position = (0..names.len()).find(is_free).ok_or_else(|| {
            refusal(format!("`{}` has no attribute `{name}` left to set", entities.join("+")))
                .suggest(name, &names)
        })?;
        values[position] = Some(value);
    }
    for (slot, value) in shape.slots().iter().zip(values) {
        let is_derived = dictionary[slot.in_force].kind == AttributeKind::Derived;
        let value = if is_derived { &Plain::Derived } else { value.unwrap_or(&Plain::Unset) };
        unflattener.write(value, MAX_NESTING)?;
    }
    Ok((shape.signature(dictionary), names.len()))
}

fn shape(dictionary: &Dictionary, entities: &[String]) -> Result<Shape> {
    let find = |name: &String| {
        dictionary.entity_named(name).ok_or_else(|| {
            let known = dictionary.entities().map(|(_, entity)| &entity.name);
            refusal(format!("`{}` has no entity `{name}`", dictionary.name())).suggest(name, known)
        })
    };
    match entities.iter().map(find).collect::<Result<Vec<_>>>()?.as_slice() {
        [] => Err(refusal("it has no entity")),
        entities => Ok(Shape::new(dictionary, entities)),
    }
}

struct Unflattener<'a> {
    nested: &'a [Plain],
    /// Values that were shared could make a small instance grow without bound.
    is_used: Vec<bool>,
    out: &'a mut ValueWriter,
}

impl Unflattener<'_> {
    fn write(&mut self, value: &Plain, levels_left: usize) -> Result<()> {
        match value {
            Plain::Unset => self.out.unset(),
            Plain::Derived => self.out.derived(),
            Plain::Integer(integer) => self.out.integer(*integer),
            Plain::Real(real) => self.out.real(*real),
            Plain::Text(text) => self.out.text(text),
            Plain::Binary(digits) => self.out.binary(digits),
            Plain::Item(item) => self.out.item(item),
            Plain::Reference(id) => self.out.reference(Id(*id)),
            &Plain::Members((start, count)) => {
                let levels_left = deeper(levels_left)?;
                let list = self.out.open_list();
                (0..count)
                    .try_for_each(|at| self.write_nested(start.saturating_add(at), levels_left))?;
                self.out.close_list(list, count as usize);
            }
            Plain::Typed((name, index)) => {
                self.out.type_name(name);
                self.write_nested(*index, deeper(levels_left)?)?;
            }
        }
        Ok(())
    }

    fn write_nested(&mut self, index: u32, levels_left: usize) -> Result<()> {
        match self.is_used.get_mut(index as usize) {
            Some(is_used @ false) => *is_used = true,
            _ => {
                return Err(refusal(format!("the nested value {index} is missing, or used twice")));
            }
        }
        self.write(&self.nested[index as usize], levels_left)
    }
}

fn deeper(levels_left: usize) -> Result<usize> {
    levels_left
        .checked_sub(1)
        .ok_or_else(|| refusal(format!("values nest deeper than {MAX_NESTING}")))
}

fn refusal(cause: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::error("model.instance", format!("cannot add the instance: {cause}"))
}
