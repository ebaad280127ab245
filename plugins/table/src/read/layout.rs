//! Finds the table in a sheet: below its title, above its totals.

use std::collections::{BTreeMap, BTreeSet};

use stepflow_plugin::{Diagnostic, Loss, Origin, Result};

use super::Reading;
use super::kind::Kind;
use crate::names::key;
use crate::{Content, Dialect, Row, Sheet, column_letters};

/// How far down the header is looked for, in rows that are not empty.
pub const HEADER_REACH: usize = 50;
const TOTALS: [&str; 9] =
    ["total", "totals", "grandtotal", "sum", "합계", "총계", "계", "合計", "summe"];

pub struct Table {
    pub name: String,
    pub dialect: Dialect,
    pub header_row: u32,
    pub rows: Vec<u32>,
    pub columns: Vec<Column>,
}

pub struct Column {
    /// In the sheet, from 0.
    pub index: u32,
    pub header: String,
    /// One for each row.
    pub cells: Vec<Option<Content>>,
}

impl Table {
    /// `known_header` is an index into the rows, for a caller that knows what the headers say.
    pub fn find(reading: Reading, sheet: Sheet, known_header: Option<usize>) -> Result<Self> {
        let Sheet { name, dialect, mut rows } = sheet;
        let mut table = Self { name, dialect, header_row: 0, rows: vec![], columns: vec![] };
        let header = table.take_header(reading, &mut rows, known_header)?;
        if !reading.options.keep_footer {
            drop_footer(reading, &mut rows);
        }
        if let Some(header) = &header {
            table.header_row = header.number;
            rows.retain(|row| table.is_data(reading, header, row));
            table.check_end(reading, header, &rows);
        }
        table.fill(reading, header, rows)?;
        Ok(table)
    }

    /// A row, as messages name it.
    pub fn place(&self, row: u32) -> String {
        match self.dialect {
            Dialect::Workbook => format!("sheet `{}`, row {row}", self.name),
            Dialect::Separated(_) => format!("row {row}"),
        }
    }

    /// Puts the sheet, row and column before the message.
    pub fn at_cell(&self, row: u32, column: &Column, mut diagnostic: Diagnostic) -> Diagnostic {
        let (place, letters) = (self.place(row), column_letters(column.index));
        let header = if column.header.is_empty() { "no header" } else { &column.header };
        diagnostic.message =
            format!("{place}, column {letters} ({header}): {}", diagnostic.message);
        diagnostic.at(line(row))
    }

    fn take_header(
        &self,
        reading: Reading,
        rows: &mut Vec<Row>,
        known: Option<usize>,
    ) -> Result<Option<Row>> {
        let at = match (reading.options.header_row, known) {
            (Some(0), _) => return Ok(None),
            (Some(number), _) => {
                rows.iter().position(|row| i64::from(row.number) == number).ok_or_else(|| {
                    let message = format!("`{}` has nothing in row {number}", self.name);
                    Diagnostic::error("table.header", message).hint("correct `header-row`")
                })?
            }
            (None, Some(at)) => at,
            (None, None) => {
                let at = likely_header(&rows[..rows.len().min(HEADER_REACH)]);
                if !self.is_header(reading, &rows[at]) {
                    return Ok(None);
                }
                at
            }
        };
        for title in rows.drain(..at) {
            reading.context.lose(outside("row above the header", &title));
        }
        Ok(Some(rows.remove(0)))
    }

    /// A row of nothing but values is no header. One with some values is taken, with a warning.
    fn is_header(&self, reading: Reading, row: &Row) -> bool {
        let Some((_, value)) = row.cells.iter().find(|(_, cell)| !is_word(cell)) else {
            return true;
        };
        let has_words = row.cells.iter().any(|(_, cell)| is_word(cell));
        let verdict = if has_words {
            "is still taken for the header"
        } else {
            "is taken for data, under no header"
        };
        let message = format!(
            "{} has values such as `{}`, and {verdict}",
            self.place(row.number),
            value.shown()
        );
        let hint = "give the header's row with the option `header-row`, or 0 if there is none";
        reading
            .context
            .report(Diagnostic::warning("table.header", message).at(line(row.number)).hint(hint));
        has_words
    }

    fn is_data(&self, reading: Reading, header: &Row, row: &Row) -> bool {
        if row.cells.len() > 1 && row.cells == header.cells {
            reading.context.lose(outside("repeated header", row));
            return false;
        }
        let needed = row.cells.last().map_or(0, |(column, _)| column + 1);
        let Some(width) = header.width.filter(|&width| needed > width) else { return true };
        let message =
            format!("{} has {needed} cells, but the header has {width}", self.place(row.number));
        let error = Diagnostic::error("table.long-row", message)
            .at(line(row.number))
            .hint("quote a value that holds the delimiter, or set `delimiter` or `header-row`");
        let loss = Loss::dropped("row", "it has more cells than the header");
        reading.refuse(error, loss.at(line(row.number)));
        false
    }

