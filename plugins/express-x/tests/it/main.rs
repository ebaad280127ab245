mod calls;
mod checks;
mod faults;
mod joins;
mod maps;
mod sharing;
mod values;
mod views;

use stepflow_express_x::ExpressX;
use stepflow_part21::Part21;
use stepflow_plugin::testing::{Bench, Built, Outcome};
use stepflow_plugin::{Diagnostic, Mapper, Mapping, OptionValue, Origin, Place, SourceFile};

const CAD: &str = include_str!("cad.exp");
const BIM: &str = include_str!("bim.exp");
const PLAN: &str = include_str!("plan.txt");

const HEAD: &str = "REFERENCE FROM s : cad AS SOURCE; REFERENCE FROM t : bim AS TARGET;";

/// A mapping from `cad` to `bim`, and the schemas.
struct Trial {
    bench: Bench,
    text: String,
}

fn mapping(declarations: &str) -> Trial {
    Trial::of(&format!("SCHEMA_MAP m; {HEAD} {declarations} END_SCHEMA_MAP;"))
}

impl Trial {
    fn of(text: &str) -> Self {
        let mapping = Mapping { sources: vec![SourceFile::new("m.xpx", text)] };
        let bench = Bench::new().schema(CAD).schema(BIM).output_schema("bim");
        Self { bench: bench.option("mapping", mapping), text: text.into() }
    }

    fn option(self, name: &str, value: impl Into<OptionValue>) -> Self {
        Self { bench: self.bench.option(name, value), ..self }
    }

    fn read(&self, schema: &str, instances: &str) -> Built {
        let file = format!(
            "ISO-10303-21;HEADER;FILE_DESCRIPTION((''),'2;1');FILE_NAME('','',(''),(''),'','','');\
             FILE_SCHEMA(('{schema}'));ENDSEC;DATA;{instances}ENDSEC;END-ISO-10303-21;"
        );
        self.bench.read::<Part21>("a.stp", file).unwrap()
    }

    fn on(&self, instances: &str) -> Outcome<Built> {
        self.bench.map::<ExpressX>(&[&self.read("CAD", instances)])
    }

    fn run(&self) -> Outcome<Built> {
        self.on(PLAN)
    }

    fn check(&self) -> Outcome<()> {
        self.bench.prepare(ExpressX::prepare)
    }

    #[track_caller]
    fn gives(&self, expected: &str) {
        assert_eq!(self.check().diagnostics, []);
        assert_instances(self.run(), expected);
    }

    /// The text of the mapping that a diagnostic points at, and the instance of the input.
    fn places(&self, diagnostic: &Diagnostic) -> String {
        let show = |place: &Place| match place {
            Place::Source { bytes, .. } => {
                self.text[bytes.start as usize..bytes.end as usize].into()
            }
            Place::Input(Origin::Instance { id, .. }) => format!("#{id}"),
            Place::Input(other) => format!("{other:?}"),
        };
        diagnostic.places.iter().map(show).collect::<Vec<_>>().join(" | ")
    }
}

/// Compares in the order of the numbers. White space counts only within instances.
#[track_caller]
fn assert_instances(outcome: Outcome<Built>, expected: &str) {
    let model = outcome.unwrap().to_string();
    let mut lines: Vec<_> = model.lines().collect();
    lines.sort_by_key(|line| line[1..line.find('=').unwrap()].parse::<u64>().unwrap());
    assert_eq!(lines.join(" "), expected.split_whitespace().collect::<Vec<_>>().join(" "));
}
