use stepflow_migrate::Migrate;
use stepflow_part21::Part21;
use stepflow_plugin::testing::{Bench, Built, Outcome};
use stepflow_plugin::{Mapper, Mapping, SourceFile};

const SCHEMAS: &str = "SCHEMA earlier;
  TYPE grade = ENUMERATION OF (plain, armoured); END_TYPE;
  TYPE mass = REAL; END_TYPE;
  TYPE figure = SELECT (mass); END_TYPE;
  ENTITY part ABSTRACT; name : STRING; END_ENTITY;
  ENTITY wall SUBTYPE OF (part); height : INTEGER; sort : grade; code : OPTIONAL STRING; END_ENTITY;
  ENTITY thin_wall SUBTYPE OF (wall); END_ENTITY;
  ENTITY fender SUBTYPE OF (part); force : REAL; END_ENTITY;
  ENTITY zone; parts : SET OF part; main : OPTIONAL part; load : OPTIONAL figure; END_ENTITY;
END_SCHEMA;
SCHEMA later;
  TYPE grade = ENUMERATION OF (plain); END_TYPE;
  TYPE span = REAL; END_TYPE;
  TYPE mass = REAL; END_TYPE;
  TYPE figure = SELECT (span, mass); END_TYPE;
  ENTITY part ABSTRACT; name : STRING; END_ENTITY;
  ENTITY wall SUBTYPE OF (part); sort : OPTIONAL grade; height : REAL; END_ENTITY;
  ENTITY proxy SUBTYPE OF (part); END_ENTITY;
  ENTITY property; owner : part; amount : REAL; END_ENTITY;
  ENTITY zone; parts : SET OF part; main : OPTIONAL LIST OF part; load : OPTIONAL figure; \
  END_ENTITY;
END_SCHEMA;";

const WALL: &str = "#10=WALL('w',3,.PLAIN.,$);";
const FENDER: &str = "#20=FENDER('f',5.);#30=ZONE((#10,#20),#10,MASS(2.));";

fn bench() -> Bench {
    Bench::new().schema(SCHEMAS)
}

fn run(bench: &Bench, instances: &str) -> Outcome<Built> {
    let header = "FILE_DESCRIPTION((''),'2;1');FILE_NAME('','',(''),(''),'','','');\
         FILE_SCHEMA(('EARLIER'));";
    let file =
        format!("ISO-10303-21;HEADER;{header}ENDSEC;DATA;{instances}ENDSEC;END-ISO-10303-21;");
    bench.map::<Migrate>(&[&bench.read::<Part21>("a.stp", file).unwrap()])
}

fn copied(instances: &str) -> Outcome<Built> {
    run(&bench().option("schema", "later"), instances)
}

fn mapped(maps: &str) -> Outcome<Built> {
    let text = format!(
        "SCHEMA_MAP m; REFERENCE FROM s : earlier AS SOURCE; REFERENCE FROM t : later AS TARGET; \
         {maps} END_SCHEMA_MAP;"
    );
    let mapping = Mapping { sources: vec![SourceFile::new("m.xpx", text)] };
    run(&bench().option("mapping", mapping).output_schema("later"), &format!("{WALL}{FENDER}"))
}

#[track_caller]
fn assert_result(outcome: Outcome<Built>, instances: &str, lost: &[&str]) {
    assert_eq!(Vec::from_iter(outcome.losses.iter().map(|loss| &*loss.kind)), lost);
    let model = outcome.unwrap().to_string();
    let mut lines: Vec<_> = model.lines().collect();
    lines.sort_unstable();
    assert_eq!(lines.join(" "), instances);
}

#[test]
fn values_go_to_the_attributes_of_their_names_and_numbers_stay() {
    assert_result(copied(WALL), "#10=WALL('w',.PLAIN.,3.0)", &[]);
}

#[test]
fn a_value_with_no_attribute_or_no_item_is_lost() {
    assert_result(
        copied("#1=WALL('w',3,.ARMOURED.,'x');"),
        "#1=WALL('w',$,3.0)",
        &["wall.code", "wall.sort"],
    );
}

#[test]
fn an_entity_that_is_gone_leaves_its_supertype() {
    assert_result(
        copied("#1=THIN_WALL('w',3,.PLAIN.,$);"),
        "#1=WALL('w',.PLAIN.,3.0)",
        &["THIN_WALL"],
    );
}

#[test]
fn an_instance_with_no_entity_is_lost_with_the_references_to_it() {
    let expected = "#10=WALL('w',.PLAIN.,3.0) #30=ZONE((#10),(#10),MASS(2.0))";
    assert_result(copied(&format!("{WALL}{FENDER}")), expected, &["FENDER", "zone.parts"]);
}

#[test]
fn a_reference_to_nothing_is_lost() {
    assert_result(copied("#1=ZONE((#9),$,$);"), "#1=ZONE((),$,$)", &["reference"]);
}

#[test]
fn the_first_target_takes_the_place_of_its_source() {
    assert_result(
        mapped(
            "MAP m AS p : t.proxy; v : t.property; FROM f : s.fender; SELECT v.owner := f; \
             v.amount := f.force; END_MAP;",
        ),
        "#10=WALL('w',.PLAIN.,3.0) #20=PROXY('f') #30=ZONE((#10,#20),(#10),MASS(2.0)) \
         #31=PROPERTY(#20,5.0)",
        &[],
    );
}

#[test]
fn what_a_map_neither_inherits_nor_reads_is_lost() {
    assert_eq!(
        mapped("MAP m AS p : t.proxy; FROM f : s.fender; SELECT END_MAP;").lost("fender.force"),
        1
    );
}

#[test]
fn a_map_to_a_supertype_changes_attributes_only_and_another_may_drop() {
    assert_result(
        mapped(
            "MAP gone AS p : t.part; FROM f : s.fender; RETURN DROPPED('fender', 'not wanted'); \
             END_MAP;
             MAP names AS p : t.part; FROM x : s.wall; SELECT name := x.name + '!'; END_MAP;",
        ),
        "#10=WALL('w!',.PLAIN.,3.0) #30=ZONE((#10),(#10),MASS(2.0))",
        &["fender"],
    );
}

#[test]
fn a_map_with_a_key_only_adds() {
    let outcome = mapped(
        "MAP m AS v : t.property; FROM w : s.wall; IDENTIFIED_BY w; SELECT owner := w; \
         amount := 1; END_MAP;",
    );
    let model = outcome.unwrap().to_string();
    assert!(model.contains("#10=WALL(") && model.contains("#31=PROPERTY(#10,1.0)"), "{model}");
}

#[test]
fn the_target_must_be_named_and_known() {
    assert_eq!(bench().prepare(Migrate::prepare).error().code, "migrate.target");
    let outcome = bench().option("schema", "latr").prepare(Migrate::prepare);
    assert_eq!(outcome.error().hint.as_deref(), Some("did you mean `later`?"));
}
