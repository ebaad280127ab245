//! The entities that are one curve, one point or one filled polygon.

use std::f64::consts::TAU;

use glam::{DAffine2, DVec2, DVec3};
use stepflow_drawing::{Curve, Face, ItemKind, Line, Marker, Mask, Polyline, Ray, Spline};

use crate::conversion::Conversion;
use crate::geometry::{Controls, Plane, conic, interpolate};
use crate::graphic::{Graphic, Mapped, NO_SIZE, Skip};
use crate::record::Record;

const CLOSED: i64 = 1;
const IN_SPACE: i64 = 8;
const MESH: i64 = 16 | 64;
const CONTROL_VERTEX: i64 = 16;

/// A corner of a polyline, and the segment that starts there.
#[derive(Default, Clone, Copy)]
pub struct Vertex {
    pub point: DVec2,
    pub bulge: f64,
    pub widths: [f64; 2],
}

impl Conversion<'_> {
    /// `None` if the entity is not a curve.
    pub fn curve(&self, graphic: &Graphic) -> Option<Mapped<Curve>> {
        let dxf = self.dxf;
        Some(if graphic.is_a(dxf.line) {
            let [start, finish] = [dxf.line.start_point, dxf.line.end_point];
            Ok(Curve::Line(Line { start: graphic.point(start), finish: graphic.point(finish) }))
        } else if graphic.is_a(dxf.lwpolyline) {
            self.light_polyline(graphic)
        } else if graphic.is_a(dxf.circle) {
            self.circle(graphic)
        } else if graphic.is_a(dxf.polyline) {
            self.heavy_polyline(graphic)
        } else if graphic.is_a(dxf.ellipse) {
            self.ellipse(graphic)
        } else if graphic.is_a(dxf.spline) {
            self.spline(graphic)
        } else if graphic.is_a(dxf.ray) {
            self.ray(graphic)
        } else {
            return None;
        })
    }

    pub fn marker(&self, graphic: &Graphic) -> ItemKind {
        ItemKind::Marker(Marker { position: graphic.point(self.dxf.point.position) })
    }

    pub fn face(&self, graphic: &Graphic) -> ItemKind {
        let solid = self.dxf.solid;
        let order =
            [solid.first_corner, solid.second_corner, solid.fourth_corner, solid.third_corner];
        let given = order.into_iter().filter(|&corner| graphic.has(corner));
        let mut corners: Vec<_> =
            given.map(|corner| graphic.project(graphic.ocs * graphic.xyz(corner))).collect();
        if matches!(corners[..], [_, _, third, fourth] if third == fourth) {
            corners.pop();
        }
        corners.resize(corners.len().max(3), DVec2::ZERO);
        ItemKind::Face(Face { corners })
    }

    pub fn mask(&self, graphic: &Graphic) -> Mapped<ItemKind> {
        let image = self.dxf.image;
        let [origin, u, v] =
            [image.position, image.u_vector, image.v_vector].map(|a| graphic.xyz(a));
        let rows = graphic.xy(image.pixels).y;
        let upright = |pixel: DVec3| DVec2::new(pixel.x + 0.5, rows - pixel.y - 0.5);
        let corners = graphic.points(image.boundary).map(upright).collect();
        let corners = graphic.plane_of(origin, u, v).polygon(corners).ok_or(NO_SIZE)?;
        Ok(ItemKind::Mask(Mask { corners, framed: self.masks_are_framed }))
    }

    pub fn project_spline(
        &self,
        owner: Record,
        controls: &Controls,
        project: impl Fn(DVec3) -> DVec2,
    ) -> Option<Spline> {
        let (spline, is_exact) = controls.project(project)?;
        if !is_exact {
            self.approximate(owner, "the knots or weights of a spline do not fit its points");
        }
        Some(spline)
    }

    fn circle(&self, graphic: &Graphic) -> Mapped<Curve> {
        let (circle, arc) = (self.dxf.circle, self.dxf.arc);
        let (centre, radius) = (graphic.xyz(circle.centre), graphic.real(circle.radius).abs());
        let angles = [arc.start_angle, arc.end_angle].map(|angle| graphic.radians(angle));
        if radius == 0.0 || (graphic.is_a(arc) && angles[0] == angles[1]) {
            return Err(NO_SIZE);
        }
        Ok(graphic.plane(centre.z).arc(centre.truncate(), radius, unless_whole(angles)).curve)
    }

    fn ellipse(&self, graphic: &Graphic) -> Mapped<Curve> {
        let names = self.dxf.ellipse;
        let major = graphic.xyz(names.major_axis);
        let across = graphic.ocs.z_axis.cross(major).try_normalize().ok_or(NO_SIZE)?;
        let minor = across * major.length() * graphic.real(names.ratio);
        let angles = [names.start_parameter, names.end_parameter].map(|end| graphic.real(end));
        Ok(conic(graphic.plane_of(graphic.xyz(names.centre), major, minor).0, unless_whole(angles))
            .curve)
    }

    fn light_polyline(&self, graphic: &Graphic) -> Mapped<Curve> {
        let names = self.dxf.lwpolyline;
        let [bulges, starts, ends] =
            [names.bulges, names.start_widths, names.end_widths].map(|list| graphic.reals(list));
        let varies = starts.iter().chain(&ends).any(|&width| width != 0.0);
        let constant = [graphic.real(names.constant_width); 2];
        let vertices = graphic.points(names.vertices).enumerate().map(|(at, point)| {
            let of = |list: &[f64]| list.get(at).copied().unwrap_or(0.0);
            let widths = if varies { [of(&starts), of(&ends)] } else { constant };
            Vertex { point: point.truncate(), bulge: of(&bulges), widths }
        });
        let plane = graphic.plane(graphic.real(self.dxf.graphic.elevation));
        let closed = graphic.has_bits(names.flags, CLOSED);
        Ok(self.flat_polyline(graphic, plane, polyline(vertices.collect(), closed).ok_or(NO_SIZE)?))
    }

    fn heavy_polyline(&self, graphic: &Graphic) -> Mapped<Curve> {
        let (names, vertex) = (self.dxf.polyline, self.dxf.vertex);
        if graphic.has_bits(names.flags, MESH) {
            return Err(Skip::Lost("it is a mesh, and a drawing has no surfaces"));
        }
        let in_space = graphic.has_bits(names.flags, IN_SPACE);
        let widths = [(vertex.start_width, names.start_width), (vertex.end_width, names.end_width)]
            .map(|(own, common)| (own, graphic.real(common)));
        let vertex_of = |each: Record| {
            let position = each.xyz(vertex.position);
            if in_space {
                return Vertex { point: graphic.project(position), ..Vertex::default() };
            }
            let widths =
                widths.map(|(own, common)| if each.has(own) { each.real(own) } else { common });
            Vertex { point: position.truncate(), bulge: each.real(vertex.bulge), widths }
        };
        let (frame, drawn): (Vec<_>, Vec<_>) = (graphic.follow_all(names.vertices))
            .partition(|each| each.has_bits(vertex.flags, CONTROL_VERTEX));
        let drawn = drawn.into_iter().map(vertex_of).collect();
        let mut polyline = polyline(drawn, graphic.has_bits(names.flags, CLOSED)).ok_or(NO_SIZE)?;
        polyline.frame = (!frame.is_empty())
            .then(|| frame.into_iter().map(|each| vertex_of(each).point).collect());
        let plane = if in_space {
            Plane(DAffine2::IDENTITY)
        } else {
            graphic.plane(
                graphic.xyz(names.elevation_point).z + graphic.real(self.dxf.graphic.elevation),
            )
        };
        Ok(self.flat_polyline(graphic, plane, polyline))
    }

    fn flat_polyline(&self, graphic: &Graphic, plane: Plane, polyline: Polyline) -> Curve {
        if plane.distorts(&polyline) {
            self.approximate(
                **graphic,
                "it is tilted, so its arcs become chords and its ends stay square",
            );
        }
        Curve::Polyline(plane.polyline(polyline))
    }

    fn spline(&self, graphic: &Graphic) -> Mapped<Curve> {
        let names = self.dxf.spline;
        if graphic.has(names.helix) {
            self.approximate(**graphic, "it is a helix, and only its curve is kept");
        }
        let fit_points: Vec<_> = graphic.points(names.fit_points).collect();
        let mut controls = Controls {
            degree: graphic.integer(names.degree).try_into().unwrap_or(3),
            points: graphic.points(names.control_points).collect(),
            knots: graphic.reals(names.knots),
            weights: graphic.reals(names.weights),
        };
        if controls.points.len() < 2 {
            let tangents = [names.start_tangent, names.end_tangent].map(|t| Some(graphic.xyz(t)));
            controls = interpolate(&fit_points, tangents, graphic.has_bits(names.flags, CLOSED));
        }
        let project = |point| graphic.project(point);
        let spline = self.project_spline(**graphic, &controls, project).ok_or(NO_SIZE)?;
        let fit_points =
            (!fit_points.is_empty()).then(|| fit_points.into_iter().map(project).collect());
        Ok(Curve::Spline(Spline { fit_points, ..spline }))
    }

    fn ray(&self, graphic: &Graphic) -> Mapped<Curve> {
        let direction = graphic.project_vector(graphic.xyz(self.dxf.ray.direction));
        Ok(Curve::Ray(Ray {
            start: graphic.point(self.dxf.ray.position),
            direction: direction.try_normalize().ok_or(NO_SIZE)?,
            both_ways: graphic.is_a(self.dxf.xline),
        }))
    }
}

