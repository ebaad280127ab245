//! The end of a run: rules, counts, and what no map took.

use stepflow_evaluator::{Evaluator, Result, Value, Verdict};
use stepflow_plugin::{Diagnostic, Loss};

use super::call::Wanted;
use super::{Engine, Entry};
use crate::Unmapped;
use crate::plan::{Family, Kind};

const LOGGED_FUNCTIONS: usize = 40;

impl<'m> Engine<'_, 'm> {
    /// What a map has called is counted with it.
    pub(super) fn log(&self, family: &Family, instances: usize, steps: u64) {
        let classes = self.class_count(family);
        self.job.context.log(format!(
            "{}: {classes} classes, {instances} instances, {steps} steps",
            family.name
        ));
    }

    fn class_count(&self, family: &Family) -> usize {
        let entries =
            self.tables[family.partitions.clone()].iter().flat_map(|table| table.entries.entries());
        entries.filter(|entry| !matches!(entry, Entry::Refused)).count()
    }

    pub(super) fn check_rules(&mut self, ev: &mut Evaluator<'m>) -> Result<()> {
        (self.is_finished, ev.origin) = (true, None);
        for rule in &self.plan.rules {
            for (clause, verdict) in rule.clauses.iter().zip(ev.check_global_with(rule, self)?) {
                let Verdict::Broken(witnesses) = verdict? else { continue };
                let name =
                    clause.label.map_or(rule.name.into(), |label| format!("{}.{label}", rule.name));
                let mut fault = Diagnostic::error(
                    "mapping.rule",
                    format!("the result breaks the rule `{name}`"),
                )
                .at(clause.place.clone());
                let values: Vec<_> = witnesses
                    .iter()
                    .map(|it| format!("`{}` is {}", it.text, ev.describe(&it.value)))
                    .collect();
                fault.hint = Some(values.join("; ")).filter(|hint| !hint.is_empty());
                let culprit = witnesses.iter().find_map(|it| self.origin_of(it.value.members()));
                self.job.context.report(culprit.into_iter().fold(fault, Diagnostic::at));
            }
        }
        self.drain(ev)
    }

    /// Tells the writer what takes the place of each source instance. The first map decides.
    pub(super) fn note_replacements(&mut self, ev: &mut Evaluator<'m>) -> Result<()> {
        for index in 0..self.tables.len() {
            for row in (0..self.tables[index].entries.entries().len())
                .filter(|_| self.replaces(index))
                .collect::<Vec<_>>()
            {
                let result = self.result(ev, index, row, Wanted { member: None, target: 0 })?;
                if let (Some(result), Value::Stored(source)) =
                    (result, &self.tables[index].entries.key(row)[0])
                {
                    self.writer.replace(*source, result);
                }
            }
        }
        Ok(())
    }

    pub(super) fn report(&self, ev: &Evaluator<'m>) {
        let context = self.job.context;
        for family in self.plan.families.iter().filter(|family| !family.is_automatic) {
            let classes = self.class_count(family);
            if classes > 0 && family.kind == Kind::Dependent {
                context.log(format!("{}: {classes} classes", family.name));
            }
        }
        for (function, calls, steps) in ev.profile().into_iter().take(LOGGED_FUNCTIONS) {
            context.log(format!("{function}: {calls} calls, {steps} steps"));
        }
        context.count("evaluation steps", ev.steps());
        // A view is a selection by its nature.
        for input in
            self.inputs.iter().filter(|_| self.job.unmapped == Unmapped::Lost && !self.plan.is_view)
        {
            for kind in input.kinds() {
                let layout = ev.kind_layout(input.input(), kind.index());
                if !self.taken[layout.index()] && ev.layout(layout).read.is_empty() {
                    let loss =
                        Loss::dropped(kind.signature().to_string(), "no map takes or reads it")
                            .times(kind.count());
                    let first = input.instances_where(|other| other.index() == kind.index()).next();
                    context.lose(first.into_iter().fold(loss, Loss::at));
                }
            }
        }
        self.writer.report(ev);
    }
}
