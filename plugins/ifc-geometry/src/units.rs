use std::f64::consts::TAU;

use stepflow_model::{Instance, Model, Value};

use crate::vocabulary::Ifc;

/// What the numbers of a model mean.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Units {
    /// Metres in its unit of length.
    pub metres: f64,
    /// Radians in its unit of plane angle.
    pub radians: f64,
    /// If not, lengths are taken as metres.
    pub has_length_unit: bool,
}

/// How many units may be defined by each other in a row.
const MOST_CONVERSIONS: u32 = 8;

const PREFIXES: [(&str, f64); 16] = [
    ("EXA", 1e18),
    ("PETA", 1e15),
    ("TERA", 1e12),
    ("GIGA", 1e9),
    ("MEGA", 1e6),
    ("KILO", 1e3),
    ("HECTO", 1e2),
    ("DECA", 1e1),
    ("DECI", 1e-1),
    ("CENTI", 1e-2),
    ("MILLI", 1e-3),
    ("MICRO", 1e-6),
    ("NANO", 1e-9),
    ("PICO", 1e-12),
    ("FEMTO", 1e-15),
    ("ATTO", 1e-18),
];

impl Units {
    pub(crate) fn of(model: &Model, ifc: &Ifc) -> Self {
        let project = model.instances_of(ifc.ifc_project).next();
        let assignment = (project
            .and_then(|project| project.follow(ifc.ifc_project.units_in_context)))
        .or_else(|| model.instances_of(ifc.ifc_unit_assignment).next());
        let size_of = |quantity: &str| {
            let mut units = assignment?.follow_all(ifc.ifc_unit_assignment.units);
            let unit = units
                .find(|unit| unit.get(ifc.ifc_named_unit.unit_type).item() == Some(quantity))?;
            size(ifc, unit, MOST_CONVERSIONS).filter(|size| (1e-18..=1e18).contains(size))
        };
        let metres = size_of("LENGTHUNIT");
        Self {
            metres: metres.unwrap_or(1.0),
            radians: size_of("PLANEANGLEUNIT")
                .map_or_else(|| implied_angle(model, ifc), exact_degree),
            has_length_unit: metres.is_some(),
        }
    }
}

/// A unit in SI units without a prefix.
fn size(ifc: &Ifc, unit: Instance, conversions: u32) -> Option<f64> {
    if unit.is_a(ifc.ifc_si_unit) {
        let prefix = unit.get(ifc.ifc_si_unit.prefix).item();
        return Some(
            PREFIXES.iter().find(|(name, _)| Some(*name) == prefix).map_or(1.0, |found| found.1),
        );
    }
    let factor = unit.follow(ifc.ifc_conversion_based_unit.conversion_factor)?;
    let base = factor.follow(ifc.ifc_measure_with_unit.unit_component)?;
    let value = factor.get(ifc.ifc_measure_with_unit.value_component).real()?;
    Some(value * size(ifc, base, conversions.checked_sub(1)?)?)
}

/// Radians, as the standard has it, unless arcs would then go round more than twice.
fn implied_angle(model: &Model, ifc: &Ifc) -> f64 {
    const MOST_TRIED: usize = 1000;
    let (trimmed, revolved) = (ifc.ifc_trimmed_curve, ifc.ifc_revolved_area_solid);
    let is_arc = |curve: &Instance| {
        curve.follow(trimmed.basis_curve).is_some_and(|basis| basis.is_a(ifc.ifc_conic))
    };
    let arcs = model.instances_of(trimmed).take(MOST_TRIED).filter(is_arc);
    let trims = arcs
        .flat_map(|arc| arc.get(trimmed.trim1).members().chain(arc.get(trimmed.trim2).members()));
    let turns =
        model.instances_of(revolved).take(MOST_TRIED).map(|solid| solid.get(revolved.angle));
    let is_large = |angle: Value| angle.real().is_some_and(|angle| angle.abs() > 2.01 * TAU);
    if trims.chain(turns).any(is_large) { 1f64.to_radians() } else { 1.0 }
}

/// Files give the degree with as few as four digits, and 360 of those are no full circle.
fn exact_degree(radians: f64) -> f64 {
    let degree = 1f64.to_radians();
    if (radians / degree - 1.0).abs() < 5e-3 { degree } else { radians }
}
