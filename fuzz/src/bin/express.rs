//! Any text is checked as EXPRESS. A sound schema has a long form, which is sound too.

#![no_main]

use stepflow_express::{UnitKind, check, compile, longform, outline};
use stepflow_fuzz::{quoted_in_tests, sample, text_target};
use stepflow_plugin::{Diagnostic, SourceFile};

text_target!(seeds(), try_schema);

fn try_schema(bytes: &[u8]) {
    let sources = [SourceFile::new("a.exp", String::from_utf8_lossy(bytes))];
    let Ok(units) = outline(&sources[0]) else { return };
    let name = units[0].name.as_str();
    let is_sound = !check(&[name], &sources).iter().any(Diagnostic::is_error);
    let is_compiled = compile(name, &sources).definitions.is_some();
    if is_sound && units[0].kind == UnitKind::Schema {
        assert!(is_compiled);
        let text = longform(name, &sources).unwrap();
        let again = compile(name, &[SourceFile::new("long.exp", text.as_str())]);
        assert!(again.definitions.is_some(), "{text}\n{:#?}", again.diagnostics);
    }
}

fn seeds() -> Vec<String> {
    let quoted = ["plugin-api/express", "plugins/evaluator", "plugins/validate"];
    let quoted = quoted.into_iter().flat_map(quoted_in_tests).flatten();
    let whole = |text: String| match text.contains("END_SCHEMA") {
        true => text,
        false => format!("SCHEMA s; {text} END_SCHEMA;"),
    };
    let declarations = quoted.filter(|text| text.contains("END_")).map(whole);
    declarations.chain([sample("plugin-api/express/tests/it/everything.exp")]).collect()
}
