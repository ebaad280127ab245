//! What IFC says of its types in prose, and its schemas do not.

/// These come from CSS, where letter case does not count, and programs write them accordingly.
pub const CSS_KEYWORD_TYPES: [&str; 7] = [
    "IfcBoxAlignment",
    "IfcFontStyle",
    "IfcFontVariant",
    "IfcFontWeight",
    "IfcTextAlignment",
    "IfcTextDecoration",
    "IfcTextTransformation",
];

pub const GLOBAL_ID_TYPE: &str = "IfcGloballyUniqueId";

/// 128 bits take 22 digits of base 64, which leaves two bits for the first. The length is the
/// schema's concern.
pub fn has_global_id_digits(text: &str) -> bool {
    text.starts_with(['0', '1', '2', '3'])
        && text.bytes().all(|digit| digit.is_ascii_alphanumeric() || matches!(digit, b'_' | b'$'))
}
