use crate::{Trial, mapping};

fn view(declarations: &str) -> Trial {
    Trial::of(&format!("SCHEMA_VIEW report; REFERENCE FROM cad; {declarations} END_SCHEMA_VIEW;"))
}

const USED: &str = "VIEW used; FROM x : shape; IDENTIFIED_BY x.on;
    SELECT name : STRING := x.on.name; shapes : INTEGER := SIZEOF(x.on.shapes); END_VIEW;";

#[test]
fn a_schema_view_makes_a_schema_of_its_own() {
    let trial = view(USED);
    trial.gives("#1=USED('walls',2) #2=USED('0',1)");
    let outcome = trial.run();
    assert_eq!(outcome.losses, []);
    assert_eq!(trial.bench.open(&outcome.unwrap()).dictionary().unwrap().name(), "report");
}

#[test]
fn the_source_instances_that_a_view_holds_come_along_once() {
    view(
        "VIEW starts; FROM p : poly; SELECT first : pt := p.pts[1]; tint : OPTIONAL colour := p.on.tint; END_VIEW;",
    )
    .gives("#1=STARTS(#3,.RED.) #2=STARTS(#3,$) #3=PT(0.0,0.0)");
}

#[test]
fn a_view_is_a_source_and_can_be_called() {
    mapping(&format!(
        "{USED} MAP m AS g : t.group; FROM u : used; WHERE u.shapes > 1; SELECT g.name := u.name; END_MAP;
         MAP n AS e : t.element; FROM l : s.layer; SELECT e.name := used(l).name; e.parent := m(used(l)); END_MAP;"
    ))
    .gives("#1=GROUP('walls',$) #2=ELEMENT('walls',#1) #3=ELEMENT('0',$) #4=ELEMENT($,$)");
}

#[test]
fn a_view_with_no_from_has_one_instance() {
    view(&format!(
        "VIEW total; SELECT layers : INTEGER := SIZEOF(used(_)); END_VIEW; {USED}
         VIEW again; SELECT it : total := total(); END_VIEW;"
    ))
    .gives("#1=TOTAL(2) #2=USED('walls',2) #3=USED('0',1) #4=AGAIN(#1)");
}

#[test]
fn a_view_that_returns_maps_keys_to_values() {
    view(
        "VIEW size_of : INTEGER; FROM p : poly; IDENTIFIED_BY p.closed; RETURN SIZEOF(p.pts) END_VIEW;
         VIEW sizes; SELECT open : INTEGER := size_of(FALSE); all : LIST OF INTEGER := size_of(_); END_VIEW;",
    )
    .gives("#1=SIZES(2,(3,2))");
}

#[test]
fn partitions_of_a_view_share_its_attributes() {
    view(
        r"VIEW item; PARTITION layers; FROM l : layer; WHERE l.name = '0'; SELECT kind : STRING := 'layer';
           PARTITION polys; FROM p : poly; WHERE p.closed; SELECT kind : STRING := 'poly'; END_VIEW;
         VIEW some; SELECT items : LIST OF item := item\polys(_); END_VIEW;",
    )
    .gives("#1=ITEM('layer') #2=ITEM('poly') #3=SOME((#2))");
}

#[test]
fn an_instance_is_of_every_subtype_view_that_takes_it() {
    view(
        "VIEW thing SUPERTYPE OF (on_walls ANDOR line); FROM x : shape; SELECT n : INTEGER := INSTANCE_NUMBER(x); END_VIEW;
         VIEW on_walls SUBTYPE OF (thing); WHERE x.on.name = 'walls'; SELECT tint : colour := x.on.tint; END_VIEW;
         VIEW line SUBTYPE OF (thing); WHERE EXISTS(x.pts); SELECT size : INTEGER := SIZEOF(x.pts); END_VIEW;
         VIEW lines; SELECT lengths : LIST OF INTEGER := EXTENT('REPORT.LINE')::size; END_VIEW;",
    )
    .gives("#1=(LINE(3)ON_WALLS(.RED.)THING(7)) #2=LINE(8,2) #3=ON_WALLS(9,.RED.) #4=LINES((3,2))");
}

#[test]
fn a_view_that_needs_itself_is_an_error() {
    let trial = view("VIEW v; FROM w : v; SELECT n : INTEGER := 1; END_VIEW;");
    assert_eq!(trial.run().error().code, "mapping.cycle");
}
