mod faults;
mod headers;
mod properties;
mod strings;
mod values;

use stepflow_part21::Part21;
use stepflow_plugin::Tolerance;
use stepflow_plugin::testing::{Bench, Built, Outcome};

const HEADER: &str = "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION((''),'2;1');\n\
    FILE_NAME('a','2024-01-01T00:00:00',(''),(''),'','','');\nFILE_SCHEMA(('PLAN'));\n\
    ENDSEC;\nDATA;\n";
const FOOTER: &str = "\nENDSEC;\nEND-ISO-10303-21;\n";

fn file(instances: impl AsRef<[u8]>) -> Vec<u8> {
    [HEADER.as_bytes(), instances.as_ref(), FOOTER.as_bytes()].concat()
}

fn read(bytes: impl Into<Vec<u8>>) -> Outcome<Built> {
    read_with(Tolerance::Lenient, bytes)
}

fn read_with(tolerance: Tolerance, bytes: impl Into<Vec<u8>>) -> Outcome<Built> {
    Bench::new().tolerance(tolerance).read::<Part21>("a.stp", bytes)
}

fn write(bench: &Bench, model: &Built) -> String {
    String::from_utf8(bench.write::<Part21>(model, "b.stp").unwrap().remove("b.stp").unwrap())
        .unwrap()
}

/// The instances as they are written again, which a strict reading must accept.
#[track_caller]
fn rewritten(instances: impl AsRef<[u8]>) -> String {
    let text = write(&Bench::new(), &read(file(instances)).unwrap());
    assert_eq!(read_with(Tolerance::Strict, text.as_str()).diagnostics, []);
    text.strip_prefix(HEADER).unwrap().strip_suffix(FOOTER).unwrap().into()
}
