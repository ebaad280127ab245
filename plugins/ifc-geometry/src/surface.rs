//! Every kind of `IfcSurface`: as the ground of a face, and as an item of its own.

use std::rc::Rc;

use stepflow_geometry::curve::{Ellipse, Line, Polyline};
use stepflow_geometry::surface::{Chart, Form, Net, Surface};
use stepflow_geometry::sweep::Prism;
use stepflow_geometry::{DAffine3, DVec2, DVec3, Fill, Mesh, Triangulator, without_repeats};
use stepflow_model::Instance;

use crate::curve::{Shared, knots, shared};
use crate::read::{Attributes, number};
use crate::{Geometry, Reason, Result};

impl Geometry {
    /// Without the bounds that it may have.
    pub(crate) fn surface(&self, surface: Instance) -> Result<Surface> {
        let ifc = &self.ifc;
        self.nested(surface, || {
            if let Some(basis) = self.basis_surface(surface)? {
                return self.surface(basis);
            }
            let position = surface
                .whichever(&[ifc.ifc_elementary_surface.position, ifc.ifc_swept_surface.position]);
            let form = if surface.is_a(ifc.ifc_b_spline_surface_with_knots) {
                Form::Spline(self.net(surface)?)
            } else if surface.is_a(ifc.ifc_swept_surface) {
                self.swept_surface(surface)?
            } else {
                self.elementary_surface(surface)?
            };
            Ok(Surface { form, place: self.position(surface, position)? })
        })
    }

    /// The axes of a plane, bounded or not. `None` for any other surface.
    pub(crate) fn plane(&self, surface: Instance) -> Result<Option<DAffine3>> {
        let basis = self.basis_surface(surface)?.unwrap_or(surface);
        let is_plane = basis.is_a(self.ifc.ifc_plane);
        is_plane.then(|| self.position(basis, self.ifc.ifc_elementary_surface.position)).transpose()
    }

    /// What one unit of each parameter in the file is to the kernel.
    pub(crate) fn parameter_units(&self, surface: Instance) -> DVec2 {
        let (ifc, angle) = (&self.ifc, self.units.radians);
        if surface.is_a(ifc.ifc_spherical_surface) || surface.is_a(ifc.ifc_toroidal_surface) {
            DVec2::splat(angle)
        } else if surface.is_a(ifc.ifc_cylindrical_surface)
            || surface.is_a(ifc.ifc_surface_of_revolution)
        {
            DVec2::new(angle, 1.0)
        } else {
            DVec2::ONE
        }
    }

    /// A surface as an item.
    pub(crate) fn sheet(&self, surface: Instance) -> Result<Mesh> {
        let ifc = &self.ifc;
        if surface.is_a(ifc.ifc_curve_bounded_plane) {
            let names = ifc.ifc_curve_bounded_plane;
            let rings = [
                vec![surface.child(names.outer_boundary)?],
                surface.children(names.inner_boundaries)?,
            ];
            let plane = self.plane(surface)?.ok_or_else(|| surface.bad(names.basis_surface))?;
            return Ok(flat_face(&self.rings(&rings.concat())?).transformed(&plane));
        }
        if surface.is_a(ifc.ifc_surface_of_linear_extrusion) {
            let sweep =
                DAffine3::from_cols(DVec3::X, DVec3::Y, self.extrusion_step(surface)?, DVec3::ZERO);
            let place = self.position(surface, ifc.ifc_swept_surface.position)? * sweep;
            let regions =
                self.profile(surface.child(ifc.ifc_swept_surface.swept_curve)?, Fill::Outline)?;
            return Ok(regions.into_iter().map(|base| Prism { base, place }.mesh()).collect());
        }
        let shape = self.surface(surface)?;
        let bounded = ifc.ifc_curve_bounded_surface;
        let rings = self.rings(&surface.children(bounded.boundaries)?)?;
        let chart = Chart::new(&shape, &rings.concat(), &self.tolerance);
        let mesh = if surface.is_a(ifc.ifc_rectangular_trimmed_surface) {
            self.trimmed_sheet(surface, &shape)?
        } else if surface.value(bounded.implicit_outer).boolean() == Some(false) {
            chart.face(&rings)
        } else if shape.domain().contains(&None) {
            return Err(Reason::Unbounded.at(surface));
        } else {
            chart.pierced(&rings)
        };
        mesh.ok_or_else(|| Reason::Degenerate.at(surface))
    }

    fn trimmed_sheet(&self, surface: Instance, shape: &Surface) -> Result<Option<Mesh>> {
        let names = self.ifc.ifc_rectangular_trimmed_surface;
        let units = self.parameter_units(surface.child(names.basis_surface)?);
        let from = DVec2::new(surface.real(names.u1)?, surface.real(names.v1)?) * units;
        let to = DVec2::new(surface.real(names.u2)?, surface.real(names.v2)?) * units;
        let chart = Chart::new(shape, &[shape.point(from), shape.point(to)], &self.tolerance);
        Ok(chart.patch(from, to, [surface.agrees(names.usense), surface.agrees(names.vsense)]))
    }

