//! Feeds the parser one statement after another, wherever the window's edges fall.

use std::ops::Range;

use stepflow_plugin::{Diagnostic, Result};

use super::charset::Charset;
use super::faults::{Deviation, Fault};
use super::lexical;
use super::parser::{Parsed, Parser, Scratch};
use super::window::{Source, Window};

/// How far to look for the `;` of a statement that is already known to be faulty.
const PATIENCE_BYTES: usize = 16 << 20;

/// Enough to see a token that the window has cut, or the start of the next statement.
const LOOKAHEAD_BYTES: usize = 64;

pub struct Statements<'a> {
    source: &'a Source<'a>,
    window: Window<'a>,
    at: usize,
    scratch: Scratch,
}

pub enum Next<T> {
    /// What the parsing function gave.
    Read(T),
    /// The statement stays the current one: see [`Statements::skip_to`].
    Unreadable(Unreadable),
    End,
}

pub struct Unreadable {
    pub error: Diagnostic,
    /// Where the statement starts.
    pub start: u64,
    /// Whether the text ends before a `;` does.
    pub is_unfinished: bool,
}

impl<'a> Statements<'a> {
    pub fn new(source: &'a Source<'a>, range: Range<u64>, charset: Charset) -> Self {
        let scratch = Scratch { charset, ..Scratch::default() };
        Self { source, window: Window::new(source, range), at: 0, scratch }
    }

    pub fn offset(&self) -> u64 {
        self.window.offset(self.at)
    }

    /// Has `parse` read the next statement with its `;`, and tells it where that starts.
    ///
    /// It may be called more than once, so it must leave no trace when it fails.
    #[inline]
    pub fn next<T>(
        &mut self,
        mut parse: impl FnMut(&mut Parser, u64) -> Parsed<T>,
    ) -> Result<Next<T>> {
        loop {
            self.scratch.deviations.clear();
            let bytes = &self.window.bytes;
            let mut parser = Parser { bytes, at: self.at, scratch: &mut self.scratch };
            let first = parser.first_token();
            let start = parser.at;
            let fault = match first.and_then(|_| parse(&mut parser, self.window.offset(start))) {
                Ok(statement) => {
                    self.at = parser.at;
                    return Ok(Next::Read(statement));
                }
                Err(fault) => (fault, parser.at),
            };
            if let Some(next) = self.after_fault(start, fault, &mut parse)? {
                return Ok(next);
            }
        }
    }

    /// The deviations of the last statement, with their offsets.
    #[inline]
    pub fn deviations(&self) -> impl Iterator<Item = (Deviation, u64)> {
        self.scratch.deviations.iter().map(|&(deviation, at)| (deviation, self.window.offset(at)))
    }

    /// A parser at the start of the statement that was unreadable.
    pub fn again(&mut self) -> Parser<'_> {
        Parser { bytes: &self.window.bytes, at: self.at, scratch: &mut self.scratch }
    }

    /// Leaves the current statement for the next text that follows a `;` or a line break and
    /// looks like a statement. Quotes are not trusted. Gives whether there is such a text.
    pub fn skip_to(&mut self, is_statement: impl Fn(&[u8]) -> bool) -> Result<bool> {
        let mut is_after_break = false;
        loop {
            let rest = &self.window.bytes[self.at..];
            if rest.len() < LOOKAHEAD_BYTES && !self.window.is_last() {
                self.advance()?;
                continue;
            }
            let Some(&byte) = rest.first() else { return Ok(false) };
            if is_after_break && is_statement(&rest[..rest.len().min(LOOKAHEAD_BYTES)]) {
                return Ok(true);
            }
            is_after_break = byte == b';'
                || lexical::is_line_break(byte)
                || is_after_break && byte.is_ascii_whitespace();
            self.at += 1;
        }
    }

    /// Gives `None` if the statement is worth another try, with more of it in the window.
    #[cold]
    fn after_fault<T>(
        &mut self,
        start: usize,
        (fault, at): (Fault, usize),
        parse: &mut dyn FnMut(&mut Parser, u64) -> Parsed<T>,
    ) -> Result<Option<Next<T>>> {
        let bytes = &self.window.bytes;
        let end = lexical::statement_end(bytes, start);
        let may_be_cut = fault.is_unclosed()
            || at + LOOKAHEAD_BYTES >= bytes.len()
            || bytes.len() - start < PATIENCE_BYTES;
        if end.is_none() && may_be_cut && !self.window.is_last() {
            // What came before the statement is read again only if it has something to report.
            if self.scratch.deviations.first().is_none_or(|&(_, at)| at >= start) {
                self.at = start;
            }
            return self.advance().map(|()| None);
        }
        self.at = start;
        if start == bytes.len() {
            return Ok(Some(Next::End));
        }
        let error = fault.diagnostic(&bytes[at..]).at(self.source.origin(self.window.offset(at)));
        if let Some(statement) = end.and_then(|end| self.unwrapped(end, parse)) {
            return Ok(Some(Next::Read(statement)));
        }
        self.scratch.deviations.clear();
        let is_unfinished = end.is_none() && self.window.is_last();
        Ok(Some(Next::Unreadable(Unreadable { error, start: self.offset(), is_unfinished })))
    }

    /// Line breaks mean nothing, so a file that is wrapped at a column may have them in any token.
    fn unwrapped<T>(
        &mut self,
        end: usize,
        parse: &mut dyn FnMut(&mut Parser, u64) -> Parsed<T>,
    ) -> Option<T> {
        let (start, offset) = (self.at, self.offset());
        let mut bytes = self.window.bytes[start..end].to_vec();
        bytes.retain(|&byte| !lexical::is_line_break(byte));
        if bytes.len() == end - start || lexical::statement_end(&bytes, 0) != Some(bytes.len()) {
            return None;
        }
        self.scratch.deviations.clear();
        let mut parser = Parser { bytes: &bytes, at: 0, scratch: &mut self.scratch };
        let statement = parse(&mut parser, offset).ok()?;
        self.scratch.deviations.iter_mut().for_each(|(_, at)| *at = start);
        self.at = end;
        Some(statement)
    }

    fn advance(&mut self) -> Result<()> {
        self.window.advance(std::mem::take(&mut self.at))
    }
}
