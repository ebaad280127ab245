//! The expressions of EXPRESS.

use stepflow_diagnostic::Result;

use super::parser::Parser;
use super::token::{Keyword, Kind, Symbol};
use crate::ast::{BinaryOp, BuiltIn, Call, Element, Expr, ExprKind, Interval, Name, Precedence};
use crate::ast::{QualifiedName, Query, UnaryOp};

impl Parser<'_> {
    pub fn at_expression(&self) -> bool {
        use Keyword::{Case, ConstE, False, For, If, Not, Pi, Query, This, True, Unknown};
        use Symbol::{Minus, OpenBrace, OpenBracket, OpenParen, Plus, Question};
        match self.peek() {
            Kind::Keyword(ConstE | False | Not | Pi | Query | This | True | Unknown) => true,
            Kind::Keyword(Case | For | If) => self.in_mapping,
            Kind::Keyword(_) => self.at_name(),
            Kind::Symbol(symbol) => {
                matches!(symbol, Minus | OpenBrace | OpenBracket | OpenParen | Plus | Question)
            }
            Kind::EndOfFile => false,
            _ => true,
        }
    }

    /// Whether a list of conditions goes on. In a map, a `FOR` after it begins a loop.
    pub fn at_condition(&self) -> bool {
        self.at_expression() && !self.at(Keyword::For) && !self.at_partition()
    }

    pub fn expression(&mut self) -> Result<Expr> {
        self.nested(|parser| parser.operation(Precedence::Comparison))
    }

    pub fn simple_expression(&mut self) -> Result<Expr> {
        self.nested(|parser| parser.operation(Precedence::Sum))
    }

    /// `expression`, `simple_expression`, `term` or `factor`, by precedence climbing.
    fn operation(&mut self, loosest: Precedence) -> Result<Expr> {
        let mut left = self.simple_factor()?;
        while let Some(level) = self.operator().map(BinaryOp::precedence).filter(|&l| l >= loosest)
        {
            let mut rest = Vec::with_capacity(1);
            while let Some(op) = self.operator().filter(|op| op.precedence() == level) {
                if !rest.is_empty() && matches!(level, Precedence::Comparison | Precedence::Power) {
                    let message = format!("`{}` needs parentheses here", op.text());
                    return Err(self.error(self.here(), message).hint(
                        "AND and OR bind tighter than comparisons: write `(a < b) AND (b < c)`",
                    ));
                }
                self.advance();
                rest.push((op, self.operation(level.tighter())?));
            }
            let span = self.since(left.span);
            left = Expr { kind: ExprKind::Operation(Box::new(left), rest), span };
        }
        Ok(left)
    }

    fn operator(&self) -> Option<BinaryOp> {
        Some(match self.peek() {
            Kind::Symbol(Symbol::Power) => BinaryOp::Power,
            Kind::Symbol(Symbol::Star) => BinaryOp::Multiply,
            Kind::Symbol(Symbol::Slash) => BinaryOp::Divide,
            Kind::Symbol(Symbol::DoubleBar) => BinaryOp::Combine,
            Kind::Symbol(Symbol::Plus) => BinaryOp::Add,
            Kind::Symbol(Symbol::Minus) => BinaryOp::Subtract,
            Kind::Symbol(Symbol::Less) => BinaryOp::Less,
            Kind::Symbol(Symbol::Greater) => BinaryOp::Greater,
            Kind::Symbol(Symbol::LessOrEqual) => BinaryOp::LessOrEqual,
            Kind::Symbol(Symbol::GreaterOrEqual) => BinaryOp::GreaterOrEqual,
            Kind::Symbol(Symbol::Equal) => BinaryOp::Equal,
            Kind::Symbol(Symbol::NotEqual) => BinaryOp::NotEqual,
            Kind::Symbol(Symbol::Same) => BinaryOp::Same,
            Kind::Symbol(Symbol::NotSame) => BinaryOp::NotSame,
            Kind::Keyword(Keyword::Div) => BinaryOp::Div,
            Kind::Keyword(Keyword::Mod) => BinaryOp::Mod,
            Kind::Keyword(Keyword::And) if !self.at_further_each() => BinaryOp::And,
            Kind::Keyword(Keyword::Or) => BinaryOp::Or,
            Kind::Keyword(Keyword::Xor) => BinaryOp::Xor,
            Kind::Keyword(Keyword::In) => BinaryOp::In,
            Kind::Keyword(Keyword::Like) => BinaryOp::Like,
            _ => return None,
        })
    }

    /// Wider than the grammar: any factor may have a sign or qualifiers.
    fn simple_factor(&mut self) -> Result<Expr> {
        let start = self.here();
        let kind = match self.peek() {
            Kind::Symbol(Symbol::Plus) => self.unary(UnaryOp::Plus),
            Kind::Symbol(Symbol::Minus) => self.unary(UnaryOp::Minus),
            Kind::Keyword(Keyword::Not) => self.unary(UnaryOp::Not),
            Kind::Symbol(Symbol::OpenParen) => {
                self.parenthesized(Self::expression).map(|inner| inner.kind)
            }
            Kind::Symbol(Symbol::OpenBracket) => self.aggregate_initializer(),
            Kind::Symbol(Symbol::OpenBrace) => self.interval(),
            Kind::Keyword(Keyword::Query) => self.query_expression(),
            Kind::Keyword(Keyword::If) if self.in_mapping => self.if_expr(),
            Kind::Keyword(Keyword::Case) if self.in_mapping => self.case_expr(),
            Kind::Keyword(Keyword::For) if self.in_mapping => self.for_expr(),
            _ if self.eat(Keyword::This) => Ok(ExprKind::This),
            _ if self.at_map_call() => self.map_call(),
            _ if self.at_name() => self.qualifiable_factor(),
            _ => {
                let kind = ExprKind::Literal(self.literal()?);
                return Ok(Expr { kind, span: start });
            }
        }?;
        self.qualifiers(Expr { kind, span: self.since(start) })
    }

    fn unary(&mut self, op: UnaryOp) -> Result<ExprKind> {
        self.advance();
        Ok(ExprKind::Unary(op, Box::new(self.nested(Self::simple_factor)?)))
    }

    fn qualifiable_factor(&mut self) -> Result<ExprKind> {
        let name = self.name()?;
        if !self.at(Symbol::OpenParen) {
            return Ok(ExprKind::Name(name));
        }
        let arguments = self.actual_parameter_list()?;
        let built_in = BuiltIn::ALL.iter().copied().find(|built_in| name.is(built_in.name()));
        match built_in.filter(|&built_in| self.in_mapping || built_in != BuiltIn::Extent) {
            Some(built_in) => self.built_in_function(built_in, &name, arguments),
            None => {
                let callee = QualifiedName { schema: None, name };
                let call = Call { target: None, callee, partition: None, arguments };
                Ok(ExprKind::Call(Box::new(call)))
            }
        }
    }

    fn built_in_function(
        &self,
        function: BuiltIn,
        name: &Name,
        arguments: Vec<Expr>,
    ) -> Result<ExprKind> {
        if arguments.len() != function.arity() {
            let wanted = if function.arity() == 1 { "1 argument" } else { "2 arguments" };
            let message = format!("`{name}` takes {wanted}, not {}", arguments.len());
            return Err(self.error(self.since(name.span), message));
        }
        if let Some(wild) = arguments.iter().find(|argument| argument.kind == ExprKind::Wildcard) {
            return Err(self.error(wild.span, "only a map or a view can be called with `_`"));
        }
        Ok(ExprKind::BuiltIn(function, arguments))
    }

    pub fn actual_parameter_list(&mut self) -> Result<Vec<Expr>> {
        self.expect(Symbol::OpenParen)?;
        if self.eat(Symbol::CloseParen) {
            return Ok(Vec::new());
        }
        let arguments = self.separated(Symbol::Comma, Self::expression_or_wild)?;
        self.expect(Symbol::CloseParen)?;
        Ok(arguments)
    }

    pub fn qualifiers(&mut self, mut value: Expr) -> Result<Expr> {
        let (start, outer) = (value.span, self.depth);
        loop {
            let kind = match self.peek() {
                _ if self.eat(Symbol::Dot) => ExprKind::Attribute(Box::new(value), self.word()?),
                _ if self.eat(Symbol::Backslash) => ExprKind::Group(Box::new(value), self.word()?),
                Kind::Symbol(Symbol::OpenBracket) => self.index_qualifier(value)?,
                _ if self.at_path_qualifier() => self.path_qualifier(value)?,
                _ => break,
            };
            value = Expr { kind, span: self.since(start) };
            self.descend()?;
        }
        self.depth = outer;
        Ok(value)
    }

    fn index_qualifier(&mut self, value: Expr) -> Result<ExprKind> {
        self.advance();
        let first = Box::new(self.expression()?);
        let last = self.after(Symbol::Colon, Self::expression)?.map(Box::new);
        self.expect(Symbol::CloseBracket)?;
        Ok(ExprKind::Index { value: Box::new(value), first, last })
    }

    fn aggregate_initializer(&mut self) -> Result<ExprKind> {
        self.advance();
        let is_empty = self.at(Symbol::CloseBracket);
        let elements =
            if is_empty { vec![] } else { self.separated(Symbol::Comma, Self::element)? };
        self.expect(Symbol::CloseBracket)?;
        Ok(ExprKind::Aggregate(elements))
    }

    fn element(&mut self) -> Result<Element> {
        let value = self.expression()?;
        Ok(Element { value, repetition: self.after(Symbol::Colon, Self::expression)? })
    }

    fn interval(&mut self) -> Result<ExprKind> {
        self.advance();
        Ok(ExprKind::Interval(Box::new(Interval {
            low: self.simple_expression()?,
            low_op: self.interval_op()?,
            item: self.simple_expression()?,
            high_op: self.interval_op()?,
            high: self.before(Self::simple_expression, Symbol::CloseBrace)?,
        })))
    }

    fn interval_op(&mut self) -> Result<BinaryOp> {
        let op = self.operator().filter(|op| matches!(op, BinaryOp::Less | BinaryOp::LessOrEqual));
        let op = op.ok_or_else(|| self.expected("`<` or `<=`"))?;
        self.advance();
        Ok(op)
    }

    fn query_expression(&mut self) -> Result<ExprKind> {
        self.advance();
        self.expect(Symbol::OpenParen)?;
        Ok(ExprKind::Query(Box::new(Query {
            variable: self.before(Self::name, Symbol::Within)?,
            source: self.before(Self::simple_expression, Symbol::Bar)?,
            condition: self.before(Self::expression, Symbol::CloseParen)?,
        })))
    }
}
