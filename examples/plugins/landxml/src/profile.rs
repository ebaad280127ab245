//! The heights along an alignment: straight grades, rounded off where they meet.

use stepflow_plugin::{Context, Loss, Result};

use crate::xml::{Element, Units};

/// By rising station. Without any, all lies at height 0.
pub struct Profile(Vec<Break>);

/// Where two grades meet.
struct Break {
    station: f64,
    height: f64,
    /// Of the parabola that joins them.
    length: f64,
}

impl Profile {
    pub fn read(alignment: Element, units: Units, context: &Context) -> Result<Self> {
        let all =
            alignment.children().filter(|it| it.name() == "Profile").flat_map(Element::children);
        let (designs, others): (Vec<_>, Vec<_>) = all.partition(|it| it.name() == "ProfAlign");
        others.iter().chain(designs.iter().skip(1)).for_each(|&it| context.lose(crate::unread(it)));

        let mut breaks: Vec<Break> = Vec::new();
        for element in designs.iter().take(1).flat_map(|design| design.children()) {
            let length = match element.name() {
                "PVI" => 0.0,
                "ParaCurve" | "CircCurve" => element.number("length")?,
                "UnsymParaCurve" => {
                    2.0 * element.number("lengthIn")?.min(element.number("lengthOut")?)
                }
                _ => {
                    context.lose(crate::unread(element));
                    continue;
                }
            };
            if ["CircCurve", "UnsymParaCurve"].contains(&element.name()) {
                let loss =
                    Loss::approximated(element.name(), "it is drawn as a symmetric parabola");
                context.lose(loss.at(element.origin()));
            }
            let [station, height] = *element.numbers()? else {
                return Err(element.fault("needs a station and a height"));
            };
            let (station, length) = (station * units.length, length * units.length);
            if breaks.last().is_some_and(|last| last.station >= station) || !length.is_finite() {
                return Err(element.fault("does not lie after the point before it, or has no end"));
            }
            breaks.push(Break { station, height: height * units.height, length });
        }
        Ok(Self(breaks))
    }

    pub fn height_at(&self, station: f64) -> f64 {
        let breaks = &self.0;
        if breaks.len() < 2 {
            return breaks.first().map_or(0.0, |only| only.height);
        }
        let grade = |from: usize| {
            (breaks[from + 1].height - breaks[from].height)
                / (breaks[from + 1].station - breaks[from].station)
        };
        let before =
            breaks.partition_point(|it| it.station <= station).clamp(1, breaks.len() - 1) - 1;
        let rounding = |at: usize| {
            let into_curve = breaks[at].length / 2.0 - (station - breaks[at].station).abs();
            let is_rounded = into_curve > 0.0 && (1..breaks.len() - 1).contains(&at);
            if is_rounded {
                (grade(at) - grade(at - 1)) * into_curve.powi(2) / (2.0 * breaks[at].length)
            } else {
                0.0
            }
        };
        let straight = breaks[before].height + grade(before) * (station - breaks[before].station);
        straight + rounding(before) + rounding(before + 1)
    }
}
