//! Assignments, in their order or ahead of it.

use std::mem;
use std::rc::Rc;

use stepflow_evaluator::{Aggregate, Evaluator, Frame, Made, Node, Result, Run, Value};
use stepflow_plugin::Diagnostic;
use stepflow_plugin::dictionary::{AggregateKind, Type};

use super::variant::Variant;
use super::{ClassState, Engine, SlotState};
use crate::plan::{Assignment, Step};

/// One pass over the steps of a class, for one of its tuples.
#[derive(Clone, Copy)]
struct Pass<'v, 'p, 'm> {
    class: u32,
    variant: &'v Variant<'p, 'm>,
    frame: Frame,
    purpose: Purpose,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Purpose {
    /// Only makes the instances of aggregate targets, so that assignments can refer ahead.
    Rehearse,
    Assign,
    /// For a further tuple, whose values must agree with those before.
    Confirm,
}

impl<'p, 'm> Engine<'p, 'm> {
    pub(super) fn assign_all(
        &mut self,
        ev: &mut Evaluator<'m>,
        number: u32,
        variant: &Variant<'p, 'm>,
    ) -> Result<()> {
        let class = self.classes[number as usize];
        if variant.is_declarative && class.tuples > 1 {
            let mut assignments = variant.steps.iter().filter_map(|step| step.plain());
            return assignments
                .try_for_each(|assignment| self.settle(ev, number, variant, assignment));
        }
        let rehearsals = (0..class.tuples)
            .filter(|_| variant.can_rehearse)
            .map(|tuple| (tuple, Purpose::Rehearse));
        let purpose = |tuple| if tuple == 0 { Purpose::Assign } else { Purpose::Confirm };
        for (tuple, purpose) in
            rehearsals.chain((0..class.tuples).map(|tuple| (tuple, purpose(tuple))))
        {
            let pass =
                Pass { class: number, variant, frame: self.open_tuple(ev, &class, tuple), purpose };
            for outline in &variant.targets[variant.single_targets..] {
                let instances = self.aggregates[&(number, outline.target.number)].clone();
                ev.variables_mut(pass.frame)[outline.target.slot as usize] = instances;
            }
            let mut steps = variant.steps.iter().filter(|step| tuple == 0 || !step.is_uniform());
            steps.try_for_each(|step| self.step(ev, pass, step))?;
            ev.close_frame(pass.frame);
        }
        Ok(())
    }

    fn step(
        &mut self,
        ev: &mut Evaluator<'m>,
        pass: Pass<'_, 'p, 'm>,
        step: &Step<'m>,
    ) -> Result<()> {
        match step {
            Step::Assign(assignment) => self.assign(ev, pass, assignment),
            Step::Local(statement) => Run::new(ev, self, pass.frame).execute(statement),
            Step::Loop(control, steps) => {
                let Some(mut turns) = Run::new(ev, self, pass.frame).start_loop(control)? else {
                    return Ok(());
                };
                while Run::new(ev, self, pass.frame).next_turn(control, &mut turns)? {
                    steps.iter().try_for_each(|step| self.step(ev, pass, step))?;
                }
                Ok(())
            }
        }
    }

    #[inline]
    fn assign(
        &mut self,
        ev: &mut Evaluator<'m>,
        pass: Pass<'_, 'p, 'm>,
        assignment: &Assignment<'m>,
    ) -> Result<()> {
        let Some(target) = pass.variant.position(assignment.target) else { return Ok(()) };
        let instance = match &assignment.instance {
            Some(index) => self.indexed_instance(ev, pass, target, index)?,
            None => self.classes[pass.class as usize].first_instance + target as u32,
        };
        let Some(slot) = self.slot_of(ev, instance, assignment) else { return Ok(()) };
        if pass.purpose == Purpose::Rehearse || self.states[slot] == SlotState::Settled {
            return Ok(());
        }
        let (between, after) = match pass.variant.is_declarative {
            true => (SlotState::Computing, SlotState::Settled),
            false => (SlotState::Open, SlotState::Open),
        };
        self.states[slot] = between;
        let value = self.eval(ev, pass.frame, &assignment.value)?;
        self.states[slot] = after;
        match &assignment.member {
            Some(index) => self.assign_member(ev, pass.frame, instance, slot, index, value)?,
            None if pass.purpose == Purpose::Confirm => {
                self.agree_at(ev, slot, value, &assignment.value);
            }
            None => self.values[slot].overwrite(value),
        }
        Ok(())
    }

