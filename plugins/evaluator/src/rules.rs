//! Judging a model by the rules of its schema.

use stepflow_diagnostic::{Diagnostic, Place};
use stepflow_dictionary::{AttributeId, AttributeKind, EntityId, Type, TypeId};
use stepflow_express::ast::{self, BuiltIn, Declaration, DomainRule};
use stepflow_model::{self as model, Instance, Model};

use crate::code::{Node, Op, RoutineId};
use crate::routine::Source;
use crate::run::NoHost;
use crate::{At, EntityRef, Evaluator, Host, Limits, Logical, Result, Run, Schema, SchemaId};
use crate::{Scope, Ty, Value};

/// The schema of an evaluator [for one model](Evaluator::for_model).
const ONLY: SchemaId = SchemaId(0);
const MAX_WITNESSES: usize = 4;

/// One condition of a `WHERE` clause.
#[derive(Debug, Clone)]
pub struct Clause<'m> {
    pub label: Option<&'m str>,
    pub text: &'m str,
    pub place: Place,
}

/// A `WHERE` rule of an entity or a type, or a bound. It is compiled when it first runs.
#[derive(Debug, Clone)]
pub struct Rule<'m> {
    pub clause: Clause<'m>,
    routine: RoutineId,
}

#[derive(Debug, Clone)]
pub struct GlobalRule<'m> {
    pub name: &'m str,
    /// The entities after `FOR`. Empty for the rule of a mapping.
    pub populations: Vec<EntityId>,
    pub clauses: Vec<Clause<'m>>,
    routine: RoutineId,
}

#[derive(Debug, Clone)]
pub enum Verdict<'m> {
    Holds,
    /// `UNKNOWN` or `?`, which breaks no rule.
    Unknown,
    Broken(Vec<Witness<'m>>),
}

/// A part of a broken rule, with the value that it had.
#[derive(Debug, Clone)]
pub struct Witness<'m> {
    pub text: &'m str,
    pub value: Value<'m>,
}

impl<'m> Evaluator<'m> {
    /// `model` must have been opened with the schema's dictionary.
    pub fn for_model(schema: &'m Schema, model: &'m Model, limits: Limits) -> Self {
        let mut evaluator = Self::new(limits);
        evaluator.add_schema(schema, Some(model));
        evaluator
    }

