//! Small IFC files, and what comes of them.

use serde_json::Value;

use super::glb::Glb;
use crate::exchange::exchange_file;
use crate::harness::{Folder, Run};

/// A project `#1` in millimetres, a placement `#10` at the origin, and a shape `#20`: a box of
/// 1 × 2 × 3 m that stands on the origin. Numbers from 100 on are free.
const BASICS: &str = "
#1=IFCPROJECT(@,'Project',$,$,$,$,(#5),#2);
#2=IFCUNITASSIGNMENT((#3));
#3=IFCSIUNIT(*,.LENGTHUNIT.,.MILLI.,.METRE.);
#5=IFCGEOMETRICREPRESENTATIONCONTEXT($,'Model',3,1.E-05,#11,$);
#10=IFCLOCALPLACEMENT($,#11);
#11=IFCAXIS2PLACEMENT3D(#12,$,$);
#12=IFCCARTESIANPOINT((0.,0.,0.));
#13=IFCDIRECTION((0.,0.,1.));
#20=IFCPRODUCTDEFINITIONSHAPE($,$,(#21));
#21=IFCSHAPEREPRESENTATION(#5,'Body','SweptSolid',(#22));
#22=IFCEXTRUDEDAREASOLID(#23,#11,#13,3000.);
#23=IFCRECTANGLEPROFILEDEF(.AREA.,$,$,1000.,2000.);";

pub const BOX: [[f64; 3]; 2] = [[-0.5, -1.0, 0.0], [0.5, 1.0, 3.0]];
pub const WALL: &str = "#100=IFCWALL(@,'Wall',$,$,#10,#20,$,$);";

/// The GlobalId of an instance of a sample.
pub fn guid(number: u32) -> String {
    format!("{number:022}")
}

/// A folder with `in.ifc`.
pub struct Sample(pub Folder);

impl Sample {
    pub fn new(data: &str) -> Self {
        Self::of_schema("IFC4", data)
    }

    /// An instance per line. `@` stands for a GlobalId and no owner history. A line with the
    /// number of one of the basics takes its place.
    pub fn of_schema(schema: &str, data: &str) -> Self {
        let mut lines = std::collections::BTreeMap::new();
        for line in BASICS.lines().chain(data.lines()).map(str::trim).filter(|l| !l.is_empty()) {
            let number = line[1..line.find('=').unwrap()].parse().unwrap();
            lines.insert(number, line.replace('@', &format!("'{}',$", guid(number))) + "\n");
        }
        let folder = Folder::new();
        folder.write("in.ifc", exchange_file(schema, &lines.into_values().collect::<String>()));
        Self(folder)
    }

    #[track_caller]
    pub fn json(&self, arguments: &str) -> (Value, Run) {
        let run = self.0.run(&format!("convert in.ifc out.json {arguments}")).succeeds();
        (self.0.json("out.json"), run)
    }

    /// Also gives the kinds of what the scene has lost.
    #[track_caller]
    pub fn json_and_losses(&self) -> (Value, Vec<String>) {
        let (document, _) = self.json("--report report.json");
        let losses = self.0.json("report.json")["summary"]["losses"].as_array().unwrap().clone();
        let of_scene = losses.iter().filter(|loss| loss["plugin"] != "json");
        (document, of_scene.map(|loss| loss["kind"].as_str().unwrap().into()).collect())
    }

    #[track_caller]
    pub fn glb(&self, arguments: &str) -> (Glb, Run) {
        let run = self.0.run(&format!("convert in.ifc out.glb {arguments}")).succeeds();
        (Glb::parse(&self.0.bytes("out.glb")), run)
    }
}

/// The element of a JSON document that has this name.
#[track_caller]
pub fn named<'a>(document: &'a Value, name: &str) -> &'a Value {
    let mut pending: Vec<_> = document["tree"].as_array().unwrap().iter().collect();
    while let Some(element) = pending.pop() {
        if element["name"] == name {
            return element;
        }
        pending.extend(element["children"].as_array().into_iter().flatten());
    }
    panic!("no element is named {name} in {document:#}")
}

/// The names in a tree: `Project(Site(Wall Slab))`.
pub fn outline(elements: &Value) -> String {
    let describe = |element: &Value| match (element["name"].as_str().unwrap(), &element["children"])
    {
        (name, Value::Null) => name.to_string(),
        (name, children) => format!("{name}({})", outline(children)),
    };
    elements.as_array().unwrap().iter().map(describe).collect::<Vec<_>>().join(" ")
}
