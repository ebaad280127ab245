//! Makes a schema from the headers and the cells.

use std::collections::BTreeSet;

use stepflow_plugin::{Context, Diagnostic, ModelBuilder, Result};

use super::kind::Kind;
use super::layout::{Column, Table};
use super::values::{Datum, Plan, convert, is_placeholder, whole};
use super::{BASE_ENTITY, BASE_SCHEMA, Extent, ReadOptions, Reading, Values};
use crate::names::{check_name, identifier, key, unique};
use crate::spellings::remark;
use crate::{Content, Dialect, Sheet, column_letters, number};

const FIRST_LINE: &str = "-- Made from the headers of a file.";
/// The entity of a text file. Its name is not the file's, so that one mapping serves many files.
const TEXT_ENTITY: &str = "record";
const MIDNIGHT: &str = "T00:00:00";

/// Whether an earlier step of the job made this schema, from the headers of another file.
pub fn is_derived(context: &Context, schema: &str) -> bool {
    context.schema_sources(schema).first().is_some_and(|file| file.text.starts_with(FIRST_LINE))
}

pub fn extents(
    reading: Reading,
    schema: &str,
    sheets: Vec<Sheet>,
    output: &mut ModelBuilder,
) -> Result<Vec<Extent>> {
    let tables = sheets.into_iter().map(|sheet| Table::find(reading, sheet, None));
    let tables = tables.collect::<Result<Vec<_>>>()?;
    check_settings(reading, &tables);

    let mut taken =
        [BASE_ENTITY, Kind::Date.express(), Kind::DateTime.express()].map(String::from).into();
    let mut text = format!("{FIRST_LINE}\nSCHEMA {schema};\nUSE FROM {BASE_SCHEMA};\n");
    let sheet_names: Vec<_> = tables.iter().map(|table| table.name.clone()).collect();
    let mut entities = Vec::new();
    for (number, table) in (1..).zip(tables) {
        let usual = match table.dialect {
            Dialect::Workbook => identifier(&table.name).unwrap_or(format!("sheet_{number}")),
            Dialect::Separated(_) => TEXT_ENTITY.into(),
        };
        let name = chosen_name(reading, &table.name, &sheet_names)?.unwrap_or(usual);
        let name = unique(&name, &mut taken);
        let (declarations, columns) = attributes(reading, &table)?;
        let remark = remark(&table.name);
        text += &format!(
            "ENTITY {name} SUBTYPE OF ({BASE_ENTITY}); {remark}\n{declarations}END_ENTITY;\n"
        );
        entities.push((name, table, columns));
    }
    text += "END_SCHEMA;\n";
    text.lines().for_each(|line| reading.context.log(line));
    output.define_schema(&text)?;

    let dictionary = output.dictionary()?;
    let extent = |(name, table, columns): (String, _, Vec<_>)| {
        let entity = dictionary.entity_named(&name).expect("the schema declares it");
        let attributes = dictionary.slots(entity).iter().map(|slot| slot.attribute);
        Extent::new(entity, table, attributes.zip(columns).collect())
    };
    Ok(entities.into_iter().map(extent).collect())
}

fn check_settings(reading: Reading, tables: &[Table]) {
    let headers = tables.iter().flat_map(|table| &table.columns).map(label);
    let headers: Vec<_> = headers.chain(tables.iter().map(|table| table.name.clone())).collect();
    for pair in reading.options.names.iter().chain(&reading.options.types) {
        let header = pair.rsplit_once('=').map(|(header, _)| header);
        if !header.is_some_and(|header| headers.iter().any(|it| key(it) == key(header))) {
            let warning = Diagnostic::warning("option.value", format!("`{pair}` fits no header"))
                .hint("write the header, `=`, and the name or type");
            reading.context.report(warning.suggest(header.unwrap_or(pair), &headers));
        }
    }
}

/// The header, or `column C` for want of one.
fn label(column: &Column) -> String {
    match column.header.as_str() {
        "" => format!("column {}", column_letters(column.index)),
        header => header.into(),
    }
}

fn chosen_name(reading: Reading, header: &str, headers: &[String]) -> Result<Option<String>> {
    let Some(name) = ReadOptions::setting(&reading.options.names, header, headers) else {
        return Ok(None);
    };
    check_name(name)?;
    Ok(Some(name.into()))
}