    /// The entity's own: those of its supertypes apply to its instances too.
    pub fn entity_rules(&mut self, id: EntityId) -> Result<Vec<Rule<'m>>> {
        let Some((unit, entity)) = self.schema(ONLY).resolved()?.entity(id) else {
            return Ok(Vec::new());
        };
        let this = Ty::Entity(EntityRef { schema: ONLY, id });
        Ok(self.where_rules(Scope::Schema(ONLY, unit), &this, &entity.where_rules))
    }

    /// The type's own: those of a type that it renames apply to its values too.
    pub fn type_rules(&mut self, id: TypeId) -> Result<Vec<Rule<'m>>> {
        let Some((unit, ty)) = self.schema(ONLY).resolved()?.defined_type(id) else {
            return Ok(Vec::new());
        };
        Ok(self.where_rules(Scope::Schema(ONLY, unit), &Ty::Defined(ONLY, id), &ty.where_rules))
    }

    /// A bound or a width in the declaration of an entity, to [`evaluate`](Self::evaluate).
    pub fn bound(&mut self, id: EntityId, value: &'m ast::Expr) -> Result<Rule<'m>> {
        let scope = Scope::Schema(ONLY, self.schema(ONLY).resolved()?.entity_decl(id).schema);
        Ok(self.rule(scope, Ty::Entity(EntityRef { schema: ONLY, id }), None, value))
    }

    pub fn global_rules(&mut self) -> Result<Vec<GlobalRule<'m>>> {
        let resolved = self.schema(ONLY).resolved()?;
        let rules = resolved.declarations().filter_map(|(id, declaration)| {
            let Declaration::Rule(rule) = declaration else { return None };
            let entity = |name: &ast::QualifiedName| {
                resolved.entity_id(resolved.lookup(id.schema, &name.name.text)?)
            };
            let populations = rule.populations.iter().filter_map(entity).collect();
            Some(GlobalRule {
                populations,
                ..self.global_rule(Scope::Schema(ONLY, id.schema), declaration)?
            })
        });
        Ok(rules.collect())
    }

    /// `None` if the declaration is no rule.
    pub fn global_rule(
        &mut self,
        scope: Scope,
        declaration: &'m Declaration,
    ) -> Option<GlobalRule<'m>> {
        let Declaration::Rule(rule) = declaration else { return None };
        let clauses = rule
            .where_rules
            .iter()
            .map(|it| self.clause(scope, it.label.as_ref(), &it.condition))
            .collect();
        let routine = self.routine(scope, None, Source::Declared(declaration));
        Some(GlobalRule { name: &rule.name.text, populations: Vec::new(), clauses, routine })
    }

    /// Runs a rule with `subject` as `SELF`.
    pub fn check(&mut self, rule: &Rule<'m>, subject: Value<'m>) -> Result<Verdict<'m>> {
        let code = self.code(rule.routine);
        self.run_on(subject, code.frame_size, |run| verdict(run, &code.conditions[0]))
    }

    pub fn evaluate(&mut self, rule: &Rule<'m>, subject: Value<'m>) -> Result<Value<'m>> {
        let code = self.code(rule.routine);
        self.run_on(subject, code.frame_size, |run| run.eval(&code.conditions[0]))
    }

    /// One verdict for each clause. Fails as a whole if the statements before them do.
    pub fn check_global(&mut self, rule: &GlobalRule<'m>) -> Result<Vec<Result<Verdict<'m>>>> {
        self.check_global_with(rule, &mut NoHost)
    }

    pub fn check_global_with(
        &mut self,
        rule: &GlobalRule<'m>,
        host: &mut dyn Host<'m>,
    ) -> Result<Vec<Result<Verdict<'m>>>> {
        let (code, frame) = (self.code(rule.routine), self.open_frame(&[], 0));
        self.renew_steps();
        let verdicts = Run::new(self, host, frame).enter(rule.routine, frame).map(|_| {
            // Functions that are declared in the rule can see its variables.
            self.routines[rule.routine].frame = frame;
            let judge = |condition| {
                self.renew_steps();
                self.resize_frame(frame, code.frame_size);
                verdict(&mut Run::new(self, host, frame), condition)
            };
            code.conditions.iter().map(judge).collect()
        });
        self.close_frame(frame);
        verdicts
    }

    /// An explicit, derived or inverse attribute, by its first declaration.
    pub fn attribute(
        &mut self,
        instance: Instance<'m>,
        attribute: AttributeId,
    ) -> Result<Value<'m>> {
        let access = self.access(self.stored_layout(instance), attribute)?;
        self.run_on(Value::Indeterminate, 0, |run| run.fetch(&Value::Stored(instance), access))
    }

    /// A value of the model, as the subject for the rules of its type.
    pub fn value_of(&self, value: model::Value<'m>, ty: &'m Type) -> Value<'m> {
        self.model(ONLY).map(|model| self.import(model, value, self.domain(ONLY, ty))).into()
    }

    /// Like [`value_of`](Self::value_of), for a value of a defined type.
    pub fn typed_value(&self, value: model::Value<'m>, ty: TypeId) -> Value<'m> {
        self.model(ONLY)
            .map(|model| self.import(model, value, self.defined_domain(ONLY, ty)))
            .into()
    }

    /// Compiles every rule, algorithm and derived attribute now, and gives all their faults.
    pub fn compile_all(&mut self) -> Vec<Diagnostic> {
        match self.all_routines() {
            Ok(routines) => {
                routines.into_iter().flat_map(|routine| self.faults_within(routine)).collect()
            }
            Err(fault) => vec![*fault],
        }
    }

    fn all_routines(&mut self) -> Result<Vec<RoutineId>> {
        let (dictionary, mut routines) = (self.dictionary(ONLY), Vec::new());
        for (id, declaration) in self.schema(ONLY).resolved()?.declarations() {
            routines.push(self.routine(
                Scope::Schema(ONLY, id.schema),
                None,
                Source::Declared(declaration),
            ));
        }
        for (id, entity) in dictionary.entities() {
            routines.extend(self.entity_rules(id)?.iter().map(|rule| rule.routine));
            for &attribute in entity
                .attributes
                .iter()
                .filter(|&&it| dictionary[it].kind == AttributeKind::Derived)
            {
                routines.push(self.derivation(ONLY, attribute)?);
            }
        }
        for (id, _) in dictionary.types() {
            routines.extend(self.type_rules(id)?.iter().map(|rule| rule.routine));
        }
        Ok(routines)
    }

    fn where_rules(&mut self, scope: Scope, this: &Ty, rules: &'m [DomainRule]) -> Vec<Rule<'m>> {
        rules
            .iter()
            .map(|it| self.rule(scope, this.clone(), it.label.as_ref(), &it.condition))
            .collect()
    }

    fn rule(
        &mut self,
        scope: Scope,
        this: Ty,
        label: Option<&'m ast::Name>,
        value: &'m ast::Expr,
    ) -> Rule<'m> {
        let routine = self.routine(scope, None, Source::OnSelf { this, value, ty: None });
        Rule { clause: self.clause(scope, label, value), routine }
    }

    fn clause(
        &self,
        scope: Scope,
        label: Option<&'m ast::Name>,
        condition: &ast::Expr,
    ) -> Clause<'m> {
        let at = At { file: self.file(scope), span: condition.span };
        Clause { label: label.map(|label| label.text.as_str()), text: at.text(), place: at.into() }
    }

    fn run_on<T>(
        &mut self,
        subject: Value<'m>,
        size: usize,
        work: impl FnOnce(&mut Run<'_, 'm>) -> Result<T>,
    ) -> Result<T> {
        self.renew_steps();
        let frame = self.open_frame(&[subject], size);
        let result = work(&mut Run::new(self, &mut NoHost, frame));
        self.close_frame(frame);
        result
    }
}

