//! The colours of elements that have no style of their own.

use stepflow_ifc_geometry::Colour;
use stepflow_plugin::Dictionary;
use stepflow_plugin::model::Kind;

/// Red, green, blue and opacity, a byte each.
const PALETTE: [(u32, &[&str]); 15] = [
    (0xe4e0d6ff, &["IfcWall", "IfcCovering"]),
    (0xb4b4b0ff, &["IfcSlab", "IfcStair", "IfcStairFlight", "IfcRamp", "IfcRampFlight", "IfcKerb"]),
    (0x9a9a94ff, &["IfcFooting", "IfcPile", "IfcDeepFoundation"]),
    (0xa3abb5ff, &["IfcBeam", "IfcColumn", "IfcMember", "IfcPlate", "IfcRailing"]),
    (0xa8604cff, &["IfcRoof"]),
    (0xa98058ff, &["IfcDoor", "IfcFurnishingElement"]),
    (0x9cc8e066, &["IfcWindow", "IfcCurtainWall"]),
    (0x7a9cb8ff, &["IfcDistributionElement"]),
    (0x86604cff, &["IfcReinforcingElement", "IfcRail"]),
    (0x606266ff, &["IfcPavement", "IfcCourse"]),
    (0x93ab78ff, &["IfcSite", "IfcGeographicElement"]),
    (0xb59d72ff, &["IfcEarthworksElement", "IfcEarthworksCut", "IfcGeotechnicalElement"]),
    (0x6fb0e040, &["IfcSpace", "IfcSpatialZone", "IfcExternalSpatialElement"]),
    (0xe0785040, &["IfcOpeningElement", "IfcVoidingFeature", "IfcVirtualElement"]),
    (0xd83a2eff, &["IfcAlignment", "IfcLinearElement"]),
];

/// That of the nearest supertype that has one.
pub fn colour_of(dictionary: &Dictionary, kind: &Kind) -> Option<Colour> {
    kind.ancestors().iter().rev().find_map(|&entity| {
        let is_entity = |name: &&str| name.eq_ignore_ascii_case(&dictionary[entity].name);
        let (colour, _) = PALETTE.iter().find(|(_, names)| names.iter().any(is_entity))?;
        Some(colour.to_be_bytes().map(|byte| f32::from(byte) / 255.0))
    })
}
