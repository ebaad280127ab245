//! Solids and shells that are given by their faces, flat or curved.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;
use stepflow_geometry::curve::Piece;
use stepflow_geometry::surface::Chart;
use stepflow_geometry::{DAffine3, DVec3, Mesh, Triangulator, without_repeats};
use stepflow_model::{Id, Instance};

use crate::curve::{chain, domain};
use crate::read::Attributes;
use crate::surface::flat_face;
use crate::{Fault, Geometry, Reason, Result};

/// A mesh in the making, with what its faces share.
#[derive(Default)]
struct Shell {
    mesh: Mesh,
    triangulator: Triangulator,
    points: FxHashMap<Id, u32>,
    edges: FxHashMap<Id, Vec<DVec3>>,
    /// Those of the face in hand. They are kept for their memory.
    rings: Vec<Vec<u32>>,
}

impl Geometry {
    pub(super) fn brep(&self, brep: Instance) -> Result<Mesh> {
        let ifc = &self.ifc;
        let solid = |shell: Instance| {
            let mut mesh = self.faces(shell.each(ifc.ifc_connected_face_set.cfs_faces));
            mesh.orient(self.tolerance.gap / 16.0);
            mesh
        };
        let mut mesh = solid(brep.child(ifc.ifc_manifold_solid_brep.outer)?);
        let voids = brep.whichever(&[
            ifc.ifc_faceted_brep_with_voids.voids,
            ifc.ifc_advanced_brep_with_voids.voids,
        ]);
        for mut void in brep.each(voids).filter_map(|void| self.tolerate(void)).map(solid) {
            void.flip();
            mesh.append(void);
        }
        Ok(mesh)
    }

    pub(super) fn shell(&self, shell: Instance) -> Result<Mesh> {
        let mut mesh = self.faces(shell.each(self.ifc.ifc_connected_face_set.cfs_faces));
        if shell.is_a(self.ifc.ifc_closed_shell) {
            mesh.orient(self.tolerance.gap / 16.0);
        } else if mesh.is_watertight() {
            mesh.face_outward();
        }
        Ok(mesh)
    }