fn verdict<'m>(run: &mut Run<'_, 'm>, condition: &Node<'m>) -> Result<Verdict<'m>> {
    Ok(match run.logical(condition)? {
        Logical::True => Verdict::Holds,
        Logical::Unknown => Verdict::Unknown,
        Logical::False => {
            let mut witnesses = Vec::new();
            gather(run, condition, &mut witnesses);
            Verdict::Broken(witnesses)
        }
    })
}

/// Goes down through logic and comparisons to what they were about.
fn gather<'m>(run: &mut Run<'_, 'm>, node: &Node<'m>, witnesses: &mut Vec<Witness<'m>>) {
    let operands: Vec<&Node<'m>> = match &node.op {
        Op::Literal(_) | Op::Constant(_) | Op::Extent(_) => return,
        Op::Not(operand) => vec![operand],
        Op::And(operands) | Op::Or(operands) => operands.iter().collect(),
        Op::Comparison(_, operands) => operands.iter().collect(),
        Op::Interval(_, operands) => operands.iter().collect(),
        Op::TypeTest(test) => vec![&test.subject],
        Op::BuiltIn(BuiltIn::SizeOf | BuiltIn::Exists | BuiltIn::TypeOf, operands) => {
            operands.iter().collect()
        }
        _ => match (run.eval(node), &node.op) {
            // That a test came out false says less than what it was given.
            (Ok(Value::Logical(..)), Op::Call(_, operands)) => operands.iter().collect(),
            (Ok(Value::Logical(..)), Op::Operation(first, rest)) => {
                [&**first].into_iter().chain(rest.iter().map(|(_, operand)| operand)).collect()
            }
            (value, _) => {
                let text = node.at.text();
                let is_new = witnesses.iter().all(|known| known.text != text);
                return witnesses
                    .extend(value.ok().filter(|_| is_new).map(|value| Witness { text, value }));
            }
        },
    };
    for operand in operands {
        if witnesses.len() < MAX_WITNESSES {
            gather(run, operand, witnesses);
        }
    }
}
