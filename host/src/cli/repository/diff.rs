//! `repo diff`.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::Serialize;
use stepflow_model::{Record, Store, Value};
use stepflow_repository::{Change, Contents, Difference, Effect, Json, Tally, difference};

use super::arguments::Diff;
use super::read;
use super::shown::{Shown, brief};
use crate::cli::console::{print, print_json};
use crate::fault::Faults;
use crate::report::printable;

const MOST_CHARACTERS: usize = 400;

#[derive(Serialize)]
struct Outline<'m> {
    from: i64,
    to: i64,
    #[serde(flatten)]
    tally: Tally,
    /// The names, if they or the texts differ.
    schema: Option<Pair<Option<&'m str>>>,
    header: BTreeMap<String, Pair<Option<Json<'m>>>>,
    changes: Vec<Entry<'m>>,
}

#[derive(Serialize)]
struct Pair<T> {
    old: T,
    new: T,
}

#[derive(Serialize)]
struct Entry<'m> {
    effect: Effect,
    #[serde(flatten)]
    instance: Shown<'m>,
    #[serde(skip_serializing_if = "Option::is_none")]
    before: Option<Shown<'m>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    edited: Vec<&'m str>,
}

pub fn diff(Diff { model, from, to, form }: Diff) -> Result<(), Faults> {
    let (from, to, old, new) = read(&model.repository, |repository| {
        let revision = |number| repository.revision(Some(&model.name), number);
        let later = revision(to)?;
        let (from, new) = (from.unwrap_or(later.number - 1), repository.contents(&later)?);
        // Revision 0 is the empty model.
        let old = match from {
            0 => Contents { store: Arc::new(Store::new(None, None, Vec::new())?), ..new.clone() },
            _ => repository.contents(&revision(Some(from))?)?,
        };
        Ok((from, later.number, old, new))
    })?;
    let schema = (old.schema != new.schema).then(|| {
        let [old, new] = [&old, &new].map(|it| it.schema.as_ref().map(|it| it.name.as_str()));
        Pair { old, new }
    });
    let show = |difference: Difference| {
        let outline = Outline {
            from,
            to,
            tally: difference.tally(),
            schema,
            header: difference.header.iter().filter_map(header_entry).collect(),
            changes: difference.changes.iter().map(entry).collect(),
        };
        if form.json { print_json(&outline) } else { print(text(&outline, &difference.changes)) }
    };
    difference(&old, &new, show).map_err(Faults::of_input)
}

fn header_entry<'m>(records: &[Option<Record<'m>>; 2]) -> Option<(String, Pair<Option<Json<'m>>>)> {
    let [old, new] = records.map(|record| record.map(|it| Json(Value::List(it.values()))));
    Some((records[0].or(records[1])?.signature().to_string(), Pair { old, new }))
}

fn entry<'m>(change: &'m Change) -> Entry<'m> {
    Entry {
        effect: change.effect,
        instance: Shown(change.instance),
        before: change.before.map(Shown),
        edited: change.edits.iter().map(|edit| edit.attribute.as_str()).collect(),
    }
}

fn text(Outline { from, to, tally, schema, header, .. }: &Outline, changes: &[Change]) -> String {
    let mut lines = vec![format!("revision {from} → {to}: {tally}")];
    lines.extend(schema.iter().map(|Pair { old, new }| match old == new {
        true => format!("~ the text of the schema {}", new.unwrap_or_default()),
        false => format!("~ schema: {} → {}", old.unwrap_or("none"), new.unwrap_or("none")),
    }));
    for (entity, Pair { old, new }) in header {
        let [old, new] = [old, new].map(|it| it.map_or(Value::Unset, |Json(values)| values));
        lines.push(format!("~ {entity}: {}", transition(old, new)));
    }
    for Change { effect, instance, before, edits } in changes {
        let (id, entity) = (instance.id(), instance.kind().signature());
        let Some(before) = before else {
            let sign = if *effect == Effect::Added { '+' } else { '-' };
            lines.push(format!("{sign} {id}={}", brief(instance.record(), MOST_CHARACTERS)));
            continue;
        };
        let [now, was] =
            [format!("{id}={entity}"), format!("{}={}", before.id(), before.kind().signature())];
        lines.push(if now == was { format!("~ {now}") } else { format!("~ {now}, was {was}") });
        lines.extend(
            edits.iter().map(|it| format!("    {}: {}", it.attribute, transition(it.old, it.new))),
        );
    }
    printable(&lines.join("\n"))
}

fn transition(old: Value, new: Value) -> String {
    format!("{} → {}", brief(old, MOST_CHARACTERS), brief(new, MOST_CHARACTERS))
}
