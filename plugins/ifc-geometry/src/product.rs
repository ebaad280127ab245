//! The shape of a product: which of its representations to show, and where.

use stepflow_geometry::DAffine3;
use stepflow_model::Instance;

use crate::curve::domain;
use crate::item::{Piece, paint};
use crate::placement::FURTHEST;
use crate::read::{Attributes, referrers};
use crate::{Form, Geometry, Part, Product, Reason, Result, Shape};

/// What a representation is for, the best to show first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Purpose {
    Body,
    /// Any other that has solids or surfaces.
    Substitute,
    /// Among others, the shape of an opening that its element already lacks.
    Reference,
    SpatialAxis,
    Drawing,
    Envelope,
}

impl Geometry {
    /// Whatever fails is left out, and listed in the shape's faults.
    pub fn shape(&self, product: Product) -> Shape {
        self.begin();
        let mut shape = Shape::default();
        if let Some(placement) = self.tolerate(self.world_placement(product.placement)) {
            let pieces = self.pieces(product, &placement);
            let parts = pieces
                .into_iter()
                .filter_map(|piece| self.tolerate(finished(piece.part, product.instance)));
            (shape.placement, shape.parts) = (placement, parts.collect());
        }
        shape.faults = self.work.faults.take();
        shape
    }

    fn pieces(&self, product: Product, placement: &DAffine3) -> Vec<Piece> {
        let instance = product.instance;
        // Their alignment shows them, and on their own they lack a height, or a place in plan.
        let ifc = &self.ifc;
        if instance.is_a(ifc.ifc_alignment_segment)
            || instance.is_a(ifc.ifc_alignment_horizontal)
            || instance.is_a(ifc.ifc_alignment_vertical)
            || instance.is_a(ifc.ifc_alignment_cant)
        {
            return Vec::new();
        }
        let mut pieces = self.best_representation(product.representation, Purpose::Envelope);
        if pieces.is_empty() && instance.is_a(ifc.ifc_alignment) {
            pieces.extend(self.tolerate(self.centre_line(instance)).flatten());
        }
        if pieces.is_empty() {
            return pieces;
        }
        let relations: Vec<_> = instance.model().referrers(instance.id()).collect();
        self.cut_openings(instance, &relations, placement, &mut pieces);
        if pieces.iter().any(|piece| piece.part.colour.is_none()) {
            paint(&mut pieces, self.material_colour(&relations));
        }
        pieces
    }

    /// The pieces of the best representation that has any items, down to the `worst` purpose.
    pub(crate) fn best_representation(
        &self,
        shape: Option<Instance>,
        worst: Purpose,
    ) -> Vec<Piece> {
        let ifc = &self.ifc;
        let all = shape
            .into_iter()
            .flat_map(|shape| shape.each(ifc.ifc_product_representation.representations));
        let all = all.filter_map(|representation| self.tolerate(representation));
        let filled =
            all.filter(|one| !one.value(ifc.ifc_representation.items).members().is_empty());
        let ranked: Vec<_> = filled.map(|one| (self.purpose(one), one)).collect();
        let Some(&(purpose, best)) =
            ranked.iter().min_by_key(|one| one.0).filter(|best| best.0 <= worst)
        else {
            return Vec::new();
        };
        // Several bodies are alternatives if their contexts differ, and add up if not.
        let context = |one: Instance| one.get(ifc.ifc_representation.context_of_items).reference();
        let mut pieces = Vec::new();
        for &(own, one) in &ranked {
            if one.id() == best.id()
                || (own, purpose) == (Purpose::Body, Purpose::Body) && context(one) == context(best)
            {
                self.add_representation(one, &mut pieces);
            }
        }
        pieces
    }

    fn purpose(&self, representation: Instance) -> Purpose {
        let names = self.ifc.ifc_representation;
        let context = || {
            representation
                .follow(names.context_of_items)?
                .get(self.ifc.ifc_representation_context.context_identifier)
                .text()
        };
        let identifier =
            representation.value(names.representation_identifier).text().or_else(context);
        let kind = representation.value(names.representation_type).text();
        let among = |text: Option<&str>, words: &[&str]| {
            text.is_some_and(|text| words.iter().any(|word| word.eq_ignore_ascii_case(text)))
        };
        let is = |words: &[&str]| among(identifier, words) || among(kind, words);
        match () {
            () if among(identifier, &["Body"]) => Purpose::Body,
            () if is(&["Box", "BoundingBox", "Clearance", "Lighting", "CoG"]) => Purpose::Envelope,
            () if is(&["Reference"]) => Purpose::Reference,
            () if is(&["Curve3D"]) => Purpose::SpatialAxis,
            () if is(&["Axis", "FootPrint", "Plan", "Profile", "Annotation", "Annotation2D"]) => {
                Purpose::Drawing
            }
            () if is(&["Curve", "Curve2D", "GeometricSet", "GeometricCurveSet", "Point"]) => {
                Purpose::Drawing
            }
            () => Purpose::Substitute,
        }
    }

    fn centre_line(&self, alignment: Instance) -> Result<Option<Piece>> {
        let Some(curve) = self.alignment(alignment)? else { return Ok(None) };
        let samples = self.samples(&curve, domain(&curve, alignment)?, alignment)?;
        self.piece(
            alignment,
            Form::Lines(vec![samples.iter().map(|sample| sample.point).collect()]),
        )
        .map(Some)
    }

    /// What something is a part of.
    pub(crate) fn whole<'m>(&self, part: Instance<'m>) -> Option<Instance<'m>> {
        let names = self.ifc.ifc_rel_aggregates;
        let mut wholes =
            referrers(part, names).filter_map(|relation| relation.follow(names.relating_object));
        wholes.find(|whole| whole.id() != part.id())
    }
}

/// Scenes cannot shear, as unevenly scaled maps inside each other may: such a part gets its own form.
fn finished(part: Part, product: Instance) -> Result<Part> {
    let matrix = part.transform.matrix3;
    let reach = (matrix.abs().to_cols_array().into_iter())
        .chain(part.transform.translation.abs().to_array());
    if !reach.into_iter().all(|size| size < FURTHEST) || matrix.determinant() == 0.0 {
        return Err(Reason::OutOfRange.at(product));
    }
    let [x, y, z] = [matrix.x_axis, matrix.y_axis, matrix.z_axis].map(|axis| axis.normalize());
    if [x.dot(y), y.dot(z), z.dot(x)].iter().all(|cosine| cosine.abs() < 1e-7) {
        return Ok(part);
    }
    Ok(Part {
        colour: part.colour,
        ..Part::around(Form::clone(&part.form).transformed(&part.transform))
    })
}
