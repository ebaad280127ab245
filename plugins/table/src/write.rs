//! Any model as tables: one for each kind of instance.

use std::borrow::Cow;

use stepflow_plugin::dictionary::{AttributeKind, Slot, Type, Underlying};
use stepflow_plugin::model::Kind;
use stepflow_plugin::{Context, Diagnostic, Dictionary, EntityId, Instance, Loss, Model};
use stepflow_plugin::{Result, Value};

use crate::number::EXACT_DIGITS;
use crate::read::date_kind;
use crate::spellings::Spellings;
use crate::{Moment, date};

/// A cell to write.
pub enum Field<'a> {
    Empty,
    Text(Cow<'a, str>),
    Number(f64),
    Boolean(bool),
    Date(Moment),
    DateTime(Moment),
}

impl Field<'_> {
    fn is_blank(&self) -> bool {
        match self {
            Self::Text(text) => text.trim().is_empty(),
            other => matches!(other, Self::Empty),
        }
    }
}

/// A table to write.
pub struct Listing {
    pub name: String,
    /// The index of its kind, unless the model has no such instance.
    kind: Option<usize>,
    /// Whether the first column has the instance numbers, for references to point to.
    is_numbered: bool,
    columns: Vec<Column>,
}

struct Column {
    header: String,
    /// For a date, whether it has a time.
    date: Option<bool>,
    /// The items of an enumeration, each with its spelling.
    items: Vec<(String, String)>,
    is_derived: bool,
}

/// Whether a spreadsheet would evaluate this text if it were typed into a cell.
pub fn looks_like_formula(text: &str) -> bool {
    text.starts_with(['\t', '\r']) || text.trim_start().starts_with(['=', '+', '-', '@'])
}

/// The tables of the `wanted` entities and their subtypes, or of all, in the order of the schema.
pub fn listings(context: &Context, model: &mut Model, wanted: &[String]) -> Result<Vec<Listing>> {
    let dictionary = model.dictionary().ok().cloned();
    let dictionary = dictionary.unwrap_or_else(|| Dictionary::new(Default::default()).into());
    let wanted = wanted_entities(model, &dictionary, wanted)?;
    let is_wanted =
        |all: &[EntityId]| wanted.is_empty() || wanted.iter().any(|it| all.contains(it));
    let (widths, is_numbered) = survey(model, |kind| is_wanted(kind.ancestors()));
    let spellings = Spellings::of_schema(context, dictionary.name());
    let namer = Namer { dictionary: &dictionary, spellings: &spellings };

    let mut listings = Vec::new();
    for kind in model.kinds().iter().filter(|kind| is_wanted(kind.ancestors())) {
        let name = kind.entity().map_or_else(|| kind.signature().to_string(), |it| namer.table(it));
        let columns = namer.columns(kind.slots(), widths[kind.index()]);
        listings.push((
            kind.entity(),
            Listing { name, kind: Some(kind.index()), is_numbered, columns },
        ));
    }
    let empty = |id| {
        let (name, columns) = (namer.table(id), namer.columns(dictionary.slots(id), 0));
        (Some(id), Listing { name, kind: None, is_numbered, columns })
    };
    // A table that has a spelling is expected, even without rows.
    for (id, entity) in dictionary.entities() {
        let is_expected = !entity.is_abstract && !spellings.of(&entity.name, "").is_empty();
        let is_listed = || listings.iter().any(|(listed, _)| *listed == Some(id));
        if is_expected && is_wanted(dictionary.ancestors(id)) && !is_listed() {
            listings.push(empty(id));
        }
    }
    // So is one that is asked for, unless its subtypes stand for it.
    for &id in &wanted {
        let mut listed = listings.iter().filter_map(|(entity, _)| *entity);
        let is_listed = listed.any(|entity| dictionary.ancestors(entity).contains(&id));
        if !is_listed && !model.kinds().iter().any(|kind| kind.is_a(id)) {
            listings.push(empty(id));
        }
    }
    listings.sort_by_key(|(entity, _)| entity.unwrap_or(EntityId::ABSENT));
    Ok(listings.into_iter().map(|(_, listing)| listing).collect())
}

fn wanted_entities(model: &Model, schema: &Dictionary, names: &[String]) -> Result<Vec<EntityId>> {
    let find = |name: &String| {
        model.dictionary()?.entity_named(name).ok_or_else(|| {
            Diagnostic::error("table.entity", format!("`{}` has no entity `{name}`", schema.name()))
                .suggest(name, schema.entities().map(|(_, entity)| &entity.name))
        })
    };
    names.iter().map(find).collect()
}

