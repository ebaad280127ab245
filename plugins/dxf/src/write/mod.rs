//! The writer.
//!
//! Spaces are written first, since they call for blocks, objects and handles of their own. The
//! tables and the header then list what there is, and the whole is encoded last.

mod annotations;
mod catalog;
mod curves;
mod dimension_styles;
mod dimensions;
mod formats;
mod grids;
mod groups;
mod hatches;
mod header;
mod inserts;
mod items;
mod layouts;
mod leaders;
mod multilines;
mod names;
mod objects;
mod pens;
mod relations;
mod scribe;
mod tables;
mod target;
mod texts;
mod xdata;

use stepflow_drawing::Document;
use stepflow_plugin::{Accepts, Context, Model, OutputFile, Result, Role, Writer, options};

use crate::Dxf;
use scribe::Scribe;
use target::Target;
pub use target::Version;

options! {
    pub struct WriteOptions {
        /// R2018 is in UTF-8. R2000 is in a code page, and lacks true colours and multileaders.
        version: Version = Version::R2018,
        /// The code page of an R2000 file, such as `cp949`. Without it, the one that fits best.
        code_page: Option<String> = None,
    }
}

impl Writer for Dxf {
    type Options = WriteOptions;

    fn describe(role: Role) -> Role {
        role.extensions(["dxf"]).input(Accepts::Schema(stepflow_drawing::SCHEMA))
    }

    fn prepare(_: &Context, options: WriteOptions) -> Result<()> {
        Target::new(&options).map(drop)
    }

    fn write(
        context: &Context,
        options: WriteOptions,
        input: &mut Model,
        file: &mut OutputFile,
    ) -> Result<()> {
        let target = Target::new(&options)?;
        let document = Document::read(input)?;
        let mut scribe = Scribe::new(context, &document, options.version);
        let entities = scribe.spaces();
        let tables = scribe.tables();
        scribe.root_objects();
        scribe.lose_unwritten_data();
        let sections = [
            ("CLASSES", scribe.classes()),
            ("TABLES", tables),
            ("BLOCKS", std::mem::take(&mut scribe.blocks)),
            ("ENTITIES", entities),
            ("OBJECTS", std::mem::take(&mut scribe.objects)),
        ];
        let code_page = target.code_page(sections.iter().map(|(_, groups)| groups.as_str()));
        let header = [("HEADER", scribe.header(code_page.label))];
        for (name, groups) in header.iter().chain(&sections) {
            file.push(format!("  0\r\nSECTION\r\n  2\r\n{name}\r\n"));
            file.push(code_page.encode(groups.as_str()));
            file.push("  0\r\nENDSEC\r\n");
        }
        file.push("  0\r\nEOF\r\n");
        Ok(())
    }
}
