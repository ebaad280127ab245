use std::rc::Rc;

use stepflow_express::ast::{self, Declaration};

use super::Compiler;
use crate::code::{Action, Block, Code, Destination, Op, RoutineId, Variable};
use crate::routine::Source;
use crate::{Evaluator, Node, Side};

/// A call counts as one more for each so many levels in its text.
const NESTING_PER_WEIGHT: u32 = 16;

impl<'c, 'm> Compiler<'c, 'm> {
    pub(crate) fn routine(ev: &'c mut Evaluator<'m>, routine: RoutineId) -> Code<'m> {
        let (scope, source) = (ev.routines[routine].scope, ev.routines[routine].source.clone());
        let mut compiler = Self { routine: Some(routine), ..Self::new(ev, scope) };
        let (statements, conditions) = compiler.source(source);
        let result = compiler.result.and_then(|ty| compiler.conversion_to(ty));
        Code {
            frame_size: compiler.frame_size(),
            weight: i64::from(1 + compiler.deepest / NESTING_PER_WEIGHT),
            conversions: compiler.conversions,
            result,
            statements,
            chunks: Default::default(),
            conditions,
            faults: compiler.faults,
        }
    }

    fn source(&mut self, source: Source<'m>) -> (Block<'m>, Vec<Node<'m>>) {
        let returning = |value| (vec![Action::Return(Some(value))], Vec::new());
        match source {
            Source::OnSelf { this, value, ty } => {
                self.declare("SELF", this.clone());
                self.this = Some(this);
                match ty {
                    Some(ty) => returning(self.expression_as(value, ty)),
                    None => (Vec::new(), vec![self.expression(value).0]),
                }
            }
            Source::Declared(Declaration::Constant(constant)) => {
                returning(self.expression_as(&constant.value, &constant.ty))
            }
            Source::Declared(Declaration::Function(it) | Declaration::Procedure(it)) => {
                self.result = it.result.as_ref();
                (self.body(&it.parameters, &it.body), Vec::new())
            }
            Source::Declared(Declaration::Rule(rule)) => {
                rule.populations.iter().for_each(|name| _ = self.entity(name, Side::Target));
                let statements = self.body(&[], &rule.body);
                (
                    statements,
                    rule.where_rules.iter().map(|it| self.condition(&it.condition)).collect(),
                )
            }
            Source::Declared(_) => Default::default(),
        }
    }

    /// The parameters take the first slots and the locals the next, in the order of the text.
    fn body(&mut self, parameters: &'m [ast::Parameter], body: &'m ast::Body) -> Block<'m> {
        let mut statements = Vec::new();
        parameters.iter().for_each(|it| _ = self.declare_typed(&it.name, &it.ty));
        body.locals.iter().for_each(|it| _ = self.declare_typed(&it.name, &it.ty));
        for (slot, parameter) in (0..).zip(parameters) {
            let converted = self.converted(self.value_of(slot, parameter.ty.span), &parameter.ty);
            match converted.op {
                Op::Variable(_) => {}
                Op::Convert(_, conversion) => self.conversions.push((slot as usize, conversion)),
                _ => statements.push(set(slot, converted)),
            }
        }
        for (slot, local) in (parameters.len() as u32..).zip(&body.locals) {
            let initial = local.initial.as_ref().map(|value| self.expression_as(value, &local.ty));
            statements.extend(initial.map(|value| set(slot, value)));
        }
        statements.extend(self.block(&body.statements));
        statements
    }
}

fn set<'m>(slot: u32, value: Node<'m>) -> Action<'m> {
    let destination =
        Destination { variable: Variable::Own(slot), path: Vec::new(), blank: None, at: value.at };
    Action::Assign(Rc::new(destination), value)
}
