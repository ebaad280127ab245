//! Binds sheets to the entities of a schema that the user gave, and columns to their attributes.

use std::cmp::Reverse;

use stepflow_diagnostic::quoted_list;
use stepflow_plugin::dictionary::{Attribute, AttributeKind, Slot};
use stepflow_plugin::{Diagnostic, Dictionary, EntityId, Loss, Result};

use super::kind::Kind;
use super::layout::{Column, HEADER_REACH, Table, line};
use super::values::{Plan, convert};
use super::{Extent, ReadOptions, Reading};
use crate::names::key;
use crate::spellings::Spellings;
use crate::{Row, Sheet};

pub fn extents(reading: Reading, schema: &Dictionary, sheets: Vec<Sheet>) -> Result<Vec<Extent>> {
    let spellings = Spellings::of_schema(reading.context, schema.name());
    let binder = Binder { reading, schema, spellings };
    let entities = schema.entities().filter(|(_, entity)| !entity.is_abstract);
    let forms: Vec<_> = entities.map(|(id, _)| binder.form(id)).collect();
    let (mut extents, mut strays) = (Vec::new(), Vec::new());
    let names = binder.spelled(sheets.iter().map(|sheet| sheet.name.clone()));
    for (sheet, name) in sheets.into_iter().zip(names) {
        match binder.choose(&forms, &sheet, &name)? {
            Some((form, header)) => {
                extents.push(binder.bind(form, Table::find(reading, sheet, header)?)?);
            }
            None => strays.push(sheet.name),
        }
    }
    if extents.is_empty() {
        let (sheets, schema) = (quoted_list(strays), schema.name());
        let message = format!("no entity of `{schema}` has the name or the columns of {sheets}");
        return Err(Diagnostic::error("table.entity", message).hint(HOW_TO_SPELL));
    }
    for name in strays {
        reading.context.lose(Loss::dropped(format!("sheet `{name}`"), "no entity fits it"));
    }
    Ok(extents)
}

const HOW_TO_SPELL: &str =
    "give the spelling in the option `names`, or in the schema with a remark `-- header: '...'`";

/// One way to write a name.
struct Spelling {
    exact: String,
    key: String,
}

impl Spelling {
    fn new(text: &str) -> Self {
        Self { exact: text.into(), key: key(text) }
    }

    /// The candidate that is spelled exactly so, or else the first with the same key.
    fn find<'c, T>(&self, candidates: &'c [T], spellings: fn(&T) -> &[Self]) -> Option<&'c T> {
        let first = |is_it: &dyn Fn(&Self) -> bool| {
            candidates.iter().find(|candidate| spellings(candidate).iter().any(is_it))
        };
        first(&|it| it.exact == self.exact).or_else(|| first(&|it| it.key == self.key))
    }
}

/// An entity and its explicit attributes, each with its spellings.
struct Form {
    entity: EntityId,
    spellings: Vec<Spelling>,
    slots: Vec<(Slot, Vec<Spelling>)>,
}

impl Form {
    fn slot(&self, header: &Spelling) -> Option<Slot> {
        header.find(&self.slots, |(_, spellings)| spellings).map(|(slot, _)| *slot)
    }
}

struct Binder<'a> {
    reading: Reading<'a>,
    schema: &'a Dictionary,
    spellings: Spellings,
}

