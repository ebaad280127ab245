//! The life of a class: decided, prepared, assigned, written.

use std::mem;

use stepflow_evaluator::{Aggregate, Evaluator, Frame, LayoutId, Made, Result, Value};
use stepflow_plugin::dictionary::AggregateKind;
use stepflow_plugin::{Diagnostic, Id, Origin};

use super::{Class, ClassState, Engine, Entry, Record, SlotState};
use crate::output::Draft;
use crate::plan::{Kind, Partition};

/// The number of an instance of a view that only serves a schema map.
const UNWRITTEN: Id = Id(u64::MAX);

impl<'m> Engine<'_, 'm> {
    /// Begins work on the tuple in a frame. Gives the origin to go back to.
    #[inline]
    pub(super) fn enter(
        &mut self,
        ev: &mut Evaluator<'m>,
        index: usize,
        frame: Frame,
    ) -> Result<Option<Origin>> {
        let partition = &self.plan.partitions[index];
        self.dependent_calls += i64::from(self.kind_of(index) == Kind::Dependent);
        if self.dependent_calls > self.job.tuning.max_calls {
            let message = format!(
                "dependent maps are called with more than {} different arguments",
                self.job.tuning.max_calls
            );
            let fault = Diagnostic::error("express.limit", message)
                .hint("if it does come to an end, raise the option `max-calls`");
            return Err(fault.at(partition.at).into());
        }
        ev.descend(1)?;
        let own = self.origin_of(&ev.variables(frame)[..partition.sources.len()]).or(ev.origin);
        Ok(mem::replace(&mut ev.origin, own))
    }

    #[inline]
    pub(super) fn leave(&mut self, ev: &mut Evaluator<'m>, origin: Option<Origin>) {
        ev.origin = origin;
        ev.ascend(1);
    }

    /// That of the first source instance, or instance of a view.
    pub(super) fn origin_of(&self, sources: &[Value<'m>]) -> Option<Origin> {
        sources.iter().find_map(|source| match source {
            Value::Stored(instance) => Some((*instance).into()),
            Value::Made(made) => {
                self.classes[self.instances[made.index as usize].class as usize].origin
            }
            _ => None,
        })
    }

    /// Gives a class its instances, or its result. Its tuples are in `count` frames.
    pub(super) fn decide(
        &mut self,
        ev: &mut Evaluator<'m>,
        index: usize,
        frames: Frame,
        count: usize,
    ) -> Result<Entry<'m>> {
        let partition = &self.plan.partitions[index];
        let each_frame = || (0..count).map(|tuple| frames.after(tuple * partition.frame_size));
        for frame in each_frame() {
            for source in &ev.variables(frame)[..partition.sources.len()] {
                if let Value::Stored(instance) = source {
                    self.taken[ev.stored_layout(*instance).index()] = true;
                }
            }
        }
        let number = self.variant_for(ev, index, frames, count)?;
        let variant = self.variants[number as usize].clone();
        if let Some((node, is_uniform)) = variant.result {
            let (mut result, mut state) = (Value::Indeterminate, SlotState::Open);
            for frame in each_frame().take(if *is_uniform { 1 } else { count }) {
                self.set_locals(ev, frame, &partition.late_locals)?;
                let value = self.eval(ev, frame, node)?;
                self.agree(ev, (&mut result, &mut state), value, node);
            }
            return Ok(Entry::Returned(number, result));
        }
        let (class, first_instance) = (self.classes.len() as u32, self.instances.len() as u32);
        for (at, outline) in variant.targets[..variant.single_targets].iter().enumerate() {
            let kept = if at == 0 && variant.replaces {
                self.writer.inherit_number(&ev.variables(frames)[0])
            } else {
                None
            };
            let instance = self.add_instance(ev, class, at, outline.layout, kept);
            each_frame().for_each(|frame| {
                ev.variables_mut(frame)[outline.target.slot as usize] = instance.clone();
            });
        }
        let first_row = self.rows.len() as u32;
        each_frame()
            .for_each(|frame| self.rows.extend_from_slice(&ev.variables(frame)[..partition.width]));
        let (tuples, state) = (count as u32, ClassState::Queued);
        self.classes.push(Class {
            variant: number,
            first_row,
            tuples,
            first_instance,
            state,
            origin: ev.origin,
        });
        self.queue.push_back(class);
        Ok(Entry::Class(class))
    }

    pub(super) fn add_instance(
        &mut self,
        ev: &Evaluator<'m>,
        class: u32,
        target: usize,
        layout: LayoutId,
        id: Option<Id>,
    ) -> Value<'m> {
        let is_written = self.plan.is_view || ev.layout(layout).schema != self.plan.views;
        let id = id.unwrap_or_else(|| if is_written { self.writer.next_id() } else { UNWRITTEN });
        self.instances.push(Record { id, layout, class, target: target as u32, first_value: 0 });
        Value::Made(Made { layout, index: self.instances.len() as u32 - 1 })
    }

    pub(super) fn make_room(&mut self, ev: &Evaluator<'m>, instance: u32) {
        let record = &mut self.instances[instance as usize];
        record.first_value = self.values.len() as u32;
        let end = self.values.len() + ev.layout(record.layout).slots.len();
        for _ in self.values.len()..end {
            self.values.push(Value::Indeterminate);
            self.states.push(SlotState::Open);
        }
    }

    /// Opens a frame with the variables of one tuple.
    pub(super) fn open_tuple(&self, ev: &mut Evaluator<'m>, class: &Class, tuple: u32) -> Frame {
        let partition = &self.plan.partitions[self.variants[class.variant as usize].partition];
        let row = &self.rows[class.first_row as usize + tuple as usize * partition.width..];
        ev.open_frame(&row[..partition.width], partition.frame_size)
    }

    /// Makes room for the attributes, and computes the locals that have waited.
    pub(super) fn prepare(&mut self, ev: &mut Evaluator<'m>, number: u32) -> Result<()> {
        let class = self.classes[number as usize];
        let variant = self.variants[class.variant as usize].clone();
        let partition = &self.plan.partitions[variant.partition];
        match class.state {
            ClassState::Queued => self.classes[number as usize].state = ClassState::ComputingLocals,
            ClassState::ComputingLocals => {
                let message = "a LOCAL of this map needs what the map makes from it";
                return Err(Diagnostic::error("mapping.cycle", message).at(partition.at).into());
            }
            _ => return Ok(()),
        }
        (0..variant.single_targets as u32)
            .for_each(|at| self.make_room(ev, class.first_instance + at));
        for outline in &variant.targets[variant.single_targets..] {
            let none = Aggregate::new(AggregateKind::Any, Vec::new());
            self.aggregates.insert((number, outline.target.number), none.into());
        }
        if let (true, Value::Stored(source)) =
            (variant.replaces, self.rows.get(class.first_row as usize).cloned().unwrap_or_default())
        {
            let (first, outline) =
                (self.instances[class.first_instance as usize].first_value, &variant.targets[0]);
            self.writer.inherit_values(
                ev,
                source,
                outline.layout,
                &outline.places,
                &mut self.values[first as usize..],
            );
        }
        if !partition.late_locals.is_empty() {
            (0..class.tuples)
                .try_for_each(|tuple| self.set_late_locals(ev, &class, partition, tuple))?;
        }
        self.classes[number as usize].state = ClassState::Prepared;
        Ok(())
    }

    fn set_late_locals(
        &mut self,
        ev: &mut Evaluator<'m>,
        class: &Class,
        partition: &Partition<'m>,
        tuple: u32,
    ) -> Result<()> {
        let (frame, first) = (self.open_tuple(ev, class, tuple), class.first_row as usize);
        for local in &partition.late_locals {
            let slot = local.slot as usize;
            let is_known = local.is_uniform && tuple > 0;
            let value = if is_known {
                self.rows[first + slot].clone()
            } else {
                self.eval(ev, frame, &local.value)?
            };
            self.rows[first + tuple as usize * partition.width + slot] = value.clone();
            ev.variables_mut(frame)[slot] = value;
        }
        ev.close_frame(frame);
        Ok(())
    }

    /// Runs the assignments of a class, unless they have run or are running.
    pub(super) fn complete(&mut self, ev: &mut Evaluator<'m>, number: u32) -> Result<()> {
        let class = self.classes[number as usize];
        if matches!(class.state, ClassState::Running | ClassState::Done) {
            return Ok(());
        }
        ev.descend(1)?;
        let (origin, mark) = (mem::replace(&mut ev.origin, class.origin), self.values.len());
        self.prepare(ev, number)?;
        self.classes[number as usize].state = ClassState::Running;
        let variant = self.variants[class.variant as usize].clone();
        self.assign_all(ev, number, &variant)?;
        self.classes[number as usize].state = ClassState::Done;
        if !self.keeps {
            for (index, outline) in (class.first_instance..).zip(&variant.targets) {
                match self
                    .aggregates
                    .get(&(number, outline.target.number))
                    .filter(|_| outline.target.is_aggregate)
                    .cloned()
                {
                    None => self.write(ev, Made { layout: outline.layout, index })?,
                    Some(instances) => {
                        for instance in instances.members() {
                            let Value::Made(instance) = *instance else { continue };
                            self.write(ev, instance)?;
                        }
                    }
                }
            }
            self.values.truncate(mark);
            self.states.truncate(mark);
        }
        self.leave(ev, origin);
        Ok(())
    }

    pub(super) fn write(&mut self, ev: &mut Evaluator<'m>, instance: Made) -> Result<()> {
        let Record { id, layout, class, target, first_value } =
            self.instances[instance.index as usize];
        let class = &self.classes[class as usize];
        let variant = &self.variants[class.variant as usize];
        let outline = &variant.targets[target as usize];
        if id == UNWRITTEN {
            return Ok(());
        }
        let values = &self.values[first_value as usize..][..outline.places.len()];
        let draft = Draft {
            id,
            layout,
            values,
            places: &outline.places,
            at: Some(outline.target.at),
            origin: class.origin,
        };
        self.writer.write(ev, &draft, &|made| self.instances[made.index as usize].id)
    }
}
