//! Runs a plan.
//!
//! A call only decides which instances exist, and queues their assignments. So maps may refer to
//! one another in cycles, and a chain of a million references takes no stack.

mod assign;
mod bind;
mod call;
mod class;
mod order;
mod report;
mod variant;

use std::collections::VecDeque;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use stepflow_evaluator::{Evaluator, Fault, Frame, KeyTable, LayoutId, Made, Node, Result, Run};
use stepflow_evaluator::{SchemaId, Value};
use stepflow_plugin::{Id, Model, ModelBuilder, Origin, Place};

use crate::output::Writer;
use crate::plan::{Kind, Local, Plan};
use crate::{Job, Unmapped};
use variant::Variant;

pub struct Engine<'p, 'm> {
    job: Job<'p>,
    plan: &'p Plan<'m>,
    inputs: &'m [Model],
    writer: Writer<'p, 'm>,
    /// One for each partition.
    tables: Vec<Table<'m>>,
    variants: Vec<Rc<Variant<'p, 'm>>>,
    classes: Vec<Class>,
    /// The classes whose assignments have yet to run.
    queue: VecDeque<u32>,
    /// The variables of their tuples.
    rows: Vec<Value<'m>>,
    instances: Vec<Record>,
    /// The attributes of instances, and how far each has come.
    values: Vec<Value<'m>>,
    states: Vec<SlotState>,
    /// The instances of aggregate targets, by class and number of the target.
    aggregates: FxHashMap<(u32, u32), Value<'m>>,
    /// Whether instances stay until the end, to be read. Otherwise each is written once it is whole.
    keeps: bool,
    is_finished: bool,
    dependent_calls: i64,
    /// By layout: whether a map has taken an instance of it.
    taken: Vec<bool>,
}

#[derive(Default)]
struct Table<'m> {
    entries: KeyTable<'m, Entry<'m>>,
    progress: Progress,
    /// The entries that the binding has, in its order.
    order: Vec<u32>,
    /// The variables of the tuples that entries are waiting with, and the next tuple of each.
    waiting: Vec<Value<'m>>,
    next_waiting: Vec<u32>,
    /// For each pattern of wildcards, the entries that share the other arguments.
    partial_keys: Vec<(u32, KeyTable<'m, Vec<u32>>)>,
    variants: FxHashMap<(Vec<usize>, Option<LayoutId>), u32>,
    only_variant: Option<u32>,
    has_warned: bool,
}

#[derive(Default, Clone, Copy, PartialEq, Eq)]
enum Progress {
    #[default]
    Unbound,
    Binding,
    Bound,
}

/// What a key stands for.
#[derive(Clone)]
enum Entry<'m> {
    /// The first and the last of its tuples.
    Waiting(u32, u32),
    Deciding,
    Refused,
    Class(u32),
    /// With its variant.
    Returned(u32, Value<'m>),
}

/// The tuples that share a key, and the instances that are made of them.
#[derive(Clone, Copy)]
struct Class {
    variant: u32,
    first_row: u32,
    tuples: u32,
    /// Those of the targets that are no aggregates follow one another.
    first_instance: u32,
    state: ClassState,
    origin: Option<Origin>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum ClassState {
    Queued,
    ComputingLocals,
    Prepared,
    Running,
    Done,
}

#[derive(Clone, Copy)]
struct Record {
    id: Id,
    layout: LayoutId,
    class: u32,
    /// Its place among the targets of the class.
    target: u32,
    first_value: u32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum SlotState {
    Open,
    Computing,
    /// Computed ahead of its turn, or made `?` by tuples that disagree.
    Settled,
}

impl<'p, 'm> Engine<'p, 'm> {
    pub fn new(
        job: Job<'p>,
        plan: &'p Plan<'m>,
        ev: &Evaluator<'m>,
        inputs: &'m [Model],
        target: SchemaId,
        output: &'p mut ModelBuilder,
    ) -> Self {
        let has_views = plan.families.iter().any(|family| family.entity.is_some());
        let copies = job.unmapped == Unmapped::Copied;
        Self {
            job,
            plan,
            inputs,
            writer: Writer::new(job, ev, target, plan.is_view, inputs, output),
            tables: plan.partitions.iter().map(|_| Table::default()).collect(),
            variants: Vec::new(),
            classes: Vec::new(),
            queue: VecDeque::new(),
            rows: Vec::new(),
            instances: Vec::new(),
            values: Vec::new(),
            states: Vec::new(),
            aggregates: FxHashMap::default(),
            keeps: has_views || copies || !plan.rules.is_empty() || ev.may_read(target),
            is_finished: false,
            dependent_calls: 0,
            taken: vec![false; inputs.iter().map(|input| input.kinds().len()).sum()],
        }
    }

    pub fn run(&mut self, ev: &mut Evaluator<'m>) -> Result<()> {
        for family in self.plan.families.iter().filter(|family| family.is_automatic) {
            let (instances, steps) = (self.instances.len(), ev.steps());
            for partition in family.partitions.clone() {
                self.bind(ev, partition, true).map_err(|fault| at_origin(fault, ev.origin))?;
                self.drain(ev).map_err(|fault| at_origin(fault, ev.origin))?;
            }
            self.log(family, self.instances.len() - instances, ev.steps() - steps);
        }
        self.check_rules(ev).map_err(|fault| at_origin(fault, ev.origin))?;
        self.write_the_rest(ev)?;
        self.report(ev);
        Ok(())
    }

    /// Runs the assignments of every class in the queue, and of those that they call.
    fn drain(&mut self, ev: &mut Evaluator<'m>) -> Result<()> {
        while let Some(class) = self.queue.pop_front() {
            ev.renew_steps();
            self.complete(ev, class)?;
        }
        self.rows.clear();
        Ok(())
    }

    fn write_the_rest(&mut self, ev: &mut Evaluator<'m>) -> Result<()> {
        if self.job.unmapped == Unmapped::Copied {
            self.note_replacements(ev)?;
            self.writer.copy_all(ev, &|made| self.instances[made.index as usize].id)?;
        }
        if self.keeps {
            let made =
                (0..).zip(&self.instances).map(|(index, it)| Made { layout: it.layout, index });
            for instance in made.collect::<Vec<_>>() {
                self.write(ev, instance)?;
            }
        }
        Ok(())
    }

    #[inline]
    fn eval(&mut self, ev: &mut Evaluator<'m>, frame: Frame, node: &Node<'m>) -> Result<Value<'m>> {
        Run::new(ev, self, frame).eval(node)
    }

    #[inline]
    fn set_locals(
        &mut self,
        ev: &mut Evaluator<'m>,
        frame: Frame,
        locals: &[Local<'m>],
    ) -> Result<()> {
        for local in locals {
            let value = self.eval(ev, frame, &local.value)?;
            ev.variables_mut(frame)[local.slot as usize].overwrite(value);
        }
        Ok(())
    }

    fn kind_of(&self, partition: usize) -> Kind {
        self.plan.families[self.plan.partitions[partition].family].kind
    }

    fn made(&self, index: u32) -> Value<'m> {
        Value::Made(Made { layout: self.instances[index as usize].layout, index })
    }
}

/// After a fault, the evaluator's origin is still that of the innermost work.
fn at_origin(mut fault: Fault, origin: Option<Origin>) -> Fault {
    if !fault.places.iter().any(|place| matches!(place, Place::Input(_))) {
        fault.places.extend(origin.map(Place::from));
    }
    fault
}
