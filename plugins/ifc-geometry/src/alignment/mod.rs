//! The centre lines of roads and railways. IFC gives them in three ways: as curves (here), as
//! design parameters (`layout`), and as IFC4X1 did (`early`).

mod early;
mod layout;
mod segment;

use std::rc::Rc;

use stepflow_geometry::DAffine3;
use stepflow_geometry::curve::{Cant, CantChange, Canted, Elevated, Piece};
use stepflow_model::Instance;

use crate::curve::{Shared, shared};
use crate::read::Attributes;
use crate::{Geometry, Result};

impl Geometry {
    pub(crate) fn gradient_curve(&self, curve: Instance) -> Result<Shared> {
        let names = self.ifc.ifc_gradient_curve;
        let profile = curve.each(names.segments).map(|segment| self.curve_segment(segment?));
        let profile = profile.collect::<Result<_>>()?;
        shared(Elevated::new(self.curve(curve.child(names.base_curve)?)?, profile), curve)
    }

    /// The placement of each segment gives the cant at its start, and that of the next one the cant
    /// at its end. In between, the cant changes as the curvature of the parent curve does.
    pub(crate) fn reference_curve(&self, curve: Instance) -> Result<Shared> {
        let (names, of_segment) =
            (self.ifc.ifc_segmented_reference_curve, self.ifc.ifc_curve_segment);
        let segments = curve.children(names.segments)?;
        let placement = |s: &Instance| {
            self.position(*s, s.whichever(&[of_segment.placement, of_segment.start_placement]))
        };
        let mut places: Vec<_> = segments.iter().map(placement).collect::<Result<_>>()?;
        places.extend(curve.optional(names.end_point)?.map(|end| self.axes(end)).transpose()?);
        let mut changes = Vec::new();
        for (at, &segment) in segments.iter().enumerate() {
            let piece = self.curve_segment(segment)?;
            let (start, end) = (places[at], *places.get(at + 1).unwrap_or(&places[at]));
            if piece.span() > 0.0 {
                let distances = [start.translation.x, start.translation.x + piece.span()];
                changes.push(CantChange {
                    distances,
                    cants: [start, end].map(cant),
                    progress: progress(piece),
                });
            }
        }
        Ok(Rc::new(Canted { base: self.curve(curve.child(names.base_curve)?)?, changes }))
    }
}

/// The location is a distance and a height. The axis is given ahead, to the left and up.
fn cant(place: DAffine3) -> Cant {
    Cant { lift: place.translation.y, roll: libm::atan2(-place.z_axis.y, place.z_axis.z) }
}

fn progress(piece: Piece) -> Box<dyn Fn(f64) -> f64> {
    let (start, end) = (piece.curvature(0.0), piece.curvature(1.0));
    if (end - start).abs() * piece.span() > 1e-8 {
        Box::new(move |share| (piece.curvature(share) - start) / (end - start))
    } else {
        Box::new(|share| share)
    }
}
