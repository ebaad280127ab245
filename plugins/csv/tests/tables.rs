//! Cells that are easily taken for something else.

use stepflow_csv::Csv;
use stepflow_plugin::testing::{Bench, Built, Outcome};
use stepflow_plugin::{Origin, Tolerance};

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

#[test]
fn quotes_are_taken_off_only_a_whole_cell() {
    for (cell, text) in [
        (r#""5" pipe"#, r#""5" pipe"#),
        (r#""bolt "M12" zinc""#, r#""bolt "M12" zinc""#),
        (r#"5" pipe"#, r#"5" pipe"#),
        (r#" "a, ""b""" "#, r#"a, "b""#),
        (r#""""""#, r#"""#),
    ] {
        let model = bench().read::<Csv>("a.csv", format!("v,id\r\n{cell},a\r\n")).unwrap();
        assert!(model.to_string().contains(&format!("('{text}','a')")), "{cell}: {model}");
    }
    let model = marks("A+,A-\n\"two\r\nlines\",\"\"\nx,").unwrap();
    assert_eq!(written(&model), "width,done,A+,A-\r\n,,\"two\nlines\",\r\n,,x,\r\n");
}

#[test]
fn an_open_quote_is_an_error_or_costs_its_own_row() {
    for text in ["id,v\na,1\nb,\"x\nc,2\nd,3\ne,4", "id,v\na,1\nb,\"x\nc,\"2\"\nd,3\ne,4"] {
        let error = bench().read::<Csv>("a.csv", text).error().clone();
        assert_eq!((&*error.code, &error.places[..]), ("csv.quote", &[Origin::Line(3).into()][..]));

        let outcome = bench().tolerance(Tolerance::Recover).read::<Csv>("a.csv", text);
        assert_eq!((outcome.lost("row"), outcome.losses[0].origin), (1, Some(Origin::Line(3))));
        assert_eq!(outcome.unwrap().to_string().lines().count(), 4);
    }
    let closed_by_a_later_row = bench().read::<Csv>("a.csv", "id,v\na,\"x\nb,\"1\nc,2");
    assert_eq!(closed_by_a_later_row.error().code, "csv.quote");
}
