//! The cursor over the tokens, and the shapes that many productions share.

use stepflow_diagnostic::{Result, SourceFile};

use super::lexer::tokenize;
use super::token::{Kind, Reserved, Symbol, Terminal, Token};
use crate::ast::{MAX_DEPTH, Name, QualifiedName, Span};

pub struct Parser<'a> {
    pub source: &'a SourceFile,
    pub tokens: Vec<Token>,
    pub position: usize,
    pub depth: usize,
    /// Whether the unit being read is EXPRESS-X.
    pub in_mapping: bool,
    /// The depth at which `AND name IN` goes on with a `FOR EACH` instead of being an operation.
    pub each_depth: Option<usize>,
}

impl<'a> Parser<'a> {
    pub fn new(source: &'a SourceFile) -> Self {
        let tokens = tokenize(&source.text);
        Self { source, tokens, position: 0, depth: 0, in_mapping: false, each_depth: None }
    }

    pub fn ahead(&self, distance: usize) -> Token {
        self.tokens[(self.position + distance).min(self.tokens.len() - 1)]
    }

    pub fn peek(&self) -> Kind {
        self.tokens[self.position].kind
    }

    pub fn here(&self) -> Span {
        self.tokens[self.position].span
    }

    pub fn previous(&self) -> Token {
        self.tokens[self.position.saturating_sub(1)]
    }

    /// From `start` to the last token taken.
    pub fn since(&self, start: Span) -> Span {
        start.to(self.previous().span)
    }

    pub fn text(&self, span: Span) -> &'a str {
        &self.source.text[span.range()]
    }

    pub fn advance(&mut self) -> Span {
        let span = self.here();
        self.position = (self.position + 1).min(self.tokens.len() - 1);
        span
    }

    pub fn at(&self, terminal: impl Terminal) -> bool {
        self.peek() == terminal.kind()
    }

    pub fn is_ahead(&self, distance: usize, terminal: impl Terminal) -> bool {
        self.ahead(distance).kind == terminal.kind()
    }

    pub fn eat(&mut self, terminal: impl Terminal) -> bool {
        let found = self.at(terminal);
        self.position += usize::from(found);
        found
    }

    pub fn expect(&mut self, terminal: impl Terminal) -> Result<()> {
        if self.eat(terminal) { Ok(()) } else { Err(self.missing(terminal.spelling())) }
    }

    /// A closing keyword and its `;`.
    pub fn end(&mut self, keyword: impl Terminal) -> Result<()> {
        self.expect(keyword)?;
        self.expect(Symbol::Semicolon)
    }

    pub fn is_name_ahead(&self, distance: usize) -> bool {
        match self.ahead(distance).kind {
            Kind::Identifier => true,
            Kind::Keyword(keyword) => match keyword.reserved() {
                Reserved::Everywhere => false,
                Reserved::InMappings => !self.in_mapping,
                Reserved::Nowhere => true,
            },
            _ => false,
        }
    }

    pub fn at_name(&self) -> bool {
        self.is_name_ahead(0)
    }

    pub fn name(&mut self) -> Result<Name> {
        if self.at_name() { self.word() } else { Err(self.expected("a name")) }
    }

    /// A name in a place where no keyword could stand.
    pub fn word(&mut self) -> Result<Name> {
        if !matches!(self.peek(), Kind::Identifier | Kind::Keyword(_)) {
            return Err(self.expected("a name"));
        }
        let span = self.advance();
        Ok(Name { text: self.text(span).to_owned(), span })
    }

    pub fn qualified_name(&mut self) -> Result<QualifiedName> {
        let first = self.name()?;
        Ok(if self.in_mapping && self.eat(Symbol::Dot) {
            QualifiedName { schema: Some(first), name: self.word()? }
        } else {
            QualifiedName { schema: None, name: first }
        })
    }

    /// `[ name ':' ]`
    pub fn label(&mut self) -> Result<Option<Name>> {
        if !(self.at_name() && self.is_ahead(1, Symbol::Colon)) {
            return Ok(None);
        }
        self.before(Self::name, Symbol::Colon).map(Some)
    }

    /// `[ terminal item ]`
    pub fn after<T>(
        &mut self,
        terminal: impl Terminal,
        item: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<Option<T>> {
        if self.eat(terminal) { item(self).map(Some) } else { Ok(None) }
    }

    /// `item terminal`
    pub fn before<T>(
        &mut self,
        item: impl FnOnce(&mut Self) -> Result<T>,
        terminal: impl Terminal,
    ) -> Result<T> {
        let item = item(self)?;
        self.expect(terminal)?;
        Ok(item)
    }

    /// `item { separator item }`
    pub fn separated<T>(
        &mut self,
        separator: impl Terminal,
        mut item: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(separator) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// `item ';' { item ';' }`, for as long as `goes_on`.
    pub fn lines<T>(
        &mut self,
        goes_on: impl Fn(&Self) -> bool,
        mut item: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        let mut items = vec![self.before(&mut item, Symbol::Semicolon)?];
        while goes_on(self) {
            items.push(self.before(&mut item, Symbol::Semicolon)?);
        }
        Ok(items)
    }

    /// `'(' item ')'`
    pub fn parenthesized<T>(&mut self, item: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.expect(Symbol::OpenParen)?;
        self.before(item, Symbol::CloseParen)
    }

    /// `'(' item { ',' item } ')'`
    pub fn list<T>(&mut self, item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        self.parenthesized(|parser| parser.separated(Symbol::Comma, item))
    }

    /// `name { ',' name } ':'`
    pub fn declared_names(&mut self) -> Result<Vec<Name>> {
        self.before(|parser| parser.separated(Symbol::Comma, Self::name), Symbol::Colon)
    }

    /// Every cycle of productions passes through here.
    pub fn nested<T>(&mut self, item: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let outer = self.depth;
        self.descend()?;
        let item = item(self);
        self.depth = outer;
        item
    }

    pub fn descend(&mut self) -> Result<()> {
        if self.depth == MAX_DEPTH {
            return Err(self.too_deep());
        }
        self.depth += 1;
        Ok(())
    }
}
