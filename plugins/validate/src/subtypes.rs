//! `ONEOF`, `AND` and `TOTAL_OVER`: which subtypes an instance may combine (ISO 10303-11, annex B).

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;
use stepflow_express::ast::{Declaration, Name, SupertypeExpr};
use stepflow_express::{Resolved, SchemaId};
use stepflow_plugin::model::Kind;
use stepflow_plugin::{Diagnostic, EntityId, Place};

/// Working out what an expression allows takes time exponential in the subtypes that are present.
const MOST_PRESENT: usize = 10;

/// The constraints of a schema, by their supertype.
pub struct SubtypeConstraints<'s> {
    schema: &'s Resolved,
    by_supertype: FxHashMap<EntityId, Vec<Constraint<'s>>>,
}

struct Constraint<'s> {
    scope: SchemaId,
    name: &'s Name,
    expression: Option<&'s SupertypeExpr>,
    total_over: &'s [Name],
}

/// Sets of the subtypes that are present, with a bit for each.
type Combinations = BTreeSet<u32>;

impl<'s> SubtypeConstraints<'s> {
    pub fn of(schema: &'s Resolved) -> Self {
        let mut by_supertype = FxHashMap::<_, Vec<_>>::default();
        for (id, declaration) in schema.declarations() {
            let (supertype, expression, total_over) = match declaration {
                Declaration::Entity(entity) if entity.inheritance.supertype_of.is_some() => {
                    (Some(id), &entity.inheritance.supertype_of, [].as_slice())
                }
                Declaration::SubtypeConstraint(constraint) => {
                    let supertype = schema.lookup(id.schema, &constraint.entity.text);
                    (supertype, &constraint.expression, constraint.total_over.as_slice())
                }
                _ => continue,
            };
            if let Some(supertype) = supertype.and_then(|supertype| schema.entity_id(supertype)) {
                let (scope, name, expression) =
                    (id.schema, declaration.name(), expression.as_ref());
                let constraint = Constraint { scope, name, expression, total_over };
                by_supertype.entry(supertype).or_default().push(constraint);
            }
        }
        Self { schema, by_supertype }
    }

    pub fn faults_of(&self, kind: &Kind) -> Vec<Diagnostic> {
        let mut faults = Vec::new();
        for supertype in kind.ancestors() {
            for constraint in self.by_supertype.get(supertype).into_iter().flatten() {
                let check = Check { schema: self.schema, constraint, kind };
                let name = &self.schema.dictionary()[*supertype].name;
                let complaints = check.uncovered().into_iter().chain(check.forbidden());
                faults.extend(complaints.map(|complaint| {
                    Diagnostic::error(
                        "validate.subtypes",
                        format!("an instance of {name} {complaint}"),
                    )
                    .at(check.place())
                }));
            }
        }
        faults
    }
}

struct Check<'a> {
    schema: &'a Resolved,
    constraint: &'a Constraint<'a>,
    kind: &'a Kind,
}

impl Check<'_> {
    fn place(&self) -> Place {
        self.schema.place(self.constraint.scope, self.constraint.name.span)
    }

    fn uncovered(&self) -> Option<String> {
        let subtypes = self.constraint.total_over;
        let is_covered =
            subtypes.is_empty() || subtypes.iter().any(|name| self.present(name).is_some());
        let names = || subtypes.iter().map(Name::to_string).collect::<Vec<_>>().join(", ");
        (!is_covered).then(|| format!("must also be one of {}", names()))
    }

    fn forbidden(&self) -> Option<String> {
        self.forbidden_by(self.constraint.expression?)
    }

    fn forbidden_by(&self, expression: &SupertypeExpr) -> Option<String> {
        if let SupertypeExpr::AndOr(operands) = expression {
            return operands.iter().find_map(|operand| self.forbidden_by(operand));
        }
        let mut present = Vec::new();
        self.gather(expression, &mut present);
        if present.len() > MOST_PRESENT {
            return Some(format!(
                "combines more than {MOST_PRESENT} subtypes, which cannot be checked"
            ));
        }
        let all = (1 << present.len()) - 1;
        if present.is_empty() || self.combinations(expression, &present).contains(&all) {
            return None;
        }
        let names: Vec<_> =
            present.iter().map(|&id| self.schema.dictionary()[id].name.as_str()).collect();
        Some(match names.as_slice() {
            [only] => format!("cannot be {only} alone"),
            _ => format!("cannot have just the subtypes {}", names.join(" and ")),
        })
    }

    /// Lists the entities of the expression that the instance is of.
    fn gather(&self, expression: &SupertypeExpr, present: &mut Vec<EntityId>) {
        use SupertypeExpr::{And, AndOr, Entity, OneOf};
        match expression {
            Entity(name) => present.extend(self.present(name).filter(|id| !present.contains(id))),
            OneOf(operands) | And(operands) | AndOr(operands) => {
                operands.iter().for_each(|operand| self.gather(operand, present));
            }
        }
    }

    /// Those that the expression allows.
    fn combinations(&self, expression: &SupertypeExpr, present: &[EntityId]) -> Combinations {
        let of = |operand| self.combinations(operand, present);
        let both = |left: &Combinations, right: &Combinations| -> Combinations {
            left.iter().flat_map(|a| right.iter().map(move |b| a | b)).collect()
        };
        match expression {
            SupertypeExpr::Entity(name) => {
                let bit = present.iter().position(|&id| Some(id) == self.present(name));
                bit.map(|bit| 1 << bit).into_iter().collect()
            }
            SupertypeExpr::OneOf(operands) => operands.iter().flat_map(of).collect(),
            SupertypeExpr::And(operands) => {
                operands.iter().map(of).fold([0].into(), |left, right| both(&left, &right))
            }
            SupertypeExpr::AndOr(operands) => {
                operands.iter().map(of).fold([].into(), |left, right| {
                    both(&left, &right).into_iter().chain(left).chain(right).collect()
                })
            }
        }
    }

    fn present(&self, name: &Name) -> Option<EntityId> {
        let entity =
            self.schema.entity_id(self.schema.lookup(self.constraint.scope, &name.text)?)?;
        self.kind.is_a(entity).then_some(entity)
    }
}
