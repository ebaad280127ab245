use stepflow_part21::Part21;
use stepflow_plugin::testing::{Bench, Files, Outcome};
use stepflow_plugin::{Attachment, OptionValue, Place};
use stepflow_template::Template;

const SCHEMA: &str = "
SCHEMA site;
  TYPE grade = ENUMERATION OF (good, poor); END_TYPE;
  TYPE note = STRING; END_TYPE;
  TYPE remark = SELECT (note, span); END_TYPE;
  ENTITY span; metres : REAL; END_ENTITY;
  ENTITY Structure;
    name : STRING;
    extra : OPTIONAL remark;
  INVERSE
    visits : SET OF visit FOR subject;
  END_ENTITY;
  ENTITY Bridge SUBTYPE OF (Structure);
    spans : LIST OF REAL;
  DERIVE
    pieces : INTEGER := SIZEOF(spans);
    longest : span := span(spans[1]);
    per_visit : REAL := pieces / SIZEOF(visits);
  END_ENTITY;
  ENTITY visit; subject : Structure; near : OPTIONAL Structure; year : INTEGER; state : grade;
    is_safe : LOGICAL;
  END_ENTITY;
END_SCHEMA;";

const FILE: &str = "ISO-10303-21;HEADER;FILE_DESCRIPTION((''),'2;1');
FILE_NAME('','',(''),(''),'','','');FILE_SCHEMA(('SITE'));ENDSEC;DATA;
#1=STRUCTURE('<Wall> & gate',NOTE('old'));
#2=BRIDGE('North',$,(30,12.5));
#3=VISIT(#1,#2,2024,.POOR.,.U.);
#4=VISIT(#1,$,2019,.GOOD.,.T.);
#5=STRANGER(#1);
ENDSEC;END-ISO-10303-21;";

fn attachment(name: &str, text: impl Into<Vec<u8>>) -> Attachment {
    Attachment { name: name.into(), bytes: text.into() }
}

fn bench(template: &str) -> Bench {
    Bench::new().schema(SCHEMA).option("template", attachment("page.html", template))
}

fn write(bench: &Bench) -> Outcome<Files> {
    let model = Bench::new().schema(SCHEMA).read::<Part21>("site.stp", FILE).unwrap();
    bench.write::<Template>(&model, "out.html")
}

fn text(bench: &Bench) -> String {
    String::from_utf8(write(bench).unwrap()["out.html"].clone()).unwrap()
}

/// Puts a line before the template, with `wall` and `bridge`.
fn with_names(template: &str) -> String {
    format!("{{% set wall, bridge = instances('structure') %}}\n{template}")
}

#[track_caller]
fn assert_prints(cases: &[(&str, &str)]) {
    for (expression, expected) in cases {
        let template = with_names(&format!("{{{{ {expression} }}}}"));
        assert_eq!(text(&bench(&template)), *expected, "{expression}");
    }
}

/// Each case is a template, and a part of its error's code, message and hint.
#[track_caller]
fn assert_fails_on_its_line(cases: &[(&str, &str)]) {
    for (template, expected) in cases {
        let template = with_names(template);
        let outcome = write(&bench(&template).option("max-steps", 100_000));
        let error = outcome.error();
        let said = format!("{error}; {}", error.hint.as_deref().unwrap_or_default());
        assert!(said.contains(expected), "{template}\n{said}");
        let Some(Place::Source { file, bytes }) = error.places.first() else {
            panic!("no place: {template}");
        };
        let line = template[..bytes.start as usize].split('\n').count();
        assert_eq!((&**file, line), ("page.html", 2), "{template}");
    }
}

#[test]
fn attributes_of_every_kind_are_read_by_name() {
    assert_prints(&[
        ("bridge.NAME", "North"),
        ("bridge.spans[0]", "30.0"),
        ("bridge.extra", ""),
        ("wall.extra", "old"),
        ("bridge.pieces", "2"),
        ("bridge.longest.metres", "30.0"),
        ("wall.visits | map(attribute='state') | join(' ')", "poor good"),
        ("wall.visits | selectattr('is_safe') | join", "#4"),
        ("wall.visits | sort(attribute='subject.name,year') | join(' ')", "#4 #3"),
        ("wall.visits | sum(attribute='year')", "4043"),
        ("wall.visits | map(attribute='subject') | unique | join", "#1"),
    ]);
}

#[test]
fn instances_are_found_tested_and_compared() {
    assert_prints(&[
        ("instances() | map('entity') | join(' ')", "Structure Bridge visit visit STRANGER"),
        ("instances() | select('a', 'structure') | map('id') | join", "12"),
        ("instances() | select('having', 'spans') | join", "#2"),
        ("'yes' if bridge.extra is a('span') else 'no'", "no"),
        ("'yes' if wall.visits[0].subject == wall else 'no'", "yes"),
        ("'yes' if wall in instances('bridge') else 'no'", "no"),
        ("wall | referrers | join", "#3#4#5"),
        ("wall | referrers('visit') | join", "#3#4"),
        ("bridge | referrers('visit', 'near') | join", "#3"),
        ("bridge | referrers('visit', 'subject') | join", ""),
        ("schema", "site"),
    ]);
}

#[test]
fn numbers_are_rounded_as_they_are_typed() {
    assert_prints(&[
        ("240.0 | number", "240"),
        ("0.00000065 | number", "0.00000065"),
        ("26.4 | number(2)", "26.40"),
        ("2.675 | number(2)", "2.68"),
        ("2.5 | number(0)", "3"),
        ("999999.96 | number(1, ',')", "1,000,000.0"),
        ("(-1234.5) | number(none, '.', ',')", "-1.234,5"),
        ("(-0.004) | number(2)", "0.00"),
        ("9007199254740993 | number(0, ' ')", "9 007 199 254 740 993"),
        ("bridge.extra | number(2)", ""),
    ]);
}

