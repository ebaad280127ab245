use stepflow_express::ast::{Declaration, Expr, ExprKind, Literal, MAX_DEPTH};
use stepflow_express::{ImportRole, UnitKind, check, compile, outline, parse};

use crate::{assert_reports, dictionary, source};

pub const EVERYTHING: &str = include_str!("everything.exp");

fn constant(expression: &str) -> String {
    format!("SCHEMA s; CONSTANT c : REAL := {expression}; END_CONSTANT; END_SCHEMA;")
}

fn value(text: &str) -> Expr {
    match parse(&source(text)).unwrap().remove(0).declarations.remove(0) {
        Declaration::Constant(constant) => constant.value,
        other => panic!("{other:?}"),
    }
}

/// The expression with each node that has operands in `<>`.
pub fn structure(expression: &Expr, text: &str) -> String {
    let (mut shown, mut at) = (String::new(), expression.span.start as usize);
    for operand in expression.operands() {
        shown += &text[at..operand.span.start as usize];
        shown += &structure(operand, text);
        at = operand.span.end as usize;
    }
    shown += &text[at..expression.span.end as usize];
    if expression.operands().is_empty() { shown } else { format!("<{shown}>") }
}

#[track_caller]
pub fn assert_refused(text: &str, expected: &str) {
    assert_reports(&[parse(&source(text)).unwrap_err()], text, &[expected]);
}

#[test]
fn operators_bind_as_the_grammar_says() {
    for (written, expected) in [
        ("a + b * c ** d - e", "<a + <b * <c ** d>> - e>"),
        ("a * b + c = d", "<<<a * b> + c> = d>"),
        ("NOT a AND b OR c", "<<<NOT a> AND b> OR c>"),
        ("-a.b ** 2", "<<-<a.b>> ** 2>"),
        (r"a\b.c[1]", r"<<<a\b>.c>[1]>"),
        ("a<-1", "<a<<-1>>"),
    ] {
        let text = constant(written);
        assert_eq!(structure(&value(&text), &text), expected);
    }
}

#[test]
fn literals_have_their_values() {
    for (written, expected) in [
        ("12", Literal::Integer(12)),
        ("1.", Literal::Real(1.0)),
        ("2.5E-3", Literal::Real(0.0025)),
        ("'it''s -- (* '", Literal::String("it's -- (* ".into())),
        ("''", Literal::String(String::new())),
        ("\"0000AC000001F600\"", Literal::String("가😀".into())),
        ("%10", Literal::Binary(vec![true, false])),
        ("unknown", Literal::Logical(None)),
    ] {
        assert_eq!(value(&constant(written)).kind, ExprKind::Literal(expected));
    }
}

#[test]
fn files_are_read_as_people_save_them() {
    let expected = dictionary(EVERYTHING).into_definitions();
    for saved in [
        format!("\u{feff}{EVERYTHING}\u{1a}"),
        EVERYTHING.replace('\n', "\r\n"),
        EVERYTHING.replace('\n', "\r"),
        EVERYTHING.replace("  ", "\t").replace("\n\n", "\n\u{c}\n"),
        EVERYTHING.replace("  ", "\u{a0}\u{3000}"),
        EVERYTHING.replace("Remarks nest", "주석 “é” it's") + "-- 끝",
        EVERYTHING.replace("ENTITY", "Entity").replace("END_TYPE", "end_type"),
    ] {
        assert_eq!(dictionary(&saved).into_definitions(), expected);
    }
}

#[test]
fn words_of_later_editions_and_of_mappings_are_names() {
    let text = "SCHEMA s; ENTITY view; source, target, with, ordered_by : map; END_ENTITY;
                TYPE map = INTEGER; END_TYPE; END_SCHEMA;";
    assert_eq!(dictionary(text).definitions().attributes.len(), 4);
}

