//! Writes a drawing as PDF: a page per sheet, layers as optional content, and text as text.
//!
//! ```text
//! Document ──plot──▶ pages ──▶ fonts for their characters ──canvas──▶ streams ──▶ file
//! ```

mod canvas;
mod embedding;
mod file;
mod fonts;
mod lettering;
mod resources;
mod views;

use stepflow_drawing::Document;
use stepflow_plot::{Settings, plot};
use stepflow_plugin::{Accepts, Attachment, Context, Model, OutputFile, Result, Role, Writer};
use stepflow_plugin::{export, options};

use fonts::Fonts;

options! {
    pub struct Options {
        /// The pages: names or numbers of sheets, and `model`. By default every sheet in use.
        sheets: Vec<String> = Vec::new(),
        /// A TrueType or OpenType file to use in place of the machine's fonts.
        font: Option<Attachment> = None,
        /// The longer side of each page in millimetres, in place of the size of its paper.
        size: Option<f64> = None,
        /// How many millimetres wide a line is if it has no weight.
        default_weight: f64 = Settings::default().default_weight,
        /// Also prints layers that are off or frozen.
        hidden_layers: bool = false,
        /// Fits the page to all items, also those far from the rest.
        strays: bool = false,
        /// The limit on the items of a page, with blocks and arrays expanded.
        max_expansion: i64 = Settings::default().max_expansion as i64,
        /// The limit on the hatch lines of a page, past which patterns become tints.
        max_hatch_lines: i64 = Settings::default().max_hatch_lines as i64,
    }
}

pub struct Pdf;

impl Writer for Pdf {
    type Options = Options;

    fn describe(role: Role) -> Role {
        role.extensions(["pdf"]).input(Accepts::Schema(stepflow_drawing::SCHEMA))
    }

    fn prepare(_: &Context, options: Options) -> Result<()> {
        settings(&options)?;
        options.font.map(fonts::from_file).transpose().map(drop)
    }

    fn write(
        context: &Context,
        options: Options,
        input: &mut Model,
        file: &mut OutputFile,
    ) -> Result<()> {
        let (document, settings) = (Document::read(input)?, settings(&options)?);
        let drawing = &document.drawing;
        let views = views::choose(context, drawing, &options.sheets)?;
        let pages =
            views.iter().map(|&view| plot(context, view, &settings)).collect::<Result<Vec<_>>>()?;
        let given = options.font.map(fonts::from_file).transpose()?;
        let fonts = Fonts::find(context, &pages, given, drawing.language.as_deref())?;
        file.push(file::write(drawing, &views, &pages, &fonts)?);
        Ok(())
    }
}

fn settings(options: &Options) -> Result<Settings> {
    Settings {
        size: options.size,
        default_weight: options.default_weight,
        hidden_layers: options.hidden_layers,
        for_print: true,
        frame_strays: options.strays,
        max_expansion: options.max_expansion.max(0) as u64,
        max_hatch_lines: options.max_hatch_lines.max(0) as u64,
        ..Settings::default()
    }
    .checked()
}

export!("pdf", Writer = Pdf);
