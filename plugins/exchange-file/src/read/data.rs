//! The data sections, and the end of the file.

use std::ops::Range;

use stepflow_plugin::model::PageWriter;
use stepflow_plugin::{Diagnostic, Id, Loss, ModelBuilder, Result, Severity, Tolerance};

use super::charset::Charset;
use super::faults::{Deviation, Fault};
use super::lexical::{starts_instance, starts_with_word};
use super::parser::{Parsed, Parser};
use super::report::{Reporter, STRICT_PLACES};
use super::statements::{Next, Statements, Unreadable};
use super::window::Source;

const END: &str = "END-ISO-10303-21";

#[derive(Clone, Copy, PartialEq, Eq)]
enum Statement {
    Instance,
    Data,
    EndOfSection,
    EndOfFile,
    Empty,
}

/// Reads a range that starts inside a data section, and ends after an instance or with the file.
pub fn read(
    source: &Source,
    range: Range<u64>,
    charset: Charset,
    reporter: &mut Reporter,
    output: &mut ModelBuilder,
) -> Result<()> {
    let mut statements = Statements::new(source, range.clone(), charset);
    let (mut is_in_section, mut faults) = (true, 0);
    loop {
        let mut start = 0;
        let next = statements.next(|parser, offset| {
            start = offset;
            let page = output.next_record();
            let parsed = match parser.token()? {
                b'#' => instance(parser, page, source, offset),
                _ => frame(parser, page),
            };
            if parsed != Ok(Statement::Instance) {
                page.abandon_record();
            }
            parsed
        })?;
        statements.deviations().for_each(|(deviation, at)| reporter.deviation(deviation, at));
        match next {
            Next::Read(Statement::Instance) if is_in_section => {}
            Next::Read(Statement::Empty) => reporter.deviation(Deviation::EmptyStatement, start),
            Next::Read(Statement::EndOfFile) => {
                if is_in_section {
                    reporter.forbidden(misplaced(Statement::EndOfFile).at(reporter.origin(start)));
                }
                return trailer(source, statements, reporter);
            }
            Next::Read(statement) => {
                if is_in_section == (statement == Statement::Data) {
                    reporter.forbidden(misplaced(statement).at(reporter.origin(start)));
                }
                is_in_section = statement != Statement::EndOfSection;
            }
            Next::Unreadable(unreadable) => {
                faults += 1;
                let has_more = statements.skip_to(starts_statement)?;
                if !has_more && unreadable.is_unfinished {
                    return end_too_early(is_in_section, unreadable.start, reporter);
                }
                give_up_on(unreadable, faults, reporter)?;
                if !has_more {
                    return Ok(());
                }
            }
            Next::End if range.end < source.size() => return Ok(()),
            Next::End => {
                return end_too_early(is_in_section, range.end.saturating_sub(1), reporter);
            }
        }
    }
}

#[inline(always)]
fn instance(
    parser: &mut Parser,
    page: &mut PageWriter,
    source: &Source,
    offset: u64,
) -> Parsed<Statement> {
    let start = parser.at;
    let id = parser.instance_name()?;
    if id == Id(0) {
        parser.note(Deviation::InstanceZero, start);
    }
    parser.expect(b'=', Fault::ExpectedEquals)?;
    let simple = match parser.token()? {
        b'(' => parser.parts(page).map(|()| None)?,
        _ => Some((parser.keyword_bytes()?, parser.parameters(page.values())?)),
    };
    parser.expect(b';', Fault::ExpectedSemicolon)?;
    let origin = Some(source.origin(offset));
    match simple {
        Some((entity, value_count)) => page.end_utf8(id, entity, value_count, origin),
        None => page.end_complex(id, &parser.scratch.parts, origin),
    }
    Ok(Statement::Instance)
}

/// A statement that is not an instance.
#[cold]
fn frame(parser: &mut Parser, page: &mut PageWriter) -> Parsed<Statement> {
    let statement = if parser.take_word("ENDSEC") {
        Statement::EndOfSection
    } else if parser.take_word(END) {
        Statement::EndOfFile
    } else if parser.take_word("DATA") {
        section_parameters(parser, page)?;
        Statement::Data
    } else if parser.token()? == b';' {
        Statement::Empty
    } else {
        return Err(Fault::ExpectedStatement);
    };
    parser.expect(b';', Fault::ExpectedSemicolon).map(|()| statement)
}

/// What may follow `DATA`: the section's name and schema.
pub fn section_parameters(parser: &mut Parser, page: &mut PageWriter) -> Parsed {
    if parser.token()? == b'(' {
        parser.note(Deviation::NamedSection, parser.at);
        parser.parameters(page.values())?;
        page.abandon_record();
    }
    Ok(())
}

fn starts_statement(text: &[u8]) -> bool {
    starts_instance(text) || starts_with_word(text, "ENDSEC;") || starts_with_word(text, END)
}

fn misplaced(statement: Statement) -> Diagnostic {
    let message = match statement {
        Statement::Instance => "`DATA;` is missing before this instance",
        Statement::EndOfSection => "this `ENDSEC;` ends no section",
        _ => "`ENDSEC;` is missing before this",
    };
    Diagnostic::warning("part21.section", message)
}

/// Returns if the reading is to go on.
fn give_up_on(unreadable: Unreadable, faults: u32, reporter: &Reporter) -> Result<()> {
    let Unreadable { mut error, start, .. } = unreadable;
    match reporter.tolerance {
        Tolerance::Strict if faults < STRICT_PLACES => reporter.forbidden(error),
        Tolerance::Recover => {
            reporter.lose(Loss::dropped("instance", "its syntax is faulty"), start);
            if faults <= STRICT_PLACES {
                error.severity = Severity::Warning;
                reporter.forbidden(error);
            }
        }
        _ if error.hint.is_some() => return Err(error),
        _ => return Err(error.hint("`--recover` leaves out what cannot be read")),
    }
    Ok(())
}

fn end_too_early(is_in_section: bool, offset: u64, reporter: &mut Reporter) -> Result<()> {
    if !is_in_section {
        reporter.deviation(Deviation::MissingEnd, offset);
    } else if reporter.tolerance == Tolerance::Recover {
        reporter.lose(Loss::dropped("rest of the file", "the file is truncated"), offset);
    } else {
        let message = "the file is truncated: it ends inside its data section";
        return Err(Diagnostic::error("part21.truncated", message)
            .at(reporter.origin(offset))
            .hint("get the whole file, or convert what is there with `--recover`"));
    }
    Ok(())
}

/// Looks at what follows the end of the file.
fn trailer(source: &Source, mut statements: Statements, reporter: &mut Reporter) -> Result<()> {
    let start = match statements.next(|_, _| Err::<(), _>(Fault::ExpectedStatement))? {
        Next::Unreadable(unreadable) => unreadable.start,
        _ => return Ok(()),
    };
    if starts_with_word(&source.read(start..start + 16), "SIGNATURE") {
        reporter.lose(Loss::dropped("SIGNATURE section", "signatures are not checked"), start);
        return Ok(());
    }
    reporter.deviation(Deviation::TrailingText, start);
    if statements.skip_to(starts_instance)? {
        let loss = Loss::dropped("rest of the file", "it has instances after the end of the file");
        reporter.lose(loss, statements.offset());
    }
    Ok(())
}
