use stepflow_express::{check, resolve};

use crate::{assert_reports, choices, dictionary, entity_names, source};

pub const BASE: &str = "
SCHEMA base;
  TYPE colour = EXTENSIBLE ENUMERATION OF (red); END_TYPE;
  TYPE owned = EXTENSIBLE GENERIC_ENTITY SELECT (tool); END_TYPE;
  TYPE place = SELECT (indoors, yard); END_TYPE;
  TYPE indoors = SELECT (shed); END_TYPE;
  ENTITY asset SUPERTYPE OF (ONEOF (tool, shed, yard)); owner : person; END_ENTITY;
  ENTITY tool SUBTYPE OF (asset); kept : place; paint : colour;
  WHERE is_sound(SELF) AND ('BASE' + '.TOOL' IN TYPEOF(SELF));
  END_ENTITY;
  ENTITY shed SUBTYPE OF (asset); END_ENTITY;
  ENTITY yard SUBTYPE OF (asset); END_ENTITY;
  ENTITY person; END_ENTITY;
  FUNCTION is_sound (it : asset) : BOOLEAN; RETURN (TRUE); END_FUNCTION;
  RULE some_tool FOR (tool); WHERE SIZEOF(tool) > 0; END_RULE;
  RULE some_yard FOR (tool, yard); WHERE SIZEOF(yard) > 0; END_RULE;
END_SCHEMA;";

pub fn on_base(body: &str) -> String {
    format!("SCHEMA s; {body} END_SCHEMA; {BASE}")
}

#[track_caller]
fn assert_checks(text: &str, expected: &[&str]) {
    assert_reports(&check(&["s"], &[source(text)]), text, expected);
}

#[test]
fn what_an_entity_needs_comes_with_it_and_nothing_else() {
    let text = on_base("USE FROM base (tool AS hammer);");
    let resolved = resolve("s", &[source(&text)]).unwrap();
    let names: Vec<_> = resolved.declarations().map(|(_, it)| it.name().text.as_str()).collect();
    assert_eq!(names, ["colour", "place", "asset", "tool", "person", "is_sound", "some_tool"]);
    assert_eq!(entity_names(resolved.dictionary()), ["asset", "hammer", "person"]);
    assert_eq!(choices(resolved.dictionary(), "place"), [""; 0]);
}

#[test]
fn a_select_keeps_the_way_to_an_interfaced_choice() {
    let dictionary = dictionary(&on_base("USE FROM base (tool, shed);"));
    assert_eq!(choices(&dictionary, "place"), ["indoors"]);
    assert_eq!(choices(&dictionary, "indoors"), ["shed"]);
}

#[test]
fn what_is_interfaced_implicitly_cannot_be_named() {
    let text = on_base("USE FROM base (tool); ENTITY a; b : person; END_ENTITY;");
    assert_checks(&text, &["Error .. [person] .. add `REFERENCE FROM base (person);`"]);
}

#[test]
fn an_implicit_name_gives_way() {
    let dictionary = dictionary(&on_base("USE FROM base (shed); ENTITY person; END_ENTITY;"));
    assert_eq!(entity_names(&dictionary), ["person", "asset", "shed", "base_dot_person"]);
}

#[test]
fn use_is_passed_on_and_reference_is_not() {
    let text = "SCHEMA s; USE FROM middle; END_SCHEMA;
        SCHEMA middle; USE FROM low (a AS renamed); REFERENCE FROM low (b); END_SCHEMA;
        SCHEMA low; ENTITY a; END_ENTITY; ENTITY b; END_ENTITY; END_SCHEMA;";
    assert_eq!(entity_names(&dictionary(text)), ["renamed"]);
}

#[test]
fn only_reference_takes_functions() {
    let user = "ENTITY a SUBTYPE OF (asset); WHERE is_sound(SELF); END_ENTITY;";
    assert_checks(
        &on_base(&format!("USE FROM base; {user}")),
        &["[is_sound] .. REFERENCE FROM base"],
    );
    assert_checks(&on_base(&format!("REFERENCE FROM base; {user}")), &[]);
    assert_checks(
        &on_base(&format!("USE FROM base (asset, is_sound); {user}")),
        &["Warning .. USE cannot take"],
    );
}

#[test]
fn schemas_may_import_one_another() {
    let text = "SCHEMA s; USE FROM t; USE FROM s; ENTITY a; x : b; END_ENTITY; END_SCHEMA;
        SCHEMA t; USE FROM s; ENTITY b SUBTYPE OF (a); END_ENTITY; END_SCHEMA;";
    assert_eq!(entity_names(&dictionary(text)), ["a", "b"]);
}

#[test]
fn an_extension_adds_to_its_bases_but_not_to_its_siblings() {
    let dictionary = dictionary(&on_base(
        "USE FROM base;
         TYPE warm = EXTENSIBLE ENUMERATION BASED_ON colour WITH (orange); END_TYPE;
         TYPE warmer = ENUMERATION BASED_ON warm WITH (yellow); END_TYPE;
         TYPE cold = ENUMERATION BASED_ON colour WITH (blue); END_TYPE;
         TYPE land = SELECT BASED_ON owned WITH (yard); END_TYPE;
         SUBTYPE_CONSTRAINT c FOR asset; ABSTRACT SUPERTYPE; END_SUBTYPE_CONSTRAINT;",
    ));
    assert_eq!(choices(&dictionary, "colour"), ["red", "orange", "yellow", "blue"]);
    assert_eq!(choices(&dictionary, "warm"), ["red", "orange", "yellow"]);
    assert_eq!(choices(&dictionary, "cold"), ["red", "blue"]);
    assert_eq!(choices(&dictionary, "owned"), ["tool", "yard"]);
    assert!(dictionary[dictionary.entity_named("asset").unwrap()].is_abstract);
}

#[test]
fn faults_of_interfaces_are_reported_once() {
    let user = "ENTITY a SUBTYPE OF (lost); WHERE inherited > 0; END_ENTITY;";
    assert_checks(&on_base(&format!("USE FROM bsae; {user}")), &["[bsae] .. did you mean `base`?"]);
    assert_checks(
        &on_base(&format!("USE FROM base (tol AS lost); {user}")),
        &["[tol] .. did you mean `tool`?"],
    );
    assert_checks(
        &on_base("USE FROM base; ENTITY shed; END_ENTITY;"),
        &["Warning express.name-clash"],
    );
}

#[test]
fn faults_of_extensions_are_reported() {
    for (underlying, expected) in [
        ("SELECT BASED_ON place WITH (tool)", "Warning .. `place` is not extensible"),
        ("SELECT BASED_ON colour", "Error .. `colour` is not a select"),
        ("SELECT BASED_ON owned WITH (colour)", "Error .. takes only entities"),
        ("EXTENSIBLE SELECT BASED_ON t", "Error .. t → t"),
    ] {
        assert_checks(
            &on_base(&format!("USE FROM base; TYPE t = {underlying}; END_TYPE;")),
            &[expected],
        );
    }
}

#[test]
fn short_forms_that_a_long_form_has_absorbed_are_set_aside() {
    let with_annex = |entity: &str| {
        let text = format!(
            "SCHEMA s; ENTITY a; END_ENTITY; END_SCHEMA;
             SCHEMA annex; USE FROM absent; ENTITY {entity}; END_ENTITY; END_SCHEMA;"
        );
        check(&["s", "annex"], &[source(&text)]).into_iter().map(|it| it.code).collect::<Vec<_>>()
    };
    assert_eq!(with_annex("a"), ["express.unchecked"]);
    assert_eq!(with_annex("b"), ["express.unknown-schema"]);
}
