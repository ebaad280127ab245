//! A SQL view for each entity, over the latest revision of every model.

use std::collections::{BTreeMap, BTreeSet};

use stepflow_diagnostic::Result;
use stepflow_dictionary::{AttributeKind, Dictionary, EntityId, Type, Underlying};
use stepflow_model::Kind;

use crate::Repository;
use crate::schema::{Compiled, concrete, distinct_name};

/// Tells our views from those that a user has added.
const MARK: &str = "/* made by stepflow */";
/// SQLite allows 2000, and three are taken.
const MOST_COLUMNS: usize = 1997;

/// Some of the rows of `_current`: for each schema, or for none, a set of kinds.
#[derive(Default, PartialEq)]
struct Rows(BTreeMap<Option<i64>, BTreeSet<i64>>);

/// SQLite refuses a view with the first of these, and one with the second would hide its own tables.
const RESERVED: [&str; 2] = ["sqlite_", "pragma_"];

#[derive(Default)]
struct View {
    name: String,
    rows: Rows,
    columns: Vec<Column>,
}

struct Column {
    name: String,
    /// Where a value stands depends on the kind. This has the rows of each way to read it.
    readings: BTreeMap<String, Rows>,
}

/// By name in lower case, since letter case counts neither in EXPRESS nor in SQL.
#[derive(Default)]
struct Views(BTreeMap<String, View>);

impl Repository {
    pub(crate) fn update_views(&self) -> Result<()> {
        let mut wanted: BTreeMap<_, _> = (self.plan_views()?.0.into_iter())
            .filter(|(name, _)| !RESERVED.iter().any(|start| name.starts_with(start)))
            .map(|(name, view)| (name, view.statement()))
            .collect();
        let existing: Vec<(String, String)> = self.rows(
            "SELECT lower(name), sql FROM sqlite_schema WHERE sql NOT NULL AND type != 'trigger'",
            (),
            |row| row.try_into(),
        )?;
        for (name, statement) in existing {
            if statement.contains(MARK) && wanted.get(&name) != Some(&statement) {
                self.run(&format!("DROP VIEW {}", quoted(&name)))?;
            } else {
                wanted.remove(&name);
            }
        }
        wanted.values().try_for_each(|statement| self.run(statement))
    }

    fn plan_views(&self) -> Result<Views> {
        let (mut views, signatures) = (Views::default(), self.kinds()?);
        let schemas: Vec<(Option<i64>, Option<String>)> = self.rows(
            "SELECT DISTINCT schema, name FROM _latest LEFT JOIN _schema ON id = schema ORDER BY 1",
            (),
            |row| row.try_into(),
        )?;
        for (schema, name) in schemas {
            let stored = schema.zip(name).map(|(id, name)| self.schema_with_id(id, name));
            let compiled = Compiled::new(stored.transpose()?.as_ref())?;
            let dictionary = compiled.dictionary.as_deref();
            if let Some(dictionary) = dictionary {
                dictionary.entities().for_each(|(entity, _)| views.declare(dictionary, entity));
            }
            let in_use = "SELECT id FROM _kind k WHERE EXISTS (
                SELECT 1 FROM _instance WHERE kind = k.id AND until IS NULL
                AND model IN (SELECT model FROM _latest WHERE schema IS ?))";
            for id in self.rows(in_use, [schema], |row| row.get(0))? {
                let kind = Kind::new(0, signatures[&id].clone(), 0, dictionary);
                views.add(dictionary, &kind, (schema, id));
            }
        }
        Ok(views)
    }
}

impl Views {
    fn named(&mut self, name: &str) -> &mut View {
        let new = || View { name: name.into(), ..View::default() };
        self.0.entry(name.to_ascii_lowercase()).or_insert_with(new)
    }

    fn declare(&mut self, dictionary: &Dictionary, entity: EntityId) {
        let view = self.named(&dictionary[entity].name);
        column_names(dictionary, entity).iter().for_each(|name| _ = view.column(name));
    }