/// The most values that an instance of each kind has, and whether any is a reference.
fn survey(model: &mut Model, choose: impl FnMut(&Kind) -> bool) -> (Vec<usize>, bool) {
    let (mut widths, mut has_references) = (vec![0; model.kinds().len()], false);
    model.for_each_where(choose, |instance| {
        let width = &mut widths[instance.kind().index()];
        *width = instance.values().len().max(*width);
        if !has_references {
            instance.values().for_each(|it| it.for_each_reference(&mut |_| has_references = true));
        }
    });
    (widths, has_references)
}

struct Namer<'a> {
    dictionary: &'a Dictionary,
    spellings: &'a Spellings,
}

impl Namer<'_> {
    fn table(&self, entity: EntityId) -> String {
        let name = &self.dictionary[entity].name;
        self.spellings.of(name, "").first().unwrap_or(name).clone()
    }

    fn spelled(&self, declaration: &str, member: &String) -> String {
        self.spellings.of(declaration, member).first().unwrap_or(member).clone()
    }

    /// Values that the schema does not declare get columns too.
    fn columns(&self, slots: &[Slot], width: usize) -> Vec<Column> {
        let attributes = &self.dictionary.definitions().attributes;
        let column =
            |at: usize| match slots.get(at).and_then(|it| attributes.get(it.in_force.index())) {
                Some(attribute) => Column {
                    header: self.spelled(&self.dictionary[attribute.owner].name, &attribute.name),
                    date: date_kind(self.dictionary, &attribute.domain),
                    items: self.items(&attribute.domain),
                    is_derived: attribute.kind == AttributeKind::Derived,
                },
                None => {
                    let header = format!("attribute {}", at + 1);
                    Column { header, date: None, items: Vec::new(), is_derived: false }
                }
            };
        (0..width.max(slots.len())).map(column).collect()
    }

    fn items(&self, domain: &Type) -> Vec<(String, String)> {
        let Type::Defined(id) = *domain else { return Vec::new() };
        let Underlying::Enumeration(items) = self.dictionary.fundamental(id) else {
            return Vec::new();
        };
        let owner = &self.dictionary[id].name;
        items.iter().map(|item| (item.to_ascii_uppercase(), self.spelled(owner, item))).collect()
    }
}

impl Listing {
    pub fn headers(&self) -> Vec<Field<'_>> {
        let headers = self.columns.iter().filter(|it| !it.is_derived).map(|it| it.header.as_str());
        let number = self.is_numbered.then_some("#");
        number.into_iter().chain(headers).map(|header| Field::Text(header.into())).collect()
    }

    pub fn for_each_row(
        &self,
        context: &Context,
        model: &mut Model,
        mut visit: impl FnMut(Instance, &[Field]),
    ) {
        let mut type_names = 0;
        let row = |instance: Instance| {
            let number = self.is_numbered.then(|| Field::Text(instance.id().to_string().into()));
            let values = instance.values().chain(std::iter::repeat(Value::Unset));
            let cells = self.columns.iter().zip(values).filter(|(column, _)| !column.is_derived);
            let fields = cells.map(|(column, value)| {
                type_names += u64::from(matches!(value, Value::Typed(_)));
                column.field(value)
            });
            let fields: Vec<_> = number.into_iter().chain(fields).collect();
            if fields.iter().all(Field::is_blank) {
                let reason = "all its cells are empty, and readers pass over such a row";
                context.lose(Loss::dropped("row", reason).at(instance));
            }
            visit(instance, &fields);
        };
        model.for_each_where(|kind| Some(kind.index()) == self.kind, row);
        if type_names > 0 {
            let loss = Loss::dropped("type of a selected value", "a cell holds only the value");
            context.lose(loss.times(type_names));
        }
    }
}

impl Column {
    fn field<'a>(&'a self, value: Value<'a>) -> Field<'a> {
        match value.untyped() {
            Value::Unset | Value::Derived => Field::Empty,
            Value::Real(real) if real.is_finite() => Field::Number(real),
            Value::Integer(integer) if integer.unsigned_abs() < 10_u64.pow(EXACT_DIGITS as u32) => {
                Field::Number(integer as f64)
            }
            Value::Text(text) => self.date(text).unwrap_or(Field::Text(text.into())),
            Value::Item(item) => match (self.items.iter().find(|(name, _)| name == item), item) {
                (Some((_, spelling)), _) => Field::Text(spelling.into()),
                (None, "T" | "F") => Field::Boolean(item == "T"),
                (None, "U") => Field::Text("UNKNOWN".into()),
                (None, _) => Field::Text(item.into()),
            },
            other => Field::Text(other.to_string().into()),
        }
    }

    fn date(&self, text: &str) -> Option<Field<'static>> {
        let has_time = self.date?;
        let moment = date::readings(text, false)[0].filter(|it| it.iso(has_time) == text)?;
        Some(if has_time { Field::DateTime(moment) } else { Field::Date(moment) })
    }
}
