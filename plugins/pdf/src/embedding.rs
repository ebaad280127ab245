//! The glyphs that are used of each font, and their subset in the file.

use pdf_writer::types::{CidFontType, FontFlags, SystemInfo, UnicodeCmap};
use pdf_writer::{Name, Rect, Ref, Str};
use rustc_hash::FxHashMap;
use stepflow_plugin::{Diagnostic, Font, Result};
use subsetter::GlyphRemapper;
use ttf_parser::{Face, GlyphId, Permissions, name_id};

use crate::fonts::{Fonts, face};
use crate::resources::Objects;

const IDENTITY: SystemInfo =
    SystemInfo { registry: Str(b"Adobe"), ordering: Str(b"Identity"), supplement: 0 };

#[derive(Clone, Copy)]
pub struct Glyph {
    pub font: usize,
    /// Its number in the subset.
    pub number: u16,
    /// In ems.
    pub advance: f64,
}

pub struct Subsets<'f> {
    fonts: &'f Fonts,
    subsets: Vec<Subset<'f>>,
}

struct Subset<'f> {
    font: &'f Font,
    face: Face<'f>,
    numbers: GlyphRemapper,
    /// By number, the first character that each was used for. Glyph 0 is the missing one.
    characters: Vec<char>,
    known: FxHashMap<char, Option<(u16, f64)>>,
}

impl<'f> Subsets<'f> {
    pub fn new(fonts: &'f Fonts) -> Result<Self> {
        let subset = |font| {
            let (numbers, characters) = (GlyphRemapper::new(), vec![char::REPLACEMENT_CHARACTER]);
            Ok(Subset { font, face: face(font)?, numbers, characters, known: FxHashMap::default() })
        };
        Ok(Self { fonts, subsets: fonts.loaded.iter().map(subset).collect::<Result<_>>()? })
    }

    /// The font of that name, if the machine has it.
    pub fn named(&self, family: Option<&str>) -> Option<usize> {
        self.fonts.named.get(family?).copied()
    }

    /// `None` only if there is no font at all.
    pub fn glyph(&mut self, character: char, own_font: Option<usize>) -> Option<Glyph> {
        let mut fonts = own_font.iter().chain(&self.fonts.fallbacks).copied();
        let first = fonts.clone().next()?;
        let found = fonts.find_map(|font| {
            let (number, advance) = self.subsets[font].glyph(character)?;
            Some(Glyph { font, number, advance })
        });
        Some(found.unwrap_or_else(|| Glyph {
            font: first,
            number: 0,
            advance: self.subsets[first].advance(0),
        }))
    }

    /// Gives the object of each font.
    pub fn embed(&self, objects: &mut Objects) -> Result<Vec<Ref>> {
        self.subsets.iter().map(|subset| subset.embed(objects)).collect()
    }
}

impl Subset<'_> {
    fn glyph(&mut self, character: char) -> Option<(u16, f64)> {
        if let Some(&known) = self.known.get(&character) {
            return known;
        }
        let glyph = self
            .face
            .glyph_index(character)
            .map(|GlyphId(id)| (self.numbers.remap(id), self.advance(id)));
        if glyph.is_some_and(|(number, _)| usize::from(number) == self.characters.len()) {
            self.characters.push(character);
        }
        *self.known.entry(character).or_insert(glyph)
    }

    fn advance(&self, id: u16) -> f64 {
        f64::from(self.face.glyph_hor_advance(GlyphId(id)).unwrap_or(0))
            / f64::from(self.face.units_per_em())
    }

    fn embed(&self, objects: &mut Objects) -> Result<Ref> {
        let (name, is_truetype) = (self.name(), self.face.tables().glyf.is_some());
        let (descriptor, to_unicode) =
            (self.describe(&name, is_truetype, objects)?, self.unicode_map(objects));
        let [font, glyphs] = [(); 2].map(|()| objects.reserve());
        (objects.pdf.type0_font(font).base_font(Name(name.as_bytes())))
            .encoding_predefined(Name(b"Identity-H"))
            .descendant_font(glyphs)
            .to_unicode(to_unicode);
        let mut glyphs = objects.pdf.cid_font(glyphs);
        glyphs.base_font(Name(name.as_bytes())).system_info(IDENTITY).font_descriptor(descriptor);
        if is_truetype {
            glyphs.subtype(CidFontType::Type2).cid_to_gid_map_predefined(Name(b"Identity"));
        } else {
            glyphs.subtype(CidFontType::Type0);
        }
        let widths = self.numbers.remapped_gids().map(|id| (1000.0 * self.advance(id)) as f32);
        glyphs.widths().consecutive(0, widths);
        Ok(font)
    }

    fn describe(&self, name: &str, is_truetype: bool, objects: &mut Objects) -> Result<Ref> {
        let refusal = |cause: String| {
            let message = format!("the font `{}` cannot be embedded: {cause}", self.font.family);
            Diagnostic::error("pdf.font", message)
                .hint("name another font file in the option `font`")
        };
        if self.face.permissions() == Some(Permissions::Restricted) {
            return Err(refusal("its licence forbids it".into()));
        }
        let subset = subsetter::subset(&self.font.bytes, self.font.index, &self.numbers);
        let subset = subset.map_err(|error| refusal(error.to_string()))?;
        let program = objects.stream(&subset, |stream| {
            if is_truetype {
                stream.pair(Name(b"Length1"), subset.len() as i32);
            } else {
                stream.pair(Name(b"Subtype"), Name(b"OpenType"));
            }
        });

        let (face, id) = (&self.face, objects.reserve());
        let scaled = |units: i16| f32::from(units) * 1000.0 / f32::from(face.units_per_em());
        let ttf_parser::Rect { x_min, y_min, x_max, y_max } = face.global_bounding_box();
        let mut descriptor = objects.pdf.font_descriptor(id);
        (descriptor.name(Name(name.as_bytes())).flags(FontFlags::SYMBOLIC))
            .bbox(Rect::new(scaled(x_min), scaled(y_min), scaled(x_max), scaled(y_max)))
            .italic_angle(face.italic_angle())
            .ascent(scaled(face.ascender()))
            .descent(scaled(face.descender()))
            .cap_height(scaled(face.capital_height().unwrap_or(face.ascender())))
            .stem_v(80.0);
        if is_truetype {
            descriptor.font_file2(program);
        } else {
            descriptor.font_file3(program);
        }
        Ok(id)
    }

    /// What makes the text searchable.
    fn unicode_map(&self, objects: &mut Objects) -> Ref {
        let mut map = UnicodeCmap::new(Name(b"Custom"), IDENTITY);
        (0..=u16::MAX)
            .zip(&self.characters)
            .for_each(|(number, &character)| map.pair(number, character));
        objects.stream(&map.finish(), |_| {})
    }

    /// `ABCDEF+Name`. The six letters tell one subset of a font from another.
    fn name(&self) -> String {
        let hash = self
            .characters
            .iter()
            .fold(0_u32, |hash, &c| (hash ^ u32::from(c)).wrapping_mul(0x0100_0193));
        let tag = (0..6).map(|place| char::from(b'A' + (hash / 26_u32.pow(place) % 26) as u8));
        let names =
            self.face.names().into_iter().filter(|name| name.name_id == name_id::POST_SCRIPT_NAME);
        let own = names
            .filter_map(|name| name.to_string())
            .next()
            .unwrap_or_else(|| self.font.family.clone());
        tag.chain(['+']).chain(own.chars().filter(char::is_ascii_graphic)).collect()
    }
}