    #[inline]
    fn slot_of(
        &self,
        ev: &Evaluator<'m>,
        instance: u32,
        assignment: &Assignment<'m>,
    ) -> Option<usize> {
        let record = &self.instances[instance as usize];
        Some(
            record.first_value as usize
                + ev.layout(record.layout).position(assignment.attribute)?,
        )
    }

    /// The instance of an aggregate target, made if its index is new.
    fn indexed_instance(
        &mut self,
        ev: &mut Evaluator<'m>,
        pass: Pass<'_, 'p, 'm>,
        target: usize,
        index: &Node<'m>,
    ) -> Result<u32> {
        let position = self.position(ev, pass.frame, index, 1)?;
        let outline = &pass.variant.targets[target];
        let (key, slot) = ((pass.class, outline.target.number), outline.target.slot as usize);
        if let Some(Value::Made(known)) = self.aggregates[&key].members().get(position) {
            return Ok(known.index);
        }
        let (instance, number) = (
            self.add_instance(ev, pass.class, target, outline.layout, None),
            self.instances.len() as u32 - 1,
        );
        self.make_room(ev, number);
        // With no second owner, the aggregate grows in place.
        ev.variables_mut(pass.frame)[slot] = Value::Indeterminate;
        if let Some(Value::Aggregate(instances)) = self.aggregates.get_mut(&key) {
            Rc::make_mut(instances).replace(position, instance);
            ev.variables_mut(pass.frame)[slot] = Value::Aggregate(instances.clone());
        }
        Ok(number)
    }

    fn assign_member(
        &mut self,
        ev: &mut Evaluator<'m>,
        frame: Frame,
        instance: u32,
        slot: usize,
        index: &Node<'m>,
        value: Value<'m>,
    ) -> Result<()> {
        let record = self.instances[instance as usize];
        let layout = ev.layout(record.layout);
        let first = match &layout.dictionary
            [layout.slots[slot - record.first_value as usize].in_force]
            .domain
        {
            Type::Aggregate(it) if it.kind == AggregateKind::Array => it.lower.unwrap_or(1),
            _ => 1,
        };
        let position = self.position(ev, frame, index, first)?;
        let mut members = match mem::take(&mut self.values[slot]) {
            Value::Aggregate(members) => members,
            _ => Rc::new(Aggregate::new(AggregateKind::Any, Vec::new())),
        };
        Rc::make_mut(&mut members).replace(position, value);
        self.values[slot] =
            ev.checked(Value::Aggregate(members)).map_err(|fault| index.at.blame(fault))?;
        Ok(())
    }

    fn position(
        &mut self,
        ev: &mut Evaluator<'m>,
        frame: Frame,
        index: &Node<'m>,
        first: i64,
    ) -> Result<usize> {
        let given = Run::new(ev, self, frame).whole_number(index)?;
        let Some(position) =
            given.and_then(|given| usize::try_from(given.checked_sub(first)?).ok())
        else {
            let message = format!("the index is {}, and the first is {first}", Value::from(given));
            return Err(Diagnostic::error("express.wrong-value", message).at(index.at).into());
        };
        ev.check_size(position).map(|()| position).map_err(|fault| index.at.blame(fault))
    }

