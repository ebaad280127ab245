//! Cells that are easily taken for something else.

use stepflow_csv::Csv;
use stepflow_plugin::testing::{Bench, Built, Outcome};

const MARKS: &str = "SCHEMA marks;
TYPE size = ENUMERATION OF (
  small, -- header: '1.5'
  large); -- header: '>5'
END_TYPE;
ENTITY mark;
  width : OPTIONAL size;
  done : OPTIONAL BOOLEAN;
  plus : OPTIONAL STRING; -- header: 'A+'
  minus : OPTIONAL STRING; -- header: 'A-'
END_ENTITY;
END_SCHEMA;";

fn bench() -> Bench {
    Bench::new().schema(include_str!("../../../schemas/table.exp")).schema(MARKS)
}

fn marks(text: &str) -> Outcome<Built> {
    bench().option("as-schema", "marks").read::<Csv>("mark.csv", text)
}

#[track_caller]
fn written(model: &Built) -> String {
    String::from_utf8(bench().write::<Csv>(model, "a.csv").unwrap().remove("a.csv").unwrap())
        .unwrap()
}

#[test]
fn a_sign_or_a_decimal_mark_makes_another_value() {
    for cells in ["<5,", "15,", "-1.5,", ",-1", ",>0"] {
        assert_eq!(marks(&format!("width,done\n{cells}")).error().code, "table.cell", "{cells}");
    }
    let model = marks("width,done\n> 5,Yes.").unwrap();
    assert_eq!(written(&model), "width,done,A+,A-\r\n>5,TRUE,,\r\n");
}

#[test]
fn an_exact_header_wins() {
    let typed = |pairs: &[&str]| {
        let pairs: Vec<String> = pairs.iter().map(|&pair| pair.into()).collect();
        bench().option("types", pairs).read::<Csv>("a.csv", "A+,A-\n1,2").unwrap().to_string()
    };
    assert!(typed(&["A-=text"]).contains("(1,'2')"));
    assert!(typed(&["A+=text", "A-=integer"]).contains("('1',2)"));
    assert_eq!(written(&marks("A-,A+\nm,p").unwrap()), "width,done,A+,A-\r\n,,p,m\r\n");
}

#[test]
fn no_name_breaks_the_schema_that_the_headers_make() {
    for name in ["a b", "", "select", "1st"] {
        let outcome = bench().option("as-schema", name).read::<Csv>("a.csv", "a\n1");
        assert_eq!(outcome.error().message, format!("`{name}` is no EXPRESS name"));
    }
    bench().read::<Csv>("two\nlines.csv", "a\n1").unwrap();
}

#[test]
fn an_entity_that_is_asked_for_has_a_table_even_without_instances() {
    let model = bench().build("marks", |_| Ok(()));
    let files = bench().option("entities", vec!["mark".to_string()]).write::<Csv>(&model, "a.csv");
    assert_eq!(files.unwrap()["a.csv"], b"width,done,A+,A-\r\n");
}

#[test]
fn a_row_of_empty_cells_is_a_loss() {
    let model = marks("width,done\nn/a,n/a\n1.5,n/a").unwrap();
    assert_eq!(bench().write::<Csv>(&model, "a.csv").lost("row"), 1);
}
