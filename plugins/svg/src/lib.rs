//! Writes one page of a drawing as SVG: layers as groups, blocks as `<use>`, and text as text.

mod layers;
mod markup;
mod picture;
mod text;

use stepflow_drawing::Document;
use stepflow_plot::{Settings, View, plot};
use stepflow_plugin::{Accepts, Context, Loss, Model, OutputFile, Result, Role, Writer};
use stepflow_plugin::{choice, export, options};

choice! {
    pub enum Paper { Light = "light", Dark = "dark" }
}

impl Paper {
    /// Its own colour, and the foreground colour.
    fn colours(self) -> [[u8; 3]; 2] {
        match self {
            Self::Light => [[255; 3], [0; 3]],
            Self::Dark => [[0x14, 0x16, 0x18], [255; 3]],
        }
    }
}

options! {
    pub struct Options {
        /// A sheet's name or number, or `model`. By default the model space, unless it is empty.
        sheet: Option<String> = None,
        /// The colour of the paper. The foreground colour is its opposite.
        background: Paper = Paper::Light,
        /// The longer side in millimetres. By default a sheet's own, or the least of A4 to A0 on
        /// which the text is readable.
        size: Option<f64> = None,
        /// The width in millimetres of lines that have no weight.
        default_weight: f64 = Settings::default().default_weight,
        /// Draws the layers that are off or frozen too.
        hidden_layers: bool = false,
        /// Makes room for items that are far from all the others.
        strays: bool = false,
        /// The most items on the page, counting those of a block each time that it is placed.
        max_expansion: i64 = Settings::default().max_expansion as i64,
        /// The most lines of hatch patterns. Further patterns become tints.
        max_hatch_lines: i64 = Settings::default().max_hatch_lines as i64,
    }
}

pub struct Svg;

impl Writer for Svg {
    type Options = Options;

    fn describe(role: Role) -> Role {
        role.extensions(["svg"]).input(Accepts::Schema(stepflow_drawing::SCHEMA))
    }

    fn prepare(_: &Context, options: Options) -> Result<()> {
        settings(&options).map(drop)
    }

    fn write(
        context: &Context,
        options: Options,
        input: &mut Model,
        file: &mut OutputFile,
    ) -> Result<()> {
        let document = Document::read(input)?;
        let view = match &options.sheet {
            Some(name) => View::named(&document.drawing, name)?,
            None => {
                let view = View::main(&document.drawing);
                report_other_sheets(context, view);
                view
            }
        };
        let page = plot(context, view, &settings(&options)?)?;
        picture::write(&page, view.name(), options.background, file);
        Ok(())
    }
}

fn settings(options: &Options) -> Result<Settings> {
    Settings {
        size: options.size,
        paper: options.background.colours()[0],
        default_weight: options.default_weight,
        hidden_layers: options.hidden_layers,
        for_print: false,
        frame_strays: options.strays,
        max_expansion: options.max_expansion.max(0) as u64,
        max_hatch_lines: options.max_hatch_lines.max(0) as u64,
    }
    .checked()
}

fn report_other_sheets(context: &Context, shown: View) {
    let used = shown.drawing().sheets.iter().filter(|sheet| !sheet.items.is_empty());
    for sheet in used.skip(usize::from(matches!(shown, View::Sheet(..)))) {
        let loss = Loss::dropped("sheet", "a picture has one page; the option `sheet` chooses it");
        context.lose(loss.at(sheet.origin()));
    }
}

export!("svg", Writer = Svg);
