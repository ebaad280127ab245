use glam::{DAffine2, DVec2};

use crate::binding::{entities, enumerations, subtypes};
use crate::{Annotation, Block, Colour, Curve, Layer, Outline, Pen, Shared, Text};

subtypes! {
    pub enum ItemKind {
        Stroke(Stroke),
        Text(Box<Text>),
        BlockInsert(BlockInsert),
        Marker(Marker),
        Face(Face),
        Hatch(Hatch),
        Annotation(Box<Annotation>),
        Mask(Mask),
        Viewport(Viewport),
    }
}

entities! {
    pub struct Item = item {
        layer: Shared<Layer>,
        pen: Shared<Pen>,
        visible: bool,
        elevation: Option<f64>,
        ..kind: ItemKind
    }

    pub struct Stroke = stroke {
        curve: Curve,
    }

    pub struct Marker = marker {
        position: DVec2,
    }

    pub struct Face = face {
        corners: Vec<DVec2>,
    }

    pub struct Mask = mask {
        corners: Vec<DVec2>,
        framed: bool,
    }

    #[derive(Default)]
    pub struct Hatch = hatch {
        outlines: Vec<Outline>,
        pattern: Option<HatchPattern>,
        gradient: Option<Gradient>,
        background: Option<Colour>,
    }

    pub struct HatchPattern = hatch_pattern {
        name: String,
        rotation: f64,
        scale: f64,
        families: Vec<HatchLines>,
    }

    pub struct HatchLines = hatch_lines {
        direction: f64,
        origin: DVec2,
        offset: DVec2,
        dashes: Vec<f64>,
    }

    pub struct Gradient = gradient {
        shape: GradientShape,
        inverted: bool,
        first: Colour,
        second: Colour,
        rotation: f64,
        shift: f64,
    }

    pub struct BlockInsert = block_insert {
        block: Shared<Block>,
        position: DVec2,
        rotation: f64,
        x_scale: f64,
        y_scale: f64,
        grid: Option<InsertGrid>,
        attributes: Vec<Attribute>,
        clip: Option<Outline>,
    }

    #[derive(Copy)]
    pub struct InsertGrid = insert_grid {
        columns: u32,
        rows: u32,
        spacing: DVec2,
    }

    pub struct Attribute = attribute {
        tag: String,
        text: Shared<Item>,
    }

    pub struct AttributeDefinition = attribute_definition {
        tag: String,
        prompt: String,
        text: Shared<Item>,
        invariable: bool,
    }

    pub struct Viewport = viewport {
        centre: DVec2,
        size: DVec2,
        focus: DVec2,
        scale: f64,
        rotation: f64,
        clip: Option<Outline>,
        frozen_layers: Vec<Shared<Layer>>,
    }
}

enumerations! {
    pub enum GradientShape {
        Linear = linear,
        Cylindrical = cylindrical,
        Spherical = spherical,
        Hemispherical = hemispherical,
        Curved = curved,
    }
}

impl Item {
    /// What it places has layers of its own, so only freezing this one's layer hides all of that.
    pub fn places_others(&self) -> bool {
        matches!(self.kind, ItemKind::BlockInsert(_) | ItemKind::Viewport(_))
    }

    pub fn annotation(&self) -> Option<&Annotation> {
        match &self.kind {
            ItemKind::Annotation(annotation) => Some(annotation),
            _ => None,
        }
    }

    pub fn text(&self) -> Option<&Text> {
        match &self.kind {
            ItemKind::Text(text) => Some(text),
            _ => None,
        }
    }
}

impl From<Curve> for ItemKind {
    fn from(curve: Curve) -> Self {
        Self::Stroke(Stroke { curve })
    }
}

impl From<Text> for ItemKind {
    fn from(text: Text) -> Self {
        Self::Text(Box::new(text))
    }
}

impl BlockInsert {
    /// Unrotated and at its own size.
    pub fn new(block: Shared<Block>, position: DVec2) -> Self {
        Self {
            block,
            position,
            rotation: 0.0,
            x_scale: 1.0,
            y_scale: 1.0,
            grid: None,
            attributes: Vec::new(),
            clip: None,
        }
    }

    /// From the block to the insert's space, for the first cell of the grid.
    pub fn placement(&self) -> DAffine2 {
        let scale = DVec2::new(self.x_scale, self.y_scale);
        DAffine2::from_scale_angle_translation(scale, self.rotation, self.position)
            * DAffine2::from_translation(-self.block.base)
    }

    /// Of columns and rows.
    pub fn counts(&self) -> [u32; 2] {
        self.grid.map_or([1, 1], |grid| [grid.columns.max(1), grid.rows.max(1)])
    }

    /// How far a cell of the grid is from the first.
    pub fn cell_offset(&self, column: u32, row: u32) -> DVec2 {
        let spacing = self.grid.map_or(DVec2::ZERO, |grid| grid.spacing);
        DVec2::from_angle(self.rotation).rotate(spacing * DVec2::new(column.into(), row.into()))
    }
}

impl Viewport {
    /// From the model space to the sheet.
    pub fn placement(&self) -> DAffine2 {
        DAffine2::from_scale_angle_translation(DVec2::splat(self.scale), self.rotation, self.centre)
            * DAffine2::from_translation(-self.focus)
    }
}
