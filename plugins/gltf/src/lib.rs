//! Writes a scene as glTF 2.0: metres, Y up, a node per element.
//!
//! ```text
//! nodes ──▶ meshes ──▶ buffer        document: the JSON that indexes them
//!                                    container: `.glb`, or `.gltf` with `.bin`
//! ```

mod buffer;
mod container;
mod document;
mod material;
mod meshes;
mod nodes;
mod normals;
mod tiles;

use stepflow_plugin::{Accepts, Context, Model, OutputFile, Result, Role, Writer};
use stepflow_scene::{SCHEMA, Scene};

use container::Container;
use document::Document;
use meshes::Meshes;

stepflow_plugin::options! {
    pub struct Options {
        /// Whether each node's extras hold the element's attributes, properties and materials.
        properties: bool = false,
        /// Whether to write normals, which shade curved faces smoothly and make the file larger.
        normals: bool = false,
    }
}

pub struct Gltf;

stepflow_plugin::export!("gltf", Writer = Gltf);

impl Writer for Gltf {
    type Options = Options;

    fn describe(role: Role) -> Role {
        role.extensions(["glb", "gltf"]).input(Accepts::Schema(SCHEMA))
    }

    fn write(
        context: &Context,
        options: Options,
        input: &mut Model,
        file: &mut OutputFile,
    ) -> Result<()> {
        let mut scene = Scene::open(input)?;
        let tree = scene.tree(context)?;
        let mut meshes = Meshes::new(options.normals);
        let placed = tree.nodes.iter().map(|node| meshes.place(&mut scene, &node.shapes));
        let placed = placed.collect::<Result<_>>()?;
        if !options.properties {
            scene.lose_properties(context, "the option `gltf.properties` keeps them");
        }

        let container = Container::of(file);
        let nodes = nodes::of_tree(&scene, &tree, placed, options.properties)?;
        let document = Document::new(&scene, &tree.roots, nodes, &meshes, container.buffer_uri());
        container.write(file, &document, &meshes.buffer)
    }
}
