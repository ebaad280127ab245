//! The tree. Only leaves have a transform, so each is in the scene's coordinates.

use glam::{DQuat, DVec3};
use serde::Serialize;
use stepflow_plugin::Result;
use stepflow_scene::{Item, Scene, Tree};

use crate::meshes::PlacedMesh;

#[derive(Serialize, Default)]
pub struct Node<'s> {
    #[serde(skip_serializing_if = "Option::is_none")]
    name: Option<&'s str>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    children: Vec<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    mesh: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    translation: Option<[f64; 3]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    rotation: Option<[f64; 4]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    scale: Option<[f64; 3]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    extras: Option<Extras<'s>>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Extras<'s> {
    Brief {
        r#type: &'s str,
        #[serde(skip_serializing_if = "Option::is_none")]
        guid: Option<&'s str>,
    },
    Full(Item<'s>),
}

impl From<PlacedMesh> for Node<'_> {
    fn from(PlacedMesh { mesh, placement }: PlacedMesh) -> Self {
        const NEGLIGIBLE: f64 = 1e-12;
        let (scale, rotation, translation) = placement.to_scale_rotation_translation();
        let is_turned = !rotation.abs_diff_eq(DQuat::IDENTITY, NEGLIGIBLE);
        Self {
            mesh: Some(mesh),
            translation: (translation != DVec3::ZERO).then(|| translation.into()),
            rotation: is_turned
                .then(|| rotation.normalize().to_array().map(|q| q.clamp(-1.0, 1.0))),
            scale: (!scale.abs_diff_eq(DVec3::ONE, NEGLIGIBLE)).then(|| scale.into()),
            ..Self::default()
        }
    }
}

/// The nodes of the elements, in the tree's order, then those that only hold a mesh.
pub fn of_tree<'s>(
    scene: &'s Scene,
    tree: &Tree,
    meshes: Vec<Vec<PlacedMesh>>,
    with_properties: bool,
) -> Result<Vec<Node<'s>>> {
    let (mut nodes, mut holders) = (Vec::with_capacity(tree.nodes.len()), Vec::new());
    for (branch, meshes) in tree.nodes.iter().zip(meshes) {
        let mut node = match meshes[..] {
            [only] if branch.children.is_empty() => Node::from(only),
            _ => {
                let first = tree.nodes.len() + holders.len();
                let children = (first..first + meshes.len()).chain(branch.children.iter().copied());
                holders.extend(meshes.into_iter().map(Node::from));
                Node { children: children.collect(), ..Node::default() }
            }
        };
        let element = scene.element(branch.element)?;
        node.name = element.name().filter(|name| !name.is_empty()).or(Some(element.type_name()));
        node.extras = Some(if with_properties {
            Extras::Full(element)
        } else {
            Extras::Brief { r#type: element.type_name(), guid: element.guid() }
        });
        nodes.push(node);
    }
    nodes.append(&mut holders);
    Ok(nodes)
}
