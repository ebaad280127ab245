//! From representation items to the parts of a shape, in metres.

use std::rc::Rc;

use stepflow_dictionary::AttributeId;
use stepflow_geometry::sweep::Prism;
use stepflow_geometry::{Bounds, DAffine3, DVec3, Mesh, without_repeats};
use stepflow_model::Instance;

use crate::placement::FURTHEST;
use crate::read::Attributes;
use crate::surface::flat_face;
use crate::work::POINTS_PER_STEP;
use crate::{Colour, Fault, Form, FormKey, Geometry, Part, Reason, Result};

/// A form that is further from its origin than this many metres is given a new one.
const NEAR: f64 = 128.0;

/// A part, with what cutting it needs to know.
#[derive(Clone)]
pub struct Piece {
    pub part: Part,
    /// The same form as an extrusion, if it is one.
    pub prism: Option<Rc<Prism>>,
}

/// What a representation map comes to.
pub struct Mapped {
    pieces: Vec<Piece>,
    faults: Vec<Fault>,
}

impl Geometry {
    pub(crate) fn add_representation(&self, representation: Instance, out: &mut Vec<Piece>) {
        self.add_items(representation, self.ifc.ifc_representation.items, out);
    }

    /// An item that fails is reported and left out.
    fn add_items(&self, owner: Instance, items: AttributeId, out: &mut Vec<Piece>) {
        for item in owner.each(items) {
            self.tolerate(item.and_then(|item| self.add_item(item, out)));
        }
    }

    fn add_item(&self, item: Instance, out: &mut Vec<Piece>) -> Result<()> {
        let (ifc, first) = (&self.ifc, out.len());
        let members = item.whichever(&[
            ifc.ifc_geometric_set.elements,
            ifc.ifc_shell_based_surface_model.sbsm_boundary,
            ifc.ifc_face_based_surface_model.fbsm_faces,
            ifc.ifc_path.edge_list,
        ]);
        if item.is_a(ifc.ifc_mapped_item) {
            self.nested(item, || self.add_mapped(item, out))?;
        } else if item.value(members).is_set() {
            self.nested(item, || {
                self.add_items(item, members, out);
                Ok(())
            })?;
        } else {
            self.add_forms(item, out)?;
        }
        if out[first..].iter().any(|piece| piece.part.colour.is_none()) {
            paint(&mut out[first..], self.item_colour(item));
        }
        Ok(())
    }

    fn add_mapped(&self, item: Instance, out: &mut Vec<Piece>) -> Result<()> {
        let (names, of_map) = (self.ifc.ifc_mapped_item, self.ifc.ifc_representation_map);
        let map = item.child(names.mapping_source)?;
        let target =
            item.optional(names.mapping_target)?.map(|target| self.operator(target)).transpose()?;
        let place =
            self.in_metres(target.unwrap_or_default() * self.position(map, of_map.mapping_origin)?);
        let mapped = self.maps.get(map).map_or_else(|| self.map(map), Ok)?;
        self.spend(
            item,
            POINTS_PER_STEP.saturating_mul(mapped.pieces.len() + mapped.faults.len()),
        )?;
        mapped.faults.iter().for_each(|fault| self.report(fault.clone()));
        out.extend(mapped.pieces.iter().cloned().map(|mut piece| {
            piece.part.transform = place * piece.part.transform;
            piece
        }));
        Ok(())
    }

    fn map(&self, map: Instance) -> Result<Rc<Mapped>> {
        let representation = map.child(self.ifc.ifc_representation_map.mapped_representation)?;
        let (earlier, mut pieces) = (self.work.faults.take(), Vec::new());
        self.work.maps_entered.update(|depth| depth + 1);
        self.add_representation(representation, &mut pieces);
        self.work.maps_entered.update(|depth| depth - 1);
        let faults = self.work.faults.replace(earlier);
        let points = pieces.iter().map(|piece| piece.part.form.points().count()).sum();
        // Another product may have more of its limits left.
        let is_cut_short = faults.iter().any(|fault| fault.reason == Reason::TooManyPoints);
        let mapped = Rc::new(Mapped { pieces, faults });
        Ok(if is_cut_short { mapped } else { self.maps.keep(map, mapped, points) })
    }

