//! The families of IFC schemas. Within one, a file can be read with a neighbour's schema.

use stepflow_plugin::Dictionary;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Edition {
    /// IFC2X3 and all before it.
    Two,
    Four,
    /// From IFC4X1 on, which brought alignments and terrain.
    Infrastructure,
}

impl Edition {
    /// The edition that a name such as `IFC4X3_RC2` or `PORT_IFC4` speaks of.
    pub fn named(schema: &str) -> Option<Self> {
        let upper = schema.to_ascii_uppercase();
        upper.split("IFC").skip(1).find_map(|rest| {
            match rest.trim_start_matches([' ', '_']).as_bytes() {
                [b'1' | b'2', ..] => Some(Self::Two),
                [b'4', b'X' | b'.', b'1'..=b'9', ..] => Some(Self::Infrastructure),
                [b'4', ..] => Some(Self::Four),
                _ => None,
            }
        })
    }

    /// The edition that a schema extends, if it is IFC at all.
    pub fn of(dictionary: &Dictionary) -> Option<Self> {
        let marks = [
            ("IfcLinearPlacement", Self::Infrastructure),
            ("IfcContext", Self::Four),
            ("IfcProduct", Self::Two),
        ];
        let found = marks.into_iter().find(|(entity, _)| dictionary.entity_named(entity).is_some());
        found.map(|(_, edition)| edition)
    }

    pub fn built_in_schema(self) -> &'static str {
        match self {
            Self::Two => "IFC2X3",
            Self::Four => "IFC4",
            Self::Infrastructure => "IFC4X3_ADD2",
        }
    }
}

/// Whether buildingSMART would name a schema so: a version, then stages such as `ADD2` or `RC1`.
pub fn is_standard(schema: &str) -> bool {
    const STAGES: [&str; 7] = ["ADD", "DEV", "FINAL", "LONGFORM", "PLATFORM", "RC", "TC"];
    let upper = schema.to_ascii_uppercase();
    let mut parts = upper.split('_').map(|part| part.replace(|c: char| c.is_ascii_digit(), ""));
    matches!(parts.next().as_deref(), Some("IFC" | "IFCX"))
        && parts.all(|stage| STAGES.contains(&stage.as_str()))
}