    /// Evaluates one assignment for every tuple of a class.
    fn settle(
        &mut self,
        ev: &mut Evaluator<'m>,
        number: u32,
        variant: &Variant<'p, 'm>,
        assignment: &Assignment<'m>,
    ) -> Result<()> {
        let class = self.classes[number as usize];
        let instance =
            variant.position(assignment.target).map(|target| class.first_instance + target as u32);
        let Some(slot) = instance.and_then(|instance| self.slot_of(ev, instance, assignment))
        else {
            return Ok(());
        };
        match mem::replace(&mut self.states[slot], SlotState::Computing) {
            SlotState::Computing => {
                let fault = Diagnostic::error("mapping.cycle", "this value depends on itself");
                return Err(fault.at(assignment.value.at).into());
            }
            SlotState::Settled => {}
            SlotState::Open => {
                for tuple in 0..if assignment.is_uniform { 1 } else { class.tuples } {
                    let frame = self.open_tuple(ev, &class, tuple);
                    let value = self.eval(ev, frame, &assignment.value)?;
                    ev.close_frame(frame);
                    self.agree_at(ev, slot, value, &assignment.value);
                }
            }
        }
        self.states[slot] = SlotState::Settled;
        Ok(())
    }

    fn agree_at(&mut self, ev: &mut Evaluator<'m>, slot: usize, value: Value<'m>, node: &Node<'m>) {
        let (mut known, mut state) = (mem::take(&mut self.values[slot]), self.states[slot]);
        self.agree(ev, (&mut known, &mut state), value, node);
        (self.values[slot], self.states[slot]) = (known, state);
    }

    /// The tuples of a class give a value only if all that give one give the same.
    #[inline]
    pub(super) fn agree(
        &mut self,
        ev: &mut Evaluator<'m>,
        (known, state): (&mut Value<'m>, &mut SlotState),
        value: Value<'m>,
        node: &Node<'m>,
    ) {
        if *state == SlotState::Settled || !value.is_set() {
            return;
        }
        if !known.is_set() {
            *known = value;
        } else if !are_alike(known, &value) {
            let message = format!(
                "sources with one key disagree: {} and {}",
                ev.describe(known),
                ev.describe(&value)
            );
            let warning = Diagnostic::warning("mapping.disagreement", message)
                .hint("the value is left unset; add it to IDENTIFIED_BY, or choose one");
            self.job
                .context
                .report(ev.origin.into_iter().fold(warning.at(node.at), Diagnostic::at));
            (*known, *state) = (Value::Indeterminate, SlotState::Settled);
        }
    }

    /// An attribute of a target or a view, evaluated now if it has not been.
    pub(super) fn attribute(
        &mut self,
        ev: &mut Evaluator<'m>,
        instance: Made,
        position: usize,
    ) -> Result<Value<'m>> {
        if !self.keeps {
            let message = "the instance of a map cannot be taken apart here";
            let hint = "add its other parts in a subtype map, \
                        or let the map RETURN a constructed instance";
            return Err(Diagnostic::error("mapping.target-gone", message).hint(hint).into());
        }
        let number = self.instances[instance.index as usize].class;
        let class = self.classes[number as usize];
        let variant = self.variants[class.variant as usize].clone();
        if !variant.is_declarative {
            self.complete(ev, number)?;
        } else if class.state != ClassState::Done {
            ev.descend(1)?;
            let origin = mem::replace(&mut ev.origin, class.origin);
            self.prepare(ev, number)?;
            let target = variant.targets[self.instances[instance.index as usize].target as usize]
                .target
                .number;
            let wanted = (target, ev.layout(instance.layout).slots[position].attribute);
            let mut assignments = variant.steps.iter().filter_map(|step| step.plain());
            if let Some(assignment) = assignments.find(|it| (it.target, it.attribute) == wanted) {
                self.settle(ev, number, &variant, assignment)?;
            }
            self.leave(ev, origin);
        }
        Ok(self.values[self.instances[instance.index as usize].first_value as usize + position]
            .clone())
    }
}

/// Each tuple constructs instances of its own, so those count as alike if their values are.
fn are_alike<'m>(a: &Value<'m>, b: &Value<'m>) -> bool {
    let all_alike = |a: &[Value<'m>], b: &[Value<'m>]| {
        a.len() == b.len() && a.iter().zip(b).all(|(a, b)| are_alike(a, b))
    };
    a == b
        || match (a, b) {
            (Value::Built(a), Value::Built(b)) => {
                a.layout == b.layout && all_alike(&a.values, &b.values)
            }
            (Value::Aggregate(a), Value::Aggregate(b)) => all_alike(a, b),
            _ => false,
        }
}
