use stepflow_express::{check, longform};

use crate::modules::on_base;
use crate::source;
use crate::syntax::EVERYTHING;

/// A long form that passes the check, and is its own long form but for the remarks.
#[track_caller]
fn sound_longform(text: &str) -> String {
    let long = longform("s", &[source(text)]).unwrap();
    let errors = check(&["s"], &[source(&long)]).into_iter().filter(|it| it.is_error());
    assert_eq!(errors.collect::<Vec<_>>(), [], "{long}");
    let bare: String =
        long.lines().map(|it| format!("{}\n", it.split(" -- from").next().unwrap())).collect();
    assert_eq!(longform("s", &[source(&long)]).unwrap(), bare);
    long
}

#[track_caller]
fn assert_has(long: &str, parts: &[&str]) {
    parts.iter().for_each(|part| assert!(long.contains(part), "no {part:?} in\n{long}"));
}

#[test]
fn renames_prunes_and_requalifies() {
    let expected = "\
SCHEMA s;

TYPE colour = ENUMERATION OF (red);
END_TYPE; -- from base

TYPE indoors = SELECT (shed);
END_TYPE; -- from base

TYPE place = SELECT (indoors);
END_TYPE; -- from base

ENTITY asset SUPERTYPE OF (ONEOF (hammer, shed));
  owner : person;
END_ENTITY; -- from base

ENTITY hammer SUBTYPE OF (asset);
  kept : place;
  paint : colour;
WHERE
  is_sound(SELF) AND ('S.HAMMER' IN TYPEOF(SELF));
END_ENTITY; -- from base

ENTITY person;
END_ENTITY; -- from base

ENTITY shed SUBTYPE OF (asset);
END_ENTITY; -- from base

RULE some_tool FOR (hammer);
WHERE
  SIZEOF(hammer) > 0;
END_RULE; -- from base

FUNCTION is_sound (it : asset) : BOOLEAN;
  RETURN (TRUE);
END_FUNCTION; -- from base

END_SCHEMA;
";
    assert_eq!(sound_longform(&on_base("USE FROM base (tool AS hammer, shed);")), expected);
}

#[test]
fn extensions_are_merged_into_their_bases() {
    let text = on_base("USE FROM more;")
        + "SCHEMA more; USE FROM base;
           TYPE warm = ENUMERATION BASED_ON colour WITH (orange); END_TYPE;
           TYPE cold = ENUMERATION BASED_ON colour WITH (blue); END_TYPE;
           TYPE land = SELECT BASED_ON owned WITH (yard); END_TYPE;
           TYPE housing = SELECT BASED_ON owned WITH (shed); END_TYPE;
           ENTITY deed; subject : land; END_ENTITY;
           END_SCHEMA;";
    let long = sound_longform(&text);
    assert_has(
        &long,
        &["colour = ENUMERATION OF (red, orange, blue);", "owned = SELECT (tool, yard, shed);"],
    );
    assert_has(
        &long,
        &[
            "warm = colour;\nWHERE\n  not_blue : SELF <> colour.blue;",
            "land = SELECT (tool, yard);",
        ],
    );
    assert!(!long.contains("housing") && !long.contains("BASED_ON"));
}

#[test]
fn a_select_that_is_pruned_empty_stays_legal() {
    assert_has(&sound_longform(&on_base("USE FROM base (tool);")), &["place = EXTENSIBLE SELECT;"]);
}

#[test]
fn only_strings_that_name_a_schema_follow_it() {
    let text = "SCHEMA s; USE FROM t; END_SCHEMA;
        SCHEMA t; ENTITY e; x : STRING; WHERE f('T') AND f('t.exp') AND (x <> 'T'); END_ENTITY;
        FUNCTION f (x : STRING) : BOOLEAN; RETURN ('T.' + x = x); END_FUNCTION; END_SCHEMA;";
    assert_has(&sound_longform(text), &["f('S') AND f('t.exp') AND (x <> 'T')", "'S.' + x"]);
}

#[test]
fn a_local_name_is_not_renamed() {
    let text = "SCHEMA s; REFERENCE FROM t (e AS renamed, k AS limit, f); END_SCHEMA;
        SCHEMA t; CONSTANT k : INTEGER := 1; END_CONSTANT;
        ENTITY e; k : INTEGER; WHERE k > 0; END_ENTITY;
        FUNCTION f (e : e) : INTEGER; RETURN (e\\e.k + k); END_FUNCTION; END_SCHEMA;";
    let long = sound_longform(text);
    assert_has(&long, &["  k > 0;", "f (e : renamed)", "RETURN (e\\renamed.k + limit);"]);
}

#[test]
fn every_construct_survives_and_fits_the_page() {
    let long = sound_longform(EVERYTHING);
    assert_has(
        &long,
        &["-PI / 2 ** (CONST_E - 1.5e-7)", "j := i - (j - 1) * +2;", "'it''s*'", "%0101"],
    );
    assert_has(&long, &["\"0000D55C0000AE00\"", "RENAMED vertices", "ANDOR (filled AND hatched)"]);
    assert!(long.lines().all(|line| line.len() <= 100), "{long}");
}
