//! Cutting openings from the pieces of an element.

use stepflow_geometry::boolean::Operation;
use stepflow_geometry::sweep::Prism;
use stepflow_geometry::{Bounds, DAffine3, Mesh};
use stepflow_model::Instance;

use crate::item::Piece;
use crate::product::Purpose;
use crate::read::Attributes;
use crate::{Form, GAP, Geometry, Part, Result};

/// A solid in the coordinates of the element.
struct Solid {
    mesh: Mesh,
    prism: Option<Prism>,
    bounds: Bounds,
}

impl Solid {
    fn of(piece: &Piece, place: &DAffine3) -> Option<Self> {
        let place = *place * piece.part.transform;
        let mut mesh = piece.part.form.mesh()?.clone().transformed(&place);
        if piece.prism.is_none() {
            mesh.orient(GAP / 16.0);
        }
        Some(Self {
            bounds: mesh.bounds(),
            mesh,
            prism: piece.prism.as_ref().map(|prism| prism.transformed(&place)),
        })
    }
}

impl Geometry {
    /// `relations` are the instances that refer to the element.
    pub(crate) fn cut_openings(
        &self,
        element: Instance,
        relations: &[Instance],
        placement: &DAffine3,
        pieces: &mut Vec<Piece>,
    ) {
        let into_element = placement.inverse();
        let openings = self.openings(element, relations).into_iter();
        let cutters =
            openings.filter_map(|opening| self.tolerate(self.cutters(opening, &into_element)));
        let cutters: Vec<_> = cutters.flatten().collect();
        if !cutters.is_empty() {
            pieces.retain_mut(|piece| self.cut(element, piece, &cutters));
        }
    }

    /// Those of the element, and of the elements that it is a part of.
    fn openings<'m>(&self, element: Instance<'m>, relations: &[Instance<'m>]) -> Vec<Instance<'m>> {
        let (voids, aggregates) = (self.ifc.ifc_rel_voids_element, self.ifc.ifc_rel_aggregates);
        let (mut openings, mut hosts, mut relations) =
            (Vec::new(), vec![element], relations.to_vec());
        while let Some(&host) = hosts.last() {
            let voiding = relations
                .iter()
                .filter(|r| r.get(voids.relating_building_element).reference() == Some(host.id()));
            openings.extend(voiding.filter_map(|relation| {
                self.tolerate(relation.child(voids.related_opening_element))
            }));
            let wholes = relations
                .iter()
                .filter(|r| r.is_a(aggregates))
                .filter_map(|r| r.follow(aggregates.relating_object));
            let mut unseen =
                wholes.filter(|whole| hosts.iter().all(|host| host.id() != whole.id()));
            let Some(whole) = unseen.find(|whole| whole.is_a(self.ifc.ifc_element)) else { break };
            hosts.push(whole);
            relations = whole.model().referrers(whole.id()).collect();
        }
        openings
    }

    fn cutters(&self, opening: Instance, into_element: &DAffine3) -> Result<Vec<Solid>> {
        let names = self.ifc.ifc_product;
        let place =
            *into_element * self.world_placement(opening.optional(names.object_placement)?)?;
        let pieces =
            self.best_representation(opening.optional(names.representation)?, Purpose::Substitute);
        Ok(pieces.iter().filter_map(|piece| Solid::of(piece, &place)).collect())
    }

    /// Returns whether anything is left of the piece.
    fn cut(&self, element: Instance, piece: &mut Piece, cutters: &[Solid]) -> bool {
        let Some(mesh) = piece.part.form.mesh() else { return true };
        let reach = mesh.bounds().transformed(&piece.part.transform).grown(-GAP / 2.0);
        let mut near: Vec<_> =
            cutters.iter().filter(|cutter| cutter.bounds.meets(&reach)).collect();
        if near.is_empty() {
            return true;
        }
        let Some(Solid { mut mesh, prism, .. }) = Solid::of(piece, &DAffine3::IDENTITY) else {
            return true;
        };
        if let Some(mut prism) = prism {
            let count = near.len();
            near.retain(|cutter| {
                !cutter.prism.as_ref().is_some_and(|cutter| prism.pierce(cutter, GAP))
            });
            if near.len() < count {
                mesh = prism.mesh();
            }
        }
        if !near.is_empty() {
            let meshes: Vec<_> =
                [&mesh].into_iter().chain(near.iter().map(|cutter| &cutter.mesh)).collect();
            let Some(rest) = self.combine(element, Operation::Difference, &meshes, GAP) else {
                return true;
            };
            mesh = rest;
        }
        if mesh.is_empty() {
            return false;
        }
        *piece = Piece {
            part: Part { colour: piece.part.colour, ..Part::around(Form::Mesh(mesh)) },
            prism: None,
        };
        true
    }
}
