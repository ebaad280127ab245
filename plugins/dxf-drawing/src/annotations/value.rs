//! The value of a dimension as its style writes it, in the codes of MTEXT.

use stepflow_drawing::{AngleNotation, Dimension, DimensionKind, DimensionStyle, LengthNotation};

pub fn coded_value(dimension: &Dimension) -> String {
    let style = &*dimension.style;
    let is_angle = matches!(dimension.kind, DimensionKind::Angular(_));
    let written = |value: f64| if is_angle { angle(value, style) } else { length(value, style) };
    let value = match dimension.measurement * style.factor {
        _ if is_angle => dimension.measurement.to_degrees(),
        value if style.rounding > 1e-12 => (value / style.rounding).round() * style.rounding,
        value => value,
    };
    let sign = match dimension.kind {
        _ if !style.prefix.is_empty() => &style.prefix,
        DimensionKind::Radius(_) => "R",
        DimensionKind::Diameter(_) => "Ø",
        DimensionKind::Arc(_) => "⌒",
        _ => "",
    };
    let signed = |value: f64| format!("{}{}", if value > 0.0 { "+" } else { "" }, written(value));
    let stacked = |upper: String, lower: String| {
        format!("{{\\H0.7x;\\S{}^{};}}", upper.replace('/', "\\/"), lower.replace('/', "\\/"))
    };
    let number = match style.deviations {
        None => written(value),
        Some([more, less]) if style.as_limits => {
            stacked(written(value + more), written(value - less))
        }
        Some([more, less]) if more == less => format!("{}±{}", written(value), written(more)),
        Some([more, less]) => written(value) + &stacked(signed(more), signed(0.0 - less)),
    };
    format!("{sign}{number}{}", if is_angle { "" } else { &style.suffix })
}

fn length(value: f64, style: &DimensionStyle) -> String {
    if value < 0.0 {
        return format!("-{}", length(-value, style));
    }
    let places = usize::from(style.decimals);
    let feet = |steps: f64, inches: &dyn Fn(f64) -> String| {
        let rounded = (value * steps).round() / steps;
        match (rounded / 12.0).floor() {
            0.0 => format!("{}\"", inches(rounded)),
            feet => format!("{feet}'-{}\"", inches(rounded - 12.0 * feet)),
        }
    };
    let parts = 1_u64 << style.decimals;
    match style.notation {
        LengthNotation::Decimal => decimal(value, places, style),
        LengthNotation::Scientific => format!("{value:.places$E}"),
        LengthNotation::Fractional => fraction(value, parts),
        LengthNotation::FeetAndDecimalInches => {
            feet(libm::exp10(places as f64), &|inches| decimal(inches, places, style))
        }
        LengthNotation::FeetAndFractionalInches => {
            feet(parts as f64, &|inches| fraction(inches, parts))
        }
    }
}

fn angle(degrees: f64, style: &DimensionStyle) -> String {
    let places = usize::from(style.angle_decimals);
    match style.angle_notation {
        AngleNotation::Degrees => decimal(degrees, places, style) + "°",
        AngleNotation::Gradians => decimal(degrees / 0.9, places, style) + "g",
        AngleNotation::Radians => decimal(degrees.to_radians(), places, style) + "r",
        AngleNotation::DegreesMinutesSeconds => {
            let [minutes, seconds] = [60.0, 3600.0].map(|parts| (degrees * parts).round() as i64);
            match places {
                0 => format!("{degrees:.0}°"),
                1 | 2 => format!("{}°{}'", minutes / 60, (minutes % 60).abs()),
                _ => format!(
                    "{}°{}'{}\"",
                    seconds / 3600,
                    (seconds / 60 % 60).abs(),
                    (seconds % 60).abs()
                ),
            }
        }
    }
}

fn decimal(value: f64, places: usize, style: &DimensionStyle) -> String {
    // Halves round up, as in CAD programs, and not to even.
    let steps = libm::exp10(places as f64);
    let all = format!("{:.places$}", (value * steps).round() / steps);
    let mut digits = all.as_str();
    if !style.trailing_zeros && places > 0 {
        digits = digits.trim_end_matches('0').trim_end_matches('.');
    }
    if !style.leading_zero && digits.starts_with("0.") {
        digits = &digits[1..];
    }
    digits.replace('.', &style.decimal_separator)
}

/// `parts` is a power of two.
fn fraction(value: f64, parts: u64) -> String {
    let count = (value * parts as f64).round() as u64;
    let common = (count % parts).trailing_zeros();
    match (count / parts, count % parts) {
        (whole, 0) => whole.to_string(),
        (0, rest) => format!("{}/{}", rest >> common, parts >> common),
        (whole, rest) => format!("{whole} {}/{}", rest >> common, parts >> common),
    }
}
