//! How many instances refer to each, where an inverse attribute sets bounds on that.
//!
//! The references are counted from their sources, so no list is gone through more than once.

use rustc_hash::FxHashMap;
use stepflow_plugin::dictionary::{AggregateKind, AttributeKind, Type};
use stepflow_plugin::{
    AttributeId, Context, Diagnostic, Dictionary, EntityId, Id, Instance, Model,
};

use crate::finding::{attribute_name, brief, is_within, range};

struct Inverse {
    id: AttributeId,
    owner: EntityId,
    source: EntityId,
    through: AttributeId,
    least: i64,
    most: Option<i64>,
    /// In a bag, an instance counts as often as it refers.
    counts_repeats: bool,
}

pub fn check(context: &Context, model: &Model, dictionary: &Dictionary) {
    for entity in crate::entities_in(model) {
        let inverses =
            dictionary[entity].attributes.iter().filter_map(|&id| Inverse::new(dictionary, id));
        for inverse in inverses.filter(|inverse| inverse.least > 0 || inverse.most.is_some()) {
            for (instance, count) in inverse.offenders(model) {
                let finding = Diagnostic::error("validate.inverse", inverse.demand(dictionary));
                context.report(finding.at(instance).hint(inverse.particulars(instance, count)));
            }
        }
    }
}

impl Inverse {
    fn new(dictionary: &Dictionary, id: AttributeId) -> Option<Self> {
        let attribute = &dictionary[id];
        let AttributeKind::Inverse(through) = attribute.kind else { return None };
        let (member, least, most, counts_repeats) = match &attribute.domain {
            Type::Aggregate(of) => {
                (&of.member, of.lower.unwrap_or(0), of.upper, of.kind == AggregateKind::Bag)
            }
            single => (single, 1, Some(1), false),
        };
        let &Type::Entity(source) = member else { return None };
        Some(Self { id, owner: attribute.owner, source, through, least, most, counts_repeats })
    }

    fn offenders<'m>(&self, model: &'m Model) -> Vec<(Instance<'m>, usize)> {
        let mut counts = FxHashMap::<Id, (usize, Option<Id>)>::default();
        for source in model.instances_of(self.source) {
            source.get(self.through).for_each_reference(&mut |target| {
                let (count, last_source) = counts.entry(target).or_default();
                let is_repeat = last_source.replace(source.id()) == Some(source.id());
                *count += usize::from(self.counts_repeats || !is_repeat);
            });
        }
        let offends = |count| !is_within(count, self.least, self.most);
        if !offends(0) && !counts.values().any(|&(count, _)| offends(count)) {
            return Vec::new();
        }
        let count_of = |owner: Instance| counts.get(&owner.id()).map_or(0, |&(count, _)| count);
        let counted = model.instances_of(self.owner).map(|owner| (owner, count_of(owner)));
        counted.filter(|&(_, count)| offends(count)).collect()
    }

    fn demand(&self, dictionary: &Dictionary) -> String {
        format!(
            "{} must have {} {} whose {} refers to it",
            attribute_name(dictionary, self.id),
            range(self.least, self.most),
            dictionary[self.source].name,
            dictionary[self.through].name,
        )
    }

    fn particulars(&self, instance: Instance, count: usize) -> String {
        if count == 0 {
            return format!("{} has none", instance.id());
        }
        let sources = instance.used_in(self.through).filter(|source| source.is_a(self.source));
        let numbers: Vec<_> = sources.take(20).map(|source| source.id().to_string()).collect();
        format!("{} has {count}: {}", instance.id(), brief(numbers.join(", ")))
    }
}
