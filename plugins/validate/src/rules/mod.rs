//! The `WHERE` rules of entities and types, and the global rules.

mod patience;
mod verdicts;

use std::rc::Rc;

use stepflow_evaluator::{Evaluator, Result, Rule, Value, Verdict};
use stepflow_express::Resolved;
use stepflow_express::ast::Declaration;
use stepflow_plugin::dictionary::{AttributeKind, Type, TypeId};
use stepflow_plugin::model::Kind;
use stepflow_plugin::{AttributeId, Context, Diagnostic, Dictionary, EntityId, Instance};

use crate::instances::DefinedValue;
use crate::values::renamings;
use patience::{Patience, Work};
pub use verdicts::unevaluated;
use verdicts::{Case, Verdicts};

pub struct Rules<'e, 'm> {
    evaluator: &'e mut Evaluator<'m>,
    dictionary: &'m Dictionary,
    verdicts: Verdicts<'m>,
    patience: Patience,
    caseless_types: Vec<TypeId>,
    of_entities: Vec<Option<Rc<[Rule<'m>]>>>,
    of_types: Vec<Option<Rc<[Rule<'m>]>>>,
    of_kinds: Vec<Option<Rc<Plan<'m>>>>,
}

/// What there is to check on every instance of a kind.
struct Plan<'m> {
    entity_rules: Vec<(EntityId, Rc<[Rule<'m>]>)>,
    /// Derived attributes whose values must keep the rules of a type.
    derived: Vec<(AttributeId, TypeId)>,
}

impl<'e, 'm> Rules<'e, 'm> {
    pub fn new(
        context: &'m Context,
        dictionary: &'m Dictionary,
        evaluator: &'e mut Evaluator<'m>,
    ) -> Self {
        let definitions = dictionary.definitions();
        Self {
            evaluator,
            dictionary,
            verdicts: Verdicts::new(context, dictionary),
            patience: Patience::default(),
            caseless_types: Vec::new(),
            of_entities: vec![None; definitions.entities.len()],
            of_types: vec![None; definitions.types.len()],
            of_kinds: Vec::new(),
        }
    }

    /// Has the rules of these types judge their values in lower case.
    pub fn caseless(self, types: &[String]) -> Self {
        let types = types.iter().filter_map(|name| self.dictionary.type_named(name));
        Self { caseless_types: types.collect(), ..self }
    }

    /// `defined` are the instance's values that are of defined types.
    pub fn check(&mut self, instance: Instance<'m>, defined: &[DefinedValue<'m>]) -> Result<()> {
        let plan = self.plan(instance.kind())?;
        for &DefinedValue { attribute, ty, value } in defined {
            if !self.of_type(ty)?.is_empty() {
                let mut value = self.evaluator.typed_value(value, ty);
                if let Value::Text(text, _) = &mut value
                    && self.caseless_types.contains(&ty)
                {
                    *text = text.to_ascii_lowercase().into();
                }
                self.check_value(instance, attribute, ty, Ok(value))?;
            }
        }
        for &(attribute, ty) in &plan.derived {
            let derive = |evaluator: &mut Evaluator<'m>| evaluator.attribute(instance, attribute);
            let value = self.patience.attempt(Work::Derivation(attribute), self.evaluator, derive);
            self.check_value(instance, attribute, ty, value)?;
        }
        for (entity, rules) in &plan.entity_rules {
            let owner = &self.dictionary[*entity].name;
            for (position, rule) in rules.iter().enumerate() {
                let verdict =
                    self.run(Work::EntityRule(*entity, position), rule, Value::Stored(instance));
                let (clause, instance) = (&rule.clause, Some(instance));
                self.verdicts
                    .add(verdict, Case { owner, position, clause, instance, attribute: None });
            }
        }
        Ok(())
    }

    pub fn check_globally(&mut self) -> Result<()> {
        for rule in self.evaluator.global_rules()? {
            let verdicts = self.evaluator.check_global(&rule);
            let verdicts = verdicts.unwrap_or_else(|fault| vec![Err(fault); rule.clauses.len()]);
            for (position, (verdict, clause)) in verdicts.into_iter().zip(&rule.clauses).enumerate()
            {
                let case =
                    Case { owner: rule.name, position, clause, instance: None, attribute: None };
                self.verdicts.add(verdict, case);
            }
        }
        Ok(())
    }

    /// Gives the host the numbers of checks.
    pub fn finish(self) {
        self.verdicts.finish();
    }

    #[inline]
    fn run(&mut self, work: Work, rule: &Rule<'m>, subject: Value<'m>) -> Result<Verdict<'m>> {
        self.patience.attempt(work, self.evaluator, |evaluator| evaluator.check(rule, subject))
    }

    fn check_value(
        &mut self,
        instance: Instance<'m>,
        attribute: AttributeId,
        ty: TypeId,
        value: Result<Value<'m>>,
    ) -> Result<()> {
        if value.as_ref().is_ok_and(|value| !value.is_set()) {
            return Ok(());
        }
        let owner = &self.dictionary[ty].name;
        let (instance, attribute) = (Some(instance), Some(attribute));
        for (position, rule) in self.of_type(ty)?.clone().iter().enumerate() {
            let verdict =
                value.clone().and_then(|value| self.run(Work::TypeRule(ty, position), rule, value));
            self.verdicts
                .add(verdict, Case { owner, position, clause: &rule.clause, instance, attribute });
        }
        Ok(())
    }

    #[inline]
    fn of_type(&mut self, id: TypeId) -> Result<&Rc<[Rule<'m>]>> {
        match &mut self.of_types[id.index()] {
            Some(known) => Ok(known),
            unknown => Ok(unknown.insert(self.evaluator.type_rules(id)?.into())),
        }
    }

    fn of_entity(&mut self, id: EntityId) -> Result<Rc<[Rule<'m>]>> {
        match &mut self.of_entities[id.index()] {
            Some(known) => Ok(known.clone()),
            unknown => Ok(unknown.insert(self.evaluator.entity_rules(id)?.into()).clone()),
        }
    }

    #[inline]
    fn plan(&mut self, kind: &Kind) -> Result<Rc<Plan<'m>>> {
        if let Some(Some(known)) = self.of_kinds.get(kind.index()) {
            return Ok(known.clone());
        }
        let plan = Rc::new(self.new_plan(kind)?);
        self.of_kinds.resize(self.of_kinds.len().max(kind.index() + 1), None);
        self.of_kinds[kind.index()] = Some(plan.clone());
        Ok(plan)
    }

