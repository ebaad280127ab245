//! Functions, procedures, rules and statements.

use super::declaration::word;
use super::layout::{Doc, join};
use super::printer::Printer;
use crate::ast::{Algorithm, Body, Case, Declaration, Expr, RepeatControl, Rule, Stmt, StmtKind};

impl Printer<'_> {
    pub fn algorithm(&mut self, algorithm: &Algorithm) {
        let keyword = if algorithm.result.is_some() { "FUNCTION" } else { "PROCEDURE" };
        let mut head = vec![join![keyword, " ", self.name(&algorithm.name)]];
        if !algorithm.parameters.is_empty() {
            let parameters = algorithm.parameters.iter().map(|it| {
                join![word(it.is_var, "VAR "), &it.name.text, " : ", self.data_type(&it.ty)]
            });
            head.push(join!["(", Doc::separated(parameters, ";"), ")"]);
        }
        head.extend(algorithm.result.as_ref().map(|ty| join![": ", self.data_type(ty)]));
        self.line(join![Doc::filled(head), ";"]);
        self.body(&algorithm.body);
        self.line(format!("END_{keyword};"));
    }

    pub fn rule(&mut self, rule: &Rule) {
        let populations = Doc::list(rule.populations.iter().map(|it| self.name(&it.name)));
        let head = vec![join!["RULE ", self.name(&rule.name)], join!["FOR ", populations, ";"]];
        self.line(Doc::filled(head));
        self.body(&rule.body);
        self.clause("WHERE", self.domain_rules(&rule.where_rules));
        self.line("END_RULE;");
    }

    fn body(&mut self, body: &Body) {
        let (constants, others): (Vec<_>, Vec<_>) =
            body.declarations.iter().partition(|it| matches!(it, Declaration::Constant(_)));
        self.indented(|printer| {
            others.into_iter().for_each(|nested| printer.declaration(nested, None));
            if !constants.is_empty() {
                printer.line("CONSTANT");
                printer.indented(|it| constants.into_iter().for_each(|c| it.declaration(c, None)));
                printer.line("END_CONSTANT;");
            }
            let locals = body.locals.iter().map(|local| {
                let head = join![&local.name.text, " : ", printer.data_type(&local.ty)];
                match &local.initial {
                    Some(initial) => printer.assignment(head, initial),
                    None => join![head, ";"],
                }
            });
            printer.clause("LOCAL", locals.collect());
            if !body.locals.is_empty() {
                printer.line("END_LOCAL;");
            }
            body.statements.iter().for_each(|statement| printer.statement(statement));
        });
    }

    pub fn assignment(&self, target: Doc, value: &Expr) -> Doc {
        Doc::filled(vec![join![target, " :="], join![self.expression(value), ";"]])
    }

    fn block(&mut self, head: impl Into<Doc>, statements: &[Stmt]) {
        self.line(head);
        self.indented(|printer| statements.iter().for_each(|it| printer.statement(it)));
    }

    fn statement(&mut self, statement: &Stmt) {
        let last_line = match &statement.kind {
            StmtKind::Alias { name, target, body } => {
                self.block(
                    join!["ALIAS ", &name.text, " FOR ", self.expression(target), ";"],
                    body,
                );
                "END_ALIAS;".into()
            }
            StmtKind::Assign(it) => self.assignment(self.expression(&it.target), &it.value),
            StmtKind::Case(case) => {
                self.line(join!["CASE ", self.expression(&case.selector), " OF"]);
                self.indented(|printer| printer.case_actions(case));
                "END_CASE;".into()
            }
            StmtKind::Compound(statements) if statements.is_empty() => ";".into(),
            StmtKind::Compound(statements) => {
                self.block("BEGIN", statements);
                "END;".into()
            }
            StmtKind::Escape => "ESCAPE;".into(),
            StmtKind::If { condition, then, otherwise } => {
                self.block(join!["IF ", self.expression(condition), " THEN"], then);
                if !otherwise.is_empty() {
                    self.block("ELSE", otherwise);
                }
                "END_IF;".into()
            }
            StmtKind::Call { procedure, arguments } if arguments.is_empty() => {
                join![self.name(procedure), ";"]
            }
            StmtKind::Call { procedure, arguments } => {
                join![self.name(procedure), self.arguments(arguments), ";"]
            }
            StmtKind::Repeat { control, body } => {
                self.block(join![self.repeat_head(control), ";"], body);
                "END_REPEAT;".into()
            }
            StmtKind::Return(None) => "RETURN;".into(),
            StmtKind::Return(Some(value)) => join!["RETURN (", self.expression(value), ");"],
            StmtKind::Skip => "SKIP;".into(),
        };
        self.line(last_line);
    }

    fn case_actions(&mut self, case: &Case<Stmt>) {
        for action in &case.actions {
            let labels = Doc::separated(action.labels.iter().map(|it| self.expression(it)), ",");
            self.block(join![labels, " :"], std::slice::from_ref(&action.then));
        }
        if let Some(otherwise) = &case.otherwise {
            self.block("OTHERWISE :", std::slice::from_ref(otherwise));
        }
    }

    fn repeat_head(&self, control: &RepeatControl) -> Doc {
        let mut parts = vec!["REPEAT".into()];
        if let Some(increment) = &control.increment {
            parts.push(join![&increment.variable.text, " := ", self.expression(&increment.from)]);
            parts.push(join!["TO ", self.expression(&increment.to)]);
            parts.extend(increment.by.as_ref().map(|by| join!["BY ", self.expression(by)]));
        }
        parts.extend(control.while_.as_ref().map(|it| join!["WHILE ", self.expression(it)]));
        parts.extend(control.until.as_ref().map(|it| join!["UNTIL ", self.expression(it)]));
        Doc::filled(parts)
    }
}
