//! Reads the cells of a table as values of their columns' kinds.

use stepflow_plugin::model::ValueWriter;
use stepflow_plugin::{Diagnostic, Encode, Loss, Severity, SheetColumn};

use super::convention::Conventions;
use super::kind::{Kind, truth};
use super::layout::{Column, Table, line};
use super::{ReadOptions, Reading, Values};
use crate::names::value_key;
use crate::number::EXACT_DIGITS;
use crate::{Content, DateOrder, DecimalMark, Dialect, Moment, column_letters, date, number};

const AMBIGUOUS: &str = "table.ambiguous";

pub enum Datum {
    Text(String),
    Integer(i64),
    Real(f64),
    Item(String),
}

impl Encode for Datum {
    fn encode(&self, out: &mut ValueWriter) {
        match self {
            Self::Text(text) => out.text(text),
            Self::Integer(integer) => out.integer(*integer),
            Self::Real(real) => out.real(*real),
            Self::Item(item) => out.item(item),
        }
    }
}

/// A column, and what is asked of it.
pub struct Plan<'t> {
    pub column: &'t Column,
    pub kind: Kind,
    pub is_required: bool,
}

/// The values of each column. Faulty cells are reported, and have none.
pub fn convert(reading: Reading, table: &Table, plans: &[Plan]) -> Vec<Values> {
    let own: Vec<_> = plans.iter().map(Evidence::of).collect();
    let of_table = own.iter().fold(Evidence::ANY, |all, it| all.and(*it));
    if of_table.marks == Conventions::NONE && reading.options.decimal.is_none() {
        let message = format!("`{}` has both decimal points and decimal commas", table.name);
        let hint = "both are read as numbers: `decimal` allows only one, `types` keeps text";
        reading.context.report(Diagnostic::warning("table.mixed-marks", message).hint(hint));
    }
    let convert = |(plan, own): (&Plan, Evidence)| {
        let evidence = [Evidence::ANY, own, of_table];
        let reader = ColumnReader { reading, table, plan, evidence, row: 0, has_doubted: false };
        let (letters, header) = (column_letters(plan.column.index), plan.column.header.clone());
        Values { place: SheetColumn { letters, header }, of_rows: reader.all() }
    };
    plans.iter().zip(own).map(convert).collect()
}

/// Whether a cell stands for no value, in a column that is not text.
pub fn is_placeholder(options: &ReadOptions, cell: &Content) -> bool {
    match cell {
        Content::Text(text) | Content::Verbatim(text) => {
            options.missing.iter().any(|it| it.eq_ignore_ascii_case(text))
        }
        _ => false,
    }
}

pub fn whole(real: f64) -> Option<i64> {
    let integer = real as i64;
    (integer as f64 == real && integer.unsigned_abs() < 10_u64.pow(EXACT_DIGITS as u32))
        .then_some(integer)
}

#[derive(Clone, Copy)]
struct Evidence {
    marks: Conventions<2>,
    orders: Conventions<3>,
}

impl Evidence {
    const ANY: Self = Self { marks: Conventions::ANY, orders: Conventions::ANY };

    fn of(plan: &Plan) -> Self {
        let of_cell = |cell: &Content| match (cell, &plan.kind) {
            (Content::Text(text), Kind::Integer | Kind::Real) => {
                Self { marks: Conventions::allowed_by(number::readings(text)), ..Self::ANY }
            }
            (Content::Text(text), Kind::Date | Kind::DateTime) => {
                Self { orders: Conventions::allowed_by(date::readings(text, true)), ..Self::ANY }
            }
            _ => Self::ANY,
        };
        plan.column.cells.iter().flatten().map(of_cell).fold(Self::ANY, Self::and)
    }

    fn and(self, other: Self) -> Self {
        Self { marks: self.marks.and(other.marks), orders: self.orders.and(other.orders) }
    }
}

struct ColumnReader<'a> {
    reading: Reading<'a>,
    table: &'a Table,
    plan: &'a Plan<'a>,
    /// None, that of the column, and that of the table: the first that settles a cell holds.
    evidence: [Evidence; 3],
    row: u32,
    /// One message about a column's spelling is enough.
    has_doubted: bool,
}