impl Binder<'_> {
    fn form(&self, entity: EntityId) -> Form {
        let all = |name: &String, spelled: &[String]| {
            spelled.iter().chain([name]).map(|it| Spelling::new(it)).collect()
        };
        let slots = self.schema.slots(entity).iter().filter_map(|&slot| {
            let attribute = &self.schema[slot.in_force];
            let spelled = self.spellings.of(&self.schema[attribute.owner].name, &attribute.name);
            attribute.kind.is_explicit().then(|| (slot, all(&attribute.name, spelled)))
        });
        let name = &self.schema[entity].name;
        Form { entity, spellings: all(name, self.spellings.of(name, "")), slots: slots.collect() }
    }

    /// Each header, or the name that the options give it.
    fn spelled(&self, headers: impl IntoIterator<Item = String>) -> Vec<Spelling> {
        let (names, headers) = (&self.reading.options.names, Vec::from_iter(headers));
        let named =
            |it: &String| Spelling::new(ReadOptions::setting(names, it, &headers).unwrap_or(it));
        headers.iter().map(named).collect()
    }

    /// The entity of the sheet's name, or else the smallest of those that have most of its
    /// columns. With it, the row that names most attributes.
    fn choose<'f>(
        &self,
        forms: &'f [Form],
        sheet: &Sheet,
        name: &Spelling,
    ) -> Result<Option<(&'f Form, Option<usize>)>> {
        let headers = |row: &Row| self.spelled(row.cells.iter().map(|(_, cell)| cell.shown()));
        let rows: Vec<Vec<_>> = sheet.rows.iter().take(HEADER_REACH).map(headers).collect();
        let best_row = |form: &Form| {
            let hits = rows.iter().map(|row| row.iter().filter_map(|it| form.slot(it)).count());
            hits.enumerate().min_by_key(|&(_, hits)| Reverse(hits)).filter(|&(_, hits)| hits > 0)
        };
        let named = name.find(forms, |form| &form.spellings);
        if let Some(form) = named.or(forms.first().filter(|_| forms.len() == 1)) {
            let header = best_row(form).map(|(at, _)| at);
            let is_headless = self.reading.options.header_row == Some(0);
            return Ok(
                (named.is_some() || header.is_some() || is_headless).then_some((form, header))
            );
        }
        let fit = |form: &'f Form| {
            let (at, hits) = best_row(form).filter(|&(at, hits)| 2 * hits > rows[at].len())?;
            Some(((Reverse(hits), form.slots.len()), form, at))
        };
        let mut fits: Vec<_> = forms.iter().filter_map(fit).collect();
        fits.sort_by_key(|(rank, ..)| *rank);
        match fits[..] {
            [(best, a, _), (next, b, _), ..] if best == next => {
                let [a, b] = [a, b].map(|form| &self.schema[form.entity].name);
                let message = format!("the columns of `{}` fit both `{a}` and `{b}`", sheet.name);
                let hint = format!("choose in the option `names`: `{}={a}`", sheet.name);
                Err(Diagnostic::error("table.entity", message).hint(hint))
            }
            _ => Ok(fits.first().map(|&(_, form, at)| (form, Some(at)))),
        }
    }

    fn bind(&self, form: &Form, table: Table) -> Result<Extent> {
        let (mut attributes, mut plans) = (Vec::new(), Vec::new());
        let headers = self.spelled(table.columns.iter().map(|column| column.header.clone()));
        for (column, header) in table.columns.iter().zip(&headers) {
            let Some(slot) = self.slot_of(form, &table, column, header) else { continue };
            let attribute = &self.schema[slot.in_force];
            let blame = |error| table.at_cell(table.header_row.max(1), column, error);
            if attributes.contains(&slot.attribute) {
                let message = format!("an earlier column is `{}` too", attribute.name);
                return Err(blame(Diagnostic::error("table.column", message).hint("rename one")));
            }
            let kind = self.kind_of(attribute).map_err(blame)?;
            attributes.push(slot.attribute);
            plans.push(Plan {
                column,
                kind,
                is_required: attribute.kind == AttributeKind::Required,
            });
        }
        let unbound = form.slots.iter().filter(|(slot, _)| !attributes.contains(&slot.attribute));
        for attribute in unbound.map(|(slot, _)| &self.schema[slot.in_force]) {
            if attribute.kind == AttributeKind::Required {
                let (place, name) = (table.place(table.header_row), &attribute.name);
                let error =
                    Diagnostic::error("table.column", format!("{place}: no column is `{name}`"));
                self.reading.context.report(error.at(line(table.header_row)).hint(HOW_TO_SPELL));
            }
        }
        let columns = attributes.into_iter().zip(convert(self.reading, &table, &plans)).collect();
        Ok(Extent::new(form.entity, table, columns))
    }

    /// By the header, or in a table without headers by the position. Other columns are lost.
    fn slot_of(
        &self,
        form: &Form,
        table: &Table,
        column: &Column,
        header: &Spelling,
    ) -> Option<Slot> {
        let slot = match self.reading.options.header_row {
            Some(0) => form.slots.get(column.index as usize).map(|(slot, _)| *slot),
            _ => form.slot(header),
        };
        let filled = column.cells.iter().flatten().count() as u64;
        if slot.is_none() && filled > 0 {
            let entity = &self.schema[form.entity].name;
            let names = form.slots.iter().map(|(slot, _)| &self.schema[slot.in_force].name);
            let warning =
                Diagnostic::warning("table.column", format!("`{entity}` has no such attribute"))
                    .hint(HOW_TO_SPELL)
                    .suggest(&column.header, names);
            self.reading.context.report(table.at_cell(table.header_row.max(1), column, warning));
            let loss = Loss::dropped("cell", "the schema has no attribute for its column");
            self.reading.context.lose(loss.times(filled));
        }
        slot
    }

    fn kind_of(&self, attribute: &Attribute) -> Result<Kind> {
        Kind::of_domain(self.schema, &self.spellings, &attribute.domain).ok_or_else(|| {
            let message =
                format!("a cell cannot hold a `{}`", self.schema.display(&attribute.domain));
            Diagnostic::error("table.column", message)
                .hint("read the column as text or a number, and make the value in a mapping")
        })
    }
}