/// `None` for a full turn. Files often round 2π.
pub fn unless_whole(angles: [f64; 2]) -> Option<[f64; 2]> {
    let turn = (angles[1] - angles[0]).abs();
    (turn != 0.0 && (turn - TAU).abs() > 1e-5).then_some(angles)
}

/// `None` if it has fewer than two points.
pub fn polyline(mut vertices: Vec<Vertex>, closed: bool) -> Option<Polyline> {
    if closed && matches!(vertices[..], [first, _, .., last] if first.point == last.point) {
        vertices.pop();
    }
    let segments = &vertices[..vertices.len().checked_sub(usize::from(!closed))?];
    let width = segments.first()?.widths[0].abs();
    let is_even = segments.iter().all(|segment| segment.widths.map(f64::abs) == [width; 2]);
    let has_arcs = segments.iter().any(|segment| segment.bulge != 0.0);
    (vertices.len() > 1).then(|| Polyline {
        frame: None,
        points: vertices.iter().map(|vertex| vertex.point).collect(),
        closed,
        bulges: has_arcs.then(|| vertices.iter().map(|vertex| vertex.bulge).collect()),
        width: (is_even && width > 0.0).then_some(width),
        widths: (!is_even).then(|| vertices.iter().map(|v| v.widths.map(f64::abs)).collect()),
    })
}