    /// Some programs leave out empty cells at the end of a line, but then not only in the last.
    fn check_end(&self, reading: Reading, header: &Row, rows: &[Row]) {
        let Some(short) = rows.iter().position(|row| row.width < header.width) else { return };
        if short + 1 == rows.len() {
            let number = rows[short].number;
            let message = format!("{} has fewer cells than the header", self.place(number));
            let warning = Diagnostic::warning("table.short-row", message).at(line(number));
            reading.context.report(warning.hint("the file may be cut off"));
        }
    }

    fn fill(&mut self, reading: Reading, header: Option<Row>, rows: Vec<Row>) -> Result<()> {
        let used = header.iter().chain(&rows).flat_map(|row| &row.cells).map(|(index, _)| *index);
        let used: BTreeSet<u32> = used.collect();
        let (options, width) = (reading.options, used.len() as i64);
        let sizes = [
            ("columns", width, options.max_columns),
            ("cells", width * rows.len() as i64, options.max_cells),
        ];
        if let Some((what, count, most)) = sizes.into_iter().find(|(_, count, most)| count > most) {
            let message = format!("`{}` has {count} {what}, more than {most}", self.name);
            return Err(
                Diagnostic::error("table.limit", message).hint(format!("raise `max-{what}`"))
            );
        }
        let headers: BTreeMap<_, _> = header.into_iter().flat_map(|row| row.cells).collect();
        let column = |index| {
            let header = headers.get(&index).map(Content::shown).unwrap_or_default();
            let header = header.split_whitespace().collect::<Vec<_>>().join(" ");
            Column { index, header, cells: vec![None; rows.len()] }
        };
        self.columns = used.into_iter().map(column).collect();
        for (at, row) in rows.into_iter().enumerate() {
            self.rows.push(row.number);
            for (index, content) in row.cells {
                let position = self.columns.partition_point(|column| column.index < index);
                self.columns[position].cells[at] = Some(content);
            }
        }
        Ok(())
    }
}

pub fn line(row: u32) -> Origin {
    Origin::Line(row.into())
}

fn outside(kind: &str, row: &Row) -> Loss {
    Loss::dropped(kind, "it is not part of the table").at(line(row.number))
}

fn is_word(cell: &Content) -> bool {
    matches!(Kind::suggested_by(cell, false), Kind::Text)
}

fn is_all_words(row: &Row) -> bool {
    row.cells.iter().all(|(_, cell)| is_word(cell))
}

/// The first row that is over half as full as the fullest, unless it is a caption of a later one.
fn likely_header(rows: &[Row]) -> usize {
    let fullest = rows.iter().map(|row| row.cells.len()).max().unwrap_or(0);
    let first = rows.iter().position(|row| 2 * row.cells.len() > fullest).unwrap_or(0);
    let could_head = |row: &Row| row.cells.len() == fullest && is_all_words(row);
    let is_comment = |row: &Row| row.cells[0].1.shown().starts_with("# ");
    let Some(later) = rows.iter().position(|row| could_head(row) && !is_comment(row)) else {
        return first;
    };
    let (above, below) = (&rows[first.min(later)..later], &rows[later + 1..]);
    let is_set_off = match above {
        [only] => only.cells.len() < fullest && only.number + 1 < rows[later].number,
        _ => false,
    };
    let heads_values = !below.is_empty() && !below.iter().any(is_all_words);
    // Rows of values above it would be data under an earlier header.
    let is_caption = |row: &Row| row.cells.len() < fullest || is_comment(row) || above.len() == 1;
    if is_set_off || heads_values && above.iter().all(is_caption) { later } else { first }
}

/// Drops the last rows if they are totals, or sentences that stand alone below an empty row.
fn drop_footer(reading: Reading, rows: &mut Vec<Row>) {
    let is_note =
        |row: &Row| matches!(&row.cells[..], [(_, Content::Text(it))] if it.contains(' '));
    let mut end = rows.iter().rposition(|row| !is_note(row)).map_or(0, |last| last + 1);
    let is_set_off = |at: usize| at > 0 && rows[at - 1].number + 1 < rows[at].number;
    if end < rows.len() && !(is_set_off(end) && rows[end - 1].cells.len() > 1) {
        return;
    }
    let is_total = |row: &Row| match &row.cells[..] {
        [(_, Content::Text(label)), sums @ ..] if TOTALS.contains(&&*key(label)) => {
            !sums.is_empty() && !sums.iter().any(|(_, cell)| is_word(cell))
        }
        _ => false,
    };
    if end > 1 && is_total(&rows[end - 1]) {
        end -= 1;
    }
    for row in rows.drain(end..) {
        let loss = Loss::dropped("total or note below the table", "`keep-footer` is not set");
        reading.context.lose(loss.at(line(row.number)));
    }
}
