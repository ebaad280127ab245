//! Counts what the rules say, and reports those that are broken or cannot be evaluated.

use rustc_hash::FxHashSet;
use stepflow_evaluator::{Clause, Result, Value, Verdict, Witness};
use stepflow_plugin::{AttributeId, Context, Diagnostic, Dictionary, Instance};

use crate::finding::{attribute_name, brief, quote, report_on, rule_name};

/// How much is quoted. The finding's place leads to the whole text.
const RULE_CHARACTERS: usize = 400;
const OPERAND_CHARACTERS: usize = 70;

/// One rule, on one subject.
#[derive(Clone, Copy)]
pub struct Case<'a, 'm> {
    /// The entity, type or global rule that has the clause.
    pub owner: &'a str,
    pub position: usize,
    pub clause: &'a Clause<'m>,
    pub instance: Option<Instance<'m>>,
    /// For the rule of a type: where the instance has the value.
    pub attribute: Option<AttributeId>,
}

pub struct Verdicts<'m> {
    context: &'m Context,
    dictionary: &'m Dictionary,
    passed: u64,
    unknown: u64,
    failed: u64,
    unevaluated: u64,
    /// Clauses, by where their texts are.
    were_unknown: FxHashSet<*const u8>,
}

impl<'m> Verdicts<'m> {
    pub fn new(context: &'m Context, dictionary: &'m Dictionary) -> Self {
        Self {
            context,
            dictionary,
            passed: 0,
            unknown: 0,
            failed: 0,
            unevaluated: 0,
            were_unknown: FxHashSet::default(),
        }
    }

    #[inline]
    pub fn add(&mut self, verdict: Result<Verdict<'m>>, case: Case<'_, 'm>) {
        match verdict {
            Ok(Verdict::Holds) => self.passed += 1,
            Ok(Verdict::Unknown) => {
                self.unknown += 1;
                if self.were_unknown.insert(case.clause.text.as_ptr()) {
                    self.context.log(format_args!("{} came out UNKNOWN", self.name(case)));
                }
            }
            Ok(Verdict::Broken(witnesses)) => {
                self.failed += 1;
                self.report(case, self.broken(case, &witnesses));
            }
            Err(fault) => {
                self.unevaluated += 1;
                self.context.report(unevaluated(&self.name(case), case.instance, *fault));
            }
        }
    }

    pub fn finish(self) {
        let Self { context, passed, unknown, failed, unevaluated, .. } = self;
        context.count("rule checks passed", passed);
        context.count("rule checks unknown", unknown);
        context.count("rule checks failed", failed);
        context.count("rule checks not evaluated", unevaluated);
    }

    /// The rule of a type is about its attribute, and that of an entity about those that it names.
    #[cold]
    fn report(&self, case: Case<'_, 'm>, finding: Diagnostic) {
        let Some(instance) = case.instance else { return self.context.report(finding) };
        let words = || case.clause.text.split(|c: char| !c.is_ascii_alphanumeric() && c != '_');
        let named = instance.kind().slots().iter().filter_map(|slot| {
            let attribute = Some(slot.in_force).filter(|&id| id != AttributeId::ABSENT)?;
            let name = &self.dictionary[attribute].name;
            words().any(|word| word.eq_ignore_ascii_case(name)).then_some(attribute)
        });
        let attributes = case.attribute.map_or_else(|| named.collect(), |it| vec![it]);
        report_on(self.context, finding, instance, &attributes);
    }

    #[cold]
    fn broken(&self, case: Case<'_, 'm>, witnesses: &[Witness<'m>]) -> Diagnostic {
        let mut hint = format!("it says: {}", quote(case.clause.text, RULE_CHARACTERS));
        let subject =
            case.instance.map_or(String::new(), |instance| format!("for {}, ", instance.id()));
        for Witness { text, value } in witnesses {
            hint += &format!("\n{subject}{} is {}", quote(text, OPERAND_CHARACTERS), brief(value));
        }
        let mut finding =
            Diagnostic::error("validate.rule", format!("{} is broken", self.name(case))).hint(hint);
        let culprit =
            case.instance.or_else(|| witnesses.iter().find_map(|it| first_instance(&it.value)));
        finding.places.extend(culprit.map(Into::into));
        finding.at(case.clause.place.clone())
    }

    fn name(&self, Case { owner, position, clause, attribute, .. }: Case) -> String {
        let on = attribute.map(|id| format!(" on {}", attribute_name(self.dictionary, id)));
        format!("the rule {}{}", rule_name(owner, clause.label, position), on.unwrap_or_default())
    }
}

/// It is an error: a model is not known to be valid until every rule has been evaluated.
#[cold]
pub fn unevaluated(what: &str, instance: Option<Instance>, fault: Diagnostic) -> Diagnostic {
    let Diagnostic { message, places, hint, .. } = fault;
    let cause = [Some(message), hint].into_iter().flatten().collect::<Vec<_>>().join("\n");
    let mut finding =
        Diagnostic::error("validate.not-evaluated", format!("{what} could not be evaluated"))
            .hint(cause);
    finding.places.extend(instance.map(Into::into).into_iter().chain(places));
    finding
}

fn first_instance<'m>(value: &Value<'m>) -> Option<Instance<'m>> {
    match value {
        Value::Stored(instance) => Some(*instance),
        _ => value.members().iter().find_map(first_instance),
    }
}
