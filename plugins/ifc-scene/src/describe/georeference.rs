//! Where the model lies on the earth.

use stepflow_plugin::{EntityId, Id, Instance, Loss, Model, Value};

use super::{Describer, units};

/// In metres and degrees.
struct MapPlacement {
    origin: Option<[f64; 3]>,
    rotation: Option<f64>,
    scale: Option<f64>,
}

impl Describer<'_> {
    pub(super) fn georeference(&mut self, model: &Model, project: Option<Instance>) -> Option<Id> {
        let (ifc, names) = (self.ifc, self.scene.georeference);
        let (conversion, crs) = self.map_records(model);
        let site = model
            .instances_of(ifc.ifc_site)
            .find(|site| site.get(ifc.ifc_site.ref_latitude).is_set());
        project.into_iter().for_each(|project| self.report_world_systems(project));
        let true_north = project.and_then(|project| self.true_north(project));
        if conversion.is_none() && crs.is_none() && site.is_none() && true_north.is_none() {
            return None;
        }

        let MapPlacement { origin, rotation, scale } = self.map_placement(conversion, crs);
        let crs_name = crs.and_then(|crs| self.field(crs, "Name").text());
        let of_site = |attribute| site.map_or(Value::Unset, |site| site.get(attribute));
        let elevation =
            of_site(ifc.ifc_site.ref_elevation).real().map(|at| self.units.in_metres(at));

        let details: Vec<_> =
            [conversion, crs].into_iter().flatten().filter_map(|r| self.detail(r)).collect();
        let made = (self.out.add(names).set(names.crs, crs_name))
            .set(names.map_origin, origin)
            .set(names.rotation, rotation)
            .set(names.scale, scale)
            .set(names.true_north, true_north)
            .set(names.latitude, degrees(of_site(ifc.ifc_site.ref_latitude)))
            .set(names.longitude, degrees(of_site(ifc.ifc_site.ref_longitude)))
            .set(names.elevation, elevation)
            .set(names.details, details);
        Some(made.finish())
    }

    fn map_placement(&self, conversion: Option<Instance>, crs: Option<Instance>) -> MapPlacement {
        let number = |name: &str| self.field(conversion?, name).real();
        let model_unit = self.units.in_metres(1.0);
        let map_unit = crs.and_then(|crs| crs.follow(self.ifc.ifc_projected_crs.map_unit));
        let map_unit = map_unit.and_then(|unit| units::read(self.ifc, unit)?.in_si_units);
        let map_unit = map_unit.unwrap_or(model_unit);
        let height = number("OrthogonalHeight").unwrap_or(0.0);
        let origin = number("Eastings").zip(number("Northings")).map(|(x, y)| [x, y, height]);
        let x_axis = number("XAxisAbscissa").zip(number("XAxisOrdinate"));
        MapPlacement {
            origin: origin.map(|origin| origin.map(|at| units::scaled(at, map_unit))),
            rotation: x_axis.map(|(east, north)| libm::atan2(north, east).to_degrees()),
            scale: number("Scale").map(|scale| true_scale(scale, map_unit / model_unit)),
        }
    }

    /// The conversion to the map, and the map's system. IFC2X3 has them as property sets.
    fn map_records<'m>(&self, model: &'m Model) -> (Option<Instance<'m>>, Option<Instance<'m>>) {
        let (ifc, operation) = (self.ifc, self.ifc.ifc_coordinate_operation);
        if EntityId::from(operation) != EntityId::ABSENT {
            let conversion = model.instances_of(operation).next();
            let crs =
                conversion.and_then(|conversion| self.follow(conversion, operation.target_crs));
            return (conversion, crs.or_else(|| model.instances_of(ifc.ifc_projected_crs).next()));
        }
        let holders = model.instances_of(ifc.ifc_project).chain(model.instances_of(ifc.ifc_site));
        let sets = holders.filter_map(|holder| self.survey.get(holder.id()));
        let sets: Vec<_> =
            sets.flat_map(|item| &item.property_sets).filter_map(|&id| model.get(id)).collect();
        let named = |wanted: &str| {
            sets.iter()
                .copied()
                .find(|&set| ifc.name(set).is_some_and(|n| n.eq_ignore_ascii_case(wanted)))
        };
        (named("ePSet_MapConversion"), named("ePSet_ProjectedCRS"))
    }

    /// A property of a set, or an attribute of anything else.
    fn field<'m>(&self, record: Instance<'m>, name: &str) -> Value<'m> {
        let ifc = self.ifc;
        let value = if record.is_a(ifc.ifc_property_set) {
            let mut properties = record.follow_all(ifc.ifc_property_set.has_properties);
            let found = properties.find(|p| p.get(ifc.ifc_property.name).text() == Some(name));
            found.map(|property| property.get(ifc.ifc_property_single_value.nominal_value))
        } else {
            let attribute =
                record.kind().entity().and_then(|e| self.dictionary.attribute_named(e, name));
            attribute.map(|attribute| record.get(attribute))
        };
        value.unwrap_or(Value::Unset)
    }

    fn detail(&mut self, record: Instance) -> Option<Id> {
        if record.is_a(self.ifc.ifc_property_set) {
            return self.property_set(record);
        }
        let operation = self.ifc.ifc_coordinate_operation;
        self.record(record, |attribute| {
            ![operation.source_crs, operation.target_crs].contains(&attribute)
        })
    }

    /// Programs disagree on whether such a system moves the model or only says where it lies.
    fn report_world_systems(&self, project: Instance) {
        let ifc = self.ifc;
        for context in project.follow_all(ifc.ifc_project.representation_contexts) {
            let system = ifc.ifc_geometric_representation_context.world_coordinate_system;
            let Some(system) = context.follow(system) else { continue };
            let departs = |part: &str, numbers: &str, free_axis: Option<usize>| {
                let part = self.field(system, part).reference();
                let part = part.and_then(|id| system.model().get(id));
                let numbers = part.map_or(Value::Unset, |part| self.field(part, numbers));
                numbers.members().filter_map(Value::real).enumerate().any(|(axis, number)| {
                    if Some(axis) == free_axis { number <= 0.0 } else { number.abs() > 1e-9 }
                })
            };
            if departs("Location", "Coordinates", None)
                || departs("RefDirection", "DirectionRatios", Some(0))
                || departs("Axis", "DirectionRatios", Some(2))
            {
                let reason = "coordinates are given within it, not moved by it";
                self.step.context.lose(Loss::dropped("WorldCoordinateSystem", reason).at(context));
            }
        }
    }

    fn true_north(&self, project: Instance) -> Option<f64> {
        let ifc = self.ifc;
        let mut contexts = project.follow_all(ifc.ifc_project.representation_contexts);
        let direction =
            contexts.find_map(|c| c.follow(ifc.ifc_geometric_representation_context.true_north))?;
        let mut ratios = direction.get(ifc.ifc_direction.direction_ratios).members();
        let (x, y) = (ratios.next()?.real()?, ratios.next()?.real()?);
        Some(libm::atan2(-x, y).to_degrees() + 0.0)
    }
}

/// IFC's scale should include the change of units, but many programs leave that out.
/// A true scale is near 1, which tells the two apart.
fn true_scale(scale: f64, unit_ratio: f64) -> f64 {
    let converted = scale * unit_ratio;
    if libm::log(converted).abs() <= libm::log(scale).abs() { converted } else { scale }
}

/// From degrees, minutes, seconds and millionths of a second. Some programs sign only the first.
fn degrees(angle: Value) -> Option<f64> {
    let parts: Vec<_> = angle.members().filter_map(Value::real).collect();
    let size: f64 =
        parts.iter().zip([1.0, 60.0, 3600.0, 3.6e9]).map(|(part, per)| part.abs() / per).sum();
    (!parts.is_empty()).then(|| if parts.iter().any(|&part| part < 0.0) { -size } else { size })
}
