//! Which of the host's schemas a file is read with.

use stepflow_plugin::{Context, Diagnostic, KnownSchema};

use crate::edition::{Edition, is_standard};

const HINT: &str = "if you have the file's own schema, give it with `--schema`";

pub struct Choice {
    pub name: String,
    /// What the user should know, if it is not simply the schema that the file names.
    pub remark: Option<Diagnostic>,
}

/// An IFC schema that was given to this run.
struct Given<'a> {
    name: &'a str,
    edition: Edition,
    /// How many entities it has if it is a vendor's, and none if it is a standard one.
    breadth: usize,
}

/// In this order: a vendor's schema that the file names; a given vendor's schema of the file's
/// edition; a given standard one of that name, or else of that edition; the one that the file
/// names; the nearest built-in one.
pub fn choose(context: &Context, declared: Option<&str>) -> Choice {
    let declared = declared.map(str::trim).filter(|name| !name.is_empty());
    let known = context.schemas();
    let exact = declared.and_then(|name| known.iter().find(|k| k.name.eq_ignore_ascii_case(name)));
    if let Some(exact) = exact.filter(|exact| !is_standard(&exact.name)) {
        return Choice { name: exact.name.clone(), remark: None };
    }

    let edition = declared.and_then(Edition::named);
    let (suited, unsuited): (Vec<_>, Vec<_>) = (known.iter())
        .filter_map(|schema| given(context, schema))
        .partition(|given| edition.is_none_or(|edition| edition == given.edition));
    // Of two extensions, one that uses the other is the broader.
    let is_exact = |given: &Given| exact.is_some_and(|exact| exact.name == given.name);
    let best = suited.iter().max_by_key(|given| (given.breadth, is_exact(given)));

    let says =
        declared.map_or("names no schema".into(), |name| format!("names the schema `{name}`"));
    let (name, remark) = match (best, exact) {
        (Some(given), _) => {
            let message = format!("the file {says}; it is read with the given `{}`", given.name);
            (given.name, (!is_exact(given)).then(|| Diagnostic::note("ifc.given-schema", message)))
        }
        (None, Some(exact)) => (exact.name.as_str(), unsuited.first().map(|g| unused(g, &says))),
        (None, None) => {
            let name = edition.unwrap_or(Edition::Infrastructure).built_in_schema();
            let unloaded = if declared.is_some() { ", which is not loaded" } else { "" };
            let message = format!("the file {says}{unloaded}; it is read with `{name}`");
            (name, Some(Diagnostic::note("ifc.nearest-schema", message).hint(HINT)))
        }
    };
    Choice { name: name.into(), remark }
}

fn given<'a>(context: &Context, schema: &'a KnownSchema) -> Option<Given<'a>> {
    let name = schema.given.then_some(schema.name.as_str())?;
    if is_standard(name) {
        return Some(Given { name, edition: Edition::named(name)?, breadth: 0 });
    }
    let dictionary = context.dictionary(name)?;
    Some(Given { name, edition: Edition::of(&dictionary)?, breadth: dictionary.entities().count() })
}

fn unused(given: &Given, says: &str) -> Diagnostic {
    let message = format!(
        "the given schema `{}` is not used: it is of the edition of `{}`, and the file {says}",
        given.name,
        given.edition.built_in_schema(),
    );
    Diagnostic::note("ifc.other-edition", message)
}
