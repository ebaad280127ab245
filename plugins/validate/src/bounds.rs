//! Bounds that depend on the instance, as in `weights : LIST [count:count] OF REAL`.

use stepflow_evaluator::{Evaluator, Result, Rule};
use stepflow_express::Resolved;
use stepflow_express::ast::{self, ExprKind, Literal, TypeKind};
use stepflow_plugin::dictionary::{AggregateKind, Type};
use stepflow_plugin::{AttributeId, Context, Diagnostic, Instance, Model, Value};

use crate::finding::{attribute_name, is_within, range};
use crate::rules::unevaluated;
use crate::values::sizes;

struct Computed<'m> {
    attribute: AttributeId,
    /// How many aggregates are around the bounded one.
    depth: usize,
    kind: AggregateKind,
    bounds: [Rule<'m>; 2],
}

pub fn check<'m>(
    context: &Context,
    model: &'m Model,
    schema: &'m Resolved,
    evaluator: &mut Evaluator<'m>,
) -> Result<()> {
    let dictionary = schema.dictionary();
    for entity in crate::entities_in(model) {
        for &id in
            dictionary[entity].attributes.iter().filter(|&&id| dictionary[id].kind.is_explicit())
        {
            let Some((_, syntax)) = schema.attribute(id) else { continue };
            for (depth, kind, written) in computed_bounds(&dictionary[id].domain, &syntax.ty) {
                let bounds = [
                    evaluator.bound(entity, &written.lower)?,
                    evaluator.bound(entity, &written.upper)?,
                ];
                let attribute = dictionary[id].redeclares.unwrap_or(id);
                let computed = Computed { attribute, depth, kind, bounds };
                let name = attribute_name(dictionary, id);
                for instance in model.instances_of(entity) {
                    match computed.complaint(instance, evaluator) {
                        Ok(None) => {}
                        Ok(Some(hint)) => {
                            let message = format!("{name} has the wrong number of members");
                            context.report(
                                Diagnostic::error("validate.bounds", message)
                                    .at(instance)
                                    .hint(hint),
                            );
                        }
                        Err(fault) => context.report(unevaluated(
                            &format!("a bound of {name}"),
                            Some(instance),
                            *fault,
                        )),
                    }
                }
            }
        }
    }
    Ok(())
}

/// Those that the dictionary has no number for, from the outermost aggregate inwards.
fn computed_bounds<'m>(
    mut domain: &Type,
    mut syntax: &'m ast::Type,
) -> Vec<(usize, AggregateKind, &'m ast::Bounds)> {
    let (mut found, mut depth) = (Vec::new(), 0);
    while let (Type::Aggregate(aggregate), TypeKind::Aggregate(written)) = (domain, &syntax.kind) {
        if let Some(bounds) = &written.bounds {
            let is_open = matches!(bounds.upper.kind, ExprKind::Literal(Literal::Indeterminate));
            if aggregate.lower.is_none() || aggregate.upper.is_none() && !is_open {
                found.push((depth, aggregate.kind, bounds));
            }
        }
        (domain, syntax, depth) = (&aggregate.member, &written.member, depth + 1);
    }
    found
}

impl<'m> Computed<'m> {
    fn complaint(
        &self,
        instance: Instance<'m>,
        evaluator: &mut Evaluator<'m>,
    ) -> Result<Option<String>> {
        let subject = stepflow_evaluator::Value::Stored(instance);
        let [lower, upper] =
            self.bounds.each_ref().map(|bound| evaluator.evaluate(bound, subject.clone()));
        let (least, most) = sizes(self.kind, lower?.integer(), upper?.integer());
        let wrong = find_size(instance.get(self.attribute), self.depth, &|size| {
            !is_within(size, least, most)
        });
        Ok(wrong.map(|size| {
            format!("{} has {size}, but must have {}", instance.id(), range(least, most))
        }))
    }
}

fn find_size(value: Value, depth: usize, is_sought: &impl Fn(usize) -> bool) -> Option<usize> {
    let Value::List(mut members) = value.untyped() else { return None };
    match depth {
        0 => Some(members.len()).filter(|&size| is_sought(size)),
        _ => members.find_map(|member| find_size(member, depth - 1, is_sought)),
    }
}
