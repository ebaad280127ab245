use std::f64::consts::{PI, TAU};

use glam::{DAffine2, DVec2, DVec3};
use stepflow_drawing::{Colour, Curve, Edge, Gradient, Hatch, HatchLines};
use stepflow_drawing::{HatchPattern, ItemKind, Line, Outline, cad};
use stepflow_plot::geometry::{Tracer, angle_of, sweep};
use stepflow_plugin::Value;

use crate::conversion::Conversion;
use crate::curves::{Vertex, polyline, unless_whole};
use crate::geometry::{Controls, Plane, conic, interpolate};
use crate::graphic::{Graphic, Mapped, Skip};
use crate::record::Record;
use crate::styles::{colour, packed};

const EXTERNAL: i64 = 1;
const OUTERMOST: i64 = 16;

impl<'m> Conversion<'m> {
    pub fn hatch(&self, graphic: &Graphic<'m>) -> Mapped<ItemKind> {
        let names = self.dxf.hatch;
        let plane = graphic.plane(graphic.xyz(names.elevation_point).z);
        let paths = self.bounding_paths(graphic);
        if paths.iter().any(|path| path.count(self.dxf.hatch_path.sources) > 0) {
            self.approximate(**graphic, "it no longer follows the entities that bound it");
        }
        let outlines: Vec<_> =
            paths.into_iter().filter_map(|path| self.outline(graphic, path, plane)).collect();
        if outlines.is_empty() {
            return Err(Skip::Lost("it has no boundary"));
        }
        let gradient = graphic.flag(names.is_gradient).then(|| self.gradient(graphic, plane));
        let has_pattern = gradient.is_none() && !graphic.flag(names.is_solid);
        let background = graphic.extended("HATCHBACKGROUNDCOLOR", 1071).find_map(Value::integer);
        Ok(ItemKind::Hatch(Hatch {
            outlines,
            pattern: has_pattern.then(|| self.pattern(graphic, plane)),
            gradient,
            background: background.and_then(packed).filter(|_| has_pattern),
        }))
    }