/// The declarations of a table's attributes, and their values.
fn attributes(reading: Reading, table: &Table) -> Result<(String, Vec<Values>)> {
    let labels: Vec<_> = table.columns.iter().map(label).collect();
    let plan = |column| {
        let kind = chosen_kind(reading, column, &labels)?;
        let kind = kind.unwrap_or_else(|| common_kind(reading, table, column));
        Ok(Plan { column, kind, is_required: false })
    };
    let plans = table.columns.iter().map(plan).collect::<Result<Vec<_>>>()?;
    let mut columns = convert(reading, table, &plans);
    let (mut text, mut taken) = (String::new(), BTreeSet::new());
    for (Plan { column, mut kind, .. }, values) in plans.into_iter().zip(&mut columns) {
        if chosen_kind(reading, column, &labels)?.is_none() {
            kind = narrow(kind, &mut values.of_rows);
        }
        let name =
            chosen_name(reading, &label(column), &labels)?.or_else(|| identifier(&column.header));
        let by_place = || format!("column_{}", column_letters(column.index).to_lowercase());
        let name = unique(&name.unwrap_or_else(by_place), &mut taken);
        text += &format!("  {name} : OPTIONAL {}; {}\n", kind.express(), remark(&column.header));
    }
    Ok((text, columns))
}

fn chosen_kind(reading: Reading, column: &Column, labels: &[String]) -> Result<Option<Kind>> {
    let kind = |name| {
        Kind::named(name).ok_or_else(|| {
            Diagnostic::error("option.value", format!("`{name}` is no type of a column"))
                .hint("there are text, integer, real, boolean, date and date-time")
        })
    };
    ReadOptions::setting(&reading.options.types, &label(column), labels).map(kind).transpose()
}

/// The kind that all cells suggest, or else text.
fn common_kind(reading: Reading, table: &Table, column: &Column) -> Kind {
    let options = reading.options;
    let cells = table.rows.iter().zip(&column.cells);
    let cells = cells.filter_map(|(&row, cell)| Some((row, cell.as_ref()?)));
    let kinds: Vec<_> = cells
        .filter(|(_, cell)| !matches!(cell, Content::Fault(_)) && !is_placeholder(options, cell))
        .map(|(row, cell)| (Kind::suggested_by(cell, options.dates.is_some()), row, cell))
        .collect();
    let count = |kind: &Kind| kinds.iter().filter(|(it, ..)| it == kind).count();
    let mut others = [Kind::Real, Kind::DateTime, Kind::Boolean].into_iter();
    let Some(usual) = others.find(|kind| 2 * count(kind) > kinds.len()) else { return Kind::Text };
    // `(12)` alone may be a label, but among numbers it is one of them.
    let is_booked = |text: &str| {
        number::booked_negative(text).is_some()
            && number::readings(text) != [None; 2]
            && !number::is_too_long(text)
    };
    let fits = |kind: &Kind, cell: &Content| {
        *kind == usual || usual == Kind::Real && is_booked(&cell.shown())
    };
    let Some((_, row, odd)) = kinds.iter().find(|(kind, _, cell)| !fits(kind, cell)) else {
        return usual;
    };

    let odd = odd.shown();
    if !number::is_code(&odd) {
        let message = format!("`{odd}` is not {}, so the column is text", usual.expectation());
        let hint = "correct the cell, list it in the option `missing`, or settle it with `types`";
        let warning = Diagnostic::warning("table.mixed-column", message).hint(hint);
        reading.context.report(table.at_cell(*row, column, warning));
    }
    Kind::Text
}

/// Whole numbers become integers and midnights dates, since a workbook does not tell them apart.
fn narrow(kind: Kind, values: &mut [Option<Datum>]) -> Kind {
    let (narrower, narrowed): (_, fn(&Datum) -> Option<Datum>) = match kind {
        Kind::Real => (Kind::Integer, |datum| match datum {
            Datum::Real(real) => whole(*real).map(Datum::Integer),
            _ => None,
        }),
        Kind::DateTime => (Kind::Date, |datum| match datum {
            Datum::Text(text) => text.strip_suffix(MIDNIGHT).map(|day| Datum::Text(day.into())),
            _ => None,
        }),
        _ => return kind,
    };
    if !values.iter().flatten().all(|datum| narrowed(datum).is_some()) {
        return kind;
    }
    values.iter_mut().for_each(|value| *value = value.as_ref().and_then(narrowed));
    narrower
}
