//! The sections of steel members, about the middle of their bounds. In each, `x` and `y` are half
//! the width and half the depth.

use stepflow_dictionary::AttributeId;
use stepflow_model::Instance;

use super::basic::Corner;
use crate::read::Attributes;
use crate::{Geometry, Reason, Result};

/// One half of a flange of an I or a T.
struct Flange {
    half_width: f64,
    /// Halfway from the middle to the edge.
    thickness: f64,
    fillet: f64,
    edge: f64,
    slope: f64,
}

impl Flange {
    /// From the web to the outer corner, where its outer face is at the height `y`.
    fn corners(&self, half_web: f64, y: f64) -> [Corner; 3] {
        let inner =
            |x: f64| y - (self.thickness + (self.half_width / 2.0 - x) * self.slope) * y.signum();
        let x = self.half_width;
        [[half_web, inner(half_web), self.fillet], [x, inner(x), self.edge], [x, y, 0.0]]
    }
}

impl Geometry {
    pub(super) fn rolled(&self, profile: Instance) -> Result<Vec<Corner>> {
        let ifc = &self.ifc;
        match profile {
            _ if profile.is_a(ifc.ifc_i_shape_profile_def) => self.i_shape(profile),
            _ if profile.is_a(ifc.ifc_asymmetric_i_shape_profile_def) => self.i_shape(profile),
            _ if profile.is_a(ifc.ifc_l_shape_profile_def) => self.l_shape(profile),
            _ if profile.is_a(ifc.ifc_t_shape_profile_def) => self.t_shape(profile),
            _ if profile.is_a(ifc.ifc_u_shape_profile_def) => self.u_shape(profile),
            _ if profile.is_a(ifc.ifc_c_shape_profile_def) => self.c_shape(profile),
            _ if profile.is_a(ifc.ifc_z_shape_profile_def) => self.z_shape(profile),
            _ if profile.is_a(ifc.ifc_crane_rail_a_shape_profile_def) => self.crane_rail(profile),
            _ if profile.is_a(ifc.ifc_crane_rail_f_shape_profile_def) => self.crane_rail(profile),
            _ => Err(Reason::Unsupported.at(profile)),
        }
    }

    /// The tangent of an optional angle.
    fn slope(&self, profile: Instance, angle: AttributeId) -> Result<f64> {
        Ok(libm::tan(profile.real_or(angle, 0.0)? * self.units.radians))
    }

    fn i_shape(&self, profile: Instance) -> Result<Vec<Corner>> {
        let (even, uneven) =
            (self.ifc.ifc_i_shape_profile_def, self.ifc.ifc_asymmetric_i_shape_profile_def);
        let either = |a, b| profile.whichever(&[a, b]);
        let y = profile.real(either(even.overall_depth, uneven.overall_depth))? / 2.0;
        let web = profile.real(either(even.web_thickness, uneven.web_thickness))? / 2.0;
        let bottom = Flange {
            half_width: profile.real(either(even.overall_width, uneven.bottom_flange_width))? / 2.0,
            thickness: profile
                .real(either(even.flange_thickness, uneven.bottom_flange_thickness))?,
            fillet: profile
                .real_or(either(even.fillet_radius, uneven.bottom_flange_fillet_radius), 0.0)?,
            edge: profile
                .real_or(either(even.flange_edge_radius, uneven.bottom_flange_edge_radius), 0.0)?,
            slope: self.slope(profile, either(even.flange_slope, uneven.bottom_flange_slope))?,
        };
        let top = Flange {
            half_width: profile.real_or(uneven.top_flange_width, 2.0 * bottom.half_width)? / 2.0,
            thickness: profile.real_or(uneven.top_flange_thickness, bottom.thickness)?,
            fillet: profile
                .real_or(either(uneven.top_flange_fillet_radius, even.fillet_radius), 0.0)?,
            edge: profile
                .real_or(either(uneven.top_flange_edge_radius, even.flange_edge_radius), 0.0)?,
            slope: self.slope(profile, either(uneven.top_flange_slope, even.flange_slope))?,
        };
        let half = bottom.corners(web, -y).into_iter().rev().chain(top.corners(web, y));
        Ok(mirrored(&half.collect::<Vec<_>>(), 0))
    }

    fn t_shape(&self, profile: Instance) -> Result<Vec<Corner>> {
        let names = self.ifc.ifc_t_shape_profile_def;
        let (y, web) = (profile.real(names.depth)? / 2.0, profile.real(names.web_thickness)? / 2.0);
        let flange = Flange {
            half_width: profile.real(names.flange_width)? / 2.0,
            thickness: profile.real(names.flange_thickness)?,
            fillet: profile.real_or(names.fillet_radius, 0.0)?,
            edge: profile.real_or(names.flange_edge_radius, 0.0)?,
            slope: self.slope(profile, names.flange_slope)?,
        };
        let taper = self.slope(profile, names.web_slope)?;
        let tip = [web - y * taper, -y, profile.real_or(names.web_edge_radius, 0.0)?];
        let [root, edge, top] = flange.corners(web + (y - flange.thickness) * taper, y);
        Ok(mirrored(&[tip, root, edge, top], 0))
    }

