//! Models in a short notation, and the measures of their shapes.
//!
//! `{Name values}` is an instance of `IfcName`, and `{#7 Name values}` one with a number.
//! `<1,2,3>` is a point, `[0,0,1]` a direction, and `@<1,2,3>` are axes at a point.

use stepflow_ifc_geometry::{DVec3, Form, Geometry, Mesh, Product, Reason, Settings, Shape};
use stepflow_part21::Part21;
use stepflow_plugin::Id;
use stepflow_plugin::testing::Bench;

thread_local! {
    static BENCH: Bench = ["ifc4x3_add2", "ifc2x3"].into_iter().fold(Bench::new(), |bench, name| {
        bench.schema(stepflow_schemas::text(name))
    });
}

/// Lengths are so fine that curves and their facets measure nearly the same.
pub const FINE: f64 = 0.0002;

pub struct Made {
    pub shape: Shape,
    /// All meshes, in the world.
    pub mesh: Mesh,
    /// The points of all polylines, in the world.
    pub line: Vec<DVec3>,
}

/// The product `#1`, whose body has these items.
pub fn product(placement: &str, items: &str) -> String {
    element(1, "Wall", placement, items)
}

pub fn element(id: u32, entity: &str, placement: &str, items: &str) -> String {
    let body =
        format!("{{ProductDefinitionShape $,$,({{ShapeRepresentation $,'Body',$,({items})}})}}");
    format!("{{#{id} {entity} 'id',$,$,$,$,{placement},{body}}}")
}

/// An opening in `#1`.
pub fn opening(id: u32, items: &str) -> String {
    format!("{{RelVoidsElement 'id',$,$,$,#1,{}}}", element(id, "OpeningElement", "$", items))
}

/// A box between two corners, as an extrusion.
pub fn cuboid([x0, y0, z0]: [f64; 3], [x1, y1, z1]: [f64; 3]) -> String {
    let outline =
        format!("{{Polyline (<{x0},{y0}>,<{x1},{y0}>,<{x1},{y1}>,<{x0},{y1}>,<{x0},{y0}>)}}");
    format!(
        "{{ExtrudedAreaSolid {{ArbitraryClosedProfileDef .AREA.,$,{outline}}},@<0,0,{z0}>,[0,0,1],{}}}",
        z1 - z0
    )
}

pub fn item(items: &str) -> Made {
    model(&product("$", items))
}

/// The shape of `#1`.
pub fn model(text: &str) -> Made {
    made("IFC4X3_ADD2", text, Settings { tolerance: FINE, ..Settings::default() })
}

pub fn made(schema: &str, text: &str, settings: Settings) -> Made {
    BENCH.with(|bench| made_on(bench, schema, text, settings))
}

pub fn made_on(bench: &Bench, schema: &str, text: &str, settings: Settings) -> Made {
    let file = format!(
        "ISO-10303-21;HEADER;FILE_DESCRIPTION((''),'2;1');FILE_NAME('','',(''),(''),'','','');\
         FILE_SCHEMA(('{schema}'));ENDSEC;DATA;\n{}ENDSEC;END-ISO-10303-21;",
        expand(text)
    );
    let model = bench.open(&bench.read::<Part21>("test.ifc", file).unwrap());
    let instance = model.get(Id(1)).expect("the model has #1");
    let follow = |name| {
        instance.follow(model.dictionary().ok()?.attribute_named(instance.kind().entity()?, name)?)
    };
    let product = Product {
        instance,
        placement: follow("ObjectPlacement"),
        representation: follow("Representation"),
    };
    let shape = Geometry::new(&model, settings).unwrap().shape(product);
    let (mut mesh, mut line) = (Mesh::default(), Vec::new());
    for part in &shape.parts {
        let world = shape.placement * part.transform;
        match &*part.form {
            Form::Mesh(own) => mesh.append(own.clone().transformed(&world)),
            Form::Lines(lines) => {
                line.extend(lines.iter().flatten().map(|&p| world.transform_point3(p)));
            }
        }
    }
    Made { shape, mesh, line }
}

fn expand(text: &str) -> String {
    let text =
        text.replace('<', "{CartesianPoint (").replace('[', "{Direction (").replace(']', ")}");
    let mut text = text.replace('>', ")}");
    while let Some(at) = text.find('@') {
        let end = at + text[at..].find('}').unwrap();
        text.insert_str(end + 1, ",$,$}");
        text.replace_range(at..=at, "{Axis2Placement3D ");
    }
    let (mut open, mut file, mut next) = (vec![String::new()], String::new(), 100_000..);
    for character in text.chars() {
        match character {
            '{' => open.push(String::new()),
            '}' => {
                let body = open.pop().unwrap();
                let body = if body.starts_with('#') {
                    body
                } else {
                    format!("#{} {body}", next.next().unwrap())
                };
                let [id, entity, values] = body.splitn(3, ' ').collect::<Vec<_>>()[..] else {
                    panic!("{body}")
                };
                file += &format!("{id}=IFC{}({values});\n", entity.to_uppercase());
                open.last_mut().unwrap().push_str(id);
            }
            _ => open.last_mut().unwrap().push(character),
        }
    }
    file
}

#[track_caller]
pub fn assert_near(got: f64, wanted: f64) {
    assert!((got - wanted).abs() <= 2e-3 * wanted.abs(), "{got} is not {wanted}");
}

#[track_caller]
pub fn assert_at(got: DVec3, wanted: [f64; 3]) {
    assert!(got.abs_diff_eq(wanted.into(), 5e-4), "{got} is not {wanted:?}");
}

impl Made {
    pub fn reasons(&self) -> Vec<Reason> {
        self.shape.faults.iter().map(|fault| fault.reason.clone()).collect()
    }

    /// A sound solid without faults.
    #[track_caller]
    pub fn has_volume(&self, volume: f64) -> &Self {
        assert_eq!(self.shape.faults, []);
        assert_near(self.mesh.volume(), volume);
        let mut welded = self.mesh.clone();
        welded.weld(1e-7);
        assert!(welded.is_watertight(), "the mesh has cracks");
        self
    }

    #[track_caller]
    pub fn has_area(&self, area: f64) -> &Self {
        assert_eq!(self.shape.faults, []);
        assert_near(self.mesh.area(), area);
        self
    }

    #[track_caller]
    pub fn has_box(&self, min: [f64; 3], max: [f64; 3]) -> &Self {
        assert_at(self.mesh.bounds().min, min);
        assert_at(self.mesh.bounds().max, max);
        self
    }

    #[track_caller]
    pub fn has_length(&self, length: f64) -> &Self {
        assert_eq!(self.shape.faults, []);
        assert_near(self.line.windows(2).map(|side| side[0].distance(side[1])).sum(), length);
        self
    }

    #[track_caller]
    pub fn runs(&self, from: [f64; 3], to: [f64; 3]) -> &Self {
        assert_eq!(self.shape.faults, []);
        assert_at(self.line[0], from);
        assert_at(self.line[self.line.len() - 1], to);
        self
    }
}
