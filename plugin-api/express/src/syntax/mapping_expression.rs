//! The expressions that EXPRESS-X adds.

use stepflow_diagnostic::Result;

use super::parser::Parser;
use super::token::{Keyword, Symbol};
use crate::ast::{Call, Expr, ExprKind, For, LoopControl, Name, PathCondition};

impl Parser<'_> {
    pub fn expression_or_wild(&mut self) -> Result<Expr> {
        if self.in_mapping && self.at(Symbol::Underscore) {
            return Ok(Expr { kind: ExprKind::Wildcard, span: self.advance() });
        }
        self.expression()
    }

    /// Whether a call with a target parameter, a schema or a partition begins here.
    pub fn at_map_call(&self) -> bool {
        if !self.in_mapping || !self.at_name() {
            return false;
        }
        let skip = |distance, symbol| distance + 2 * usize::from(self.is_ahead(distance, symbol));
        let end = skip(skip(1, Symbol::Dot), Symbol::Backslash);
        self.is_ahead(1, Symbol::At) || (end > 1 && self.is_ahead(end, Symbol::OpenParen))
    }

    pub fn map_call(&mut self) -> Result<ExprKind> {
        let has_target = self.is_ahead(1, Symbol::At);
        Ok(ExprKind::Call(Box::new(Call {
            target: has_target.then(|| self.before(Self::name, Symbol::At)).transpose()?,
            callee: self.qualified_name()?,
            partition: self.after(Symbol::Backslash, Self::name)?,
            arguments: self.actual_parameter_list()?,
        })))
    }

    pub fn if_expr(&mut self) -> Result<ExprKind> {
        self.advance();
        let condition = self.before(Self::expression, Keyword::Then)?;
        let mut branches = vec![(condition, self.branch_value()?)];
        while self.eat(Keyword::Elsif) {
            let condition = self.expression()?;
            self.eat(Keyword::Then);
            branches.push((condition, self.branch_value()?));
        }
        let otherwise = self.after(Keyword::Else, Self::branch_value)?.map(Box::new);
        self.expect(Keyword::EndIf)?;
        Ok(ExprKind::If { branches, otherwise })
    }

    pub fn case_expr(&mut self) -> Result<ExprKind> {
        self.case(Self::branch_value).map(ExprKind::Case)
    }

    /// An expression whose `;` the grammar asks for in some places and forbids in others.
    pub fn branch_value(&mut self) -> Result<Expr> {
        let value = self.expression()?;
        self.eat(Symbol::Semicolon);
        Ok(value)
    }

    pub fn for_expr(&mut self) -> Result<ExprKind> {
        self.advance();
        let control = self.instantiation_loop_control()?;
        self.eat(Symbol::Semicolon);
        let mut conditions = Vec::new();
        if self.eat(Keyword::Where) {
            conditions.push(self.domain_rule()?);
            while self.eat(Symbol::Semicolon) && self.at_condition() {
                conditions.push(self.domain_rule()?);
            }
        }
        self.expect(Keyword::Return)?;
        Ok(ExprKind::For(Box::new(For { control, conditions, value: self.expression()? })))
    }

    pub fn instantiation_loop_control(&mut self) -> Result<LoopControl> {
        if self.at_name() && self.is_ahead(1, Keyword::In) {
            return Err(self.missing("EACH").hint("write `FOR EACH member IN aggregate`"));
        }
        if self.is_ahead(1, Symbol::Assign) || !self.eat(Keyword::Each) {
            return self.repeat_control().map(LoopControl::Repeat);
        }
        let sources = self.separated(Keyword::And, Self::each_source)?;
        Ok(LoopControl::Each { sources, index: self.after(Keyword::Indexing, Self::name)? })
    }

    fn each_source(&mut self) -> Result<(Name, Expr)> {
        let variable = self.before(Self::name, Keyword::In)?;
        let outer = self.each_depth.replace(self.depth + 1);
        let source = self.simple_expression();
        self.each_depth = outer;
        Ok((variable, source?))
    }

    pub fn at_further_each(&self) -> bool {
        self.each_depth == Some(self.depth) && self.is_ahead(2, Keyword::In)
    }

    /// `a<-1` is a comparison: `<-` begins a path only before `{` or `name {`.
    pub fn at_path_qualifier(&self) -> bool {
        let is_backward = || {
            self.at(Symbol::Less)
                && self.is_ahead(1, Symbol::Minus)
                && (self.is_ahead(2, Symbol::OpenBrace)
                    || (self.is_name_ahead(2) && self.is_ahead(3, Symbol::OpenBrace)))
        };
        self.in_mapping && (self.at(Symbol::DoubleColon) || is_backward())
    }

    pub fn path_qualifier(&mut self, value: Expr) -> Result<ExprKind> {
        let value = Box::new(value);
        if self.eat(Symbol::DoubleColon) {
            let attribute = self.word()?;
            let filter = self.at(Symbol::OpenBrace).then(|| self.path_condition()).transpose()?;
            return Ok(ExprKind::Forward { value, attribute, filter });
        }
        self.expect(Symbol::Less)?;
        self.expect(Symbol::Minus)?;
        let attribute = self.at_name().then(|| self.name()).transpose()?;
        Ok(ExprKind::Backward { value, attribute, filter: self.path_condition()? })
    }

    fn path_condition(&mut self) -> Result<Box<PathCondition>> {
        self.expect(Symbol::OpenBrace)?;
        let extent = self.qualified_name()?;
        let condition = self.after(Symbol::Bar, Self::expression)?;
        self.expect(Symbol::CloseBrace)?;
        Ok(Box::new(PathCondition { extent, condition }))
    }
}
