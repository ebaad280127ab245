use std::collections::BTreeMap;
use std::fmt::Display;
use std::io::Cursor;

use calamine::{CellErrorType, DataRef, ExcelDateTime, Reader as _, SheetType, SheetVisible};
use stepflow_diagnostic::quoted_list;
use stepflow_plugin::calendar::SECONDS_PER_DAY;
use stepflow_plugin::{Context, Diagnostic, InputFile, Loss, ModelBuilder, Reader, Result, Role};
use stepflow_table::{Content, Dialect, Moment, Row, Sheet, read_options};
use zip::ZipArchive;

use crate::Xlsx;

const SIGNATURE: &[u8] = b"PK\x03\x04";

type Workbook<'b> = calamine::Xlsx<Cursor<&'b [u8]>>;
/// By row and column, from 0.
type Cells = BTreeMap<(u32, u32), Content>;

read_options! {
    Options {
        /// The sheets to read. By default, all that are not hidden.
        sheets: Vec<String> = Vec::new(),
        /// The most that the workbook may unpack to.
        max_unpacked_bytes: i64 = 2 << 30,
    }
}

impl Reader for Xlsx {
    type Options = Options;

    fn describe(role: Role) -> Role {
        let parts = ["xl/workbook.xml", "xl/_rels/workbook.xml", "xl/worksheets/sheet1.xml"];
        parts
            .into_iter()
            .fold(role.extensions(["xlsx", "xlsm"]).signature(SIGNATURE), Role::signature)
    }

    fn identify(context: &Context, options: Options, _: &InputFile) -> Result<Option<String>> {
        stepflow_table::schema_name(context, options.as_schema.as_deref()).map(Some)
    }

    fn read(
        context: &Context,
        options: Options,
        file: &InputFile,
        output: &mut ModelBuilder,
    ) -> Result<()> {
        let bytes = file.read_all();
        check_archive(&bytes, options.max_unpacked_bytes)?;
        let mut workbook = Workbook::new(Cursor::new(&bytes)).map_err(damaged)?;
        let mut sheets = Vec::new();
        for name in chosen_sheets(context, &workbook, &options.sheets)? {
            let mut cells = cells(&mut workbook, &name, options.max_cells)?;
            fill_merged(&mut workbook, &name, &mut cells)?;
            sheets.push(Sheet { name, dialect: Dialect::Workbook, rows: rows(cells) });
        }
        stepflow_table::read(context, &options.common(), sheets, output)
    }
}

fn damaged(cause: impl Display) -> Diagnostic {
    Diagnostic::error("xlsx.damaged", format!("the workbook cannot be read: {cause}"))
        .hint("it may be cut off: copy it again, or open it in a spreadsheet program and save it")
}

fn check_archive(bytes: &[u8], most: i64) -> Result<()> {
    if !bytes.starts_with(SIGNATURE) {
        let (message, hint) = match bytes {
            [0xD0, 0xCF, 0x11, 0xE0, ..] => (
                "this workbook has a password, or is of the older .xls format",
                "save it as .xlsx, without a password",
            ),
            _ => ("this is not an Excel workbook", "if it is text, give it the extension .csv"),
        };
        return Err(Diagnostic::error("xlsx.format", message).hint(hint));
    }
    let size = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?.decompressed_size();
    if size.is_some_and(|size| size > most.max(0) as u128) {
        let message = format!("the workbook unpacks to more than {most} bytes");
        return Err(Diagnostic::error("xlsx.limit", message).hint("raise `max-unpacked-bytes`"));
    }
    Ok(())
}

fn chosen_sheets(context: &Context, workbook: &Workbook, wanted: &[String]) -> Result<Vec<String>> {
    let all = workbook.sheets_metadata().iter().filter(|it| it.typ == SheetType::WorkSheet);
    if wanted.is_empty() {
        let (shown, hidden): (Vec<_>, _) = all.partition(|it| it.visible == SheetVisible::Visible);
        for sheet in hidden {
            let kind = format!("sheet `{}`", sheet.name);
            context.lose(Loss::dropped(
                kind,
                "it is hidden, and the option `sheets` does not name it",
            ));
        }
        return Ok(shown.into_iter().map(|sheet| sheet.name.clone()).collect());
    }
    let names: Vec<_> = all.map(|sheet| sheet.name.clone()).collect();
    let find = |name: &String| {
        names.iter().find(|it| it.to_lowercase() == name.to_lowercase()).cloned().ok_or_else(|| {
            Diagnostic::error("xlsx.sheet", format!("the workbook has no sheet `{name}`"))
                .hint(format!("it has {}", quoted_list(&names)))
        })
    };
    wanted.iter().map(find).collect()
}

