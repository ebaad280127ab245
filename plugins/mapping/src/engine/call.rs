//! What expressions ask of the mapping: calls, attributes of targets, and extents of views.

use rustc_hash::FxHashSet;
use stepflow_evaluator::{Aggregate, EntityRef, Evaluator, ExternalCall, Frame, Host, KeyTable};
use stepflow_evaluator::{Made, Result, Ty, Value};
use stepflow_plugin::dictionary::AggregateKind;
use stepflow_plugin::{Diagnostic, Effect, EntityId, Loss};

use super::{Engine, Entry};
use crate::plan::{Callee, Family, Kind};

/// What a call wants of a class.
#[derive(Clone, Copy)]
pub struct Wanted {
    /// The map or view that the class must be of. `None` for the root.
    pub member: Option<usize>,
    pub target: u32,
}

impl<'m> Host<'m> for Engine<'_, 'm> {
    fn call(
        &mut self,
        ev: &mut Evaluator<'m>,
        call: ExternalCall,
        arguments: Frame,
    ) -> Result<Value<'m>> {
        match &self.plan.callees[call.callee as usize] {
            Callee::Member { family, member, targets } => {
                let wanted = Wanted {
                    member: Some(*member),
                    target: targets.get(call.result as usize).copied().unwrap_or(0),
                };
                let family = &self.plan.families[*family];
                let (first, last) = match call.partition {
                    Some(chosen) => (chosen as usize, chosen as usize + 1),
                    None => (0, family.partitions.len()),
                };
                let partitions = family.partitions.start + first..family.partitions.start + last;
                match call.wildcards {
                    0 => self.call_one(ev, family, partitions, wanted, arguments),
                    wildcards => self.call_many(ev, partitions, wanted, wildcards, arguments),
                }
            }
            Callee::Dropped => Ok(self.lose(ev, Effect::Dropped, arguments)),
            Callee::Approximated => Ok(self.lose(ev, Effect::Approximated, arguments)),
            Callee::Timestamp => Ok(self.job.context.iso_timestamp().into()),
            Callee::InstanceNumber => {
                let id = match &ev.variables(arguments)[0] {
                    Value::Stored(instance) => Some(instance.id()),
                    Value::Made(made) => Some(self.instances[made.index as usize].id),
                    Value::Built(built) => Some(self.writer.number(built)),
                    _ => None,
                };
                Ok(id.and_then(|id| i64::try_from(id.0).ok()).into())
            }
        }
    }

    fn read(
        &mut self,
        ev: &mut Evaluator<'m>,
        instance: Made,
        position: usize,
    ) -> Result<Value<'m>> {
        self.attribute(ev, instance, position)
    }

    fn extent(&mut self, ev: &mut Evaluator<'m>, entity: EntityRef) -> Result<Vec<Value<'m>>> {
        let mut all = Vec::new();
        if entity.schema == self.plan.views {
            let views = ev.dictionary(entity.schema);
            let is_above =
                |root: EntityRef| entity.id == EntityId::ABSENT || views.is_a(entity.id, root.id);
            let families =
                self.plan.families.iter().filter(|family| family.entity.is_some_and(is_above));
            for partition in families.flat_map(|family| family.partitions.clone()) {
                self.bind(ev, partition, false)?;
                self.gather_results(
                    ev,
                    partition,
                    self.tables[partition].order.clone(),
                    Wanted { member: None, target: 0 },
                    &mut all,
                )?;
            }
        } else if self.is_finished {
            all = self.all_targets();
        } else {
            let fault = Diagnostic::error(
                "mapping.target-unfinished",
                "not all instances of the target exist yet",
            )
            .hint(
                "ask the source instead, or call a map with `_`; a RULE can see the whole target",
            );
            return Err(fault.into());
        }
        all.retain(|instance| entity.id == EntityId::ABSENT || ev.is_a(instance, entity));
        Ok(all)
    }
}

