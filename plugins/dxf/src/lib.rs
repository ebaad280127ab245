//! DXF files: read into the schema `dxf`, and written from the schema `drawing`.

mod read;
mod write;

pub use read::ReadOptions;
pub use write::{Version, WriteOptions};

pub struct Dxf;

stepflow_plugin::export!("dxf", Reader = Dxf, Writer = Dxf);
