//! `UNIQUE`: no two instances of an entity may agree in all the attributes of such a rule.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;
use stepflow_evaluator::{Evaluator, Result, Value};
use stepflow_express::Resolved;
use stepflow_express::ast::AttributeRef;
use stepflow_plugin::{AttributeId, Context, Diagnostic, Dictionary, Instance, Model};

use crate::finding::{brief, report_on, rule_name};
use crate::rules::unevaluated;

struct Key<'a> {
    dictionary: &'a Dictionary,
    rule: String,
    attributes: Vec<AttributeId>,
}

pub fn check<'m>(
    context: &Context,
    model: &'m Model,
    schema: &Resolved,
    evaluator: &mut Evaluator<'m>,
) {
    let dictionary = schema.dictionary();
    for id in crate::entities_in(model) {
        let Some((scope, entity)) = schema.entity(id) else { continue };
        let attribute = |AttributeRef { entity, attribute }: &AttributeRef| {
            let group = entity.as_ref().and_then(|name| schema.lookup(scope, &name.text));
            let owner = group.and_then(|group| schema.entity_id(group)).unwrap_or(id);
            dictionary.attribute_named(owner, &attribute.text)
        };
        for (position, written) in entity.unique_rules.iter().enumerate() {
            let label = written.label.as_ref().map(|label| label.text.as_str());
            let name = rule_name(&entity.name.text, label, position);
            let rule = format!("the uniqueness rule {name}");
            if let Some(attributes) = written.attributes.iter().map(attribute).collect() {
                Key { dictionary, rule, attributes }.check(
                    context,
                    model.instances_of(id),
                    evaluator,
                );
            } else {
                let fault = Diagnostic::error(
                    "validate.not-evaluated",
                    "it names an attribute that the entity lacks",
                );
                let fault = fault.at(schema.place(scope, written.span));
                context.report(unevaluated(&rule, None, fault));
            }
        }
    }
}

impl Key<'_> {
    fn check<'m>(
        &self,
        context: &Context,
        instances: impl Iterator<Item = Instance<'m>>,
        evaluator: &mut Evaluator<'m>,
    ) {
        #[expect(clippy::mutable_key_type, reason = "caches in values do not enter their hashes")]
        let mut holders = FxHashMap::default();
        for instance in instances {
            let values = self.attributes.iter().map(|&id| evaluator.attribute(instance, id));
            match values.collect::<Result<Vec<_>>>() {
                // With a value missing the rule is `UNKNOWN`, and not broken.
                Ok(values) if !values.iter().all(Value::is_set) => {}
                Ok(values) => match holders.entry(values) {
                    Entry::Vacant(free) => _ = free.insert(instance),
                    Entry::Occupied(held) => {
                        let clash = self.clash(*held.get(), instance, held.key());
                        report_on(context, clash, instance, &self.attributes);
                    }
                },
                Err(fault) => context.report(unevaluated(&self.rule, Some(instance), *fault)),
            }
        }
    }

    fn clash(&self, first: Instance, second: Instance, values: &[Value]) -> Diagnostic {
        let names = self.attributes.iter().map(|&id| self.dictionary[id].name.as_str());
        let names = names.collect::<Vec<_>>().join(" and ");
        let values = values.iter().map(brief).collect::<Vec<_>>().join(" and ");
        Diagnostic::error(
            "validate.unique",
            format!("{} is broken: two instances have the same {names}", self.rule),
        )
        .at(second)
        .at(first)
        .hint(format!("{} and {} have {values}", first.id(), second.id()))
    }
}
