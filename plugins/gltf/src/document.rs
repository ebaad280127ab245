//! The JSON of a glTF asset. The format forbids empty arrays, so they are left out.

use serde::Serialize;
use stepflow_scene::{Scene, Setting};

use crate::buffer::{Accessor, View};
use crate::material::Material;
use crate::meshes::{Mesh, Meshes};
use crate::nodes::Node;

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Document<'a> {
    asset: Asset,
    scene: usize,
    scenes: [Roots<'a>; 1],
    #[serde(skip_serializing_if = "Vec::is_empty")]
    nodes: Vec<Node<'a>>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    meshes: &'a [Mesh],
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    materials: &'a [Material],
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    accessors: &'a [Accessor],
    #[serde(skip_serializing_if = "Vec::is_empty")]
    buffer_views: Vec<View>,
    #[serde(skip_serializing_if = "Option::is_none")]
    buffers: Option<[Data; 1]>,
}

#[derive(Serialize)]
struct Asset {
    version: &'static str,
    generator: &'static str,
}

#[derive(Serialize)]
struct Roots<'a> {
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    nodes: &'a [usize],
    #[serde(skip_serializing_if = "Option::is_none")]
    extras: Option<Setting<'a>>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Data {
    byte_length: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    uri: Option<String>,
}

impl<'a> Document<'a> {
    pub fn new(
        scene: &'a Scene,
        roots: &'a [usize],
        nodes: Vec<Node<'a>>,
        meshes: &'a Meshes,
        uri: Option<String>,
    ) -> Self {
        let byte_length = meshes.buffer.size();
        Self {
            asset: Asset {
                version: "2.0",
                generator: concat!("stepflow ", env!("CARGO_PKG_VERSION")),
            },
            scene: 0,
            scenes: [Roots { nodes: roots, extras: scene.setting() }],
            nodes,
            meshes: &meshes.meshes,
            materials: &meshes.materials,
            accessors: &meshes.buffer.accessors,
            buffer_views: meshes.buffer.describe_views(),
            buffers: (byte_length > 0).then_some([Data { byte_length, uri }]),
        }
    }
}
