use crate::Shared;
use crate::binding::{entities, enumerations};

entities! {
    pub struct Layer = layer {
        name: String,
        pen: Shared<Pen>,
        visible: bool,
        frozen: bool,
        locked: bool,
        plotted: bool,
        description: Option<String>,
    }

    /// What is unset comes from the insert if `from_insert` says so, and otherwise from the layer.
    pub struct Pen = pen {
        colour: Option<Colour>,
        line_type: Option<Shared<LineType>>,
        weight: Option<f64>,
        opacity: Option<f64>,
        from_insert: Vec<PenAspect>,
        line_type_scale: f64,
    }

    #[derive(Copy, Eq, Hash)]
    pub struct Colour = colour {
        red: u8,
        green: u8,
        blue: u8,
        foreground: bool,
        palette_number: Option<u8>,
    }

    pub struct LineType = line_type {
        name: String,
        description: Option<String>,
        pattern: Vec<f64>,
    }

    pub struct TextStyle = text_style {
        name: String,
        family: Option<String>,
        font_file: Option<String>,
        wide_font_file: Option<String>,
        bold: bool,
        italic: bool,
        height: Option<f64>,
        width_factor: f64,
        slant: f64,
    }

    #[derive(Copy, Default)]
    pub struct MarkerStyle = marker_style {
        shape: MarkerShape,
        circled: bool,
        boxed: bool,
        size: Option<f64>,
    }
}

enumerations! {
    pub enum PenAspect {
        Colour = its_colour,
        LineType = its_line_type,
        Weight = its_weight,
        Opacity = its_opacity,
    }

    pub enum MarkerShape {
        Dot = dot,
        Nothing = nothing,
        Plus = plus,
        Cross = cross,
        Tick = tick,
    }
}

impl Layer {
    /// A plain, visible layer.
    pub fn named(name: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            pen: Shared::new(Pen { colour: Some(Colour::FOREGROUND), ..Pen::default() }),
            visible: true,
            frozen: false,
            locked: false,
            plotted: true,
            description: None,
        }
    }

    /// Whether, inside a block, it stands for the layer of the insert.
    pub fn follows_insert(&self) -> bool {
        self.name == "0"
    }
}

/// Everything as the layer has it.
impl Default for Pen {
    fn default() -> Self {
        Self {
            colour: None,
            line_type: None,
            weight: None,
            opacity: None,
            from_insert: Vec::new(),
            line_type_scale: 1.0,
        }
    }
}

impl TextStyle {
    /// A style that names no font.
    pub fn named(name: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            family: None,
            font_file: None,
            wide_font_file: None,
            bold: false,
            italic: false,
            height: None,
            width_factor: 1.0,
            slant: 0.0,
        }
    }
}
