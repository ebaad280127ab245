//! Functions, procedures, rules and statements.

use stepflow_diagnostic::Result;

use super::parser::Parser;
use super::token::{Keyword, Kind, Symbol};
use crate::ast::{Algorithm, Assignment, Body, Case, CaseAction, Expr, ExprKind, Increment};
use crate::ast::{Local, Parameter, RepeatControl, Rule, Stmt, StmtKind};

impl Parser<'_> {
    pub fn function_decl(&mut self) -> Result<Algorithm> {
        let start = self.advance();
        let name = self.name()?;
        let parameters = self.formal_parameters(false)?;
        self.expect(Symbol::Colon)?;
        let result = Some(self.before(Self::parameter_type, Symbol::Semicolon)?);
        let body = self.algorithm_body()?;
        self.end(Keyword::EndFunction)?;
        Ok(Algorithm { name, parameters, result, body, span: self.since(start) })
    }

    pub fn procedure_decl(&mut self) -> Result<Algorithm> {
        let start = self.advance();
        let name = self.name()?;
        let parameters = self.formal_parameters(true)?;
        self.expect(Symbol::Semicolon)?;
        let body = self.algorithm_body()?;
        self.end(Keyword::EndProcedure)?;
        Ok(Algorithm { name, parameters, result: None, body, span: self.since(start) })
    }

    pub fn rule_decl(&mut self) -> Result<Rule> {
        let start = self.advance();
        let name = self.before(Self::name, Keyword::For)?;
        let populations = self.list(Self::qualified_name)?;
        self.expect(Symbol::Semicolon)?;
        let body = self.algorithm_body()?;
        if !self.at(Keyword::Where) {
            return Err(self.missing("WHERE"));
        }
        let where_rules = self.where_clause()?;
        self.end(Keyword::EndRule)?;
        Ok(Rule { name, populations, body, where_rules, span: self.since(start) })
    }

    fn formal_parameters(&mut self, allows_var: bool) -> Result<Vec<Parameter>> {
        let mut parameters = Vec::new();
        if self.eat(Symbol::OpenParen) && !self.eat(Symbol::CloseParen) {
            self.separated(Symbol::Semicolon, |parser| {
                let is_var = allows_var && parser.eat(Keyword::Var);
                let (names, ty) = (parser.declared_names()?, parser.parameter_type()?);
                let parameter = |name| Parameter { name, ty: ty.clone(), is_var };
                parameters.extend(names.into_iter().map(parameter));
                Ok(())
            })?;
            if self.at(Symbol::Comma) {
                return Err(self
                    .missing(")")
                    .hint("separate parameters of different types by `;`"));
            }
            self.expect(Symbol::CloseParen)?;
        }
        Ok(parameters)
    }

    /// `algorithm_head { stmt }`
    fn algorithm_body(&mut self) -> Result<Body> {
        let mut declarations = Vec::new();
        while self.declaration(&mut declarations)? {}
        Ok(Body { declarations, locals: self.local_decl()?, statements: self.stmts()? })
    }

    /// No variables if there is no `LOCAL`.
    pub fn local_decl(&mut self) -> Result<Vec<Local>> {
        let mut locals = Vec::new();
        if self.eat(Keyword::Local) {
            while self.at_name() {
                let (names, ty) = (self.declared_names()?, self.parameter_type()?);
                let initial = self.after(Symbol::Assign, Self::expression)?;
                self.expect(Symbol::Semicolon)?;
                let local = |name| Local { name, ty: ty.clone(), initial: initial.clone() };
                locals.extend(names.into_iter().map(local));
            }
            self.end(Keyword::EndLocal)?;
        }
        Ok(locals)
    }

    fn stmts(&mut self) -> Result<Vec<Stmt>> {
        use Keyword::{Alias, Begin, Case, Escape, If, Repeat, Return, Skip};
        let mut statements = Vec::new();
        while self.at_name()
            || self.at(Symbol::Semicolon)
            || matches!(
                self.peek(),
                Kind::Keyword(Alias | Begin | Case | Escape | If | Repeat | Return | Skip)
            )
        {
            statements.push(self.stmt()?);
        }
        Ok(statements)
    }

    fn stmt(&mut self) -> Result<Stmt> {
        let start = self.here();
        let kind = self.nested(|parser| match parser.peek() {
            Kind::Keyword(Keyword::Alias) => parser.alias_stmt(),
            Kind::Keyword(Keyword::Begin) => parser.compound_stmt(),
            Kind::Keyword(Keyword::Case) => parser.case_stmt(),
            Kind::Keyword(Keyword::If) => parser.if_stmt(),
            Kind::Keyword(Keyword::Repeat) => parser.repeat_stmt(),
            Kind::Keyword(Keyword::Return) => parser.return_stmt(),
            Kind::Symbol(Symbol::Semicolon) => Ok(StmtKind::Compound(Vec::new())),
            _ if parser.eat(Keyword::Escape) => Ok(StmtKind::Escape),
            _ if parser.eat(Keyword::Skip) => Ok(StmtKind::Skip),
            _ if !parser.at_name() => Err(parser.expected("a statement")),
            _ if parser.is_ahead(1, Symbol::OpenParen) || parser.is_ahead(1, Symbol::Semicolon) => {
                parser.procedure_call_stmt()
            }
            _ => parser.assignment().map(StmtKind::Assign),
        })?;
        self.expect(Symbol::Semicolon)?;
        Ok(Stmt { kind, span: self.since(start) })
    }

    fn alias_stmt(&mut self) -> Result<StmtKind> {
        self.advance();
        let name = self.before(Self::name, Keyword::For)?;
        let target = self.before(Self::qualified_reference, Symbol::Semicolon)?;
        Ok(StmtKind::Alias { name, target, body: self.before(Self::stmts, Keyword::EndAlias)? })
    }

    pub fn assignment(&mut self) -> Result<Assignment> {
        let target = self.before(Self::qualified_reference, Symbol::Assign)?;
        Ok(Assignment { target, value: self.expression()? })
    }

    /// `general_ref { qualifier }`
    fn qualified_reference(&mut self) -> Result<Expr> {
        let name = self.name()?;
        self.qualifiers(Expr { span: name.span, kind: ExprKind::Name(name) })
    }

    fn compound_stmt(&mut self) -> Result<StmtKind> {
        self.advance();
        self.before(Self::stmts, Keyword::End).map(StmtKind::Compound)
    }

    fn case_stmt(&mut self) -> Result<StmtKind> {
        self.case(Self::stmt).map(StmtKind::Case)
    }

    /// `case_stmt` without its `;`, and `case_expr`.
    pub fn case<T>(&mut self, action: fn(&mut Self) -> Result<T>) -> Result<Box<Case<T>>> {
        self.advance();
        let selector = self.before(Self::expression, Keyword::Of)?;
        let mut actions = Vec::new();
        while self.at_expression() {
            let labels = self.separated(Symbol::Comma, Self::expression)?;
            self.expect(Symbol::Colon)?;
            actions.push(CaseAction { labels, then: action(self)? });
        }
        let otherwise = self.after(Keyword::Otherwise, |parser| {
            parser.expect(Symbol::Colon)?;
            action(parser)
        })?;
        self.expect(Keyword::EndCase)?;
        Ok(Box::new(Case { selector, actions, otherwise }))
    }

    fn if_stmt(&mut self) -> Result<StmtKind> {
        self.advance();
        let condition = self.before(Self::expression, Keyword::Then)?;
        let then = self.stmts()?;
        let otherwise = self.after(Keyword::Else, Self::stmts)?.unwrap_or_default();
        if self.at(Keyword::Elsif) {
            let hint =
                "only an IF expression has ELSIF; in a statement, write `ELSE IF .. END_IF;`";
            return Err(self.missing("END_IF").hint(hint));
        }
        self.expect(Keyword::EndIf)?;
        Ok(StmtKind::If { condition, then, otherwise })
    }

    fn procedure_call_stmt(&mut self) -> Result<StmtKind> {
        let procedure = self.name()?;
        let arguments =
            if self.at(Symbol::OpenParen) { self.actual_parameter_list()? } else { Vec::new() };
        Ok(StmtKind::Call { procedure, arguments })
    }

    fn repeat_stmt(&mut self) -> Result<StmtKind> {
        self.advance();
        let control = self.before(Self::repeat_control, Symbol::Semicolon)?;
        Ok(StmtKind::Repeat { control, body: self.before(Self::stmts, Keyword::EndRepeat)? })
    }

    pub fn repeat_control(&mut self) -> Result<Box<RepeatControl>> {
        Ok(Box::new(RepeatControl {
            increment: self.at_name().then(|| self.increment_control()).transpose()?,
            while_: self.after(Keyword::While, Self::expression)?,
            until: self.after(Keyword::Until, Self::expression)?,
        }))
    }

    fn increment_control(&mut self) -> Result<Increment> {
        Ok(Increment {
            variable: self.before(Self::name, Symbol::Assign)?,
            from: self.before(Self::expression, Keyword::To)?,
            to: self.expression()?,
            by: self.after(Keyword::By, Self::expression)?,
        })
    }

    /// The parentheses that the grammar asks for are read as part of the expression.
    fn return_stmt(&mut self) -> Result<StmtKind> {
        self.advance();
        Ok(StmtKind::Return(self.at_expression().then(|| self.expression()).transpose()?))
    }
}
