//! A scene: see `page/src/scene/format.ts`.

mod meshes;

use glam::DAffine3;
use rustc_hash::FxHashMap;
use serde::Serialize;
use stepflow_plugin::{Context, Id, Instance, Model, Result};
use stepflow_scene::{Item, Scene, Setting, Tree, Vocabulary, to_micrometres};

use crate::payload::Payload;
use meshes::Meshes;

const ITEMS_PER_CHUNK: usize = 256;

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Index<'s> {
    setting: Option<Setting<'s>>,
    items_per_chunk: usize,
    items: Vec<Entry<'s>>,
}

/// The type, the name, the GUID, and what holds it in the tree.
#[derive(Serialize)]
struct Entry<'s>(&'s str, Option<&'s str>, Option<&'s str>, Holder);

#[derive(Serialize, Clone, Copy)]
#[serde(untagged)]
enum Holder {
    Parent(Option<usize>),
    Folder(&'static str),
}

#[derive(Serialize, Default)]
#[serde(rename_all = "camelCase")]
struct Shapes {
    mesh_chunks: usize,
    colours: Vec<[f32; 4]>,
    shapes: Vec<Shape>,
}

/// The item, the mesh, the colour, the images of the axes, and that of the origin.
#[derive(Serialize)]
struct Shape(usize, usize, usize, [f32; 9], [f64; 3]);

/// Gives the row of each item, and for each shape that of its element.
pub fn write(
    context: &Context,
    model: &mut Model,
    payload: &mut Payload,
) -> Result<FxHashMap<Id, usize>> {
    let names = Vocabulary::bind(model.dictionary()?)?;
    let unplaced = unplaced_items(model, &names);
    let mut scene = Scene::open(model)?;
    let tree = scene.tree(context)?;
    let listed: Vec<_> = placed_items(&tree).into_iter().chain(unplaced).collect();
    write_items(&scene, &listed, payload)?;
    write_shapes(&mut scene, &tree, payload)?;

    let mut rows: FxHashMap<_, _> = listed.iter().map(|&(id, _)| id).zip(0..).collect();
    for shape in model.instances_of(names.shape) {
        let owner = shape.get(names.shape.owner).reference().and_then(|id| rows.get(&id).copied());
        rows.extend(owner.map(|row| (shape.id(), row)));
    }
    Ok(rows)
}

fn placed_items(tree: &Tree) -> Vec<(Id, Holder)> {
    let mut items: Vec<_> =
        tree.nodes.iter().map(|node| (node.element, Holder::Parent(None))).collect();
    for (parent, node) in tree.nodes.iter().enumerate() {
        node.children.iter().for_each(|&child| items[child].1 = Holder::Parent(Some(parent)));
    }
    items
}

fn unplaced_items(model: &Model, names: &Vocabulary) -> Vec<(Id, Holder)> {
    let folder = |item: Instance| match item {
        _ if item.is_a(names.item_type) => "types",
        _ if item.is_a(names.item_group) => "groups",
        _ if item.is_a(names.relation) => "relations",
        _ => "others",
    };
    let items = model.instances_where(|kind| kind.is_a(names.item) && !kind.is_a(names.element));
    items.map(|item| (item.id(), Holder::Folder(folder(item)))).collect()
}

fn write_items(scene: &Scene, listed: &[(Id, Holder)], payload: &mut Payload) -> Result<()> {
    let items: Vec<Item> =
        listed.iter().map(|&(id, _)| scene.element(id)).collect::<Result<_>>()?;
    for (number, chunk) in items.chunks(ITEMS_PER_CHUNK).enumerate() {
        payload.json(&format!("items-{number}"), &chunk)?;
    }
    let entries = (items.iter().zip(listed))
        .map(|(item, &(_, holder))| Entry(item.type_name(), item.name(), item.guid(), holder));
    let index = Index {
        setting: scene.setting(),
        items_per_chunk: ITEMS_PER_CHUNK,
        items: entries.collect(),
    };
    payload.json("items", &index)
}

fn write_shapes(scene: &mut Scene, tree: &Tree, payload: &mut Payload) -> Result<()> {
    let (mut meshes, mut out) = (Meshes::default(), Shapes::default());
    let (mut known_meshes, mut known_colours) = (FxHashMap::default(), FxHashMap::default());
    for (row, node) in tree.nodes.iter().enumerate() {
        for shape in &node.shapes {
            if !known_meshes.contains_key(&shape.geometry) {
                let corner = meshes.add(&scene.geometry(shape.geometry)?, payload);
                known_meshes.insert(shape.geometry, (known_meshes.len(), corner));
            }
            if !known_colours.contains_key(&shape.colour) {
                let colour = scene.colour(shape.colour)?;
                let [red, green, blue] = colour.rgb;
                out.colours.push([red, green, blue, colour.opacity].map(|part| part as f32));
                known_colours.insert(shape.colour, known_colours.len());
            }
            let (mesh, corner) = known_meshes[&shape.geometry];
            let placement = shape.placement * DAffine3::from_translation(corner);
            let axes = placement.matrix3.as_mat3().to_cols_array();
            let origin = to_micrometres(placement.translation);
            out.shapes.push(Shape(row, mesh, known_colours[&shape.colour], axes, origin));
        }
    }
    out.mesh_chunks = meshes.finish(payload);
    payload.json("shapes", &out)
}
