//! Writes one OBJ object per element that has a shape, in metres and in the scene's coordinates.

use std::collections::BTreeSet;
use std::io::Write;

use stepflow_plugin::{Accepts, Context, Diagnostic, Id, Model, OutputFile, Result, Role, Writer};
use stepflow_scene::{Geometry, SCHEMA, Scene, Topology, Z_UP_TO_Y_UP, to_micrometres};

stepflow_plugin::choice! {
    pub enum Up { Y = "y", Z = "z" }
}

stepflow_plugin::options! {
    pub struct Options {
        /// The axis that points up. Most programs that read OBJ expect Y.
        up: Up = Up::Y,
    }
}

pub struct Obj;

stepflow_plugin::export!("obj", Writer = Obj);

impl Writer for Obj {
    type Options = Options;

    fn describe(role: Role) -> Role {
        role.extensions(["obj"]).input(Accepts::Schema(SCHEMA))
    }

    fn write(
        context: &Context,
        options: Options,
        input: &mut Model,
        file: &mut OutputFile,
    ) -> Result<()> {
        let mut scene = Scene::open(input)?;
        let tree = scene.tree(context)?;
        scene.lose_properties(context, "OBJ has no place for them, but JSON has");

        let library = file.stem() + ".mtl";
        if word(&library) != library {
            let message = format!("OBJ has no quoting, so some programs will miss `{library}`");
            let hint = "give the output a name without spaces or `#`";
            context.report(Diagnostic::warning("obj.library-name", message).hint(hint));
        }
        let on_one_line = library.replace(char::is_control, "_");
        writeln!(file, "# Metres, {:?} up\nmtllib {on_one_line}", options.up)?;
        let (mut colours, mut next_point) = (BTreeSet::new(), 1);
        for node in tree.nodes.iter().filter(|node| !node.shapes.is_empty()) {
            let element = scene.element(node.element)?;
            let labels = [Some(element.type_name()), element.name(), element.guid()];
            let labels: Vec<_> = labels.into_iter().flatten().map(word).collect();
            writeln!(file, "o {}", labels.join("/"))?;
            for shape in &node.shapes {
                let mut geometry = scene.geometry(shape.geometry)?;
                geometry.transform(&match options.up {
                    Up::Y => Z_UP_TO_Y_UP * shape.placement,
                    Up::Z => shape.placement,
                });
                colours.insert(shape.colour);
                writeln!(file, "usemtl {}", material_name(&scene, shape.colour)?)?;
                write_geometry(file, &geometry, next_point)?;
                next_point += geometry.points.len() as u64;
            }
        }
        write_materials(&mut file.sibling(&library)?, &scene, &colours)
    }
}

fn write_geometry(file: &mut OutputFile, geometry: &Geometry, first_point: u64) -> Result<()> {
    for [x, y, z] in geometry.points.iter().copied().map(to_micrometres) {
        writeln!(file, "v {x} {y} {z}")?;
    }
    for corners in geometry.indices.chunks_exact(geometry.topology.corners()) {
        file.push(if geometry.topology == Topology::Triangles { "f" } else { "l" });
        for &corner in corners {
            write!(file, " {}", first_point + u64::from(corner))?;
        }
        file.push("\n");
    }
    Ok(())
}

fn write_materials(
    file: &mut OutputFile,
    scene: &Scene,
    colours: &BTreeSet<Option<Id>>,
) -> Result<()> {
    let mut written = BTreeSet::new();
    for &id in colours {
        let (name, colour) = (material_name(scene, id)?, scene.colour(id)?);
        if written.insert(name.clone()) {
            let ([red, green, blue], opacity) = (colour.rgb, colour.opacity);
            writeln!(file, "newmtl {name}\nKd {red:.4} {green:.4} {blue:.4}\nd {opacity:.4}\n")?;
        }
    }
    Ok(())
}

/// Ends in the colour's value, since names need not be distinct.
fn material_name(scene: &Scene, id: Option<Id>) -> Result<String> {
    let colour = scene.colour(id)?;
    let [red, green, blue] = colour.rgb;
    let bytes = [red, green, blue, colour.opacity].map(|part| (part * 255.0).round() as u8);
    let name = word(colour.name.as_deref().unwrap_or("colour"));
    Ok(format!("{name}_{:08x}", u32::from_be_bytes(bytes)))
}

/// OBJ has no quoting: a space ends a name, `#` starts a comment, and `\` joins two lines.
fn word(text: &str) -> String {
    text.replace(|c: char| c.is_whitespace() || c.is_control() || "#\\".contains(c), "_")
}
