//! Finds the cells of a spreadsheet that the values of an instance come from.
//!
//! Origins lead to the row. Within it a value is recognised, so no mapping has to say where it got
//! each one, and a computed value has no cell.

use stepflow_model::{Record, Value};
use stepflow_protocol::{SheetColumn, SheetLayout};

pub struct Row<'a> {
    pub sheet: &'a SheetLayout,
    pub record: Record<'a>,
}

impl Row<'_> {
    /// With no `positions`, the instance's only value is meant, if it has just one.
    pub fn cells_of(&self, instance: Record, positions: &[u32]) -> Vec<SheetColumn> {
        let set = instance.values().enumerate().filter(|(_, value)| value.is_set());
        let sole = only(set).filter(|_| positions.is_empty()).map(|(position, _)| position);
        let positions = positions.iter().map(|&position| position as usize).chain(sole);
        let mut cells: Vec<_> = positions.filter_map(|it| self.cell_of(instance, it)).collect();
        cells.sort_by_key(|cell| (cell.letters.len(), &cell.letters));
        cells.dedup();
        cells.into_iter().cloned().collect()
    }

    fn cell_of(&self, instance: Record, position: usize) -> Option<&SheetColumn> {
        let value = instance.values().nth(position)?;
        let is_in_place = instance.signature() == self.record.signature()
            && self.record.values().nth(position) == Some(value);
        if is_in_place {
            return self.sheet.columns.get(position)?.as_ref();
        }
        let cells = self.record.values().zip(&self.sheet.columns);
        only(cells.filter(|(cell, _)| is_copy(*cell, value)))?.1.as_ref()
    }
}

/// Whether the value is that of the cell, in whatever type its attribute has given it.
fn is_copy(cell: Value, value: Value) -> bool {
    match (cell, value.untyped()) {
        (Value::Integer(_) | Value::Real(_), _) => cell.real() == value.real(),
        (Value::Item(item), Value::Text(text)) | (Value::Text(text), Value::Item(item)) => {
            item.eq_ignore_ascii_case(text)
        }
        (_, value) => cell.is_set() && cell == value,
    }
}

fn only<T>(mut items: impl Iterator<Item = T>) -> Option<T> {
    items.next().filter(|_| items.next().is_none())
}
