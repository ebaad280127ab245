//! The library's one function. Having this test also makes cargo build the program for `tests/`.

use std::fs;

use stepflow_host::{Outcome, Settings, run};

const PIPELINE: &str = "version = 1
params.kind = 'stp'
step = [{ read = 'dxf', path = '*.dxf' }, { write = 'part21', path = '{stem}.{kind}' }]";

#[test]
fn a_failed_job_is_in_the_report_and_a_wrong_pipeline_is_an_error() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| fs::write(folder.path().join(name), text).unwrap();
    write("cut.dxf", "0\nSECTION\n2\nENTITIES\n0\nPOINT\n");
    write("whole.dxf", "0\nSECTION\n2\nENTITIES\n0\nPOINT\n10\n1\n20\n2\n0\nENDSEC\n0\nEOF\n");
    write("pipeline.toml", PIPELINE);

    let mut settings = Settings::default();
    settings.params.push(("kind".into(), "p21".into()));
    let report = run(folder.path().join("pipeline.toml"), &settings).unwrap();
    let outcomes: Vec<_> = report.jobs.iter().map(|job| job.outcome).collect();
    assert_eq!(outcomes, [Outcome::Failed, Outcome::Done]);
    assert!(report.jobs[0].messages.iter().any(|message| message.code == "dxf.truncated"));
    assert!(folder.path().join("whole.p21").exists());

    write("pipeline.toml", &PIPELINE.replace("part21", "part12"));
    let error = run(folder.path().join("pipeline.toml"), &settings).unwrap_err();
    assert_eq!(error.messages[0].places[0].line, Some(3));
    assert!(error.to_string().contains("did you mean `part21`?"));
}
