//! DXF files: read into the schema `dxf`.

mod read;

pub use read::ReadOptions;

pub struct Dxf;

stepflow_plugin::export!("dxf", Reader = Dxf);
