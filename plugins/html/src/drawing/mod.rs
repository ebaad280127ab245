//! A drawing, with a chunk for each of its spaces: see `page/src/drawing/format.ts`.

mod marks;

use serde::Serialize;
use stepflow_drawing::{Document, Layer, Shared};
use stepflow_plot::{Settings, Tint, View, plot};
use stepflow_plugin::{Context, Model, Result};

use crate::payload::Payload;
use marks::{Encoder, colour};

#[derive(Serialize)]
struct Index<'d> {
    language: Option<&'d str>,
    layers: Vec<LayerEntry<'d>>,
    spaces: Vec<Space<'d>>,
}

#[derive(Serialize)]
struct LayerEntry<'d> {
    name: &'d str,
    colour: String,
    visible: bool,
    frozen: bool,
}

#[derive(Serialize)]
struct Space<'d> {
    /// `None` for the model space.
    sheet: Option<&'d str>,
    unit: Option<&'d str>,
}

pub fn write(
    context: &Context,
    model: &Model,
    settings: &Settings,
    payload: &mut Payload,
) -> Result<()> {
    let Document { drawing, layers, .. } = &Document::read(model)?;
    let main = View::main(drawing);
    let model_space = matches!(main, View::Model(_)).then_some(main);
    let mut spaces = Vec::new();
    for view in model_space.into_iter().chain(View::sheets(drawing)) {
        let page = plot(context, view, settings)?;
        payload.json(&format!("space-{}", spaces.len()), &Encoder::new(layers).page(&page))?;
        spaces.push(match view {
            View::Model(_) => {
                Space { sheet: None, unit: drawing.unit.as_ref().map(|unit| unit.name.as_str()) }
            }
            View::Sheet(_, sheet) => {
                Space { sheet: Some(&sheet.name), unit: Some(&sheet.unit.name) }
            }
        });
    }
    let layers = layers.iter().map(describe).collect();
    payload.json("drawing", &Index { language: drawing.language.as_deref(), layers, spaces })
}

fn describe(layer: &Shared<Layer>) -> LayerEntry<'_> {
    LayerEntry {
        name: &layer.name,
        colour: colour(layer.pen.colour.map_or(Tint::Foreground, Tint::from)),
        visible: layer.visible,
        frozen: layer.frozen,
    }
}
