//! Mappings that take in other mappings.

use crate::{HEAD, Trial};

const BASE: &str = "SCHEMA_MAP base; REFERENCE FROM a : cad AS SOURCE; REFERENCE FROM b : other AS TARGET;
    FUNCTION title(l : a.layer) : STRING; RETURN (l.name); END_FUNCTION;
    MAP layers AS g : b.group; FROM l : a.layer; WHERE l.name = '0'; SELECT name := title(l); END_MAP;
    MAP polys AS e : b.element; FROM p : a.poly; WHERE NOT p.closed; SELECT parent := layers(p.on); END_MAP;
    END_SCHEMA_MAP;";

fn on_base(rest: &str) -> Trial {
    Trial::of(&format!("SCHEMA_MAP top; {HEAD} REFERENCE FROM {rest} END_SCHEMA_MAP; {BASE}"))
}

#[test]
fn what_is_taken_in_runs_against_the_schemas_of_the_taker() {
    on_base("base;").gives("#1=GROUP('0',$) #2=ELEMENT($,#1)");
}

#[test]
fn a_declaration_replaces_its_namesake_and_can_call_it() {
    on_base("base; FUNCTION title(l : s.layer) : STRING; RETURN ('layer ' + base.title(l)); END_FUNCTION;")
        .gives("#1=GROUP('layer 0',$) #2=ELEMENT($,#1)");
    on_base(
        "base; MAP layers AS g : t.painted; FROM l : s.layer; WHERE l.name = '0'; SELECT END_MAP;",
    )
    .gives("#1=PAINTED($,$) #2=ELEMENT($,#1)");
}

#[test]
fn a_subtype_map_refines_one_that_is_taken_in() {
    on_base("base; MAP slabs AS e : t.slab; SUBTYPE OF (base.polys); WHERE TRUE; SELECT name := 'slab'; END_MAP;")
        .gives("#1=GROUP('0',$) #2=SLAB('slab',#1,$)");
}

#[test]
fn only_listed_maps_run_by_themselves() {
    on_base("base (layers);").gives("#1=GROUP('0',$)");
    on_base("base (polys AS lines);").gives("#1=ELEMENT($,#2) #2=GROUP('0',$)");
}

#[test]
fn mappings_side_by_side_cannot_share_a_name() {
    let trial = on_base(
        "base; REFERENCE FROM second; END_SCHEMA_MAP;
         SCHEMA_MAP second; FUNCTION title : STRING; RETURN (''); END_FUNCTION;",
    );
    assert_eq!(trial.check().error().message, "`title` is declared twice");
}
