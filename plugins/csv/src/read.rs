use std::borrow::Cow;

use stepflow_encoding::{self as encoding, UTF_8};
use stepflow_plugin::{Context, Diagnostic, InputFile, Loss, ModelBuilder, Origin, Reader};
use stepflow_plugin::{Result, Role, Tolerance};
use stepflow_table::{Dialect, Sheet, read_options};

use crate::records::{Records, likely_delimiter};
use crate::{Csv, Delimiter};

const HEAD_BYTES: u64 = 1024;

read_options! {
    Options {
        /// What parts the cells. By default the text shows it.
        delimiter: Option<Delimiter> = None,
        /// The encoding of a file without a byte order mark, such as `cp949`. By default it is guessed.
        encoding: Option<String> = None,
    }
}

impl Reader for Csv {
    type Options = Options;

    fn describe(role: Role) -> Role {
        role.extensions(["csv", "tsv", "tab"])
    }

    fn identify(context: &Context, options: Options, file: &InputFile) -> Result<Option<String>> {
        refuse_other_formats(file)?;
        stepflow_table::schema_name(context, options.as_schema.as_deref()).map(Some)
    }

    fn read(
        context: &Context,
        options: Options,
        file: &InputFile,
        output: &mut ModelBuilder,
    ) -> Result<()> {
        refuse_other_formats(file)?;
        let bytes = file.read_all();
        let text = decode(context, &bytes, options.encoding.as_deref())?;
        let (declared, text) = declared_delimiter(text.trim_end_matches(['\0', '\u{1a}']));
        let delimiter = options.delimiter.map(Delimiter::byte).or(declared);
        let delimiter = delimiter.unwrap_or_else(|| likely_delimiter(text));
        let (mut records, mut rows) = (Records::new(text, delimiter), Vec::new());
        while let Some(row) = records.next() {
            match row {
                Ok(row) => rows.push(row),
                Err(_) if context.tolerance() == Tolerance::Recover => {
                    let loss = Loss::dropped("row", "a quote in it is not closed");
                    context.lose(loss.at(records.origin()));
                }
                Err(error) => return Err(error),
            }
        }
        let name = file.stem().into();
        let sheet = Sheet { name, dialect: Dialect::Separated(delimiter), rows };
        stepflow_table::read(context, &options.common(), vec![sheet], output)
    }
}

/// Any text would pass for a table of one column.
fn refuse_other_formats(file: &InputFile) -> Result<()> {
    let head = file.read(0..HEAD_BYTES);
    let (text, _) = encoding::decode(&head);
    let lines = text.split(['\r', '\n']).map(str::trim).filter(|line| !line.is_empty());
    let what = match lines.take(4).collect::<Vec<_>>().as_slice() {
        ["0", "SECTION", ..] | ["999", _, "0", "SECTION"] => "a DXF drawing",
        [first, ..] if first.starts_with("ISO-10303-21;") && text.contains("HEADER;") => {
            "a STEP or IFC file"
        }
        _ => return Ok(()),
    };
    Err(Diagnostic::error("csv.foreign", format!("this is {what}, not a table"))
        .hint("give it its own extension"))
}

/// Takes off the first line if it is one like `sep=;`, which Excel understands.
fn declared_delimiter(text: &str) -> (Option<u8>, &str) {
    let first = text.split(['\r', '\n']).next().unwrap_or_default();
    match first.trim_matches('"').as_bytes() {
        [word @ .., b'=', delimiter] if word.eq_ignore_ascii_case(b"sep") => {
            (Some(*delimiter), &text[first.len()..])
        }
        _ => (None, text),
    }
}

fn decode<'b>(context: &Context, bytes: &'b [u8], label: Option<&str>) -> Result<Cow<'b, str>> {
    if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xD0\xCF\x11\xE0") {
        return Err(Diagnostic::error("csv.binary", "this is a workbook or an archive, not text")
            .hint("give it its own extension, or save it as CSV"));
    }
    let unknown = |label| Diagnostic::error("csv.encoding", format!("`{label}` is no encoding"));
    let chosen = label.map(|it| encoding::named(it).ok_or_else(|| unknown(it))).transpose()?;
    let marked = encoding::unicode_form(bytes);
    let hint = "the option `encoding` names another";
    let (used, mark) = marked.or(chosen.map(|it| (it, 0))).unwrap_or_else(|| {
        let is_utf8 = str::from_utf8(bytes).is_ok();
        let lines = bytes.split(|byte| b"\r\n,;\t".contains(byte));
        let guessed = if is_utf8 { UTF_8 } else { encoding::guess(lines, None) };
        if guessed != UTF_8 {
            let message = format!("the text is read as {}", encoding::name(guessed));
            context.report(Diagnostic::note("csv.encoding", message).hint(hint));
        }
        (guessed, 0)
    });
    let (text, is_malformed) = used.decode_without_bom_handling(&bytes[mark..]);
    let at = |offset: usize| Origin::Line(text[..offset].matches('\n').count() as u64 + 1);
    if let Some(offset) = text.trim_end_matches(['\0', '\u{1a}']).find('\0') {
        let error = Diagnostic::error("csv.binary", "the file has zero bytes, so it is not text");
        return Err(error
            .at(at(offset))
            .hint("if it is UTF-16, say so with the option `encoding`"));
    }
    if let Some(offset) = text.find('\u{fffd}').filter(|_| is_malformed) {
        let reason = format!("the text is not valid {}", encoding::name(used));
        if context.tolerance() != Tolerance::Recover {
            return Err(Diagnostic::error("csv.encoding", reason).at(at(offset)).hint(hint));
        }
        let count = text.matches('\u{fffd}').count() as u64;
        context.lose(Loss::dropped("character", reason).at(at(offset)).times(count));
    }
    Ok(text)
}
