mod check;
mod dictionary;
mod longform;
mod mapping_syntax;
mod modules;
mod syntax;

use stepflow_diagnostic::{Diagnostic, Place, SourceFile};
use stepflow_dictionary::{Dictionary, Underlying};
use stepflow_express::compile;

fn source(text: &str) -> SourceFile {
    SourceFile::new("test.exp", text)
}

/// The dictionary of the schema `s`, about which there is nothing to report.
#[track_caller]
fn dictionary(text: &str) -> Dictionary {
    let compilation = compile("s", &[source(text)]);
    assert_eq!(compilation.diagnostics, []);
    Dictionary::new(compilation.definitions.unwrap())
}

fn entity_names(dictionary: &Dictionary) -> Vec<&str> {
    dictionary.entities().map(|(_, entity)| entity.name.as_str()).collect()
}

/// The items of an enumeration, or the choices of a select.
fn choices(dictionary: &Dictionary, name: &str) -> Vec<String> {
    match &dictionary[dictionary.type_named(name).unwrap()].underlying {
        Underlying::Enumeration(items) => items.clone(),
        Underlying::Select(choices) => {
            choices.iter().map(|it| dictionary.display(it).to_string()).collect()
        }
        Underlying::Concrete(_) => panic!("`{name}` has no choices"),
    }
}

/// `Severity code [the text at its place] message (hint)`
fn show(diagnostic: &Diagnostic, text: &str) -> String {
    let at = match diagnostic.places.first() {
        Some(Place::Source { bytes, .. }) => &text[bytes.start as usize..bytes.end as usize],
        _ => "",
    };
    let Diagnostic { severity, code, message, hint, .. } = diagnostic;
    format!("{severity:?} {code} [{at}] {message} ({})", hint.as_deref().unwrap_or_default())
}

/// Asserts that there is one diagnostic for each expectation, whose parts between `..` it has.
#[track_caller]
fn assert_reports(diagnostics: &[Diagnostic], text: &str, expected: &[&str]) {
    let shown: Vec<_> = diagnostics.iter().map(|diagnostic| show(diagnostic, text)).collect();
    let fits =
        |(line, parts): (&String, &&str)| parts.split(" .. ").all(|part| line.contains(part));
    let all_fit = shown.len() == expected.len() && shown.iter().zip(expected).all(fits);
    assert!(all_fit, "in {text}\nexpected {expected:#?}\nfound {shown:#?}");
}
