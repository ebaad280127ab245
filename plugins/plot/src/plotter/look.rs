use stepflow_drawing::{Item, Layer, LineType, PenAspect, Shared};

use crate::Tint;

/// An item's layer and pen, with all that they inherit filled in.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(super) struct Look {
    pub layer: Shared<Layer>,
    pub tint: Tint,
    pub line_type: Option<Shared<LineType>>,
    weight_in_microns: Option<u32>,
    opacity_in_percent: u8,
}

impl Look {
    pub fn of(item: &Item, placer: Option<&Self>) -> Self {
        let layer = match placer {
            Some(placer) if item.layer.follows_insert() => &placer.layer,
            _ => &item.layer,
        };
        let (own, of_layer) = (&item.pen, &layer.pen);
        // `Some(None)` where an item inherits from an insert that it does not have.
        let inherits = |aspect| own.from_insert.contains(&aspect).then_some(placer);
        let microns = |weight: Option<f64>| weight.map(|weight| (weight * 1000.0).round() as u32);
        let percent = |opacity: Option<f64>| (opacity.unwrap_or(1.0) * 100.0).round() as u8;
        Self {
            layer: layer.clone(),
            tint: match (own.colour, inherits(PenAspect::Colour)) {
                (None, Some(placer)) => placer.map_or(Tint::Foreground, |placer| placer.tint),
                (own, _) => own.or(of_layer.colour).map_or(Tint::Foreground, Tint::from),
            },
            line_type: match (&own.line_type, inherits(PenAspect::LineType)) {
                (None, Some(placer)) => placer.and_then(|placer| placer.line_type.clone()),
                (own, _) => own.as_ref().or(of_layer.line_type.as_ref()).cloned(),
            },
            weight_in_microns: match (own.weight, inherits(PenAspect::Weight)) {
                (None, Some(placer)) => placer.and_then(|placer| placer.weight_in_microns),
                (own, _) => microns(own.or(of_layer.weight)),
            },
            opacity_in_percent: match (own.opacity, inherits(PenAspect::Opacity)) {
                (None, Some(placer)) => placer.map_or(100, |placer| placer.opacity_in_percent),
                (own, _) => percent(own.or(of_layer.opacity)).min(100),
            },
        }
    }

    pub fn weight(&self) -> Option<f64> {
        self.weight_in_microns.map(|microns| f64::from(microns) / 1000.0)
    }

    pub fn opacity(&self) -> f64 {
        f64::from(self.opacity_in_percent) / 100.0
    }
}
