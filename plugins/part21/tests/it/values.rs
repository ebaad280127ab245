use stepflow_part21::Part21;
use stepflow_plugin::model::MAX_NESTING;
use stepflow_plugin::testing::Bench;
use stepflow_plugin::{Id, Origin, Tolerance};

use crate::{HEADER, file, read, read_with, rewritten, write};

#[test]
fn every_kind_of_value_is_kept() {
    let instances = "#7=A($,*,-12,2.5,'x',\"1A\",.UP.,#9,(),((1,2),(3)),SIZE((0.,-0.)));\n\
        #18446744073709551615=!OWN();\n#9=(B(1)C()D(#7,$));";
    assert_eq!(rewritten(instances), instances);
}

#[test]
fn reals_are_written_with_the_fewest_digits() {
    let reals = "#1=A(100.000,+0.10,1.0E-7,-1.5E+300,0.30000000000000004,4.9E-324,1.E16,10.);";
    let shortest = "#1=A(100.,0.1,1.E-7,-1.5E300,0.30000000000000004,5.E-324,1.E16,10.);";
    assert_eq!(rewritten(reals), shortest);
}

#[test]
fn integers_have_64_bits_and_larger_ones_are_a_loss() {
    let extremes = "#1=A(-9223372036854775808,9223372036854775807);";
    assert_eq!(rewritten(extremes), extremes);
    assert_eq!(rewritten("#1=A(10000000000000000000);"), "#1=A(1.E19);");
    assert_eq!(read(file("#1=A(10000000000000000000);")).lost("instance"), 1);
}

#[test]
fn comments_and_spaces_may_be_anywhere() {
    let spaced = "/* it's; */#1 /**/= /*#2=B();*/A\t( 1 /*,*/, T ( 2. ) ,( ) )\r\n;/***/";
    assert_eq!(rewritten(spaced), "#1=A(1,T(2.),());");
    assert_eq!(read_with(Tolerance::Strict, file(spaced)).diagnostics, []);
}

#[test]
fn a_line_may_break_inside_any_token() {
    let whole = "#12=POINT('it''s',-1.5E-3,.UP.,#12);";
    for at in 0..whole.len() {
        let wrapped = format!("{}\r\n{}", &whole[..at], &whole[at..]);
        assert_eq!(rewritten(wrapped), "#12=POINT('it''s',-0.0015,.UP.,#12);");
    }
}

#[test]
fn several_data_sections_make_one_model() {
    let sections = "#1=A();ENDSEC;DATA('more',('PLAN'));#2=B();";
    assert_eq!(rewritten(sections), "#1=A();\n#2=B();");
    assert_eq!(read(file(sections)).lost("name of a data section"), 1);
}

#[test]
fn features_in_comments_are_not_lost_in_silence() {
    let features = "/*SXF #10=line_feature('1') SXF*/\n/*SXF #20=arc_feature('1') SXF*/";
    assert_eq!(read(file(features)).lost("SXF feature"), 2);
}

#[test]
fn an_instance_knows_its_offset() {
    let model = Bench::new().open(&read(file("/* a */ #4=A();")).unwrap());
    let origin = model.get(Id(4)).unwrap().record().origin();
    assert_eq!(origin, Some(Origin::Byte(HEADER.len() as u64 + 8)));
}

#[test]
fn nesting_is_limited() {
    let nested = |depth| format!("#1=A({}1{});", "(".repeat(depth), ")".repeat(depth));
    assert_eq!(rewritten(nested(MAX_NESTING)), nested(MAX_NESTING));
    assert_eq!(read(file(nested(MAX_NESTING + 1))).codes(), ["part21.too-deep"]);
}

#[test]
fn integers_become_reals_where_the_schema_says_so() {
    let bench = Bench::new().schema(
        "SCHEMA plan; TYPE span = REAL; END_TYPE; TYPE tally = INTEGER; END_TYPE;
         TYPE amount = SELECT (span, tally); END_TYPE;
         ENTITY a; n : INTEGER; x : span; xs : LIST OF REAL; any : LIST OF amount; END_ENTITY;
         END_SCHEMA;",
    );
    let model = read(file("#1=A(1,2,(3,4.5),(SPAN(6),TALLY(7)));")).unwrap();
    assert!(write(&bench, &model).contains("#1=A(1,2.,(3.,4.5),(SPAN(6.),TALLY(7)));"));
    assert_eq!(bench.write::<Part21>(&model, "b.stp").codes(), ["part21.integer-for-real"]);
}

#[test]
fn what_has_no_spelling_is_an_error() {
    let bench = Bench::new();
    for (real, item) in [(f64::NAN, "UP"), (f64::INFINITY, "UP"), (1.0, "TWO WORDS")] {
        let model = bench.build("plan", |output| {
            let page = output.next_record();
            page.values().real(real);
            page.values().item(item);
            page.end_simple(Id(1), "A", 2, None);
            Ok(())
        });
        assert_eq!(bench.write::<Part21>(&model, "b.stp").error().code, "part21.unwritable");
    }
}
