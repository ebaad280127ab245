use stepflow_diagnostic::SourceFile;
use stepflow_express_g::diagram;

const SCHEMAS: &str = "
SCHEMA base;
  TYPE inspected = EXTENSIBLE GENERIC_ENTITY SELECT; END_TYPE;
  ENTITY asset; id : STRING; END_ENTITY;
  ENTITY person; END_ENTITY;
END_SCHEMA;
SCHEMA port;
  USE FROM base (asset, inspected);
  REFERENCE FROM base (person AS keeper);
  TYPE port_inspected = SELECT BASED_ON inspected WITH (berth); END_TYPE;
  TYPE state = ENUMERATION OF (open, closed); END_TYPE;
  ENTITY berth ABSTRACT SUPERTYPE OF (ONEOF (quay, pier)) SUBTYPE OF (asset);
    code : STRING;
    depths : LIST [1:?] OF REAL;
    kept_by : OPTIONAL keeper;
    next : berth;
    now : state;
  DERIVE deepest : REAL := depths[1];
  INVERSE cranes : SET OF crane FOR stands_on;
  UNIQUE code;
  END_ENTITY;
  ENTITY quay SUBTYPE OF (berth); WHERE deepest > 5; END_ENTITY;
  ENTITY pier SUBTYPE OF (berth); END_ENTITY;
  ENTITY crane; stands_on : berth; END_ENTITY;
END_SCHEMA;
SCHEMA joined; USE FROM port; REFERENCE FROM base (person); END_SCHEMA;";

fn draw(schema: &str, entity: Option<&str>, text: &str) -> String {
    diagram(schema, entity, &[SourceFile::new("test.exp", text)]).unwrap()
}

fn texts(svg: &str) -> Vec<&str> {
    let lines = svg.lines().filter_map(|line| line.strip_suffix("</text>"));
    lines.map(|line| line.split_once('>').unwrap().1).collect()
}

#[track_caller]
fn assert_shows(svg: &str, expected: &[&str]) {
    let shown = texts(svg);
    for text in expected {
        assert!(shown.contains(text), "{text:?} is not in {shown:?}");
    }
}

#[test]
fn a_module_shows_its_own_declarations_and_refers_to_the_others() {
    let svg = draw("port", None, SCHEMAS);
    assert_shows(&svg, &["(ABS) berth", "*quay", "1", "state", "port_inspected", "base.", "asset"]);
    assert_shows(&svg, &["*code", "depths L[1:?]", "(DER) deepest", "(INV) cranes S[0:?]"]);
    assert_shows(&svg, &["person > keeper"]);
    assert!(!texts(&svg).contains(&"id"), "`asset` belongs to another schema");
    assert_eq!(svg.matches(r#"class="used""#).count(), 2);
    assert_eq!(svg.matches(r#"class="referenced dashed""#).count(), 1);
    assert_eq!(svg, draw("port", None, SCHEMAS));
}

#[test]
fn boxes_do_not_overlap() {
    let svg = draw("port", None, SCHEMAS);
    let number = |line: &str, name: &str| -> f64 {
        line.split(&format!(" {name}=\""))
            .nth(1)
            .unwrap()
            .split('"')
            .next()
            .unwrap()
            .parse()
            .unwrap()
    };
    let boxes = svg.lines().filter(|line| line.starts_with("<rect") && line.contains(r#"rx="0""#));
    let boxes: Vec<_> =
        boxes.map(|it| ["x", "y", "width", "height"].map(|n| number(it, n))).collect();
    assert!(boxes.len() > 10);
    for (position, a) in boxes.iter().enumerate() {
        for b in &boxes[..position] {
            let is_apart =
                |axis: usize| a[axis] + a[axis + 2] <= b[axis] || b[axis] + b[axis + 2] <= a[axis];
            assert!(is_apart(0) || is_apart(1), "{a:?} overlaps {b:?}");
        }
    }
}

#[test]
fn a_neighbourhood_has_referrers_subtypes_and_inherited_attributes() {
    let svg = draw("port", Some("BERTH"), SCHEMAS);
    assert_shows(
        &svg,
        &["berth in port", "crane", "stands_on", "pier", "Inherited from asset", "id"],
    );
}

#[test]
fn a_schema_without_declarations_shows_what_it_joins() {
    assert_eq!(
        texts(&draw("joined", None, SCHEMAS)),
        ["joined", "person", "joined", "port", "base"]
    );
}

#[test]
fn a_large_schema_is_split_into_linked_pages() {
    let entities: String =
        (0..30).map(|n| format!("ENTITY e{n}; first : e0; END_ENTITY;")).collect();
    let svg = draw("large", None, &format!("SCHEMA large; {entities} END_SCHEMA;"));
    assert_shows(&svg, &["large, page 2 of 2", "1, e0", "e29"]);
    assert!(svg.contains(r##"<a href="#page-1">"##) && svg.contains(r#"id="page-1""#));
}

#[test]
fn an_unknown_entity_gets_a_suggestion() {
    let errors =
        diagram("port", Some("berht"), &[SourceFile::new("test.exp", SCHEMAS)]).unwrap_err();
    assert_eq!(errors[0].hint.as_deref(), Some("did you mean `berth`?"));
}
