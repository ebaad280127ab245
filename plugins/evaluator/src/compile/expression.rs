use std::rc::Rc;

use stepflow_diagnostic::Diagnostic;
use stepflow_dictionary::AggregateKind;
use stepflow_express::ast::{self, ExprKind, Literal, LoopControl, Name, PathCondition, Span};

use super::checks::Sort;
use super::{Compiler, Typed, nothing, wrapped};
use crate::code::{Case, For, Group, Op, PathFilter};
use crate::{Aggregate, Filter, Logical, Loop, Node, Tag, Ty, Value};

impl<'m> Compiler<'_, 'm> {
    pub fn expression(&mut self, expression: &'m ast::Expr) -> (Node<'m>, Ty) {
        let span = expression.span;
        self.node(span, |this| match &expression.kind {
            ExprKind::Literal(value) => literal(value),
            ExprKind::This => this.this_value(span),
            ExprKind::Name(name) => this.name(name),
            ExprKind::BuiltIn(function, arguments) => this.built_in(*function, arguments),
            ExprKind::Call(call) => this.call(call, span),
            ExprKind::Attribute(owner, name) => this.member(owner, name),
            ExprKind::Group(owner, group) => this.group(owner, group),
            ExprKind::Index { value, first, last } => this.index(value, first, last.as_deref()),
            ExprKind::Unary(operator, operand) => this.unary(*operator, operand),
            ExprKind::Operation(first, rest) => this.operation(first, rest),
            ExprKind::Aggregate(elements) => this.aggregate(elements),
            ExprKind::Interval(it) => {
                let operands =
                    [&it.low, &it.item, &it.high].map(|operand| this.expression(operand).0);
                (Op::Interval([it.low_op, it.high_op], Box::new(operands)), Ty::Logical)
            }
            ExprKind::Query(query) => this.query(query),
            ExprKind::If { branches, otherwise } => this.if_value(branches, otherwise.as_deref()),
            ExprKind::Case(case) => {
                let mut types = Vec::new();
                let case = this.case(case, |this, value| this.alternative(value, &mut types));
                (Op::Case(case), common(types))
            }
            ExprKind::For(each) => this.for_values(each, span),
            ExprKind::Forward { value, attribute, filter } => {
                this.forward(value, attribute, filter.as_deref())
            }
            ExprKind::Backward { value, attribute, filter } => {
                this.backward(value, attribute.as_ref(), filter)
            }
            ExprKind::Wildcard => {
                let message = "`_` can only be an argument of a map or a view";
                this.invalid(span, Diagnostic::error("express.arguments", message))
            }
        })
    }

    pub fn condition(&mut self, condition: &'m ast::Expr) -> Node<'m> {
        self.expression_of(condition, &Ty::Logical)
    }

    pub fn expression_of(&mut self, expression: &'m ast::Expr, wanted: &Ty) -> Node<'m> {
        let (node, ty) = self.expression(expression);
        self.expect(expression.span, &ty, wanted);
        node
    }

    /// An aggregate, and the type of its members.
    fn members(&mut self, aggregate: &'m ast::Expr) -> (Node<'m>, Ty) {
        let (node, ty) = self.expression(aggregate);
        self.expect(aggregate.span, &ty, &Ty::Unknown.many(AggregateKind::Any));
        (node, self.ev.member_type(&ty))
    }

    fn group(&mut self, owner: &'m ast::Expr, group: &'m Name) -> Typed<'m> {
        let (owner, ty) = self.expression(owner);
        let (entity, ty) = self.group_type(&ty, group);
        (Op::Group(Box::new(owner), Rc::new(Group { entity, answers: Default::default() })), ty)
    }

    fn index(
        &mut self,
        whole: &'m ast::Expr,
        first: &'m ast::Expr,
        last: Option<&'m ast::Expr>,
    ) -> Typed<'m> {
        let (node, ty) = self.expression(whole);
        let part = match self.sort(&ty) {
            Sort::Text | Sort::Binary => self.ev.concrete(&ty),
            _ => {
                self.expect(whole.span, &ty, &Ty::Unknown.many(AggregateKind::Any));
                self.ev.member_type(&ty)
            }
        };
        let first = self.expression_of(first, &Ty::Integer);
        match last {
            Some(last) => {
                (Op::Slice(Box::new([node, first, self.expression_of(last, &Ty::Integer)])), part)
            }
            None => (Op::Index(Box::new([node, first])), part),
        }
    }

    fn aggregate(&mut self, elements: &'m [ast::Element]) -> Typed<'m> {
        let (mut types, mut nodes) = (Vec::new(), Vec::new());
        for element in elements {
            let member = self.alternative(&element.value, &mut types);
            let repetition =
                element.repetition.as_ref().map(|it| self.expression_of(it, &Ty::Integer));
            nodes.push((member, repetition.map(Box::new)));
        }
        let known = nodes
            .iter()
            .map(|(member, repetition)| member.literal().filter(|_| repetition.is_none()).cloned());
        let op = match known.collect() {
            Some(members) => Op::Literal(Aggregate::new(AggregateKind::Any, members).into()),
            None => Op::Aggregate(AggregateKind::Any, nodes),
        };
        (op, common(types).many(AggregateKind::Any))
    }

    /// One of several expressions whose types should agree.
    fn alternative(&mut self, value: &'m ast::Expr, types: &mut Vec<Ty>) -> Node<'m> {
        let (node, ty) = self.expression(value);
        if node.literal().is_none_or(Value::is_set) {
            types.push(ty);
        }
        node
    }

    fn query(&mut self, query: &'m ast::Query) -> Typed<'m> {
        let (source, member) = self.members(&query.source);
        let slot = self.declare(&query.variable.text, member.clone());
        let conditions = self.condition(&query.condition).into_conjuncts();
        (Op::Query(Rc::new(Filter::new(slot, source, conditions))), member.many(AggregateKind::Any))
    }

    fn if_value(
        &mut self,
        branches: &'m [(ast::Expr, ast::Expr)],
        otherwise: Option<&'m ast::Expr>,
    ) -> Typed<'m> {
        let mut types = Vec::new();
        let branch = |(condition, value): &'m (_, _)| {
            (self.condition(condition), self.alternative(value, &mut types))
        };
        let branches = branches.iter().map(branch).collect();
        let otherwise = otherwise.map(|value| Box::new(self.alternative(value, &mut types)));
        (Op::If(branches, otherwise), common(types))
    }

    pub(super) fn case<S, T>(
        &mut self,
        case: &'m ast::Case<S>,
        mut compile: impl FnMut(&mut Self, &'m S) -> T,
    ) -> Box<Case<'m, T>> {
        let (selector, ty) = self.expression(&case.selector);
        let mut actions = Vec::new();
        for action in &case.actions {
            let labels: Vec<_> =
                action.labels.iter().map(|label| self.expression_of(label, &ty)).collect();
            labels.iter().for_each(|label| self.check_item(label, &ty));
            actions.push((labels, compile(self, &action.then)));
        }
        Box::new(Case {
            selector,
            actions,
            otherwise: case.otherwise.as_ref().map(|it| compile(self, it)),
        })
    }

    fn for_values(&mut self, each: &'m ast::For, span: Span) -> Typed<'m> {
        let mut control = self.control(&each.control, span);
        let conditions =
            each.conditions.iter().flat_map(|it| self.condition(&it.condition).into_conjuncts());
        let mut conditions: Vec<_> = conditions.collect();
        let (value, ty) = self.expression(&each.value);
        // As a query, the conditions can use an index.
        if control.counter.is_none() && control.each.len() == 1 && !conditions.is_empty() {
            let (slot, source) = control.each.remove(0);
            let filter = |source| {
                Op::Query(Rc::new(Filter::new(slot, source, std::mem::take(&mut conditions))))
            };
            control.each.push((slot, wrapped(source, filter)));
        }
        (
            Op::For(Box::new(For {
                kind: AggregateKind::Any,
                control: control.into(),
                conditions,
                value,
            })),
            ty.many(AggregateKind::Any),
        )
    }

    /// Declares the loop's variables.
    pub fn control(&mut self, control: &'m LoopControl, span: Span) -> Loop<'m> {
        let (sources, index) = match control {
            LoopControl::Repeat(control) => return self.repeat_control(control, span),
            LoopControl::Each { sources, index } => (sources, index),
        };
        let compiled: Vec<_> =
            sources.iter().map(|(name, source)| (name, self.members(source))).collect();
        let each = compiled
            .into_iter()
            .map(|(name, (node, ty))| (self.declare(&name.text, ty), node))
            .collect();
        let counter = index.as_ref().map(|name| self.declare(&name.text, Ty::Integer));
        Loop { at: self.at(span), each, counter, range: None, while_: None, until: None }
    }

    pub(super) fn repeat_control(
        &mut self,
        control: &'m ast::RepeatControl,
        span: Span,
    ) -> Loop<'m> {
        let range = control.increment.as_ref().map(|it| {
            let by = match &it.by {
                Some(by) => self.expression_of(by, &Ty::Number),
                None => self.node(span, |_| literal(&Literal::Integer(1))).0,
            };
            Box::new([
                self.expression_of(&it.from, &Ty::Number),
                self.expression_of(&it.to, &Ty::Number),
                by,
            ])
        });
        let counter =
            control.increment.as_ref().map(|it| self.declare(&it.variable.text, Ty::Number));
        let [while_, until] =
            [&control.while_, &control.until].map(|it| it.as_ref().map(|it| self.condition(it)));
        Loop { at: self.at(span), each: Vec::new(), counter, range, while_, until }
    }

    fn forward(
        &mut self,
        from: &'m ast::Expr,
        attribute: &'m Name,
        filter: Option<&'m PathCondition>,
    ) -> Typed<'m> {
        let (from, ty) = self.expression(from);
        let owner = self.leaf_type(ty);
        let (selector, ty) = self.selector(&owner, attribute, None);
        let mut reached = self.leaf_type(ty);
        let filter = filter.and_then(|filter| self.path_filter(filter, &reached));
        if let Some(filter) = &filter {
            reached = Ty::Entity(filter.entity);
        }
        (Op::Forward(Box::new(from), Rc::new(selector), filter), reached.many(AggregateKind::Any))
    }

    fn backward(
        &mut self,
        to: &'m ast::Expr,
        attribute: Option<&'m Name>,
        filter: &'m PathCondition,
    ) -> Typed<'m> {
        let (to, ty) = self.expression(to);
        let Some(filter) = self.path_filter(filter, &ty) else { return nothing() };
        let entity = filter.entity;
        let attribute = attribute.and_then(|name| self.explicit_attribute(entity, name));
        let role = self.ev.role(entity, attribute);
        (Op::Backward(Box::new(to), role, filter), Ty::Entity(entity).many(AggregateKind::Any))
    }

    fn path_filter(&mut self, filter: &'m PathCondition, near: &Ty) -> Option<Rc<PathFilter<'m>>> {
        let entity = self.entity(&filter.extent, self.side_of(near));
        let slot = self.declare(&filter.extent.name.text, entity.map_or(Ty::Unknown, Ty::Entity));
        let condition = filter.condition.as_ref().map(|condition| self.condition(condition));
        Some(Rc::new(PathFilter { entity: entity?, slot, condition }))
    }

    fn leaf_type(&self, mut ty: Ty) -> Ty {
        while self.sort(&ty) == Sort::Aggregate {
            ty = self.ev.member_type(&ty);
        }
        ty
    }
}

fn literal<'m>(literal: &'m Literal) -> Typed<'m> {
    let (value, ty) = match literal {
        Literal::Integer(integer) => ((*integer).into(), Ty::Integer),
        Literal::Real(real) => ((*real).into(), Ty::Real),
        Literal::String(text) => (text.as_str().into(), Ty::Text),
        Literal::Binary(bits) => {
            let bits: String = bits.iter().map(|&bit| if bit { '1' } else { '0' }).collect();
            (Value::Binary(bits.into(), Tag::NONE), Ty::Binary)
        }
        Literal::Logical(logical) => (Logical::from(*logical).into(), Ty::Logical),
        Literal::Indeterminate => return nothing(),
    };
    (Op::Literal(value), ty)
}

pub(super) fn common(types: Vec<Ty>) -> Ty {
    let is_number = |ty: &Ty| matches!(ty, Ty::Integer | Ty::Real | Ty::Number);
    let both = |a: Ty, b: Ty| match a == b {
        true => a,
        false if is_number(&a) && is_number(&b) => Ty::Number,
        false => Ty::Unknown,
    };
    types.into_iter().reduce(both).unwrap_or_default()
}
