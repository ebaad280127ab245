//! Curves that are stretches of other curves.

use std::rc::Rc;

use stepflow_dictionary::AttributeId;
use stepflow_geometry::DVec3;
use stepflow_geometry::curve::{Ellipse, Piece, Polyline};
use stepflow_model::{Instance, Value};

use super::{Shared, chain, domain, shared};
use crate::placement::is_length;
use crate::read::{Attributes, index, number};
use crate::{Geometry, Reason, Result};

impl Geometry {
    pub(super) fn trimmed(&self, trimmed: Instance) -> Result<Vec<Piece>> {
        let names = self.ifc.ifc_trimmed_curve;
        let basis = trimmed.child(names.basis_curve)?;
        let (curve, unit) = (self.curve(basis)?, self.parameter_unit(basis));
        // A point needs no unit, and exporters get the units of parameters wrong.
        let trim = |attribute: AttributeId| {
            let mut choices = trimmed.value(attribute).members();
            let parameter = choices.clone().find_map(number).map(|parameter| parameter * unit);
            let Some(point) = choices.find(|choice| choice.reference().is_some()) else {
                return parameter.ok_or_else(|| trimmed.bad(attribute));
            };
            let point = self.point(trimmed.resolve(attribute, point)?)?;
            let nearest = curve.locate(point);
            let is_off = curve.point(nearest).distance(point) > self.tolerance.chord;
            let prefers_parameter =
                trimmed.value(names.master_representation).item() == Some("PARAMETER");
            Ok(parameter.filter(|_| is_off && prefers_parameter).unwrap_or(nearest))
        };
        let range = [trim(names.trim1)?, trim(names.trim2)?];
        let pieces = Piece::between(
            &curve,
            range,
            trimmed.agrees(names.sense_agreement),
            self.tolerance.gap,
        );
        let in_file_units = |piece: Piece| {
            let span = piece.span() / unit;
            piece.spanning(span)
        };
        Ok(pieces.into_iter().map(in_file_units).collect())
    }

    pub(super) fn indexed(&self, curve: Instance) -> Result<Shared> {
        let names = self.ifc.ifc_indexed_poly_curve;
        let points = self.point_list(curve.child(names.points)?)?;
        let segments = curve.value(names.segments).members();
        if segments.is_empty() {
            return shared(Polyline::new(points), curve);
        }
        let piece = |segment: Value| {
            let corners = segment.members().map(|at| Some(points[index(at, points.len())?]));
            let corners: Vec<DVec3> = corners.collect::<Option<_>>()?;
            let is_arc = matches!(segment, Value::Typed(typed) if typed.name() == "IFCARCINDEX");
            let arc =
                corners.first_chunk().filter(|_| is_arc).and_then(|&three| Ellipse::through(three));
            let sides = corners.len().saturating_sub(1) as f64;
            Some(match arc {
                Some((circle, sweep)) => Piece::new(Rc::new(circle), [0.0, sweep]),
                None => Piece::new(Rc::new(Polyline::new(corners)?), [0.0, sides]),
            })
        };
        let pieces: Option<_> = segments.map(piece).collect();
        chain(pieces.ok_or_else(|| curve.bad(names.segments))?, curve)
    }

    pub(super) fn composite(&self, curve: Instance) -> Result<Shared> {
        let mut pieces: Vec<Piece> = Vec::new();
        for segment in curve.children(self.ifc.ifc_composite_curve.segments)? {
            if segment.is_a(self.ifc.ifc_curve_segment) {
                pieces.push(self.curve_segment(segment)?);
                continue;
            }
            match self.composite_segment(segment) {
                Ok(piece) => self.join(&mut pieces, piece),
                // Its neighbours meet without it.
                Err(fault) if fault.reason == Reason::Degenerate => {}
                Err(fault) => return Err(fault),
            }
        }
        chain(pieces, curve)
    }

    fn composite_segment(&self, segment: Instance) -> Result<Piece> {
        let names = self.ifc.ifc_composite_curve_segment;
        let parent = segment.child(names.parent_curve)?;
        let curve = self.curve(parent)?;
        let range = domain(&curve, parent)?;
        let span = (range[1] - range[0]) / self.parameter_unit(parent);
        let span = segment
            .real_or(self.ifc.ifc_reparametrised_composite_curve_segment.param_length, span)?;
        let piece = Piece::new(curve, range).spanning(span);
        Ok(if segment.agrees(names.same_sense) { piece } else { piece.reversed() })
    }

    /// Adds a piece the way round in which it meets the last, whatever its sense is said to be.
    fn join(&self, pieces: &mut Vec<Piece>, mut piece: Piece) {
        if let Some(last) = pieces.last() {
            let apart = |end: f64, start: f64| last.point(end).distance(piece.point(start));
            let as_given = apart(1.0, 0.0);
            let fits =
                |end, start| as_given > self.tolerance.gap && apart(end, start) < 0.01 * as_given;
            let turns = [(1.0, 1.0), (0.0, 0.0), (0.0, 1.0)].into_iter();
            let mut turns = turns.filter(|&(end, _)| end == 1.0 || pieces.len() == 1);
            if let Some((end, start)) = turns.find(|&(end, start)| fits(end, start)) {
                if end == 0.0 {
                    pieces[0] = pieces[0].clone().reversed();
                }
                if start == 1.0 {
                    piece = piece.reversed();
                }
            }
        }
        pieces.push(piece);
    }

    /// An `IfcCurveSegment`: a stretch of its parent, moved to its placement.
    pub(crate) fn curve_segment(&self, segment: Instance) -> Result<Piece> {
        let names = self.ifc.ifc_curve_segment;
        let parent = segment.child(names.parent_curve)?;
        let (start, length) =
            (segment.value(names.segment_start), segment.value(names.segment_length));
        let amount = segment.real(names.segment_length)?;
        let curve =
            if self.is_spiral(parent) { self.spiral(parent, amount)? } else { self.curve(parent)? };
        let from = self.measure(&curve, parent, start, true).unwrap_or(0.0);
        let to = match amount {
            0.0 => from,
            _ if is_length(length, true) => curve.parameter(curve.distance(from) + amount),
            _ => from + amount * self.parameter_unit(parent),
        };
        let place =
            self.position(segment, segment.whichever(&[names.placement, names.start_placement]))?;
        let piece = Piece::new(curve, [from, to]).starting_at(place);
        let length = piece.length();
        Ok(piece.spanning(length))
    }
}
