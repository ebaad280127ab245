//! The course of a road or a railway. Each piece is a curve whose curvature changes evenly.

use std::f64::consts::TAU;

use glam::{DVec2, DVec3};
use stepflow_plugin::{Context, Loss, Result};

use crate::profile::Profile;
use crate::xml::{Element, Units};

const MOST_POINTS: f64 = 5e6;

struct Piece {
    start: DVec2,
    direction: DVec2,
    length: f64,
    /// At the start and at the end. To the left is positive.
    curvatures: [f64; 2],
}

pub fn read(
    alignment: Element,
    units: Units,
    spacing: f64,
    context: &Context,
) -> Result<Option<Vec<DVec3>>> {
    let is_read = |child: &Element| ["CoordGeom", "Profile"].contains(&child.name());
    alignment.children().filter(|it| !is_read(it)).for_each(|it| context.lose(crate::unread(it)));
    let profile = Profile::read(alignment, units, context)?;
    let mut station = alignment.number("staStart").unwrap_or(0.0) * units.length;
    let mut points = Vec::new();
    for element in alignment.child("CoordGeom").into_iter().flat_map(Element::children) {
        let Some(piece) = Piece::read(element, units, context)? else { continue };
        let steps = (piece.length / spacing).ceil();
        if !(0.0..MOST_POINTS - points.len() as f64).contains(&steps) {
            return Err(element
                .fault("needs too many points")
                .hint("check its length, or raise `spacing`"));
        }
        // The end of the piece before is this one's start.
        points.pop();
        let course = piece.course(steps.max(1.0) as u32);
        points
            .extend(course.map(|(along, point)| point.extend(profile.height_at(station + along))));
        station += piece.length;
    }
    Ok(Some(points).filter(|points| points.len() > 1))
}

impl Piece {
    fn read(element: Element, units: Units, context: &Context) -> Result<Option<Self>> {
        let point = |name| element.point_in(name, units).map(DVec3::truncate);
        let side = if element.attribute("rot") == Some("cw") { -1.0 } else { 1.0 };
        let (direction, length, curvatures) = match element.name() {
            "Line" => {
                let chord = point("End")? - point("Start")?;
                (chord, chord.length(), [0.0; 2])
            }
            "Curve" => {
                let (from, to) =
                    (point("Start")? - point("Center")?, point("End")? - point("Center")?);
                let turn = (side * libm::atan2(from.perp_dot(to), from.dot(to))).rem_euclid(TAU);
                (side * from.perp(), turn * from.length(), [side / from.length(); 2])
            }
            "Spiral" => {
                if element.attribute("spiType").is_some_and(|kind| kind != "clothoid") {
                    context.lose(
                        Loss::approximated("Spiral", "it is drawn as a clothoid")
                            .at(element.origin()),
                    );
                }
                // Some programs write 0 for a straight end.
                let curvature = |name| {
                    element.number(name).map(|radius| {
                        if radius == 0.0 { 0.0 } else { side / (radius * units.length) }
                    })
                };
                let curvatures = [curvature("radiusStart")?, curvature("radiusEnd")?];
                (
                    point("PI")? - point("Start")?,
                    element.number("length")? * units.length,
                    curvatures,
                )
            }
            _ => {
                context.lose(crate::unread(element));
                return Ok(None);
            }
        };
        let start = point("Start")?;
        let direction = direction.try_normalize().filter(|_| length != 0.0);
        Ok(direction.map(|direction| Self { start, direction, length, curvatures }))
    }

    /// Each point with its distance from the start. The steps are summed by Simpson's rule.
    fn course(&self, steps: u32) -> impl Iterator<Item = (f64, DVec2)> {
        let step = self.length / f64::from(steps);
        (0..=steps).scan(self.start, move |point, index| {
            let (along, here) = (f64::from(index) * step, *point);
            let [first, middle, last] =
                [0.0, 0.5, 1.0].map(|part| self.tangent(along + part * step));
            *point += (first + 4.0 * middle + last) * step / 6.0;
            Some((along, here))
        })
    }

    fn tangent(&self, along: f64) -> DVec2 {
        let [first, last] = self.curvatures;
        let turn = first * along + (last - first) * along * along / (2.0 * self.length);
        DVec2::from_angle(turn).rotate(self.direction)
    }
}
