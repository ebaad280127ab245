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

const CAD: &str = "SCHEMA cad;
  TYPE colour = ENUMERATION OF (red, green, blue); END_TYPE;
  TYPE distance = REAL; END_TYPE;
  ENTITY layer; name : STRING; tint : OPTIONAL colour;
    INVERSE shapes : SET OF shape FOR on; END_ENTITY;
  ENTITY shape; on : layer; END_ENTITY;
  ENTITY poly SUBTYPE OF (shape); pts : LIST OF pt; closed : BOOLEAN;
    DERIVE corners : INTEGER := twice(SIZEOF(pts)) DIV 2; END_ENTITY;
  ENTITY pt; x, y : distance; END_ENTITY;
  ENTITY link; name : STRING; next : OPTIONAL link; END_ENTITY;
  FUNCTION twice(n : INTEGER) : INTEGER; RETURN (2 * n); END_FUNCTION;
END_SCHEMA;";

const BIM: &str = "SCHEMA bim;
  TYPE hue = ENUMERATION OF (green, red, grey); END_TYPE;
  TYPE distance = REAL; END_TYPE;
  TYPE angle = REAL; END_TYPE;
  TYPE label = STRING; END_TYPE;
  TYPE amount = INTEGER; END_TYPE;
  TYPE measure = SELECT (angle, distance, label, amount, hue, unit); END_TYPE;
  ENTITY named; name : OPTIONAL STRING; END_ENTITY;
  ENTITY group SUBTYPE OF (named); members : OPTIONAL SET OF named; END_ENTITY;
  ENTITY element SUBTYPE OF (named); parent : OPTIONAL named; END_ENTITY;
  ENTITY slab SUBTYPE OF (element); outline : OPTIONAL LIST OF point; END_ENTITY;
  ENTITY roof SUBTYPE OF (slab); END_ENTITY;
  ENTITY signed SUBTYPE OF (element); name : OPTIONAL STRING; END_ENTITY;
  ENTITY painted SUBTYPE OF (named); tint : OPTIONAL hue; END_ENTITY;
  ENTITY point; x, y : REAL; END_ENTITY;
  ENTITY vertex; x : REAL; owner : OPTIONAL element; next : OPTIONAL vertex; END_ENTITY;
  ENTITY tag; item : named; END_ENTITY;
  ENTITY unit; name : STRING; scale : REAL; END_ENTITY;
  ENTITY note; content : OPTIONAL measure; END_ENTITY;
  ENTITY notes; all : SET OF measure; END_ENTITY;
  ENTITY row; numbers : LIST OF REAL; END_ENTITY;
END_SCHEMA;";

const PLAN: &str = "#1=LAYER('walls',.RED.);#2=LAYER('0',$);#3=LAYER('walls',.GREEN.);
  #4=PT(0.,0.);#5=PT(4.,0.);#6=PT(4.,3.);
  #7=POLY(#1,(#4,#5,#6),.T.);#8=POLY(#2,(#4,#5),.F.);#9=SHAPE(#1);";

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
