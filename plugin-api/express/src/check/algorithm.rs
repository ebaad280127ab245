//! Functions, procedures, rules, constants and statements.

use stepflow_diagnostic::{Diagnostic, Severity};
use stepflow_dictionary::{AggregateKind, Type};

use super::checker::{Checker, Local};
use super::typing::{Sorts, aggregate_of};
use crate::ast::{Algorithm, Body, Case, Declaration, Expr, ExprKind, Name, Parameter};
use crate::ast::{RepeatControl, Rule, Span, Stmt, StmtKind, Underlying};

/// What the statements at some point may do.
#[derive(Clone, Copy)]
struct Flow<'t> {
    /// What `RETURN` must give. `None` outside functions.
    result: Option<&'t Type>,
    in_loop: bool,
}

impl<'a> Checker<'a> {
    pub fn algorithm_or_constant(&mut self, declaration: &'a Declaration) {
        self.scoped(|checker| match declaration {
            Declaration::Function(it) | Declaration::Procedure(it) => checker.algorithm(it),
            Declaration::Rule(rule) => checker.rule(rule),
            Declaration::Constant(constant) => {
                let ty = checker.written_type(&constant.ty);
                checker.value_for(&constant.value, &ty);
            }
            _ => {}
        });
    }

    fn algorithm(&mut self, algorithm: &'a Algorithm) {
        self.declare(&algorithm.parameters, &algorithm.body);
        let result = algorithm.result.as_ref().map(|ty| self.written_type(ty));
        self.body(&algorithm.body, result.as_ref());
        if result.is_some() && !algorithm.body.statements.iter().any(has_return) {
            let message = format!("`{}` never returns a value", algorithm.name);
            let warning =
                Diagnostic::warning("express.return", message).hint("add `RETURN (value);`");
            self.report(algorithm.name.span, warning);
        }
    }

    fn rule(&mut self, rule: &'a Rule) {
        for population in &rule.populations {
            let member = self.entity_named(&population.name).map_or(Type::Generic, Type::Entity);
            let instances = aggregate_of(AggregateKind::Set, member);
            self.locals.push((&population.name, Local::Fixed(instances)));
        }
        self.declare(&[], &rule.body);
        self.body(&rule.body, None);
        self.domain_rules(&rule.where_rules);
    }

    /// Brings all of an algorithm's names into scope at once: bounds may mention any of them.
    fn declare(&mut self, parameters: &'a [Parameter], body: &'a Body) {
        for nested in &body.declarations {
            let local = match nested {
                Declaration::Function(it) | Declaration::Procedure(it) => Local::Algorithm(it),
                Declaration::Constant(constant) => Local::Fixed(self.meaning(&constant.ty)),
                _ => Local::NamedType,
            };
            self.locals.push((nested.name(), local));
            if let Some(Underlying::Enumeration(choices)) = nested.underlying() {
                self.locals
                    .extend(choices.items.iter().map(|it| (it, Local::Fixed(Type::Generic))));
            }
        }
        let parameters = parameters.iter().map(|it| (&it.name, &it.ty));
        let variables = parameters.chain(body.locals.iter().map(|it| (&it.name, &it.ty)));
        for (name, ty) in variables.clone() {
            self.locals.push((name, Local::Variable(self.meaning(ty))));
        }
        variables.clone().for_each(|(_, ty)| _ = self.written_type(ty));
        let nested = body.declarations.iter().map(Declaration::name);
        self.distinct(variables.map(|(name, _)| name).chain(nested), Severity::Error);
    }

    fn body(&mut self, body: &'a Body, result: Option<&Type>) {
        body.declarations.iter().for_each(|nested| self.algorithm_or_constant(nested));
        for local in &body.locals {
            let ty = self.meaning(&local.ty);
            local.initial.iter().for_each(|initial| self.value_for(initial, &ty));
        }
        self.statements(&body.statements, Flow { result, in_loop: false });
    }

    fn statements(&mut self, statements: impl IntoIterator<Item = &'a Stmt>, flow: Flow) {
        for statement in statements {
            self.scoped(|checker| checker.statement(statement, flow));
        }
    }

    fn statement(&mut self, statement: &'a Stmt, mut flow: Flow) {
        match &statement.kind {
            StmtKind::Alias { name, target, .. } => {
                let ty = self.expression(target);
                self.locals.push((name, Local::Variable(ty)));
            }
            StmtKind::Assign(assignment) => {
                let ty = self.assignable(&assignment.target);
                self.value_for(&assignment.value, &ty);
            }
            StmtKind::Case(case) => self.case_labels(case),
            StmtKind::If { condition, .. } => _ = self.operand(condition, Sorts::LOGICAL),
            StmtKind::Call { procedure, arguments } => self.procedure_call(procedure, arguments),
            StmtKind::Repeat { control, .. } => {
                self.repeat_control(control);
                flow.in_loop = true;
            }
            StmtKind::Return(value) => self.returned(statement.span, value.as_ref(), flow.result),
            StmtKind::Escape | StmtKind::Skip if !flow.in_loop => {
                let error = Diagnostic::error("express.misplaced", "this is not within a REPEAT")
                    .hint("leave a function or a procedure with RETURN");
                self.report(statement.span, error);
            }
            StmtKind::Escape | StmtKind::Skip | StmtKind::Compound(_) => {}
        }
        self.statements(statement.statements(), flow);
    }

    /// Checks the left side of an assignment.
    pub fn assignable(&mut self, target: &'a Expr) -> Type {
        let before = self.diagnostics.len();
        let ty = self.expression(target);
        let is_variable = |name| matches!(self.local(name), Some(Local::Variable(_)));
        if !root_name(target).is_some_and(is_variable) && self.diagnostics.len() == before {
            let error = Diagnostic::error("express.not-assignable", "this is not a variable")
                .hint("only parameters and LOCAL variables can be changed");
            self.report(target.span, error);
        }
        ty
    }

    fn case_labels(&mut self, case: &'a Case<Stmt>) {
        let selector = self.expression(&case.selector);
        for label in case.labels() {
            let ty = self.expression_as(label, &selector);
            self.comparable(label.span, &selector, &ty);
        }
    }

    fn repeat_control(&mut self, control: &'a RepeatControl) {
        if let Some(increment) = &control.increment {
            for bound in [&increment.from, &increment.to].into_iter().chain(&increment.by) {
                self.operand(bound, Sorts::NUMBER);
            }
            self.locals.push((&increment.variable, Local::Fixed(Type::Number)));
        }
        for condition in control.while_.iter().chain(&control.until) {
            self.operand(condition, Sorts::LOGICAL);
        }
    }

    fn returned(&mut self, span: Span, value: Option<&'a Expr>, result: Option<&Type>) {
        let message = match (value, result) {
            (Some(value), Some(result)) => return self.value_for(value, result),
            (None, None) => return,
            (None, Some(_)) => "a function must return a value",
            (Some(_), None) => "only a function can return a value",
        };
        self.report(span, Diagnostic::error("express.return", message));
    }
}

fn has_return(statement: &Stmt) -> bool {
    matches!(statement.kind, StmtKind::Return(_))
        || statement.statements().into_iter().any(has_return)
}

/// The name that a chain of qualifiers begins with.
fn root_name(reference: &Expr) -> Option<&Name> {
    match &reference.kind {
        ExprKind::Name(name) => Some(name),
        ExprKind::Attribute(value, _)
        | ExprKind::Group(value, _)
        | ExprKind::Index { value, .. } => root_name(value),
        _ => None,
    }
}
