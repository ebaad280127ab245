//! All that comes before the first instance.
//!
//! Programs write headers carelessly, and little depends on them: whatever can be read is kept.

use stepflow_plugin::model::{MAX_NESTING, Page, PageWriter};
use stepflow_plugin::{Diagnostic, Encode, Id, Loss, Origin, Result, Severity};

use super::charset::{Charset, UTF8_MARK};
use super::data::section_parameters;
use super::faults::{Deviation, Fault};
use super::header_rules;
use super::lexical::{starts_instance, starts_with_word};
use super::parser::{Parsed, Parser};
use super::report::Reporter;
use super::statements::{Next, Statements, Unreadable};
use super::window::Source;
use crate::SIGNATURE;
use crate::header::{self, FILE_SCHEMA, REQUIRED, SchemaIdentifier};

/// How far from the start of the file the signature may be.
const SIGNATURE_WITHIN: u64 = 4096;

/// They must fit on one page.
const MOST_ENTITIES: u64 = 4000;

/// The sections of the third edition that may precede the data.
const UNREAD_SECTIONS: [&str; 2] = ["ANCHOR", "REFERENCE"];

pub struct Header {
    pub start: u64,
    /// Where the instances start.
    pub end: u64,
    entities: Page,
    remarks: Vec<Remark>,
}

/// Kept back until the header has been read in the right encoding.
enum Remark {
    Deviation(Deviation, u64),
    Forbidden(Diagnostic),
    Lost(Loss, u64),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Statement {
    Signature,
    Header,
    Entity,
    EndOfSection,
    UnreadSection(&'static str),
    Data,
    Empty,
}

struct Reading<'a> {
    source: &'a Source<'a>,
    statements: Statements<'a>,
    page: PageWriter,
    entity_count: u64,
    /// The statements of the frame that were met, in order.
    frame: Vec<Statement>,
    remarks: Vec<Remark>,
}

impl Header {
    pub fn read(source: &Source, charset: Charset) -> Result<Self> {
        let mut remarks = Vec::new();
        let start = find_start(source, &mut remarks)?;
        let statements = Statements::new(source, start..source.size(), charset);
        let (page, frame) = (PageWriter::default(), Vec::new());
        let mut reading = Reading { source, statements, page, entity_count: 0, frame, remarks };
        let end = reading.until_instances()?;
        reading.check_frame(start);
        let entities = Page::trusted(reading.page.take()).expect("the page was just written");
        Ok(Self { start, end, entities, remarks: reading.remarks })
    }

    pub fn schema_name(&self) -> Option<String> {
        let name = SchemaIdentifier::parse(self.first_string(FILE_SCHEMA, 0)?).name();
        (!name.is_empty()).then_some(name)
    }

    /// Whether the file says that it follows the third edition, which has strings in UTF-8.
    pub fn allows_utf8(&self) -> bool {
        self.first_string(REQUIRED[0].name, 1).is_some_and(|level| level.starts_with("4;"))
    }

    pub fn report(&self, reporter: &mut Reporter) {
        for remark in &self.remarks {
            match remark {
                Remark::Deviation(deviation, offset) => reporter.deviation(*deviation, *offset),
                Remark::Forbidden(diagnostic) => reporter.forbidden(diagnostic.clone()),
                Remark::Lost(loss, offset) => reporter.lose(loss.clone(), *offset),
            }
        }
        header_rules::check(&self.entities, reporter.origin(self.start), reporter);
    }

    pub fn into_page(self) -> PageWriter {
        let mut page = PageWriter::default();
        for record in self.entities.records() {
            record.values().for_each(|value| value.encode(page.values()));
            let (entity, value_count) = (record.signature().to_string(), record.values().len());
            page.end_simple(record.id(), &entity, value_count, record.origin());
        }
        page
    }

