pub mod annotations;
pub mod curves;
pub mod items;
pub mod relations;
pub mod spaces;
pub mod styles;
pub mod text;