impl<'m> Engine<'_, 'm> {
    /// The first partition that has a class for the arguments gives the result.
    fn call_one(
        &mut self,
        ev: &mut Evaluator<'m>,
        family: &Family<'m>,
        partitions: std::ops::Range<usize>,
        wanted: Wanted,
        arguments: Frame,
    ) -> Result<Value<'m>> {
        let count = ev.variables(arguments).len();
        let mut first = None;
        for index in partitions.clone() {
            let frame = if index + 1 == partitions.end {
                arguments
            } else {
                ev.copy_frame(arguments, count, count)
            };
            let row = self.row_for(ev, index, frame)?;
            ev.close_frame(frame);
            let Some(row) = row else { continue };
            let Some(result) = self.result(ev, index, row, wanted)? else { continue };
            match &first {
                // Trying the others would make what nothing asks for.
                None if !family.is_automatic => return Ok(result),
                None => first = Some(result),
                Some(first)
                    if result.is_set() && *first != result && !self.tables[index].has_warned =>
                {
                    self.tables[index].has_warned = true;
                    let message = format!(
                        "a call of `{}` fits this partition too, but gets the first",
                        family.name
                    );
                    let warning = Diagnostic::warning("mapping.ambiguous-call", message)
                        .at(self.plan.partitions[index].at)
                        .hint(format!("name the partition, as in `{}\\name(..)`", family.name));
                    self.job.context.report(ev.origin.into_iter().fold(warning, Diagnostic::at));
                }
                Some(_) => {}
            }
        }
        Ok(first.into())
    }

    /// The row for the arguments in the topmost frame.
    fn row_for(
        &mut self,
        ev: &mut Evaluator<'m>,
        index: usize,
        frame: Frame,
    ) -> Result<Option<usize>> {
        let (partition, arguments) = (&self.plan.partitions[index], ev.variables(frame));
        if let Some(key) = &partition.key {
            if key.len() != arguments.len() {
                return Ok(None);
            }
            self.bind(ev, index, false)?;
            return Ok(self.tables[index].entries.find(ev.variables(frame)));
        }
        let takes_unset = self.kind_of(index) == Kind::Dependent;
        let fits = |(value, ty): (&Value<'m>, &Ty)| {
            if value.is_set() { is_of(ev, value, ty) } else { takes_unset }
        };
        if arguments.len() != partition.sources.len()
            || !arguments.iter().zip(&partition.sources).all(fits)
        {
            return Ok(None);
        }
        self.row_of(ev, index, frame, false).map(Some)
    }

    fn call_many(
        &mut self,
        ev: &mut Evaluator<'m>,
        partitions: std::ops::Range<usize>,
        wanted: Wanted,
        wildcards: u32,
        arguments: Frame,
    ) -> Result<Value<'m>> {
        let count = ev.variables(arguments).len();
        let given = |key: &[Value<'m>]| -> Vec<Value<'m>> {
            let is_wild = |at| wildcards.checked_shr(at).is_some_and(|bits| bits & 1 == 1);
            (0..).zip(key).filter(|(at, _)| !is_wild(*at)).map(|(_, value)| value.clone()).collect()
        };
        let (key, mut results) = (given(ev.variables(arguments)), Vec::new());
        for index in partitions {
            let partition = &self.plan.partitions[index];
            if partition.key.as_ref().map_or(partition.sources.len(), Vec::len) != count {
                continue;
            }
            self.bind(ev, index, false)?;
            let table = &mut self.tables[index];
            let known = table.partial_keys.iter().position(|(pattern, _)| *pattern == wildcards);
            let at = known.unwrap_or_else(|| {
                let mut groups = KeyTable::<Vec<u32>>::default();
                for &row in &table.order {
                    let part = given(table.entries.key(row as usize));
                    let (group, _) = groups.find_or_insert(&part, Vec::new());
                    groups.entries_mut()[group].push(row);
                }
                table.partial_keys.push((wildcards, groups));
                table.partial_keys.len() - 1
            });
            let groups = &table.partial_keys[at].1;
            let rows = groups.find(&key).map(|group| groups.entries()[group].clone());
            self.gather_results(ev, index, rows.unwrap_or_default(), wanted, &mut results)?;
        }
        ev.spend(results.len())?;
        ev.checked(Aggregate::new(AggregateKind::Any, results).into())
    }

    fn gather_results(
        &mut self,
        ev: &mut Evaluator<'m>,
        index: usize,
        rows: Vec<u32>,
        wanted: Wanted,
        all: &mut Vec<Value<'m>>,
    ) -> Result<()> {
        for row in rows {
            all.extend(self.result(ev, index, row as usize, wanted)?.filter(Value::is_set));
        }
        Ok(())
    }

    /// `None` if a condition refuses the tuple.
    #[inline]
    pub(super) fn result(
        &mut self,
        ev: &mut Evaluator<'m>,
        index: usize,
        row: usize,
        wanted: Wanted,
    ) -> Result<Option<Value<'m>>> {
        let entry = self.entry(ev, index, row)?;
        let variant = match entry {
            Entry::Class(class) => self.classes[class as usize].variant,
            Entry::Returned(variant, _) => variant,
            _ => return Ok(None),
        };
        let variant = &self.variants[variant as usize];
        if wanted.member.is_some_and(|member| !variant.members.contains(&member)) {
            return Ok(None);
        }
        Ok(match (entry, variant.position(wanted.target)) {
            (Entry::Returned(_, value), _) => Some(value),
            (Entry::Class(class), Some(target)) if target < variant.single_targets => {
                Some(self.made(self.classes[class as usize].first_instance + target as u32))
            }
            (Entry::Class(class), Some(_)) => {
                self.complete(ev, class)?;
                self.aggregates.get(&(class, wanted.target)).cloned()
            }
            _ => None,
        })
    }

    /// The arguments end with the kind and the reason. Gives the one before them, if there is one.
    fn lose(&mut self, ev: &mut Evaluator<'m>, effect: Effect, arguments: Frame) -> Value<'m> {
        ev.note_effect();
        let [value @ .., kind, reason] = ev.variables(arguments) else {
            return Value::Indeterminate;
        };
        let [kind, reason] =
            [kind, reason].map(|it| it.text().map_or_else(|| it.to_string(), String::from));
        self.job
            .context
            .lose(ev.origin.into_iter().fold(Loss::new(effect, kind, reason), Loss::at));
        value.first().cloned().into()
    }

    /// What maps have made, and what that holds of constructed instances.
    fn all_targets(&self) -> Vec<Value<'m>> {
        let mut all: Vec<_> =
            (0..self.instances.len() as u32).map(|index| self.made(index)).collect();
        let (mut pending, mut seen) = (self.values.clone(), FxHashSet::default());
        pending.reverse();
        while let Some(value) = pending.pop() {
            value.for_each_leaf(&mut |leaf| {
                if let Value::Built(built) = leaf
                    && seen.insert(std::rc::Rc::as_ptr(built))
                {
                    all.push(leaf.clone());
                    pending.extend(built.values.iter().cloned());
                }
            });
        }
        all
    }
}

/// Whether an argument chooses a partition that has this type for it.
#[inline(always)]
fn is_of<'m>(ev: &Evaluator<'m>, value: &Value<'m>, ty: &Ty) -> bool {
    match ty {
        Ty::Entity(entity) => ev.is_a(value, *entity),
        Ty::Integer => value.integer().is_some(),
        Ty::Real | Ty::Number => value.real().is_some(),
        Ty::Text => matches!(value, Value::Text(..) | Value::Item(..)),
        Ty::Logical => matches!(value, Value::Logical(..)),
        Ty::Binary => matches!(value, Value::Binary(..)),
        Ty::Aggregate(..) => matches!(value, Value::Aggregate(_)),
        Ty::Defined(..) => is_of_defined(ev, value, ty),
        Ty::Unknown => true,
    }
}

fn is_of_defined<'m>(ev: &Evaluator<'m>, value: &Value<'m>, ty: &Ty) -> bool {
    match ev.concrete(ty) {
        Ty::Defined(..) => true,
        concrete => is_of(ev, value, &concrete),
    }
}
