//! IFC to a scene, and a scene to glTF, OBJ and JSON.

mod glb;
mod port;
mod properties;
pub mod sample;
mod schemas;
mod shapes;
mod tree;
mod writers;
