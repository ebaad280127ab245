//! Writes all that a scene knows about its items. Of the shapes, it gives the bounding boxes.

use serde::Serialize;
use stepflow_plugin::{
    Accepts, Context, Diagnostic, Loss, Model, OutputFile, Result, Role, Writer,
};
use stepflow_scene::{Bounds, Item, Node, SCHEMA, Scene, Setting, Tree, to_micrometres};

stepflow_plugin::options! {
    pub struct Options {
        /// Whether to indent the text. Without, it is one line.
        pretty: bool = true,
    }
}

pub struct Json;

stepflow_plugin::export!("json", Writer = Json);

#[derive(Serialize)]
struct Document<'s> {
    #[serde(flatten)]
    setting: Option<Setting<'s>>,
    tree: Vec<Branch<'s>>,
    types: Vec<Item<'s>>,
    groups: Vec<Item<'s>>,
    relations: Vec<Item<'s>>,
    others: Vec<Item<'s>>,
}

#[derive(Serialize)]
struct Branch<'s> {
    #[serde(flatten)]
    element: Item<'s>,
    #[serde(skip_serializing_if = "Option::is_none")]
    bounds: Option<Corners>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    children: Vec<Branch<'s>>,
}

#[derive(Serialize, Clone, Copy)]
struct Corners {
    min: [f64; 3],
    max: [f64; 3],
}

impl Writer for Json {
    type Options = Options;

    fn describe(role: Role) -> Role {
        role.extensions(["json"]).input(Accepts::Schema(SCHEMA))
    }

    fn write(
        context: &Context,
        options: Options,
        input: &mut Model,
        file: &mut OutputFile,
    ) -> Result<()> {
        let mut scene = Scene::open(input)?;
        let tree = scene.tree(context)?;
        let boxes: Vec<_> =
            tree.nodes.iter().map(|node| corners(&mut scene, node)).collect::<Result<_>>()?;
        let loss = Loss::approximated("shape", "JSON has only its bounding box");
        context.lose(loss.times(boxes.iter().flatten().count() as u64));
        let document = Document {
            setting: scene.setting(),
            tree: branches(&scene, &tree, &boxes, &tree.roots)?,
            types: scene.types().collect(),
            groups: scene.groups().collect(),
            relations: scene.relations().collect(),
            others: scene.others().collect(),
        };
        let written = if options.pretty {
            serde_json::to_writer_pretty(&mut *file, &document)
        } else {
            serde_json::to_writer(&mut *file, &document)
        };
        written.map_err(|error| Diagnostic::error("json.unwritable", error.to_string()))?;
        file.push("\n");
        Ok(())
    }
}

fn branches<'s>(
    scene: &'s Scene,
    tree: &Tree,
    boxes: &[Option<Corners>],
    nodes: &[usize],
) -> Result<Vec<Branch<'s>>> {
    let branch = |&node: &usize| {
        Ok(Branch {
            element: scene.element(tree.nodes[node].element)?,
            bounds: boxes[node],
            children: branches(scene, tree, boxes, &tree.nodes[node].children)?,
        })
    };
    nodes.iter().map(branch).collect()
}

fn corners(scene: &mut Scene, node: &Node) -> Result<Option<Corners>> {
    let mut extremes = Vec::new();
    for shape in &node.shapes {
        let points = scene.geometry(shape.geometry)?.points.into_iter();
        let bounds = Bounds::of(points.map(|point| shape.placement.transform_point3(point)));
        extremes.extend(bounds.into_iter().flat_map(|bounds| [bounds.min, bounds.max]));
    }
    Ok(Bounds::of(extremes)
        .map(|bounds| Corners { min: to_micrometres(bounds.min), max: to_micrometres(bounds.max) }))
}
