use std::f64::consts::PI;

use glam::{DAffine2, DVec2};

use crate::{ArrowShape, Circle, Curve, Face, Hatch, ItemKind, Line, Polyline};

const DART: [(f64, f64); 3] = [(0.0, 0.0), (-1.0, 1.0 / 6.0), (-1.0, -1.0 / 6.0)];
const SQUARE: [(f64, f64); 4] = [(0.5, 0.5), (-0.5, 0.5), (-0.5, -0.5), (0.5, -0.5)];
const TRIANGLE: [(f64, f64); 3] = [(-1.0, 0.0), (0.0, -0.577), (0.0, 0.577)];

impl ArrowShape {
    /// `along` is the way that it points, and as long as the arrow.
    pub fn draw(self, tip: DVec2, along: DVec2) -> Option<ItemKind> {
        let axes = DAffine2::from_cols(along, along.perp(), tip);
        let at = |corner: (f64, f64)| axes.transform_point2(corner.into());
        let placed = |corners: &[(f64, f64)]| corners.iter().copied().map(at).collect();
        let face = |corners| ItemKind::Face(Face { corners: placed(corners) });
        let chain = |corners, closed, bulges| {
            Curve::Polyline(Polyline {
                points: placed(corners),
                closed,
                bulges,
                ..Polyline::default()
            })
            .into()
        };
        let circle = Curve::Circle(Circle { centre: tip, radius: along.length() / 2.0 });
        Some(match self {
            Self::FilledArrow => face(&DART),
            Self::FilledBox => face(&SQUARE),
            Self::FilledTriangle => face(&TRIANGLE),
            Self::ClosedArrow | Self::BlankArrow => chain(&DART, true, None),
            Self::BlankBox => chain(&SQUARE, true, None),
            Self::BlankTriangle => chain(&TRIANGLE, true, None),
            Self::OpenArrow => chain(&[DART[1], DART[0], DART[2]], false, None),
            Self::Slash => Curve::Line(Line { start: at(SQUARE[2]), finish: at(SQUARE[0]) }).into(),
            Self::BlankDot => circle.into(),
            Self::FilledDot => {
                ItemKind::Hatch(Hatch { outlines: vec![circle.into()], ..Hatch::default() })
            }
            Self::Integral => {
                let quarter = libm::tan(PI / 8.0);
                chain(&[SQUARE[2], DART[0], SQUARE[0]], false, Some(vec![quarter, -quarter, 0.0]))
            }
            Self::NoArrow => return None,
        })
    }
}
