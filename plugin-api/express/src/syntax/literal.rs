//! The values of literals and built-in constants.

use std::f64::consts;

use stepflow_diagnostic::Result;

use super::parser::Parser;
use super::token::{Keyword, Kind, Symbol};
use crate::ast::Literal;

impl Parser<'_> {
    pub fn literal(&mut self) -> Result<Literal> {
        let text = self.text(self.here());
        let too_large = || self.error(self.here(), "this number does not fit in 64 bits");
        let literal = match self.peek() {
            Kind::String | Kind::EncodedString => {
                return self.string_literal().map(Literal::String);
            }
            Kind::Integer => Literal::Integer(
                text.parse().map_err(|_| too_large().hint("add `.0` to make it a real"))?,
            ),
            Kind::Real => Literal::Real(
                text.parse().ok().filter(|real: &f64| real.is_finite()).ok_or_else(too_large)?,
            ),
            Kind::Binary => Literal::Binary(text.bytes().skip(1).map(|bit| bit == b'1').collect()),
            Kind::Keyword(Keyword::True) => Literal::Logical(Some(true)),
            Kind::Keyword(Keyword::False) => Literal::Logical(Some(false)),
            Kind::Keyword(Keyword::Unknown) => Literal::Logical(None),
            Kind::Keyword(Keyword::Pi) => Literal::Real(consts::PI),
            Kind::Keyword(Keyword::ConstE) => Literal::Real(consts::E),
            Kind::Symbol(Symbol::Question) => Literal::Indeterminate,
            _ => return Err(self.expected("an expression")),
        };
        self.advance();
        Ok(literal)
    }

    pub fn string_literal(&mut self) -> Result<String> {
        let is_encoded = self.peek() == Kind::EncodedString;
        let span = self.advance();
        let quoted = self.text(span);
        let content = &quoted[1..quoted.len() - 1];
        if !is_encoded {
            return Ok(content.replace("''", "'"));
        }
        content.as_bytes().chunks(8).map(encoded_character).collect::<Option<_>>().ok_or_else(
            || {
                self.error(span, "between double quotes, each character is 8 hexadecimal digits")
                    .hint("write plain text in single quotes: 'text'")
            },
        )
    }
}

fn encoded_character(digits: &[u8]) -> Option<char> {
    let push = |code: u32, &digit: &u8| Some(code << 4 | char::from(digit).to_digit(16)?);
    char::from_u32(digits.iter().try_fold(0, push).filter(|_| digits.len() == 8)?)
}
