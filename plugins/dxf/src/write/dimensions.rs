//! The seven kinds of dimension.

use stepflow_drawing::{ArcDimension, DVec2, Dimension, DimensionKind, Part};
use stepflow_plot::geometry::angle_of;
use stepflow_plugin::Loss;

use super::formats::escaped;
use super::groups::{Degrees, Groups, Xyz, flags};
use super::items::Entity;
use super::scribe::Scribe;

const OWN_PICTURE: i32 = 32;
const MEASURES_X: i32 = 64;
const TEXT_MOVED: i32 = 128;

/// What sets one kind apart.
struct Definition {
    number: i32,
    point: DVec2,
    /// The points that can be tied to items, in the order of a DIMASSOC.
    anchors: Vec<DVec2>,
    subclasses: Groups,
}

impl Scribe<'_> {
    pub fn dimension(&mut self, dimension: &Dimension, picture: &[Part], entity: &mut Entity) {
        let is_arc = matches!(dimension.kind, DimensionKind::Arc(_));
        let mut wording = wording(dimension);
        if is_arc && !self.is_r2018 {
            let reason = "R2000 has none, so it is an angle with the length as its text";
            self.lose(Loss::approximated("arc dimension", reason), entity.item.origin());
            let texts = picture.iter().filter_map(|part| part.item.text());
            wording = texts.map(|text| escaped(&text.content)).collect();
        }
        let block = self.picture('D', picture, entity.item);
        let ties = self.relations.take_ties(entity.item).map(|ties| (self.handles.take(), ties));
        entity.dictionary = ties.as_ref().map(|&(dictionary, _)| dictionary);

        let record_type = if is_arc && self.is_r2018 { "ARC_DIMENSION" } else { "DIMENSION" };
        let handle = self.open(record_type, "AcDbDimension", entity);
        let lift = entity.lift();
        let definition = Definition::new(&dimension.kind, self.is_r2018, &lift);
        let axes = match &dimension.kind {
            DimensionKind::Ordinate(ordinate) => Some(Degrees(-ordinate.rotation)),
            _ => None,
        };
        (entity.out.put(280, self.is_r2018.then_some(0)).put(2, &block.name))
            .put(10, lift(definition.point))
            .put(11, lift(dimension.text_position))
            .put(
                70,
                definition.number
                    | flags([(OWN_PICTURE, true), (TEXT_MOVED, dimension.text_moved)]),
            )
            .put(1, Some(&wording).filter(|wording| *wording != "<>"))
            .put(71, 5)
            .put(42, dimension.measurement)
            .put(51, axes)
            .put(53, dimension.text_rotation.map(Degrees))
            .put(3, &self.dimension_styles[&dimension.style].name)
            .append(&definition.subclasses);
        let overrides = self.overrides(&dimension.style, &dimension.style);
        self.close(entity, overrides);
        if let Some((dictionary, (association, ties))) = ties {
            self.association([association, dictionary, handle], &ties, &definition.anchors);
        }
    }
}

fn wording(dimension: &Dimension) -> String {
    match (dimension.shows_value, escaped(&dimension.prefix)) {
        (true, prefix) => format!("{prefix}<>{}", escaped(&dimension.suffix)),
        (false, prefix) if prefix.is_empty() => " ".into(),
        (false, prefix) => prefix,
    }
}

impl Definition {
    fn new(kind: &DimensionKind, has_arcs: bool, lift: &dyn Fn(DVec2) -> Xyz) -> Self {
        let new = |number, subclass: &str, point, first_code: u16, anchors: &[DVec2]| {
            let mut subclasses = Groups::default();
            subclasses.put(100, subclass);
            (first_code..)
                .zip(anchors)
                .for_each(|(code, &point)| _ = subclasses.put(code, lift(point)));
            Self { number, point, anchors: anchors.to_vec(), subclasses }
        };
        let angular = |through, points: [DVec2; 3]| {
            new(5, "AcDb3PointAngularDimension", through, 13, &points)
        };
        match kind {
            DimensionKind::Linear(linear) => {
                let mut rotated = new(
                    0,
                    "AcDbAlignedDimension",
                    linear.through,
                    13,
                    &[linear.first, linear.second],
                );
                rotated
                    .subclasses
                    .put(50, Degrees(linear.direction))
                    .put(52, linear.obliquity.map(|oblique| Degrees(oblique - linear.direction)));
                rotated.subclasses.put(100, "AcDbRotatedDimension");
                rotated
            }
            DimensionKind::Aligned(aligned) => {
                let direction = angle_of(aligned.second - aligned.first);
                let mut along = new(
                    1,
                    "AcDbAlignedDimension",
                    aligned.through,
                    13,
                    &[aligned.first, aligned.second],
                );
                along
                    .subclasses
                    .put(52, aligned.obliquity.map(|oblique| Degrees(oblique - direction)));
                along
            }
            DimensionKind::Diameter(diameter) => {
                let mut across =
                    new(3, "AcDbDiametricDimension", diameter.opposite, 15, &[diameter.on_curve]);
                across.subclasses.put(40, 0.0);
                across.anchors.push(diameter.opposite);
                across
            }
            DimensionKind::Radius(radius) => {
                let mut radial =
                    new(4, "AcDbRadialDimension", radius.centre, 15, &[radius.on_curve]);
                radial.subclasses.put(40, 0.0);
                radial.anchors.push(radius.centre);
                radial
            }
            DimensionKind::Ordinate(ordinate) => {
                let number = 6 | flags([(MEASURES_X, ordinate.measures_x)]);
                new(
                    number,
                    "AcDbOrdinateDimension",
                    ordinate.origin,
                    13,
                    &[ordinate.feature, ordinate.leader_end],
                )
            }
            DimensionKind::Angular(angle) => {
                angular(angle.through, [angle.first, angle.second, angle.vertex])
            }
            &DimensionKind::Arc(ArcDimension { centre, first, second, through }) if has_arcs => {
                let mut arc = new(8, "AcDbArcDimension", through, 13, &[first, second, centre]);
                arc.subclasses
                    .put(70, 0)
                    .put(40, angle_of(first - centre))
                    .put(41, angle_of(second - centre));
                arc.subclasses.fixed("71=0|16=0.0|26=0.0|36=0.0|17=0.0|27=0.0|37=0.0");
                arc
            }
            DimensionKind::Arc(arc) => angular(arc.through, [arc.first, arc.second, arc.centre]),
        }
    }
}
