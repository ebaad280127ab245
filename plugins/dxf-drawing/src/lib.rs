//! Maps the schema `dxf`, which keeps a file's own terms, to the schema `drawing`, which keeps
//! their meaning. It is the numerical part of the way: coordinate systems, flags and format codes.

mod annotations;
mod blocks;
mod clips;
mod conversion;
mod curves;
mod geometry;
mod glossary;
mod graphic;
mod hatches;
mod record;
mod relations;
mod sheets;
mod styles;
mod text;
mod vocabulary;

use stepflow_drawing::MAX_DEPTH;
use stepflow_plugin::{Accepts, Attachment, Context, Diagnostic, Mapper, Model, ModelBuilder};
use stepflow_plugin::{Result, Role, export, options};

use glossary::Glossary;

/// Leaves room below the innermost block for a picture, its text and their styles.
const DEEPEST_NESTING: i64 = MAX_DEPTH as i64 / 2 - 8;

options! {
    pub struct Options {
        /// The unit of a drawing that states none, such as `millimetre`, `metre` or `inch`.
        unit: Option<String> = None,
        /// The language of names and texts, such as `ko`.
        language: Option<String> = None,
        /// Translations: a UTF-8 file with a column per language, parted by tabs. The first row
        /// names the languages, and the first column has the drawing's words.
        glossary: Option<Attachment> = None,
        /// The most blocks inside one another.
        max_nesting: i64 = 64,
        /// The most entities that are copied out of blocks, for pictures and tilted inserts.
        max_expansion: i64 = 2_000_000,
    }
}

pub struct DxfDrawing;

impl Mapper for DxfDrawing {
    type Options = Options;

    fn describe(role: Role) -> Role {
        role.input(Accepts::Schema("dxf")).output(stepflow_drawing::SCHEMA)
    }

    fn prepare(_: &Context, options: Options) -> Result<()> {
        options.unit.as_deref().map(sheets::unit_named).transpose()?;
        options.glossary.as_ref().map(Glossary::parse).transpose()?;
        if (0..=DEEPEST_NESTING).contains(&options.max_nesting) {
            return Ok(());
        }
        let message = format!("the option `max-nesting` must be from 0 to {DEEPEST_NESTING}");
        Err(Diagnostic::error("option.value", message))
    }

    fn map(
        context: &Context,
        options: Options,
        inputs: &mut [Model],
        output: &mut ModelBuilder,
    ) -> Result<()> {
        let mut document = conversion::convert(context, &options, &inputs[0])?;
        if let Some(glossary) = &options.glossary {
            Glossary::parse(glossary)?.translate(&mut document);
        }
        document.write(output)
    }
}

export!("dxf-drawing", Mapper = DxfDrawing);