    fn first_string(&self, entity: &str, position: usize) -> Option<&str> {
        let record = self.entities.records().find(|&record| header::name_of(record) == entity)?;
        header::strings_of(record.values().nth(position)?).next()
    }
}

/// Where the first statement is. Whatever precedes the signature, but for comments, is passed over.
fn find_start(source: &Source, remarks: &mut Vec<Remark>) -> Result<u64> {
    let bytes = source.read(0..SIGNATURE_WITHIN);
    let text = bytes.strip_prefix(UTF8_MARK).unwrap_or(&bytes);
    let mut start = bytes.len() - text.len();
    if start > 0 {
        remarks.push(Remark::Deviation(Deviation::ByteOrderMark, 0));
    }
    let first = text.trim_ascii_start();
    if first.is_empty() && source.size() <= SIGNATURE_WITHIN {
        return Err(Diagnostic::error("part21.empty", "the file is empty"));
    }
    let opening = format!("{SIGNATURE};");
    if ![SIGNATURE, "HEADER;", "/*"].iter().any(|word| starts_with_word(first, word)) {
        let signature = (0..text.len()).find(|&at| starts_with_word(&text[at..], &opening));
        start += signature.ok_or_else(|| foreign(first))?;
        let warning =
            Diagnostic::warning("part21.leading-text", format!("text precedes `{opening}`"));
        remarks.push(Remark::Forbidden(warning.at(source.origin(0)).hint("that part is not read")));
    }
    Ok(start as u64)
}

fn foreign(text: &[u8]) -> Diagnostic {
    let message =
        format!("this is not a STEP exchange file: it does not start with `{SIGNATURE};`");
    let hint = match text {
        [b'<', ..] => "it looks like XML or HTML: export the model as `.stp` or `.ifc`",
        _ => "check that the file is what its name says",
    };
    Diagnostic::error("part21.foreign", message).hint(hint)
}

impl Reading<'_> {
    /// Gives the offset of the instances.
    fn until_instances(&mut self) -> Result<u64> {
        while self.entity_count < MOST_ENTITIES {
            let (mut start, id) = (0, Id(self.entity_count + 1));
            let next = self.statements.next(|parser, offset| {
                start = offset;
                self.page.abandon_record();
                statement(parser, &mut self.page, id, self.source.origin(offset))
            })?;
            let deviations = self.statements.deviations();
            self.remarks.extend(deviations.map(|(deviation, at)| Remark::Deviation(deviation, at)));
            match next {
                Next::Read(Statement::Entity) => self.entity_count += 1,
                Next::Read(Statement::Empty) => {
                    self.remarks.push(Remark::Deviation(Deviation::EmptyStatement, start));
                }
                Next::Read(Statement::UnreadSection(name)) => self.skip_section(name, start)?,
                Next::Read(statement) => {
                    self.frame.push(statement);
                    if statement == Statement::Data {
                        return Ok(self.statements.offset());
                    }
                }
                Next::Unreadable(_) | Next::End if self.frame.is_empty() => {
                    return Err(self.without_data());
                }
                Next::Unreadable(_) if self.is_at_instance() => {
                    return Ok(self.statements.offset());
                }
                Next::Unreadable(unreadable) => self.salvage(unreadable)?,
                Next::End => return Err(self.without_data()),
            }
        }
        let message = format!("the header has {MOST_ENTITIES} entities or more");
        Err(Diagnostic::error("part21.header", message)
            .at(self.source.origin(self.statements.offset()))
            .hint("an instance needs a number, as in `#1=`, and belongs after `DATA;`"))
    }

    fn is_at_instance(&mut self) -> bool {
        let parser = self.statements.again();
        starts_instance(&parser.bytes[parser.at..])
    }

