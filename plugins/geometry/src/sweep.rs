//! Solids and sheets that a [`Region`] leaves behind as it moves.

use std::f64::consts::TAU;

use glam::{DAffine3, DQuat, DVec2, DVec3, Vec3Swizzles};

use crate::curve::{Curve, Sample};
use crate::{Fill, Mesh, Region, Tolerance, Triangulator, frame};

/// A skin over a row of sections.
#[derive(Default)]
pub struct Loft {
    mesh: Mesh,
    /// The rings of the latest section, as indices.
    rim: Vec<Vec<u32>>,
    first_rim: Vec<Vec<u32>>,
    is_solid: bool,
}

impl Loft {
    /// The same section in each place.
    pub fn through(section: &Region, places: &[DAffine3]) -> Self {
        let mut loft = Self::default();
        places.iter().for_each(|place| loft.add(section, place));
        loft
    }

    /// The next section is not joined to the last: it is the same one, with other points.
    pub fn restart(&mut self) {
        self.rim.clear();
    }

    /// Adds a section in the XY plane of `place`. It is joined to the one before, point by point,
    /// if it has as many.
    pub fn add(&mut self, section: &Region, place: &DAffine3) {
        let mut placed = |point: &DVec2| self.mesh.add(place.transform_point3(point.extend(0.0)));
        let rim: Vec<Vec<u32>> =
            section.rings.iter().map(|ring| ring.iter().map(&mut placed).collect()).collect();
        for (near, far) in self.rim.iter().zip(&rim).filter(|(a, b)| a.len() == b.len()) {
            for at in usize::from(section.fill == Fill::Open)..near.len() {
                let before = at.checked_sub(1).unwrap_or(near.len() - 1);
                let [a, b, c, d] = [near[before], near[at], far[at], far[before]];
                self.mesh.triangles.extend([[a, b, c], [a, c, d]]);
            }
        }
        let previous = std::mem::replace(&mut self.rim, rim);
        if self.first_rim.is_empty() {
            self.first_rim = previous;
        }
        self.is_solid = section.fill == Fill::Area;
    }

    /// Closes the ends, if the sections are areas.
    pub fn capped(mut self) -> Mesh {
        if self.is_solid {
            let mut triangulator = Triangulator::default();
            self.first_rim.iter_mut().for_each(|ring| ring.reverse());
            triangulator.face(&mut self.mesh, &self.first_rim);
            triangulator.face(&mut self.mesh, &self.rim);
        }
        self.uncapped()
    }

    /// For a row that ends where it began.
    pub fn uncapped(mut self) -> Mesh {
        if self.is_solid {
            self.mesh.face_outward();
        }
        self.mesh
    }
}

/// A region swept in a straight line.
#[derive(Debug, Clone)]
pub struct Prism {
    pub base: Region,
    /// The base lies in its XY plane. Its Z axis reaches to the top, and may lean.
    pub place: DAffine3,
}

impl Prism {
    pub fn mesh(&self) -> Mesh {
        Loft::through(&self.base, &[self.place, self.place * DAffine3::from_translation(DVec3::Z)])
            .capped()
    }

    #[must_use]
    pub fn transformed(&self, transform: &DAffine3) -> Self {
        Self { base: self.base.clone(), place: *transform * self.place }
    }

    /// Subtracts in the plane, if `cutter` goes right through and clear of all borders.
    /// Returns whether it did.
    pub fn pierce(&mut self, cutter: &Self, gap: f64) -> bool {
        let [outline] = cutter.base.rings.as_slice() else { return false };
        let relative = self.place.inverse() * cutter.place;
        let along = relative.matrix3.z_axis;
        let slack = gap / self.place.matrix3.z_axis.length();
        let mut bottom = outline.iter().map(|point| relative.transform_point3(point.extend(0.0)));
        let hole: Vec<_> = bottom.clone().map(DVec3::xy).collect();
        let pierces = (self.base.fill, cutter.base.fill) == (Fill::Area, Fill::Area)
            && self.place.transform_vector3(along.with_z(0.0)).length() < gap
            && bottom
                .all(|p| p.z + along.z.min(0.0) < slack && p.z + along.z.max(0.0) > 1.0 - slack)
            && self.base.surrounds(&hole, gap / self.place.matrix3.x_axis.length());
        if pierces {
            self.base.add_hole(hole);
        }
        pierces
    }
}

/// Where a region stands as it turns about an axis, from start to end.
pub fn turning(
    region: &Region,
    (origin, axis): (DVec3, DVec3),
    angle: f64,
    tolerance: &Tolerance,
) -> Vec<DAffine3> {
    let radii = region.points().map(|point| (point - origin).cross(axis).length());
    let angle = angle.clamp(-TAU, TAU);
    let chords = tolerance.chords(radii.fold(0.0, f64::max), angle);
    let place = |chord: usize| {
        DAffine3::from_translation(origin)
            * DAffine3::from_axis_angle(axis, angle * chord as f64 / chords as f64)
            * DAffine3::from_translation(-origin)
    };
    (0..=chords).map(place).collect()
}

/// Where a region stands as it follows a curve, square to it and stretched in mitred corners.
///
/// `reference` says where its X axis should point. Where it says nothing, the region twists as
/// little as it can.
pub fn following(
    curve: &dyn Curve,
    samples: &[Sample],
    reference: &dyn Fn(Sample) -> Option<DVec3>,
) -> Vec<DAffine3> {
    let chord = |from: usize| {
        Some((samples.get(from + 1)?.point - samples[from].point).normalize_or(DVec3::Z))
    };
    let Some(first_chord) = chord(0) else { return Vec::new() };
    let last_chord = chord(samples.len() - 2).unwrap_or(first_chord);
    let is_closed = is_loop(samples);
    // Taken a little inside, since the end may be a corner of the curve.
    let tangent = |end: usize, inner: usize, chord: DVec3| {
        let (end, inner) = (samples[end].parameter, samples[inner].parameter);
        let tangent = curve.derivative(end + (inner - end) * 1e-6).normalize_or(chord);
        tangent * tangent.dot(chord).signum()
    };
    let (mut heading, mut x) = (first_chord, frame(DVec3::ZERO, first_chord, DVec3::X).x_axis);
    let place = |(at, &sample): (usize, &Sample)| {
        let (before, after) = match (at.checked_sub(1).and_then(chord), chord(at)) {
            (Some(before), Some(after)) => (before, after),
            _ if is_closed => (last_chord, first_chord),
            (None, _) => [tangent(0, 1, first_chord); 2].into(),
            (_, None) => [tangent(at, at - 1, last_chord); 2].into(),
        };
        let normal = (before + after).normalize_or(after);
        let carried = DQuat::from_rotation_arc(heading, normal) * x;
        let wanted = reference(sample).filter(|x| x.cross(normal).length_squared() > 1e-12);
        let square = frame(sample.point, normal, wanted.unwrap_or(carried));
        (heading, x) = (after, DQuat::from_rotation_arc(normal, after) * square.x_axis);
        let bend = (after - before).normalize_or_zero().reject_from_normalized(normal);
        let stretch = 1.0 / normal.dot(after).max(0.1) - 1.0;
        let mitred = |axis: DVec3| axis + bend * (axis.dot(bend) * stretch);
        DAffine3::from_cols(mitred(square.x_axis), mitred(square.y_axis), normal, sample.point)
    };
    samples.iter().enumerate().map(place).collect()
}

/// Whether a path ends where it began.
pub fn is_loop(samples: &[Sample]) -> bool {
    matches!(samples, [first, second, .., last]
        if first.point.distance(last.point) < 1e-6 * first.point.distance(second.point))
}