    /// A face that fails is reported and left out.
    pub(super) fn faces<'m>(&self, faces: impl Iterator<Item = Result<Instance<'m>>>) -> Mesh {
        let mut shell = Shell::default();
        shell.points.reserve(faces.size_hint().0);
        for face in faces {
            self.tolerate(face.and_then(|face| match self.add_polygon(face, &mut shell)? {
                true => Ok(()),
                false => self.add_face(face, &mut shell),
            }));
        }
        if !shell.edges.is_empty() {
            shell.mesh.weld(self.tolerance.gap / 16.0);
        }
        shell.mesh
    }

    /// The quick way for the commonest face. Returns false if it is not flat with straight edges.
    fn add_polygon(&self, face: Instance, shell: &mut Shell) -> Result<bool> {
        let ifc = &self.ifc;
        let (names, polygon) = (ifc.ifc_face_bound, ifc.ifc_poly_loop.polygon);
        let mut count = 0;
        for bound in face.each(ifc.ifc_face.bounds) {
            let bound = bound?;
            let border = bound.child(names.bound)?;
            let corners = border.get(polygon).members();
            if corners.is_empty() {
                return Ok(false);
            }
            self.spend(face, corners.len())?;
            count += 1;
            shell.rings.resize_with(count.max(shell.rings.len()), Vec::new);
            let ring = &mut shell.rings[count - 1];
            ring.clear();
            for corner in corners {
                let id = corner.reference().ok_or_else(|| border.bad(polygon))?;
                ring.push(match shell.points.entry(id) {
                    Entry::Occupied(known) => *known.get(),
                    Entry::Vacant(new) => {
                        *new.insert(shell.mesh.add(self.point(border.resolve(polygon, corner)?)?))
                    }
                });
            }
            if !bound.agrees(names.orientation) {
                ring.reverse();
            }
        }
        shell.triangulator.face(&mut shell.mesh, &shell.rings[..count]);
        Ok(true)
    }

    fn add_face(&self, face: Instance, shell: &mut Shell) -> Result<()> {
        let (ifc, names) = (&self.ifc, self.ifc.ifc_face_surface);
        let rings = face.each(ifc.ifc_face.bounds).map(|bound| self.bound(bound?, shell));
        let rings: Vec<_> = rings.collect::<Result<_>>()?;
        let mesh = match face.optional(names.face_surface)? {
            Some(surface) if self.plane(surface)?.is_none() => {
                let curved = self.curved_face(face, surface, &rings).map_err(Fault::approximated);
                self.tolerate(curved).unwrap_or_else(|| flat_face(&rings))
            }
            _ => flat_face(&rings),
        };
        self.spend(face, mesh.positions.len())?;
        shell.mesh.append(mesh);
        Ok(())
    }

    fn curved_face(&self, face: Instance, surface: Instance, rings: &[Vec<DVec3>]) -> Result<Mesh> {
        let agrees = face.agrees(self.ifc.ifc_face_surface.same_sense);
        let mut rings = rings.to_vec();
        if !agrees {
            rings.iter_mut().for_each(|ring| ring.reverse());
        }
        let (mut surface, points) = (self.surface(surface)?, rings.concat());
        // Some exporters place the curve of a swept surface, and then the surface as well.
        let mesh = [surface.place, DAffine3::IDENTITY].into_iter().find_map(|place| {
            surface.place = place;
            Some(Chart::new(&surface, &points, &self.tolerance))
                .filter(|chart| chart.bears(&points))?
                .face(&rings)
        });
        let mut mesh = mesh.ok_or_else(|| Reason::FlatFace.at(face))?;
        if !agrees {
            mesh.flip();
        }
        Ok(mesh)
    }

    /// A loop of one vertex has no points.
    fn bound(&self, bound: Instance, shell: &mut Shell) -> Result<Vec<DVec3>> {
        let ifc = &self.ifc;
        let border = bound.child(ifc.ifc_face_bound.bound)?;
        let mut ring = self.points_of(border, ifc.ifc_poly_loop.polygon)?;
        for edge in border.each(ifc.ifc_edge_loop.edge_list) {
            let edge = edge?;
            let element = edge.optional(ifc.ifc_oriented_edge.edge_element)?.unwrap_or(edge);
            let points = match shell.edges.entry(element.id()) {
                Entry::Occupied(known) => known.into_mut(),
                Entry::Vacant(new) => new.insert(self.edge(element)?),
            };
            self.spend(edge, points.len())?;
            let start = ring.len();
            ring.extend(points.iter());
            if !edge.agrees(ifc.ifc_oriented_edge.orientation) {
                ring[start..].reverse();
            }
        }
        if !bound.agrees(ifc.ifc_face_bound.orientation) {
            ring.reverse();
        }
        Ok(without_repeats(ring, true))
    }

    /// The points of any `IfcEdge`. Its vertices are its very ends.
    pub(crate) fn edge(&self, edge: Instance) -> Result<Vec<DVec3>> {
        let ifc = &self.ifc;
        if let Some(element) = edge.optional(ifc.ifc_oriented_edge.edge_element)? {
            return self.nested(edge, || self.edge(element));
        }
        let vertex = |end| self.point_of(edge.child(end)?, ifc.ifc_vertex_point.vertex_geometry);
        let ends = [vertex(ifc.ifc_edge.edge_start)?, vertex(ifc.ifc_edge.edge_end)?];
        let carrier = edge.optional(ifc.ifc_subedge.parent_edge)?.unwrap_or(edge);
        let Some(geometry) = carrier.optional(ifc.ifc_edge_curve.edge_geometry)? else {
            return Ok(ends.to_vec());
        };
        let curve = self.curve(geometry)?;
        let forward = carrier.agrees(ifc.ifc_edge_curve.same_sense);
        let pieces =
            Piece::between(&curve, ends.map(|end| curve.locate(end)), forward, self.tolerance.gap);
        let Ok(stretch) = chain(pieces, edge) else { return Ok(ends.to_vec()) };
        let samples = stretch.samples(domain(&stretch, edge)?, &self.tolerance);
        let inner =
            samples.iter().take(samples.len().saturating_sub(1)).skip(1).map(|sample| sample.point);
        Ok([ends[0]].into_iter().chain(inner).chain([ends[1]]).collect())
    }
}
