//! Reads and writes Excel workbooks, with a sheet per entity or view.

mod package;
mod read;
mod worksheet;
mod write;

pub struct Xlsx;

stepflow_plugin::export!("xlsx", Reader = Xlsx, Writer = Xlsx);
