use glam::{DAffine2, DVec2};

use crate::binding::{entities, enumerations};
use crate::{Colour, Shared, TextStyle};

entities! {
    /// One line of text or, with a box, any number of paragraphs.
    pub struct Text = text {
        content: String,
        style: Shared<TextStyle>,
        position: DVec2,
        horizontal: Horizontal,
        vertical: Vertical,
        height: f64,
        rotation: f64,
        width_factor: f64,
        slant: f64,
        mirrored: bool,
        span: Option<f64>,
        text_box: Option<TextBox>,
        paragraphs: Option<Vec<Paragraph>>,
        lines: Option<Vec<TextLine>>,
    }

    pub struct TextLine = text_line {
        content: String,
        start: DVec2,
        width: f64,
        height: f64,
    }

    pub struct TextBox = text_box {
        width: Option<f64>,
        line_spacing: f64,
        margin: Option<f64>,
        background: Option<Colour>,
        framed: bool,
        columns: Option<TextColumns>,
    }

    pub struct TextColumns = text_columns {
        gutter: f64,
        heights: Vec<f64>,
    }

    #[derive(Default)]
    pub struct Paragraph = paragraph {
        runs: Vec<TextRun>,
        alignment: Option<Horizontal>,
        first_indent: f64,
        left_indent: f64,
        right_indent: f64,
        tab_stops: Vec<f64>,
        starts_column: bool,
    }

    #[derive(Default)]
    pub struct TextRun = text_run {
        content: String,
        emphases: Vec<Emphasis>,
        family: Option<String>,
        height: Option<f64>,
        width_factor: Option<f64>,
        slant: Option<f64>,
        tracking: Option<f64>,
        colour: Option<Colour>,
        stacking: Option<Stacking>,
        lower: Option<String>,
    }
}

enumerations! {
    pub enum Horizontal {
        Left = left,
        Centre = centre,
        Right = right,
    }

    pub enum Vertical {
        Baseline = baseline,
        Bottom = bottom,
        Middle = middle,
        Top = top,
    }

    pub enum Emphasis {
        Bold = bold,
        Italic = italic,
        Underlined = underlined,
        Overlined = overlined,
        Struck = struck,
    }

    pub enum Stacking {
        OverABar = over_a_bar,
        OverASlash = over_a_slash,
        WithoutABar = without_a_bar,
    }
}

impl Text {
    /// One level line that starts at the origin, as wide and as slanted as its style.
    pub fn new(content: impl Into<String>, style: Shared<TextStyle>, height: f64) -> Self {
        Self {
            content: content.into(),
            position: DVec2::ZERO,
            horizontal: Horizontal::Left,
            vertical: Vertical::Baseline,
            height,
            rotation: 0.0,
            width_factor: style.width_factor,
            slant: style.slant,
            mirrored: false,
            span: None,
            text_box: None,
            paragraphs: None,
            lines: None,
            style,
        }
    }

    /// To its space, from axes at its position with x in the direction of reading.
    pub fn placement(&self) -> DAffine2 {
        let scale = DVec2::new(if self.mirrored { -1.0 } else { 1.0 }, 1.0);
        DAffine2::from_scale_angle_translation(scale, self.rotation, self.position)
    }
}

/// No wrapping, and no background.
impl Default for TextBox {
    fn default() -> Self {
        Self {
            width: None,
            line_spacing: 1.0,
            margin: None,
            background: None,
            framed: false,
            columns: None,
        }
    }
}

impl Horizontal {
    /// How much of a width lies to the left of the spot that it names.
    pub fn share(self) -> f64 {
        match self {
            Self::Left => 0.0,
            Self::Centre => 0.5,
            Self::Right => 1.0,
        }
    }
}
