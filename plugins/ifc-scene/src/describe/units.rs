//! The units of a project, and the symbol that goes with a value.

use std::iter;

use stepflow_plugin::dictionary::{Type, TypeId, Underlying};
use stepflow_plugin::{Dictionary, Instance, Model, Value};

use crate::Ifc;

/// A unit is derived from converted ones, which are converted from SI units. More is a circle.
const MAX_DEPTH: u32 = 4;
/// The SI has seven base units. The bound keeps a circular unit from multiplying.
const MAX_FACTORS: usize = 12;

const PREFIXES: [(&str, &str, f64); 16] = [
    ("EXA", "E", 1e18),
    ("PETA", "P", 1e15),
    ("TERA", "T", 1e12),
    ("GIGA", "G", 1e9),
    ("MEGA", "M", 1e6),
    ("KILO", "k", 1e3),
    ("HECTO", "h", 1e2),
    ("DECA", "da", 1e1),
    ("DECI", "d", 1e-1),
    ("CENTI", "c", 1e-2),
    ("MILLI", "m", 1e-3),
    ("MICRO", "µ", 1e-6),
    ("NANO", "n", 1e-9),
    ("PICO", "p", 1e-12),
    ("FEMTO", "f", 1e-15),
    ("ATTO", "a", 1e-18),
];

/// Names with their symbols: those of the SI, then those that programs give to converted units.
const SYMBOLS: &str = "AMPERE=A,BECQUEREL=Bq,CANDELA=cd,COULOMB=C,CUBIC_METRE=m³,\
    DEGREE_CELSIUS=°C,FARAD=F,GRAM=g,GRAY=Gy,HENRY=H,HERTZ=Hz,JOULE=J,KELVIN=K,LUMEN=lm,LUX=lx,\
    METRE=m,MOLE=mol,NEWTON=N,OHM=Ω,PASCAL=Pa,RADIAN=rad,SECOND=s,SIEMENS=S,SIEVERT=Sv,\
    SQUARE_METRE=m²,STERADIAN=sr,TESLA=T,VOLT=V,WATT=W,WEBER=Wb,\
    DEGREE=°,INCH=in,FOOT=ft,SQUARE FOOT=ft²,CUBIC FOOT=ft³,POUND=lb";

pub struct Unit {
    pub symbol: String,
    pub in_si_units: Option<f64>,
}

pub struct Units {
    /// By the kind of quantity, in lower case: `length`, `planeangle`.
    pub by_quantity: Vec<(String, Unit)>,
    /// For each defined type, its position in `by_quantity`.
    by_type: Vec<Option<usize>>,
}

impl Units {
    /// Those of the project. A library of types has units but may have no project.
    pub fn of(
        model: &Model,
        project: Option<Instance>,
        ifc: &Ifc,
        dictionary: &Dictionary,
    ) -> Self {
        let assignment = project.and_then(|it| it.follow(ifc.ifc_project.units_in_context));
        let assignment = assignment.or_else(|| model.instances_of(ifc.ifc_unit_assignment).next());
        let units =
            assignment.into_iter().flat_map(|a| a.follow_all(ifc.ifc_unit_assignment.units));
        let mut by_quantity: Vec<(String, Unit)> = Vec::new();
        for (quantity, unit) in units.filter_map(|unit| quantity(ifc, unit).zip(read(ifc, unit))) {
            if by_quantity.iter().all(|(known, _)| *known != quantity) {
                by_quantity.push((quantity, unit));
            }
        }
        let position = |id: TypeId| {
            let quantity = measured_by(&dictionary[id].name)?;
            by_quantity.iter().position(|(known, _)| known.eq_ignore_ascii_case(quantity))
        };
        let by_type =
            dictionary.types().map(|(id, _)| renamings(dictionary, id).find_map(position));
        Self { by_type: by_type.collect(), by_quantity }
    }

    pub fn length(&self) -> Option<&Unit> {
        self.by_quantity.iter().find(|(quantity, _)| quantity == "length").map(|(_, unit)| unit)
    }

    pub fn in_metres(&self, length: f64) -> f64 {
        scaled(length, self.length().and_then(|unit| unit.in_si_units).unwrap_or(1.0))
    }

    /// The symbol for a value, by its own type name or else by the domain of its attribute.
    pub fn of_value(
        &self,
        dictionary: &Dictionary,
        value: Value,
        domain: Option<&Type>,
    ) -> Option<&str> {
        let id = match (value, domain) {
            (Value::Typed(typed), _) => dictionary.type_named(typed.name())?,
            (Value::List(mut members), Some(Type::Aggregate(list))) => {
                return self.of_value(dictionary, members.next()?, Some(&list.member));
            }
            (_, Some(Type::Defined(id))) => *id,
            _ => return None,
        };
        Some(&self.by_quantity[self.by_type[id.index()]?].1.symbol)
    }
}

/// Dividing by 1000 gives 0.3 for 300, where multiplying by 0.001 may not.
pub fn scaled(value: f64, factor: f64) -> f64 {
    let divisor = factor.recip().round();
    if divisor.recip() == factor { value / divisor } else { value * factor }
}