    fn add_forms(&self, item: Instance, out: &mut Vec<Piece>) -> Result<()> {
        self.spend(item, POINTS_PER_STEP)?;
        let prism = self.prism(item)?;
        let forms = match &prism {
            Some(prism) => vec![(Form::Mesh(prism.mesh()), None)],
            None if item.is_a(self.ifc.ifc_tessellated_face_set) => self.coloured_faces(item)?,
            None => vec![(self.form(item)?, None)],
        };
        for (index, (form, colour)) in (0..).zip(forms) {
            let mut piece = self.piece(item, form)?;
            let scale = DAffine3::from_scale(DVec3::splat(self.units.metres));
            piece.prism = prism
                .as_ref()
                .map(|prism| Rc::new(prism.transformed(&(piece.part.transform.inverse() * scale))));
            piece.part.key =
                (self.work.maps_entered.get() > 0).then_some(FormKey { item: item.id(), index });
            piece.part.colour = colour;
            out.push(piece);
        }
        Ok(())
    }

    fn form(&self, item: Instance) -> Result<Form> {
        let (ifc, area) = (&self.ifc, self.ifc.ifc_annotation_fill_area);
        Ok(match item {
            _ if item.is_a(ifc.ifc_curve) || item.is_a(ifc.ifc_curve_segment) => {
                Form::Lines(vec![self.polyline(item)?])
            }
            _ if item.is_a(ifc.ifc_edge) => Form::Lines(vec![self.edge(item)?]),
            _ if item.is_a(ifc.ifc_bounding_box) => Form::Lines(self.box_edges(item)?),
            _ if item.is_a(area) => {
                let curves =
                    [vec![item.child(area.outer_boundary)?], item.children(area.inner_boundaries)?];
                Form::Mesh(flat_face(&self.rings(&curves.concat())?))
            }
            _ => Form::Mesh(self.mesh(item)?),
        })
    }

    fn box_edges(&self, item: Instance) -> Result<Vec<Vec<DVec3>>> {
        let names = self.ifc.ifc_bounding_box;
        let corner = self.point_of(item, names.corner)?;
        let size =
            DVec3::new(item.real(names.x_dim)?, item.real(names.y_dim)?, item.real(names.z_dim)?);
        let around = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0], [0.0, 0.0]];
        let [bottom, top] =
            [0.0, 1.0].map(|z| around.map(|[x, y]| corner + size * DVec3::new(x, y, z)).to_vec());
        let posts: Vec<_> = (0..4).map(|at| vec![bottom[at], top[at]]).collect();
        Ok([vec![bottom, top], posts].concat())
    }

    /// Cleans a form, turns it into metres, and brings it near its origin.
    pub(crate) fn piece(&self, source: Instance, mut form: Form) -> Result<Piece> {
        match &mut form {
            Form::Mesh(mesh) => mesh.compact(),
            Form::Lines(lines) => {
                lines
                    .iter_mut()
                    .for_each(|line| *line = without_repeats(std::mem::take(line), false));
                lines.retain(|line| line.len() > 1);
            }
        }
        if form.points().next().is_none() {
            return Err(Reason::Degenerate.at(source));
        }
        let metres = self.units.metres;
        if !form.points().all(|point| (point.abs() * metres).cmplt(DVec3::splat(FURTHEST)).all()) {
            return Err(Reason::OutOfRange.at(source));
        }
        let form = form.transformed(&DAffine3::from_scale(DVec3::splat(metres)));
        Ok(Piece { part: Part::around(form), prism: None })
    }
}

/// Gives a colour to the pieces that have none.
pub fn paint(pieces: &mut [Piece], colour: Option<Colour>) {
    pieces.iter_mut().for_each(|piece| piece.part.colour = piece.part.colour.or(colour));
}

impl Part {
    /// A part that is this form, with the form brought near its origin.
    pub(crate) fn around(mut form: Form) -> Self {
        let centre = Bounds::of(form.points()).centre();
        let mut transform = DAffine3::IDENTITY;
        if centre.length() > NEAR {
            transform.translation = (centre / NEAR).round() * NEAR;
            form = form.transformed(&transform.inverse());
        }
        Self { key: None, transform, colour: None, form: Rc::new(form) }
    }
}

impl Form {
    pub(crate) fn points(&self) -> impl Iterator<Item = DVec3> {
        let lists = match self {
            Self::Mesh(mesh) => std::slice::from_ref(&mesh.positions),
            Self::Lines(lines) => lines.as_slice(),
        };
        lists.iter().flatten().copied()
    }

    pub(crate) fn transformed(self, transform: &DAffine3) -> Self {
        match self {
            Self::Mesh(mesh) => Self::Mesh(mesh.transformed(transform)),
            Self::Lines(mut lines) => {
                lines
                    .iter_mut()
                    .flatten()
                    .for_each(|point| *point = transform.transform_point3(*point));
                Self::Lines(lines)
            }
        }
    }

    pub(crate) fn mesh(&self) -> Option<&Mesh> {
        match self {
            Self::Mesh(mesh) => Some(mesh),
            Self::Lines(_) => None,
        }
    }
}
