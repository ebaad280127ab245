//! Assignment to variables and to parts of them.

use std::mem;
use std::rc::Rc;

use stepflow_dictionary::AggregateKind;

use super::{Access, Run};
use crate::code::{Destination, Selector, Statement, Step};
use crate::fault::mismatch;
use crate::lower::Tree;
use crate::{Aggregate, Result, Value};

/// A step of a destination's path, with its index worked out.
enum Part<'p, 'm> {
    Index(i64),
    Attribute(&'p Selector<'m>),
}

type Change<'c, 'm> = &'c mut dyn FnMut(Value<'m>) -> Result<Value<'m>>;

impl<'m> Run<'_, 'm> {
    /// Runs an assignment.
    pub fn execute(&mut self, statement: &Statement<'m>) -> Result<()> {
        let Statement(action, chunks) = statement;
        self.result_of(chunks.for_run(Tree::Statement(action), &self.ev.routines)).map(drop)
    }

    #[inline]
    pub(super) fn assign(
        &mut self,
        destination: &Destination<'m>,
        mut value: Value<'m>,
    ) -> Result<()> {
        if destination.path.is_empty() {
            *self.variable(destination.variable) = value;
            return Ok(());
        }
        self.change(destination, &mut |_| Ok(mem::take(&mut value)))
    }

    /// `INSERT` puts a member after a position, and `REMOVE` takes the one at it.
    pub(super) fn edit(
        &mut self,
        list: &Destination<'m>,
        mut member: Option<Value<'m>>,
        position: Option<i64>,
    ) -> Result<()> {
        let Some(position) = position else { return Ok(()) };
        self.change(list, &mut |list| {
            let Value::Aggregate(mut list) = list else { return Ok(list) };
            match (member.take(), usize::try_from(position)) {
                (Some(member), Ok(at)) if at <= list.len() => {
                    Rc::make_mut(&mut list).insert(at, member);
                }
                (None, Ok(at @ 1..)) if at <= list.len() => Rc::make_mut(&mut list).remove(at - 1),
                _ => {
                    let message = format!("a list of {} has no position {position}", list.len());
                    return Err(mismatch(message));
                }
            }
            Ok(Value::Aggregate(list))
        })
    }

    #[inline(never)]
    fn change(&mut self, destination: &Destination<'m>, change: Change<'_, 'm>) -> Result<()> {
        let blame = |fault| destination.at.blame(fault);
        let mut path = Vec::with_capacity(destination.path.len());
        for step in &destination.path {
            path.push(match step {
                Step::Attribute(selector) => Part::Attribute(selector),
                Step::Index(index) => {
                    let unknown = || blame(mismatch("the index is `?`".into()));
                    Part::Index(self.whole_number(index)?.ok_or_else(unknown)?)
                }
            });
        }
        let mut whole = mem::take(self.variable(destination.variable));
        if let (Value::Indeterminate, Some(blank)) = (&whole, &destination.blank) {
            whole = self.eval(blank)?;
        }
        let changed = self.changed(whole, &path, change).and_then(|whole| self.ev.checked(whole));
        *self.variable(destination.variable) = changed.map_err(blame)?;
        Ok(())
    }

    /// Values are never shared between variables: what others hold too is copied first.
    fn changed(
        &mut self,
        whole: Value<'m>,
        path: &[Part<'_, 'm>],
        change: Change<'_, 'm>,
    ) -> Result<Value<'m>> {
        let Some((part, rest)) = path.split_first() else { return change(whole) };
        match (part, whole) {
            (Part::Index(_), Value::Indeterminate) => {
                self.changed(Aggregate::new(AggregateKind::Any, Vec::new()).into(), path, change)
            }
            (&Part::Index(index), Value::Aggregate(mut members)) => {
                let too_low = || mismatch(format!("the index {index} is below the first"));
                let position = members.position(index).ok_or_else(too_low)?;
                self.ev.check_size(position)?;
                let owned = Rc::make_mut(&mut members);
                let former = owned.replace(position, Value::Indeterminate);
                owned.replace(position, self.changed(former, rest, change)?);
                Ok(Value::Aggregate(members))
            }
            (Part::Index(_), other) => Err(mismatch(format!("{other} is not an aggregate"))),
            (Part::Attribute(_), Value::Indeterminate) => Ok(Value::Indeterminate),
            (Part::Attribute(selector), instance) => {
                let mut built = self.built(instance)?;
                let Access::Explicit(position, domain) =
                    self.ev.access_by_name(selector, built.layout)?
                else {
                    let entity = self.ev.layout(built.layout).name();
                    return Err(mismatch(format!(
                        "`{entity}` has no explicit attribute `{}`",
                        selector.name
                    )));
                };
                let owned = Rc::make_mut(&mut built);
                owned.output.take();
                let former = mem::take(&mut owned.values[position as usize]);
                owned.bulk.remove(&former);
                let mut value = self.changed(former, rest, change)?;
                self.ev.convert(&mut value, domain.conversion);
                owned.bulk.add(&value);
                owned.values[position as usize] = value;
                Ok(Value::Built(built))
            }
        }
    }
}