/// A defined type, then the one that it renames, and so on.
fn renamings(dictionary: &Dictionary, id: TypeId) -> impl Iterator<Item = TypeId> {
    let renamed = |&id: &TypeId| match dictionary[id].underlying {
        Underlying::Concrete(Type::Defined(renamed)) => Some(renamed),
        _ => None,
    };
    iter::successors(Some(id), renamed).take(dictionary.definitions().types.len())
}

/// `IfcLengthMeasure` is measured in the `LENGTHUNIT`. Two measures break the pattern.
fn measured_by(type_name: &str) -> Option<&str> {
    Some(match type_name.strip_prefix("Ifc")?.strip_suffix("Measure")? {
        "ThermalConductivity" => "ThermalConductance",
        "SectionalAreaIntegral" => "SectionAreaIntegral",
        quantity => quantity,
    })
}

fn quantity(ifc: &Ifc, unit: Instance) -> Option<String> {
    if unit.is_a(ifc.ifc_monetary_unit) {
        return Some("monetary".into());
    }
    let kinds = [ifc.ifc_named_unit.unit_type, ifc.ifc_derived_unit.unit_type];
    let kind = kinds.into_iter().find_map(|kind| unit.get(kind).item())?;
    let name =
        kind.strip_suffix("UNIT").or(unit.get(ifc.ifc_derived_unit.user_defined_type).text());
    name.map(str::to_ascii_lowercase)
}

pub fn read(ifc: &Ifc, unit: Instance) -> Option<Unit> {
    read_within(ifc, unit, MAX_DEPTH)
}

fn read_within(ifc: &Ifc, unit: Instance, depth: u32) -> Option<Unit> {
    let depth = depth.checked_sub(1)?;
    if unit.is_a(ifc.ifc_si_unit) {
        let [prefix, name] =
            [ifc.ifc_si_unit.prefix, ifc.ifc_si_unit.name].map(|a| unit.get(a).item());
        return Some(si(prefix, name?));
    }
    if unit.is_a(ifc.ifc_derived_unit) {
        return derived(ifc, unit, depth);
    }
    let (converted, measure) = (ifc.ifc_conversion_based_unit, ifc.ifc_measure_with_unit);
    let names =
        [converted.name, ifc.ifc_context_dependent_unit.name, ifc.ifc_monetary_unit.currency];
    let name =
        names.into_iter().find_map(|name| unit.get(name).text().or(unit.get(name).item()))?;
    let in_si_units = unit.follow(converted.conversion_factor).and_then(|factor| {
        let base = read_within(ifc, factor.follow(measure.unit_component)?, depth)?;
        Some(scaled(factor.get(measure.value_component).real()?, base.in_si_units?))
    });
    Some(Unit { symbol: symbol(name).into(), in_si_units })
}

fn si(prefix: Option<&str>, name: &str) -> Unit {
    let found = PREFIXES.iter().find(|(name, ..)| Some(*name) == prefix);
    let (prefix, factor) = found.map_or(("", 1.0), |&(_, symbol, factor)| (symbol, factor));
    let factor = match name {
        "SQUARE_METRE" => factor * factor,
        "CUBIC_METRE" => factor * factor * factor,
        "GRAM" => factor / 1e3,
        _ => factor,
    };
    Unit { symbol: format!("{prefix}{}", symbol(name)), in_si_units: Some(factor) }
}

/// Such as `W·m⁻²·K⁻¹`.
fn derived(ifc: &Ifc, unit: Instance, depth: u32) -> Option<Unit> {
    let names = ifc.ifc_derived_unit_element;
    let (mut symbols, mut in_si_units) = (Vec::new(), Some(1.0));
    for element in unit.follow_all(ifc.ifc_derived_unit.elements).take(MAX_FACTORS) {
        let base = read_within(ifc, element.follow(names.unit)?, depth)?;
        let exponent = element.get(names.exponent).real()?;
        in_si_units =
            in_si_units.zip(base.in_si_units).map(|(all, one)| all * libm::pow(one, exponent));
        symbols.push(raised(&base.symbol, exponent as i64));
    }
    Some(Unit { symbol: symbols.join("·"), in_si_units })
}

fn raised(symbol: &str, exponent: i64) -> String {
    let (base, exponent) = match (symbol.strip_suffix('²'), symbol.strip_suffix('³')) {
        (Some(base), _) => (base, exponent.saturating_mul(2)),
        (_, Some(base)) => (base, exponent.saturating_mul(3)),
        _ => (symbol, exponent),
    };
    let raise = |digit: char| digit.to_digit(10).and_then(|d| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(d as usize));
    let digits = if exponent == 1 { String::new() } else { exponent.to_string() };
    base.chars().chain(digits.chars().map(|digit| raise(digit).unwrap_or('⁻'))).collect()
}

fn symbol(name: &str) -> &str {
    let mut pairs = SYMBOLS.split(',').filter_map(|pair| pair.split_once('='));
    pairs.find(|(known, _)| known.eq_ignore_ascii_case(name)).map_or(name, |(_, symbol)| symbol)
}