    fn l_shape(&self, profile: Instance) -> Result<Vec<Corner>> {
        let names = self.ifc.ifc_l_shape_profile_def;
        let (depth, leg) = (profile.real(names.depth)?, profile.real(names.thickness)?);
        let (x, y) = (profile.real_or(names.width, depth)? / 2.0, depth / 2.0);
        let (fillet, edge) =
            (profile.real_or(names.fillet_radius, 0.0)?, profile.real_or(names.edge_radius, 0.0)?);
        // The legs have their thickness where they cross the axes.
        let slope = self.slope(profile, names.leg_slope)?;
        let root =
            |own: f64, other: f64| (leg - own - (leg - other) * slope) / (1.0 - slope * slope);
        Ok(vec![
            [-x, -y, 0.0],
            [x, -y, 0.0],
            [x, leg - y - x * slope, edge],
            [root(x, y), root(y, x), fillet],
            [leg - x - y * slope, y, edge],
            [-x, y, 0.0],
        ])
    }

    fn u_shape(&self, profile: Instance) -> Result<Vec<Corner>> {
        let names = self.ifc.ifc_u_shape_profile_def;
        let (x, y) = (profile.real(names.flange_width)? / 2.0, profile.real(names.depth)? / 2.0);
        let (web, inner) =
            (profile.real(names.web_thickness)? - x, y - profile.real(names.flange_thickness)?);
        let slope = self.slope(profile, names.flange_slope)?;
        let root = [web, inner + web * slope, profile.real_or(names.fillet_radius, 0.0)?];
        let edge = [x, inner + x * slope, profile.real_or(names.edge_radius, 0.0)?];
        Ok(mirrored(&[root, edge, [x, y, 0.0], [-x, y, 0.0]], 1))
    }

    fn c_shape(&self, profile: Instance) -> Result<Vec<Corner>> {
        let names = self.ifc.ifc_c_shape_profile_def;
        let (x, y) = (profile.real(names.width)? / 2.0, profile.real(names.depth)? / 2.0);
        let (wall, lip) = (profile.real(names.wall_thickness)?, y - profile.real(names.girth)?);
        let inner = profile.real_or(names.internal_fillet_radius, 0.0)?;
        let outer = if inner > 0.0 { inner + wall } else { 0.0 };
        let half = [
            [wall - x, y - wall, inner],
            [x - wall, y - wall, inner],
            [x - wall, lip, 0.0],
            [x, lip, 0.0],
            [x, y, outer],
            [-x, y, outer],
        ];
        Ok(mirrored(&half, 1))
    }

    fn z_shape(&self, profile: Instance) -> Result<Vec<Corner>> {
        let names = self.ifc.ifc_z_shape_profile_def;
        let (y, web) = (profile.real(names.depth)? / 2.0, profile.real(names.web_thickness)? / 2.0);
        let (x, inner) =
            (profile.real(names.flange_width)? - web, profile.real(names.flange_thickness)? - y);
        let (fillet, edge) =
            (profile.real_or(names.fillet_radius, 0.0)?, profile.real_or(names.edge_radius, 0.0)?);
        let half = [[-web, -y, 0.0], [x, -y, 0.0], [x, inner, edge], [web, inner, fillet]];
        Ok([half, half.map(|[x, y, radius]| [-x, -y, radius])].concat())
    }

    /// The A shape has a wide foot. That of the F shape is as wide as its head.
    fn crane_rail(&self, profile: Instance) -> Result<Vec<Corner>> {
        let (a, f) = (
            self.ifc.ifc_crane_rail_a_shape_profile_def,
            self.ifc.ifc_crane_rail_f_shape_profile_def,
        );
        let size = |a, f| profile.real(profile.whichever(&[a, f]));
        let (y, head) = (
            size(a.overall_height, f.overall_height)? / 2.0,
            size(a.head_width, f.head_width)? / 2.0,
        );
        let web = size(a.web_thickness, f.web_thickness)? / 2.0;
        let foot = profile.real_or(a.base_width2, 2.0 * head)? / 2.0;
        let shoulder = size(a.base_depth2, f.base_depth2)?;
        let half = [
            [foot, -y, 0.0],
            [foot, size(a.base_depth1, f.base_depth1)? - y, 0.0],
            [profile.real_or(a.base_width4, 2.0 * web)? / 2.0, shoulder - y, 0.0],
            [web, profile.real_or(a.base_depth3, shoulder)? - y, 0.0],
            [web, y - size(a.head_depth2, f.head_depth2)?, 0.0],
            [head, y - size(a.head_depth3, f.head_depth3)?, 0.0],
            [head, y, profile.real_or(profile.whichever(&[a.radius, f.radius]), 0.0)?],
        ];
        Ok(mirrored(&half, 0))
    }
}

/// Half an outline, and its way back with one coordinate negated.
fn mirrored(half: &[Corner], coordinate: usize) -> Vec<Corner> {
    let image = half.iter().rev().copied().map(|mut corner| {
        corner[coordinate] = -corner[coordinate];
        corner
    });
    half.iter().copied().chain(image).collect()
}