#[test]
fn text_is_escaped_unless_that_is_turned_off() {
    let page = bench(&with_names("{{ wall.name }}"));
    assert_eq!(text(&page), "&lt;Wall&gt; &amp; gate");
    assert_eq!(text(&page.option("escape", false)), "<Wall> & gate");
}

#[test]
fn a_wrong_name_is_an_error_with_a_suggestion() {
    assert_fails_on_its_line(&[
        ("{{ wall.nmae }}", "`Structure` has no attribute `nmae`; did you mean `name`?"),
        ("{{ wall.spans | default(1) }}", "it has `name`, `extra`, `visits`"),
        ("{{ wall.visits | sort(attribute='yaer') }}\n{{ 1 }}", "did you mean `year`?"),
        ("{{ wall.visits | groupby('staet') | length }}", "did you mean `state`?"),
        ("{{ wall.visits | rejectattr('naer', 'none') | length }}", "did you mean `near`?"),
        ("{{ instances('brigde') }}", "no entity `brigde`; did you mean `Bridge`?"),
        ("{{ none is a('brigde') }}", "did you mean `Bridge`?"),
        ("{{ wall is having('spnas') }}", "did you mean `spans`?"),
        ("{{ wall | referrers('visit', 'subjcet') }}", "did you mean `subject`?"),
        ("{{ brigde }}", "`brigde` is undefined; did you mean `bridge`?"),
        ("{{ brigde.name }}", "did you mean `bridge`?"),
        ("{% if brigde %}{% endif %}", "did you mean `bridge`?"),
        ("{{ brigde | number }}", "did you mean `bridge`?"),
        ("{{ instances(bridg) }}", "`bridg` is undefined"),
        ("{{ instanses() }}", "did you mean `instances`?"),
        ("{{ 1 | nubmer }}", "no filter `nubmer`; did you mean `number`?"),
        ("{{ 1 is nnoe }}", "no test `nnoe`; did you mean `none`?"),
        ("{{ params.title }}", "set = [\"title=...\"]"),
        ("{{ bridge.extra.metres }}", "{% if bridge.extra %}"),
        ("{% include 'parts.html' %}", "the option `library`"),
    ]);
}

#[test]
fn other_faults_have_their_line_too() {
    assert_fails_on_its_line(&[
        ("{% for %}", "template.syntax"),
        ("{{ wall.name | number }}", "expected a number, not `<Wall> & gate`"),
        ("{{ bridge.extra | entity }}", "expected an instance, not none"),
        ("{{ 'x' | file(bridge.extra) }}", "expected a name for the file"),
        ("{{ bridge.per_visit }}", "express.arithmetic"),
        ("{{ fail('no piers') }}", "template.failed: no piers"),
    ]);
}

#[test]
fn a_runaway_template_is_stopped() {
    assert_fails_on_its_line(&[
        (
            "{% for a in range(9999) %}{% for b in range(9999) %}{{ b }}{% endfor %}{% endfor %}",
            "more than 100000 steps",
        ),
        (
            "{% set n = namespace(s='x') %}{% for a in range(99) %}{% set n.s = n.s ~ n.s %}\
             {% endfor %}",
            "more than 100000 steps",
        ),
        ("{% macro again() %}{{ again() }}{% endmacro %}{{ again() }}", "nest too deep"),
    ]);
}

#[test]
fn a_library_is_extended_and_imported_and_has_its_own_places() {
    let library = "{% macro title(x) %}{{ params.lead }}{{ x.name }}{% endmacro %}\n\
                   <h1>{% block head %}{% endblock %}</h1>";
    let page = |entity: &str| {
        let template = format!(
            "{{% extends 'parts.html' %}}{{% block head %}}{{% from 'parts.html' import title %}}\
             {{{{ title(instances('{entity}')[0]) }}}}{{% endblock %}}"
        );
        bench(&template)
            .option("library", attachment("parts.html", library))
            .option("set", OptionValue::Texts(vec!["lead=a=".into()]))
    };
    assert_eq!(text(&page("bridge")), "<h1>a=North</h1>");
    let outcome = write(&page("visit"));
    assert!(
        matches!(&outcome.error().places[0], Place::Source { file, .. } if file == "parts.html")
    );
}

#[test]
fn further_files_get_safe_and_distinct_names() {
    let template = with_names(
        "{% for name in ['../a b', '교량-1', 'A', 'a', 'a-2', '', 'é' * 200] %}\
         {{ wall.name | file(name) }} {% endfor %}",
    );
    let files = write(&bench(&template)).unwrap();
    let long = format!("out-{}.html", "é".repeat(50));
    let names = "out-___a_b.html out-교량-1.html out-A.html out-a-2.html out-a-2-2.html out-_.html";
    assert_eq!(files["out.html"], format!("{names} {long} ").as_bytes());
    assert_eq!(files["out-교량-1.html"], b"&lt;Wall&gt; &amp; gate");
    assert_eq!(files.len(), 8);
}

#[test]
fn options_are_checked_before_there_is_a_model() {
    use stepflow_plugin::Writer;
    let code = |bench: Bench| bench.prepare(Template::prepare).error().code.clone();
    assert_eq!(code(bench("{{ 1 +")), "template.syntax");
    assert_eq!(code(bench("").option("library", attachment("page.html", ""))), "option.value");
    assert_eq!(code(bench("").option("library", attachment("a", *b"\xB5"))), "template.encoding");
    let no_value = OptionValue::Texts(vec!["title".into()]);
    assert_eq!(code(bench("").option("set", no_value)), "option.value");
}
