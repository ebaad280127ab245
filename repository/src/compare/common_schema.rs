//! The schema of a merged model: one of the two, under which all instances keep their meaning.

use stepflow_diagnostic::{Diagnostic, Result};
use stepflow_dictionary::AttributeId;
use stepflow_model::{Kind, Model, Signature};

use crate::schema::{Compiled, Contents, Schema};

/// Where both would do it is the old one, unless the new is an edition of it that `is_preferred`.
pub fn common_schema<'c>(
    old: &'c Contents,
    new: &'c Contents,
    is_preferred: bool,
) -> Result<(Option<&'c Schema>, Compiled)> {
    let [stored, given] = [old, new].map(|contents| contents.schema.as_ref());
    let [ours, theirs] = [Compiled::new(stored)?, Compiled::new(given)?];
    let [our_name, their_name] =
        [stored, given].map(|it| it.map_or("no schema".into(), |it| format!("`{}`", it.name)));
    let is_edition = our_name.eq_ignore_ascii_case(&their_name);
    let refusal = |cause: &str| {
        let edition = if is_edition { "another edition of " } else { "" };
        let message = format!(
            "cannot merge: the stored model has {our_name}, this one has {edition}{their_name}, \
             and {cause}"
        );
        Diagnostic::error("repo.schema", message)
            .hint("migrate one of the models to the other's schema, or give this one another name")
    };
    if stored.zip(given).is_some_and(|(stored, given)| stored.has_text_of(given)) && is_edition {
        return Ok((stored, ours));
    }
    if ours.dictionary.is_none() || theirs.dictionary.is_none() {
        return if is_edition { Ok((given, theirs)) } else { Err(refusal("not both are loaded")) };
    }
    match (misfit(new, &theirs, &ours), misfit(old, &ours, &theirs)) {
        (None, None) if is_edition && is_preferred => Ok((given, theirs)),
        (None, _) => Ok((stored, ours)),
        (Some(_), None) => Ok((given, theirs)),
        (Some(entity), Some(_)) => Err(refusal(&format!("{entity} is not the same in both"))),
    }
}

/// An entity of a model that has other attributes in the `other` schema than in its `own`.
fn misfit(contents: &Contents, own: &Compiled, other: &Compiled) -> Option<Signature> {
    let [own, other] = [own, other].map(|schema| schema.bind(&contents.store));
    let mut kinds = own.kinds().iter().zip(other.kinds());
    let (kind, _) = kinds.find(|(a, b)| layout(&own, a) != layout(&other, b))?;
    Some(kind.signature().clone())
}

/// The names of a kind's attributes. `None` if the schema does not know it.
fn layout(model: &Model, kind: &Kind) -> Option<Vec<String>> {
    let dictionary = model.dictionary().ok().filter(|_| !kind.ancestors().is_empty())?;
    let declared = kind.slots().iter().filter(|slot| slot.attribute != AttributeId::ABSENT);
    Some(declared.map(|slot| dictionary[slot.attribute].name.to_ascii_lowercase()).collect())
}
