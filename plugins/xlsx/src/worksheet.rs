//! The XML of one sheet: a header that stays in view and filters, and rows below it.

use std::io::{self, Write};

use quick_xml::escape::escape;
use stepflow_table::{DecimalMark, Field, Moment, column_letters, looks_like_formula};

pub const NAMESPACE: &str = "http://schemas.openxmlformats.org/spreadsheetml/2006/main";
const MOST_ROWS: u32 = 1 << 20;
const MOST_COLUMNS: usize = 1 << 14;
/// In UTF-16 units.
const LONGEST_TEXT: usize = 32_767;
/// In characters.
const WIDEST_COLUMN: usize = 60;
const FILTER_BUTTON: usize = 4;

/// In the order of the `cellXfs` of `styles.xml`.
#[derive(Clone, Copy)]
enum Style {
    Plain,
    Header,
    /// Stays text even when the cell is edited.
    Quoted,
    Date,
    DateTime,
}

pub struct Worksheet {
    /// The letters and the width of each.
    columns: Vec<(String, usize)>,
    row_count: u32,
    rows: String,
}

impl Worksheet {
    pub fn new(headers: &[Field]) -> Self {
        let columns = (0..headers.len().min(MOST_COLUMNS)).map(|at| (column_letters(at as u32), 0));
        let mut sheet = Self { columns: columns.collect(), row_count: 0, rows: String::new() };
        sheet.add_row(headers);
        sheet
    }

    pub fn is_full(&self) -> bool {
        self.row_count == MOST_ROWS
    }

    /// Gives the number of values that did not fit.
    pub fn add_row(&mut self, fields: &[Field]) -> usize {
        self.row_count += 1;
        self.rows += &format!(r#"<row r="{}">"#, self.row_count);
        let mut misfits = fields.len().saturating_sub(MOST_COLUMNS);
        for (column, field) in fields.iter().take(MOST_COLUMNS).enumerate() {
            match field {
                Field::Empty => {}
                Field::Text(text) => {
                    let fitting = cut(text, LONGEST_TEXT);
                    misfits += usize::from(fitting.len() < text.len());
                    self.text(column, fitting);
                }
                Field::Number(number) => self.number(column, *number),
                Field::Boolean(truth) => {
                    self.cell(
                        column,
                        Style::Plain,
                        "b",
                        5,
                        &format!("<v>{}</v>", u8::from(*truth)),
                    );
                }
                Field::Date(moment) => self.moment(column, *moment, Style::Date),
                Field::DateTime(moment) => self.moment(column, *moment, Style::DateTime),
            }
        }
        self.rows += "</row>";
        misfits
    }

    pub fn write(&self, out: &mut impl Write) -> io::Result<()> {
        write!(out, r#"<worksheet xmlns="{NAMESPACE}">"#)?;
        let Some((last, _)) = self.columns.last() else {
            return write!(out, "<sheetData/></worksheet>");
        };
        let pane = r#"<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/>"#;
        write!(
            out,
            r#"<sheetViews><sheetView workbookViewId="0">{pane}</sheetView></sheetViews><cols>"#
        )?;
        for (at, (_, width)) in (1..).zip(&self.columns) {
            let width = (width + FILTER_BUTTON).min(WIDEST_COLUMN);
            write!(out, r#"<col min="{at}" max="{at}" width="{width}" customWidth="1"/>"#)?;
        }
        write!(out, "</cols><sheetData>{}</sheetData>", self.rows)?;
        write!(out, r#"<autoFilter ref="A1:{last}{}"/></worksheet>"#, self.row_count)
    }

    fn text(&mut self, column: usize, text: &str) {
        let style = match self.row_count {
            1 => Style::Header,
            _ if looks_like_formula(text) => Style::Quoted,
            _ => Style::Plain,
        };
        // Hangul and the scripts after it are about twice as wide as digits.
        let width = text.chars().map(|c| 1 + usize::from(c >= '\u{1100}')).sum();
        let content = format!(r#"<is><t xml:space="preserve">{}</t></is>"#, escaped(text));
        self.cell(column, style, "inlineStr", width, &content);
    }

    fn number(&mut self, column: usize, number: f64) {
        let digits = DecimalMark::Point.spell(number);
        self.cell(column, Style::Plain, "n", digits.len().min(12), &format!("<v>{digits}</v>"));
    }

    fn moment(&mut self, column: usize, moment: Moment, style: Style) {
        let text = moment.iso(matches!(style, Style::DateTime));
        match moment.serial() {
            Some(serial) => self.cell(column, style, "n", text.len(), &format!("<v>{serial}</v>")),
            None => self.text(column, &text),
        }
    }

    fn cell(&mut self, column: usize, style: Style, kind: &str, width: usize, content: &str) {
        let ((letters, widest), row, style) =
            (&mut self.columns[column], self.row_count, style as u8);
        *widest = width.max(*widest);
        self.rows += &format!(r#"<c r="{letters}{row}" s="{style}" t="{kind}">{content}</c>"#);
    }
}

/// As much of a text as fits into so many UTF-16 units.
pub fn cut(text: &str, most: usize) -> &str {
    let mut units = 0;
    let excess = text.find(|c: char| {
        units += c.len_utf16();
        units > most
    });
    &text[..excess.unwrap_or(text.len())]
}

/// What XML cannot hold becomes `_x001B_`, and so does the `_` of text that already looks so.
fn escaped(text: &str) -> String {
    let mut plain = String::with_capacity(text.len());
    for (at, c) in text.char_indices() {
        let is_lookalike = matches!(
            &text.as_bytes()[at..],
            [b'_', b'x', a, b, c, d, b'_', ..]
                if [a, b, c, d].iter().all(|it| it.is_ascii_hexdigit())
        );
        if is_lookalike || matches!(c, '\0'..='\x08' | '\x0b'..='\x1f' | '\u{fffe}' | '\u{ffff}') {
            plain += &format!("_x{:04X}_", c as u32);
        } else {
            plain.push(c);
        }
    }
    escape(plain).into_owned()
}