#[test]
fn errors_give_place_cause_and_hint() {
    for (body, expected) in [
        ("ENTITY a; x : REAL\n y : REAL; END_ENTITY;", "[REAL] expected `;` after `REAL`"),
        ("ENTTY a; END_ENTITY;", "[ENTTY] expected a declaration .. did you mean `ENTITY`?"),
        ("ENTITY a; END_ENTTY;", "did you mean `END_ENTITY`?"),
        ("ENTITY a; type : REAL; END_ENTITY;", "[type] .. `TYPE` is a reserved word"),
        ("ENTITY 벽; END_ENTITY;", "[벽] .. names have only A to Z"),
        ("ENTITY a; WHERE x > 1 AND x < 2; END_ENTITY;", "[<] .. needs parentheses"),
        ("ENTITY a; WHERE x = \"abc\"; END_ENTITY;", "single quotes"),
        ("ENTITY a; WHERE x = 'abc; END_ENTITY;", "['] this string never ends"),
        ("ENTITY a; WHERE ABS(1, 2); END_ENTITY;", "`ABS` takes 1 argument, not 2"),
        ("ENTITY a; WHERE 99999999999999999999; END_ENTITY;", "does not fit"),
        ("ENTITY a; WHERE TRUE; DERIVE x : REAL := 1; END_ENTITY;", "[DERIVE] .. in the order"),
        ("(* (* *)", "[(*] this remark never ends"),
        ("// remark", "remarks are written"),
        ("FUNCTION f : REAL; x = 1; END_FUNCTION;", "[=] .. assign with `:=`"),
    ] {
        assert_refused(&format!("SCHEMA s; {body} END_SCHEMA;"), expected);
    }
    assert_refused("", "express.no-schema");
    assert_refused("ISO-10303-21;", "[ISO] .. begins with `SCHEMA name;`");
    assert_refused("SCHEMA s; ENTITY a;", "the file ends here");
}

#[test]
fn each_faulty_declaration_is_reported_and_nothing_that_follows_from_it() {
    let text = "SCHEMA s; ENTITY a; x REAL; END_ENTITY; ENTITY b; y : a; END_ENTITY;
                TYPE t = LIST REAL; END_TYPE; END_SCHEMA;";
    let expected = ["expected `:`, found `REAL`", "expected `OF`, found `REAL`"];
    assert_reports(&compile("s", &[source(text)]).diagnostics, text, &expected);
}

#[test]
fn nesting_is_bounded_and_long_chains_are_not_nested() {
    for (open, close) in
        [("(", ")"), ("-(", ")"), ("[", "]"), ("f(", ")"), ("NOT ", ""), ("", ".a")]
    {
        let deep = format!("{}x{}", open.repeat(100_000), close.repeat(100_000));
        assert_refused(&constant(&deep), "express.too-deep");
    }
    let deepest = format!("{}1{}", "1 + 2 * (".repeat(MAX_DEPTH - 1), ")".repeat(MAX_DEPTH - 1));
    assert_eq!(check(&["s"], &[source(&constant(&deepest))]), []);
    assert_eq!(check(&["s"], &[source(&constant(&vec!["1"; 20_000].join(" + ")))]), []);
}

#[test]
fn a_file_cut_anywhere_is_refused() {
    let whole = EVERYTHING.trim_end();
    for length in (0..whole.len()).step_by(7) {
        assert!(compile("s", &[source(&whole[..length])]).definitions.is_none());
    }
}

#[test]
fn an_outline_has_units_and_imports_even_if_a_body_is_faulty() {
    let text = "SCHEMA a; USE FROM b (x); ENTITY ; END_SCHEMA;
                SCHEMA_MAP m; REFERENCE FROM s : a AS SOURCE; END_SCHEMA_MAP;";
    let units = outline(&source(text)).unwrap();
    let heads: Vec<_> = units.iter().map(|it| (&*it.name, it.kind, &*it.imports[0].name)).collect();
    assert_eq!(heads, [("a", UnitKind::Schema, "b"), ("m", UnitKind::SchemaMap, "a")]);
    assert_eq!(units[1].imports[0].role, Some(ImportRole::Source));
    assert!(outline(&source("-- nothing")).is_err());
}
