//! Expressions, with the parentheses that their precedence calls for.

use std::f64::consts;

use super::layout::{Doc, join};
use super::printer::Printer;
use crate::ast::{BinaryOp, Element, Expr, ExprKind, Literal, Precedence, UnaryOp};

impl Printer<'_> {
    pub fn expression(&self, expression: &Expr) -> Doc {
        let primary = |value| self.operand(value, Precedence::Primary);
        match &expression.kind {
            ExprKind::Literal(Literal::String(text)) => {
                literal(&Literal::String(self.requalified(text).unwrap_or_else(|| text.clone())))
                    .into()
            }
            ExprKind::Literal(other) => literal(other).into(),
            ExprKind::This => "SELF".into(),
            ExprKind::Name(name) => self.name(name),
            ExprKind::BuiltIn(function, arguments) => {
                join![function.name(), self.arguments(arguments)]
            }
            ExprKind::Call(call) => {
                let argument = |it| self.schema_name(it).unwrap_or_else(|| self.expression(it));
                join![self.name(&call.callee.name), Doc::list(call.arguments.iter().map(argument))]
            }
            ExprKind::Attribute(value, name) => join![primary(value), ".", &name.text],
            ExprKind::Group(value, entity) => join![primary(value), "\\", self.name(entity)],
            ExprKind::Index { value, first, last } => {
                let last =
                    last.as_ref().map_or("".into(), |last| join![":", self.expression(last)]);
                join![primary(value), "[", self.expression(first), last, "]"]
            }
            ExprKind::Unary(UnaryOp::Plus, operand) => join!["+", primary(operand)],
            ExprKind::Unary(UnaryOp::Minus, operand) => join!["-", primary(operand)],
            ExprKind::Unary(UnaryOp::Not, operand) => join!["NOT ", primary(operand)],
            ExprKind::Operation(first, rest) => self.operation(first, rest),
            ExprKind::Aggregate(elements) => {
                join!["[", Doc::separated(elements.iter().map(|it| self.element(it)), ","), "]"]
            }
            ExprKind::Interval(it) => {
                let [low, item, high] =
                    [&it.low, &it.item, &it.high].map(|it| self.operand(it, Precedence::Sum));
                let rest = [(it.low_op, item), (it.high_op, high)]
                    .map(|(op, it)| join![op.text(), " ", it]);
                join!["{", Doc::filled([low].into_iter().chain(rest).collect()), "}"]
            }
            ExprKind::Query(query) => {
                let source = self.operand(&query.source, Precedence::Sum);
                let head = join![&query.variable.text, " <* ", source, " |"];
                join!["QUERY(", Doc::filled(vec![head, self.expression(&query.condition)]), ")"]
            }
            _ => unreachable!("a SCHEMA has no expression of EXPRESS-X"),
        }
    }

    pub fn arguments(&self, arguments: &[Expr]) -> Doc {
        Doc::list(arguments.iter().map(|argument| self.expression(argument)))
    }

    /// Some functions are passed a schema's name, from which they make the names of types.
    fn schema_name(&self, argument: &Expr) -> Option<Doc> {
        let mut name = self.requalified(&(argument.constant_string()? + "."))?;
        name.pop();
        (!name.contains('.')).then(|| literal(&Literal::String(name)).into())
    }

    fn element(&self, Element { value, repetition }: &Element) -> Doc {
        match repetition {
            Some(count) => join![self.expression(value), " : ", self.expression(count)],
            None => self.expression(value),
        }
    }

    /// In parentheses if it binds less tightly than `least`.
    fn operand(&self, operand: &Expr, least: Precedence) -> Doc {
        let precedence = match &operand.kind {
            ExprKind::Operation(..) if self.qualified_string(operand).is_some() => {
                Precedence::Primary
            }
            ExprKind::Operation(_, rest) => rest[0].0.precedence(),
            ExprKind::Unary(..)
            | ExprKind::Aggregate(_)
            | ExprKind::Interval(_)
            | ExprKind::Query(_) => Precedence::Unary,
            _ => Precedence::Primary,
        };
        let text = self.expression(operand);
        if precedence < least { join!["(", text, ")"] } else { text }
    }

    fn qualified_string(&self, expression: &Expr) -> Option<String> {
        self.requalified(&expression.constant_string()?)
    }

    fn operation(&self, first: &Expr, mut rest: &[(BinaryOp, Expr)]) -> Doc {
        let is_logical = matches!(rest[0].0, BinaryOp::And | BinaryOp::Or | BinaryOp::Xor);
        // Few readers know that AND binds tighter than OR.
        let least = if is_logical { Precedence::Unary } else { rest[0].0.precedence().tighter() };
        let head =
            self.leading_name(first, &mut rest).unwrap_or_else(|| self.operand(first, least));
        let rest =
            rest.iter().map(|(op, operand)| join![op.text(), " ", self.operand(operand, least)]);
        let parts = [head].into_iter().chain(rest).collect();
        if is_logical { Doc::stacked(parts) } else { Doc::filled(parts) }
    }

    /// Takes a type's name that is written in pieces, `'SCHEMA' + '.TYPE'`, off an operation.
    fn leading_name(&self, first: &Expr, rest: &mut &[(BinaryOp, Expr)]) -> Option<Doc> {
        let pieces =
            rest.iter().map_while(|(op, it)| it.constant_string().filter(|_| *op == BinaryOp::Add));
        let name =
            self.requalified(&(first.constant_string()? + &pieces.clone().collect::<String>()))?;
        *rest = &rest[pieces.count()..];
        Some(literal(&Literal::String(name)).into())
    }
}

pub fn literal(literal: &Literal) -> String {
    match literal {
        Literal::Integer(value) => value.to_string(),
        Literal::Real(consts::PI) => "PI".into(),
        Literal::Real(consts::E) => "CONST_E".into(),
        Literal::Real(value) => {
            let text = format!("{value:?}");
            if text.contains('.') { text } else { text.replace('e', ".0e") }
        }
        Literal::String(text)
            if text.bytes().all(|byte| matches!(byte, b' '..=b'~' | b'\t'..=b'\r')) =>
        {
            format!("'{}'", text.replace('\'', "''"))
        }
        Literal::String(text) => {
            let codes: Vec<_> = text.chars().map(|c| format!("{:08X}", u32::from(c))).collect();
            format!("\"{}\"", codes.concat())
        }
        Literal::Binary(bits) => {
            ['%'].into_iter().chain(bits.iter().map(|&bit| if bit { '1' } else { '0' })).collect()
        }
        Literal::Logical(Some(true)) => "TRUE".into(),
        Literal::Logical(Some(false)) => "FALSE".into(),
        Literal::Logical(None) => "UNKNOWN".into(),
        Literal::Indeterminate => "?".into(),
    }
}