impl ColumnReader<'_> {
    fn all(mut self) -> Vec<Option<Datum>> {
        let cells = self.table.rows.iter().zip(&self.plan.column.cells);
        let read = |(&row, cell): (&u32, &Option<Content>)| {
            self.row = row;
            self.cell(cell.as_ref()).unwrap_or_else(|error| {
                self.refuse(error);
                None
            })
        };
        cells.map(read).collect()
    }

    fn refuse(&mut self, error: Diagnostic) {
        let loss = Loss::dropped("cell", "it does not fit its column").at(line(self.row));
        if error.code == AMBIGUOUS {
            return self.doubt(error);
        }
        self.reading.refuse(self.table.at_cell(self.row, self.plan.column, error), loss);
    }

    fn doubt(&mut self, diagnostic: Diagnostic) {
        if !std::mem::replace(&mut self.has_doubted, true) {
            self.report(diagnostic);
        }
    }

    fn report(&self, diagnostic: Diagnostic) {
        self.reading.context.report(self.table.at_cell(self.row, self.plan.column, diagnostic));
    }

    fn lose(&self, loss: Loss) {
        self.reading.context.lose(loss.at(line(self.row)));
    }

    fn cell(&mut self, cell: Option<&Content>) -> Result<Option<Datum>, Diagnostic> {
        let datum = match cell {
            None => None,
            Some(Content::Fault(cause)) => {
                let warning = Diagnostic::warning("table.no-value", cause);
                self.report(warning.hint("correct it in a spreadsheet program, and save the file"));
                self.lose(Loss::dropped("cell", "its formula has no result"));
                None
            }
            Some(cell) => match self.datum(cell)? {
                None if !is_placeholder(self.reading.options, cell) => {
                    let expectation = self.plan.kind.expectation();
                    let message = format!("`{}` is not {expectation}", cell.shown());
                    return Err(Diagnostic::error("table.cell", message));
                }
                datum => datum,
            },
        };
        if datum.is_none() && self.plan.is_required {
            return Err(Diagnostic::error("table.cell", "a value is required"));
        }
        Ok(datum)
    }

    /// `None` if the cell is not of the column's kind.
    fn datum(&mut self, cell: &Content) -> Result<Option<Datum>, Diagnostic> {
        let item = |item: &str| Datum::Item(item.to_ascii_uppercase());
        let boolean = || truth(&cell.shown()).map(|truth| item(if truth { "T" } else { "F" }));
        Ok(match &self.plan.kind {
            Kind::Text => Some(Datum::Text(cell.shown())),
            Kind::Real => self.number(cell)?.map(Datum::Real),
            Kind::Integer => match cell.shown().parse() {
                Ok(integer) => Some(Datum::Integer(integer)),
                Err(_) => self.number(cell)?.and_then(whole).map(Datum::Integer),
            },
            Kind::Boolean => boolean(),
            Kind::Logical => {
                boolean().or((value_key(&cell.shown()) == "unknown").then(|| item("U")))
            }
            Kind::DateTime => self.moment(cell)?.map(|it| Datum::Text(it.iso(true))),
            Kind::Date => self.moment(cell)?.map(|moment| {
                if moment.has_time() {
                    self.lose(Loss::dropped("time of day", "its column holds dates"));
                }
                Datum::Text(moment.iso(false))
            }),
            Kind::Item(items) => {
                let shown = cell.shown();
                let spelled = |is_it: &dyn Fn(&String) -> bool| {
                    items.iter().find(|(name, others)| is_it(name) || others.iter().any(is_it))
                };
                let found = spelled(&|it| it.eq_ignore_ascii_case(&shown))
                    .or_else(|| spelled(&|it| value_key(it) == value_key(&shown)));
                found.map(|(name, _)| item(name))
            }
        })
    }

    fn number(&mut self, cell: &Content) -> Result<Option<f64>, Diagnostic> {
        let text = match cell {
            Content::Number(number) => return Ok(Some(*number)),
            Content::Text(text) | Content::Verbatim(text) => text,
            _ => return Ok(None),
        };
        let chosen = Conventions::chosen(self.reading.options.decimal.map(|it| it as usize));
        let readings = chosen.keep(number::readings(text));
        let settled = self.evidence.iter().find_map(|it| it.marks.settle(readings));
        let (None, [Some(point), Some(comma)]) = (settled, readings) else { return Ok(settled) };

        // Where commas part the cells, the point is the decimal mark. Semicolons suggest the comma.
        let has_comma = text.contains(',');
        let severity = match self.table.dialect {
            Dialect::Separated(b',') if !has_comma => return Ok(Some(point)),
            Dialect::Separated(b',') => Severity::Warning,
            Dialect::Separated(b';') => Severity::Error,
            _ if has_comma => Severity::Error,
            _ => Severity::Warning,
        };
        let verb = if severity == Severity::Error { "may be" } else { "is read as" };
        let message = format!("`{text}` {verb} {point}, but with a decimal comma it is {comma}");
        let hint = "set the option `decimal` to `point` or `comma`";
        let doubt = Diagnostic::new(severity, AMBIGUOUS, message).hint(hint);
        if doubt.is_error() {
            return Err(doubt);
        }
        self.doubt(doubt);
        Ok(readings[DecimalMark::Point as usize])
    }

    fn moment(&self, cell: &Content) -> Result<Option<Moment>, Diagnostic> {
        if let Content::Moment(moment) = cell {
            return Ok(Some(*moment));
        }
        let text = cell.shown();
        let chosen = Conventions::chosen(self.reading.options.dates.map(|it| it as usize));
        let readings = chosen.keep(date::readings(&text, true));
        let settled = self.evidence.iter().find_map(|it| it.orders.settle(readings));
        // Who writes `01.02.2024` puts the day first.
        let is_dotted = text.contains('.') && readings[DateOrder::YearFirst as usize].is_none();
        let is_consistent = self.evidence[1].orders != Conventions::NONE;
        let usual = readings[DateOrder::DayFirst as usize].filter(|_| is_dotted && is_consistent);
        if settled.or(usual).is_some() || readings == [None; 3] {
            return Ok(settled.or(usual));
        }
        let days: Vec<_> = readings.iter().flatten().map(|it| it.iso(false)).collect();
        let message = format!("`{text}` may be {}", days.join(" or "));
        let hint = "set the option `dates` to `dmy`, `mdy` or `ymd`";
        Err(Diagnostic::error(AMBIGUOUS, message).hint(hint))
    }
}
