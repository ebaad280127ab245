//! Makes the picture of an annotation that the file has none for.

use glam::DVec2;
use stepflow_drawing::{Annotation, AnnotationKind, ArrowShape, Block, BlockInsert, Colour};
use stepflow_drawing::{Curve, Item, ItemKind, Layer, Line, Part, PartRole, Pen};
use stepflow_drawing::{Polyline, Shared, Text};
use stepflow_plot::geometry::angle_of;
use stepflow_plot::text::Layout;

use crate::graphic::Graphic;
use crate::styles::Styles;

#[derive(Clone)]
pub struct Arrow {
    pub shape: ArrowShape,
    pub block: Option<Shared<Block>>,
    pub size: f64,
}

impl Arrow {
    /// How far before its tip a line stops, so as not to show through or blunt it.
    pub fn length(&self) -> f64 {
        match self.shape {
            ArrowShape::FilledArrow | ArrowShape::BlankArrow => self.size,
            ArrowShape::FilledTriangle | ArrowShape::BlankTriangle => self.size,
            ArrowShape::BlankDot | ArrowShape::BlankBox => self.size / 2.0,
            _ => 0.0,
        }
    }
}

pub struct Sketch<'s, 'm> {
    styles: &'s mut Styles<'m>,
    layer: Shared<Layer>,
    own_pen: Shared<Pen>,
    /// Of the parts that are added next.
    pub pen: Shared<Pen>,
    parts: Vec<Part>,
}

impl<'s, 'm> Sketch<'s, 'm> {
    pub fn new(styles: &'s mut Styles<'m>, annotation: &Graphic) -> Self {
        let (layer, pen) = (annotation.layer.clone(), annotation.pen.clone());
        Self { styles, layer, own_pen: pen.clone(), pen, parts: Vec::new() }
    }

    pub fn into_parts(self) -> Vec<Part> {
        self.parts
    }

    /// `None` goes back to the annotation's own colour.
    pub fn colour(&mut self, colour: Option<Colour>) -> &mut Self {
        self.pen = self.styles.recoloured(&self.own_pen, colour);
        self
    }

    pub fn add(&mut self, role: PartRole, kind: impl Into<ItemKind>) {
        let (layer, pen) = (self.layer.clone(), self.pen.clone());
        let item =
            Shared::new(Item { layer, pen, visible: true, elevation: None, kind: kind.into() });
        self.parts.push(Part { role, item });
    }

    pub fn line(&mut self, role: PartRole, start: DVec2, finish: DVec2) {
        if start != finish {
            self.add(role, Curve::Line(Line { start, finish }));
        }
    }

    pub fn chain(&mut self, role: PartRole, points: Vec<DVec2>, closed: bool) {
        match points[..] {
            [] | [_] => {}
            [start, finish] => self.line(role, start, finish),
            _ => {
                self.add(role, Curve::Polyline(Polyline { points, closed, ..Polyline::default() }));
            }
        }
    }

    pub fn wording(&mut self, mut text: Text) {
        if !text.content.trim().is_empty() {
            text.lines = Some(Layout::lines(&text));
            self.add(PartRole::Wording, text);
        }
    }

    pub fn arrow(&mut self, arrow: &Arrow, tip: DVec2, direction: DVec2) {
        let Some(direction) = direction.try_normalize().filter(|_| arrow.size > 0.0) else {
            return;
        };
        let (role, size) = (PartRole::Terminator, arrow.size);
        if let Some(block) = &arrow.block {
            let insert = BlockInsert::new(block.clone(), tip);
            let insert = BlockInsert {
                rotation: angle_of(direction),
                x_scale: size,
                y_scale: size,
                ..insert
            };
            return self.add(role, ItemKind::BlockInsert(insert));
        }
        if let Some(kind) = arrow.shape.draw(tip, direction * size) {
            self.add(role, kind);
        }
    }
}

pub fn annotation(picture: Vec<Part>, kind: AnnotationKind) -> ItemKind {
    ItemKind::Annotation(Box::new(Annotation { picture, kind }))
}