    fn add(&mut self, dictionary: Option<&Dictionary>, kind: &Kind, row: (Option<i64>, i64)) {
        let is_unknown = |name: &&str| dictionary.and_then(|it| it.entity_named(name)).is_none();
        for name in kind.signature().entity_names().filter(is_unknown) {
            let view = self.named(name);
            view.rows.add(row);
            view.column("_values").add("data".into(), row);
        }
        let Some(dictionary) = dictionary else { return };
        for &entity in kind.ancestors() {
            let view = self.named(&dictionary[entity].name);
            view.rows.add(row);
            for (name, slot) in
                column_names(dictionary, entity).iter().zip(dictionary.slots(entity))
            {
                if let Some(at) = kind.position(slot.attribute)
                    && dictionary[kind.slots()[at].in_force].kind != AttributeKind::Derived
                {
                    let domain = &dictionary[slot.attribute].domain;
                    view.column(name).add(reading(dictionary, domain, at), row);
                }
            }
        }
    }
}

impl View {
    fn column(&mut self, name: &str) -> &mut Column {
        let known = self.columns.iter().position(|column| column.name.eq_ignore_ascii_case(name));
        let at = known.unwrap_or_else(|| {
            self.columns.push(Column { name: name.into(), readings: BTreeMap::new() });
            self.columns.len() - 1
        });
        &mut self.columns[at]
    }

    fn statement(&self) -> String {
        let column = |it: &Column| format!(",\n  {} AS {}", it.value(&self.rows), quoted(&it.name));
        let columns: String = self.columns.iter().take(MOST_COLUMNS).map(column).collect();
        let (name, rows) = (quoted(&self.name), self.rows.condition());
        format!(
            "CREATE VIEW {name} AS {MARK}\nSELECT _model, _id, _entity{columns}\n\
             FROM _current WHERE {rows}"
        )
    }
}

impl Column {
    fn add(&mut self, reading: String, row: (Option<i64>, i64)) {
        self.readings.entry(reading).or_default().add(row);
    }

    fn value(&self, all: &Rows) -> String {
        let case =
            |(reading, rows): (_, &Rows)| format!("WHEN {} THEN {reading} ", rows.condition());
        match self.readings.first_key_value() {
            None => "NULL".into(),
            Some((reading, rows)) if rows == all => reading.clone(),
            Some(_) => format!("CASE {}END", self.readings.iter().map(case).collect::<String>()),
        }
    }
}

impl Rows {
    fn add(&mut self, (schema, kind): (Option<i64>, i64)) {
        self.0.entry(schema).or_default().insert(kind);
    }

    fn condition(&self) -> String {
        let among = |kinds: &BTreeSet<i64>| {
            format!("kind IN ({})", Vec::from_iter(kinds.iter().map(i64::to_string)).join(","))
        };
        let schema =
            |id: &Option<i64>| id.map_or("schema IS NULL".into(), |id| format!("schema = {id}"));
        match Vec::from_iter(&self.0).as_slice() {
            [] => "0".into(),
            [(id, kinds)] => format!("{} AND {}", among(kinds), schema(id)),
            // The first term lets SQLite use its index.
            several => {
                let all = among(&self.0.values().flatten().copied().collect());
                let cases = several
                    .iter()
                    .map(|(id, it)| format!("WHEN {} THEN {} ", schema(id), among(it)));
                format!("{all} AND CASE {}END", cases.collect::<String>())
            }
        }
    }
}

fn column_names(dictionary: &Dictionary, entity: EntityId) -> Vec<String> {
    let mut names = Vec::new();
    for slot in dictionary.slots(entity) {
        names.push(distinct_name(dictionary, slot.in_force, &names));
    }
    names
}

/// SQL for the value at a position, without the wrapping that its domain gives it in JSON.
fn reading(dictionary: &Dictionary, domain: &Type, at: usize) -> String {
    let inside = |path| format!("json_extract(data, '$[{at}]{path}')");
    let is_entity = |choice: &&Type| matches!(choice, Type::Entity(_));
    match concrete(dictionary, domain) {
        Type::Entity(_) | Type::GenericEntity => inside(".ref"),
        Type::Boolean | Type::Logical => inside(".item"),
        Type::Binary(_) => inside(".binary"),
        Type::Defined(id) => match dictionary.fundamental(*id) {
            Underlying::Enumeration(_) => inside(".item"),
            _ if dictionary.choices(*id).iter().all(is_entity) => inside(".ref"),
            _ => format!(
                "coalesce({})",
                [".ref", ".value.item", ".value", ""].map(inside).join(", ")
            ),
        },
        _ => inside(""),
    }
}

fn quoted(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}
