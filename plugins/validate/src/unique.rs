//! `UNIQUE`: no two instances of an entity may agree in all the attributes of such a rule.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;
use stepflow_evaluator::{Evaluator, Result, Value};
use stepflow_express::Resolved;
use stepflow_express::ast::AttributeRef;
use stepflow_plugin::{AttributeId, Context, Instance, Model};

use crate::finding::{brief, error, rule_name};
use crate::rules::unevaluated;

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
            let group = entity
                .as_ref()
                .and_then(|name| schema.entity_id(schema.lookup(scope, &name.text)?));
            dictionary.attribute_named(group.unwrap_or(id), &attribute.text)
        };
        for (position, rule) in entity.unique_rules.iter().enumerate() {
            let label = rule.label.as_ref().map(|label| label.text.as_str());
            let name =
                format!("the uniqueness rule {}", rule_name(&entity.name.text, label, position));
            let place = schema.place(scope, rule.span);
            let Some(key) = rule.attributes.iter().map(attribute).collect::<Option<Vec<_>>>()
            else {
                let fault = error("not-evaluated", "it names an attribute that the entity lacks");
                context.report(unevaluated(&name, None, fault.at(place).into()));
                continue;
            };
            let names: Vec<_> = key.iter().map(|&id| dictionary[id].name.as_str()).collect();
            let mut holders = FxHashMap::default();
            for instance in model.instances_of(id) {
                match values_of(instance, &key, evaluator)
                    .map(|values| values.map(|values| holders.entry(values)))
                {
                    Ok(None) => {}
                    Ok(Some(Entry::Vacant(entry))) => drop(entry.insert(instance)),
                    Ok(Some(Entry::Occupied(entry))) => {
                        let first = *entry.get();
                        let values: Vec<_> = entry.key().iter().map(brief).collect();
                        let message = format!(
                            "{name} is broken: two instances have the same {}",
                            names.join(" and ")
                        );
                        let hint = format!(
                            "{} and {} have {}",
                            first.id(),
                            instance.id(),
                            values.join(" and ")
                        );
                        context.report(error("unique", message).at(instance).at(first).hint(hint));
                    }
                    Err(fault) => context.report(unevaluated(&name, Some(instance), fault)),
                }
            }
        }
    }
}

/// `None` if one is missing: the rule is then `UNKNOWN`, and not broken.
fn values_of<'m>(
    instance: Instance<'m>,
    key: &[AttributeId],
    evaluator: &mut Evaluator<'m>,
) -> Result<Option<Vec<Value<'m>>>> {
    let values = key.iter().map(|&attribute| evaluator.attribute(instance, attribute));
    let values = values.collect::<Result<Vec<_>>>()?;
    Ok(values.iter().all(Value::is_set).then_some(values))
}
