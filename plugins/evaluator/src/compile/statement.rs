use std::rc::Rc;

use stepflow_diagnostic::Diagnostic;
use stepflow_dictionary::AggregateKind;
use stepflow_express::ast::{self, Declaration, ExprKind, Name, QualifiedName, Span, StmtKind};

use super::{Binding, Compiler};
use crate::code::{Action, Block, Destination, Op, Step, Variable};
use crate::routine::Source;
use crate::{Aggregate, Node, Side, Statement, Symbol, Ty, Uses};

/// Where an assignment goes, the type there, and the declared type of the variable.
type Place<'m> = (Destination<'m>, Ty, Option<&'m ast::Type>);

impl<'m> Compiler<'_, 'm> {
    pub(super) fn block(&mut self, statements: &'m [ast::Stmt]) -> Block<'m> {
        statements
            .iter()
            .flat_map(|statement| self.scoped(|this| this.statement(statement)))
            .collect()
    }

    fn statement(&mut self, statement: &'m ast::Stmt) -> Block<'m> {
        let action = match &statement.kind {
            StmtKind::Alias { name, target, body } => {
                let alias = Binding {
                    name: &name.text,
                    slot: 0,
                    ty: Ty::Unknown,
                    declared: None,
                    alias: Some(target),
                };
                self.variables.bindings.push(alias);
                return self.block(body);
            }
            StmtKind::Compound(body) => return self.block(body),
            StmtKind::Assign(assignment) => self.assign(assignment),
            StmtKind::Case(case) => {
                Action::Case(self.case(case, |this, it| this.block(std::slice::from_ref(it))))
            }
            StmtKind::If { condition, then, otherwise } => {
                Action::If(self.condition(condition), self.block(then), self.block(otherwise))
            }
            StmtKind::Call { procedure, arguments } => {
                self.procedure_call(procedure, arguments, statement.span)
            }
            StmtKind::Repeat { control, body } => Action::Repeat(
                Rc::new(self.repeat_control(control, statement.span)),
                self.block(body),
            ),
            StmtKind::Return(value) => {
                Action::Return(value.as_ref().map(|value| match self.result {
                    Some(ty) => self.expression_as(value, ty),
                    None => self.expression(value).0,
                }))
            }
            StmtKind::Escape => Action::Escape,
            StmtKind::Skip => Action::Skip,
        };
        vec![action]
    }

    /// An assignment to a variable, or to a part of one.
    pub fn assignment(&mut self, assignment: &'m ast::Assignment) -> Statement<'m> {
        Statement(self.assign(assignment), Default::default())
    }

    fn assign(&mut self, assignment: &'m ast::Assignment) -> Action<'m> {
        let Some((destination, wanted, declared)) = self.destination(&assignment.target) else {
            return self.unassignable(&assignment.target);
        };
        let mut value = self.expression_of(&assignment.value, &wanted);
        if destination.path.is_empty() {
            self.grow_in_place(destination.variable, &mut value);
            if let Some(declared) = declared {
                value = self.converted(value, declared);
            }
        }
        Action::Assign(Rc::new(destination), value)
    }

    /// Makes `x := x + member` take constant time.
    fn grow_in_place(&self, variable: Variable, value: &mut Node<'m>) {
        if let (Variable::Own(slot), Op::Operation(first, rest)) = (variable, &mut value.op)
            && matches!(first.op, Op::Variable(Variable::Own(same)) if same == slot)
            && rest.iter().all(|(_, operand)| !operand.uses.meets(Uses::of(slot)))
            && !self.has_nested()
        {
            first.op = Op::Take(slot);
        }
    }

    fn unassignable(&mut self, target: &'m ast::Expr) -> Action<'m> {
        let known = self.faults.len();
        let (node, _) = self.expression(target);
        if self.faults.len() > known {
            return Action::Evaluate(node);
        }
        self.refusal(
            target.span,
            Diagnostic::error("express.wrong-kind", "only a variable can be changed"),
        )
    }

    fn refusal(&mut self, span: Span, fault: Diagnostic) -> Action<'m> {
        Action::Evaluate(self.node(span, |this| this.invalid(span, fault)).0)
    }

    fn destination(&mut self, target: &'m ast::Expr) -> Option<Place<'m>> {
        let (whole, group) = match &target.kind {
            ExprKind::Name(name) => {
                return self.through_alias(name, Self::destination).unwrap_or_else(|| {
                    let (variable, ty, declared) = self.variable(&name.text)?;
                    Some((
                        Destination {
                            variable,
                            path: Vec::new(),
                            blank: None,
                            at: self.at(name.span),
                        },
                        ty,
                        declared,
                    ))
                });
            }
            ExprKind::Group(whole, _) => return self.destination(whole),
            ExprKind::Attribute(whole, _) | ExprKind::Index { value: whole, last: None, .. } => {
                match &whole.kind {
                    ExprKind::Group(whole, group) => (whole, Some(group)),
                    _ => (whole, None),
                }
            }
            _ => return None,
        };
        let (mut destination, ty, declared) = self.destination(whole)?;
        if destination.path.is_empty() {
            destination.blank =
                declared.and_then(|declared| self.blank(&ty, declared)).map(Box::new);
        }
        let (step, ty) = match &target.kind {
            ExprKind::Attribute(_, name) => {
                let (selector, ty) = self.selector(&ty, name, group);
                (Step::Attribute(selector), ty)
            }
            ExprKind::Index { first, .. } => {
                (Step::Index(self.expression_of(first, &Ty::Integer)), self.ev.member_type(&ty))
            }
            _ => return None,
        };
        destination.path.push(step);
        destination.at = self.at(target.span);
        Some((destination, ty, declared))
    }

    /// Published functions fill in variables that they never initialised.
    fn blank(&mut self, ty: &Ty, declared: &'m ast::Type) -> Option<Node<'m>> {
        let op = match self.ev.concrete(ty) {
            Ty::Entity(entity) => {
                Op::Construct(self.ev.layout_for(entity.schema, &[entity.id]), Vec::new())
            }
            Ty::Aggregate(..) => Op::Literal(Aggregate::new(AggregateKind::Any, Vec::new()).into()),
            _ => return None,
        };
        Some(self.converted(Node::new(op, self.at(declared.span), Uses::default()), declared))
    }

    fn procedure_call(
        &mut self,
        name: &'m Name,
        arguments: &'m [ast::Expr],
        span: Span,
    ) -> Action<'m> {
        let (list, member, position) = match arguments {
            [list, member, position] if name.is("INSERT") => (list, Some(member), position),
            [list, position] if name.is("REMOVE") => (list, None, position),
            _ => return self.declared_call(name, arguments, span),
        };
        let Some((destination, ..)) = self.destination(list) else {
            return self.unassignable(list);
        };
        let member = member.map(|member| Box::new(self.expression(member).0));
        Action::Edit(Rc::new(destination), member, self.expression_of(position, &Ty::Integer))
    }

    fn declared_call(
        &mut self,
        name: &'m Name,
        arguments: &'m [ast::Expr],
        span: Span,
    ) -> Action<'m> {
        let name = QualifiedName { schema: None, name: name.clone() };
        let meanings = self.meanings(&name, Side::Either);
        if let [Symbol::External(id), ..] = meanings[..] {
            return Action::Evaluate(
                self.node(span, |this| this.call_external(id, None, arguments, span)).0,
            );
        }
        let Some(routine) =
            self.own_routine(&name, &meanings).or_else(|| self.imported_routine(&name))
        else {
            return Action::Evaluate(self.node(span, |this| this.unknown(&name, "a procedure")).0);
        };
        let Source::Declared(Declaration::Procedure(procedure)) = self.ev.routines[routine].source
        else {
            return self.refusal(
                span,
                Diagnostic::error("express.wrong-kind", format!("`{name}` is not a procedure")),
            );
        };
        let nodes = match self.arguments(routine, procedure, arguments, span) {
            Ok(nodes) => nodes,
            Err(invalid) => {
                return Action::Evaluate(self.node(span, |_| (*invalid, Ty::Unknown)).0);
            }
        };
        let changed =
            procedure.parameters.iter().zip(arguments).enumerate().filter(|(_, it)| it.0.is_var);
        let results =
            changed.filter_map(|(at, (_, argument))| Some((at, self.destination(argument)?.0)));
        Action::Call(routine, nodes, Rc::new(results.collect()))
    }
}
