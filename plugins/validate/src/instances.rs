//! The values of one instance at a time.

use stepflow_plugin::dictionary::{AttributeKind, Slot, TypeId};
use stepflow_plugin::model::{Kind, Signature};
use stepflow_plugin::{AttributeId, Context, Diagnostic, Dictionary, Instance, Model};
use stepflow_plugin::{Severity, Tolerance, Value};

use crate::Levels;
use crate::finding::{attribute_name, brief, entity_names, report_on};
use crate::values::{INTEGER_FOR_REAL, Mismatch, Walker};

/// A value whose defined type may have rules.
pub struct DefinedValue<'m> {
    pub attribute: AttributeId,
    pub ty: TypeId,
    pub value: Value<'m>,
}

pub struct InstanceCheck<'m> {
    context: &'m Context,
    dictionary: &'m Dictionary,
    walker: Walker<'m>,
    is_reporting: bool,
    /// For each kind, once it has been met: the redeclarations of each of its slots.
    redeclarations: Vec<Option<Vec<Vec<AttributeId>>>>,
    /// Those of the last instance, if rules are checked.
    pub defined: Vec<DefinedValue<'m>>,
}

impl<'m> InstanceCheck<'m> {
    pub fn new(
        context: &'m Context,
        model: &'m Model,
        dictionary: &'m Dictionary,
        levels: Levels,
    ) -> Self {
        Self {
            context,
            dictionary,
            walker: Walker::new(model, dictionary, levels.rules),
            is_reporting: levels.structure,
            redeclarations: vec![None; model.kinds().len()],
            defined: Vec::new(),
        }
    }

    pub fn check(&mut self, instance: Instance<'m>) {
        self.defined.clear();
        let kind = instance.kind();
        if kind.ancestors().is_empty() {
            return;
        }
        if matches!(kind.signature(), Signature::Simple(_))
            && instance.values().len() != kind.slots().len()
        {
            // Which values are the missing or the surplus ones is anyone's guess.
            return self.report(self.wrong_count(instance), instance, &[]);
        }
        let known = self.redeclarations[kind.index()].take();
        let redeclarations = known.unwrap_or_else(|| self.redeclarations_in(kind));
        for ((slot, narrower), value) in
            kind.slots().iter().zip(&redeclarations).zip(instance.values())
        {
            if slot.attribute != AttributeId::ABSENT {
                self.slot(instance, *slot, narrower, value);
            }
        }
        self.redeclarations[kind.index()] = Some(redeclarations);
    }

    #[inline]
    fn slot(&mut self, instance: Instance, slot: Slot, narrower: &[AttributeId], value: Value<'m>) {
        let dictionary = self.dictionary;
        let (code, complaint) = match (dictionary[slot.in_force].kind, value) {
            (AttributeKind::Derived, Value::Derived) | (AttributeKind::Optional, Value::Unset) => {
                return;
            }
            (AttributeKind::Derived, _) => {
                ("validate.derived", "is derived, so its value is written `*`")
            }
            (_, Value::Derived) => {
                ("validate.derived", "is not derived, so its value cannot be `*`")
            }
            (_, Value::Unset) => ("validate.required", "is required, but has no value"),
            _ => {
                self.walker.check(value, &dictionary[slot.attribute].domain);
                let is_sound = self.walker.mismatches.is_empty();
                self.collect(instance, slot.attribute);
                for &redeclared in narrower.iter().filter(|_| is_sound) {
                    self.walker.check_narrowed(value, &dictionary[redeclared].domain);
                    self.collect(instance, redeclared);
                }
                return;
            }
        };
        let particulars = format!("has {}", brief(value));
        self.report_mismatch(
            instance,
            slot.in_force,
            Mismatch { code, complaint: complaint.into(), particulars },
        );
    }

    /// Takes what the walker found in the value of an attribute.
    #[inline]
    fn collect(&mut self, instance: Instance, attribute: AttributeId) {
        if let Some(met) = &mut self.walker.defined {
            self.defined.extend(met.drain(..).map(|(ty, value)| DefinedValue {
                attribute,
                ty,
                value,
            }));
        }
        while !self.walker.mismatches.is_empty() {
            let mismatch = self.walker.mismatches.remove(0);
            self.report_mismatch(instance, attribute, mismatch);
        }
    }

    #[cold]
    fn report_mismatch(&self, instance: Instance, attribute: AttributeId, mismatch: Mismatch) {
        let Mismatch { code, complaint, particulars } = mismatch;
        let message = format!("{} {complaint}", attribute_name(self.dictionary, attribute));
        let mut finding =
            Diagnostic::error(code, message).hint(format!("{} {particulars}", instance.id()));
        // Only the spelling is wrong, and the `part21` writer mends it.
        if code == INTEGER_FOR_REAL && self.context.tolerance() != Tolerance::Strict {
            finding.severity = Severity::Warning;
        }
        self.report(finding, instance, &[attribute]);
    }

    fn wrong_count(&self, instance: Instance) -> Diagnostic {
        let (slots, given) = (instance.kind().slots(), instance.values().len());
        let names: Vec<_> =
            slots.iter().map(|slot| self.dictionary[slot.in_force].name.as_str()).collect();
        let entity = entity_names(self.dictionary, instance);
        Diagnostic::error(
            "validate.value-count",
            format!("the number of values of {entity} is {}, not {given}", slots.len()),
        )
        .hint(format!("{} must give ({})", instance.id(), names.join(", ")))
    }

    fn redeclarations_in(&self, kind: &Kind) -> Vec<Vec<AttributeId>> {
        let of_slot = |slot: &Slot| {
            let declared = self.dictionary.declared_by(kind.ancestors());
            declared.filter(|&id| self.dictionary[id].redeclares == Some(slot.attribute)).collect()
        };
        kind.slots().iter().map(of_slot).collect()
    }

    fn report(&self, finding: Diagnostic, instance: Instance, attributes: &[AttributeId]) {
        if self.is_reporting {
            report_on(self.context, finding.at(instance), instance, attributes);
        }
    }
}
