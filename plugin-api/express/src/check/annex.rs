//! Some published long forms are followed, in the same file, by the short forms that went into
//! them. Those import schemas that do not come with the file.

use rustc_hash::FxHashSet;
use stepflow_diagnostic::{Diagnostic, SourceFile};

use crate::ast::{Declaration, Schema};
use crate::resolve::folded;
use crate::{Unit, outline, parse};

/// Takes out of `schemas` those that cannot be resolved, and whose entities the self-contained
/// first schema of their file declares as well. Gives a warning for each such file.
pub fn set_aside(schemas: &mut Vec<&str>, sources: &[SourceFile]) -> Vec<Diagnostic> {
    if schemas.len() < 2 {
        return Vec::new();
    }
    let outlines: Vec<_> = sources.iter().map(|it| outline(it).unwrap_or_default()).collect();
    let mut usable: FxHashSet<_> = outlines.iter().flatten().map(|it| folded(&it.name)).collect();
    let mut warnings = Vec::new();
    for (source, units) in sources.iter().zip(&outlines) {
        let Some((first, rest)) = units.split_first() else { continue };
        if !first.imports.is_empty()
            || !schemas.iter().any(|it| it.eq_ignore_ascii_case(&first.name))
        {
            continue;
        }
        let annexes = annexes(source, rest, &mut usable);
        schemas.retain(|name| !annexes.iter().any(|annex| annex.name.eq_ignore_ascii_case(name)));
        if let Some(annex) = annexes.first() {
            let names: Vec<_> = annexes.iter().map(|annex| annex.name.as_str()).collect();
            let message = format!(
                "the short forms after `{}` are not checked, for want of what they import: {}",
                first.name,
                names.join(", ")
            );
            warnings.push(
                Diagnostic::warning("express.unchecked", message)
                    .at(annex.place.clone())
                    .hint("the long form has all their entities, and does not need them"),
            );
        }
    }
    warnings
}

fn annexes<'a>(
    source: &SourceFile,
    rest: &'a [Unit],
    usable: &mut FxHashSet<String>,
) -> Vec<&'a Unit> {
    let mut annexes = Vec::new();
    let mut parsed = None;
    for (position, unit) in (1..).zip(rest) {
        if unit.imports.iter().all(|import| usable.contains(&folded(&import.name))) {
            continue;
        }
        let Ok(schemas) = parsed.get_or_insert_with(|| parse(source)) else { break };
        let own = schemas.get(position).map(entity_names).unwrap_or_default();
        if !own.is_empty() && own.is_subset(&entity_names(&schemas[0])) {
            usable.remove(&folded(&unit.name));
            annexes.push(unit);
        }
    }
    annexes
}

fn entity_names(schema: &Schema) -> FxHashSet<String> {
    let entities = schema.declarations.iter().filter(|it| matches!(it, Declaration::Entity(_)));
    entities.map(|entity| folded(&entity.name().text)).collect()
}
