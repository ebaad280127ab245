//! Elements with their lines, and the numbers in them.

use encoding_rs::{Encoding, UTF_8};
use glam::DVec3;
use roxmltree::{Document, Node};
use stepflow_plugin::{Context, Diagnostic, Origin, Result};

/// The offset at which each line starts.
pub struct Lines(Vec<usize>);

/// By the byte-order mark, or else by the XML declaration.
pub fn decode(bytes: &[u8]) -> Result<(String, Lines)> {
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(200)]);
    let label = head.split_once("encoding").and_then(|(_, rest)| rest.split(['"', '\'']).nth(1));
    let declared = label.and_then(|label| Encoding::for_label(label.as_bytes()));
    let (text, encoding, has_faults) = declared.unwrap_or(UTF_8).output_encoding().decode(bytes);
    if has_faults {
        let line = text.split('\u{FFFD}').next().unwrap_or_default().split('\n').count();
        return Err(Diagnostic::error(
            "landxml.encoding",
            format!("this is not {}", encoding.name()),
        )
        .at(Origin::Line(line as u64))
        .hint("name the encoding in the first line, or save the file as UTF-8"));
    }
    let starts = [0].into_iter().chain(text.match_indices('\n').map(|(at, _)| at + 1)).collect();
    Ok((text.into(), Lines(starts)))
}

pub fn parse(text: &str) -> Result<Document<'_>> {
    Document::parse(text).map_err(|error| {
        Diagnostic::error("landxml.syntax", format!("this is not well-formed XML: {error}"))
            .at(Origin::Line(error.pos().row.into()))
            .hint("the file may be cut off: export it again")
    })
}

#[derive(Clone, Copy)]
pub struct Element<'d> {
    node: Node<'d, 'd>,
    lines: &'d Lines,
}

impl<'d> Element<'d> {
    pub fn root(document: &'d Document, lines: &'d Lines) -> Result<Self> {
        let root = Self { node: document.root_element(), lines };
        if root.name() == "LandXML" {
            Ok(root)
        } else {
            Err(root.fault("is not the root of a LandXML file"))
        }
    }

    pub fn name(self) -> &'d str {
        self.node.tag_name().name()
    }

    pub fn origin(self) -> Origin {
        Origin::Line(self.lines.0.partition_point(|&start| start <= self.node.range().start) as u64)
    }

    pub fn fault(self, what: &str) -> Diagnostic {
        Diagnostic::error("landxml.element", format!("<{}> {what}", self.name()))
            .at(self.origin())
            .hint("export the file again as LandXML 1.2")
    }

    pub fn children(self) -> impl Iterator<Item = Self> {
        self.node.children().filter(Node::is_element).map(move |node| Self { node, ..self })
    }

    pub fn child(self, name: &str) -> Option<Self> {
        self.children().find(|child| child.name() == name)
    }

    pub fn attribute(self, name: &str) -> Option<&'d str> {
        self.node.attribute(name)
    }

    /// `INF` is a number too.
    pub fn number(self, name: &str) -> Result<f64> {
        let number = self.attribute(name).and_then(|text| text.trim().parse().ok());
        number
            .filter(|number: &f64| !number.is_nan())
            .ok_or_else(|| self.fault(&format!("needs a number for `{name}`")))
    }

    pub fn words(self) -> impl Iterator<Item = &'d str> {
        self.node.text().unwrap_or_default().split_whitespace()
    }

    pub fn numbers(self) -> Result<Vec<f64>> {
        let number = |word: &str| word.parse().ok().filter(|number: &f64| number.abs() < 1e12);
        self.words()
            .map(number)
            .collect::<Option<_>>()
            .ok_or_else(|| self.fault("holds something that is not a usable number"))
    }

    /// In metres. LandXML gives the northing first.
    pub fn point(self, units: Units) -> Result<DVec3> {
        match *self.numbers()? {
            [north, east] => Ok(DVec3::new(east, north, 0.0) * units.length),
            [north, east, up] => {
                Ok(DVec3::new(east * units.length, north * units.length, up * units.height))
            }
            _ => Err(self.fault("needs two or three coordinates")),
        }
    }

    pub fn point_in(self, child: &str, units: Units) -> Result<DVec3> {
        self.child(child).ok_or_else(|| self.fault(&format!("has no <{child}>")))?.point(units)
    }
}

/// Metres per unit of the file.
#[derive(Clone, Copy)]
pub struct Units {
    pub length: f64,
    pub height: f64,
}

impl Units {
    pub fn of(root: Element, context: &Context) -> Result<Self> {
        let Some(system) = root.child("Units").and_then(|units| units.children().next()) else {
            let warning =
                Diagnostic::warning("landxml.units", "the file names no unit, so metres are taken");
            context.report(warning.at(root.origin()));
            return Ok(Self { length: 1.0, height: 1.0 });
        };
        let metres = |unit| match unit {
            Some("millimeter") => Ok(0.001),
            Some("centimeter") => Ok(0.01),
            Some("meter") => Ok(1.0),
            Some("kilometer") => Ok(1000.0),
            Some("inch") => Ok(0.0254),
            Some("foot" | "feet") => Ok(0.3048),
            Some("USSurveyFoot") => Ok(1200.0 / 3937.0),
            Some("mile" | "miles") => Ok(1609.344),
            _ => Err(system.fault("names no known unit of length")),
        };
        let length = system.attribute("linearUnit");
        Ok(Self {
            length: metres(length)?,
            height: metres(system.attribute("elevationUnit").or(length))?,
        })
    }
}
