//! Faults that are found before anything runs.

use crate::{Trial, mapping};

/// Each body of a map gets one error, at this text and with this in its message or hint.
#[track_caller]
fn assert_refused(cases: &[(&str, &str, &str)]) {
    for (body, place, words) in cases {
        let trial = mapping(&format!(
            "MAP m AS e : t.slab; {body} END_MAP;
             MAP layers AS g : t.group; n : t.tag; FROM l : s.layer; IDENTIFIED_BY l.name; SELECT END_MAP;"
        ));
        let outcome = trial.check();
        let [fault] = &outcome.diagnostics[..] else {
            panic!("{body}: {:#?}", outcome.diagnostics)
        };
        let said = format!("{}: {}", fault.message, fault.hint.clone().unwrap_or_default());
        assert!(fault.is_error() && said.contains(words), "{body}: {said}");
        assert_eq!(trial.places(fault), *place, "{body}");
    }
}

#[test]
fn unknown_names_get_a_suggestion() {
    assert_refused(&[
        ("FROM p : s.poli; SELECT name := p.x;", "s.poli", "did you mean `poly`?"),
        ("FROM p : cda.poly; SELECT name := '';", "cda", "did you mean `cad`?"),
        ("FROM p : s.poly; SELECT e.nmae := '';", "nmae", "did you mean `name`?"),
        ("FROM p : s.poly; SELECT name := p.on.nam;", "nam", "did you mean `name`?"),
        ("FROM p : s.shape; WHERE p.clsed; SELECT", "clsed", "did you mean `closed`?"),
        ("FROM poly : s.poly; SELECT name := ploy.on.name;", "ploy", "did you mean `poly`?"),
        ("SELECT parent := g@layer_s('');", "layer_s", "did you mean `layers`?"),
        ("SELECT parent := gg@layers('');", "gg", "did you mean `g`?"),
        ("FROM l : s.layer; WHERE l.tint = s.colour.rde; SELECT", "rde", "did you mean `red`?"),
        ("FROM l : s.layer; WHERE l.tint = grey; SELECT", "grey", "`colour` has no item `grey`"),
        ("WHERE SIZEOF(EXTENT('CAD.LAYR')) > 0; SELECT", "'CAD.LAYR'", "did you mean `layer`?"),
    ]);
}

#[test]
fn values_that_cannot_fit_are_refused() {
    assert_refused(&[
        ("SELECT name := 1;", "1", "FORMAT"),
        ("FROM p : s.poly; SELECT parent := p.on;", "p.on", "call the map"),
        ("FROM p : s.poly; SELECT outline := p.pts;", "p.pts", "call the map"),
        ("FROM p : s.poly; SELECT name := p::on::name;", "p::on::name", "x[1]"),
        ("SELECT parent := n@layers('');", "n@layers('')", "`tag`, where `named` is wanted"),
        (
            "FROM p : s.poly; SELECT parent := g@layers(p.on);",
            "p.on",
            "`layer`, where `STRING` is wanted",
        ),
        ("FROM p : s.poly; WHERE p.on.name; SELECT", "p.on.name", "`LOGICAL` is wanted"),
        ("FROM p : s.poly; WHERE p.on.name = 0; SELECT", "0", "`STRING` is wanted"),
        ("FROM p : s.poly; SELECT name := 'n' + p.corners;", "'n' + p.corners", "does not apply"),
        ("FROM p : s.poly; WHERE p.pts.x > 0; SELECT", "x", "`x::x`"),
    ]);
}

#[test]
fn calls_and_assignments_must_be_whole() {
    assert_refused(&[
        ("SELECT parent := layers('');", "layers('')", "as in `g@layers(..)`"),
        ("SELECT parent := g@layers('', 1);", "g@layers('', 1)", "takes 1 argument, not 2"),
        ("SELECT outline := [point(1)];", "point(1)", "takes 2 arguments"),
        ("SELECT e[1].name := '';", "e", "AGGREGATE OF"),
        ("FROM p : s.poly; SELECT p.closed := TRUE;", "p", "not a target"),
        ("SELECT e.parent.name := '';", "e.parent.name", "a target of its own"),
        ("FROM g : t.group; SELECT", "t.group", "not an entity of a source"),
        ("SUBTYPE OF (m); WHERE TRUE; SELECT", "m", "one root"),
    ]);
}

#[test]
fn every_fault_is_found_in_one_run() {
    let trial = mapping(
        "FUNCTION f(a : INTEGER) : STRING; RETURN (b); END_FUNCTION;
         MAP m AS e : t.slap; FROM p : s.poly; WHERE p.clos; SELECT END_MAP;",
    );
    let places: Vec<_> =
        trial.check().diagnostics.iter().map(|fault| trial.places(fault)).collect();
    assert_eq!(places, ["t.slap", "clos", "b"]);
}

#[test]
fn a_type_name_that_can_never_match_is_a_warning() {
    let outcome = mapping(
        "MAP m AS e : t.slab; FROM x : s.shape; WHERE 'CAD.POLLY' IN TYPEOF(x); SELECT END_MAP;",
    )
    .check();
    assert_eq!(outcome.diagnostics[0].hint.as_deref(), Some("did you mean `CAD.POLY`?"));
    outcome.unwrap();
}

#[test]
fn a_source_that_is_not_known_yet_leaves_the_rest_to_check() {
    let trial = Trial::of(
        "SCHEMA_MAP m; REFERENCE FROM s : sheet AS SOURCE; REFERENCE FROM bim AS TARGET;
         MAP m AS e : slab; FROM r : s.line; c : cell; WHERE r.kind = c.kind; SELECT name := r.title; nam := ''; END_MAP;
         END_SCHEMA_MAP;",
    );
    let places: Vec<_> =
        trial.check().diagnostics.iter().map(|fault| trial.places(fault)).collect();
    assert_eq!(places, ["sheet", "nam"]);
}

#[test]
fn the_dialect_of_1996_is_recognised() {
    let trial = Trial::of(
        "SCHEMA_MAP m; GLOBAL DECLARE s INSTANCE OF SOURCE_SCHEMA cad; END_GLOBAL; END_SCHEMA_MAP;",
    );
    assert!(trial.check().error().hint.as_ref().unwrap().contains("mappings.md"));
}