fn cells(workbook: &mut Workbook, sheet: &str, most: i64) -> Result<Cells> {
    let mut reader = workbook.worksheet_cells_reader(sheet).map_err(damaged)?;
    let mut cells = Cells::new();
    while let Some(cell) = reader.next_cell_with_formula_metadata().map_err(damaged)? {
        cells.extend(content(cell.value, cell.formula.is_some()).map(|it| (cell.pos, it)));
        if cells.len() as i64 > most {
            let message = format!("sheet `{sheet}` has more than {most} cells");
            return Err(Diagnostic::error("xlsx.limit", message).hint("raise `max-cells`"));
        }
    }
    Ok(cells)
}

fn content(value: DataRef, is_formula: bool) -> Option<Content> {
    Some(match value {
        DataRef::Empty if is_formula => Content::Fault("the formula was never calculated".into()),
        DataRef::Empty => return None,
        DataRef::SharedString(text) => Content::text(text)?,
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            Content::text(&text)?
        }
        DataRef::Int(integer) => Content::Number(integer as f64),
        DataRef::Float(real) if real.is_finite() => Content::Number(real),
        DataRef::Float(real) => Content::Fault(format!("the cell holds {real}")),
        DataRef::Bool(truth) => Content::Boolean(truth),
        DataRef::DateTime(serial) => date_or_time(serial),
        DataRef::Error(CellErrorType::NA) => Content::Text("#N/A".into()),
        DataRef::Error(error) => Content::Fault(format!("the formula gives {error}")),
    })
}

/// To the nearest second. A time without a day is text.
fn date_or_time(serial: ExcelDateTime) -> Content {
    let days = serial.as_f64();
    if days >= 0.0 && (serial.is_duration() || days < 1.0) {
        let seconds = (days * f64::from(SECONDS_PER_DAY) + 0.5) as u64;
        let (hours, minutes) = (seconds / 3600, seconds / 60 % 60);
        return Content::Verbatim(format!("{hours:02}:{minutes:02}:{:02}", seconds % 60));
    }
    let moment = (1.0..3e6).contains(&days).then(|| {
        let (year, month, day, hour, minute, second, milli) = serial.to_ymd_hms_milli();
        let second = 3600 * u32::from(hour) + 60 * u32::from(minute) + u32::from(second);
        let second = (second + u32::from(milli >= 500)).min(SECONDS_PER_DAY - 1);
        Moment::new(year.into(), month.into(), day.into(), second)
    });
    moment.flatten().map_or_else(|| Content::Fault(format!("{days} is no date")), Content::Moment)
}

/// A cell that is merged over several rows belongs to each of them that has other cells.
fn fill_merged(workbook: &mut Workbook, sheet: &str, cells: &mut Cells) -> Result<()> {
    for region in workbook.merge_cells_by_sheet_name(sheet).map_err(damaged)? {
        let Some(content) = cells.get(&region.start).cloned() else { continue };
        let (mut row, column) = region.start;
        while row < region.end.0
            && let Some((&(next, _), _)) =
                cells.range((row + 1, 0)..=(region.end.0, u32::MAX)).next()
        {
            row = next;
            cells.insert((row, column), content.clone());
        }
    }
    Ok(())
}

fn rows(cells: Cells) -> Vec<Row> {
    let mut rows = Vec::<Row>::new();
    for ((row, column), content) in cells {
        let number = row.saturating_add(1);
        match rows.last_mut() {
            Some(last) if last.number == number => last.cells.push((column, content)),
            _ => rows.push(Row { number, cells: vec![(column, content)], width: None }),
        }
    }
    rows
}
