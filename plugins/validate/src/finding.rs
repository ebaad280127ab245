//! The wording of findings.
//!
//! The host groups those that have the same message. So a message says what is wrong in the
//! schema's terms, and all that is particular to one instance goes into the hint.

use std::fmt::Display;

use stepflow_diagnostic::shortened;
use stepflow_plugin::{AttributeId, Context, Diagnostic, Dictionary, Instance};

/// How much of a value is shown.
const SHOWN_CHARACTERS: usize = 160;

/// Reports a finding about attributes of the instance that is its main place.
pub fn report_on(
    context: &Context,
    finding: Diagnostic,
    instance: Instance,
    attributes: &[AttributeId],
) {
    let slots = (0..).zip(instance.kind().slots());
    let meant = slots.filter(|(_, slot)| {
        attributes.contains(&slot.attribute) || attributes.contains(&slot.in_force)
    });
    context.report_values(finding, &meant.map(|(position, _)| position).collect::<Vec<_>>());
}

/// `IfcRoot.Name`, by the entity that declares it.
pub fn attribute_name(dictionary: &Dictionary, id: AttributeId) -> String {
    format!("{}.{}", dictionary[dictionary[id].owner].name, dictionary[id].name)
}

/// `IfcWall.WR1`. A rule without a label goes by its position, from 1.
pub fn rule_name(owner: &str, label: Option<&str>, position: usize) -> String {
    label.map_or_else(|| format!("{owner}.{}", position + 1), |label| format!("{owner}.{label}"))
}

/// A piece of a schema on one line, cut off after `most` characters.
pub fn quote(text: &str, most: usize) -> String {
    shortened(text.split_whitespace().collect::<Vec<_>>().join(" "), most)
}

/// The entities of an instance, as the schema spells them.
pub fn entity_names(dictionary: &Dictionary, instance: Instance) -> String {
    let spelled = |name| dictionary.entity_named(name).map_or(name, |id| &dictionary[id].name);
    instance.kind().signature().entity_names().map(spelled).collect::<Vec<_>>().join("+")
}

pub fn brief(value: impl Display) -> String {
    shortened(value, SHOWN_CHARACTERS)
}

/// `exactly 3`, `at least 1` or `2 to 4`.
pub fn range(least: i64, most: Option<i64>) -> String {
    match most {
        None => format!("at least {least}"),
        Some(most) if most == least => format!("exactly {most}"),
        Some(most) if least == 0 => format!("at most {most}"),
        Some(most) => format!("{least} to {most}"),
    }
}

pub fn is_within(count: usize, least: i64, most: Option<i64>) -> bool {
    (least..=most.unwrap_or(i64::MAX)).contains(&(count as i64))
}
