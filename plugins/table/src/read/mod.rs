//! From sheets to a model.

mod convention;
mod derived;
mod given;
mod kind;
mod layout;
mod options;
mod values;

use stepflow_plugin::dictionary::Slot;
use stepflow_plugin::{AttributeId, Context, Diagnostic, EntityId, Loss, ModelBuilder, Origin};
use stepflow_plugin::{Result, SheetColumn, SheetLayout, Tolerance};

pub use kind::date_kind;
use layout::Table;
pub use options::ReadOptions;
use values::Datum;

use crate::names::check_name;
use crate::{Dialect, Sheet};

const DEFAULT_SCHEMA: &str = "sheets";
/// The schema that those of sheets build on, and its entity for all rows.
const BASE_SCHEMA: &str = "table";
const BASE_ENTITY: &str = "row";

/// The schema that the sheets will have: the one asked for, or a given one that builds on `table`.
pub fn schema_name(context: &Context, asked: Option<&str>) -> Result<String> {
    if asked.is_some_and(|name| name.eq_ignore_ascii_case(BASE_SCHEMA)) {
        let message = format!("`{BASE_SCHEMA}` has only what all sheets share, and no columns");
        let hint = format!("call the mapping's source, or `as-schema`, `{DEFAULT_SCHEMA}`");
        return Err(Diagnostic::error("table.schema", message).hint(hint));
    }
    if let Some(name) = asked {
        return check_name(name).map(|()| name.into());
    }
    let is_for_sheets = |name: &String| {
        let (Some(schema), false) = (context.dictionary(name), name == BASE_SCHEMA) else {
            return false;
        };
        schema.entity_named(BASE_ENTITY).is_some() && schema.type_named("iso_date").is_some()
    };
    let given = context.schemas().into_iter().filter(|it| it.given).map(|it| it.name);
    match &given.filter(is_for_sheets).collect::<Vec<_>>()[..] {
        [] => Ok(DEFAULT_SCHEMA.into()),
        [only] => Ok(only.clone()),
        [first, second, ..] => {
            let message = format!("both `{first}` and `{second}` are schemas of sheets");
            Err(Diagnostic::error("table.schema", message)
                .hint("choose with the option `as-schema`"))
        }
    }
}

pub fn read(
    context: &Context,
    options: &ReadOptions,
    mut sheets: Vec<Sheet>,
    output: &mut ModelBuilder,
) -> Result<()> {
    sheets.iter_mut().for_each(|sheet| sheet.rows.retain(|row| !row.cells.is_empty()));
    sheets.retain(|sheet| !sheet.rows.is_empty());
    if sheets.is_empty() {
        return Err(Diagnostic::error("table.empty", "no cell of the file holds anything"));
    }
    let reading = Reading { context, options };
    let name = schema_name(context, options.as_schema.as_deref())?;
    let schema = context.dictionary(&name).filter(|_| !derived::is_derived(context, &name));
    let extents = match schema {
        Some(schema) => {
            output.set_schema(schema.name());
            given::extents(reading, &*output.dictionary()?, sheets)?
        }
        None => derived::extents(reading, &name, sheets, output)?,
    };
    extents.iter().try_for_each(|extent| extent.add_to(context, output))
}

#[derive(Clone, Copy)]
struct Reading<'a> {
    context: &'a Context,
    options: &'a ReadOptions,
}

impl Reading<'_> {
    /// An error, or under `--recover` a loss.
    fn refuse(self, error: Diagnostic, loss: Loss) {
        match self.context.tolerance() {
            Tolerance::Recover => self.context.lose(loss),
            _ => self.context.report(error),
        }
    }
}

/// The instances that a sheet gives.
struct Extent {
    entity: EntityId,
    sheet: Option<String>,
    rows: Vec<u32>,
    columns: Vec<(AttributeId, Values)>,
}

/// What a column holds, and where it is.
struct Values {
    place: SheetColumn,
    of_rows: Vec<Option<Datum>>,
}

impl Extent {
    fn new(entity: EntityId, table: Table, columns: Vec<(AttributeId, Values)>) -> Self {
        let sheet = matches!(table.dialect, Dialect::Workbook).then_some(table.name);
        Self { entity, sheet, rows: table.rows, columns }
    }

    fn add_to(&self, context: &Context, output: &mut ModelBuilder) -> Result<()> {
        let mut end = 0;
        for (at, &row) in self.rows.iter().enumerate() {
            output.set_origin(Origin::Line(row.into()));
            let mut instance = output.add(self.entity);
            for (attribute, values) in &self.columns {
                instance.put(*attribute, &values.of_rows[at]);
            }
            end = instance.finish().0 + 1;
        }
        let place_of = |slot: &Slot| {
            let column = self.columns.iter().find(|(attribute, _)| *attribute == slot.attribute);
            column.map(|(_, values)| values.place.clone())
        };
        context.describe_sheet(SheetLayout {
            name: self.sheet.clone(),
            instances: end - self.rows.len() as u64..end,
            columns: output.dictionary()?.slots(self.entity).iter().map(place_of).collect(),
        });
        Ok(())
    }
}