    fn new_plan(&mut self, kind: &Kind) -> Result<Plan<'m>> {
        let dictionary = self.dictionary;
        let mut plan = Plan { entity_rules: Vec::new(), derived: Vec::new() };
        for &entity in kind.ancestors() {
            let rules = self.of_entity(entity)?;
            plan.entity_rules.extend((!rules.is_empty()).then_some((entity, rules)));
        }
        for id in dictionary.declared_by(kind.ancestors()) {
            let attribute = &dictionary[id];
            let (AttributeKind::Derived, &Type::Defined(declared)) =
                (attribute.kind, &attribute.domain)
            else {
                continue;
            };
            for ty in renamings(dictionary, declared) {
                let check = (attribute.redeclares.unwrap_or(id), ty);
                if !self.of_type(ty)?.is_empty() && !plan.derived.contains(&check) {
                    plan.derived.push(check);
                }
            }
        }
        Ok(plan)
    }
}

/// Says how many rules there are, so that nobody takes a schema without any for a strict one.
pub fn count(context: &Context, schema: &Resolved) {
    let clauses = schema.declarations().map(|(_, declaration)| match declaration {
        Declaration::Entity(entity) => entity.where_rules.len(),
        Declaration::Type(ty) => ty.where_rules.len(),
        Declaration::Rule(rule) => rule.where_rules.len(),
        _ => 0,
    });
    let count = clauses.sum::<usize>() as u64;
    context.count("rules in the schema", count);
    if count == 0 {
        let message =
            format!("this text of the schema {} has no rules", schema.dictionary().name());
        let hint =
            "if its official text has some, give that with `--schema` or `stepflow schema add`";
        context.report(Diagnostic::note("validate.no-rules", message).hint(hint));
    }
}
