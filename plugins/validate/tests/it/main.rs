mod populations;
mod rules;
mod values;

use stepflow_part21::Part21;
use stepflow_plugin::testing::{Bench, Outcome};
use stepflow_plugin::{Severity, Tolerance};
use stepflow_validate::Validate;

fn bench(declarations: &str) -> Bench {
    Bench::new()
        .schema(&format!("SCHEMA site; {declarations} END_SCHEMA;"))
        .tolerance(Tolerance::Strict)
}

fn validate(bench: &Bench, instances: &str) -> Outcome<()> {
    let file = format!(
        "ISO-10303-21;HEADER;FILE_DESCRIPTION((''),'2;1');\
         FILE_NAME('','2024-01-01T00:00:00',(''),(''),'','','');\
         FILE_SCHEMA(('SITE'));ENDSEC;DATA;{instances}ENDSEC;END-ISO-10303-21;"
    );
    bench.check::<Validate>(&bench.read::<Part21>("a.stp", file).unwrap())
}

/// The codes of the findings, without the plugin's name.
fn findings(bench: &Bench, instances: &str) -> String {
    let outcome = validate(bench, instances);
    let faults = outcome.diagnostics.iter().filter(|it| it.severity > Severity::Note);
    faults.map(|fault| fault.code.replace("validate.", "")).collect::<Vec<_>>().join(" ")
}

#[track_caller]
fn assert_findings(bench: &Bench, cases: &[(&str, &str)]) {
    for (instances, expected) in cases {
        assert_eq!(findings(bench, instances), *expected, "{instances}");
    }
}
