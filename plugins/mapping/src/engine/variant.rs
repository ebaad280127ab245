//! What a class becomes: the layers that apply to it, merged once for all such classes.

use std::rc::Rc;

use stepflow_evaluator::{At, Evaluator, Frame, LayoutId, Node, Result};

use super::Engine;
use crate::Unmapped;
use crate::plan::{Assignment, Kind, Partition, Step, Target, inherit};

pub struct Variant<'p, 'm> {
    pub partition: usize,
    /// The maps or views that it is of.
    pub members: Vec<usize>,
    pub result: Option<&'p (Node<'m>, bool)>,
    /// Those that are no aggregates come first.
    pub targets: Vec<Outline<'m>>,
    pub single_targets: usize,
    pub steps: Vec<&'p Step<'m>>,
    /// Whether each attribute has one assignment, which can be evaluated by itself.
    pub is_declarative: bool,
    /// Whether its loops can be run beforehand, to make their instances.
    pub can_rehearse: bool,
    /// Whether its first target takes the place of the source, and inherits what is not assigned.
    pub replaces: bool,
}

/// A target, with all that its layers say of it.
pub struct Outline<'m> {
    pub target: Target<'m>,
    pub layout: LayoutId,
    /// For each slot of the layout, where it is assigned.
    pub places: Vec<Option<At<'m>>>,
}

impl<'m> Variant<'_, 'm> {
    #[inline]
    pub fn position(&self, number: u32) -> Option<usize> {
        self.targets.iter().position(|it| it.target.number == number)
    }
}

impl<'p, 'm> Engine<'p, 'm> {
    /// The variant for the tuples in `count` frames.
    pub(super) fn variant_for(
        &mut self,
        ev: &mut Evaluator<'m>,
        index: usize,
        frames: Frame,
        count: usize,
    ) -> Result<u32> {
        if let Some(only) = self.tables[index].only_variant {
            return Ok(only);
        }
        let partition = &self.plan.partitions[index];
        let source =
            if self.replaces(index) { ev.layout_of(&ev.variables(frames)[0]) } else { None };
        let mut layers = Vec::new();
        if self.kind_of(index) == Kind::View {
            for layer in 1..partition.layers.len() {
                let has_parents = partition.layers[layer]
                    .parents
                    .iter()
                    .all(|it| *it == 0 || layers.contains(it));
                if has_parents && self.any_qualifies(ev, partition, layer, frames, count)? {
                    layers.push(layer);
                }
            }
        } else if partition.layers.len() > 1 {
            layers = self.deepest_below(ev, partition, 0, frames, count)?;
        }
        let key = (layers, source);
        if let Some(&known) = self.tables[index].variants.get(&key) {
            return Ok(known);
        }
        let variant = self.merge(ev, index, &key.0, source);
        self.variants.push(Rc::new(variant));
        let (table, number) = (&mut self.tables[index], self.variants.len() as u32 - 1);
        table.variants.insert(key, number);
        table.only_variant = (partition.layers.len() == 1 && source.is_none()).then_some(number);
        Ok(number)
    }

    /// In a migration, a map of one source with no key says what becomes of that source.
    pub(super) fn replaces(&self, index: usize) -> bool {
        let partition = &self.plan.partitions[index];
        self.job.unmapped == Unmapped::Copied
            && self.kind_of(index) == Kind::Map
            && partition.sources.len() == 1
            && !partition.is_identified
    }

    /// The longest chain of subtypes whose conditions hold. Among equals, the first in the text.
    fn deepest_below(
        &mut self,
        ev: &mut Evaluator<'m>,
        partition: &Partition<'m>,
        parent: usize,
        frames: Frame,
        count: usize,
    ) -> Result<Vec<usize>> {
        let (mut best, mut is_overwritten) = (Vec::new(), false);
        for &child in &partition.layers[parent].children {
            if partition.layers[child].height < best.len() {
                continue;
            }
            is_overwritten = true;
            if self.any_qualifies(ev, partition, child, frames, count)? {
                let mut chain = self.deepest_below(ev, partition, child, frames, count)?;
                if chain.len() >= best.len() {
                    chain.insert(0, child);
                    (best, is_overwritten) = (chain, false);
                }
            }
        }
        // Siblings keep their locals in the same slots.
        for &layer in
            best.iter().filter(|&&it| is_overwritten && !partition.layers[it].locals.is_empty())
        {
            self.any_qualifies(ev, partition, layer, frames, count)?;
        }
        Ok(best)
    }

    fn any_qualifies(
        &mut self,
        ev: &mut Evaluator<'m>,
        partition: &Partition<'m>,
        layer: usize,
        frames: Frame,
        count: usize,
    ) -> Result<bool> {
        let mut any = false;
        for tuple in 0..count {
            any |=
                self.qualifies(ev, partition, layer, frames.after(tuple * partition.frame_size))?;
        }
        Ok(any)
    }

    fn merge(
        &mut self,
        ev: &mut Evaluator<'m>,
        index: usize,
        below: &[usize],
        source: Option<LayoutId>,
    ) -> Variant<'p, 'm> {
        let partition = &self.plan.partitions[index];
        let layers: Vec<_> =
            [0].iter().chain(below).map(|&layer| &partition.layers[layer]).collect();
        let (mut targets, mut steps) = (Vec::new(), Vec::<&Step>::new());
        for layer in &layers {
            inherit(&mut targets, &layer.targets);
            for step in &layer.steps {
                // The later assignment wins, and the earlier one is never evaluated.
                let slot = |it: &Assignment| (it.target, it.attribute);
                steps.retain(|earlier| {
                    earlier.plain().is_none_or(|it| step.plain().map(slot) != Some(slot(it)))
                });
                steps.push(step);
            }
        }
        let replaces = source.is_some() && targets.first().is_some_and(|first| !first.is_aggregate);
        if let Some(source) = source.filter(|_| replaces) {
            self.writer.keep_subtype(ev, source, &mut targets[0].entities);
        }
        let aggregates: Vec<_> = targets.extract_if(.., |target| target.is_aggregate).collect();
        let has_aggregates = !aggregates.is_empty();
        let single_targets = targets.len();
        let all_steps = || steps.iter().flat_map(|step| step.with_inner());
        let outline = |target: Target<'m>| {
            let entities: Vec<_> = target.entities.iter().map(|entity| entity.id).collect();
            let layout = ev.layout_for(target.entities[0].schema, &entities);
            let place = |attribute| {
                let assigned = all_steps()
                    .filter_map(Step::assignment)
                    .filter(|it| (it.target, it.attribute) == (target.number, attribute));
                assigned.last().map(|assignment| assignment.value.at)
            };
            let places = ev.layout(layout).slots.iter().map(|slot| place(slot.attribute)).collect();
            Outline { target, layout, places }
        };

        Variant {
            partition: index,
            members: layers.iter().map(|layer| layer.member).collect(),
            result: layers.last().and_then(|layer| layer.result.as_ref()),
            single_targets,
            targets: targets.into_iter().chain(aggregates).map(outline).collect(),
            is_declarative: !has_aggregates && steps.iter().all(|step| step.plain().is_some()),
            can_rehearse: has_aggregates && !all_steps().any(|step| matches!(step, Step::Local(_))),
            replaces,
            steps,
        }
    }
}