    pub(crate) fn rings(&self, curves: &[Instance]) -> Result<Vec<Vec<DVec3>>> {
        curves.iter().map(|&curve| Ok(without_repeats(self.polyline(curve)?, true))).collect()
    }

    fn basis_surface<'m>(&self, surface: Instance<'m>) -> Result<Option<Instance<'m>>> {
        let ifc = &self.ifc;
        surface.optional(surface.whichever(&[
            ifc.ifc_rectangular_trimmed_surface.basis_surface,
            ifc.ifc_curve_bounded_plane.basis_surface,
            ifc.ifc_curve_bounded_surface.basis_surface,
        ]))
    }

    fn elementary_surface(&self, surface: Instance) -> Result<Form> {
        let ifc = &self.ifc;
        let curve: Shared = if surface.is_a(ifc.ifc_plane) {
            let curve = Rc::new(Line { origin: DVec3::ZERO, step: DVec3::X });
            return Ok(Form::Extruded { curve, step: DVec3::Y });
        } else if surface.is_a(ifc.ifc_cylindrical_surface) {
            Rc::new(Line {
                origin: DVec3::X * surface.real(ifc.ifc_cylindrical_surface.radius)?,
                step: DVec3::Z,
            })
        } else if surface.is_a(ifc.ifc_spherical_surface) {
            return Ok(Form::Sphere { radius: surface.real(ifc.ifc_spherical_surface.radius)? });
        } else {
            let names = ifc.ifc_toroidal_surface;
            let (major, minor) =
                (surface.real(names.major_radius)?, surface.real(names.minor_radius)?);
            Rc::new(Ellipse {
                centre: DVec3::X * major,
                axes: [DVec3::X * minor, DVec3::Z * minor],
            })
        };
        Ok(Form::Revolved { curve, origin: DVec3::ZERO, axis: DVec3::Z })
    }

    fn swept_surface(&self, surface: Instance) -> Result<Form> {
        let ifc = &self.ifc;
        let profile = surface.child(ifc.ifc_swept_surface.swept_curve)?;
        // Read as a curve if it is one: it stays exact, and exporters put it anywhere in space.
        let own = profile.whichever(&[
            ifc.ifc_arbitrary_open_profile_def.curve,
            ifc.ifc_arbitrary_closed_profile_def.outer_curve,
        ]);
        let curve = match profile.optional(own)? {
            Some(curve) => self.curve(curve)?,
            None => {
                let regions = self.profile(profile, Fill::Outline)?;
                shared(regions.first().and_then(|region| Polyline::new(region.outline())), profile)?
            }
        };
        if surface.is_a(ifc.ifc_surface_of_linear_extrusion) {
            return Ok(Form::Extruded { curve, step: self.extrusion_step(surface)? });
        }
        let axis = self.axes(surface.child(ifc.ifc_surface_of_revolution.axis_position)?)?;
        Ok(Form::Revolved { curve, origin: axis.translation, axis: axis.z_axis })
    }

    fn extrusion_step(&self, surface: Instance) -> Result<DVec3> {
        let names = self.ifc.ifc_surface_of_linear_extrusion;
        let depth = Some(surface.real_or(names.depth, 1.0)?).filter(|&depth| depth != 0.0);
        Ok(self.required_direction(surface, names.extruded_direction)? * depth.unwrap_or(1.0))
    }

    fn net(&self, surface: Instance) -> Result<Net> {
        let names = self.ifc.ifc_b_spline_surface_with_knots;
        let rows = surface.value(names.control_points_list).members();
        let points = rows.flat_map(|row| row.members());
        let points =
            points.map(|point| self.point(surface.resolve(names.control_points_list, point)?));
        let points: Vec<_> = points.collect::<Result<_>>()?;
        self.spend(surface, points.len())?;
        let weights =
            surface.value(self.ifc.ifc_rational_b_spline_surface_with_knots.weights_data).members();
        let weights: Vec<_> =
            weights.flat_map(|row| row.members()).map(|w| number(w).unwrap_or(1.0)).collect();
        let across =
            knots(surface, [names.u_degree, names.u_knots, names.u_multiplicities], rows.len())?;
        let columns = points.len() / rows.len();
        let along =
            knots(surface, [names.v_degree, names.v_knots, names.v_multiplicities], columns)?;
        Net::new([across, along], &points, &weights)
            .ok_or_else(|| surface.bad(names.control_points_list))
    }
}

/// The face inside rings that lie in a plane, or nearly.
pub fn flat_face(rings: &[Vec<DVec3>]) -> Mesh {
    let mut mesh = Mesh::default();
    let rings: Vec<Vec<_>> =
        rings.iter().map(|ring| ring.iter().map(|&point| mesh.add(point)).collect()).collect();
    Triangulator::default().face(&mut mesh, &rings);
    mesh
}