    /// Keeps the values of an entity up to its fault, and finds the next statement.
    fn salvage(&mut self, Unreadable { mut error, start, .. }: Unreadable) -> Result<()> {
        self.page.abandon_record();
        let at = self.statements.again().at;
        let mut parser = self.statements.again();
        if let Ok(entity) = parser.keyword() {
            let sound = leading_values(&mut parser, &mut PageWriter::default(), usize::MAX);
            parser.at = at + entity.len();
            leading_values(&mut parser, &mut self.page, sound);
            self.entity_count += 1;
            let origin = Some(self.source.origin(start));
            self.page.end_simple(Id(self.entity_count), entity, sound, origin);
        }
        if !self.statements.skip_to(starts_statement)? {
            return Err(self.without_data());
        }
        (error.severity, error.code) = (Severity::Warning, "part21.header".into());
        let loss = Loss::dropped("part of the header", "its syntax is faulty");
        self.remarks.extend([Remark::Forbidden(error), Remark::Lost(loss, start)]);
        Ok(())
    }

    fn skip_section(&mut self, name: &str, start: u64) -> Result<()> {
        let loss = Loss::dropped(format!("{name} section"), "links between files are not followed");
        self.remarks.push(Remark::Lost(loss, start));
        self.statements.skip_to(|text| starts_with_word(text, "ENDSEC"))?;
        self.statements.next(|parser, _| {
            parser.take_word("ENDSEC");
            parser.expect(b';', Fault::ExpectedSemicolon)
        })?;
        Ok(())
    }

    fn check_frame(&mut self, start: u64) {
        let expected = [
            (Statement::Signature, SIGNATURE),
            (Statement::Header, "HEADER"),
            (Statement::EndOfSection, "ENDSEC"),
            (Statement::Data, "DATA"),
        ];
        if !self.frame.iter().eq(expected.iter().map(|(statement, _)| statement)) {
            let message = match expected.iter().find(|(due, _)| !self.frame.contains(due)) {
                Some((_, word)) => format!("the header lacks `{word};`"),
                None => "the keywords around the header are repeated or out of order".into(),
            };
            let hint = format!("a file starts `{SIGNATURE}; HEADER; ... ENDSEC; DATA;`");
            let warning = Diagnostic::warning("part21.section", message).hint(hint);
            self.remarks.push(Remark::Forbidden(warning.at(self.source.origin(start))));
        }
    }

    fn without_data(&self) -> Diagnostic {
        let size = self.source.size();
        if self.frame.is_empty() && size > SIGNATURE.len() as u64 + 1 {
            return foreign(b"");
        }
        let message = "the file is truncated, or has no data section";
        Diagnostic::error("part21.truncated", message)
            .at(self.source.origin(size - 1))
            .hint("get the whole file")
    }
}

fn statement(
    parser: &mut Parser,
    page: &mut PageWriter,
    id: Id,
    origin: Origin,
) -> Parsed<Statement> {
    let statement = if parser.take_word(SIGNATURE) {
        Statement::Signature
    } else if parser.take_word("HEADER") {
        Statement::Header
    } else if parser.take_word("ENDSEC") {
        Statement::EndOfSection
    } else if parser.take_word("DATA") {
        section_parameters(parser, page)?;
        Statement::Data
    } else if let Some(name) = UNREAD_SECTIONS.into_iter().find(|name| parser.take_word(name)) {
        Statement::UnreadSection(name)
    } else if parser.token()? == b';' {
        Statement::Empty
    } else {
        let (entity, value_count) = (parser.keyword()?, parser.parameters(page.values())?);
        parser.expect(b';', Fault::ExpectedSemicolon)?;
        page.end_simple(id, entity, value_count, Some(origin));
        return Ok(Statement::Entity);
    };
    parser.expect(b';', Fault::ExpectedSemicolon).map(|()| statement)
}

/// Reads up to `most` values of an entity, and gives the number of those that were sound.
fn leading_values(parser: &mut Parser, page: &mut PageWriter, most: usize) -> usize {
    let mut read = |position| {
        parser.expect(if position == 0 { b'(' } else { b',' }, Fault::ExpectedSeparator)?;
        parser.value(page.values(), MAX_NESTING)
    };
    (0..most).take_while(|&position| read(position).is_ok()).count()
}

fn starts_statement(text: &[u8]) -> bool {
    let words = ["HEADER;", "FILE_", "ENDSEC", "DATA;"];
    starts_instance(text) || words.iter().any(|word| starts_with_word(text, word))
}
