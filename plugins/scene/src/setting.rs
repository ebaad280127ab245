//! What holds for the whole scene, in the form in which it serialises.

use serde::Serialize;
use stepflow_plugin::Instance;

use crate::Scene;
use crate::properties::{Sets, as_map};

/// The source's schema and units, and the scene's place on the earth.
#[derive(Serialize)]
pub struct Setting<'s> {
    #[serde(skip_serializing_if = "Option::is_none")]
    schema: Option<&'s str>,
    #[serde(skip_serializing_if = "Vec::is_empty", serialize_with = "as_map")]
    units: Vec<(&'s str, Unit<'s>)>,
    #[serde(skip_serializing_if = "Option::is_none")]
    georeference: Option<Georeference<'s>>,
}

#[derive(Serialize)]
struct Unit<'s> {
    symbol: Option<&'s str>,
    si: Option<f64>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Georeference<'s> {
    crs: Option<&'s str>,
    map_origin: Option<Vec<Option<f64>>>,
    rotation: Option<f64>,
    scale: Option<f64>,
    true_north: Option<f64>,
    latitude: Option<f64>,
    longitude: Option<f64>,
    elevation: Option<f64>,
    #[serde(flatten)]
    details: Sets<'s>,
}

impl Scene<'_> {
    pub fn setting(&self) -> Option<Setting<'_>> {
        let (names, unit) = (self.names.setting, self.names.source_unit);
        let setting = self.model.instances_of(names).next()?;
        let units = setting.follow_all(names.units).filter_map(|of| {
            let (symbol, si) = (of.get(unit.symbol).text(), of.get(unit.in_si_units).real());
            Some((of.get(unit.quantity).text()?, Unit { symbol, si }))
        });
        Some(Setting {
            schema: setting.get(names.source_schema).text(),
            units: units.collect(),
            georeference: setting.follow(names.georeference).map(|of| self.georeference(of)),
        })
    }

    fn georeference<'s>(&'s self, instance: Instance<'s>) -> Georeference<'s> {
        let names = self.names.georeference;
        let number = |attribute| instance.get(attribute).real();
        let origin = Some(instance.get(names.map_origin)).filter(|origin| origin.is_set());
        Georeference {
            crs: instance.get(names.crs).text(),
            map_origin: origin.map(|origin| origin.members().map(|at| at.real()).collect()),
            rotation: number(names.rotation),
            scale: number(names.scale),
            true_north: number(names.true_north),
            latitude: number(names.latitude),
            longitude: number(names.longitude),
            elevation: number(names.elevation),
            details: Sets::merged(&self.names, instance.follow_all(names.details)),
        }
    }
}
