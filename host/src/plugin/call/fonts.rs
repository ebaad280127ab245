//! Chooses among the fonts of the machine.

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::sync::LazyLock;

use fontdb::{Database, FaceInfo, Stretch, Style, Weight};
use stepflow_protocol::Font;

static FONTS: LazyLock<Database> = LazyLock::new(|| {
    let mut fonts = Database::new();
    match std::env::var_os("STEPFLOW_FONTS") {
        Some(folders) => std::env::split_paths(&folders).for_each(|it| fonts.load_fonts_dir(it)),
        None => fonts.load_system_fonts(),
    }
    fonts
});

pub fn covering(characters: &str, families: &[String]) -> Option<Font> {
    let characters: BTreeSet<char> = characters.chars().collect();
    let mut faces: Vec<&FaceInfo> = FONTS.faces().collect();
    faces.sort_by_cached_key(|face| preference(face, families));
    let mut best = (0, None);
    for face in faces {
        let covered =
            FONTS.with_face_data(face.id, |bytes, index| coverage(bytes, index, &characters));
        if let Some(covered) = covered.flatten().filter(|&covered| covered > best.0) {
            best = (covered, Some(face));
            if covered == characters.len() {
                break;
            }
        }
    }
    let face = best.1?;
    let family = face.families.first()?.0.clone();
    FONTS.with_face_data(face.id, |bytes, index| Font { family, bytes: bytes.into(), index })
}

fn preference<'f>(face: &'f FaceInfo, families: &[String]) -> impl Ord + use<'f> {
    let is_called =
        |name: &String| face.families.iter().any(|(own, _)| own.eq_ignore_ascii_case(name));
    let rank = families.iter().position(is_called).unwrap_or(usize::MAX);
    let is_upright = face.style == Style::Normal && face.stretch == Stretch::Normal;
    let name = &face.post_script_name;
    let is_sans = ["Sans", "Gothic", "Arial", "Helvetica"].iter().any(|word| name.contains(word));
    let weight = face.weight.0.abs_diff(Weight::NORMAL.0);
    (rank, Reverse(is_upright), weight, face.monospaced, Reverse(is_sans), name)
}

/// `None` for a face without outlines, such as one of bitmap emoji.
fn coverage(bytes: &[u8], index: u32, characters: &BTreeSet<char>) -> Option<usize> {
    let face = ttf_parser::Face::parse(bytes, index).ok()?;
    let has_outlines = face.tables().glyf.is_some() || face.tables().cff.is_some();
    has_outlines.then(|| characters.iter().filter_map(|&c| face.glyph_index(c)).count())
}
