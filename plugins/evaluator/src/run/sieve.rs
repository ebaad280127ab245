//! Narrows `QUERY(y <* entity | f(x, y))` to a few candidates, where `f` asks of `y` only whether
//! one of its attributes shares members with other aggregates: `SIZEOF(... * y.attribute)`.
//!
//! STEP's `item_in_context` is such a function, and is put to every point with every context.
//! So `f` is run once, on a stand-in that shares nothing, while those aggregates are noted.
//! For each `y` that has none of their members, `f` would take the same course to the same result.

use std::cell::OnceCell;

use stepflow_dictionary::AggregateKind;
use stepflow_express::ast::{self, BinaryOp, BuiltIn, Declaration, Expr, ExprKind, Stmt};

use super::Run;
use super::filter::Index;
use crate::code::{Filter, Op, RoutineId, Selector, Variable};
use crate::routine::Source;
use crate::{Aggregate, Made, Uses, Value};

pub(crate) struct Sieve {
    /// Which of the filter's conditions is the call.
    condition: usize,
    /// The filter's members by those of their attribute. `None` if one has no aggregate there.
    index: OnceCell<Option<Index>>,
}

/// A run on the stand-in.
#[derive(Default)]
pub(crate) struct Trial<'m> {
    hashes: Vec<u32>,
    attribute: Option<Selector<'m>>,
}

impl<'m> Trial<'m> {
    /// What `known * stand_in.attribute` comes to.
    #[cold]
    pub(super) fn share_nothing(
        &mut self,
        known: &Value<'m>,
        selector: &Selector<'m>,
    ) -> Value<'m> {
        let Selector { name, owner, .. } = *selector;
        self.attribute.get_or_insert_with(|| Selector {
            name,
            owner,
            accesses: Default::default(),
        });
        self.hashes.extend(known.members().iter().map(|member| member.identity_hash() as u32));
        known.is_set().then(|| Aggregate::new(AggregateKind::Set, Vec::new())).into()
    }
}

impl<'m> Run<'_, 'm> {
    /// The positions of the members that may meet the conditions, if those can be narrowed down.
    pub(super) fn sift(&mut self, filter: &Filter<'m>, source: &Aggregate<'m>) -> Option<Vec<u32>> {
        let sieve = filter.sieve.get_or_init(|| self.sieve_for(filter)).as_ref()?;
        let layout = self.ev.layout_of(source.first()?)?;
        if self.ev.trial.is_some() {
            return None;
        }
        // Each stand-in is new, so that cached calls keep a trial from going round, and no more.
        self.ev.trials += 1;
        *self.slot(filter.slot) = Value::Made(Made { layout, index: self.ev.trials });
        self.ev.trial = Some(Trial::default());
        let top = self.ev.open_frame(&[], 0);
        let holds = self.holds(&filter.conditions[sieve.condition]);
        self.ev.close_frame(top);
        let Trial { hashes, attribute } = self.ev.trial.take()?;
        if holds.ok()? {
            return None;
        }
        let Some(attribute) = attribute else { return Some(Vec::new()) };
        let index = sieve.index.get_or_init(|| self.index_by(source, &attribute)).as_ref()?;
        let mut candidates: Vec<_> =
            hashes.into_iter().flat_map(|it| index.positions(it)).collect();
        candidates.sort_unstable();
        candidates.dedup();
        Some(candidates)
    }

    fn index_by(&mut self, source: &Aggregate<'m>, attribute: &Selector<'m>) -> Option<Index> {
        let mut found = Vec::new();
        for (position, member) in (0..).zip(source.iter()) {
            let Value::Aggregate(keys) = self.select(member, attribute).ok()? else { return None };
            found.extend(keys.iter().map(|key| (key.identity_hash() as u32, position)));
        }
        Some(Index::new(&found))
    }

    fn sieve_for(&self, filter: &Filter<'m>) -> Option<Sieve> {
        // In a mapping, a call may have effects, and other values than a stand-in are `Made`.
        if !matches!(filter.source.op, Op::Extent(_)) || !self.ev.namespaces.is_empty() {
            return None;
        }
        filter.conditions.iter().enumerate().find_map(|(condition, node)| {
            let Op::Call(function, arguments) = &node.op else { return None };
            let mut users =
                (0..arguments.len()).filter(|&at| arguments[at].uses.meets(Uses::of(filter.slot)));
            let (argument, None) = (users.next()?, users.next()) else { return None };
            let is_member = matches!(arguments[argument].op, Op::Variable(Variable::Own(_)));
            (is_member && self.only_intersects(*function, argument))
                .then(|| Sieve { condition, index: OnceCell::new() })
        })
    }

    fn only_intersects(&self, function: RoutineId, position: usize) -> bool {
        let Source::Declared(Declaration::Function(function)) = self.ev.routines[function].source
        else {
            return false;
        };
        let Some(parameter) = function.parameters.get(position) else { return false };
        let mut usage =
            Usage { function, parameter: &parameter.name.text, position, attribute: None };
        let body = &function.body;
        body.declarations.is_empty()
            && body
                .locals
                .iter()
                .flat_map(|local| local.initial.iter().chain(local.ty.expressions()))
                .all(|it| usage.allows(it))
            && body.statements.iter().all(|statement| usage.allows_statement(statement))
    }
}

/// Looks at each use of a parameter: it may be intersected, or passed on to the function itself.
struct Usage<'a> {
    function: &'a ast::Algorithm,
    parameter: &'a str,
    position: usize,
    attribute: Option<&'a ast::Name>,
}

impl<'a> Usage<'a> {
    fn allows_statement(&mut self, statement: &'a Stmt) -> bool {
        statement.expressions().into_iter().all(|expression| self.allows(expression))
            && statement.statements().into_iter().all(|inner| self.allows_statement(inner))
    }

    fn allows(&mut self, expression: &'a Expr) -> bool {
        if let Some((other, attribute)) = self.intersection(expression) {
            return self.attribute.get_or_insert(attribute).is(&attribute.text)
                && self.allows(other);
        }
        let own = &self.function.name.text;
        let is_recursion = matches!(&expression.kind, ExprKind::Call(it) if it.callee.name.is(own));
        !self.is_parameter(expression)
            && expression.operands().into_iter().enumerate().all(|(position, operand)| {
                is_recursion && position == self.position && self.is_parameter(operand)
                    || self.allows(operand)
            })
    }

    /// `SIZEOF(other * parameter.attribute)`
    fn intersection(&self, expression: &'a Expr) -> Option<(&'a Expr, &'a ast::Name)> {
        let ExprKind::BuiltIn(BuiltIn::SizeOf, arguments) = &expression.kind else { return None };
        let ExprKind::Operation(other, rest) = &arguments.first()?.kind else { return None };
        let [(BinaryOp::Multiply, operand)] = rest.as_slice() else { return None };
        let ExprKind::Attribute(owner, attribute) = &operand.kind else { return None };
        // The compiler makes a type test of an intersection with `TYPEOF`.
        let is_plain = !matches!(other.kind, ExprKind::BuiltIn(BuiltIn::TypeOf, _));
        (is_plain && self.is_parameter(owner)).then_some((other, attribute))
    }

    fn is_parameter(&self, expression: &Expr) -> bool {
        matches!(&expression.kind, ExprKind::Name(name) if name.is(self.parameter))
    }
}
