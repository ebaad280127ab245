//! `eval` only dispatches. Its arms are kept out of line so that its stack frame stays small.

use std::mem;

use stepflow_dictionary::AggregateKind;
use stepflow_express::ast::{BinaryOp, BuiltIn};

use super::Run;
use super::operator::{adds_nothing, on_reals};
use crate::code::{Case, Child, Field, For, Node, Op, Variable};
use crate::fault::mismatch;
use crate::types::Shape;
use crate::{Aggregate, Conversion, LayoutId, Logical, Result, Tag, Text, Value};

impl<'m> Run<'_, 'm> {
    #[inline]
    pub fn eval(&mut self, node: &Node<'m>) -> Result<Value<'m>> {
        match &node.op {
            Op::Variable(Variable::Own(slot)) => Ok(self.slot(*slot).clone()),
            Op::Literal(value) => Ok(value.clone()),
            _ => self.compound(node),
        }
    }

    /// The value of a literal, a variable or a member of one, where it is: most operands are such.
    #[inline]
    pub(super) fn peek<'a>(&'a self, node: &'a Node<'m>) -> Option<&'a Value<'m>> {
        let plain = |node: &'a Node<'m>| match &node.op {
            Op::Variable(Variable::Own(slot)) => self.ev.stack.get(self.frame.0 + *slot as usize),
            Op::Literal(value) => Some(value),
            _ => None,
        };
        let Op::Index(operands) = &node.op else { return plain(node) };
        match (plain(&operands[0])?, plain(&operands[1])?) {
            (Value::Aggregate(members), &Value::Integer(index, _)) => {
                members.get(members.position(index)?)
            }
            _ => None,
        }
    }

    fn compound(&mut self, node: &Node<'m>) -> Result<Value<'m>> {
        let mut result = match &node.op {
            Op::Literal(value) => Ok(value.clone()),
            Op::Variable(variable) => Ok(self.variable(*variable).clone()),
            Op::Take(slot) => Ok(mem::take(self.slot(*slot))),
            Op::Constant(constant) => self.constant(*constant),
            Op::Attribute(owner, selector) => self.attribute_of(owner, selector),
            Op::Group(owner, entity, answers) => self.group(owner, entity, answers),
            Op::Index(operands) => match self.peek(node) {
                Some(member) => return Ok(member.clone()),
                None => self.index(operands),
            },
            Op::Slice(operands) => self.slice(operands),
            Op::Negate(operand) => self.negate(operand),
            Op::Not(_) | Op::And(_) | Op::Or(_) | Op::Comparison(..) | Op::Interval(..) => {
                return self.logical(node).map(Value::from);
            }
            Op::Operation(first, rest) => self.operation(first, rest),
            Op::Aggregate(kind, elements) => self.aggregate(*kind, elements),
            Op::Query(filter) => self.query(filter),
            Op::If(branches, otherwise) => self.if_value(branches, otherwise.as_deref()),
            Op::Case(case) => self.case_value(case),
            Op::For(each) => self.for_values(each),
            Op::Forward(from, selector, filter) => self.forward(from, selector, filter.as_deref()),
            Op::Backward(to, role, filter) => self.backward(to, *role, filter),
            Op::BuiltIn(function, arguments) => self.built_in(*function, arguments),
            Op::TypeTest(test) => self.type_test(test),
            Op::UsedIn(operands, roles) => self.used_in(operands, roles),
            Op::Extent(entity) => self.extent(*entity).map(Value::Aggregate),
            Op::Call(function, arguments) => self.call(*function, arguments),
            Op::External(call, arguments) => self.call_host(*call, arguments),
            Op::Construct(layout, fields) => self.construct(*layout, fields),
            Op::Convert(operand, conversion) => self.converted(operand, *conversion),
            Op::Rebase(operands) => self.rebased(operands),
            Op::Invalid(fault) => Err(fault.clone()),
        };
        if let Err(fault) = result {
            result = Err(node.at.blame(fault));
        }
        result
    }

    /// Whether a condition is `TRUE`.
    #[inline]
    pub fn holds(&mut self, condition: &Node<'m>) -> Result<bool> {
        Ok(self.logical(condition)? == Logical::True)
    }

    pub fn all_hold(&mut self, conditions: &[Node<'m>]) -> Result<bool> {
        for condition in conditions {
            if !self.holds(condition)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// `?` counts as `UNKNOWN`.
    pub(crate) fn logical(&mut self, node: &Node<'m>) -> Result<Logical> {
        let result = match &node.op {
            Op::Not(operand) => self.logical(operand).map(|logical| !logical),
            Op::And(operands) => self.junction(operands, Logical::False),
            Op::Or(operands) => self.junction(operands, Logical::True),
            Op::Comparison(operator, operands) => self.comparison(*operator, operands),
            Op::Interval(operators, operands) => self.interval(*operators, operands),
            Op::BuiltIn(BuiltIn::Exists, operand) => match self.peek(&operand[0]) {
                Some(value) => return Ok(value.is_set().into()),
                None => self.eval(&operand[0]).map(|value| value.is_set().into()),
            },
            Op::TypeTest(test) => match self.known_answer(test) {
                Some(answer) => return Ok(answer),
                None => self.type_test(test).and_then(|value| as_logical(&value)),
            },
            _ => self.eval(node).and_then(|value| as_logical(&value)),
        };
        result.map_err(|fault| node.at.blame(fault))
    }

    /// Stops at the first operand that decides the result.
    fn junction(&mut self, operands: &[Node<'m>], decisive: Logical) -> Result<Logical> {
        let mut result = !decisive;
        for operand in operands {
            match self.logical(operand)? {
                logical if logical == decisive => return Ok(decisive),
                Logical::Unknown => result = Logical::Unknown,
                _ => {}
            }
        }
        Ok(result)
    }

    /// `None` for `?`.
    pub fn whole_number(&mut self, node: &Node<'m>) -> Result<Option<i64>> {
        let value = self.eval(node)?;
        match value.integer() {
            None if value.is_set() => {
                Err(node.at.blame(mismatch(format!("{value} is not a whole number"))))
            }
            integer => Ok(integer),
        }
    }

    #[inline(never)]
    fn index(&mut self, [whole, index]: &[Node<'m>; 2]) -> Result<Value<'m>> {
        let (whole, index) = (self.eval(whole)?, self.whole_number(index)?);
        match (&whole, index) {
            (Value::Aggregate(members), Some(index)) => {
                Ok(members.position(index).and_then(|at| members.get(at)).cloned().into())
            }
            _ => self.part(whole, index, index),
        }
    }

    #[inline(never)]
    fn slice(&mut self, [whole, first, last]: &[Node<'m>; 3]) -> Result<Value<'m>> {
        let (whole, first) = (self.eval(whole)?, self.whole_number(first)?);
        let last = self.whole_number(last)?;
        self.part(whole, first, last)
    }

    fn part(
        &mut self,
        whole: Value<'m>,
        first: Option<i64>,
        last: Option<i64>,
    ) -> Result<Value<'m>> {
        let (Some(first), Some(last)) = (first, last) else { return Ok(Value::Indeterminate) };
        self.ev.spend(whole.text().map_or(0, str::len) / 64)?;
        let cut = |text: &Text<'m>| -> Option<Text<'m>> {
            let skipped = usize::try_from(first).ok()?.checked_sub(1)?;
            let more = usize::try_from(last.checked_sub(first)?).ok()?;
            let mut starts = text.char_indices().map(|(at, _)| at).chain([text.len()]);
            let range = starts.nth(skipped)?..starts.nth(more)?;
            Some(match text {
                Text::Borrowed(text) => Text::Borrowed(&text[range]),
                Text::Shared(text) => text[range].to_owned().into(),
            })
        };
        match &whole {
            Value::Indeterminate => Ok(whole),
            Value::Text(text, _) => Ok(cut(text).map(|cut| Value::Text(cut, Tag::NONE)).into()),
            Value::Binary(bits, _) => Ok(cut(bits).map(|cut| Value::Binary(cut, Tag::NONE)).into()),
            _ => Err(mismatch(format!("{} has no such parts", self.ev.describe(&whole)))),
        }
    }

    #[inline(never)]
    fn operation(&mut self, first: &Node<'m>, rest: &[(BinaryOp, Node<'m>)]) -> Result<Value<'m>> {
        let mut result = self.eval(first)?;
        for (operator, operand) in rest {
            if let Value::Real(real, tag) = &mut result
                && let Some(&Value::Real(other, _)) = self.peek(operand)
                && let Some(next) = on_reals(*operator, *real, other)
            {
                (*real, *tag) = (next, Tag::NONE);
                continue;
            }
            if self.ev.trial.is_some()
                && let Some(nothing) = self.share_nothing(&result, operand)
            {
                return Ok(nothing);
            }
            let operand = self.eval(operand)?;
            if *operator != BinaryOp::Add || !adds_nothing(&result, &operand) {
                result = self.apply(*operator, result, operand)?;
            }
        }
        Ok(result)
    }

    #[inline(never)]
    fn aggregate(
        &mut self,
        kind: AggregateKind,
        elements: &[(Node<'m>, Option<Child<'m>>)],
    ) -> Result<Value<'m>> {
        let mut members = Vec::with_capacity(elements.len());
        for (element, repetition) in elements {
            let member = self.eval(element)?;
            let Some(repetition) = repetition else {
                members.push(member);
                continue;
            };
            let count = self.whole_number(repetition)?.unwrap_or(0).max(0);
            let size = members.len().saturating_add(count.try_into().unwrap_or(usize::MAX));
            self.ev.check_size(size)?;
            self.ev.spend(size - members.len())?;
            members.resize(size, member);
        }
        self.ev.checked(Aggregate::new(kind, members).into())
    }

    #[inline(never)]
    fn if_value(
        &mut self,
        branches: &[(Node<'m>, Node<'m>)],
        otherwise: Option<&Node<'m>>,
    ) -> Result<Value<'m>> {
        for (condition, value) in branches {
            if self.holds(condition)? {
                return self.eval(value);
            }
        }
        otherwise.map_or(Ok(Value::Indeterminate), |value| self.eval(value))
    }

    #[inline(never)]
    fn case_value(&mut self, case: &Case<'m, Node<'m>>) -> Result<Value<'m>> {
        self.choose(case)?.map_or(Ok(Value::Indeterminate), |value| self.eval(value))
    }

    pub(super) fn choose<'c, T>(&mut self, case: &'c Case<'m, T>) -> Result<Option<&'c T>> {
        let selector = self.eval(&case.selector)?;
        for (labels, action) in &case.actions {
            for label in labels {
                let label = self.eval(label)?;
                if self.equal(&selector, &label)? == Logical::True {
                    return Ok(Some(action));
                }
            }
        }
        Ok(case.otherwise.as_ref())
    }

    #[inline(never)]
    fn for_values(&mut self, each: &For<'m>) -> Result<Value<'m>> {
        let Some(mut turns) = self.start_loop(&each.control)? else {
            return Ok(Value::Indeterminate);
        };
        let mut members = Vec::with_capacity(turns.expected());
        while self.next_turn(&each.control, &mut turns)? {
            if self.all_hold(&each.conditions)? {
                members.extend(Some(self.eval(&each.value)?).filter(Value::is_set));
                self.ev.check_size(members.len())?;
            }
        }
        let members = self.ev.aggregate(each.kind, members);
        self.ev.checked(members)
    }

    #[inline(never)]
    fn construct(&mut self, layout: LayoutId, fields: &[Field<'m>]) -> Result<Value<'m>> {
        let mut values = Vec::new();
        values.resize_with(self.ev.layout(layout).slots.len(), Value::default);
        for field in fields {
            let value = &mut values[field.position];
            *value = self.eval(&field.value)?;
            self.ev.convert(value, field.conversion);
        }
        let built = self.ev.build(layout, values);
        self.ev.checked(built.into())
    }

    #[inline(never)]
    fn converted(&mut self, operand: &Node<'m>, conversion: Conversion) -> Result<Value<'m>> {
        let mut value = self.eval(operand)?;
        self.ev.convert(&mut value, conversion);
        Ok(value)
    }

    #[inline(never)]
    fn rebased(&mut self, [array, lower]: &[Node<'m>; 2]) -> Result<Value<'m>> {
        let shape = Shape::aggregate(AggregateKind::Array, self.whole_number(lower)?, None);
        self.converted(array, Conversion { shape, ..Conversion::NONE })
    }
}

pub(super) fn as_logical(value: &Value) -> Result<Logical> {
    match value {
        Value::Logical(logical, _) => Ok(*logical),
        Value::Indeterminate => Ok(Logical::Unknown),
        _ => Err(mismatch(format!("{value} is not TRUE, FALSE or UNKNOWN"))),
    }
}
