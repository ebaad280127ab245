//! What the parser says when it cannot go on.

use stepflow_diagnostic::{Diagnostic, Result, did_you_mean, shortened};

use super::parser::Parser;
use super::token::{Flaw, Keyword, Kind, Symbol, Token};
use crate::ast::{MAX_DEPTH, Span};

impl Parser<'_> {
    pub fn error(&self, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error("express.syntax", message).at(self.source.place(span.range()))
    }

    pub fn missing(&self, terminal: &str) -> Diagnostic {
        let (before, here) = (self.previous().span, self.here());
        let gap = self.source.text.get(before.end as usize..here.start as usize);
        let on_new_line = gap.is_some_and(|gap| gap.contains(['\n', '\r']));
        if terminal == ";" && on_new_line && !matches!(self.peek(), Kind::Invalid(_)) {
            let message = format!("expected `;` after `{}`", self.shortened(before));
            return self.error(before, message).hint("add `;` at the end of the line");
        }
        let error = self.expected(&format!("`{terminal}`"));
        match (terminal, self.peek()) {
            (":=", Kind::Symbol(Symbol::Equal)) => error.hint("`=` compares; assign with `:=`"),
            _ => error,
        }
    }

    pub fn expected(&self, what: &str) -> Diagnostic {
        let here = self.here();
        match self.peek() {
            Kind::Invalid(flaw) => self.invalid(flaw),
            Kind::EndOfFile => self
                .error(self.previous().span, format!("expected {what}, but the file ends here"))
                .hint("the file may be cut short"),
            _ => {
                let found = self.shortened(here);
                let error = self.error(here, format!("expected {what}, found `{found}`"));
                match self.likely_cause(what) {
                    Some(hint) => error.hint(hint),
                    None => error,
                }
            }
        }
    }

    pub fn too_deep(&self) -> Diagnostic {
        let message = format!("this is nested more than {MAX_DEPTH} levels deep");
        Diagnostic::error("express.too-deep", message)
            .at(self.source.place(self.here().range()))
            .hint("move a part of it into a function or a type of its own")
    }

    /// The procedural EXPRESS-X of 1996 is another language: one error says more than many.
    pub fn refuse_1996_dialect(&self) -> Result<()> {
        const MARKS: [&str; 4] = ["END_GLOBAL", "BEGIN_VIEW", "BEGIN_MAP", "BEGIN_COMPOSE"];
        let is = |token: &Token, word: &str| self.text(token.span).eq_ignore_ascii_case(word);
        let mut unit = self.tokens[self.position..].iter().take_while(|token| {
            !matches!(token.kind, Kind::Keyword(Keyword::EndSchemaMap | Keyword::EndSchemaView))
        });
        let opening = unit.next().filter(|token| is(token, "GLOBAL"));
        let mark = opening.or_else(|| unit.find(|token| MARKS.iter().any(|mark| is(token, mark))));
        let Some(mark) = mark else { return Ok(()) };
        let message = format!(
            "`{}` belongs to the 1996 dialect of EXPRESS-X; only the 2005 language is supported",
            self.text(mark.span)
        );
        Err(Diagnostic::error("express.old-dialect", message)
            .at(self.source.place(mark.span.range()))
            .hint("the porting table in docs/mappings.md gives the 2005 form of each construct"))
    }

    fn invalid(&self, flaw: Flaw) -> Diagnostic {
        let here = self.here();
        let opening = |length| Span { end: here.start + length, ..here };
        match flaw {
            Flaw::OpenRemark => self
                .error(opening(2), "this remark never ends")
                .hint("close it with `*)`; remarks nest, so each `(*` within needs its own"),
            Flaw::OpenString => self
                .error(opening(1), "this string never ends")
                .hint("a closing quote is missing here or in an earlier string"),
            Flaw::Character => {
                let text = self.text(here);
                let message = format!("`{}` cannot stand here", text.escape_debug());
                self.error(here, message).hint(match text {
                    "‘" | "’" | "“" | "”" | "`" => {
                        "strings are written in plain quotes: 'text'"
                    }
                    "!" => "write `<>` for \"not equal\", and `NOT` for negation",
                    _ => "outside strings and remarks, names have only A to Z, digits and `_`",
                })
            }
        }
    }

    fn likely_cause(&self, expected: &str) -> Option<String> {
        let next = self.ahead(1).kind;
        match self.peek() {
            Kind::Keyword(keyword)
                if !self.at_name()
                    && (expected == "a name" || next == Kind::Symbol(Symbol::Colon)) =>
            {
                Some(format!("`{}` is a reserved word and cannot be a name", keyword.text()))
            }
            Kind::Symbol(Symbol::Slash)
                if matches!(next, Kind::Symbol(Symbol::Slash | Symbol::Star)) =>
            {
                Some("remarks are written `-- so` or `(* so *)`".into())
            }
            _ => self.misspelt_keyword(self.ahead(0)).or(self.misspelt_keyword(self.previous())),
        }
    }

    /// Only a word in capitals is taken for a keyword: many names are close to one.
    fn misspelt_keyword(&self, token: Token) -> Option<String> {
        let word = self.text(token.span);
        let in_capitals = word.len() > 2 && !word.contains(|c: char| c.is_ascii_lowercase());
        (token.kind == Kind::Identifier && in_capitals)
            .then(|| did_you_mean(word, Keyword::SPELLINGS))?
    }

    fn shortened(&self, span: Span) -> String {
        let text = self.text(span);
        shortened(text, text.chars().take(40).take_while(|c| !c.is_control()).count())
    }
}