    /// Without the islands that its style fills over.
    fn bounding_paths(&self, graphic: &Graphic<'m>) -> Vec<Record<'m>> {
        let names = self.dxf.hatch;
        let all: Vec<_> = graphic.follow_all(names.paths).collect();
        let wanted = match graphic.integer(names.island_style) {
            1 => EXTERNAL | OUTERMOST,
            2 => EXTERNAL,
            _ => return all,
        };
        let is_wanted = |path: &Record| path.has_bits(self.dxf.hatch_path.flags, wanted);
        let bounding: Vec<_> = all.iter().copied().filter(is_wanted).collect();
        if bounding.is_empty() || bounding.len() == all.len() {
            return all;
        }
        self.approximate(**graphic, "the islands that its style fills over are left out");
        bounding
    }

    fn outline(&self, hatch: &Graphic, path: Record, plane: Plane) -> Option<Outline> {
        let dxf = self.dxf;
        if path.is_a(dxf.polyline_path) {
            let mut bulges = path.reals(dxf.polyline_path.bulges).into_iter();
            let vertices = path.points(dxf.polyline_path.vertices).map(|point| Vertex {
                point: point.truncate(),
                bulge: bulges.next().unwrap_or(0.0),
                ..Vertex::default()
            });
            return Some(
                Curve::Polyline(plane.polyline(polyline(vertices.collect(), true)?)).into(),
            );
        }
        let edges = path.follow_all(dxf.edge_path.edges);
        join(edges.filter_map(|edge| self.edge(hatch, edge, plane)).collect())
    }

    fn edge(&self, hatch: &Graphic, edge: Record, plane: Plane) -> Option<Edge> {
        let (line, spline) = (self.dxf.line_edge, self.dxf.spline_edge);
        let curve = if edge.is_a(line) {
            let [start, finish] =
                [line.start_point, line.end_point].map(|a| plane.point(edge.xy(a)));
            Curve::Line(Line { start, finish })
        } else if edge.is_a(spline) {
            let mut controls = Controls {
                degree: edge.integer(spline.degree).try_into().unwrap_or(3),
                points: edge.points(spline.control_points).collect(),
                knots: edge.reals(spline.knots),
                weights: edge.reals(spline.weights),
            };
            if controls.points.len() < 2 {
                let tangents =
                    [spline.start_tangent, spline.end_tangent].map(|t| Some(edge.xyz(t)));
                let fit_points: Vec<_> = edge.points(spline.fit_points).collect();
                controls = interpolate(&fit_points, tangents, false);
            }
            let project = |point: DVec3| plane.point(point.truncate());
            Curve::Spline(self.project_spline(**hatch, &controls, project)?)
        } else {
            return self.conic_edge(edge, plane);
        };
        Some(Edge { curve, forward: true })
    }

    /// A clockwise edge measures its angles clockwise too, which is to say in mirrored axes.
    fn conic_edge(&self, edge: Record, plane: Plane) -> Option<Edge> {
        let (names, ellipse) = (self.dxf.conic_edge, self.dxf.ellipse_edge);
        let (major, ratio) = if edge.is_a(ellipse) {
            (edge.xy(ellipse.major_axis), edge.positive(ellipse.ratio)?)
        } else {
            (DVec2::X * edge.real(self.dxf.arc_edge.radius).abs(), 1.0)
        };
        let angles = [names.start_angle, names.end_angle].map(|angle| edge.radians(angle));
        if major == DVec2::ZERO || angles[0] == angles[1] {
            return None;
        }
        let parameter = |angle| angle_of(DVec2::from_angle(angle) * DVec2::new(ratio, 1.0));
        let sense = if edge.flag(names.counterclockwise) { 1.0 } else { -1.0 };
        let axes = DAffine2::from_cols(major, major.perp() * ratio * sense, edge.xy(names.centre));
        Some(conic(plane.0 * axes, unless_whole(angles).map(|angles| angles.map(parameter))))
    }

    fn pattern(&self, graphic: &Graphic, plane: Plane) -> HatchPattern {
        let (names, line) = (self.dxf.hatch, self.dxf.pattern_line);
        let families = graphic.follow_all(names.pattern_lines).map(|each| {
            let pair = |x, y| DVec2::new(each.real(x), each.real(y));
            let direction = each.radians(line.angle);
            let stretch = if plane.is_conformal() {
                plane.scale()
            } else {
                plane.vector(DVec2::from_angle(direction)).length()
            };
            HatchLines {
                direction: plane.angle(direction),
                origin: plane.point(pair(line.base_x, line.base_y)),
                offset: plane.vector(pair(line.offset_x, line.offset_y)),
                dashes: each.reals(line.dashes).into_iter().map(|dash| dash * stretch).collect(),
            }
        });
        HatchPattern {
            name: graphic.text(names.pattern_name).into(),
            rotation: plane.angle(graphic.radians(names.pattern_angle)),
            scale: graphic.real(names.pattern_scale) * plane.scale(),
            families: families.collect(),
        }
    }

    fn gradient(&self, graphic: &Graphic, plane: Plane) -> Gradient {
        let (names, stop) = (self.dxf.hatch, self.dxf.gradient_stop);
        let stops = graphic.follow_all(names.gradient_stops);
        let mut colours = stops.filter_map(|each| colour(each, stop.colour, stop.true_colour));
        let name = graphic.text(names.gradient_name).to_uppercase();
        Gradient {
            shape: cad::GRADIENTS.meaning(name.trim_start_matches("INV")).unwrap_or_default(),
            inverted: name.starts_with("INV"),
            first: colours.next().unwrap_or(Colour::FOREGROUND),
            second: colours.next().unwrap_or(Colour::from_rgb([255; 3])),
            rotation: plane.angle(graphic.real(names.gradient_angle)),
            shift: graphic.real(names.gradient_shift).clamp(0.0, 1.0),
        }
    }
}

/// Turns the edges to follow one another, as not all programs do, and makes them one polyline
/// if they are all lines and arcs.
fn join(mut edges: Vec<Edge>) -> Option<Outline> {
    let mut ends: Vec<_> = edges.iter().map(ends_of).collect();
    let gap =
        |from: DVec2, [start, finish]: [DVec2; 2]| from.distance(start).min(from.distance(finish));
    for at in 0..edges.len() {
        let [start, finish] = ends[at];
        let is_backward = match at.checked_sub(1) {
            Some(before) => {
                ends[before][1].distance(finish) < ends[before][1].distance(start) / 2.0
            }
            None => edges.len() > 2 && gap(start, ends[1]) < gap(finish, ends[1]) / 2.0,
        };
        if is_backward {
            edges[at].forward ^= true;
            ends[at].reverse();
        }
    }
    let mut vertices = Vec::new();
    for (at, edge) in edges.iter().enumerate() {
        let ([start, finish], next) = (ends[at], ends[(at + 1) % ends.len()][0]);
        let turn = match &edge.curve {
            Curve::Line(_) => 0.0,
            Curve::Arc(arc) => sweep(arc.start_angle, arc.end_angle),
            _ => TAU,
        };
        if turn > 1.9 * PI {
            return Some(Outline { edges });
        }
        let bulge = libm::tan(if edge.forward { turn } else { 0.0 - turn } / 4.0);
        vertices.push(Vertex { point: start, bulge, ..Vertex::default() });
        if finish.distance(next) > 1e-7 * finish.distance(start) {
            vertices.push(Vertex { point: finish, ..Vertex::default() });
        }
    }
    Some(Curve::Polyline(polyline(vertices, true)?).into())
}

fn ends_of(edge: &Edge) -> [DVec2; 2] {
    let path = Tracer::new(DAffine2::IDENTITY).curve(&edge.curve).finish();
    let points = path.flattened(f64::INFINITY).concat();
    let [first, last] = [points.first(), points.last()].map(|end| end.copied().unwrap_or_default());
    if edge.forward { [first, last] } else { [last, first] }
}
