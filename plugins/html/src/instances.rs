//! Any model, instance by instance: see `page/src/instances/format.ts`.

use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};
use stepflow_plugin::model::{Kind, List, Record};
use stepflow_plugin::{AttributeId, Dictionary, Id, Instance, Model, Result, Value};

use crate::payload::Payload;

/// JavaScript's numbers hold no larger integer exactly.
const MAX_EXACT_INTEGER: u64 = 1 << 53;

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Index<'m> {
    schema: Option<&'m str>,
    header: Vec<(String, Values<'m>)>,
    kinds: Vec<KindEntry<'m>>,
    chunk_sizes: Vec<usize>,
    id_steps: Vec<i64>,
    kind_of: Vec<usize>,
}

#[derive(Serialize)]
struct KindEntry<'m> {
    name: String,
    attributes: Vec<Option<&'m str>>,
}

/// Each page of the model becomes a chunk, so the model need not fit in memory.
pub fn write(model: &mut Model, payload: &mut Payload) -> Result<()> {
    let (mut chunk_sizes, mut id_steps, mut kind_of) = (Vec::new(), Vec::new(), Vec::new());
    let mut previous = Id(0);
    for page in 0..model.page_count() {
        let mut entries = Vec::new();
        for instance in model.instances_on_page(page) {
            id_steps.push(step(previous, instance.id()));
            previous = instance.id();
            kind_of.push(instance.kind().index());
            entries.push((Values::of(instance.record()), referrers(instance)));
        }
        chunk_sizes.push(entries.len());
        payload.json(&format!("instances-{page}"), &entries)?;
        model.trim();
    }
    let dictionary = model.dictionary().ok().map(|dictionary| &**dictionary);
    let header = model.header().map(|record| (record.signature().to_string(), Values::of(record)));
    let index = Index {
        schema: model.schema_name(),
        header: header.collect(),
        kinds: model.kinds().iter().map(|kind| describe(kind, dictionary)).collect(),
        chunk_sizes,
        id_steps,
        kind_of,
    };
    payload.json("instances", &index)
}

/// Differences between numbers repeat, so they compress far better than the numbers do.
fn step(from: Id, to: Id) -> i64 {
    to.0.wrapping_sub(from.0) as i64
}

fn referrers(instance: Instance) -> Vec<i64> {
    let mut previous = instance.id();
    let referrers = instance.model().referrers(instance.id()).map(Instance::id);
    referrers.map(|id| step(std::mem::replace(&mut previous, id), id)).collect()
}

fn describe<'m>(kind: &Kind, dictionary: Option<&'m Dictionary>) -> KindEntry<'m> {
    let spelled = |name: &str| {
        let declared = dictionary.and_then(|known| Some(&known[known.entity_named(name)?].name));
        declared.map_or_else(|| name.to_owned(), String::clone)
    };
    let attribute_name = |attribute: AttributeId| {
        Some(dictionary.filter(|_| attribute != AttributeId::ABSENT)?[attribute].name.as_str())
    };
    KindEntry {
        name: kind.signature().entity_names().map(spelled).collect::<Vec<_>>().join(" + "),
        attributes: kind.slots().iter().map(|slot| attribute_name(slot.attribute)).collect(),
    }
}

/// Values of the instance `holder`, from which their references count.
struct Values<'m> {
    holder: Id,
    list: List<'m>,
}

struct OneValue<'m> {
    holder: Id,
    value: Value<'m>,
}

impl<'m> Values<'m> {
    fn of(record: Record<'m>) -> Self {
        Self { holder: record.id(), list: record.values() }
    }
}

impl Serialize for Values<'_> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        out.collect_seq(self.list.map(|value| OneValue { holder: self.holder, value }))
    }
}

impl Serialize for OneValue<'_> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let holder = self.holder;
        match self.value {
            Value::Unset => out.serialize_none(),
            Value::Text(text) => out.serialize_str(text),
            Value::Real(real) if real.is_finite() => out.serialize_f64(real),
            Value::Integer(integer) if integer.unsigned_abs() <= MAX_EXACT_INTEGER => {
                out.serialize_i64(integer)
            }
            Value::List(list) => Values { holder, list }.serialize(out),
            Value::Reference(id) => out.collect_map([("step", step(holder, id))]),
            Value::Typed(typed) => {
                let mut map = out.serialize_map(None)?;
                map.serialize_entry("type", typed.name())?;
                map.serialize_entry("value", &Self { holder, value: typed.value() })?;
                map.end()
            }
            other => out.collect_map([("token", other.to_string())]),
        }
    }
}
